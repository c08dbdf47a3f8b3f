"""The report as Python sees it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from infantcore._core.life_tables.from_counts import life_table
from infantcore._core.results.notes import source_note
from infantcore._files import option
from infantcore._inputs import (
    checked,
    doubt_days,
    is_in_weeks,
    require_columns,
    stratum_codes,
    stratum_columns,
    unit_of,
)
from infantcore._report import run, terminal
from infantcore._report.as_json import to_json
from infantcore._report.as_table import summary
from infantcore._report.findings import Analysis
from infantcore.errors import TableError


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """What :func:`analyze` found. It displays in a notebook, and prints as the command does."""

    _analysis: Analysis

    def summary(self) -> pd.DataFrame:
        """Return a row for each population, with its labels.

        ``q0``, ``neonatal``, ``postneonatal``, ``a0_days``, ``endogenous``, ``exogenous`` and
        ``q0_adjusted`` each have 95% limits, such as ``q0_lower`` and ``q0_upper``. Probabilities
        are per birth. ``m0``, ``q0``, ``a0`` and ``L0`` are the first row of a full life table, in
        years and for one birth. With ``compare``, the ``_difference`` and ``_ratio`` of the first
        four follow, with limits. The last columns are ``warnings`` and ``error``. A birth
        history's rates for the last five years, such as ``survey_infant``, come first.
        """
        return summary(self._analysis)

    def to_json(self) -> str:
        """Return everything, the life tables and the laws too, as ``--json`` prints it."""
        return to_json(self._analysis)

    def to_html(self) -> str:
        """Return the web page that ``--html`` writes."""
        from infantcore._report.page import to_html

        return to_html(self._analysis)

    def __repr__(self) -> str:
        analysis = self._analysis
        account = terminal.reading(analysis.name, analysis.how, analysis.warnings)
        return f"{account}\n{terminal.summary(analysis)}"

    def _repr_html_(self) -> str:
        from infantcore._report.page import for_notebook

        return for_notebook(self._analysis)


def analyze(
    table: pd.DataFrame | str | os.PathLike[str],
    births: Any = None,
    *,
    compare: object = None,
    previous_births: Any = None,
    **options: Any,
) -> Report:
    """Apply the book's methods to every population in a table or a file.

    A method that a population's data cannot support is left out, with the reason.

    Parameters
    ----------
    table
        A table with ``age``, ``width`` and ``deaths``, in days, or the path of any file that
        :func:`read_table` or :func:`read_hmd` reads. Ages up to five years give ``q5``.
    births
        The live births, if they are not in the table or the file: a number, or a file with those of
        each population. With a table, also whatever :func:`life_table` takes.
    compare
        The label of a population to set the others against, as :func:`compare` does. One label of
        several, such as a year, sets each against the population that differs from it only in that.
    previous_births
        The births of the year before, like ``births``, for ``q0_adjusted``. A table of consecutive
        years supplies its own.
    **options
        For a file, the options of :func:`read_table`, or the ``cohort`` of :func:`read_hmd`.

    Examples
    --------
    >>> table = pd.DataFrame({"age": [0, 7, 28], "width": [7, 21, 337], "deaths": [300, 60, 140]})
    >>> row = ic.analyze(table, births=50_000).summary().iloc[0]
    >>> print(row["q0"], round(row["q0_lower"], 4), round(row["q0_upper"], 4))
    0.01 0.0091 0.0109
    """
    if isinstance(table, str | os.PathLike):
        labelled = isinstance(births, Mapping | pd.Series | pd.DataFrame)
        name, counts = (
            Path(table).name,
            run.read(Path(table), None if labelled else births, **options),
        )
        counts = _prepared(counts, births) if labelled else counts
    elif options:
        raise TableError(f"{option(next(iter(options)))} is for reading a file. Leave it out.")
    else:
        name, counts = "the table", _prepared(table, births)
    return Report(run.analyze(counts, name, compare, previous_births))


def _prepared(table: pd.DataFrame, births: Any) -> pd.DataFrame:
    """Check a table and give it its births. A faulty population is noted, as a reader would."""
    if isinstance(table, pd.DataFrame) and run.has_triangles(table):
        if births is not None:
            raise TableError("Give the births to read_hmd, which matches them to the cohorts.")
        return table
    if isinstance(table, pd.DataFrame) and {"interview", "death_age"} <= set(table):
        raise TableError("This is a birth history. Give it to survey_rates, or analyze its file.")
    require_columns(table, ["age", "width", "deaths"])
    if is_in_weeks(table) or unit_of(table) != "days":
        raise TableError("The report needs ages in days since birth, not the table's 'age_unit'.")
    attrs, own = (
        table.attrs,
        births is None and "births" in table and is_numeric_dtype(table["births"]),
    )
    strata = stratum_columns(table.drop(columns=["births"] * own))
    strata, codes = [name for name in strata if name != "age_unit"], stratum_codes(table, strata)
    if isinstance(births, str | os.PathLike):
        labels = table[strata].iloc[np.unique(codes, return_index=True)[1]]
        births = labels.assign(births=run.births_for(labels, table, births, "births")).dropna()
    errors: dict[tuple, dict[str, str]] = {}

    def sound(first: int, end: int) -> list[pd.DataFrame]:
        rows = table[(first <= codes) & (codes < end)]
        try:
            if births is not None or own:
                return [life_table(rows, births)]
            known = [name for name in ("exposure", "at_risk") if name in rows]
            return [checked(rows, ["age", "width", "deaths", *known])]
        except TableError as error:
            if rows.empty or isinstance(births, Real):
                raise
            if end - first > 1:
                return sound(first, (first + end) // 2) + sound((first + end) // 2, end)
            errors[tuple(rows[name].iloc[0] for name in strata)] = {"error": str(error)}
            return []

    if not (parts := sound(0, codes.max(initial=0) + 1)):
        raise TableError(next(iter(errors.values()))["error"])
    table = pd.concat([part.drop(columns=["births"] * own, errors="ignore") for part in parts])
    if "age_unit" not in table:
        doubt_days((table["age"] + table["width"]).max())
    table.attrs = attrs | {"populations": {**attrs.get("populations", {}), **errors}}
    table.attrs["warnings"] = [*source_note(table), *attrs.get("warnings", [])]
    if errors:
        table.attrs["warnings"].append(f"Populations that could not be analysed: {len(errors):,}.")
    return table
