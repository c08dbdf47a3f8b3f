"""The two kinds of estimate behind a fit: a parametric law's, and a step function's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import xlogy

from infantcore._core.hazard.bounds import default_box
from infantcore._core.hazard.compression import Compression, compress
from infantcore._core.hazard.likelihood import Likelihood
from infantcore._core.hazard.profile import profile_limits
from infantcore._core.laws.catalogue import PIECEWISE
from infantcore._core.laws.law import Law
from infantcore._core.numerics.scoring import TOLERANCE
from infantcore._core.results.peak import Peak
from infantcore._types import Floats
from infantcore.errors import FitError

_QUICK_STEPS = 40


@dataclass(frozen=True, eq=False, kw_only=True)
class ParametricEstimate(Peak):
    name: str
    model: Likelihood

    @property
    def names(self) -> list[str]:
        return self.model.law.parameters

    @property
    def notes(self) -> list[str]:
        notes = super().notes + self.unusual(self.model.law.unusual)
        if self._overflows:
            notes.append("The level overflows: the law is at a limit. Lower the bound on c.")
        return notes

    def law(self) -> Law:
        if self._overflows:
            raise FitError(
                "This fit is so close to a limit of its law that its level overflows. "
                "Lower the upper bound on c, or fit the Gompertz law."
            )
        return Law(self.name, **self.params)

    def profile_limits(self, rise: float) -> Floats:
        return self.shown(profile_limits(self, rise))

    def refit(self, deaths: Floats) -> Floats:
        if not (short := self._compression):
            return super().refit(deaths)
        quick = self.climb_from_here(short.model, deaths @ short.projection, _QUICK_STEPS)
        done = (quick.promised < TOLERANCE) & short.is_exact(quick.log_rates)
        params = self.shown(quick.working)
        if not done.all():
            params[~done] = super().refit(deaths[~done])
        return params

    def _drifting(self) -> np.ndarray:
        # The default bounds only stand in for zero and infinity.
        ends = default_box(self.model.law, self.model.span)
        return super()._drifting() | (self.working == ends.lower) | (self.working == ends.upper)

    @property
    def _overflows(self) -> bool:
        values = self.model.natural(self.working)[self.model.logged]
        return bool((np.isinf(values) | (values == 0)).any())

    @cached_property
    def _compression(self) -> Compression | None:
        short = compress(self.model)
        exact = short and short.is_exact(short.model.log_rates(self.working[None]))[0]
        return short if exact else None


@dataclass(frozen=True, eq=False)
class PiecewiseEstimate:
    """Deaths over exposure between each pair of breaks, which needs no search."""

    breaks: Floats
    #: The first row of the table in each piece.
    first_rows: np.ndarray
    deaths: Floats
    exposure: Floats
    name = PIECEWISE

    @property
    def n_free(self) -> int:
        return len(self.first_rows)

    @property
    def rates(self) -> Floats:
        return np.repeat(self.refit(self.deaths), np.diff([*self.first_rows, len(self.deaths)]))

    @property
    def params(self) -> pd.Series:
        return self.law().params

    @property
    def fixed(self) -> dict[str, float]:
        return {}

    @property
    def at_bounds(self) -> list[str]:
        return []

    @property
    def notes(self) -> list[str]:
        return []

    def law(self) -> Law:
        return Law(PIECEWISE, breaks=self.breaks, rates=self.refit(self.deaths))

    def standard_errors(self) -> pd.Series:
        return np.sqrt(self.params.where(self.params > 0) / self._totals(self.exposure))

    def profile_limits(self, rise: float) -> Floats:
        from scipy.optimize.elementwise import find_root

        def excess(mean: Floats, deaths: Floats) -> Floats:
            return 2 * (xlogy(deaths, deaths) - xlogy(deaths, mean) - deaths + mean) - rise

        deaths = self._totals(self.deaths)
        far = np.stack([np.full_like(deaths, 1e-300), 2 * (deaths + rise)])
        bracket = np.minimum(far, deaths), np.maximum(far, deaths)
        means = find_root(excess, bracket, args=(deaths,))
        return np.where(means.success, means.x, 0.0) / self._totals(self.exposure)

    def refit(self, deaths: Floats) -> Floats:
        return self._totals(deaths) / self._totals(self.exposure)

    def _totals(self, counts: Floats) -> Floats:
        return np.add.reduceat(counts, self.first_rows, axis=-1)


Estimate = ParametricEstimate | PiecewiseEstimate
