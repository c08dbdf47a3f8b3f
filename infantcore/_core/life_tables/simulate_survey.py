"""Birth histories drawn from a known law, for chapter 10 and for its stand-in."""

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from infantcore._core.laws.law import Law
from infantcore._inputs import YEAR
from infantcore._inputs.arguments import count
from infantcore._types import Seed

_INTERVIEW = 1388  # August 2015
_MONTHS = np.concatenate([[0], np.geomspace(1e-6, 1, 100)[:-1], np.arange(1, 60.1, 0.25)])


def simulate_survey(
    law: Law,
    clusters: int = 200,
    births: int = 100,
    *,
    years: int = 20,
    correlation: float = 0.05,
    weight_spread: float = 0.5,
    heaping: float = 0.0,
    seed: Seed = None,
) -> pd.DataFrame:
    """Draw a birth history, as :func:`read_birth_history` would return it.

    The whole population follows ``law`` exactly, whatever the design, and nobody dies after five.

    Parameters
    ----------
    law
        The true law, with ages in days. Only its ``cumulative_hazard`` is used.
    clusters, births
        The number of clusters, and of births in each.
    years
        Births are spread evenly over this many years before the interview.
    correlation
        That between two children of a cluster, in the normal scores that set their lifetimes.
    weight_spread
        The standard deviation of the clusters' log weights, which are unrelated to risk.
    heaping
        The share of deaths at 6 to 18 months that are reported at 12, if the child would be that
        old by the interview.
    seed
        For the random numbers.

    Examples
    --------
    >>> ic.simulate_survey(ic.Law("pareto", a=0.01, c=1), clusters=3, births=10, seed=1).shape
    (30, 5)
    """
    if not hasattr(law, "cumulative_hazard"):
        raise TypeError(f'law must be a Law, such as Law("pareto", a=0.01, c=1), not {law!r}.')
    if not (0 <= correlation <= 1 and 0 <= heaping <= 1 and weight_spread >= 0):
        raise ValueError("correlation and heaping run from 0 to 1, and weight_spread from 0 up.")
    rng = np.random.default_rng(seed)
    cluster = np.repeat(np.arange(count(clusters, "clusters")), count(births, "births"))
    shared, own = rng.normal(size=clusters)[cluster], rng.normal(size=len(cluster))
    threshold = -log_ndtr(np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own)
    age = np.interp(threshold, law.cumulative_hazard(_MONTHS * YEAR / 12), _MONTHS, right=np.inf)
    followed = rng.uniform(0, 12 * count(years, "years"), len(cluster))
    birth = np.floor(_INTERVIEW + rng.random(len(cluster)) - followed).astype(np.int64)
    month = np.where(age < followed, np.floor(age), np.nan)
    heaped = (month >= 6) & (month <= 18) & (followed >= 12) & (rng.random(len(cluster)) < heaping)
    return pd.DataFrame(
        {
            "birth": birth,
            "interview": np.int64(_INTERVIEW),
            "death_age": np.where(heaped, 12, month),
            "weight": rng.lognormal(-(weight_spread**2) / 2, weight_spread, clusters)[cluster],
            "cluster": cluster.astype(np.int64) + 1,
        }
    )
