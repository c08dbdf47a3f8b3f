import copy
import pickle

import mpmath
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad

import infantcore as ic
from infantcore._core.formulas import hazards
from infantcore._core.laws.catalogue import LAWS

# Each law's parameters, and its hazard written out again.
CASES = {
    "gompertz": ({"a": 0.02, "b": 0.01}, lambda x, a, b: a * np.exp(-b * x)),
    "unity-shifted-power": ({"a": 0.1, "p": 0.8}, lambda x, a, p: a / (x + 1) ** p),
    "pareto": ({"a": 0.2, "c": 0.3}, lambda x, a, c: a / (x + c)),
    "shifted-power": ({"a": 0.1, "c": 0.01, "p": 1.2}, lambda x, a, c, p: a / (x + c) ** p),
    "power-exponential": (
        {"a": 0.05, "b": 0.004, "c": 0.001, "p": 0.6},
        lambda x, a, b, c, p: a / (x + c) ** p * np.exp(-b * x),
    ),
    "hougaard-gompertz": (
        {"a": 0.05, "b": 0.004, "c": 0.001, "p": 0.6},
        lambda x, a, b, c, p: a / ((1 - np.exp(-b * x)) / b + c) ** p * np.exp(-b * x),
    ),
    "power-plus-exponential": (
        {"a1": 0.04, "p": 1.1, "c": 0.02, "a2": 0.002, "b": 0.01},
        lambda x, a1, p, c, a2, b: a1 / (x + c) ** p + a2 * np.exp(-b * x),
    ),
    "log-quadratic": (
        {"b0": -2.0, "b1": -1.5, "b2": 0.1},
        lambda x, b0, b1, b2: np.exp(b0 + b1 * np.log(x + 1) + b2 * np.log(x + 1) ** 2),
    ),
}
AGES = np.array([1e-4, 1 / 24, 1, 7, 28, 365])
STEPS = ic.Law("piecewise-constant", breaks=[0, 7, 28, 365], rates=[0.03, 0, 0.001])
EVERY_LAW = [*(ic.Law(name, **params) for name, (params, _) in CASES.items()), STEPS]


def test_every_law_has_a_case():
    assert set(CASES) == set(LAWS)


@pytest.mark.parametrize("name", CASES)
def test_curves_follow_from_the_formula(name):
    params, formula = CASES[name]
    law = ic.Law(name, **params)
    pieces = zip([0, *AGES[:-1]], AGES, strict=True)
    area = np.cumsum([quad(lambda x: formula(x, **params), *ends)[0] for ends in pieces])
    assert list(law.params.index) == list(params)
    assert_allclose(law.hazard(AGES), formula(AGES, **params), rtol=1e-9)
    assert_allclose(law.cumulative_hazard(AGES), area, rtol=1e-8)
    assert_allclose(law.survival(AGES), np.exp(-area), rtol=1e-8)
    assert_allclose(law.density(AGES), formula(AGES, **params) * np.exp(-area), rtol=1e-8)
    assert law.survival(0) == 1


@pytest.mark.parametrize("b", [0, 1e-12, 0.004, 2.0])
@pytest.mark.parametrize("c", [1e-200, 1e-10, 0.01, 50])
@pytest.mark.parametrize("p", [-1.5, 0, 0.6, 1 - 1e-12, 1, 1.15, 2])
def test_power_exponential_is_the_incomplete_gamma_function(b, c, p):
    def exact(x):
        rate, shift, shape = mpmath.mpf(b), mpmath.mpf(c), 1 - mpmath.mpf(p)
        if b:
            lost = mpmath.gammainc(shape, rate * shift) - mpmath.gammainc(shape, rate * (x + shift))
            return mpmath.exp(rate * shift) * lost / rate**shape
        return ((x + shift) ** shape - shift**shape) / shape if shape else mpmath.log1p(x / shift)

    with mpmath.workdps(80):
        expected = [float(exact(x)) for x in (1e-6, 365)]
    law = ic.Law("power-exponential", a=1, b=b, c=c, p=p)
    assert_allclose(law.cumulative_hazard([1e-6, 365]), expected, rtol=1e-10)
    if b == 0:
        for twin in (
            ic.Law("shifted-power", a=1, c=c, p=p),
            ic.Law("hougaard-gompertz", a=1, b=0, c=c, p=p),
        ):
            assert_allclose(twin.cumulative_hazard([1e-6, 365]), expected, rtol=1e-10)


@pytest.mark.parametrize("p", [0, 0.5, 0.999])
def test_without_an_offset_the_power_law_is_weibull(p):
    weibull = AGES ** (1 - p) / (1 - p)
    assert_allclose(ic.Law("shifted-power", a=1, c=0, p=p).cumulative_hazard(AGES), weibull)
    law = ic.Law("power-exponential", a=1, b=0, c=0, p=p)
    assert_allclose(law.cumulative_hazard(AGES), weibull, rtol=1e-8)
    assert law.hazard(0) == (np.inf if p else 1)


def test_a_rising_hazard_integrates_too():
    law = ic.Law("power-exponential", a=1e-4, b=-0.03, c=1, p=0)
    assert_allclose(law.cumulative_hazard(AGES), 1e-4 * np.expm1(0.03 * AGES) / 0.03, rtol=1e-11)
    assert (law.survival(np.inf), law.density(1e6)) == (0, 0)


@pytest.mark.parametrize(
    ("law", "total"),
    [
        (ic.Law("gompertz", a=0.02, b=0.01), 2),
        (ic.Law("gompertz", a=0, b=0.01), 0),
        (ic.Law("gompertz", a=0, b=0), 0),
        (ic.Law("pareto", a=1, c=1), np.inf),
        (ic.Law("power-exponential", a=1, b=1, c=0, p=0.5), np.sqrt(np.pi)),
        (ic.Law("power-exponential", a=1, b=0, c=1, p=1), np.inf),
        (ic.Law("log-quadratic", b0=0, b1=-1.25, b2=0), 4),
        (ic.Law("log-quadratic", b0=0, b1=-1, b2=-1), np.sqrt(np.pi) / 2),
    ],
)
def test_the_hazard_of_a_whole_life(law, total):
    assert law.cumulative_hazard(np.inf) == pytest.approx(total)


def test_steps_are_closed_on_the_left():
    assert_allclose(STEPS.hazard([0, 6.9, 7, 28, 400]), [0.03, 0.03, 0, 0.001, 0.001])
    assert_allclose(STEPS.cumulative_hazard([1, 7, 28, 38]), [0.03, 0.21, 0.21, 0.22])


@pytest.mark.parametrize("law", EVERY_LAW, ids=lambda law: law.name)
def test_lifetimes_follow_the_law(law):
    ages = law.lifetimes(4000, seed=1, horizon=365)
    died, risk = ages[np.isfinite(ages)], 1 - law.survival(365)
    assert stats.binomtest(len(died), len(ages), risk).pvalue > 1e-3
    assert stats.kstest(died, lambda x: (1 - law.survival(x)) / risk).pvalue > 1e-3
    unlimited = law.lifetimes(4000, seed=1)
    assert_allclose(np.where(unlimited < 365, unlimited, np.inf), ages, rtol=1e-9)


def test_lifetimes_when_nobody_dies():
    assert np.isinf(ic.Law("gompertz", a=0, b=0).lifetimes(3, seed=0)).all()


def test_ages_come_back_in_their_own_form():
    law = EVERY_LAW[4]
    assert isinstance(law.survival(3), float)
    assert law.cumulative_hazard(np.ones((2, 3))).shape == (2, 3)
    assert list(law.density(pd.Series([1, 2], index=["x", "y"])).index) == ["x", "y"]


@pytest.mark.parametrize("law", EVERY_LAW, ids=lambda law: law.name)
def test_a_law_is_immutable_and_can_be_stored(law):
    before = law.hazard(3)
    exposed = law.params
    exposed.iloc[0] = 9
    with pytest.raises(AttributeError):
        law.name = "other"
    for twin in (law, copy.deepcopy(law), pickle.loads(pickle.dumps(law))):
        assert twin.hazard(3) == before
        assert twin.params.iloc[0] != 9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ic.Law("Gompertz", a=1, b=1), "Did you mean 'gompertz'"),
        (lambda: ic.Law("gompertz", a=1), "takes a, b; it was given a"),
        (lambda: ic.Law("gompertz", a=-1, b=1), "a must be zero or more"),
        (lambda: ic.Law("gompertz", a=1, b=np.nan), "b must be one finite number"),
        (lambda: ic.Law("gompertz", a="1", b=1), "a must be one finite number"),
        (lambda: ic.Law("pareto", a=1, c=0), "nobody survives"),
        (lambda: ic.Law("piecewise-constant", breaks=[0, 1], rates=[1, 2]), "one more break"),
        (lambda: ic.Law("piecewise-constant", breaks=[1, 0], rates=[1]), "increase"),
        (lambda: STEPS.hazard([1, -1]), "zero or more, not -1"),
        (lambda: STEPS.lifetimes(0.5), "whole number"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("name", LAWS)
def test_a_law_shows_the_equation_that_its_function_stands_under(name):
    function = getattr(hazards, name.replace("-", "_"))
    assert LAWS[name].hazard is function
    assert f"h(x) = {LAWS[name].latex}\n" in function.__doc__


def test_a_formula_takes_plain_numbers_and_cannot_overflow():
    x = np.array([0.0, 10.0])
    plain = 2 * (x + 3) ** -0.5 * np.exp(-0.1 * x)
    np.testing.assert_allclose(hazards.power_exponential(x, 2, 0.1, 3, 0.5).value, plain)
    np.testing.assert_allclose(hazards.shifted_power(x[:1], 1e-300, 1e-4, 100).value, 1e100)
