"""Fit log-quadratic hazards to nested strata, letting sparse ones borrow from their kin."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from infantcore import _inputs
from infantcore._core.numerics.multilevel.elimination import nest
from infantcore._core.numerics.multilevel.marginal_likelihood import maximise
from infantcore._core.numerics.multilevel.poisson import Counts, IntervalCounts
from infantcore._core.results.notes import check_at
from infantcore._core.selection.fitted_strata import MultilevelFit
from infantcore.errors import NotEstimableError, NotIdentifiedError


def fit_multilevel(table: pd.DataFrame, levels: Sequence[str], at: str = "start") -> MultilevelFit:
    """Fit a Poisson mixed model of log-quadratic hazards in nested strata.

    A stratum's log hazard is ``b0 + b1 L + b2 L^2``, with ``L = log(age + 1)``. Its coefficients
    are the fixed effects plus one deviation for its group at each level. The deviations of a
    level are normal, with a 3 x 3 covariance that is estimated by Laplace approximation and may
    be singular. By default this is the model that lme4 fits with
    ``(1 + L + I(L^2) | outer/.../inner)`` and ``nAGQ = 0``.

    The 1 in ``L`` is one unit of age. For a shift of an hour, multiply ``age``, ``width`` and
    ``exposure`` by 24; the hazards are then per hour.

    Parameters
    ----------
    table
        Has ``age``, ``width``, ``deaths``, ``exposure`` and the columns in ``levels``, in any
        order of rows. Strata may lack deaths, ages or exposure. Rows that differ only in other
        columns share one hazard.
    levels
        The columns that name groups, from the outermost to the innermost.
    at
        ``"start"`` matches each interval's rate to the hazard at its start, as the paper does.
        ``"interval"`` matches it to the hazard's average over the interval, so that the curves
        are true hazards, which can be integrated.

    References
    ----------
    Schöley (2020), *The dynamics of ontogenescence*, chapter III, equation 5.

    Examples
    --------
    >>> table = ic.datasets.load("us-neonatal-strata", source="stand-in")
    >>> fit = ic.fit_multilevel(table, ["gestation", "birthweight"])
    >>> list(fit.coefficients.columns)
    ['b0', 'b1', 'b2']
    """
    check_at(at)
    names = [levels] if isinstance(levels, str) else list(levels)
    if not names or len(set(names)) < len(names) or set(names) & set(_inputs.MEASURES):
        raise ValueError(f"levels must name one or more different stratum columns, not {names}.")
    _inputs.require_columns(table, names)
    table = _inputs.checked(table)
    codes = np.column_stack(
        [pd.factorize(table[name], sort=True, use_na_sentinel=False)[0] for name in names]
    )
    order = np.lexsort(codes.T[::-1])
    table, codes = table.iloc[order], codes[order]
    first = np.flatnonzero(np.append(True, (codes[1:] != codes[:-1]).any(axis=1)))
    age, deaths, exposure = (table[name].to_numpy() for name in ("age", "deaths", "exposure"))
    _require_support(age, deaths, exposure, len(first))

    # The model is the same on any linear scale of L; a standard one makes the search quick.
    log_age = np.log1p(age)
    centre, spread = log_age.mean(), np.ptp(log_age) / 2
    sizes = np.diff(first, append=len(table))
    rows = nest(codes[first]), sizes, (log_age - centre) / spread, deaths, exposure
    length = np.log1p(table["width"].to_numpy() / (age + 1))
    counts = Counts(*rows) if at == "start" else IntervalCounts(*rows, spread, length)
    mode, settled = maximise(counts)
    shift = np.array([[1, -centre, centre**2], [0, 1, -2 * centre], [0, 0, 1]])
    strata = table[names].iloc[first].set_index(names).index
    return MultilevelFit(mode, shift / spread ** np.arange(3), strata, table, at, settled)


def _require_support(
    age: np.ndarray, deaths: np.ndarray, exposure: np.ndarray, strata: int
) -> None:
    if not deaths.any():
        raise NotEstimableError("Not estimable: there are no deaths in any stratum.")
    if (groups := len(np.unique(age[exposure > 0]))) < 3:
        raise NotIdentifiedError(
            f"Not identified: a log-quadratic hazard needs at least 3 age groups with exposure, "
            f"and there are {groups}. Use finer groups."
        )
    if len(np.unique(age[deaths > 0])) < 3:
        raise NotEstimableError(
            "Not estimable: the deaths fall in fewer than 3 age groups, too few to show a "
            "curvature. Pool more data, or use fit_hazard with a simpler law."
        )
    if strata < 2:
        raise NotIdentifiedError(
            "Not identified: variation between strata needs at least 2 of them. For one "
            'population, use fit_hazard(table, "log-quadratic").'
        )
