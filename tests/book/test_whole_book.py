"""The real book: the structure of its chapters, and its pages on stand-ins and on the originals."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import jupytext
import pytest

import infantcore as ic
from infantcore._book.markup import is_starter, read_chapter
from infantcore._book.sources import page_names, read_sources

ROOT = Path(__file__).parents[2]
PAGES = page_names(read_sources(ROOT))
CHAPTERS = [page for page in PAGES if (ROOT / f"{page}.py").exists()]
NUMBERED = [chapter for chapter in CHAPTERS if re.match(r"book/\d\d_", chapter)]


def cells(chapter, kind):
    notebook = read_chapter((ROOT / f"{chapter}.py").read_text(encoding="utf-8"), "py:percent")
    return [cell for cell in notebook.cells if cell.cell_type == kind]


def prose(chapter):
    return "\n".join(cell.source for cell in cells(chapter, "markdown"))


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_the_banner_is_on_exactly_the_pages_that_used_a_stand_in(built, page):
    loads_data = page in CHAPTERS and any(
        "datasets.load(" in cell.source for cell in built.code_cells(page)
    )
    expected = built.data == "stand-in" and loads_data
    html = built.page(page)
    assert len(html.select("div.stand-in-banner")) == expected
    if expected:
        assert html.select_one("article .stand-in-banner, article img").name == "div"
        assert "stand-in-banner" in str([cell.outputs for cell in built.code_cells(page)])


@pytest.mark.slow
@pytest.mark.parametrize("chapter", CHAPTERS)
def test_no_cell_warned(built, chapter):
    """The build itself does not look at the output of hidden cells."""
    outputs = [output for cell in built.code_cells(chapter) for output in cell.outputs]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []


@pytest.mark.slow
def test_each_survey_rate_is_shown_in_its_own_row_and_column(build_book):
    page = build_book("stand-in").page("book/10_surveys")
    table = page.find("th", string="Postneonatal").find_parent("table")
    periods = [head.text for head in table.thead("th")]
    shown = {
        (period, row.th.text.lower()): cell.text
        for row in table.tbody("tr")
        for period, cell in zip(periods, row("td"), strict=True)
    }
    rates = ic.survey_rates(ic.datasets.load("dhs-model", source="stand-in")).itertuples()
    assert shown == {
        (rate.period, rate.indicator): f"{1000 * rate.estimate:.1f} ({1000 * rate.se:.1f})"
        for rate in rates
    }


@pytest.mark.slow
@pytest.mark.parametrize("chapter", NUMBERED)
def test_every_solution_shows_its_output_and_passes_its_check(built, chapter):
    solutions = built.page(chapter).select("div.solution")
    written = re.findall(r"\{solution\} (\S+)(.*?)(?=\{exercise\}|\Z)", prose(chapter), re.S)
    assert len(solutions) == len(written) > 0
    for shown, (label, text) in zip(solutions, written, strict=True):
        assert len(shown.select(".cell_input")) == text.count("```python"), label
        assert bool(shown.select(".cell_output")) == ("```python" in text), label
        verdicts = [verdict.text for verdict in shown.select(".verdict")]
        assert verdicts == ["Right."] * text.count("practice.check("), label


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_a_page_needs_nothing_from_outside_the_site(built, page):
    html = built.page(page)
    executable = html.select("script:not([type='text/x-thebe-config'])")
    assert not [script for script in executable if "thebe" in str(script).lower()]
    for tag in html.select("script[src], img[src], link[rel=stylesheet], a[href]"):
        address = urlsplit(tag.get("src") or tag["href"])
        if address.scheme or address.netloc:
            assert tag.name == "a"
        elif address.path:
            assert ((built.site / page).parent / unquote(address.path)).is_file(), address.path
    assert bool(html.select("a[href$='.ipynb']")) == (page in CHAPTERS)


@pytest.mark.slow
@pytest.mark.parametrize("chapter", NUMBERED)
def test_a_chapter_links_each_method_once_to_its_entry_and_its_source(built, chapter):
    code = "\n".join(cell.source for cell in cells(chapter, "code") if not is_starter(cell))
    called = list(dict.fromkeys(re.findall(r"\bic\.(?!datasets|errors)(\w+)", code)))
    links = [urlsplit(link["href"]) for link in built.page(chapter).select(".methods a")]
    assert [link.fragment for link in links] == [
        anchor for name in called for anchor in (f"infantcore.{name}", name)
    ]
    for link in links:
        assert f'id="{link.fragment}"' in (built.site / "book" / link.path).read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if page.startswith("book/api_")])
def test_the_api_page_shows_no_private_argument_and_no_sentence_as_a_type(built, page):
    """Napoleon takes whatever comes before a colon in a property's docstring for its type."""
    html = built.page(page)
    arguments = [argument.text for argument in html.select(".sig-param")]
    assert arguments and not [name for name in arguments if name.startswith("_")]
    assert "Type:" not in {field.text for field in html.select(".field-list > dt")}


def test_every_page_is_in_the_table_of_contents():
    files = [path for path in (ROOT / "book").iterdir() if path.suffix in (".py", ".md")]
    assert sorted(f"book/{path.stem}" for path in files) == sorted(PAGES)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_saving_a_chapter_unchanged_leaves_no_diff(chapter):
    """Jupytext escapes whatever is not ASCII in alt text, so write that as it would."""
    config = jupytext.config.load_jupytext_configuration_file(str(ROOT / "book/jupytext.toml"))
    text = (ROOT / f"{chapter}.py").read_text(encoding="utf-8")
    notebook = jupytext.reads(text, fmt="py:percent", config=config)
    assert jupytext.writes(notebook, fmt="py:percent", config=config) == text


@pytest.mark.parametrize("chapter", NUMBERED)
def test_a_chapter_gives_objectives_prerequisites_and_a_time(chapter):
    box = re.search(r"\{admonition\} In this chapter\n(.*?)^```", prose(chapter), re.S | re.M)
    assert box, "no 'In this chapter' box"
    assert re.search(r"\*\*You will learn to\*\*\s+- \w", box[1])
    assert re.search(r"\*\*You need\*\*\s+\S", box[1])
    assert re.search(r"\*\*Allow\*\*\s[^.]*(minutes|hour)", box[1])


@pytest.mark.parametrize("chapter", NUMBERED)
def test_a_chapter_has_three_figures_and_each_has_a_caption_and_alt_text(chapter):
    drawn = [cell for cell in cells(chapter, "code") if "plt.show()" in cell.source]
    assert len(drawn) >= 3
    for cell in drawn:
        options = cell.metadata.get("mystnb", {})
        caption, alt = options.get("figure", {}).get("caption"), options.get("image", {}).get("alt")
        assert caption and alt and alt != caption, cell.source


@pytest.mark.parametrize("chapter", NUMBERED)
def test_a_chapter_ends_with_a_summary_and_six_solved_exercises(chapter):
    *_, summary, exercises = re.split(r"^## ", prose(chapter), flags=re.M)
    assert re.match(r"(What we found|Summary)\n\s*[^#\s]", summary)
    assert exercises.startswith("Exercises\n")
    labels = re.findall(r"\{exercise\}.*\n:label: (\S+)", exercises)
    assert len(labels) >= 6
    assert re.findall(r"\{solution\} (\S+)", exercises) == labels


@pytest.mark.parametrize("chapter", NUMBERED)
def test_half_the_exercises_start_with_a_check_that_their_solution_repeats(chapter):
    call = r'practice\.check\(\s*"([\w-]+)"(.*)'
    starters = [cell.source for cell in cells(chapter, "code") if is_starter(cell)]
    checks = [found for code in starters for found in re.findall(call, code)]
    assert len(checks) == len(starters) >= prose(chapter).count("{exercise}") / 2
    assert all("..." in code for code in starters)
    assert checks == re.findall(call, prose(chapter))
    assert all(f":label: {label}\n" in prose(chapter) for label, _ in checks)


@pytest.mark.parametrize("chapter", NUMBERED)
def test_a_chapter_asks_three_questions(chapter):
    code = "\n".join(cell.source for cell in cells(chapter, "code"))
    labels = re.findall(r'practice\.ask\(\s*"([\w-]+)"', code)
    assert len(set(labels)) == len(labels) >= 3


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_notebook_collapses_just_what_the_site_hides(chapter):
    for cell in jupytext.read(ROOT / f"{chapter}.py").cells:
        hidden = {"hide-input", "remove-input", "remove-cell"} & {*cell.metadata.get("tags", [])}
        collapsed = cell.metadata.get("jupyter", {}).get("source_hidden", False)
        assert collapsed == bool(hidden), f"Run make numbers.\n{cell.source}"
