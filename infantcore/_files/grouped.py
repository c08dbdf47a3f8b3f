"""The general reader of deaths by age group."""

from collections import defaultdict
from dataclasses import replace
from math import isnan

import numpy as np
import pandas as pd

from infantcore._files import (
    EACH_A_DEATH,
    Doubt,
    Label,
    Options,
    bare_ages,
    headings,
    limits,
    listed,
    option,
)
from infantcore._files.age_sequence import Axis, read_axis
from infantcore._files.ages import age_of
from infantcore._files.assembly import assemble, kept_columns
from infantcore._files.cohorts import Cohort, Cohorts, shown
from infantcore._files.find_table import Grid, find_grid
from infantcore._files.layouts import across, down
from infantcore._files.layouts.cells import Cell, Cells
from infantcore._files.numbers import Reading, readings
from infantcore._files.populations import mismatches, parts_of_totals, pooled_by, unlabelled_totals
from infantcore._files.profile import PLAIN, Profile
from infantcore._files.reconcile import Group, reconcile
from infantcore._files.sheet import Sheet
from infantcore._inputs import YEAR
from infantcore.errors import TableError

_NEGATIVE_CODE = r"[-\u2212](?:99|[1-9][\d,]{2,})(?:\.0+)?"
_SUPPRESSED = (
    "A count under {} that the publisher suppressed can be worked out from the file's totals, and "
    "is shown below. The publisher's terms forbid publishing it, or any rate based on it."
)


def read(sheet: Sheet, options: Options) -> pd.DataFrame:
    return read_grid(find_grid(sheet, options.age, options.age_unit), sheet, options)


def read_grid(grid: Grid, sheet: Sheet, options: Options, profile: Profile = PLAIN) -> pd.DataFrame:
    """Read a grid, working out what each of its columns holds."""
    options.refuse("a table of counts", "pool_heaping")
    if grid.age_column is None:
        found = across.cells_of(grid, options)
    else:
        found = down.cells_of(grid, grid.age_column, options)
    return read_cells(found, sheet, options, profile, [*sheet.how, *grid.how], grid.title)


def read_cells(
    found: Cells, sheet: Sheet, options: Options, profile: Profile, how: list[str], title: str = ""
) -> pd.DataFrame:
    """Read counts that have each been given a population and an age label."""
    if options.by is None:
        limits.check_populations(len({cell.population for cell in found.cells}), found.strata)
    cells = found.cells
    lines = {cell.label: cell.line for cell in reversed(cells) if cell.measure == "deaths"}
    if not lines:
        raise TableError("No counts of deaths were found: the rows hold births or rates.")
    axis = read_axis(dict(reversed(lines.items())), found.age_heading, options.age_unit)
    texts = pd.Series([cell.text for cell in cells], [cell.line for cell in cells], dtype=object)
    codes = texts.str.fullmatch(_NEGATIVE_CODE)
    if codes.any():
        said = f"Negative codes are read as suppressed counts: {listed(texts[codes].unique(), 3)}."
        how, texts = [*how, said], texts.mask(codes, "x")
    candidates = readings(texts, sheet.decimal(options.decimal))
    reading, cohorts, settled = _best(candidates, cells, axis)
    if options.age_unit and not headings.unit_in(found.age_heading):
        _refuse_whole_lives(cells, reading)

    how = [*how, *found.how, *axis.how, reading.sentence + settled]
    if older := [label for label, age in axis.ages.items() if age.kind == "older"]:
        how.append(f"Ages of one year and over are set aside: {listed(older, 1)}.")
    if agreed := sum(one.agreed for one in cohorts.values() if isinstance(one, Cohort)):
        how.append(f"Totals and subtotals that match their parts, and are not added: {agreed:,}.")
    warnings = axis.warnings + found.warnings
    warnings += _doubts_of_rates(found, reading, cohorts, title, options)
    recovered = [n for one in cohorts.values() if isinstance(one, Cohort) for n in one.recovered]
    if any(0 < count < profile.suppressed_below for count in recovered):
        warnings.insert(0, _SUPPRESSED.format(profile.suppressed_below))
    if options.by is not None:
        cohorts = _pooled(cohorts, found, reading, axis, options.by, how, warnings)
        found = replace(
            found, strata=[found.strata[i] for i in kept_columns(found.strata, options.by)]
        )
    else:
        warnings += mismatches(cohorts)[:5]
    failed = sum(isinstance(cohort, str) for cohort in cohorts.values())
    if (
        not found.called_deaths
        and options.deaths is None
        and len(cohorts) > failed > len(cohorts) / 2
    ):
        raise Doubt(
            f"No heading says 'deaths', and {failed:,} of {len(cohorts):,} populations fail.",
            {"a column counts deaths": {"deaths": "COLUMN"}, EACH_A_DEATH: {"rows": "children"}},
        )
    return assemble(cohorts, found.strata, options, profile, how, warnings)


def _refuse_whole_lives(cells: list[Cell], reading: Reading) -> None:
    bare = [
        (age.start, count)
        for cell, count in zip(cells, reading.values, strict=True)
        if cell.measure == "deaths" and (age := age_of(cell.label)) and age.kind == "unitless"
    ]
    ages = pd.DataFrame(bare, columns=["age", "deaths"], dtype=float)
    if 80 <= ages["age"].max() <= 130:
        bare_ages.refuse_whole_lives(ages["age"], "The ages", ages["deaths"])


def _pooled(
    cohorts: Cohorts,
    found: Cells,
    reading: Reading,
    axis: Axis,
    by: tuple[str, ...],
    how: list[str],
    warnings: list[str],
) -> Cohorts:
    """Pool to the columns in ``by``. Parts too sparse to be read alone are added row by row."""
    kept = kept_columns(found.strata, by)
    others = [name for index, name in enumerate(found.strata) if index not in kept]
    if not others:
        warnings += mismatches(cohorts)[:5]
        return {tuple(label[i] for i in kept): one for label, one in cohorts.items()}
    how.append(f"The populations are pooled over {listed(others, 10)}.")
    pooled = pooled_by(cohorts, found.strata, kept)
    warnings += mismatches(cohorts, kept)[:5] + unlabelled_totals(cohorts, kept)[:5]
    limits.check_populations(len(pooled), by)
    totals, sums = parts_of_totals(list(cohorts)), dict[tuple[Label, str], Cell]()
    values: dict[tuple[Label, str], float] = defaultdict(float)
    for cell, value, dash in zip(found.cells, reading.values, reading.dash, strict=True):
        label = tuple(cell.population[i] for i in kept)
        if (
            cell.measure == "deaths"
            and isinstance(pooled[label], str)
            and cell.population not in totals
        ):
            sums.setdefault((label, cell.label), cell._replace(population=label))
            values[label, cell.label] += np.nan if dash or value < 0 else value
    keys = [(cell.population, cell.label) for cell in found.cells if cell.measure == "deaths"]
    if sums and len(set(keys)) == len(keys):
        summed = replace(
            reading, values=np.array(list(values.values())), dash=np.zeros(len(sums), bool)
        )
        born = pooled_by(_births_alone(found.cells, reading), found.strata, kept)
        for label, one in _cohorts(list(sums.values()), summed, axis).items():
            if isinstance(one, Cohort) and not one.disagreed:
                one.warnings.append("Where a pooled population has no row for an age, none died.")
                if isinstance(whole := born[label], Cohort):
                    one.births = whole.births
                    one.warnings += whole.warnings
                pooled[label] = one
    return pooled


def _births_alone(cells: list[Cell], reading: Reading) -> Cohorts:
    """Return each population with its births, whether or not its deaths can be read."""
    given: dict[Label, set[float]] = {cell.population: set() for cell in cells}
    for cell, value in zip(cells, reading.values.tolist(), strict=True):
        if cell.measure == "births" and not isnan(value):
            given[cell.population].add(value)
    return {
        label: Cohort([0.0, YEAR], [0.0], min(births) if len(births) == 1 else None)
        for label, births in given.items()
    }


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
    _add_proven_zeros(deaths)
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


def _add_proven_zeros(deaths: dict[Label, list[tuple[Cell, float, bool]]]) -> None:
    """Where the parts that have a count at some age make up their total, the others had none."""
    for total, parts in parts_of_totals(list(deaths)).items():
        known = {p: {cell.label: n for cell, n, _ in deaths[p] if not isnan(n)} for p in parts}
        for cell, count, _ in deaths[total]:
            lacking = [part for part in parts if cell.label not in known[part]]
            if lacking and sum(one.get(cell.label, 0) for one in known.values()) == count:
                for part in lacking:
                    rest = [one for one in deaths[part] if one[0].label != cell.label]
                    deaths[part] = [*rest, (cell, 0.0, False)]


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
    return Group(age.kind, age.start, age.end, deaths, cell.label, cell.line)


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
    rated = {label: text for label in cohorts for text in label if headings.states_rate(text)}
    if rated and len(rated) == len(cohorts) and not found.called_deaths:
        raise TableError(
            f"The rows are labelled {min(rated.values())!r}, so they hold rates. Counts are "
            f"needed. If these are counts, name their column with {option('deaths')}, or give it "
            "'all'."
        )
    if rated:
        return [f"Some rows are labelled {min(rated.values())!r}. Check that they hold counts."]
    if hundreds and (fractional or not found.called_deaths or len(sums) > 1):
        return ["The deaths add up to 100. Check that they are counts, not percentages."]
    if fractional and titled_rates:
        return [
            "The deaths have decimals and the title speaks of rates. Check that they are counts."
        ]
    labels = " ".join({cell.label for cell in found.cells})
    unchecked = titled_rates and all(one.births is None for one in readable)
    if not found.called_deaths and (unchecked or headings.mentions_mortality(labels)):
        return [
            "No heading calls the values deaths, and the file speaks of rates or mortality. Check "
            "that they are counts."
        ]
    return []
