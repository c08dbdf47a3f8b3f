"""``infantcore analyze``."""

import math
import re
import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import click

from infantcore._book.sources import book_root
from infantcore._output import write_whole

# Births are whole, so a mark before each three digits can only separate thousands.
_GROUPED = re.compile(r"[1-9]\d{0,2}([,.'\s])\d{3}(\1\d{3})*")
_PROGRESS_AFTER = 1.5  # seconds


def _births(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    try:
        births = float(re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else text)
    except ValueError:
        if not Path(text).is_file():
            raise click.BadParameter(f"{text!r} is neither a number nor a file.") from None
        return Path(text)
    if not 0 < births < math.inf:
        raise click.BadParameter(f"the number of births must be above 0, not {text!r}.")
    return births


def _ages(
    context: click.Context, option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, str]:
    if not all("=" in pair for pair in pairs):
        raise click.BadParameter("write a label, =, and its ages, as in 'A=0-6 days'.")
    return {own.strip(): ages.strip() for own, _, ages in (pair.rpartition("=") for pair in pairs)}


@click.command()
@click.argument(
    "file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option("--example", is_flag=True, help="Analyse a small made-up table in place of FILE.")
@click.option(
    "--births",
    metavar="N|FILE",
    callback=_births,
    help="Live births, if FILE has none: a number, or a file with those of each population.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON: one object per population.")
@click.option(
    "--html",
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    metavar="FILE",
    help="Also write the full report, with figures, as one web page.",
)
@click.option("--source", metavar="NAME|FILE", help="The publisher's profile, or one of your own.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook to read.")
@click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1250.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark.")
@click.option("--age-unit", metavar="UNIT", help="The unit of bare ages, such as days or months.")
@click.option("--age", metavar="COLUMN", help="The column of ages.")
@click.option("--deaths", metavar="COLUMN", help="The column of deaths, or several with commas.")
@click.option(
    "--by", metavar="COLUMN", multiple=True, help="A column that names populations. Repeatable."
)
@click.option(
    "--pool-heaping",
    is_flag=True,
    help="Pool a survey's deaths at 6 to 18 months, to undo heaping.",
)
@click.option(
    "--cohort",
    type=int,
    metavar="YEAR",
    help="The year of birth to keep of an HMD file.",
)
@click.option(
    "--weights",
    type=click.Choice(["frequency", "sampling"]),
    help="Whether a row's weight counts children, or comes from a sample's design.",
)
@click.option(
    "--rows",
    type=click.Choice(["counts", "children"]),
    help="Whether a row counts deaths, or is one child or one death.",
)
@click.option(
    "--ages",
    metavar="LABEL=AGES",
    multiple=True,
    callback=_ages,
    help="What a label of your own means, as in --ages 'A=0-6 days'. Repeatable.",
)
@click.option(
    "--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="How dates are written."
)
def analyze(
    file: Path | None,
    example: bool,
    births: float | Path | None,
    as_json: bool,
    html: Path | None,
    cohort: int | None,
    **options: Any,
) -> None:
    """Report on infant mortality in a file of deaths by age.

    FILE holds counts by age group or one row a child, as text, a workbook, or Stata, SPSS or R
    data, or is a Human Mortality Database (HMD) file. The report says how it was read, then gives
    each population's life table, mortality, mean age at death (a0), laws, and endogenous and
    exogenous parts.

    The options from --source on are needed only where the file leaves a doubt.
    """
    if example == (file is not None):
        raise click.UsageError("Give either a FILE or --example.")
    file = file or book_root() / "book" / "example.csv"
    if html:
        _check_destination(html, [file, births])
    from infantcore._report import run, terminal
    from infantcore._report.as_json import to_json
    from infantcore._report.tables import inert

    given = {name: value for name, value in options.items() if value}
    if "by" in given:
        given["by"] = [name for name in given["by"] if name]  # --by '' pools every population
    try:
        table = run.read(file, births, cohort, **given)
    except ValueError as error:  # its message may quote the file
        raise click.ClickException("\n".join(map(inert, str(error).split("\n")))) from error
    _say(terminal.reading(file.name, table.attrs["how"], table.attrs["warnings"]), err=as_json)
    report = run.analyze(
        table,
        file.name,
        partial(_progress, "Analysing"),
        laws_up_to=math.inf if as_json or html else terminal.MOST_IN_FULL,
    )
    if html:
        from infantcore._report.page import to_html

        write_whole(html, to_html(report, partial(_progress, "Writing the page")).encode())
    _say(to_json(report) if as_json else terminal.summary(report))
    if html:
        _say(f"Wrote {inert(html)}", err=as_json)


def _check_destination(html: Path, inputs: Iterable[object]) -> None:
    if not html.parent.is_dir():
        raise click.BadParameter(f"there is no folder {html.parent}.", param_hint="--html")
    if html.exists() and any(isinstance(path, Path) and html.samefile(path) for path in inputs):
        raise click.BadParameter(
            "that is a file to be read. Give the page another name.", param_hint="--html"
        )
    if html.is_file() and html.stat().st_size and html.suffix.lower() not in (".html", ".htm"):
        raise click.BadParameter(
            f"{html} exists and is no web page. Give a name that ends in .html.",
            param_hint="--html",
        )


def _progress(title: str, items: list) -> Iterable:
    from tqdm import tqdm

    # disable=None draws only on a terminal.
    return tqdm(items, title, unit=" populations", delay=_PROGRESS_AFTER, leave=False, disable=None)


def _say(text: str, err: bool = False) -> None:
    """Print even where the terminal's encoding lacks a label's letters."""
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    click.echo(text.encode(encoding, "backslashreplace").decode(encoding), err=err)
