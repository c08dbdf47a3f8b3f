"""The distribution of risk over strata, and its change with age."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import linregress
from statsmodels.stats.weightstats import DescrStatsW

import infantcore as ic

STATISTICS = ["mean", "variance", "mean-to-mode"]


def random_table(seed):
    """Return twelve strata in shuffled rows. Some lack an age, or have no exposure at it."""
    rng = np.random.default_rng(seed)
    levels = {"sex": ["f", "m"], "group": [*"abcde", None], "age": range(5)}
    table = pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)
    exposure = rng.uniform(100, 1000, 60) * (rng.uniform(size=60) > 0.2)
    deaths = exposure * rng.lognormal(-3, 1, 60)
    return table.assign(width=1, deaths=deaths, exposure=exposure).sample(55, random_state=rng)


def two_groups(deaths, exposure):
    table = pd.DataFrame({"group": list("aabb"), "age": [0, 1, 0, 1], "width": 1})
    return table.assign(deaths=deaths, exposure=exposure)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("statistic", STATISTICS)
def test_the_parts_sum_to_the_change_in_the_statistic(seed, statistic):
    table, ages = random_table(seed), [0, 1, 4]
    steps = ic.decompose_change(table, statistic, ages)
    level = ic.risk_moments(table).loc[ages, statistic.replace("-", "_")]
    assert_allclose(steps["direct"] + steps["selection"], np.diff(level))
    assert_allclose(steps["after"] - steps["before"], steps["change"])
    assert_allclose(steps["selection_share"] * np.diff(level), steps["selection"])


@pytest.mark.parametrize("seed", range(4))
def test_moments_and_distribution_match_statsmodels(seed):
    table = random_table(seed)
    moments, ranked = ic.risk_moments(table), ic.risk_distribution(table)
    for age, rows in table.query("exposure > 0").eval("rate = deaths / exposure").groupby("age"):
        peer = DescrStatsW(rows["rate"], rows["exposure"])
        mode = rows.loc[rows["exposure"].idxmax(), "rate"]
        below = np.average(rows["rate"] < peer.mean, weights=rows["exposure"])
        assert_allclose(moments.loc[age], [peer.mean, peer.var, mode, peer.mean / mode, below])
        ours, rows = ranked[ranked["age"] == age], rows.sort_values("rate")
        assert ours[["sex", "group"]].equals(rows[["sex", "group"]].set_axis(ours.index))
        assert_allclose(ours["rate"], rows["rate"])
        assert_allclose(ours["weight"], rows["exposure"] / rows["exposure"].sum())
        assert_allclose(ours["cumulative"], rows["exposure"].cumsum() / rows["exposure"].sum())


@pytest.mark.parametrize("function", [ic.decompose_change, ic.risk_moments, ic.risk_distribution])
def test_by_equals_pooling_beforehand(function):
    table = random_table(0)
    pooled = table.groupby(["sex", "age", "width"], as_index=False)[["deaths", "exposure"]].sum()
    pd.testing.assert_frame_equal(function(table, by="sex"), function(pooled))


def test_one_stratum_has_no_selection_and_none_of_it_is_below_the_mean():
    assert not ic.decompose_change(random_table(0), by=[])["selection"].any()
    assert not ic.risk_moments(random_table(0), by=[])[["variance", "below_mean"]].any(axis=None)


@pytest.mark.parametrize(
    ("statistic", "direct", "selection"),
    [("mean", -0.075, -0.075), ("variance", -0.03, -0.0025), ("mean-to-mode", -0.75, -0.75)],
)
def test_two_groups_worked_by_formula(statistic, direct, selection):
    # Shares go from (1/2, 1/2) to (3/4, 1/4), and rates from (0.1, 0.5) to (0.1, 0.3).
    # So the squared deviations go from (0.04, 0.04) to (0.0025, 0.0225).
    step = ic.decompose_change(two_groups([10, 6, 50, 6], [100, 60, 100, 20]), statistic).iloc[0]
    assert_allclose(step[["direct", "selection"]], [direct, selection])


def test_a_stratum_that_dies_out_is_selection_whether_or_not_its_row_is_kept():
    table = two_groups([10, 9, 20, 0], [100, 90, 10, 0])
    for rows in (table, table[:3]):
        step = ic.decompose_change(rows).iloc[0]
        assert_allclose(step[["direct", "selection", "selection_share"]], [0, 0.1 - 30 / 110, 1])


def test_undefined_ratios_are_nan():
    steady = two_groups([1, 1, 2, 2], 10)
    assert ic.decompose_change(steady)["selection_share"].isna().all()
    assert ic.risk_moments(two_groups([0, 0, 1, 1], [9, 9, 2, 2]))["mean_to_mode"].isna().all()


def test_taylors_law_matches_scipy():
    mean, variance = np.random.default_rng(1).lognormal(size=(2, 20))
    ours, peer = ic.taylor_law(mean, variance), linregress(np.log(mean), np.log(variance))
    expected = [peer.slope, peer.intercept, peer.rvalue**2]
    assert_allclose([ours.slope, ours.intercept, ours.r_squared], expected)


TABLE = two_groups([0, 1, 2, 2], [10, 10, 5, 5])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ic.decompose_change(TABLE, "median"), "one of mean, variance"),
        (lambda: ic.decompose_change(TABLE, "mean-to-mode"), "no deaths at age 0"),
        (lambda: ic.decompose_change(TABLE, ages=[0, 3]), "starts at age 3"),
        (lambda: ic.decompose_change(TABLE, ages=[1, 0]), "must increase"),
        (lambda: ic.decompose_change(TABLE, ages=[1]), "two ages"),
        (lambda: ic.decompose_change(TABLE, by="sex"), "no column 'sex'"),
        (lambda: ic.decompose_change(TABLE, by="age"), "is a measure"),
        (lambda: ic.risk_moments(TABLE.assign(width=[1, 1, 1, 6])), "does not match"),
        (lambda: ic.risk_moments(TABLE.assign(age=[0, 1, 0.5, 1.5])), "does not match"),
        (lambda: ic.risk_moments(TABLE.drop(columns="group")), "overlaps"),
        (lambda: ic.risk_moments(two_groups(0, 0)), "no exposure"),
        (lambda: ic.risk_distribution(TABLE.rename(columns={"group": "weight"})), "Rename"),
        (lambda: ic.taylor_law([1, 2], [1, 0]), "above zero"),
        (lambda: ic.taylor_law([1, 1], [1, 2]), "two different"),
        (lambda: ic.taylor_law([1, 2], [1]), "one variance for each"),
        (lambda: ic.taylor_law(pd.Series([1, 2]), pd.Series([1, 2], [1, 2])), "same labels"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
