"""From one record a child to the table: strata, the tally, births and unknown ages."""

import re
from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from infantcore._core.life_tables.from_records import life_table_from_records
from infantcore._core.life_tables.risk_sets import with_risk_sets
from infantcore._files import Options, Population, headings, limits, option
from infantcore._files.births import given_births
from infantcore._files.sheet import by_distinct
from infantcore._inputs import YEAR, refuse_rows, stratum_codes
from infantcore.errors import TableError


def counted(count: float, words: str) -> str:
    """Put a number before words in which ``has|have`` gives the singular and the plural."""
    number = f"{count:,.0f}"
    return f"{number} " + re.sub(r"(\w+)\|(\w+)", r"\1" if number == "1" else r"\2", words)


def strata_of(cells: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Return the labels of each row. Labels that differ only in case take the first spelling."""
    strata = pd.DataFrame(index=cells.index)
    for name in by:
        if headings.is_reserved(name.casefold()) or name == "exit":
            raise TableError(f"{name!r} cannot name a population. Change {option('by')}.")
        strata[name] = by_distinct(cells[name], _first_spelling())
    return strata


def _first_spelling() -> Callable[[str], str]:
    seen: dict[str, str] = {}
    return lambda label: seen.setdefault(label.casefold() or "missing", label or "Missing")


def tabulated(
    records: pd.DataFrame,
    strata: pd.DataFrame,
    breaks: Sequence[float] | np.ndarray,
    *,
    cohort: bool,
) -> tuple[pd.DataFrame, dict[tuple[Any, ...], Population]]:
    """Tally records into a table, with risk sets if they are a whole ``cohort``.

    ``records`` has exit, event and weight; entry where needed; and, if it is weighted, ``sample``,
    the number of children that a row stands for before weighting.
    """
    by = list(strata)
    codes = stratum_codes(strata, by)
    first = pd.Series(codes).drop_duplicates().sort_values().index
    limits.check_populations(len(first), by)
    # Each source has already settled the scale of its weights.
    table = life_table_from_records(
        records.assign(stratum=codes), breaks, by="stratum", weights="frequency"
    )
    labels = strata.iloc[first].reset_index(drop=True)
    counts = ["exposure", "at_risk", "censored", "entries"] if cohort else []
    kept = ["age", "width", "deaths", *(name for name in counts if name in table)]
    table = labels.iloc[table["stratum"]].reset_index(drop=True).join(table[kept])

    populations = {tuple(label): Population() for label in labels.to_numpy()}
    # Only a file that reaches the fifth year shows that it has all deaths up to five.
    if not cohort and records["exit"].max() >= 4 * YEAR:
        later = records["weight"] * records["exit"].between(YEAR, 5 * YEAR, inclusive="left")
        for population, deaths in zip(populations.values(), np.bincount(codes, later), strict=True):
            population.deaths_1_to_4 = float(deaths)
    if "sample" in records:
        infant = (records["event"] == 1) & (records["exit"] < breaks[-1])
        sampled = np.bincount(codes, records["sample"] * infant)
        for population, deaths in zip(populations.values(), sampled, strict=True):
            population.sample_deaths = float(deaths)
    return table, populations


def with_births(
    table: pd.DataFrame,
    populations: dict[tuple[Any, ...], Population],
    options: Options,
    how: list[str],
) -> pd.DataFrame:
    """Add risk sets to deaths alone. A population without enough births is given an error."""
    if options.births is None:
        return table
    by, labels = list(options.by or ()), list(populations)
    births, source = given_births(options, by, labels)
    how += source
    codes = stratum_codes(table, by)
    born = np.array([births.get(label, np.nan) for label in labels])
    enough = np.bincount(codes, table["deaths"]) <= born
    for label in compress(labels, ~enough):
        problem = "the deaths exceed the births" if label in births else "no births are given"
        populations[label].error = f"{problem}. Check {option('births')}."
    table, codes = table[enough[codes]], codes[enough[codes]]
    return with_risk_sets(table, by, born[codes]) if len(table) else table


def shared_out(
    records: pd.DataFrame, strata: pd.DataFrame, unplaced: pd.Series, among: pd.Series
) -> pd.DataFrame:
    """Drop the ``unplaced`` deaths, and raise the weights of those ``among`` to keep the total."""
    if not unplaced.any():
        return records
    codes = stratum_codes(strata, list(strata))
    records = records.copy()
    for name in records.columns.intersection(["weight", "sample"]):
        lost, known = (np.bincount(codes, records[name] * rows) for rows in (unplaced, among))
        refuse_rows(
            records,
            unplaced.to_numpy() & ((known == 0) & (lost > 0))[codes],
            "the age at death is unknown, and no like death in its population has a known age",
            f"Fill it in, or make larger populations with {option('by')}.",
        )
        factor = 1 + lost / np.where(known > 0, known, 1)
        records[name] = records[name] * np.where(among, factor[codes], 1)
    return records[~unplaced]
