"""Graduate a coarse table, and estimate its mean age at death."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from infantcore._core.graduation.curve import Curve, cumulative_shares
from infantcore._core.graduation.follow_up import COLUMNS
from infantcore._core.graduation.groups import Layout, layouts
from infantcore._core.graduation.reference import SHIPPED, Reference, learn
from infantcore._inputs import YEAR, checked_breaks, ends_first_year, interval_rows
from infantcore._inputs.arguments import tails
from infantcore._types import Floats
from infantcore.errors import NotEstimableError, TableError

_FEWEST_REFERENCES = 50


def graduate(table: pd.DataFrame, breaks: ArrayLike, *, method: str = "default") -> pd.DataFrame:
    """Spread the deaths of broad age groups over finer ones, such as days or hours.

    A curve that never falls is drawn through the cumulative deaths, so every group keeps its
    deaths and no count is negative. It is a cubic on the log-cube scale after the first
    month, a cubic on log age before that, and a power of age in the group that starts at birth.

    Parameters
    ----------
    table
        Has ``age``, ``width`` and ``deaths``, in days, without gaps, for any strata. A last
        width that is infinite or missing runs to the end of the year. Exposure is not used.
        If ``at_risk`` shows censoring or late entries, the curve is drawn through the deaths of a
        cohort followed throughout. Children are taken to leave and arrive evenly in each group.
    breaks
        The new edges, from the table's first age to its last.
    method
        ``"cubic"`` is the curve alone, and ``"midpoint"`` spreads each group evenly.
        ``"default"`` is the curve, but where a table has no first-day group and only one group
        after the first month, that group is shaped to give the mean age that a linear regression
        predicts. It was fitted to the Under-5 Mortality Database, on the groups' shares of the
        deaths and on q0, which comes from ``at_risk``. Without births it is a straight line in
        the post-neonatal share. Neither q0 nor the shape goes beyond that database's extremes.

    Returns
    -------
    pandas.DataFrame
        The strata, ``age``, ``width`` and ``deaths``. :func:`life_table` adds rates to it.
        With censoring or entries, these are the deaths that would have been seen, beside
        ``at_risk``, ``censored`` and ``entries``.

    Examples
    --------
    >>> table = pd.DataFrame({"age": [0, 7, 28], "width": [7, 21, 337], "deaths": [5, 0, 2]})
    >>> days = ic.graduate(table, range(366))
    >>> print(days["deaths"][:7].sum().round(9), days["deaths"][7:28].sum())
    5.0 0.0
    """
    edges, spread = checked_breaks(breaks), _method(method, None)
    labels, groups = layouts(table, edges[-1] if YEAR <= edges[-1] <= YEAR + 1 else YEAR)
    partial = any(layout.seen.partial.any() for layout in groups)
    names = ["deaths", *(COLUMNS if partial else [])]
    counts = np.empty((len(names), len(labels), len(edges) - 1))
    for layout in groups:
        breaks = _with_ends_of(layout, edges)
        cuts = np.union1d(breaks, layout.edges) if partial else breaks
        reached = np.maximum.accumulate(spread(layout).at(cuts), axis=1)
        dying = np.diff(reached) * layout.deaths.sum(axis=1, keepdims=True)
        pieces = layout.seen.divided(cuts, dying) if partial else {"deaths": dying}
        first = cuts.searchsorted(breaks[:-1])
        for values, (name, piece) in zip(counts, pieces.items(), strict=True):
            values[layout.populations] = (
                piece[:, first] if name == "at_risk" else np.add.reduceat(piece, first, axis=1)
            )
    result = interval_rows(labels, edges)
    result[names] = counts.reshape(len(names), -1).T
    result.attrs = dict(table.attrs)
    return result


def mean_age_at_death(
    table: pd.DataFrame, *, method: str = "default", reference: pd.DataFrame | None = None
) -> Any:
    """Return the mean age of a table's deaths, in days, from groups of any width.

    For a table of the first year this is a0, in days. It is the mean of the curve that
    :func:`graduate` draws, and ``table`` and ``method`` are as there. So it allows for
    censoring: it is the mean for a cohort followed throughout, not that of the deaths seen.

    Parameters
    ----------
    reference
        Populations to learn from in place of the Under-5 Mortality Database: at least 50,
        with the same groups of at most a month or so. Use it to hold out countries.
        Unless all of them have ``at_risk``, q0 is not used.

    Returns
    -------
    float or pandas.Series
        A Series if the table has several strata, with NaN for one that has no deaths.

    Examples
    --------
    >>> table = pd.DataFrame({"age": [0, 1, 7, 28], "width": [1, 6, 21, 337]})
    >>> round(ic.mean_age_at_death(table.assign(deaths=[977, 408, 379, 585])))
    32
    """
    spread = _method(method, reference)
    means = _by_population(table, lambda layout: spread(layout).mean()[:, None], ["mean_age"])
    return means["mean_age"] if isinstance(means, pd.DataFrame) else float(means.iloc[0])


def mean_age_interval(
    table: pd.DataFrame, level: float = 0.95, *, reference: pd.DataFrame | None = None
) -> Any:
    """Return :func:`mean_age_at_death` with limits that allow for grouping and for chance.

    Chance is the standard error of a mean of this many deaths, so they must be counts, not
    weighted totals. It is larger where censoring leaves few deaths to stand for many.
    The error of grouping is found by giving the table's breaks to 400
    plausible populations, modelled on the Under-5 Mortality Database or on ``reference``.
    Where q0 is higher than in any of them, all that it adds to the estimate counts as error too.
    Neither allows for unregistered deaths or misreported ages.

    Returns
    -------
    pandas.Series or pandas.DataFrame
        ``estimate``, ``lower`` and ``upper``, and the two standard errors, ``chance`` and
        ``grouping``, all in days. There is a row for each stratum if the table has several.
    """
    critical, learned = ndtri(tails(level)[1]), reference_from(reference)

    def limits(layout: Layout) -> Floats:
        edges, deaths, q0 = layout.edges, layout.deaths, layout.seen.q0()
        if edges[-1] > YEAR + 1:
            raise TableError("The interval is for the first year. Drop the later age groups.")
        estimate = learned.curve(edges, cumulative_shares(deaths), q0).mean()
        # One more death, shared out by width, keeps a few early deaths from seeming certain.
        shares = cumulative_shares(deaths + np.diff(edges) / np.ptp(edges))
        padded = learned.curve(edges, shares, q0)
        first, second = (padded.moments(edges, order) for order in (1, 2))
        mean = first.sum(axis=1, keepdims=True)
        squares = second - 2 * mean * first + mean**2 * np.diff(shares)
        variance = (squares * layout.inflation).sum(axis=1)
        chance = np.sqrt(variance / np.maximum(deaths.sum(axis=1), 1))
        grouping, known = np.empty_like(chance), ~np.isnan(q0)
        for with_q0 in set(known):
            errors = np.diff(shares[known == with_q0]) @ learned.grouping_errors(edges, with_q0).T
            grouping[known == with_q0] = np.sqrt(np.mean(errors**2, axis=1))
        # No reference population has so high a q0, so what q0 adds to the estimate is in doubt.
        if (beyond := q0 > learned.q0_range[1]).any():
            without = learned.curve(edges, cumulative_shares(deaths), q0 * np.nan).mean()
            grouping = np.hypot(grouping, beyond * (estimate - without))
        margin = critical * np.hypot(chance, grouping)
        # A mean of few ages is skewed, so the upper limit counts the added death too.
        ends = np.clip(
            [estimate - margin, np.maximum(estimate, mean[:, 0]) + margin], *edges[[0, -1]]
        )
        return np.column_stack([estimate, *ends, chance, grouping])

    return _by_population(table, limits, ["estimate", "lower", "upper", "chance", "grouping"])


def _with_ends_of(layout: Layout, breaks: Floats) -> Floats:
    """Put the outer breaks on the table's ends, which single precision may have moved."""
    start, end = layout.edges[[0, -1]]
    if not np.allclose(breaks[[0, -1]], [start, end], rtol=1e-6, atol=0):
        raise TableError(
            f"The breaks run from {breaks[0]:.8g} to {breaks[-1]:.8g}, but the table from "
            f"{start:.8g} to {end:.8g}. Give them the same two ends."
        )
    return np.array([start, *breaks[1:-1], end])


class _Even(Curve):
    def at(self, ages: Floats) -> Floats:
        return np.array([np.interp(ages, self.edges, row) for row in self.shares])


def _method(name: str, reference: pd.DataFrame | None) -> Callable[[Layout], Curve]:
    if name not in ("default", "cubic", "midpoint"):
        raise ValueError(f'method must be "default", "cubic" or "midpoint", not {name!r}.')
    if name != "default" and reference is not None:
        raise ValueError(f"The {name} method learns nothing, so it takes no reference.")
    if name == "default":
        curve = reference_from(reference).curve
        return lambda layout: curve(
            layout.edges, cumulative_shares(layout.deaths), layout.seen.q0()
        )
    draw = Curve if name == "cubic" else _Even
    return lambda layout: draw(layout.edges, cumulative_shares(layout.deaths))


def reference_from(reference: pd.DataFrame | None) -> Reference:
    if reference is None:
        return SHIPPED
    first, *others = layouts(reference)[1]
    used = first.deaths.any(axis=1)
    deaths, edges = first.deaths[used], first.edges
    fine = edges[0] == 0 and edges[1] <= 7 and np.diff(edges).max() <= 62
    if others or not fine or not ends_first_year(edges[-1]) or len(deaths) < _FEWEST_REFERENCES:
        raise TableError(
            f"The reference needs {_FEWEST_REFERENCES} or more populations with deaths, all with "
            "the same groups: the first week apart, then at most two months each, up to one year."
        )
    return learn(Curve(edges, cumulative_shares(deaths)), first.seen.q0()[used])


def _by_population(
    table: pd.DataFrame, compute: Callable[[Layout], Floats], columns: list[str]
) -> pd.DataFrame | pd.Series:
    labels, groups = layouts(table)
    values = np.empty((len(labels), len(columns)))
    for layout in groups:
        values[layout.populations] = np.where(
            layout.deaths.any(axis=1, keepdims=True), compute(layout), np.nan
        )
    if np.isnan(values).all():
        raise NotEstimableError("Not estimable: there are no deaths to take the mean age of.")
    if len(labels) == 1:
        return pd.Series(values[0], columns)
    return pd.DataFrame(values, labels.set_index(list(labels)).index, columns)
