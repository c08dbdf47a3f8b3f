"""A file of any format, as a grid of text."""

import contextlib
import datetime
import itertools
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from infantcore._files import limits, listed, option
from infantcore.errors import TableError

HEAD_ROWS = 200
_SAMPLED_CELLS = 1_000_000
# Rows of text, by their line in the file.
Rows = dict[int, list[str]]
_Lines = Callable[[], Iterator[tuple[int, Sequence[str]]]]
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff\x1a]")

_VISIBLE_ASCII = bytes(range(33, 127))


class Sheet:
    """One table of a file. Empty rows are kept.

    Attributes
    ----------
    name
        The name of the worksheet, R object or zipped file; else of the file itself.
    how
        Sentences on how the file was opened.
    warnings
        Doubts about how it was opened.
    head
        The first 200 rows as lists of stripped text, all of one length.
    typed
        True if the format stores numbers, which are then written with a point and no grouping.
    commas
        True if commas separate the cells, so that one inside a number can cut it in two.
    alternatives
        Names of the file's other tables, if the caller chose none. This sheet is then merely the
        first: look at the rest with ``other(name)``.
    """

    def __init__(self, name: str, rows: _Lines, how: Iterable[str], typed: bool = False) -> None:
        self.name, self.how, self.typed = name, list(how), typed
        self.commas = False
        # A quicker way to some columns from a given line on, which gives None if it is in doubt.
        self.in_bulk: Callable[[list[int], int], pd.DataFrame | None] = lambda columns, line: None
        self.warnings: list[str] = []
        self.alternatives: list[str] = []
        self._openers: Mapping[str, Callable[[], Sheet]] = {}
        self._rows = rows
        head = [row for _, row in itertools.islice(rows(), HEAD_ROWS)]
        width = max(map(len, head), default=0)
        limits.check_shape(len(head), width)
        self.head = [[*map(tidy, row), *[""] * (width - len(row))] for row in head]

    def other(self, name: str) -> "Sheet":
        """Open one of the ``alternatives`` without reading the file again."""
        return self._openers[name]()

    def decimal(self, given: str | None) -> str | None:
        """Return the decimal mark of this sheet's text, if it is known."""
        return given or ("." if self.typed else None)

    def rows_under(self, top: int, header: list[str]) -> Rows:
        """Return the rows after ``head[top]`` that are not empty, cut to the header's length."""
        body = self.cells(start=top + 1, header=header)
        rows = zip(body.index.tolist(), body.to_numpy().tolist(), strict=True)
        return {line: row[: len(header)] for line, row in rows if any(row)}

    def cells(
        self, columns: Sequence[int] | None = None, start: int = 0, header: Sequence[str] = ()
    ) -> pd.DataFrame:
        """Return the rows from position ``start`` (counted as in ``head``) as stripped text.

        Columns are labelled by position, and rows by their line in the file, from 1. Given
        the ``header``, a row that a comma within a number has pushed past it is refused.
        """
        headed = max(
            (i + 1 for i, heading in enumerate(header) if heading and self.commas), default=0
        )
        wanted = None if columns is None else list(columns)
        if wanted and (cells := self._cells_in_bulk(wanted, start, headed)) is not None:
            return cells
        lines, rows = [], []
        width = len(wanted) if wanted is not None else max(map(len, self.head), default=0)
        for line, row in itertools.islice(self._rows(), start, None):
            if 0 < headed < len(row):
                _refuse_overflow(line, row, headed)
            if wanted is not None:
                row = [row[i] if i < len(row) else "" for i in wanted]
            lines.append(line)
            rows.append(row)
            width = max(width, len(row))
            limits.check_shape(len(rows), width)
        grid = np.full((len(rows), width), "", dtype=object)
        for position, row in enumerate(rows):
            grid[position, : len(row)] = row
        text = _each_distinct(grid.ravel(), tidy).reshape(grid.shape)
        return pd.DataFrame(text, index=pd.Index(lines, dtype=int), columns=wanted, dtype=object)

    def _cells_in_bulk(self, wanted: list[int], start: int, headed: int) -> pd.DataFrame | None:
        first = next(itertools.islice(self._rows(), start, None), None)
        edge = [0, headed - 1, headed] if headed else []
        if first is None or (raw := self.in_bulk([*wanted, *edge], first[0])) is None:
            return None
        limits.check_shape(len(raw), len(wanted))
        if headed:
            beyond = raw.loc[raw[headed].to_numpy().astype(bool), edge]
            for line, *row in beyond.itertuples(name=None):
                _refuse_overflow(line, row, 2)
        return _frame([_tidied(raw[at].to_numpy()) for at in wanted], raw.index, wanted)


class ColumnSheet(Sheet):
    """A Stata, SPSS or R table. Its column names are row 1; a column is read when asked for.

    ``read`` takes positions in rising order and a number of rows, and returns those columns.
    """

    def __init__(
        self,
        name: str,
        names: Sequence[str],
        length: int,
        read: Callable[[list[int], int], Sequence[Any]],
        how: Iterable[str],
    ) -> None:
        limits.check_shape(length, 1)
        limits.check_shape(1, len(names))
        self._names, self._length, self._read = names, length, read
        # Whether a column shows its value labels depends on more rows than the head has.
        sampled = min(length, max(HEAD_ROWS, _SAMPLED_CELLS // max(len(names), 1)))
        self._sample = read(list(range(len(names))), sampled)
        self._whole = sampled == length
        top = [self._text(at, values[: HEAD_ROWS - 1]) for at, values in enumerate(self._sample)]
        super().__init__(name, lambda: enumerate(zip(*top, strict=True), 1), how, typed=True)

    def cells(
        self, columns: Sequence[int] | None = None, start: int = 0, header: Sequence[str] = ()
    ) -> pd.DataFrame:
        wanted = range(len(self._names)) if columns is None else columns
        limits.check_shape(self._length, len(wanted))
        rising = sorted(set(wanted))
        if self._whole or not rising:
            found = dict(enumerate(self._sample))
        else:
            found = dict(zip(rising, self._read(rising, self._length), strict=True))
        text = [self._text(at, found[at]) for at in wanted]
        return _frame(text, pd.RangeIndex(1, self._length + 2), wanted).iloc[start:]

    def _text(self, position: int, values: Any) -> np.ndarray:
        return np.concatenate([[spell(self._names[position])], _each_distinct(values, spell)])


@contextlib.contextmanager
def refusing_damage(name: str, kind: str) -> Iterator[None]:
    """The format libraries fail on a damaged file with errors of any class, and warn of styles."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (TableError, ImportError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise  # a panic in Rust is no Exception, and its class cannot be imported
        raise TableError(
            f"{name} cannot be read: the {kind} is damaged, incomplete or locked by a password. "
            "Download it again, or save the table as CSV."
        ) from error


def choose(openers: Mapping[str, Callable[[], Sheet]], wanted: str | None) -> Sheet:
    """Open the table that was asked for, or else the first that holds anything."""
    names = list(openers)
    if wanted is not None:
        key = tidy(str(wanted)).casefold()
        found = [wanted] if wanted in openers else [n for n in names if tidy(n).casefold() == key]
        if not found:
            raise TableError(
                f"The file has no table named {wanted!r}. Give {option('sheet')} one of "
                f"{listed(names, 50)}."
            )
        return openers[found[0]]()
    for position, name in enumerate(names):
        sheet = openers[name]()
        if any(map(any, sheet.head)):
            if position + 1 < len(names):
                sheet.alternatives, sheet._openers = names[position + 1 :], openers
            return sheet
    raise TableError("The file holds no table: it is empty.")


def by_distinct(column: pd.Series, convert: Callable[[str], Any]) -> pd.Series:
    """Map a column of text, converting each distinct cell once. The results set the dtype."""
    codes, distinct = pd.factorize(column.to_numpy())
    if (codes < 0).any():  # asking pandas for this at once costs a slow pass over the text
        codes, distinct = pd.factorize(column.to_numpy(), use_na_sentinel=False)
    converted = pd.Series([convert(text) for text in distinct])
    if pd.api.types.is_string_dtype(converted):
        converted = converted.astype(object)
    return pd.Series(converted.to_numpy()[codes], column.index, converted.dtype, column.name)


def tidy(text: str) -> str:
    """Drop invisible characters, join accents to their letters, and reduce spaces to one."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def unaccented(text: str) -> str:
    """Return lower-case text without accents, or the raised digits that mark footnotes."""
    text = unicodedata.normalize("NFKD", re.sub("[⁰¹²³⁴-⁹⁽⁾]", "", text))
    return re.sub("[\u0300-\u036f]", "", text).casefold()


def spell(value: Any) -> str:
    """Write a stored value as text: 12.0 as "12", a date as "2022-01-04"."""
    if value is None:
        return ""
    if isinstance(value, float | np.floating):
        return np.format_float_positional(value, trim="-")
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return tidy(str(value))


def _refuse_overflow(line: int, row: Sequence[str], headed: int) -> None:
    is_note = re.search(r"^(?i:notes?|sources?)\b", row[0])
    if not is_note and all(tidy(cell).isdigit() for cell in row[headed - 1 : headed + 1]):
        raise TableError(
            f"Line {line} has more numbers than the header has columns. If a comma stands within "
            "a number, remove it or put the number in quotes. Otherwise, head every column."
        )


def _each_distinct(values: Any, convert: Callable[[Any], str]) -> np.ndarray:
    codes, distinct = pd.factorize(values)
    return np.array([*map(convert, distinct), ""], dtype=object)[codes]  # missing is code -1


def _tidied(cells: np.ndarray) -> np.ndarray:
    untidy = "".join(cells.tolist()).encode().translate(None, _VISIBLE_ASCII)
    return _each_distinct(cells, tidy) if untidy else cells


def _frame(columns: list[np.ndarray], lines: pd.Index, positions: Sequence[int]) -> pd.DataFrame:
    frame = pd.DataFrame(dict(enumerate(columns)), index=lines, dtype=object, copy=False)
    frame.columns = pd.Index(positions)
    return frame
