"""The Skellefteå records, and the lessons that their stand-in must share."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from infantcore.datasets import _skelleftea, load


@pytest.fixture(params=["original", "stand-in"])
def children(request):
    if request.param == "original":
        return request.getfixturevalue("load_original")("skelleftea")
    return load("skelleftea", source="stand-in")


def log_cube(days):
    return (np.log1p(days) / np.log(366)) ** 3


def dying_by(days, children):
    return (children["event"] & (children["exit"] <= days)).mean()


def test_the_original_has_its_known_births_and_deaths(load_original):
    children = load_original("skelleftea")
    assert len(children) == 26_574
    assert children["event"].sum() == 5_616
    assert len(children.query("event and exit <= 365")) == 2_161
    assert children["illegitimate"].sum() == 2_007
    dates = children["birthdate"].iloc[[0, -1]].tolist()
    assert dates == [pd.Timestamp("1850-01-01"), pd.Timestamp("1884-12-31")]


def test_children_are_followed_from_birth_to_at_most_15(children):
    assert children.notna().all(axis=None)
    assert children["birthdate"].is_monotonic_increasing
    assert set(children["birthdate"].dt.year) == set(range(1850, 1885))
    assert (children["entry"] == 0).all()
    assert children["exit"].agg(["min", "max"]).tolist() == pytest.approx([1.095, 15 * 365])
    assert 30 < len(children.query("not event and exit < 365")) < 150


def test_the_levels_are_those_of_the_parish(children):
    risks = [dying_by(days, children) for days in (28, 365, 15 * 365)]
    assert risks == pytest.approx([0.024, 0.081, 0.211], rel=0.08)


def test_those_born_in_the_late_1860s_fared_worst(children):
    periods = children.groupby(children["birthdate"].dt.year // 5 * 5)
    risk = pd.Series({start: dying_by(365, born) for start, born in periods})
    assert risk.idxmax() == 1865
    assert risk[1865] > 1.25 * risk[1880]


def test_winter_births_die_more_often_in_their_first_month(children):
    month = children["birthdate"].dt.month
    winter, summer = children[month.isin([12, 1, 2])], children[month.isin([7, 8, 9])]
    assert dying_by(28, winter) > 1.3 * dying_by(28, summer)


def test_later_infant_deaths_come_in_bursts(children):
    dead = children.query("event and 28 < exit <= 365")
    dates = dead["birthdate"] + pd.to_timedelta(dead["exit"], unit="D")
    counts = pd.crosstab(dates.dt.year, dates.dt.month).loc[1851:1884]
    beyond_year_and_month = stats.chi2_contingency(counts)
    assert 1.5 < beyond_year_and_month.statistic / beyond_year_and_month.dof < 2.5


def test_simulated_endogenous_deaths_have_their_hazard_and_end_by_day_28():
    ages = _skelleftea._endogenous_ages(np.full(100_000, 0.5), np.random.default_rng(1))
    assert np.mean(ages <= 28) == np.isfinite(ages).mean() == pytest.approx(0.3935, abs=0.005)
    by_day_6 = 0.5 * (1 - np.exp(-1)) / (1 - np.exp(-28 / 6))
    assert np.mean(ages <= 6) == pytest.approx(1 - np.exp(-by_day_6), abs=0.005)


def test_simulated_exogenous_deaths_follow_the_log_cube_far_from_the_crisis():
    rng = np.random.default_rng(1)
    born = 1950 + rng.random(50_000)
    ages = _skelleftea._exogenous_ages(np.full(50_000, 0.07), born, np.array([]), rng)
    scale = log_cube(ages[ages <= 365])
    assert len(scale) / len(ages) == pytest.approx(1 - np.exp(-0.07), abs=0.004)
    assert stats.kstest(0.07 * scale, stats.truncexpon(0.07).cdf).pvalue > 0.01
