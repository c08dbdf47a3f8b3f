"""The estimates, against known laws, statsmodels, a general optimiser and recomputed values."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.optimize import minimize, minimize_scalar

import infantcore as ic
from infantcore._core.laws.catalogue import LAWS

TRUTHS = {
    "gompertz": {"a": 1e-3, "b": 0.05},
    "unity-shifted-power": {"a": 2e-3, "p": 1.2},
    "pareto": {"a": 6e-4, "c": 0.2},
    "shifted-power": {"a": 5e-4, "c": 0.003, "p": 0.9},
    "power-exponential": {"a": 2.5e-4, "b": 0.004, "c": 6e-4, "p": 0.6},
    "hougaard-gompertz": {"a": 2.5e-4, "b": 0.006, "c": 6e-4, "p": 0.6},
    "power-plus-exponential": {"a1": 4e-4, "p": 1.15, "c": 0.016, "a2": 2e-5, "b": 0.01},
    "log-quadratic": {"b0": -6.0, "b1": -1.8, "b2": 0.13},
}


def glm(table, *columns, offset=0.0):
    design = np.column_stack([np.ones(len(table)), *columns])
    offset = offset + np.log(table["exposure"].to_numpy())
    return sm.GLM(table["deaths"].to_numpy(), design, sm.families.Poisson(), offset).fit(tol=1e-12)


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("at", ["start", "interval"])
@pytest.mark.parametrize("breaks", [None, [0, 1 / 24, 1, 7, 28, 91, 182, 365]])
def test_exact_counts_give_back_their_law(table_of, name, at, breaks):
    law = ic.Law(name, **TRUTHS[name])
    fit = ic.fit_hazard(table_of(law, breaks, at=at), name, at)
    assert_allclose(fit.params, law.params, rtol=1e-5)
    assert fit.deviance < 1e-7


@pytest.mark.parametrize("births", [1, 1e5, 1e12])
@pytest.mark.parametrize(("unit", "b"), [(1, 0.05), (365.25, 18.2625), (1 / 86400, 0.05 / 86400)])
def test_gompertz_in_any_unit_and_size(table_of, unit, b, births):
    table = table_of(ic.Law("gompertz", a=0.001, b=0.05), births=births)
    table[["age", "width", "exposure"]] /= unit
    assert_allclose(ic.fit_hazard(table, "gompertz").params, [0.001 * unit, b], rtol=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_four_groups_in_days_and_years(table_of, seed):
    random = np.random.default_rng(seed)
    b, p, log_c = random.uniform([0, 0.3, -7], [0.01, 1.3, -1])
    law = ic.Law("power-exponential", a=3e-4, b=b, c=np.exp(log_c), p=p)
    days = table_of(law, [0, 1, 7, 28, 365])
    years = days / [365, 365, 1, 365]
    assert_allclose(ic.fit_hazard(days).params, law.params, rtol=1e-3)
    assert_allclose(ic.fit_hazard(years).survival(0.2), law.survival(73), rtol=1e-8)


@pytest.mark.parametrize(
    ("name", "fixed", "columns"),
    [
        ("gompertz", None, lambda x: {"b": -x}),
        ("unity-shifted-power", None, lambda x: {"p": -np.log1p(x)}),
        ("power-exponential", {"c": 0.01}, lambda x: {"b": -x, "p": -np.log(x + 0.01)}),
        ("log-quadratic", None, lambda x: {"b1": np.log1p(x), "b2": np.log1p(x) ** 2}),
    ],
)
def test_log_linear_laws_are_statsmodels_glm(daily, name, fixed, columns):
    columns = columns(daily["age"])
    peer, fit = glm(daily, *columns.values()), ic.fit_hazard(daily, name, "start", fixed=fixed)
    ours = fit.summary().loc[list(columns)]
    assert_allclose(ours["estimate"], peer.params[1:], rtol=1e-7)
    assert_allclose(ours["standard_error"], peer.bse[1:], rtol=1e-5)
    assert_allclose(fit.residuals, peer.resid_pearson, atol=1e-6)
    assert_allclose([fit.deviance, fit.aic], [peer.deviance, peer.aic])
    assert fit.deviance_explained == pytest.approx(1 - peer.deviance / peer.null_deviance)


@pytest.mark.parametrize("name", ["pareto", "shifted-power", "power-exponential"])
def test_the_offset_maximises_the_profile_of_statsmodels_fits(daily, name):
    def peer(log_c):
        power = -np.log(daily["age"].to_numpy() + np.exp(log_c))
        if name == "pareto":
            return glm(daily, offset=power)
        return glm(daily, power) if name == "shifted-power" else glm(daily, power, daily["age"])

    best = minimize_scalar(lambda log_c: peer(log_c).deviance, bounds=(-20, 4))
    fit = ic.fit_hazard(daily, name, "start")
    assert fit.params["c"] == pytest.approx(np.exp(best.x), rel=1e-4)
    assert fit.aic == pytest.approx(peer(best.x).aic + 2)


@pytest.mark.parametrize("name", ["shifted-power", "hougaard-gompertz", "power-plus-exponential"])
def test_no_general_optimiser_improves_an_interval_fit(table_of, infant_law, name):
    breaks = [0, 1 / 24, 1, 2, 4, 7, 14, 28, 60, 120, 240, 365]
    table = table_of(infant_law, breaks, seed=2)
    fit = ic.fit_hazard(table, name)

    def misfit(change):
        expected = 1e6 * np.diff(
            ic.Law(name, **fit.params * np.exp(change)).cumulative_hazard(breaks)
        )
        return 2 * np.sum(
            table["deaths"] * np.log(table["deaths"] / expected) - table["deaths"] + expected
        )

    assert misfit(0) == pytest.approx(fit.deviance, abs=1e-6)
    assert minimize(misfit, np.full(len(fit.params), 0.05)).fun > fit.deviance - 1e-6


def test_a_bound_gives_the_fit_with_that_parameter_fixed(daily):
    bounded = ic.fit_hazard(daily, bounds={"b": (0, 0.001), "c": (0.1, 10)})
    fixed = ic.fit_hazard(daily, fixed={"c": 0.1, "b": bounded.params["b"]})
    assert_allclose(bounded.params, fixed.params, rtol=1e-6)
    assert "c lies on a bound of its search." in bounded.notes
    assert bounded.aic == pytest.approx(fixed.aic + 4)


def test_fixing_everything_scores_a_given_law(table_of, infant_law):
    fit = ic.fit_hazard(table_of(infant_law), fixed=infant_law.params)
    assert fit.deviance < 1e-7
    assert_allclose(fit.bootstrap(2, seed=0), [infant_law.params] * 2)


def test_a_window_keeps_age_from_birth(daily):
    fit = ic.fit_hazard(daily.sample(frac=1, random_state=0), "gompertz", "start", ages=(30, 200))
    rows = daily[daily["age"].between(30, 199)]
    log_a, b = glm(rows, -rows["age"]).params
    assert_allclose(fit.params, [np.exp(log_a), b])


def test_piecewise_rates_are_deaths_over_exposure(daily):
    fit = ic.fit_hazard(daily, "piecewise-constant", breaks=[0, 7, 28, 365])
    peer = glm(daily, daily["age"] >= 7, daily["age"] >= 28)
    assert_allclose(fit.params, np.exp(np.cumsum(peer.params)))
    assert fit.aic == pytest.approx(peer.aic)
    assert ic.fit_hazard(daily, "piecewise-constant").deviance == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "at", "params", "deviance"),
    [
        ("power-exponential", "start", [2.45706e-4, 0.00423826, 6.30196e-4, 0.613658], 1142.8),
        ("power-exponential", "interval", [5.32116e-4, 7.6377e-4, 2.47615e-3, 0.894897], 6870.7),
        (
            "power-plus-exponential",
            "interval",
            [4.4578e-4, 1.14642, 0.016206, 2.2160e-5, 0.0097830],
            1133.7,
        ),
    ],
)
def test_the_us_fits_match_an_independent_recomputation(load_original, name, at, params, deviance):
    fit = ic.fit_hazard(load_original("us-daily"), name, at)
    assert_allclose(fit.params, params, rtol=5e-5)
    assert fit.deviance == pytest.approx(deviance, abs=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_a_power_law_close_to_its_gompertz_limit(table_of, seed):
    # With so large an offset the parameters lie along a thin, curved ridge.
    table = table_of(ic.Law("gompertz", a=1, b=0), range(336))
    rate = 2e-5 * (1 + table["age"] / 8000) ** -80
    table["deaths"] = np.random.default_rng(seed).poisson(1e9 * rate) / 1e4
    fit = ic.fit_hazard(table, "shifted-power", "start", bounds={"c": (1e-5, 1e5)})
    best = minimize_scalar(
        lambda log_c: glm(table, np.log1p(table["age"] / np.exp(log_c))).deviance, bounds=(5, 11.5)
    )
    assert fit.deviance == pytest.approx(best.fun, abs=2e-6)
    assert np.isfinite(fit.params).all() or any("overflows" in note for note in fit.notes)
