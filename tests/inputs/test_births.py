"""However the births are laid out, each child counts once."""

import numpy as np
import pandas as pd
import pytest

from infantcore import life_table
from infantcore.errors import TableError

BORN = {("f", "north"): 1100, ("f", "south"): 2300, ("m", "north"): 1200, ("m", "south"): 2500}
ROWS = pd.DataFrame(
    [
        (sex, region, age, width, deaths, births)
        for (sex, region), births in BORN.items()
        for age, width, deaths in [(0, 7, 10), (7, 21, 6), (28, 337, 4)]
    ],
    columns=["sex", "region", "age", "width", "deaths", "births"],
).sample(frac=1, random_state=0)
COUNTS = ROWS.drop(columns="births")
NORTH = COUNTS.query("sex == 'f' and region == 'north'").drop(columns="sex")


def born(*arguments, **options):
    return life_table(*arguments, **options).query("age == 0")["at_risk"].tolist()


@pytest.mark.parametrize(
    ("by", "expected"), [(None, list(BORN.values())), ("sex", [3400, 3700]), ([], [7100])]
)
@pytest.mark.parametrize(
    "arguments",
    [
        (ROWS,),
        (ROWS.assign(births=ROWS["births"].where(ROWS["age"] == 0)),),
        (COUNTS, ROWS),
        (COUNTS, ROWS[["sex", "region", "births"]]),
        (COUNTS, ROWS["births"]),
        (ROWS, ROWS["births"]),
        (COUNTS, ROWS.set_index(["region", "sex"])["births"]),
        (COUNTS, ROWS.set_index(["region", "sex"])[["births"]]),
        (COUNTS, BORN),
    ],
)
def test_every_layout_gives_the_same_cohorts(arguments, by, expected):
    assert born(*arguments, by=by) == pytest.approx(expected)


def test_repeated_births_of_a_stratum_that_has_lost_its_label():
    assert born(COUNTS, ROWS[["sex", "births"]], by="sex") == pytest.approx([3400, 3700])


def test_births_by_further_labels_are_added_even_if_equal():
    births = pd.DataFrame({"region": "north", "preterm": [True, False], "births": 500})
    assert born(NORTH, births) == [1000]


@pytest.mark.parametrize(
    "births",
    [
        {"north": 1100, "south": 2300},
        pd.DataFrame({"region": ["south", "north"], "births": [2300, 1100]}),
    ],
)
def test_births_without_counts_are_not_pooled_in(births):
    assert born(NORTH, births) == [1100]
    with pytest.warns(UserWarning, match="'region' is not among the counts"):
        assert born(NORTH, births, by=[]) == [1100]


def test_deaths_of_an_unknown_region_may_be_pooled_with_the_rest():
    counts = pd.concat([NORTH, NORTH.assign(region="unknown")])
    with pytest.warns(UserWarning, match="no births under their 'region'"):
        assert born(counts, {"north": 1100}, by=[]) == [1100]


def test_births_that_may_be_repeats_are_warned_of():
    with pytest.warns(UserWarning, match="same labels and the same number"):
        born(NORTH, pd.DataFrame({"region": "north", "births": [500, 500]}))
    causes = pd.concat([NORTH.assign(cause=cause, births=1100) for cause in "ab"])
    with pytest.warns(UserWarning, match="same for each .*'cause'"):
        life_table(causes, by=[])


@pytest.mark.parametrize("name", ["births", "index", "level_0", "label 0", "weight", 0])
def test_a_stratum_may_have_any_name(name):
    counts = COUNTS.query("sex == 'f'").drop(columns="sex").rename(columns={"region": name})
    births = {"south": 2300, "north": 1100}
    assert born(counts, births) == [1100, 2300]
    assert born(counts, births, by=[]) == [3400]


def test_births_that_change_with_age_are_refused():
    with pytest.raises(TableError, match="'births' differs"):
        life_table(NORTH.assign(births=[1000, 1100, 1200]))


def test_person_years_are_refused_once_the_births_show_them():
    days = life_table(NORTH, 1100).drop(columns=["at_risk", "rate", "probability"])
    with pytest.raises(TableError, match="person-years beside ages in days"):
        life_table(days.assign(exposure=np.round(days["exposure"] / 365, 1)), 1100)
