"""The fitted split into endogenous and exogenous mortality."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.formulas.log_cube import log_cube
from infantcore._core.log_cube.exogenous_laws import CLOCKS
from infantcore._core.log_cube.observed_curve import Curve
from infantcore._core.log_cube.postneonatal import (
    LinearityTest,
    Sample,
    at_bound,
    fit_law,
    is_one_group,
    law_notes,
    linearity_note,
    linearity_test,
)
from infantcore._core.results.base import Result
from infantcore._inputs import YEAR
from infantcore._inputs.arguments import at_ages, count
from infantcore._types import Floats
from infantcore.errors import NotIdentifiedError


class ClassicalLine(NamedTuple):
    """Bourgeois-Pichat's line, ``endogenous + slope * log_cube(age)``, in deaths per birth."""

    slope: float
    total: float
    exogenous: float
    endogenous: float
    r_squared: float


@dataclass(frozen=True, eq=False, repr=False)
class BiometricFit(Result):
    """The two parts of infant mortality, from :func:`fit_biometric` or its twin for tables.

    Ages are days. ``total``, ``exogenous`` and ``endogenous`` are cumulative hazards at day 365.
    """

    #: The exogenous hazard per unit of the log-cube scale.
    slope: float
    #: The age from which every death counts as exogenous.
    cutoff: float
    _curve: Curve
    _sample: Sample
    _notes: tuple[str, ...]

    @property
    def total(self) -> float:
        """The observed cumulative hazard of the first year."""
        return self._curve.total(self.slope)

    @property
    def exogenous(self) -> float:
        """The post-neonatal slope, extended over the whole year."""
        return YEAR * self.slope

    @property
    def endogenous(self) -> float:
        """The total less the exogenous part. It can be negative."""
        return self.total - self.exogenous

    @property
    def params(self) -> pd.Series:
        """The ``slope``, ``total``, ``exogenous`` and ``endogenous`` estimates."""
        names = ["slope", "total", "exogenous", "endogenous"]
        return pd.Series([getattr(self, name) for name in names], names)

    @property
    def postneonatal_deaths(self) -> float:
        """The deaths from the cut-off on."""
        return float(self._sample.deaths.sum())

    @property
    def postneonatal_exposure(self) -> float:
        """The time lived from the cut-off on, in units of the log-cube scale."""
        return self.postneonatal_deaths / self.slope

    @property
    def points(self) -> pd.DataFrame:
        """What both plots show, with a row for each age at death or end of an age group.

        The columns are ``age``, ``log_cube``, ``cumulative_hazard`` and ``deaths_per_birth``. The
        last is one minus the product-limit survival, so that it allows for incomplete records.
        """
        curve = self._curve
        return pd.DataFrame(
            {
                "age": curve.end,
                "log_cube": log_cube(curve.end),
                "cumulative_hazard": curve.rise.cumsum(),
                "deaths_per_birth": 1 - (1 - curve.probability).cumprod(),
            }
        )

    @property
    def r_squared(self) -> float:
        """How straight the cumulative hazard is from the cut-off on; NaN with under 3 points."""
        later = self._curve.end >= self.cutoff
        return _r_squared(log_cube(self._curve.end[later]), self._curve.rise.cumsum()[later])

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before relying on this fit."""
        if is_one_group(self._sample):
            return (*self._notes, "With one post-neonatal age group, linearity is not identified.")
        return (*self._notes, *linearity_note(self._sample))

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Return ``estimate``, ``standard_error``, ``lower`` and ``upper`` for each quantity.

        The rows are those of ``params``; ``endogenous_share``, a ratio of cumulative hazards;
        and ``total_probability``, ``exogenous_probability`` and ``endogenous_probability``. The
        probabilities treat the parts as competing risks, so they add up: the exogenous one
        integrates survival times the exogenous hazard. Limits come from the delta method, and
        take the log-cube law as true.
        """
        return self._curve.parts(self.slope, level)

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Return the ``estimate``, ``lower`` and ``upper`` of ``params``, from :meth:`summary`."""
        return self.summary(level).loc[self.params.index, ["estimate", "lower", "upper"]]

    def cumulative_hazard(self, x: ArrayLike) -> Any:
        """Return the observed cumulative hazard at ages ``x`` within the first year.

        For records it is the Nelson-Aalen estimate. For groups it is exact at the breaks, and
        linear on the log-cube scale between them.
        """
        last = self._curve.last

        def observed(ages: Floats) -> Floats:
            if (ages > YEAR + 1).any():
                raise ValueError(f"The fit covers the first year, not day {ages.max():g}.")
            return self._curve.at(ages) + self.slope * (log_cube(ages) - log_cube(last)).clip(0)

        return at_ages(observed, x)

    def survival(self, x: ArrayLike) -> Any:
        """Return ``exp(-cumulative_hazard(x))``."""
        return np.exp(-self.cumulative_hazard(x))

    def hazard(self, x: ArrayLike) -> Any:
        """Return the model's hazard per day at ages ``x``.

        The model gives the endogenous part no shape, so it enters as its mean before the cut-off.
        """
        mean = self.endogenous / self.cutoff
        return at_ages(lambda ages: self.exogenous_hazard(ages) + mean * (ages < self.cutoff), x)

    def exogenous_hazard(self, x: ArrayLike, law: str = "log-cube") -> Any:
        """Return the exogenous hazard per day, under any law of :meth:`compare_laws`."""
        rate, shape, _ = fit_law(self._sample, law)[0]
        return at_ages(lambda ages: rate * CLOCKS[law].speed(ages, shape), x)

    def exogenous_cumulative_hazard(self, x: ArrayLike, law: str = "log-cube") -> Any:
        """Return the integral of :meth:`exogenous_hazard` from birth to ages ``x``."""
        rate, shape, _ = fit_law(self._sample, law)[0]
        return at_ages(lambda ages: rate * CLOCKS[law].time(ages, shape), x)

    def linearity_test(self, bands: int = 6) -> LinearityTest:
        """Test that the hazard is constant on the log-cube scale from the cut-off on.

        The alternative has a slope for each of up to ``bands`` bands of age, and fewer if deaths
        are scarce. The likelihood-ratio ``statistic`` comes with its ``df`` and ``p_value``.
        One post-neonatal group, or under ten such deaths, raises ``NotIdentifiedError``.
        """
        if count(bands, "bands") < 2:
            raise ValueError("bands must be 2 or more, so that there are slopes to compare.")
        return linearity_test(self._sample, bands)

    def compare_laws(self) -> pd.DataFrame:
        """Fit three exogenous laws to the post-neonatal deaths, and split the total by each.

        The rows, with their cumulative hazards, are ``log-cube`` (``rate * log_cube(x)``),
        ``weibull`` (``rate * x**shape``) and ``gompertz`` (``rate`` and ``shape`` are the ``a``
        and ``b`` of that :class:`Law`).
        The other columns are ``log_likelihood``, ``aic``, ``exogenous``, ``endogenous`` and
        ``at_bound``. That is true where the shape ended on a limit of its search, as Weibull's
        does when the hazard falls faster than 1 / age; the row's split then means nothing.
        Each row is the law's highest peak, with a Weibull shape from 0.001 to 10 and a Gompertz one
        from -0.1 to 0.1. ``attrs["notes"]`` names any rival peak, limit reached or rising hazard.
        One post-neonatal group raises ``NotIdentifiedError``.
        """
        rows, notes = {}, []
        for law, clock in CLOCKS.items():
            peaks = fit_law(self._sample, law)
            notes += law_notes(law, peaks)
            rate, shape, log_likelihood = peaks[0]
            exogenous = rate * clock.time(np.array([YEAR]), shape)[0]
            rows[law] = {
                "rate": rate,
                "shape": shape,
                "log_likelihood": log_likelihood,
                "aic": 2 * (2 if clock.shapes else 1) - 2 * log_likelihood,
                "exogenous": exogenous,
                "endogenous": self.total - exogenous,
                "at_bound": at_bound(law, shape),
            }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("law")
        table.attrs["notes"] = tuple(notes)
        return table

    def classical(self) -> ClassicalLine:
        """Fit Bourgeois-Pichat's least-squares line to :attr:`points`, from the cut-off on.

        The result has ``slope``, ``endogenous`` (the intercept), ``exogenous`` (the rise over the
        year), ``total`` (their sum) and ``r_squared``, with the parts in deaths per birth.
        """
        later = self.points.query("age >= @self.cutoff")
        x, y = later["log_cube"].to_numpy(), later["deaths_per_birth"].to_numpy()
        if len(x) < 2:
            raise NotIdentifiedError(
                "A line is not identified from one post-neonatal age at death. Pool more births."
            )
        slope, intercept = map(float, np.polyfit(x, y, 1))
        rise = YEAR * slope
        return ClassicalLine(slope, intercept + rise, rise, intercept, _r_squared(x, y))

    def _heading(self) -> str:
        return (
            f"The log-cube split at day {self.cutoff:g}, with a slope from "
            f"{self.postneonatal_deaths:,.0f} post-neonatal deaths, and 95% limits."
        )


def _r_squared(x: Floats, y: Floats) -> float:
    return float(np.corrcoef(x, y)[0, 1] ** 2) if len(x) > 2 else np.nan
