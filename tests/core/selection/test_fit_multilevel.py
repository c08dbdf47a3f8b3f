import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad
from scipy.linalg import block_diag
from scipy.optimize import minimize

import infantcore as ic
from infantcore import errors
from infantcore._core.numerics.multilevel import marginal_likelihood

FIXED = np.array([-5.0, -1.5, 0.15])
OUTER = np.array([[0.8, 0, 0], [-0.2, 0.3, 0], [0.02, -0.04, 0.04]])
INNER = np.array([[0.5, 0, 0], [-0.25, 0.15, 0], [0.03, -0.02, 0.03]])
TERMS = ["b0", "b1", "b2"]
NODES = np.polynomial.legendre.leggauss(200)


def design(age):
    return np.log1p(np.asarray(age, dtype=float))[:, None] ** np.arange(3)


def simulate(shape, factors, births, seed, ages=(0, 1, 2, 4, 7, 14, 21, 27)):
    """Return a table with levels l0, l1, ... and each stratum's true coefficients."""
    random = np.random.default_rng(seed)
    truth = FIXED[None]
    for size, factor in zip(shape, factors, strict=True):
        truth = np.repeat(truth, size, axis=0)
        truth = truth + random.normal(size=truth.shape) @ factor.T
    names = [f"l{i}" for i in range(len(shape))]
    index = pd.MultiIndex.from_product([*map(range, shape), ages], names=[*names, "age"])
    table = index.to_frame(index=False).assign(width=1, exposure=births)
    return table.assign(
        deaths=random.poisson(births * np.exp(truth @ design(ages).T)).ravel()
    ), truth


def dense_laplace(table, levels, covariances):
    """The same approximation with full matrices: log-likelihood, fitted deaths, covariance."""
    x, columns, factors = design(table["age"]), [], []
    for depth, covariance in enumerate(covariances):
        group = table.groupby(levels[: depth + 1], dropna=False).ngroup().to_numpy()
        values, vectors = np.linalg.eigh(covariance)
        for member in np.eye(group.max() + 1)[group].T:
            columns.append(member[:, None] * x)
            factors.append(vectors * np.sqrt(values.clip(0)))
    full = np.hstack([x, np.hstack(columns) @ block_diag(*factors)])
    penalty = np.diag(np.arange(full.shape[1]) >= 3).astype(float)
    deaths, exposure = table["deaths"].to_numpy(), table["exposure"].to_numpy()
    weights = deaths + 0.5
    theta = np.linalg.solve(
        (full.T * weights) @ full + penalty, full.T @ (weights * np.log(weights / exposure))
    )
    for _ in range(30):
        expected = exposure * np.exp(full @ theta)
        hessian = (full.T * expected) @ full + penalty
        theta = theta + np.linalg.solve(hessian, full.T @ (deaths - expected) - penalty @ theta)
    cost = (theta @ penalty @ theta + np.linalg.slogdet(hessian[3:, 3:])[1]) / 2
    inverse = np.linalg.inv(hessian)
    likelihood = stats.poisson.logpmf(deaths, expected).sum() - cost
    return likelihood, expected, inverse[:3, :3], np.einsum("ij,jk,ik->i", full, inverse, full)


@pytest.mark.parametrize("shape", [(7,), (4, 3), (3, 2, 3), (2, 2, 2, 2)])
def test_ragged_strata_agree_with_dense_algebra(shape):
    table, _ = simulate(shape, [OUTER, INNER, INNER, INNER][: len(shape)], 3e3, seed=len(shape))
    levels = list(table.columns[: len(shape)])
    table = table.iloc[8:].sample(frac=0.9, random_state=0)
    table.loc[table.index >= table.index.max() // 8 * 8, "deaths"] = 0
    fit = ic.fit_multilevel(table, levels)
    covariances = [fit.covariances.loc[level].to_numpy() for level in levels]
    likelihood, expected, fixed, variances = dense_laplace(table, levels, covariances)
    assert fit.log_likelihood == pytest.approx(likelihood, abs=1e-5)
    assert_allclose(fit.expected[table.index], expected, rtol=1e-4)
    assert_allclose(fit.summary()["standard_error"], np.sqrt(np.diag(fixed)), rtol=1e-4)
    at_birth = table.assign(error=np.sqrt(variances)).query("age == 0").set_index(levels)["error"]
    assert_allclose(fit.standard_errors["b0"].loc[at_birth.index], at_birth, rtol=1e-4)


@pytest.mark.slow
def test_no_other_covariances_are_more_likely():
    table, _ = simulate((4, 3), [OUTER, INNER], 1e4, seed=5)
    fit = ic.fit_multilevel(table, ["l0", "l1"])

    def loss(entries):
        factors = np.zeros((2, 3, 3))
        factors[:, *np.tril_indices(3)] = entries.reshape(2, 6)
        return -dense_laplace(table, ["l0", "l1"], factors @ factors.mT)[0]

    start = np.concatenate([factor[np.tril_indices(3)] for factor in (OUTER, INNER)])
    best = minimize(loss, start, tol=1e-2)
    assert -best.fun - 1e-6 <= fit.log_likelihood < -best.fun + 0.01


def test_known_parameters_are_recovered():
    table, truth = simulate((300, 8), [OUTER, INNER], 1e6, seed=1)
    fit = ic.fit_multilevel(table, ["l0", "l1"])
    assert (abs(fit.params - FIXED) < 3 * fit.summary()["standard_error"]).all()
    for level, factor, groups in [("l0", OUTER, 300), ("l1", INNER, 2100)]:
        true = factor @ factor.T
        sampling_error = np.sqrt((true**2 + np.outer(np.diag(true), np.diag(true))) / groups)
        assert (abs(fit.covariances.loc[level] - true) < 4 * sampling_error).all(axis=None)
    covered = (abs(fit.coefficients - truth) < 1.96 * fit.standard_errors).mean()
    assert covered.between(0.93, 0.97).all()
    assert not any(word in note for note in fit.notes for word in ("singular", "ridge", "worse"))


def test_identical_strata_give_no_variance_and_the_pooled_glm():
    table = simulate((1, 1), [0 * OUTER] * 2, 1e5, seed=0)[0]
    copies = pd.concat([table.assign(l0=i // 3, l1=i) for i in range(9)])
    fit = ic.fit_multilevel(copies, ["l0", "l1"])
    pooled = ic.fit_hazard(table, "log-quadratic", at="start")
    assert_allclose(fit.coefficients, [pooled.params] * 9, rtol=1e-6)
    assert abs(fit.covariances).max(axis=None) < 1e-8
    assert "singular for l0, l1" in fit.notes[0]


@pytest.mark.parametrize("at", ["start", "interval"])
@pytest.mark.parametrize("seed", range(20))
def test_sparse_and_huge_tables_converge_and_keep_their_deaths(seed, at):
    random = np.random.default_rng(seed)
    shape = random.integers(1, 6, size=3) + [1, 0, 0]
    table, _ = simulate(shape, [2 * OUTER, 0 * INNER, INNER], 10 ** random.uniform(2.8, 9), seed)
    fit = ic.fit_multilevel(table, ["l0", "l1", "l2"], at)
    assert not any("ridge" in note for note in fit.notes)
    assert fit.expected.sum() == pytest.approx(table["deaths"].sum())
    assert np.isfinite(fit.standard_errors).all(axis=None)


def test_a_stratum_without_deaths_is_shrunk_towards_its_siblings():
    table, _ = simulate((5, 6), [OUTER, INNER], 1e5, seed=2)
    small = table[:8].assign(l1=98, deaths=0, exposure=100)
    empty = table[:8].assign(l1=99, deaths=0, exposure=0)
    b0 = ic.fit_multilevel(pd.concat([table, small, empty]), ["l0", "l1"]).coefficients.loc[0, "b0"]
    assert b0[:6].min() < b0[99] < b0[:6].max()
    assert b0[99] - 1 < b0[98] < b0[99]


def test_labels_and_row_order_do_not_matter():
    table, _ = simulate((4, 4), [OUTER, INNER], 1e4, seed=3)
    fit = ic.fit_multilevel(table, ["l0", "l1"])
    named = table.assign(
        l0=pd.Categorical(table["l0"], [9, 0, 1, 2, 3]),
        l1=table["l1"].map({0: "a", 1: "b", 2: "c"}),
    )
    other = ic.fit_multilevel(named.sample(frac=1, random_state=0), ["l0", "l1"])
    assert_allclose(other.coefficients, fit.coefficients)
    assert other.coefficients.index.names == ["l0", "l1"]


def test_other_columns_are_pooled():
    table, _ = simulate((6, 3), [OUTER, INNER], 1e4, seed=3)
    pooled = table.groupby(["l0", "age", "width"], as_index=False)[["deaths", "exposure"]].sum()
    first, second = (ic.fit_multilevel(rows, "l0").coefficients for rows in (table, pooled))
    assert_allclose(first, second, rtol=1e-5)


def test_survival_integrates_the_hazard_for_either_curvature():
    table, _ = simulate((12,), [np.diag([0.5, 0.1, 0.2])], 1e6, seed=4)
    fit = pickle.loads(pickle.dumps(ic.fit_multilevel(table, ["l0"])))
    assert set(np.sign(fit.coefficients["b2"])) == {-1, 1}
    areas = [
        quad(lambda x, b=b: np.exp(design([x]) @ b)[0], 0, 28)[0] for b in fit.coefficients.values
    ]
    with pytest.warns(errors.IntervalStartWarning):
        survival = fit.survival([0, 28])
    assert_allclose(survival[28], np.exp(-np.array(areas)), rtol=1e-9)
    assert_allclose(fit.hazard(7)[7], np.exp(fit.coefficients @ design([7])[0]))


@pytest.mark.parametrize(
    ("change", "levels", "error", "message"),
    [
        (lambda t: t, ["l0", "sex"], errors.TableError, "no column 'sex'"),
        (lambda t: t, [], ValueError, "one or more different"),
        (lambda t: t, ["l0", "l0"], ValueError, "one or more different"),
        (lambda t: t, ["age"], ValueError, "stratum columns"),
        (lambda t: t.assign(deaths=-1), ["l0"], errors.TableError, "negative"),
        (lambda t: t.assign(deaths=0), ["l0"], errors.NotEstimableError, "no deaths"),
        (lambda t: t.assign(deaths=t.age < 2), ["l0"], errors.NotEstimableError, "fewer than 3"),
        (lambda t: t[t.age < 2], ["l0"], errors.NotIdentifiedError, "3 age groups"),
        (lambda t: t[t.l0 == 0], ["l0"], errors.NotIdentifiedError, "at least 2"),
    ],
)
def test_bad_input(change, levels, error, message):
    with pytest.raises(error, match=message):
        ic.fit_multilevel(change(simulate((3,), [OUTER], 1e5, seed=0)[0]), levels)


def test_at_must_be_known():
    with pytest.raises(ValueError, match="at must be"):
        ic.fit_multilevel(simulate((3,), [OUTER], 1e5, seed=0)[0], ["l0"], at="middle")


def averaged(coefficients, age, width):
    """Each row's mean hazard and its derivatives by the coefficients, by 200 nodes in age."""
    nodes, weights = NODES
    x = np.log1p(age[:, None] + width[:, None] * (nodes + 1) / 2)[..., None] ** np.arange(3)
    hazard = np.exp(np.einsum("rni,ri->rn", x, coefficients)) * weights / 2
    return hazard.sum(axis=1), np.einsum("rn,rni->ri", hazard, x)


def simulate_intervals(shape, births, seed, edges=(0, 1, 3, 7, 14, 28, 91)):
    table, truth = simulate(shape, [OUTER, INNER][: len(shape)], births, seed, edges[:-1])
    width = np.tile(np.diff(edges), len(truth))
    rates, _ = averaged(truth.repeat(len(edges) - 1, axis=0), table["age"].to_numpy(), width)
    deaths = np.random.default_rng(seed).poisson(births * width * rates)
    return table.assign(width=width, exposure=births * width, deaths=deaths), truth


def dense_interval_laplace(table, factors):
    """Fisher scoring with full matrices, for levels l0 and l1: log-likelihood, fitted deaths."""
    blocks = [np.tile(np.eye(3), (len(table), 1, 1))]
    for names, factor in zip([["l0"], ["l0", "l1"]], factors, strict=True):
        group = table.groupby(names).ngroup().to_numpy()
        blocks += [member[:, None, None] * factor for member in np.eye(group.max() + 1)[group].T]
    full = np.concatenate(blocks, axis=2)
    penalty = np.diag(np.arange(full.shape[2]) >= 3).astype(float)
    age, width, deaths, exposure = table[["age", "width", "deaths", "exposure"]].to_numpy().T
    theta = np.append(FIXED + [1, 0, 0], np.zeros(len(penalty) - 3))
    for _ in range(200):
        rates, slopes = averaged(full @ theta, age, width)
        x, expected = np.einsum("ri,rij->rj", slopes / rates[:, None], full), exposure * rates
        information = (x.T * expected) @ x + penalty
        step = np.linalg.solve(information, x.T @ (deaths - expected) - penalty @ theta)
        theta = theta + step / max(1, abs(x @ step).max())
        if abs(step).max() < 1e-10:
            break
    cost = (theta @ penalty @ theta + np.linalg.slogdet(information[3:, 3:])[1]) / 2
    return stats.poisson.logpmf(deaths, expected).sum() - cost, expected


@pytest.mark.parametrize("births", [300, 1e4])
def test_by_interval_the_fit_is_the_peak_of_the_dense_likelihood(births):
    table = simulate_intervals((4, 3), births, seed=5)[0].sample(frac=0.9, random_state=0)
    fit = ic.fit_multilevel(table, ["l0", "l1"], at="interval")
    values, vectors = np.linalg.eigh(fit.covariances.to_numpy().reshape(2, 3, 3))
    factors = vectors * np.sqrt(values.clip(0))[:, None]
    likelihood, expected = dense_interval_laplace(table, factors)
    assert fit.log_likelihood == pytest.approx(likelihood, abs=1e-5)
    assert_allclose(fit.expected[table.index], expected, rtol=1e-4)
    # Steps this short would find the slope that an inexact gradient leaves.
    for step in 1e-4 * np.eye(18).reshape(18, 2, 3, 3):
        up, down = (dense_interval_laplace(table, factors + s)[0] for s in (step, -step))
        assert abs(up - down) / 2e-4 < 0.01


def test_by_interval_true_hazards_are_recovered():
    table, truth = simulate_intervals((100, 6), 1e6, seed=1)
    fit = ic.fit_multilevel(table, ["l0", "l1"], at="interval")
    covered = (abs(fit.coefficients - truth) < 1.96 * fit.standard_errors).mean()
    assert covered.between(0.92, 0.98).all()
    assert not any(word in note for note in fit.notes for word in ("worse", "integral"))
    assert any("far worse" in note for note in ic.fit_multilevel(table, ["l0", "l1"]).notes)


@pytest.mark.parametrize("per_day", [1, 24, 100])
def test_by_interval_the_integrals_give_the_deaths_in_any_unit(per_day):
    table, _ = simulate_intervals((4, 3), 1e5, seed=2)
    table[["age", "width", "exposure"]] *= per_day
    fit = ic.fit_multilevel(table, ["l0", "l1"], at="interval")
    deaths = 1e5 * np.diff(fit.cumulative_hazard(per_day * np.array([0, 1, 3, 7, 14, 28, 91])))
    assert_allclose(deaths.ravel(), fit.expected, rtol=1e-7)
    assert deaths.sum() == pytest.approx(table["deaths"].sum())
    ic.vaupel_zhang(fit.laws, np.ones(12), [0])


@pytest.mark.parametrize(
    "integrate",
    [
        lambda fit: fit.survival(28),
        lambda fit: fit.cumulative_hazard(28),
        lambda fit: fit.laws[0].survival(28),
        lambda fit: fit.laws[0].density(28),
        lambda fit: pickle.loads(pickle.dumps(fit.laws))[0].cumulative_hazard(28),
        lambda fit: ic.mixture_hazard(fit.laws, [1, 1, 1], 28),
        lambda fit: ic.vaupel_zhang(fit.laws, [1, 1, 1], [28]),
    ],
)
def test_every_integral_of_a_fit_at_starts_warns_its_caller(integrate):
    fit = ic.fit_multilevel(simulate((3,), [OUTER], 1e5, seed=0)[0], ["l0"])
    assert fit.laws[0].hazard(1) == fit.hazard(1).iloc[0, 0]
    assert "its integral can be far" in fit.notes[-1]
    with pytest.warns(errors.IntervalStartWarning) as caught:
        integrate(fit)
    assert {warning.filename for warning in caught} == {__file__}


def test_a_search_that_has_not_settled_is_a_result_with_a_note(monkeypatch):
    table, _ = simulate((4, 3), [OUTER, INNER], 1e4, seed=5)
    best = ic.fit_multilevel(table, ["l0", "l1"])
    monkeypatch.setattr(marginal_likelihood, "_SEARCH_STEPS", 2)
    fit = ic.fit_multilevel(table, ["l0", "l1"])
    assert fit.log_likelihood < best.log_likelihood
    assert "had settled" in repr(fit) and "had settled" not in repr(best)
    assert fit.expected.sum() == pytest.approx(table["deaths"].sum())


def test_the_notes_count_the_hazards_that_turn_upwards():
    fit = ic.fit_multilevel(simulate((12,), [np.diag([0.5, 0.1, 0.2])], 1e6, seed=4)[0], ["l0"])
    rising = (np.diff(fit.hazard([27, 27.001])) > 0).sum()
    assert f"In {rising} of 12 strata" in repr(fit)


@pytest.mark.parametrize("name", ["level", "term", "age_group", "b0", "law", "index", "to_clinic"])
def test_a_level_may_have_any_name_and_ages_may_be_timedeltas(name):
    table, _ = simulate((3, 2), [OUTER, INNER], 1e5, seed=0)
    plain = ic.fit_multilevel(table, ["l0", "l1"])
    fit = ic.fit_multilevel(table.rename(columns={"l0": name}), [name, "l1"])
    assert_allclose(fit.covariances.loc[name], plain.covariances.loc["l0"])
    assert f"sd_{name}" in repr(fit)
    assert_allclose(fit.hazard(pd.to_timedelta([12, 168], "h"))[[0.5, 7]], plain.hazard([0.5, 7]))


def test_the_us_strata_agree_with_lme4(load_original):
    levels = ["gestation", "birthweight", "apgar"]
    table = load_original("us-neonatal-strata")
    fit = ic.fit_multilevel(table, levels)
    peer = pd.read_csv(Path(__file__).with_name("lme4_coefficients.csv"), dtype={"apgar": str})
    peer = peer.replace("(Missing)", "Missing")
    rows = table.astype(dict.fromkeys(levels, str)).merge(peer, how="left", on=levels)
    theirs = (rows[TERMS].to_numpy() * design(rows["age"])).sum(axis=1)
    ours = np.log(fit.expected[table.index] / table["exposure"]).to_numpy()
    assert np.average(abs(ours - theirs), weights=table["deaths"]) < 0.005
    assert fit.log_likelihood >= -9531.25
