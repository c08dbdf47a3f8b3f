"""The baseline's and the hump's hazard over each interval, in the form that the search takes.

As in ``_laws/terms.py``, each function gives logarithms at a level of one, and their derivatives.
"""

from typing import Any

import numpy as np
from scipy.special import ndtr

from infantcore._laws.terms import Logged, exponential_over
from infantcore._types import Floats


def baseline(edges: Floats, b: Any, b_late: Any = None, knot: Any = None) -> Logged:
    if knot is None:
        return exponential_over(edges[:-1], np.diff(edges), b)
    before, after = np.minimum(edges, knot), np.maximum(edges - knot, 0)
    early, early_slopes = exponential_over(before[:, :-1], np.diff(before), b)
    late, late_slopes = exponential_over(after[:, :-1], np.diff(after), b_late)
    value = np.logaddexp(early, late - b * knot)

    def derivatives() -> list[Floats]:
        share = np.exp(late - b * knot - value)
        by_b = (1 - share) * early_slopes()[0] - share * knot
        return [by_b, share * late_slopes()[0], share * (b_late - b)]

    return value, derivatives


def hump(edges: Floats, c: Any, sigma: Any, skew: Any = None) -> Logged:
    side = np.sign(edges - c)
    spread = sigma if skew is None else sigma * (1 + skew * side)
    z = (edges - c) / spread
    from_peak = spread * np.sqrt(2 * np.pi) * (ndtr(z) - 0.5)
    gained = np.maximum(np.diff(from_peak), 1e-250)

    def derivatives() -> list[Floats]:
        height = np.exp(-(z**2) / 2)
        by_spread = from_peak / spread - z * height
        slopes = [-height, by_spread * spread / sigma, by_spread * sigma * side]
        return [np.diff(slope) / gained for slope in slopes[: 2 if skew is None else 3]]

    return np.log(gained), derivatives
