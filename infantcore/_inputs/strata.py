"""Which columns name a table's populations, and which rows belong to each."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from infantcore._inputs.arguments import warn
from infantcore._inputs.columns import MEASURES, numbers, require_columns
from infantcore._inputs.intervals import overlapping
from infantcore.errors import TableError


def stratum_columns(table: pd.DataFrame, by: str | Sequence[str] | None = None) -> list[str]:
    """Return the columns in ``by`` or, by default, those that are neither measure nor row label."""
    if by is None:
        names, _, doubt = find_strata(table)
        if doubt:
            warn(doubt)
        return names
    require_columns(table, [])
    several = isinstance(by, Iterable) and not isinstance(by, str)
    if isinstance(by, tuple) and by in list(table.columns):
        several = False
    named: list[Any] = list(by) if several else [by]
    require_columns(table, named)
    return named


def find_strata(table: pd.DataFrame) -> tuple[list[str], np.ndarray, str | None]:
    """Return the default strata, their codes, and any reason to doubt them.

    A column labels rows, as an index, an age label or a rate under another name does, if it
    keeps changing with age in what the other columns show to be one population.
    """
    others: list[Any] = [name for name in table if name not in MEASURES]
    require_columns(table, others)
    names = [name for name in others if not is_transition(table, name)]
    if "age" not in table or "width" not in table or table.empty or not others:
        return names, stratum_codes(table, names), None
    if names != others and "origin" not in table and table.duplicated([*names, "age"]).any():
        names = others
    codes, age = stratum_codes(table, names), numbers(table, "age", signed=True)
    # Populations that all start at the same age cannot be pieces of one.
    if np.bincount(codes, age == age.min()).all():
        return names, codes, None

    width = numbers(table, "width") if _has_widths(table) else np.zeros(len(table))
    values = {name: stratum_codes(table, [name]) for name in names}
    needed = list(names)
    for name in sorted(names, key=lambda name: -values[name].max()):
        rest = [other for other in needed if other != name]
        if not _overlap(stratum_codes(table, rest), age, width):
            needed = rest
    population = stratum_codes(table, needed)
    if population.max() + 1 == len(table):
        cause = f"The table's rows are told apart only by {_listed(names)}"
        return names, codes, f"{cause}, so each row is taken for a population. {_ADVICE}"

    order = np.lexsort((age, population))
    follows = np.diff(population[order]) == 0
    kept, cutting = [], []
    for name in names:
        changes = np.count_nonzero(np.diff(values[name][order])[follows])
        pieces = len(np.unique(population * len(table) + values[name]))
        comes_back = pieces < population.max() + 1 + changes
        if not comes_back and 2 * changes <= follows.sum():
            kept.append(name)
            cutting += [name] if changes else []
    doubt = f"The ages run on where {_listed(cutting)} changes, but a new population starts there."
    return kept, stratum_codes(table, kept), f"{doubt} {_ADVICE}" if cutting else None


_ADVICE = "Name the strata with by=, or drop the columns that are not strata."


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names))


def _has_widths(table: pd.DataFrame) -> bool:
    """Tell whether no interval is open, as a published table's last may be."""
    return not (table["width"].isna() | table["width"].isin([np.inf])).any()


def _overlap(codes: np.ndarray, age: np.ndarray, width: np.ndarray) -> bool:
    order = np.lexsort((age, codes))
    # Shortened, so that rounded ages are not taken for several populations.
    clash = overlapping(age[order], 0.9 * width[order])[1:] | (np.diff(age[order]) == 0)
    return bool((clash & (np.diff(codes[order]) == 0)).any())


def is_transition(table: pd.DataFrame, name: Hashable) -> bool:
    """Tell a count ``to_<state>`` from a column of text that happens to be named like one."""
    if not str(name).startswith("to_"):
        return False
    column = table[name]
    return column.dtype.kind in "iuf" or bool(pd.to_numeric(column, errors="coerce").notna().any())


def stratum_codes(table: pd.DataFrame, strata: Sequence[str]) -> np.ndarray:
    """Number the strata from 0, in sorted order. A missing label is a stratum of its own."""
    for name in strata:
        if name in MEASURES:
            raise TableError(f"{name!r} is a life table column, so it cannot name a stratum.")
        if list(strata).count(name) > 1:
            raise TableError(f"'by' names {name!r} twice. Name it once.")
    # As groupby(...).ngroup() numbers them, in half the time.
    codes, size = np.zeros(len(table), dtype=np.intp), 1
    for name in strata:
        column = table[name]
        if isinstance(column.dtype, pd.CategoricalDtype):
            own, labels = column.cat.codes.to_numpy(), column.cat.categories
        else:
            own, labels = pd.factorize(column, sort=True)
        slots = len(labels) + 1  # The last takes the missing labels, whose code is -1.
        codes = codes * slots + np.where(own < 0, np.intp(slots - 1), own)
        if size * slots > 4 * len(table):
            codes = pd.factorize(codes, sort=True)[0]
        else:
            codes = (np.cumsum(np.bincount(codes) > 0) - 1)[codes]
        size = int(codes.max(initial=0)) + 1
    return codes


def require_one_population(table: pd.DataFrame, apart_from: Sequence[str] = ()) -> None:
    for name in find_strata(table)[0]:
        if name not in apart_from and table[name].nunique(dropna=False) > 1:
            raise TableError(
                f"This takes one population, but the column {name!r} tells several apart. "
                "Select one, pool them with life_table, or drop the column."
            )


def split(table: pd.DataFrame, columns: Sequence[str]) -> Iterator[tuple[Hashable, pd.DataFrame]]:
    """Yield each stratum's label and rows. A missing label is a stratum of its own."""
    if not columns:
        yield (), table
        return
    # By value, not by name: the index may have a column's name too.
    keys = [table[name] for name in columns]
    yield from table.groupby(keys if len(keys) > 1 else keys[0], observed=True, dropna=False)
