"""Workbooks: xlsx through openpyxl, xls and ods through calamine.

calamine would be quicker for xlsx too, but it shows an error such as #REF! as an empty cell, and
sets aside memory for a whole sheet before its size can be checked.
"""

import functools
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from typing import Any
from xml.etree import ElementTree

from infantcore._files import headings, limits
from infantcore._files.sheet import Sheet, spell

UNCALCULATED = "#UNCALCULATED"  # stands for a formula that was saved without its result
_NUMBER = re.compile(r"-?[\d.]+")
_UNCLEAR = re.compile(r"\s*\d{1,3}([.,]\d{3})+\s*")  # a number that is stored as text
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_NO_RESULT = re.compile(
    rb"<(?:\w+:)?c ([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
# The left, top, right and bottom of a block of cells, counted from 1.
_Block = tuple[int, int, int, int]
_Openers = dict[str, Callable[[], Sheet]]


def xlsx_sheets(content: bytes) -> _Openers:
    """Return a function that reads each worksheet, the visible ones first."""
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=True, keep_links=False
    )
    sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    return {sheet.title: functools.partial(_read_xlsx, sheet, content) for sheet in sheets}


def xls_sheets(content: bytes) -> _Openers:
    return _calamine_sheets(content, {})


def ods_sheets(content: bytes) -> _Openers:
    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as source:
        layouts = {
            element.get(f"{_ODS_TABLE}name"): _ods_layout(element)
            for _, element in ElementTree.iterparse(source)
            if element.tag == f"{_ODS_TABLE}table"
        }
    return _calamine_sheets(content, layouts)


def _read_xlsx(worksheet: Any, content: bytes) -> Sheet:
    from openpyxl.utils import range_boundaries

    # openpyxl's streaming mode shows neither merged cells nor which empty cells are formulas.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        source = archive.read(worksheet._worksheet_path)
    merged = [range_boundaries(reference.decode()) for reference in _MERGED.findall(source)]
    uncalculated = [
        range_boundaries(address[1].decode())
        for attributes in _NO_RESULT.findall(source)
        # The type "str" is that of a formula whose result is "".
        if (address := re.search(rb'\br="(\w+)"', attributes)) and b't="str"' not in attributes
    ]
    worksheet.reset_dimensions()  # the stated size is often wrong
    return _sheet(worksheet.title, worksheet.iter_rows(values_only=True), merged, uncalculated)


def _calamine_sheets(content: bytes, layouts: dict[Any, Any]) -> _Openers:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def read(title: str) -> Sheet:
        found = book.get_sheet_by_name(title)
        limits.check_shape(*(last + 1 for last in found.end or (0, 0)))
        corners = found.merged_cell_ranges or []
        merged = [(a[1] + 1, a[0] + 1, b[1] + 1, b[0] + 1) for a, b in corners]
        values = found.to_python(skip_empty_area=False)
        return _sheet(title, values, *layouts.get(title, (merged, [])))

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    return {sheet.name: functools.partial(read, sheet.name) for sheet in sheets}


def _ods_layout(table: ElementTree.Element) -> tuple[list[_Block], list[_Block]]:
    """Find what calamine does not tell: merged cells, formulas without results, and the size."""

    def count(element: ElementTree.Element, what: str) -> int:
        return int(element.get(f"{_ODS_TABLE}number-{what}", 1))

    merged, uncalculated = [], []
    top, width = 1, 0
    for row in table.iter(f"{_ODS_TABLE}table-row"):
        left, height = 1, count(row, "rows-repeated")
        for cell in row:
            repeats = count(cell, "columns-repeated")
            across, down = count(cell, "columns-spanned"), count(cell, "rows-spanned")
            has_value = f"{_ODS_OFFICE}value-type" in cell.attrib
            if has_value or f"{_ODS_TABLE}formula" in cell.attrib:
                width = max(width, left + repeats - 1)
                limits.check_shape(top + height - 1, width)
                if not has_value and not len(cell):
                    uncalculated.append((left, top, left, top))
            if across * down > 1:
                merged.append((left, top, left + across - 1, top + down - 1))
            left += repeats
        top += height
    table.clear()
    return merged, uncalculated


def _sheet(
    title: str, cells: Iterable[Sequence[Any]], merged: list[_Block], uncalculated: list[_Block]
) -> Sheet:
    rows: list[list[str]] = []
    width = visited = 0
    typed = True
    for number, values in enumerate(cells, 1):
        visited += len(values)  # formatted but empty cells cost time too
        limits.check_shape(number, visited // number)
        is_blank = values.count(None) + values.count("") == len(values)
        row = [] if is_blank else [spell(value) for value in values]
        if row and any(isinstance(one, str) and _UNCLEAR.fullmatch(one) for one in values):
            typed = False
        while row and not row[-1]:
            row.pop()
        if row:
            width = max(width, len(row))
            limits.check_shape(number, width)
            rows.extend([] for _ in range(number - 1 - len(rows)))
            rows.append(row)
    for column, line, _, _ in uncalculated:
        limits.check_shape(max(line, len(rows)), column)
        rows.extend([] for _ in range(line - len(rows)))
        _put(rows[line - 1], column - 1, UNCALCULATED)
    _fill_merged(rows, merged, width)
    return Sheet(title, lambda: enumerate(rows, 1), [f"Read the worksheet {title!r}."], typed)


def _fill_merged(rows: list[list[str]], merged: list[_Block], width: int) -> None:
    """Repeat a merged label over its cells. A title or a count stays in one cell."""

    @functools.cache
    def only_years(position: int, across: bool) -> bool:
        cells = rows[position] if across else [r[position] for r in rows if position < len(r)]
        return all(headings.is_year(cell) for cell in cells if _NUMBER.fullmatch(cell))

    filled = 0
    alone = [sum(map(bool, row)) == 1 for row in rows]
    for left, top, right, bottom in merged:
        if top > len(rows) or left > len(rows[top - 1]):
            continue
        label = rows[top - 1][left - 1]
        is_title = left == 1 and right > 1 and alone[top - 1]
        if not label or is_title:
            continue
        # A merged number is a label only in a row or column of years.
        across = right > left
        if _NUMBER.fullmatch(label) and not only_years((top if across else left) - 1, across):
            continue
        for row in rows[top - 1 : bottom]:
            filled += min(right, width) - left + 1
            limits.check_shape(filled // limits.MAX_COLUMNS, limits.MAX_COLUMNS)
            for column in range(left - 1, min(right, width)):
                _put(row, column, label)


def _put(row: list[str], column: int, text: str) -> None:
    row.extend([""] * (column + 1 - len(row)))
    row[column] = text
