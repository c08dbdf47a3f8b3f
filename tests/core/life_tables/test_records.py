"""Life tables from records, against brute force and lifelines."""

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose

from infantcore import life_table_from_records
from infantcore.errors import TableError

COUNTS = ["deaths", "exposure", "at_risk", "censored", "entries"]


def records(**columns):
    return pd.DataFrame({"exit": [0, 1, 2], "event": [1, 1, 1], **columns})


def brute_force(children, start, end):
    totals = np.zeros(5)
    for child in children.itertuples():
        leaves = start <= child.exit < end
        totals += child.weight * np.array(
            [
                leaves and child.event,
                max(0, min(child.exit, end) - max(child.entry, start)),
                child.entry <= start <= child.exit,
                leaves and not child.event,
                start < child.entry <= end,
            ]
        )
    return totals


def test_deaths_at_completed_days_0_1_and_2_all_count():
    table = life_table_from_records(records(), [0, 1, 2, 3], completed_days=True)
    assert_allclose(table["deaths"], [1, 1, 1])
    assert_allclose(table["exposure"], [2.5, 1.5, 0.5])
    assert_allclose(table["survival"], [1, 2 / 3, 1 / 3])


def test_a_death_at_exact_age_0_counts():
    assert life_table_from_records(records(), [0, 7])["deaths"][0] == 3


def test_late_entry_adds_only_the_time_observed():
    child = pd.DataFrame({"entry": [5], "exit": [11], "event": [True]})
    table = life_table_from_records(child, [0, 7, 28])
    assert_allclose(table[["exposure", "deaths", "at_risk"]].T, [[2, 4], [0, 1], [0, 1]])


def test_entry_on_the_completed_day_of_death_leaves_half_of_what_remains():
    children = records(entry=[0, 1, 2.8])
    table = life_table_from_records(children, [0, 1, 2, 3], completed_days=True)
    assert_allclose(table["exposure"], [0.5, 0.5, 0.1])


def test_a_death_on_the_last_break_is_outside_the_table():
    table = life_table_from_records(records(exit=[365, 400, 364]), [0, 365])
    assert_allclose(table[["deaths", "censored", "exposure"]], [[1, 0, 1094]])


def test_ages_nobody_was_observed_at_have_no_rate_whatever_the_weights():
    rng = np.random.default_rng(0)
    entry = rng.uniform(7, 20, 1000)
    late = pd.DataFrame({"entry": entry, "exit": entry + rng.uniform(0, 40, 1000), "event": 1})
    late["weight"] = rng.random(1000)
    table = life_table_from_records(late, [0, 3, 7, 28, 365], weights="sampling")
    assert (table.loc[:1, ["exposure", "at_risk"]] == 0).all().all()
    assert table.loc[:1, ["rate", "probability"]].isna().all().all()
    assert_allclose(table["survival"][:3], 1)


def test_strata_keep_their_order_their_missing_label_and_the_attrs():
    size = pd.Categorical(["large", None, "small"], ["small", "unused", "large"], ordered=True)
    children = records(size=size, exit=[1, 2, 3])
    children.attrs["source"] = "stand-in"
    table = life_table_from_records(children, [0, 7], by="size")
    assert table["size"].dtype == size.dtype
    assert list(table["size"].cat.codes) == [0, 2, -1]
    assert_allclose(table["exposure"], [3, 1, 2])
    assert table.attrs == {"source": "stand-in"}


@pytest.mark.parametrize("seed", range(20))
def test_counts_equal_brute_force_with_ties_on_the_breaks(seed):
    rng = np.random.default_rng(seed)
    entry = rng.integers(0, 16, 80) * rng.integers(0, 2, 80) / 2
    children = pd.DataFrame(
        {
            "entry": np.append(entry, [0, 0]),
            "exit": np.append(entry + rng.integers(0, 12, 80) / 2, [20, 20]),
            "event": rng.random(82) < 0.5,
            "weight": rng.uniform(0.1, 3, 82) if seed % 2 else 1.0,
            "sex": ["female", "male"] * 41,
        }
    )
    breaks = np.sort(rng.choice(12, 5, replace=False))
    given = children if seed % 2 else children.drop(columns="weight")
    table = life_table_from_records(
        given, breaks, by="sex", weights="frequency" if seed % 2 else None
    )
    expected = [
        brute_force(children[children["sex"] == row.sex], row.age, row.age + row.width)
        for row in table.itertuples()
    ]
    assert len(table) == 8
    assert_allclose(table[COUNTS], expected, atol=1e-10)


def test_more_records_than_fit_in_one_pass():
    rng = np.random.default_rng(1)
    exit_, weight = rng.exponential(50, 200_000), rng.random(200_000)
    breaks = [0, 1, 7, 28, 365]
    children = pd.DataFrame({"exit": exit_, "event": 1, "weight": weight})
    table = life_table_from_records(children, breaks, weights="frequency")
    assert_allclose(table["deaths"], np.histogram(exit_, breaks, weights=weight)[0])
    assert_allclose(table["exposure"].sum(), weight @ np.minimum(exit_, 365))


@pytest.mark.parametrize("seed", range(5))
def test_survival_is_kaplan_meier_when_each_exit_and_entry_has_its_own_interval(seed):
    rng = np.random.default_rng(seed)
    entry = np.append(np.zeros(30), rng.uniform(0, 20, 30))
    exit_ = np.append(100, (entry + rng.exponential(30, 60))[1:])
    event, weight = rng.random(60) < 0.7, rng.integers(1, 4, 60)
    children = pd.DataFrame({"entry": entry, "exit": exit_, "event": event, "weight": weight})
    times = np.unique(np.append(entry, exit_))
    breaks = np.append(0, (times[1:] + times[:-1]) / 2)
    table = life_table_from_records(children, breaks, weights="frequency")
    peer = KaplanMeierFitter().fit(exit_, event, entry=entry, weights=weight)
    assert_allclose(table["survival"], peer.survival_function_at_times(table["age"]))


@pytest.mark.parametrize(
    ("children", "options", "message"),
    [
        (records(exit=[0, -1, 2]), {}, "Row 1: 'exit' is negative"),
        (records(exit=[0, -1, 2]).set_axis(list("abc")), {}, "Row b"),
        (records(exit=[0, 1, None]), {}, "Row 2: 'exit' is missing"),
        (records(exit=pd.to_datetime([0, 1, 2], unit="D")), {}, "these are dates"),
        (records(), {"weights": "sampling"}, "no column 'weight'"),
        (records(entry=[0, 2, 0]), {}, "Row 1: 'exit' is before 'entry'"),
        (records(entry=[0, 2, 0]), {"completed_days": True}, "Row 1: 'exit' is before"),
        (records(event=[1, 2, 0]), {}, "Row 1: 'event' is neither 0 nor 1"),
        (records(event=["dead", "alive", "dead"]), {}, "'event' is not a number"),
        (records(weight=[1, 1, -1]), {}, "Row 2: 'weight' is negative"),
        (records().drop(columns="event"), {}, "no column 'event'"),
        (records()[:0], {}, "no records"),
        (records(), {"by": "sex"}, "no column 'sex'"),
        (records(age=25), {"by": "age"}, "cannot name a stratum"),
        (records(sex=1), {"by": ["sex", "sex"]}, "twice"),
        (records(), {"breaks": [0, 1, 2, 3]}, "Row 2: this death.*completed_days=True"),
        (records(exit=[0, 1.5, 2]), {"completed_days": True}, "Row 1: 'exit' is not a whole"),
        (records(), {"breaks": [0, 1 / 24, 7], "completed_days": True}, "whole-day"),
        *[
            (records(), {"breaks": breaks}, "increasing ages")
            for breaks in ([0], 7, [7, 0], [0, 0, 7], [-1, 7], [0, np.inf], "daily", None)
        ],
    ],
)
def test_bad_input_names_its_cause(children, options, message):
    with pytest.raises(TableError, match=message):
        life_table_from_records(children, **{"breaks": [0, 7], **options})
