"""Fit a falling baseline and a birth hump to a feto-infant life table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from infantcore import _inputs
from infantcore._core.birth_hump.fitted_hump import BirthHumpFit
from infantcore._core.birth_hump.likelihood import estimate
from infantcore._core.birth_hump.shapes import BASELINES, BOUNDS, HUMPS, Shape
from infantcore._core.results.stratified import attempt, fit_strata, in_batches
from infantcore._types import Bounds, Floats
from infantcore.errors import FitError, NotEstimableError, NotIdentifiedError, TableError

# Term is at age 16. A table that starts after week 36 or runs for years is on another scale.
_LATEST_START, _EARLIEST_END, _LATEST_END = 12, 18, 160


def fit_birth_hump(
    table: pd.DataFrame,
    *,
    by: str | Sequence[str] | None = None,
    baseline: str = "gompertz",
    hump: str | None = "gaussian",
    bounds: Bounds | None = None,
) -> Any:
    """Fit a falling baseline plus a hump around term, by the interval-censored likelihood.

    At ``x`` weeks since week 24 of gestation the hazard is
    ``a1 exp(-b x) + a2 exp(-(x - c)^2 / (2 sigma^2))``: a
    :func:`~infantcore._core.formulas.birth_hump.baseline` plus a
    :func:`~infantcore._core.formulas.birth_hump.hump`. Each death is known only to its
    interval, and the censored leave at their interval's end. The likelihood is climbed from many
    starts, and its highest peak is returned. The fit's ``notes`` say if another is close.

    Parameters
    ----------
    table
        Has ``age``, ``width``, ``deaths`` and ``censored``, where the last row's
        ``censored`` includes all who survive. If there is an ``at_risk`` column, it is used in
        place of ``censored``: whoever leaves it without being in ``deaths`` is censored.
    by
        The columns that name strata. By default, every column outside the standard shape.
    baseline
        ``"gompertz"``, or ``"bent"``: a rate of decline that changes from ``b`` to ``b_late``
        at age ``knot``. Either rate may be negative, for a rise.
    hump
        ``"gaussian"``; ``"skewed"``, with spread ``sigma (1 - skew)`` before the peak and
        ``sigma (1 + skew)`` after it; or None.
    bounds
        Other ranges for ``c`` (8 to 22 by default), ``sigma`` (0.75 to 6), ``skew`` (-0.9 to
        0.9) or ``knot`` (4 to 46).

    Returns
    -------
    BirthHumpFit or StratifiedFit
        The latter if ``by`` names a column or the table holds several strata.

    References
    ----------
    Schöley (2020), *The dynamics of ontogenescence*, chapter IV.

    Examples
    --------
    >>> x = np.arange(53)
    >>> deaths = 2000 * np.exp(-0.07 * x) + 1000 * np.exp(-((x - 14) ** 2) / 12)
    >>> table = pd.DataFrame({"age": x, "width": 1, "deaths": deaths, "censored": 4e6 * (x == 52)})
    >>> print(f"Peak at week {24 + ic.fit_birth_hump(table).params['c']:.1f}")
    Peak at week 38.5
    """
    if baseline not in BASELINES or hump not in HUMPS:
        raise ValueError(
            f"baseline must be one of {list(BASELINES)} and hump one of {list(HUMPS)}, "
            f"not {baseline!r} and {hump!r}."
        )
    _inputs.require_columns(table, ["age", "width", "deaths"])
    follow_up = "at_risk" if "at_risk" in table else "censored"
    table = _inputs.checked(table, ["age", "width", "deaths", follow_up], by, "weeks")
    shape, ranges = Shape(BASELINES[baseline], HUMPS[hump]), _ranges(bounds or {})

    def search(age: Floats, width: Floats, at_risk: Floats, deaths: Floats) -> list[Any]:
        return estimate(shape, ranges, np.append(age, age[-1] + width[-1]), at_risk, deaths)

    def fit(strata: list[pd.DataFrame]) -> list[Any]:
        strata = [attempt(_supporting, rows, shape) for rows in strata]
        estimates = in_batches(strata, ["at_risk", "deaths"], search)
        return [
            each if isinstance(each, FitError) else BirthHumpFit(each, rows, baseline, hump)
            for rows, each in zip(strata, estimates, strict=True)
        ]

    return fit_strata(table, by, fit, f"A {baseline} baseline with {hump or 'no'} hump")


def _supporting(table: pd.DataFrame, shape: Shape) -> pd.DataFrame:
    """Return one population's rows, if they are enough to fit this shape."""
    rows = _followed(table)
    edges = np.append(rows["age"], rows["age"].iloc[-1] + rows["width"].iloc[-1])
    if len(rows) < len(shape.kinds):
        raise NotIdentifiedError(
            f"Not identified: this model has {len(shape.kinds)} parameters, so it needs at least "
            f"{len(shape.kinds)} age groups, and there are {len(rows)}. Use weekly groups."
        )
    if edges[0] > _LATEST_START or not _EARLIEST_END <= edges[-1] <= _LATEST_END:
        raise TableError(
            f"The table runs from age {edges[0]:g} to {edges[-1]:g}. Ages must be weeks since "
            "week 24 of gestation, and span term: subtract 24 from gestational weeks."
        )
    deaths = rows["deaths"].to_numpy()
    if np.count_nonzero(deaths) < len(shape.kinds):
        raise NotEstimableError(
            f"Not estimable: {np.count_nonzero(deaths)} age groups have deaths, and this model "
            f"has {len(shape.kinds)} parameters. Pool more data."
        )
    return rows


def _ranges(bounds: Bounds) -> Bounds:
    for name, pair in bounds.items():
        if name not in BOUNDS:
            raise ValueError(f"Only {', '.join(BOUNDS)} take bounds, not {name!r}.")
        least, most = (-1, 1) if name == "skew" else (0, np.inf)
        if np.shape(pair) != (2,) or not least < pair[0] < pair[1] < most:
            raise ValueError(
                f"Give {name} (lower, upper) between {least} and {most}, not {pair!r}."
            )
    return {**BOUNDS, **bounds}


def _followed(rows: pd.DataFrame) -> pd.DataFrame:
    """Return one population's rows, with ``at_risk``, for as long as any are left."""
    _inputs.refuse_gaps(rows)
    deaths = rows["deaths"].to_numpy()
    if "at_risk" not in rows:
        if deaths.any() and not rows["censored"].any():
            raise TableError("Nobody is censored. Put the survivors in the last row's 'censored'.")
        rows = rows.assign(at_risk=_from_the_end(deaths + rows["censored"].to_numpy()))
    too_many = deaths > rows["at_risk"].to_numpy()
    _inputs.refuse_rows(rows, too_many, "'deaths' exceeds 'at_risk'", "Correct one of them.")
    left = _from_the_end(rows["at_risk"].to_numpy()) > 0
    empty = left & (rows["at_risk"].to_numpy() == 0)
    _inputs.refuse_rows(rows, empty, "nobody is at risk yet", "Start the table later.")
    if not deaths.any():
        raise NotEstimableError("Not estimable: there are no deaths. Pool populations.")
    return rows[left]


def _from_the_end(counts: Floats) -> Floats:
    return np.cumsum(counts[::-1])[::-1]
