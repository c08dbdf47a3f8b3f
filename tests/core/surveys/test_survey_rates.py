"""The estimators against DHS.rates and demogsurv, against a known law, and on bad input."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import infantcore as ic

pytestmark = pytest.mark.filterwarnings("ignore:.*fewer than 100 deaths")
LAW = ic.Law("power-exponential", a=0.0047, b=0.00044, c=1, p=0.62)
SMALL = ic.simulate_survey(LAW, 20, 100, years=8, seed=1)


@pytest.mark.parametrize("shuffled", [False, True])
def test_the_peers_rates(load_original, shuffled):
    births = load_original("dhs-model").assign(total="all")
    if shuffled:
        births = births.sample(frac=1, random_state=1).eval("cluster = 9000 - 7 * cluster")
    peer = pd.read_csv(Path(__file__).with_name("peer_rates.csv"))
    peer["place"] = peer["indicator"].str[0].map("NPICU".index)
    columns = ["estimate", "se", "lower", "upper"]
    assert len(peer) == 175
    for (method, period, by), rows in peer.groupby(["estimator", "period", "by"]):
        near, far = map(int, period.split("-"))
        ours = ic.survey_rates(
            births, (near, far + 1), by, "cohort" if "dhs" in method else "exposure"
        )
        assert_allclose(
            1000 * ours[columns], rows.sort_values(["group", "place"])[columns], 0, 1e-5
        )


@pytest.mark.slow
def test_coverage():
    truth, covered = 1 - LAW.survival(365), []
    for seed in range(1000):
        births = ic.simulate_survey(LAW, 200, 14, years=10, seed=seed)
        row = ic.survey_rates(births, (0, 5)).loc[2]
        covered.append(row["lower"] < truth < row["upper"])
    assert 0.93 <= np.mean(covered) <= 0.97


def test_a_fit_recovers_a0():
    births = ic.simulate_survey(LAW, 1000, 200, years=10, heaping=0.25, seed=1)
    fit = ic.fit_survey(births)
    days, row = np.arange(0.005, 365, 0.01), fit.summary().loc["a0_days"]
    assert row["estimate"] == pytest.approx(np.average(days, weights=fit.law.density(days)), 1e-3)
    assert row["lower"] < np.average(days, weights=LAW.density(days)) < row["upper"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"birth": 9998}, "century month"),
        ({"birth": 1400}, "birth is after"),
        ({"death_age": 200}, "death is after"),
        ({"weight": np.nan}, "'weight' is missing"),
    ],
)
def test_refusals(change, cause):
    with pytest.raises(ic.errors.TableError, match=cause):
        ic.survey_rates(SMALL.assign(**change))


def test_one_cluster_and_an_empty_window():
    with pytest.warns(UserWarning, match="one cluster"):
        assert ic.survey_rates(SMALL.assign(cluster=1), (0, 5))["se"].isna().all()
    with pytest.warns(UserWarning, match="no births"):
        assert ic.survey_rates(SMALL, (10, 15))["estimate"].isna().all()


@pytest.mark.slow
def test_a_file_and_its_report(user_files, load_original):
    path = user_files / "dhs-model-births.rda"
    births = ic.read_birth_history(path, keep=["b4"])
    assert_allclose(births.iloc[:, :5], load_original("dhs-model").iloc[:, :5])
    for found in json.loads(ic.analyze(path, by="b4").to_json()):
        own = ic.survey_rates(births[births["b4"] == found["population"]["b4"]])
        assert_allclose([row["se"] for row in found["survey_rates"]], own["se"])
