"""Print the built book once, and read the PDF back as a reader would."""

import re
import shutil
import unicodedata
from itertools import pairwise
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from click.testing import CliRunner
from pypdf import PdfReader

from infantcore._book import BookError, pdf
from infantcore._book.pdf_layout import one_page
from infantcore._book.sources import page_names, read_sources
from infantcore.cli import main

pytestmark = pytest.mark.slow

PAGES = page_names(read_sources(Path(__file__).parents[2]))
CHAPTERS = [page for page in PAGES if re.match(r"book/\d", page)]


def squeezed(text):
    """Without spaces and ligatures, which a PDF does not keep as they were written."""
    return re.sub(r"[\s#]", "", unicodedata.normalize("NFKC", text))


@pytest.fixture(scope="module")
def chromium():
    try:
        pdf.require_chromium()
    except BookError:
        pytest.skip("needs a browser to print with")


@pytest.fixture(scope="module")
def book(chromium, build_book):
    return build_book("stand-in")


@pytest.fixture(scope="module")
def printed(book, tmp_path_factory):
    target = tmp_path_factory.mktemp("pdf") / "book.pdf"
    pdf.write_pdf(book.site, target)
    return PdfReader(target)


@pytest.fixture(scope="module")
def lines(printed):
    """Each page's lines, by the page's number. The footer comes first."""
    return {count: page.extract_text().splitlines() for count, page in enumerate(printed.pages, 1)}


@pytest.fixture(scope="module")
def text(lines):
    """Each page's words, without the footer."""
    return {page: squeezed("".join(rows[page > 1 :])) for page, rows in lines.items()}


@pytest.fixture(scope="module")
def chapters(book):
    return [book.page(name).article for name in CHAPTERS]


@pytest.fixture(scope="module")
def starts(printed):
    """The page of each bookmark of the first level."""
    return {
        mark.title: printed.get_destination_page_number(mark) + 1
        for mark in printed.outline
        if not isinstance(mark, list)
    }


def test_the_title_page_says_which_data(printed, text, chapters):
    assert [round(float(side) / 72 * 25.4) for side in printed.pages[0].mediabox[2:]] == [210, 297]
    assert squeezed(printed.metadata.title) in text[1]
    simulated = any(chapter.find(class_="stand-in-banner") for chapter in chapters)
    assert ("simulatedstand-indata" in text[1]) == simulated


def test_every_page_after_the_title_is_numbered(lines):
    assert [page for page, rows in lines.items() if not rows[0].startswith(str(page))] == [1]


def test_every_page_but_the_functions_entries_has_a_bookmark_in_order(book, starts, text):
    pages = [(book.site / f"{name}.html").read_bytes() for name in PAGES if "/api_" not in name]
    headings = [re.findall(rb"<h1>.*?</h1>", page)[-1].decode() for page in pages]
    titles = [BeautifulSoup(heading, "html.parser").text.rstrip("#") for heading in headings]
    back = ["Answers to the questions", "Solutions to the exercises"]
    assert list(starts) == ["Contents", *titles, *back]
    assert [title for title, page in starts.items() if squeezed(title) not in text[page]] == []


def test_sections_have_bookmarks_under_their_chapters(printed, chapters):
    marks = {
        mark.title: under for mark, under in pairwise(printed.outline) if isinstance(mark, dict)
    }
    for chapter in chapters:
        under = marks[chapter.h1.text.rstrip("#")]
        expected = [re.sub(r"\\[()]|[_#]", "", heading.text) for heading in chapter("h2")]
        assert [mark.title for mark in under if isinstance(mark, dict)] == expected


def test_the_contents_give_the_page_of_each_heading(lines, text, starts, chapters):
    first, after = list(starts.values())[:2]
    contents = "\n".join(row for page in range(first, after) for row in lines[page][1:])
    rows = re.findall(r"^(.+?) +(\d+)$", contents, re.MULTILINE)
    assert len(rows) == len(starts) - 1 + sum(len(chapter("h2")) for chapter in chapters)
    assert [row for row in rows if squeezed(row[0]) not in text[int(row[1])]] == []
    assert [int(page) for _, page in rows] == sorted(int(page) for _, page in rows)


@pytest.mark.parametrize(
    ("kind", "there", "back", "part"),
    [
        ("Exercise", "Solution", "Set", "Solutions to the exercises"),
        ("Question", "Answer", "Asked", "Answers to the questions"),
    ],
)
def test_answers_are_at_the_back_and_refer_both_ways(
    kind, there, back, part, text, starts, chapters
):
    def references(word):
        pattern = rf"{kind}(\d+\.\d+)(?:(?!{kind}|onpage).){{0,99}}{word}onpage(\d+)"
        return {
            name: (page, int(target))
            for page, words in text.items()
            for name, target in re.findall(pattern, words)
        }

    asked, answered = references(there), references(back)
    assert len(asked) == sum(len(chapter(class_=kind.lower())) for chapter in chapters) > 0
    assert {name: pages[::-1] for name, pages in answered.items()} == asked
    assert all(page < starts["References"] < starts[part] <= to for page, to in asked.values())


def test_the_right_choice_keeps_its_letter(text, starts, chapters):
    body = "".join(text[page] for page in text if page < starts["Answers to the questions"])
    back = "".join(text[page] for page in text if page >= starts["Answers to the questions"])
    for number, chapter in enumerate(chapters, 1):
        for count, question in enumerate(chapter("fieldset"), 1):
            reason = question.find(class_="right")
            choice = squeezed(reason.find_previous("label").text)
            letter = re.search(rf"Question{number}\.{count}:(\(\w\))", back)[1]
            assert letter + choice in body
            assert letter + choice + squeezed(reason.text) in back
            assert squeezed(reason.text) not in body


def test_no_markup_or_furniture_is_left(text):
    left = (
        r"\\[(\[]|\\(?:frac|begin|exp|log|alpha)|\{eval\}|Showcode|Hidecode|\(source\)|\[source\]"
    )
    assert [page for page, words in text.items() if re.search(left, words)] == []
    assert "plots.begin(table)" not in "".join(text.values())  # hidden in each first cell


def test_maths_is_set_in_its_own_fonts(printed):
    fonts = (font for page in printed.pages for font in page["/Resources"]["/Font"].values())
    described = (font.get_object().get("/FontDescriptor") for font in fonts)
    assert any(re.search("MathJax|MJX", font["/FontName"]) for font in described if font)


def test_links_lead_inside_the_book_or_to_the_web(printed):
    links = [link.get_object() for page in printed.pages for link in page.get("/Annots", [])]
    assert {link["/Dest"] for link in links if "/Dest" in link} == set(printed.named_destinations)
    assert all(link["/A"]["/URI"].startswith("http") for link in links if "/Dest" not in link)


def test_nothing_is_too_wide(printed):
    """Chromium would shrink every page to fit, which takes the contents away from the margin."""
    edge = max(link.get_object()["/Rect"][2] for link in printed.pages[1]["/Annots"])
    assert edge / 72 * 25.4 == pytest.approx(210 - 22, abs=0.5)


@pytest.fixture
def small_site(tmp_path):
    """``small_site(*bodies)`` is a site with these pages, and a MathJax that does nothing."""

    def make(*bodies):
        names = ["index", *(f"page{count}" for count in range(1, len(bodies)))]
        links = "".join(f'<a class="reference" href="{name}.html"></a>' for name in names)
        files = {"_static/mathjax/tex-chtml.js": ""}
        for name, body in zip(names, bodies, strict=True):
            article = f'<article class="bd-article"><h1>{name}</h1>{body}</article>'
            files[f"book/{name}.html"] = f'<nav class="bd-docs-nav">{links}</nav>{article}'
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content)
        return tmp_path

    return make


def test_the_title_page_names_the_stand_ins_among_originals(small_site):
    original, stand_in = '<p class="original-data-note"></p>', '<p class="stand-in-banner"></p>'
    assert "stand-in data in “page1”." in one_page(small_site(original, stand_in))
    assert "This copy is computed from the original" in one_page(small_site(original, original))


@pytest.mark.parametrize(
    ("body", "named"), [('<img src="lost.png">', "lost.png"), (r'<p class="math">\(x\)</p>', "x")]
)
def test_a_faulty_page_leaves_the_last_pdf(chromium, small_site, tmp_path, body, named):
    (tmp_path / "book.pdf").write_text("the last one")
    with pytest.raises(BookError, match=f"could not show .*{named}"):
        pdf.write_pdf(small_site(body), tmp_path / "book.pdf")
    assert (tmp_path / "book.pdf").read_text() == "the last one"


def test_without_chromium_it_says_how_to_get_one_before_building(monkeypatch, tmp_path):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    monkeypatch.setenv("PLAYWRIGHT_BROWSERS_PATH", str(tmp_path))
    run = CliRunner().invoke(main, ["book", "--pdf", "--out", str(tmp_path / "out")])
    assert run.exit_code == 1
    assert "-m playwright install chromium" in run.output
    assert "did not start" not in run.output
    assert not (tmp_path / "out").exists()


def test_the_site_alone_does_not_import_the_printer(python):
    loaded = python("-c", "import sys, infantcore.cli, infantcore._book.build; print(*sys.modules)")
    assert "infantcore._book.build" in loaded.stdout.split()
    assert not {"playwright", "pypdf"} & set(loaded.stdout.split())
