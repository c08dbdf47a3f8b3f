"""What every table goes through: finding its strata, and checking its ages and exposure."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import infantcore as ic
from infantcore._inputs import checked, stratum_codes, stratum_columns
from infantcore.errors import TableError

EDGES = np.array([0, 1, 7, 28, 91.25, 182.5, 365])
COUNTS = pd.DataFrame(
    {"age": EDGES[:-1], "width": np.diff(EDGES), "deaths": [204, 187, 129, 148, 131, 142]}
)
TABLE = ic.life_table(COUNTS, 48750)
SEXES = ic.life_table(pd.concat([COUNTS.assign(sex=k) for k in "fm"]), {"f": 48750, "m": 50000})


@pytest.mark.parametrize("seed", range(8))
def test_strata_are_numbered_as_pandas_groups_them(seed):
    rng = np.random.default_rng(seed)
    n = [5, 400][seed % 2]
    table = pd.DataFrame(
        {
            "text": rng.choice(np.array(["b", "a", None, "c"]), n),
            "ordered": pd.Categorical.from_codes(rng.integers(-1, 127, n), np.arange(127)[::-1]),
            "number": rng.choice([2.5, np.nan, -1], n),
            "flag": pd.array(rng.choice(np.array([True, False, None]), n), dtype="boolean"),
        }
    )
    names = list(rng.permutation(table.columns)[: 1 + seed // 2])
    expected = table.groupby(names, observed=True, dropna=False).ngroup()
    assert stratum_codes(table, names).tolist() == expected.tolist()


def test_a_saved_index_does_not_reset_survival():
    table = ic.life_table(pd.read_csv(io.StringIO(TABLE.to_csv())))
    assert table["survival"].iloc[-1] == pytest.approx(47951 / 48750)


@pytest.mark.parametrize("seed", range(20))
def test_strata_are_found_among_row_labels(seed):
    rng = np.random.default_rng(seed)
    levels = {"sex": [*"fm"], "year": range(rng.integers(1, 5)), "age": range(rng.integers(2, 30))}
    table = pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)
    table = table.assign(width=1, births=1000 + 7 * table["year"], source="census")
    labels = {
        "row": rng.permutation(len(table)),
        "label": table["age"].map("day {}".format),
        "mx": rng.uniform(size=len(table)).round(3),
    }
    table = table.assign(**{name: labels[name] for name in rng.choice(list(labels), 2)})
    table = table.sample(frac=1, random_state=rng)
    assert stratum_columns(table) == ["sex", "year", "births", "source"]


def test_a_rounded_rate_with_many_ties_is_no_stratum():
    daily = ic.datasets.load("us-daily", source="stand-in")
    daily["per_100000"] = (1e5 * daily["deaths"] / daily["exposure"]).round()
    assert daily["per_100000"].nunique() < 30
    assert stratum_columns(daily) == []


def test_strata_of_one_row_stay_strata():
    table = pd.DataFrame({"country": [*"abc"], "age": 0, "width": 365, "deaths": [1, 2, 3]})
    assert_allclose(ic.life_table(table.assign(at_risk=100))["probability"], [0.01, 0.02, 0.03])
    ragged = pd.concat([table.assign(at_risk=100), TABLE[2:].assign(country="d")])
    assert stratum_columns(ragged) == ["country"]


def test_rows_told_apart_only_by_an_index_are_warned_of():
    with pytest.warns(UserWarning, match="told apart only by 'index'") as caught:
        ic.life_table(SEXES.drop(columns="sex").reset_index())
    assert caught[0].filename == __file__


def test_a_column_that_cuts_the_ages_in_two_is_warned_of_unless_named():
    table = TABLE.assign(period=np.where(TABLE["age"] < 28, "neonatal", "later"))
    with pytest.warns(UserWarning, match="where 'period' changes"):
        assert len(ic.fit_hazard(table, "piecewise-constant")) == 2
    assert len(ic.fit_hazard(table, "piecewise-constant", by="period")) == 2


def test_numbers_named_like_a_transition_can_name_strata():
    table = SEXES.assign(to_year=np.where(SEXES["sex"] == "f", 1990, 2000)).drop(columns="sex")
    assert stratum_columns(table) == ["to_year"]
    assert stratum_columns(TABLE.assign(to_dead=[1, 1, 1, 0, 0, 0])) == []


def test_populations_that_by_leaves_out_are_named():
    with pytest.raises(
        TableError, match=r"several populations, by 'sex'.*life_table\(table, by=\[\]"
    ):
        ic.fit_hazard(SEXES, "pareto", by=[])
    with pytest.raises(TableError, match="reset_index"):
        ic.fit_hazard(SEXES.set_index("sex"), "pareto")


@pytest.mark.parametrize("decimals", [0, 1])
def test_rounded_ages_are_not_called_a_missing_interval(decimals):
    months = pd.DataFrame({"age": np.arange(12) * 365 / 12, "width": 365 / 12, "deaths": 9})
    with pytest.raises(TableError, match="were rounded"):
        ic.life_table(months.round(decimals), 1e4)


def test_person_years_beside_days_are_refused_once_births_are_known():
    """The cohort of 1941-59 in table 7.1 of Rodríguez's notes on generalized linear models."""
    edges = np.array([0, 1, 3, 6, 12]) * 365 / 12
    counts = pd.DataFrame({"age": edges[:-1], "width": np.diff(edges), "deaths": [168, 48, 63, 89]})
    years = np.array([278.4, 538.8, 794.4, 1550.8])
    with pytest.raises(
        TableError, match="Multiply it by about 365.*person-years beside ages in days"
    ):
        ic.life_table(counts.assign(exposure=years), 3425)
    table = ic.life_table(counts.assign(exposure=365 * years), 3425)
    assert 1 - ic.fit_hazard(table, "pareto").survival(365) == pytest.approx(368 / 3425, abs=0.01)


@pytest.mark.parametrize(
    ("factor", "message"),
    [
        (1 / 7, "Multiply it by about 7: .*person-weeks"),
        (12 / 365, "Multiply it by about 30.44: .*person-months"),
        (24, "Divide it by about 24: .*person-hours"),
        (1 / 1000, "Multiply it by about 1000,"),
    ],
)
def test_the_likely_factor_is_given_for_one_stratum_too(factor, message):
    table = SEXES.assign(exposure=SEXES["exposure"] * np.where(SEXES["sex"] == "m", factor, 1))
    with pytest.raises(TableError, match=f"Row 6: .*{message}"):
        checked(table)


@pytest.mark.parametrize("gaps", [{"censored": np.nan}, {"at_risk": [48750] + [np.nan] * 5}])
def test_gaps_in_other_columns_do_not_hide_person_years(gaps):
    with pytest.raises(TableError, match="person-years"):
        checked(TABLE.assign(exposure=TABLE["exposure"] / 365, **gaps))


def test_exposure_that_could_be_right_is_only_warned_of():
    with pytest.warns(UserWarning, match="scale of their own"):
        checked(TABLE.assign(at_risk=100 * TABLE["survival"]))
    with pytest.warns(UserWarning, match="Row 3: 'exposure'"):
        checked(TABLE.assign(exposure=TABLE["exposure"] / [1, 1, 1, 365, 1, 1]))
    with pytest.warns(UserWarning, match="incomplete"):  # All may have left after a day.
        checked(pd.DataFrame({"age": [0], "width": 7, "deaths": 0, "at_risk": 9, "exposure": 9}))
    # A period's exposure comes from more births than its own, or from fewer.
    for births in (0.7, 1.4):
        checked(TABLE.assign(exposure=TABLE["exposure"] * births))


@pytest.mark.parametrize("seed", range(30))
def test_exact_exposure_passes_under_any_entry_and_censoring(seed):
    rng = np.random.default_rng(seed)
    n = rng.choice([3, 30, 1000])
    entry = rng.exponential(rng.choice([1, 100]), n) * (rng.uniform(size=n) < rng.uniform())
    exit_ = entry + rng.exponential(rng.choice([0.5, 20, 500]), n)
    records = pd.DataFrame({"entry": entry, "exit": exit_, "event": rng.uniform(size=n) < 0.3})
    table = ic.life_table_from_records(records, EDGES)
    lived = (np.minimum(exit_, 365) - entry).clip(0).sum()
    assert checked(table)["exposure"].sum() == pytest.approx(lived)
    assert len(checked(table.drop(columns="censored"))) == 6
    episodes = records.assign(origin=rng.choice([*"ab"], n), destination=rng.choice([*"ac"], n))
    states = ic.aggregate_transitions(episodes, EDGES)
    assert checked(states, ["age", "width", "exposure"])["exposure"].sum() == pytest.approx(lived)
