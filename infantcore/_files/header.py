"""A table's header, which may take several rows, and may give the ages in two columns."""

import re

from infantcore._files import headings
from infantcore._files.ages import kind_of
from infantcore._files.numbers import is_count
from infantcore._files.sheet import Rows

_NOTE = re.compile(r"(?i)\s*\[note \d+\]")
_UNIT = r"\([^\d]+\)"
_MOST_ROWS = 6


def header_parts(head: list[list[str]], top: int, age: int | None) -> tuple[int, list[list[str]]]:
    """Return the header's last row, and each column's headings from the top down."""
    if top < 0:
        return top, [[] for _ in head[0]]
    last = top
    for row in head[top + 1 : top + _MOST_ROWS]:
        if _is_data(row, age) or not any(row[1:]):
            break
        last += 1
    first = top
    while first > max(last - _MOST_ROWS, 0) and _adds_to(head[first - 1], head[first : last + 1]):
        first -= 1
    rows = [[_NOTE.sub("", text) for text in row] for row in head[first : last + 1]]
    parts: list[list[str]] = [[] for _ in rows[0]]
    opens = [False] * len(parts)
    for level, row in enumerate(rows):
        span = ""
        for column, text in enumerate(row):
            # A heading spans the blanks to its right, as far as the next heading at or above it.
            opens[column] |= bool(text)
            below = any(lower[column] for lower in rows[level + 1 :])
            span = text if opens[column] or not below or column in (0, 1 + (age or 0)) else span
            if span and span not in parts[column][-1:]:
                parts[column].append(span)
    return last, parts


def _is_data(row: list[str], age: int | None) -> bool:
    if age is not None:  # Under the heading of the ages may stand their unit.
        return headings.has_counts(row) or bool(row[age] and not re.fullmatch(_UNIT, row[age]))
    marks = sum(is_count(text) and not headings.is_year(text) for text in row)
    return headings.has_counts(row) or marks > 1


def _adds_to(above: list[str], rows: list[list[str]]) -> bool:
    """Tell a row of headings from a title: it heads a blank, or tells equal headings apart."""
    columns = list(zip(*rows, strict=True))
    written = [column for column in columns if any(column)]
    fills_blank = any(over and not any(under) for over, under in zip(above, columns, strict=True))
    is_tall = len(rows) > 1 and not above[0]
    return any(above[1:]) and (fills_blank or is_tall or len(set(written)) < len(written))


def bounds_of(row: list[str]) -> tuple[int, int] | None:
    """Return the columns of a header that give where each age group starts and ends."""
    bounds = {headings.bound_in(text): column for column, text in enumerate(row) if text}
    if not (last := bounds.get("to")):
        return None
    first = bounds.get("from", last - 1)
    is_pair = "from" in bounds or {headings.role(row[c]) for c in (first, last)} == {"age"}
    return (first, last) if is_pair else None


def join_bounds(rows: Rows, first: int, last: int) -> None:
    """Write each pair of bounds as one label in the first's column, and empty the last's."""
    pairs = {(row[first], row[last]) for row in rows.values() if kind_of(row[first])}
    starts = {_number(start) for start, _ in pairs}
    ends = {_number(end) for _, end in pairs}
    # An end is a completed unit, as in 1 to 6, unless the next group starts on it.
    completed = any(start == end for start, end in pairs) or bool(ends & {6, 11, 27, 364})
    excluded = not completed and bool(starts & ends - {None} or ends & {7, 28, 365, 365.25})
    for row in rows.values():
        start, end = row[first], row[last]
        if kind_of(start) in ("unitless", "range", "older"):
            link = " to under " if excluded else " to "
            row[first] = f"{start}{link}{end}" if re.search(r"\d", end) else f"{start} and over"
        row[last] = ""


def _number(text: str) -> float | None:
    found = re.match(r"\d+(?:[.,]\d+)?", text)
    return float(found[0].replace(",", ".")) if found else None
