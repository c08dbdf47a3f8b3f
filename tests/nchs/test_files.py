"""Files as they are downloaded, and the ways in which they can be wrong."""

import zipfile

import pytest

from infantcore import nchs
from infantcore.errors import TableError
from infantcore.nchs._layouts import layouts
from infantcore.nchs._parts import identify
from infantcore.nchs._request import request
from infantcore.nchs._streams import sources
from infantcore.nchs._tally import tally

ZIPS = [zipfile.ZIP_DEFLATED, 9, zipfile.ZIP_LZMA]
DISTINCT = {(x.kind, x.length, str(x.fields)): x for x in layouts()}.values()


def read(path):
    part = identify(sources(path)[0][0])
    wanted = request("daily", [], "combined", False)
    return tally(wanted.narrowed(part), wanted)


@pytest.mark.parametrize("layout", DISTINCT, ids=lambda x: f"{x.kind}{x.year}")
def test_each_layout_is_recognised_and_refused_when_shifted(raw, layout):
    path = raw.write(raw.deliveries(layout.year, n=400), layout.kind, layout.year)
    rows = path.read_bytes().splitlines()
    assert (read(path).part.layout, read(path).records) == (layout, len(rows))
    after_year = max(span.stop for name, span in layout.fields.items() if name == "year")
    for kept in (0, after_year):
        for shifted in (
            [row[:kept] + b"1" + row[kept:-1] for row in rows],
            [row[:kept] + row[kept + 1 :] + b"1" for row in rows],
        ):
            path.write_bytes(b"\n".join(shifted))
            with pytest.raises(TableError, match="refused.*(field '|record length)"):
                read(path)


def test_a_record_placed_by_hand(tmp_path):
    record = bytearray(b" " * 900)
    placed = {15: "200903", 138: "1", 149: "7", 415: "09", 436: "F", 451: "39", 467: "3300"}
    for start, text in placed.items():
        record[start - 1 : start - 1 + len(text)] = text.encode()
    died = record[:871] + b"0094" + record[875:]
    (tmp_path / "den").write_bytes(b"\n".join([record, died]))
    table = nchs.tabulate(tmp_path / "den", by=["sex", "origin", "apgar"])
    row = table[table["deaths"] > 0].iloc[0]
    assert [*row[:4], row["at_risk"]] == ["female", "Non-Hispanic Black", "Regular 9+", 9, 2]


@pytest.mark.parametrize("method", ZIPS)
def test_a_zip_as_downloaded_equals_the_plain_file(raw, tmp_path, method):
    rows = raw.deliveries(2003, n=300)
    members = {
        "USNum.dat": raw.lines(rows, "deaths", 2003),
        "USDen.dat": raw.lines(rows, "births", 2003) + b"\x1a",
        "USUnl.dat": b"unlinked",
        "guide.pdf": b"%PDF",
    }
    path = raw.write_zip(tmp_path / "LinkCO03US.zip", members, method)
    table = nchs.tabulate(path)
    assert table.equals(nchs.tabulate(raw.write(rows, "births", 2003, end=b"\n")))
    assert sum("skipped" in line or "not added" in line for line in table.attrs["report"]) == 3
    content = path.read_bytes()
    middle = len(content) // 2
    for damaged in (content[:-30], content[:middle] + bytes(9) + content[middle + 9 :]):
        path.write_bytes(damaged)
        with pytest.raises(TableError, match="damaged|refused"):
            nchs.tabulate(path)


def test_the_size_of_the_blocks_does_not_matter(raw, monkeypatch):
    path = raw.write(raw.deliveries(1995), "births", 1995)
    expected = nchs.tabulate(path, by="sex")
    monkeypatch.setattr("infantcore.nchs._parts._BLOCK", 1000)
    assert nchs.tabulate(path, by="sex").equals(expected)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sex": "M"}, "'sex' gives a share of boys of 1"),
        ({"sex": "1"}, "record 1 the field 'sex' is 1"),
        ({"birthweight": 330}, "'birthweight' gives a mean of 330"),
        ({"birthweight": "3x00"}, "'birthweight' is not a number"),
        ({"apgar5": 11}, "'apgar5' is 11"),
        ({"age_recode5": 5}, "'age_recode5' disagree"),
        ({"year": 1993}, "field 'year'"),
        ({"year": 2003}, "not valid for 2003"),
    ],
)
def test_a_file_that_fails_its_proof_is_refused(raw, tmp_path, changes, message):
    content = raw.lines(
        raw.deliveries(2009), "births", 2009, **{k: v for k, v in changes.items() if k != "year"}
    )
    if "year" in changes:
        content = b"".join(
            r[:14] + b"%d" % changes["year"] + r[18:] for r in content.splitlines(True)
        )
    (tmp_path / "den").write_bytes(content)
    with pytest.raises(TableError, match=f"den is refused.*{message}"):
        nchs.tabulate(tmp_path / "den", by="apgar")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda rows: [*rows[:6], rows[6][5:], *rows[7:]], "line 7 is 895, not 900"),
        (lambda rows: [*rows[:6], rows[6][1:], b"0" + rows[7]], "line 7 is 899"),
        (lambda rows: [*rows[:9], rows[9][:100]], "line 10 is 100"),
        (
            lambda rows: [r[:-2] + b" \n" for r in rows],
            "length is 901, where a file of 2009 has 900",
        ),
        (lambda rows: [], "empty"),
        (lambda rows: [bytes(3_000_000)], "no line ends|no known layout"),
    ],
)
def test_short_lines_and_other_damage(raw, edit, message):
    path = raw.write(raw.deliveries(2009, n=50), "births", 2009)
    path.write_bytes(b"".join(edit(path.read_bytes().splitlines(True))))
    with pytest.raises(TableError, match=message):
        nchs.tabulate(path)


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        ("births2009 births2009", {}, "given twice"),
        ("deaths2009", {}, "no births.*--births"),
        ("births2009 deaths2012", {}, "no partner"),
        ("births2017", {}, "Deaths among the births of 2017 are missing"),
        ("births2017 deaths2017", {}, "here 2018"),
        ("deaths2017", {"births": 9999}, "here 2018"),
        ("births2009 births2010 fetal2009", {}, "fetal-death file of 2010 is missing"),
        ("births2009 fetal2009", {}, "fetal deaths of 2010"),
        ("births2009", {"births": 9}, "only with deaths files alone"),
        ("deaths2009", {"births": 9999, "by": "sex"}, "without strata"),
        ("births2009", {"by": "height"}, "not by 'height'"),
        ("births2009", {"causes": "chapter"}, "Only the fetoinfant"),
        ("births2009", {"by": "gestation", "gestation": "obstetric"}, "no field for gestation"),
        (
            "births2009 births2010 fetal2009 fetal2010",
            {"by": "education"},
            "no field for education",
        ),
        ("births2009 births2010 fetal2009 fetal2010", {"causes": "chapter"}, "no field for ICD-10"),
    ],
)
def test_missing_partners_and_fields(raw, files, options, message):
    rows = raw.deliveries(2009, 2010, 2012, 2017, n=300)
    paths = [raw.write(rows, name[:-4], int(name[-4:])) for name in files.split()]
    with pytest.raises(ValueError, match=message):
        nchs.tabulate(paths, **options)
