"""Taylor's law: the variance as a power of the mean."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from infantcore._inputs.arguments import aligned, as_numbers


@dataclass(frozen=True)
class TaylorLaw:
    """A straight line through log variance against log mean, in natural logarithms."""

    slope: float
    intercept: float
    r_squared: float


def taylor_law(mean: ArrayLike, variance: ArrayLike) -> TaylorLaw:
    r"""Fit :math:`\log \text{variance} = \beta_0 + \beta_1 \log \text{mean}` by least squares.

    Parameters
    ----------
    mean, variance
        Positive numbers in pairs, such as two columns of :func:`risk_moments`. Two Series
        are matched by label.

    Returns
    -------
    TaylorLaw
        ``slope``, ``intercept`` (for natural logarithms) and ``r_squared``. The slope is 2 if
        risks keep their proportions as the mean changes.

    References
    ----------
    Taylor (1961), *Nature* 189, 732-735.

    Examples
    --------
    >>> round(ic.taylor_law([1, 2, 4], [3, 12, 48]).slope, 6)
    2.0
    """
    _, pairs = aligned(mean=mean, variance=variance)
    means, variances = (as_numbers(value, name) for name, value in pairs.items())
    if means.ndim != 1 or means.shape != variances.shape:
        raise ValueError("Give a list of means and one variance for each.")
    if not all((np.isfinite(values) & (values > 0)).all() for values in (means, variances)):
        raise ValueError("Means and variances must be finite and above zero. Drop the other pairs.")
    x, y = np.log(means), np.log(variances)
    if np.unique(x).size < 2:
        raise ValueError("A slope needs at least two different means.")
    intercept, slope = np.polynomial.polynomial.polyfit(x, y, 1)
    r_squared = np.corrcoef(x, y)[0, 1] ** 2 if np.ptp(y) else np.nan
    return TaylorLaw(float(slope), float(intercept), float(r_squared))
