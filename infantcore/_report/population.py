"""Run every method that one population's table can support."""

import numpy as np
import pandas as pd

from infantcore._core.graduation.graduate import mean_age_interval
from infantcore._core.hazard.fit_hazard import fit_hazard
from infantcore._core.laws.catalogue import LAWS
from infantcore._core.life_tables.from_counts import life_table
from infantcore._core.log_cube.fit_biometric_table import fit_biometric_table
from infantcore._inputs import SLACK, YEAR, ends_first_year
from infantcore._report.findings import LEVEL, Findings, Interval
from infantcore._report.mortality import add_rules, dying_in, life_table_deaths, proportion
from infantcore._report.quality import doubts

_NO_BIRTHS = "The births are not known. Give them with --births."
_NEED_BIRTHS = ("mortality", "a0 rules", "laws", "log-cube split")
_COUNTS = ("deaths", "exposure", "at_risk", "censored", "entries")
_NEONATAL_ENDS = (28, 31)
# On a coarse table this search can drift for seconds and find no maximum.
_FINE_TABLES_ONLY = {"power-plus-exponential": 12}


def analyze_ages(
    found: Findings, counts: pd.DataFrame, sample_deaths: float | None = None, laws: bool = True
) -> None:
    """Fill in the findings from deaths by age. ``sample_deaths`` is their unweighted number."""
    table = counts.sort_values("age").reset_index(drop=True).dropna(axis="columns", how="all")
    saved, table = table, table.drop(columns=["rate", "probability"], errors="ignore")
    found.deaths, found.life_table = float(table["deaths"].sum()), table
    if "at_risk" in table or "exposure" in table:
        with found.attempt("life table"):
            found.life_table = table = life_table(saved)
    if "at_risk" in table and table["age"].iloc[0] == 0:
        found.births = float(table["at_risk"].iloc[0]) or None  # None if all enter late
    if sample_deaths and found.deaths:
        # Precision comes from the children in the sample, whatever their weights add up to.
        scale = sample_deaths / found.deaths
        table = table.assign(**{name: scale * table[name] for name in _COUNTS if name in table})
        found.notes.append(
            f"Estimates are weighted. Limits rest on the {sample_deaths:,.0f} deaths in the sample "
            "and ignore its design, so they are too narrow."
        )
    with found.attempt("a0 from the data"):
        _add_a0(found, table)
    if "probability" in table:
        _add_mortality(found, table)
        add_rules(found)
        if laws:
            _add_laws(found, table)
        with found.attempt("log-cube split"):
            _add_split(found, table)
    else:
        reason = "There is no life table." if "life table" in found.left_out else _NO_BIRTHS
        found.left_out |= dict.fromkeys(_NEED_BIRTHS, reason)
    found.warnings += doubts(found, table)


def analyze_triangles(found: Findings, lower: float, upper: float, births: float) -> None:
    """Fill in the findings from a cohort's deaths in its year of birth and in the next."""
    found.deaths = deaths = lower + upper
    found.births = None if np.isnan(births) else births
    if deaths > 0:
        found.a0_days = Interval(*(YEAR * share for share in proportion(upper, deaths)))
    else:
        found.left_out["a0 from the data"] = "There are no known deaths."
    if births > 0 and births >= deaths:
        found.mortality["infant"] = proportion(deaths, births)
    else:
        found.left_out["mortality"] = (
            _NO_BIRTHS if found.births is None else "There are too few births for these deaths."
        )
    add_rules(found)
    found.warnings += doubts(found)


def _require_year(table: pd.DataFrame) -> None:
    first, last = table["age"].iloc[0], table["age"].iloc[-1] + table["width"].iloc[-1]
    if first > 0 or not ends_first_year(last):
        raise ValueError(f"The ages run from day {first:g} to {last:g}, not over the first year.")


def _neonatal_end(table: pd.DataFrame) -> tuple[int, float]:
    """Return how many groups are neonatal, and the age at which they end."""
    if table["age"].iloc[0] > 0:
        raise ValueError("The age groups do not start at birth.")
    ends = (table["age"] + table["width"]).to_numpy()
    near = (ends > _NEONATAL_ENDS[0] - SLACK) & (ends < _NEONATAL_ENDS[1] + SLACK)
    if not near.any():
        raise ValueError("No age group ends at 28 days or one month.")
    return int(near.argmax()) + 1, float(ends[near][0])


def _add_a0(found: Findings, table: pd.DataFrame) -> None:
    _require_year(table)
    if "probability" in table:
        life_table_deaths(table)  # refuses ages that nobody was followed through
    limits = mean_age_interval(table, LEVEL)
    found.a0_days = Interval(*limits[list(Interval._fields)])


def _add_mortality(found: Findings, table: pd.DataFrame) -> None:
    with found.attempt("infant mortality"):
        _require_year(table)
        found.mortality["infant"] = dying_in(table, slice(None))
    with found.attempt("neonatal mortality"):
        groups, end = _neonatal_end(table)
        found.mortality["neonatal"] = dying_in(table, slice(groups))
        if abs(end - _NEONATAL_ENDS[0]) > SLACK:
            found.notes.append(f"The neonatal period ends at day {end:.3g} here, not at day 28.")
    with found.attempt("post-neonatal mortality"):
        _require_year(table)
        found.mortality["postneonatal"] = dying_in(table, slice(_neonatal_end(table)[0], None))


def _add_laws(found: Findings, table: pd.DataFrame) -> None:
    if not table["deaths"].any():
        found.left_out["laws"] = "There are no deaths."
        return
    groups, fits = int((table["exposure"] > 0).sum()), {}
    for name, law in LAWS.items():
        if (needed := len(law.parameters)) > groups:
            reason = f"Not identified: it needs {needed} age groups, and the table has {groups}."
            found.left_out[f"{name} law"] = reason
        elif groups < (wanted := _FINE_TABLES_ONLY.get(name, 0)):
            reason = f"It is tried from {wanted} age groups; with fewer, its two terms trade off."
            found.left_out[f"{name} law"] = reason
        else:
            with found.attempt(f"{name} law"):
                fits[name] = fit_hazard(table, name)
    found.laws = dict(sorted(fits.items(), key=lambda item: item[1].aic))


def _add_split(found: Findings, table: pd.DataFrame) -> None:
    _require_year(table)
    life_table_deaths(table)  # refuses ages that nobody was followed through
    fit = fit_biometric_table(table, cutoff=_neonatal_end(table)[1])
    limits = fit.summary(LEVEL)[list(Interval._fields)]
    for part in ("endogenous", "exogenous"):
        found.parts[part] = Interval(*limits.loc[f"{part}_probability"])
    found.biometric = fit
    found.notes += fit.notes
