"""Chapter 10's findings, on the originals."""

import numpy as np
import pytest

import infantcore as ic

CHAPTER = "book/10_surveys.py"


@pytest.mark.finding(
    CHAPTER,
    "In the model data, infant mortality in the last five years is well below that of ten years "
    "earlier.",
)
def test_the_fall(load_original):
    for method in "cohort", "exposure":
        rates = ic.survey_rates(load_original("dhs-model"), method=method)
        assert rates["upper"][2] < rates["lower"][12]


@pytest.mark.filterwarnings("ignore:.*fewer than 100 deaths")
@pytest.mark.finding(
    CHAPTER, "In our simulated surveys, limits that ignore the design cover the truth too seldom."
)
def test_ignoring_the_design(load_original):
    law, covered = ic.fit_survey(load_original("dhs-model")).law, []
    for seed in range(1000, 1200):
        births = ic.simulate_survey(law, 200, 60, years=10, seed=seed)
        row = ic.survey_rates(births.assign(weight=1, cluster=births.index), (0, 5)).loc[2]
        covered.append(row["lower"] < 1 - law.survival(365) < row["upper"])
    assert np.mean(covered) < 0.93


@pytest.mark.finding(
    CHAPTER,
    "Heaping from both sides of 12 months makes the cohort estimator too low. The true law, "
    "with months 6 to 18 pooled, is within 2%, but a wrong law need not be.",
)
def test_heaping(load_original):
    law = ic.fit_survey(load_original("dhs-model")).law
    births = ic.simulate_survey(law, 2000, 400, years=10, correlation=0, heaping=0.25, seed=2)
    truth = 1 - law.survival(365)
    assert ic.survey_rates(births, (0, 5))["upper"][2] < truth
    assert 1 - ic.fit_survey(births).survival(365) == pytest.approx(truth, 0.02)
    assert 1 - ic.fit_survey(births, "shifted-power").survival(365) < 0.98 * truth


@pytest.mark.finding(
    CHAPTER,
    "On the original national tables, the test for missing deaths passes most tables that lack "
    "a quarter of their neonatal deaths.",
)
def test_missing_deaths(load_original):
    tables = load_original("under-five").query("sex == 'both'")
    deaths = tables["deaths"].to_numpy().reshape(-1, 22)
    early, later = np.log(deaths[:, :4].sum(axis=1)), np.log(deaths[:, 4:].sum(axis=1))
    for degree in 1, 2, 3:
        gap = early - np.polyval(np.polyfit(later, early, degree), later)
        assert np.mean(gap + np.log(0.75) < np.quantile(gap, 0.05)) < 0.5
