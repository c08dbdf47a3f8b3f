"""The simulators act on individuals, so the closed-form population laws are independent checks."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import infantcore as ic
from infantcore._core.hazard.draw_frailties import draw_frailties

N = 100_000
BREAKS = np.array([0, 0.01, 0.1, 1, 7, 30, 100, 200, 365])
PARAMS = {"a": 0.02, "b": 0.006, "c": 0.001, "p": 0.6}
POWER_EXPONENTIAL = ic.Law("power-exponential", **PARAMS)
HOUGAARD = ic.Law("hougaard-gompertz", **PARAMS)
SHOCKS = ic.Law("shifted-power", a=0.1, c=0.001, p=0.6)


def agreement(records, law):
    """The p-value of a chi-squared test of the ages at death, and the survivors, against a law."""
    deaths = np.histogram(records.exit[records.event], BREAKS)[0]
    shares = -np.diff(np.append(law.survival(BREAKS), 0))
    return stats.chisquare([*deaths, (~records.event).sum()], len(records) * shares).pvalue


@pytest.mark.parametrize(
    "rule",
    [
        {"lethality": lambda age: 0.2 * np.exp(-0.006 * age)},
        {"vitality": lambda age: np.log(5) + 0.006 * age},
    ],
)
def test_shocks_give_the_power_exponential(rule):
    records = ic.simulate_shocks(N, SHOCKS, seed=1, **rule)
    assert agreement(records, POWER_EXPONENTIAL) > 0.001
    assert agreement(records, HOUGAARD) < 1e-9


def test_harmless_shocks_are_poisson_and_certainly_fatal_ones_are_never_survived():
    harmless = ic.simulate_shocks(N, SHOCKS, lethality=lambda age: 0, seed=2)
    expected = quad(SHOCKS.hazard, 0, 365, points=[0.01, 1])[0]
    assert (harmless.exit == 365).all()
    assert harmless.shocks_survived.mean() == pytest.approx(expected, rel=0.01)
    assert harmless.shocks_survived.var() == pytest.approx(expected, rel=0.03)
    fatal = ic.simulate_shocks(N, SHOCKS, lethality=lambda age: 1, seed=2)
    assert fatal.shocks_survived.max() == 0
    assert agreement(fatal, SHOCKS) > 0.001


@pytest.mark.parametrize("p", [0, 0.3, 0.6, 0.99, 1, 1.2])
@pytest.mark.parametrize("b", [0, 0.006])
def test_frailty_gives_the_hougaard_gompertz(p, b):
    law = ic.Law("hougaard-gompertz", a=0.01, b=b, c=0.01, p=p)
    assert agreement(ic.simulate_frailty(N, law, seed=3), law) > 0.001


@pytest.mark.parametrize("p", [0.6, 1, 1.1])
def test_the_same_frailties_can_mimic_another_law(p):
    law = ic.Law("hougaard-gompertz", a=0.1, b=0.006, c=0.001, p=p)
    records = ic.simulate_frailty(N, law, mimic=POWER_EXPONENTIAL, seed=4)
    assert agreement(records, POWER_EXPONENTIAL) > 0.001
    assert records.frailty.equals(ic.simulate_frailty(N, law, seed=4).frailty)


def test_each_individual_dies_according_to_their_own_frailty():
    records = ic.simulate_frailty(N, HOUGAARD, seed=5)
    exposure = -np.expm1(-0.006 * records.exit) / 0.006 * records.frailty
    for group in (records.frailty < 0.01, records.frailty >= 0.01):
        assert records.event[group].sum() == pytest.approx(exposure[group].sum(), rel=0.04)


def test_frailties_are_inverse_gaussian_when_p_is_a_half():
    a, c = 2.0, 3.0  # large enough to be drawn in several pieces
    mean, shape = a / np.sqrt(c), 2 * a**2
    draws = draw_frailties(20_000, a, c, 0.5, np.random.default_rng(6))
    assert stats.kstest(draws, stats.invgauss(mean / shape, scale=shape).cdf).pvalue > 0.001


@pytest.mark.parametrize("seed", range(10))
def test_frailties_have_hougaards_laplace_transform(seed):
    rng = np.random.default_rng(seed)
    a, c, p, s = rng.uniform([0.05, 0.01, 0.05, 0.1], [1, 2, 1.8, 3])
    values = np.exp(-s * draw_frailties(20_000, a, c, p, rng))
    expected = np.exp(-a * ((c + s) ** (1 - p) - c ** (1 - p)) / (1 - p))
    assert abs(values.mean() - expected) < 4 * stats.sem(values)


def test_a_seed_repeats_a_simulation():
    for simulate in (
        lambda seed: ic.simulate_frailty(500, HOUGAARD, seed=seed),
        lambda seed: ic.simulate_shocks(500, SHOCKS, vitality=lambda age: 1, seed=seed),
    ):
        assert simulate(1).equals(simulate(1))
        assert not simulate(1).equals(simulate(2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ic.simulate_shocks(9, SHOCKS), "either"),
        (lambda: ic.simulate_shocks(9, SHOCKS, lethality=0.5), "function of age"),
        (lambda: ic.simulate_shocks(9, SHOCKS, lethality=np.cos, vitality=np.exp), "either"),
        (lambda: ic.simulate_shocks(9, SHOCKS, lethality=np.sqrt), r"\[0, 1\]"),
        (lambda: ic.simulate_shocks(9, SHOCKS, vitality=np.cos), "0 or more"),
        (lambda: ic.simulate_shocks(10**10, SHOCKS, vitality=np.sqrt), "Lower n"),
        (lambda: ic.simulate_frailty(2.5, HOUGAARD), "whole number"),
        (lambda: ic.simulate_frailty(9, HOUGAARD, horizon=np.inf), "finite age"),
        (lambda: ic.simulate_frailty(9, POWER_EXPONENTIAL), "as mimic"),
        (
            lambda: ic.simulate_frailty(
                9, ic.Law("hougaard-gompertz", a=0.01, b=0, c=1, p=2), mimic=SHOCKS
            ),
            "No finite baseline",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
