"""The notebook that a page offers runs away from the book."""

import re
import shutil
from pathlib import Path

import nbformat
import pytest

from infantcore._book.kernel import kernel_environment

pytestmark = pytest.mark.slow


def test_a_downloaded_notebook_runs_in_an_empty_folder(build_book, python, tmp_path):
    book = build_book("stand-in")
    (link,) = book.page("book/06_log_cube").select(".editions a[download]")
    download = Path(shutil.copy(book.site / "book" / link["href"], tmp_path))

    published = nbformat.read(download, as_version=4)
    prose = "\n".join(cell.source for cell in published.cells if cell.cell_type == "markdown")
    assert prose.count("### Exercise 6.") == prose.count("#### Solution") >= 6
    assert not re.findall(r"\]\((?!https://)[^)]*\)|```\{|\{eval\}", prose)
    cleared = nbformat.read(download, as_version=4)
    for cell in code_cells(cleared):
        cell.update(outputs=[], execution_count=None)
    nbformat.write(cleared, download)
    environment = kernel_environment(tmp_path / "jupyter") | {"MPLBACKEND": ""}
    options = ["--to", "notebook", "--execute", "--inplace", download.name]
    run = python("-m", "nbconvert", *options, cwd=download.parent, **environment)
    assert run.returncode == 0, run.stderr

    rerun = nbformat.read(download, as_version=4)
    assert all(cell.execution_count for cell in code_cells(rerun) if cell.source)
    assert len(shown(rerun, "image/png")) == len(shown(published, "image/png")) >= 3
    assert shown(rerun, "text/plain").count("Right.") >= 3
    assert shown(rerun, "text/markdown") == shown(published, "text/markdown")


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def shown(notebook, kind):
    outputs = [output.get("data", {}) for cell in code_cells(notebook) for output in cell.outputs]
    return [output[kind] for output in outputs if kind in output]
