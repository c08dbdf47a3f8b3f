"""A stratified table as a grid of rates and shares, with ages down and strata across."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from infantcore._inputs import (
    MEASURES,
    SLACK,
    checked,
    doubt_pooling,
    refuse_rows,
    stratum_codes,
    stratum_columns,
)
from infantcore._types import Floats
from infantcore.errors import TableError


class Risks(NamedTuple):
    """Where a stratum has no exposure, its weight is 0 and its rate NaN."""

    ages: Floats
    weights: Floats
    rates: Floats
    #: Each stratum's labels, a row for each column of the grid.
    labels: pd.DataFrame

    def average(self, values: Floats) -> Floats:
        return np.where(self.weights > 0, self.weights * values, 0).sum(axis=1)

    @property
    def mean(self) -> Floats:
        return self.average(self.rates)

    @property
    def squared_deviations(self) -> Floats:
        return (self.rates - self.mean[:, None]) ** 2

    @property
    def mode(self) -> Floats:
        return self.rates[np.arange(len(self.ages)), self.weights.argmax(axis=1)]

    def at(self, rows: np.ndarray) -> "Risks":
        return Risks(self.ages[rows], self.weights[rows], self.rates[rows], self.labels)


def risks(table: pd.DataFrame, by: str | Sequence[str] | None) -> Risks:
    """Pool a table to the strata in ``by``, leaving out ages at which nobody is exposed."""
    table = checked(table)
    columns = stratum_columns(table, by)
    if measures := [name for name in columns if name in MEASURES]:
        raise TableError(f"{measures[0]!r} is a measure. Give by= columns that name strata.")
    doubt_pooling(table, [])  # The mean pools even the strata that are kept.
    stratum = stratum_codes(table, columns)
    labels = table[columns].iloc[np.unique(stratum, return_index=True)[1]]
    ages, row = _shared_ages(table)

    cell, shape = row * len(labels) + stratum, (len(ages), len(labels))
    deaths, exposure = (
        np.bincount(cell, table[name].to_numpy(), shape[0] * shape[1]).reshape(shape)
        for name in ("deaths", "exposure")
    )
    lived = exposure.any(axis=1)
    if not lived.any():
        raise TableError("The table has no exposure. Check the filter that made it.")
    deaths, exposure = deaths[lived], exposure[lived]
    rates = deaths / np.where(exposure > 0, exposure, np.nan)
    return Risks(ages[lived], exposure / exposure.sum(axis=1, keepdims=True), rates, labels)


def _shared_ages(table: pd.DataFrame) -> tuple[Floats, np.ndarray]:
    """Return the starts of the intervals, and which of them each row has."""
    width = table["width"].to_numpy()
    ages, first, row = np.unique(table["age"].to_numpy(), return_index=True, return_inverse=True)
    overlaps = np.append(False, np.diff(ages) < width[first][:-1] * (1 - SLACK))
    refuse_rows(
        table,
        overlaps[row] | (np.abs(width - width[first][row]) > SLACK * width),
        "its interval does not match those of the other strata",
        "Regroup them to the same ages with life_table(table, breaks=...).",
    )
    return ages, row
