"""a0 measured from deaths, with no rule."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from infantcore._inputs import YEAR, doubt_days
from infantcore._inputs.broadcast import Inputs


def a0_from_triangles(lower: ArrayLike, upper: ArrayLike) -> Any:
    r"""Estimate a cohort's mean age at infant death, in years, from its two Lexis triangles.

    .. math:: a_0 = D_U / (D_L + D_U)

    If births are spread evenly over the year, a child who dies aged :math:`x` years has seen a New
    Year with probability :math:`x`. So the share of deaths after New Year is the mean age.

    Parameters
    ----------
    lower, upper
        One birth cohort's deaths under age 1, in the calendar year of birth and in the next.

    Returns
    -------
    float, numpy.ndarray or pandas.Series
        As the arguments are; NaN where a count is missing or nobody died.

    References
    ----------
    Andreev and Kingkade (2015), *Demographic Research* 33, 363-390.

    Examples
    --------
    >>> ic.a0_from_triangles(lower=880, upper=120)
    0.12
    """
    inputs = Inputs(lower=lower, upper=upper)
    early, late = inputs.numbers("lower"), inputs.numbers("upper")
    for name, deaths in (("lower", early), ("upper", late)):
        inputs.refuse(name, (deaths < 0) | np.isinf(deaths), "Give a count of deaths, 0 or more.")
    with np.errstate(invalid="ignore"):
        return inputs.shaped(late / (early + late))


def a0_from_ages(
    ages: ArrayLike, *, completed_days: bool = False, weights: ArrayLike | None = None
) -> float:
    """Return the mean of the ages at infant death, in years of 365 days.

    Parameters
    ----------
    ages
        Ages at death, as days or timedeltas, all within the first year (366 days, for leap years).
    completed_days
        Whether the ages are rounded down to whole days. Each death is then placed at mid-day,
        which adds half a day. Alexander and Root's Table 3 adds nothing.
    weights
        The number of deaths at each age, or sampling weights. Two Series are matched by label.

    Examples
    --------
    >>> round(365 * ic.a0_from_ages([0, 1, 2], completed_days=True), 6)
    1.5
    """
    inputs = Inputs(ages=ages, weights=1 if weights is None else weights)
    days, counts = inputs.days("ages"), inputs.numbers("weights")
    inputs.refuse("ages", ~(days >= 0), "An age must be known, and 0 or more.")
    inputs.refuse("weights", ~(np.isfinite(counts) & (counts >= 0)), "Give a number, 0 or more.")
    if completed_days:
        inputs.refuse("ages", days != np.floor(days), "Completed days are whole numbers.")
        days = days + 0.5
    inputs.refuse("ages", days > YEAR + 1, "Keep only the deaths of the first year.")
    if not counts.sum():
        raise ValueError("There are no deaths, so there is no mean age. Check the filter.")
    if len(days) >= 30 and not completed_days:
        doubt_days(days.max())
    return float(np.average(days, weights=counts)) / YEAR
