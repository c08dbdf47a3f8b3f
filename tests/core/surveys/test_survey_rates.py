"""The estimators against DHS.rates and demogsurv, against a known law, and on bad input."""

import json
import warnings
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
    # What the R packages DHS.rates and demogsurv give on the DHS Program's model data, per 1,000.
    # `tool` and `options` name each version and call. The file holds no child's record.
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


def coverage(clusters, births, estimate, runs=1000):
    surveys = (ic.simulate_survey(LAW, clusters, births, years=10, seed=n) for n in range(runs))
    return np.mean(
        [r["lower"] < 1 - LAW.survival(365) < r["upper"] for r in map(estimate, surveys)]
    )


@pytest.mark.slow
@pytest.mark.parametrize("method", ["cohort", "exposure"])
def test_coverage(method):
    def infant(births):
        return ic.survey_rates(births, (0, 5), method=method).loc[2]

    assert 0.93 <= coverage(200, 14, infant) <= 0.97  # about 130 deaths
    assert coverage(10, 280, infant, runs=500) < 0.93


@pytest.mark.slow
def test_a_fits_coverage():
    assert (
        0.93 <= coverage(200, 14, lambda x: ic.fit_survey(x).summary().loc["infant"], 500) <= 0.97
    )


@pytest.mark.parametrize("estimate", [lambda x: ic.survey_rates(x, (0, 5)), ic.fit_survey])
def test_small_samples_are_warned_of(estimate):
    enough = ic.simulate_survey(LAW, 200, 60, years=10, seed=1)
    with warnings.catch_warnings(action="error"):
        estimate(enough)
    long_ago = enough["birth"] - 200 * (enough["cluster"] == 1)
    for few in enough.query("cluster > 1"), enough.assign(birth=long_ago), enough[::10]:
        with pytest.warns(UserWarning, match="fewer than 100 deaths or 200 clusters"):
            estimate(few)


def test_an_unsettled_parameter_has_no_limits_and_spoils_no_others():
    births = ic.datasets.load("dhs-model", source="stand-in")
    spike = births.drop(births.index[births["death_age"] == 1][::2])
    with pytest.warns(UserWarning, match="do not settle"):
        limits = ic.fit_survey(spike, "power-plus-exponential").summary()
    assert limits.index[limits["lower"].isna()].tolist() == ["p"]
    width = (limits["upper"] - limits["lower"])["infant"]
    assert width == pytest.approx(2 * 1.96 * ic.survey_rates(spike, (0, 5))["se"][2], rel=0.2)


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


def test_misplaced_arguments():
    with pytest.raises(TypeError, match="must be a Law"):
        ic.simulate_survey("pareto")
    for pool in (6, 12, 18), (60, 70):
        with pytest.raises(ValueError, match="pool must be"):
            ic.fit_survey(SMALL, pool=pool)
    with pytest.warns(UserWarning) as said:
        ic.survey_rates(SMALL.fillna(0), (0, 5))
    assert "counts as dead" in str(said[0].message)


def test_one_cluster_and_an_empty_window():
    with pytest.warns(UserWarning, match="first: True.*one cluster"):
        rates = ic.survey_rates(SMALL.eval("alone = cluster == 1"), (0, 5), "alone")
    assert rates["se"].isna().equals(rates["alone"])
    with pytest.raises(ic.errors.NotEstimableError, match="no births"):
        ic.fit_survey(SMALL, years=(10, 15))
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


NAMES = {"birth": "b3", "interview": "v008", "death_age": "b7", "weight": "v005", "cluster": "v021"}
DHS = SMALL.rename(columns=NAMES)


@pytest.fixture
def saved(tmp_path):
    def save(rows):
        rows.to_csv(tmp_path / "births.csv", index=False)
        return tmp_path / "births.csv"

    return save


def test_a_report_leads_with_the_rates(saved):
    text = str(ic.analyze(saved(DHS)))
    infant = f"{1000 * ic.survey_rates(SMALL, (0, 5))['estimate'][2]:.1f} ("
    assert text.index("Survey rates per 1,000") < text.index(infant) < text.index("Life table")


def test_a_report_without_rates_leads_with_the_reason(saved):
    text = " ".join(str(ic.analyze(saved(DHS.assign(v021=DHS["v021"][1:])))).split())
    assert text.index("None can be given") < text.index("Life table")


def test_a_birth_history_is_no_table_to_analyze():
    with pytest.raises(ic.errors.TableError, match="survey_rates"):
        ic.analyze(SMALL)


def test_stacked_surveys_are_kept_apart(saved):
    path = saved(pd.concat([DHS.assign(v000="AA6"), DHS[::2].assign(v000="BB7")]))
    with pytest.warns(UserWarning, match="several surveys.*by='v000'"):
        assert ic.read_birth_history(path)["v000"].nunique() == 2
    first, _ = json.loads(ic.analyze(path).to_json())
    assert first["survey_rates"][2]["se"] == pytest.approx(ic.survey_rates(SMALL, (0, 5))["se"][2])


def test_a_living_child_with_an_age_at_death_is_reported(saved):
    with pytest.warns(UserWarning, match=f"^{SMALL['death_age'].count():,} rows are alive by 'b5'"):
        ic.read_birth_history(saved(DHS.assign(b5=1)))


def test_an_empty_column_gives_way_to_its_alternative(saved):
    path = saved(DHS.assign(v001=DHS["v021"], v021=np.nan))
    assert ic.read_birth_history(path)["cluster"].tolist() == SMALL["cluster"].tolist()
