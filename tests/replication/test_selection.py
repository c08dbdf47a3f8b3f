"""The selection paper's rows, and what their notes claim."""

import pytest

import infantcore as ic
from infantcore import replication

LEVELS = ["gestation", "birthweight", "apgar"]
DAYS = [0, 1, 7, 14, 21, 27]
STEPS = ["0-to-1", "1-to-7", "7-to-14", "14-to-21", "21-to-27"]


@pytest.fixture(scope="module")
def record():
    return replication.record("selection").set_index("id")


def test_the_133_numbers_outside_table_4_agree_and_none_within_it(record):
    in_table_4 = record["section"] == "Table 4"
    assert record.loc[~in_table_4, "agrees"].tolist() == [True] * 133
    assert record.loc[in_table_4, "agrees"].tolist() == [False] * 26


def test_the_printed_table_4_repeats_table_2(record):
    printed = record.groupby("section")["printed"].agg(list)
    assert printed["Table 4"] == printed["Table 2"]


@pytest.mark.parametrize(
    ("quantity", "expected"),
    [
        ("level", [2.80514e-3, 7.39418e-6, 2.01322e-7, 8.76538e-8, 3.54981e-8, 1.58307e-8]),
        ("change_pct", [-99.7364, -97.2773, -56.461, -59.502, -55.404]),
        ("direct_pct", [-74.9956, -92.1991, -53.7893, -57.9438, -54.5082]),
        ("compositional_pct", [-24.7408, -5.0782, -2.6717, -1.55824, -0.895768]),
        ("selection_share_pct", [24.8062, 5.22033, 4.73194, 2.6188, 1.61679]),
    ],
)
def test_table_4_equals_an_independent_recomputation(record, quantity, expected):
    days = DAYS if quantity == "level" else STEPS
    ours = record.loc[[f"selection/table4/{quantity}/day-{day}" for day in days], "computed"]
    assert ours.tolist() == pytest.approx(expected, rel=1e-5, abs=0)


def test_weighting_by_births_gives_the_numbers_in_the_note(record, load_original):
    strata = load_original("us-neonatal-strata")
    births = strata.query("age == 0").set_index(LEVELS)["at_risk"]
    with pytest.warns(ic.errors.IntervalStartWarning):
        parts = ic.vaupel_zhang(ic.fit_multilevel(strata, LEVELS).laws, births, [0, 27])
    birth, last = parts.iloc[0], parts.iloc[1]
    note = record.loc["selection/table3/hazard/day-0", "note"]
    assert f"is then {birth.hazard:.4f}," in note
    assert f"explains {birth.selection_share:.1%} of its slope" in note
    assert f"{last.selection_share:.1%} on day 27" in note
    assert f"be {last.fixed_composition / last.hazard - 1:.0%} higher" in note
