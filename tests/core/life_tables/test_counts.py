"""Life tables from counts."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from infantcore import life_table, life_table_from_records
from infantcore.errors import TableError


def counts(**columns):
    return pd.DataFrame({"age": [0, 7, 28], "width": [7, 21, 337], "deaths": [10, 6, 4], **columns})


def by_sex():
    parts = [counts(sex="male", deaths=[20, 8, 2]), counts(sex="female")]
    return pd.concat(parts, ignore_index=True)


def test_a_closed_cohort_worked_by_hand():
    table = life_table(counts(), births=100)
    assert list(table) == [
        *("age", "width", "deaths", "exposure", "at_risk", "censored"),
        *("rate", "probability", "survival"),
    ]
    assert_allclose(table["at_risk"], [100, 90, 84])
    assert_allclose(table["exposure"], [95 * 7, 87 * 21, 82 * 337])
    assert_allclose(table["rate"], [10 / 665, 6 / 1827, 4 / 27634])
    assert_allclose(table["probability"], [10 / 100, 6 / 90, 4 / 84])
    assert_allclose(table["survival"], [1, 0.9, 0.84])


def test_an_empty_group_and_fractional_deaths_give_flat_survival_and_no_nan():
    table = life_table(counts(deaths=[3, 0, 0.6]), births=100)
    assert table.notna().all().all()
    assert table["rate"][1] == 0
    assert_allclose(table["survival"], [1, 0.97, 0.97])
    assert_allclose(table["probability"][2], 0.6 / 97)


def test_a_first_day_rate_of_three_stays_a_probability():
    table = life_table(pd.DataFrame({"age": [0], "width": [1], "deaths": [30], "exposure": [10]}))
    assert table["probability"][0] == pytest.approx(0.950213, abs=5e-7)


def test_no_deaths_at_all_is_a_table_of_survivors():
    table = life_table(counts(deaths=0), births=50)
    assert (table["rate"] == 0).all() and (table["survival"] == 1).all()


def test_a_cohort_that_dies_out_has_no_rate_afterwards():
    table = life_table(counts(deaths=[0.1, 0.2, 0]), births=0.3)
    assert_allclose(table["probability"], [1 / 3, 1, np.nan])
    assert_allclose(table["survival"], [1, 2 / 3, 0], atol=1e-15)


def test_the_censored_leave_at_mid_interval_but_the_last_survivors_stay():
    table = life_table(counts(censored=[10, 0, 90], entries=[0, 20, 0]), births=100)
    assert_allclose(table["at_risk"], [100, 80, 94])
    assert_allclose(table["exposure"], [90 * 7, 87 * 21, 92 * 337])
    assert_allclose(table["probability"], -np.expm1([-10 / 90, -6 / 87, -4 / 92]))


def test_censoring_and_entries_are_worked_out_from_the_numbers_at_risk():
    table = life_table(counts(at_risk=[100, 80, 94]))
    assert_allclose(table[["censored", "entries"]].T, [[10, 0, 0], [0, 20, 0]])


@pytest.mark.parametrize(
    "births",
    [
        {"male": 200, "female": 100},
        pd.Series({"male": 200, "female": 100}).rename_axis("sex"),
        pd.DataFrame({"sex": ["male", "female", "male"], "births": [150, 100, 50]}),
    ],
)
def test_births_are_matched_to_strata_by_label(births):
    table = life_table(by_sex().sample(frac=1, random_state=1), births)
    assert list(table["sex"]) == ["female"] * 3 + ["male"] * 3
    assert_allclose(table["at_risk"], [100, 90, 84, 200, 180, 172])
    assert_allclose(life_table(by_sex(), births, by=[])["at_risk"], [300, 270, 256])


def test_two_stratum_columns_and_a_missing_label():
    table = by_sex().assign(region=["north"] * 3 + [None] * 3)
    births = {("male", "north"): 200, ("female", None): 100}
    assert_allclose(life_table(table, births)["at_risk"], [100, 90, 84, 200, 180, 172])


def test_a_column_of_age_labels_can_be_pooled_away():
    table = life_table(counts(label=["week", "month", "year"]), 100, by=[])
    pd.testing.assert_frame_equal(table, life_table(counts(), 100))


def test_regrouping_keeps_the_finer_exposure_and_may_drop_ages():
    table = life_table(counts(), 100, breaks=[7, 365])
    expected = [[7, 358, 10, 87 * 21 + 82 * 337, 90, 10 / 90]]
    assert_allclose(
        table[["age", "width", "deaths", "exposure", "at_risk", "probability"]], expected
    )


def test_a_rounded_first_hour_is_still_an_edge():
    hours = counts(age=[0, 0.04167, 1], width=[0.04167, 0.95833, 6])
    assert_allclose(life_table(hours, 100, breaks=[0, 1 / 24, 7])["deaths"], [10, 10])


def test_attrs_survive_and_the_input_is_untouched():
    table = by_sex()
    table.attrs = {"source": "stand-in"}
    before = table.copy()
    assert life_table(table, 300, by=[], breaks=[0, 365]).attrs == {"source": "stand-in"}
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize("seed", range(10))
def test_pooling_and_regrouping_give_the_counts_of_the_records(seed):
    rng = np.random.default_rng(seed)
    entry = rng.integers(0, 6, 300) * rng.integers(0, 2, 300)
    records = pd.DataFrame(
        {
            "entry": entry,
            "exit": entry + rng.integers(0, 30, 300) / 2,
            "event": rng.integers(0, 2, 300),
            "weight": rng.uniform(0.1, 3, 300),
            "sex": rng.choice(["female", "male"], 300),
            "region": rng.integers(0, 2, 300),
        }
    )
    fine = life_table_from_records(records, range(11), by=["sex", "region"], weights="frequency")
    pd.testing.assert_frame_equal(life_table(fine), fine)

    breaks = np.sort(rng.choice(11, 4, replace=False))
    merged = life_table(fine, by="sex", breaks=breaks)
    direct = life_table_from_records(records, breaks, by="sex", weights="frequency")
    pd.testing.assert_frame_equal(merged.loc[:, :"rate"], direct.loc[:, :"rate"])

    whole = life_table(fine, by=[]).set_index("age")["survival"]
    coarse = life_table(fine, by=[], breaks=breaks)["survival"]
    assert_allclose(coarse, whole[breaks[:-1]] / whole[breaks[0]])


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (counts().drop(columns="width"), {"births": 100}, "no column 'width'"),
        (counts(), {}, "Pass births"),
        (counts(age=[0, -1, 28]), {"births": 100}, "Row 1: 'age' is negative"),
        (counts(deaths=[1, 2, None]), {"births": 100}, "Row 2: 'deaths' is missing"),
        (counts(censored=[0, -1, 0]), {"births": 100}, "Row 1: 'censored' is negative"),
        (counts(width=[8, 21, 337]), {"births": 100}, "Row 1: its interval overlaps"),
        (counts(width=[7, 20, 337]), {"births": 100}, "Row 2: a gap comes before"),
        (counts(exposure=[5, 0, 5]), {}, "Row 1: there are deaths but no exposure"),
        (counts(), {"births": 15}, "Row 1.*more die or leave"),
        (counts(), {"births": 0}, "positive number"),
        (counts(), {"births": "100"}, "positive number"),
        (counts(), {"births": np.nan}, "positive number"),
        (counts()[1:], {"births": 100}, "Row 1: the table starts after birth"),
        (counts(at_risk=[100, 90, 84]), {"births": 99}, "not the number of births"),
        (counts(at_risk=[100, 80, 74], censored=0), {}, "Row 0: its counts do not lead"),
        (counts(), {"births": 100, "breaks": [0, 14, 365]}, "break at 14"),
        (counts(), {"births": 100, "breaks": [0, 28, 400]}, "break at 400"),
        (counts(), {"births": 100, "breaks": [0, 7, 7.0001]}, "same edge"),
        (counts(), {"births": 100, "by": "deaths"}, "cannot name a stratum"),
        (by_sex(), {"births": 300}, "2 populations, by 'sex'"),
        (by_sex(), {"births": {"male": 200}}, "Row 3: no births"),
        (by_sex(), {"births": pd.DataFrame({"births": [1]})}, "Label the births by 'sex'"),
        (by_sex()[:-1], {"births": 300, "by": []}, "do not all have this interval"),
    ],
)
def test_bad_input_names_its_cause(table, options, message):
    with pytest.raises(TableError, match=message):
        life_table(table, **options)


def test_a_column_that_labels_the_rows_stays_beside_them():
    counts = pd.DataFrame({"age": [7, 0, 28], "width": [21, 7, 337], "deaths": [5, 10, 20]})
    table = life_table(counts.assign(label=["late", "early", "post"]), 1000)
    assert list(table["label"]) == ["early", "late", "post"]
    np.testing.assert_allclose(table["survival"], [1, 0.99, 0.985])
