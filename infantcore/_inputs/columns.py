"""The columns of the standard table, and how their values are read."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from infantcore._inputs.arguments import HOURS_IN, Unit, as_ages
from infantcore.errors import TableError

CORE = ("age", "width", "deaths", "exposure")
MEASURES = (*CORE, "at_risk", "censored", "entries", "exits", "rate", "probability", "survival")
_TIMES = ("age", "width", "exposure", "entry", "exit")

# Feto-infant tables carry this in a column `age_unit`, which survives saving.
WEEKS_SINCE_24 = "weeks since week 24"


def is_in_weeks(table: pd.DataFrame) -> bool:
    return "age_unit" in table and bool((table["age_unit"] == WEEKS_SINCE_24).any())


def unit_of(table: pd.DataFrame) -> Unit:
    """Return the unit to which timedeltas are converted, in this table and beside it."""
    named = str(table["age_unit"].iloc[0]) if "age_unit" in table and len(table) else "days"
    return next((unit for unit in HOURS_IN if named.lower().startswith(unit[:-1])), "days")


def require_columns(table: pd.DataFrame, names: Sequence[str]) -> None:
    if not isinstance(table, pd.DataFrame):
        raise TableError(f"Expected a pandas DataFrame, not {type(table).__name__}.")
    if missing := [name for name in names if name not in table]:
        raise TableError(
            f"The table has no column {', '.join(map(repr, missing))}; it has "
            f"{', '.join(map(repr, table.columns))}. Add or rename the column."
        )
    if repeated := [name for name in names if list(table.columns).count(name) > 1]:
        raise TableError(f"The table has two columns named {repeated[0]!r}. Keep one.")


def refuse_rows(table: pd.DataFrame, faulty: np.ndarray, problem: str, fix: str) -> None:
    """Raise an error that names the first faulty row, if there is one."""
    if faulty.any():
        more = f" (and {faulty.sum() - 1} more)" if faulty.sum() > 1 else ""
        raise TableError(f"Row {table.index[faulty.argmax()]}{more}: {problem}. {fix}")


def numbers(
    table: pd.DataFrame, name: str, signed: bool = False, unit: Unit | None = None
) -> np.ndarray:
    """Return a column as finite floats, which must not be negative unless ``signed``.

    Timedeltas are converted to ``unit``. The standard columns of time default to the table's.
    """
    column = table[name]
    if column.dtype == np.float64 and len(column):
        # Two passes clear a sound column, which matters with millions of records.
        values = column.to_numpy()
        if (values.min() > -np.inf if signed else values.min() >= 0) and values.max() < np.inf:
            return values
    refuse_rows(table, column.isna().to_numpy(), f"{name!r} is missing", "Fill it in or drop it.")
    if not holds_times(column):
        values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    elif unit or name in _TIMES:
        values = as_ages(column, unit or unit_of(table), repr(name))
    else:
        raise TableError(f"{name!r} holds dates or durations. Give plain numbers.")
    refuse_rows(table, np.isnan(values), f"{name!r} is not a number", "Convert it to one.")
    refuse_rows(table, np.isinf(values), f"{name!r} is infinite", "Give a finite value.")
    if not signed:
        refuse_rows(table, values < 0, f"{name!r} is negative", "It must be zero or more.")
    return values


def holds_times(column: pd.Series) -> bool:
    if column.dtype.kind != "O":
        return column.dtype.kind in "mM"
    values = np.asarray(column)
    times = (datetime.timedelta, datetime.date, np.timedelta64, np.datetime64, pd.Period)
    return any(issubclass(kind, times) for kind in set(map(type, values)))


def unit_of_laws(laws: Sequence[Any]) -> Unit:
    """Return the unit in which these laws or fits read timedeltas."""
    tables = [law.table for law in laws if hasattr(law, "table") and not hasattr(law, "_unit")]
    units = {getattr(law, "_unit", "days") for law in laws} | set(map(unit_of, tables))
    return next((unit for unit in HOURS_IN if unit in units - {"days"}), "days")
