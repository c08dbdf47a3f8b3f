"""Join the built site's pages into one, laid out as a book. ``pdf.css`` styles it."""

import re
from collections.abc import Iterator
from html import escape
from pathlib import Path
from string import ascii_lowercase
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

# The entry for each function would add a quarter to the book, and Python's help() has it.
_SITE_ONLY = re.compile(r"api_\w+\.html")
# Classes, since a search by selector takes several times as long. Hidden code is "above-input".
_FOR_SCREENS = re.compile(
    "^(above-input|tag_hide-cell|editions|headerlink|methods|toctree-wrapper|verdict|viewcode-link)$"
)
_SYMBOL = re.compile(r"^\\\((\w)_?(\w?)\\\)$")
_HEAD = """<!DOCTYPE html><html lang="en" data-theme="light"><meta charset="utf-8">
<link rel="stylesheet" href="../_static/pygments.css">
<script>MathJax = {startup: {elements: [".math"]}, options: {enableMenu: false,
  menuOptions: {settings: {assistiveMml: false}}}}</script>
<script defer src="../_static/mathjax/tex-chtml.js"></script>"""


def one_page(site: Path) -> str:
    """The whole book as HTML for the folder ``site/book``. Each ``a.page`` awaits its number."""
    front = _parse((site / "book" / "index.html").read_text(encoding="utf-8"))
    book, answers, solutions = _parse(""), "", ""
    for entry in front.select("nav.bd-docs-nav :is(.caption-text, a.reference)"):
        name = str(entry.get("href", "")).replace("#", "index.html")
        if not name:
            book.append(_parse(f'<p class="part">{entry.decode_contents()}</p>'))
        elif not _SITE_ONLY.fullmatch(name):
            article = _article(site / "book" / unquote(name))
            heading = f"<h2>{_text(article, 'h1')}</h2>"
            if found := "".join(_take_answers(article)):
                answers += heading + found
            if found := "".join(_take_solutions(article)):
                solutions += heading + found
            book.append(article)
    back = {"Answers to the questions": answers, "Solutions to the exercises": solutions}
    pages = [f"<article><h1>{name}</h1>{body}</article>" for name, body in back.items() if body]
    if pages:
        book.append(_parse(f'<p class="part">Answers</p>{"".join(pages)}'))
    targets = {f"#{element['id']}" for element in book(id=True)}
    for link in book("a", href=True):
        if link["href"] not in targets and not str(link["href"]).startswith("http"):
            link.unwrap()
    style = Path(__file__).with_name("pdf.css").read_text(encoding="utf-8") + _footers(book)
    opening = _title_page(front, book) + _contents(book)
    title = _text(front, ".logo__title")
    return f"{_HEAD}<title>{title}</title><style>{style}</style><body>{opening}{book}"


def _parse(html: str) -> BeautifulSoup:
    return BeautifulSoup(html, "html.parser")


def _text(within: Tag, selector: str) -> str:
    found = within.select_one(selector)
    return escape(" ".join(found.text.split()), quote=False) if found else ""


def _page(target: object, words: str) -> str:
    return f'<span class="see">{words} <a class="page" href="#{target}">000</a></span>'


def _article(path: Path) -> Tag:
    """A page's text, unfolded. Its ids take its name, because they repeat from page to page."""
    html = path.read_text(encoding="utf-8")
    article = _parse(html[html.index('<article class="bd-article"') :])("article", limit=1)[0]
    for element in [*article(class_=_FOR_SCREENS), *article(["script", "style", "button"])]:
        element.extract()
    for folded in article("details"):
        folded["open"] = ""
    for image in article("img", style=True):
        image["style"] = re.sub(r"height:[^;]*;?", "", str(image["style"]))
    for cell in article("td", string=re.compile(".{40}")):
        if cell.find_parent(class_="dataframe"):  # Sentences wrap, unlike numbers.
            cell["style"] = "min-width: 28em; text-align: left"
    for maths in article("span", class_="math", string=_SYMBOL):
        if maths.find_parent(["h1", "h2", "h3"]):  # A bookmark would leave out typeset maths.
            maths.replace_with(_parse(_SYMBOL.sub(r"<i>\1</i><sub>\2</sub>", maths.text)))
    for slider in article("iframe", class_="slider"):
        slider.insert_after(_parse('<p class="aside">The sliders move on the website.</p>'))
    for download in article("a", download=True):
        download.append(" (on the website)")
    if path.name == "api.html":
        note = "The entry for each function is on the website, and in Python's <code>help</code>."
        article("h1")[0].insert_after(_parse(f'<p class="aside">{note}</p>'))
    for element in article(id=True):
        element["id"] = f"{path.stem}--{element['id']}".replace("/", "-")
    article["id"] = f"{path.stem}--"
    for link in article("a", href=True):
        to = urlsplit(str(link["href"]))
        if not to.scheme:
            link["href"] = f"#{Path(to.path).stem or path.stem}--{to.fragment}"
    return article


def _take_answers(article: Tag) -> Iterator[str]:
    """Leave each question with its choices lettered, and yield its answer."""
    chapter = _text(article("h1", limit=1)[0], ".section-number")
    for count, question in enumerate(article("fieldset", class_="question"), start=1):
        label, name, asked = question["id"], f"Question {chapter}{count}", _text(question, "legend")
        choices, reasons, right = "", "", ""
        rows = zip(ascii_lowercase, question("label"), question(class_="reason"), strict=False)
        for letter, choice, reason in rows:
            choices += f"<li>{escape(choice.text)}</li>"
            reasons += f"<li><i>{escape(choice.text)}</i> {reason.decode_contents()}</li>"
            right = letter if "right" in reason["class"] else right
        yield (
            f'<div class="answer" id="{label}-answer"><p class="admonition-title">'
            f"{name}: ({right}) {_page(label, 'Asked on page')}</p>"
            f"<p>{asked}</p><ol>{reasons}</ol></div>"
        )
        printed = (
            f'<div class="question admonition" id="{label}"><p class="admonition-title">'
            f"{name} {_page(f'{label}-answer', 'Answer on page')}</p>"
            f"<p>{asked}</p><ol>{choices}</ol></div>"
        )
        question.replace_with(_parse(printed))


def _take_solutions(article: Tag) -> Iterator[str]:
    """Take out each solution, and tell it and its exercise where the other is."""
    for solution in article("div", class_="solution"):
        for link in solution.select(":scope > .admonition-title a")[:1]:
            label = str(link["href"])[1:]
            link.insert_after(_parse(_page(label, "Set on page")))
            for exercise in article(id=label, limit=1):
                exercise("p")[0].append(_parse(_page(solution["id"], "Solution on page")))
        yield str(solution.extract())


def _title_page(front: Tag, book: Tag) -> str:
    simulated = [_text(page, "h1") for page in book("article") if page(class_="stand-in-banner")]
    data = ""
    if simulated:
        where = f" in “{'”, “'.join(simulated)}”" if book.find(class_="original-data-note") else ""
        data = (
            f'<p class="stand-in-banner"><b>This copy uses simulated stand-in data{where}.</b> '
            "The numbers and figures made from them show how the methods work. They are not "
            "findings about real births, so do not cite them.</p>"
        )
    elif book.find(class_="original-data-note"):
        data = "<p>This copy is computed from the original data.</p>"
    return (
        f'<header><p class="title">{_text(front, ".logo__title")}</p>'
        f'<p class="author">{_text(front, ".component-author")}</p>{data}'
        "<p>The website and the notebooks also hold the code that draws the figures, and an entry "
        f"for each function of the package.</p><p>{_text(front, 'p.copyright')}</p></header>"
    )


def _contents(book: Tag) -> str:
    """The parts, the pages, and the sections of the numbered chapters."""
    rows = []
    for page in book(recursive=False):
        if page.name == "p":
            rows.append(str(page.extract()))
        for heading in page(["h1", "h2"] if _text(page, ".section-number") else "h1"):
            label = heading["id"] = f"heading-{len(rows)}"
            words = f'<a href="#{label}">{heading.decode_contents()}</a>'
            rows.append(f'<p class="{heading.name}">{words}{_page(label, "")}</p>')
    return f"<nav><h1>Contents</h1>{''.join(rows)}</nav>"


def _footers(book: Tag) -> str:
    """Chromium cannot copy a heading to the margin, so each chapter gets its own kind of page."""
    rules = ""
    for count, article in enumerate(book("article")):
        article["style"] = f"page: chapter-{count}"
        title = "".join(f"\\{ord(sign):06x}" for sign in article("h1")[0].text)
        rules += f'@page chapter-{count} {{ @bottom-left {{ content: "{title}" }} }}'
    return rules
