"""Both forms of the Human Mortality Database's files."""

import re

import pandas as pd
import pytest

import infantcore as ic
from infantcore._files import HMDFile
from infantcore.errors import TableError

INPUT = """PopName,Area,Year,YearReg,YearInterval,Sex,Age,AgeInterval,Lexis,Deaths,LDB
XYZ,01,2000,2000,1,f,0,1,TL,40,1
XYZ,01,2000,2000,1,f,0,1,TL,99,0
XYZ,01,2000,2000,1,f,0,1,TU,7,1
XYZ,01,2000,2000,1,f,1,+,RR,50,1
XYZ,01,2000,2000,1,f,UNK,.,.,3,1
XYZ,01,2000,2000,1,f,TOT,.,.,100,1
XYZ,01,2001,2001,1,f,0,1,TU,5,1
XYZ,01,2000,2000,1,m,0,1,TL,60,1
XYZ,01,2001,2001,1,m,0,1,TU,8,1
"""
PUBLISHED = """Utopia, Deaths (Lexis triangle)\tLast modified: 01 Jan 2020;  Methods Protocol: v6

  Year   Age   Cohort    Female      Male     Total
  2000     0     2000     40.00     60.00    100.00
  2000     0     1999      7.25      9.00     16.25
  2000   110+       .      1.00      0.00      1.00
  2001     0     2000      5.00      8.00     13.00
"""
BIRTHS = "PopName,Area,Sex,Year,YearReg,Births,LDB\nXYZ,01,m,2000,2000,1000,1\n"
EXPECTED = {"both": [100, 13], "female": [40, 5], "male": [60, 8]}


@pytest.fixture
def save(tmp_path):
    def save(text, name="deaths.txt", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return save


def triangles(table, cohort=2000):
    rows = table[table["cohort"] == cohort].set_index("sex")[["lower", "upper"]]
    return {sex: row.tolist() for sex, row in rows.iterrows()}


@pytest.mark.parametrize(
    "text",
    [
        INPUT,
        INPUT.swapcase().replace(",", " ; "),
        PUBLISHED,
        PUBLISHED.upper(),
        re.sub(r"(?<=\S) {2,}", ";", PUBLISHED).replace(".", ","),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_both_forms_however_saved(save, text, encoding):
    path = save(text, encoding=encoding)
    table = ic.read_hmd(path)
    assert triangles(table) == EXPECTED
    assert set(table["population"].str.lower()) <= {"xyz", "utopia"}
    assert "born in 1999" in " ".join(table.attrs["how"])
    with pytest.raises(HMDFile, match="read_hmd"):
        ic.read_table(path)


def test_other_shapes_and_wrong_totals_are_reported(save):
    with pytest.warns(UserWarning, match="2001 are not all given by Lexis triangle"):
        table = ic.read_hmd(save(INPUT + "XYZ,01,2001,2001,1,m,0,1,RR,70,1\n"))
    assert triangles(table) == {"female": [40, 5]}
    with pytest.warns(UserWarning, match=r"\(TOT\) in 2000"):
        ic.read_hmd(save(INPUT.replace(",100,", ",120,")))


def test_births_from_a_file_or_a_number(save):
    births = save("Utopia, Births\n\nYear Female Male Total\n2000 900 1000 1900\n", "births.txt")
    assert ic.read_hmd(save(PUBLISHED), births)["births"].tolist() == [1900, 900, 1000]
    table = ic.read_hmd(save(INPUT), 1900).dropna()
    assert table[["sex", "births"]].to_numpy().tolist() == [["both", 1900]]


@pytest.mark.parametrize(
    ("text", "births", "message"),
    [
        (INPUT + "XYZ,01,2001,2001,1,m,0,1,TU,8,1\n", None, "Row 11: it repeats"),
        (INPUT.replace("TU", "TL").replace("TL,7", "TU,7"), None, "No cohort"),
        (INPUT, 50, "more deaths than births"),
        (PUBLISHED + "  2001 0 2001 1 1 2\n  2002 0 2001 1 1 2\n", 900, "several cohorts"),
        (PUBLISHED.replace("13.00", "31.00"), None, "Row 7: the sexes"),
        (PUBLISHED.replace("Deaths", "Exposure to risk"), None, "Deaths_lexis"),
        (INPUT.replace(",40,", ",1.400,"), None, "Remove thousands marks"),
        ("Year Age Female Male Total\n2000 0 1 1 2\n", None, "Deaths_lexis"),
    ],
)
def test_faults_are_named(save, text, births, message):
    with pytest.raises(TableError, match=message):
        ic.read_hmd(save(text), births)


@pytest.mark.parametrize("reader", [ic.read_table, ic.read_hmd])
@pytest.mark.parametrize(
    "text",
    [BIRTHS, "Utopia, Births\tLast modified: 2020\n\nYear Female Male Total\n2000 900 1000 1900\n"],
)
def test_births_alone_say_what_to_give(save, reader, text):
    with pytest.raises(TableError, match=r"file of births\. Give its file of deaths.*--births"):
        reader(save(text))


def test_deaths_do_not_pass_for_births(save):
    with pytest.raises(TableError, match="holds no births"):
        ic.read_hmd(save(INPUT), save(INPUT))


def test_a_garbled_name_is_warned_of(save):
    with pytest.warns(UserWarning, match="garbled"):
        ic.read_hmd(save(PUBLISHED.replace("Utopia", "Москва"), encoding="cp1251"))


def test_hungary_input_database(user_files):
    table = ic.read_hmd(user_files / "HUNdeath.txt", user_files / "HUNbirth.txt", cohort=1990)
    assert triangles(table, 1990)["female"] == [806 - 88, 88]
    assert triangles(table, 1990)["male"] == [1064 - 133, 133]
    born = pd.read_csv(user_files / "HUNbirth.txt").query("Year == 1990")["Births"].sum()
    assert table.set_index("sex").loc["both", "births"] == born


def test_hungary_published(user_files):
    lower, upper = triangles(ic.read_hmd(user_files / "HUN_Deaths_lexis.txt"), 1990)["both"]
    assert round(ic.a0_from_triangles(lower, upper), 5) == 0.11818
