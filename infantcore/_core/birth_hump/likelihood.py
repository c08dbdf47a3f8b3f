"""Maximise the interval-censored likelihood of a feto-infant table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from infantcore._core.birth_hump.shapes import HUMPS, Shape
from infantcore._core.birth_hump.weekly_hazards import baseline_over, hump_over
from infantcore._core.formulas.exposure import mid_interval_exposure, share_lived
from infantcore._core.numerics.coordinates import LARGEST_LOG, Coordinates
from infantcore._core.numerics.parameters import LEVEL, Box, Kind, Unusual
from infantcore._core.numerics.rate_model import Model, Part
from infantcore._core.numerics.scoring import climb
from infantcore._core.numerics.search import Peaks, search
from infantcore._core.results.peak import Peak, best_of
from infantcore._types import Bounds, Floats

_ROUNDS = 50
_LADDERS: dict[str, Sequence[float]] = {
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

    @cached_property
    def width(self) -> Floats:  # type: ignore[override]
        return np.diff(self.edges)

    @property
    def kinds(self) -> Mapping[str, Kind]:
        return self.shape.kinds

    def ladders(self) -> Mapping[str, Sequence[float]]:
        return _LADDERS if "knot" in self.kinds else {**_LADDERS, "b": [0.05]}

    def jumps(self) -> Sequence[Mapping[str, float]]:
        # A weak hump can settle on any week that has a few extra deaths, and a bend beside it.
        humps = [
            {"c": week + 0.5, "sigma": 1.0, **skew}
            for week in range(8, 22)
            for skew in ([{"skew": -0.9}, {"skew": 0.9}] if "skew" in self.kinds else [{}])
        ]
        bends = [{"knot": knot, "b": 0.05, "b_late": 0.05} for knot in _LADDERS["knot"]]
        ends = [{"knot": knot, "b_late": 30.0} for knot in range(24, 47, 2)]
        # Or the baseline ends early, and a broad hump takes its place.
        ends += [{"knot": age, "b_late": 30.0, "c": age, "sigma": 5.0} for age in range(9, 22, 3)]
        return [jump for jump in humps + bends + ends if set(jump) <= set(self.kinds)]

    def parts(self, working: Floats) -> Iterator[Part]:
        for component, over in (self.shape.baseline, baseline_over), (self.shape.hump, hump_over):
            if component.kinds:
                level, *names = component.kinds
                values = [working[:, self.position(name), None] for name in names]
                value, derivatives = over(self.edges, *values)
                yield Part(level, names, value - np.log(self.width), derivatives)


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
        return estimate(shape, bounds, self.model.edges, self.at_risk[None], self.deaths[None])[0]

    @cached_property
    def _gained(self) -> Floats:
        return self.rates * self.model.width


def estimate(
    shape: Shape, bounds: Bounds, edges: Floats, at_risk: Floats, deaths: Floats
) -> list[HumpEstimate]:
    """Fit each row of counts, by a Poisson search in which the dead live half their interval."""
    exposure = mid_interval_exposure(np.diff(edges), at_risk, deaths)
    models = [_Weeks(shape, edges, row) for row in exposure]
    widest = {name: LARGEST_LOG if kind is LEVEL else np.inf for name, kind in shape.kinds.items()}
    box = Box(*np.array([bounds.get(name, (-end, end)) for name, end in widest.items()]).T)
    peaks = search(models[0], box, deaths, exposure)
    return [_settled(box, *each) for each in zip(models, at_risk, deaths, peaks, strict=True)]


@np.errstate(all="ignore")
def _settled(
    box: Box, model: _Weeks, at_risk: Floats, deaths: Floats, peaks: Peaks
) -> HumpEstimate:
    """Climb on from each peak, giving each death the time it is expected to have lived.

    With that exposure the Poisson score equals the interval-censored one, so the two
    likelihoods share their maximum once the exposure has settled.
    """
    space, width = Coordinates(model, box.lower, box.upper), model.width
    working = peaks.working[np.isfinite(peaks.deviance)]
    exposure, log_rates = model.exposure, model.log_rates(working)
    for _ in range(_ROUNDS):
        lived = share_lived(np.exp(log_rates) * width)
        previous, exposure = exposure, (at_risk - deaths * (1 - lived)) * width
        _, working, log_rates, promised = climb(space, deaths, exposure, space.points(working))
        if np.allclose(exposure, previous, rtol=1e-9, atol=0):
            break
    misfit = -2 * _log_likelihood(np.exp(log_rates) * width, at_risk, deaths)
    order = np.argsort(misfit)
    found = best_of(deaths, box, Peaks(working[order], misfit[order], promised[order]))
    return HumpEstimate(model=replace(model, exposure=exposure[order[0]]), at_risk=at_risk, **found)


def _log_likelihood(gained: Floats, at_risk: Floats, deaths: Floats) -> Floats:
    return (xlogy(deaths, -np.expm1(-gained)) - (at_risk - deaths) * gained).sum(axis=-1)
