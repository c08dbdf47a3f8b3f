import csv
import datetime
import gzip
import io
import random
import zipfile

import openpyxl
import pandas as pd
import pytest
import rdata

import infantcore as ic
from infantcore._files import limits
from infantcore._files.numbers import readings
from infantcore._files.open_file import open_file
from infantcore.errors import TableError

ROWS = [["age", "deaths"], ["0 days", "12"], ["1-6 days", "3.5"]]
FRAME = pd.DataFrame({"age": pd.Series(["0 days", "1-6 days"], dtype=object), "deaths": [12, 3.5]})


@pytest.fixture
def opened(tmp_path):
    def open_content(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return open_file(path, **options)

    return open_content


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def workbook(sheets, merged=(), cells=()):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for reference in merged:
        sheet.merge_cells(reference)
    for reference in cells:
        sheet[reference] = 1
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.fixture(params=["csv", "xlsx", "dta114", "dta118", "rds", "rda"])
def saved(request, tmp_path):
    path = tmp_path / "saved"
    if request.param == "csv":
        return "\n".join(map(",".join, ROWS)).encode()
    if request.param == "xlsx":
        return workbook({"a": [ROWS[0], *FRAME.to_numpy().tolist()]})
    if request.param == "rds":
        rdata.write_rds(path, FRAME, compression=None)
    elif request.param == "rda":
        rdata.write_rda(path, {"table": FRAME}, compression="xz")
    else:
        FRAME.to_stata(path, write_index=False, version=int(request.param[3:]))
    return path.read_bytes()


def test_every_format_is_known_by_its_content(opened, saved):
    archive = zipped({"README.txt": "Notes", "__MACOSX/._a.txt": "x", "a.txt": saved})
    for content in (saved, gzip.compress(saved), archive):
        sheet = opened(content)
        assert sheet.head == sheet.cells().to_numpy().tolist() == ROWS
        assert sheet.cells([1], start=1).to_dict() == {1: {2: "12", 3: "3.5"}}
        assert sheet.typed != saved.startswith(b"age")


def test_half_a_file_is_refused(opened, saved):
    content = gzip.compress(saved) if saved.startswith(b"age") else saved
    with pytest.raises(TableError, match="damaged"):
        opened(content[: len(content) // 2])


def test_random_tables_saved_in_random_ways(opened):
    rng = random.Random(4)
    labels = ["Moins d'un jour", "1 à 6 jours", "7-27, révolus", "Décès; total", 'dit "x"']
    for _ in range(300):
        width = rng.randint(1, 4)
        rows = [["âge", *(f"n{i}" for i in range(width))]]
        for _ in range(rng.randint(2, 6)):
            rows.append(
                [rng.choice(labels), *rng.choices(["12", "1,204", "3,5", "1 204"], k=width)]
            )
        separator, end = rng.choice(",;\t|"), rng.choice(["\n", "\r\n", "\r"])
        above = rng.choice([[], ["Décès, France, 2020", ""], [f"sep={separator}"]])
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator=end).writerows(
            [cell + rng.choice(["", " ", "\xa0"]) for cell in row] for row in rows
        )
        whole = end.join([*above, text.getvalue(), "Source: registres, 2021"])
        codec = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
        cells = opened(whole.encode(codec)).cells(range(width + 1), len(above))[: len(rows)]
        assert cells.to_numpy().tolist() == rows, whole
        assert cells.index[0] == len(above) + 1


def test_aligned_text_keeps_empty_cells_in_place(opened):
    sheet = opened(
        "Age            Girls    Boys\n"
        "Under 1 day    1,204   1,390\n"
        "1-6 days                 310\n"
        "7-27 days        120     140\n"
    )
    assert sheet.head[1:3] == [["Under 1 day", "1,204", "1,390"], ["1-6 days", "", "310"]]


@pytest.mark.parametrize(
    "text", ['"age" "deaths"\n"0 days" 12\n"1-6 days" 3.5', "age:deaths\n0 days:12\n1-6 days:3.5"]
)
def test_rare_separators(opened, text):
    assert opened(text).head == ROWS


def test_a_single_column_is_not_split_at_its_spaces(opened):
    assert opened("age\n0 days\n3 days\n9 days").head == [
        ["age"],
        ["0 days"],
        ["3 days"],
        ["9 days"],
    ]


def test_rows_keep_their_line_numbers(opened):
    cells = opened('age,"deaths\nin 2020"\n\n0,1,extra\n').cells()
    assert cells.index.tolist() == [1, 3, 4]
    assert cells.to_numpy().tolist() == [
        ["age", "deaths in 2020", ""],
        [""] * 3,
        ["0", "1", "extra"],
    ]


def test_a_named_encoding(opened):
    assert opened("Łódź,1".encode("cp1250"), encoding="cp1250").head == [["Łódź", "1"]]
    for encoding in ("utf-8", "nonsense", "hex"):
        with pytest.raises(TableError, match="--encoding"):
            opened("Łódź,1".encode("cp1250"), encoding=encoding)


def test_several_tables(opened):
    for content in (workbook({"a": [["x"]], "b": [["y"]]}), zipped({"a": "x", "b": "y"})):
        first = opened(content)
        assert (first.name, first.alternatives) == ("a", ["b"])
        assert first.other("b").head == opened(content, sheet="B").head == [["y"]]
        with pytest.raises(TableError, match=r"--sheet.*'a', 'b'"):
            opened(content, sheet="c")


def test_merged_labels_repeat_but_titles_and_counts_do_not(opened):
    rows = [["Title"], ["age", 2020], [None, "girls", "boys"], ["0", 1950, 7], ["1", None, 8]]
    sheet = opened(workbook({"a": [*rows, ["2", 5, 6]]}, ["A1:C1", "B2:C2", "A2:A3", "B4:B5"]))
    assert sheet.head[:3] == [["Title", "", ""], ["age", "2020", "2020"], ["age", "girls", "boys"]]
    assert sheet.head[4] == ["1", "", "8"]


def test_dates_and_formulas_without_results(opened):
    sheet = opened(workbook({"a": [[datetime.datetime(2022, 1, 4), "=1+2"]]}))
    assert sheet.head[0][0] == "2022-01-04"
    with pytest.raises(TableError, match="line 1 is a formula without a result"):
        readings(sheet.cells([1]))


def test_stata_labels_apply_only_where_they_cover_the_column(opened):
    labels = {"sex": {1: "male", 2: "female"}, "age": {999: "missing"}}
    frame = pd.DataFrame({"sex": [1, 2, 1], "age": [100, 999, None]})
    frame.to_stata(content := io.BytesIO(), write_index=False, value_labels=labels)
    assert opened(content.getvalue()).head[1:] == [["male", "100"], ["female", "999"], ["male", ""]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"<!DOCTYPE html>", "web page"),
        (b"\xd0\xcf\x11\xe0", "Office file that is locked"),
        (bytes(range(256)), "not a text"),
        (b'age,deaths\n"0,1\n1,2\n', "Line 2 opens a quotation"),
        (zipped({"mimetype": "spreadsheet"}), "office document"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_content(opened, content, message):
    with pytest.raises(TableError, match=message):
        opened(content)


def test_wrong_paths(tmp_path):
    for path, message in [(tmp_path, "folder"), (tmp_path / "no", "Cannot open"), (3, "path")]:
        with pytest.raises(TableError, match=message):
            open_file(path)


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNZIPPED_BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_limits_hold_for_every_format(opened, saved, monkeypatch, limit):
    monkeypatch.setattr(limits, f"MAX_{limit}", 1)
    for content in (gzip.compress(saved), zipped({"a": saved})):
        with pytest.raises(TableError, match="over the limit"):
            opened(content)


def test_limits_of_a_workbook(opened, monkeypatch):
    with pytest.raises(TableError, match="stray cells"):
        opened(workbook({"a": ROWS}, cells=["ZZZ100000"]))
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 1000)
    with pytest.raises(TableError, match="workbook table, unzipped, is over"):
        opened(workbook({"a": ROWS}))


def _regions(tmp_path, label):
    rows = b"region,age,deaths\n%b,0-27 days,30\n%b,28-364 days,10\n" % (label, label)
    (tmp_path / "regions.csv").write_bytes(rows)
    return tmp_path / "regions.csv"


@pytest.mark.parametrize(
    ("label", "codec"),
    [
        ("Москва", "cp1251"),
        ("Уфа", "koi8-r"),
        ("北京", "gbk"),
        ("東京", "sjis"),
        ("서울", "euc-kr"),
    ],
)
def test_another_code_page_is_warned_of_until_it_is_named(tmp_path, label, codec):
    path = _regions(tmp_path, label.encode(codec))
    with pytest.warns(UserWarning, match=r"garbled.*encoding= \(--encoding\)"):
        ic.read_table(path, by="region")
    assert set(ic.read_table(path, by="region", encoding=codec)["region"]) == {label}


def test_utf8_with_a_stray_byte_is_warned_of(tmp_path):
    with pytest.warns(UserWarning, match="garbled.*ZÃ¼rich"):
        ic.read_table(_regions(tmp_path, "Zürich".encode() + b" \xff"))


@pytest.mark.parametrize("label", ["Conceição", "Île d’été", "«\xa0Vendée déclaré\xa0»", "Größe"])
def test_western_text_is_not_warned_of(tmp_path, label):
    assert ic.read_table(_regions(tmp_path, label.encode("cp1252"))).attrs["warnings"] == []


def test_numbers_stored_as_text_in_a_workbook_are_not_guessed(tmp_path):
    rows = [["Age", "Deaths"], ["0-27 days", "1.204"], ["28-364 days", 300]]
    (path := tmp_path / "text.xlsx").write_bytes(workbook({"a": rows}))
    with pytest.raises(TableError, match="--decimal"):
        ic.read_table(path)
    assert ic.read_table(path, decimal=",")["deaths"].tolist() == [1204, 300]
    rows[1][1] = 1.204
    path.write_bytes(workbook({"a": rows}))
    assert ic.read_table(path)["deaths"].tolist() == [1.204, 300]


def test_the_encoding_serves_the_births_too(tmp_path):
    (births := tmp_path / "births.csv").write_bytes("region,births\nŁódź,900".encode("cp1250"))
    table = ic.read_table(_regions(tmp_path, "Łódź".encode("cp1250")), births, encoding="cp1250")
    assert table["at_risk"].tolist() == [900, 870]
