"""Which columns tell populations apart, and the population of each row."""

import re
import unicodedata

from infantcore._files import Label, Options, headings
from infantcore._files.ages import kind_of
from infantcore._files.find_table import Grid
from infantcore._files.sheet import Rows
from infantcore.errors import TableError


def stratum_positions(
    grid: Grid,
    rows: Rows,
    candidates: list[int],
    first_count: int,
    age: int | None,
    options: Options,
) -> list[int]:
    """Choose among the columns that hold no counts.

    Text and calendar years name populations, unless they only restate the age or flag a few
    cells. Other numbers, such as area codes, do so only if the rows would otherwise repeat.
    """
    asked = [
        column
        for name in options.by or ()
        if (column := headings.position(grid.header, name)) is not None
    ]
    chosen = list(asked)
    reserve: list[int] = []
    for column in candidates:
        texts = [row[column] for row in rows.values()]
        written = set(texts) - {""}
        heading = grid.header[column]
        if column in asked or not written:
            continue
        if is_continuous(written) or (
            age is not None and _restates_age(heading, rows, column, age)
        ):
            continue
        is_code = all(map(headings.is_number, written)) and not headings.is_calendar(heading)
        if is_code and column > first_count and age is None:
            continue
        doubtful = is_code or (column > first_count and "" in texts)
        (reserve if doubtful else chosen).append(column)

    def distinct(columns: list[int]) -> int:
        return len({tuple(row[column] for column in columns) for row in rows.values()})

    fixed = [] if age is None else [age]
    for column in reserve:
        tells_apart = distinct([*fixed, *chosen, column]) > distinct([*fixed, *chosen])
        # A second count, or a row number, has a value of its own in nearly every row.
        if tells_apart and (age is None or 2 * distinct([*chosen, column]) <= len(rows)):
            chosen.append(column)
    return sorted(chosen)


def is_continuous(texts: set[str]) -> bool:
    """Whether a column holds measurements, which never name a population."""
    numbers = [text for text in texts if headings.is_number(text)]
    # Codes such as 1.2 and 1.10 are few, and have one or two decimals.
    measured = sum(bool(re.search(r"[.,]\d*[1-9]|e-", text)) for text in numbers)
    long = any(re.search(r"[.,]\d{4}|e-", text) for text in numbers)
    return 2 * len(numbers) > len(texts) and (long or measured > 20)


def _restates_age(heading: str, rows: Rows, column: int, age: int) -> bool:
    if headings.describes_parent(heading):
        return False
    written = {row[column] for row in rows.values()} - {""}
    if headings.role(heading) == "age" or (len(written) == len(rows) > 1):
        return True
    kinds = {kind_of(text) for text in written}
    pairs = {(row[age], row[column]) for row in rows.values() if row[column]}
    follows_age = len(pairs) == len(dict(pairs)) and len(written) > 1  # as area codes do not
    return "range" in kinds and None not in kinds and "unitless" not in kinds and follows_age


def labelled_rows(
    grid: Grid, rows: Rows, keys: list[int], first_count: int, options: Options
) -> tuple[list[str], list[tuple[int, list[str], Label, str | None]]]:
    """Return the strata's headings, and each row with its line, population and measure.

    A column that only says what a row holds ("Deaths", "Births", "Rate") gives the measure.
    """
    columns = {key: labels_in(rows, key, merged=key < first_count) for key in keys}
    measures: list[str | None] = [None] * len(rows)
    asked = [headings.position(grid.header, name) for name in options.by or ()]
    for key in keys:
        if all(re.fullmatch(r"(?i)n?[qm]x|probabilit\w+", text) for text in columns[key]):
            raise TableError(
                f"The column {grid.header[key]!r} says {columns[key][0]!r}, so these are "
                "probabilities or rates. Give counts of deaths."
            )
        roles = {text: headings.role(text) for text in set(columns[key])}
        if key in asked and len(roles) == 1:  # The one region may be called "N".
            continue
        if {"deaths", "count"} & set(roles.values()) and all(
            role in ("rate", "other") or (role and not headings.without_measure(text))
            for text, role in roles.items()
        ):
            measures = [roles[text] for text in columns.pop(key)]
            break
    populations = zip(*columns.values(), strict=True) if columns else [()] * len(rows)
    return [grid.header[key] for key in columns], list(
        zip(rows, rows.values(), populations, measures, strict=True)
    )


def labels_in(rows: Rows, column: int, merged: bool) -> list[str]:
    """A column's labels, in one spelling each. Under a merged cell a blank repeats the label."""
    spelling: dict[str, str] = {}
    labels, above = [], ""
    for row in rows.values():
        text = re.sub(r"^(\d+)\.0$", r"\1", row[column])
        if not text and any(headings.canonical(left) == "total" for left in row[:column]):
            text = "Total"
        text = text or (above if merged else "")
        key = unicodedata.normalize("NFKC", text).casefold().removesuffix(".")
        above = spelling.setdefault(key, text)
        labels.append(above)
    return labels
