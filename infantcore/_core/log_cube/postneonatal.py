"""The likelihood of post-neonatal deaths, from records or from groups, and what rests on it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, xlogy

from infantcore._core.formulas.exposure import share_lived
from infantcore._core.formulas.log_cube import inverse_log_cube, log_cube
from infantcore._core.log_cube.exogenous_laws import CLOCKS, LOG_CUBE, Clock
from infantcore._core.results.notes import misfit_note, rival_note
from infantcore._inputs import YEAR
from infantcore._types import Floats
from infantcore.errors import ConvergenceError, NotIdentifiedError

# Fewer deaths than this in a band would spoil the chi-squared reference.
_DEATHS_PER_BAND = 5
_GRID_POINTS = 41


@dataclass(frozen=True)
class Records:
    """Spells from ``start`` to ``end``, of which some end in death."""

    start: Floats
    end: Floats
    deaths: Floats

    def fit(self, clock: Clock = LOG_CUBE, shape: float = np.nan) -> tuple[float, float]:
        """Return the best constant hazard on a clock, and its log-likelihood in days."""
        deaths = self.deaths.sum()
        if deaths == 0:
            return 0.0, 0.0
        rate = deaths / (clock.time(self.end, shape) - clock.time(self.start, shape)).sum()
        return rate, np.log(rate * clock.speed(self.end[self.deaths > 0], shape)).sum() - deaths

    def expected(self, slope: float) -> float:
        return slope * (log_cube(self.end) - log_cube(self.start)).sum()

    def bands(self, most: int) -> list["Records"]:
        """Cut the spells into bands of equal length on the log-cube scale."""
        n = max(min(most, int(self.deaths.sum() // _DEATHS_PER_BAND)), 1)
        first, last = self.start.min(), self.end.max()
        inner = inverse_log_cube(np.linspace(log_cube(first), log_cube(last), n + 1)[1:-1])
        edges = [first, *inner, np.inf]
        bands = [
            Records(
                self.start.clip(low, high),
                self.end.clip(low, high),
                self.deaths * ((low <= self.end) & (self.end < high)),
            )
            for low, high in zip(edges, edges[1:], strict=False)
        ]
        return [band for band in bands if (band.end > band.start).any()]


@dataclass(frozen=True)
class Groups:
    """Age groups, in which each death is known only to lie between ``start`` and ``end``."""

    start: Floats
    end: Floats
    deaths: Floats
    at_risk: Floats

    def fit(self, clock: Clock = LOG_CUBE, shape: float = np.nan) -> tuple[float, float]:
        """Return the best constant hazard on a clock, and its binomial log-likelihood."""
        return self._line if clock is LOG_CUBE else self._fit(clock, shape)

    @cached_property
    def _line(self) -> tuple[float, float]:
        return self._fit(LOG_CUBE, np.nan)

    def _fit(self, clock: Clock, shape: float) -> tuple[float, float]:
        deaths = self.deaths.sum()
        if deaths == 0:
            return 0.0, 0.0
        width = (clock.time(self.end, shape) - clock.time(self.start, shape)).clip(1e-300)
        survived = (self.at_risk - self.deaths) @ width
        rate = deaths / (self.at_risk @ width)
        if len(width) == 1 and deaths < self.at_risk[0]:
            rate = -np.log1p(-deaths / self.at_risk[0]) / width[0]
        for _ in range(1000):
            # Those who die contribute the time that the current rate expects them to live.
            lived = width * share_lived(rate * width)
            rate, previous = deaths / (survived + self.deaths @ lived), rate
            if abs(rate - previous) <= 1e-12 * rate:
                return rate, xlogy(self.deaths, -np.expm1(-rate * width)).sum() - rate * survived
        raise ConvergenceError("Nearly everyone dies in one age group. Check 'at_risk'.")

    def expected(self, slope: float) -> float:
        return -self.at_risk @ np.expm1(-slope * (log_cube(self.end) - log_cube(self.start)))

    def bands(self, most: int) -> list["Groups"]:
        """Gather the groups into bands of about equal length on the log-cube scale."""
        n = max(min(most, int(self.deaths.sum() // _DEATHS_PER_BAND)), 1)
        labels = np.arange(len(self.start))
        if len(labels) > n:
            low, high = log_cube(self.start), log_cube(self.end)
            labels = (n * ((low + high) / 2 - low[0]) / (high[-1] - low[0])).astype(int)
        return [
            Groups(self.start[rows], self.end[rows], self.deaths[rows], self.at_risk[rows])
            for rows in labels == np.unique(labels)[:, None]
        ]


Sample = Records | Groups


class LinearityTest(NamedTuple):
    """A likelihood-ratio test of one post-neonatal slope against one for each band of age."""

    statistic: float
    df: int
    p_value: float


def linearity_test(sample: Sample, most: int) -> LinearityTest:
    require_shape(sample, "Linearity")
    bands = sample.bands(most)
    if len(bands) < 2:
        raise NotIdentifiedError(
            f"Linearity is not identified: {sample.deaths.sum():g} post-neonatal deaths do not "
            f"fill two bands of age with about {_DEATHS_PER_BAND} each. Pool more births."
        )
    statistic = max(2 * float(sum(band.fit()[1] for band in bands) - sample.fit()[1]), 0.0)
    return LinearityTest(statistic, len(bands) - 1, float(chdtrc(len(bands) - 1, statistic)))


def linearity_note(sample: Sample, most: int = 6) -> list[str]:
    """Say so if one slope fits the bands of age far worse than chance allows."""
    bands, slope = sample.bands(most), sample.fit()[0]
    if len(bands) < 2:
        return []
    test = linearity_test(sample, most)
    notes = misfit_note(test.statistic, test.df, [band.expected(slope) for band in bands])
    return [f"The post-neonatal deaths do not follow the log-cube law. {note}" for note in notes]


class Peak(NamedTuple):
    rate: float
    shape: float
    log_likelihood: float


def fit_law(sample: Sample, law: str) -> list[Peak]:
    """Return the peaks of a law's likelihood within the range of its shape, highest first."""
    if law not in CLOCKS:
        raise ValueError(f"law must be one of {', '.join(map(repr, CLOCKS))}, not {law!r}.")
    clock = CLOCKS[law]

    def at(shape: float) -> Peak:
        rate, log_likelihood = sample.fit(clock, shape)
        return Peak(float(rate), float(shape), float(log_likelihood))

    def climb(bounds: tuple[float, float]) -> Peak:
        from scipy.optimize import minimize_scalar

        search = minimize_scalar(
            lambda shape: -at(shape).log_likelihood, bounds=bounds, options={"xatol": 1e-9}
        )
        # On a ridge the search stops anywhere, so follow a flat one to its limit.
        limit = min(clock.shapes or (), key=lambda limit: abs(limit - search.x))
        flat = not at_bound(law, search.x) and at(limit).log_likelihood > -search.fun - 1e-9
        return at(limit if flat else search.x)

    if not clock.shapes:
        return [at(np.nan)]
    require_shape(sample, f"The {law.title()} law")
    peaks = [climb(clock.shapes)]
    # With exact ages the log-likelihood is concave, as both log hazards are linear in the shape.
    if isinstance(sample, Groups):
        grid = np.linspace(*clock.shapes, _GRID_POINTS)
        heights = np.array([-np.inf, *(at(shape).log_likelihood for shape in grid), -np.inf])
        for i in np.flatnonzero(heights[1:-1] > np.maximum(heights[:-2], heights[2:])):
            low, high = grid.take([i - 1, i + 1], mode="clip")
            if not low <= peaks[0].shape <= high:
                peaks.append(climb((low, high)))
    return sorted(set(peaks), key=lambda peak: -peak.log_likelihood)


def at_bound(law: str, shape: float) -> bool:
    return any(abs(shape - limit) < 1e-4 for limit in CLOCKS[law].shapes or ())


def law_notes(law: str, peaks: list[Peak]) -> list[str]:
    """What to know before relying on a law's highest peak."""
    best, notes = peaks[0], []
    for rival in peaks[1:2]:
        gap = 2 * (best.log_likelihood - rival.log_likelihood)
        notes += rival_note(gap, {"rate": rival.rate, "shape": rival.shape})
    if at_bound(law, best.shape):
        notes.append("The shape ran along a ridge to a limit of its search; ignore this split.")
    early, late = CLOCKS[law].speed(np.array([28.0, YEAR]), best.shape)
    if late > early:
        notes.append("The hazard rises with age, whereas exogenous mortality usually falls.")
    return [f"{law}: {note}" for note in notes]


def is_one_group(sample: Sample) -> bool:
    return isinstance(sample, Groups) and len(sample.start) == 1


def require_shape(sample: Sample, subject: str) -> None:
    if is_one_group(sample):
        raise NotIdentifiedError(
            f"{subject} is not identified from one post-neonatal age group, which any curve "
            "fits exactly. Split the group, say at 91 and 182 days."
        )
