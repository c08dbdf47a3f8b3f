"""Censoring, through regrouping, saving, graduation and the mean age at death."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import infantcore as ic
from infantcore._core.graduation.groups import layouts
from infantcore._report import run

LAW = ic.Law("shifted-power", a=0.004, c=0.09, p=0.75)
Q0 = 1 - LAW.survival(365)
A0 = quad(lambda x: x * LAW.density(x), 0, 365, points=[0.1, 1, 28])[0] / Q0
BREAKS = [0, 7, 28, 91, 182, 365]


def survey(n, seed, longest=730, late=0.0):
    """Children born evenly before a survey, of whom some are first seen within 200 days."""
    rng = np.random.default_rng(seed)
    life, seen = LAW.lifetimes(n, seed=rng), rng.uniform(0, longest, n)
    entry = rng.uniform(0, 200, n) * (rng.random(n) < late)
    rows = pd.DataFrame({"entry": entry, "exit": np.minimum(life, seen), "event": life < seen})
    return rows[rows["exit"] > entry]


def q0(table):
    return 1 - (1 - table["probability"]).prod()


@pytest.fixture(scope="module")
def table():
    return ic.life_table_from_records(survey(400_000, 1), BREAKS)


def test_those_censored_in_the_last_row_leave_halfway_if_others_outlive_it():
    # Rodriguez, Lecture Notes on Generalized Linear Models, table 7.1, cohort 1968-76.
    edges = 365 * np.array([0, 1 / 12, 0.25, 0.5, 1, 2, 5, 10])
    counts = pd.DataFrame({"age": edges[:-1], "width": np.diff(edges)}).assign(
        deaths=[195, 55, 58, 85, 87, 70, 10], censored=[25, 131, 185, 305, 704, 1833, 2309]
    )
    exposure = ic.life_table(counts, 6053)["exposure"]
    assert exposure.iloc[-1] / 365 == pytest.approx(5802.5)
    for rows in range(1, 7):
        assert_allclose(ic.life_table(counts[:rows], 6053)["exposure"], exposure[:rows])
    with pytest.warns(UserWarning, match="some may have left earlier"):
        ic.life_table(counts, 6052)


def test_survivors_stay_survivors_when_their_number_is_a_little_off():
    counts = pd.DataFrame({"age": [0, 28], "width": [28, 337], "deaths": [9.6, 10]})
    table = ic.life_table(counts.assign(censored=[0, 979]), 1000)
    assert table["exposure"][1] == pytest.approx(337 * (990.4 - 5))


@pytest.mark.parametrize("breaks", [[0, 28, 365], [0, 365]])
@pytest.mark.parametrize("dropped", [[], ["at_risk", "censored", "entries"]])
def test_a_regrouped_table_keeps_its_probabilities(table, breaks, dropped, tmp_path):
    fine = ic.life_table(table.drop(columns=dropped))
    once = ic.life_table(fine, breaks=breaks)
    once.to_csv(tmp_path / "a.csv")
    for back in once, pd.read_csv(tmp_path / "a.csv"), ic.read_table(tmp_path / "a.csv"):
        assert_allclose(ic.life_table(back)["probability"], once["probability"], rtol=1e-11)
    (found,) = run.analyze(run.read(tmp_path / "a.csv", None), "a").populations
    assert found.mortality["q0"].estimate == pytest.approx(q0(fine))
    assert q0(fine) == pytest.approx(Q0, rel=0.03)


def test_probabilities_outlast_single_precision_and_pooling(table):
    once = ic.life_table(table, breaks=[0, 365])
    assert q0(ic.life_table(once.astype("float32"))) == pytest.approx(q0(table), rel=1e-5)
    twice = pd.concat([once.assign(sex=sex) for sex in "fm"])
    assert q0(ic.life_table(twice, by=[])) == pytest.approx(q0(table))


def test_a_stale_probability_does_not_win(table, tmp_path):
    edited = ic.life_table(table, breaks=[0, 365]).eval("deaths = 2 * deaths")
    expected = -np.expm1(-365 * edited["deaths"][0] / edited["exposure"][0])
    edited.to_csv(tmp_path / "a.csv")
    for stale in edited, edited.drop(columns="rate"), ic.read_table(tmp_path / "a.csv"):
        with pytest.warns(UserWarning, match="'probability' is worked out again"):
            assert q0(ic.life_table(stale)) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:So many children")  # in four groups; here they do leave evenly
@pytest.mark.parametrize(
    ("breaks", "late"),
    [(BREAKS, 0), ([0, 1, 7, 28, 365], 0), ([0, 7, *range(28, 337, 28), 365], 0.5)],
)
@pytest.mark.slow
def test_the_mean_age_is_that_of_a_cohort_followed_throughout(breaks, late):
    seen = ic.life_table_from_records(survey(1_000_000, 2, late=late), breaks)
    whole = seen[["age", "width"]].assign(deaths=-np.diff(LAW.survival(breaks)))
    expected = ic.mean_age_at_death(whole)
    assert abs(ic.mean_age_at_death(seen[["age", "width", "deaths"]]) - expected) > 4
    assert ic.mean_age_at_death(seen) == pytest.approx(expected, abs=2)
    assert ic.mean_age_at_death(seen.assign(exposure=-1)) == ic.mean_age_at_death(seen)


@pytest.mark.slow
def test_the_error_of_chance_is_the_spread_of_the_estimates():
    runs = pd.concat(survey(5000, seed, longest=420).assign(run=seed) for seed in range(400))
    table = ic.life_table_from_records(runs, [0, 1, 7, *range(28, 337, 28), 365], by="run")
    limits = ic.mean_age_interval(table)
    assert limits["chance"].mean() == pytest.approx(limits["estimate"].std(), rel=0.1)
    assert 0.92 <= ((limits["lower"] < A0) & (limits["upper"] > A0)).mean() <= 0.98


def test_graduation_gives_the_deaths_seen_and_the_risks_behind_them(table):
    months = [0, 7, 28, 60, 91, 140, 182, 270, 365]
    fine = ic.graduate(table, months)
    direct = ic.life_table_from_records(survey(400_000, 1), months)
    assert_allclose(fine["deaths"], direct["deaths"], rtol=0.05)
    assert_allclose(fine["at_risk"], direct["at_risk"], rtol=0.005)
    days = ic.life_table(ic.graduate(table, range(366)))
    assert q0(days) == pytest.approx(Q0, rel=0.02)
    assert ic.mean_age_at_death(days) == pytest.approx(ic.mean_age_at_death(table), abs=0.5)


@pytest.mark.filterwarnings("ignore:(No child was observed|Those censored|So many children)")
@pytest.mark.parametrize("seed", range(30))
def test_graduated_groups_keep_their_counts_however_few_are_followed(seed):
    rng = np.random.default_rng(seed)
    entry = rng.uniform(0, 100, 12) * (rng.random(12) < seed % 3 / 2)
    records = pd.DataFrame({"entry": entry, "exit": entry + rng.exponential(150, 12)})
    records = records.assign(event=rng.random(12) < 0.5, sex=["f", "m"] * 6)
    table = ic.life_table_from_records(records, BREAKS, by="sex")
    fine = ic.graduate(table, range(366))
    names = ["deaths", "censored", "entries"]
    assert (fine[[*names, "at_risk"]] >= 0).all(axis=None)
    back = ic.life_table(fine.assign(exposure=fine["at_risk"] + fine["entries"]), breaks=BREAKS)
    assert_allclose(back[["deaths", "at_risk"]], table[["deaths", "at_risk"]], atol=1e-9)


def test_censoring_that_cannot_be_allowed_for_is_warned_of(table):
    with pytest.warns(UserWarning, match="Without 'at_risk'"):
        ic.mean_age_at_death(table.drop(columns="at_risk"))
    with pytest.warns(UserWarning, match="No child was observed at day 80"):
        ic.mean_age_at_death(ic.life_table_from_records(survey(5000, 0, longest=80), range(366)))
    # These entries end at day 200. Taken as even, they put the mean age ten days too high.
    uneven = ic.life_table_from_records(survey(50_000, 2, late=0.5), [0, 1, 7, 28, 365])
    with pytest.warns(UserWarning, match="depends on when they do"):
        ic.mean_age_at_death(uneven)


def test_survivors_in_the_last_row_change_nothing():
    counts = pd.DataFrame({"age": [0, 7, 28], "width": [7, 21, 337], "deaths": [50, 10, 30]})
    closed = ic.life_table(counts.assign(censored=[0, 0, 910]), 1000)
    counts["at_risk"] = [1000, 950, 940]
    assert ic.graduate(closed, range(366)).equals(ic.graduate(counts, range(366)))
    assert ic.mean_age_interval(closed).equals(ic.mean_age_interval(counts))


@pytest.mark.filterwarnings("ignore:So many children")
def test_the_regression_gets_the_q0_of_a_cohort_followed_throughout():
    breaks = [0, 7, 28, 365]
    seen = ic.life_table_from_records(survey(1_000_000, 2), breaks)
    whole = seen[["age", "width"]].assign(deaths=-1e6 * np.diff(LAW.survival(breaks)))
    assert layouts(seen)[1][0].seen.q0() == pytest.approx(Q0, rel=0.03)
    assert seen["deaths"].sum() / 1e6 < 0.97 * Q0
    expected = ic.mean_age_at_death(ic.life_table(whole, 1e6))
    assert ic.mean_age_at_death(seen) == pytest.approx(expected, abs=2)
