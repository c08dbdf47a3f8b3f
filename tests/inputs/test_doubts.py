"""Input that is probably not what it is taken for is converted, or warned of."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import infantcore as ic

BREAKS = np.array([0, 1, 7, 28, 91, 182, 365])
COUNTS = pd.DataFrame(
    {"age": BREAKS[:-1], "width": np.diff(BREAKS), "deaths": [200, 90, 80, 90, 60, 40]}
)
TABLE = ic.life_table(COUNTS, 100_000)
RECORDS = pd.DataFrame({"exit": np.linspace(0.5, 364.5, 60), "event": 1})
LONGER = [("weeks", 7), ("months", 365 / 12), ("years", 365)]


def counts_in(days):
    return COUNTS.assign(age=COUNTS["age"] / days, width=COUNTS["width"] / days)


@pytest.mark.parametrize(("unit", "days"), [("hours", 1 / 24), ("Weeks", 7), *LONGER])
def test_timedeltas_take_the_unit_that_the_table_names(unit, days):
    table = ic.life_table(counts_in(days).assign(age_unit=unit), 100_000)
    merged = ic.life_table(table, breaks=pd.to_timedelta([0, 28, 365], unit="D"))
    assert_allclose(merged["deaths"], [370, 190])
    fit = ic.fit_hazard(table, "piecewise-constant")
    assert fit.survival(pd.Timedelta(days=28)) == pytest.approx(1 - 370 / 100_000, rel=1e-6)


@pytest.mark.parametrize(("unit", "days"), LONGER)
def test_a_year_in_another_unit_is_not_silently_read_as_days(unit, days):
    records = RECORDS.assign(exit=RECORDS["exit"] / days)
    with pytest.warns(UserWarning, match=f"If in {unit}"):
        ic.mean_age_at_death(counts_in(days))
    with pytest.warns(UserWarning, match=f"If in {unit}"):
        ic.a0_from_ages(records["exit"])
    with pytest.warns(UserWarning, match=f"If in {unit}"):
        ic.life_table_from_records(records, BREAKS)


@pytest.mark.parametrize("name", ["Censored", "withdrawn", "lost to follow-up", "Entries"])
def test_censoring_under_another_name_is_noticed(name):
    with pytest.warns(UserWarning, match="is not counted"):
        ic.life_table(COUNTS.assign(**{name: [0, 500, 3000, 9000, 2000, 100]}), 100_000)


def test_person_years_are_noticed_without_numbers_at_risk():
    assert_allclose(ic.life_table(COUNTS.assign(exposure=TABLE["exposure"]))["rate"], TABLE["rate"])
    with pytest.warns(UserWarning, match="person-years"):
        ic.life_table(COUNTS.assign(exposure=TABLE["exposure"] / 365.25))


@pytest.mark.parametrize("pool", [ic.life_table, ic.risk_moments])
def test_pooling_that_counts_children_twice_is_noticed(pool):
    rates = COUNTS.assign(exposure=TABLE["exposure"])
    causes = pd.concat([rates.assign(cause="a"), rates.assign(cause="b", deaths=7)])
    with pytest.warns(UserWarning, match="the same for each 'cause'"):
        pool(causes, by=[])
    with pytest.warns(UserWarning, match="pooled with its 'Total'"):
        pool(pd.concat([rates.assign(sex=sex) for sex in ("f", "m", "Total")]), by=[])


@pytest.mark.parametrize("name", ["age_at_admission", "entry_age_d", "pweight", "v005", "count"])
def test_more_names_for_entry_ages_and_weights_are_noticed(name):
    with pytest.warns(UserWarning, match=f"'{name}' is not used"):
        ic.life_table_from_records(RECORDS.assign(**{name: 0.25}), BREAKS)


def test_an_entry_age_in_camel_case_is_used():
    table = ic.life_table_from_records(RECORDS.assign(AgeAtEntry=0.25), BREAKS)
    assert table["exposure"].sum() == pytest.approx((RECORDS["exit"] - 0.25).sum())


def test_birth_weights_are_known_despite_many_that_are_not_stated():
    grams = np.where(np.arange(60) % 3, np.linspace(2800, 3900, 60).round(), 9999)
    with pytest.warns(UserWarning, match="looks like a birth weight"):
        table = ic.life_table_from_records(RECORDS.assign(weight=grams), BREAKS)
    assert table["deaths"].sum() == 60


def test_births_are_matched_to_labels_that_are_tuples():
    counts = pd.concat([COUNTS.assign(group=[(sex, 1)] * 6) for sex in "fm"])
    table = ic.life_table(counts, {("m", 1): 9000, ("f", 1): 8000})
    assert table["at_risk"][[0, 6]].tolist() == [8000, 9000]


def test_the_unit_survives_pooling_and_tabulating():
    weeks = counts_in(7).assign(age_unit="weeks")
    sexes = pd.concat([weeks.assign(sex="f"), weeks.assign(sex="m")])
    pooled = ic.life_table(ic.life_table(sexes, {"f": 8000, "m": 9000}), by=[])
    records = RECORDS.assign(exit=RECORDS["exit"] / 7, age_unit="weeks")
    tabulated = ic.life_table_from_records(records, BREAKS / 7)
    month = pd.to_timedelta([0, 28], unit="D")
    assert ic.life_table(pooled, breaks=month)["deaths"].item() == 2 * 370
    assert ic.life_table(tabulated, breaks=month)["deaths"].item() == (RECORDS["exit"] < 28).sum()


@pytest.mark.parametrize("last", [183, 183.25])
def test_a_saved_year_in_weeks_is_not_read_as_days(last, tmp_path):
    weeks = counts_in(7)
    weeks.loc[5, "width"] = last / 7
    weeks.to_csv(path := tmp_path / "weeks.csv", index=False)
    with pytest.raises(ic.errors.TableError, match="Give their unit"):
        ic.read_table(path, 100_000)
    assert_allclose(ic.read_table(path, 100_000, age_unit="weeks")["age"], BREAKS[:-1])
