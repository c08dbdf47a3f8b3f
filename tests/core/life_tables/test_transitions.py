import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import infantcore as ic
from infantcore._core.life_tables.tally import _locator
from infantcore.errors import TableError


def random_episodes(seed, n=60):
    """Ages lie on a coarse grid, so that ties and zero-length episodes are common."""
    random = np.random.default_rng(seed)
    entry = random.integers(-6, 30, n)
    episodes = pd.DataFrame(
        {
            "entry": entry / 10,
            "exit": (entry + random.integers(0, 4, n) ** 2) / 10,
            "origin": random.choice(["fetus", "neonate", "post-neonate"], n),
            "destination": random.choice(["dead", "neonate", "censored"], n),
            "sex": random.choice(["f", "m", None], n),
            "weight": random.uniform(0, 3, n),
        }
    )
    return episodes, np.sort(random.choice(np.arange(-4, 32), 7, replace=False)) / 10


def brute_force(episodes, start, end):
    counts = {}
    for e in episodes.itertuples():
        leaves = start <= e.exit < end
        for name, amount in {
            "at_risk": e.entry <= start <= e.exit,
            "entries": start <= e.entry < end,
            "exits": leaves,
            "exposure": max(0, min(e.exit, end) - max(e.entry, start)),
            f"to_{e.destination}": leaves,
        }.items():
            counts[name] = counts.get(name, 0) + amount * getattr(e, "weight", 1)
    return counts


@pytest.mark.parametrize("seed", range(16))
def test_every_cell_equals_brute_force(seed):
    episodes, breaks = random_episodes(seed)
    if seed % 2:
        episodes = episodes.drop(columns="weight")
    if seed % 3 == 0:
        states = pd.CategoricalDtype(["dead", "post-neonate", "censored", "fetus", "neonate"])
        episodes = episodes.astype({"origin": states, "destination": states})
    by = ["sex"] if seed % 4 < 2 else []
    kind = "frequency" if "weight" in episodes else None
    table = ic.aggregate_transitions(episodes, breaks, by=by, weights=kind).fillna({"sex": "?"})
    measures = list(table.columns[len(by) + 3 :])
    groups = episodes.fillna({"sex": "?"}).groupby([*by, "origin"], observed=True)
    assert len(table) == groups.ngroups * (len(breaks) - 1)
    for label, rows in groups:
        ours = table[(table[[*by, "origin"]].astype(str) == list(label)).all(axis=1)]
        expected = pd.DataFrame(brute_force(rows, *ends) for ends in itertools.pairwise(breaks))
        assert_allclose(ours[measures], expected.reindex(columns=measures).fillna(0), atol=1e-12)
        assert_allclose(ours[["age", "width"]].T, [breaks[:-1], np.diff(breaks)])


@pytest.mark.parametrize("seed", range(4))
def test_parts_add_up_to_the_whole(seed):
    episodes, breaks = random_episodes(seed)
    parts = [episodes[:1], episodes[1:1], episodes[1:25], episodes[25:]]
    tables = pd.concat(
        ic.aggregate_transitions(part, breaks, by="sex", weights="frequency") for part in parts
    )
    added = tables.groupby(["sex", "origin", "age", "width"], dropna=False, as_index=False).sum()
    whole = ic.aggregate_transitions(episodes, breaks, by="sex", weights="frequency")
    assert_allclose(added[whole.columns[2:]], whole.iloc[:, 2:], atol=1e-12)


def test_late_entry_and_the_order_of_columns():
    episodes = pd.DataFrame({"entry": [5], "exit": [11], "origin": 0, "destination": "dead"})
    assert ic.aggregate_transitions(episodes, [0, 7, 28]).to_dict("list") == {
        "origin": [0, 0],
        "age": [0, 7],
        "width": [7, 21],
        "at_risk": [0, 1],
        "entries": [1, 0],
        "exits": [0, 1],
        "exposure": [2, 4],
        "to_dead": [0, 1],
    }


def test_many_states_and_many_episodes():
    states = np.arange(100_000) % 120
    episodes = pd.DataFrame({"entry": 0, "exit": 1.5, "origin": states, "destination": states})
    table = ic.aggregate_transitions(episodes, [1, 2])
    assert_allclose(table.filter(like="to_"), np.diag(np.bincount(states)))
    assert_allclose(table["exposure"], np.bincount(states) / 2)


@pytest.mark.parametrize("seed", range(20))
def test_the_look_up_is_a_binary_search_even_next_to_a_break(seed):
    random = np.random.default_rng(seed)
    breaks = random.normal(0, 1e3) + np.cumsum(random.uniform(0.1, 1, 30) ** (1 + seed / 3))
    near = [np.nextafter(breaks, side) for side in (-np.inf, breaks, np.inf)]
    ages = np.concatenate([*near, random.uniform(breaks[0] - 1, breaks[-1] + 1, 99), [1e300]])
    assert (_locator(breaks)(ages) == np.searchsorted(breaks, ages, side="right")).all()


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("exit", -9.0, "Row b: 'exit' is before 'entry'"),
        ("exit", np.nan, "Row b: 'exit' is missing"),
        ("entry", np.nan, "Row b: 'entry' is missing"),
        ("exit", np.inf, "Row b: 'exit' is infinite"),
        ("weight", -1.0, "Row b: 'weight' is negative"),
        ("origin", None, "Row b: 'origin' is missing"),
        ("destination", None, "Row b: 'destination' is missing.*'censored'"),
    ],
)
def test_a_faulty_episode_is_named(column, value, message):
    episodes = random_episodes(0, 3)[0].set_axis(list("abc"))
    episodes.loc["b", column] = value
    with pytest.raises(TableError, match=message):
        ic.aggregate_transitions(episodes, [0, 1])


@pytest.mark.parametrize(
    ("breaks", "by", "message"),
    [([1, 0], None, "increasing"), ([0, 1], "origin", "cannot name"), ([0, 1], "x", "no column")],
)
def test_bad_options(breaks, by, message):
    with pytest.raises(TableError, match=message):
        ic.aggregate_transitions(random_episodes(0)[0], breaks, by=by, weights="frequency")


def test_the_unit_of_age_stays_with_the_table():
    episodes, breaks = random_episodes(0)
    table = ic.aggregate_transitions(episodes.assign(age_unit="weeks"), breaks, weights="frequency")
    assert set(table["age_unit"]) == {"weeks"}


def births_with_weights(n=200):
    grams = np.random.default_rng(1).normal(3300, 500, n).round()
    return pd.DataFrame({"entry": 0, "exit": 2, "origin": "a", "destination": "b", "weight": grams})


@pytest.mark.parametrize("unit", [1, 1000])
def test_a_birth_weight_is_no_case_weight_unless_said_to_be(unit):
    episodes = births_with_weights()
    episodes["weight"] /= unit
    with pytest.warns(UserWarning, match="looks like a birth weight"):
        assert ic.aggregate_transitions(episodes, [0, 3])["to_b"].item() == 200
    table = ic.aggregate_transitions(episodes, [0, 3], weights="frequency")
    assert table["to_b"].item() == pytest.approx(episodes["weight"].sum())
    assert ic.aggregate_transitions(episodes, [0, 3], by="weight")["to_b"].sum() == 200


def test_partitions_agree_on_what_the_weights_are():
    frames = pytest.importorskip("dask.dataframe")
    episodes = births_with_weights().eval("weight = weight / 1000")
    parts = frames.from_pandas(episodes, chunksize=195)
    with pytest.warns(UserWarning, match="looks like a birth weight"):
        assert ic.aggregate_transitions(parts, [0, 3])["to_b"].item() == 200


@pytest.mark.parametrize("scale", [0.01, 37.0, 1e6])
def test_the_scale_of_sampling_weights_changes_nothing(scale):
    random = np.random.default_rng(0)
    episodes = pd.DataFrame({"entry": 0, "exit": random.uniform(0, 9, 200), "origin": "a"})
    episodes = episodes.assign(destination="b", weight=random.lognormal(size=200))
    plain = episodes.assign(weight=episodes["weight"] / episodes["weight"].mean())
    expected = ic.aggregate_transitions(plain, [0, 3, 9])
    scaled = episodes.assign(weight=scale * episodes["weight"])
    for rows in scaled, pytest.importorskip("dask.dataframe").from_pandas(scaled, npartitions=3):
        table = ic.aggregate_transitions(rows, [0, 3, 9], weights="sampling")
        np.testing.assert_allclose(table[["exposure", "to_b"]], expected[["exposure", "to_b"]])
    with pytest.warns(UserWarning, match="weighted totals"):
        ic.aggregate_transitions(scaled, [0, 3, 9])
