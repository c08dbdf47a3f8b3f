"""Leave-one-out cross-validation by Pareto-smoothed importance sampling (PSIS)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from infantcore._core.results.base import Result
from infantcore._types import Floats

MAX_PARETO_K = 0.7


def _total(pointwise: pd.Series) -> pd.Series:
    return pd.Series({"elpd": pointwise.sum(), "se": np.sqrt(len(pointwise) * pointwise.var())})


@dataclass(frozen=True, eq=False, repr=False)
class LeaveOneOut(Result):
    """How well a model predicts each row from all the others.

    The standard errors take the rows to be independent. See Vehtari, Gelman and Gabry (2017),
    *Statistics and Computing* 27(5), equations 10, 23 and 24.
    """

    _rows: pd.DataFrame
    _draws: int
    _source: tuple[str, ...]

    @property
    def elpd(self) -> float:
        """The expected log predictive density, summed over rows. Higher is better."""
        return float(_total(self.pointwise)["elpd"])

    @property
    def se(self) -> float:
        """The standard error of ``elpd``."""
        return float(_total(self.pointwise)["se"])

    @property
    def pointwise(self) -> pd.Series:
        """Each row's log predictive density when it is left out."""
        return self._rows["elpd"].copy()

    @property
    def pareto_k(self) -> pd.Series:
        """Each row's Pareto shape. Above 0.7, the row's estimate cannot be trusted."""
        return self._rows["pareto_k"].copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before relying on these estimates."""
        return (*self._source, *self._complaints())

    def difference(self, other: "LeaveOneOut") -> pd.Series:
        """Return this ``elpd`` minus the other's, and the ``se`` of the paired difference."""
        if not isinstance(other, LeaveOneOut):
            raise ValueError(f"Expected the result of .loo(), not {type(other).__name__}.")
        if not self._rows["observed"].equals(other._rows["observed"]):
            raise ValueError("The fits are to different rows. Fit both models to one table.")
        return _total(self.pointwise - other.pointwise)

    def summary(self) -> pd.DataFrame:
        """Return ``elpd``, its standard error and the largest Pareto shape."""
        row = {"elpd": self.elpd, "se": self.se, "max_pareto_k": self.pareto_k.max()}
        return pd.DataFrame(row, index=["estimate"])

    def _complaints(self) -> list[str]:
        # Few draws call for a stricter limit (Vehtari et al. 2024, JMLR 25(72)).
        limit = min(MAX_PARETO_K, 1 - 1 / np.log10(self._draws))
        if doubtful := (~(self.pareto_k <= limit)).sum():
            return [
                f"Leave-one-out is unreliable for {doubtful} of {len(self._rows):,} rows, whose "
                f"Pareto k is above {limit:.2g}. Find them in .pareto_k, and refit without each."
            ]
        return []

    def _heading(self) -> str:
        return f"Leave-one-out: {len(self._rows):,} rows, {self._draws:,} draws"


def leave_one_out(
    log_likelihood: Floats, observed: pd.Series, source: tuple[str, ...] = ()
) -> LeaveOneOut:
    """Estimate from rows x draws. The draws must be thinned until nearly independent."""
    from arviz_stats.base import array_stats

    with np.errstate(all="ignore"):
        # psislw negates its argument itself. With the sum below, it takes half the time of loo.
        log_weights, pareto_k = array_stats.psislw(log_likelihood)
    elpd = logsumexp(log_weights + log_likelihood, axis=1)
    rows = {"observed": observed.to_numpy(), "elpd": elpd, "pareto_k": pareto_k}
    return LeaveOneOut(pd.DataFrame(rows, observed.index), log_likelihood.shape[1], source)
