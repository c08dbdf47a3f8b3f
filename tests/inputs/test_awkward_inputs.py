"""Every public function meets the same awkward inputs.

Each has a plain call in ``CALLS``, whose arguments are marked by their kind. Each entry of
``AWKWARD`` rewrites the arguments of one kind. The result must then be that of the plain call,
or a refusal that names the cause. A warning fails the test, as it does everywhere.
"""

import dataclasses
import datetime
import io
import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.axes import Axes
from numpy.testing import assert_allclose

import infantcore as ic
from infantcore import plots

# The kinds of argument. A unit is given in days.


class Table(NamedTuple):
    """Counts by age. Its stratum, if it has one, is the column ``group``."""

    value: pd.DataFrame
    unit: int = 1


class Rows(NamedTuple):
    """Records, episodes or estimates, with the unit of each column of time."""

    value: pd.DataFrame
    units: tuple[tuple[str, int], ...] = ()


class Ages(NamedTuple):
    value: Any
    unit: int = 1


class Paired(NamedTuple):
    """One of several Series that belong together. Only ages have a unit."""

    value: pd.Series
    unit: int | None = None


class Stratum(NamedTuple):
    """The name of the stratum column."""

    value: Any = "group"


# The plain data.

EDGES = np.array([0, 1, 3, 7, 14, 28, 91, 182, 365.0])
LAW = ic.Law("shifted-power", a=0.004, c=0.05, p=0.8)
FRAIL = ic.Law("hougaard-gompertz", a=0.05, b=0.005, c=0.001, p=0.6)
STEPS = [ic.Law("piecewise-constant", breaks=[0, 7, 365], rates=[r, 2e-5]) for r in (1e-4, 4e-3)]
LABELS = pd.MultiIndex.from_product([[1, 2], [1, 2]], names=["region", "period"])
IN_WEEKS = "weeks since week 24"


def cohort(edges, deaths, births, **labels):
    at_risk = births - np.cumsum(deaths) + deaths
    width = np.diff(edges).astype(float)
    counts = {"deaths": deaths, "exposure": width * (at_risk - deaths / 2), "at_risk": at_risk}
    return pd.DataFrame({**labels, "age": edges[:-1], "width": width, **counts, "censored": 0.0})


def infants(risk, **labels):
    deaths = np.random.default_rng(risk).poisson(-2e4 * risk * np.diff(LAW.survival(EDGES)))
    return cohort(EDGES, deaths.astype(float), 2e5, **labels)


def fetuses(hump, **labels):
    x = np.arange(0, 52, 2.0)
    deaths = np.round(2000 * np.exp(-0.07 * x) + hump * np.exp(-((x - 13) ** 2) / 16))
    return cohort(np.append(x, 52), deaths, 4e6, **labels, age_unit=IN_WEEKS)


def paired(*values, unit=None):
    return Paired(pd.Series(values, LABELS), unit)


ONE = infants(1)
SEVERAL = pd.concat([infants(k + 1, group=g) for k, g in enumerate("abc")], ignore_index=True)
TO_FIVE = np.array([0, 7, 28, 365, 1826.0])
# Few births, since NumPy overflows in converting a timedelta of more than 1e8 days.
CHILDREN = pd.concat(
    cohort(TO_FIVE, np.array([300, 80 + 9 * k**2, 200, 90 + k % 2]) * (k + 1.0), 5e4, group=g)
    for k, g in enumerate("abcdef")
).reset_index(drop=True)
WEEKLY = fetuses(1000)
HUMPS = pd.concat([fetuses(1000, group="a"), fetuses(600, group="b")], ignore_index=True)
CAUSES = HUMPS.assign(at_risk=np.tile(4e6 - 4000.0 * np.arange(26), 2))
EXITS = np.minimum(np.ceil(LAW.lifetimes(600, seed=1)), 365)
RECORDS = pd.DataFrame({"entry": 0.0, "exit": EXITS, "event": EXITS < 365, "group": [*"ab"] * 300})
EPISODES = RECORDS.assign(origin="alive", destination=np.where(EXITS < 365, "dead", "censored"))
IN_DAYS = (("entry", 1), ("exit", 1))
DELIVERIES = pd.DataFrame(
    {
        "date": ["2009-11-02", "2010-03-15", "2010-01-09"],
        "gestation": [31.0, 39, 28],
        "outcome": ["fetal death", "live birth", "live birth"],
        "age_at_death": [np.nan, np.nan, 9],
        "group": [*"aab"],
    }
)
ESTIMATES = pd.DataFrame({"group": [*"ab"], "sex": "f", "year": 1, "estimate": [1.0, 2]})
ESTIMATES = ESTIMATES.assign(lower=0.5, upper=3.0)
IMR = np.linspace(0.004, 0.08, 20)
A0 = pd.DataFrame({"imr": IMR, "u5mr": IMR * (1.3 + 0.1 * np.cos(np.arange(20)))})
A0["a0"] = 0.5 - 0.4 * A0["imr"] / A0["u5mr"] + 0.01 * np.sin(7 * np.arange(20))
GROUP_LAWS = paired(*(ic.Law("gompertz", a=k / 100, b=0.01) for k in (1, 2, 3, 4)))
WEEKS = Ages([4.0, 14, 40], 7)
DAYS = Ages([1.0, 28, 182.5])


def saved(table):
    return pd.read_csv(io.StringIO(table.to_csv()))


def draw_strata(table, name, breaks):
    fits = ic.fit_hazard(table.assign(sex="f", year=1), "pareto")
    return plots.strata(fits, row="sex", column="year", hue=name, breaks=breaks)[0, 0]


def resampled(table):
    fits = ic.fit_hazard(table, "unity-shifted-power")
    draws, limits = fits.bootstrap(2, seed=1), fits.intervals()
    return [draws, limits, draws.index.nlevels, limits.index.nlevels]


FITS = {
    "Law": lambda: LAW,
    "HazardFit": lambda: ic.fit_hazard(ONE, "pareto"),
    "HazardFit in weeks": lambda: ic.fit_hazard(WEEKLY, "gompertz"),
    "Law in weeks": lambda: fitted("HazardFit in weeks").law,
    "SurveyFit": lambda: ic.fit_survey(HISTORY.value, "pareto"),
    "StratifiedFit": lambda: ic.fit_hazard(SEVERAL, "pareto"),
    "StratifiedFit in weeks": lambda: ic.fit_birth_hump(HUMPS.drop(columns="age_unit")),
    "BirthHumpFit": lambda: ic.fit_birth_hump(WEEKLY.drop(columns="age_unit")),
    "CauseHumps": lambda: ic.fit_cause_humps(CAUSES, "group", baseline="gompertz"),
    "BiometricFit": lambda: ic.fit_biometric_table(ONE),
    "MultilevelFit": lambda: ic.fit_multilevel(SEVERAL, ["group"], at="interval"),
    "FrailtyFit": lambda: ic.fit_frailty(ONE, seed=1, draws=10, at="interval"),
    "A0Fit": lambda: ic.fit_a0_model(A0, seed=1, draws=10),
}


@cache
def fitted(name):
    return FITS[name]()


def method(fit, name, *arguments, **options):
    return lambda *given: getattr(fitted(fit), name)(*given, **options), *arguments


CURVES = ["hazard", "cumulative_hazard", "survival"]

HISTORY = Rows(ic.simulate_survey(ic.Law("pareto", a=0.06, c=1), 200, 30, years=6, seed=1))

# A name, then any remark, for the function and its arguments.
CALLS = {
    "Law": (lambda b: ic.Law("piecewise-constant", breaks=b, rates=[2, 1]).hazard([2, 30]), DAYS),
    "a0": (
        lambda q0, q5, sex: ic.a0("alexander-root", q0=q0, q5=q5, sex=sex),
        *(paired(0.02, 0.03, 0.032, 0.05), paired(0.026, 0.039, 0.041, 0.065), paired(*"fmff")),
    ),
    "a0_from_ages": (
        lambda ages, weights: ic.a0_from_ages(ages, weights=weights),
        *(paired(0.5, 7, 28, 200, unit=1), paired(9, 5, 3, 1)),
    ),
    "a0_from_triangles": (ic.a0_from_triangles, paired(90, 80, 70, 60), paired(9, 12, 20, 5)),
    "aggregate_transitions": (
        lambda episodes, breaks, by: ic.aggregate_transitions(episodes, breaks, by=by),
        *(Rows(EPISODES, IN_DAYS), DAYS, Stratum()),
    ),
    "aggregate_transitions in weeks": (
        ic.aggregate_transitions,
        *(Rows(EPISODES.assign(age_unit=IN_WEEKS), (("entry", 7), ("exit", 7))), WEEKS),
    ),
    "fit_survey": (lambda births: ic.fit_survey(births, "pareto"), HISTORY),
    "survey_life_table": (ic.survey_life_table, HISTORY),
    "survey_rates": (lambda births: ic.survey_rates(births, (0, 5)), HISTORY),
    "analyze": (
        lambda table: ic.analyze(table).summary()[["q0", "q0_upper", "a0_days", "exogenous"]],
        Table(SEVERAL),
    ),
    "compare": (lambda a, b: ic.compare(a, b).by_age, Table(ONE), Table(infants(2))),
    "combine_states": (
        ic.combine_states,
        Table(ic.aggregate_transitions(EPISODES, EDGES, by="group")),
    ),
    "combine_states by cause": (
        lambda table, cause: ic.combine_states(table, cause=cause),
        *(Table(ic.aggregate_transitions(EPISODES, EDGES, by="group")), Stratum()),
    ),
    "competing_effects": (
        lambda share, risk: ic.competing_effects(*STEPS, share, risk),
        *(paired(0, 0.1, 0.2, 0.3), paired(1, 2, 3, 4)),
    ),
    "decompose_change": (
        lambda t, x: ic.decompose_change(t, ages=x),
        Table(SEVERAL),
        Ages([0.0, 28]),
    ),
    "decompose_change in weeks": (
        lambda t, x: ic.decompose_change(t, ages=x),
        Table(HUMPS, 7),
        WEEKS,
    ),
    "decompose_hump_difference": (
        lambda age: ic.decompose_hump_difference(
            *fitted("StratifiedFit in weeks").values(), age, n=20, seed=1
        ),
        Ages(40.0, 7),
    ),
    "delivery_episodes": (
        lambda rows: ic.delivery_episodes(rows, seed=1, years=[2009, 2010, 2011]),
        Rows(DELIVERIES, (("gestation", 7), ("age_at_death", 1))),
    ),
    "fit_a0_model": (lambda rows: ic.fit_a0_model(rows, seed=1, draws=10).mode, Rows(A0)),
    "fit_biometric": (
        ic.fit_biometric,
        *(paired(2.0, 50, 365, 365, unit=1), paired(1, 1, 0, 0), paired(0.0, 1, 60, 0, unit=1)),
        Ages(30.0),
    ),
    "fit_biometric_table": (
        ic.fit_biometric_table,
        *(Table(ONE.assign(censored=[0] * 7 + [1e5])), Ages(28.0)),
    ),
    "fit_birth_hump": (ic.fit_birth_hump, Table(HUMPS.drop(columns="age_unit"), 7)),
    "fit_cause_humps": (
        lambda table, cause: ic.fit_cause_humps(table, cause, baseline="gompertz"),
        *(Table(CAUSES, 7), Stratum()),
    ),
    "fit_frailty": (lambda table: ic.fit_frailty(table, seed=1, draws=10).mode, Table(ONE)),
    "fit_hazard": (lambda t, x: ic.fit_hazard(t, "pareto", ages=x), Table(ONE), Ages((1.0, 182.0))),
    "fit_hazard by stratum": (
        lambda table, by: ic.fit_hazard(table, "gompertz", by=by),
        *(Table(SEVERAL), Stratum()),
    ),
    "fit_hazard resampled": (resampled, Table(SEVERAL)),
    "fit_hazard in weeks": (
        lambda t, x, breaks: ic.fit_hazard(t, "piecewise-constant", ages=x, breaks=breaks),
        *(Table(WEEKLY, 7), Ages((4.0, 40.0), 7), WEEKS),
    ),
    "fit_multilevel": (
        lambda table, level: ic.fit_multilevel(table, [level]).coefficients,
        *(Table(SEVERAL), Stratum()),
    ),
    "fit_under_five_model": (lambda t: ic.fit_under_five_model(t).coefficients, Table(CHILDREN)),
    "graduate": (ic.graduate, Table(SEVERAL), Ages([0.0, 2, 30, 365])),
    "horiuchi": (
        lambda before, after: ic.horiuchi(np.prod, before, after, steps=2),
        *(paired(1, 2, 3, 4), paired(2, 2, 5, 1)),
    ),
    "inverse_log_cube": (ic.inverse_log_cube, DAYS),
    "kitagawa": (ic.kitagawa, *(paired(*np.arange(1, 5) ** k) for k in (1, 2, 3, 0.5))),
    "life_table": (lambda t, x: ic.life_table(t, breaks=x), Table(SEVERAL), Ages([0.0, 28, 365])),
    "life_table from births": (
        lambda table: ic.life_table(table, {"c": 2e5, "a": 2e5, "b": 2e5}),
        Table(SEVERAL.drop(columns=["at_risk", "censored"])),
    ),
    "life_table in weeks": (lambda t, x: ic.life_table(t, breaks=x), Table(WEEKLY, 7), WEEKS),
    "life_table_from_records": (
        lambda records, breaks, by: ic.life_table_from_records(records, breaks, by=by),
        *(Rows(RECORDS, IN_DAYS), DAYS, Stratum()),
    ),
    "log_cube": (ic.log_cube, DAYS),
    "mean_age_at_death": (ic.mean_age_at_death, Table(ONE)),
    "mean_age_interval": (ic.mean_age_interval, Table(ONE)),
    "mixture_hazard": (ic.mixture_hazard, GROUP_LAWS, paired(4, 3, 2, 1), DAYS),
    "mixture_hazard in weeks": (
        lambda x: ic.mixture_hazard([fitted("BirthHumpFit")], [1], x),
        WEEKS,
    ),
    "risk_distribution": (ic.risk_distribution, Table(SEVERAL)),
    "risk_moments": (lambda t, by: ic.risk_moments(t, by=by), Table(SEVERAL), Stratum()),
    "simulate_competing_effects": (
        lambda share, risk: ic.simulate_competing_effects(*STEPS, share, risk, runs=2, seed=1),
        *(paired(0, 0.1, 0.2, 0.3), paired(1, 2, 3, 4)),
    ),
    "simulate_frailty": (lambda x: ic.simulate_frailty(50, FRAIL, horizon=x, seed=1), Ages(28.0)),
    "simulate_shocks": (
        lambda x: ic.simulate_shocks(50, FRAIL, vitality=np.sqrt, horizon=x, seed=1),
        Ages(28.0),
    ),
    "taylor_law": (ic.taylor_law, paired(1, 2, 3, 4), paired(1, 5, 8, 17)),
    "vaupel_zhang": (ic.vaupel_zhang, GROUP_LAWS, paired(4, 3, 2, 1), DAYS),
    "plots.birth_hump": (
        lambda table: plots.birth_hump(ic.fit_birth_hump(table)),
        Table(WEEKLY, 7),
    ),
    "plots.fit_with_residuals": (
        lambda table: plots.fit_with_residuals(ic.fit_hazard(table, "pareto")),
        Table(ONE),
    ),
    "plots.intervals": (
        lambda table, row: plots.intervals(table, row=row, hue="sex", fill="year"),
        *(Rows(ESTIMATES), Stratum()),
    ),
    "plots.log_cube": (lambda table: plots.log_cube(ic.fit_biometric_table(table)), Table(ONE)),
    "plots.rates": (plots.rates, Table(ONE)),
    "plots.strata": (draw_strata, Table(SEVERAL), Stratum(), Ages([0.0, 28, 365])),
    "plots.trajectory": (plots.trajectory, Table(ONE)),
    "A0Fit.predict": method("A0Fit", "predict", Rows(A0)),
    "BiometricFit.exogenous_hazard": method("BiometricFit", "exogenous_hazard", DAYS),
    "BiometricFit.exogenous_cumulative_hazard": method(
        "BiometricFit", "exogenous_cumulative_hazard", DAYS
    ),
    "BirthHumpFit.curves": method("BirthHumpFit", "curves", WEEKS),
    "BirthHumpFit.curve_intervals": method("BirthHumpFit", "curve_intervals", WEEKS, n=20, seed=1),
    "CauseHumps.humps": method("CauseHumps", "humps", WEEKS),
    "Law.density": method("Law", "density", DAYS),
    "Law.lifetimes": (lambda x: FRAIL.lifetimes(50, seed=1, horizon=x), Ages(28.0)),
}
for fit in set(FITS) - {"A0Fit"}:
    kind, _, remark = fit.partition(" ")
    x = WEEKS if remark or kind in ("BirthHumpFit", "CauseHumps") else DAYS
    CALLS |= {f"{kind}.{name} {remark}".strip(): method(fit, name, x) for name in CURVES}
CALLS = dict(sorted(CALLS.items()))

# These take no table, age or Series to interpret. The readers' files are tried in tests/files.
NO_SUCH_INPUT = {
    *("deviance_test", "read_hmd", "read_table", "nchs.tabulate"),
    *("read_birth_history", "simulate_survey", "practice.ask", "practice.check"),
    *("datasets.fetch", "datasets.load", "datasets.names", "datasets.status"),
    *("replication.papers", "replication.record", "replication.run", "replication.to_csv"),
    *("plots.begin", "plots.family_tree", "plots.label_line", "plots.show_table"),
    *("plots.comparison", "plots.slider", "plots.use_theme"),
}

# The awkward inputs.


def spans(values, unit):
    return pd.to_timedelta(np.asarray(values, dtype=float) * unit, unit="D")


def as_objects(values, unit):
    return [None if np.isnan(x) else datetime.timedelta(days=x * unit) for x in values]


def times(argument):
    if isinstance(argument, Rows):
        return dict(argument.units)
    return {name: argument.unit for name in ("age", "width", "exposure") if name in argument.value}


def columns_as(convert):
    def change(argument):
        table = argument.value
        return table.assign(**{k: convert(table[k], unit) for k, unit in times(argument).items()})

    return dict.fromkeys([Table, Rows], lambda a: change(a) if times(a) else a.value)


def ages_as(convert):
    def change(ages):
        values = convert(np.atleast_1d(ages.value), ages.unit)
        return values if np.ndim(ages.value) else values[0]

    def series(one):
        if one.unit is None:
            return one.value
        return pd.Series(list(convert(one.value.to_numpy(), one.unit)), one.value.index)

    return {Ages: change, Paired: series}


def tables(change, kinds=(Table,)):
    return dict.fromkeys(kinds, lambda argument: change(argument.value))


def later_series(change):
    """Change the second Series and those after it."""
    return {"later": lambda argument: change(argument.value)}


def named(name):
    def rename(table):
        return table.rename(columns={"group": name}) if "group" in table else table

    return tables(rename, (Table, Rows)) | {Stratum: lambda _: name}


def in_years(argument):
    table = argument.value
    return table.assign(exposure=table["exposure"] * argument.unit / 365.25)


def with_rate(table):
    return table.assign(per_1000=1000 * table.get("deaths", table.get("exits")) / table["exposure"])


def dates(values, unit):
    return pd.Timestamp("2020-01-01") + spans(values, unit)


def by_group(table):
    return table.set_index("group", drop=False) if "group" in table else table


class Awkward(NamedTuple):
    changes: dict
    refusal: str | None = None
    #: A function that does not read what was spoiled may give its plain result instead.
    may_be_unused: bool = False


BOTH = (Table, Rows)
AWKWARD = {
    "shuffled rows": Awkward(tables(lambda t: t.sample(frac=1, random_state=1))),
    "one index label for all rows": Awkward(tables(lambda t: t.set_axis([7] * len(t)), BOTH)),
    "the stratum in the index too": Awkward(tables(by_group, BOTH)),
    "nullable columns": Awkward(tables(lambda t: t.convert_dtypes(), BOTH)),
    "saved with its index": Awkward(tables(saved, BOTH)),
    "age labels": Awkward(tables(lambda t: t.assign(label="from " + t["age"].astype(str)))),
    "a rate under another name": Awkward(tables(with_rate)),
    "columns of timedeltas": Awkward(
        columns_as(lambda x, unit: np.asarray(as_objects(x, unit), "m8[ms]"))
    ),
    "columns of Python timedeltas": Awkward(
        columns_as(lambda x, unit: pd.Series(as_objects(x, unit), x.index, object))
    ),
    "columns of dates": Awkward(columns_as(lambda x, unit: dates(x % 1000, unit)), "dates"),
    "person-years": Awkward({Table: in_years}, r"about (365|52)\.\d+: .*person-years", True),
    "ages as pandas timedeltas": Awkward(ages_as(spans)),
    "ages as NumPy timedeltas": Awkward(ages_as(lambda x, unit: (24 * unit * x).astype("m8[h]"))),
    "ages as Python timedeltas": Awkward(ages_as(as_objects)),
    "ages as dates": Awkward(ages_as(dates), "dates"),
    "Series in another order": Awkward(later_series(lambda s: s.iloc[[2, 0, 3, 1]])),
    "swapped levels": Awkward(later_series(pd.Series.swaplevel), "same index levels"),
    "a repeated label": Awkward(later_series(lambda s: s.iloc[[0, 1, 2, 2]]), "repeats a label"),
    "other labels": Awkward(later_series(lambda s: s.rename({2: 3})), "label|Group"),
    **{
        f"a stratum named {name}": Awkward(named(name))
        for name in ["replicate", "parameter", "births", "index", "level_0", "to_do", 0]
    },
}
ADDED = {"Unnamed: 0", "label", "per_1000"}


def arguments(call, changes):
    """Return a call's arguments, and whether any was changed."""
    given, changed, series = [], False, 0
    for argument in call[1:]:
        series += isinstance(argument, Paired)
        is_later = isinstance(argument, Paired) and series > 1 and "later" in changes
        change = changes.get("later" if is_later else type(argument))
        given.append(change(argument) if change else argument.value)
        changed |= given[-1] is not argument.value
    return given, changed


def values(result):
    """Flatten the numbers of any result."""
    if isinstance(result, Axes):
        points = [np.asarray(each.get_offsets()) for each in result.collections]
        return values([*points, *(line.get_xydata() for line in result.lines)])
    if isinstance(result, list | tuple):
        return np.concatenate([values(each) for each in result])
    if hasattr(result, "params"):
        return values(result.params)
    if dataclasses.is_dataclass(result):
        return values(dataclasses.astuple(result))
    if isinstance(result, pd.DataFrame):
        numbers = result.select_dtypes(["number", "bool"])
        return values([numbers[name] for name in numbers if name not in ADDED])
    return np.asarray(result, dtype=float).ravel()


def run(name, changes):
    given, _ = arguments(CALLS[name], changes)
    frames = [(each, each.copy()) for each in given if isinstance(each, pd.DataFrame | pd.Series)]
    try:
        result = values(CALLS[name][0](*given))
    finally:
        plt.close("all")
    assert all(now.equals(before) for now, before in frames), "The call changed its input."
    return result


@cache
def plain(name):
    result = run(name, {})
    assert np.isfinite(result).any()
    return result


PAIRS = [
    pytest.param(name, awkward, id=f"{name}-{what}")
    for name, call in CALLS.items()
    for what, awkward in AWKWARD.items()
    if arguments(call, awkward.changes)[1]
]


@pytest.mark.filterwarnings("ignore:The chains have not converged")  # They are kept short.
@pytest.mark.parametrize(("name", "awkward"), PAIRS)
def test_the_right_value_or_the_real_cause(name, awkward):
    expected = plain(name)
    try:
        result = run(name, awkward.changes)
    except ValueError as error:
        if not (awkward.refusal and re.search(awkward.refusal, str(error))):
            raise
    else:
        assert awkward.may_be_unused or not awkward.refusal, "It was not refused."
        assert_allclose(result, expected, rtol=1e-6, atol=1e-12)


def test_every_public_function_is_tried():
    record = (Path(__file__).parents[1] / "public_names.txt").read_text(encoding="utf-8")
    signatures = re.findall(r"^infantcore\.([\w.]+)\((.*)\)$", record, flags=re.MULTILINE)
    takes_data = {
        name
        for name, parameters in signatures
        if not parameters.startswith("self")
        or re.search(r"\b(x|ages?|breaks|horizon|table|params)\b", parameters)
    }
    tried = {pair.values[0].split()[0] for pair in PAIRS}
    assert takes_data == tried | NO_SUCH_INPUT
    assert not tried & NO_SUCH_INPUT
