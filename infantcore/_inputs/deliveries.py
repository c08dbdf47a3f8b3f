"""Read and check delivery records."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from infantcore._inputs import holds_times, numbers, refuse_rows, require_columns
from infantcore._inputs.arguments import Unit
from infantcore._types import Floats
from infantcore.errors import TableError

COLUMNS = ("date", "gestation", "outcome", "age_at_death")
_OUTCOMES = ("live birth", "fetal death")

# Anything longer is a code for "unknown" or a count of days.
_LONGEST_GESTATION = 52


class Deliveries(NamedTuple):
    """Checked columns. An unknown gestation and a survivor's age at death are NaN."""

    day: np.ndarray
    gestation: Floats
    live: np.ndarray
    age_at_death: Floats


def read(table: pd.DataFrame) -> Deliveries:
    require_columns(table, COLUMNS)
    gestation = _completed(table, "gestation", "weeks")
    age_at_death = _completed(table, "age_at_death", "days")
    refuse_rows(
        table,
        gestation > _LONGEST_GESTATION,
        f"'gestation' is over {_LONGEST_GESTATION}",
        "Give completed weeks, and replace a code for unknown, such as 99, with a missing value.",
    )
    live, stillborn = (table["outcome"].isin([name]).to_numpy(dtype=bool) for name in _OUTCOMES)
    refuse_rows(
        table, ~(live | stillborn), "'outcome' is not known", "Use 'live birth' or 'fetal death'."
    )
    refuse_rows(
        table,
        stillborn & ~np.isnan(age_at_death),
        "a fetal death has an 'age_at_death'",
        "Leave it missing, or correct 'outcome'.",
    )
    return Deliveries(_days(table), gestation, live, age_at_death)


def calendar_year(days: np.ndarray) -> np.ndarray:
    """Return each date's year, converting each day in the span only once."""
    if not len(days):
        return np.zeros(0, dtype=np.int32)
    serial = days.view(np.int64)
    span = np.arange(serial.min(), serial.max() + 1).astype("datetime64[D]")
    return (span.astype("datetime64[Y]").astype(np.int32) + 1970)[serial - serial.min()]


def _completed(table: pd.DataFrame, name: str, unit: Unit) -> Floats:
    """Return a column of completed weeks or days, which may have gaps. Timedeltas round down."""
    known = table[name].notna().to_numpy()
    values = np.full(len(table), np.nan)
    if known.any():
        rows = table[[name]] if known.all() else table.loc[known, [name]]
        values[known] = numbers(rows, name, unit=unit)
        if holds_times(rows[name]):
            return np.floor(values)
    refuse_rows(table, values > np.floor(values), f"{name!r} is not whole", "Round it down.")
    return values


def _days(table: pd.DataFrame) -> np.ndarray:
    dates = table["date"]
    refuse_rows(table, dates.isna().to_numpy(), "'date' is missing", "Fill it in or drop it.")
    if dates.dtype.kind != "M":
        codes, labels = pd.factorize(dates)
        # As text, a bare year or month cannot pass for its first day, nor a number for 1970.
        text = pd.Series(labels.astype(str)).str[:10]
        dates = pd.to_datetime(text, format="%Y-%m-%d", errors="coerce").iloc[codes]
        advice = "Write it as 2009-12-31, or convert the column with pandas.to_datetime."
        refuse_rows(table, dates.isna().to_numpy(), "'date' is not a date", advice)
    return dates.dt.tz_localize(None).to_numpy().astype("datetime64[D]")


def other_columns(table: pd.DataFrame, reserved: tuple[str, ...]) -> list[str]:
    """Return the caller's own columns, none of which may take a reserved name."""
    if clash := [name for name in reserved if name in table]:
        raise TableError(f"The episodes get their own column {clash[0]!r}. Rename or drop yours.")
    names = [name for name in table if name not in COLUMNS]
    require_columns(table, names)
    return names
