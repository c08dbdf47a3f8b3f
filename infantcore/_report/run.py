"""Read a file, and analyse its populations one by one."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from infantcore._files import HMDFile, caught_warnings
from infantcore._files.read_table import read_table
from infantcore._files.sources import hmd
from infantcore._inputs import split, stratum_columns
from infantcore._report.findings import Findings, Report
from infantcore._report.population import analyze_ages, analyze_triangles

Progress = Callable[[list], Iterable]


def read(
    path: Path, births: float | Path | None, cohort: int | None = None, **options: Any
) -> pd.DataFrame:
    """Return the table of :func:`read_table` or, for an HMD file, of :func:`read_hmd`."""
    with caught_warnings():  # the table's attrs hold those that concern a report
        try:
            table = read_table(path, births, **options)
        except HMDFile:
            if flags := [f"--{name.replace('_', '-')}" for name in options if name != "encoding"]:
                raise ValueError(
                    f"An HMD file has a fixed form. Leave out {', '.join(flags)}."
                ) from None
            return hmd.read_hmd(path, births, cohort=cohort, **options)
    if cohort is not None:
        raise ValueError("--cohort is for files of the Human Mortality Database. Leave it out.")
    return table


def analyze(
    table: pd.DataFrame, name: str, progress: Progress = iter, laws_up_to: float = np.inf
) -> Report:
    """Return the findings for each population of a reader's table, and for those it left out.

    The laws take most of the time, and are skipped beyond ``laws_up_to`` populations.
    """
    attrs, table = table.attrs, table.copy(deep=False)
    # pandas copies attrs at every step, which would make the time quadratic in populations.
    table.attrs = {}
    triangles = "upper" in table and "age" not in table
    strata = hmd.KEYS if triangles else stratum_columns(table)
    records = dict(attrs.get("populations", {}))
    groups, populations = list(split(table, strata)), []
    laws = len(groups) <= laws_up_to
    for key, rows in progress(groups):
        label = key if isinstance(key, tuple) else (key,)
        record = records.pop(label, {})
        found = _as_read(strata, label, record)
        if found.error is None:
            try:
                if triangles:
                    cells = rows.reindex(columns=["lower", "upper", "births"]).astype(float)
                    analyze_triangles(found, *cells.iloc[0])
                else:
                    counts = rows.drop(columns=strata)
                    analyze_ages(found, counts, record.get("sample_deaths"), laws)
            except (ValueError, ArithmeticError) as error:
                found = _as_read(strata, label, record | {"error": str(error)})
        populations.append(found)
    populations += [
        _as_read(strata, label, record) for label, record in records.items() if record.get("error")
    ]
    how, warnings = (list(attrs.get(key, [])) for key in ("how", "warnings"))
    return Report(name, how, warnings, populations, triangles)


def _as_read(strata: list[str], label: tuple, record: dict[str, Any]) -> Findings:
    values = [value.item() if isinstance(value, np.generic) else value for value in label]
    return Findings(
        dict(zip(map(str, strata), values, strict=False)),
        warnings=list(record.get("warnings", [])),
        error=record.get("error"),
    )
