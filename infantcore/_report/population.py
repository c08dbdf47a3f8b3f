"""Run every method but the laws on all the populations whose tables can support it."""

import numpy as np
import pandas as pd

from infantcore._core.comparison.cohort import NEONATAL_END, PERIODS, Cohort, require_year
from infantcore._core.comparison.limits import Interval, exact
from infantcore._core.graduation.graduate import mean_age_interval
from infantcore._core.life_tables.from_counts import life_table
from infantcore._core.log_cube.fit_biometric_table import fit_biometric_table, split_groups
from infantcore._core.log_cube.postneonatal import Groups
from infantcore._files import option
from infantcore._inputs import SLACK, YEAR, ends_first_year
from infantcore._report.findings import LEVEL, Findings, together

NO_BIRTHS = f"The births are not known. Give them with {option('births')}."
_NEED_BIRTHS = ("mortality", "laws", "log-cube split")
_METHODS = ("infant mortality", "neonatal mortality", "post-neonatal mortality")
_COUNTS = ("deaths", "exposure", "at_risk", "censored", "entries")


def analyze_ages(members: list[Findings], sample_deaths: dict[Findings, float | None]) -> None:
    """Fill in the findings from the counts that each holds as its ``life_table``."""
    together("life table", _add_life_tables, members)
    for found in members:
        _take_first_year(found, sample_deaths[found])
    whole_year = []
    for found in members:
        with found.attempt("a0 from the data"):
            require_year(_edges(found))
            if found.cohort:
                found.cohort.dying()  # refuses ages that nobody was followed through
            if not found.deaths:
                raise ValueError("Not estimable: there are no deaths to take the mean age of.")
            whole_year.append(found)
    together("a0 from the data", _add_a0, whole_year)
    for found in members:
        if found.cohort:
            _add_mortality(found, found.cohort)
            with found.attempt("log-cube split"):
                _add_split(found, found.cohort)
        else:
            reason = "There is no life table." if "life table" in found.left_out else NO_BIRTHS
            found.left_out |= dict.fromkeys([*_NEED_BIRTHS, "a0 rules"], reason)


def analyze_triangles(found: Findings, lower: float, upper: float, births: float) -> None:
    """Fill in the findings from a cohort's deaths in its year of birth and in the next."""
    found.deaths = deaths = lower + upper
    found.births = None if np.isnan(births) else births
    if deaths > 0:
        found.a0_days = Interval(*(YEAR * share for share in exact(upper, deaths)))
    else:
        found.left_out["a0 from the data"] = "There are no known deaths."
    if births > 0 and births >= deaths:
        found.mortality["q0"] = exact(deaths, births)
    else:
        found.left_out["mortality"] = (
            NO_BIRTHS if found.births is None else "There are too few births for these deaths."
        )


def _stacked(tables: list) -> pd.DataFrame:
    """Put tables one under another, told apart by a column ``population``."""
    if len(tables) == 1:
        return tables[0].dropna(axis="columns", how="all").reset_index(drop=True)
    if any(not table.columns.equals(tables[0].columns) for table in tables):
        raise ValueError("The tables have different columns.")
    values = np.vstack([table.to_numpy() for table in tables])
    numbers = np.arange(len(tables)).repeat(list(map(len, tables)))
    return pd.DataFrame(values, columns=tables[0].columns).assign(population=numbers)


def _add_life_tables(members: list[Findings]) -> None:
    counts = _stacked([found.life_table for found in members])
    if "at_risk" in counts or "exposure" in counts:
        table = life_table(counts, by="population" if len(members) > 1 else None)
        table = table.drop(columns="population", errors="ignore")
        starts = np.flatnonzero(np.diff(counts.get("population", [0]), prepend=-1))
        for found, rows in zip(members, np.split(table.to_numpy(), starts[1:]), strict=True):
            found.life_table = pd.DataFrame(rows, columns=table.columns)
            found.cohort = Cohort.of(found.life_table)


def _edges(found: Findings) -> np.ndarray:
    if found.cohort:
        return found.cohort.edges
    assert found.life_table is not None
    age, width = (found.life_table[name].to_numpy() for name in ("age", "width"))
    return np.append(age, age[-1] + width[-1])


def _take_first_year(found: Findings, sample_deaths: float | None) -> None:
    """Keep the ages under one, with q5 from the rest, and set the counts on the sample's scale."""
    assert found.life_table is not None
    table, edges = found.life_table, _edges(found)
    if not found.cohort:
        table = table.drop(columns=["rate", "probability", "survival"], errors="ignore")
    last = abs(edges - YEAR).argmin()
    if 0 < last < len(table) and ends_first_year(edges[last]):
        fifth = np.flatnonzero(abs(edges - 5 * YEAR) <= 2)
        if found.cohort and fifth.size and not np.isnan(found.cohort.probability).any():
            found.q5 = float(1 - found.cohort.survival()[fifth[0]])
        table = table.iloc[:last]
    found.life_table, found.deaths = table, float(table["deaths"].to_numpy().sum())
    if "at_risk" in table and edges[0] == 0:
        found.births = float(table["at_risk"].to_numpy()[0]) or None  # None if all enter late
    if sample_deaths and found.deaths:
        # Precision comes from the children in the sample, whatever their weights add up to.
        scale = sample_deaths / found.deaths
        table = table.assign(**{name: scale * table[name] for name in _COUNTS if name in table})
        found.notes.append(
            f"Estimates are weighted. Limits rest on the {sample_deaths:,.0f} deaths in the sample "
            "and ignore its design, so they are too narrow."
        )
    found.sample, found.cohort = table, found.cohort and Cohort.of(table)


def _add_a0(members: list[Findings]) -> None:
    limits = mean_age_interval(_stacked([found.sample for found in members]), LEVEL)
    rows = np.atleast_2d(limits[list(Interval._fields)].to_numpy()).tolist()
    for found, row in zip(members, rows, strict=True):
        found.a0_days = Interval(*row)


def _add_mortality(found: Findings, cohort: Cohort) -> None:
    for period, method in zip(PERIODS, _METHODS, strict=True):
        try:
            found.mortality[period] = exact(*cohort.counts(cohort.rows(period)), LEVEL)
        except (ValueError, ArithmeticError) as error:
            found.leave_out(method, error)
    if "neonatal" in found.mortality:
        end = cohort.edges[cohort.rows("neonatal").stop]
        if abs(end - NEONATAL_END) > SLACK:
            found.notes.append(f"The neonatal period ends at day {end:.3g} here, not at day 28.")


def _add_split(found: Findings, cohort: Cohort) -> None:
    assert found.sample is not None
    first, table, edges = cohort.rows("postneonatal").start, found.sample, cohort.edges
    cohort.dying()
    if "at_risk" in table and is_closed(table) and cohort.probability.max() < 1:
        year = Groups(edges[:-1], edges[1:], cohort.deaths, table["at_risk"].to_numpy())
        fit = split_groups(year, first, [])
    else:
        fit = fit_biometric_table(table, cutoff=edges[first])
    limits = fit.summary(LEVEL)
    for part in ("endogenous", "exogenous"):
        estimate, _, *ends = limits.to_numpy()[limits.index.get_loc(f"{part}_probability")].tolist()
        found.parts[part] = Interval(estimate, *ends)
    found.biometric = fit
    found.notes += fit.notes


def is_closed(table: pd.DataFrame) -> bool:
    """Whether nobody enters the table late or is counted as leaving it alive."""
    return not any(
        table[name].to_numpy().any() for name in ("censored", "entries") if name in table
    )
