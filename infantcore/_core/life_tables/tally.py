"""Tallies of ages by interval, from which risk sets and exposures follow without splitting.

The time that an episode spends in an interval is the time it would have spent there had it run
from birth to its exit, less the same for its entry. So one tally of the exits and one of the
entries hold all that a life table needs, however many intervals each episode crosses.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

# Records per pass: the temporaries stay in cache, and memory does not grow with the records.
_CHUNK = 1 << 15
_MOST_BUCKETS = 1 << 16


@dataclass(frozen=True)
class Tally:
    """Weighted counts of ages. Each array has a row per group and a column per break.

    Attributes
    ----------
    count
        Ages from this break up to the next; in the last column, from the last break on.
    on_break
        Ages exactly on this break.
    excess
        The sum of the distances from this break to the ages in ``count``.
    """

    breaks: np.ndarray
    count: np.ndarray
    on_break: np.ndarray
    excess: np.ndarray

    def reached(self) -> np.ndarray:
        """Count the ages at or beyond each break."""
        return np.cumsum(self.count[:, ::-1], axis=1)[:, ::-1]

    def passed(self) -> np.ndarray:
        """Count the ages strictly beyond each break."""
        return self.reached() - self.on_break

    def time_lived(self) -> np.ndarray:
        """Sum the time spent in each interval on the way from birth to each age."""
        return self.excess[:, :-1] + self.reached()[:, 1:] * np.diff(self.breaks)


def tally(
    ages: np.ndarray,
    breaks: np.ndarray,
    groups: np.ndarray,
    n_groups: int,
    weights: np.ndarray | None = None,
) -> Tally:
    """Tally ``ages`` by group (a code below ``n_groups``) and by interval, closed on the left."""
    slots = len(breaks) + 1  # The first slot takes the ages below the first break.
    starts, locate = np.append(0.0, breaks), _locator(breaks)
    size = n_groups * slots
    count, on_break, excess = np.zeros((3, size))
    step = max(_CHUNK, size)
    for first in range(0, len(ages), step):
        part = slice(first, first + step)
        cell = locate(ages[part])
        distance = ages[part] - starts.take(cell)
        cell += groups[part] * np.intp(slots)
        tied = np.flatnonzero(distance == 0)
        weight = None if weights is None else weights[part]
        count += np.bincount(cell, weight, size)
        on_break += np.bincount(cell[tied], None if weight is None else weight[tied], size)
        excess += np.bincount(cell, distance if weight is None else distance * weight, size)
    return Tally(breaks, *(x.reshape(n_groups, slots)[:, 1:] for x in (count, on_break, excess)))


def _locator(breaks: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """Return ``searchsorted(breaks, ages, side="right")`` as a faster table look-up.

    Ages fall into even buckets so narrow that none holds two breaks, and one comparison
    settles each. Breaks go through the same rounding as ages, so ties come out exactly.
    """
    scale = 2 / np.diff(breaks).min()
    if not (breaks[-1] - breaks[0]) * scale < _MOST_BUCKETS:
        return lambda ages: np.searchsorted(breaks, ages, side="right")

    def bucket(ages: np.ndarray) -> np.ndarray:
        return ((ages.clip(breaks[0], breaks[-1]) - breaks[0]) * scale).astype(np.intp)

    occupied = bucket(breaks)
    below = np.searchsorted(occupied, np.arange(occupied[-1] + 1))

    def locate(ages: np.ndarray) -> np.ndarray:
        slot = below.take(bucket(ages))
        slot += ages >= breaks.take(slot)
        return slot

    return locate


def difference(larger: np.ndarray, smaller: np.ndarray) -> np.ndarray:
    """Subtract two sums. What only rounding keeps apart is zero, and nothing is negative."""
    net = larger - smaller
    return np.where(net > 1e-12 * larger, net, 0.0)
