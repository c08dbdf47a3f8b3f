"""Limits for a probability, and for the difference and the ratio of two estimates."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtri

from infantcore._inputs.arguments import tails


class Interval(NamedTuple):
    """Numbers, or arrays of them."""

    estimate: Any
    lower: Any
    upper: Any


def exact(events: float, trials: float, level: float = 0.95) -> Interval:
    """Return a share with Clopper and Pearson's limits, which hold however few the events."""
    low, high = tails(level)
    lower = betaincinv(events, trials - events + 1, low) if events > 0 else 0.0
    upper = betaincinv(events + 1, trials - events, high) if events < trials else 1.0
    return Interval(events / trials, float(lower), float(upper))


@np.errstate(all="ignore")
def wilson(events: Any, trials: Any, level: float) -> Interval:
    """Return a share with the limits at which the score test just rejects (Wilson, 1927)."""
    z, share = ndtri(tails(level)[1]), np.divide(events, trials)
    centre, spread = events + z**2 / 2, z * np.sqrt(events * (1 - share) + z**2 / 4)
    lower, upper = (centre - spread) / (trials + z**2), (centre + spread) / (trials + z**2)
    return Interval(share, np.where(share == 0, 0.0, lower), np.where(share == 1, 1.0, upper))


def difference(before: Interval, after: Interval) -> Interval:
    """Return ``after - before``. Each limit joins the two margins on its side (Newcombe, 1998)."""
    gap = after.estimate - before.estimate
    down = np.hypot(after.estimate - after.lower, before.upper - before.estimate)
    up = np.hypot(after.upper - after.estimate, before.estimate - before.lower)
    return Interval(gap, gap - down, gap + up)


@np.errstate(all="ignore")
def ratio(before: Interval, after: Interval) -> Interval:
    """Return ``after / before``, within the r at which ``after - r * before`` could be zero.

    That is Donner and Zou's (2012) interval. It exists even where one estimate is zero.
    """

    def lower(top: Interval, bottom: Interval) -> Any:
        product = top.estimate * bottom.estimate
        reach = top.lower * (2 * top.estimate - top.lower)
        root = np.sqrt(product**2 - reach * bottom.upper * (2 * bottom.estimate - bottom.upper))
        return np.where(reach == 0, 0.0, reach / (product + root))

    estimate = np.divide(after.estimate, before.estimate)
    return Interval(estimate, lower(after, before), 1 / lower(before, after))
