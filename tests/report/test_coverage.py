"""How often each 95% interval holds the truth, in simulated populations."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import infantcore as ic

pytestmark = pytest.mark.slow
BREAKS = np.array([0, 1, 7, 28, 91, 182, 365.0])
DAYS = np.append(np.geomspace(1e-6, 1, 200)[:-1], np.linspace(1, 365, 3641))
RUNS, SIZES = 1500, [20, 100, 1000, 100_000]


def survival(ages, early, late):
    """Early deaths end at day 28, so that the log-cube split is true."""
    return np.exp(-early * (np.minimum(ages, 28) / 28) ** 0.2 - late * ic.log_cube(ages) / 365)


def truth(early, late):
    alive, ages = survival(np.append(0, DAYS), early, late), np.append(0, DAYS)
    q0, neonatal = 1 - survival(np.array([365, 28]), early, late)
    a0 = np.average((ages[1:] + ages[:-1]) / 2, weights=-np.diff(alive))
    outside = np.trapezoid(alive, late * ic.log_cube(ages) / 365)
    values = {"q0": q0, "neonatal": neonatal, "postneonatal": q0 - neonatal, "a0_days": a0}
    return values | {"exogenous": outside, "endogenous": q0 - outside}


WORLDS = {"before": (0.006, 0.006), "after": (0.009, 0.015)}


@cache
def simulated(deaths):
    random, tables = np.random.default_rng(deaths), []
    for period, world in WORLDS.items():
        births = round(deaths / truth(*world)["q0"])
        chances = -np.diff(survival(BREAKS, *world), append=0)
        counts = random.multinomial(births, chances, RUNS)[:, :-1]
        ages = {"age": np.tile(BREAKS[:-1], RUNS), "width": np.tile(np.diff(BREAKS), RUNS)}
        labels = {"run": np.arange(RUNS).repeat(6), "stage": period}
        tables.append(pd.DataFrame({**labels, **ages, "deaths": counts.ravel(), "births": births}))
    report = ic.analyze(pd.concat(tables, ignore_index=True), compare="before")
    pairs = [found.against[1] for found in report._analysis.populations if found.against]
    return report.summary().query("stage == 'after'"), pairs


def coverage(summary, column, true):
    known = summary.dropna(subset=f"{column}_lower")
    assert len(known) > 0.99 * RUNS
    return ((known[f"{column}_lower"] <= true) & (true <= known[f"{column}_upper"])).mean()


@pytest.mark.parametrize("deaths", SIZES)
def test_one_population_and_the_gaps_between_two(deaths):
    summary, before, after = simulated(deaths)[0], *(truth(*world) for world in WORLDS.values())
    covered = {name: coverage(summary, name, true) for name, true in after.items()}
    for name in list(after)[:4]:
        covered[f"{name} gap"] = coverage(summary, f"{name}_difference", after[name] - before[name])
        covered[f"{name} ratio"] = coverage(summary, f"{name}_ratio", after[name] / before[name])
    for name, share in covered.items():
        cautious = name.startswith("a0") or (deaths == 20 and name in list(after)[:3])
        assert 0.93 <= share <= (1 if cautious else 0.98), name


@pytest.mark.parametrize("deaths", SIZES)
def test_rate_ratios_at_each_age(deaths):
    alive = [survival(BREAKS, *world) for world in WORLDS.values()]
    before, after = (-np.diff(one) / (one[1:] + one[:-1]) for one in alive)
    tables = [pair.by_age for pair in simulated(deaths)[1]]
    lower, upper = (np.array([one[f"ratio_{end}"] for one in tables]) for end in ("lower", "upper"))
    covered = ((lower <= after / before) & (after / before <= upper)).mean(axis=0)
    assert covered.min() >= 0.93 and (deaths == 20 or covered.max() <= 0.98)


@pytest.mark.parametrize(("deaths", "groups"), [(20, 6), (100, 365), (100_000, 6)])
def test_proportional_hazards_are_rejected_once_in_twenty(deaths, groups):
    random, edges = np.random.default_rng(0), BREAKS if groups == 6 else np.arange(366.0)
    tables = []
    for stage, risk in {"before": 1, "after": 2}.items():
        births = round(deaths / (0.012 * risk))
        chances = -np.diff(survival(edges, 0.006 * risk, 0.006 * risk), append=0)
        counts = random.multinomial(births, chances, 600)[:, :-1].ravel()
        ages = {"age": np.tile(edges[:-1], 600), "width": np.tile(np.diff(edges), 600)}
        labels = {"run": np.arange(600).repeat(groups), "stage": stage}
        tables.append(pd.DataFrame({**labels, **ages, "deaths": counts, "births": births}))
    report = ic.analyze(pd.concat(tables, ignore_index=True), compare="before")
    pairs = [found.against[1] for found in report._analysis.populations if found.against]
    tests = pd.DataFrame([pair.proportional_hazards for pair in pairs])
    assert 0.02 <= (tests["p_value"] < 0.05).mean() <= 0.07
    assert 0.93 <= (tests["lower"].le(2) & tests["upper"].ge(2)).mean() <= 0.98


def test_a0_from_twenty_deaths_in_three_groups():
    world, edges = (0.0037, 0.0015), np.array([0, 7, 28, 365.0])
    true = truth(*world)
    births, chances = round(20 / true["q0"]), -np.diff(survival(edges, *world), append=0)
    ages = pd.DataFrame({"age": edges[:-1], "width": np.diff(edges), "births": births})
    table = pd.DataFrame({"run": range(RUNS)}).merge(ages, how="cross")
    table["deaths"] = np.random.default_rng(0).multinomial(births, chances, RUNS)[:, :-1].ravel()
    assert coverage(ic.analyze(table).summary(), "a0_days", true["a0_days"]) >= 0.93
