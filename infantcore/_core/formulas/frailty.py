"""Hougaard's family of frailty distributions, and the hazard of a population that has one."""

from typing import Any

import numpy as np
from scipy.special import inv_boxcox1p

from infantcore._core.formulas.law_integrals import log_exponential_integral
from infantcore._types import Floats


def inverse_laplace_exponent(y: Floats, a: float, c: float, p: float) -> Floats:
    r"""The cumulative hazard :math:`s` at a frailty of 1 that gives the population :math:`y`.

    .. math:: y = -\log \mathrm{E}[e^{-sZ}] = a\,\frac{(c+s)^{1-p} - c^{1-p}}{1-p}

    The frailty :math:`Z` is tempered stable for :math:`p < 1`, gamma for :math:`p = 1`, and
    compound Poisson for :math:`p > 1`. The result is not finite if no :math:`s` gives so much.
    Hougaard (1986).
    """
    return c * inv_boxcox1p(y / (a * c ** (1 - p)), 1 - p)


def log_frailty_rate(
    x: Floats, width: Floats | None, log_a: Any, b: Any, log_theta: Any, alpha: Any
) -> Floats:
    r"""The logarithm of the population's hazard, in the parameters of the frailty itself.

    .. math:: \bar h(x) = h_0(x)\,(1 + H_0(x) / \theta)^{\alpha - 1}, \qquad h_0(x) = a\,e^{-bx}

    This is :func:`~.hougaard_gompertz` with :math:`c = \theta / a` and :math:`p = 1 - \alpha`, in a
    form that keeps its digits as :math:`\alpha` nears zero. Given a ``width``, it is averaged from
    ``x`` to ``x + width``. Schöley (2020), chapter III, appendix A.
    """
    log_own = log_a - b * x
    sorting = _log1p_exp(log_a - log_theta + log_exponential_integral(x, b))  # log(1 + H0 / theta)
    if width is None:
        return log_own + (alpha - 1) * sorting
    more = _log1p_exp(log_own - log_theta + log_exponential_integral(width, b) - sorting)
    share = -np.expm1(-alpha * more) / (alpha * width)
    return log_theta + alpha * (sorting + more) + np.log(share)


def _log1p_exp(x: Floats) -> Floats:
    # Several times quicker than logaddexp.
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))
