"""Chapter 3's findings, recomputed from the counts with few of the package's formulas."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import nnls

import infantcore as ic

CHAPTER, INDEX, CLOSING = "book/03_selection.py", "book/index.md", "book/08_closing.md"
README = "README.md"
LEVELS = ["gestation", "birthweight", "apgar"]
finding = pytest.mark.finding

NOT_FINDINGS = [
    (CLOSING, "Schöley (2020) concludes against selection as the main cause."),
    (CLOSING, "But none of these tables follows a child's strength."),
    (
        CLOSING,
        "The fall within groups mixes growth, recovery from birth, medical care and unseen "
        "selection.",
    ),
    (
        CLOSING,
        "Our reading is that the three work together: the passage through birth and selection "
        "shape the first days, and development the months that follow. That last step rests on "
        "what is known of how children grow, for these tables cannot tell it from unseen "
        "selection. All of this evidence comes from the recent United States. To go further would "
        "take repeated measures of the same children's health, and data as fine from places where "
        "mortality is high.",
    ),
]


class Counts(NamedTuple):
    """A row for each stratum, and a column for each day."""

    deaths: np.ndarray
    exposure: np.ndarray
    at_risk: np.ndarray
    labels: pd.DataFrame

    @property
    def rates(self):
        # A redrawn stratum can be empty. It then has no weight.
        return self.deaths / np.where(self.exposure > 0, self.exposure, 1)

    def pooled(self, by):
        groups = [self.labels[name] for name in by]
        sums = [pd.DataFrame(x).groupby(groups, observed=True).sum() for x in self[:3]]
        return Counts(*(x.to_numpy() for x in sums), sums[0].index.to_frame(index=False))

    def redrawn(self, deaths, survivors):
        """Other counts, in which those who die live the same part of the day."""
        lived = (self.exposure - self.at_risk + self.deaths) / self.deaths.clip(1)
        at_risk = survivors[:, None] + deaths[:, ::-1].cumsum(axis=1)[:, ::-1]
        return Counts(deaths, at_risk - (1 - lived) * deaths, at_risk, self.labels)

    @property
    def survivors(self):
        return self.at_risk[:, -1] - self.deaths[:, -1]


def counts_of(table):
    wide = table.pivot(index=LEVELS, columns="age")
    columns = (wide[name].to_numpy(float) for name in Counts._fields[:3])
    return Counts(*columns, wide.index.to_frame(index=False))


def orders(counts, ages=(0, 1)):
    """Selection's share over these steps, with the rates moved first and with the shares."""
    m, w = counts.rates[:, ages], counts.exposure[:, ages] / counts.exposure[:, ages].sum(axis=0)
    moved = np.diff(w)
    change = m[:, -1] @ w[:, -1] - m[:, 0] @ w[:, 0]
    return np.array([(m[:, 1:] * moved).sum(), (m[:, :-1] * moved).sum()]) / change


def interval(counts):
    rng = np.random.default_rng(3)
    draws = [
        orders(counts.redrawn(rng.poisson(counts.deaths), rng.poisson(counts.survivors))).mean()
        for _ in range(400)
    ]
    return np.quantile(draws, [0.025, 0.975])


def share_at_birth(table, per_day):
    """At age 0 a hazard is exp(b0) and its slope b1 exp(b0), so the share has a closed form."""
    rescaled = table.assign(**{x: table[x] * per_day for x in ["age", "width", "exposure"]})
    fit = ic.fit_multilevel(rescaled, LEVELS, at="interval")
    b0, b1, _ = fit.coefficients.to_numpy().T
    births = table[table["age"] == 0].set_index(LEVELS)["at_risk"].loc[fit.coefficients.index]
    w, hazard = births.to_numpy() / births.sum(), np.exp(b0)
    variance = w @ hazard**2 - (w @ hazard) ** 2
    return variance / (variance - w @ (b1 * hazard))


def pure_selection(counts, highest=100, classes=50):
    """The expected counts of children whose hazards are constant, chosen to imitate these."""
    alive = np.exp(-np.outer([0, 1 / 24, *range(1, 29)], np.geomspace(1e-7, highest, classes)))
    fates = np.vstack([alive[:-1] - alive[1:], alive[-1]])
    # The first hour's deaths each lived half an hour, and the rest of the day's 12.5 hours.
    hours = 24 * (counts.exposure[:, 0] - counts.at_risk[:, 1])
    late = (hours - counts.deaths[:, 0] / 2) / 12
    assert late == pytest.approx(late.round(), abs=1e-6)
    late = late.round()
    made = []
    for row in np.c_[counts.deaths[:, 0] - late, late, counts.deaths[:, 1:], counts.survivors]:
        fitted = np.full(row.size, 1.0) + row
        for _ in range(8):
            scale = (fitted + 0.1) ** -0.5
            fitted = fates @ nnls(fates * scale[:, None], row * scale, maxiter=10_000)[0]
        made.append(fitted)
    made = np.array(made)
    deaths = np.c_[made[:, :2].sum(axis=1), made[:, 2:-1]]
    left = made.sum(axis=1, keepdims=True) - deaths.cumsum(axis=1)
    lived = np.c_[made[:, :2] @ [0.5 / 24, 12.5 / 24], deaths[:, 1:] / 2]
    return Counts(deaths, left + lived, left + deaths, counts.labels)


def percentages(sentence):
    return [int(number) for number in re.findall(r"(\d+)%", sentence)]


@pytest.fixture(scope="module")
def table(load_original):
    return load_original("us-neonatal-strata")


@pytest.fixture(scope="module")
def counts(table):
    return counts_of(table)


@pytest.fixture(scope="module")
def at_birth(table):
    return [share_at_birth(table, per_day) for per_day in (86_400, 24, 1)]


@finding(
    CHAPTER,
    "The average is not typical: # of newborns are in a stratum at lower risk. In the largest, "
    "the rate on day 0 is only # times that of the fourth week.",
)
def test_most_children_are_at_a_low_and_nearly_flat_risk(counts):
    population = counts.deaths.sum(axis=0) / counts.exposure.sum(axis=0)
    for weights in (counts.at_risk[:, 0], counts.exposure[:, 0]):
        assert np.average(counts.rates[:, 0] < population[0], weights=weights) > 0.95
    majority = counts.rates[counts.at_risk[:, 0].argmax()]
    for late in (slice(21, 28), slice(14, 28), slice(27, 28)):
        assert 1 < majority[0] / majority[late].mean() < 2.5
        assert population[0] / population[late].mean() > 50


@finding(
    CHAPTER,
    "Selection on gestation, birth weight and Apgar score explains # of the fall from day 0 to "
    "day 1, and # of the daily falls from then to day 27.",
)
def test_the_chapters_shares_are_those_of_the_counts(table, counts):
    steps = ic.decompose_change(table)
    assert steps["selection_share"][0] == pytest.approx(orders(counts).mean())
    later = steps["selection"][1:].sum() / steps["change"][1:].sum()
    assert later == pytest.approx(orders(counts, range(1, 28)).mean())
    assert 0 < later < steps["selection_share"][0] / 3


@finding(
    INDEX,
    "The loss of those most at risk explains at least part of it. Among children grouped by what "
    "was recorded at birth, most of the fall from day to day happens within the groups.",
)
@finding(
    CLOSING,
    "Mortality selection is real, and we can see only part of it. Selection on gestation, birth "
    "weight and Apgar score explains a minority of the fall from the day of birth to the next, "
    "and little thereafter (chapter 3).",
)
@finding(CLOSING, "We agree for the recorded traits, but they give only a lower bound.")
def test_recorded_traits_explain_a_minority_in_either_order_and_any_steps(counts):
    for ages in ([0, 1], [0, 27], range(28)):
        shares = orders(counts, ages)
        assert shares.min() > 0
        assert shares.max() < 0.5
    # With probabilities of dying in place of rates, only the midpoint stays a minority.
    by_probability = orders(counts._replace(exposure=counts.at_risk))
    assert by_probability.mean() < 0.5 < by_probability.max()
    for ages in ([1, 2], [1, 27], [1, 7, 14, 21, 27], range(1, 28)):
        assert orders(counts, ages).max() < 0.12
    for size in (1, 2):
        for first in range(3):
            coarse = counts.pooled((LEVELS * 2)[first : first + size])
            assert orders(coarse).mean() < orders(counts).mean()


@finding(
    README,
    "Selection. The loss of the children most at risk, across 252 observed groups, explains 21% "
    "of the fall in mortality from day 0 to day 1 (3% or 40%, by the order of decomposition), and "
    "4% of the daily falls from then to day 27.",
)
def test_the_readmes_numbers(counts, sentence):
    first, later = orders(counts), orders(counts, range(1, 28))
    assert percentages(sentence) == [round(100 * x) for x in (first.mean(), *first, later.mean())]
    assert f"across {len(counts.labels)} observed" in sentence


@finding(
    CHAPTER,
    "The first share is the midpoint of two orders of decomposition, # and #. At the instant of "
    "birth, true hazards give #, as the unit of age goes from a second to a day. Chance matters "
    "far less than these choices.",
)
@finding(
    CLOSING,
    "Selection's share of the first fall depends far more on the order of the decomposition, and "
    "on the strata, than on chance.",
)
def test_choices_matter_more_than_chance(counts, at_birth):
    chance = np.ptp(interval(counts))
    assert chance > 0
    assert np.ptp(orders(counts)) > 10 * chance
    assert np.ptp(at_birth) > 10 * chance
    assert orders(counts).mean() - orders(counts.pooled(["gestation"])).mean() > 10 * chance
    second, hour, day = at_birth
    # The paper's Table 3 has 23.5%, and the unit decides on which side of it we fall.
    assert 0 < second < 0.235 < hour < 0.5 < day < 0.7


@finding(
    CHAPTER,
    "A world in which no child's risk changes gives nearly the same deaths, shares and "
    "convergence. So the strata cannot tell recovery from selection on what was not recorded.",
)
@finding(INDEX, "But that, too, could be selection, on what was not recorded.")
@finding(README, "A world of pure selection gives the same shares.")
@finding(
    CLOSING,
    "The groups' hazards converge, but that is no evidence against fixed frailty, which keeps "
    "children parallel and not groups.",
)
@finding(
    CLOSING,
    "A world in which no child's risk ever changes gives nearly the same deaths, the same share "
    "and the same convergence.",
)
@pytest.mark.parametrize(("highest", "classes"), [(100, 50), (50, 30), (1000, 90)])
def test_a_world_of_pure_selection_gives_the_same_evidence(counts, highest, classes):
    world = pure_selection(counts, highest, classes)
    assert world.deaths.sum() == pytest.approx(counts.deaths.sum(), rel=0.005)
    for step in ([0, 1], [1, 7], [7, 14], range(1, 28)):
        assert orders(world, step) == pytest.approx(orders(counts, step), abs=0.01)
    for level in LEVELS[:2]:
        # The first group is at the highest risk and the fourth at the lowest.
        real, made = (x.pooled([level]).rates[:, [0, 27]] for x in (counts, world))
        real, made = real[0] / real[3], made[0] / made[3]
        assert made[0] > 5 * made[1]
        assert made == pytest.approx(real, rel=0.25)


@finding(
    CLOSING,
    "Acquired robustness fits the slow decline, but is not measured. Risk is already falling "
    "before the hump, as it would if children grew steadily stronger.",
)
def test_risk_falls_before_the_hump_in_every_cohort(load_original):
    weeks = load_original("us-fetoinfant").query("variable == 'all' and age < 6")
    # Fortnights from week 24 of pregnancy.
    sums = weeks.groupby(["cohort", weeks["age"] // 2], observed=True)[["deaths", "exposure"]].sum()
    rates = (sums["deaths"] / sums["exposure"]).unstack().to_numpy()
    assert len(rates) >= 3
    assert (np.diff(rates) < 0).all()


def firmness(load):
    table = load("us-neonatal-strata")
    counts = counts_of(table)
    rates_first, shares_first = orders(counts)
    lower, upper = interval(counts)
    midday = counts._replace(exposure=counts.at_risk - counts.deaths / 2)
    choices = {
        "Rates first": rates_first,
        "Shares first": shares_first,
        "Gestation alone": orders(counts.pooled(["gestation"])).mean(),
        "Apgar score alone": orders(counts.pooled(["apgar"])).mean(),
        "Deaths at midday": orders(midday).mean(),
    }
    return [
        {
            "finding": "Selection's share of the fall, day 0 to 1",
            "unit": "%",
            "estimate": float(100 * orders(counts).mean()),
            "lower": float(100 * lower),
            "upper": float(100 * upper),
            "choices": {name: float(100 * share) for name, share in choices.items()},
        }
    ]
