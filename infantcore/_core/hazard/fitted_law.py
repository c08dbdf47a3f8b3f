"""A law fitted to one population."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import gammaln, ndtri, xlogy

from infantcore._core.hazard.estimates import Estimate
from infantcore._core.laws.law import Law
from infantcore._core.numerics.scoring import deviance
from infantcore._core.results.base import LawCurves, with_limits
from infantcore._core.results.counted import CountedFit
from infantcore._core.results.notes import AT_START
from infantcore._inputs import unit_of
from infantcore._inputs.arguments import Unit, tails
from infantcore._types import Floats, Seed


@dataclass(frozen=True, eq=False, repr=False)
class HazardFit(CountedFit, LawCurves):
    """A law fitted to one population, as returned by :func:`fit_hazard`."""

    _estimate: Estimate
    _table: pd.DataFrame
    #: How the hazard was matched to each interval's rate, ``"start"`` or ``"interval"``.
    at: str

    @cached_property
    def law(self) -> Law:
        """The law at the estimates."""
        return self._estimate.law()._in(self._unit)

    @property
    def residuals(self) -> pd.Series:
        """Pearson residuals, ``(deaths - expected) / sqrt(expected)``, by age."""
        spread = np.sqrt(np.where(self._expected > 0, self._expected, 1.0))
        return self._by_age((self._deaths - self._expected) / spread, "residual")

    @property
    def deviance(self) -> float:
        """Twice the log-likelihood lost against a rate of its own for every interval."""
        return float(deviance(self._deaths, self._expected))

    @property
    def aic(self) -> float:
        """Akaike's criterion, counting every free parameter."""
        terms = xlogy(self._deaths, self._expected) - self._expected - gammaln(self._deaths + 1)
        return float(2 * self._estimate.n_free - 2 * terms.sum())

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before relying on this fit."""
        return (*super().notes, *([AT_START] if self.at == "start" else []))

    def intervals(
        self, level: float = 0.95, method: str = "profile", n: int = 1000, seed: Seed = None
    ) -> pd.DataFrame:
        """Return each parameter's ``estimate`` with its ``lower`` and ``upper`` limit.

        ``"profile"`` gives the values that a likelihood-ratio test does not reject, up to the
        bounds of the search. ``"bootstrap"`` gives percentiles of ``n`` replicates. Both
        allow for Poisson chance only, not for a law that fits badly.
        """
        if method == "bootstrap":
            return with_limits(self.params, self.bootstrap(n, seed), level)
        if method != "profile":
            raise ValueError(f'method must be "profile" or "bootstrap", not {method!r}.')
        lower, upper = self._estimate.profile_limits(ndtri(tails(level)[1]) ** 2)
        return pd.DataFrame({"estimate": self.params, "lower": lower, "upper": upper})

    @property
    def _unit(self) -> Unit:
        return unit_of(self._table)

    @property
    def _exposure(self) -> Floats:
        return self._table["exposure"].to_numpy()

    @cached_property
    def _expected(self) -> Floats:
        return self._estimate.rates * self._exposure

    def _heading(self) -> str:
        return (
            f'The {self._estimate.name} law, at="{self.at}", on {self._deaths.sum():,.0f} deaths '
            f"in {len(self._deaths)} age groups: deviance {self.deviance:,.1f} "
            f"({self.deviance_explained:.1%} explained), AIC {self.aic:,.1f}."
        )
