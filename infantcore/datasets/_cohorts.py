"""Life tables of birth cohorts, from their counts or drawn from their survival.

Ages run along the last axis of each array, and any axes before it count populations.
"""

import numpy as np
import pandas as pd

from infantcore._core.formulas.exposure import mid_interval_exposure


def cohort_table(
    breaks: np.ndarray, at_risk: np.ndarray, deaths: np.ndarray, exposure: np.ndarray
) -> pd.DataFrame:
    """Return the standard columns. Whoever leaves without a counted death is censored."""
    staying = np.zeros(at_risk.shape)
    staying[..., :-1] = at_risk[..., 1:]
    columns = {
        "age": breaks[:-1],
        "width": np.diff(breaks),
        "deaths": deaths,
        "exposure": exposure,
        "at_risk": at_risk,
        "censored": at_risk - deaths - staying,
    }
    flat = {name: np.broadcast_to(values, deaths.shape).ravel() for name, values in columns.items()}
    return pd.DataFrame(flat, dtype=float)


def closed_cohort(breaks: np.ndarray, size: float | np.ndarray, deaths: np.ndarray) -> pd.DataFrame:
    """Return the table of a cohort that only death leaves, on average in mid-interval."""
    at_risk = np.expand_dims(size, -1) - deaths.cumsum(axis=-1) + deaths
    exposure = mid_interval_exposure(np.diff(breaks), at_risk, deaths)
    return cohort_table(breaks, at_risk, deaths, exposure)


def draw_deaths(
    size: int | np.ndarray, survival: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Draw the deaths in each interval, given survival to each break."""
    return rng.multinomial(size, -np.diff(survival, append=0.0))[..., :-1]


def surviving(hazards: np.ndarray) -> np.ndarray:
    """Return one population's survival to each break, given the hazard within each interval."""
    return np.exp(-np.r_[0, hazards.cumsum()])
