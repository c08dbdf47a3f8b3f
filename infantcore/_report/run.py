"""Read a file or take a table, and analyse all its populations."""

import os
from itertools import compress
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from infantcore._core.comparison.compare import compare
from infantcore._core.comparison.differences import Comparison, Side
from infantcore._core.comparison.limits import Interval
from infantcore._files import HMDFile, Options, caught_warnings, option
from infantcore._files.births import given_births
from infantcore._files.read_table import read_table
from infantcore._files.sources import hmd
from infantcore._inputs import MEASURES, stratum_codes, stratum_columns
from infantcore._inputs.births import births_of
from infantcore._report import survey
from infantcore._report.calendar_years import add_adjusted, from_series
from infantcore._report.findings import LEVEL, Analysis, Findings
from infantcore._report.labels import references
from infantcore._report.population import analyze_ages, analyze_triangles
from infantcore._report.quality import doubts
from infantcore._report.rules import add_first_row, add_rules
from infantcore.errors import TableError

_FROM_LATER_DEATHS = (
    "Under-five mortality divides the deaths at ages one to four by the same births, so it "
    "assumes as many births in the four years before."
)


def read(path: Path, births: Any, cohort: int | None = None, **options: Any) -> pd.DataFrame:
    """Return the table of :func:`read_table` or, for an HMD file, of :func:`read_hmd`."""
    with caught_warnings():  # the table's attrs hold those that concern a report
        try:
            table = read_table(path, births, **options)
        except HMDFile:
            if flags := [option(name) for name in options if name != "encoding"]:
                raise TableError(
                    f"An HMD file has a fixed form. Leave out {', '.join(flags)}."
                ) from None
            return hmd.read_hmd(path, births, cohort=cohort, **options)
    if cohort is not None:
        raise TableError(
            f"{option('cohort')} is for files of the Human Mortality Database. Leave it out."
        )
    if "birth_history_by" in table.attrs:
        survey.add_rates(table, path, options)
    return table


def has_triangles(table: pd.DataFrame) -> bool:
    return "upper" in table and "age" not in table


def analyze(
    table: pd.DataFrame, name: str, against: object = None, previous_births: Any = None
) -> Analysis:
    """Return the findings for each population of a table, and for those its reader left out."""
    attrs, table = table.attrs, table.copy(deep=False)
    table.attrs = {}  # pandas copies them at every step
    triangles = has_triangles(table)
    strata = hmd.KEYS if triangles else stratum_columns(table)
    strata = [column for column in strata if column != "age_unit"]
    codes = stratum_codes(table, strata)
    order = np.argsort(codes, kind="stable") if triangles else np.lexsort([table["age"], codes])
    table, starts = table.iloc[order], np.flatnonzero(np.diff(codes[order], prepend=-1))
    firsts = table.iloc[starts][strata]
    labels = list(zip(*(firsts[column].tolist() for column in strata), strict=True)) or [()]
    records = dict(attrs.get("populations", {}))
    own = [records.pop(label, {}) for label in labels]
    populations = [_as_read(strata, *pair) for pair in zip(labels, own, strict=True)]
    sound = {found: rec for found, rec in zip(populations, own, strict=True) if not found.error}

    if triangles:
        cells = table.iloc[starts].reindex(columns=["lower", "upper", "births"]).to_numpy(float)
        for found, row in zip(populations, cells.tolist(), strict=True):
            if found in sound:
                analyze_triangles(found, *row)
    else:
        columns = pd.Index([column for column in table if column in MEASURES])
        blocks = np.split(table[columns].to_numpy(float, na_value=np.nan), starts[1:])
        for found, rows in zip(populations, blocks, strict=True):
            found.life_table = pd.DataFrame(rows, columns=columns) if found in sound else None
        analyze_ages(list(sound), {found: sound[found].get("sample_deaths") for found in sound})
    for found, record in sound.items():
        if (later := record.get("deaths_1_to_4")) is not None:
            _add_under_five(found, later)
    add_rules(list(sound))
    for found in sound:
        add_first_row(found)
        found.warnings += doubts(found)
    given = None
    if previous_births is not None:
        if triangles:
            raise TableError(f"An HMD file holds cohorts. Leave out {option('previous_births')}.")
        # A run of years lacks only the births before its first.
        known = from_series(populations)
        lacking = [found not in known for found in populations]
        rows = table[np.array(lacking)[codes[order]]]
        earlier = births_for(firsts[lacking], rows, previous_births, "previous_births")
        pairs = zip(compress(populations, lacking), earlier, strict=True)
        given = {found: births for found, births in pairs if births > 0}
    add_adjusted(populations, given)

    populations += [
        _as_read(strata, label, record) for label, record in records.items() if record.get("error")
    ]
    if against is not None and triangles:
        raise TableError(f"{option('compare')} needs ages within infancy, which HMD files lack.")
    if against is not None:
        _add_comparisons(populations, against)
    how, warnings = (list(attrs.get(key, [])) for key in ("how", "warnings"))
    return Analysis(name, how, warnings, populations, triangles)


def births_for(labels: pd.DataFrame, table: pd.DataFrame, births: Any, name: str) -> np.ndarray:
    """Return the births for each row of ``labels``, from a file or as :func:`life_table` would."""
    strata = list(labels)
    if isinstance(births, Real) and len(labels) > 1:
        raise TableError(f"{option(name)} is needed for {len(labels):,} populations. Label them.")
    try:
        if not isinstance(births, str | os.PathLike):
            return births_of(labels, strata, births, table)
        texts = [tuple(map(str, row)) for row in labels.astype(object).to_numpy()]
        found = given_births(Options(births=births), strata, texts)[0]
    except TableError as error:
        raise TableError(f"In {option(name)}: {error}") from None
    return np.array([found.get(label, np.nan) for label in texts])


def _as_read(strata: list[str], label: tuple, record: dict[str, Any]) -> Findings:
    values = [value.item() if isinstance(value, np.generic) else value for value in label]
    return Findings(
        dict(zip(map(str, strata), values, strict=False)),
        warnings=list(record.get("warnings", [])),
        error=record.get("error"),
        survey=record.get("survey"),
    )


def _add_under_five(found: Findings, later_deaths: float) -> None:
    if found.births and "q0" in found.mortality:
        q5 = found.mortality["q0"].estimate + later_deaths / found.births
        if q5 < 1:
            found.q5 = q5
            found.notes.append(_FROM_LATER_DEATHS)


def _add_comparisons(populations: list[Findings], label: object) -> None:
    if len(populations) < 2:
        raise TableError(f"There is one population, so {option('compare')} has none to compare.")
    pairs = references(populations, label)
    for found, base in pairs.items():
        with found.attempt("comparison"):
            if base is None:
                raise ValueError(f"No population is like it but for {label!r}.")
            found.against = base, _compared(base, found)
    if not any(found.against for found in pairs):
        reason = next((found.left_out["comparison"] for found in pairs), "All have that label.")
        raise TableError(f"No population can be compared with {label!r}. {reason}")


def _compared(base: Findings, found: Findings) -> Comparison:
    sides = []
    for one in base, found:
        if one.cohort is None or "q0" not in one.mortality:
            raise ValueError("Both populations need births, and deaths by age for the first year.")
        sides.append(Side(one.cohort, one.a0_days or Interval(np.nan, np.nan, np.nan)))
    if np.array_equal(sides[0].cohort.edges, sides[1].cohort.edges):
        return Comparison(sides[0], sides[1], LEVEL)
    return compare(base.sample, found.sample, LEVEL)
