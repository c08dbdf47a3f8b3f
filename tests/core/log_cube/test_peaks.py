"""The exogenous laws return their highest peak, and the notes say what is amiss."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import infantcore as ic
from infantcore._core.log_cube.postneonatal import Groups, fit_law, law_notes

LAWS = {
    "weibull": (lambda x, w, k: (x + w) ** k - x**k, (1e-3, 10)),
    "gompertz": (lambda x, w, b: np.exp(-b * x) * w * special.exprel(-b * w), (-0.1, 0.1)),
}


def best_of_many_starts(groups, law):
    integral, limits = LAWS[law]

    def cost(point):
        part = integral(groups.start, groups.end - groups.start, point[1])
        hazard = np.exp(point[0]) * part * groups.deaths.sum() / (groups.at_risk @ part)
        died = special.xlogy(groups.deaths, -np.expm1(-hazard)).sum()
        return (groups.at_risk - groups.deaths) @ hazard - died

    starts = np.linspace(*limits, 8)
    return -min(optimize.minimize(cost, [0, x], bounds=[(-3, 3), limits]).fun for x in starts)


def cohort(edges, hazards, births, seed):
    random, alive = np.random.default_rng(seed), [births]
    for hazard in hazards:
        alive.append(random.binomial(alive[-1], np.exp(-hazard)))
    return pd.DataFrame(
        {"age": edges[:-1], "width": np.diff(edges), "deaths": -np.diff(alive)}
    ).assign(at_risk=alive[:-1])


def assert_no_search_does_better(table):
    later = table.query("age >= 28 and age < 365")
    age, width, deaths, at_risk = later[["age", "width", "deaths", "at_risk"]].to_numpy(float).T
    groups = Groups(age, age + width, deaths, at_risk)
    for law in LAWS:
        assert fit_law(groups, law)[0].log_likelihood > best_of_many_starts(groups, law) - 1e-3


@pytest.mark.parametrize("seed", range(12))
def test_no_search_does_better_on_simulated_tables(seed):
    random, size = np.random.default_rng(seed), [4, 6, 30, 337][seed % 4]
    edges = np.r_[28, np.sort(random.choice(np.arange(29, 365), size - 1, replace=False)), 365]
    hazards = random.lognormal(-5, 1.5, size) / size
    assert_no_search_does_better(cohort(edges, hazards, int(10 ** random.uniform(3.5, 6)), seed))


@pytest.mark.parametrize("breaks", [range(366), [0, 28, 91, 182, 365]])
def test_no_search_does_better_on_the_us_table(load_original, breaks):
    assert_no_search_does_better(ic.life_table(load_original("us-daily"), breaks=list(breaks)))


@pytest.mark.parametrize("deaths", [[5, 0, 5.2], [5.2, 0, 5]])
def test_of_two_peaks_the_higher_is_returned_and_the_other_named(deaths):
    # Late entries and early exits crowd a short middle group, in which nobody dies.
    edges = np.array([28.0, 190, 200, 362])
    groups = Groups(edges[:-1], edges[1:], np.array(deaths, float), np.array([100, 1e5, 100]))
    peaks = fit_law(groups, "gompertz")
    assert peaks[0].log_likelihood == pytest.approx(best_of_many_starts(groups, "gompertz"))
    assert peaks[0].shape * peaks[1].shape < 0
    assert "rival peak" in law_notes("gompertz", peaks)[0]


EDGES = np.array([0, 28, 60, 91, 182, 365.0])


def fitted(later):
    return ic.fit_biometric_table(cohort(EDGES, [0.05, *later], 100_000, seed=1))


def test_a_true_log_cube_has_no_notes_and_a_rising_hazard_has():
    true = fitted(1e-4 * np.diff(ic.log_cube(EDGES[1:])))
    assert true.notes == () and true.compare_laws().attrs["notes"] == ()
    rising = fitted(1e-7 * np.diff(EDGES[1:] ** 2))
    assert "far worse than chance" in rising.notes[0]
    assert [note[:26] for note in rising.compare_laws().attrs["notes"]] == [
        "weibull: The hazard rises ",
        "gompertz: The hazard rises",
    ]


def test_a_ridge_is_followed_to_its_limit_and_noted():
    table = cohort(np.array([0, 28, 359, 365.0]), [0.05, 0.02, 0], 200, seed=1)
    laws = ic.fit_biometric_table(table).compare_laws()
    assert list(laws["at_bound"]) == [False, True, True]
    assert sum("ridge" in note for note in laws.attrs["notes"]) == 2
