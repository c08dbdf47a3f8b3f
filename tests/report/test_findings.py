"""The analysis of tables made by hand, against independent answers."""

import json

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from scipy.stats import binomtest

import infantcore as ic
from infantcore._core.comparison.limits import exact
from infantcore._report import run, terminal
from infantcore._report.as_json import to_json
from infantcore._report.findings import Findings
from infantcore._report.laws import add_laws
from infantcore._report.rules import add_rules

BREAKS = [0, 1, 7, 28, 91, 182, 365]
DEATHS = [171, 86, 63, 58, 41, 33]


def counts(deaths=DEATHS, births=124_300, breaks=BREAKS):
    table = pd.DataFrame({"age": breaks[:-1], "width": np.diff(breaks), "deaths": deaths})
    if births is None:
        return table
    return table.assign(at_risk=births - table["deaths"].cumsum() + table["deaths"])


def one(table):
    populations = run.analyze(table, "table").populations
    add_laws(populations)
    return populations[0]


@pytest.mark.parametrize(
    ("period", "deaths"), [("q0", 452), ("neonatal", 320), ("postneonatal", 132)]
)
def test_mortality_has_exact_binomial_limits(period, deaths):
    expected = [deaths / 124_300, *binomtest(deaths, 124_300).proportion_ci()]
    assert list(one(counts()).mortality[period]) == pytest.approx(expected, rel=1e-8)


def test_no_deaths_give_the_rule_of_three_and_no_fits():
    found = one(counts([0] * 6, 500))
    assert list(found.mortality["q0"]) == pytest.approx([0, 0, 1 - 0.025 ** (1 / 500)])
    assert {"a0 from the data", "laws", "log-cube split"} <= set(found.left_out)
    assert "no deaths" in found.warnings[0]


def test_censoring_biases_neither_mortality_nor_a0():
    generator = np.random.default_rng(1)
    lifetimes = ic.Law("shifted-power", a=0.004, c=0.3, p=0.8).lifetimes(100_000, seed=generator)
    exits = np.minimum(lifetimes, generator.uniform(0, 500, len(lifetimes)))
    records = pd.DataFrame({"exit": exits, "event": exits == lifetimes})
    found = one(ic.life_table_from_records(records, [0, 1, 7, 28, *range(60, 360, 30), 365]))
    survival = KaplanMeierFitter().fit(records["exit"], records["event"]).predict(365)
    assert found.mortality["q0"].estimate == pytest.approx(1 - survival, rel=0.01)
    assert found.a0_days.lower < lifetimes[lifetimes < 365].mean() < found.a0_days.upper
    assert exits[records["event"] & (exits < 365)].mean() < found.a0_days.lower


def test_follow_up_that_ends_early_gives_no_a0():
    records = pd.DataFrame({"exit": [2, 10] * 20 + [28] * 900, "event": [1] * 40 + [0] * 900})
    found = one(ic.life_table_from_records(records, BREAKS))
    assert found.mortality["neonatal"].estimate == pytest.approx(40 / 940, rel=0.05)
    assert found.a0_days is None and not found.parts
    assert "No child was observed" in found.left_out["a0 from the data"]


def test_the_scale_of_weights_does_not_narrow_the_limits():
    weighted = counts(1000 * np.array(DEATHS), 124_300_000)
    weighted.attrs["populations"] = {(): {"sample_deaths": sum(DEATHS)}}
    found, sample = one(weighted), one(counts())
    assert found.deaths == 452_000
    assert found.mortality["q0"] == pytest.approx(sample.mortality["q0"])
    assert found.a0_days == pytest.approx(sample.a0_days)
    assert found.parts["exogenous"] == pytest.approx(sample.parts["exogenous"])


def test_two_groups_identify_only_two_parameter_laws():
    found = one(counts([320, 132], breaks=[0, 28, 365]))
    assert set(found.laws) == {"gompertz", "unity-shifted-power", "pareto"}
    assert "needs 4 age groups" in found.left_out["power-exponential law"]


def test_part_of_a_year_gives_no_infant_mortality():
    found = one(counts(DEATHS[:3], breaks=BREAKS[:4]))
    assert list(found.mortality) == ["neonatal"]
    assert found.a0_days is None
    assert "day 0 to 28" in found.left_out["a0 from the data"]


@pytest.mark.parametrize(
    ("labels", "intercept", "slope"),
    [
        ({"Sex": "M"}, 0.0425, 2.875),
        ({"Geschlecht": "Weiblich"}, 0.05, 3.0),
        ({"Sexe": "H"}, 0.0425, 2.875),
        ({"group": "Boys"}, 0.0425, 2.875),
        ({"Sexo": "M"}, (0.05 + 1.05 * 0.0425) / 2.05, (3 + 1.05 * 2.875) / 2.05),
        ({"district": "F"}, (0.05 + 1.05 * 0.0425) / 2.05, (3 + 1.05 * 2.875) / 2.05),
    ],
)
def test_rules_use_the_sex_only_where_it_is_clear(labels, intercept, slope):
    found = Findings(labels, mortality={"q0": exact(50, 1000)})
    add_rules([found])
    assert found.rules["coale-demeny"].days == pytest.approx(365 * (intercept + slope * 0.05))
    assert "one to four" in found.left_out["alexander-root rule"]


@pytest.mark.parametrize(
    ("deaths", "births", "warning"),
    [
        ([3, 2, 1, 1, 1, 1], 2001, "fewer than 20"),
        (DEATHS, 100_000, "exactly 100,000"),
        (DEATHS, 12_430_000, "under 1 per 1,000"),
        (DEATHS, 600, "over 400"),
        ([5, 10, 63, 58, 41, 33], 124_300, "first week"),
        ([5, 3, 2, 58, 41, 33], 124_300, "negative"),
        ([171, 86, 63, 10, 10, 112], 124_300, "log-cube line"),
    ],
)
def test_each_doubt_is_raised(deaths, births, warning):
    assert warning in " ".join(one(counts(deaths, births)).warnings)


def test_an_impossible_population_does_not_stop_the_next():
    table = pd.concat([counts().assign(place="a", deaths=1e6), counts().assign(place="b")])
    bad, good = run.analyze(table, "table").populations
    assert "more die" in bad.left_out["life table"]
    assert good.mortality["q0"].estimate == pytest.approx(452 / 124_300)


@pytest.mark.parametrize("seed", range(20))
def test_random_tables_give_consistent_results_or_reasons(seed):
    generator = np.random.default_rng(seed)
    inner = [age for age in (1 / 24, 1, 7, 28, 91, 182) if generator.random() < 0.6]
    deaths = generator.poisson(10 ** generator.uniform(-1, 3), len(inner) + 1)
    births = max(1, deaths.sum() * int(generator.choice([1, 3, 200])))
    report = run.analyze(counts(deaths, births, [0, *inner, 365]), "table")
    (found,) = json.loads(to_json(report), parse_constant=pytest.fail)
    assert found["q0"] == pytest.approx(deaths.sum() / births)
    for name, limits in found["intervals"].items():
        if limits:
            assert limits[0] <= found[name] <= limits[1], name
        else:
            assert found["left_out"]
    for parts in (("neonatal", "postneonatal"), ("endogenous", "exogenous")):
        if found[parts[0]] is not None:
            assert sum(found[part] for part in parts) == pytest.approx(found["q0"])
    assert "nan" not in terminal.summary(report).split()


def test_ordinary_deaths_on_the_log_cube_line_raise_no_doubt():
    later = np.diff(np.log1p(BREAKS[3:]) ** 3).round()
    assert one(counts([*DEATHS[:3], *later])).warnings == []
