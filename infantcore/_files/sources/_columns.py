"""Files in which each row is a record and each column has a name."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from infantcore._files import listed
from infantcore._files.numbers import GIVE_DECIMAL, only_reading
from infantcore._files.sheet import Sheet
from infantcore._inputs import refuse_rows
from infantcore._inputs.column_names import plain
from infantcore.errors import TableError

_MISSING = ("", ".", "..", "?", "na", "n/a", "nan", "null", "missing", "unknown", "not stated")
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
        filled = (cells != "").to_numpy()
        prose = cells[0].str.contains(r"^[^\W\d].*[ :]") if len(cells) else cells[0]
        note = prose.to_numpy(dtype=bool) & ~filled[:, 2:].any(axis=1)
        if len(wanted) > 1:
            note &= ~cells[1].str.contains(r"^[-+]?[\d.,]+$").to_numpy(dtype=bool)
        empty = ~filled.any(axis=1) | cells[0].str.fullmatch(_RULE).to_numpy(dtype=bool)
        below = np.logical_and.accumulate((note | empty)[::-1])[::-1]
        cells = cells[~(empty | below)]
        totals = cells.index[cells[0].str.casefold() == "total"]
        if totals.equals(cells.index[-1:]):
            cells = cells.drop(totals)
        if cells.empty:
            raise TableError("The file has a header but no rows under it. Check the export.")
        return pd.DataFrame({name: cells[at] for name, at in positions.items()})


def as_numbers(
    text: pd.Series, decimal: str | None = None, required: bool = False, fix: str = GIVE_DECIMAL
) -> pd.Series:
    """Read cells as numbers of zero or more, with NaN for those marked as missing."""
    values = only_reading(text.mask(text.str.casefold().isin(_MISSING), ""), decimal, fix)
    rows = text.to_frame()
    refuse_rows(rows, values < 0, f"{text.name!r} is negative", "It must be zero or more.")
    if required:
        refuse_rows(rows, np.isnan(values), f"{text.name!r} is missing", "Fill it in or drop it.")
    return pd.Series(values, index=text.index)
