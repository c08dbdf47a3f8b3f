"""What the reader of plain tables takes as evidence, and what it does not."""

import copy
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import infantcore as ic
from infantcore._files import headings
from infantcore.errors import TableError


@pytest.fixture
def read(tmp_path):
    def read(text, *births, **options):
        (tmp_path / "file.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return ic.read_table(tmp_path / "file.csv", *births, **options)

    return read


@pytest.mark.parametrize("heading", ["manner_of_death", "death_year", "Lieu de décès", "death id"])
def test_a_word_inside_a_heading_does_not_make_it_the_deaths(heading):
    assert headings.role(heading) is None


@pytest.mark.parametrize("heading", ["death", "Death count", "male_death", "Nombre de décès"])
def test_headings_that_count_deaths(heading):
    assert headings.role(heading) == "deaths"


def test_records_among_numbers_that_are_no_counts(read):
    random = np.random.default_rng(1)
    ages = random.choice([0, 0, 0, 0, 1, 5, 40, 200], 80)
    rows = [f"{age},{random.integers(1, 7)},{random.integers(9)}" for age in ages]
    table = read("|".join(["age_at_death_days,manner_of_death,n_visits", *rows]))
    assert table["deaths"].tolist() == np.bincount(ages, minlength=365).tolist()


def test_infant_and_neonatal_deaths_alone(read):
    table = read("Year,Births,Infant deaths,Neonatal deaths|2001,25000,110,80")
    assert table[["age", "deaths", "at_risk"]].to_numpy().tolist() == [
        [0, 80, 25000],
        [28, 30, 24920],
    ]


@pytest.mark.parametrize(
    "text",
    [
        ",0-27 days,,28-364 days,|Area,Male,Female,Male,Female|North,50,30,20,10",
        ",Male,,Female,|Area,0-27 days,28-364 days,0-27 days,28-364 days|North,50,20,30,10",
        ",Deaths,,Rate,|,Male,Female,Male,Female|Age,(number),(number),,"
        "|0-27 days,50,30,2.5,1.5|28-364 days,20,10,1,0.5",
    ],
)
def test_a_header_of_several_rows(read, text):
    table = read(text)
    assert table["sex"].tolist() == ["Male", "Male", "Female", "Female"]
    assert table["deaths"].tolist() == [50, 20, 30, 10]


def test_area_codes_that_look_like_ages(read):
    rows = [f"M{n},{age},{n + 10}" for n in range(1, 6) for age in ("0-27 days", "28-364 days")]
    for header in ("code,Age,Deaths", "code,group,Deaths"):
        assert read("|".join([header, *rows])).groupby("code")["deaths"].sum()["M3"] == 26


def test_a_continuous_column_names_no_population(read):
    rows = [
        f"{s},{a},{n},{n / 7919}" for s in "fm" for a, n in [("0-27 days", 9), ("28-364 days", 4)]
    ]
    assert list(read("|".join(["sex,Age,Deaths,z", *rows]))) == ["sex", "age", "width", "deaths"]


def test_pooling_rescues_populations_too_sparse_to_read_alone(read):
    text = "cause,Age,Deaths|a,0-6 days,5|a,28-364 days,2|b,7-27 days,3|b,28-364 days,4"
    with pytest.raises(TableError):
        read(text)
    with pytest.warns(UserWarning, match="no row for an age"):
        assert read(text, by=[])["deaths"].tolist() == [5, 3, 6]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('Age,Surviving,Dying|0-27 days,"100,000",320|28-364 days,"99,680",120', "per 100,000"),
        ("Age,lx,dx|0-27 days,100000,320|28-364 days,99680,120", "per 100,000"),
        ("Age,Deaths|0-27 days,0.0032|28-364 days,0.0012", "probabilities"),
    ],
)
def test_a_radix_or_a_probability_is_no_count(read, text, reason):
    with pytest.raises(TableError, match=reason):
        read(text)


def test_a_life_table_whose_absent_days_had_deaths_is_refused(read):
    with pytest.raises(TableError, match="do not fall by the deaths"):
        read("x,Dx,Nx|0,40,25000|1,5,24960|364,1,24000")


def test_deaths_beside_the_living_allow_for_censoring(read):
    table = read(
        "sex,age,dead,alive|m,0-1/12,8,2|m,1/12-1,3,10|m,1+,1,76|f,0-1/12,5,0|f,1/12-1,1,0|f,1+,0,94",
        by=[],
    )
    assert table[["deaths", "censored", "at_risk"]].to_numpy().tolist() == [
        [13, 2, 200],
        [4, 10, 185],
    ]


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%d%m%Y", "%d%b%Y", "%B %d, %Y"],
)
def test_dates_in_any_usual_spelling(read, spelling):
    random = np.random.default_rng(2)
    born = pd.Timestamp("1999-06-01") + pd.to_timedelta(random.integers(500, size=60), "D")
    ages = random.choice([0, 0, 3, 27, 28, 364, 365, 900], 60)
    died = born + pd.to_timedelta(ages, "D")
    rows = [
        f"{b};{d};31" for b, d in zip(born.strftime(spelling), died.strftime(spelling), strict=True)
    ]
    table = read("|".join(["Date of birth;Date of death;Age", *rows]))
    assert table["deaths"].tolist() == np.bincount(ages)[:365].tolist()


def test_dates_that_are_ambiguous_or_impossible(read):
    text = "dob,dod|01/02/2020,03/02/2020"
    with pytest.raises(TableError, match="day and the month cannot be told apart"):
        read(text)
    for order, age in {"dmy": 2, "mdy": 60}.items():
        assert read(text, date_order=order).query("deaths > 0")["age"].tolist() == [age]
    with pytest.raises(TableError, match="Row 3: 'dod' is before 'dob'"):
        read("dob,dod|2020-01-05,2020-01-06|2020-01-05,2020-01-04")
    with pytest.raises(TableError, match="Row 4: '2020-02-30' in 'dod' is not a date"):
        read("dob,dod|2020-01-05,2020-01-06|2020-01-05,2020-01-06|2020-01-05,2020-02-30")


def test_children_without_a_date_of_death_lived(read):
    with pytest.warns(UserWarning, match="3 living children have no age"):
        table = read("dob,dod|2020-01-05,2020-01-06" + "|2020-01-05," * 3)
    assert (table["at_risk"].iloc[0], table["deaths"].sum()) == (4, 1)


@pytest.mark.parametrize(
    "heading", ["Nbre de décès", "num_death", "Certified death", "Qté de décès"]
)
@pytest.mark.parametrize("other", ["n", "Population"])
def test_a_heading_of_deaths_with_other_words(read, heading, other):
    table = read(f"Age,{heading},{other}|0-27 days,12,7000|28-364 days,5,6988")
    assert table["deaths"].tolist() == [12, 5]


@pytest.mark.parametrize("heading", ["manner_of_death", "death_county"])
def test_a_trait_of_deaths_beside_their_count(read, heading):
    rows = "0-27 days,1,12|28-364 days,1,5|0-27 days,2,8|28-364 days,2,3"
    assert read(f"Age,{heading},n|{rows}")["deaths"].tolist() == [12, 5, 8, 3]


def test_years_are_no_deaths(read):
    table = read("total,Age,Fecha|12,0-27 days,2001|5,28-364 days,2001")
    assert table["deaths"].tolist() == [12, 5]


@pytest.mark.parametrize("label", ["per 100000 births", "Mortality rate"])
def test_whole_numbers_labelled_as_rates(read, label):
    text = f"Age,Unit,Value|0-27 days,{label},12|28-364 days,{label},5"
    with pytest.raises(TableError, match="hold rates"):
        read(text)
    assert read(text, deaths="Value")["deaths"].tolist() == [12, 5]


def test_mortality_beside_births_may_be_a_rate(read):
    with pytest.warns(UserWarning, match="Check that they are counts"):
        read("Year,Births,Infant mortality,Neonatal mortality|2001,7000,17,12")


def test_decimal_fractions_of_a_year(read):
    with pytest.warns(UserWarning, match="start of a group"):
        table = read("age_years,deaths|0,12|0.2,5|0.6,2|1,9")
    assert table[["width", "deaths"]].to_numpy().tolist() == [[73, 12], [146, 5], [146, 2]]


def test_sparse_populations_pool_their_births(read):
    rows = "A,0-27 days,4,700|A,28-364 days,2,700|B,0-27 days,1,200"
    with pytest.warns(UserWarning, match="no row for an age"):
        assert read(f"Area,Age,Deaths,Births|{rows}", by=[])["at_risk"].tolist() == [900, 895]


def test_by_a_column_with_one_label(read):
    table = read("Region,Age,Deaths|N,0-27 days,12|N,28-364 days,5", by="Region")
    assert table["region"].tolist() == ["N", "N"]


def test_ages_and_sexes_in_one_row_of_headings(read):
    header = "Infant deaths male,Infant deaths female,Neonatal deaths male,Neonatal deaths female"
    table = read(f"Year,{header}|2001,17,11,12,8")
    assert table.groupby("sex")["deaths"].agg(list).to_dict() == {"female": [8, 3], "male": [12, 5]}


def test_a_total_with_finer_ages_than_its_parts_is_kept(read):
    rows = "All,Neonatal,12|All,Postneonatal,5|All,Infant,17|A,Infant,10|B,Infant,7"
    with pytest.warns(UserWarning, match="Do not add the populations up"):
        table = read(f"Group,Age,Deaths|{rows}")
    assert table["deaths"].tolist() == [12, 5, 10, 7]
    assert read(f"Group,Age,Deaths|{rows}", by=[])["deaths"].tolist() == [12, 5]


def test_a_total_with_a_suppressed_part_is_kept(read):
    rows = "All,0-27 days,12|All,28-364 days,5|A,0-27 days,9|A,28-364 days,4|B,0-27 days,-9999"
    with pytest.warns(UserWarning, match="Do not add|could not be read"):
        table = read(f"Group,Age,Deaths|{rows}")
    assert table["deaths"].tolist() == [12, 5, 9, 4]
    how = " ".join(table.attrs["how"])
    assert "suppressed counts: '-9999'" in how
    assert "checked" not in how


def test_a_long_file_that_opens_with_dated_stillbirths(read):
    counts = {"Stillbirth": 9, "Neonatal death": 12, "Postneonatal death": 5}
    rows = [
        f"{year}-01-01,S{state},{count},{age}"
        for age, count in counts.items()
        for year in range(2000, 2021)
        for state in range(10)
    ]
    table = read("|".join(["date,state,annual_death,age_group", *rows]))
    assert table["deaths"].tolist() == [12, 5] * 210


def test_the_populations_records_can_be_copied_and_stored(read, tmp_path):
    table = read("Area,Age,Deaths|A,0-27 days,12|A,28-364 days,5")
    records = table.attrs["populations"]
    assert copy.deepcopy(records) is records
    assert records != {}
    assert list(reversed(records)) == [("A",)]
    assert dict(pickle.loads(pickle.dumps(records))) == {("A",): records["A",]}
    assert json.loads(json.dumps(table.attrs))["populations"] == {}
    pytest.importorskip("pyarrow")
    table.to_parquet(tmp_path / "table.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "table.parquet"), table)


def test_whole_lives_in_years_are_not_read_as_days(read):
    rows = [f"{age},{5 + age * (100 - age) * age // 1000}" for age in range(101)]
    with pytest.raises(TableError, match="whole lives"):
        read("|".join(["Age,Deaths", *rows]), age_unit="days")
