"""``infantcore book``, ``infantcore lab`` and ``infantcore student``."""

import os
from pathlib import Path

import click

from infantcore._book.sources import Sources, book_root, read_folder, write_missing
from infantcore.cli._failures import require_book_extra

_FOLDER = click.Path(file_okay=False, path_type=Path)
_FOR_BUILDING = (
    "bs4",
    "filelock",
    "jupyter_book",
    "sphinx_exercise",
    "sphinx-mathjax-offline",
    "sphinx_revealjs",
)

_data_option = click.option(
    "--data",
    type=click.Choice(["auto", "original", "stand-in"]),
    default="auto",
    envvar="INFANTCORE_DATA",
    show_default=True,
    show_envvar=True,
    help="The authors' data, simulated stand-ins, or (auto) the originals where they can be had.",
)


@click.command()
@click.option(
    "--out",
    type=_FOLDER,
    metavar="DIR",
    default="_build",
    show_default=True,
    help="The site is written to DIR/html.",
)
@_data_option
@click.option(
    "--pdf", is_flag=True, help="Also write DIR/book.pdf. Needs Chromium, Chrome or Edge."
)
@click.option("--only", multiple=True, hidden=True, help="Leave every other page empty.")
@click.option("--source", type=_FOLDER, hidden=True, help="Build this copy of the book.")
def book(out: Path, data: str, pdf: bool, only: tuple[str, ...], source: Path | None) -> None:
    """Run the chapters and build the book as a website."""
    require_book_extra(*_FOR_BUILDING, *(("playwright", "pypdf") if pdf else ()))
    from infantcore._book.build import build_book

    if pdf:
        from infantcore._book.pdf import require_chromium, write_pdf

        require_chromium()
    os.environ["INFANTCORE_DATA"] = data
    front_page = build_book(source or book_root(), out, only=only, report=click.echo)
    click.echo(f"The book is ready. Open {front_page}")
    if pdf:
        click.echo("Printing it. This takes about a minute.")
        write_pdf(front_page.parent, target := out.resolve() / "book.pdf")
        click.echo(f"The PDF is ready. Open {target}")


@click.command()
@click.argument("folder", metavar="[DIR]", type=_FOLDER, default="infantcore-chapters")
@_data_option
@click.option("--port", type=click.IntRange(1, 65535), help="The port for JupyterLab to use.")
@click.option("--no-browser", is_flag=True, help="Print the address instead of opening it.")
def lab(folder: Path, data: str, port: int | None, no_browser: bool) -> None:
    """Open the chapters in JupyterLab.

    They are first copied to DIR (by default infantcore-chapters). A file that is already there
    is never overwritten.
    """
    require_book_extra("jupyterlab", "jupyterlab_myst")
    from infantcore._book.lab import open_lab

    os.environ["INFANTCORE_DATA"] = data
    _hand_out(read_folder(book_root() / "book"), folder)
    click.echo(f"The chapters are in {folder.resolve()}")
    click.echo("Open one and choose Run > Run All Cells, which also fills in the text's numbers.")
    options = [f"--port={port}"] if port else []
    if no_browser:
        options.append("--no-browser")
    if open_lab(folder, options):
        raise click.ClickException("JupyterLab stopped with an error, shown above.")


@click.command()
@click.argument("folder", metavar="[DIR]", type=_FOLDER, default="infantcore-student")
@_data_option
def student(folder: Path, data: str) -> None:
    """Write the chapters as notebooks, without the solutions.

    Each exercise is followed by a cell to work in. The numbers in the text are from the book in
    _build if that is up to date, or else from a new run of the chapters. The notebooks go to DIR
    (by default infantcore-student). A file that is already there is never overwritten.
    """
    require_book_extra(*_FOR_BUILDING)
    from infantcore._book.build import student_edition

    os.environ["INFANTCORE_DATA"] = data
    _hand_out(student_edition(book_root(), Path("_build"), report=click.echo), folder)
    click.echo(f"The student edition is in {folder.resolve()}")


def _hand_out(files: Sources, folder: Path) -> None:
    for path in write_missing(files, folder):
        click.echo(f"Kept {path}, which differs from the book's. Delete it to get a fresh copy.")
