"""The counts of a table in any layout, and the steps that the layouts share."""

from dataclasses import dataclass, field
from typing import NamedTuple

from infantcore._files import NO_COUNTS, Label, Options, headings, listed, option
from infantcore._files.ages import kind_of
from infantcore._files.find_table import Grid
from infantcore._files.sheet import Rows
from infantcore.errors import TableError

NOT_COUNTS = ("rate", "other", "note")


class Cell(NamedTuple):
    """A count of deaths or births, as written."""

    population: Label
    measure: str
    label: str
    text: str
    line: int


@dataclass
class Cells:
    """Every count of a table. ``called_deaths`` says whether a heading calls them that."""

    strata: list[str]
    cells: list[Cell]
    called_deaths: bool
    age_heading: str
    how: list[str]
    warnings: list[str] = field(default_factory=list)


def without_notes(rows: Rows, counts: list[int], age: int | None = None) -> Rows:
    """Drop the footnotes, which a delimiter may have cut into several cells."""

    def is_data(row: list[str]) -> bool:
        if age is not None and (kind_of(row[age]) or headings.role(row[age]) == "births"):
            return sum(map(bool, row)) > 1 or kind_of(row[age]) == "range" and len(row[age]) < 30
        if headings.role(next(filter(None, row)).split()[0]) == "note":
            return False
        texts = [row[column] for column in counts if row[column]]
        if age is None and texts and all(len(text) < 12 for text in texts):
            return True
        return any(map(headings.is_number, texts))

    kept = {line: row for line, row in rows.items() if is_data(row)}
    if not kept:
        raise TableError(NO_COUNTS)
    return kept


def doubts_of_radix(heading: str, start: float, options: Options) -> list[str]:
    """Survivors that start at a power of ten may be a life table's, whose deaths are no counts."""
    if start not in (1e3, 1e4, 1e5, 1e6) or options.births == start:
        return []
    doubt = (
        f"{heading!r} starts at {start:,.0f}, as in a life table whose deaths are per {start:,.0f} "
        f"births, not counts. Give the counts behind it; or, if {start:,.0f} children were born, "
        f"say so with {option('births')}."
    )
    if start > 1e4 or headings.folded(heading) in ("lx", "l x"):
        raise TableError(doubt)
    return [doubt]


def unused_columns(grid: Grid, used: list[int]) -> list[str]:
    taken = set(used)
    names = [text for c, text in enumerate(grid.header) if text and c not in taken]
    return [f"These columns are not used: {listed(names, 5)}."] if names else []


def wide_name(labels: list[str]) -> str:
    kinds = {headings.canonical(label) for label in labels} - {"total"}
    if kinds <= {"male", "female"}:
        return "sex"
    return "year" if all(map(headings.is_year, kinds)) else "population"
