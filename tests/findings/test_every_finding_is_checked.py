"""Each headline sentence is quoted by a check, and each quotation is still in the book."""

import functools
import re
import runpy
from pathlib import Path

import jupytext
import pytest

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
FINDINGS = r"^## What we found\n(.*?)^##"
#: Where each page states its findings.
HEADLINES = {
    "README.md": r"^## What it finds\n(.*?)^## ",
    "book/index.md": r"^## What the book finds\n(.*?)^## ",
    "book/08_closing.md": r"^## What the evidence says\n(.*)",
    "book/10_surveys.py": FINDINGS,
    "book/01_ontogenescence.py": r"^## Summary\n(.*?)^##",
    **{f"book/{path.name}": FINDINGS for path in sorted(ROOT.glob("book/0[2-79]_*.py"))},
}


@functools.cache
def prose(page):
    if page.endswith(".md"):
        return (ROOT / page).read_text(encoding="utf-8")
    cells = jupytext.read(ROOT / page).cells
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def words(text):
    """Drop the markup, and write each computed number as #."""
    text = re.sub(r"\{eval\}`[^`]*`", "#", text)
    text = re.sub(r"\[([^][]+)\]\([^)]*\)", r"\1", text)
    text = re.sub(r"^\s*[-:] |\*", " ", text.replace("**", ""), flags=re.M)
    return " ".join(text.split())


def headline(page):
    section = re.search(HEADLINES[page], prose(page), re.S | re.M)[1]
    # Headings, figures and the terms of a definition list state nothing.
    return words(re.sub(r"^```.*?^```$|^#+ [^\n]*|^[^\n]+(?=\n: )", "", section, flags=re.S | re.M))


@functools.cache
def quotations():
    found = []
    for path in sorted(HERE.glob("test_*.py")):
        names = runpy.run_path(str(path))
        marks = [mark for value in names.values() for mark in _marks(value)]
        found += [mark.args for mark in marks if mark.name == "finding"]
        found += names.get("NOT_FINDINGS", [])
    return [(page, words(text)) for page, text in found]


def _marks(value):
    return vars(value).get("pytestmark", []) if type(value) is type(_marks) else []


@pytest.mark.parametrize("page", HEADLINES)
def test_every_quotation_is_on_its_page(page):
    text = words(prose(page))
    assert [quoted for name, quoted in quotations() if name == page and quoted not in text] == []


@pytest.mark.parametrize("page", HEADLINES)
def test_every_headline_sentence_is_quoted(page):
    left = headline(page)
    assert left
    quoted = [text for name, text in quotations() if name == page]
    for text in sorted(quoted, key=len, reverse=True):
        left = left.replace(text, "|")
    assert [part.strip() for part in left.split("|") if re.search(r"\w", part)] == []


def test_every_quotation_names_a_page_with_findings():
    assert {page for page, _ in quotations()} <= set(HEADLINES)
