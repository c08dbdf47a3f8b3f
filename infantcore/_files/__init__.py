"""Read a user's file into the standard table. This module holds what all readers share."""

import os
import warnings as python_warnings
from collections import UserDict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from infantcore._inputs.weights import Weights
from infantcore.errors import TableError

EACH_A_DEATH = "each row is one child or one death"
NO_COUNTS = "The file has a header but no counts under it."

# A population's labels as written, one for each column that tells populations apart.
Label = tuple[str, ...]


class HMDFile(TableError):
    """The file is from the Human Mortality Database, which ``read_hmd`` reads."""


class Doubt(TableError):
    """The file can be read in several ways. Each choice is a condition, and the options for it."""

    def __init__(
        self, message: str, choices: Mapping[str, Mapping[str, Any]] | None = None
    ) -> None:
        super().__init__(message)
        self.choices = choices or {}


@dataclass(frozen=True)
class Options:
    """What the caller of ``read_table`` said. ``by`` is None if the reader is to choose."""

    births: float | str | os.PathLike[str] | None = None
    encoding: str | None = None
    decimal: str | None = None
    age_unit: str | None = None
    age: str | None = None
    deaths: str | None = None
    by: tuple[str, ...] | None = None
    pool_heaping: bool = False
    weights: Weights | None = None
    source: str | os.PathLike[str] | None = None
    ages: Mapping[str, str] | None = None
    rows: str | None = None
    date_order: str | None = None

    def refuse(self, source: str, *names: str) -> None:
        """Refuse an option that would otherwise be ignored without a word."""
        for name in names:
            if getattr(self, name) not in (None, False):
                raise TableError(f"{option(name)} does not apply to {source}. Leave it out.")


@dataclass
class Population:
    """What a reader has to say of one population. One with an ``error`` is left out."""

    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    sample_deaths: float | None = None
    deaths_1_to_4: float | None = None


class _Shared(UserDict[tuple[Any, ...], dict[str, Any]], dict):  # type: ignore[misc]
    """The populations' records, in a form that pandas can carry in ``attrs``.

    pandas copies ``attrs`` at every step, which would make a loop over populations quadratic. For
    Parquet it writes them as JSON, which has no tuple keys, and sees only the empty base ``dict``.
    """

    def __new__(cls, *args: Any) -> "_Shared":
        shared = super().__new__(cls)
        shared.data = {}  # pickle sets the items without calling __init__
        return shared

    __ne__ = object.__ne__  # that of dict would compare the empty base

    def __reversed__(self) -> Iterator[tuple[Any, ...]]:
        return reversed(self.data)

    def __deepcopy__(self, memo: object) -> "_Shared":
        return self


def option(name: str) -> str:
    """Spell an option both ways, for a message: ``age_unit= (--age-unit)``."""
    return f"{name}= (--{name.replace('_', '-')})"


def name_of(label: tuple[Any, ...]) -> str:
    return ", ".join(str(part) or "(blank)" for part in label)


def listed(items: Iterable[object], most: int) -> str:
    """Quote the first few items, for a message, and count the rest."""
    quoted = [repr(item) for item in items]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most:,} more" if quoted[most:] else "")


def result(
    table: pd.DataFrame,
    how: Sequence[str],
    warnings: Sequence[str],
    populations: Mapping[tuple[Any, ...], Population],
) -> pd.DataFrame:
    """Attach a reader's account to its table, or fail if no population could be read."""
    errors = [(label, found.error) for label, found in populations.items() if found.error]
    if errors and len(errors) == len(populations):
        label, error = errors[0]
        raise TableError(f"{name_of(label)}: {error}" if label else error)
    warnings = list(warnings)
    if errors:
        warnings.append(
            f"{len(errors):,} of {len(populations):,} populations could not be read and are left "
            f"out. The first is {name_of(errors[0][0])}: {errors[0][1]}"
        )
    table = table.reset_index(drop=True)
    table.attrs = {
        "how": list(dict.fromkeys(how)),
        "warnings": list(dict.fromkeys(warnings)),
        "populations": _Shared({label: dict(vars(found)) for label, found in populations.items()}),
    }
    return table


def announce(table: pd.DataFrame) -> pd.DataFrame:
    """Issue the file's warnings, from the line that called the public reader."""
    for sentence in table.attrs["warnings"]:
        python_warnings.warn(sentence, UserWarning, stacklevel=3)
    return table


@contextmanager
def caught_warnings() -> Iterator[list[str]]:
    """Yield a list that, on leaving, holds the warnings meant for users. None is printed."""
    said: list[str] = []
    with python_warnings.catch_warnings(record=True) as caught:
        python_warnings.simplefilter("always")
        yield said
    said += dict.fromkeys(str(one.message) for one in caught if one.category is UserWarning)
