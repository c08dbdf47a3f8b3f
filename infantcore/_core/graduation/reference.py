"""What finely grouped tables teach about coarse ones.

Two things are learned. When all deaths after the first month come as one group, a linear
regression on the groups' shares and q0 gives the mean age at death. And a normal model of the
fine shares and q0 stands for the variety of real populations, from which the error of any
grouping can be worked out.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from infantcore._core.graduation.coefficients import COEFFICIENTS
from infantcore._core.graduation.curve import Blend, Curve, cumulative_shares
from infantcore._inputs import ends_first_year
from infantcore._types import Floats

_KNOTS = np.array([91.3125, 182.625])
_FINE = np.array([0, 7, 14, 28, 60.875, 91.3125, 121.75, 182.625, 273.9375, 365.25])
_EXAMPLES = 400
# Keeps the logarithm of an empty group finite.
_LEAST_SHARE = 1e-3


def _predictors(curve: Curve, q0: Floats) -> Floats:
    """A constant, the share of deaths after day 28, q0, and the share from day 7 to day 28."""
    week, month = curve.at(np.array([7.0, 28.0])).T
    return np.column_stack([np.ones_like(month), 1 - month, q0, month - week])


@dataclass(frozen=True, eq=False)
class Reference:
    #: Three regressions of the mean age, on the first two, three and four of ``_predictors``.
    line: Floats
    with_q0: Floats
    with_q0_and_week: Floats
    #: The extremes of the reference, beyond which nothing is extrapolated: of q0, and of the
    #: shares of post-neonatal deaths that come before three and six months.
    q0_range: Floats
    knot_range: Floats
    #: The normal model: of the logarithms of the shares between ``_FINE``, and last of q0.
    log_mean: Floats
    log_covariance: Floats

    def curve(self, edges: Floats, shares: Floats, q0: Floats) -> Curve:
        """Return the curve through these shares, with the regression's mean where it applies.

        The reference tables have no first-day group, so a table that has one is left to the
        cubic. ``q0`` is NaN where it is not known.
        """
        plain = Curve(edges, shares)
        one_late_group = 27.5 <= edges[-2] <= 31.5 and ends_first_year(edges[-1])
        if not (one_late_group and edges[0] == 0 and edges[1] > 6.5):
            return plain
        x = _predictors(plain, q0.clip(*self.q0_range))
        best = self.with_q0_and_week if edges[1] < 7.5 else self.with_q0
        mean = np.where(np.isnan(x[:, 2]), x[:, :2] @ self.line, x[:, : len(best)] @ best)
        start, end = shares[:, -2:-1], shares[:, -1:]
        late, early = (
            Curve(
                np.insert(edges, -1, _KNOTS),
                np.hstack([shares[:, :-1], start + (end - start) * knots, end]),
            )
            for knots in self.knot_range
        )
        return Blend.with_mean(mean, early, late)

    def grouping_errors(self, edges: Floats, with_q0: bool) -> Floats:
        """Return the error in each group's mean age, for each of many plausible populations."""
        examples, q0 = self._examples
        edges = edges * min(1.0, _FINE[-1] / edges[-1])
        deaths = np.diff(examples.at(edges))
        curve = self.curve(edges, cumulative_shares(deaths), np.where(with_q0, q0, np.nan))
        errors = curve.moments(edges) * deaths.sum(axis=1, keepdims=True) - examples.moments(edges)
        return errors / np.maximum(deaths, 1e-12)

    @cached_property
    def _examples(self) -> tuple[Curve, Floats]:
        # A fixed seed makes this a quadrature rule: the same table always gets the same interval.
        logs = np.random.default_rng(0).multivariate_normal(
            self.log_mean, self.log_covariance, _EXAMPLES, method="cholesky"
        )
        return Curve(_FINE, cumulative_shares(softmax(logs[:, :-1], axis=1))), np.exp(logs[:, -1])


SHIPPED = Reference(**{name: np.array(values) for name, values in COEFFICIENTS.items()})


def learn(fine: Curve, q0: Floats) -> Reference:
    """Learn from populations whose deaths are known by week and month.

    Unless every one of them has a q0, nothing is learned about it.
    """
    known = not np.isnan(q0).any()
    q0 = q0 if known else np.ones_like(q0)
    x, mean = _predictors(fine, q0), fine.mean()
    line, with_q0, with_week = (
        np.linalg.lstsq(x[:, : n if known else 2], mean)[0] for n in (2, 3, 4)
    )
    month = fine.at(np.array([28.0]))
    knots = (fine.at(_KNOTS) - month) / np.maximum(1 - month, 1e-12)
    logs = np.log(np.column_stack([np.maximum(np.diff(fine.at(_FINE)), _LEAST_SHARE), q0]))
    return Reference(
        line,
        with_q0,
        with_week,
        np.array([q0.min(), q0.max()]),
        np.array([knots.min(axis=0), knots.max(axis=0)]),
        logs.mean(axis=0),
        # The ridge lets a quantity that never varies be drawn from.
        np.cov(logs.T) + 1e-10 * np.eye(logs.shape[1]),
    )
