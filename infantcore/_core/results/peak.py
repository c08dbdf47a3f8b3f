"""The peak that a search returned: its uncertainty, its doubts and its refits."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from infantcore._core.numerics.coordinates import Coordinates
from infantcore._core.numerics.parameters import Box, Unusual
from infantcore._core.numerics.rate_model import Model
from infantcore._core.numerics.scoring import MAX_STEPS, Climb, climb
from infantcore._core.numerics.search import Peaks
from infantcore._core.results.notes import rival_note
from infantcore._types import Floats
from infantcore.errors import NotEstimableError

# A climb that still gains more than this a step, when its steps run out, has not arrived.
_ARRIVED = 1e-6
# A coordinate whose standard error exceeds this could as well be e^100 times its estimate.
_LEVEL_GROUND = 100.0
# A part with fewer deaths than this share has vanished, and its shape means nothing.
_VANISHED = 1e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class Peak:
    model: Model
    box: Box
    working: Floats
    deaths: Floats
    #: The next highest peaks: how much higher each one's deviance is, and where it lies.
    rivals: tuple[tuple[float, Floats], ...] = ()
    arrived: bool = True

    @property
    def names(self) -> list[str]:
        """The parameters that a user sees."""
        return list(self.model.kinds)

    @property
    def n_free(self) -> int:
        return len(self.box.free)

    @cached_property
    def rates(self) -> Floats:
        return np.exp(self.model.log_rates(self.working[None])[0])

    @property
    def params(self) -> pd.Series:
        return pd.Series(self.shown(self.working), self.names)

    @property
    def fixed(self) -> dict[str, float]:
        """Every parameter that was not estimated, including those that a law holds."""
        values = zip(self.model.kinds, self.model.natural(self.working), strict=True)
        return {name: value for i, (name, value) in enumerate(values) if i not in self.box.free}

    @property
    def at_bounds(self) -> list[str]:
        return self._free_among(self.box.touches(self.working))

    @property
    def notes(self) -> list[str]:
        notes = [f"{name} lies on a bound of its search." for name in self.at_bounds]
        if drifting := self._free_among(self._drifting()):
            notes.append(
                f"The fit runs off along a ridge: these data do not determine "
                f"{', '.join(drifting)}. Rely on the curve within the table's ages, and not on "
                "its parameters."
            )
        if not self.arrived:
            notes.append("The likelihood was still rising along a ridge when the search stopped.")
        for gap, working in self.rivals:
            if self._is_whole(working):
                return notes + rival_note(gap, self._estimated(working))
        return notes

    def unusual(self, ranges: Iterable[Unusual]) -> list[str]:
        """Say which estimates lie in any of these ranges."""
        params = self._estimated(self.working)
        return [
            f"{name} = {params[name]:.3g} is unusual: it {meaning}."
            for name, lower, upper, meaning in ranges
            if name in params and lower < params[name] < upper
        ]

    def shown(self, working: Floats) -> Floats:
        """Return working vectors as the values of ``names``."""
        return self.model.natural(working)[..., [self.model.position(n) for n in self.names]]

    @np.errstate(all="ignore")
    def standard_errors(self) -> pd.Series:
        """From the expected information. NaN if on a bound or undetermined."""
        space = Coordinates(self.model, self.box.lower, self.box.upper, by_mean=False)
        errors = self.spreads(space) * space.stretch(space.bend(self.working))
        errors[~(errors < 1e6 * self.model.scale)] = np.nan
        errors *= np.where(self.model.logged, np.exp(self.working), 1.0)
        return pd.Series(errors, list(self.model.kinds))[self.names]

    def refit(self, deaths: Floats) -> Floats:
        """Climb from this peak for each row of deaths, giving NaN for any that does not arrive."""
        end = self.climb_from_here(self.model, deaths)
        sound = (end.promised < _ARRIVED) & ~in_one_end(deaths, self.box)
        return np.where(sound[:, None], self.shown(end.working), np.nan)

    def climb_from_here(self, model: Model, deaths: Floats, steps: int = MAX_STEPS) -> Climb:
        space = Coordinates(model, self.box.lower, self.box.upper)
        points = space.points(self.working[None]).repeat(len(deaths), axis=0)
        return climb(space, deaths, model.exposure, points, steps)

    def _drifting(self) -> np.ndarray:
        return self._spreads * np.sqrt(min(self.deaths.sum(), 1.0)) > _LEVEL_GROUND

    @cached_property
    def _spreads(self) -> Floats:
        return self.spreads(Coordinates(self.model, self.box.lower, self.box.upper))

    def spreads(self, space: Coordinates) -> Floats:
        """Return the standard errors of the coordinates that are not on a bound."""
        return _spreads(space, [self])[0]

    @np.errstate(all="ignore")
    def _is_whole(self, working: Floats) -> bool:
        return all(
            np.exp(working[self.model.position(part.level)] + part.log_rates[0])
            @ self.model.exposure
            > _VANISHED * self.deaths.sum()
            for part in self.model.parts(working[None])
        )

    def _estimated(self, working: Floats) -> dict[str, float]:
        names, values = list(self.model.kinds), self.model.natural(working)
        return {names[i]: float(values[i]) for i in self.box.free}

    def _free_among(self, marked: np.ndarray) -> list[str]:
        return [name for i, name in enumerate(self.model.kinds) if marked[i] and i in self.box.free]


@np.errstate(all="ignore")
def _spreads(space: Coordinates, peaks: Sequence[Peak]) -> Floats:
    working = np.array([peak.working for peak in peaks])
    reading, inside = space.read(space.points(working)), ~peaks[0].box.touches(working)
    expected = np.array([peak.model.exposure for peak in peaks]) * np.exp(reading.log_rates)
    weighted = np.nan_to_num(reading.jacobian() * np.sqrt(expected)[:, None])
    spreads = np.full(working.shape, np.nan)
    for pattern in np.unique(inside, axis=0):
        rows = (inside == pattern).all(axis=1)
        vectors, values, _ = np.linalg.svd(weighted[rows][:, pattern[space.free]], False)
        # The floor keeps rounding error in a direction without information out of the others.
        floor = np.maximum(1e-13 * values.max(axis=1, initial=0.0, keepdims=True), 1e-300)
        spreads[np.ix_(rows, pattern)] = np.linalg.norm(
            vectors / np.maximum(values, floor)[:, None], axis=2
        )
    return spreads


def describe_together(peaks: Sequence[Peak]) -> None:
    """Work out at once what each peak of one search would otherwise work out alone."""
    model, box = peaks[0].model, peaks[0].box
    rates = np.exp(model.log_rates(np.array([peak.working for peak in peaks])))
    spreads = _spreads(Coordinates(model, box.lower, box.upper), peaks)
    for peak, own_rates, own_spreads in zip(peaks, rates, spreads, strict=True):
        vars(peak).update(rates=own_rates, _spreads=own_spreads)


def best_of(deaths: Floats, box: Box, peaks: Peaks) -> dict[str, Any]:
    """Return the fields of a :class:`Peak`, from one table's leading peaks."""
    working, deviance, promised = peaks
    if in_one_end(deaths, box):
        raise NotEstimableError(
            "Not estimable: all the deaths fall in the first age group or the last, so an ever "
            "steeper curve always fits better. Pool populations, or use finer groups."
        )
    if not np.isfinite(deviance[0]):
        raise NotEstimableError(
            "Not estimable: no curve in the range searched gives finite rates at these ages. "
            "Check fixed= and bounds= against the table's unit of age."
        )
    rivals = [(deviance[i] - deviance[0], working[i]) for i in range(1, len(deviance))]
    return {
        "box": box,
        "deaths": deaths,
        "working": working[0],
        "rivals": tuple(rival for rival in rivals if np.isfinite(rival[0])),
        "arrived": bool(promised[0] < _ARRIVED),
    }


def in_one_end(deaths: Floats, box: Box) -> np.ndarray:
    """Tell whether the best curve would put all the risk in one end group, and none elsewhere."""
    one_end = ~deaths[..., 1:].any(axis=-1) | ~deaths[..., :-1].any(axis=-1)
    return np.asarray(one_end & (len(box.free) > 1))
