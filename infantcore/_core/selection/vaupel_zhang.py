"""The slope of a mixed population's hazard: its members' own slopes, less their variance."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.selection.mixture import Curve, Laws, Survivors, at_birth, survivors
from infantcore._inputs.arguments import as_ages
from infantcore._inputs.columns import unit_of_laws
from infantcore._types import Floats

# Third-order differences. They look forward, as nothing precedes birth and intervals are closed
# on the left.
_STENCIL = np.array([3, -3 / 2, 1 / 3])
# No hazard or share may change by more than this proportion across the stencil.
_MOST_CHANGE = 1e-3


def vaupel_zhang(laws: Laws, weights: ArrayLike, ages: ArrayLike) -> pd.DataFrame:
    r"""Split the slope of a mixed population's hazard into its members' slopes and selection.

    .. math:: \bar h'(x) = \sum_k w_k(x)\,h_k'(x) - \sum_k w_k(x)\,(h_k(x) - \bar h(x))^2

    where :math:`w_k(x)` is group :math:`k`'s share of those alive at age :math:`x`.

    Parameters
    ----------
    laws, weights
        Each group's law and its births, as in :func:`mixture_hazard`.
    ages
        Exact ages, zero or more.

    Returns
    -------
    pandas.DataFrame
        Indexed by age: the population's ``hazard`` and its ``slope``; the survivors'
        ``mean_slope`` and the ``variance`` of their hazards; ``selection_share``, which is minus
        the variance over the slope; ``fixed_composition``, the hazard had every group kept its
        share at birth; and ``survival``.

    Notes
    -----
    Slopes are numerical derivatives from the right. ``slope`` comes from the population's own
    hazard, so comparing it with ``mean_slope - variance`` tests the equality.

    References
    ----------
    Vaupel and Zhang (2010), *Demographic Research* 23, 737-748.

    Examples
    --------
    Constant risks give a falling hazard, and all of the fall is selection.

    >>> groups = [ic.Law("gompertz", a=1.0, b=0), ic.Law("gompertz", a=0.2, b=0)]
    >>> parts = ic.vaupel_zhang(groups, [1, 1], [0]).iloc[0]
    >>> parts[["slope", "mean_slope", "variance"]].round(6).to_dict()
    {'slope': -0.16, 'mean_slope': 0.0, 'variance': 0.16}
    """
    groups, shares = at_birth(laws, weights)
    x = np.atleast_1d(as_ages(ages, unit_of_laws(groups)))
    if x.ndim > 1 or not x.size or not (np.isfinite(x) & (x >= 0)).all():
        raise ValueError("ages must be a list of finite ages, zero or more.")
    now = survivors(groups, shares, x)
    hazard = now.hazard
    if not np.isfinite(hazard).all():
        age = x[np.isfinite(hazard).argmin()]
        raise ValueError(
            f"The hazard is not finite at age {age:g}, so has no slope. Drop that age."
        )

    # Groups that have died out may overflow; the averages leave them out.
    with np.errstate(all="ignore"):
        step = _steps(groups, x, now)
        ahead = survivors(groups, shares, (x[:, None] + step[:, None] * [1, 2, 3]).ravel())
        slope = _derivative(hazard, ahead.hazard, step)
        mean_slope = now.average(_derivative(now.hazards, ahead.hazards, step))
        variance = now.average((now.hazards - hazard) ** 2)
    return pd.DataFrame(
        {
            "hazard": hazard,
            "slope": slope,
            "mean_slope": mean_slope,
            "variance": variance,
            "selection_share": -variance / np.where(slope == 0, np.nan, slope),
            "fixed_composition": shares @ now.hazards,
            "survival": now.survival,
        },
        pd.Index(x, name="age"),
    )


def _derivative(here: Floats, ahead: Floats, step: Floats) -> Floats:
    return (ahead.reshape(*here.shape, 3) - here[..., None]) @ _STENCIL / step


def _steps(groups: list[Curve], x: Floats, now: Survivors) -> Floats:
    """Return a step for each age, short enough for a spike at birth or a jump just ahead."""
    alive, hazard = now.shares > 0, now.hazard
    sorting = np.where(alive, np.abs(now.hazards - hazard), 0).max(axis=0)
    span = _MOST_CHANGE * np.minimum(np.maximum(x, 1) / 4, 1 / sorting)
    shortest = np.maximum(1e-12 * x, 1e-100)
    scale = np.where(now.hazards > 0, now.hazards, hazard)
    todo = np.arange(x.size)
    while todo.size:
        later = np.array([law.hazard(x[todo] + span[todo]) for law in groups])
        moved = np.abs(later - now.hazards[:, todo]) / scale[:, todo]
        change = np.where(alive[:, todo] & (moved > 0), moved, 0).max(axis=0)
        too_long = (change > _MOST_CHANGE) & (span[todo] > shortest[todo])
        todo = todo[too_long]
        span[todo] *= np.maximum(_MOST_CHANGE / 2 / change[too_long], 1e-3)
    # Adding and subtracting x gives a step that floating point can take exactly.
    return (x + np.maximum(span, shortest) / 3) - x
