"""The fitted birth hump."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from infantcore._core.birth_hump.likelihood import HumpEstimate
from infantcore._core.birth_hump.shapes import Shape
from infantcore._core.results.base import with_limits
from infantcore._core.results.counted import CountedFit, DevianceTest
from infantcore._inputs.arguments import at_ages
from infantcore._types import Floats, Seed


@dataclass(frozen=True, eq=False, repr=False)
class BirthHumpFit(CountedFit):
    """A baseline and a birth hump, as returned by :func:`fit_birth_hump`.

    Ages are weeks since week 24 of gestation, and hazards are per week. By default the
    ``params`` are ``a1``, ``b``, ``a2``, ``c`` and ``sigma``.
    """

    _estimate: HumpEstimate
    _table: pd.DataFrame
    #: The name of the baseline's shape.
    baseline: str
    #: The name of the hump's shape, or None.
    hump: str | None
    _unit = "weeks"

    @property
    def residuals(self) -> pd.Series:
        """Pearson residuals, by age."""
        expected, estimate = self.expected, self._estimate
        variance = expected * (1 - expected / estimate.at_risk)
        return ((estimate.deaths - expected) / np.sqrt(variance)).rename("residual")

    @property
    def log_likelihood(self) -> float:
        """The interval-censored log-likelihood."""
        return self._estimate.log_likelihood

    @property
    def deviance(self) -> float:
        """Twice the log-likelihood lost against a risk of its own for every interval."""
        return self._estimate.deviance

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return 2 * len(self._shape.kinds) - 2 * self.log_likelihood

    def hazard(self, x: ArrayLike) -> Any:
        """Return the sum of the two hazards at ages ``x``."""
        return self._at(lambda ages, params: np.add(*self._shape.hazards(ages, params)), x)

    def cumulative_hazard(self, x: ArrayLike) -> Any:
        """Return the hazard's integral from week 24 to ages ``x``."""
        return self._at(self._shape.cumulative_hazard, x)

    def survival(self, x: ArrayLike) -> Any:
        """Return the probability of living from week 24 to ages ``x``."""
        return self._at(lambda ages, params: 1 - self._shape.incidence(ages, params), x)

    def curves(self, x: ArrayLike) -> pd.DataFrame:
        """Return the model's quantities, with a row for each age in ``x``.

        ``hazard`` is the sum of ``baseline`` and ``hump``. ``incidence`` is F(x), the probability
        of having died. ``hump_incidence`` is the part of it due to the hump as a competing
        risk, and ``hump_share`` the ratio of the two.
        """
        ages = _ages(x)
        values = self._quantities(ages, self.params.to_numpy()[None])
        return pd.DataFrame({name: rows[0] for name, rows in values.items()}, ages)

    def curve_intervals(
        self, x: ArrayLike, level: float = 0.95, n: int = 1000, seed: Seed = None
    ) -> pd.DataFrame:
        """Return :meth:`curves` with bootstrap limits, indexed by ``quantity`` and ``age``."""
        ages, draws = _ages(x), self.bootstrap(n, seed).dropna().to_numpy()
        estimates = self.curves(ages)
        parts = {
            name: with_limits(estimates[name], values, level)
            for name, values in self._quantities(ages, draws).items()
        }
        return pd.concat(parts, names=["quantity"])

    def intervals(
        self, level: float = 0.95, method: str = "bootstrap", n: int = 1000, seed: Seed = None
    ) -> pd.DataFrame:
        """Return each parameter's ``estimate``, with ``lower`` and ``upper`` bootstrap limits."""
        if method != "bootstrap":
            raise ValueError(f'This fit has method="bootstrap" only, not {method!r}.')
        return with_limits(self.params, self.bootstrap(n, seed).to_numpy(), level)

    def hump_test(self) -> DevianceTest:
        """Test this fit against its baseline alone.

        The fall in deviance is divided by the remaining deviance per degree of freedom, if that
        exceeds one, so that a rough fit is not taken for a hump. It is referred to chi-squared
        with one degree of freedom for each of the hump's parameters. Without a hump its place and
        spread are undefined, so the reference is approximate; in simulations it is cautious.
        """
        if self.hump is None:
            raise ValueError("This fit has no hump to test. Fit one with a hump.")
        simpler, df = self._estimate.without_hump().deviance, len(self._shape.hump.kinds)
        fall = max(simpler - self.deviance, 0.0)
        dispersion = max(self.deviance / max(len(self._table) - len(self._shape.kinds), 1), 1.0)
        statistic = fall / dispersion
        return DevianceTest(statistic, df, float(chdtrc(df, statistic)), fall / (simpler or 1))

    @property
    def _shape(self) -> Shape:
        return self._estimate.model.shape

    @property
    def _exposure(self) -> Floats:
        return self._estimate.model.exposure

    @property
    def _expected(self) -> Floats:
        return self._estimate.expected

    def _at(self, curve: Any, x: ArrayLike) -> Any:
        params = self.params.to_numpy()[None]
        return at_ages(lambda ages: curve(ages.ravel(), params).reshape(ages.shape), x, "weeks")

    @np.errstate(all="ignore")
    def _quantities(self, ages: pd.Index, params: Floats) -> dict[str, Floats]:
        x, shape = ages.to_numpy(), self._shape
        baseline, hump = np.broadcast_arrays(*shape.hazards(x, params))
        incidence, hump_incidence = shape.incidence(x, params), shape.hump_incidence(x, params)
        return {
            "hazard": baseline + hump,
            "baseline": baseline,
            "hump": hump,
            "incidence": incidence,
            "hump_incidence": hump_incidence,
            "hump_share": np.where(x > 0, hump_incidence / incidence, hump / (baseline + hump)),
        }

    def _heading(self) -> str:
        return (
            f"A {self.baseline} baseline with {f'a {self.hump}' if self.hump else 'no'} hump, on "
            f"{self._estimate.deaths.sum():,.0f} deaths in {len(self._table)} age groups: "
            f"deviance {self.deviance:,.1f}, AIC {self.aic:,.1f}."
        )


def _ages(x: ArrayLike) -> pd.Index:
    return pd.Index(np.ravel(at_ages(lambda ages: ages, x, "weeks")), name="age")
