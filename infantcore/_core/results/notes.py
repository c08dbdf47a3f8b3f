"""What a fit tells its reader before they rely on it."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtri, gammaln, kl_div

from infantcore._core.numerics.search import RIVAL_GAP
from infantcore._inputs.arguments import warn
from infantcore._types import Floats
from infantcore.errors import IntervalStartWarning

AT_START = (
    'With at="start" the curve is matched to each interval\'s rate at its start, so its integral '
    'can be far from the observed mortality. Fit with at="interval" for a true hazard.'
)
_FALSE_ALARMS = 1e-4
_LOG_MEANS = np.linspace(-20, 5, 251)


def source_note(table: pd.DataFrame) -> list[str]:
    """Say so if a fit's data are simulated."""
    simulated = table.attrs.get("source") == "stand-in"
    return ["Fitted to a simulated stand-in, not to real data."] if simulated else []


def check_at(at: str) -> None:
    if at not in ("start", "interval"):
        raise ValueError(f'at must be "start" or "interval", not {at!r}.')


def warn_of_integral(at: str) -> None:
    if at == "start":
        warn(AT_START, IntervalStartWarning)


def rival_note(gap: float, params: Mapping[str, float] | pd.Series) -> list[str]:
    """Say so if another peak, at ``params``, has a deviance only ``gap`` above the best."""
    if not gap < RIVAL_GAP:
        return []
    where = ", ".join(f"{name} = {value:.3g}" for name, value in params.items())
    return [
        f"A rival peak fits almost as well, with a deviance only {gap:.1f} higher: {where}. "
        "These data hardly choose between the two, and the intervals may not cover both."
    ]


def misfit_note(deviance: float, df: float, expected: ArrayLike) -> list[str]:
    """Say so if Poisson chance around the ``expected`` deaths cannot explain the deviance.

    ``df`` is the number of rows less the number of free parameters. With sparse counts the
    deviance is not chi-squared, so the reference is one shifted and scaled to its three moments.
    """
    means = np.asarray(expected, dtype=float)
    log_means = np.log(means[means > 0])
    df -= means.size - log_means.size
    if not df >= 0.5:
        return []
    mean, variance, third = (
        df * np.interp(log_means, _LOG_MEANS, moment).mean() for moment in _deviance_moments()
    )
    scale = third / (4 * variance)
    freedom = variance / (2 * scale**2)
    if not deviance > mean + scale * (chdtri(freedom, _FALSE_ALARMS) - freedom):
        return []
    return [
        f"The fit is far worse than chance allows: its deviance is {deviance:,.1f}, where a true "
        f"model would give about {mean:,.1f}. Its intervals allow for chance alone, so they are "
        "too narrow."
    ]


@cache
def _deviance_moments() -> tuple[Floats, Floats, Floats]:
    """The mean, variance and third central moment of one count's deviance, at ``_LOG_MEANS``."""
    counts, means = np.arange(300.0)[:, None], np.exp(_LOG_MEANS)
    chance = np.exp(counts * _LOG_MEANS - means - gammaln(counts + 1))
    deviance = 2 * kl_div(counts, means)
    mean = (chance * deviance).sum(axis=0)
    variance, third = ((chance * (deviance - mean) ** power).sum(axis=0) for power in (2, 3))
    return mean, variance, third
