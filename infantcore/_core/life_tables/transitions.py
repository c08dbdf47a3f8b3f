"""Multistate life tables from episodes, without splitting them at the breaks."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.life_tables.tally import Tally, difference, tally
from infantcore._inputs import (
    checked_breaks,
    interval_rows,
    is_transition,
    numbers,
    refuse_rows,
    require_columns,
    stratum_codes,
    stratum_columns,
    unit_of,
)
from infantcore._inputs.arguments import warn
from infantcore._inputs.weights import (
    BIRTH_WEIGHT,
    IMPLIED_DECIMALS,
    Weights,
    check_kind,
    is_birth_weight,
    warn_of_totals,
)
from infantcore.errors import TableError

_EPISODE = ("entry", "exit", "origin", "destination")
# Enough rows to tell a birth weight from a case weight.
_SAMPLE = 2000
_TAKEN = "it would be read as a column of the multistate table. Rename it."


def aggregate_transitions(
    episodes: pd.DataFrame,
    breaks: ArrayLike,
    *,
    by: str | Sequence[str] | None = None,
    weights: Weights | None = None,
) -> pd.DataFrame:
    """Tabulate episodes into a multistate life table.

    One tally of the entries and one of the exits give every count and exposure, so time
    and memory do not depend on how many intervals an episode crosses.

    Parameters
    ----------
    episodes
        One row for each stay in a state: ``entry`` and ``exit`` are its ages, ``origin`` the
        state, and ``destination`` what followed. Censoring is a destination like any other.
        ``weight`` is optional. States are read fastest from categorical columns. A Dask data
        frame is tabulated partition by partition, on its scheduler.
    breaks
        The edges of the age intervals, which are closed on the left. Time and events outside
        ``[breaks[0], breaks[-1])`` are left out. Timedeltas, here or in ``episodes``, are read as
        days, or as weeks if a column ``age_unit`` says so.
    by
        The columns that name strata. By default all episodes form one population. A column
        ``age_unit`` is always kept.
    weights
        What ``weight`` is. With ``"frequency"``, an episode counts that many times. With
        ``"sampling"``, the weights are first scaled to average one, so that their own scale
        changes no limit. By default they are frequencies, with a warning if they look like a
        survey's, and a birth weight is ignored with a warning.

    Returns
    -------
    pandas.DataFrame
        One row for each stratum, ``origin`` and interval (``age``, ``width``). ``at_risk``
        counts the episodes with entry <= age <= exit. ``entries``, ``exits``, ``exposure`` and
        a ``to_<state>`` for each destination count what falls in the interval. Every count
        adds up over parts of the data, as in the example.

    References
    ----------
    Schöley (2020), *The dynamics of ontogenescence*, chapter IV, appendix B.

    Examples
    --------
    >>> episodes = pd.DataFrame(
    ...     {"entry": [0, 5], "exit": [9, 11], "origin": "alive", "destination": ["lost", "dead"]}
    ... )
    >>> parts = [ic.aggregate_transitions(episodes.iloc[[i]], [0, 7, 28]) for i in range(2)]
    >>> table = pd.concat(parts).groupby(["origin", "age", "width"], as_index=False).sum()
    >>> table[["age", "at_risk", "exposure", "to_dead"]]
       age  at_risk  exposure  to_dead
    0  0.0      1.0       9.0      0.0
    1  7.0      2.0       6.0      1.0
    """
    check_kind(weights)
    if hasattr(episodes, "to_delayed"):
        checked_breaks(breaks, signed=True)
        return _of_partitions(episodes, breaks, by, weights)
    require_columns(episodes, _EPISODE)
    scale = _scale(episodes, by, weights)
    return _tabulated(episodes, breaks, by, scale)


def _tabulated(
    episodes: pd.DataFrame, breaks: ArrayLike, by: str | Sequence[str] | None, scale: float | None
) -> pd.DataFrame:
    require_columns(episodes, _EPISODE)
    edges = checked_breaks(breaks, signed=True, unit=unit_of(episodes))
    strata = [] if by is None else stratum_columns(episodes, by)
    if "age_unit" in episodes and "age_unit" not in strata:
        strata.append("age_unit")
    if clash := [name for name in strata if name in _EPISODE or is_transition(episodes, name)]:
        raise TableError(f"{clash[0]!r} cannot name a stratum: {_TAKEN}")
    entry, exit_ = (numbers(episodes, name, signed=True) for name in ("entry", "exit"))
    refuse_rows(episodes, exit_ < entry, "'exit' is before 'entry'", "Correct one of them.")
    weight = None if scale is None else scale * numbers(episodes, "weight")
    groups, labels = _groups(episodes, strata)
    destination, destinations = _states(episodes, "destination")

    entries = tally(entry, edges, groups, len(labels), weight)
    n_moves = len(labels) * len(destinations)
    moves: np.ndarray = groups.astype(np.int32 if n_moves < 2**31 else np.intp)
    moves *= len(destinations)
    moves += destination
    by_move = tally(exit_, edges, moves, n_moves, weight)
    shape = len(labels), len(destinations), len(edges)
    parts = [part.reshape(shape) for part in (by_move.count, by_move.on_break, by_move.excess)]
    exits = Tally(edges, *(part.sum(axis=1) for part in parts))
    counts = {
        "at_risk": difference(exits.reached(), entries.passed())[:, :-1],
        "entries": entries.count[:, :-1],
        "exits": exits.count[:, :-1],
        "exposure": difference(exits.time_lived(), entries.time_lived()),
        **{f"to_{state}": parts[0][:, i, :-1] for i, state in enumerate(destinations)},
    }
    if clash := [name for name in strata if name in counts]:
        raise TableError(f"{clash[0]!r} cannot name a stratum: {_TAKEN}")
    table = interval_rows(labels, edges)
    table = table.join(pd.DataFrame({name: values.ravel() for name, values in counts.items()}))
    table.attrs = dict(episodes.attrs)
    return table


def _scale(
    episodes: pd.DataFrame, by: str | Sequence[str] | None, said: Weights | None
) -> float | None:
    """Return the factor for ``weight``, or None if every episode counts once."""
    strata = [] if by is None else stratum_columns(episodes, by)
    if said is None and ("weight" not in episodes or "weight" in strata):
        return None
    require_columns(episodes, ["weight"])
    if said or episodes.empty:
        mean = numbers(episodes, "weight").mean() if said == "sampling" and len(episodes) else 1.0
        return 1 / (mean or 1.0)
    some = episodes["weight"].iloc[:: 1 + len(episodes) // _SAMPLE]
    weight = pd.to_numeric(some, errors="coerce").to_numpy(float, na_value=np.nan)
    if is_birth_weight(weight):
        warn(BIRTH_WEIGHT)
        return None
    # A few rows are a tally, whatever their weights.
    if len(weight) >= 30 and ((weight % 1).any() or weight.mean() >= IMPLIED_DECIMALS):
        warn_of_totals(weight.mean())
    return 1.0


def _of_partitions(
    episodes: Any, breaks: ArrayLike, by: str | Sequence[str] | None, said: Weights | None
) -> pd.DataFrame:
    import dask

    # Settled once, so that no partition is counted differently from the rest.
    scale = None
    if said or "weight" in episodes.columns:
        starts = (dask.delayed(pd.DataFrame.head)(part, _SAMPLE) for part in episodes.to_delayed())
        some = next((rows for rows in (start.compute() for start in starts) if len(rows)), None)
        scale = 1.0 if some is None else _scale(some, by, said)
    if said == "sampling":
        scale = 1 / (episodes["weight"].mean().compute() or 1.0)
    one = dask.delayed(partial(_tabulated, by=by, scale=scale))
    tables = dask.compute(*(one(part, breaks) for part in episodes.to_delayed()))
    table = pd.concat([part for part in tables if len(part)] or tables[:1])
    keys = list(table.columns[: table.columns.get_loc("width") + 1])
    moves = sorted(table.columns[table.columns.get_loc("exposure") + 1 :])
    counts = ["at_risk", "entries", "exits", "exposure", *moves]
    return table.groupby(keys, observed=True, dropna=False, as_index=False)[counts].sum()


def _states(episodes: pd.DataFrame, name: str) -> tuple[np.ndarray, pd.Index]:
    states = pd.Categorical(episodes[name])
    advice = "Name the state; for a censored episode, use a destination such as 'censored'."
    refuse_rows(episodes, states.codes < 0, f"{name!r} is missing", advice)
    if states.categories.astype(str).has_duplicates:
        raise TableError(f"{name!r} has a state both as a number and as text. Use one form.")
    return states.codes, states.categories


def _groups(episodes: pd.DataFrame, strata: list[str]) -> tuple[np.ndarray, pd.DataFrame]:
    """Number the combinations of stratum and origin that occur, and label each."""
    codes, origins = _states(episodes, "origin")
    if strata:
        codes = stratum_codes(episodes, strata) * len(origins) + codes
    example = np.full(int(codes.max(initial=-1)) + 1, -1)
    example[codes] = np.arange(len(codes), dtype=np.min_scalar_type(len(codes)))
    if not (occurs := example >= 0).all():
        codes = (np.cumsum(occurs) - 1).astype(codes.dtype)[codes]
    return codes, episodes.iloc[example[occurs]][[*strata, "origin"]].reset_index(drop=True)
