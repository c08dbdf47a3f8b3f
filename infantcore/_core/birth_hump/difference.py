"""Why two populations differ in feto-infant mortality: level, decline or hump."""

import numpy as np
import pandas as pd

from infantcore._core.birth_hump.fitted_hump import BirthHumpFit
from infantcore._core.birth_hump.horiuchi import contributions
from infantcore._core.results.base import with_limits
from infantcore._inputs.arguments import as_age
from infantcore._types import Seed

_STEPS = 20


def decompose_hump_difference(
    before: BirthHumpFit,
    after: BirthHumpFit,
    age: float = 52,
    *,
    level: float = 0.95,
    n: int = 1000,
    seed: Seed = None,
) -> pd.DataFrame:
    """Split a difference in the probability of death into three parts, by :func:`horiuchi`.

    Parameters
    ----------
    before, after
        Fits of the same shape to two independent populations.
    age
        The probability is that of dying within this many weeks of week 24.
    level, n, seed
        For the limits, which are percentiles of ``n`` bootstrap replicates of both fits.

    Returns
    -------
    pandas.DataFrame
        ``estimate``, ``lower`` and ``upper`` of ``level`` (from ``a1``), ``ontogenescence`` (the
        baseline's other parameters), ``transition`` (the hump's), the ``difference``, after
        minus before, and the ``relative`` difference as a share of before.
    """
    if not (isinstance(before, BirthHumpFit) and isinstance(after, BirthHumpFit)):
        raise ValueError("Give two results of fit_birth_hump.")
    if (before.baseline, before.hump) != (after.baseline, after.hump):
        raise ValueError("The two fits differ in shape. Use the same baseline and hump for both.")
    if not 0 < (age := as_age(age, "weeks")) < np.inf:
        raise ValueError(f"age must be a positive number of weeks, not {age!r}.")
    generator, shape = np.random.default_rng(seed), before._shape
    # The first row holds the estimates, and the others their replicates.
    start, end = (np.vstack([fit.params, fit.bootstrap(n, generator)]) for fit in (before, after))

    def risk(params: np.ndarray) -> np.ndarray:
        return shape.incidence(np.array([age], dtype=float), params)[:, 0]

    parts, hump_starts = contributions(risk, start, end, _STEPS), len(shape.baseline.kinds)
    values = pd.DataFrame(
        {
            "level": parts[:, 0],
            "ontogenescence": parts[:, 1:hump_starts].sum(axis=1),
            "transition": parts[:, hump_starts:].sum(axis=1),
            "difference": risk(end) - risk(start),
            "relative": risk(end) / risk(start) - 1,
        }
    )
    return with_limits(values.iloc[0], values.to_numpy()[1:], level)
