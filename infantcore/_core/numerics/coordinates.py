"""The coordinates in which the search moves.

In a model's own parameters the likelihood has long, bent valleys, because a change of shape must
be undone by a huge change of level. So each level is measured by its part's mean rate, and the
other parameters by ``asinh``, which is linear near zero and logarithmic far from it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from infantcore._core.numerics.rate_model import Model
from infantcore._types import Floats

#: The logarithm of the largest level that a float holds with room to spare.
LARGEST_LOG = 700.0
# Keeps the log of a rate that has underflowed finite.
_LEAST_LOG = -600.0


class Reading(NamedTuple):
    """The model at some points of the search."""

    working: Floats
    #: NaN where a level would overflow.
    log_rates: Floats
    #: Gives the derivatives by the free coordinates, as points by coordinates by intervals.
    jacobian: Callable[[], Floats]


class Coordinates:
    """Turns working parameters into the search's, and back.

    A level with bounds of its own is searched as it is, so that every bound stays a box.
    """

    @np.errstate(all="ignore")
    def __init__(self, model: Model, lower: Floats, upper: Floats, by_mean: bool = True) -> None:
        self.model, self.bounds = model, (lower, upper)
        self.free = np.flatnonzero(lower < upper)
        #: The position of each part's level.
        self.levels = [model.position(part.level) for part in model.parts(model.scale[None])]
        self._plain = model.logged | np.isin(np.arange(len(lower)), self.levels)
        unbounded = (lower <= -LARGEST_LOG) & (upper >= LARGEST_LOG)
        self.by_mean = [i for i in self.levels if by_mean and unbounded[i]]
        self._weights = model.width / model.width.sum()
        self.lower, self.upper = self.bend(lower), self.bend(upper)

    def bend(self, working: Floats) -> Floats:
        return np.where(self._plain, working, np.arcsinh(working / self.model.scale))

    @np.errstate(all="ignore")
    def straighten(self, points: Floats) -> Floats:
        values = np.where(self._plain, points, np.sinh(points) * self.model.scale)
        values = np.where(points <= self.lower, self.bounds[0], values)
        return np.where(points >= self.upper, self.bounds[1], values)

    def stretch(self, points: Floats) -> Floats:
        """Return the derivative of :meth:`straighten`."""
        return np.where(self._plain, 1.0, np.cosh(points) * self.model.scale)

    @np.errstate(all="ignore")
    def points(self, working: Floats) -> Floats:
        points = self.bend(working)
        for i, part in zip(self.levels, self.model.parts(working), strict=True):
            if i in self.by_mean:
                points[:, i] += self._normalised(part.log_rates)[1][:, 0]
        return points

    @np.errstate(all="ignore")
    def read(self, points: Floats) -> Reading:
        working = self.straighten(points)
        parts, logs, shapes = list(self.model.parts(working)), [], {}
        for i, part in zip(self.levels, parts, strict=True):
            if i in self.by_mean:
                shapes[i], log_mean = self._normalised(part.log_rates)
                working[:, i] -= log_mean[:, 0]
            logs.append(np.maximum(working[:, i, None] + part.log_rates, _LEAST_LOG))
        for i in self.by_mean:
            logs[0][(working[:, i] < self.lower[i]) | (working[:, i] > self.upper[i])] = np.nan
        if len(logs) == 1:
            log_rates, shares = logs[0], [np.ones(1)]
        else:
            rates = np.exp(logs)
            total = rates.sum(axis=0)
            log_rates, shares = np.log(total), list(rates / total)

        @np.errstate(all="ignore")
        def jacobian() -> Floats:
            stretch = self.stretch(points)
            columns = {int(i): column for column, i in enumerate(self.free)}
            result = np.empty((len(points), len(columns), log_rates.shape[1]))
            for level, part, share in zip(self.levels, parts, shares, strict=True):
                if level in columns:
                    result[:, columns[level]] = share
                for name, slope in zip(part.parameters, part.derivatives(), strict=True):
                    if (i := self.model.position(name)) in columns:
                        if level in shapes:
                            slope = slope - ((shapes[level] * slope) @ self._weights)[:, None]
                        np.multiply(share * stretch[:, i, None], slope, out=result[:, columns[i]])
            return result

        return Reading(working, log_rates, jacobian)

    def _normalised(self, log_rates: Floats) -> tuple[Floats, Floats]:
        """Return a part's rates over their mean, and the log of that mean."""
        top = np.take_along_axis(log_rates, log_rates.argmax(axis=1)[:, None], axis=1)
        rates = np.exp(np.maximum(log_rates - top, _LEAST_LOG))
        mean = (rates @ self._weights)[:, None]
        return rates / mean, top + np.log(mean)
