"""What both kinds of life table share: their strata, and the columns that follow from counts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._inputs import MEASURES, stratum_codes, unit_of
from infantcore._inputs.arguments import warn

# Wide enough for a table that was saved in single precision or by a spreadsheet.
_SAVED = 1e-5


def probability(table: pd.DataFrame, exposure: ArrayLike | None = None) -> pd.Series:
    """Return the probability of dying in each interval, NaN where nobody was observed."""
    rate = table["deaths"] / (table["exposure"] if exposure is None else exposure)
    constant_hazard = -np.expm1(-rate * table["width"])
    if "at_risk" not in table:
        return constant_hazard
    return (table["deaths"] / table["at_risk"]).clip(upper=1).where(_closed(table), constant_hazard)


def is_regrouped(table: pd.DataFrame, tolerance: float = 1e-12) -> np.ndarray:
    """Tell which rows have a ``probability`` that only finer intervals could have given."""
    if not {"probability", "exposure"} <= set(table):
        return np.zeros(len(table), dtype=bool)
    given, rate = _loose(table, "probability"), _loose(table, "rate")
    rate = rate.fillna(table["deaths"] / table["exposure"])
    plain = _near(given, -np.expm1(-rate * table["width"]), tolerance)
    if "at_risk" in table:
        plain |= _closed(table) | _near(given, table["deaths"] / table["at_risk"], tolerance)
    return (~plain & (given > 0)).to_numpy()


def regrouping_gap(table: pd.DataFrame) -> np.ndarray:
    """Return what to add to the exposure for a constant hazard to give each row's probability.

    In this form a regrouped table's probabilities can be pooled like its counts. They hold only
    for the counts that they came with, which ``rate`` bears witness to.
    """
    regrouped = is_regrouped(table)
    if not regrouped.any():
        return np.zeros(len(table))
    given, deaths, exposure = _loose(table, "probability"), table["deaths"], table["exposure"]
    holds = _near(_loose(table, "rate"), deaths / exposure, _SAVED) & (given <= 1)
    if (stale := is_regrouped(table, _SAVED) & ~holds.to_numpy()).any():
        warn(
            f"Row {table.index[stale.argmax()]}: 'probability' is worked out again, for a constant "
            "hazard, as no 'rate' shows that it belongs to these deaths and this exposure. Edit "
            "counts before regrouping them, or drop 'probability'."
        )
    with np.errstate(divide="ignore"):
        needed = deaths * table["width"] / -np.log1p(-given.where(holds))
    return np.where(regrouped & holds, needed - exposure, 0.0)


def finished(table: pd.DataFrame, strata: Sequence[str], attrs: dict) -> pd.DataFrame:
    """Add rate and survival to a sorted table that has probabilities, and order its columns."""
    codes = stratum_codes(table, strata)
    at_end = (1 - table["probability"].fillna(0)).groupby(codes).cumprod()
    table = table.assign(
        rate=table["deaths"] / table["exposure"],
        survival=at_end.groupby(codes).shift(fill_value=1.0),
    )
    table = table[[*strata, *(name for name in MEASURES if name in table)]].reset_index(drop=True)
    table.attrs = dict(attrs)
    return table


def with_unit(table: pd.DataFrame, source: pd.DataFrame) -> pd.DataFrame:
    """Keep the ``age_unit`` of ``source``, without which the ages would pass for days."""
    if unit_of(source) != "days" and "age_unit" not in table:
        table.insert(list(table).index("age"), "age_unit", source["age_unit"].iloc[0])
    return table


def _closed(table: pd.DataFrame) -> pd.Series:
    """Tell in which rows all at risk are known to be followed to death or to the end."""
    if "censored" not in table:
        return pd.Series(False, table.index)
    return (table["censored"] == 0) & (table.get("entries", 0) == 0)


def _loose(table: pd.DataFrame, name: str) -> pd.Series:
    if name not in table:
        return pd.Series(np.nan, table.index)
    return pd.to_numeric(table[name], errors="coerce").astype(float)


def _near(one: pd.Series, other: pd.Series, tolerance: float) -> pd.Series:
    return abs(one - other) <= tolerance * other
