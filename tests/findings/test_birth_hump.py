"""What chapter 4 finds about the birth hump, under all four shapes of its model."""

import functools
import re
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import infantcore as ic
from infantcore import replication

CHAPTER, INDEX, CLOSING = "book/04_birth_hump.py", "book/index.md", "book/08_closing.md"
SHAPES = {
    "Plain": {"baseline": "gompertz"},
    "Bent baseline": {"baseline": "bent"},
    "Skewed hump": {"baseline": "gompertz", "hump": "skewed"},
    "Bent and skewed": {"baseline": "bent", "hump": "skewed"},
}
COHORTS = [1989, 1999, 2009, 2014]
ORIGINS = WHITE, BLACK, HISPANIC = ["Non-Hispanic White", "Non-Hispanic Black", "Hispanic"]
SCHOOLING = [
    "No high-school diploma",
    "High school or some college",
    "Associate or bachelor",
    "Master or doctorate",
]
LEADERS = ["Congenital malformations", "Unspecified stillbirth", "Placenta, cord and labour"]
NOT_FINDINGS = [
    (CHAPTER, "The conclusions are those of the original data."),
    (
        CLOSING,
        "Nor does the hump count the deaths that birth causes, since birth may only set their "
        "time.",
    ),
]
finding = pytest.mark.finding


def populations(load):
    strata = load("us-fetoinfant").groupby(["cohort", "group"], observed=True)
    return {cohort if group == "all" else group: rows for (cohort, group), rows in strata}


@pytest.fixture(scope="module")
def tables(load_original):
    return populations(load_original)


@pytest.fixture(scope="module")
def fit(tables):
    return functools.cache(lambda name, shape: ic.fit_birth_hump(tables[name], **SHAPES[shape]))


@pytest.fixture(scope="module")
def states(load_original):
    """Each state's share of the exposure, and its deaths per 100,000 person-weeks, by week."""
    table = load_original("us-fetoinfant-states").eval("week = age + 24")
    exposure, deaths = (
        table.pivot(index="week", columns="origin", values=name) for name in ("exposure", "to_dead")
    )
    return exposure.div(exposure.sum(axis=1), axis=0), 1e5 * deaths / exposure


def year(fit):
    """All deaths and the hump's per 100,000 in 52 weeks, by the midpoint rule."""
    step = 0.02
    curves = fit.curves(np.arange(step / 2, 52, step))
    lost = step * curves["hazard"]
    alive = np.exp(lost / 2 - lost.cumsum())
    return 1e5 * (alive * lost).sum(), 1e5 * step * (alive * curves["hump"]).sum()


def share(fit):
    total, hump = year(fit)
    return 100 * hump / total


def gap(before, after, n=200):
    return 1e5 * ic.decompose_hump_difference(before, after, n=n, seed=1)


def log_rates(table):
    return pd.Series(np.log(table["deaths"] / table["exposure"]).to_numpy(), table["age"] + 24)


def line(rates):
    return np.polynomial.Polynomial.fit(rates.index, rates, 1).convert()


@finding(
    CHAPTER,
    "On one clock for fetus and infant, risk falls by about # a week, apart from a hump around "
    "term.",
)
def test_the_weekly_fall_is_that_of_the_raw_rates_on_both_sides(tables, fit):
    rates, b = log_rates(tables[2009]), fit(2009, "Plain").params["b"]
    early, late = rates.loc[24:31], rates.loc[47:]
    assert [-line(early).coef[1], -line(late).coef[1]] == pytest.approx([b, b], rel=0.15)
    excess = rates - line(pd.concat([early, late]))(rates.index.to_numpy())
    assert 37 <= excess.idxmax() <= 41
    assert excess.max() > np.log(2)


@finding(
    INDEX,
    "Birth leaves a mark. Around the usual time of delivery, the combined risk of fetus and infant "
    "rises, and then resumes its steady fall.",
)
@pytest.mark.parametrize("cohort", COHORTS)
def test_the_raw_rates_rise_and_then_fall_along_a_line(tables, cohort):
    rates = log_rates(tables[cohort])
    assert rates.loc[37:41].max() > rates.loc[31:33].mean() + np.log(1.25)
    late = rates.loc[47:]
    assert np.corrcoef(late.index, late)[0, 1] < -0.97
    assert line(late).coef[1] == pytest.approx(line(rates.loc[24:31]).coef[1], rel=0.35)


@finding(
    CHAPTER, "No single state's rate has that hump. It appears as the cohort moves through birth."
)
def test_only_the_mixture_of_states_has_a_hump(states):
    w, m = states

    def has_hump(rates):
        return rates.loc[37:41].max() > max(rates.loc[32:34].mean(), rates.loc[43:45].mean())

    assert has_hump((w * m).sum(axis=1))
    assert not any(has_hump(m[state]) for state in m)
    # Nor is there one if the shares are frozen at those of any week.
    assert not any(has_hump((w.loc[week] * m).sum(axis=1)) for week in range(25, 46))


@finding(CHAPTER, "Long steps exaggerate the opposing parts of its rise several times over.")
@pytest.mark.parametrize(("start", "end"), [(33, 39), (32, 38), (32, 39), (33, 40)])
def test_one_step_against_weekly_steps(states, start, end):
    w, m = states

    def parts(a, b):
        rate = (w.loc[a] + w.loc[b]) / 2 @ (m.loc[b] - m.loc[a])
        return np.array([rate, (m.loc[a] + m.loc[b]) / 2 @ (w.loc[b] - w.loc[a])])

    leap, walk = parts(start, end), sum(parts(*step) for step in pairwise(range(start, end + 1)))
    assert walk[0] < 0 < walk.sum()
    assert (leap / walk > 3).all()


@finding(
    CHAPTER,
    "Under four shapes, the hump holds # of the deaths in the year after week 24, in the cohort of "
    "2009.",
)
def test_the_share_of_2009_is_narrow_and_is_the_integrals(fit):
    fits = [fit(2009, shape) for shape in SHAPES]
    shown = [100 * each.curves(52)["hump_share"].iloc[0] for each in fits]
    assert shown == pytest.approx([share(each) for each in fits], rel=1e-4)
    assert 17 < min(shown) < max(shown) < 19.5
    for each in fits:
        assert each.expected.sum() == pytest.approx(each.table["deaths"].sum(), rel=1e-3)


@finding(
    "README.md",
    "The birth hump holds 18% to 22% of US deaths in the year from week 24 of gestation (cohorts "
    "of 2009 and 2014, four shapes of model).",
)
def test_the_readmes_range(fit, sentence):
    shares = [share(fit(cohort, shape)) for cohort in (2009, 2014) for shape in SHAPES]
    assert re.findall(r"(\d+)%", sentence) == [f"{min(shares):.0f}", f"{max(shares):.0f}"]


@finding(
    CHAPTER,
    "The gap between children of Black and White mothers lies in the baseline's level, under every "
    "shape.",
)
@pytest.mark.parametrize("shape", SHAPES)
def test_level_makes_the_gap_by_origin(tables, fit, shape):
    parts = gap(fit(WHITE, shape), fit(BLACK, shape), n=100)
    total = parts.at["difference", "estimate"]
    assert parts.at["level", "lower"] > 0.9 * total > 0
    assert parts.loc["transition"].abs().max() < 0.1 * total
    # Without a model: the ratio of the first four weeks is already as large as the year's.
    early = (log_rates(tables[BLACK]) - log_rates(tables[WHITE])).loc[24:27].mean()
    assert np.exp(early) > year(fit(BLACK, shape))[0] / year(fit(WHITE, shape))[0]


@finding(
    CHAPTER, "Whether the hump differs by education, or shrank in the 1990s, depends on the shape."
)
@finding(
    CLOSING,
    "The hump's rough size survives a skewed hump and a bent baseline, but its differences by "
    "education and its change in the 1990s do not.",
)
def test_two_comparisons_that_turn_on_the_shape(fit):
    for cohort in COHORTS:
        humps = [year(fit(cohort, shape))[1] for shape in SHAPES]
        assert max(humps) / min(humps) < 1.15
    least, most = SCHOOLING[0], SCHOOLING[-1]
    plain, bent = (gap(fit(most, s), fit(least, s)).loc["transition"] for s in list(SHAPES)[:2])
    assert plain["lower"] > 0
    assert bent["lower"] < 0 < bent["upper"]
    assert fit(least, "Bent baseline").aic < fit(least, "Plain").aic - 10
    plain, both = (
        gap(fit(1989, shape), fit(1999, shape)).loc["transition"]
        for shape in ("Plain", "Bent and skewed")
    )
    assert plain["upper"] < 0 < both["lower"]


@finding(CHAPTER, "The hump's share tends to be larger in groups with lower mortality.")
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("groups", [ORIGINS, SCHOOLING], ids=["origin", "education"])
def test_between_groups_the_hump_is_nearer_fixed_than_proportional(fit, groups, shape):
    totals, humps = np.log([year(fit(name, shape)) for name in groups]).T
    assert np.polyfit(totals, humps, 1)[0] < 0.5


@finding(CHAPTER, "From 1989 to 2014 it rose by less than a hump of fixed size implies.")
@finding(CLOSING, "From 1989 to 2014 its share rose by less than a hump of fixed size implies.")
@pytest.mark.parametrize("shape", SHAPES)
def test_over_time_the_hump_shrank_too(fit, shape):
    first, last = fit(1989, shape), fit(2014, shape)
    assert share(first) < share(last)
    # The fall exceeds chance even when each variance is scaled up by its fit's misfit.
    variance = 0
    for each in (first, last):
        limits = 1e5 * each.curve_intervals(52, n=200, seed=1).loc["hump_incidence"].iloc[0]
        dispersion = max(each.deviance / (len(each.table) - len(each.params)), 1)
        variance += dispersion * ((limits["upper"] - limits["lower"]) / 3.92) ** 2
    assert year(first)[1] - year(last)[1] > 1.96 * np.sqrt(variance)


@finding(
    CHAPTER,
    "Malformations, unspecified stillbirth and placental causes hold most of the deaths in the "
    "causes' humps, in an order that depends on the shape.",
)
@finding(CLOSING, "Nor does the order of its leading causes.")
def test_three_causes_lead_in_no_fixed_order(load_original):
    table, orders = load_original("us-fetoinfant-causes"), set()
    for options in SHAPES.values():
        sizes = ic.fit_cause_humps(table, **options).summary()["hump_deaths"]
        assert sizes[LEADERS].sum() > 0.6 * sizes.sum()
        assert set(sizes.nlargest(3).index) == set(LEADERS)
        orders.add(tuple(sizes[LEADERS].sort_values().index))
    assert len(orders) > 1
    # Without a model: the three give most of the rise from weeks 31-33 to weeks 37-39.
    deaths = table.pivot(index="age", columns="cause", values="deaths")
    rise = (deaths.loc[13:15].sum() - deaths.loc[7:9].sum()).clip(lower=0)
    assert rise[LEADERS].sum() > 0.6 * rise.sum()


@finding(
    CLOSING,
    "Transitional timing leaves a visible trace. The birth hump appears in every group examined, "
    "under four shapes of model (chapter 4). Yet it holds a minority of the deaths in the year "
    "from week 24 of pregnancy, and risk is falling both before it and long after. A transition "
    "can thus raise a cohort's risk for a time, but this one does not account for the whole "
    "decline.",
)
def test_every_group_has_a_hump_that_holds_a_minority(tables, fit):
    assert len(tables) == 13
    for name, table in tables.items():
        for shape in SHAPES:
            assert fit(name, shape).hump_test().p_value < 0.001
            assert 5 < share(fit(name, shape)) < 50
        rates = log_rates(table)
        assert line(rates.loc[24:31]).coef[1] < 0
        assert line(rates.loc[52:]).coef[1] < 0


@finding(
    CHAPTER,
    "On the original data, most of the paper's numbers that we recomputed are reproduced, and the "
    "rest are consistent with ours; the replication record grades them.",
)
def test_most_of_the_papers_numbers_are_reproduced_and_none_differs():
    grades = replication.record().query("paper == 'fetoinfant'")["grade"]
    assert set(grades) == {"reproduced", "consistent"}
    assert (grades == "reproduced").mean() > 0.5


@finding(
    CHAPTER,
    "The part that it gives to level, between the sexes and in the 1990s, depends on the "
    "baseline's shape.",
)
@pytest.mark.parametrize(("pair", "knot"), [(("female", "male"), (39, 41)), ((1989, 1999), (4, 5))])
def test_levels_part_turns_on_where_the_baseline_bends(tables, fit, pair, knot):
    def level(fits):
        return gap(*fits, n=20).at["level", "estimate"]

    plain = level(fit(name, "Plain") for name in pair)
    assert level(fit(name, "Bent baseline") for name in pair) / plain < 0.5
    # Not every bend removes it: with both bent at about one age, it can remain.
    alike = (ic.fit_birth_hump(tables[n], baseline="bent", bounds={"knot": knot}) for n in pair)
    assert level(alike) / plain > 0.5


def firmness(load):
    tables = populations(load)
    fits = {
        shape: {cohort: ic.fit_birth_hump(tables[cohort], **options) for cohort in COHORTS[:3]}
        for shape, options in SHAPES.items()
    }
    plain = fits["Plain"]
    shares = {shape: share(each[2009]) for shape, each in fits.items()}
    for label, rows in {"Fit from week 28": "age >= 4", "Fit to week 60": "age < 36"}.items():
        shares[label] = share(ic.fit_birth_hump(tables[2009].query(rows)))
    changes = {
        shape: gap(each[1989], each[1999], n=20).at["transition", "estimate"]
        for shape, each in fits.items()
    }
    return [
        {
            "finding": "Birth hump's share of deaths, 2009",
            "unit": "%",
            **(100 * plain[2009].curve_intervals(52, seed=1).loc["hump_share"].iloc[0]).to_dict(),
            "choices": shares,
        },
        {
            "finding": "Hump's part of the change, 1989 to 1999",
            "unit": "per 100,000",
            **gap(plain[1989], plain[1999], n=1000).loc["transition"].to_dict(),
            "choices": changes,
        },
    ]
