"""The biometric split from individual records, and the steps it shares with grouped counts."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.formulas.log_cube import log_cube
from infantcore._core.log_cube.fitted_split import BiometricFit
from infantcore._core.log_cube.observed_curve import Curve
from infantcore._core.log_cube.postneonatal import Records, Sample
from infantcore._inputs import YEAR, doubt_days, numbers, refuse_rows
from infantcore._inputs.arguments import aligned, as_age, as_ages
from infantcore._types import Floats
from infantcore.errors import NotEstimableError, TableError


def fit_biometric(
    ages: ArrayLike, events: ArrayLike, entry: ArrayLike | None = None, cutoff: float = 28
) -> BiometricFit:
    """Split infant mortality into an endogenous and an exogenous part, from individual records.

    The exogenous hazard is taken to be constant on the :func:`log_cube` scale, and the only one
    from ``cutoff`` on. Its ``slope`` is post-neonatal deaths over log-cube exposure, and the
    exogenous part is 365 times that. The rest of the Nelson-Aalen cumulative hazard at day 365
    is endogenous. If that is negative it is reported as it is, with a warning.

    Parameters
    ----------
    ages
        Ages in days at death or censoring. Later ages than 365 are censored there. Any age
        may be a timedelta, and Series are matched by label.
    events
        1 or True for a death, 0 or False for censoring.
    entry
        Ages in days at which observation began; by default, birth.
    cutoff
        The start of the post-neonatal period. A death at exactly this age is post-neonatal.

    References
    ----------
    Broström and Bengtsson, *A hazards approach to the biometric analysis of infant mortality*.

    Examples
    --------
    >>> deaths = [2, 6, 10, 15, 25, 41, 90, 120, 180, 309]
    >>> fit = ic.fit_biometric(deaths + [365] * 90, [1] * 10 + [0] * 90)
    >>> round(fit.exogenous, 4), round(fit.endogenous, 4)
    (0.0665, 0.0383)
    """
    cutoff = checked_cutoff(cutoff)
    start, end, died = _first_year(ages, events, entry)
    later = end >= cutoff
    sample = Records(start[later].clip(cutoff), end[later], died[later])
    require_deaths(sample, cutoff)
    exposure = (log_cube(sample.end) - log_cube(sample.start)).sum()
    if exposure == 0:
        raise NotEstimableError(f"Nobody was followed beyond day {cutoff:g}. Lower the cutoff.")
    times, deaths = np.unique(end[died > 0], return_counts=True)
    rise = np.diff(_nelson_aalen(start, end, died, times), prepend=0.0)
    leverage = (times >= cutoff) * deaths / rise / exposure
    curve = Curve(times, times, rise, rise**2 / deaths, rise, leverage, end.max())
    return finished(curve, sample, cutoff, _gaps(start, end))


def checked_cutoff(cutoff: Any) -> float:
    days = as_age(cutoff, name="cutoff")
    if not 0 < days < YEAR:
        raise ValueError(f"cutoff must be an age between 0 and 365 days, not {cutoff!r}.")
    return days


def require_deaths(sample: Sample, cutoff: float) -> None:
    if not sample.deaths.any():
        raise NotEstimableError(
            f"Nobody died between day {cutoff:g} and day 365, so there is no exogenous slope. "
            "Check that ages are in days, or pool more births."
        )


def finished(curve: Curve, sample: Sample, cutoff: float, notes: list[str]) -> BiometricFit:
    slope = float(sample.fit()[0])
    if curve.last < YEAR:
        notes = [*notes, f"The data end at day {curve.last:g}; the slope fills in the year's rest."]
    total = curve.total(slope)
    if (endogenous := total - YEAR * slope) < -1e-9 * total:
        message = (
            f"The endogenous part is negative ({endogenous:.3g}): early deaths may be missing "
            "from the records. Chance, or a curved post-neonatal line, can also cause this."
        )
        warnings.warn(message, stacklevel=3)
        notes = [*notes, message]
    return BiometricFit(slope, cutoff, curve, sample, tuple(notes))


def _first_year(
    ages: ArrayLike, events: ArrayLike, entry: ArrayLike | None
) -> tuple[Floats, Floats, Floats]:
    labels, named = aligned(ages=ages, events=events, entry=entry)
    given = {"ages": as_ages(named["ages"], name="ages"), "events": np.asarray(named["events"])}
    if entry is None:
        named["entry"] = np.zeros(given["ages"].shape)
    given["entry"] = as_ages(named["entry"], name="entry")
    if any(values.shape != (given["ages"].size,) for values in given.values()):
        raise TableError("ages, events and entry must be flat sequences of the same length.")
    records = pd.DataFrame(given, labels)
    if records.empty:
        raise TableError("There are no records. Check the filter that made them.")
    end, died, start = (numbers(records, name) for name in given)
    refuse_rows(
        records, ~np.isin(died, [0, 1]), "'events' is neither 0 nor 1", "Code a death as 1."
    )
    refuse_rows(records, start > end, "'ages' is before 'entry'", "Correct one of them.")
    refuse_rows(
        records,
        (start == end) & (died > 0) & (start > 0) & (end <= YEAR),
        "the child dies at the moment of a late entry, and so was never at risk",
        "Give the age at death more finely, or drop the record.",
    )
    if len(end) >= 30:
        doubt_days(end.max())
    seen = (start < YEAR) & ((end > start) | (start == 0))
    return start[seen], end[seen].clip(max=YEAR), (died * (end <= YEAR))[seen]


def _nelson_aalen(start: Floats, end: Floats, died: Floats, times: Floats) -> Floats:
    from lifelines import NelsonAalenFitter

    fitter = NelsonAalenFitter(nelson_aalen_smoothing=False)
    fitter.fit(end, died, entry=start if start.any() else None)
    return fitter.cumulative_hazard_.iloc[:, 0].loc[times].to_numpy()


def _gaps(start: Floats, end: Floats) -> list[str]:
    """Warn of the longest stretch of age in which nobody was at risk."""
    opens, closes = np.sort(start), np.append(0.0, np.sort(end)[:-1])
    longest = (opens - closes).argmax()
    if opens[longest] <= closes[longest]:
        return []
    message = (
        f"Nobody was observed from day {closes[longest]:g} to day {opens[longest]:g}, so the "
        "total and the endogenous part leave out the deaths at those ages."
    )
    warnings.warn(message, stacklevel=3)
    return [message]
