"""Schöley's family of hazard trajectories: Tables 1 to 7 and the numbers in the text."""

import pandas as pd

from infantcore import fit_hazard
from infantcore._inputs import split
from infantcore.replication._paper import Paper, slug

POSTNEONATAL = 30
RIVALS = ("pareto", "unity-shifted-power", "shifted-power")
PARAMETER_TABLES = {"a": "table4", "b": "table5", "c": "table6", "p": "table7"}


def compute(pooled: pd.DataFrame, strata: pd.DataFrame, monthly: pd.DataFrame) -> dict[str, float]:
    return {**_text(pooled), **_monthly_wins(monthly), **_strata(strata)}


def _postneonatal(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the ages from day 30 on, and count them from that day, as the paper does."""
    later = table[table["age"] >= POSTNEONATAL]
    return later.assign(age=later["age"] - POSTNEONATAL)


def _text(pooled: pd.DataFrame) -> dict[str, float]:
    power = fit_hazard(pooled, "shifted-power", at="start").params
    full = fit_hazard(pooled, "power-exponential", at="start").params
    tail = fit_hazard(_postneonatal(pooled), "gompertz", at="start")
    return {
        "text/births": pooled["at_risk"].iloc[0],
        "text/deaths": pooled["deaths"].sum(),
        "text/deaths_first_hour": pooled["deaths"].iloc[0],
        "text/deaths_under_5_days": pooled.loc[pooled["age"] < 5, "deaths"].sum(),
        "text/shifted_power_c": power["c"],
        "text/shifted_power_p": power["p"],
        "text/power_exponential_b": full["b"],
        "text/postneonatal_decline_pct_per_day": 100 * tail.params["b"],
        "text/postneonatal_deviance_explained_pct": 100 * tail.deviance_explained,
        "text/postneonatal_rate_day30_per_100000": 1e5 * tail.params["a"],
    }


def _monthly_wins(monthly: pd.DataFrame) -> dict[str, float]:
    later = _postneonatal(monthly)
    gompertz = fit_hazard(later, "gompertz", at="start").deviance
    values = {}
    for law in RIVALS:
        bounds = None if law == "unity-shifted-power" else {"c": (1e-5, 100)}
        wins = gompertz < fit_hazard(later, law, at="start", bounds=bounds).deviance
        for sex, months in wins.groupby("sex", observed=True).sum().items():
            values[f"table1/gompertz_wins/{law}/{sex}"] = months
    return values


def _strata(strata: pd.DataFrame) -> dict[str, float]:
    values, reductions = {}, []
    for labels, table in split(strata, ["cohort", "sex", "variable", "group"]):
        stratum = slug(*labels)  # type: ignore[misc]
        full = fit_hazard(table, "power-exponential", at="start", bounds={"c": (1e-10, 100)})
        power = fit_hazard(table, "shifted-power", at="start", fixed={"c": full.params["c"]})
        reductions.append(100 * (1 - full.deviance / power.deviance))
        values[f"table2/deviance_reduction_pct/{stratum}"] = reductions[-1]
        values[f"table3/decline_factor_7d/{stratum}"] = full.hazard(0) / full.hazard(7)
        for name, section in PARAMETER_TABLES.items():
            values[f"{section}/{name}/{stratum}"] = full.params[name]
    values["text/strata_with_reduction_over_50pct"] = sum(share > 50 for share in reductions)
    return values


_LONGER_COHORT = (
    "The paper calls its pooled cohort 2005-2009. The archived table that gives its counts of "
    "births and deaths covers 2005-2010."
)
_SHIFT_HELD = (
    "Table 2's reductions arise when the shift c is held at the power-exponential's estimate "
    "while the exponential term is dropped. Estimating c afresh makes them smaller."
)
_SIX_YEARS = "Births of 2005-2010, where the text says 2005-2009"
_HOLD_SHIFT = "The shift c held at the power-exponential's estimate"

PAPER = Paper(
    name="family",
    title="The hazard family",
    reference="A parametric family of hazard trajectories for infant mortality, by J. Schöley.",
    method=(
        "Like the paper, we evaluate each hazard at the start of every age interval. "
        "Tables 3 to 7 print bootstrap means with 95% intervals; we score the point estimate "
        "against the interval, because it depends on no random draw. Mean and estimate part most "
        "where the shift c is near zero. In our copies those tables label their second cohort "
        "2000-2005; the data, and our rows, say 2005-2009."
    ),
    datasets=("us-daily", "us-daily-strata", "us-daily-monthly"),
    compute=compute,
    quantities={
        "table1/*": "Months, of 60, in which Gompertz beats each rival law after day 30",
        "table2/*": "Deviance removed by the exponential term, %",
        "table3/*": "Fitted hazard at birth over that on day 7",
        "table4/*": "Level a",
        "table5/*": "Exponential rate b, per day",
        "table6/*": "Shift c, days",
        "table7/*": "Power p",
        "text/births": "Births",
        "text/deaths": "Infant deaths",
        "text/deaths_first_hour": "Deaths in the first hour",
        "text/deaths_under_5_days": "Deaths before day 5",
        "text/shifted_power_c": "Shift c of the shifted power, days",
        "text/shifted_power_p": "Power p of the shifted power",
        "text/power_exponential_b": "Rate b of the power-exponential, per day",
        "text/postneonatal_decline_pct_per_day": "Daily fall of the death rate after day 30, %",
        "text/postneonatal_deviance_*": "Deviance explained by Gompertz after day 30, %",
        "text/postneonatal_rate_*": "Death rate at day 30, per 100,000 person-days",
        "text/strata_*": "Strata in which the exponential term removes over half the deviance",
    },
    causes={
        "text/postneonatal_rate_day30_per_100000": (
            "The Gompertz fit from day 30 gives the daily fall and the share of deviance that the "
            "paper prints beside this rate, but a slightly higher rate. We have not found the "
            "source of the printed figure; our copies of the paper and of the thesis both have "
            "it. No conclusion of the paper rests on it."
        ),
    },
    notes={
        "text/births": _LONGER_COHORT,
        "text/deaths": _LONGER_COHORT,
        "table1/*/shifted-power/*": (
            "Gompertz is a limit of the shifted power as c and p grow, so its Table 1 wins over "
            "that law depend on how far c may go. The printed counts arise with c at most 100 "
            "days; with a wider search Gompertz wins far less often."
        ),
        "table2/*": _SHIFT_HELD,
        "text/strata_*": _SHIFT_HELD,
        "table7/*/origin/*": (
            "Section 6 of the paper gives powers of 0.51 to 0.55 for the strata by maternal "
            "origin. Its Table 7 prints higher ones, and ours agree with the table."
        ),
        "text/shifted_power_p": (
            "Section 7.2 of the paper also quotes the shifted power's p, 0.69, for the "
            "power-exponential, whose own p is lower."
        ),
    },
    settings={
        "table1/*/shifted-power/*": "Age counted from day 30, and a shift c of at most 100 days",
        "table1/*": "Age counted from day 30",
        "table2/*": _HOLD_SHIFT,
        "text/strata_*": _HOLD_SHIFT,
        "text/births": _SIX_YEARS,
        "text/deaths*": _SIX_YEARS,
        "text/postneonatal_deviance_*": _SIX_YEARS,
    },
)
