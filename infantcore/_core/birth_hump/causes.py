"""The birth hump by cause of death."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore import _inputs
from infantcore._core.birth_hump.fit_birth_hump import fit_birth_hump
from infantcore._core.birth_hump.fitted_hump import BirthHumpFit
from infantcore._core.results.notes import source_note
from infantcore._core.results.stratified import StratifiedFit
from infantcore._types import Bounds
from infantcore.errors import FitError, TableError

# A peak from week 35 to week 42, no broader than the spread of births allows.
_AROUND_TERM = {"c": (11.0, 18.0), "sigma": (1.0, 4.0)}
_PASSES_WITHIN = 4


@dataclass(frozen=True, eq=False, repr=False)
class CauseHumps(StratifiedFit):
    """A :class:`StratifiedFit` whose strata are causes, as returned by :func:`fit_cause_humps`.

    The fit of a cause that has no hump is its baseline alone, so the hump's ``params`` are NaN.
    A cause's ``survival`` is what it would be if there were no other cause.
    """

    _verdicts: pd.DataFrame
    #: The fit to the sum of the causes.
    all_causes: BirthHumpFit

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before relying on these fits."""
        total = self.summary()["of_all_cause_hump"].sum()
        return (
            *source_note(self.all_causes.table),
            f"The causes' humps add up to {total:.0%} of the all-cause hump. Each is measured "
            "from its own baseline, so they need not make 100%.",
        )

    def summary(self) -> pd.DataFrame:
        """Return each cause's deaths, its test and verdict, and the size of its hump.

        ``hump_deaths`` are the deaths that the hump accounts for. ``hump_share`` is their share
        of the cause's deaths, and ``of_all_cause_hump`` of those in the all-cause hump.
        """
        sizes = pd.Series({cause: _hump_deaths(fit) for cause, fit in self.items()}, dtype=float)
        table = self._verdicts.assign(hump_deaths=sizes.reindex(self._verdicts.index))
        return table.assign(
            hump_share=table["hump_deaths"] / table["deaths"],
            of_all_cause_hump=table["hump_deaths"] / _hump_deaths(self.all_causes),
        )

    def humps(self, x: ArrayLike) -> pd.DataFrame:
        """Return the humps' part of :meth:`hazard`, laid out in the same way."""
        return self._rows(lambda fit: fit.curves(x)["hump"])


def fit_cause_humps(
    table: pd.DataFrame,
    cause: str = "cause",
    *,
    baseline: str = "bent",
    alpha: float = 0.05,
    bounds: Bounds | None = None,
    hump: str = "gaussian",
) -> CauseHumps:
    """Fit a birth hump to each cause of death, with deaths from other causes as censored.

    A cause has a hump if :meth:`BirthHumpFit.hump_test` gives a p-value below ``alpha`` divided
    by the number of causes, the peak lies inside its bounds, and the fitted hazard is lower four
    weeks after the peak than at it. Without the last two conditions, a cause that only begins
    at birth would pass, because its onset is sharper than the baseline can follow. The
    all-cause fit is the plain five-parameter one.

    Parameters
    ----------
    table
        One population, with a row for each cause and interval: ``age``, ``width``, the cause's
        ``deaths``, and ``at_risk``, everyone alive at the interval's start.
    cause
        The column that names the causes.
    baseline
        As in :func:`fit_birth_hump`. Few single causes fall along one straight line.
    hump
        ``"gaussian"`` or ``"skewed"``, as in :func:`fit_birth_hump`. The sizes of the humps, and
        even their order, can depend on both shapes, so try more than one.
    alpha
        The chance of finding a hump in any cause when none has one.
    bounds
        As in :func:`fit_birth_hump`, but by default ``c`` is from 11 to 18 (weeks 35 to 42)
        and ``sigma`` from 1 to 4.
    """
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must lie between 0 and 1, such as 0.05, not {alpha!r}.")
    if hump not in ("gaussian", "skewed"):
        raise ValueError(f'hump must be "gaussian" or "skewed", not {hump!r}.')
    _inputs.require_columns(table, [cause])
    _inputs.require_one_population(table, apart_from=[cause])
    rows = _inputs.checked(table, ["age", "width", "deaths", "at_risk"], by=[cause], unit="weeks")
    parts = dict(_inputs.split(rows, [cause]))
    first = next(iter(parts.values()))[["age", "width", "at_risk"]]
    for label, part in parts.items():
        if len(part) != len(first) or not np.allclose(part[first.columns], first):
            raise TableError(
                f"The rows of {label!r} differ from the first cause's in age, width or at_risk. "
                "Give every cause the same intervals, and everyone alive as at_risk."
            )
    total = first.assign(deaths=sum(part["deaths"].to_numpy() for part in parts.values()))
    all_causes, ranges = fit_birth_hump(total), {**_AROUND_TERM, **(bounds or {})}
    fits: dict[Hashable, BirthHumpFit | FitError] = {}
    verdicts, threshold = [], alpha / len(parts)
    for label, part in parts.items():
        try:
            fits[label], p_value, verdict = _judge(part, baseline, hump, ranges, threshold)
        except FitError as error:
            fits[label], p_value, verdict = error, np.nan, str(error)
        verdicts.append({"deaths": part["deaths"].sum(), "p_value": p_value, "verdict": verdict})
    judged = pd.DataFrame(verdicts, pd.Index(list(parts), name=cause))
    found = (judged["verdict"] == "hump").sum()
    title = f"{found} of {len(judged)} causes have a hump around term."
    return CauseHumps(fits, judged.index, title, judged, all_causes)


def _judge(
    rows: pd.DataFrame, baseline: str, hump: str, bounds: Bounds, threshold: float
) -> tuple[BirthHumpFit, float, str]:
    fit = fit_birth_hump(rows, baseline=baseline, hump=hump, bounds=bounds)
    p_value = fit.hump_test().p_value
    peak = fit.params["c"]
    if p_value >= threshold:
        verdict = "no hump"
    elif "c" in fit._at_bounds:
        verdict = "no hump: peak away from term"
    elif fit.hazard(peak + _PASSES_WITHIN) >= fit.hazard(peak):
        verdict = "no hump: a rise that lasts"
    else:
        return fit, p_value, "hump"
    return fit_birth_hump(rows, baseline=baseline, hump=None, bounds=bounds), p_value, verdict


def _hump_deaths(fit: BirthHumpFit) -> float:
    estimate = fit._estimate
    _, integral = fit._shape.integrals(estimate.model.edges, fit.params.to_numpy()[None])
    gained = np.diff(integral).ravel()
    return float((gained / np.diff(estimate.model.edges)) @ estimate.model.exposure)
