"""Excel workbooks."""

import functools
import io
import re
import zipfile
from collections.abc import Callable
from typing import Any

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


def worksheets(content: bytes) -> dict[str, Callable[[], Sheet]]:
    """Return a function that reads each worksheet, the visible ones first."""
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=True, keep_links=False
    )
    sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    return {sheet.title: functools.partial(_read, sheet, content) for sheet in sheets}


def _read(worksheet: Any, content: bytes) -> Sheet:
    worksheet.reset_dimensions()  # the stated size is often wrong
    rows: list[list[str]] = []
    width = visited = 0
    typed = True
    for number, values in enumerate(worksheet.iter_rows(values_only=True), 1):
        visited += len(values)  # formatted but empty cells cost time too
        limits.check_shape(number, visited // number)
        row = [spell(value) for value in values] if values.count(None) < len(values) else []
        if row and any(isinstance(one, str) and _UNCLEAR.fullmatch(one) for one in values):
            typed = False
        while row and not row[-1]:
            row.pop()
        if row:
            width = max(width, len(row))
            limits.check_shape(number, width)
            rows.extend([] for _ in range(number - 1 - len(rows)))
            rows.append(row)
    # openpyxl's streaming mode shows neither merged cells nor which empty cells are formulas.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        source = archive.read(worksheet._worksheet_path)
    _mark_uncalculated(rows, source)
    _fill_merged(rows, source, width)
    how = [f"Read the worksheet {worksheet.title!r}."]
    return Sheet(worksheet.title, lambda: enumerate(rows, 1), how, typed)


def _mark_uncalculated(rows: list[list[str]], source: bytes) -> None:
    from openpyxl.utils import coordinate_to_tuple

    for attributes in _NO_RESULT.findall(source):
        address = re.search(rb'\br="(\w+)"', attributes)
        if address and b't="str"' not in attributes:  # that is a formula whose result is ""
            row, column = coordinate_to_tuple(address[1].decode())
            limits.check_shape(max(row, len(rows)), column)
            rows.extend([] for _ in range(row - len(rows)))
            _put(rows[row - 1], column - 1, UNCALCULATED)


def _fill_merged(rows: list[list[str]], source: bytes, width: int) -> None:
    """Repeat a merged label over its cells. A title or a count stays in one cell."""
    from openpyxl.utils import range_boundaries

    @functools.cache
    def only_years(position: int, across: bool) -> bool:
        cells = rows[position] if across else [r[position] for r in rows if position < len(r)]
        return all(headings.is_year(cell) for cell in cells if _NUMBER.fullmatch(cell))

    filled = 0
    alone = [sum(map(bool, row)) == 1 for row in rows]
    for reference in _MERGED.findall(source):
        left, top, right, bottom = range_boundaries(reference.decode())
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
