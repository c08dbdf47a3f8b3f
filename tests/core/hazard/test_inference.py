"""Bootstrap, profile intervals and the deviance test."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import infantcore as ic


@pytest.mark.parametrize(
    ("name", "at", "births"),
    [
        ("power-exponential", "start", 1e6),
        ("power-exponential", "interval", 1e6),
        ("power-exponential", "start", 1e4),
        ("hougaard-gompertz", "start", 1e6),
        ("gompertz", "interval", 1e3),
        ("piecewise-constant", "interval", 1e5),
    ],
)
def test_each_replicate_is_the_fit_of_its_own_table(table_of, infant_law, name, at, births):
    table = table_of(infant_law, births=births, seed=4)
    fit = ic.fit_hazard(table, name, at)
    draws = np.random.default_rng(7).poisson(fit.expected, (5, len(table)))
    alone = [ic.fit_hazard(table.assign(deaths=deaths), name, at).params for deaths in draws]
    assert_allclose(fit.bootstrap(5, seed=7), alone, rtol=2e-5)


def test_the_fast_path_serves_a_daily_table(daily):
    assert len(ic.fit_hazard(daily)._estimate._compression.model.age) < 40


def test_a_seed_gives_the_same_replicates_however_many_are_asked_for(daily):
    fit = ic.fit_hazard(daily, at="start")
    many = fit.bootstrap(1200, seed=1)
    assert list(many.columns) == ["a", "b", "c", "p"]
    assert len(many.drop_duplicates()) == 1200
    assert_allclose(fit.bootstrap(600, seed=1), many[:600], rtol=1e-9)


def test_replicates_without_a_maximum_are_counted_not_hidden():
    table = pd.DataFrame({"age": [0, 1, 2], "width": 1, "deaths": [1, 1, 0], "exposure": 100})
    fit = ic.fit_hazard(table, "gompertz")
    draws = np.random.default_rng(0).poisson(fit.expected, (200, 3))
    hopeless = (draws[:, 1:].sum(axis=1) == 0) | (draws[:, :2].sum(axis=1) == 0)
    with pytest.warns(UserWarning, match=f"{hopeless.sum()} of 200 replicates"):
        replicates = fit.bootstrap(200, seed=0)
    assert (replicates["b"].isna() == hopeless).all()


def test_profile_limits_raise_the_deviance_by_the_critical_value(daily):
    fit = ic.fit_hazard(daily, at="start")
    for name, row in fit.intervals(0.9).iterrows():
        assert row["lower"] < row["estimate"] < row["upper"]
        for limit in row[["lower", "upper"]]:
            held = ic.fit_hazard(daily, at="start", fixed={name: limit})
            assert held.deviance - fit.deviance == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-4)


def test_a_profile_interval_stops_at_a_bound(daily):
    c = ic.fit_hazard(daily).params["c"]
    limits = ic.fit_hazard(daily, bounds={"c": (0.999 * c, 1)}).intervals().loc["c"]
    assert limits["lower"] == pytest.approx(0.999 * c)


def test_piecewise_profile_limits_with_and_without_deaths():
    table = pd.DataFrame({"age": [0, 1], "width": 1, "deaths": [5, 0], "exposure": 100})
    limits = 100 * ic.fit_hazard(table, "piecewise-constant").intervals()
    critical = stats.chi2.ppf(0.95, 1)
    lost = stats.poisson.logpmf(5, 5) - stats.poisson.logpmf(5, limits.iloc[0])
    assert_allclose(2 * lost, [0, critical, critical], atol=1e-9)
    assert_allclose(limits.iloc[1], [0, 0, critical / 2])


def test_bootstrap_intervals_cover_the_truth(table_of, infant_law):
    covered = []
    for seed in range(60):
        fit = ic.fit_hazard(table_of(infant_law, at="start", seed=seed), at="start")
        limits = fit.intervals(0.8, "bootstrap", n=200, seed=1000 + seed)
        covered.append(infant_law.params.between(limits["lower"], limits["upper"]))
    assert stats.binom.ppf(0.001, 60, 0.8) <= np.sum(covered, axis=0).min()
    assert stats.binom.ppf(0.999, 60, 0.8) >= np.sum(covered, axis=0).max()


def test_the_deviance_test_is_a_likelihood_ratio(daily):
    simpler, fuller = ic.fit_hazard(daily, "shifted-power"), ic.fit_hazard(daily)
    small, large = (
        stats.poisson.logpmf(daily["deaths"], f.expected).sum() for f in (simpler, fuller)
    )
    test = ic.deviance_test(simpler, fuller)
    assert (test.statistic, test.df) == (pytest.approx(2 * (large - small)), 1)
    assert_allclose(test.p_value, stats.chi2.sf(2 * (large - small), 1), rtol=1e-6)
    assert test.reduction == pytest.approx(1 - fuller.deviance / simpler.deviance)
    saturated = ic.fit_hazard(daily, "piecewise-constant")
    assert ic.deviance_test(fuller, saturated)[:2] == (pytest.approx(fuller.deviance), 362)


def test_the_deviance_test_refuses_what_it_cannot_compare(daily):
    gompertz, power = (ic.fit_hazard(daily, name) for name in ("gompertz", "shifted-power"))
    for simpler, fuller, message in [
        (gompertz, power, "not a special case"),
        (ic.fit_hazard(daily), power, "not a special case"),
        (ic.fit_hazard(daily, "pareto"), ic.fit_hazard(daily, fixed={"c": 0.002}), "special case"),
        (gompertz, ic.fit_hazard(daily, at="start"), "differ in at="),
        (gompertz, ic.fit_hazard(daily, ages=(1, 365)), "different tables"),
    ]:
        with pytest.raises(ValueError, match=message):
            ic.deviance_test(simpler, fuller)
