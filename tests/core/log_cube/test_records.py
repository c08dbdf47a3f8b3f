"""The split from individual records, against hand calculations and simulated truths."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import infantcore as ic
from infantcore.errors import NotEstimableError, NotIdentifiedError

DEATHS = np.array([2, 6, 10, 15, 25, 41, 90, 120, 180, 309])


def cube(days):
    return 365 * np.log(np.add(days, 1)) ** 3 / np.log(366) ** 3


def cohort(rng, n, endogenous=0.04, exogenous=0.08):
    """Three in ten enter late and three in ten leave early. Deaths before entry go unseen."""
    early = rng.exponential(1 / endogenous, n)
    early = np.where(early < 1, 28 * early**3, np.inf)
    death = np.minimum(early, ic.inverse_log_cube(rng.exponential(365 / exogenous, n)))
    entry = np.where(rng.random(n) < 0.3, rng.uniform(0, 200, n), 0)
    leaves = np.where(rng.random(n) < 0.3, rng.uniform(entry, 365), 400)
    seen = death > entry
    return np.minimum(death, leaves)[seen], (death < leaves)[seen], entry[seen]


def truth(endogenous=0.04, exogenous=0.08):
    def survival(u):
        days = np.expm1(np.cbrt(u) * np.log(366))
        return np.exp(-exogenous * u - endogenous * np.cbrt(min(days / 28, 1)))

    total = endogenous + exogenous
    outside = exogenous * integrate.quad(survival, 0, 1, points=[cube(28) / 365])[0]
    dying = 1 - np.exp(-total)
    hazards = [exogenous / 365, total, exogenous, endogenous, endogenous / total]
    return np.array([*hazards, dying, outside, dying - outside])


@pytest.fixture(scope="module")
def ten():
    return ic.fit_biometric([*DEATHS, *[365] * 90], [1] * 10 + [0] * 90)


def test_the_scale_and_its_inverse():
    days = np.random.default_rng(0).uniform(0, 2000, 100)
    assert ic.log_cube(days) == pytest.approx(cube(days))
    assert ic.inverse_log_cube(ic.log_cube(days)) == pytest.approx(days)
    assert ic.log_cube(365) == ic.inverse_log_cube(365) == 365
    with pytest.raises(ValueError, match="zero or more"):
        ic.log_cube(-1)


def test_the_ten_deaths_by_hand(ten):
    exposure = 90 * (365 - cube(28)) + (cube(DEATHS[5:]) - cube(28)).sum()
    assert ten.postneonatal_exposure == pytest.approx(exposure)
    assert ten.slope == pytest.approx(5 / exposure)
    assert round(ten.slope, 5) == 0.00018
    steps = np.cumsum(1 / np.arange(100, 90, -1))
    assert ten.cumulative_hazard(DEATHS) == pytest.approx(steps)
    assert ten.cumulative_hazard(1.9) == 0
    assert ten.endogenous == pytest.approx(steps[-1] - 365 * 5 / exposure)
    with pytest.raises(NotIdentifiedError, match="not identified"):
        ten.linearity_test()


def test_the_classical_line(ten):
    line, expected = ten.classical(), stats.linregress(cube(DEATHS[5:]), np.arange(6, 11) / 100)
    assert (line.slope, line.endogenous) == pytest.approx((expected.slope, expected.intercept))
    assert line.r_squared == pytest.approx(expected.rvalue**2)


def test_the_hazards_integrate_to_the_parts(ten):
    assert integrate.quad(ten.exogenous_hazard, 0, 365)[0] == pytest.approx(ten.exogenous)
    assert integrate.quad(ten.hazard, 0, 365, points=[28])[0] == pytest.approx(ten.total)


@pytest.mark.parametrize("seed", range(5))
def test_nelson_aalen_with_ties_late_entry_and_deaths_at_birth(seed):
    ages, events, entry = cohort(np.random.default_rng(seed), 1500)
    ages, entry = np.floor(ages), np.floor(entry)
    kept = (ages > entry) | (entry == 0)
    ages, events, entry = ages[kept], events[kept], entry[kept]
    at_risk = [(((entry < t) | (entry == 0)) & (ages >= t)).sum() for t in range(366)]
    expected = np.cumsum(np.bincount(ages[events].astype(int), minlength=366)[:366] / at_risk)
    fit = ic.fit_biometric(ages, events, entry)
    assert fit.cumulative_hazard(np.arange(366)) == pytest.approx(expected)


def test_skelleftea(load_original):
    children = load_original("skelleftea")
    fit = ic.fit_biometric(children["exit"], children["event"], children["entry"])
    assert fit.slope == pytest.approx(2.03598e-4, abs=5e-10)
    assert fit.params.iloc[1:].tolist() == pytest.approx([0.084899, 0.074313, 0.010585], abs=5e-7)


def test_simulated_cohorts_give_back_their_parts_and_are_covered():
    rng, runs, true = np.random.default_rng(1), 150, truth()
    fits = [ic.fit_biometric(*cohort(rng, 3000)) for _ in range(runs)]
    estimate, error, lower, upper = np.array([fit.summary() for fit in fits]).transpose(2, 0, 1)
    spread = estimate.std(axis=0)
    assert (abs(estimate.mean(axis=0) - true) < 3.5 * spread / runs**0.5).all()
    assert error.mean(axis=0) == pytest.approx(spread, rel=0.2)
    covered = ((lower < true) & (true < upper)).sum(axis=0)
    assert (covered >= stats.binom.ppf(0.001, runs, 0.95)).all()
    assert stats.kstest([fit.linearity_test().p_value for fit in fits], "uniform").pvalue > 0.001


def test_missing_early_deaths_give_a_negative_part_and_a_warning():
    ages, events, entry = cohort(np.random.default_rng(2), 30_000, endogenous=0.005)
    kept = ~(events & (ages < 14))
    with pytest.warns(UserWarning, match="early deaths may be missing"):
        fit = ic.fit_biometric(ages[kept], events[kept], entry[kept])
    assert fit.summary().loc["endogenous", "upper"] < 0
    assert "negative" in repr(fit)


def test_ages_that_nobody_was_seen_at_are_reported():
    with pytest.warns(UserWarning, match="from day 0 to day 1"):
        ic.fit_biometric([*DEATHS, *[365] * 90], [1] * 10 + [0] * 90, np.ones(100))


@pytest.mark.parametrize("law", ["weibull", "gompertz"])
def test_the_true_law_wins_and_matches_a_direct_search(law):
    rng, n = np.random.default_rng(3), 40_000
    # Shapes far from the rival laws: near a constant hazard, Weibull and Gompertz look alike.
    density, rate, shape = {
        "weibull": (lambda t, a, k: (a * k * t ** (k - 1), a * t**k), 0.2, 0.2),
        "gompertz": (lambda t, a, b: (a * np.exp(-b * t), -a * np.expm1(-b * t) / b), 1e-3, 0.008),
    }[law]
    grid = np.linspace(1e-9, 366, 5000)
    ages = np.interp(rng.exponential(size=n), density(grid, rate, shape)[1], grid)
    ages = np.where(rng.random(n) < 0.05, 0.5, ages).clip(max=365)
    fit = ic.fit_biometric(ages, ages < 365)
    laws, later = fit.compare_laws(), ages[ages >= 28]

    def loss(factors):
        hazard, cumulative = density(np.append(28, later), *factors * [rate, shape])
        return (cumulative - cumulative[0]).sum() - np.log(hazard[1:][later < 365]).sum()

    best = optimize.minimize(loss, [1.0, 1.0], method="Nelder-Mead")
    assert laws.loc[law, "log_likelihood"] == pytest.approx(-best.fun, abs=1e-3)
    assert laws.loc[law, "shape"] == pytest.approx(best.x[1] * shape, rel=1e-3)
    assert laws["aic"].drop(law).min() > laws.loc[law, "aic"] + 10
    assert fit.exogenous_cumulative_hazard(365, law) == pytest.approx(laws.loc[law, "exogenous"])
    assert fit.linearity_test().p_value < 0.001


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], []), "no records"),
        (([40, 50], [1]), "same length"),
        (([40, np.nan], [1, 0]), "missing"),
        (([40, -1], [1, 0]), "negative"),
        (([40, 50], [1, 2]), "neither 0 nor 1"),
        (([40, 50], [1, 0], [0, 60]), "before 'entry'"),
        (([40, 50], [1, 0], [40, 0]), "never at risk"),
        (([40, 50], [1, 0], None, 365), "cutoff"),
    ],
)
def test_bad_records_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        ic.fit_biometric(*arguments)


def test_ages_in_years_are_caught():
    with pytest.raises(NotEstimableError, match="in days"):
        ic.fit_biometric([0.1, 0.5, 1], [1, 1, 0])
