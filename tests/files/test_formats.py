"""Workbooks and statistical files, each written by the test, and the quick way through text."""

import datetime
import io
import os
import random
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata
import xlwt

import infantcore as ic
from infantcore._files import limits, sheet
from infantcore._files.numbers import only_reading
from infantcore._files.open_file import open_file
from infantcore._files.sources._columns import Columns, as_numbers
from infantcore.errors import TableError

COUNTS = [["Age", "Deaths"], ["0-27 days", 30], ["28-364 days", 10.5]]
ODS = "urn:oasis:names:tc:opendocument:xmlns"


def write_xlsx(path, rows, merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for top, bottom, left, right in merged:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def write_xls(path, rows, merged=()):
    book = xlwt.Workbook()
    page, date = book.add_sheet("Sheet"), xlwt.easyxf(num_format_str="d-mmm")
    for block in merged:
        page.merge(*block)
    page._cell_overwrite_ok = True
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            if value is not None:
                page.write(i, j, value, *[date][: isinstance(value, datetime.date)])
    book.save(path)


def write_ods(path, rows, merged=(), more=""):
    spans = {
        (top, left): f'table:number-rows-spanned="{bottom - top + 1}" '
        f'table:number-columns-spanned="{right - left + 1}"'
        for top, bottom, left, right in merged
    }

    def cell(value, span):
        if value is None:
            return "<table:covered-table-cell/>"
        if isinstance(value, str):
            kind = 'office:value-type="string"'
        elif isinstance(value, datetime.date):
            kind = f'office:value-type="date" office:date-value="{value}"'
        else:
            kind = f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {kind} {span}><text:p>{value}</text:p></table:table-cell>"

    cells = [[cell(v, spans.get((i, j), "")) for j, v in enumerate(r)] for i, r in enumerate(rows)]
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in cells)
    spaces = " ".join(f'xmlns:{name}="{ODS}:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet">{body}{more}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def write_sav(path, rows, **options):
    pyreadstat.write_sav(pd.DataFrame(rows[1:], columns=rows[0]), str(path), **options)


def write_zsav(path, rows):
    write_sav(path, rows, compress=True)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table"


@pytest.mark.parametrize("write", [write_xls, write_ods, write_sav, write_zsav])
def test_counts_plain_zipped_and_cut_short(path, tmp_path, write):
    write(path, COUNTS)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(path, f"deaths.{write.__name__[6:].upper()}")
        archive.writestr("guide.pdf", "%PDF")
    for file in (path, tmp_path / "a.zip"):
        assert ic.read_table(file)["deaths"].tolist() == [30, 10.5]
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(TableError, match="damaged"):
        ic.read_table(path)


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods])
def test_merged_cells_and_dates_are_alike_in_every_workbook(path, write):
    rows = [[None], ["Title"], ["age", 2020, None], [None, "girls", "boys"]]
    rows += [[datetime.date(2022, 1, 4), 1950, 7], ["1", None, 8.5], ["2", 5, 6]]
    write(path, rows, [(1, 1, 0, 2), (2, 2, 1, 2), (2, 3, 0, 0), (4, 5, 1, 1)])
    assert open_file(path).head == [
        ["", "", ""],
        ["Title", "", ""],
        ["age", "2020", "2020"],
        ["age", "girls", "boys"],
        ["2022-01-04", "1950", "7"],
        ["1", "", "8.5"],
        ["2", "5", "6"],
    ]


def test_a_hidden_xls_sheet_comes_last(path):
    book = xlwt.Workbook()
    for name, hidden in [("working", 1), ("shown", 0)]:
        (page := book.add_sheet(name)).write(0, 0, name)
        page.visibility = hidden
    book.save(path)
    assert (open_file(path).name, open_file(path).alternatives) == ("shown", ["working"])


def test_ods_padding_stray_cells_and_formulas(path):
    def row(repeats, cell):
        return f'<table:table-row table:number-rows-repeated="{repeats}">{cell}</table:table-row>'

    wide = '<table:table-cell table:number-columns-repeated="1000" {}/>'
    write_ods(path, COUNTS, more=row(10**6, wide.format("")))
    assert len(open_file(path).cells()) == 3
    write_ods(path, COUNTS, more=row(10**6, wide.format('office:value-type="string"')))
    with pytest.raises(TableError, match="over the limit"):
        open_file(path)
    write_ods(path, COUNTS, more=row(1, '<table:table-cell table:formula="of:=1+2"/>'))
    with pytest.raises(TableError, match="line 4 is a formula without a result"):
        only_reading(open_file(path).cells([0], start=3), ".")


def test_a_real_xls():
    file = Path(os.environ.get("INFANTCORE_USER_FILES", ""), "more/ons_deaths_area_2011.xls")
    if not file.exists():
        pytest.skip("needs the ONS workbook")
    assert any({"3502", "2450"} <= set(row) for row in open_file(file, "Table 1a").head)


def test_spss_labels_and_missing_codes(path):
    write_sav(
        path,
        [["sex", "age", "weight"], [1, 3, 98], [2, 999, 2.5], [9, 7, 99], [8, None, 1]],
        variable_value_labels={"sex": {1: "male", 2: "female", 9: "unknown"}, "age": {999: "n/a"}},
        missing_ranges={"sex": [8, 9], "age": [999], "weight": [{"lo": 90, "hi": 99}]},
    )
    found = open_file(path)
    expected = [["male", "3", ""], ["female", "", "2.5"], ["unknown", "7", ""], ["", "", "1"]]
    assert found.head[1:] == expected
    assert "declares missing" in found.how[-1]


def write_frame(path, kind, frame):
    if kind == "sav":
        pyreadstat.write_sav(frame, str(path))
    elif kind == "dta":
        frame.to_stata(path, write_index=False)
    else:
        rdata.write_rds(path, frame)


@pytest.mark.parametrize("kind", ["sav", "dta", "rds"])
def test_columns_beyond_the_sample_are_read_when_asked_for(path, kind, monkeypatch):
    monkeypatch.setattr(sheet, "_SAMPLED_CELLS", 1)
    write_frame(path, kind, pd.DataFrame({"a": range(300), "b": 0.5, "c": np.arange(300) / 4}))
    cells = open_file(path).cells([2, 0], start=299)
    assert cells.to_dict() == {2: {300: "74.5", 301: "74.75"}, 0: {300: "298", 301: "299"}}
    monkeypatch.setattr(limits, "MAX_CELLS", 800)
    with pytest.raises(TableError, match="over the limit"):
        open_file(path).cells()


def test_r_factors_logicals_and_integers_with_gaps(path):
    frame = {
        "sex": pd.Categorical(["é", None, "b"]),
        "died": pd.array([True, None, False], "boolean"),
        "age": pd.array([None, 2, 3], "Int32"),
    }
    rdata.write_rda(path, {"other": np.arange(3), "children": pd.DataFrame(frame)})
    assert open_file(path).head[1:] == [["é", "True", ""], ["", "", "2"], ["b", "False", "3"]]


@pytest.mark.parametrize("name", ["b3_01", "B3$01"])
def test_a_womens_file_in_r_is_refused_before_it_is_parsed(path, name, monkeypatch):
    rdata.write_rds(path, pd.DataFrame({name: [1200.0], "b3": [1300.0]}))
    assert open_file(path).head[0] == [name, "b3"]
    rdata.write_rds(path, pd.DataFrame({name: [1200.0], "v008": [1300.0]}))
    monkeypatch.delattr(rdata.parser, "parse_data")
    with pytest.raises(TableError, match="BR file"):
        open_file(path)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('CHARSET="ANSI";\nMATRIX="x";\nDATA=\n40 25;', "PC-Axis"),
        ('\ufeffAXIS-VERSION="2010";\r\nDATA=\r\n40;', "PC-Axis"),
        ('{"version": "2.0", "class": "dataset", "value": [40]}', "JSON-stat"),
        ('{\n "dataset": {"dimension": {"id": ["age"]}, "value": [40]}}', "JSON-stat"),
    ],
)
def test_cubes_are_refused_by_name(path, text, name):
    path.write_bytes(text.encode())
    with pytest.raises(TableError, match=f"{name}.*CSV.*PxWeb"):
        open_file(path)


def outcome(read, *arguments):
    try:
        result = read(*arguments)
    except TableError as error:
        return str(error)
    return pd.DataFrame(result).to_csv()


def test_text_in_bulk_is_text_row_by_row(path):
    rng = random.Random(1)
    odd = ["", " ", " 7 ", '"1,5"', ' "a b"', 'a"b', '"x"y', '""', "é\xa0", "Total", "Note: a"]
    odd += ["----", "NA", "#", "\\", "\x0c", "\x1a", '"two\nlines"', '"open']
    in_bulk = 0
    for _ in range(400):
        separator, end = rng.choice(",;\t|"), rng.choice(["\n", "\r\n", "\r"])
        rows = [["id", rng.choice(["age", '"age\n"']), "sex"], *[["1", "2", "3"]] * 3]
        for _ in range(rng.randint(0, 5)):
            width = rng.choice([0, 1, 2, 3, 3, 3, 3, 4, 6])
            rows.insert(rng.randint(1, len(rows)), rng.choices([*odd, *"12345"], k=width))
        text = end.join(map(separator.join, rows)) + rng.choice(["", end, end * 2])
        path.write_bytes(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
        try:
            quick, slow = open_file(path), open_file(path)
        except TableError:
            continue
        slow.in_bulk = lambda columns, line: None
        in_bulk += quick.in_bulk([0], 3) is not None
        asked = ([2, 0], 1, quick.head[0])
        assert outcome(quick.cells, *asked) == outcome(slow.cells, *asked), text
    assert in_bulk > 200


def test_faults_below_the_head_keep_their_lines(path):
    for row, message in [("1,5,1", "Line 303 has more"), ("-2,1", "Row 303"), ('"2,1', "Line 303")]:
        path.write_text("Title\nage_days,event\n" + "3.25,1\n" * 300 + f"{row}\n4,0\n")
        with pytest.raises(TableError, match=message):
            ic.read_table(path)


def test_rules_totals_and_notes_are_not_records(path):
    path.write_text("id,age\n=====\na b,1\n\n2,3\nTOTAL,4\n----\nSource: ours\n\nA note,here")
    assert Columns(open_file(path), 0).text(["age"])["age"].to_dict() == {3: "1", 5: "3"}


def test_plain_decimals_are_read_like_any_number():
    rng = random.Random(2)
    cells = ["1.25", "0.5", "1.204", "12", "3,5", "1,204", "", "1e-05", ".5", "7.", "1 204", "a"]
    for _ in range(1000):
        text = pd.Series(rng.choices(cells, k=3), dtype=object)
        decimal = rng.choice([None, ".", ","])
        assert outcome(as_numbers, text, decimal) == outcome(only_reading, text, decimal)


def test_by_distinct_converts_each_text_once():
    seen = io.StringIO()
    lengths = sheet.by_distinct(pd.Series(["ab", "c", "ab"], [4, 5, 9], name="x"), seen.write)
    assert (lengths.to_dict(), lengths.name, seen.getvalue()) == ({4: 2, 5: 1, 9: 2}, "x", "abc")
