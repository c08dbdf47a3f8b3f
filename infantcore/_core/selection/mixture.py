"""A population made of groups that each follow their own hazard."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._inputs.arguments import (
    aligned,
    all_labels,
    as_numbers,
    at_ages,
    labelled,
)
from infantcore._inputs.columns import unit_of_laws
from infantcore._types import Floats


class Curve(Protocol):
    """A law, a fit, or anything else with these two functions of age."""

    def hazard(self, x: ArrayLike) -> Any: ...

    def cumulative_hazard(self, x: ArrayLike) -> Any: ...


Laws = Iterable[Curve] | Mapping[Any, Curve]


def mixture_hazard(laws: Laws, weights: ArrayLike, ages: ArrayLike) -> Any:
    r"""Return the hazard at ``ages`` of a population made of groups that each follow a law.

    .. math:: \bar h(x) = \sum_k w_k(x)\,h_k(x)

    where :math:`w_k(x)`, group :math:`k`'s share of those alive, is in proportion to its births
    times its survival.

    Parameters
    ----------
    laws
        Each group's law or fit: anything with ``hazard`` and ``cumulative_hazard``.
    weights
        Each group's births, or its share of them. A Series or a mapping is matched by label to
        laws that come as one too.
    ages
        Exact ages, zero or more.

    References
    ----------
    Vaupel and Yashin (1985), *The American Statistician* 39, 176-185.

    Examples
    --------
    >>> groups = [ic.Law("gompertz", a=1.0, b=0), ic.Law("gompertz", a=0.1, b=0)]
    >>> ic.mixture_hazard(groups, [0.5, 0.5], [0, 50]).round(3).tolist()
    [0.55, 0.1]
    """
    groups, shares = at_birth(laws, weights)
    return at_ages(lambda x: survivors(groups, shares, x).hazard, ages, unit_of_laws(groups))


class Survivors(NamedTuple):
    """Those alive at some ages. The first axis of ``shares`` and ``hazards`` is the group."""

    shares: Floats
    hazards: Floats
    survival: Floats

    def average(self, values: Floats) -> Floats:
        # A group that has died out counts for nothing, even if its hazard has overflowed.
        return np.sum(self.shares * np.where(self.shares == 0, 0, values), axis=0)

    @property
    def hazard(self) -> Floats:
        return self.average(self.hazards)


def survivors(laws: Sequence[Curve], shares: Floats, x: ArrayLike) -> Survivors:
    """Follow groups with these shares of the births to ages ``x``, even past underflow."""
    groups = zip(laws, shares, strict=True)
    logs = np.array([np.log(share) - law.cumulative_hazard(x) for law, share in groups])
    largest = logs.max(axis=0)
    if not np.isfinite(largest).all():
        age = np.asarray(x).flat[np.isfinite(largest).argmin()]
        raise ValueError(f"The cumulative hazards are not finite at age {age:g}. Use earlier ages.")
    alive = np.exp(logs - largest)
    total = alive.sum(axis=0)
    hazards = np.array([law.hazard(x) for law in laws])
    return Survivors(alive / total, hazards, np.exp(largest) * total)


def at_birth(laws: Any, weights: Any) -> tuple[list[Curve], Floats]:
    """Return the groups with any births, and their shares."""
    series = labelled({"laws": laws, "weights": weights})
    if isinstance(laws, Mapping) and (params := getattr(laws, "params", None)) is not None:
        # The keys of a stratified fit do not say what its levels are called.
        series["laws"].index.names = params.index.names
    if len(series) == 2:
        series = _paired(**series)
    laws, weights = series.get("laws", laws), series.get("weights", weights)
    laws = list(laws) if isinstance(laws, Iterable) else []
    methods = ("hazard", "cumulative_hazard")
    if not laws or not all(hasattr(law, method) for law in laws for method in methods):
        raise ValueError("laws must hold a law or fit for each group, as a multilevel fit's .laws.")
    births = as_numbers(weights, "weights")
    if births.shape != (len(laws),):
        raise ValueError(f"Give one weight for each of the {len(laws)} laws, not {births.size}.")
    if not (np.isfinite(births) & (births >= 0)).all() or not births.any():
        raise ValueError("The weights must be finite, none negative, and not all zero.")
    return [laws[k] for k in np.flatnonzero(births)], births[births > 0] / births.sum()


def _paired(laws: pd.Series, weights: pd.Series) -> dict[str, pd.Series]:
    """Match weights to laws. A group without births needs no law."""
    all_labels({"laws": laws, "weights": weights})
    if unweighted := laws.index[~laws.index.isin(weights.index)].tolist():
        raise ValueError(f"No weight has the label {unweighted[0]!r}. Label it as its law.")
    has_law = weights.index.isin(laws.index)
    if as_numbers(weights, "weights")[~has_law].any():
        raise ValueError("Some weights have no law with their label. Add the law or drop them.")
    return aligned(laws=laws, weights=weights[has_law])[1]
