"""The Poisson likelihood of each stratum's coefficients, and its derivatives."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from infantcore._core.numerics.multilevel.elimination import Level
from infantcore._types import Floats

_HANKEL = np.add.outer(np.arange(3), np.arange(3))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
# The longest panel in log(age + 1). The error is 1e-9 for a hazard that falls as age^-5.
_PANEL = 0.25


class Local(NamedTuple):
    """Each row's expected deaths, and each stratum's derivatives of the log-likelihood."""

    expected: Floats
    score: Floats
    #: Fisher's information, which is never negative.
    information: Floats
    #: Minus the second derivative, where that differs from the information.
    curvature: Floats | None = None


@dataclass(frozen=True, eq=False)
class Counts:
    """A table's rows, sorted by stratum. A row's rate is the hazard at its start."""

    levels: list[Level]
    #: The number of rows in each stratum.
    sizes: np.ndarray
    #: Each row's ``log(age + 1)``, centred and scaled to about one.
    log_age: Floats
    deaths: Floats
    exposure: Floats

    def local(self, coefficients: Floats) -> Local:
        expected = self.exposure * np.exp(self._polynomial(coefficients))
        moments = self._by_stratum(self._powers * expected)
        return Local(expected, self._observed - moments[:, :3], moments[:, _HANKEL])

    def gain(self, coefficients: Floats, expected: Floats, change: Floats) -> float:
        """Return the rise in the log-likelihood when the coefficients change."""
        shift = self._polynomial(change)
        return float(self.deaths @ shift - expected @ np.expm1(shift))

    def information_slope(self, coefficients: Floats, expected: Floats, held: Floats) -> Floats:
        """Differentiate each stratum's ``trace(held @ information)`` by its coefficients."""
        by_power = held.reshape(-1, 9) @ np.eye(5)[_HANKEL.ravel()]
        return self._by_stratum(self._powers[:3] * (expected * self._polynomial(by_power)))

    def log_likelihood(self, expected: Floats) -> float:
        """Measured from the saturated model's, so that large counts lose no digits."""
        excess, died = expected - self.deaths, self.deaths > 0
        deaths = self.deaths[died]
        return self._saturated - (excess.sum() - deaths @ np.log1p(excess[died] / deaths))

    def _polynomial(self, coefficients: Floats) -> Floats:
        return _polynomial(coefficients, self.sizes, self._powers)

    def _by_stratum(self, values: Floats) -> Floats:
        """Sum over the last axis, which is the rows, and put the strata first."""
        return np.add.reduceat(values, _firsts(self.sizes), axis=-1).T

    @cached_property
    def _observed(self) -> Floats:
        return self._by_stratum(self._powers[:3] * self.deaths)

    @cached_property
    def _saturated(self) -> float:
        return (xlogy(self.deaths, self.deaths) - self.deaths - gammaln(self.deaths + 1)).sum()

    @cached_property
    def _powers(self) -> Floats:
        return self.log_age ** np.arange(5)[:, None]


@dataclass(frozen=True, eq=False)
class IntervalCounts(Counts):
    """A row's rate is the hazard averaged over its interval.

    The log rate's first and second derivatives are then the mean and the covariance of the
    powers of log age, among the interval's expected deaths.
    """

    #: What ``log_age`` was divided by.
    spread: float
    #: Each interval's length in ``log(age + 1)``.
    length: Floats

    def local(self, coefficients: Floats) -> Local:
        rates, means = self._averages(coefficients, 5)
        expected = self.exposure * rates
        excess, outer = expected - self.deaths, means[:3, None] * means[:3]
        information = self._by_stratum(outer * expected)
        bend = self._by_stratum(means * excess)
        curvature = self._by_stratum(outer * self.deaths) + bend[:, _HANKEL]
        return Local(expected, -bend[:, :3], information, curvature)

    def gain(self, coefficients: Floats, expected: Floats, change: Floats) -> float:
        before, after = (self._averages(b, 1)[0] for b in (coefficients, coefficients + change))
        return float(self.deaths @ np.log(after / before) - self.exposure @ (after - before))

    def information_slope(self, coefficients: Floats, expected: Floats, held: Floats) -> Floats:
        means = self._averages(coefficients, 5)[1]
        turned = np.einsum("ijn,jn->in", np.repeat(held.T, self.sizes, axis=2), means[:3])
        twice = 2 * np.einsum("ijn,jn->in", means[_HANKEL], turned)
        return self._by_stratum(expected * (twice - (turned * means[:3]).sum(axis=0) * means[:3]))

    def _averages(self, coefficients: Floats, count: int) -> tuple[Floats, Floats]:
        """Return each row's rate, and the means of the first ``count`` powers of log age."""
        powers, weights, panels, first_panels = self._quadrature
        log_hazard = _polynomial(coefficients, panels, powers)
        # The floor keeps the means defined in a row whose rate would underflow.
        hazard = weights * np.exp(np.maximum(log_hazard, -600))
        by_panel = np.einsum("ijn,jn->in", powers[:count], hazard)
        sums = np.add.reduceat(by_panel, first_panels, axis=1)
        return sums[0], sums / sums[0]

    @cached_property
    def _quadrature(self) -> tuple[Floats, Floats, np.ndarray, np.ndarray]:
        """Gauss-Legendre in log age: powers, weights, panels per stratum and each row's first."""
        panels = np.ceil(self.length / _PANEL).astype(int)
        row, first = np.repeat(np.arange(len(panels)), panels), _firsts(panels)
        step = (self.length / panels)[row]
        past_start = step * (np.arange(len(row)) - first[row] + (_NODES[:, None] + 1) / 2)
        weights = _WEIGHTS[:, None] * step / 2 * np.exp(past_start) / np.expm1(self.length)[row]
        powers = (self.log_age[row] + past_start / self.spread) ** np.arange(5)[:, None, None]
        return powers, weights, self._by_stratum(panels), first


def _polynomial(coefficients: Floats, sizes: np.ndarray, powers: Floats) -> Floats:
    """Evaluate each stratum's polynomial at its ``sizes`` points."""
    repeated = np.repeat(coefficients.T, sizes, axis=1)
    return np.einsum("in,i...n->...n", repeated, powers[: len(repeated)])


def _firsts(sizes: np.ndarray) -> np.ndarray:
    return np.cumsum(sizes) - sizes
