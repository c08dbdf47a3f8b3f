"""Files in which each row is a record and each column has a name."""

import re
from collections.abc import Callable, Collection, Sequence

import numpy as np
import pandas as pd

from infantcore._files import listed
from infantcore._files.numbers import GIVE_DECIMAL, only_reading, plain_decimals
from infantcore._files.sheet import Sheet, by_distinct
from infantcore._inputs import refuse_rows
from infantcore._inputs.column_names import plain
from infantcore.errors import TableError

MISSING = ("", ".", "..", "?", "na", "n/a", "nan", "null", "missing", "unknown", "not stated")
_RULE = r"[=_`]{3,}|-{4,}"  # a line drawn across the table


def header_row(sheet: Sheet, fits: Callable[[set[str]], bool]) -> int | None:
    """Return the position of the first of the top rows whose plain names fit."""
    return next((i for i, row in enumerate(sheet.head[:30]) if fits(set(map(plain, row)))), None)


class Columns:
    """The rows under a header. Only the columns asked for are read, as some files have hundreds."""

    def __init__(self, sheet: Sheet, top: int) -> None:
        self.sheet, self.top = sheet, top
        self.written = sheet.head[top]
        self.names = [plain(name) for name in self.written]

    def position(self, name: str) -> int:
        if (count := self.names.count(plain(name))) == 1:
            return self.names.index(plain(name))
        if count:
            raise TableError(f"The file has {count} columns named {name!r}. Keep one.")
        known = listed(filter(None, self.written), 20)
        raise TableError(f"The file has no column {name!r}; it has {known}. Add or rename it.")

    def text(self, names: Sequence[str]) -> pd.DataFrame:
        """Return the named columns, by line, without empty rows or a total and notes below."""
        positions = {name: self.position(name) for name in names}
        # The first two columns tell a note, or an empty row, from a record with missing values.
        wanted = sorted({*positions.values(), *range(min(2, len(self.names)))})
        cells = self.sheet.cells(wanted, start=self.top + 1, header=self.written)
        columns = [cells[at].to_numpy() for at in wanted]
        kept = np.zeros(len(cells), dtype=bool)
        for column in columns:
            kept[~kept] = column[~kept].astype(bool)
        marks = _marks(cells[0])
        totals = [mark for mark in marks if mark.isalpha()]
        kept &= ~_among(cells[0], marks.difference(totals))
        rows = np.flatnonzero(kept)
        end = len(rows)
        while end and _is_note([column[rows[end - 1]] for column in columns]):
            end -= 1
        if np.flatnonzero(_among(cells[0], totals)[rows[:end]]).tolist() == [end - 1]:
            end -= 1
        cells = cells.iloc[:end] if kept[:end].all() else cells.iloc[rows[:end]]
        if cells.empty:
            raise TableError("The file has a header but no rows under it. Check the export.")
        return pd.DataFrame({name: cells[at] for name, at in positions.items()}, copy=False)


def as_numbers(
    text: pd.Series, decimal: str | None = None, required: bool = False, fix: str = GIVE_DECIMAL
) -> pd.Series:
    """Read cells as numbers of zero or more, with NaN for those marked as missing."""
    few_repeats = text.iloc[:10_000].nunique() > 9_000  # then finding them costs more than it saves
    codes = np.arange(len(text)) if few_repeats else pd.factorize(text.to_numpy())[0]
    # Codes rise as new texts appear. Each keeps the line on which it first stands.
    distinct = text[np.diff(np.maximum.accumulate(codes), prepend=-1) > 0]
    values = plain_decimals(distinct, decimal)
    rest = np.isnan(values)
    known = by_distinct(distinct[rest], lambda cell: "" if cell.casefold() in MISSING else cell)
    values[rest] = only_reading(known, decimal, fix)
    values = np.append(values, np.nan)[codes]
    rows = text.to_frame()
    refuse_rows(rows, values < 0, f"{text.name!r} is negative", "It must be zero or more.")
    if required:
        refuse_rows(rows, np.isnan(values), f"{text.name!r} is missing", "Fill it in or drop it.")
    return pd.Series(values, index=text.index)


def numbers_the_rows(heading: str, texts: Sequence[str]) -> bool:
    """Whether a column headed "N" or "Number" is a serial number, and so no count."""
    texts = [text.removesuffix(".0") for text in texts]
    values = np.array([float(text) for text in texts if text.isdecimal()])
    if plain(heading) not in ("n", "no", "number") or len(values) < 2:
        return False
    if len(values) >= 10 and (np.diff(values) > 0).all():  # Some rows may have been removed.
        return True
    steps = np.diff(np.sort(values) if len(values) >= 10 else values)
    return bool(values.min() <= 1 and (steps == 1).all())


def _marks(column: pd.Series) -> set[str]:
    """The cells that are a rule or the word "total". One search is quicker than one for each."""
    text = "\n".join(["", *column.to_numpy().tolist(), ""])
    return set(re.findall(rf"\n(?![\d\n])({_RULE}|(?i:total))(?=\n)", text))


def _among(column: pd.Series, texts: Collection[str]) -> np.ndarray:
    return column.isin(texts).to_numpy() if texts else np.zeros(len(column), dtype=bool)


def _is_note(row: list[str]) -> bool:
    numbered = len(row) > 1 and re.fullmatch(r"[-+]?[\d.,]+", row[1])
    dated = re.match(r"\w+\.? \d\d?,? \d{4}\b", row[0])
    return bool(re.match(r"[^\W\d].*[ :]", row[0])) and not (numbered or dated or any(row[2:]))
