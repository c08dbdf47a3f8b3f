"""The hump's search finds the highest peak in every shape, and its replicates arrive."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares, minimize
from scipy.special import kl_div

import infantcore as ic

SHAPES = [(base, hump) for base in ("gompertz", "bent") for hump in ("gaussian", "skewed", None)]
NARROWER = {
    "c": [(8, 12), (12, 17), (17, 22)],
    "sigma": [(0.75, 1.5), (3, 6)],
    "skew": [(-0.9, -0.3), (0.3, 0.9)],
    "knot": [(4, 12), (12, 20), (20, 32), (32, 46)],
}
NODES, WEIGHTS = np.polynomial.legendre.leggauss(4)
# Quarters of a week, so that the kink at the knot costs the quadrature little.
AGES = np.arange(53)[:, None] + (np.arange(4)[:, None] + (NODES + 1) / 2).ravel() / 4
SLACK = 0.02


def gained(log_a1, b, b_late, knot, log_a2, c, sigma, skew):
    baseline = np.exp(log_a1 - b * np.minimum(AGES, knot) - b_late * np.maximum(AGES - knot, 0))
    hump = np.exp(log_a2 - ((AGES - c) / (sigma * (1 + skew * np.sign(AGES - c)))) ** 2 / 2)
    return (baseline + hump) @ np.tile(WEIGHTS, 4) / 8


def simulated(seed):
    random = np.random.default_rng(seed)
    truth = random.uniform([-9, -0.1, 0, 8, -13, 10, 1, -0.5], [-8, 0.2, 0.15, 30, -8, 20, 4, 0.5])
    at_risk = 10 ** random.uniform(4.8, 6.5)
    deaths = random.poisson(at_risk * gained(*truth))
    return pd.DataFrame({"age": range(53), "width": 1, "deaths": deaths, "at_risk": at_risk})


@np.errstate(all="ignore")
def scipy_best(table, baseline, hump, starts, seed):
    deaths, at_risk = table[["deaths", "at_risk"]].to_numpy().T

    def residuals(v):
        v = v.copy()
        v[2] = v[2] if baseline == "bent" else v[1]
        v[4], v[7] = v[4] if hump else -np.inf, v[7] if hump == "skewed" else 0
        expected = at_risk * -np.expm1(-gained(*v))
        lost = kl_div(deaths, expected) + kl_div(at_risk - deaths, at_risk - expected)
        return np.nan_to_num(
            np.sign(deaths - expected) * np.sqrt(2 * abs(lost)), False, 1e6, 1e6, -1e6
        )

    lower, upper = [-60, -3, -3, 4, -40, 8, 0.75, -0.9], [0, 3, 3, 46, 0, 22, 6, 0.9]
    level = np.log(deaths.sum() / at_risk.sum())
    first, last = (
        [level, 0, 0, 4, level - 2, 8, 0.75, -0.5],
        [level + 1, 0.1, 0.1, 46, level, 22, 6, 0.5],
    )
    points = np.random.default_rng(seed).uniform(first, last, (starts, 8))
    ends = [
        least_squares(residuals, v, bounds=(lower, upper), x_scale="jac", max_nfev=40)
        for v in points
    ]
    return min(2 * end.cost for end in ends)


def assert_is_highest(table, baseline, hump, seed, starts=5):
    fit, random = (
        ic.fit_birth_hump(table, baseline=baseline, hump=hump),
        np.random.default_rng(seed),
    )
    for key in [key for key in NARROWER if key in fit.params.index]:
        bounds = {key: NARROWER[key][random.integers(len(NARROWER[key]))]}
        narrow = ic.fit_birth_hump(table, baseline=baseline, hump=hump, bounds=bounds)
        assert fit.deviance < narrow.deviance + SLACK, bounds
    peer = scipy_best(fit.table, baseline, hump, starts, seed)
    assert fit.deviance < peer + SLACK
    return peer - fit.deviance


@pytest.mark.parametrize(("baseline", "hump"), SHAPES)
@pytest.mark.slow
def test_no_other_search_does_better_on_simulated_tables(baseline, hump):
    gaps = [assert_is_highest(simulated(seed), baseline, hump, seed) for seed in range(4)]
    assert min(gaps) < SLACK, "the peer is too weak to be a check"


@pytest.mark.parametrize("hump", ["gaussian", "skewed", None])
@pytest.mark.slow
def test_no_other_search_does_better_on_real_causes(load_original, hump):
    causes = load_original("us-fetoinfant-causes").groupby("cause", observed=True)
    for seed, (_, table) in enumerate(causes):
        assert_is_highest(table, "bent", hump, seed, starts=2)


def test_prematurity_without_a_hump(load_original):
    table = load_original("us-fetoinfant-causes").query("cause == 'Prematurity'")
    fit = ic.fit_birth_hump(table, baseline="bent", hump=None, bounds={"knot": (4, 46)})
    assert fit.deviance == pytest.approx(74.5, abs=0.05)
    assert 24 + fit.params["knot"] == pytest.approx(33.6, abs=0.05)


def test_replicates_are_climbed_to_their_end(load_original):
    table = load_original("us-fetoinfant-causes").query("cause == 'Maternal complications'")
    fit = ic.fit_birth_hump(table, baseline="bent", bounds={"c": (11, 18), "sigma": (1, 4)})
    # Where no death is drawn after the knot, the late baseline falls without limit.
    with pytest.warns(UserWarning, match="of 500 replicates could not be fitted"):
        draws = fit.bootstrap(500, seed=1)
    tables = np.random.default_rng(1).poisson(fit.expected, (500, len(table)))
    for i in draws.dropna().index[:10]:
        params, deaths = draws.loc[i].to_numpy(), tables[i]
        point = np.array([np.log(params[0]), *params[1:4], np.log(params[4]), *params[5:]])

        def misfit(v, deaths=deaths):
            return 2 * kl_div(deaths, table["at_risk"].to_numpy() * gained(*v, 0)).sum()

        limits = [(-20, 0), (-1, 1), (-1, None), (4, 46), (-20, 0), (11, 18), (1, 4)]
        assert minimize(misfit, point, bounds=limits).fun > misfit(point) - SLACK


def test_replicates_that_do_not_arrive_are_counted_and_left_out(monkeypatch):
    fit = ic.fit_birth_hump(simulated(0))
    monkeypatch.setattr("infantcore._core.results.peak.Peak.climb_from_here.__defaults__", (5,))
    with pytest.warns(UserWarning, match="of 200 replicates could not be fitted") as told:
        failed = fit.bootstrap(200, seed=0).isna().all(axis=1).sum()
    assert 0 < failed < 200 and str(told[0].message).startswith(f"{failed} of")
    with pytest.warns(UserWarning, match="could not be fitted"):
        assert fit.curve_intervals(52, n=200, seed=0).notna().all(axis=None)
