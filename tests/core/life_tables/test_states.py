import numpy as np
import pandas as pd
import pytest

import infantcore as ic
from infantcore.errors import TableError

BREAKS = [0, 1, 2, 4, 7]


def cohort(seed, n=200):
    """Return members and their episodes, in half weeks so that many moves fall on a break."""
    rng = np.random.default_rng(seed)
    members = pd.DataFrame(
        {
            "birth": rng.integers(1, 10, n) / 2,
            "end": rng.integers(1, 18, n) / 2,
            "fate": rng.choice(["dead", "censored"], n),
            "sex": rng.choice(["female", "male"], n),
            "weight": rng.random(n),
        }
    )
    members["cause"] = np.where(members["fate"] == "dead", rng.choice(["a", "b", None], n), None)
    born = members["birth"] <= members["end"]
    before = members.assign(
        entry=0.0,
        exit=members[["birth", "end"]].min(axis=1),
        origin="fetus",
        destination=members["fate"].mask(born, "infant"),
    )
    after = members.assign(
        entry=members["birth"], exit=members["end"], origin="infant", destination=members["fate"]
    )
    return members, pd.concat([before, after[born]])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("cause", [None, "cause"])
def test_counts_match_those_of_the_members(seed, cause):
    members, episodes = cohort(seed)
    by = ["sex", cause] if cause else "sex"
    states = ic.aggregate_transitions(episodes, BREAKS, by=by, weights="frequency")
    table = ic.combine_states(states, cause=cause)
    assert len(table) == (16 if cause else 8)
    for row in table.itertuples():
        here = members[(members["sex"] == row.sex) & (members["end"] >= row.age)]
        ends = here["end"] < row.age + row.width
        dies = ends & ((here["cause"] == row.cause) if cause else (here["fate"] == "dead"))
        censored = (ends | (row.age == BREAKS[-2])) & ~dies
        lived = (here["end"] - row.age).clip(upper=row.width)
        expected = [(here["weight"] * part).sum() for part in (dies, lived, 1, censored)]
        assert [row.deaths, row.exposure, row.at_risk, row.censored] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("query", "message"), [("origin == 'infant'", "from outside"), ("age != 1", "gap")]
)
def test_part_of_a_cohort_is_refused(query, message):
    table = ic.aggregate_transitions(cohort(0)[1], BREAKS, weights="frequency")
    with pytest.raises(TableError, match=message):
        ic.combine_states(table.query(query))


def test_unlike_breaks_and_an_absent_cause_are_refused():
    tables = [
        ic.aggregate_transitions(cohort(0)[1], breaks, weights="frequency")
        for breaks in (BREAKS, [0, 3, 7])
    ]
    with pytest.raises(TableError, match="overlaps"):
        ic.combine_states(pd.concat(tables))
    with pytest.raises(TableError, match="not a stratum"):
        ic.combine_states(tables[0], cause="cause")
