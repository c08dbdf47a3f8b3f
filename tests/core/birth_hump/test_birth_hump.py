import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import minimize

import infantcore as ic
from infantcore import errors

TRUTH = {"a1": 4.7e-4, "b": 0.07, "a2": 2.4e-4, "c": 14.2, "sigma": 2.4}
WEEKS = np.arange(54.0)


def components(x, a1, b, a2=0, c=0, sigma=1, skew=0, b_late=0, knot=np.inf):
    baseline = a1 * np.exp(-b * x if x < knot else -b * knot - b_late * (x - knot))
    spread = sigma * (1 - skew if x < c else 1 + skew)
    return baseline, a2 * np.exp(-((x - c) ** 2) / (2 * spread**2))


def gained(params, edges=WEEKS):
    pairs = zip(edges[:-1], edges[1:], strict=True)
    return np.array([quad(lambda x: sum(components(x, **params)), *ends)[0] for ends in pairs])


def cohort(params, size=4e6, edges=WEEKS, lost=0.0, seed=None):
    """Follow a cohort, of whose survivors the share ``lost`` is censored after each interval."""
    random, rows, alive = np.random.default_rng(seed), [], size
    for age, end, hazard in zip(edges[:-1], edges[1:], gained(params, edges), strict=True):
        risk = -np.expm1(-hazard)
        deaths = alive * risk if seed is None else random.binomial(int(alive), risk)
        censored = (alive - deaths) * (1 if end == edges[-1] else lost)
        rows.append((age, end - age, deaths, censored))
        alive -= deaths + censored
    return pd.DataFrame(rows, columns=["age", "width", "deaths", "censored"])


@pytest.fixture(scope="module")
def fit():
    return ic.fit_birth_hump(cohort(TRUTH, seed=1))


@pytest.mark.parametrize("seed", range(12))
def test_exact_counts_give_back_their_hazard(seed):
    random = np.random.default_rng(seed)
    level = 10 ** random.uniform(-4, -1.3)
    truth = {
        "a1": level,
        "b": random.uniform(0.02, 0.15),
        "a2": level * random.uniform(0.1, 2),
        "c": random.uniform(10, 20),
        "sigma": random.uniform(1.2, 4),
    }
    table = cohort(truth, edges=WEEKS[seed % 3 :: 1 + seed % 2], lost=0.01 * (seed % 4))
    fit = ic.fit_birth_hump(table.sample(frac=1, random_state=0))
    assert list(fit.params.index) == list(truth)
    assert_allclose(fit.params, list(truth.values()), rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "extra"),
    [({"hump": "skewed"}, {"skew": -0.3}), ({"baseline": "bent"}, {"b_late": 0.03, "knot": 25.5})],
)
def test_other_shapes_give_back_their_hazard(options, extra):
    truth = {**TRUTH, **extra}
    fit = ic.fit_birth_hump(cohort(truth), **options)
    assert fit.params.to_dict() == pytest.approx(truth, rel=1e-5)
    assert_allclose(fit.hazard(WEEKS), [sum(components(x, **truth)) for x in WEEKS], rtol=1e-5)
    assert fit.aic < ic.fit_birth_hump(cohort(truth)).aic


def test_the_printed_likelihood_has_no_higher_point():
    table = cohort({**TRUTH, "a1": 0.05, "a2": 0.04}, size=5000, lost=0.02, seed=2)
    fit = ic.fit_birth_hump(table)

    def loss(change):
        alive = np.exp(-np.cumsum([0, *gained(fit.params * np.exp(change))]))
        return -(table["deaths"] @ np.log(-np.diff(alive)) + table["censored"] @ np.log(alive[1:]))

    assert fit.log_likelihood == pytest.approx(-loss(0), abs=1e-7)
    assert minimize(loss, np.full(5, 0.01), tol=1e-2).fun > loss(0) - 1e-7


def test_curves_are_the_competing_risks_integrals():
    truth = {**TRUTH, "a1": 0.03, "a2": 0.05}
    fit = ic.fit_birth_hump(cohort(truth))
    for age, row in fit.curves([52, 0.5, 14.1]).iterrows():
        baseline, hump = components(age, **truth)
        total = 1 - np.exp(-gained(truth, [0, age])[0])
        part = quad(lambda x: np.exp(-gained(truth, [0, x])[0]) * components(x, **truth)[1], 0, age)
        expected = [baseline + hump, baseline, hump, total, part[0], part[0] / total]
        assert_allclose(row, expected, rtol=1e-5)
        assert fit.survival(age) == pytest.approx(1 - total)


@pytest.mark.slow
def test_intervals_cover_the_truth():
    truth = ic.fit_birth_hump(cohort(TRUTH)).curves(15).iloc[0]
    covered = []
    for seed in range(60):
        fit = ic.fit_birth_hump(cohort(TRUTH, size=1e6, seed=seed))
        limits = fit.curve_intervals(15, level=0.8, n=100, seed=100 + seed).droplevel("age")
        covered.append(truth.between(limits["lower"], limits["upper"]))
    # The central 99.8% of a binomial count of 60 at 0.8.
    assert pd.DataFrame(covered).sum().between(38, 56).all()


def test_bootstrap_and_standard_errors_agree(fit):
    draws = fit.bootstrap(1200, seed=0)
    assert_allclose(draws.std(), fit.summary()["standard_error"], rtol=0.08)
    assert_allclose(fit.intervals(0.9, n=1200, seed=0)["upper"], draws.quantile(0.95))
    assert pickle.loads(pickle.dumps(fit)).bootstrap(1200, seed=0).equals(draws)


@pytest.mark.slow
def test_the_hump_test_is_cautious_and_finds_a_real_hump(fit):
    flat = [ic.fit_birth_hump(cohort({"a1": 5e-4, "b": 0.07}, 5e5, seed=s)) for s in range(60)]
    assert sum(one.hump_test().p_value < 0.1 for one in flat) <= 6
    assert any("weak or absent" in note for note in flat[0].notes)
    assert fit.hump_test().p_value < 1e-50
    assert not fit.notes


@pytest.mark.parametrize(
    ("change", "part"),
    [({"a1": 6e-4}, "level"), ({"b": 0.05}, "ontogenescence"), ({"sigma": 3}, "transition")],
)
def test_a_difference_goes_to_the_part_that_changed(change, part):
    before, after = (ic.fit_birth_hump(cohort(params)) for params in (TRUTH, {**TRUTH, **change}))
    parts = ic.decompose_hump_difference(before, after, n=200, seed=0)
    risks = 1 - np.exp(-np.ravel([gained(p, [0, 52]) for p in (TRUTH, {**TRUTH, **change})]))
    expected = dict.fromkeys(["level", "ontogenescence", "transition"], 0)
    expected |= dict.fromkeys([part, "difference"], risks[1] - risks[0])
    expected["relative"] = risks[1] / risks[0] - 1
    assert parts["estimate"].to_dict() == pytest.approx(expected, rel=1e-4, abs=1e-9)
    assert ((parts["lower"] > 0) == (pd.Series(expected) > 0)).all()


def test_the_parts_are_horiuchis(fit):
    other = ic.fit_birth_hump(cohort({"a1": 9e-4, "b": 0.06, "a2": 2e-4, "c": 13, "sigma": 2}))
    each = ic.horiuchi(lambda p: 1 - np.exp(-gained(p, [0, 53])[0]), fit.params, other.params)
    parts = ic.decompose_hump_difference(fit, other, 53, n=2, seed=0)["estimate"]
    assert_allclose(parts[:4], [each["a1"], each["b"], each[2:].sum(), each.sum()], rtol=1e-4)


def test_causes_with_and_without_a_hump():
    falling = {"a1": 1e-4, "b": 0.08}
    rising = {"a1": 1e-7, "b": -0.28, "b_late": 0.07, "knot": 21}
    truths = {
        "hump": {**falling, "a2": 8e-5, "c": 14.5, "sigma": 2},
        "falling": falling,
        "rising": rising,
        "late": {**falling, "a2": 3e-5, "c": 21, "sigma": 2.5},
        "rare": {"a1": 1e-9, "b": 0.1},
    }
    hazards = pd.DataFrame({name: gained(params) for name, params in truths.items()})
    total = hazards.sum(axis=1)
    at_risk = 4e6 * np.exp(total - total.cumsum())
    means = hazards.mul(at_risk * -np.expm1(-total) / total, axis=0)
    deaths = pd.DataFrame(np.random.default_rng(0).poisson(means), columns=list(truths))
    table = deaths.assign(age=WEEKS[:-1], width=1, at_risk=at_risk)
    table = table.melt(["age", "width", "at_risk"], var_name="cause", value_name="deaths")
    causes = ic.fit_cause_humps(table)
    summary = causes.summary()
    assert summary["verdict"].str.partition(":")[0].to_dict() == {
        "hump": "hump",
        **dict.fromkeys(["falling", "rising", "late"], "no hump"),
        "rare": "Not estimable",
    }
    true_size = at_risk[14] * 8e-5 * 2 * np.sqrt(2 * np.pi)
    assert summary.loc["hump", "hump_deaths"] == pytest.approx(true_size, rel=0.1)
    assert summary["hump_deaths"].isna().sum() == 1
    assert (causes.humps([14, 15]).dropna() > 0).sum(axis=1).to_dict() == {
        "hump": 2,
        **dict.fromkeys(["falling", "rising", "late"], 0),
    }
    assert causes.params["a2"].count() == 1
    assert causes.all_causes.table["deaths"].sum() == table["deaths"].sum()
    assert "1 of 5 causes" in causes._repr_html_()
    with pytest.raises(errors.TableError, match="'sex' tells several apart"):
        ic.fit_cause_humps(pd.concat(table.assign(sex=sex) for sex in "fm"))
    with pytest.raises(errors.TableError, match="everyone alive"):
        ic.fit_cause_humps(table.assign(at_risk=table["at_risk"] + 999 * (table.index > 99)))


def test_a_causes_hump_can_be_skewed():
    truth = {**TRUTH, "skew": -0.5}
    table = cohort(truth).assign(cause="only")
    table["at_risk"] = (table["deaths"] + table["censored"])[::-1].cumsum()
    causes = ic.fit_cause_humps(table, baseline="gompertz", hump="skewed")
    assert causes["only"].params.to_dict() == pytest.approx(truth, rel=1e-4)
    with pytest.raises(ValueError, match='hump must be "gaussian" or "skewed"'):
        ic.fit_cause_humps(table, hump=None)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda t: t.drop(columns="censored"), errors.TableError, "no column 'censored'"),
        (lambda t: t.assign(censored=0), errors.TableError, "Nobody is censored"),
        (lambda t: t.assign(deaths=-1), errors.TableError, "negative"),
        (lambda t: t.assign(at_risk=1), errors.TableError, "exceeds 'at_risk'"),
        (lambda t: t.drop(index=9), errors.TableError, "Row 10: a gap"),
        (lambda t: t.assign(age=t.age + 24), errors.TableError, "subtract 24"),
        (lambda t: t.assign(age=7 * t.age, width=7), errors.TableError, "must be weeks"),
        (lambda t: t.assign(deaths=0), errors.NotEstimableError, "no deaths"),
        (lambda t: t.assign(deaths=t.age == 9), errors.NotEstimableError, "1 age groups"),
        (lambda t: cohort(TRUTH, edges=WEEKS[::13]), errors.NotIdentifiedError, "at least 5"),
    ],
)
def test_bad_tables(change, error, message):
    with pytest.raises(error, match=message):
        ic.fit_birth_hump(change(cohort(TRUTH)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hump": "normal"}, "one of"),
        ({"bounds": {"a1": (0, 1)}}, "Only c"),
        ({"bounds": {"sigma": (0, 1)}}, "Give sigma"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        ic.fit_birth_hump(cohort(TRUTH), **options)


def test_strata_are_fitted_apart(fit):
    other = cohort({**TRUTH, "c": 15})
    fits = ic.fit_birth_hump(
        pd.concat([cohort(TRUTH, seed=1).assign(sex="f"), other.assign(sex="m")])
    )
    assert_allclose(fits.params, [fit.params, list({**TRUTH, "c": 15}.values())], rtol=1e-6)
    assert_allclose(fits.survival([52]).loc["f"], fit.survival(52))
    assert fits.summary()["deviance_explained"].between(0.99, 1).all()
    assert len(fits.intervals(n=20, seed=0)) == 10
    assert "2 strata" in repr(fits)
