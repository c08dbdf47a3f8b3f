"""Merge the living states of a multistate table into one life table."""

import numpy as np
import pandas as pd

from infantcore._inputs import (
    check_exposure,
    checked,
    is_transition,
    numbers,
    refuse_gaps,
    require_columns,
    stratum_codes,
    stratum_columns,
)
from infantcore.errors import TableError

_COUNTS = ("at_risk", "entries", "exposure")
_RESULT = ("age", "width", "deaths", "exposure", "at_risk", "censored")


def combine_states(table: pd.DataFrame, *, cause: str | None = None) -> pd.DataFrame:
    """Merge a cohort's living states into the table that :func:`fit_birth_hump` takes.

    Deaths and exposures are summed over states. The number at risk starts from the first
    interval's and falls as members die or are censored, so a move between states on a later
    break is not counted twice.

    Parameters
    ----------
    table
        From :func:`aggregate_transitions`, with deaths in ``to_dead``. Everyone must be
        present at the first age, in one state. Rows with the same stratum and age are added
        up, so the tables of several chunks can be concatenated and passed as one.
    cause
        A stratum column that holds the cause of death, missing for survivors. Each cause then
        gets its own deaths with everyone's ``exposure`` and ``at_risk``, as
        :func:`fit_cause_humps` needs. Other deaths, with or without a cause, are censored.

    Returns
    -------
    pandas.DataFrame
        The strata, ``age``, ``width``, ``deaths``, ``exposure``, ``at_risk`` and ``censored``.
        The last interval's ``censored`` includes all who survive it.

    Examples
    --------
    >>> episodes = pd.DataFrame(
    ...     [(0, 1.5, "fetus", "dead"), (0, 1, "fetus", "infant"), (1, 2, "infant", "censored")],
    ...     columns=["entry", "exit", "origin", "destination"],
    ... )
    >>> ic.combine_states(ic.aggregate_transitions(episodes, [0, 1, 2]))
       age  width  deaths  exposure  at_risk  censored
    0  0.0    1.0     0.0       2.0      2.0       0.0
    1  1.0    1.0     1.0       1.5      2.0       1.0
    """
    require_columns(table, ["origin", "age", "width", *_COUNTS, "to_dead"])
    strata = [name for name in stratum_columns(table) if name != "origin"]
    if cause is not None and cause not in strata:
        raise TableError(f"{cause!r} is not a stratum. Add it to 'by' in aggregate_transitions.")
    rows = _flows(table, strata)
    shared = [name for name in strata if name != cause]
    result = _follow(_added(rows, shared), shared)
    if cause is not None:
        result = _by_cause(result, rows, shared, cause)
    result = result[[*strata, *_RESULT]].reset_index(drop=True)
    result.attrs = dict(table.attrs)
    return result


def _flows(table: pd.DataFrame, strata: list[str]) -> pd.DataFrame:
    """Sort each row's exits into deaths, moves between living states, and censoring."""
    living = {f"to_{state}" for state in table["origin"].unique()}
    exits = [name for name in table if is_transition(table, name) and name != "to_dead"]
    counts = {name: numbers(table, name) for name in ("width", *_COUNTS, *exits)}
    moves = sum(counts[name] for name in exits if name in living)
    return (
        table[strata]
        .assign(
            age=numbers(table, "age", signed=True),
            width=counts["width"],
            deaths=numbers(table, "to_dead"),
            exposure=counts["exposure"],
            at_risk=counts["at_risk"],
            censored=sum(
                (counts[name] for name in exits if name not in living), np.zeros(len(table))
            ),
            entries=counts["entries"] - moves,
        )
        .reset_index(drop=True)
    )


def _added(rows: pd.DataFrame, strata: list[str]) -> pd.DataFrame:
    totals = rows.groupby([*strata, "age", "width"], observed=True, dropna=False)
    return totals[["deaths", "censored", *_COUNTS]].sum().reset_index()


def _follow(rows: pd.DataFrame, strata: list[str]) -> pd.DataFrame:
    """Carry each stratum's starting number through its deaths and censoring."""
    if rows.empty:
        return rows
    rows = checked(rows, ["age", "width"], strata)
    refuse_gaps(rows, strata)
    codes = stratum_codes(rows, strata)
    first, last = np.diff(codes, prepend=-1) != 0, np.diff(codes, append=-1) != 0
    size = rows["at_risk"].groupby(codes).transform("first")
    late = rows["entries"] - size * first > 1e-9 * size
    if late.any():
        raise TableError(
            f"Some enter in the interval at age {rows['age'][late].iloc[0]:g} from outside the "
            "table. Keep every state, and start the breaks where the whole cohort is present."
        )
    gone = (rows["deaths"] + rows["censored"]).groupby(codes).transform("sum")
    rows["censored"] += (size - gone).clip(lower=0) * last
    rows["at_risk"] = (rows["deaths"] + rows["censored"])[::-1].groupby(codes[::-1]).cumsum()
    check_exposure(rows.drop(columns="entries"), codes)
    return rows


def _by_cause(
    everyone: pd.DataFrame, rows: pd.DataFrame, shared: list[str], cause: str
) -> pd.DataFrame:
    """Repeat the table for each cause, with the other deaths censored."""
    named = rows[rows[cause].notna()]
    keys = [*shared, cause, "age", "width"]
    table = everyone.merge(named[[cause]].drop_duplicates(), how="cross")
    table["censored"] += table.pop("deaths")
    table = table.merge(_added(named, [*shared, cause])[[*keys, "deaths"]], on=keys, how="left")
    table["deaths"] = table["deaths"].fillna(0.0)
    table["censored"] = (table["censored"] - table["deaths"]).clip(lower=0)
    return table.sort_values(keys)
