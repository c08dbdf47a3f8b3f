"""Fit a law to a birth history, with limits that allow for the survey's design."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import ndtri, xlogy

from infantcore._core.laws.catalogue import Definition, find
from infantcore._core.laws.law import Law
from infantcore._core.numerics.parameters import LEVEL, OFFSET, RATE
from infantcore._core.results.base import LawCurves, Result
from infantcore._core.results.notes import source_note
from infantcore._core.surveys import design
from infantcore._core.surveys.design import MONTH
from infantcore._inputs.arguments import tails, warn
from infantcore._inputs.birth_history import History, checked_history
from infantcore._types import Floats
from infantcore.errors import NotEstimableError, NotIdentifiedError

# The hazard is integrated in steps: one a month, and ever finer ones towards birth.
_FINE = 40
_STEPS = MONTH * np.concatenate([[0], np.geomspace(1e-8, 1, _FINE), np.arange(2, 61)])
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_NODES = _STEPS[:-1, None] + np.diff(_STEPS)[:, None] * (_POINTS + 1) / 2
# Working parameters: logarithms of levels and offsets, and rates of decline per year.
_STARTS = {"p": [0.5, 1.5], "b": [0.3, 3.0], "b0": [-7.0]}
_RANGES = {"p": (-3, 5), "b": (-3, 100), "c": (-12, 6), "b1": (-5, 5), "b2": (-1, 1)}


@dataclass(frozen=True, eq=False, repr=False)
class SurveyFit(Result, LawCurves):
    """A law fitted to a birth history, as returned by :func:`fit_survey`."""

    #: The law at the estimates, with ages in days.
    law: Law
    #: The weighted deviance. It ranks laws on the same data, but has no chi-squared distribution.
    deviance: float
    _estimates: pd.DataFrame
    _notes: tuple[str, ...]
    at = "interval"

    @property
    def params(self) -> pd.Series:
        """The law's parameters, with any that were held."""
        return self.law.params

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before relying on this fit."""
        return self._notes

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Return limits for the free parameters, ``neonatal``, ``infant`` and ``a0_days``.

        They allow for clusters and weights, but not for a law that is wrong. A parameter that
        the data do not settle has none, and is held there for the others.
        """
        value, se, logged = (self._estimates[name] for name in ("value", "se", "logged"))
        reach = ndtri(tails(level)[1]) * se
        table = pd.DataFrame({"estimate": value, "lower": value - reach, "upper": value + reach})
        table.loc[logged] = np.exp(table.loc[logged].clip(upper=700))
        return table

    def summary(self) -> pd.DataFrame:
        """Return the estimates with 95% limits."""
        return self.intervals()

    def _heading(self) -> str:
        return f"The {self.law.name} law, fitted to a birth history: deviance {self.deviance:,.1f}."


def fit_survey(
    births: pd.DataFrame,
    law: str = "power-exponential",
    years: Sequence[int] = (0, 5),
    *,
    pool: tuple[int, int] | None = (6, 18),
    fixed: Mapping[str, float] | None = None,
) -> SurveyFit:
    r"""Fit a law to ages 0 to 5 in one window before a survey, and derive a0 from it.

    Age is cut into months up to age two, and then years. A child alive at the start :math:`l` of
    a segment is followed to its end or to the interview, :math:`u`, and dies with probability

    .. math:: q = 1 - \exp(H(l) - H(u)).

    The binomial log-likelihood is weighted by the child's weight, times the share of that time
    which lies in the window. With information :math:`A` and each cluster's score :math:`s_k`,
    the covariance is :math:`\frac{K}{K-1} A^{-1} (\sum_k s_k s_k') A^{-1}`.

    Parameters
    ----------
    births
        One population's births, as for :func:`survey_rates`.
    law
        The name of a :class:`Law`.
    years
        The window's two edges, in whole years before the interview.
    pool
        The first and last month of one wide segment, within which misreported ages do no harm.
        The law then decides how many of its deaths fall before the first birthday.
    fixed
        Parameters to hold. Ages in months say little about the offset, so by default ``c`` is
        held at one day; ``{}`` frees it.

    Examples
    --------
    >>> fit = ic.fit_survey(ic.datasets.load("dhs-model", source="stand-in"))
    >>> fit.summary().index.tolist()
    ['a', 'b', 'p', 'neonatal', 'infant', 'a0_days']
    """
    definition = find(law)
    default = {"c": 1.0} if "c" in definition.parameters else {}
    held = default if fixed is None else dict(fixed)
    Law(law, **dict.fromkeys(definition.parameters, 1.0) | held)  # refuses a wrong name or value
    free = [name for name in definition.parameters if name not in held]
    edges = np.array([*range(25), 36, 48, 60])
    if pool is not None:
        first, *between, last = design.whole_edges(pool, "months", "pool")
        if between or first >= 60:
            raise ValueError(f"pool must be a first month under 60 and a last, not {pool!r}.")
        edges = edges[(edges <= first) | (edges > min(last, 59))]
    if not 0 < len(free) < len(edges):
        raise NotIdentifiedError("Leave at least one parameter free, and no more than segments.")
    history, window = checked_history(births), design.one_window(years)
    deaths, at_risk, count = _cells(history, window, edges)
    if not at_risk[:, 0].any() or np.count_nonzero(deaths.sum(axis=0)) < len(free):
        raise NotEstimableError("The window has no births, or too few deaths. Widen years=.")
    ends = np.flatnonzero(at_risk.sum(axis=0)) + 1
    starts = edges[np.searchsorted(edges, ends) - 1]
    deaths, at_risk = deaths[:, ends - 1], at_risk[:, ends - 1]
    died, total = deaths.sum(axis=0), at_risk.sum(axis=0)
    logged = [definition.kinds[name] in (LEVEL, OFFSET) for name in free]
    unit = np.array([1 / 365 if definition.kinds[name] is RATE else 1 for name in free])

    def parameters(working: Floats) -> dict[str, float]:
        return held | dict(
            zip(free, np.where(logged, np.exp(working), unit * working), strict=True)
        )

    def risks(working: Floats) -> Floats:
        by_month = np.append(0, _cumulative(definition, parameters(working))[_FINE:])
        return np.clip(-np.expm1(by_month[starts] - by_month[ends]), 1e-12, 1 - 1e-12)

    def residuals(working: Floats) -> Floats:
        expected, lived = total * risks(working), np.maximum(total - died, 0)
        half = xlogy(died, died / expected) + xlogy(lived, lived / (total - expected))
        return np.sign(died - expected) * np.sqrt(2 * np.maximum(half, 0))

    def reported(working: Floats) -> Floats:
        return np.append(unit * working, np.log(_first_year(definition, parameters(working))))

    bounds = np.array([_RANGES.get(name, (-40, 30)) for name in free]).T
    ladders = [_STARTS.get(n, [-7.0 if definition.kinds[n] is LEVEL else 0.0]) for n in free]
    climbs = (least_squares(residuals, np.array(x), bounds=bounds) for x in product(*ladders))
    best = min(climbs, key=lambda climb: climb.cost)

    q, slopes, outward = risks(best.x), _slopes(risks, best.x), _slopes(reported, best.x).T
    clusters, notes = design.clusters_in(history, window), []

    def errors(stuck: Any) -> Floats:
        pull = slopes * ~stuck / (q * (1 - q))[:, None]
        information = (slopes * ~stuck).T @ (total[:, None] * pull)
        inverse = np.linalg.pinv(information, rcond=1e-12, hermitian=True)
        squares = (((deaths - at_risk * q) @ pull @ inverse @ outward) ** 2).sum(axis=0)
        return np.sqrt(squares * (clusters / (clusters - 1) if clusters > 1 else np.nan))

    # Hold a parameter that is on its bound, or loosest on a ridge: it would swamp all the limits.
    stuck = np.isclose(best.x, bounds, atol=1e-3).any(axis=0)
    looseness = errors(stuck)[: len(free)] / unit / (bounds[1] - bounds[0])
    stuck[looseness.argmax()] |= looseness.max() > 1
    se = errors(stuck)
    se[np.flatnonzero(stuck)] = np.nan
    if clusters == 1:
        notes.append("There is only one cluster, so there are no limits.")
    elif clusters < design.ENOUGH_CLUSTERS or count < design.ENOUGH_DEATHS:
        notes.append(f"There are {design.TOO_FEW}.")
    if stuck.any() or not best.success:
        notes.append("The data do not settle every parameter, so the limits are unreliable.")
    for note in notes:
        warn(note)
    estimates = pd.DataFrame(
        {"value": reported(best.x), "se": se, "logged": [*logged, True, True, True]},
        index=[*free, "neonatal", "infant", "a0_days"],
    )
    return SurveyFit(
        Law(law, **parameters(best.x)), 2 * best.cost, estimates, (*source_note(births), *notes)
    )


def _cells(history: History, window: tuple[int, int], edges: Any) -> tuple[Floats, Floats, int]:
    """Sum deaths and children at risk, by cluster and by the month at which follow-up ends."""
    first, last = (history.elapsed - edge for edge in window)
    age, size = history.death_age, 60 * (history.cluster.max() + 1)
    deaths, at_risk, count = np.zeros(size), np.zeros(size), 0
    for start, end in pairwise(edges):
        inside = np.minimum(last, end) - np.maximum(first, start)
        rows = np.flatnonzero((inside > 0) & (age >= start))
        until = np.minimum(history.elapsed[rows], end).astype(int)
        weight = history.weight[rows] * inside[rows] / (until - start)
        cell, died = 60 * history.cluster[rows] + until - 1, age[rows] < end
        at_risk += np.bincount(cell, weight, size)
        deaths += np.bincount(cell, weight * died, size)
        count += int(died.sum()) * (start < 12)
    return deaths.reshape(-1, 60), at_risk.reshape(-1, 60), count


def _hazard(definition: Definition, params: Mapping[str, float]) -> Floats:
    every = {**definition.held, **params}
    values = [np.log(every[n]) if k is LEVEL else every[n] for n, k in definition.kinds.items()]
    return np.exp(np.minimum(definition.log_hazard(_NODES, *values), 30))


def _cumulative(definition: Definition, params: Mapping[str, float]) -> Floats:
    """The cumulative hazard at each of ``_STEPS``, without the cost of making a ``Law``."""
    return np.append(0, np.cumsum(_hazard(definition, params) @ _WEIGHTS * np.diff(_STEPS) / 2))


def _first_year(definition: Definition, params: Mapping[str, float]) -> list[float]:
    """Return neonatal and infant mortality, and the mean age at infant death in days."""
    steps = _FINE + 11
    total, width = _cumulative(definition, params)[: steps + 1], np.diff(_STEPS)[:steps]
    dead, ages = -np.expm1(-total), _NODES[:steps]
    # Within a step, survival is close enough to a straight line to weight the hazard by.
    alive = np.exp(-np.interp(ages, _STEPS[: steps + 1], total))
    density = _hazard(definition, params)[:steps] * alive * _WEIGHTS * width[:, None]
    return [dead[_FINE], dead[-1], (ages * density).sum() / density.sum()]


def _slopes(function: Callable[[Floats], Floats], at: Floats) -> Floats:
    steps = 1e-5 * np.eye(len(at))
    return np.column_stack([(function(at + step) - function(at - step)) / 2e-5 for step in steps])
