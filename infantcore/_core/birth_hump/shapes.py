"""The shapes that the baseline and the hump can take, and what follows from their sum."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from infantcore._core.formulas.birth_hump import baseline, baseline_integral, hump, hump_integral
from infantcore._core.numerics.parameters import LEVEL, RATE, SHAPE, Kind
from infantcore._types import Floats


@dataclass(frozen=True)
class Component:
    kinds: Mapping[str, Kind]
    hazard: Callable[..., Floats]
    cumulative_hazard: Callable[..., Floats]


def _nothing(x: Floats) -> Floats:
    return np.zeros_like(x)


_LINE = {"a1": LEVEL, "b": RATE}
_BELL = {"a2": LEVEL, "c": SHAPE, "sigma": SHAPE}

BASELINES = {
    "gompertz": Component(_LINE, baseline, baseline_integral),
    "bent": Component({**_LINE, "b_late": RATE, "knot": SHAPE}, baseline, baseline_integral),
}
HUMPS = {
    "gaussian": Component(_BELL, hump, hump_integral),
    "skewed": Component({**_BELL, "skew": SHAPE}, hump, hump_integral),
    None: Component({}, _nothing, _nothing),
}

# Left free, the bell would stretch to mimic a baseline or shrink onto one noisy week.
BOUNDS = {"c": (8.0, 22.0), "sigma": (0.75, 6.0), "skew": (-0.9, 0.9), "knot": (4.0, 46.0)}
_HUMP_OVER = 160


@dataclass(frozen=True)
class Shape:
    """A baseline plus a hump, for rows of parameters against columns of ages."""

    baseline: Component
    hump: Component

    @property
    def kinds(self) -> dict[str, Kind]:
        return {**self.baseline.kinds, **self.hump.kinds}

    def hazards(self, x: Floats, params: Floats) -> tuple[Floats, Floats]:
        first, second = self._split(params)
        return self.baseline.hazard(x, *first), self.hump.hazard(x, *second)

    def integrals(self, x: Floats, params: Floats) -> tuple[Floats, Floats]:
        first, second = self._split(params)
        return self.baseline.cumulative_hazard(x, *first), self.hump.cumulative_hazard(x, *second)

    def cumulative_hazard(self, x: Floats, params: Floats) -> Floats:
        return np.add(*self.integrals(x, params))

    def incidence(self, x: Floats, params: Floats) -> Floats:
        return -np.expm1(-self.cumulative_hazard(x, params))

    def hump_incidence(self, x: Floats, params: Floats) -> Floats:
        """Integrate survival times the hump's hazard, in half weeks while any hump lasts."""
        edges = np.union1d(x.clip(max=_HUMP_OVER), np.arange(0, min(x.max(), _HUMP_OVER), 0.5))
        half = np.diff(edges) / 2
        pieces = np.zeros((len(params), len(edges)))
        for node, weight in zip(*np.polynomial.legendre.leggauss(4), strict=True):
            ages = edges[:-1] + half * (node + 1)
            alive = np.exp(-self.cumulative_hazard(ages, params))
            pieces[:, 1:] += weight * half * alive * self.hazards(ages, params)[1]
        return np.cumsum(pieces, axis=1)[:, edges.searchsorted(x.clip(max=_HUMP_OVER))]

    def _split(self, params: Floats) -> tuple[Floats, Floats]:
        columns, first = params.T[:, :, None], len(self.baseline.kinds)
        return columns[:first], columns[first:]
