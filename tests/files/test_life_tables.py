"""Files in a life table's notation."""

import pytest

import infantcore as ic
from infantcore.errors import TableError

SEXES = "sex,x,Dx,Nx|m,0,9,700|m,1,2,691|f,0,6,600|f,1,3,594"


@pytest.fixture
def read(tmp_path):
    def read(text, *births, **options):
        (tmp_path / "file.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return ic.read_table(tmp_path / "file.csv", *births, age_unit="days", **options)

    return read


@pytest.mark.parametrize("alive", [(6988, 6983), (7000, 6988), ("6.988", "6.983")])
def test_survivors_are_not_censored(read, alive):
    table = read(
        "Age;Deaths;Alive;Births|0-27 days;12;{};7000|28-364 days;5;{};7000".format(*alive)
    )
    assert table[["at_risk", "censored"]].to_numpy().tolist() == [[7000, 0], [6988, 0]]


def test_survivors_of_populations_that_alternate(read):
    rows = "m,0-27 days,9,691|f,0-27 days,6,594|m,28-364 days,2,689|f,28-364 days,3,591"
    table = read(f"sex,age,deaths,alive|{rows}", 1300, by=[])
    assert table["at_risk"].tolist() == [1300, 1285]


@pytest.mark.parametrize("header", ["Age,Nx,Dx", "x,Nx,Dx", "Age,At risk,Deaths", "Age,lx,dx"])
@pytest.mark.parametrize("born", [7000, 10_000, 100_000])
def test_births_may_be_given_and_show_that_a_round_cohort_is_real(read, header, born):
    table = read(f"{header}|0-27 days,{born},12|28-364 days,{born - 12},5", born)
    assert table[["deaths", "at_risk"]].to_numpy().tolist() == [[12, born], [5, born - 12]]


def test_a_radix(read):
    text = "x,Dx,Nx|0,300,100000|1,90,99700"
    with pytest.raises(TableError, match="per 100,000 births"):
        read(text)
    with pytest.raises(TableError, match="starts with 100,000"):
        read(text, 7000)
    with pytest.raises(TableError, match="per 1,000 births"):
        read("age,lx,dx|0-27 days,1000,12|28-364 days,988,5")
    with pytest.warns(UserWarning, match="per 10,000 births"):
        read("Age,At risk,Deaths|0-27 days,10000,12|28-364 days,9988,5")


def test_pooling_counts_a_total_once(read):
    with pytest.warns(UserWarning, match="ages end at day 2"):
        table = read(f"{SEXES}|Total,0,15,1300|Total,1,5,1285", by=[])
    assert table[["width", "deaths", "at_risk"]].to_numpy().tolist() == [
        [1, 15, 1300],
        [1, 5, 1285],
    ]


def test_pooling_needs_the_same_last_age(read):
    with pytest.raises(TableError, match="end at different ages"):
        read(f"{SEXES}|f,2,1,591", by=[])


@pytest.mark.parametrize("second", ["M", ""])
def test_a_label_in_another_case_or_under_a_merged_cell(read, second):
    with pytest.warns(UserWarning, match="ages end at day 2"):
        table = read(SEXES.replace("m,1", f"{second},1"))
    assert table.groupby("sex")["deaths"].sum().to_dict() == {"f": 9, "m": 11}


def test_those_at_risk_after_birth_are_not_the_births(read):
    with pytest.raises(TableError, match="start at day 7"):
        read("x,Dx,Nx|7,3,700|8,1,697")


def test_widths_beside_those_at_risk(read):
    table = read("x,nx,nDx,Nx|0,10,9,700|10,50,2,691|60,305,1,689")
    assert table[["width", "at_risk"]].to_numpy().tolist() == [[10, 700], [50, 691], [305, 689]]
