"""Broström and Bengtsson's rows, and what their notes claim."""

import math

import pytest
from scipy import integrate, optimize

from infantcore import replication

EXPOSURE, SLOPE = "logcube/toy/postneonatal_exposure", "logcube/toy/exogenous_slope"
LATE_EXITS = [41, 90, 120, 180, 309] + [365] * 90


def by_hand(days):
    return 365 * math.log(days + 1, 366) ** 3


@pytest.fixture(scope="module")
def record():
    return replication.record("logcube").set_index("id")


def test_all_14_numbers_but_the_exposure_are_reproduced(record):
    assert record["grade"].drop(EXPOSURE).tolist() == ["reproduced"] * 13
    assert record.loc[EXPOSURE, "grade"] == "differs"


@pytest.mark.parametrize("total", [5, 10, 50, 100, 200])
def test_table_2_is_that_of_integrating_the_hazard_over_days(record, total):
    def risk(level, days):
        hazard = integrate.quad(lambda t: level * math.log(t + 1) ** 2 / (t + 1), 0, days)[0]
        return 1000 * (1 - math.exp(-hazard))

    neonatal = risk(optimize.brentq(lambda level: risk(level, 365) - total, 0, 1), 28)
    ids = [f"logcube/table2/neonatal_{name}/{total}" for name in ("per_1000", "share_pct")]
    expected = [neonatal, 100 * neonatal / total]
    assert record.loc[ids, "computed"].tolist() == pytest.approx(expected, rel=1e-5)


def test_the_classical_shares_are_those_of_a_hand_calculation(record):
    early = by_hand(28)
    share = record.loc["logcube/text/neonatal_share_pct"]
    ratio = record.loc["logcube/text/neonatal_to_postneonatal_pct"]
    assert share["computed"] == pytest.approx(100 * early / 365, rel=1e-5)
    assert ratio["computed"] == pytest.approx(100 * early / (365 - early), rel=1e-5)
    assert f"is {early / 365:.4%}," in share["note"]


def test_both_numbers_are_those_of_a_hand_calculation(record):
    exposure = sum(by_hand(age) - by_hand(28) for age in LATE_EXITS)
    computed = record.loc[[EXPOSURE, SLOPE], "computed"].tolist()
    assert computed == pytest.approx([exposure, 5 / exposure], rel=1e-5)


def test_the_note_gives_the_exact_sum_and_the_rounded_one(record):
    row = record.loc[EXPOSURE]
    rounded = sum(round(by_hand(age)) - round(by_hand(28)) for age in LATE_EXITS)
    assert f"comes to {row['computed']:,.0f}" in row["note"]
    assert f"gives {rounded:,}" in row["note"]
    assert sum(a != b for a, b in zip(str(rounded), row["printed"], strict=True)) == 1
    assert round(5 / row["computed"], 5) == round(5 / int(row["printed"]), 5) == 0.00018
