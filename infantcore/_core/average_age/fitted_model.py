"""The posterior of an a0 model."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from infantcore._core.average_age.leave_one_out import LeaveOneOut, leave_one_out
from infantcore._core.average_age.models import Model, checked
from infantcore._core.results.notes import source_note
from infantcore._core.results.posterior import Posterior

_THINNING = 4


@dataclass(frozen=True, eq=False, repr=False)
class A0Fit(Posterior):
    """The posterior of an a0 model, as returned by :func:`fit_a0_model`."""

    _model: Model

    def predict(self, table: pd.DataFrame) -> pd.Series:
        """Return each row's expected a0 in years, averaged over the posterior.

        The average rounds off the piecewise model's corner, as the cut point is uncertain.
        """
        table, points = checked(table, self._model.predictors), self.draws.to_numpy()
        if not self._model.has_cut:
            points = points.mean(axis=0, keepdims=True)
        # In blocks, so that rows x draws never fills the memory.
        step = max(1, 2**18 // len(points))
        a0 = np.empty(len(table))
        for start in range(0, len(table), step):
            rows = slice(start, start + step)
            a0[rows] = self._model.means(table.iloc[rows], points).mean(axis=1)
        return pd.Series(a0, table.index, name="a0")

    def loo(self) -> LeaveOneOut:
        """Return the leave-one-out predictive density, by Pareto-smoothed importance sampling.

        It uses every fourth draw, and a ``RuntimeWarning`` reports rows with too high a
        Pareto k. Compare two fits with ``one.loo().difference(other.loo())``.
        """
        for complaint in self._loo._complaints():
            warnings.warn(complaint, RuntimeWarning, stacklevel=2)
        return self._loo

    @cached_property
    def _loo(self) -> LeaveOneOut:
        points = self._sample.chains[:, ::_THINNING].reshape(-1, len(self._model.names))
        a0, sigma = self._table["a0"], points[:, -1]
        errors = (a0.to_numpy()[:, None] - self._model.means(self._table, points)) / sigma
        log_likelihood = -(errors**2) / 2 - np.log(sigma * np.sqrt(2 * np.pi))
        return leave_one_out(log_likelihood, a0, tuple(source_note(self._table)))

    def _heading(self) -> str:
        return f"The {self._model.name} model of a0: {len(self._table):,} rows, {self._size()}"
