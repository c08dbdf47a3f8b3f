"""Stata and R data files."""

import functools
import io
import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from infantcore._files import limits
from infantcore._files.sheet import FrameSheet, Sheet
from infantcore.errors import TableError


def is_stata(start: bytes) -> bool:
    return bool(re.match(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", start))


def is_r(start: bytes) -> bool:
    return bool(re.match(rb"RD[XA][23]\r?\n|X\n\0\0\0[\x02\x03]|A\r?\n[23]\r?\n\d{6}\r?\n", start))


def stata_table(content: bytes, name: str) -> Sheet:
    """A column shows its value labels if every value has one of its own, and else its codes."""
    with pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False) as reader:
        frame = reader.read()
        label_sets = reader.value_labels()
        # pandas applies labels to all columns or none, and fails on the repeats in DHS files.
        set_names = dict(zip(frame.columns, reader._lbllist, strict=True))
    for column, set_name in set_names.items():
        if labels := label_sets.get(set_name):
            used = [labels.get(code) for code in frame[column].dropna().unique()]
            if all(used) and len(set(used)) == len(used):
                frame[column] = frame[column].map(labels)
    return FrameSheet(name, frame, [f"Read {name} as a Stata file."])


def r_tables(content: bytes, name: str) -> dict[str, Callable[[], Sheet]]:
    """Return a function that opens each data frame in an uncompressed .rds or .rda file."""
    import rdata

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates}
    parsed = rdata.parser.parse_data(
        content,
        extension=".rda" if content[:2] == b"RD" else ".rds",
        altrep_constructor_dict={
            kind: _bounded(expand) if kind.startswith(b"compact_") else expand
            for kind, expand in rdata.parser.DEFAULT_ALTREP_MAP.items()
        },
    )
    found = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
    objects = found if isinstance(found, dict) else {name: found}
    openers: dict[str, Callable[[], Sheet]] = {
        str(key): functools.partial(
            FrameSheet, str(key), frame, [f"Read the R data frame {str(key)!r}."]
        )
        for key, frame in objects.items()
        if isinstance(frame, pd.DataFrame)
    }
    if not openers:
        raise TableError(f"{name} holds no data frame. In R, save as.data.frame() of the table.")
    return openers


def _bounded(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """R stores a sequence such as 1:2e9 as three numbers, of which the first is its length."""

    def checked(state: Any) -> Any:
        limits.check_shape(int(state.value[0]), 1)
        return expand(state)

    return checked


def _dates(days: object, attributes: object) -> object:
    return pd.to_datetime(pd.Series(days, dtype="float64"), unit="D").array
