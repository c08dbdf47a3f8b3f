"""The fitted multilevel model."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import kl_div, ndtri

from infantcore._core.laws.law import Law
from infantcore._core.numerics.multilevel.marginal_likelihood import Mode
from infantcore._core.results.base import StrataCurves, TableFit
from infantcore._core.results.notes import AT_START, misfit_note, source_note, warn_of_integral
from infantcore._inputs.arguments import age_labels, tails
from infantcore._types import Floats

_TERMS = ["b0", "b1", "b2"]
# A direction whose standard deviation moves log rates by less than this has no variance.
_SINGULAR = 1e-3


class _StartLaw(Law):
    """A law fitted at interval starts, which warns wherever it is integrated."""

    __slots__ = ()

    def cumulative_hazard(self, x: ArrayLike) -> Any:
        warn_of_integral("start")
        return super().cumulative_hazard(x)

    def survival(self, x: ArrayLike) -> Any:
        warn_of_integral("start")
        return super().survival(x)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(_StartLaw, self.name, **self.params), ()


@dataclass(frozen=True, eq=False, repr=False)
class MultilevelFit(TableFit, StrataCurves):
    """Hazards of nested strata, as returned by :func:`fit_multilevel`.

    With ``at="start"`` each curve matches the rates at the starts of their intervals. Where the
    risk falls steeply within one, its integral differs from the life table's, so integrating warns.
    """

    _mode: Mode
    #: Takes coefficients of the standardised log age to those of ``log(age + 1)``.
    _basis: Floats
    _strata: pd.Index
    _table: pd.DataFrame
    #: How the hazard was matched to each interval's rate, ``"start"`` or ``"interval"``.
    at: str = "start"
    _settled: bool = True

    @property
    def params(self) -> pd.Series:
        """The fixed effects, which describe a typical stratum and not the population."""
        return pd.Series(self._basis @ self._mode.fixed, index=_TERMS)

    @property
    def coefficients(self) -> pd.DataFrame:
        """``b0``, ``b1`` and ``b2`` of each stratum, indexed by the levels."""
        return pd.DataFrame(self._mode.coefficients @ self._basis.T, self._strata, _TERMS)

    @property
    def standard_errors(self) -> pd.DataFrame:
        """The uncertainty of ``coefficients``, taking the covariances as known."""
        system = self._mode.system
        errors = self._errors(system.covariances(system.root_covariance)[-1])
        return pd.DataFrame(errors, self._strata, _TERMS)

    @property
    def covariances(self) -> pd.DataFrame:
        """The covariance of each level's deviations; ``covariances.loc[level]`` is 3 x 3."""
        factors = self._basis @ self._mode.system.factors
        index = pd.MultiIndex.from_product([self._strata.names, _TERMS], names=["level", "term"])
        return pd.DataFrame((factors @ factors.mT).reshape(-1, 3), index, _TERMS)

    @property
    def log_likelihood(self) -> float:
        """The Laplace approximation to the marginal log-likelihood."""
        return float(self._mode.log_likelihood)

    @property
    def expected(self) -> pd.Series:
        """The fitted deaths of each row of ``table``, under the row's own label."""
        return pd.Series(self._mode.expected.copy(), self._table.index, name="expected")

    @property
    def laws(self) -> pd.Series:
        """Each stratum's :class:`Law`, indexed by the levels.

        If ``at="start"`` they warn when integrated, as by :func:`mixture_hazard`.
        """
        kind = _StartLaw if self.at == "start" else Law
        laws = [kind(law.name, **law.params) for law in self._laws]
        return pd.Series(laws, self._strata, name="law")

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before relying on this fit."""
        notes = source_note(self._table)
        smallest = np.linalg.svd(self._mode.system.factors, compute_uv=False)[:, -1]
        if singular := [str(n) for n in np.array(self._strata.names)[smallest < _SINGULAR]]:
            notes.append(
                f"The covariance is singular for {', '.join(singular)}: those groups differ in "
                "fewer than three independent ways. The fitted hazards are still valid."
            )
        if not self._settled:
            notes.append(
                "The search stopped before the covariances had settled, as on a ridge. The "
                "hazards are the best found; do not rely on the covariances or the intervals. Use "
                "fewer levels, or levels with more groups."
            )
        notes += self._rise_note() + self._misfit_note()
        return (*notes, AT_START) if self.at == "start" else tuple(notes)

    def summary(self) -> pd.DataFrame:
        """Return the fixed effects, their standard errors and each level's standard deviations."""
        system = self._mode.system
        spreads = self._errors(system.factors @ system.factors.mT)
        columns = {f"sd_{name}": sd for name, sd in zip(self._strata.names, spreads, strict=True)}
        errors = self._errors(system.root_covariance)
        return pd.DataFrame({"estimate": self.params, "standard_error": errors, **columns})

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Return each fixed effect's ``estimate``, with ``lower`` and ``upper`` normal limits.

        They take the covariances as known, so are too narrow if the outer level has few groups.
        """
        estimate, error = self.params, self._errors(self._mode.system.root_covariance)
        lower, upper = (estimate + z * error for z in ndtri(tails(level)))
        return pd.DataFrame({"estimate": estimate, "lower": lower, "upper": upper})

    @cached_property
    def _laws(self) -> list[Law]:
        return [Law("log-quadratic", **row) for row in self.coefficients.to_dict("records")]

    def _curves(self, name: str, x: ArrayLike) -> pd.DataFrame:
        if name != "hazard":
            warn_of_integral(self.at)
        ages = age_labels(x)
        values = [getattr(law, name)(ages) for law in self._laws]
        return pd.DataFrame(values, self._strata, ages)

    def _rise_note(self) -> list[str]:
        last = self._table["age"].max()
        slopes = self.coefficients @ np.array([0, 1, 2 * np.log1p(last)])
        if not (rising := (slopes > 0).sum()):
            return []
        return [
            f"In {rising:,} of {len(slopes):,} strata the fitted hazard is rising at age {last:g}, "
            "the last one fitted. The parabola may force that, so do not extend it to later ages."
        ]

    def _misfit_note(self) -> list[str]:
        mode, system = self._mode, self._mode.system
        # Shrunken coefficients count as the trace of the hat matrix, not as three a stratum.
        free = np.vdot(system.covariances(system.root_covariance)[-1], mode.information)
        deviance = 2 * kl_div(self._table["deaths"].to_numpy(), mode.expected).sum()
        return misfit_note(deviance, len(mode.expected) - float(free), mode.expected)

    def _errors(self, covariances: Floats) -> Floats:
        variances = np.einsum("ij,...jk,ik->...i", self._basis, covariances, self._basis)
        return np.sqrt(np.maximum(variances, 0))

    def _heading(self) -> str:
        return (
            f"Log-quadratic hazards of {len(self._strata):,} strata, nested as "
            f'{" / ".join(map(str, self._strata.names))}, at="{self.at}": '
            f"Laplace log-likelihood {self.log_likelihood:,.2f}."
        )
