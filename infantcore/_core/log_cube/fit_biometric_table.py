"""The biometric split from deaths in age groups."""

import numpy as np
import pandas as pd

from infantcore._core.formulas.log_cube import inverse_log_cube, log_cube
from infantcore._core.log_cube.fit_biometric import checked_cutoff, finished, require_deaths
from infantcore._core.log_cube.fitted_split import BiometricFit
from infantcore._core.log_cube.observed_curve import Curve
from infantcore._core.log_cube.postneonatal import Groups
from infantcore._core.results.notes import source_note
from infantcore._inputs import (
    SLACK,
    WEEKS_SINCE_24,
    YEAR,
    check_exposure,
    checked,
    ends_first_year,
    is_in_weeks,
    numbers,
    refuse_gaps,
    refuse_rows,
    require_columns,
)
from infantcore._types import Floats
from infantcore.errors import NotIdentifiedError, TableError

_STEPS = (np.arange(32) + 0.5) / 32


def fit_biometric_table(table: pd.DataFrame, cutoff: float = 28) -> BiometricFit:
    """Split infant mortality as :func:`fit_biometric` does, from deaths in age groups.

    A group's cumulative hazard is ``-log(1 - deaths / at_risk)``. The slope maximises the
    binomial likelihood of the post-neonatal groups, so the model itself places the deaths
    within a group, however wide. One group on each side of the cut-off is enough.

    Parameters
    ----------
    table
        One population's ``age``, ``width``, ``deaths`` and ``at_risk``, as from
        :func:`life_table`. It needs breaks at 0, at ``cutoff`` and at the end of the year
        (day 360 to 366; the slope bridges the distance to 365). Later groups are left out.
        ``entries`` and ``censored`` are spread evenly over their group. Those censored in the
        table's last row are taken to outlive it, unless ``exposure`` shows otherwise.
    cutoff
        The start of the post-neonatal period, in days.

    Notes
    -----
    Intervals and tests take the deaths as real counts. They mean nothing for a life table
    scaled to 100,000 births.

    Examples
    --------
    >>> counts = pd.DataFrame({"age": [0, 28], "width": [28, 337], "deaths": [500, 500]})
    >>> fit = ic.fit_biometric_table(ic.life_table(counts, births=10_000))
    >>> round(fit.exogenous, 4), round(fit.endogenous, 4)
    (0.0664, 0.039)
    """
    cutoff = checked_cutoff(cutoff)
    year, complete = _first_year(table)
    start, width, deaths = (numbers(year, name) for name in ("age", "width", "deaths"))
    end = np.append(start[1:], start[-1] + width[-1])
    first = int(abs(start - cutoff).argmin())
    if first == 0 or abs(start[first] - cutoff) > SLACK * min(width[first - 1 : first + 1]):
        raise NotIdentifiedError(
            f"No age group starts at the cut-off, day {cutoff:g}. Set cutoff to one of the "
            "table's breaks near the end of the first month, or give finer groups."
        )
    at_risk = _effective_at_risk(year, start, end, deaths, complete)
    refuse_rows(
        year,
        deaths >= at_risk,
        "nobody at risk survives the interval",
        "Check 'at_risk', which counts all living children, not only those who die.",
    )
    return split_groups(Groups(start, end, deaths, at_risk), first, source_note(table))


def split_groups(year: Groups, first: int, notes: list[str]) -> BiometricFit:
    """Split a checked year whose post-neonatal groups begin with row ``first``."""
    start, end, deaths, at_risk = year.start, year.end, year.deaths, year.at_risk
    sample = Groups(start[first:], end[first:], deaths[first:], at_risk[first:])
    require_deaths(sample, start[first])
    length = log_cube(sample.end) - log_cube(sample.start)
    weight = sample.at_risk * length / np.expm1(sample.fit()[0] * length)
    risk = deaths / at_risk
    curve = Curve(
        start,
        end,
        rise=-np.log1p(-risk),
        variance=risk / (at_risk - deaths),
        probability=risk,
        leverage=np.append(np.zeros(first), weight / (weight @ length)),
        last=float(end[-1]),
    )
    return finished(curve, sample, float(start[first]), notes)


def _first_year(table: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """Return the first year's rows in order, and whether the table ends with them."""
    require_columns(table, ["age", "width", "deaths"])
    if "at_risk" not in table:
        raise TableError("The table has no 'at_risk'. Add it with life_table(counts, births).")
    if is_in_weeks(table):
        raise TableError(f"The ages are {WEEKS_SINCE_24}. The split needs days since birth.")
    age, width = numbers(table, "age"), numbers(table, "width")
    refuse_rows(table, width == 0, "'width' is zero", "Drop the interval.")
    if len(np.unique(age)) < len(age):
        raise TableError("An age occurs twice. Select one population, or pool with life_table.")
    order = np.argsort(age)
    age, width = age[order], width[order]
    miss = abs(age + width - YEAR)
    rows = int(miss.argmin()) + 1 if len(age) else 0
    if not rows or age[0] > 0 or not ends_first_year((age + width)[rows - 1]):
        raise TableError(
            "The split needs age groups that start at birth and have a break at the end of the "
            "first year (day 360 to 366). Check that ages are in days."
        )
    year = checked(table.iloc[order[:rows]], ["age", "width", "deaths"], by=[])
    refuse_gaps(year)
    return year, rows == len(table)


def _effective_at_risk(
    year: pd.DataFrame, start: Floats, end: Floats, deaths: Floats, complete: bool
) -> Floats:
    """Count each child by the share of a group's log-cube length for which it could be seen."""
    at_risk = numbers(year, "at_risk")
    entries, censored = (
        numbers(year, name).copy() if name in year else np.zeros(len(year))
        for name in ("entries", "censored")
    )
    low, high, width = log_cube(start), log_cube(end), end - start
    if complete and censored[-1]:
        left_early = 0.0
        if "exposure" in year:
            check_exposure(year)
            lost = at_risk[-1] + entries[-1] / 2 - numbers(year, "exposure")[-1] / width[-1]
            if lost > deaths[-1]:
                at_death = inverse_log_cube(low[-1] + _STEPS * (high[-1] - low[-1])).mean()
                left_early = 2 * (lost - deaths[-1] * (end[-1] - at_death) / width[-1])
        censored[-1] = min(left_early, censored[-1])
    passing = log_cube(start[:, None] + width[:, None] * _STEPS).mean(axis=1)
    return at_risk + (entries - censored) * (high - passing) / (high - low)
