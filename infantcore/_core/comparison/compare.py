"""Set one population's infant mortality against another's."""

from contextlib import suppress

import numpy as np
import pandas as pd

from infantcore._core.comparison.cohort import Cohort, require_year
from infantcore._core.comparison.differences import Comparison, Side
from infantcore._core.comparison.limits import Interval
from infantcore._core.graduation.graduate import mean_age_interval
from infantcore._core.life_tables.from_counts import life_table
from infantcore._core.results.notes import source_note
from infantcore._inputs import (
    WEEKS_SINCE_24,
    YEAR,
    ends_first_year,
    is_in_weeks,
    require_one_population,
)
from infantcore._inputs.arguments import tails
from infantcore._types import Floats
from infantcore.errors import FitError, TableError

# Days. Breaks this close are one break, written with more or fewer digits.
_SAME_AGE = 1e-3


def compare(before: pd.DataFrame, after: pd.DataFrame, level: float = 0.95) -> Comparison:
    """Say how two populations differ in infant mortality, and how sure that is.

    Differences are ``after - before``, and ratios are ``after / before``. Different age groups are
    merged to the breaks that both tables have.

    Parameters
    ----------
    before, after
        A life table each, of two separate populations, from birth to at least one year. Later ages
        are left out. The deaths must be real counts, not weighted or scaled to 100,000 births.
    level
        The confidence level of all limits. They allow for chance, and those of a0 also for the
        width of the age groups, but none for faults in registration.

    Examples
    --------
    >>> ages = pd.DataFrame({"age": [0, 7, 28], "width": [7, 21, 337]})
    >>> before = ic.life_table(ages.assign(deaths=[300, 60, 140]), births=50_000)
    >>> after = ic.life_table(ages.assign(deaths=[290, 50, 60]), births=50_000)
    >>> ic.compare(before, after).summary().loc["q0", "ratio":].round(2).tolist()
    [0.8, 0.7, 0.91]
    """
    tails(level)
    tables = [_first_year(before, "before"), _first_year(after, "after")]
    first, second = (Cohort.of(table).edges for table in tables)
    # Both end with the year, even if one calls that day 365 and the other 365.25.
    shared = abs(first[:-1, None] - second[:-1]) < _SAME_AGE
    breaks = [
        np.append(edges[:-1][common], edges[-1])
        for edges, common in zip((first, second), shared.nonzero(), strict=True)
    ]
    notes = source_note(before) or source_note(after)
    if len(breaks[0]) < max(len(first), len(second)):
        notes.append(f"The tables are merged to the {len(breaks[0]) - 1} age group(s) they share.")
    sides = (_side(table, edges, level) for table, edges in zip(tables, breaks, strict=True))
    return Comparison(next(sides), next(sides), level, tuple(notes))


def _first_year(table: pd.DataFrame, name: str) -> pd.DataFrame:
    try:
        table = life_table(table)
        require_one_population(table)
        if is_in_weeks(table):
            raise TableError(f"The ages are {WEEKS_SINCE_24}, not days since birth.")
        ends = (table["age"] + table["width"]).to_numpy()
        last = abs(ends - YEAR).argmin()
        table = table.iloc[: last + 1] if ends_first_year(ends[last]) else table
        cohort = Cohort.of(table)
        require_year(cohort.edges)
        cohort.dying()
    except TableError as error:
        raise TableError(f"In {name!r}: {error}") from None
    return table


def _side(table: pd.DataFrame, breaks: Floats, level: float) -> Side:
    merged, a0 = life_table(table, breaks=breaks), Interval(np.nan, np.nan, np.nan)
    with suppress(FitError):  # one age group, or no deaths
        a0 = Interval(*mean_age_interval(merged, level)[list(Interval._fields)])
    return Side(Cohort.of(merged), a0)
