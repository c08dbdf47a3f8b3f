"""The general reader of deaths by age group."""

from collections import defaultdict
from math import isnan

import numpy as np
import pandas as pd

from infantcore._files import Label, Options, headings, limits, listed, option
from infantcore._files.age_sequence import Axis, read_axis
from infantcore._files.assembly import assemble
from infantcore._files.cohorts import Cohort, Cohorts, shown
from infantcore._files.find_table import Grid, find_grid
from infantcore._files.layouts import across, down
from infantcore._files.layouts.cells import Cell, Cells
from infantcore._files.numbers import Reading, readings
from infantcore._files.populations import mismatches
from infantcore._files.reconcile import Group, reconcile
from infantcore._files.sheet import Sheet
from infantcore._inputs import YEAR
from infantcore.errors import TableError


def read(sheet: Sheet, options: Options) -> pd.DataFrame:
    return read_grid(find_grid(sheet, options.age, options.age_unit), sheet, options)


def read_grid(grid: Grid, sheet: Sheet, options: Options) -> pd.DataFrame:
    """Read a grid, which a source may have put in order first."""
    options.refuse("a table of counts", "pool_heaping")
    if grid.age_column is None:
        found = across.cells_of(grid, options)
    else:
        found = down.cells_of(grid, grid.age_column, options)
    cells = found.cells
    limits.check_populations(len({cell.population for cell in cells}), found.strata)
    lines = {cell.label: cell.line for cell in reversed(cells) if cell.measure == "deaths"}
    if not lines:
        raise TableError("No counts of deaths were found: the rows hold births or rates.")
    axis = read_axis(dict(reversed(lines.items())), found.age_heading, options.age_unit)
    texts = pd.Series([cell.text for cell in cells], [cell.line for cell in cells], dtype=object)
    candidates = readings(texts, sheet.decimal(options.decimal))
    reading, cohorts, settled = _best(candidates, cells, axis)

    how = [*sheet.how, *grid.how, *found.how, *axis.how, reading.sentence + settled]
    if older := [label for label, age in axis.ages.items() if age.kind == "older"]:
        how.append(f"Ages of one year and over are set aside: {listed(older, 1)}.")
    if agreed := sum(one.agreed for one in cohorts.values() if isinstance(one, Cohort)):
        how.append(f"Totals and subtotals that match their parts, and are not added: {agreed:,}.")
    warnings = axis.warnings + _doubts_of_rates(found, reading, cohorts, grid.title, options)
    return assemble(cohorts, found.strata, options, how, warnings)


def _best(candidates: list[Reading], cells: list[Cell], axis: Axis) -> tuple[Reading, Cohorts, str]:
    """Of two ways to read the numbers, take the one that the file's own totals bear out."""
    outcomes = [_cohorts(cells, reading, axis) for reading in candidates]
    if len(candidates) == 1:
        return candidates[0], outcomes[0], ""
    faults = [_faults(cohorts) for cohorts in outcomes]
    best = int(np.argmin(faults))
    if faults[0] != faults[1]:
        return candidates[best], outcomes[best], " Only that reading fits the totals and births."
    one, other = (reading.values for reading in candidates)
    at = int(np.argmax(np.nan_to_num(one) != np.nan_to_num(other)))
    raise TableError(
        f"{cells[at].text!r} on line {cells[at].line} could be {one[at]:g} or {other[at]:g}, and "
        f"no total in the file tells which. Give the decimal mark with {option('decimal')}: "
        f"{candidates[0].decimal!r} for the first, {candidates[1].decimal!r} for the second."
    )


def _faults(cohorts: Cohorts) -> int:
    def count(cohort: Cohort | str) -> int:
        if isinstance(cohort, str):
            return 1
        born = cohort.births
        return cohort.disagreed + (born is not None and (born % 1 > 0 or sum(cohort.deaths) > born))

    return sum(map(count, cohorts.values())) + len(mismatches(cohorts))


def _cohorts(cells: list[Cell], reading: Reading, axis: Axis) -> Cohorts:
    deaths: dict[Label, list[tuple[Cell, float, bool]]] = defaultdict(list)
    births: dict[Label, list[tuple[Cell, float]]] = defaultdict(list)
    for cell, value, dash in zip(
        cells, reading.values.tolist(), reading.dash.tolist(), strict=True
    ):
        if cell.measure == "deaths":
            deaths[cell.population].append((cell, value, dash))
        elif not isnan(value):
            births[cell.population].append((cell, value))
    cohorts: Cohorts = {}
    last_age = axis.last_age()
    for label, counts in deaths.items():
        try:
            groups = [group for count in counts if (group := _group(*count, axis))]
            cohorts[label] = cohort = reconcile(groups, last_age)
            cohort.births = _births(births[label])
        except TableError as error:
            cohorts[label] = str(error)
    return cohorts


def _group(cell: Cell, deaths: float, dash: bool, axis: Axis) -> Group | None:
    age = axis.ages.get(cell.label)
    if age is None and isnan(deaths):
        return None
    if age is None:
        what = f"{cell.label!r} is not an age" if cell.label else "a count has no age"
        raise TableError(
            f"on line {cell.line}, {what}. Write one such as '1-6 days', 'Total' or 'Unknown', "
            "or remove the row."
        )
    if deaths < 0:
        raise TableError(f"the count {cell.text!r} on line {cell.line} is negative. Correct it.")
    if dash and age.kind in ("unknown", "older"):
        deaths = 0.0
    return Group(age.kind, age.start, min(age.end, YEAR), deaths, cell.label, cell.line)


def _births(cells: list[tuple[Cell, float]]) -> float | None:
    for cell, count in cells:
        if count != cells[0][1]:
            raise TableError(
                f"the births are {shown(cells[0][1])} on line {cells[0][0].line} but "
                f"{shown(count)} on line {cell.line}. Give one number for each population."
            )
    return cells[0][1] if cells else None


def _doubts_of_rates(
    found: Cells, reading: Reading, cohorts: Cohorts, title: str, options: Options
) -> list[str]:
    """Where no heading says "deaths", rates and percentages must not pass for counts."""
    if options.deaths is not None:
        return []
    values = reading.values[[cell.measure == "deaths" for cell in found.cells]]
    fractional = bool(np.any(values % 1 > 0))
    readable = [one for one in cohorts.values() if isinstance(one, Cohort)]
    sums = [sum(one.deaths) for one in readable]
    hundreds = bool(sums) and all(abs(total - 100) <= 0.3 for total in sums)
    titled_rates = headings.role(title) == "rate"
    if (
        not found.called_deaths
        and fractional
        and (titled_rates or not headings.mentions_deaths(title))
    ):
        raise TableError(
            "The values have decimals and no heading calls them deaths, so they may be rates or "
            "percentages. Counts are needed. If these are counts, name their column with "
            f"{option('deaths')}, or give it 'all'."
        )
    if hundreds and (fractional or not found.called_deaths or len(sums) > 1):
        return ["The deaths add up to 100. Check that they are counts, not percentages."]
    if fractional and titled_rates:
        return [
            "The deaths have decimals and the title speaks of rates. Check that they are counts."
        ]
    labels = " ".join({cell.label for cell in found.cells})
    unchecked = not found.called_deaths and all(one.births is None for one in readable)
    if unchecked and (titled_rates or headings.mentions_mortality(labels)):
        return [
            "No heading calls the values deaths, and the file speaks of rates or mortality. Check "
            "that they are counts."
        ]
    return []
