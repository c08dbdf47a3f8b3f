"""Kitagawa's split of a change in a weighted sum of rates."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._inputs.arguments import all_labels, as_numbers, labelled
from infantcore._types import Floats

_ENDS = ("before", "after")


def kitagawa(
    weights_before: ArrayLike,
    rates_before: ArrayLike,
    weights_after: ArrayLike,
    rates_after: ArrayLike,
) -> pd.DataFrame:
    r"""Split the change in a sum of weights times rates, group by group.

    .. math::

        \Delta(w_k m_k) = \frac{w_k + w_k^*}{2}\,\Delta m_k + \frac{m_k + m_k^*}{2}\,\Delta w_k

    A star marks the value after. The first term is due to the group's rate and the second to
    composition, and nothing is left over.

    Parameters
    ----------
    weights_before, rates_before, weights_after, rates_after
        A value for each group, or one number for all. Series are matched by label. Weights are
        used as given: shares decompose an average rate, and population sizes a count.

    Returns
    -------
    pandas.DataFrame
        A row for each group: ``rate``, ``composition`` and their sum, ``total``.

    Notes
    -----
    A group is absent at one end if it has weight 0 and rate NaN there, or if that end's two Series
    both lack its label. Its rate is taken as unchanged, so all it contributes is composition.
    A rate that is given is always used, even beside a weight of 0.

    References
    ----------
    Kitagawa (1955), *Journal of the American Statistical Association* 50, 1168-1194.

    Examples
    --------
    >>> ic.kitagawa([0.5, 0.5], [2, 10], [0.75, 0.25], [2, 6])
       rate  composition  total
    0   0.0          0.5    0.5
    1  -1.5         -2.0   -3.5
    """
    groups, (w0, r0, w1, r1) = _by_group(
        {
            "weights_before": weights_before,
            "rates_before": rates_before,
            "weights_after": weights_after,
            "rates_after": rates_after,
        }
    )
    for end, weights, rates in zip(_ENDS, (w0, w1), (r0, r1), strict=True):
        bad_weight = ~(np.isfinite(weights) & (weights >= 0))
        _refuse(groups, bad_weight, f"weights_{end} must be a finite number, zero or more")
        bad_rate = np.isinf(rates) | (np.isnan(rates) & (weights > 0))
        _refuse(groups, bad_rate, f"rates_{end} must be finite, or missing with a weight of 0")
    rate, composition = contributions(w0, r0, w1, r1)
    parts = {"rate": rate, "composition": composition, "total": rate + composition}
    return pd.DataFrame(parts, groups)


def contributions(w0: Floats, r0: Floats, w1: Floats, r1: Floats) -> tuple[Floats, Floats]:
    """Return the rate and composition terms of checked arrays, with NaN for an absent rate."""
    r0 = np.nan_to_num(np.where(np.isnan(r0), r1, r0))
    r1 = np.where(np.isnan(r1), r0, r1)
    return (w0 + w1) / 2 * (r1 - r0), (r0 + r1) / 2 * (w1 - w0)


def _by_group(given: dict[str, ArrayLike]) -> tuple[pd.Index, list[Floats]]:
    """Return the groups, in the order first met, and each argument's values in that order."""
    series = labelled(given)
    groups = all_labels(series) if series else None
    given = given | series
    if groups is not None and not all(value.index.equals(groups) for value in series.values()):
        if any(np.ndim(value) for name, value in given.items() if name not in series):
            raise ValueError("The Series differ in their labels or order, so label the arrays too.")
        given = given | {name: value.reindex(groups) for name, value in series.items()}
        for end in _ENDS:
            pair = [series[name] for name in series if name.endswith(end)]
            if (name := f"weights_{end}") in series:
                present = np.any([groups.isin(value.index) for value in pair], axis=0)
                given[name] = series[name].reindex(groups).where(present, 0)

    arrays = [_floats(name, value) for name, value in given.items()]
    sizes = {array.size for array in arrays if array.ndim}
    if len(sizes) > 1 or 0 in sizes:
        lengths = ", ".join(str(array.size) for array in arrays)
        raise ValueError(f"Give one weight and one rate for each group; the lengths are {lengths}.")
    groups = pd.RangeIndex(max(sizes, default=1)) if groups is None else groups
    return groups, [np.broadcast_to(array, len(groups)) for array in arrays]


def _floats(name: str, value: ArrayLike) -> Floats:
    array = as_numbers(value, name)
    if array.ndim > 1:
        raise ValueError(f"{name} has {array.ndim} dimensions. Give one value for each group.")
    return array


def _refuse(groups: pd.Index, faulty: np.ndarray, rule: str) -> None:
    if faulty.any():
        raise ValueError(f"Group {groups[faulty.argmax()]}: {rule}.")
