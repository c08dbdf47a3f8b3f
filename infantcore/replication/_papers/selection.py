"""Schöley's study of selection in the first four weeks: Tables 1 to 5 and numbers in the text."""

import warnings

import pandas as pd

from infantcore import decompose_change, fit_multilevel, risk_moments, taylor_law, vaupel_zhang
from infantcore._inputs import split
from infantcore.errors import IntervalStartWarning
from infantcore.replication._paper import Paper, slug

LEVELS = ["gestation", "birthweight", "apgar"]
AGES = [0, 1, 7, 14, 21, 27]
STATISTICS = {"table2": "mean", "table4": "variance", "table5": "mean-to-mode"}


def compute(strata: pd.DataFrame) -> dict[str, float]:
    return {**_counts(strata), **_distribution(strata), **_changes(strata), **_slopes(strata)}


def _counts(strata: pd.DataFrame) -> dict[str, float]:
    groups = {"total": strata}
    for level in LEVELS:
        groups |= {slug(level, label): table for label, table in split(strata, [level])}
    values = {
        "text/strata": len(strata[LEVELS].drop_duplicates()),
        "text/person_days": strata["exposure"].sum(),
    }
    for group, table in groups.items():
        values[f"table1/births/{group}"] = table.loc[table["age"] == 0, "at_risk"].sum()
        values[f"table1/deaths/{group}"] = table["deaths"].sum()
    return values


def _distribution(strata: pd.DataFrame) -> dict[str, float]:
    moments = risk_moments(strata)
    return {
        "text/taylor_slope": taylor_law(moments["mean"], moments["variance"]).slope,
        "text/below_average_at_birth_pct": 100 * moments["below_mean"].iloc[0],
    }


def _changes(strata: pd.DataFrame) -> dict[str, float]:
    values = {}
    for section, statistic in STATISTICS.items():
        for step in decompose_change(strata, statistic, AGES).to_dict("records"):
            start, end, before = step["start"], step["end"], step["before"]
            values[f"{section}/level/day-{start:g}"] = before
            values[f"{section}/level/day-{end:g}"] = step["after"]
            shares = {
                "change": step["change"] / before,
                "direct": step["direct"] / before,
                "compositional": step["selection"] / before,
                "selection_share": step["selection_share"],
            }
            for name, share in shares.items():
                values[f"{section}/{name}_pct/day-{start:g}-to-{end:g}"] = 100 * share
    return values


def _slopes(strata: pd.DataFrame) -> dict[str, float]:
    first_day = strata[strata["age"] == 0].set_index(LEVELS)
    with warnings.catch_warnings(action="ignore", category=IntervalStartWarning):  # as in the paper
        parts = vaupel_zhang(fit_multilevel(strata, LEVELS).laws, first_day["exposure"], AGES)
    parts["selection_share_pct"] = 100 * parts["selection_share"]
    values = {
        f"table3/{name}/day-{age}": value
        for name in ("hazard", "slope", "mean_slope", "variance", "selection_share_pct")
        for age, value in zip(AGES, parts[name], strict=True)
    }
    excess = parts["fixed_composition"] / parts["hazard"] - 1
    return values | {"text/no_selection_excess_day27_pct": 100 * excess.iloc[-1]}


_EXPOSURE_WEIGHTS = (
    "The printed values arise when each stratum starts with its share of the first day's "
    "exposure. The paper's text weights by births, which gives more weight to the strata in "
    "which many die within hours. The hazard at birth is then 0.0044, selection explains 25.2% "
    "of its slope at birth and 9.8% on day 27, and without selection the hazard on day 27 would "
    "be 20% higher."
)
_BY_EXPOSURE = "Strata weighted by first-day exposure, where the text says births"

PAPER = Paper(
    name="selection",
    title="Selection",
    reference=(
        "The impact of population heterogeneity on the age trajectory of neonatal mortality "
        "(2020), by J. Schöley."
    ),
    method=(
        "Tables 2, 4 and 5 compare the two days at the ends of each step, with strata weighted by "
        "their exposure on each day. Table 3 comes from our own fit of the multilevel model. "
        "Table 5 cuts its ratios off at the whole number instead of rounding them, so we allow "
        "one unit of the last printed digit throughout Tables 2 to 5. We take the paper's "
        "day 28 to be the 28th day of life, which starts at age 27 and is the last in its tables."
    ),
    datasets=("us-neonatal-strata",),
    compute=compute,
    quantities={
        "table1/births/*": "Births",
        "table1/deaths/*": "Deaths in the first 28 days",
        "table2/level/*": "Death rate, per person-day",
        "table4/level/*": "Variance of the strata's death rates",
        "table5/level/*": "Mean death rate over that of the largest stratum",
        "table3/hazard/*": "Population hazard, per day",
        "table3/slope/*": "Slope of the population hazard",
        "table3/mean_slope/*": "Mean slope of the strata's hazards",
        "table3/variance/*": "Variance of the strata's hazards",
        "table3/selection_share_pct/*": "Selection's share of the slope, %",
        "*/change_pct/*": "Change, % of the earlier level",
        "*/direct_pct/*": "Change within strata, % of the earlier level",
        "*/compositional_pct/*": "Change by selection, % of the earlier level",
        "*/selection_share_pct/*": "Selection's share of the change, %",
        "text/strata": "Strata",
        "text/person_days": "Person-days lived in the first 28 days",
        "text/taylor_slope": "Slope of log variance on log mean",
        "text/below_average_*": "First-day exposure in strata with a rate below the mean, %",
        "text/no_selection_*": "Rise in the hazard on day 27 if there were no selection, %",
    },
    causes={
        "table4/*": (
            "Table 4 is headed as the decomposition of the variance, but every number in it is "
            "that of Table 2, which decomposes the mean. The paper's text quotes these numbers "
            "for the variance too, so the repeat is not a fault of our copy. We apply the paper's "
            "own equation for the variance. It falls by 99.7% over the first day, and selection "
            "explains 24.8% of that fall. As in the paper, most of the fall comes from the "
            "strata's rates drawing together."
        ),
    },
    notes={"table3/*": _EXPOSURE_WEIGHTS, "text/no_selection_*": _EXPOSURE_WEIGHTS},
    settings={
        "table3/slope/day-14": "",  # Either weighting gives its two digits.
        "table3/*": _BY_EXPOSURE,
        "text/no_selection_*": _BY_EXPOSURE,
    },
)
