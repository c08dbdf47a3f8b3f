"""The frailty model against the appendix's formulas, brute force and simulated truth."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

import infantcore as ic
from infantcore._core.selection.frailty_posterior import Model
from infantcore.errors import (
    IntervalStartWarning,
    NotEstimableError,
    NotIdentifiedError,
    TableError,
)

TRUTH = pd.Series({"a": 2e-3, "b": 4e-3, "theta": 1e-4, "alpha": 0.4})
PRIOR = stats.norm([-8, 0.03, -6, 0.5], 1)


def appendix_hazard(x, a, b, theta, alpha):
    b = -b  # The appendix writes a decline as a negative rate.
    return ((theta + a * np.expm1(b * x) / b) / theta) ** (alpha - 1) * a * np.exp(b * x)


def simulated(births, seed, step=1):
    age = np.arange(0.0, 365, step)
    deaths = np.random.default_rng(seed).poisson(births * step * appendix_hazard(age, *TRUTH))
    return pd.DataFrame({"age": age, "width": step, "deaths": deaths, "exposure": births * step})


def on_prior_scales(draws):
    a, b, theta, alpha = draws.to_numpy().T
    return np.column_stack([np.log(a), b, np.log(theta), special.logit(alpha)])


@pytest.fixture(scope="module")
def fit():
    return ic.fit_frailty(simulated(5e6, seed=1), seed=1)


def test_known_parameters_are_recovered(fit):
    summary = fit.summary()
    assert (abs(summary["estimate"] - TRUTH) < 3.5 * summary["sd"]).all()
    assert (summary["sd"] < 0.1 * abs(TRUTH)).all()
    assert (summary["r_hat"] < 1.01).all()
    assert (summary["ess"] > 2000).all()


@pytest.mark.slow
def test_moments_match_quadrature_where_the_priors_matter():
    table = simulated(1e4, seed=2, step=10)
    fit = ic.fit_frailty(table, seed=1, draws=4000)
    draws = on_prior_scales(fit.draws)
    # The draws only place the grid; its weights come from the appendix's formulas.
    axes = np.meshgrid(*[np.linspace(-7, 7, 20)] * 4)
    root = np.linalg.cholesky(np.cov(draws.T))
    grid = draws.mean(axis=0) + np.reshape(axes, (4, -1)).T @ root.T
    natural = np.exp(grid[:, 0]), grid[:, 1], np.exp(grid[:, 2]), special.expit(grid[:, 3])
    log_weight = PRIOR.logpdf(grid).sum(axis=1)
    for row in table.itertuples():
        expected = row.exposure * appendix_hazard(row.age, *natural)
        log_weight += special.xlogy(row.deaths, expected) - expected
    weight = special.softmax(log_weight)
    mean = weight @ grid
    sd = np.sqrt(weight @ (grid - mean) ** 2)
    error = sd / np.sqrt(fit.summary()["ess"].to_numpy())
    assert (abs(draws.mean(axis=0) - mean) < 4 * error).all()
    np.testing.assert_allclose(draws.std(axis=0), sd, rtol=0.05)


def test_the_laws_are_the_appendix_formulas(fit):
    age, (a, b, theta, alpha) = np.array([0, 0.1, 1, 30, 365]), fit.params
    np.testing.assert_allclose(fit.hazard(age), appendix_hazard(age, a, b, theta, alpha))
    np.testing.assert_allclose(fit.baseline.hazard(age), a * np.exp(-b * age))
    # Survival is the Laplace transform of the frailty, at the baseline's cumulative hazard.
    cumulative = theta / alpha * ((1 + fit.baseline.cumulative_hazard(age) / theta) ** alpha - 1)
    with pytest.warns(IntervalStartWarning, match="integral"):
        np.testing.assert_allclose(fit.cumulative_hazard(age), cumulative)
    with pytest.warns(IntervalStartWarning, match="integral"):
        np.testing.assert_allclose(fit.survival(age), np.exp(-cumulative))


def test_the_mode_on_the_original_table(load_original):
    fit = ic.fit_frailty(load_original("us-daily-2008"), seed=1)
    assert [float(f"{value:.3g}") for value in fit.mode] == [2.50e-3, 5.47e-3, 5.84e-5, 0.371]


def grouped(law, edges, births, seed):
    width = np.diff(edges)
    deaths = np.random.default_rng(seed).poisson(births * np.diff(law.cumulative_hazard(edges)))
    return pd.DataFrame(
        {"age": edges[:-1], "width": width, "deaths": deaths, "exposure": births * width}
    )


def log_posterior(points, table, at):
    """From the appendix's hazard, or from the Laplace transform of the frailty."""
    age, width, deaths, exposure = table
    log_a, b, log_theta, logit_alpha = points.T[..., None]
    a, theta, alpha = np.exp(log_a), np.exp(log_theta), special.expit(logit_alpha)
    if at == "start":
        rates = appendix_hazard(age, a, b, theta, alpha)
    else:
        start, end = (
            np.expm1(alpha * np.log1p(-a * np.expm1(-b * x) / (b * theta)))
            for x in (age, age + width)
        )
        rates = theta / alpha * (end - start) / width
    misfit = special.kl_div(deaths, exposure * rates).sum(axis=1)
    return -misfit - ((points - PRIOR.args[0]) ** 2).sum(axis=1) / 2


@np.errstate(all="ignore")
def assert_no_search_does_better(table, at, seed):
    columns = table[["age", "width", "deaths", "exposure"]].to_numpy(float).T
    random, scale = np.random.default_rng(seed), np.array([1, 0.01, 1, 1])
    stencil = 1e-5 * np.vstack([np.zeros(4), np.eye(4), -np.eye(4)])

    def cost(scaled):
        # The logarithm lets a search descend from a very poor start.
        values = np.log1p(-log_posterior((scaled + stencil) * scale, columns, at))
        return values[0], (values[1:5] - values[5:]) / 2e-5

    starts = random.uniform([-10, -3, -12, -8], [0, 0, -4, 3], (10, 4))
    starts[:, 1] = 10 ** starts[:, 1] * random.choice([-1, 1], 10)
    ends = [optimize.minimize(cost, x / scale, jac=True, options={"maxiter": 150}) for x in starts]
    theirs = -np.expm1(np.nanmin([end.fun for end in ends]))
    ours = log_posterior(Model(table, at).peaks()[0][:1], columns, at)[0]
    assert np.isfinite(theirs) and ours > theirs - 1e-3


@pytest.mark.parametrize("at", ["start", "interval"])
@pytest.mark.parametrize("seed", range(12))
def test_no_search_finds_a_higher_peak_in_simulated_tables(seed, at):
    random = np.random.default_rng(seed)
    a, c, rise = 10 ** random.uniform([-4, -2, -2.5], [-3, 1, -0.5])
    laws = [
        ic.Law("power-exponential", a=a, b=0.005, c=c, p=random.uniform(0.2, 1.1)),
        ic.Law("hougaard-gompertz", a=a, b=-rise, c=c, p=random.uniform(0.985, 1.05)),
        ic.Law("gompertz", a=a / 10, b=random.uniform(-0.005, 0.03)),
    ]
    edges = np.append(0, np.geomspace(1, 365, [4, 6, 12, 60][seed % 4]))
    table = grouped(laws[seed % 3], edges, 10 ** random.uniform(3.5, 7), seed)
    assert_no_search_does_better(table, at, seed)


@pytest.mark.parametrize("at", ["start", "interval"])
@pytest.mark.parametrize("breaks", [None, [0, 1, 7, 28, 365], [0, 1, 7, 28, 91, 182, 365]])
def test_no_search_finds_a_higher_peak_in_the_us_table(load_original, breaks, at):
    table = load_original("us-daily")
    assert_no_search_does_better(ic.life_table(table, breaks=breaks) if breaks else table, at, 0)


def frailty_law(a, b, theta, alpha):
    c, p = theta / a, 1 - alpha
    return ic.Law("hougaard-gompertz", a=a * c**p, b=b, c=c, p=p)


@pytest.mark.slow
def test_by_interval_the_true_hazard_is_recovered_and_its_integral_gives_the_deaths():
    table = grouped(frailty_law(*TRUTH), np.array([0, 0.04, 1, 7, 28, 91, 182, 365]), 5e6, seed=1)
    fit = ic.fit_frailty(table, seed=1, at="interval")
    assert (abs(fit.params - TRUTH) < 3.5 * fit.summary()["sd"]).all()
    area = integrate.quad(appendix_hazard, 0, 365, tuple(fit.params), points=[0.1, 1, 10])[0]
    assert fit.cumulative_hazard(365) == pytest.approx(area)
    assert 5e6 * area == pytest.approx(table["deaths"].sum(), rel=0.005)
    assert fit.notes == ()
    assert "far worse than chance" in repr(ic.fit_frailty(table, seed=1))


@pytest.mark.slow
def test_the_chains_sample_the_peak_with_a_rising_baseline_when_it_is_the_highest():
    truth = pd.Series({"a": 2e-3, "b": -0.1, "theta": 1e-4, "alpha": 0.02})
    table = grouped(frailty_law(*truth), np.arange(366.0), 5e6, seed=1)
    fit = ic.fit_frailty(table, seed=1, at="interval")
    for estimate in fit.mode, fit.params:
        assert (abs(estimate - truth) < 3.5 * fit.summary()["sd"]).all()
    assert "own risk rises with age" in repr(fit)


@pytest.mark.filterwarnings("ignore:The chains have not converged")
@pytest.mark.parametrize(("births", "close"), [(1e5, True), (3e5, False)])
def test_a_rival_is_named_if_it_is_close(births, close):
    law = frailty_law(a=5e-4, b=-0.04, theta=8e-4, alpha=0.025)
    table = grouped(law, np.append(0, np.geomspace(1, 365, 30)), births, seed=0)
    columns = table.to_numpy(float).T
    ends = [
        optimize.minimize(
            lambda x: -log_posterior(x[None], columns, "interval")[0], start, method="Nelder-Mead"
        )
        for start in ([-7.6, -0.04, -7.1, -3.7], [-7.6, -0.004, -8.8, 0.1])
    ]
    best, rival = sorted(ends, key=lambda end: end.fun)
    fit = ic.fit_frailty(table, seed=1, at="interval", draws=100)
    assert fit.mode["b"] == pytest.approx(best.x[1], rel=0.01)
    gap = 2 * (rival.fun - best.fun)
    assert (gap < 6) == (f"only {gap:.1f} higher" in repr(fit)) == close


@pytest.mark.filterwarnings("ignore:The chains have not converged")
@pytest.mark.parametrize(
    ("law", "note"),
    [
        (ic.Law("gompertz", a=1e-6, b=0.01), "hardly determine"),
        (ic.Law("shifted-power", a=1e-3, c=1e-9, p=0.8), "only the prior to hold it back"),
    ],
)
def test_a_ridge_is_a_result_with_a_note(law, note):
    table = grouped(law, np.array([0, 1, 7, 28, 91, 182, 365.0]), 1e6, seed=1)
    assert note in repr(ic.fit_frailty(table, seed=1, at="interval", draws=200))


def test_row_order_and_empty_rows_change_nothing(fit):
    empty = pd.DataFrame({"age": [400.0], "width": 1, "deaths": 0, "exposure": 0.0})
    table = pd.concat([fit.table, empty]).sample(frac=1, random_state=1).assign(sex="female")
    pd.testing.assert_frame_equal(ic.fit_frailty(table, seed=1).draws, fit.draws)


def test_a_fit_survives_pickling_and_edits_to_its_draws(fit):
    before, draws = fit.summary(), fit.draws
    draws.iloc[:] = 0.0
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fit)).summary(), before)


def test_too_few_draws_warn_and_stay_in_the_notes():
    table = ic.datasets.load("us-daily-2008")
    with pytest.warns(RuntimeWarning, match="not converged.*Raise draws") as caught:
        fit = ic.fit_frailty(table, seed=1, draws=20)
    assert caught[0].filename == __file__
    assert "not converged" in repr(fit)
    assert "stand-in" in fit._repr_html_()


@pytest.mark.parametrize(
    ("spoil", "error", "message"),
    [
        (lambda t: t.assign(deaths=0), NotEstimableError, "no deaths"),
        (lambda t: t.head(3), NotIdentifiedError, "at least 4"),
        (lambda t: t.drop(columns="exposure"), TableError, "exposure"),
        (lambda t: pd.concat([t.assign(sex="f"), t.assign(sex="m")]), TableError, "'sex'"),
    ],
)
def test_bad_tables_are_refused(spoil, error, message):
    with pytest.raises(error, match=message):
        ic.fit_frailty(spoil(simulated(1e5, seed=1)))


@pytest.mark.parametrize("draws", [0, 3, 2.5])
def test_bad_numbers_of_draws_are_refused(draws):
    with pytest.raises(ValueError, match="draws must be"):
        ic.fit_frailty(simulated(1e5, seed=1), draws=draws)


@pytest.mark.slow
def test_a_first_fit_prints_nothing_and_writes_nothing(python, tmp_path):
    code = "import infantcore as ic; ic.fit_frailty(ic.datasets.load('us-daily-2008'), seed=1)"
    result = python("-c", code, HOME=tmp_path, XDG_CACHE_HOME=tmp_path, cwd=tmp_path)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    assert not list(tmp_path.iterdir())
