"""The record layouts and code lists, which are data files beside this module."""

import csv
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

FOLDER = Path(__file__).parent
CODES = tomllib.loads((FOLDER / "codes.toml").read_text(encoding="utf-8"))
with (FOLDER / "layouts.csv").open(encoding="utf-8") as _file:
    _POSITIONS = list(csv.DictReader(_file))

KINDS = ("births", "deaths", "fetal")
BLANK, UNREADABLE, DIGIT_AND_SPACE = -1, -2, -3
CAUSE = "underlying_cause"
#: One array for each field: whole numbers, but for the cause, which is bytes.
Records = dict[str, np.ndarray]


@dataclass(frozen=True)
class Layout:
    kind: str
    year: int

    @property
    def fields(self) -> dict[str, slice]:
        return _fields(self)

    @property
    def length(self) -> int | None:
        return next((entry["length"] for entry in self.applying(CODES["lengths"])), None)

    def applying(self, entries: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
        return [
            entry
            for entry in entries
            if self.kind in entry.get("kinds", KINDS)
            and entry.get("years", [0])[0] <= self.year <= entry.get("years", [9999])[-1]
        ]


@cache
def _fields(layout: Layout) -> dict[str, slice]:
    return {
        row["field"]: slice(int(row["start"]) - 1, int(row["end"]))
        for row in _POSITIONS
        if row["kind"] == layout.kind
        and int(row["first_year"]) <= layout.year <= int(row["last_year"])
    }


def layouts() -> list[Layout]:
    years = range(1989, max(int(row["last_year"]) for row in _POSITIONS) + 1)
    every = [Layout(kind, year) for kind in KINDS for year in years]
    return [layout for layout in every if layout.fields]


def among(values: np.ndarray, codes: Iterable[int | list[int]]) -> np.ndarray:
    """Tell which values are one of the codes, each a number or a range."""
    result = np.zeros(len(values), dtype=bool)
    for code in codes:
        result |= (
            values == code if isinstance(code, int) else (values >= code[0]) & (values <= code[1])
        )
    return result
