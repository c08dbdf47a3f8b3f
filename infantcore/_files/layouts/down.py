"""Ages down the rows, beside one column of deaths or several."""

import re

import pandas as pd

from infantcore._files import EACH_A_DEATH, Doubt, Label, Options, headings, listed, option
from infantcore._files.ages import kind_of
from infantcore._files.find_table import Grid, column_named
from infantcore._files.layouts.cells import (
    NOT_COUNTS,
    Cell,
    Cells,
    doubts_of_radix,
    unused_columns,
    wide_name,
    without_notes,
)
from infantcore._files.layouts.strata import labelled_rows, stratum_positions
from infantcore._files.sheet import Rows
from infantcore.errors import TableError

_SCALED = "rates, probabilities, shares, thousands or running totals"


def cells_of(grid: Grid, age: int, options: Options) -> Cells:
    header, roles = grid.header, [headings.role(heading) for heading in grid.header]
    rows = {
        line: row
        for line, row in grid.rows.items()
        if row != header
        and (kind_of(row[age]) or any(map(headings.is_number, row[:age] + row[age + 1 :])))
    }
    deaths = _asked(grid, options) or _deaths_columns(grid, rows, age, options)
    rows = without_notes(rows, deaths, age)
    doubts = _radix(grid, rows, options) if options.deaths is None else []
    births = [c for c, role in enumerate(roles) if role == "births" and c not in (age, *deaths)]
    others = [
        c
        for c, role in enumerate(roles)
        if c not in (age, *deaths, *births) and role not in NOT_COUNTS
    ]
    units = [c for c in others if _holds_units(rows, c)][:1]
    others = [c for c in others if c not in units]
    keys = stratum_positions(grid, rows, others, min(deaths), age, options)
    strata, labelled = labelled_rows(grid, rows, keys, age, options)
    columns = _population_columns(grid, deaths, births)

    cells = []
    for line, row, population, measure in labelled:
        label = _label(row, age, units)
        if (role := headings.role(label)) in ("births", "rate", "other"):
            measure = role
        for column, (name, holds) in columns.items():
            if measure == "births" and (holds == "births" or not row[column]):
                continue
            if measure in (None, "deaths", "count", "births"):
                holds = "births" if measure == "births" else holds
                cells.append(Cell(population + name, holds, label, row[column], line))

    names = listed((header[column] for column in deaths), 6)
    how = [f"Ages run down the column {header[age]!r}, and deaths are in {names}."] * any(header)
    how += [f"Births are in the column {header[c]!r}." for c in births if c in columns][:6]
    how += unused_columns(grid, [age, *units, *columns, *keys])
    called_deaths = len(strata) < len(keys) or all(
        roles[c] == "deaths" or headings.may_count_deaths(header[c]) for c in deaths
    )
    if len(deaths) > 1:
        strata = [*strata, wide_name([columns[column][0][0] for column in deaths])]
    return Cells(strata, cells, called_deaths, header[age], how, doubts)


def _asked(grid: Grid, options: Options) -> list[int]:
    """The columns that ``deaths=`` names: one heading, or several with commas between."""
    if options.deaths is None or options.deaths == "all":
        return []
    try:
        return [column_named(grid.header, options.deaths, "deaths")]
    except TableError:
        return [column_named(grid.header, name, "deaths") for name in options.deaths.split(",")]


def _deaths_columns(grid: Grid, rows: Rows, age: int, options: Options) -> list[int]:
    by = {headings.folded(name) for name in options.by or ()}
    aged = [row for row in rows.values() if kind_of(row[age])]
    roles = {}
    for column, heading in enumerate(grid.header):
        texts = {row[column] for row in aged} - {""}
        numbers = [text for text in texts if headings.is_number(text)]
        role = headings.role(heading)
        if any("%" in text for text in numbers):
            role = "rate"
        if column == age or headings.folded(heading) in by:
            continue
        if role == "deaths" and texts:
            roles[column] = role
        elif (
            numbers
            and not headings.is_calendar(heading)
            and (heading or not any(grid.header) or column > age)
        ):
            mostly = 2 * len(numbers) >= sum(len(text) > 3 or text in numbers for text in texts)
            # Left of the ages, numbers are codes unless the heading says otherwise.
            counts = role == "count" or headings.canonical(heading) in ("male", "female", "total")
            years = all(map(headings.is_year, numbers)) and 2 * len(numbers) <= len(aged)
            if mostly and headings.may_count_deaths(heading) and not years:
                roles[column] = "death"
            elif mostly and (counts or (not years and (column > age or len(grid.header) == 2))):
                roles[column] = role or "unnamed"
    # Beside a count, a column such as "death_county" is a label if the rows repeat without it.
    labels = [c for c in range(len(grid.header)) if roles.get(c, "unnamed") == "unnamed"]
    repeat = len({tuple(row[c] for c in labels) for row in aged}) < len(aged)
    for wanted in ("deaths", *(("count", "death") if repeat else ("death", "count")), "unnamed"):
        found = [column for column, role in roles.items() if role == wanted]
        if len(found) == 1 or (found and all(grid.header[column] for column in found)):
            return found
    rates = [grid.header[column] for column, role in roles.items() if role == "rate"]
    cause = f"{rates[0]!r} holds {_SCALED}, not counts. " if rates else ""
    choices = {"a column counts deaths": {"deaths": "COLUMN"}, EACH_A_DEATH: {"rows": "children"}}
    raise Doubt(
        f"No column of deaths was found. {cause}The file needs the number of deaths in each age "
        f"group, under a heading; name it with {option('deaths')}.",
        {} if rates else choices,
    )


def _radix(grid: Grid, rows: Rows, options: Options) -> list[str]:
    """Check where the survivors start, if some column falls by another."""
    firsts = list(rows.values())[:2]
    digits = [[re.sub(r"[,' ]|\.(?=\d{3}$)", "", text) for text in row] for row in firsts]
    values = [pd.to_numeric(pd.Series(row), errors="coerce") for row in digits]
    for column, heading in enumerate(grid.header):
        start, then = values[0][column], values[-1][column]
        falls = then < start and (abs(start - then - values[0]) <= 1).any()
        if falls and (doubts := doubts_of_radix(heading, start, options)):
            return doubts
    return []


def _label(row: list[str], age: int, units: list[int]) -> str:
    if not row[age]:
        said = (
            text
            for text in row
            if text and (headings.canonical(text) == "total" or headings.role(text) == "births")
        )
        return next(said, "")
    if units and kind_of(row[age]) in ("unitless", "date"):
        return f"{row[age]} {row[units[0]]}"
    return row[age]


def _holds_units(rows: Rows, column: int) -> bool:
    texts = {row[column] for row in rows.values()} - {""}
    return bool(texts) and all(text.isalpha() and headings.unit_in(text) for text in texts)


def _population_columns(
    grid: Grid, deaths: list[int], births: list[int]
) -> dict[int, tuple[Label, str]]:
    """For each column of counts, the label it adds to the population, and its measure."""
    if len(deaths) == 1:
        own = headings.canonical(headings.without_measure(grid.header[deaths[0]]))
        matching = [
            c for c in births if headings.canonical(headings.without_measure(grid.header[c])) == own
        ]
        births = matching or headings.live_births(grid.header, births)
        return {deaths[0]: ((), "deaths")} | dict.fromkeys(births, ((), "births"))
    names = {c: headings.without_measure(grid.header[c]) or "Total" for c in [*deaths, *births]}
    spelling = {headings.canonical(names[column]): names[column] for column in deaths}
    if len(spelling) < len(deaths):
        raise TableError(
            "Two columns of deaths have the same heading. Tell them apart, or name one with "
            f"{option('deaths')}."
        )
    return {
        column: ((spelling[key],), "deaths" if column in deaths else "births")
        for column, name in names.items()
        if (key := headings.canonical(name)) in spelling
    }
