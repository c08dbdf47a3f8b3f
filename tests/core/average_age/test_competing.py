import numpy as np
import pandas as pd
import pytest

import infantcore as ic

BREAKS = [0, 1, 28, 365]


def piecewise(rates, breaks=BREAKS):
    return ic.Law("piecewise-constant", breaks=breaks, rates=rates)


FULL_TERM, PRETERM = piecewise([4e-4, 2e-5, 4e-6]), piecewise([2e-2, 4e-4, 2e-5])


@pytest.fixture(scope="module")
def laws_of_2012(load_original):
    deaths, births = load_original("us-2012-deaths"), load_original("us-2012-births")
    laws = []
    for full_term in (True, False):
        died, born = (
            rows[rows["gestation"].notna() & (rows["gestation"].eq("Full term") == full_term)]
            for rows in (deaths, births)
        )
        by_day = np.bincount(died["age"].astype(int), minlength=365)
        daily = pd.DataFrame({"age": range(len(by_day)), "width": 1, "deaths": by_day})
        breaks = [*range(8), 14, 28, 60, 90, 180, 365]
        table = ic.life_table(daily, born["births"].sum(), breaks=breaks)
        laws.append(ic.fit_hazard(table, "piecewise-constant").law)
    return laws


@pytest.mark.parametrize(
    ("scenario", "days"),
    [
        ({"preterm_share": [0, 0.1, 0.2, 0.5]}, [88.2, 48.9, 38.6, 29.3]),
        ({"preterm_share": 0, "risk": [2, 3]}, [100.5, 105.7]),
        ({"preterm_share": 0, "risk": [0.1, 3], "growing": False}, [88.2, 88.1]),
    ],
)
def test_the_us_cohort_of_2012(laws_of_2012, scenario, days):
    np.testing.assert_allclose(ic.competing_effects(*laws_of_2012, **scenario), days, atol=0.05)


@pytest.mark.parametrize("growing", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_exact_value_matches_numerical_integration(seed, growing):
    rng = np.random.default_rng(seed)
    rates, share, risk = 10 ** rng.uniform(-8, -2, (2, 3)), rng.random(), rng.uniform(0.1, 3)
    multiplier = np.linspace(1, risk, 3) if growing else risk
    ages = np.arange(0.005, 365, 0.01)
    density = [1 - share, share] @ np.array(
        [piecewise(r * multiplier).density(ages) for r in rates]
    )
    exact = ic.competing_effects(*map(piecewise, rates), share, risk, growing=growing)
    assert exact == pytest.approx(np.average(ages, weights=density), rel=1e-6)


def test_a_grid_shows_the_two_effects_pulling_apart():
    grid = ic.competing_effects(FULL_TERM, PRETERM, [0, 0.1, 0.5], [[0.5], [1], [3]])
    assert (np.diff(grid, axis=0) > 0).all()
    assert (np.diff(grid, axis=1) < 0).all()


def test_runs_are_distributed_as_if_every_child_were_drawn():
    from scipy.stats import ks_2samp

    full_term, preterm = piecewise([0.01, 0, 0.001]), piecewise([0.4, 0.02, 0.002])
    groups = [full_term.lifetimes(80_000, 1, 365), preterm.lifetimes(20_000, 2, 365)]
    ages = np.hstack([group.reshape(2000, -1) for group in groups])
    runs = ic.simulate_competing_effects(full_term, preterm, 0.2, births=50, runs=2000, seed=3)
    assert ks_2samp(runs, ages.mean(axis=1, where=ages < 365)).pvalue > 0.01


def test_large_cohorts_approach_the_exact_value():
    scenario = (FULL_TERM, PRETERM, [0, 0.3], [[0.5], [3]])
    runs = ic.simulate_competing_effects(*scenario, births=10**6, runs=100, seed=1)
    error = runs.mean(axis=-1) - ic.competing_effects(*scenario)
    assert (abs(error) < 4 * runs.std(axis=-1) / 10).all()


def test_a_seed_repeats_and_a_run_without_deaths_is_nan():
    first, again = (ic.simulate_competing_effects(FULL_TERM, PRETERM, 0.1, seed=1) for _ in "ab")
    np.testing.assert_array_equal(first, again)
    assert np.isnan(ic.simulate_competing_effects(piecewise([0, 0, 0]), PRETERM, 0)).all()


@pytest.mark.parametrize("function", [ic.competing_effects, ic.simulate_competing_effects])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((PRETERM, 10), "0.1 for 10%"),
        ((PRETERM, 0.1, -1), "risk is -1"),
        ((ic.Law("gompertz", a=0.001, b=0.05), 0.1), "piecewise-constant"),
        ((piecewise([0.01], [0, 365]), 0.1), "different breaks"),
        ((piecewise([0.01], [0, 1]), 0.1), "days 0 to 365"),
    ],
)
def test_refuses_bad_arguments(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(FULL_TERM, *arguments)
