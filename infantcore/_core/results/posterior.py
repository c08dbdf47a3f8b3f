"""What every Bayesian fit shows: its draws, their summary and the checks of convergence."""

from dataclasses import dataclass

import pandas as pd

from infantcore._core.numerics.chain_checks import complaints
from infantcore._core.numerics.sampling import Sample
from infantcore._core.results.base import TableFit, with_limits
from infantcore._core.results.notes import source_note
from infantcore._types import Floats


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(TableFit):
    """A sample from a posterior, and the rows that it rests on."""

    _sample: Sample
    _table: pd.DataFrame

    def _natural(self, points: Floats) -> Floats:
        """Return points, given on the scales of the priors, as the model's parameters."""
        return points

    @property
    def draws(self) -> pd.DataFrame:
        """The posterior draws, indexed by chain and draw."""
        chains, draws, size = self._sample.chains.shape
        index = pd.MultiIndex.from_product([range(chains), range(draws)], names=["chain", "draw"])
        points = self._natural(self._sample.chains.reshape(-1, size))
        return pd.DataFrame(points, index, list(self._sample.diagnostics.index), copy=True)

    @property
    def params(self) -> pd.Series:
        """The posterior median of each parameter."""
        return self.draws.median()

    @property
    def mode(self) -> pd.Series:
        """The parameters at the posterior's peak, on the scales that carry the priors."""
        peak = self._natural(self._sample.mode)
        return pd.Series(peak, list(self._sample.diagnostics.index), copy=True)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before relying on this fit."""
        return (*source_note(self._table), *complaints(self._sample.diagnostics))

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Return each median, standard deviation and central credible interval, with checks.

        ``r_hat`` is the rank-normalised split R-hat; ``ess`` and ``ess_tail`` are the effective
        sample sizes of the bulk and the tails. All three are taken on the scales of the priors.
        """
        table = self.intervals(level)
        table.insert(1, "sd", self.draws.std())
        return table.join(self._sample.diagnostics)

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Return each parameter's ``estimate``, with ``lower`` and ``upper`` credible limits."""
        return with_limits(self.params, self.draws, level)

    def _size(self) -> str:
        chains, draws, _ = self._sample.chains.shape
        return f"{chains} chains of {draws:,} draws"
