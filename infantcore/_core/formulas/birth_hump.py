"""The two parts of the feto-infant hazard, at ``x`` weeks since week 24 of gestation.

Parameters may be columns of many values.
"""

from typing import Any

import numpy as np
from scipy.special import ndtr

from infantcore._core.formulas.hazards import gompertz
from infantcore._core.formulas.law_integrals import exponential_integral
from infantcore._types import Floats


def baseline(x: Floats, a1: Any, b: Any, b_late: Any = 0.0, knot: Any = np.inf) -> Floats:
    r"""A Gompertz decline, whose rate may change at a knot :math:`k`.

    .. math:: h(x) = a_1\,e^{-b \min(x, k)}\,e^{-b_\text{late} \max(x - k, 0)}

    Schöley (2020), chapter IV, appendix A, has no knot.
    """
    before, after = _split(x, knot)
    return gompertz(after, gompertz(before, a1, b), b_late).value


def baseline_integral(x: Floats, a1: Any, b: Any, b_late: Any = 0.0, knot: Any = np.inf) -> Floats:
    """Return the integral of :func:`baseline` from week 24."""
    before, after = _split(x, knot)
    late = baseline(before, a1, b) * exponential_integral(after, b_late)
    return a1 * exponential_integral(before, b) + np.where(after > 0, late, 0.0)


def hump(x: Floats, a2: Any, c: Any, sigma: Any, skew: Any = 0.0) -> Floats:
    r"""A bell of height :math:`a_2` at age :math:`c`.

    .. math:: h(x) = a_2 \exp\left(-\frac{(x - c)^2}{2 s^2}\right)

    Its spread :math:`s` is :math:`\sigma (1 - \text{skew})` before the peak and
    :math:`\sigma (1 + \text{skew})` after it. Schöley (2020), chapter IV, appendix A, has no skew.
    """
    return a2 * np.exp(-(((x - c) / spread(x, c, sigma, skew)) ** 2) / 2)


def hump_integral(x: Floats, a2: Any, c: Any, sigma: Any, skew: Any = 0.0) -> Floats:
    """Return the integral of :func:`hump` from week 24."""
    return a2 * (area_from_peak(x, c, sigma, skew) - area_from_peak(0.0, c, sigma, skew))


def area_from_peak(x: Any, c: Any, sigma: Any, skew: Any) -> Floats:
    r""".. math:: s \sqrt{2\pi}\,(\Phi((x - c) / s) - 1/2)"""
    s = spread(x, c, sigma, skew)
    return s * np.sqrt(2 * np.pi) * (ndtr((x - c) / s) - 0.5)


def spread(x: Any, c: Any, sigma: Any, skew: Any) -> Floats:
    return sigma * (1 + skew * np.sign(x - c))


def _split(x: Floats, knot: Any) -> tuple[Floats, Floats]:
    """Return the time lived before the knot, and after it."""
    return np.minimum(x, knot), np.fmax(x - knot, 0)
