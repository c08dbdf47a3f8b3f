"""Find the table in a sheet: its header under any title, and which way the ages run."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from infantcore._files import Doubt, headings, listed, option
from infantcore._files.ages import age_of, kind_of
from infantcore._files.header import bounds_of, header_parts, join_bounds
from infantcore._files.sheet import HEAD_ROWS, Rows, Sheet
from infantcore.errors import TableError


@dataclass
class Grid:
    """A header and the rows under it. ``age_column`` is None where ages run across."""

    header: list[str]
    rows: Rows
    age_column: int | None
    title: str
    how: list[str]
    #: Each column's headings from the top down, which ``header`` joins.
    parts: list[list[str]]


def column_named(header: list[str], name: str, asked_by: str) -> int:
    """Return the position of the column that an option names."""
    if (position := headings.position(header, name)) is None:
        known = listed(filter(None, header), 30)
        raise TableError(f"{option(asked_by)} names {name!r}, but the columns are {known}.")
    return position


def find_grid(sheet: Sheet, age: str | None = None, unit: str | None = None) -> Grid:
    head = sheet.head
    bounds = None if age else _bounds(head)
    top, column = bounds[:2] if bounds else _locate(head, age, unit)
    last, parts = header_parts(head, top, column)
    header = [" ".join(texts) for texts in parts]
    if column is None and not _heads_ages(head, top, unit):
        parts = [[one for text in texts for one in headings.sex_apart(text)] for texts in parts]
    rows = sheet.rows_under(last, header)
    if bounds:
        join_bounds(rows, *bounds[1:])
        header[bounds[1]] += f" to {header[bounds[2]]}"
        header[bounds[2]] = ""
    if top < 0:
        how = "The file has no header."
    else:
        how = f"The header is the row that begins {next(filter(None, header))!r}."
    title = " ".join(text for row in head[: max(top, 0)] for text in row if text)
    return Grid(header, rows, column, title, [how], parts)


def holds_ages(sheet: Sheet, age: str | None, unit: str | None) -> bool:
    try:
        _bounds(sheet.head) or _locate(sheet.head, age, unit)
    except TableError:
        return False
    return True


def _bounds(head: list[list[str]]) -> tuple[int, int, int] | None:
    """Return the header's row and the two columns, if ages are given from one to the other."""
    for top, row in enumerate(head[:30]):
        if pair := bounds_of(row):
            # Where labels stand elsewhere, the two columns only repeat them.
            own = pair if headings.bound_in(row[pair[0]]) else pair[1:]
            rest = (text for one in head[top:] for c, text in enumerate(one) if c not in own)
            ends = (one[pair[1]] for one in head[top + 1 :] if not headings.is_year(one[pair[1]]))
            if {"unitless", "range"} & set(map(kind_of, ends)) and "range" not in map(
                kind_of, rest
            ):
                return top, *pair
    return None


def _locate(head: list[list[str]], age: str | None, unit: str | None) -> tuple[int, int | None]:
    """Return the header's row, and the column of ages if they run down."""
    wide = [top for top, row in enumerate(head) if sum(map(bool, row)) > 1]
    if age is not None:
        for top in wide:
            if (column := headings.position(head[top], age)) is not None:
                return top, column
        raise TableError(f"{option('age')} names {age!r}, but no column has that heading.")
    for top in wide[:30]:
        if _heads_ages(head, top, None):
            return top, None
    columns = range(len(head[0]) if head else 0)
    if found := [one for column in columns if (one := _as_ages(head, column))]:
        best = max(found, key=lambda one: (one.headed, one.worded, one.labels))
        return best.top, best.column
    if unit and wide and _heads_ages(head, wide[0], unit):
        return wide[0], None
    for top in wide[:30]:
        row = [headings.sex_apart(text)[0] for text in head[top]]
        if _heads_ages([row, *head[top + 1 :]], 0, None):
            return top, None
    raise Doubt(
        "No ages were found in the file. It needs labels such as '0-6 days' down a column or "
        f"across the header, with counts of deaths. Name the column with {option('age')}, and the "
        f"unit of bare numbers with {option('age_unit')}.",
        {"a column holds the ages": {"age": "COLUMN"}},
    )


def _heads_ages(head: list[list[str]], top: int, unit: str | None) -> bool:
    ages = {
        column: age_of(text, unit)
        for column, text in enumerate(head[top])
        if kind_of(text, unit) in ("range", "date")
    }
    if ages:  # Beside "Neonatal deaths", "Infant deaths" is an age too.
        totals = (c for c, text in enumerate(head[top]) if kind_of(text) == "total")
        ages |= {c: None for c in totals if headings.means_infants(head[top][c])}
    labels = {head[top][column] for column in ages}
    counts = sum(any(headings.is_number(row[column]) for row in head[top + 1 :]) for column in ages)
    labelled = any(kind_of(row[column]) == "range" for row in head[top + 1 :] for column in ages)
    return len(labels) > 1 and counts > 1 and not labelled


class _AgeColumn(NamedTuple):
    column: int
    top: int  # the header's row
    headed: bool  # whether its heading speaks of age
    labels: int  # how many different ages it spells out
    worded: bool  # false if they are all like M1 and M2, which may be area codes


def _as_ages(head: list[list[str]], column: int) -> _AgeColumn | None:
    """Describe a column that could be the one of ages."""
    kinds = [kind_of(row[column]) if sum(map(bool, row)) > 1 else None for row in head]
    spelled = [index for index, kind in enumerate(kinds) if kind in ("range", "date")]
    labels = len({head[index][column] for index in spelled})
    worded = not all(re.fullmatch(r"[A-Za-z] ?\d+", head[index][column]) for index in spelled)
    for top, row in enumerate(head[: spelled[1]] if len(spelled) > 1 else head):
        heading = row[column]
        in_units = headings.role(heading) is None and headings.unit_in(heading) == "days"
        if sum(map(bool, row)) > 1 and (headings.role(heading) == "age" or in_units):
            is_heading = not kinds[top] or (kinds[top] == "total" and not _is_data(row, column))
            # In a long file sorted by age, the first rows may all be stillbirths or births.
            before = (headings.role(one[column]) in ("other", "births") for one in head[top + 1 :])
            if is_heading and (any(kinds[top + 1 :]) or (len(head) == HEAD_ROWS and any(before))):
                return _AgeColumn(column, top, True, labels, worded)
    if not spelled:
        return None
    top = spelled[0] - 1
    while top >= 0 and (
        sum(map(bool, head[top])) < 1 + bool(head[top][column]) or _is_data(head[top], column)
    ):
        top -= 1
    if top >= 0 and headings.describes_parent(head[top][column]):
        return None
    return _AgeColumn(column, top, False, labels, worded)


def _is_data(row: list[str], column: int) -> bool:
    return bool(row[column]) and headings.has_counts(row[:column] + row[column + 1 :])
