"""The book's Sphinx extension, named in ``_config.yml``."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from infantcore._book import editions, slides
from infantcore._book.fingerprint import fingerprint
from infantcore._book.markup import for_sphinx


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the hooks."""
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round_brackets", _RoundBrackets)
    # When an "env" value changes, Sphinx runs every page again.
    app.add_config_value("infantcore_fingerprint", "", "env")
    app.connect("config-inited", _set_fingerprint)
    app.connect("builder-inited", _prepare_kernels)
    app.connect("builder-inited", _allow_parallel_build)
    app.connect("env-before-read-docs", _share_out_chapters)
    app.connect("source-read", _read_page)
    app.connect("autodoc-process-signature", _hide_private_constructor)
    app.connect("html-page-context", _search_from_files)
    # After every script has been added.
    app.connect("html-page-context", _drop_thebe, priority=900)
    editions.setup(app)
    slides.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


@dataclass
class _RoundBrackets(AuthorYearReferenceStyle):
    """Citations as the pages write them: Siler (1979), or (Siler, 1979; Taylor, 1961)."""

    def __post_init__(self) -> None:
        self.bracket_textual = self.bracket_parenthetical = BracketStyle("(", ")", sep="; ")
        super().__post_init__()


def _read_page(app: Sphinx, page: str, text: list[str]) -> None:
    """Chapters get the same from ``read_chapter``, cell by cell."""
    path = Path(app.env.doc2path(page))
    if path.suffix == ".md":
        text[0] = for_sphinx(text[0])
    elif (answers := path.parent / "_answers" / path.name).is_file():
        app.env.note_dependency(str(answers))


def _set_fingerprint(app: Sphinx, config: Config) -> None:
    """``infantcore book`` supplies it; ``jupyter-book build`` does not."""
    config["infantcore_fingerprint"] = config["infantcore_fingerprint"] or fingerprint(print)


def _prepare_kernels(app: Sphinx) -> None:
    """Kernels inherit this process's environment, and IPython runs the file that it names."""
    os.environ["PYTHONSTARTUP"] = str(Path(__file__).with_name("startup.py"))


def _allow_parallel_build(app: Sphinx) -> None:
    """These two never act in a worker, but do not declare themselves safe."""
    for name in {"sphinx-mathjax-offline", "sphinx_multitoc_numbering"} & app.extensions.keys():
        extension = app.extensions[name]
        extension.parallel_read_safe = extension.parallel_write_safe = True


def _share_out_chapters(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Sphinx gives each of two workers half of the list, so put chapters in both halves."""
    chapters_first = sorted(pages, key=lambda page: Path(env.doc2path(page)).suffix != ".py")
    pages[:] = chapters_first[0::2] + chapters_first[1::2]


def _hide_private_constructor(
    app: Sphinx, what: str, name: str, obj: object, options: object, signature: str, returns: str
) -> tuple[str, None] | None:
    """Fits are made by functions, so their own arguments are nothing for a reader."""
    return ("", None) if what == "class" and re.search(r"\b_", signature or "") else None


def _search_from_files(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Excerpts under search results need a server: from files, each one would be an error."""
    if page == "search":
        script = 'DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = location.protocol !== "file:";'
        app.add_js_file(None, body=script)


def _drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """The book does not use Thebe, whose script throws an error in the browser."""
    scripts = context["script_files"]
    scripts[:] = [
        script
        for script in scripts
        if "thebe" not in f"{script.filename} {script.attributes.get('body')}".lower()
    ]
