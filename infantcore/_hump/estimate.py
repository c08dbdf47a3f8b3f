"""Maximise the interval-censored likelihood of a feto-infant table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from infantcore._fitting.coordinates import LARGEST_LOG, Coordinates
from infantcore._fitting.model import Model, Part
from infantcore._fitting.newton import Box, climb
from infantcore._fitting.peak import Peak, best_of
from infantcore._fitting.ranges import Bounds
from infantcore._fitting.search import search
from infantcore._hump.shapes import HUMPS, Component, Shape
from infantcore._laws.definitions import LEVEL, Kind, Unusual
from infantcore._laws.integrals import share_lived
from infantcore._types import Floats

_ROUNDS = 50
_DIFFERENCE = 1e-5
_LADDERS = {
    "a2": [-1, -4],
    "b": [0.05, -0.3, 1],
    "b_late": [0.05, -0.3, 1],
    "knot": [*range(4, 24, 2), *range(24, 47, 3), 46],
    "c": [8, 9.5, 11, 12.5, 14, 15.5, 17, 18.5, 20, 22],
    "sigma": [0.75, 1.5, 3, 6],
    "skew": [-0.8, 0, 0.8],
}
_RISING = [
    Unusual(name, -np.inf, 0, "is negative, so the baseline rises with age")
    for name in ("b", "b_late")
]


@dataclass(frozen=True, eq=False)
class _Weeks(Model):
    """The model in the form that the search takes, with levels as logarithms."""

    shape: Shape
    edges: Floats
    exposure: Floats
    span = 50.0

    @property
    def width(self) -> Floats:  # type: ignore[override]
        return np.diff(self.edges)

    @property
    def kinds(self) -> Mapping[str, Kind]:
        return self.shape.kinds

    def ladders(self) -> Mapping[str, Sequence[float]]:
        return _LADDERS

    def parts(self, working: Floats) -> Iterator[Part]:
        for component in self.shape.baseline, self.shape.hump:
            if component.kinds:
                yield self._part(component, working)

    def _part(self, component: Component, working: Floats) -> Part:
        level, *names = component.kinds
        columns = [self.position(name) for name in names]
        values, steps = working[:, columns].T[:, :, None], _DIFFERENCE * self.scale[columns]

        def log_rates(shift: Floats) -> Floats:
            moved = values + shift[:, None, None]
            gained = np.diff(component.cumulative_hazard(self.edges, 1.0, *moved))
            return np.log(np.maximum(gained / self.width, 1e-300))

        def derivatives() -> list[Floats]:
            shifts = np.diag(steps)
            return [(log_rates(by) - log_rates(-by)) / (2 * by.sum()) for by in shifts]

        return Part(level, names, log_rates(0 * steps), derivatives)


@dataclass(frozen=True, eq=False, kw_only=True)
class HumpEstimate(Peak):
    model: _Weeks
    at_risk: Floats

    @property
    def notes(self) -> list[str]:
        notes, errors = super().notes + self.unusual(_RISING), self.standard_errors()
        if "a2" in errors and not errors["a2"] < self.params["a2"] / 2:
            notes.append("The hump is weak or absent, so its place and spread mean little.")
        return notes

    @cached_property
    def expected(self) -> Floats:
        return self.at_risk * -np.expm1(-self._gained)

    @property
    def log_likelihood(self) -> float:
        return float(_log_likelihood(self._gained, self.at_risk, self.deaths))

    @property
    def deviance(self) -> float:
        survivors = self.at_risk - self.deaths
        best = xlogy(self.deaths, self.deaths / self.at_risk)
        best += xlogy(survivors, survivors / self.at_risk)
        return max(2 * float(best.sum() - self.log_likelihood), 0.0)

    def without_hump(self) -> "HumpEstimate":
        shape = replace(self.model.shape, hump=HUMPS[None])
        ranges = zip(self.box.lower, self.box.upper, strict=True)
        bounds = dict(zip(self.model.shape.kinds, ranges, strict=True))
        return estimate(shape, bounds, self.model.edges, self.at_risk, self.deaths)

    @cached_property
    def _gained(self) -> Floats:
        return self.rates * self.model.width


@np.errstate(all="ignore")
def estimate(
    shape: Shape, bounds: Bounds, edges: Floats, at_risk: Floats, deaths: Floats
) -> HumpEstimate:
    """Fit by Poisson steps, giving each death the time it is expected to have lived.

    With that exposure the Poisson score equals the interval-censored one, so the two
    likelihoods share their maximum once the exposure has settled.
    """
    width = np.diff(edges)
    model = _Weeks(shape, edges, (at_risk - deaths / 2) * width)
    widest = {name: LARGEST_LOG if kind is LEVEL else np.inf for name, kind in shape.kinds.items()}
    box = Box(*np.array([bounds.get(name, (-end, end)) for name, end in widest.items()]).T)
    (working,), (misfit,), _ = search(model, box, deaths[None], model.exposure[None])
    space, working = Coordinates(model, box.lower, box.upper), working[np.isfinite(misfit)]
    exposure, log_rates = model.exposure, model.log_rates(working)
    for _ in range(_ROUNDS):
        lived = share_lived(np.exp(log_rates) * width)
        previous, exposure = exposure, (at_risk - deaths * (1 - lived)) * width
        _, working, log_rates, promised = climb(space, deaths, exposure, space.points(working))
        if np.allclose(exposure, previous, rtol=1e-9, atol=0):
            break
    misfit = -2 * _log_likelihood(np.exp(log_rates) * width, at_risk, deaths)
    order = np.argsort(misfit)
    found = best_of(deaths, box, working[order], misfit[order], promised[order])
    return HumpEstimate(model=replace(model, exposure=exposure[order[0]]), at_risk=at_risk, **found)


def _log_likelihood(gained: Floats, at_risk: Floats, deaths: Floats) -> Floats:
    return (xlogy(deaths, -np.expm1(-gained)) - (at_risk - deaths) * gained).sum(axis=-1)
