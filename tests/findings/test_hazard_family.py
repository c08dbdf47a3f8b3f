"""Chapter 2's findings on the original data, and the formulas in its folded boxes."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import integrate, optimize, special, stats

import infantcore as ic

CHAPTER = "book/02_hazard_family.py"
INDEX, CLOSING, README = "book/index.md", "book/08_closing.md", "README.md"
PRODUCT, SUM, HOUGAARD = "power-exponential", "power-plus-exponential", "hougaard-gompertz"
SIX_GROUPS = [0, 1, 7, 28, 91, 182, 365]

finding = pytest.mark.finding


@pytest.fixture(scope="module")
def table(load_original):
    return load_original("us-daily")


@pytest.fixture(scope="module")
def strata(load_original):
    return load_original("us-daily-strata")


@pytest.fixture(scope="module")
def true_hazards(table):
    return {law: ic.fit_hazard(table, law) for law in (PRODUCT, SUM, HOUGAARD)}


@pytest.fixture(scope="module")
def lower_peak(table):
    return ic.fit_hazard(table, HOUGAARD, bounds={"b": (0, np.inf)})


def line(table, start, end, clock=np.asarray):
    """Regress deaths on age, for an exponential, or with ``clock=np.log`` for a power."""
    rows = table[(table["age"] >= start) & (table["age"] < end)]
    terms = sm.add_constant(-clock(rows["age"].to_numpy() + 0.5))
    deaths, exposure = rows[["deaths", "exposure"]].to_numpy().T
    return sm.GLM(deaths, terms, sm.families.Poisson(), exposure=exposure).fit()


def observed_mortality(table):
    return table["deaths"].sum() / table["at_risk"].iloc[0]


def area(hazard, end=365):
    """Integrate on log age, where the spike at birth is smooth."""
    return integrate.quad(lambda t: hazard(np.exp(t)) * np.exp(t), -40, np.log(end), limit=200)[0]


def implied_mortality(law):
    return -np.expm1(-area(law.hazard))


def rate_ratio(rows, group, base, start, end):
    """The ratio of two groups' rates, and the standard error of its logarithm."""
    part = rows[(rows["age"] >= start) & (rows["age"] < end)]
    sums = part.groupby("group", observed=True)[["deaths", "exposure"]].sum().loc[[group, base]]
    rates = sums["deaths"] / sums["exposure"]
    return rates[group] / rates[base], np.sqrt((1 / sums["deaths"]).sum())


@finding(
    CHAPTER,
    """In the first month, the risk of death falls much like a power of age. Over the other eleven
    it is only roughly exponential: the daily fall slows, and a power with a large shift fits
    better.""",
)
@finding(
    INDEX,
    """The fall has a simple outline. Risk drops like a power of age at first, and roughly
    exponentially after the first month.""",
)
@finding(
    CLOSING, "It goes on falling through later infancy, by a daily fraction that slowly shrinks."
)
def test_a_power_and_then_roughly_an_exponential(table):
    for start, end in [(1, 28), (1, 31), (2, 28), (7, 31)]:
        power = line(table, start, end, np.log)
        assert power.deviance < line(table, start, end).deviance / 2
        assert power.deviance < 0.05 * power.null_deviance
    for start in (21, 28, 31, 45):
        exponential = line(table, start, 365)
        assert exponential.deviance < line(table, start, 365, np.log).deviance - 100
        assert exponential.deviance < 0.05 * exponential.null_deviance
        for shift in (200, 300, 500):
            shifted = line(table, start, 365, lambda age, c=shift: np.log(age + c))
            assert shifted.deviance < exponential.deviance - 100
    for edges in ([30, 60, 90, 180, 270, 365], [28, 112, 196, 280, 365]):
        lines = [line(table, *span) for span in pairwise(edges)]
        assert (np.diff([one.params[1] for one in lines]) < 0).all()
        assert lines[0].conf_int()[1, 0] > 1.5 * lines[-1].conf_int()[1, 1]
        assert lines[-1].conf_int()[1, 0] > 0


@finding(
    CHAPTER,
    """The paper's product of the two explains # of the deviance in the tabulated rates, yet
    integrates to # deaths per 1,000, against # observed.""",
)
@finding(
    CLOSING, "The published curve describes the tabulated rates, but integrates to too few deaths."
)
@finding(
    README,
    """One law. A power times an exponential explains 99.9% of the deviance in daily US death rates.
    As published, it integrates to an infant mortality of 4.36 per 1,000, against 6.46 observed.""",
)
def test_the_published_curve_fits_the_rates_and_loses_deaths(table, sentence):
    age, deaths, exposure = table[["age", "deaths", "exposure"]].to_numpy().T

    def regression(log_c):
        terms = sm.add_constant(np.column_stack([-np.log(age + np.exp(log_c)), -age]))
        return sm.GLM(deaths, terms, sm.families.Poisson(), exposure=exposure).fit()

    log_c = optimize.minimize_scalar(lambda x: regression(x).deviance, bounds=(-15, 2)).x
    best = regression(log_c)
    log_a, p, b = best.params
    implied = -np.expm1(-area(lambda x: np.exp(log_a - b * x) * (x + np.exp(log_c)) ** -p))
    assert re.findall(r"\d+\.\d+", sentence) == [
        f"{100 * (1 - best.deviance / best.null_deviance):.1f}",
        f"{1000 * implied:.2f}",
        f"{1000 * observed_mortality(table):.2f}",
    ]
    assert implied < 0.8 * observed_mortality(table)
    assert 1 - ic.fit_hazard(table, PRODUCT, at="start").law.survival(365) == pytest.approx(
        implied, rel=1e-3
    )


@finding(
    CHAPTER,
    """Fitted as true hazards, both the product and the sum add up, and the sum fits the pooled
    table far better.""",
)
@finding(
    CLOSING,
    """Fitting its average over each interval restores the total. The sum of a power and an
    exponential, which the paper proposes but does not fit, then does far better than their product
    in the pooled table.""",
)
@finding(README, "When both are fitted to add up, a power plus an exponential does far better.")
def test_true_hazards_add_up_and_the_sum_wins(table, true_hazards):
    for law in (PRODUCT, SUM):
        implied = implied_mortality(true_hazards[law].law)
        assert implied == pytest.approx(observed_mortality(table), rel=1e-3)
    assert true_hazards[SUM].deviance < true_hazards[PRODUCT].deviance / 4
    for rows, factor in [
        (ic.life_table(table, breaks=range(366)), 4),
        (ic.life_table(table, breaks=SIX_GROUPS), 4),
        (table.query("age >= 1"), 1.5),
    ]:
        assert factor * ic.fit_hazard(rows, SUM).deviance < ic.fit_hazard(rows, PRODUCT).deviance


@finding(CHAPTER, "Gaps by health at birth shrink many times over during the year.")
@pytest.mark.parametrize(
    ("base", "groups"),
    [
        ("Regular 9+", ["Very low [0,5)", "Low [5,9)"]),
        (
            "Term 37w+",
            [
                "Extremely preterm <28w",
                "Very preterm [28,32)w",
                "Moderate to late preterm [32,37)w",
            ],
        ),
    ],
)
def test_gaps_by_health_shrink(strata, base, groups):
    for _, rows in strata.groupby(["cohort", "sex"], observed=True):
        for group in groups:
            first_day, _ = rate_ratio(rows, group, base, 0, 1)
            for start in (90, 180):
                assert first_day > 3 * rate_ratio(rows, group, base, start, 365)[0] > 3


@finding(
    CHAPTER,
    """As a ratio, the gap by the mother's education is wider after the first month than during
    it.""",
)
@pytest.mark.parametrize("group", ["High school", "Elementary or less"])
def test_the_ratio_by_education_rises_and_the_difference_falls(strata, group):
    base = "College or university"
    for _, rows in strata.groupby("cohort", observed=True):
        for first in (0, 1):  # with and without the day of birth
            early, early_error = rate_ratio(rows, group, base, first, 28)
            late, late_error = rate_ratio(rows, group, base, 28, 365)
            assert early > 1
            assert np.log(late / early) > 1.96 * np.hypot(early_error, late_error)
            sums = rows[(rows["group"] == base) & (rows["age"] >= first)]
            sums = sums.groupby(sums["age"] >= 28)[["deaths", "exposure"]].sum()
            early_base, late_base = sums["deaths"] / sums["exposure"]
            assert (late - 1) * late_base < (early - 1) * early_base


@finding(
    CHAPTER,
    """Fitted as a true hazard, the frailty model has a likelihood with two peaks. A child's own
    risk falls on the lower one, and rises on the higher.""",
)
@finding(
    CLOSING,
    """A frailty model's likelihood has two peaks, which disagree on whether a child's own risk
    falls.""",
)
def test_two_peaks(table, true_hazards, lower_peak):
    age, width, deaths, exposure = table[["age", "width", "deaths", "exposure"]].to_numpy().T

    def residuals(values):
        b, log_c, p = values
        clock = -np.expm1(-b * np.append(age, 365)) / b
        shape = exposure * np.diff((clock + np.exp(log_c)) ** (1 - p) / (1 - p)) / width
        mean = shape * deaths.sum() / shape.sum()
        return np.sign(deaths - mean) * np.sqrt(2 * special.kl_div(deaths, mean))

    higher, lower = (
        optimize.least_squares(residuals, start, x_scale=[0.01, 1, 0.1])
        for start in ([-0.05, -4, 1.2], [0.005, -7, 0.6])
    )
    assert higher.x[0] < 0 < lower.x[0]
    assert higher.x[2] > 1 > lower.x[2]
    assert 2 * higher.cost == pytest.approx(true_hazards[HOUGAARD].deviance, abs=0.1)
    assert 2 * lower.cost == pytest.approx(lower_peak.deviance, abs=0.1)
    valley = ic.fit_hazard(table, HOUGAARD, fixed={"b": -0.02}).deviance
    assert true_hazards[SUM].deviance < 2 * higher.cost < lower.cost < valley / 2 - 1000
    for rows in (ic.life_table(table, breaks=range(366)), table.query("age >= 1")):
        assert ic.fit_hazard(rows, HOUGAARD).params["b"] < 0
    # At the start of each interval, the best fit has own risk falling.
    assert ic.fit_hazard(table, HOUGAARD, at="start").params["b"] > 0


@finding(
    CHAPTER,
    """Recovery from shocks and selection on frailty can produce the same curve, so ages at death
    cannot choose between them.""",
)
@finding(INDEX, "But quite different mechanisms can produce that same curve.")
@finding(
    CLOSING,
    """The curve alone cannot choose among them, because different mechanisms can give exactly the
    same ages at death (chapter 2).""",
)
@pytest.mark.parametrize("law", [PRODUCT, SUM])
def test_either_story_gives_either_curve(true_hazards, lower_peak, law):
    n, edges = 1_000_000, [0, 1 / 24, 1, 7, 28, 90, 180, 365]
    target = true_hazards[law].law
    steps = np.append(0, np.geomspace(1e-6, 365, 5000))

    def vitality(age):
        return 2 + 0.002 * age

    rates = target.hazard(steps[1:]) * np.exp(vitality(steps[1:]))
    shocks = ic.Law("piecewise-constant", breaks=steps, rates=rates)
    shocked = ic.simulate_shocks(n, shocks, vitality=vitality, seed=1)
    selected = ic.simulate_frailty(n, lower_peak.law, mimic=target, seed=2)
    assert shocked["shocks_survived"].sum() > shocked["event"].sum()
    assert selected.query("event")["frailty"].median() > 10 * selected["frailty"].median()

    def p_value(records, curve):
        counts, _ = np.histogram(records.query("event")["exit"], edges)
        expected = -n * np.diff([1, *(np.exp(-area(curve.hazard, end)) for end in edges[1:])])
        return stats.chi2.sf(((counts - expected) ** 2 / expected).sum(), len(counts))

    other = true_hazards[SUM if law == PRODUCT else PRODUCT].law
    for records in (shocked, selected):
        assert p_value(records, target) > 0.001 > p_value(records, other)


def test_the_closed_forms_in_the_boxes():
    a, b, c, p, x = 0.02, 0.01, 0.3, 0.6, 40.0
    law = ic.Law(PRODUCT, a=a, b=b, c=c, p=p)
    lower, upper = special.gamma(1 - p) * special.gammaincc(1 - p, [b * c, b * c + b * x])
    assert a * b ** (p - 1) * np.exp(b * c) * (lower - upper) == pytest.approx(area(law.hazard, x))
    elasticity = np.log(law.hazard(1.0001 * x) / law.hazard(x / 1.0001)) / (2 * np.log(1.0001))
    assert elasticity == pytest.approx(-p * x / (x + c) - b * x)

    def transform(s, p):
        return np.exp(-a * ((c + s) ** (1 - p) - c ** (1 - p)) / (1 - p))

    for p in (0.5, 1.2):
        frail = ic.Law(HOUGAARD, a=a, b=b, c=c, p=p)
        assert -np.log(transform(-np.expm1(-b * x) / b, p)) == pytest.approx(area(frail.hazard, x))
        power = ic.Law("shifted-power", a=a, c=c, p=p)
        assert -np.log(transform(x, p)) == pytest.approx(area(power.hazard, x))
    mean, variance = a * c**-0.5, a * 0.5 * c**-1.5
    frailty = stats.invgauss(variance / mean**2, scale=mean**3 / variance)
    by_density = area(lambda z: np.exp(-2 * z) * frailty.pdf(z), 1000)
    assert by_density == pytest.approx(transform(2, 0.5))


def firmness(load):
    table = load("us-daily")
    observed = observed_mortality(table)

    def lost(rows, law=PRODUCT):
        return 100 * (1 - implied_mortality(ic.fit_hazard(rows, law, at="start").law) / observed)

    # Both the curve and the observed total move with the counts, so redraw the counts.
    rng = np.random.default_rng(1)
    draws = rng.poisson(table["deaths"], (200, len(table)))
    tables = pd.concat(
        table[["age", "width", "exposure"]].assign(deaths=deaths, draw=number)
        for number, deaths in enumerate(draws)
    )
    fits = ic.fit_hazard(tables, PRODUCT, at="start", by="draw")
    implied = np.array([1 - one.law.survival(365) for one in fits.values()])
    shares = 100 * (1 - implied * table["at_risk"].iloc[0] / draws.sum(axis=1))
    tail = line(table, 30, 365)
    spans = {"From day 14": (14, 365), "Second month only": (30, 60), "From day 90": (90, 365)}
    spans |= {"Days 30 to 180": (30, 180), "Last quarter only": (270, 365)}
    return [
        {
            "finding": "Deaths that the published curve loses",
            "unit": "%",
            "estimate": lost(table),
            "lower": np.quantile(shares, 0.025),
            "upper": np.quantile(shares, 0.975),
            "choices": {
                "Hougaard-Gompertz law": lost(table, HOUGAARD),
                "Shifted power law": lost(table, "shifted-power"),
                "First day undivided": lost(ic.life_table(table, breaks=range(366))),
                "Six age groups": lost(ic.life_table(table, breaks=SIX_GROUPS)),
            },
        },
        {
            "finding": "Daily fall in risk after the first month",
            "unit": "%",
            "estimate": 100 * tail.params[1],
            "lower": 100 * tail.conf_int()[1, 0],
            "upper": 100 * tail.conf_int()[1, 1],
            "choices": {name: 100 * line(table, *span).params[1] for name, span in spans.items()},
        },
    ]
