"""NBER's CSV copies, after other programs have saved them again."""

import pytest

from infantcore import nchs
from infantcore.errors import TableError

COPY = """dob_yy,restatus,aged,ager5,ucod,note
2015,1,0,1,P072,a
2015,2,9,4,Q913,b
2015,4,9,4,R95,c
2015,1,,,,d
"""


@pytest.fixture
def read(tmp_path):
    def tabulate(text, encoding="utf-8"):
        (tmp_path / "copy.csv").write_bytes(text.encode(encoding))
        return nchs.tabulate(tmp_path / "copy.csv")

    return tabulate


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r\n"),
        (",", ";"),
        (",", "\t"),
        (",", ", "),
        ("\n", "\n \n,,,,,\n"),
        (",9,4,", ",9.0,4.0,"),
        (",,,,", ",NA,NA,NA,"),
        (",,,,", ",.,.,.,"),
        (",a\n", ',"a, ""b"""\n'),
    ],
)
def test_each_spelling_gives_the_same_table(read, old, new):
    table = read(COPY.replace(old, new))
    assert table["at_risk"][0] == 3
    assert table.query("deaths > 0")[["age", "deaths"]].to_numpy().tolist() == [[0, 1], [9, 1]]


def test_blank_rows_may_fill_whole_blocks(read, monkeypatch):
    monkeypatch.setattr("infantcore.nchs._parts._BLOCK", 4)
    assert read(COPY + ",,,,,\n" * 50).equals(read(COPY))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n", "\r", "Save it as CSV UTF-8"),
        ("dob_yy", "Births of 2015\ndob_yy", "first line names no column 'dob_yy'"),
        ("dob_yy", "year", "first line names no column 'dob_yy'"),
        ("note", "aged", "two columns named 'aged'"),
        (",a\n2015", "\n2015,1", "line 2 has 5 columns, not 6"),
        (",b\n", ',"b\n', "line 3 has an open quotation mark"),
        ("2015", '"2,015"', "'dob_yy' holds no year"),
        (",9,4,", ",9.5,4,", "'age_at_death_days' is not a number"),
        (COPY[COPY.index("2015") :], ",,,,,", "no records"),
    ],
)
def test_a_faulty_copy_is_refused(read, old, new, message):
    with pytest.raises(TableError, match=f"copy.csv is refused: .*{message}"):
        read(COPY.replace(old, new))


def test_utf16_is_named(read):
    with pytest.raises(TableError, match="Save it as CSV UTF-8"):
        read(COPY, "utf-16")
