"""``infantcore analyze``."""

import math
import re
import sys
from collections.abc import Iterable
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
@click.option(
    "--previous-births",
    metavar="N|FILE",
    callback=_births,
    help="Live births of the year before, to correct q0 for a change in their number.",
)
@click.option("--compare", metavar="LABEL", help="Set every population against this one.")
@click.option(
    "--csv",
    type=click.Path(dir_okay=False, writable=True, allow_dash=True, path_type=Path),
    is_flag=False,
    flag_value="-",
    metavar="[FILE]",
    help="Write a row for each population to FILE, or print them.",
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
    previous_births: float | Path | None,
    compare: str | None,
    csv: Path | None,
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
        order = " Put FILE before --csv." * bool(csv and not example)
        raise click.UsageError(f"Give either a FILE or --example.{order}")
    file = file or book_root() / "book" / "example.csv"
    prints_csv = csv == Path("-")
    if as_json and prints_csv:
        raise click.UsageError("Both --json and --csv would print. Give --csv a FILE.")
    saved = {"html": html, "csv": None if prints_csv else csv}
    for kind, path in saved.items():
        if path:
            _check_destination(path, kind, [file, births, previous_births, options["source"]])
    if html and csv and html.resolve() == csv.resolve():
        raise click.UsageError("Give --html and --csv different files.")
    from infantcore._report import run, terminal
    from infantcore._report.as_json import to_json
    from infantcore._report.as_table import to_csv
    from infantcore._report.report import Report
    from infantcore._report.tables import inert

    given = {name: value for name, value in options.items() if value}
    if "by" in given:
        given["by"] = [name for name in given["by"] if name]  # --by '' pools every population
    aside = as_json or prints_csv
    try:
        table = run.read(file, births, cohort, **given)
        _say(terminal.reading(file.name, table.attrs["how"], table.attrs["warnings"]), err=aside)
        found = run.analyze(table, file.name, compare, previous_births)
    except ValueError as error:  # its message may quote the file
        raise click.ClickException("\n".join(map(inert, str(error).split("\n")))) from error
    for kind, path in saved.items():
        if path:
            write_whole(
                path, (Report(found).to_html() if kind == "html" else to_csv(found)).encode()
            )
    if prints_csv:
        click.echo(to_csv(found).encode(), nl=False)
    else:
        _say(to_json(found, _progress) if as_json else terminal.summary(found))
    for path in filter(None, saved.values()):
        _say(f"Wrote {inert(path)}", err=aside)


def _check_destination(path: Path, kind: str, inputs: Iterable[Any]) -> None:
    hint = f"--{kind}"
    if not path.parent.is_dir():
        raise click.BadParameter(f"there is no folder {path.parent}.", param_hint=hint)
    files = [Path(name) for name in inputs if isinstance(name, str | Path)]
    if path.exists() and any(other.exists() and path.samefile(other) for other in files):
        raise click.BadParameter("that is a file to be read. Give another name.", param_hint=hint)
    if not path.is_file() or not path.stat().st_size:
        return
    if kind == "html" and path.suffix.lower() not in (".html", ".htm"):
        raise click.BadParameter(
            f"{path} exists and is no web page. Give a name that ends in .html.", param_hint=hint
        )
    with path.open("rb") as stream:
        if kind == "csv" and not stream.readline(100_000).endswith(b",warnings,error\r\n"):
            raise click.BadParameter(
                f"{path} exists and is no earlier report. Give another name.", param_hint=hint
            )


def _progress(batches: list) -> Iterable:
    from tqdm import tqdm

    # disable=None draws only on a terminal.
    return tqdm(batches, "Fitting laws", delay=_PROGRESS_AFTER, leave=False, disable=None)


def _say(text: str, err: bool = False) -> None:
    """Print even where the terminal's encoding lacks a label's letters."""
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    click.echo(text.encode(encoding, "backslashreplace").decode(encoding), err=err)
