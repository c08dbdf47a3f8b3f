"""A smooth, never falling curve through the cumulative deaths at a table's breaks."""

from dataclasses import dataclass

import numpy as np

from infantcore._core.formulas.log_cube import log_cube
from infantcore._types import Floats

# Groups that end by this age are neonatal, allowing for a month of 28 to 31 days.
_NEONATAL_END = 31.5
# At 1 the first group's deaths are spread evenly; near 0 they all fall at birth.
_POWERS = 0.1, 1.0
# The last slope over the last group's mean slope: 99% of the reference tables are near or above.
_LEAST_END_SLOPE = 0.25
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True, eq=False)
class Curve:
    """Cumulative shares of deaths, a row for each population and a column for each edge.

    After the first month the curve is a monotone cubic on Bourgeois-Pichat's log-cube scale.
    That scale stands still at birth, where deaths are densest, so in the first month the
    cubic is on log age, and the group that starts at birth follows a power of age.
    """

    edges: Floats
    shares: Floats

    def at(self, ages: Floats) -> Floats:
        edges, shares = self.edges, self.shares
        ages = ages.clip(edges[0], edges[-1])
        group = np.searchsorted(edges[:-1], ages, side="right") - 1
        with np.errstate(over="ignore"):
            result = _cubic(log_cube(edges), shares, log_cube(ages))
            first = int(edges[0] == 0)
            early = (edges[group + 1] <= _NEONATAL_END) & (group >= first)
            if early.any():
                result[:, early] = _cubic(
                    np.log(edges[first:]), shares[:, first:], np.log(ages[early])
                )
        if first:
            result[:, group == 0] = shares[:, 1:2] * (ages[group == 0] / edges[1]) ** self._power()
        return result.clip(shares[:, group], shares[:, group + 1])

    def moments(self, edges: Floats, order: int = 1) -> Floats:
        """Return each group's part of the mean of ``age ** order``, by integrating by parts."""
        cuts = np.union1d(edges, self.edges.clip(edges[0], edges[-1]))
        # Squaring crowds the nodes towards each start, where the curve is steepest.
        position, width = (_NODES + 1) / 2, np.diff(cuts)[:, None]
        ages = cuts[:-1, None] + width * position**2
        weights = order * ages ** (order - 1) * width * position * _WEIGHTS
        below = self.at(ages.ravel()).reshape(-1, *ages.shape)
        pieces = np.diff(self.at(cuts) * cuts**order) - (below * weights).sum(axis=2)
        return np.add.reduceat(pieces, cuts.searchsorted(edges[:-1]), axis=1)

    def mean(self) -> Floats:
        return self.moments(self.edges).sum(axis=1)

    def _power(self) -> Floats:
        """The slope of log deaths on log age across the second group, carried back to birth."""
        first, second = np.maximum(self.shares[:, 1:3], 1e-300).T
        return (np.log(second / first) / np.log(self.edges[2] / self.edges[1])).clip(*_POWERS)[
            :, None
        ]


@dataclass(frozen=True, eq=False)
class Blend(Curve):
    """A weighted average of two curves, which never falls and meets their common points."""

    other: Curve
    weight: Floats

    @classmethod
    def with_mean(cls, mean: Floats, early: Curve, late: Curve) -> "Blend":
        """Return the blend with this mean age, or the nearer curve if no blend has it."""
        least, most = early.mean(), late.mean()
        weight = ((mean - least) / np.maximum(most - least, 1e-12)).clip(0, 1)
        return cls(early.edges, early.shares, late, weight[:, None])

    def at(self, ages: Floats) -> Floats:
        own = super().at(ages)
        return own + self.weight * (self.other.at(ages) - own)


def _cubic(knots: Floats, values: Floats, points: Floats) -> Floats:
    """PCHIP, but for its last slope, which it may set to zero as if nobody died at the end."""
    from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

    slopes = PchipInterpolator(knots, values, axis=1)(knots, nu=1)
    secant = (values[:, -1] - values[:, -2]) / (knots[-1] - knots[-2])
    slopes[:, -1] = np.maximum(slopes[:, -1], _LEAST_END_SLOPE * secant)
    return CubicHermiteSpline(knots, values, slopes, axis=1)(points)


def cumulative_shares(deaths: Floats) -> Floats:
    """Turn rows of deaths by group into shares by edge. A row without deaths gives zeros."""
    running = np.pad(np.cumsum(deaths, axis=1), ((0, 0), (1, 0)))
    return running / np.where(running[:, -1:] > 0, running[:, -1:], 1.0)
