"""``read_table``: choose the sheet and its reader."""

import os
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from infantcore._files import Doubt, Options, announce, listed, option, sources
from infantcore._files.ages import unit_named
from infantcore._files.dates import ORDERS
from infantcore._files.headings import has_counts
from infantcore._files.open_file import open_file
from infantcore._files.own_ages import as_labels
from infantcore._files.sheet import Sheet, spell
from infantcore._inputs.weights import Weights, check_kind
from infantcore.errors import TableError

_ROWS = ("counts", "children")


def read_table(
    path: str | os.PathLike[str],
    births: float | str | os.PathLike[str] | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    age_unit: str | None = None,
    age: str | None = None,
    deaths: str | None = None,
    by: str | Sequence[str] | None = None,
    pool_heaping: bool = False,
    weights: Weights | None = None,
    source: str | os.PathLike[str] | None = None,
    ages: Mapping[Any, Any] | None = None,
    rows: str | None = None,
    date_order: str | None = None,
) -> pd.DataFrame:
    r"""Read infant deaths by age from a file as a statistical office publishes it.

    Parameters
    ----------
    path
        A text file, a workbook, or a Stata, SPSS or R file, zipped or not. It holds deaths by age
        group, with the ages down the rows or across the columns, or one row for each child.
    births
        The live births, if the file lacks them: a number, or a second file with a row for each
        population.
    sheet
        The worksheet, R object or zipped file to read, if several hold ages.
    encoding
        The text encoding of both files, such as ``"cp1252"``.
    decimal
        The decimal mark, ``"."`` or ``","``, if no total tells how to read "1,204".
    age_unit
        ``"hours"``, ``"days"``, ``"weeks"``, ``"months"`` or ``"years"``, for ages that name no
        unit. With it, a range that a spreadsheet made a date ("4-Jan") is read as "1-4".
    age, deaths
        The headings of those columns. ``deaths`` may list several, with commas between, or be
        ``"all"`` to say that values with decimals are counts and not rates.
    by
        The columns that tell populations apart; the others are pooled. By default all are kept.
    pool_heaping
        In a birth history, spread the deaths reported at 6 to 18 months over those ages.
    weights
        In a file of one row a child, ``"frequency"`` or ``"sampling"``: see
        :func:`life_table_from_records`.
    source
        A publisher's profile, by its name or as a TOML file of your own. Most are recognised
        without it, and ``"plain"`` turns that off.
    ages
        What your own age labels mean: ``{"A": "0-6 days", "B": (7, 365)}``. Pairs are days.
    rows
        ``"counts"`` if a row counts deaths, or ``"children"`` if it is one child or one death.
    date_order
        ``"dmy"``, ``"mdy"`` or ``"ymd"``, if dates of birth and death leave it open.

    Returns
    -------
    pandas.DataFrame
        The populations' labels, then ``age`` and ``width`` in days and ``deaths``; where births
        are known, also ``at_risk``, ``exposure`` and ``censored``. A regrouped life table keeps
        its ``rate`` and ``probability``. In its ``attrs``, ``"how"``
        says how the file was read, ``"warnings"`` lists doubts about the data (each is also a
        ``UserWarning``), and ``"populations"`` maps each label to its own ``"warnings"`` and to
        the ``"error"`` that left it out, if any.

    Raises
    ------
    infantcore.errors.TableError
        If no population can be read, or a doubt remains. It names the option that settles it.

    Notes
    -----
    Ranges are in completed units: "1-6 days" is [1, 7). Totals, of ages or of populations, are
    checked against their parts and never added to them. What a total leaves over goes to the
    absent or suppressed ages, in step with the square root of age if there are several stretches;
    without a total, that population is left out. Deaths of unknown age are shared out in
    proportion. Exposure places each group's deaths at its middle. A file may hold up to 20,000
    populations.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "deaths.csv")
    ...     _ = path.write_text("Age;Deaths\n0-27 days;30\n1-11 months;10\nTotal;40\n")
    ...     table = ic.read_table(path, births=5000)
    >>> table[["age", "width", "deaths", "at_risk"]]
        age  width  deaths  at_risk
    0   0.0   28.0    30.0   5000.0
    1  28.0  337.0    10.0   4970.0
    """
    check_kind(weights)
    unit = None if age_unit is None else unit_named(age_unit)
    columns = None if by is None else tuple(filter(None, [by] if isinstance(by, str) else by))
    for name, value, known in ("rows", rows, _ROWS), ("date_order", date_order, ORDERS):
        if value not in (None, *known):
            raise TableError(f"{option(name)} must be one of {', '.join(known)}, not {value!r}.")
    labels = None if ages is None else as_labels(ages)
    first = births, encoding, decimal, unit, age, deaths, columns, pool_heaping, weights
    options = Options(*first, source, labels, rows, date_order)
    chosen = _only_table(open_file(path, sheet, encoding), options)
    try:
        table = sources.read(chosen, options)
    except Doubt as doubt:
        given = {"sheet": sheet, **vars(options)}
        raise TableError(_with_commands(doubt, path, chosen, given)) from None
    except TableError as error:
        # Garbled labels may be the cause.
        error.args = (" ".join([str(error), *chosen.warnings]),)
        raise
    table.attrs["warnings"] = [*chosen.warnings, *table.attrs["warnings"], *_doubts(table, options)]
    return announce(table)


def _with_commands(
    doubt: Doubt, path: str | os.PathLike[str], sheet: Sheet, given: dict[str, Any]
) -> str:
    header = max(sheet.head[:30], key=lambda row: sum(map(bool, row)) * (not has_counts(row)))
    lines = [" ".join([str(doubt), *sheet.warnings])]
    lines.append(f"The columns found are {listed(filter(None, header), 30)}.")
    for condition, change in doubt.choices.items():
        words = ["infantcore", "analyze", os.fspath(path)]
        for name, value in {**given, **change}.items():
            flag = f"--{name.replace('_', '-')}"
            if isinstance(value, Mapping):
                value = tuple(f"{own}={meaning}" for own, meaning in value.items())
            if isinstance(value, tuple):
                words += [word for one in value or ("",) for word in (flag, one)]
            elif value not in (None, False):
                words += [flag] if value is True else [flag, spell(value)]
        lines.append(f"If {condition}: {shlex.join(words)}")
    return "\n".join(lines)


def _doubts(table: pd.DataFrame, options: Options) -> list[str]:
    """Check what any reader gave, for values that are no counts."""
    deaths = table["deaths"].to_numpy()
    fractional = (deaths % 1 > 0).any()
    if fractional and deaths.max() < 1 and options.deaths is None and "at_risk" not in table:
        raise TableError(
            "Every number of deaths is below 1, so these are probabilities or rates. Give counts."
        )
    if "at_risk" in table and options.births is None:
        born = table.loc[table["age"] == 0, "at_risk"]
        if len(born) and (born == 100_000).all() and (fractional or len(born) > 1):
            return [
                "Every population starts with exactly 100,000. If that is a life table's radix, "
                "its deaths are no counts, and limits and tests mean nothing."
            ]
    return []


def _only_table(first: Sheet, options: Options) -> Sheet:
    """Of a workbook's sheets, the one that holds ages."""
    if not first.alternatives:
        return first
    found: list[Sheet] = []
    for position, name in enumerate([first.name, *first.alternatives]):
        sheet = first.other(name) if position else first
        if sources.holds_table(sheet, options):
            found.append(sheet)
        if len(found) > 1:
            names = listed([first.name, *first.alternatives], 50)
            raise TableError(
                f"Both {found[0].name!r} and {found[1].name!r} hold counts by age. Choose one with "
                f"{option('sheet')}; the file has {names}."
            )
    if found:
        found[0].how.append(f"Of the file's tables, only {found[0].name!r} holds ages.")
    return found[0] if found else first
