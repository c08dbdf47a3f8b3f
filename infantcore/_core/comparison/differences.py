"""Two populations with the same age groups: their gaps in all, and age by age."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, expit, ndtri

from infantcore._core.comparison.cohort import NEONATAL_END, PERIODS, RADIXES, Cohort
from infantcore._core.comparison.limits import Interval, difference, ratio, wilson
from infantcore._core.results.base import Result
from infantcore._inputs import SLACK
from infantcore._inputs.arguments import tails
from infantcore._types import Floats
from infantcore.errors import TableError

_RATIOS = ["ratio", "ratio_lower", "ratio_upper"]
# Where a population expects fewer deaths than this, the chi-squared reference is rough.
_FEWEST_EXPECTED = 2
_REJECTS = 0.05


class Side(NamedTuple):
    cohort: Cohort
    a0: Interval


class ProportionalHazards(NamedTuple):
    """One rate ratio for all ages, with its limits, and the test that it is enough."""

    ratio: float
    lower: float
    upper: float
    #: Pearson's statistic for the Poisson model with a level for each age and this ratio.
    statistic: float
    df: int
    p_value: float


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """How two populations differ, as returned by :func:`compare`."""

    _before: Side
    _after: Side
    _level: float = 0.95
    _notes: tuple[str, ...] = ()

    def summary(self) -> pd.DataFrame:
        """Return ``q0``, ``neonatal`` and ``postneonatal``, per birth, and ``a0_days``.

        The columns are ``before``, ``after``, their ``difference`` with ``lower`` and ``upper``,
        and their ``ratio`` with ``ratio_lower`` and ``ratio_upper``. A row is NaN if the age groups
        cannot give it. The limits of a0 treat the two errors of grouping as independent, so they
        are cautious for populations that are alike and have many deaths.
        """
        before, after = (self._measures(side) for side in (self._before, self._after))
        values = [
            before.estimate,
            after.estimate,
            *difference(before, after),
            *ratio(before, after),
        ]
        columns = ["before", "after", "difference", "lower", "upper", *_RATIOS]
        return pd.DataFrame(np.transpose(values), [*PERIODS, "a0_days"], columns)

    @property
    @np.errstate(all="ignore")
    def by_age(self) -> pd.DataFrame:
        """A row for each age group, with ``age``, ``width``, the ``ratio`` of rates, and more.

        ``ratio_lower`` and ``ratio_upper`` are score limits. ``contribution`` is what q0 gains when
        that group's probability of dying goes from the first population's to the second's. The
        groups are changed one by one from birth, then back again, and the two results averaged
        (Andreev, Shkolnikov and Begun, 2002). So the contributions add up to the difference in q0.
        """
        one, two = self._before.cohort, self._after.cohort
        share = np.array(wilson(two.deaths, one.deaths + two.deaths, self._level))
        ratios = share / (1 - share) * one.exposure / two.exposure
        first, second = (np.nan_to_num(cohort.probability) for cohort in (one, two))
        weight = (one.survival()[:-1] * _onward(second) + two.survival()[:-1] * _onward(first)) / 2
        values = [one.edges[:-1], np.diff(one.edges), *ratios, (second - first) * weight]
        return pd.DataFrame(np.transpose(values), None, ["age", "width", *_RATIOS, "contribution"])

    @cached_property
    @np.errstate(all="ignore")
    def proportional_hazards(self) -> ProportionalHazards:
        """One rate ratio for all ages, and a test that the ratio does not change with age.

        It has ``ratio``, ``lower`` and ``upper``, and Pearson's ``statistic`` with its ``df`` and
        ``p_value``. Neighbouring groups with very few deaths are joined for the test. All are NaN
        if a population has no deaths.
        """
        from scipy.optimize import brentq

        one, two = self._before.cohort, self._after.cohort
        used = (one.deaths + two.deaths > 0) & (one.exposure > 0) & (two.exposure > 0)
        seen, both = two.deaths[used], (one.deaths + two.deaths)[used]
        if not 0 < seen.sum() < both.sum():
            return ProportionalHazards(np.nan, np.nan, np.nan, np.nan, 0, np.nan)
        # Given an age's deaths, the number in the second population is binomial.
        offset = np.log(two.exposure / one.exposure)[used]
        log_ratio = brentq(lambda b: (seen - both * expit(b + offset)).sum(), -200, 200)
        share = expit(log_ratio + offset)
        variance = both * share * (1 - share)
        margin = ndtri(tails(self._level)[1]) / np.sqrt(variance.sum())
        starts = _runs(both * np.minimum(share, 1 - share))
        misses, spreads = (np.add.reduceat(x, starts) for x in (seen - both * share, variance))
        statistic, df = float((misses**2 / spreads).sum()), len(starts) - 1
        common, lower, upper = map(float, np.exp(log_ratio + np.array([0, -margin, margin])))
        p_value = float(chdtrc(df, statistic)) if df else np.nan
        return ProportionalHazards(common, lower, upper, statistic, df, p_value)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before relying on this comparison."""
        notes, cohort, test = list(self._notes), self._before.cohort, self.proportional_hazards
        sizes = (side.cohort.counts(slice(None))[1] for side in (self._before, self._after))
        if any(round(births, 3) in RADIXES for births in sizes):
            notes.append(
                "The births are a round number. If counts were scaled, limits mean nothing."
            )
        try:
            end = cohort.edges[cohort.rows("neonatal").stop]
            if abs(end - NEONATAL_END) > SLACK:
                notes.append(f"The neonatal period ends at day {end:.3g} here, not at day 28.")
        except TableError:
            notes.append("Without a shared break at 28 days or a month, there is no neonatal rate.")
        if not test.df:
            return (*notes, "There are too few deaths or groups to test proportional hazards.")
        p = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.2g}"
        if test.p_value < _REJECTS:
            return (*notes, f"The rate ratio changes with age ({p}): hazards are not proportional.")
        return (*notes, f"One rate ratio, {test.ratio:.3g}, could hold at all ages ({p}).")

    def _measures(self, side: Side) -> Interval:
        counts = np.full((len(PERIODS), 2), np.nan)
        for row, period in zip(counts, PERIODS, strict=True):
            with suppress(TableError):
                row[:] = side.cohort.counts(side.cohort.rows(period))
        return Interval(
            *np.column_stack([wilson(counts[:, 0], counts[:, 1], self._level), side.a0])
        )

    def _heading(self) -> str:
        before, after = (side.cohort.deaths.sum() for side in (self._before, self._after))
        return (
            f"{after:,.0f} deaths after against {before:,.0f} before, with {100 * self._level:g}% "
            "limits. Probabilities are per birth."
        )


def _onward(probability: Floats) -> Floats:
    """Return the chance of living from the end of each group to the end of the last."""
    return np.append(np.cumprod(1 - probability[:0:-1])[::-1], 1.0)


def _runs(expected: Floats) -> list[int]:
    """Return where each run of groups starts, so that every run expects enough deaths."""
    starts, held = [0], 0.0
    for row, deaths in enumerate(expected):
        if (held := held + deaths) >= _FEWEST_EXPECTED:
            starts.append(row + 1)
            held = 0.0
    return starts[:-1] or [0]
