"""From each population's counts to the table that ``read_table`` returns."""

import os
from typing import Any

import pandas as pd

from infantcore._core.formulas.exposure import mid_interval_exposure
from infantcore._files import (
    Label,
    Options,
    Population,
    headings,
    listed,
    name_of,
    option,
    result,
)
from infantcore._files.births import given_births, other_labels
from infantcore._files.cohorts import Cohort, Cohorts, shown
from infantcore._files.populations import parts_of_totals, without_totals
from infantcore._files.profile import Profile
from infantcore.errors import TableError

# A place that would expect more deaths than this, and has no row, lies outside the table.
_MOST_EXPECTED = 12


def assemble(
    cohorts: Cohorts,
    strata: list[str],
    options: Options,
    profile: Profile,
    how: list[str],
    warnings: list[str],
) -> pd.DataFrame:
    parts, totals = without_totals(cohorts), parts_of_totals(list(cohorts))
    read = {label for label, cohort in cohorts.items() if isinstance(cohort, Cohort)}
    if both := [name_of(x) for x in totals if x in parts and x in read and read & {*totals[x]}]:
        warnings = [
            *warnings,
            "Totals that hold ages or deaths which their parts lack are kept beside those parts: "
            f"{listed(both, 1)}. Do not add the populations up; pool them with {option('by')}.",
        ]
    if profile.keep_cause_totals:
        parts |= _all_causes(cohorts, strata, parts)
    if profile.absent_is_zero and isinstance(options.births, str | os.PathLike) and strata:
        parts |= _without_deaths(parts, strata, options, how)
    left_out = [label for label in totals if label not in parts][: len(cohorts) - len(parts)]
    for checked, verb in (True, "are checked and"), (False, "cannot be checked, and are"):
        if names := [name_of(x) for x in left_out if (read >= {x, *totals[x]}) == checked]:
            how = [*how, f"Totals of other populations {verb} left out: {listed(names, 1)}."]
    if options.births is not None:
        births, source = given_births(options, strata, list(parts))
        how = [*(text for text in how if not text.startswith("Births are in")), *source]
        for label, cohort in parts.items():
            if isinstance(cohort, Cohort):
                cohort.births = births.get(label)
    with_births = options.births is not None or any(
        isinstance(cohort, Cohort) and cohort.births is not None for cohort in parts.values()
    )
    if with_births:
        parts = {label: _born(cohort) for label, cohort in parts.items()}
    else:
        how = [*how, f"The file gives no births; add them with {option('births')}."]
    if strata:
        many = "is 1 population" if len(parts) == 1 else f"are {len(parts):,} populations"
        how = [*how, f"There {many}, by {listed(strata, 10)}."]
    return _table(parts, headings.column_names(strata), with_births, how, warnings)


def _all_causes(cohorts: Cohorts, strata: list[str], parts: Cohorts) -> Cohorts:
    """Return the totals over causes, which alone give a population's mortality."""
    causes = [headings.is_cause(name) for name in strata]
    found: Cohorts = {}
    for label, cohort in cohorts.items():
        totals = [headings.canonical(text) == "total" for text in label]
        if label not in parts and totals == causes:
            pairs = zip(label, causes, strict=True)
            found[tuple("All causes" if is_cause else text for text, is_cause in pairs)] = cohort
    return found


def _without_deaths(parts: Cohorts, strata: list[str], options: Options, how: list[str]) -> Cohorts:
    """Return the places that have births but no row, if each could well have had no death."""
    read = {label: one for label, one in parts.items() if isinstance(one, Cohort)}
    if not read:
        return {}
    others = other_labels(options, strata, list(parts))
    births = given_births(options, strata, [*parts, *others])[0]
    risk = sum(sum(one.deaths) for one in read.values()) / (
        sum(births.get(x, 0) for x in read) or 1
    )
    if not others or any(risk * births.get(label, 0) > _MOST_EXPECTED for label in others):
        return {}
    how.append(f"{len(others):,} populations have births but no row of deaths, and so no deaths.")
    edges = next(iter(read.values())).edges
    return {label: Cohort(edges, [0.0] * (len(edges) - 1)) for label in others}


def kept_columns(strata: list[str], by: tuple[str, ...]) -> list[int]:
    kept = []
    for name in by:
        position = headings.position(strata, name)
        if position is None:
            known = listed(strata, 30) or "no column"
            raise TableError(
                f"{option('by')} names {name!r}, but the populations are told apart by {known}."
            )
        kept.append(position)
    return list(dict.fromkeys(kept))


def typed_labels(labels: list[Label]) -> list[tuple[Any, ...]]:
    """Turn a column of plain whole numbers, such as years, into integers."""
    columns: list[Any] = list(zip(*labels, strict=True))
    for index, column in enumerate(columns):
        if all(text.isdecimal() and len(text) < 10 and str(int(text)) == text for text in column):
            columns[index] = map(int, column)
    return list(zip(*columns, strict=True)) if columns else list(labels)


def _born(cohort: Cohort | str) -> Cohort | str:
    if isinstance(cohort, str):
        return cohort
    if cohort.births is None:
        return f"no births are given for it. Add them to the file, or to {option('births')}."
    if cohort.births <= 0 or sum(cohort.deaths) > cohort.births * (1 + 1e-9):
        return (
            f"its {shown(sum(cohort.deaths))} deaths cannot come from {shown(cohort.births)} "
            f"births. Check {option('births')}, and that the births are not in thousands."
        )
    return cohort


def _table(
    cohorts: Cohorts, names: list[str], with_births: bool, how: list[str], warnings: list[str]
) -> pd.DataFrame:
    populations, rows = {}, []
    for label, cohort in zip(typed_labels(list(cohorts)), cohorts.values(), strict=True):
        if isinstance(cohort, str):
            populations[label] = Population(error=cohort[0].upper() + cohort[1:])
            continue
        populations[label] = Population(cohort.warnings, deaths_1_to_4=cohort.deaths_1_to_4)
        alive = cohort.births or 0.0
        for start, end, deaths in zip(cohort.edges, cohort.edges[1:], cohort.deaths, strict=False):
            rows.append((*label, start, end - start, deaths, alive))
            alive = max(alive - deaths, 0.0)
    table = pd.DataFrame(rows, columns=[*names, "age", "width", "deaths", "at_risk"])
    if with_births:
        lived = mid_interval_exposure(table["width"], table["at_risk"], table["deaths"])
        table = table.assign(exposure=lived, censored=0.0)
    else:
        table = table.drop(columns="at_risk")
    return result(table, how, warnings + own_warnings(populations), populations)


def own_warnings(populations: dict[tuple[Any, ...], Population]) -> list[str]:
    """A lone population's warnings in full, or one sentence for those of several."""
    doubtful = [(label, found.warnings) for label, found in populations.items() if found.warnings]
    if not doubtful:
        return []
    label, warnings = doubtful[0]
    if len(populations) == 1:
        return warnings
    return [
        f"{len(doubtful):,} of {len(populations):,} populations have warnings of their own. "
        f"The first is {name_of(label)}: {warnings[0]}"
    ]
