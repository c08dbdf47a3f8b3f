"""The feto-infant tables balance, and their stand-ins teach what the originals do."""

import numpy as np
import pytest

import infantcore as ic
from infantcore.datasets import _fetoinfant
from infantcore.datasets._catalogue import CATALOGUE

COUNTS = ["deaths", "exposure", "at_risk", "censored"]


@pytest.fixture(params=["original", "stand-in"])
def load(request):
    if request.param == "original":
        return request.getfixturevalue("load_original")
    return lambda name: ic.datasets.load(name, source="stand-in")


def by_state(states, column):
    return states.pivot(index="age", columns="origin", values=column)


def assert_states_balance(states):
    assert (states.select_dtypes("number") >= 0).all(axis=None)
    assert states["exits"].equals(states.filter(like="to_").sum(axis=1))
    at_risk, entries, exits = (by_state(states, c) for c in ("at_risk", "entries", "exits"))
    entries.loc[0, "fetus"] = 0  # those who enter on a break are already at risk there
    np.testing.assert_array_equal(at_risk + entries - exits, at_risk.shift(-1, fill_value=0))
    assert states["to_neonate"].sum() == entries["neonate"].sum()
    assert states["to_post-neonate"].sum() == entries["post-neonate"].sum()
    assert (at_risk.loc[25:, ["fetus", "neonate"]] == 0).all(axis=None)


@pytest.mark.parametrize("name", ["", "-states", "-causes"])
def test_ages_are_weeks_since_week_24_and_say_so(load, name):
    table = load(f"us-fetoinfant{name}")
    assert set(table["age_unit"]) == {"weeks since week 24"}
    assert (table["age"].to_numpy().reshape(-1, 53) == np.arange(53)).all()


def test_nobody_leaves_alive_before_the_last_week(load):
    table = load("us-fetoinfant")
    assert len(table.groupby(["cohort", "variable", "group"], observed=True)) == 13
    assert (table["censored"] > 0).equals(table["age"] == 52)
    assert table["exposure"].between(0.98 * table["at_risk"], table["at_risk"]).all()


def test_sexes_and_states_add_up_to_the_2009_cohort(load):
    cohort = load("us-fetoinfant").query("cohort == 2009")
    whole = cohort.query("variable == 'all'")[COUNTS]
    sexes = cohort.query("variable == 'sex'").groupby("age")[COUNTS].sum()
    states = load("us-fetoinfant-states").groupby("age")
    np.testing.assert_allclose(sexes, whole)
    np.testing.assert_allclose(
        states[["to_dead", "exposure", "at_risk", "to_censored"]].sum(), whole
    )


def test_the_states_balance(load):
    assert_states_balance(load("us-fetoinfant-states"))


@pytest.mark.parametrize("seed", range(10))
def test_simulated_states_balance_whatever_the_seed(seed):
    assert_states_balance(CATALOGUE["us-fetoinfant-states"].simulate(np.random.default_rng(seed)))


def test_the_perinatal_dynamics(load):
    states = load("us-fetoinfant-states")
    exposure = by_state(states, "exposure").rename(lambda age: age + 24)
    deaths = by_state(states, "to_dead").rename(lambda age: age + 24)
    rate, share = deaths / exposure, exposure.div(exposure.sum(axis=1), axis=0)
    combined = deaths.sum(axis=1) / exposure.sum(axis=1)
    assert combined[25] > combined[33] < combined[39] > combined[45] > combined[72]
    assert rate.loc[24, "fetus"] > rate.loc[31, "fetus"] < rate.loc[39, "fetus"] / 1.8
    assert rate.loc[25, "neonate"] > 15 * rate.loc[33, "neonate"] > 150 * rate.loc[39, "neonate"]
    assert (rate.loc[25:38, "neonate"] > rate.loc[25:38, "post-neonate"]).all()
    # The thesis's Table 2, week 39.
    assert share.loc[39].tolist() == pytest.approx([0.470, 0.232, 0.298], abs=0.03)


@pytest.mark.parametrize(("cohort", "printed"), [(1989, 1207), (1999, 979), (2009, 809)])
def test_deaths_per_100000_are_near_those_of_the_thesis(load, cohort, printed):
    table = load("us-fetoinfant").query("variable == 'all' and cohort == @cohort")
    assert 1e5 * table["deaths"].sum() / table["at_risk"].max() == pytest.approx(printed, rel=0.02)


def test_the_hump_leans_left(load):
    table = load("us-fetoinfant").query("variable == 'all' and cohort == 2009")
    assert -0.5 < ic.fit_birth_hump(table, hump="skewed").params["skew"] < -0.1


def test_deaths_fall_with_each_step_of_education(load):
    groups = load("us-fetoinfant").query("variable == 'education'").groupby("group", observed=True)
    assert (np.diff(groups["deaths"].sum() / groups["at_risk"].max()) < 0).all()


def test_other_causes_censor(load):
    causes = load("us-fetoinfant-causes")
    weeks = causes.groupby("age")
    assert (weeks[["at_risk", "exposure"]].nunique() == 1).all(axis=None)
    others = weeks["deaths"].transform("sum") - causes["deaths"]
    without_cause = (causes["censored"] - others)[causes["age"] < 52]
    assert without_cause.min() == 0
    assert without_cause.sum() / 9 <= 71


def test_some_causes_have_a_hump_and_some_have_none(load):
    share = ic.fit_cause_humps(load("us-fetoinfant-causes")).summary()["hump_share"]
    assert share["Congenital malformations"] > 0.2
    # In the stand-in this cause has two peaks of nearly one height, with shares of 18% and 28%.
    assert share["Placenta, cord and labour"] > 0.15
    assert (share[["Sudden infant death", "Accidents and violence"]] == 0).all()


def test_the_totals_on_the_data_page(archive, load_original):
    cohorts = (
        load_original("us-fetoinfant").query("variable == 'all'").groupby("cohort", observed=True)
    )
    assert cohorts["at_risk"].max()[1999] == pytest.approx(3.46e6, abs=5e3)
    assert cohorts["deaths"].sum()[2014] == 31_660
    assert load_original("us-fetoinfant-causes")["deaths"].sum() == 31_586
    content = (archive / _fetoinfant.FILE_2014.file).read_bytes()
    education = _fetoinfant.archived(content, "education14")
    assert education["D"].sum() == 31_657
    unknown = education[education["stratum"] == "Unknown"]
    assert unknown["D_F"].sum() / education["D_F"].sum() == pytest.approx(0.18, abs=0.005)
