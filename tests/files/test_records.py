"""Files of one row a child: the general case, NCHS deaths and DHS birth histories."""

import numpy as np
import pandas as pd
import pytest

import infantcore as ic
from infantcore._files import Options
from infantcore._files.open_file import open_file
from infantcore._files.sources._child_columns import lists_children
from infantcore.errors import TableError

pytestmark = pytest.mark.filterwarnings("ignore:The survey samples clusters")

NCHS = "restatus,aged,ager5,recwt,sex\n1,000,1,1.5,F\n2,000,2,1.5,M\n4,003,3,1,M\n3,364,5,1,F\n"
DHS = (
    "v005,v008,b3,b5,b6,b7\n2000000,1400,1300,no,died on day of birth,0\n"
    "1000000,1400,1300,no,days: 1,0\n1500000,1400,1300,no,missing,0\n"
    "500000,1400,1300,no,203,3\n500000,1400,1395,yes,,\n500000,1400,1300,no,years: 1,12\n"
)
CHILDREN = "id,age_days,died,weight\n1,0,yes,0.5\n2,40,yes,1.5\n3,100,no,1\n4,365,no,1\n"


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", **options):
        (tmp_path / "file.csv").write_text(text, encoding=saved_as)
        return ic.read_table(tmp_path / "file.csv", **options)

    return read


def deaths(table):
    return table[table["deaths"] > 0].set_index("age")["deaths"].to_dict()


@pytest.mark.parametrize("text", [NCHS, DHS, CHILDREN])
def test_the_way_a_file_was_saved_changes_nothing(read, text):
    untidy = text.upper().replace(",", " ; ").replace(".", ",").replace("\n", "\n\n")
    untidy = f"Our records\n{untidy}Source: the registry\n"
    pd.testing.assert_frame_equal(read(untidy, "utf-16"), read(text))


def test_completed_days_from_zero_all_count(read):
    table = read("age_at_death_days\n0\n1\n2\n400\n", births=100)
    assert deaths(table) == {0: 1, 1: 1, 2: 1}
    assert table["at_risk"].iloc[[0, 3]].tolist() == [100, 97]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age_days\n3\n-1\n5\n", "Row 3: .* negative"),
        ("age_days\n3\nsoon\n5\n", "line 3 is not a number"),
        ("age at death\n3\n3\n", "--age-unit"),
        ("age_years\n0\n0\n", "Whole years"),
        ("exit_days,event\n3,1\n5,2\n", "Row 3: .* whether the child died"),
        ("exit_days,entry,event\n3,0,1\n5,9,0\n", "Row 3: the exit is before"),
        ("age_days,weight\n3,3200\n5,900\n", "birth weight"),
        ("age_days;sex\n1,204;f\n5;m\n", "--decimal"),
        ("id,age_days\n1,3\n2,\n3,\n", "column 'event'"),
        ("id,age,unit\n1,3,days\n2,3,months\n", "several units"),
        ("age_at_death_days,died\n3,1\n0,0\n0,0\n", "Every living child has the age 0"),
        ("id,age_days\n" + "1,3\n" * 300 + "2,1,5\n", "Line 302 has more numbers"),
        (NCHS.replace("364,5", "364,3"), "Row 5: .* disagree"),
        (DHS.replace("1395", "1401"), "Row 6: .* after the interview"),
    ],
)
def test_doubts_and_faults_are_named(read, text, message):
    with pytest.raises(TableError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("id,age_days,outcome\n1,3,dead\n2,200,alive\n", {}, {3: 1}),
        ("id,age_days\n1,3\n2,5\nTotal,8\n", {}, {3: 1, 5: 1}),
        ("name,age_days\n=====,\nA,3\nB,5\n", {}, {3: 1, 5: 1}),
        ("name,age_days\nA,3E+00\nB,2.1E+02\n", {}, {3: 1, 210: 1}),
        ("id,age\n1,3\n2,5\n", {"age_unit": "jours"}, {3: 1, 5: 1}),
        ("age_days,event,wgt\n3,1,2.5\n5,0,1.5\n", {"weights": "frequency"}, {3: 2.5}),
    ],
)
def test_only_the_deaths_are_counted(read, text, options, expected):
    assert deaths(read(text, **options)) == expected


def test_a_start_is_an_entry(read):
    table = read("start,stop,event\n0,3.5,1\n100,200,0\n", age="stop", age_unit="days")
    assert table["exposure"].sum() == pytest.approx(103.5)


@pytest.mark.parametrize(
    "header", ["age_days,deaths", "id,age_days,deaths", "age_days,died", "id,age_days,décès"]
)
def test_counts_by_age_are_not_taken_for_children(tmp_path, header):
    rows = ["1,0,30", "2,1,12"] if header.startswith("id") else ["0,30", "1,12"]
    (tmp_path / "file.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    assert not lists_children(open_file(tmp_path / "file.csv"), Options())


def test_deaths_of_unknown_age_stay_in_their_population(read):
    with pytest.warns(UserWarning, match="1 death has no age"):
        table = read("age_days,sex\n0,f\n9,F\nunknown,f\n4,m\n", by="sex")
    assert deaths(table[table["sex"] == "f"]) == {0: 1.5, 9: 1.5}
    assert deaths(table[table["sex"] == "m"]) == {4: 1}


@pytest.mark.filterwarnings("ignore:The counts are weighted totals")
@pytest.mark.parametrize("seed", range(4))
def test_random_children_match_a_direct_count(read, seed):
    rng = np.random.default_rng(seed)
    unit, days = [("days", 1), ("months", 365 / 12), ("weeks", 7), ("hours", 1 / 24)][seed]
    entry = rng.uniform(0, 50, 300) * rng.integers(0, 2, 300)
    exit_ = entry + rng.exponential(200, 300)
    died, weight = rng.random(300) < 0.4, rng.uniform(0.2, 2, 300)
    rows = {"entry": entry / days, "exit": exit_ / days, "alive": ~died, "weight": weight}
    table = read(pd.DataFrame(rows).to_csv(index=False), age_unit=unit)
    infant = died & (exit_ < 365)
    assert table["deaths"].sum() == pytest.approx(weight[infant].sum())
    assert table["exposure"].sum() == pytest.approx(weight @ (exit_.clip(max=365) - entry))
    assert table.attrs["populations"][()]["sample_deaths"] == infant.sum()


def test_nchs_keeps_residents_unweighted_with_the_first_hour_apart(read):
    assert deaths(read(NCHS)) == {0: 1, 1 / 24: 1, 364: 1}
    assert read(NCHS, by="sex").groupby("sex")["deaths"].sum().to_dict() == {"F": 2, "M": 1}


def test_nchs_2015(user_files):
    table = ic.read_table(user_files / "linkco2015usnum.zip", births=3_978_497)
    assert table["deaths"].sum() == 23_326
    assert table["deaths"].iloc[:2].tolist() == [3_373, 6_028]
    assert table.loc[table["age"] >= 28, "deaths"].sum() == 7_772
    assert round(np.average(table["age"] // 1, weights=table["deaths"]), 2) == 42.89
    assert table["at_risk"].iloc[0] == 3_978_497


def test_dhs_weights_censors_and_shares_out_missing_days(read):
    table = read(DHS)
    assert deaths(table) == pytest.approx({0: 3, 1: 1.5, 3 * (365 / 12): 0.5})
    assert table.loc[table["censored"] > 0, "age"].tolist() == pytest.approx([5 * 365 / 12])
    assert table.attrs["populations"][()]["sample_deaths"] == pytest.approx(4)
    assert "too narrow" in table.attrs["warnings"][0]


def test_dhs_pooling_puts_no_death_after_the_interview(read):
    young = read("v008,b3,b5,b7,v005\n1400,1391,0,8,1\n1400,1300,1,,1\n", pool_heaping=True)
    assert deaths(young) == pytest.approx({182.5: 1})
    heaped = read(DHS, pool_heaping=True)["deaths"].iloc[-1]
    assert heaped == pytest.approx(0.5 * np.log(12 / 6) / np.log(19 / 6))


@pytest.mark.parametrize("labelled", [True, False])
def test_dhs_from_stata(read, tmp_path, labelled):
    expected = read(DHS)
    frame = pd.read_csv(tmp_path / "file.csv")
    frame["b5"] = (frame["b5"] == "yes").astype(int)
    frame["b6"] = [100, 101, 999, 203, np.nan, 301]
    labels = {"b5": {0: "No", 1: "Yes"}, "b6": {100: "Died on day of birth", 101: "Days: 1"}}
    frame.to_stata(tmp_path / "br.dta", write_index=False, value_labels=labels if labelled else {})
    pd.testing.assert_frame_equal(ic.read_table(tmp_path / "br.dta"), expected)


@pytest.mark.slow
def test_dhs_model_births(user_files):
    path = user_files / "dhs-model-births.rda"
    with pytest.warns(UserWarning, match="73, 480 and 55.*--pool-heaping"):
        table = ic.read_table(path)
    assert table["at_risk"].iloc[0] == pytest.approx(23_666)
    assert table.attrs["populations"][()]["sample_deaths"] == pytest.approx(2_848)
    assert table["censored"].sum() > 0
    pooled = ic.read_table(path, pool_heaping=True)
    assert ic.life_table(pooled)["deaths"].sum() > ic.life_table(table)["deaths"].sum()
    assert pooled["deaths"][:-1].tolist() == pytest.approx(table["deaths"][:-6].tolist())


def test_births_by_population_and_one_without_any(read, tmp_path):
    (tmp_path / "births.csv").write_text("sex,births\ngirls,50\n", encoding="utf-8")
    with pytest.warns(UserWarning, match="M: no births"):
        table = read(NCHS, by="sex", births=tmp_path / "births.csv")
    assert table.groupby("sex")["at_risk"].first().to_dict() == {"F": 50}
    with pytest.raises(TableError, match="exceed the births"):
        read(NCHS, births=2)


def test_an_age_column_of_any_name(read):
    text = "lifespan,event\n3,1\n400,0\n"
    with pytest.raises(TableError, match=r"--age\)"):
        read(text)
    assert deaths(read(text, age="Lifespan", age_unit="days")) == {3: 1}


@pytest.mark.parametrize(
    "text", ["lifespan\n0\n9\n9\n", "Our list\nLifespan,sex,year\n0,f,2020\n9,m,2020\n9,f,2021\n"]
)
def test_a_named_age_column_marks_a_file_of_children(read, text):
    assert deaths(read(text, age="lifespan", age_unit="days")) == {0: 1, 9: 2}


def test_a_named_age_column_beside_counts_is_still_grouped(read):
    table = read("lifespan,deaths\n0-27,30\n28-364,10\n", age="lifespan", age_unit="days")
    assert deaths(table) == {0: 30, 28: 10}


def test_one_date_is_named_as_the_cause(read):
    with pytest.raises(TableError, match="gives dates, in .* but no ages"):
        read("id,death_date\n1,2020-01-03\n2,2020-02-01\n")


def test_dates_beside_ages_do_no_harm(read):
    assert deaths(read("birth_date,age_days\n2020-01-01,3\n2020-02-01,9\n")) == {3: 1, 9: 1}
