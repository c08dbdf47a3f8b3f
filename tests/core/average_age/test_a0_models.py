"""The a0 models against least squares, a brute-force posterior, simulation and the paper."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from scipy.special import logsumexp

import infantcore as ic

TRUTH = {
    "ratio": {"alpha": 0.42, "beta1": 1.7, "beta2": -0.38, "sigma": 0.02},
    "piecewise": {"alpha": 0.15, "beta1": -2.0, "beta2": 4.6, "theta": 0.02, "sigma": 0.02},
}
PRIOR_SD = {"ratio": np.array([1.0, 1, 1]), "piecewise": np.array([1.0, 10, 10])}
CUTS = (np.arange(2000) + 0.5) * 0.1 / 2000
both_models = pytest.mark.parametrize("model", TRUTH)


def design(table, theta=None):
    imr = table["imr"].to_numpy()
    second = imr / table["u5mr"].to_numpy() if theta is None else np.clip(imr - theta, 0, None)
    return np.column_stack([np.ones(len(imr)), imr, second])


def mean(table, params):
    return design(table, params.get("theta")) @ [params[n] for n in ("alpha", "beta1", "beta2")]


def simulate(model, rows=600, seed=0):
    random = np.random.default_rng(seed)
    imr = random.uniform(0.002, 0.08, rows)
    table = pd.DataFrame({"imr": imr, "u5mr": imr / random.uniform(0.6, 0.95, rows)})
    return table.assign(a0=random.normal(mean(table, TRUTH[model]), TRUTH[model]["sigma"]))


def log_evidence(table, model, cuts):
    """The log of prior times likelihood at each cut, summed over a grid of sigma, row by row."""
    a0, sd, sigma = table["a0"].to_numpy(), PRIOR_SD[model], np.geomspace(0.002, 0.2, 600)
    values = []
    for cut in cuts:
        # Without the coefficients, a0 is normal with covariance X S X' + sigma^2 I.
        axes, lengths, _ = np.linalg.svd(design(table, cut) * sd, full_matrices=False)
        along = axes.T @ a0
        variances = lengths[:, None] ** 2 + sigma**2
        deviance = (
            (along[:, None] ** 2 / variances + np.log(variances)).sum(axis=0)
            + ((a0 - axes @ along) ** 2).sum() / sigma**2
            + (len(a0) - 3) * np.log(sigma**2)
            + len(a0) * np.log(2 * np.pi)
        )
        log_prior = -(sigma**2 + ((cut or 0) / 0.1) ** 2) / 2
        values.append(np.logaddexp.reduce(log_prior - deviance / 2 + np.log(sigma)))
    return np.array(values)


def assert_cut_follows_grid(fit):
    log_mass = log_evidence(fit.table, "piecewise", CUTS)
    exact = np.exp(log_mass - logsumexp(log_mass)).cumsum()
    theta = np.sort(fit.draws["theta"])
    sampled = np.searchsorted(theta, CUTS + CUTS[0]) / len(theta)
    # The Kolmogorov-Smirnov limit at 0.1%, for the draws' effective number.
    assert np.abs(sampled - exact).max() < 1.95 / np.sqrt(fit.summary().loc["theta", "ess"])
    return exact


def test_ratio_posterior_matches_least_squares_when_data_outweigh_priors():
    table = simulate("ratio", 3000)
    ols = sm.OLS(table["a0"].to_numpy(), design(table)).fit()
    fit = ic.fit_a0_model(table, "ratio", seed=1)
    summary = fit.summary()
    assert (np.abs(summary["estimate"].iloc[:3] - ols.params) < 0.1 * ols.bse).all()
    np.testing.assert_allclose(summary["sd"].iloc[:3], ols.bse, rtol=0.05)
    np.testing.assert_allclose(fit.params["sigma"], np.sqrt(ols.scale), rtol=0.002)
    np.testing.assert_allclose(fit.predict(table), ols.fittedvalues, atol=1e-4)


def test_piecewise_mode_matches_least_squares_over_all_cuts():
    table = simulate("piecewise", 3000)
    fits = {
        cut: sm.OLS(table["a0"].to_numpy(), design(table, cut)).fit() for cut in CUTS[50:1500:2]
    }
    cut = min(fits, key=lambda cut: fits[cut].ssr)
    params = ic.fit_a0_model(table, "piecewise", seed=1).mode
    assert params["theta"] == pytest.approx(cut, abs=1e-4)
    assert (np.abs(params.iloc[:3] - fits[cut].params) < 0.5 * fits[cut].bse).all()


@both_models
@pytest.mark.parametrize("seed", range(3))
def test_no_search_beats_the_mode_where_priors_matter(model, seed):
    table = simulate(model, 15, seed)
    mode = ic.fit_a0_model(table, model, seed=1).mode

    def cost(values):
        params = dict(zip(mode.index, values, strict=True))
        return -(
            stats.norm.logpdf(table["a0"], mean(table, params), params["sigma"]).sum()
            - ((values[:3] / PRIOR_SD[model]) ** 2).sum() / 2
            - (params["sigma"] ** 2 + (params.get("theta", 0) / 0.1) ** 2) / 2
        )

    for start in (mode.to_numpy(), list(TRUTH[model].values())):
        search = optimize.minimize(cost, start, method="Nelder-Mead")
        assert cost(mode.to_numpy()) < search.fun + 1e-5


@both_models
def test_simulated_parameters_are_recovered(model):
    table = simulate(model)
    fit = ic.fit_a0_model(table, model, seed=2)
    summary = fit.summary()
    assert list(summary.index) == list(TRUTH[model])
    assert ((summary["estimate"] - pd.Series(TRUTH[model])).abs() < 3.5 * summary["sd"]).all()
    assert summary["r_hat"].max() < 1.01 and summary["ess"].min() > 400
    rows = table.iloc[:5]
    expected = np.mean([mean(rows, draw) for draw in fit.draws.to_dict("records")], axis=0)
    np.testing.assert_allclose(fit.predict(rows.drop(columns="a0")), expected)


def test_two_distant_peaks_each_get_their_share():
    imr = np.linspace(0.001, 0.079, 200)
    noise = np.random.default_rng(3).normal(0, 0.005, 100)
    # A ramp between two plateaus, with mirrored noise, suits either corner equally well.
    a0 = 0.2 + 2 * np.clip(imr - 0.04, -0.018, 0.018) + np.append(noise, -noise[::-1])
    fit = ic.fit_a0_model(pd.DataFrame({"a0": a0, "imr": imr}), "piecewise", seed=3)
    exact = assert_cut_follows_grid(fit)
    left, right = np.interp([0.03, 0.05], CUTS, exact)
    assert 0.2 < left < 0.8 and right - left < 1e-3


@both_models
def test_loo_matches_leaving_each_row_out(model):
    table = simulate(model, 60, seed=4)
    cuts = CUTS[10::20] if model == "piecewise" else [None]
    whole = logsumexp(log_evidence(table, model, cuts))
    exact = np.array(
        [whole - logsumexp(log_evidence(table.drop(i), model, cuts)) for i in range(60)]
    )
    loo = ic.fit_a0_model(table, model, seed=4, draws=2000).loo()
    # The lowest imr has a large say in the slope below the cut. Its weights have no finite
    # variance (k > 0.5), and its estimate is 0.3 too high. No other row may miss.
    missed = table.index[(loo.pointwise - exact).abs() > 0.1]
    assert set(missed) <= {table["imr"].idxmin()} and (loo.pareto_k[missed] > 0.5).all()
    # Scoring the rows in sample would overshoot by the number of parameters, 4 or 5.
    assert loo.elpd == pytest.approx(exact.sum(), abs=0.4)
    assert loo.se == pytest.approx(stats.sem(exact) * 60, rel=0.05)


def test_loo_difference_is_paired_and_favours_the_true_model(capfd):
    table = simulate("piecewise", 300)
    true, false = (ic.fit_a0_model(table, model, seed=5).loo() for model in ("piecewise", "ratio"))
    difference = true.difference(false)
    assert difference["elpd"] == pytest.approx(true.elpd - false.elpd)
    assert difference["se"] == pytest.approx(stats.sem(true.pointwise - false.pointwise) * 300)
    assert difference["elpd"] > 2 * difference["se"]
    assert capfd.readouterr() == ("", "")
    with pytest.raises(ValueError, match="different rows"):
        true.difference(ic.fit_a0_model(simulate("ratio", 300), seed=5).loo())


def test_loo_warns_of_a_row_that_steers_the_fit():
    table = simulate("ratio", 30)
    table.loc[7, "a0"] = 0.95
    fit = ic.fit_a0_model(table, seed=6)
    with pytest.warns(RuntimeWarning, match="unreliable for 1 of 30"):
        assert fit.loo().pareto_k.idxmax() == 7


def test_short_chains_warn_the_caller_and_seeds_repeat():
    table = simulate("piecewise")
    table.attrs["source"] = "stand-in"
    with pytest.warns(RuntimeWarning, match="not converged") as caught:
        one, same, other = (
            ic.fit_a0_model(table, "piecewise", seed=s, draws=20) for s in (1, 1, 2)
        )
    assert caught[0].filename == __file__
    assert one.draws.equals(same.draws) and not one.draws.equals(other.draws)
    assert "not converged" in repr(one) and "stand-in" in repr(one)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t.drop(columns="u5mr"), {}, "no column 'u5mr'"),
        (lambda t: t.assign(a0=t["a0"] * 365), {}, "in years"),
        (lambda t: t.assign(imr=t["imr"] * 1000), {}, "per 1,000"),
        (lambda t: t.assign(u5mr=t["imr"] / 2), {}, "above 'u5mr'"),
        (lambda t: t.assign(imr=0.0, u5mr=0.0), {}, "'u5mr' is zero"),
        (lambda t: t.assign(a0=np.nan), {}, "missing"),
        (lambda t: t.iloc[:3], {}, "at least 4 rows"),
        (lambda t: t.assign(a0=0.1), {}, "exactly"),
        (lambda t: t.assign(a0=0.1), {"model": "piecewise"}, "exactly"),
        (lambda t: t, {"model": "linear"}, "model must be"),
        (lambda t: t, {"draws": 3}, "draws must be"),
    ],
)
def test_bad_input_is_refused(change, options, message):
    with pytest.raises(ValueError, match=message):
        ic.fit_a0_model(change(simulate("ratio", 50)), **options)


def select(load_original, sample, sex):
    table = load_original("hmd-a0").query(sample)
    return table if sex == "both" else table[table["sex"] == sex]


@pytest.mark.parametrize("sex", ["female", "male", "both"])
@pytest.mark.parametrize("sample", ["in_paper", "in_ak"])
def test_cut_point_follows_the_grid_on_the_originals(load_original, sample, sex):
    assert_cut_follows_grid(
        ic.fit_a0_model(select(load_original, sample, sex), "piecewise", seed=7)
    )


# Alexander and Root's Table 4: the printed 95% limits of alpha, beta1, beta2 and theta.
TABLE_4 = {
    ("piecewise", "in_ak", "female"): [
        (0.14, 0.155),
        (-2.82, -1.093),
        (3.87, 5.695),
        (0.01, 0.016),
    ],
    ("piecewise", "in_ak", "male"): [(0.14, 0.158), (-2.87, -1.588), (4.03, 5.41), (0.02, 0.021)],
    ("piecewise", "in_paper", "female"): [
        (0.13, 0.143),
        (-1.59, -0.328),
        (3.62, 4.976),
        (0.01, 0.019),
    ],
    ("piecewise", "in_paper", "male"): [
        (0.14, 0.145),
        (-1.74, -0.883),
        (3.99, 4.975),
        (0.02, 0.025),
    ],
    ("piecewise", "in_paper", "both"): [
        (0.14, 0.142),
        (-1.38, -0.647),
        (3.92, 4.708),
        (0.02, 0.022),
    ],
    ("ratio", "in_paper", "female"): [(0.37, 0.436), (1.87, 2.084), (-0.4, -0.322)],
    ("ratio", "in_paper", "male"): [(0.39, 0.454), (1.43, 1.669), (-0.42, -0.341)],
    ("ratio", "in_paper", "both"): [(0.4, 0.447), (1.67, 1.834), (-0.41, -0.359)],
}


@pytest.mark.parametrize(("model", "sample", "sex"), TABLE_4)
def test_estimates_lie_in_the_printed_intervals(load_original, model, sample, sex):
    params = ic.fit_a0_model(select(load_original, sample, sex), model, seed=8).params.drop("sigma")
    lower, upper = np.transpose(TABLE_4[model, sample, sex])
    # Lower limits are printed to two decimals and upper ones to three, so that two of the
    # paper's own estimates fall below their printed limits.
    assert params.between(lower - 0.005, upper + 0.0005).all(), params
