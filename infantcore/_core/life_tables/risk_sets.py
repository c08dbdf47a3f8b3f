"""Follow a cohort through its counts: who is at risk, who leaves, and how long they live."""

import numpy as np
import pandas as pd

from infantcore._core.formulas.exposure import mid_interval_exposure
from infantcore._inputs import refuse_rows, stratum_codes
from infantcore._inputs.arguments import warn
from infantcore._types import Floats


def with_risk_sets(table: pd.DataFrame, strata: list[str], born: Floats | None) -> pd.DataFrame:
    """Complete ``at_risk``, ``censored`` and ``exposure`` in a sorted table without gaps.

    ``born`` has, on every row, the births of its population.
    """
    codes = stratum_codes(table, strata)
    first = np.append(True, np.diff(codes) != 0)
    last = np.roll(first, -1)
    if born is not None:
        table = table.assign(at_risk=_from_births(table, codes, first, born))
    at_risk, deaths = table["at_risk"].to_numpy(), table["deaths"].to_numpy()
    censored, entries = moves(table, last)
    remaining = at_risk + entries - deaths - censored
    rounding = _rounding(at_risk + entries, last)
    refuse_rows(
        table,
        remaining < -rounding,
        "more die or leave than are at risk",
        "Check the births, and that the counts are not cumulative.",
    )
    refuse_rows(
        table,
        ~last & (abs(remaining - np.roll(at_risk, -1)) > rounding),
        "its counts do not lead to the next row's 'at_risk'",
        "Correct them, or drop 'censored' and 'entries' to have them worked out.",
    )

    table = table.assign(at_risk=np.where(at_risk > rounding, at_risk, 0), censored=censored)
    if entries.any():
        table["entries"] = entries
    if "exposure" not in table:
        leaving = deaths - entries + left_early(censored, remaining, last)
        table["exposure"] = mid_interval_exposure(table["width"], table["at_risk"], leaving)
        refuse_rows(
            table,
            (deaths > 0) & (table["exposure"].to_numpy() == 0),
            "there are deaths but nobody is at risk at either end of the interval",
            "Add an 'exposure' column.",
        )
    return table


def moves(table: pd.DataFrame, last: np.ndarray) -> tuple[Floats, Floats]:
    """Return ``censored`` and ``entries``. Where absent, they follow from ``at_risk``."""
    at_risk, deaths = table["at_risk"].to_numpy(), table["deaths"].to_numpy()
    censored, entries = _column(table, "censored"), _column(table, "entries")
    unexplained = np.where(last, 0, at_risk + entries - deaths - censored - np.roll(at_risk, -1))
    unexplained[abs(unexplained) <= _rounding(at_risk + entries, last)] = 0
    return (
        censored if "censored" in table else np.maximum(unexplained, 0),
        entries if "entries" in table else np.maximum(-unexplained, 0),
    )


def left_early(censored: Floats, remaining: Floats, last: np.ndarray) -> Floats:
    """Return the censored, less the survivors that many tables list among them in the last row.

    ``remaining`` are those whom a row neither buries nor censors. If the last row leaves some,
    they are its survivors, and its censored left on the way like any others.
    """
    under_way = (np.roll(censored, 1) > 0) & ~np.roll(last, 1)
    nobody_left = remaining < np.minimum(0.5, 1e-3 * censored)
    survivors = last & (censored > remaining) & (nobody_left | ~under_way)
    if (survivors & (under_way | (remaining > 0.01 * censored))).any():
        warn(
            "Those censored in the last age group are taken to have lived through it, but some "
            "may have left earlier. Count only those who did in its 'censored', not the survivors."
        )
    return np.where(survivors, 0.0, censored)


def _from_births(table: pd.DataFrame, codes: np.ndarray, first: np.ndarray, born: Floats) -> Floats:
    refuse_rows(
        table,
        first & (table["age"].to_numpy() > 0),
        "the table starts after birth, so births do not give the number at risk",
        "Add the earlier ages, or give an 'at_risk' column instead.",
    )
    if "at_risk" in table:
        differs = first & ~np.isclose(table["at_risk"], born, rtol=1e-9)
        refuse_rows(table, differs, "'at_risk' is not the number of births", "Give only one.")
        return table["at_risk"].to_numpy()
    loss = _column(table, "deaths") + _column(table, "censored") - _column(table, "entries")
    return born - (pd.Series(loss).groupby(codes).cumsum().to_numpy() - loss)


def _column(table: pd.DataFrame, name: str) -> Floats:
    return table[name].to_numpy() if name in table else np.zeros(len(table))


def _rounding(sizes: Floats, last: np.ndarray) -> Floats:
    return 1e-9 * pd.Series(sizes).groupby(np.cumsum(last) - last).transform("max").to_numpy()
