"""What the pages write out for JupyterLab is what the site works out for itself."""

import functools
import re
from pathlib import Path

import jupytext
import nbformat
import pytest
from ipykernel.kernelspec import get_kernel_dict
from pybtex.database import parse_file
from pybtex.richtext import Text

BOOK = Path(__file__).parents[2] / "book"
PAGES = sorted(path for path in BOOK.iterdir() if path.suffix in (".py", ".md"))
SCRIPTS = [page for page in PAGES if page.suffix == ".py"]
CHAPTERS = [page for page in SCRIPTS if page.name[0].isdigit()]
BIBLIOGRAPHY = parse_file(BOOK / "references.bib").entries


@pytest.fixture
def edition(built):
    """The prose of each student notebook."""
    return {path.name: markdown(nbformat.read(path, 4)) for path in built.site.glob("student/*")}


def markdown(notebook):
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


@functools.cache
def prose(page):
    return page.read_text("utf-8") if page.suffix == ".md" else markdown(jupytext.read(page))


def one_line(text):
    return " ".join(text.split())


def exercises(page):
    found = re.findall(r"\{exercise\} (.+)\n:label: .+\n(?::enumerator: (.+))?", prose(page))
    return [(number, title) for title, number in found]


def captions(page):
    return re.findall(r"^\((fig-[\w-]+)\)=\n\*\*(Fig\. [\d.]+)\*\*", prose(page), re.M)


@each(PAGES)
def test_a_page_has_no_role_that_jupyterlab_cannot_show(page):
    """Write a link instead, as docs/chapters.md shows."""
    shown = {"term"} if page.stem == "glossary" else {"eval", "eq"}
    assert set(re.findall(r"\{([\w:]+)\}`", prose(page))) <= shown


@each(SCRIPTS)
def test_the_kernel_is_named_as_jupyterlab_would_name_it_on_saving(page):
    assert jupytext.read(page).metadata.kernelspec.display_name == get_kernel_dict()["display_name"]


@each(SCRIPTS)
def test_no_caption_is_hidden_in_metadata(page):
    cells = jupytext.read(page).cells
    assert not [cell.metadata for cell in cells if "figure" in cell.metadata.get("mystnb", {})]


@each(PAGES)
def test_citations_give_the_authors_and_year_of_the_bibliography(page):
    links = r"(\(|; )?\[([^][]+)\]\(references\.bib#([\w-]+)\)"
    for opening, text, key in re.findall(links, one_line(prose(page))):
        entry = BIBLIOGRAPHY[key]
        surnames = [
            str(Text.from_latex(" ".join(person.prelast_names + person.last_names)))
            for person in entry.persons["author"]
        ]
        authors = " and ".join(surnames) if len(surnames) < 3 else f"{surnames[0]} et al."
        year = entry.fields["year"]
        in_parentheses = opening and f"{text}, ".startswith(f"{authors}, {year}, ")
        assert in_parentheses or text == f"{authors} ({year})"


@each(PAGES)
def test_links_to_figures_and_chapters_give_their_numbers(page):
    text, figures = one_line(prose(page)), dict(captions(page))
    for written, name in re.findall(r"\[([^][]+)\]\(#(fig-[\w-]+)\)", text):
        assert written == figures[name]
    for written, number in re.findall(r"\[[Cc]hapter (\d+)\]\((\d+)_", text):
        assert int(written) == int(number)


@each(CHAPTERS)
def test_figures_and_exercises_count_from_one_in_each_chapter(page):
    chapter = int(page.name[:2])
    figures = [number.removeprefix("Fig. ") for _, number in captions(page)]
    for written in (figures, [number for number, _ in exercises(page)]):
        assert len(written) >= 3
        assert written == [f"{chapter}.{n}" for n in range(1, len(written) + 1)]


def test_the_teaching_page_numbers_exercises_as_the_chapters_do():
    written = [exercise for page in CHAPTERS for exercise in exercises(page)]
    teaching = prose(BOOK / "teaching.md")
    assert re.findall(r"\*\*(\d+\.\d+)\*\* (.+?)(?: ✓)?(?:<br>| \|)", teaching) == written
    assert set(re.findall(r"(?<!Fig\. )\b\d+\.\d+\b", teaching)) == set(dict(written))


@each(CHAPTERS)
def test_the_teaching_page_gives_a_chapters_own_title_times_and_headings(page):
    teaching, text = one_line(prose(BOOK / "teaching.md")), prose(page)
    title = re.search(r"^# (.+)", text, re.M)[1]
    allowed = re.search(r"\*\*Allow\*\* about (\d+) minutes, and another (\w+)", one_line(text))
    minutes = f"{allowed[1]} + {allowed[2]}"
    row = re.search(rf"\[([^][]+)\]\({page.name}\) \|[^|]*\| (\d+ \+ \d+)", teaching)
    assert row.groups() == (title, minutes)
    for heading in re.findall(rf'"([^"]+)" in \[[^][]+\]\({page.name}\)', teaching):
        assert f"# {heading}\n" in text


@each(PAGES)
def test_an_exercise_that_a_page_names_exists(page):
    numbers = {number for chapter in CHAPTERS for number, _ in exercises(chapter)}
    assert set(re.findall(r"[Ee]xercise\s(\d+(?:\.\d+)?)", prose(page))) <= numbers


@pytest.mark.slow
def test_the_student_edition_is_plain_markdown_with_its_numbers_written_in(edition):
    assert len(edition) == len(SCRIPTS)
    for text in edition.values():
        assert not re.findall(r"\{[\w:]+\}`|[`:]{3}\{|^:\w+:", text, re.M)
        assert set(re.findall(r"\]\((?!https://)([^)]+)\)", text)) <= set(edition)
        assert "\\\\" not in text.partition("## References")[2]  # a LaTeX command, escaped


@pytest.mark.slow
@each(SCRIPTS)
def test_the_site_numbers_figures_and_exercises_as_they_are_written(built, page):
    html = built.page(f"book/{page.stem}")
    assert captions(page) == [
        (figure["id"], figure.select_one(".caption-number").text.strip())
        for figure in html.select("article figure")
    ]
    student = markdown(nbformat.read(built.site / "student" / f"{page.stem}.ipynb", 4))
    assert re.findall(r"^### Exercise (\S+)\. (.+)", student, re.M) == exercises(page)
    titles = html.select(".exercise > .admonition-title")
    assert [
        one_line(title.text).replace("\N{RIGHT SINGLE QUOTATION MARK}", "'") for title in titles
    ] == [f"Exercise {number} ({title})" for number, title in exercises(page)]
