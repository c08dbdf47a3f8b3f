"""Counts as they are printed: "1,204", "1 204,5", "<10", "..", "-"."""

import itertools
import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from infantcore._files import option
from infantcore._files.sheet import spell, unaccented
from infantcore._files.workbooks import UNCALCULATED
from infantcore.errors import TableError

GIVE_DECIMAL = f"Give the decimal mark with {option('decimal')}."
_WITHHELD = re.compile(
    r"[<≤]=? ?\d+|\.+|\*+|:|\?|/|[xcsuz]|[\[(][a-z.*]{1,4}[\])]|#?n[./]? ?[ad]\.?|s[./]?d\.?"
    r"|k\. ?a\.|nan|null|none|missing|unknown|not (available|applicable|shown)|withheld|masked"
    r"|sup+r[ei]\w+|confiden\w+|secret\w*|geheim\w*|sigilo\w*|(non?|nao) dispon\w+"
)
_DASH = re.compile("[-‐-―−]{1,3}")
# A flag after a count, such as "12 (Unreliable)", "12 [u]", "12*" or Eurostat's "12 p".
_FLAG = re.compile(r"(?<=\d)( ?[\[(][a-z][a-z \d]*[\])]| ?[*†‡]+| [bepru])$")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:\d+|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
        rf"|(?={point}\d))(?:{point}\d*)?(?:e[-+]?\d+)?"
    )
    for mark, point, group in [(".", r"\.", ","), (",", ",", r"\.")]
}


@dataclass(frozen=True)
class Reading:
    """One way to read a block of cells. The arrays have the block's shape.

    ``values`` is NaN where a cell is empty, suppressed or a ``dash``. Most offices print a
    dash for nil, but some for "not available": the caller decides, by a total if there is one.
    """

    values: np.ndarray
    dash: np.ndarray
    decimal: str
    sentence: str


def is_count(text: str) -> bool:
    """Say whether a cell holds a number, or a mark that stands in for one."""
    plain = _plain(text)
    patterns = (_WITHHELD, _DASH, *_FORMS.values())
    return text == UNCALCULATED or any(pattern.fullmatch(plain) for pattern in patterns)


def readings(texts: Any, decimal: str | None = None) -> list[Reading]:
    """Return the readings that fit every cell of a list, Series, array or DataFrame of text.

    There are two only if they differ, as for "1,204" alone; the one in whole numbers comes first.
    Negative numbers are returned as they are. A cell that no reading fits is a TableError, which
    takes the line from a Series' or DataFrame's index.
    """
    if decimal not in (None, ".", ","):
        raise TableError(f"{option('decimal')} must be '.' or ',', not {decimal!r}.")
    block = np.asarray(texts, dtype=object)
    codes, distinct = pd.factorize(block.ravel(), use_na_sentinel=False)
    codes = codes.reshape(block.shape)
    plain = ["" if pd.isna(text) else _plain(str(text)) for text in distinct]
    dash = np.array([bool(_DASH.fullmatch(text)) for text in plain], dtype=bool)
    numeric = [
        i for i, text in enumerate(plain) if text and not (dash[i] or _WITHHELD.fullmatch(text))
    ]

    def cell(code: int) -> str:
        quoted = repr(str(distinct[code])[:60])
        if isinstance(texts, pd.Series | pd.DataFrame):
            return f"{quoted} on line {texts.index[np.argwhere(codes == code)[0][0]]}"
        return quoted

    found: list[Reading] = []
    misfits = []
    for mark in decimal or ".,":
        values = np.full(len(plain), np.nan)
        values[numeric] = [_number(plain[i], mark) for i in numeric]
        if failed := [i for i in numeric if math.isnan(values[i])]:
            misfits.append(failed)
        elif not found or not np.array_equal(found[0].values, values[codes], equal_nan=True):
            sentence = _describe([(plain[i], values[i]) for i in numeric], mark)
            found.append(Reading(values[codes], dash[codes], mark, sentence))
    if found:
        return sorted(found, key=lambda reading: bool(np.any(reading.values % 1 > 0)))
    if not (never := set(misfits[0]).intersection(misfits[-1])):
        raise TableError(
            f"The counts mix two ways of writing numbers: {cell(misfits[0][0])} and "
            f"{cell(misfits[1][0])}. Write them all with the same decimal mark."
        )
    first = min(never)
    if distinct[first] == UNCALCULATED:
        fix = "is a formula without a result. Open the workbook in a spreadsheet and save it again."
    elif decimal and any(math.isfinite(_number(plain[first], mark)) for mark in ".,"):
        fix = f"is not a number with the decimal mark {decimal!r}. Check {option('decimal')}."
    else:
        fix = "is not a number. Correct it, or write 'x' if it is not known."
    raise TableError(f"The cell {cell(first)} {fix}")


def only_reading(
    texts: pd.Series | pd.DataFrame, decimal: str | None, fix: str = GIVE_DECIMAL
) -> np.ndarray:
    """Return the values of cells that no total can check, and so must be free of doubt."""
    first, *others = readings(texts, decimal)
    if others:
        raise TableError(f"There are two readings. {first.sentence} Or: {others[0].sentence} {fix}")
    return first.values


def plain_decimals(texts: pd.Series, decimal: str | None) -> np.ndarray:
    """Quickly read cells such as "12.25", of which millions may differ. Others are NaN.

    So is the first cell that only one decimal mark fits, and all are if there is none near the
    top. The ``readings`` of the cells left over thus have the same mark, and the same errors.
    """
    cells = texts.to_numpy().tolist()
    values = np.full(len(cells), np.nan)
    for witness, text in enumerate(cells[:1000]):
        found = re.fullmatch(r"\d+([.,])\d+", text)
        if found and not all(form.fullmatch(text) for form in _FORMS.values()):
            if decimal in (None, mark := found[1]):
                plain = np.array([cell.replace(mark, "", 1).isdecimal() for cell in cells])
                plain[: witness + 1] = False
                chosen = itertools.compress(cells, plain.tolist())
                pointed = chosen if mark == "." else (cell.replace(",", ".") for cell in chosen)
                values[plain] = np.fromiter(map(float, pointed), float)
            break
    return np.where(np.isinf(values), np.nan, values)


def _plain(text: str) -> str:
    text = unaccented(text).replace("’", "'").replace("−", "-")
    return _FLAG.sub("", " ".join(text.split()).removeprefix("'"))


def _number(text: str, mark: str) -> float:
    if not _FORMS[mark].fullmatch(text):
        return math.nan
    value = float(re.sub("[,' ]" if mark == "." else "[.' ]", "", text).replace(",", "."))
    return value if math.isfinite(value) else math.nan


def _describe(cells: list[tuple[str, float]], mark: str) -> str:
    point, group = ("point", "comma") if mark == "." else ("comma", "point")
    for text, value in cells:
        if re.search("[.,]", text):
            role = f"a {point} marks decimals" if mark in text else f"a {group} groups thousands"
            return f"In the counts {role}: {text!r} is {spell(value)}."
    return "The counts are whole numbers."
