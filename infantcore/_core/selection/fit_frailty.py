"""The fit of the Hougaard-Gompertz frailty model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import expit, kl_div

from infantcore import _inputs
from infantcore._core.laws.law import Law
from infantcore._core.numerics.sampling import sample
from infantcore._core.results.base import LawCurves
from infantcore._core.results.notes import (
    AT_START,
    check_at,
    misfit_note,
    rival_note,
)
from infantcore._core.results.posterior import Posterior
from infantcore._core.selection.frailty_posterior import PRIOR_MEAN, SCALE, Model
from infantcore._types import Floats, Seed
from infantcore.errors import NotEstimableError, NotIdentifiedError

_NAMES = ("a", "b", "theta", "alpha")
# A direction in which the posterior keeps this share of the prior's variance is a ridge.
_RIDGE = 0.5
# An estimate this many standard deviations from its prior mean is at odds with the prior.
_FAR = 5.0


def _natural(points: Floats) -> Floats:
    log_a, b, log_theta, logit_alpha = points.T
    return np.array([np.exp(log_a), b, np.exp(log_theta), expit(logit_alpha)]).T


@dataclass(frozen=True, eq=False, repr=False)
class FrailtyFit(Posterior, LawCurves):
    """The posterior of the frailty model, as returned by :func:`fit_frailty`.

    Its curves are the population's.
    """

    #: How the hazard was matched to each interval's rate, ``"start"`` or ``"interval"``.
    at: str = "start"
    _rival: tuple[str, ...] = ()

    def _natural(self, points: Floats) -> Floats:
        return _natural(points)

    @cached_property
    def law(self) -> Law:
        """The population's law at ``params``, in the parameters of :class:`Law`.

        It is a plain law, which integrates without a warning even if ``at="start"``.
        """
        a, b, theta, alpha = self.params
        c, p = theta / a, 1 - alpha
        return Law("hougaard-gompertz", a=np.exp(np.log(a) + p * np.log(c)), b=b, c=c, p=p)

    @cached_property
    def baseline(self) -> Law:
        """The Gompertz law of an infant of frailty 1."""
        return Law("gompertz", **self.params[["a", "b"]])

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before relying on this fit."""
        notes = (*super().notes, *self._rival, *self._range_notes(), *self._misfit_note())
        return (*notes, AT_START) if self.at == "start" else notes

    def _range_notes(self) -> list[str]:
        notes, params = [], self.params
        variances, axes = np.linalg.eigh(np.cov(self._points.T))
        if variances[-1] > _RIDGE:
            loose = (axes[:, variances > _RIDGE] ** 2).sum(axis=1) > 0.2
            notes.append(
                f"These data hardly determine {' or '.join(params.index[loose])}: the likelihood "
                "has a ridge, along which the priors set the estimate."
            )
        for name, z in zip(_NAMES, np.median(self._points, axis=0) - PRIOR_MEAN, strict=True):
            if abs(z) > _FAR:
                notes.append(
                    f"{name} lies {abs(z):.0f} standard deviations from its prior's mean. It may "
                    "be running off along a ridge, with only the prior to hold it back."
                )
        if params["b"] < 0:
            notes.append(
                "b is negative: in this fit each infant's own risk rises with age, and all of the "
                "population's decline is put down to selection."
            )
        return notes

    def _misfit_note(self) -> list[str]:
        model = Model(self._table, self.at)
        # At the medians, since those give the curve that the reader gets.
        expected = model.exposure * np.exp(model.log_rates(np.median(self._points, axis=0)))
        # A parameter that its prior sets uses up no degree of freedom.
        free = (1 - np.linalg.eigvalsh(np.cov(self._points.T))).clip(0).sum()
        return misfit_note(2 * kl_div(model.deaths, expected).sum(), len(expected) - free, expected)

    @property
    def _points(self) -> Floats:
        return self._sample.chains.reshape(-1, len(_NAMES))

    def _heading(self) -> str:
        return f'Hougaard-Gompertz frailty model, at="{self.at}": {self._size()}'


def fit_frailty(
    table: pd.DataFrame, *, seed: Seed = None, draws: int = 2000, at: str = "start"
) -> FrailtyFit:
    """Fit a Gompertz hazard with Hougaard frailty, by Bayesian Poisson regression.

    An infant of frailty ``z`` has the hazard ``z a exp(-b x)``, and frailty averages 1 at birth,
    with variance ``(1 - alpha) / theta``. The population's hazard is then ::

        a exp(-b x) (1 + a (1 - exp(-b x)) / (b theta))^(alpha - 1)

    As in :class:`Law`, ``b`` is a rate of decline; the paper gives it the other sign. The priors
    are normal with standard deviation 1, and means of -8 for ``log a``, 0.03 for ``b``, -6 for
    ``log theta`` and 0.5 for ``logit alpha``. So ``alpha`` lies between 0 and 1; the
    ``"hougaard-gompertz"`` law of :func:`fit_hazard` can go beyond, as its ``p`` is ``1 - alpha``.

    The posterior can have several peaks. Eight independent Metropolis-Hastings chains are run with
    emcee from the highest, and the notes name a close rival. A ``RuntimeWarning`` reports any R-hat
    above 1.01 or effective sample size below 400.

    Parameters
    ----------
    table
        One population, with ``age``, ``width``, ``deaths`` and ``exposure``. The priors
        assume ages in days and exposure in person-days.
    seed
        The same seed gives the same draws.
    draws
        How many draws to keep from each chain, after warm-up.
    at
        ``"start"`` matches each interval's rate to the hazard at its start, as the paper does.
        ``"interval"`` matches it to the hazard's average over the interval, so that the curve is
        a true hazard, which can be integrated.

    References
    ----------
    Schöley (2020), *The dynamics of ontogenescence*, chapter III, appendix A.

    Examples
    --------
    >>> fit = ic.fit_frailty(ic.datasets.load("us-daily", source="stand-in"), seed=1)
    >>> bool(fit.summary()["r_hat"].max() < 1.01)
    True
    """
    check_at(at)
    table = _one_population(table)
    model = Model(table, at)
    peaks, heights = model.peaks()
    posterior = sample(model.log_posterior, _NAMES, peaks[0], SCALE, draws=draws, seed=seed)
    rival = []
    if len(peaks) > 1:
        rival = rival_note(2 * (heights[0] - heights[1]), pd.Series(_natural(peaks[1]), _NAMES))
    return FrailtyFit(posterior, table, at, tuple(rival))


def _one_population(table: pd.DataFrame) -> pd.DataFrame:
    table = _inputs.checked(table)
    _inputs.require_one_population(table)
    table = table[table["exposure"] > 0]
    if not table["deaths"].any():
        raise NotEstimableError("Not estimable: there are no deaths. Pool more data.")
    if len(table) < len(_NAMES):
        raise NotIdentifiedError(
            f"Not identified: the frailty model needs at least {len(_NAMES)} age groups with "
            f"exposure, and there are {len(table)}. Use finer groups."
        )
    return table
