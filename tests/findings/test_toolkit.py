"""Chapter 1's summary: its one fact on the originals, and its methods on cohorts of known risk."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.integrate import quad

import infantcore as ic

CHAPTER = "book/01_ontogenescence.py"
finding = pytest.mark.finding

NOT_FINDINGS = [
    (
        CHAPTER,
        "Children may grow stronger, leave a dangerous transition behind, or differ from the "
        "start.",
    ),
    (
        CHAPTER,
        "The next three chapters take up the explanations. We look for a formula for the fall, "
        "measure selection among groups of newborns, and count age from before birth to see the "
        "transition itself. Then we turn to practice: the average age at death, what ages reveal "
        "about causes, and your own data.",
    ),
]


@finding(CHAPTER, "The hazard of death falls steeply after birth.")
@pytest.mark.parametrize("breaks", [[0, 1, 7, 28, 365], [0, 1, 2, 7, 14, 28, 91, 182, 273, 365]])
def test_the_hazard_falls_steeply(load_original, breaks):
    table = load_original("us-daily")
    sums = table.groupby(np.digitize(table["age"], breaks))[["deaths", "exposure"]].sum()
    rates = (sums["deaths"] / sums["exposure"]).to_numpy()
    assert (np.diff(rates) < 0).all()
    assert rates[0] > 10 * rates[2]
    assert rates[0] > 100 * rates[-1]


@finding(
    CHAPTER,
    "Hazard, cumulative hazard and survival carry the same information, linked by $S = e^{-H}$.",
)
def test_the_hazard_gives_back_the_cohorts_survival(load_original):
    table = load_original("us-daily")
    cumulative = (table["width"] * table["deaths"] / table["exposure"]).cumsum()
    died = 1 - (1 - table["deaths"] / table["at_risk"]).cumprod()
    np.testing.assert_allclose(-np.expm1(-cumulative), died, rtol=1e-3)

    law = ic.Law("gompertz", a=0.02, b=0.1)
    assert law.survival(28) == pytest.approx(np.exp(-quad(law.hazard, 0, 28)[0]))


@finding(
    CHAPTER,
    "Deaths divided by exposure estimate the hazard, even from censored and truncated records, so "
    "long as entering and leaving are unrelated to risk. Poisson regression models these rates.",
)
def test_rates_survive_censoring_and_truncation_unless_they_depend_on_risk():
    rng, n = np.random.default_rng(1), 200_000
    early, late = rng.exponential(1 / 0.05, n), 7 + rng.exponential(1 / 0.01, n)
    life = np.where(early < 7, early, late)
    entry = rng.choice([0, 3, 10], n)

    def observe(leaves):
        records = pd.DataFrame({"entry": entry, "exit": np.minimum(life, leaves)})
        records["event"] = (life < leaves).astype(int)
        return ic.life_table_from_records(records.query("exit > entry"), [0, 3, 7, 14, 28])

    table, truth = observe(rng.uniform(0, 60, n)), np.array([0.05, 0.05, 0.01, 0.01])
    assert (np.abs(table["rate"] / truth - 1) < 4 / np.sqrt(table["deaths"])).all()
    design = sm.add_constant((table["age"] >= 7).to_numpy(float))
    fit = sm.GLM(table["deaths"], design, sm.families.Poisson(), exposure=table["exposure"]).fit()
    assert (np.abs(fit.params - np.log([0.05, 0.01 / 0.05])) < 4 * fit.bse).all()

    # Half of the children who will live are sent home on day 5.
    biased = observe(np.where((life > 28) & (rng.random(n) < 0.5), 5, 60))
    assert biased["rate"].iloc[-1] > 1.5 * truth[-1]


@finding(
    CHAPTER,
    "A population's hazard can fall when no child's does. Where groups are observed, a "
    "decomposition estimates how much of the fall is selection between them.",
)
@pytest.mark.parametrize(
    ("hazards", "decline", "selection"), [([0.001, 0.1], 0, 1), ([0.02, 0.02], 0.1, 0)]
)
def test_a_decomposition_tells_selection_from_recovery(hazards, decline, selection):
    rng, n = np.random.default_rng(1), 400_000
    group = rng.binomial(1, 0.05, n)
    life = rng.exponential(1 / np.take(hazards, group))
    if decline:
        with np.errstate(invalid="ignore"):
            life = np.nan_to_num(-np.log1p(-decline * life) / decline, nan=np.inf)

    def week(first):
        lived = np.bincount(group, np.clip(life - first, 0, 7))
        died = np.bincount(group, (first <= life) & (life < first + 7))
        return lived / lived.sum(), died / lived

    before, after = week(0), week(14)
    assert np.dot(*after) < np.dot(*before) / 2
    parts = ic.kitagawa(*before, *after).sum()
    assert parts["composition"] / parts["total"] == pytest.approx(selection, abs=0.05)
