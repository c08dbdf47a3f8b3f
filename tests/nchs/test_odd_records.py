"""A rare invalid code is reported, a common one is refused, and an unused one is not read."""

import numpy as np
import pytest

from infantcore import nchs
from infantcore.errors import TableError
from infantcore.nchs._assembly import _beside_published
from infantcore.nchs._layouts import Layout
from infantcore.nchs._parts import identify
from infantcore.nchs._request import request
from infantcore.nchs._streams import sources
from infantcore.nchs._tally import tally


@pytest.fixture
def spoiled(raw):
    def write(kind, year, field, text, which, n=1500, **columns):
        """A file of residents, with this text in one field of the chosen records."""
        rows = raw.deliveries(year, n=n).assign(foreign=False, early=False, **columns)
        path = raw.write(rows, kind, year)
        records = [bytearray(line) for line in path.read_bytes().splitlines(True)]
        for i in np.arange(len(records))[which]:
            records[i][Layout(kind, year).fields[field]] = text
        path.write_bytes(b"".join(records))
        return path

    return write


def read(path, gestation="combined", causes=False):
    wanted = request("fetoinfant", "sex", gestation, causes)
    return tally(wanted.narrowed(identify(sources(path)[0][0])), wanted)


@pytest.mark.parametrize(
    ("field", "text", "lost"),
    [
        ("year", b"2013", 1),
        ("month", b"13", 1),
        ("residence_status", b"7", 1),
        ("tabulation_flag", b" ", 1),
        ("sex", b"?", 0),
        ("birthweight", b"9x00", 0),
        ("gestation_combined", b"77", 0),
        ("underlying_cause", b"p95  ", 0),
    ],
)
def test_one_odd_record_is_reported_and_many_are_refused(spoiled, field, text, lost):
    one = read(spoiled("fetal", 2014, field, text, [0]), causes=True)
    assert one.counts["fetal"]["n"].sum() == one.records - lost
    fate = "left out" if lost else "taken as unknown"
    assert [fault.split(" the")[0] for fault in one.faults] == [
        f"1 with an invalid {field!r}, {fate} (in record 1"
    ]
    with pytest.raises(TableError, match=f"record 4 the field {field!r}.*invalid in 6 of"):
        read(spoiled("fetal", 2014, field, text, slice(3, 9)), causes=True)


def test_the_limit_is_one_in_a_thousand(spoiled):
    options = {"n": 8000, "outcome": "alive"}
    table = nchs.tabulate(spoiled("births", 1995, "sex", b"7", slice(8), **options), by="sex")
    assert table.query("sex == 'Missing'")["at_risk"].max() == 8
    assert "8 with an invalid 'sex', taken as unknown" in table.attrs["report"][0]
    with pytest.raises(TableError, match="invalid in 9 of 8,000"):
        nchs.tabulate(spoiled("births", 1995, "sex", b"7", slice(9), **options))


def test_bad_ages_are_measured_against_the_deaths(spoiled):
    days = np.where(np.arange(8000) < 50, 9, np.nan)
    options = {"n": 8000, "outcome": "alive", "days": days, "first_hour": False}
    with pytest.raises(TableError, match="invalid in 4 of 50"):
        nchs.tabulate(spoiled("births", 1995, "age_at_death_days", b"999", slice(4), **options))


@pytest.mark.parametrize("field", ["gestation_clinical", "education_years"])
def test_a_field_that_is_not_needed_is_not_read(spoiled, field):
    clean = read(spoiled("fetal", 1999, field, b"??", []))
    odd = read(spoiled("fetal", 1999, field, b"??", slice(None)))
    assert (odd.counts["fetal"].equals(clean.counts["fetal"]), odd.faults) == (True, [])


@pytest.mark.parametrize(
    ("kind", "year", "other", "field", "text"),
    [
        ("fetal", 1992, 1993, "gestation_combined", b"2 "),
        ("fetal", 2005, 2004, "gestation_clinical", b"00"),
        ("fetal", 2013, 2004, "gestation_clinical", b"98"),
        ("deaths", 2003, 2004, "age_at_death_days", b"366"),
    ],
)
def test_known_oddities_are_valid_in_their_years(spoiled, kind, year, other, field, text):
    measure = "clinical" if "clinical" in field else "combined"
    for file_year, faults in ((year, 0), (other, 1)):
        path = spoiled(kind, file_year, field, text, slice(3), days=300, first_hour=False)
        assert len(read(path, measure).faults) == faults


def test_an_impossible_gestation_is_unknown_in_the_table(raw):
    rows, tables = raw.deliveries(2009, 2010, n=600), []
    for weeks in (98, 99):
        odd = rows.assign(weeks=rows["weeks"].replace(99, weeks))
        files = [
            raw.write(odd, kind, year, gestation_combined=39)
            for kind in ("births", "fetal")
            for year in (2009, 2010)
        ]
        tables.append(nchs.tabulate(files, gestation="clinical"))
    assert tables[0].equals(tables[1])
    assert tables[0].attrs == tables[1].attrs


def test_totals_and_the_erratum():
    assert all("NOT" in _beside_published("fetal", year, 0) for year in range(1989, 2025))
    assert _beside_published("fetal", 2024, 19_837) == ", as published"
    assert "erratum, not applied here, makes it 26,004" in _beside_published("fetal", 2003, 25_653)
    assert "26,001 (25,655 before" in _beside_published("fetal", 2004, 25_000)
