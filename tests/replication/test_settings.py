"""A number is marked as needing a setting if, and only if, a plain reading misses its digits."""

import pytest

import infantcore as ic
from infantcore import replication
from infantcore.replication._agreement import grade
from infantcore.replication._paper import slug
from infantcore.replication._papers import family, selection


@pytest.fixture(scope="module")
def record():
    return replication.record().set_index("id")


def missed(record, values):
    """Return the ids whose printed digits these values do not give."""
    rows = record.loc[list(values)].assign(value=list(values.values()))
    return {
        row.Index
        for row in rows.itertuples()
        if grade(row.value, row.printed, agrees=True, count=row.tolerance == "0") != "reproduced"
    }


def lost(record, values):
    return {key for key in missed(record, values) if record.loc[key, "grade"] == "reproduced"}


def marked(record, words):
    ids = set(record.index[record["setting"].str.contains(words)])
    assert ids
    return ids


@pytest.mark.parametrize(
    ("origin", "limit", "words"), [(0, 100, "from day 30"), (30, 1e5, "at most 100")]
)
def test_the_origin_of_age_and_the_limit_on_the_shift(record, load_original, origin, limit, words):
    later = load_original("us-daily-monthly").query("age >= 30").eval(f"age = age - {origin}")
    gompertz = ic.fit_hazard(later, "gompertz", at="start").deviance
    values = {}
    for law in family.RIVALS:
        bounds = None if law == "unity-shifted-power" else {"c": (1e-5, limit)}
        wins = gompertz < ic.fit_hazard(later, law, at="start", bounds=bounds).deviance
        for sex, months in wins.groupby("sex", observed=True).sum().items():
            values[f"family/table1/gompertz_wins/{law}/{sex}"] = months
    assert lost(record, values) == marked(record, words)


def test_estimating_the_shift_afresh(record, load_original):
    full, power = (
        ic.fit_hazard(load_original("us-daily-strata"), law, at="start", bounds={"c": (1e-10, 100)})
        for law in ("power-exponential", "shifted-power")
    )
    reductions = 100 * (1 - full.deviance / power.deviance)
    values = {f"family/table2/deviance_reduction_pct/{slug(*k)}": v for k, v in reductions.items()}
    values["family/text/strata_with_reduction_over_50pct"] = (reductions > 50).sum()
    assert lost(record, values) == marked(record, "shift c held")


def test_the_births_of_2005_to_2009(record, load_original):
    months = load_original("us-daily-monthly").groupby(["age", "width"], as_index=False)
    pooled = months[["deaths", "exposure", "at_risk"]].sum()
    values = {f"family/{key}": value for key, value in family._text(pooled).items()}
    assert lost(record, values) == marked(record, "2005-2010")


def test_weighting_by_births(record, load_original):
    strata = load_original("us-neonatal-strata")
    births = strata.query("age == 0").set_index(selection.LEVELS)["at_risk"]
    laws = ic.fit_multilevel(strata, selection.LEVELS).laws
    with pytest.warns(ic.errors.IntervalStartWarning):
        parts = ic.vaupel_zhang(laws, births, selection.AGES)
    parts["selection_share_pct"] = 100 * parts["selection_share"]
    values = {
        f"selection/table3/{name}/day-{age}": value
        for name in ("hazard", "slope", "mean_slope", "variance", "selection_share_pct")
        for age, value in zip(selection.AGES, parts[name], strict=True)
    }
    excess = (parts["fixed_composition"] / parts["hazard"]).iloc[-1] - 1
    values["selection/text/no_selection_excess_day27_pct"] = 100 * excess
    assert lost(record, values) == marked(record, "first-day exposure")


def test_53_weeks_give_the_digits_that_52_miss(record, load_original):
    tables, values = load_original("us-fetoinfant").query("cohort < 2014"), {}
    for (cohort, group), table in tables.groupby(["cohort", "group"], observed=True):
        risk = 1 - ic.fit_birth_hump(table).survival([53])[0]
        name = slug(cohort if group == "all" else group)
        for quantity, value in {"deaths_per_100000": 1e5 * risk, "one_in": 1 / risk}.items():
            (key,) = record.index[record.index.str.endswith(f"/{quantity}/{name}")]
            values[key] = value
    assert len(values) == 16 and missed(record, values) == set()
    at_52 = record.loc[list(values), "computed"].to_dict()
    assert missed(record, at_52) == marked(record, "53 weeks")


def test_adding_half_a_day_to_each_age_at_death(record):
    values = (record["computed"].filter(like="a0/table3/") + 0.5).to_dict()
    assert lost(record, values) == marked(record, "completed days")
