"""The default search finds the highest peak, and says what is doubtful about it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares
from scipy.special import exprel, kl_div

import infantcore as ic
from infantcore._core.laws.catalogue import LAWS

SUM, HOUGAARD = "power-plus-exponential", "hougaard-gompertz"
LAYOUTS = [
    [0, 1, 7, 28, 365],
    [0, 7, 28, 91, 182, 365],
    [0, 1 / 24, 1, 2, 7, 14, 28, 91, 182, 365],
    np.arange(13) * 365 / 12,
    [28, *range(60, 366, 30)],
    range(0, 365, 7),
    [0, 1 / 24, *range(1, 366)],
]
NARROWER = {
    "b": [(-1, -0.02), (-0.02, 0), (0, 0.05), (0.05, np.inf)],
    "c": [(1e-9, 1e-4), (1e-4, 1), (5, 40), (40, 300)],
    "p": [(-20, 0), (0, 1), (1, 5), (5, 12), (12, np.inf)],
    "b1": [(-50, -1), (-1, 50)],
}
SLACK = 0.01


def from_counts(edges, deaths, births):
    counts = pd.DataFrame({"age": edges[:-1], "width": np.diff(edges), "deaths": deaths})
    return counts.assign(exposure=counts["width"] * (births - np.cumsum(deaths)))


def simulated(seed):
    """Deaths from a power, an exponential and a bulge at three months, which no law matches."""
    random, edges = np.random.default_rng(seed), np.array(LAYOUTS[seed % len(LAYOUTS)], float)
    c, b = np.exp(random.uniform([-8, -6.5], [1, -4]))
    parts = np.diff(
        [
            (edges + c) ** (1 - random.uniform(0.5, 1.5)),
            np.exp(-b * edges),
            1 / (1 + (75 / (edges + 1)) ** 3),
        ]
    )
    shares = random.dirichlet([4, 1, 0.5]) @ (parts / parts.sum(axis=1, keepdims=True))
    total = 10 ** random.uniform(1.5, 5)
    return from_counts(edges, random.poisson(total * shares), 100 * total)


def rates(name, at, age, width, v):
    """Each law written out again, in the parameters of ``scipy_best``."""
    log_a, b, c, p = v[0], np.sinh(v[1]) / 365, np.exp(v[2]), np.sinh(v[3])
    b, c, p = ({"b": b, "c": c, "p": p} | LAWS[name].held).values()

    def clock(x):
        return x * exprel(-b * x)

    def power(start, length):  # scaled to one at birth
        ratio = np.log1p(length / (start + c))
        return (start + c) * (1 + start / c) ** -p * ratio * exprel((1 - p) * ratio)

    def hazard(x):
        if name == "log-quadratic":
            return np.exp(-p * np.log1p(x) + v[1] / 20 * np.log1p(x) ** 2)
        if name == SUM:
            return (1 + x / c) ** -p + np.exp(v[4] - b * x)
        return (1 + (clock(x) if name == HOUGAARD else x) / c) ** -p * np.exp(-b * x)

    if at == "start":
        return np.exp(log_a) * hazard(age)
    if name == SUM:
        gained = power(age, width) + np.exp(v[4] - b * age) * clock(width)
    elif name == HOUGAARD:
        gained = power(clock(age), np.exp(-b * age) * clock(width))
    else:  # Gauss-Legendre, in the log of the age plus an offset
        nodes, weights = np.polynomial.legendre.leggauss(40 if len(age) < 60 else 24)
        shift = 1.0 if name == "log-quadratic" else c
        length = np.log1p(width / (age + shift))[:, None]
        grown = (age + shift)[:, None] * np.expm1(length * (nodes + 1) / 2)
        x = age[:, None] + grown
        gained = (hazard(x) * (x + shift) * length / 2) @ weights
    return np.exp(log_a) * gained / width


@np.errstate(all="ignore")
def scipy_best(table, name, at, starts, seed):
    """The least deviance that SciPy's least squares finds from random starts."""
    age, width, deaths, exposure = table[["age", "width", "deaths", "exposure"]].to_numpy().T
    span = age[-1] + width[-1]

    def residuals(v):
        expected = exposure * rates(name, at, age, width, [0, *v])
        expected *= deaths.sum() / expected.sum()
        roots = np.sign(deaths - expected) * np.sqrt(np.abs(2 * kl_div(deaths, expected)))
        return np.nan_to_num(roots, nan=1e6, posinf=1e6, neginf=-1e6)

    lower = [np.arcsinh(-590 * 365 / span), np.log(span / 365e10), -np.arcsinh(99), -600]
    upper = [12, np.log(span), np.arcsinh(99), 30]
    random = np.random.default_rng(seed)
    points = random.uniform([-5, -12, -1, -14], [6, np.log(span), 3, 1], (starts, 4))
    ends = [least_squares(residuals, v, bounds=(lower, upper), max_nfev=60) for v in points]
    return min(2 * end.cost for end in ends)


def assert_is_highest(table, name, at, seed, starts):
    fit = ic.fit_hazard(table, name, at)
    random = np.random.default_rng(seed)
    for key in [key for key in NARROWER if key in fit.params.index]:
        bounds = {key: NARROWER[key][random.integers(len(NARROWER[key]))]}
        assert fit.deviance < ic.fit_hazard(table, name, at, bounds=bounds).deviance + SLACK, bounds
    peer = scipy_best(fit.table, name, at, starts, seed)
    assert fit.deviance < peer + SLACK
    if at == "interval":  # The parameters shown are those of the deviance reported.
        edges = np.append(table["age"], table["age"].iloc[-1] + table["width"].iloc[-1])
        gained = np.diff(ic.Law(name, **fit.params).cumulative_hazard(edges))
        expected = gained / table["width"] * table["exposure"]
        assert_allclose(expected, fit.expected, rtol=1e-4, atol=1e-4)
    return peer - fit.deviance


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.slow
def test_no_other_search_does_better_on_simulated_tables(name):
    many_peaks, gaps = name in (SUM, HOUGAARD), []
    for seed in range(name == SUM, 14 if many_peaks else 7):
        table, at = simulated(seed), "start" if seed % 4 == 3 else "interval"
        if len(table) >= len(LAWS[name].parameters):
            gaps.append(assert_is_highest(table, name, at, seed, 8 if many_peaks else 2))
    assert np.median(gaps) < SLACK, "the peer is too weak to be a check"


@pytest.mark.parametrize("name", [SUM, HOUGAARD, "power-exponential"])
@pytest.mark.slow
def test_no_other_search_does_better_on_real_tables(load_original, name):
    national = load_original("under-five").query("age < 365")
    strata = [rows for _, rows in national.groupby(["country", "year", "sex"], observed=True)]
    chosen = np.random.default_rng(0).choice(len(strata), 8, replace=False)
    for seed, table in enumerate([load_original("us-daily"), *(strata[i] for i in chosen)]):
        assert_is_highest(table, name, "interval", seed, 6)


def test_the_higher_of_the_two_us_frailty_peaks(load_original):
    fit = ic.fit_hazard(load_original("us-daily"), HOUGAARD)
    assert fit.deviance == pytest.approx(1702.1, abs=0.05)
    assert_allclose(fit.params[["b", "p"]], [-0.082, 1.115], atol=5e-4)
    notes = " ".join(fit.notes)
    assert all(words in notes for words in ("rises with age", "compound Poisson", "than chance"))
    limits = fit.intervals()
    assert limits.loc["b", "upper"] < 0 and limits.loc["p", "lower"] > 1
    assert (fit.bootstrap(50, seed=0)["b"] < 0).all()


def test_strata_searched_together_are_fitted_as_if_alone():
    tables = [simulated(seed) for seed in (1, 2, 8, 9, 15)]
    together = ic.fit_hazard(pd.concat(t.assign(place=i) for i, t in enumerate(tables)), SUM)
    assert_allclose(together.deviance, [ic.fit_hazard(t, SUM).deviance for t in tables], atol=1e-6)


def test_every_national_table_has_a_usable_fit(load_original):
    national = load_original("under-five").query("age < 365 and sex == 'both' and year % 8 == 0")
    fits = ic.fit_hazard(national, SUM)
    assert np.isfinite(fits.params).all(axis=None)
    strata = national.groupby(["country", "year"], observed=True)
    assert_allclose(1 - fits.survival(365.25).iloc[:, 0], strata["deaths"].sum() / 1e5, rtol=0.01)
    assert "have a rival peak" in fits.notes[0]


def test_a_rival_in_the_notes_is_a_peak_of_its_own():
    table = from_counts(np.array(LAYOUTS[2]), [40, 130, 45, 85, 45, 50, 148, 131, 142], 48750)
    fit = ic.fit_hazard(table, SUM)
    [note] = [note for note in fit.notes if "rival" in note]
    gap, place = note.split("only ")[1].split(". These")[0].split(" higher: ")
    rival = {name: float(value) for name, value in (x.split(" = ") for x in place.split(", "))}
    around = {name: sorted([rival[name] * 0.8, rival[name] * 1.2]) for name in ("b", "p")}
    there = ic.fit_hazard(table, SUM, bounds=around)
    assert not {"b", "p"} & {note.split()[0] for note in there.notes if "bound" in note}
    assert there.deviance - fit.deviance == pytest.approx(float(gap), abs=0.051)


def test_a_law_that_is_true_gets_no_notes(table_of, infant_law):
    assert not any(ic.fit_hazard(table_of(infant_law, seed=seed)).notes for seed in range(10))


def test_a_ridge_is_a_result_with_a_note(table_of):
    # Extra deaths in the first week alone: any spike that is over by then fits as well.
    table = table_of(ic.Law("gompertz", a=1e-5, b=0.01), range(0, 365, 7))
    table.loc[0, "deaths"] += 500
    fit = ic.fit_hazard(table, SUM)
    assert fit.deviance < 1e-6
    assert_allclose(fit.params[["a2", "b"]], [1e-5, 0.01], rtol=1e-3)
    assert fit.cumulative_hazard(364) == pytest.approx(table["deaths"].sum() / 1e6)
    [note] = [note for note in fit.notes if "ridge" in note]
    assert "p" in note.split("determine ")[1].split(".")[0].split(", ")


def test_a_power_that_imitates_an_exponential_stays_usable(table_of):
    fit = ic.fit_hazard(table_of(ic.Law("gompertz", a=1e-3, b=0.5)), "shifted-power")
    assert fit.params["p"] == 100 and "p lies on a bound of its search." in fit.notes
    assert fit.cumulative_hazard(365) == pytest.approx(1e-3 / 0.5)


def test_a_level_fixed_far_from_the_rates_is_made_up_for_by_the_shape():
    table = from_counts(np.array([0, 1, 7, 28, 180, 365]), [0, 1, 3, 12, 17], 3000)
    free = ic.fit_hazard(table)
    level = free.params["a"]
    assert level > 1e30
    assert ic.fit_hazard(table, fixed={"a": level}).deviance < free.deviance + SLACK


def test_a_profile_limit_is_rejected_on_every_peak():
    deaths = [16, 14, 9, 12, 16, 17, 12, 14, 14, 12, 4, 14]
    table = from_counts(np.arange(28, 365, 28), deaths, 12_000)
    fit = ic.fit_hazard(table, "shifted-power")
    for limit in fit.intervals().loc["a", ["lower", "upper"]]:
        held = ic.fit_hazard(table, "shifted-power", fixed={"a": limit})
        assert_allclose(held.deviance - fit.deviance, 3.841, atol=SLACK)
