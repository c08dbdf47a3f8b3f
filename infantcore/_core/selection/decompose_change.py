"""How much of the change in risk from one age to another is selection."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.selection.kitagawa import contributions
from infantcore._core.selection.stratum_rates import Risks, risks
from infantcore._inputs import unit_of
from infantcore._inputs.arguments import as_ages
from infantcore._types import Floats


def _relative_to_mode(grid: Risks) -> Floats:
    if not grid.mode.all():
        raise ValueError(
            f"The largest stratum has no deaths at age {grid.ages[grid.mode.argmin()]:g}, so "
            "there is no ratio to its rate. Choose other ages, or coarser strata with by=."
        )
    return grid.rates / grid.mode[:, None]


# Each statistic is the weighted average of these values over the strata.
_VALUES: dict[str, Callable[[Risks], Floats]] = {
    "mean": lambda grid: grid.rates,
    "variance": lambda grid: grid.squared_deviations,
    "mean-to-mode": _relative_to_mode,
}


def decompose_change(
    table: pd.DataFrame,
    statistic: str = "mean",
    ages: ArrayLike | None = None,
    *,
    by: str | Sequence[str] | None = None,
) -> pd.DataFrame:
    r"""Split a change in risk with age into change within strata, and selection between them.

    Each statistic is a sum :math:`\sum_k w_k v_k` over strata, where :math:`w_k` is a stratum's
    share of the exposure, so :func:`kitagawa` splits it. With :math:`m_k` the stratum's death
    rate, :math:`v_k` is :math:`m_k` for the mean, :math:`(m_k - \bar m)^2` for the variance, and
    :math:`m_k` over the largest stratum's rate for the ratio of mean to mode.

    Parameters
    ----------
    table
        ``age``, ``width``, ``deaths``, ``exposure`` and the columns that name the strata.
    statistic
        ``"mean"``, ``"variance"`` or ``"mean-to-mode"``.
    ages
        The starts of the intervals to compare, each with the next; by default, all. A long step
        compares its two ends alone, so its parts differ from the sums over shorter steps.
    by
        Pool to the strata that these columns name.

    Returns
    -------
    pandas.DataFrame
        A row for each step from age ``start`` to ``end``: the statistic ``before`` and ``after``,
        its ``change``, and the two parts of that, ``direct`` and ``selection``.
        ``selection_share`` is selection over change. It is NaN if nothing changed, and lies
        outside [0, 1] if the parts pull in opposite directions. All that a stratum contributes
        in the step in which it dies out is selection.

    References
    ----------
    Schöley (2020), *The dynamics of ontogenescence*, chapter III, equations 1 to 3.

    Examples
    --------
    No stratum's rate changes here, so the whole fall is selection.

    >>> table = pd.DataFrame({"group": ["frail", "frail", "robust", "robust"], "age": [0, 1, 0, 1]})
    >>> table = table.assign(width=1, deaths=[50, 25, 1, 1], exposure=[100, 50, 100, 100])
    >>> ic.decompose_change(table)[["change", "direct", "selection"]].round(3)
       change  direct  selection
    0  -0.082     0.0     -0.082
    """
    if not isinstance(statistic, str) or statistic not in _VALUES:
        raise ValueError(f"statistic must be one of {', '.join(_VALUES)}, not {statistic!r}.")
    grid = risks(table, by)
    if ages is not None:
        grid = grid.at(_rows(grid.ages, as_ages(ages, unit_of(table)).ravel()))
    if len(grid.ages) < 2:
        raise ValueError("A change needs at least two ages with exposure.")
    weights, values = grid.weights, _VALUES[statistic](grid)
    direct, selection = contributions(weights[:-1], values[:-1], weights[1:], values[1:])
    level = grid.average(values)
    change = np.diff(level)
    # A change within rounding error of zero has no shares.
    changed = np.abs(change) > 1e-14 * level[:-1]
    return pd.DataFrame(
        {
            "start": grid.ages[:-1],
            "end": grid.ages[1:],
            "before": level[:-1],
            "after": level[1:],
            "change": change,
            "direct": direct.sum(axis=1),
            "selection": selection.sum(axis=1),
            "selection_share": selection.sum(axis=1) / np.where(changed, change, np.nan),
        }
    )


def _rows(known: Floats, wanted: Floats) -> np.ndarray:
    matches = np.isclose(wanted[:, None], known, rtol=1e-9, atol=0)
    if not (found := matches.any(axis=1)).all():
        raise ValueError(
            f"No interval with exposure starts at age {wanted[found.argmin()]:g}. Choose among "
            f"the table's ages, from {known[0]:g} to {known[-1]:g}."
        )
    rows = matches.argmax(axis=1)
    if (np.diff(rows) <= 0).any():
        raise ValueError("The ages must increase. Sort them and drop repeats.")
    return rows
