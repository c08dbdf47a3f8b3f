"""Stata, SPSS and R data files."""

import contextlib
import functools
import io
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from infantcore._files import limits
from infantcore._files.sheet import ColumnSheet, Sheet, refusing_damage
from infantcore.errors import TableError

_LATIN_1 = 4  # the flag on a string in R


def is_stata(start: bytes) -> bool:
    return bool(re.match(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", start))


def is_spss(start: bytes) -> bool:
    return start.startswith((b"$FL2", b"$FL3"))


def is_r(start: bytes) -> bool:
    return bool(re.match(rb"RD[XA][23]\r?\n|X\n\0\0\0[\x02\x03]|A\r?\n[23]\r?\n\d{6}\r?\n", start))


def stata_table(content: bytes, name: str) -> Sheet:
    def reader() -> Any:
        # pandas applies labels to all columns or none, and fails on the repeats in DHS files.
        return pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False)

    with reader() as file:
        names, label_sets = list(file.variable_labels()), file.value_labels()
        length, labels = file._nobs, [label_sets.get(key, {}) for key in file._lbllist]

    @refusing_damage(name, "Stata file")
    def read(positions: list[int], rows: int) -> list[Any]:
        with reader() as file:
            some = [names[at] for at in positions] if len(positions) < len(names) else None
            frame = file.read(rows, columns=some)
        return [_labelled(pd.Index(frame[names[at]]), labels[at]) for at in positions]

    return ColumnSheet(name, names, length, read, [f"Read {name} as a Stata file."])


def spss_table(content: bytes, name: str) -> Sheet:
    import pyreadstat

    def read_sav(**options: Any) -> Any:
        return pyreadstat.read_sav(io.BytesIO(content), user_missing=True, **options)

    about = read_sav(metadataonly=True)[1]
    names, length = about.column_names, about.number_rows
    if length is None or length < 0:  # a writer need not state it
        length = len(read_sav(usecols=names[:1], row_limit=limits.MAX_ROWS + 1)[0])

    @refusing_damage(name, "SPSS file")
    def read(positions: list[int], rows: int) -> list[Any]:
        wanted = [names[at] for at in positions]
        frame = read_sav(usecols=wanted, row_limit=rows)[0]
        if len(frame) != rows:
            raise EOFError
        labels, missing = about.variable_value_labels, about.missing_ranges
        return [
            _labelled(pd.Index(frame[n]), labels.get(n, {}), missing.get(n, ())) for n in wanted
        ]

    how = [f"Read {name} as an SPSS file."]
    if about.missing_ranges:
        how.append("The codes that it declares missing are not taken as numbers.")
    return ColumnSheet(name, names, length, read, how)


def _labelled(values: Any, labels: Mapping[Any, str], missing: Any = ()) -> Any:
    """A column shows its value labels if every value has one of its own, and else its codes.

    A code in one of the ranges declared ``missing`` needs no label, and is never shown.
    """
    if not labels and not missing:
        return values
    codes, distinct = pd.factorize(values)
    known = [v for v in distinct if not any(gap["lo"] <= v <= gap["hi"] for gap in missing)]
    used = [labels.get(value) for value in known]
    if used and all(used) and len(set(used)) == len(used):
        shown = {v: labels[v] if re.search(r"[^\W\d]", labels.get(v, "")) else "" for v in distinct}
        shown.update(zip(known, map(str, used), strict=True))
    else:
        shown = dict(zip(known, known, strict=True))
    return np.array([*map(shown.get, distinct), None], dtype=object)[codes]


def r_tables(content: bytes, name: str, chosen: bool) -> dict[str, Callable[[], Sheet]]:
    """Return a function that opens each data frame in an uncompressed .rds or .rda file."""
    import rdata

    # An R file has its names last, and rdata cannot skip to them. Each follows its length.
    women = re.search(rb"\x05[bB]3[_$.]01\0", content)
    if women and not chosen and not re.search(rb"\x09\0\0\0\x02[bB]3", content):
        raise TableError(
            f"{name} is a DHS women's file, with a row for each woman and her births across the "
            "columns. Use the survey's births recode (the BR file), which has a row for each birth."
        )
    parsed = rdata.parser.parse_data(
        content,
        extension=".rda" if content[:2] == b"RD" else ".rds",
        altrep_constructor_dict={
            kind: _bounded(expand) if kind.startswith(b"compact_") else expand
            for kind, expand in rdata.parser.DEFAULT_ALTREP_MAP.items()
        },
    ).object
    if _is_frame(parsed):
        objects = {name: parsed}
    elif parsed.info.type.name == "VEC":
        objects = dict(zip(_strings(_attributes(parsed).get("names")), parsed.value, strict=False))
    else:
        objects = _pairs(parsed)
    openers: dict[str, Callable[[], Sheet]] = {
        key: refusing_damage(name, "R data file")(functools.partial(_r_table, name, key, frame))
        for key, frame in objects.items()
        if _is_frame(frame)
    }
    if not openers:
        raise TableError(f"{name} holds no data frame. In R, save as.data.frame() of the table.")
    return openers


def _r_table(file: str, name: str, frame: Any) -> Sheet:
    """rdata's own conversion takes every column, and a factor one value at a time."""
    attributes = _attributes(frame)
    row_names = attributes["row.names"].value
    is_count = np.ma.is_masked(row_names) and len(row_names) == 2  # R writes 1:n as (NA, -n)
    length = abs(int(row_names[1])) if is_count else len(row_names)
    names = _strings(attributes.get("names"))

    @refusing_damage(file, "R data file")
    def read(positions: list[int], rows: int) -> list[Any]:
        return [_r_column(frame.value[at], rows, length) for at in positions]

    return ColumnSheet(name, names, length, read, [f"Read the R data frame {name!r}."])


def _r_column(column: Any, rows: int, length: int) -> Any:
    attributes, kind = _attributes(column), column.info.type.name
    classes = _strings(attributes.get("class"))
    if kind not in ("STR", "LGL", "INT", "REAL") or len(column.value) != length:
        return np.full(rows, "#UNREAD", dtype=object)  # such as a list or matrix in a column
    if kind == "STR":
        return np.array(_strings(column, rows), dtype=object)
    values, absent = np.ma.getdata(column.value[:rows]), np.ma.getmaskarray(column.value[:rows])
    if "factor" in classes:
        return np.array(["", *_strings(attributes["levels"])], dtype=object)[values * ~absent]
    if kind == "LGL":
        return np.where(absent, "", values.astype(str)).astype(object)
    numbers = np.where(absent, np.nan, values)
    return pd.to_datetime(numbers, unit="D") if "Date" in classes else numbers


def _is_frame(item: Any) -> bool:
    return item.info.type.name == "VEC" and "data.frame" in _strings(_attributes(item).get("class"))


def _attributes(item: Any) -> dict[str, Any]:
    return _pairs(item.attributes)


def _pairs(link: Any) -> dict[str, Any]:
    """Follow one of R's linked lists of named things."""
    found = {}
    while link is not None and link.info.type.name == "LIST":
        if link.tag is not None:
            found[_string((link.tag.referenced_object or link.tag).value)] = link.value[0]
        link = link.value[1]
    return found


def _strings(vector: Any, count: int | None = None) -> list[str]:
    return [] if vector is None else [_string(item) for item in vector.value[:count]]


def _string(item: Any) -> str:
    text = item.value or b""
    if not item.info.gp & _LATIN_1:
        with contextlib.suppress(UnicodeError):
            return text.decode()
    return text.decode("cp1252", "replace")


def _bounded(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """R stores a sequence such as 1:2e9 as three numbers, of which the first is its length."""

    def checked(state: Any) -> Any:
        limits.check_shape(int(state.value[0]), 1)
        return expand(state)

    return checked
