"""The baseline's and the hump's hazard over each interval, in the form that the search takes.

As in ``formulas/law_integrals.py``, each function gives logarithms at a level of one, and their
derivatives.
"""

from typing import Any

import numpy as np

from infantcore._core.formulas.birth_hump import area_from_peak, hump, spread
from infantcore._core.formulas.law_integrals import exponential_over
from infantcore._types import Floats, Logged


def baseline_over(edges: Floats, b: Any, b_late: Any = None, knot: Any = None) -> Logged:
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


def hump_over(edges: Floats, c: Any, sigma: Any, skew: Any = None) -> Logged:
    shape = c, sigma, 0.0 if skew is None else skew
    area = area_from_peak(edges, *shape)
    gained = np.maximum(np.diff(area), 1e-250)

    def derivatives() -> list[Floats]:
        height, s = hump(edges, 1.0, *shape), spread(edges, *shape)
        by_s = area / s - (edges - c) / s * height
        slopes = [-height, by_s * s / sigma, by_s * sigma * np.sign(edges - c)]
        return [np.diff(slope) / gained for slope in slopes[: 2 if skew is None else 3]]

    return np.log(gained), derivatives
