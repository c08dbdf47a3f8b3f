"""Fit a law of mortality to a life table."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from infantcore import _inputs
from infantcore._core.hazard.bounds import merged_bounds
from infantcore._core.hazard.estimation import estimate_law, estimate_steps
from infantcore._core.hazard.fitted_law import HazardFit
from infantcore._core.laws.catalogue import PIECEWISE
from infantcore._core.results.notes import check_at
from infantcore._core.results.stratified import attempt, fit_strata, in_batches
from infantcore._inputs.arguments import as_ages
from infantcore.errors import FitError, NotEstimableError, TableError


def fit_hazard(
    table: pd.DataFrame,
    law: str = "power-exponential",
    at: str = "interval",
    *,
    by: str | Sequence[str] | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    ages: tuple[float, float] | None = None,
    breaks: ArrayLike | None = None,
) -> Any:
    """Fit a law to deaths and exposures by Poisson maximum likelihood.

    Each interval's deaths are taken as Poisson, with mean ``exposure`` times the law's
    rate. The likelihood can have several peaks, so it is climbed from many starts and the
    highest is returned, in any unit of age. The fit's ``notes`` say if another peak is close, if
    the parameters drift along a ridge or lose their usual meaning, and if the law fits badly.

    Parameters
    ----------
    table
        Has ``age``, ``width``, ``deaths`` and ``exposure``. Intervals without exposure
        carry no information and are left out.
    law
        The name of a :class:`Law`. Each has a formula, such as
        :func:`~infantcore._core.formulas.hazards.power_exponential`.
    at
        ``"interval"`` takes the rate to be the hazard averaged over the interval, so the
        fitted curve is a true hazard. ``"start"`` takes the hazard at the interval's start,
        as Schöley does: that describes the tabulated rates, but does not integrate to them.
    by
        The columns that name strata. By default, every column outside the standard shape.
    fixed
        Parameters to hold, such as ``{"c": 1}``.
    bounds
        Ranges to search, such as ``{"b": (0, np.inf)}``. In a table of the first year, ``c`` runs
        by default from 1e-10 to 365 days and ``b`` from -1.64 a day upwards; in another, in
        proportion to its oldest age. ``p`` runs from -100 to 100. These limits keep the level
        within what a float can hold. A finite value beyond one lifts those on ``b`` and ``p``.
    ages
        Fit only the intervals from the first of these ages up to the second. Age is still
        counted from birth.
    breaks
        For the piecewise-constant law, where the rate may change. By default, every interval.

    Returns
    -------
    HazardFit or StratifiedFit
        The latter if ``by`` names a column or the table holds several strata. A stratum that
        cannot be fitted gives a warning and does not stop the others.

    Raises
    ------
    TableError
        For a missing column, a missing or negative count, overlapping intervals, or deaths
        without exposure.
    NotIdentifiedError, NotEstimableError
        For too few age groups, or for no deaths but in the first or the last.

    Examples
    --------
    >>> table = pd.DataFrame({"age": [0, 1, 7, 28], "width": [1, 6, 21, 337]})
    >>> table["deaths"] = [250, 80, 85, 210]
    >>> table["exposure"] = 100_000 * table["width"]
    >>> fit = ic.fit_hazard(table, "shifted-power")
    >>> round(1000 * (1 - fit.survival(365)), 1)
    6.2
    """
    check_at(at)
    if law == PIECEWISE and (_plain(fixed) or _plain(bounds)):
        raise ValueError("The piecewise-constant law takes breaks=, not fixed= or bounds=.")
    if law != PIECEWISE and breaks is not None:
        raise ValueError("breaks= is for the piecewise-constant law only.")
    limits = {} if law == PIECEWISE else merged_bounds(law, _plain(fixed), _plain(bounds))
    table = _within(_inputs.checked(table, by=by), ages)

    def fit(strata: list[pd.DataFrame]) -> list[HazardFit | FitError]:
        strata = [attempt(_exposed, rows) for rows in strata]
        if law == PIECEWISE:
            estimates = [attempt(estimate_steps, rows, breaks) for rows in strata]
        else:
            search = partial(estimate_law, law, at, limits)
            estimates = in_batches(strata, ["deaths", "exposure"], search)
        return [
            each if isinstance(each, FitError) else HazardFit(each, rows, matched)
            for rows, each in zip(strata, estimates, strict=True)
        ]

    matched = "interval" if law == PIECEWISE else at
    return fit_strata(table, by, fit, f'The {law} law, at="{at}"')


def _exposed(rows: pd.DataFrame) -> pd.DataFrame:
    if not rows["deaths"].to_numpy().any():
        raise NotEstimableError("Not estimable: there are no deaths. Pool populations.")
    exposed = rows["exposure"].to_numpy() > 0
    return rows if exposed.all() else rows[exposed]


def _plain(values: Mapping[str, Any] | None) -> dict[str, Any]:
    """Accept a Series of parameters as well as a dict."""
    return {} if values is None else dict(values)


def _within(table: pd.DataFrame, ages: tuple[float, float] | None) -> pd.DataFrame:
    if ages is None:
        return table
    ends = as_ages(ages, _inputs.unit_of(table), "ages")
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise ValueError(f"ages must be (first, last), such as (28, 365), not {ages!r}.")
    slack = _inputs.SLACK * table["width"]
    start, end = table["age"] + slack, table["age"] + table["width"] - slack
    for edge in ends:
        cut = ((start < edge) & (edge < end)).to_numpy()
        _inputs.refuse_rows(
            table, cut, f"age {edge:g} falls inside this interval", "Put ages= on its ends."
        )
    inside = table[(start >= ends[0]) & (end <= ends[1])]
    if inside.empty:
        raise TableError(f"No interval lies between ages {ends[0]:g} and {ends[1]:g}.")
    return inside
