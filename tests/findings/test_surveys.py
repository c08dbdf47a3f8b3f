"""Chapter 10's findings, on the originals."""

import re
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import infantcore as ic

CHAPTER, CLOSING, INDEX = "book/10_surveys.py", "book/08_closing.md", "book/index.md"
PRODUCT, SUM = "power-exponential", "power-plus-exponential"
finding = pytest.mark.finding
pytestmark = pytest.mark.filterwarnings(
    "ignore:.*fewer than 100 deaths", "ignore:The data do not settle"
)
NOT_FINDINGS = [("README.md", "Surveys."), (INDEX, "A survey's errors go beyond chance.")]


def cumulative_hazards(load):
    """A row for each national table, and a column for each age in days."""
    tables = load("under-five").query("sex == 'both'")
    deaths, at_risk = (tables[name].to_numpy().reshape(-1, 22) for name in ("deaths", "at_risk"))
    hazards = -np.log1p(-deaths / at_risk).cumsum(axis=1)
    ends = (tables["age"] + tables["width"]).to_numpy()[:22]
    countries = tables["country"].to_numpy()[::22]
    return pd.DataFrame(np.insert(hazards, 0, 0, axis=1), countries, [0, *ends])


def heaped_errors(world, laws, seeds=range(2, 8)):
    """The errors in infant mortality, in percent, from a million heaped births for each seed."""
    plain = {"years": 10, "correlation": 0, "weight_spread": 0, "heaping": 0.25}
    drawn = (ic.simulate_survey(world, 1000, 1000, seed=n, **plain) for n in seeds)
    alike = pd.concat([x.iloc[:, :3].value_counts(dropna=False) for x in drawn])
    births = alike.reset_index(name="weight").reset_index(names="cluster")
    found = {law: 1 - ic.fit_survey(births, law).survival(365) for law in laws}
    found["cohort"] = ic.survey_rates(births, (0, 5))["estimate"][2]
    return 100 * (pd.Series(found) / -np.expm1(-world.cumulative_hazard(365)) - 1)


@finding(
    CHAPTER,
    "In the model data, infant mortality is # per 1,000 in the last five years, well below the # "
    "of ten years earlier.",
)
def test_the_fall(load_original):
    births = load_original("dhs-model")
    for method in "cohort", "exposure":
        rates = ic.survey_rates(births, method=method)
        assert rates["upper"][2] < rates["lower"][12]
    # With no estimator, and with the whole heap counted against the recent births.
    ago = births["interview"] - births["birth"]
    recent, earlier = births[ago.between(13, 60)], births[ago.between(121, 180)]
    worst = np.average(recent["death_age"] <= 12, weights=recent["weight"])
    assert worst < 0.8 * np.average(earlier["death_age"] < 12, weights=earlier["weight"])


@pytest.mark.slow
@finding(
    CHAPTER,
    "In our simulated surveys, 95% limits cover the truth # of the time with the design, and only "
    "# without it.",
)
@finding(CLOSING, "In simulated surveys, limits that ignore the clusters are too narrow.")
def test_ignoring_the_design(load_original):
    law, covered = ic.fit_survey(load_original("dhs-model")).law, []
    for seed in range(1000, 1600):
        births = ic.simulate_survey(law, 200, 36, years=6, seed=seed)
        apart = births.assign(cluster=births.index)
        rows = [ic.survey_rates(x, (0, 5)).loc[2] for x in (births, apart, apart.assign(weight=1))]
        covered.append([row["lower"] < 1 - law.survival(365) < row["upper"] for row in rows])
    with_design, *without = np.mean(covered, axis=0)
    assert max(without) < 0.93 <= with_design <= 0.97


@pytest.mark.slow
@finding(
    CHAPTER,
    "A heap drawn from both sides of 12 months makes the cohort estimator too low, by # to # in "
    "our three worlds. The true law, with months 6 to 18 pooled, is within 2%. A wrong law can be "
    "as far off as the cohort estimator. The product misses by # when the sum is true, and the sum "
    "by # when a national table is.",
)
@finding(
    "README.md",
    "In three simulated worlds, rounding ages to 12 months makes the standard estimate of "
    "infant mortality 4% to 6% too low. The true law, fitted across the heap, is within 2%, but a "
    "wrong law can do as badly as no repair.",
)
@finding(
    CLOSING,
    "A law fitted across the heap at 12 months repairs infant mortality if the law is right, but a "
    "wrong one can do as badly as no repair.",
)
def test_heaping(load_original, sentence):
    worlds = {law: ic.fit_survey(load_original("dhs-model"), law).law for law in (PRODUCT, SUM)}
    tables = cumulative_hazards(load_original)
    highest = tables.iloc[tables.iloc[:, -1].argmax()]
    worlds["nation"] = SimpleNamespace(
        cumulative_hazard=lambda day: np.interp(day, highest.index, highest)
    )
    errors = {name: heaped_errors(world, [PRODUCT, SUM]) for name, world in worlds.items()}
    least, most = map(int, re.search(r"(\d)% to (\d)% too low", sentence).groups())
    assert all(least <= round(-found["cohort"]) <= most for found in errors.values())
    assert all(abs(errors[law][law]) < 2 for law in (PRODUCT, SUM))
    for world, law in (SUM, PRODUCT), ("nation", SUM):
        assert errors[world][law] == pytest.approx(-errors[world]["cohort"], abs=1)


@finding(
    INDEX, "Rounded ages and unreported deaths can both make infant mortality look too low, and"
)
def test_both_faults_lower_the_rate(load_original):
    law = ic.fit_survey(load_original("dhs-model")).law
    heaped, whole = (
        ic.simulate_survey(law, 1000, 400, years=6, correlation=0, heaping=share, seed=2)
        for share in (0.25, 0)
    )
    for births in heaped, whole.drop(whole.index[whole["death_age"] == 0][::4]):
        assert ic.survey_rates(births, (0, 5))["upper"][2] < 1 - law.survival(365)


@pytest.mark.slow
@finding(
    CHAPTER,
    "Yet on the original national tables with high mortality, the sum nearly always does better "
    "than no repair, when the heap is as large as ours.",
)
@finding(CLOSING, "Against a large heap, the sum nearly always helps on real curves.")
@finding("README.md", "Against a heap that large, the sum nearly always helps on real curves.")
def test_the_sum_helps_on_national_curves(load_original):
    """By whole surveys, where the chapter fits the tables themselves."""
    tables, helped = cumulative_hazards(load_original), []
    for _, table in tables[-np.expm1(-tables.iloc[:, -1]) > 0.05][::8].iterrows():
        world = SimpleNamespace(cumulative_hazard=partial(np.interp, xp=table.index, fp=table))
        errors = heaped_errors(world, [SUM], seeds=[1, 2]).abs()
        helped.append(errors[SUM] < errors["cohort"])
    assert len(helped) == 19 and np.mean(helped) > 0.85


@finding(
    CHAPTER,
    "On the original national tables, the test for missing deaths passes many that lack a quarter "
    "of their neonatal deaths. It passes at least one in four, under every bar that we tried.",
)
@finding(
    CLOSING,
    "The usual test for missing deaths passes many national tables that lack a quarter of their "
    "neonatal deaths.",
)
@finding(INDEX, "the usual test misses many modest losses.")
@pytest.mark.parametrize("above", [0, 30, 50, 60, 70, 80])
def test_missing_deaths(load_original, above):
    tables = cumulative_hazards(load_original)
    own = tables[-1000 * np.expm1(-tables.iloc[:, -1]) > above]
    early, later = np.log(own[28]), np.log(own.iloc[:, -1] - own[28])
    for degree in 1, 2, 3:
        passed = []
        for country in own.index.unique():  # each judged by a bar drawn from the others
            out = own.index == country
            gap = early - np.polyval(np.polyfit(later[~out], early[~out], degree), later)
            passed += list(gap[out] + np.log(0.75) >= gap[~out].quantile(0.025))
        assert 0.25 <= np.mean(passed) < 0.95


def test_norway_in_the_war_pulls_down_the_bar_for_high_mortality(load_original):
    tables = cumulative_hazards(load_original)
    high, caught = tables[-np.expm1(-tables.iloc[:, -1]) > 0.05], []
    for own in high, high.drop("NOR"):
        early, later = np.log(own[28]), np.log(own.iloc[:, -1] - own[28])
        gap = early - np.polyval(np.polyfit(later, early, 2), later)
        caught.append(np.mean(gap + np.log(0.75) < gap.quantile(0.025)))
    assert caught == pytest.approx([1 / 3, 2 / 3], abs=0.04)
