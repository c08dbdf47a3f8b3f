"""Windows before the interview, groups of children, and sums by cluster."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from infantcore._inputs import YEAR, stratum_codes, stratum_columns
from infantcore._inputs.arguments import as_ages
from infantcore._inputs.birth_history import History, checked_history
from infantcore._types import Floats

MONTH = YEAR / 12
SEGMENTS = (0, 1, 3, 6, 12, 24, 36, 48, 60)
#: From these sizes on, simulated 95% limits cover the truth 93% to 97% of the time.
ENOUGH_CLUSTERS, ENOUGH_DEATHS = 200, 100
TOO_FEW = (
    f"fewer than {ENOUGH_DEATHS} deaths or {ENOUGH_CLUSTERS} clusters, so 95% limits may cover "
    "the truth less often than they claim"
)


def whole_edges(values: Any, unit: Any, name: str) -> list[int]:
    edges = as_ages(values, unit, name)
    whole = edges.ndim == 1 and len(edges) > 1 and np.isfinite(edges).all()
    if not whole or (edges % 1).any() or edges[0] < 0 or (np.diff(edges) <= 0).any():
        raise ValueError(f"{name} must be two or more rising whole {unit}, not {values!r}.")
    return edges.astype(int).tolist()


def windows(years: Any) -> dict[str, tuple[int, int]]:
    """Return each window's start and end, in months before the interview, by its label."""
    edges = whole_edges(years, "years", "years")
    return {f"{near}-{far - 1}": (12 * far, 12 * near) for near, far in pairwise(edges)}


def one_window(years: Any) -> tuple[int, int]:
    first, *others = windows(years).values()
    if others:
        raise ValueError(f"years must be one window, such as (0, 5), not {years!r}.")
    return first


def groups(
    births: pd.DataFrame, by: str | Sequence[str] | None, taken: Sequence[str]
) -> Iterator[tuple[dict[str, Any], History]]:
    """Yield each group's labels and children, with its clusters numbered from 0."""
    history = checked_history(births)
    names = [] if by is None else stratum_columns(births, by)
    if clash := [name for name in names if name in taken]:
        raise ValueError(f"{clash[0]!r} is a column of the result. Rename it to group by it.")
    if not names:
        yield {}, history
        return
    codes = stratum_codes(births, names)
    for rows in np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1]):
        own = History(*(column[rows] for column in history))
        labels = {name: births[name].iloc[rows[0]] for name in names}
        yield labels, own._replace(cluster=pd.factorize(own.cluster)[0])


def clusters_in(history: History, window: tuple[int, int]) -> int:
    """Count the clusters with a child under five in the window. The others say nothing of it."""
    first, last = (history.elapsed - edge for edge in window)
    present = (last > 0) & (first <= SEGMENTS[-1])
    return int(np.count_nonzero(by_cluster(history, present)))


def by_cluster(history: History, values: Any) -> Floats:
    return np.asarray(np.bincount(history.cluster, history.weight * values), float)
