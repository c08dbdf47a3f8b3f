"""While the site is built, write each chapter's notebooks, and link to its other editions."""

import os
from collections import defaultdict
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from docutils import nodes
from myst_nb.ext.eval import EvalRoleAny
from sphinx.application import Sphinx

from infantcore._book.notebooks import standalone_notebook

VALUES = "infantcore_values"
"""In a page's metadata: each inline expression, with the texts that it gave, in order."""


def setup(app: Sphinx) -> None:
    """Register the hooks."""
    app.add_role("eval", _RecordedEval(), override=True)
    # Before the theme makes its download buttons.
    app.connect("html-page-context", _offer_editions, priority=400)


class _RecordedEval(EvalRoleAny):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        shown, messages = super().run()
        env = self.document.settings.env
        values = env.metadata[env.docname].setdefault(VALUES, {})
        # Each output holds one node for every form that it can take, and plain text comes first.
        text = "".join(output.children[0].astext() for output in shown if output.children)
        values.setdefault(" ".join(self.text.split()), []).append(text)
        return shown, messages


def _offer_editions(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    if context.get("page_source_suffix") != ".py":
        return
    repository = os.environ.get("GITHUB_REPOSITORY", "")
    _write_notebooks(app, page, repository)
    context["ipynb_source"] = f"{page}.ipynb"
    links = {"Notebook": context["pathto"](f"_sources/{page}.ipynb", 1)}
    name = Path(page).name
    if Path(app.srcdir, "book", "slides", f"{name}.md").is_file():
        links["Slides"] = context["pathto"](f"slides/{name}.html", 1)
    if repository:
        links |= {
            "Binder": f"https://mybinder.org/v2/gh/{repository}/HEAD?labpath={quote(page)}.py",
            "Colab": "https://colab.research.google.com/github/"
            f"{repository}/blob/notebooks/{quote(name)}.ipynb",
            "Report an error": f"https://github.com/{repository}/issues/new?title="
            + quote(f"Error in {name}"),
        }
    row = " · ".join(
        f'<a href="{escape(address)}"{" download" * (text == "Notebook")}>{text}</a>'
        for text, address in links.items()
    )
    context["body"] = context["body"].replace("</h1>", f'</h1><p class="editions">{row}</p>', 1)


def _write_notebooks(app: Sphinx, page: str, repository: str) -> None:
    """One to download, with solutions and this build's outputs, and one for students."""
    chapter = Path(app.env.doc2path(page))
    executed = nbformat.read(Path(app.outdir).parent / "jupyter_execute" / f"{page}.ipynb", 4)
    runs = defaultdict(list)
    for run in executed.cells:
        runs[run.cell_type, run.source].append(run)
    values = app.env.metadata[page].get(VALUES, {})
    build: dict[str, Any] = {
        "repository": repository,
        "stand_in": any("stand-in-banner" in str(run.get("outputs")) for run in executed.cells),
    }
    whole = standalone_notebook(chapter, values, solutions=True, **build)
    for cell in whole.cells:
        if cell.cell_type == "code" and runs["code", cell.source]:
            run = runs["code", cell.source].pop(0)
            cell.update(outputs=run.outputs, execution_count=run.execution_count)
    beside = [path.name for path in chapter.parent.glob("*.py")]
    student = standalone_notebook(chapter, values, solutions=False, beside=beside, **build)
    for name, notebook in {f"_sources/{page}": whole, f"student/{chapter.stem}": student}.items():
        target = Path(app.outdir, f"{name}.ipynb")
        target.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, target)
