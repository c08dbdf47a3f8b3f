"""Two populations compared, against statsmodels, brute force and simulation."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.stats.proportion import confint_proportions_2indep
from statsmodels.stats.rates import confint_poisson_2indep

import infantcore as ic
from infantcore.errors import TableError

BREAKS = [0, 1, 7, 28, 91, 182, 365]


def table(deaths, births, breaks=BREAKS):
    ages = pd.DataFrame({"age": breaks[:-1], "width": np.diff(breaks), "deaths": deaths})
    return ic.life_table(ages, births)


COAST = table([171, 86, 63, 58, 41, 33], 124_300)
HILLS = table([204, 187, 129, 148, 131, 142], 48_750)


@pytest.mark.parametrize("level", [0.9, 0.95])
def test_differences_are_newcombes(level):
    summary = ic.compare(COAST, HILLS, level).summary()
    assert list(summary.index) == ["q0", "neonatal", "postneonatal", "a0_days"]
    for row, (one, two) in {"q0": (452, 941), "neonatal": (320, 520)}.items():
        counts = two, 48_750, one, 124_300
        limits = confint_proportions_2indep(*counts, "newcomb", alpha=1 - level)
        assert_allclose(
            summary.loc[row, "before":"upper"],
            [one / 124_300, two / 48_750, two / 48_750 - one / 124_300, *limits],
        )
        ratio = confint_proportions_2indep(*counts, "log", compare="ratio", alpha=1 - level)
        assert_allclose(summary.loc[row, "ratio_lower":], ratio, rtol=1e-3)
    assert_allclose(
        summary.loc["a0_days", :"after"], list(map(ic.mean_age_at_death, [COAST, HILLS]))
    )


def test_rate_ratios_and_their_test_agree_with_statsmodels():
    result = ic.compare(COAST, HILLS)
    counts = HILLS["deaths"], HILLS["exposure"], COAST["deaths"], COAST["exposure"]
    limits = [confint_poisson_2indep(*row, method="score") for row in zip(*counts, strict=True)]
    assert_allclose(result.by_age["ratio"], HILLS["rate"] / COAST["rate"])
    assert_allclose(result.by_age[["ratio_lower", "ratio_upper"]], limits, rtol=1e-6)
    both = pd.concat([COAST, HILLS], ignore_index=True)
    design = np.column_stack([np.repeat([0, 1], 6), np.tile(np.eye(6), (2, 1))])
    glm = sm.GLM(both["deaths"], design, sm.families.Poisson(), exposure=both["exposure"]).fit()
    test = result.proportional_hazards
    assert_allclose(test[:3], np.exp([glm.params.iloc[0], *glm.conf_int().iloc[0]]), rtol=1e-6)
    assert (test.statistic, test.df) == (pytest.approx(glm.pearson_chi2), glm.df_resid)


@pytest.mark.parametrize("seed", range(8))
def test_contributions_are_those_of_replacing_one_age_at_a_time(seed):
    random = np.random.default_rng(seed)
    one, two = (table(random.poisson(10 ** random.uniform(-1, 2), 6), 1000) for _ in range(2))

    def steps(old, new):
        mixed = (np.append(new[:k], old[k:]) for k in range(7))
        return np.diff([1 - np.prod(1 - chances) for chances in mixed])

    first, second = one["probability"], two["probability"]
    result, back = ic.compare(one, two), ic.compare(two, one)
    parts = result.by_age["contribution"]
    assert_allclose(parts, (steps(first, second) - steps(second, first)) / 2, atol=1e-15)
    assert parts.sum() == pytest.approx(result.summary().loc["q0", "difference"])
    assert_allclose(back.summary()["upper"], -result.summary()["lower"])
    assert_allclose(back.summary()["ratio_upper"], 1 / result.summary()["ratio_lower"])


def test_different_groups_are_merged_and_later_ages_left_out():
    other = table([391, 60, 69, 421, 500], 48_750, [0, 7, 14, 28, 365.25, 1826.25])
    result = ic.compare(COAST, other)
    assert result.by_age["age"].tolist() == [0, 7, 28]
    assert result.summary().loc["q0", "after"] == pytest.approx(941 / 48_750)
    assert "3 age group" in result.notes[0]
    monthly = ic.compare(COAST, table([530, 411], 48_750, [0, 365 / 12, 365]))
    assert monthly.summary()["difference"].notna().tolist() == [True, False, False, False]


def test_a_population_without_deaths_has_limits():
    result = ic.compare(table([0] * 6, 300), HILLS)
    row = result.summary().loc["q0"]
    assert row["ratio"] == row["ratio_upper"] == np.inf and 1 < row["ratio_lower"] < 2
    assert 0 < row["lower"] < row["difference"] < row["upper"]
    assert "too few deaths" in repr(result)


def test_censoring_is_allowed_for():
    law = ic.Law("shifted-power", a=0.004, c=0.3, p=0.8)
    lives, seen = law.lifetimes(100_000, seed=1), np.random.default_rng(2).uniform(0, 600, 100_000)
    records = pd.DataFrame({"exit": np.minimum(lives, seen), "event": lives < seen})
    whole = table(-1e7 * np.diff(law.survival(BREAKS)), 1e7)
    summary = ic.compare(whole, ic.life_table_from_records(records, BREAKS)).summary()
    assert ((summary["lower"] < 0) & (summary["upper"] > 0)).all()


@pytest.mark.parametrize(
    ("after", "reason"),
    [
        (HILLS.iloc[:3], "In 'after': The ages run from day 0 to 28"),
        (HILLS[["age", "width", "deaths"]], "Deaths alone"),
        (pd.concat([HILLS.assign(sex="f"), HILLS.assign(sex="m")]), "one population"),
    ],
)
def test_what_cannot_be_compared(after, reason):
    with pytest.raises(TableError, match=reason):
        ic.compare(COAST, after)
