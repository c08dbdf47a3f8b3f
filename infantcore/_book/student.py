"""The student edition: each chapter as a notebook, with room to work in place of the solutions."""

from pathlib import Path

import nbformat

from infantcore._book.notebooks import standalone_notebook
from infantcore._book.sources import Sources, files_under


def student_edition(book: Path) -> Sources:
    """A notebook for each chapter in the folder `book`."""
    chapters = [path.name for path in files_under(book) if path.suffix == ".py"]
    edition = {}
    for name in chapters:
        notebook = standalone_notebook(book / name, solutions=False, beside=chapters)
        edition[f"{Path(name).stem}.ipynb"] = f"{nbformat.writes(notebook)}\n".encode()
    return edition
