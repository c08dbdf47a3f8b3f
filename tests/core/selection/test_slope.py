"""The Vaupel-Zhang equality, against closed forms and at the edges."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import roots_genlaguerre

import infantcore as ic


def constant(rate):
    return ic.Law("gompertz", a=rate, b=0)


def test_gamma_frailty_gives_the_pareto_hazard():
    # The quadrature's nodes make a finite mixture with the moments of a gamma of shape 2.
    frailties, weights = roots_genlaguerre(40, 1)
    x = np.array([0, 0.5, 1])
    parts = ic.vaupel_zhang(map(constant, frailties), weights, x)
    assert_allclose(parts["hazard"], 2 / (1 + x))
    assert_allclose(parts["slope"], -2 / (1 + x) ** 2)
    assert_allclose(parts["variance"], 2 / (1 + x) ** 2)
    assert_allclose(parts["survival"], (1 + x) ** -2)
    assert_allclose(parts[["mean_slope", "selection_share", "fixed_composition"]], [[0, 1, 2]] * 3)


@pytest.mark.parametrize("c", [1e-10, 1e-4, 1, 100])
def test_the_slope_of_a_spike_at_birth(c):
    law, x = ic.Law("power-exponential", a=0.01, b=0.005, c=c, p=0.7), np.array([0, 1e-9, 1, 365])
    parts = ic.vaupel_zhang([law], [1], x)
    for column in ("slope", "mean_slope"):
        assert_allclose(parts[column], -law.hazard(x) * (0.005 + 0.7 / (x + c)), rtol=1e-7)


@pytest.mark.parametrize("seed", range(10))
def test_the_equality_holds_for_random_mixtures(seed):
    rng = np.random.default_rng(seed)
    laws = []
    for a, c, p in zip(*10 ** rng.uniform([-5, -6, -1], [0, 1, 0], (3, 3)).T, strict=True):
        laws += [
            ic.Law("power-exponential", a=a, b=0.01, c=c, p=p),
            ic.Law("log-quadratic", b0=np.log(a), b1=-3 * p, b2=0.02),
        ]
    shares, x = rng.dirichlet(np.ones(6)), np.append(0, np.geomspace(1e-6, 365, 30))
    parts = ic.vaupel_zhang(laws, shares, x)
    assert_allclose(parts["slope"], parts["mean_slope"] - parts["variance"], rtol=1e-6)
    survival = shares @ [law.survival(x) for law in laws]
    assert_allclose(parts["survival"], survival)
    assert_allclose(parts["hazard"], shares @ [law.density(x) for law in laws] / survival)


def test_the_equality_fails_if_a_cumulative_hazard_is_wrong():
    wrong = SimpleNamespace(hazard=constant(1).hazard, cumulative_hazard=lambda x: 2 * x)
    parts = ic.vaupel_zhang([wrong, constant(0)], [1, 1], 0).iloc[0]
    assert_allclose(parts[["slope", "mean_slope", "variance"]], [-0.5, 0, 0.25])


def test_shares_stay_right_where_survival_underflows():
    parts = ic.vaupel_zhang([constant(5), constant(5.001)], [1, 1], 1000).iloc[0]
    frail = 1 / (1 + np.e)
    assert parts["survival"] == 0
    assert_allclose(parts["hazard"] - 5, 0.001 * frail)
    assert_allclose(parts["variance"], 1e-6 * frail * (1 - frail))
    assert_allclose(parts["slope"], -1e-6 * frail * (1 - frail), rtol=1e-5)


def test_groups_that_have_died_out_or_were_never_born_count_for_nothing():
    rising, unborn = ic.Law("gompertz", a=1, b=-1), ic.Law("shifted-power", a=1, c=0, p=0.5)
    laws = [ic.Law("gompertz", a=0.1, b=0.01), rising, unborn]
    parts = ic.vaupel_zhang(laws, [1, 1, 0], [0, 50, 1000]).iloc[1:]
    assert_allclose(parts["slope"], -0.01 * laws[0].hazard([50, 1000]))
    assert not parts["variance"].any()


def test_a_step_in_the_hazard_is_not_taken_for_a_slope():
    steps = ic.Law("piecewise-constant", breaks=[1, 2, 3], rates=[0.5, 0.1])
    parts = ic.vaupel_zhang([steps, constant(0.2)], [1, 1], [0, 1 - 1e-5, 1, 2 - 1e-5, 2])
    assert not parts["mean_slope"].any()
    assert_allclose(parts["slope"], -parts["variance"], rtol=1e-6)


def test_fits_are_matched_to_weights_by_label():
    table = ic.datasets.load("us-daily-monthly").query("month == '2005-01'").drop(columns="month")
    fits = ic.fit_hazard(table, "gompertz", ages=(30, 365))
    expected = ic.vaupel_zhang([fits["female"].law, fits["male"].law], [0.1, 0.9], [0, 7])
    for laws in (fits, pd.Series(dict(fits))):
        assert_allclose(
            ic.vaupel_zhang(laws, pd.Series({"male": 9, "female": 1}), [0, 7]), expected
        )


ONE = constant(1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((ONE, [1], 0), "for each group"),
        (([0.1], [1], 0), "for each group"),
        (([ONE], [1, 1], 0), "one weight for each"),
        (([ONE], [0], 0), "not all zero"),
        (([ONE, ONE], [2, -1], 0), "none negative"),
        (([ONE], [1], [-1]), "zero or more"),
        (([ONE], [1], [np.inf]), "finite ages"),
        (({"a": ONE}, pd.Series({"b": 1}), 0), "label 'a'"),
        (({"a": ONE}, pd.Series({"a": 1, "b": 1}), 0), "no law"),
        (([ic.Law("shifted-power", a=1, c=0, p=0.5)], [1], [1, 0]), "not finite at age 0"),
        (([ic.Law("gompertz", a=1, b=-1)], [1], [1, 1000]), "not finite at age 1000"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        ic.vaupel_zhang(*arguments)
