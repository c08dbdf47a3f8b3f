"""What the fits to counts of deaths share, their bootstrap above all."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from infantcore._core.numerics.scoring import deviance
from infantcore._core.results.base import TableFit
from infantcore._core.results.notes import misfit_note, source_note
from infantcore._inputs.arguments import count, warn
from infantcore._types import Floats, Seed

# Replicates are drawn and fitted this many at a time, so memory does not grow with their number.
_BATCH = 500


class DevianceTest(NamedTuple):
    """The outcome of :func:`deviance_test`."""

    #: The fall in deviance.
    statistic: float
    #: The number of parameters added.
    df: int
    #: The chance of so large a fall if the simpler law were true.
    p_value: float
    #: The fall as a share of the simpler fit's deviance.
    reduction: float


class CountedFit(TableFit):
    """A curve fitted by maximum likelihood to one population's deaths by age."""

    _estimate: Any

    @property
    def params(self) -> pd.Series:
        """The estimates, with any parameters that were fixed."""
        return self._estimate.params

    @property
    def expected(self) -> pd.Series:
        """The fitted deaths, by age."""
        return self._by_age(self._expected.copy(), "expected")

    @property
    @abstractmethod
    def deviance(self) -> float: ...

    @property
    def deviance_explained(self) -> float:
        """The share of a constant hazard's deviance that the fit removes; NaN if it has none."""
        total, exposure = self._deaths.sum(), self._exposure
        constant = float(deviance(self._deaths, exposure * total / exposure.sum()))
        return 1 - self.deviance / constant if constant > 1e-12 * total else np.nan

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before relying on this fit."""
        return (*source_note(self._table), *self._doubts)

    def summary(self) -> pd.DataFrame:
        """Return each estimate with its large-sample standard error."""
        errors = self._estimate.standard_errors()
        return pd.DataFrame({"estimate": self.params, "standard_error": errors})

    def bootstrap(self, n: int, seed: Seed = None) -> pd.DataFrame:
        """Refit ``n`` tables of Poisson deaths drawn around the fitted ones.

        Returns one row of parameters for each table, climbed from this fit's peak. A table that
        cannot be fitted gives a row of NaN, and a warning says how many did.
        """
        generator, names = np.random.default_rng(seed), self.params.index
        draws = np.empty((count(n), len(names)))
        for first in range(0, n, _BATCH):
            shape = min(_BATCH, n - first), len(self._expected)
            deaths = generator.poisson(self._expected, shape).astype(float)
            draws[first : first + _BATCH] = self._estimate.refit(deaths)
        if failed := np.isnan(draws[:, 0]).sum():
            warn(
                f"{failed} of {n} replicates could not be fitted and are NaN; intervals from "
                "the rest are too narrow. Use a simpler model or more deaths."
            )
        return pd.DataFrame(draws, columns=names, copy=False).rename_axis("replicate")

    @property
    @abstractmethod
    def _expected(self) -> Floats: ...

    @property
    @abstractmethod
    def _exposure(self) -> Floats: ...

    @property
    def _deaths(self) -> Floats:
        return self._estimate.deaths

    @property
    def _at_bounds(self) -> list[str]:
        return self._estimate.at_bounds

    @cached_property
    def _doubts(self) -> list[str]:
        df = len(self._deaths) - self._estimate.n_free
        return self._estimate.notes + misfit_note(self.deviance, df, self._expected)

    def _by_age(self, values: Floats, name: str) -> pd.Series:
        return pd.Series(values, pd.Index(self._table["age"].to_numpy(), name="age"), name=name)
