"""Make a deck from each outline in ``book/slides``, out of the parts of the built pages."""

import copy
import functools
import re
import shutil
from collections.abc import Iterator, Mapping
from html import escape, unescape
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from bs4 import BeautifulSoup, Tag
from jinja2 import Template
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from PIL import Image
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from infantcore._book import BookError
from infantcore._book.editions import VALUES
from infantcore._book.sources import OUTLINES

_HERE = Path(__file__).parent
_TALLEST = 0.95  # height over width: any more, and a figure's labels are too small for a room
_WIDE = 0.52  # below this, the words go under a figure instead of beside it
_REVEAL = ("LICENSE", "dist/reveal.css", "dist/reveal.js", "plugin/notes/notes.js")
_EVAL = re.compile(r"\{eval\}<code>(?:(\w+)\.py#)?(.+?)</code>")
_MARKDOWN = MarkdownIt().enable("table")
_MARKDOWN.use(
    dollarmath_plugin,
    renderer=lambda tex, how: (r"\[%s\]" if how["display_mode"] else r"\(%s\)") % escape(tex),
)


def setup(app: Sphinx) -> None:
    """Register the hooks."""
    app.connect("config-inited", _exclude_outlines)
    app.connect("env-updated", _relink_chapters)
    app.connect("build-finished", _write_decks)


def _exclude_outlines(app: Sphinx, config: Config) -> None:
    """As one folder: if each were listed, a new outline would run every chapter again."""
    config.exclude_patterns = [*config.exclude_patterns, OUTLINES]


def _relink_chapters(app: Sphinx, env: BuildEnvironment) -> Iterator[str]:
    """The pages to write again, because their deck has come or gone."""
    for page in env.found_docs:
        has_deck = Path(app.srcdir, OUTLINES, f"{Path(page).name}.md").is_file()
        if env.metadata[page].get("has_deck", False) != has_deck:
            env.metadata[page]["has_deck"] = has_deck
            yield page


def _write_decks(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.name == "html":
        values = {
            Path(page).name: app.env.metadata[page].get(VALUES, {})
            for page in app.env.found_docs
            if Path(app.env.doc2path(page)).suffix == ".py"
        }
        for place, fault in Decks(Path(app.outdir), values).write(Path(app.srcdir, OUTLINES)):
            logging.getLogger(__name__).warning(fault, location=place)


class Decks:
    """The decks of a built site. `values` has what each chapter's inline expressions gave."""

    def __init__(self, site: Path, values: Mapping[str, Mapping[str, list[str]]]) -> None:
        self.folder, self.pages, self.values = site / "slides", site / "book", values
        self.page = functools.cache(self._read_page)

    def write(self, outlines: Path) -> Iterator[tuple[str, str]]:
        """Write every deck, and give the place and the message of each faulty slide."""
        shutil.rmtree(self.folder, ignore_errors=True)
        for outline in sorted(outlines.glob("[!.]*.md")):
            self._copy_assets()
            own = outline.stem if outline.stem in self.values else ""
            slides, line, chapters = [], 1, {own} - {""}
            text = outline.read_text(encoding="utf-8-sig", errors="replace")
            for number, source in enumerate(re.split(r"^(?=## )", text, flags=re.M)):
                try:
                    slides.append(self._slide(source, own, chapters, first=number == 0))
                except BookError as fault:
                    yield f"{outline}:{line}", str(fault)
                line += source.count("\n")
            deck = Template((_HERE / "slides.html").read_text(encoding="utf-8")).render(
                slides=slides,
                home=f"book/{own}.html" if own else "index.html",
                stand_in=any(self.page(name).select(".stand-in-banner") for name in chapters),
            )
            (self.folder / f"{outline.stem}.html").write_text(deck, encoding="utf-8")

    def _copy_assets(self) -> None:
        (assets := self.folder / "assets").mkdir(parents=True, exist_ok=True)
        reveal = Path(str(files("sphinx_revealjs")), "_static", "revealjs")
        for path in (_HERE / "slides.css", *(reveal / name for name in _REVEAL)):
            shutil.copyfile(path, assets / path.name)

    def _read_page(self, chapter: str) -> BeautifulSoup:
        return BeautifulSoup((self.pages / f"{chapter}.html").read_bytes(), "html.parser")

    def _slide(self, source: str, own: str, chapters: set[str], *, first: bool) -> dict[str, Any]:
        def chapter(name: str) -> str:
            if (name := name or own) not in self.values:
                raise BookError(
                    f"{f'There is no chapter {name}.py' if name else 'This deck has no chapter'}. "
                    f"Before the #, name one of {'.py, '.join(sorted(self.values))}.py."
                )
            chapters.add(name)
            return name

        text = _MARKDOWN.render(source)
        text = _EVAL.sub(lambda role: self._value(chapter(role[1]), unescape(role[2])), text)
        if "{eval}" in text:
            raise BookError("Write {eval}`name` with its backticks, and outside any maths.")
        words = BeautifulSoup(text, "html.parser")
        if not (heading := words.select_one("h1" if first else "h2")):
            raise BookError("Open the outline with '# Title', and each slide with '## Heading'.")
        if link := words.select_one("a:not([href^=http])"):
            raise BookError(f"A deck cannot link to {link['href']}. Write it as plain text.")
        notes = [quote.extract() for quote in words.select("blockquote")]
        if not any(quote.text.strip() for quote in notes):
            raise BookError(f"'{heading.text}' has no notes. Add lines that start with '> '.")
        figures, numbers = [], []
        for image in words.select("img"):
            page, _, label = str(image["src"]).partition("#")
            part = self._part(chapter(page.removesuffix(".py")), label)
            if part.name == "figure":
                numbers += [number.text.strip() for number in part.select(".caption-number")]
                part = self._picture(part, image)
            if part.name in ("img", "iframe"):
                figures.append(part)
                image.extract()
            else:
                image.replace_with(part)
        for paragraph in words.select("p:has(div, fieldset), p:empty"):
            paragraph.unwrap()
        width = sum(
            int(str(f["width"])) / int(str(f["height"])) for f in figures if f.name == "img"
        )
        return {
            "title": heading.text,
            "heading": heading.extract(),
            "words": str(words).strip(),
            "figures": figures,
            "beside": round(width, 3) if 0 < width < 1 / _WIDE else None,
            "numbers": dict.fromkeys(numbers),
            "notes": "".join(quote.decode_contents() for quote in notes),
        }

    def _value(self, chapter: str, expression: str) -> str:
        texts = set(self.values[chapter].get(" ".join(expression.split()), []))
        if len(texts) > 1:
            raise BookError(f"`{expression}` has several values in {chapter}.py. Rename one there.")
        if not texts:
            raise BookError(
                f"The text of {chapter}.py never quotes `{expression}`. Quote it there, "
                f"or choose from: {', '.join(self.values[chapter]) or 'nothing'}."
            )
        return escape(texts.pop())

    def _part(self, chapter: str, label: str) -> Tag:
        page = self.page(chapter)
        found = page.select("figure[id]:has(img), div.math[id], fieldset.question[id]")
        parts = {str(part["id"]).removeprefix("equation-"): part for part in found}
        for number, slider in enumerate(page.select("iframe.slider"), 1):
            parts["slider" if number == 1 else f"slider-{number}"] = slider
        if label not in parts:
            raise BookError(
                f"{chapter}.py has no figure, equation, question or slider '#{label}'. "
                f"Choose from: {', '.join(parts) or 'nothing'}."
            )
        part = copy.copy(parts[label])
        for numbering in part.select(".eqno"):
            numbering.decompose()
        if part.name != "figure":
            del part["id"], part["style"]
        return part

    def _picture(self, figure: Tag, placed: Tag) -> Tag:
        label, picture = figure["id"], figure.select("img")[0]
        crop = re.fullmatch(
            "crop" + r" (\d+\.?\d*)" * 4, str(placed.get("title", "crop 0 0 100 100"))
        )
        left, top, right, bottom = map(float, crop.groups()) if crop else [0.0] * 4
        how = f'![](#{label} "crop 0 0 100 50"): left, top, right and bottom, in percent'
        if not (left + 1 <= right <= 100 and top + 1 <= bottom <= 100):
            raise BookError(f"'{placed['title']}' is not a crop. Write it like {how}.")
        with Image.open(self.pages / str(picture["src"])) as whole:
            ink = np.asarray(whole.convert("L")) < 200
            y0, y1 = (_gap_near(edge, ink.any(axis=1)) for edge in (top, bottom))
            x0, x1 = (_gap_near(edge, ink[y0:y1].any(axis=0)) for edge in (left, right))
            panel = whole.crop((x0, y0, x1, y1))
        if (shape := panel.height / panel.width) > _TALLEST:
            raise BookError(
                f"#{label} is too tall to be legible: its height is {shape:.2f} of its width, "
                f"and the limit is {_TALLEST}. Show part of it, like {how}."
            )
        name = f"assets/{label}-{left:g}-{top:g}-{right:g}-{bottom:g}.png"
        panel.save(self.folder / name)
        size = {"width": str(panel.width), "height": str(panel.height)}
        picture.attrs = {"src": name, "alt": placed["alt"] or picture["alt"], **size}
        return picture


def _gap_near(percent: float, inked: Any) -> int:
    """Move a cut to a blank line close by, since panels shift with the data's tick labels."""
    cut = round(percent / 100 * len(inked))
    blank = [at for at in np.flatnonzero(~inked) if abs(at - cut) < 0.03 * len(inked)]
    return int(min(blank, key=lambda at: abs(at - cut), default=cut))
