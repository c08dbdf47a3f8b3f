"""The laws of mortality: the hazard at age ``x``, given the parameters.

Sections are those of Schöley (2020), *The dynamics of ontogenescence*. ``exp`` and ``power`` work
in logarithms, so nothing overflows; take ``.value`` or ``.log`` of a result.
"""

from typing import Any

import numpy as np

from infantcore._core.formulas.law_integrals import log_exponential_integral
from infantcore._core.numerics.positive import Positive, exp, power
from infantcore._types import Floats


def power_exponential(x: Floats, a: Any, b: Any, c: Any, p: Any) -> Positive:
    r"""A power of age times an exponential. The next four laws are special cases of it.

    .. math:: h(x) = a\,(x+c)^{-p}\,e^{-bx}

    Schöley (2020), chapter II, section 5.3.
    """
    return a * power(x + c, -p) * exp(-b * x)


def gompertz(x: Floats, a: Any, b: Any) -> Positive:
    r"""A risk that falls by the same share each day.

    .. math:: h(x) = a\,e^{-bx}

    Gompertz (1825), with the sign reversed; Schöley (2020), chapter II, section 5.1.
    """
    return a * exp(-b * x)


def shifted_power(x: Floats, a: Any, c: Any, p: Any) -> Positive:
    r"""A power of age, which the offset :math:`c` keeps finite at birth.

    .. math:: h(x) = a\,(x+c)^{-p}

    Schöley (2020), chapter II, section 5.2.
    """
    return a * power(x + c, -p)


def unity_shifted_power(x: Floats, a: Any, p: Any) -> Positive:
    r"""The shifted power with an offset of one unit of age.

    .. math:: h(x) = a\,(x+1)^{-p}

    Schöley (2020), chapter II, section 5.2.
    """
    return shifted_power(x, a, 1.0, p)


def pareto(x: Floats, a: Any, c: Any) -> Positive:
    r"""The shifted power with an exponent of one.

    .. math:: h(x) = a\,(x+c)^{-1}

    Schöley (2020), chapter II, section 5.2.
    """
    return shifted_power(x, a, c, 1.0)


def hougaard_gompertz(x: Floats, a: Any, b: Any, c: Any, p: Any) -> Positive:
    r"""A population of Gompertz hazards, each multiplied by a frailty from Hougaard's family.

    .. math:: h(x) = a\,\left((1-e^{-bx})/b+c\right)^{-p}\,e^{-bx}

    Hougaard (1986); Schöley (2020), chapter II, section 7.2.
    """
    own_cumulative_hazard = exp(log_exponential_integral(x, b))  # (1 - exp(-b x)) / b
    return a * (power(own_cumulative_hazard + c, -p) * exp(-b * x))


def power_plus_exponential(x: Floats, a1: Any, p: Any, c: Any, a2: Any, b: Any) -> Positive:
    r"""Two competing risks: a power of age, and an exponential.

    .. math:: h(x) = a_1\,(x+c)^{-p}+a_2\,e^{-bx}

    Proposed in Schöley (2020), chapter II, section 8.
    """
    return shifted_power(x, a1, c, p) + gompertz(x, a2, b)


def log_quadratic(x: Floats, b0: Any, b1: Any, b2: Any) -> Positive:
    r"""A parabola on log axes.

    .. math:: h(x) = \exp(b_0+b_1\log(x+1)+b_2\log^2(x+1))

    Schöley (2020), chapter III, equation 4.
    """
    log_age = np.log1p(x)
    return exp(b0 + (b1 + b2 * log_age) * log_age)


def piecewise_constant(x: Floats, starts: Floats, rates: Floats) -> Floats:
    r"""A rate for each interval, as in a life table. It is zero before the first.

    .. math:: h(x) = h_j \text{ for } x_j \le x < x_{j+1}

    Schöley (2020), chapter I, section 2.4.
    """
    return np.append(0.0, rates)[np.searchsorted(starts, x, side="right")]
