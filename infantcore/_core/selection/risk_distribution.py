"""How the risk of death is spread over strata at each age."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from infantcore._core.selection.stratum_rates import risks
from infantcore.errors import TableError


def risk_moments(table: pd.DataFrame, *, by: str | Sequence[str] | None = None) -> pd.DataFrame:
    """Summarise the strata's death rates at each age, weighting each stratum by its exposure.

    Parameters
    ----------
    table
        ``age``, ``width``, ``deaths``, ``exposure`` and the columns that name the strata.
    by
        Pool to the strata that these columns name.

    Returns
    -------
    pandas.DataFrame
        Indexed by age: ``mean`` (the population's rate), ``variance``, ``mode`` (the rate of the
        stratum with most exposure), ``mean_to_mode`` (NaN if that stratum has no deaths) and
        ``below_mean`` (the share of exposure in strata with a rate under the mean).

    Notes
    -----
    The variance is that of the observed rates, so it includes their Poisson noise.

    References
    ----------
    Schöley (2020), *The dynamics of ontogenescence*, chapter III, section 3.2.

    Examples
    --------
    >>> table = pd.DataFrame({"group": ["frail", "robust"], "age": 0, "width": 1})
    >>> ic.risk_moments(table.assign(deaths=[5, 9], exposure=[10, 90])).iloc[0].round(4).to_dict()
    {'mean': 0.14, 'variance': 0.0144, 'mode': 0.1, 'mean_to_mode': 1.4, 'below_mean': 0.9}
    """
    grid = risks(table, by)
    mean, mode = grid.mean, grid.mode
    # Rounding must not put a rate that equals the mean below it.
    below = grid.rates < mean[:, None] * (1 - 1e-12)
    moments = pd.DataFrame(
        {
            "mean": mean,
            "variance": grid.average(grid.squared_deviations),
            "mode": mode,
            "mean_to_mode": mean / np.where(mode > 0, mode, np.nan),
            "below_mean": (grid.weights * below).sum(axis=1),
        },
        pd.Index(grid.ages, name="age"),
    )
    moments.attrs = dict(table.attrs)
    return moments


def risk_distribution(
    table: pd.DataFrame, *, by: str | Sequence[str] | None = None
) -> pd.DataFrame:
    """Rank the strata by death rate at each age, with the share of the exposure in each.

    Parameters
    ----------
    table, by
        As for :func:`risk_moments`.

    Returns
    -------
    pandas.DataFrame
        A row for each age and stratum with exposure, sorted by age and then rate: the stratum's
        columns, ``age``, ``rate``, ``weight`` and ``cumulative``, the running sum of the weights.

    Examples
    --------
    >>> table = pd.DataFrame({"group": ["frail", "robust"], "age": 0, "width": 1})
    >>> ic.risk_distribution(table.assign(deaths=[5, 9], exposure=[10, 90]))
        group  age  rate  weight  cumulative
    0  robust  0.0   0.1     0.9         0.9
    1   frail  0.0   0.5     0.1         1.0
    """
    grid = risks(table, by)
    if taken := [name for name in ("weight", "cumulative") if name in grid.labels]:
        raise TableError(f"The result has its own column {taken[0]!r}. Rename the table's.")
    order = np.argsort(grid.rates, axis=1, kind="stable")
    weights, rates = (np.take_along_axis(v, order, axis=1) for v in (grid.weights, grid.rates))
    present = weights > 0
    ranked = grid.labels.iloc[order[present]].reset_index(drop=True)
    ranked = ranked.assign(
        age=grid.ages[present.nonzero()[0]],
        rate=rates[present],
        weight=weights[present],
        cumulative=np.minimum(weights.cumsum(axis=1), 1)[present],
    )
    ranked.attrs = dict(table.attrs)
    return ranked
