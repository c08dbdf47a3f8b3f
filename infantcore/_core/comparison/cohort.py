"""One population's life table as arrays, with the chance of dying in each part of infancy."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from infantcore._inputs import SLACK, ends_first_year
from infantcore._types import Floats
from infantcore.errors import TableError

PERIODS = ("q0", "neonatal", "postneonatal")
NEONATAL_END = 28
#: Numbers of births to which published life tables are scaled.
RADIXES = (1_000, 10_000, 100_000)
_LONGEST_MONTH = 31


class Cohort(NamedTuple):
    edges: Floats
    deaths: Floats
    exposure: Floats
    probability: Floats

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Cohort":
        age, width, *rest = (table[name].to_numpy() for name in ("age", "width", *cls._fields[1:]))
        return cls(np.append(age, age[-1] + width[-1]), *rest)

    def survival(self) -> Floats:
        """Return the share alive at each edge."""
        return np.append(1.0, np.cumprod(1 - np.where(self.deaths > 0, self.probability, 0)))

    def dying(self, rows: slice = slice(None)) -> Floats:
        """Return the probability, at birth, of dying in each of these rows."""
        survival = self.survival()
        if (unseen := (np.isnan(self.probability) & (survival[:-1] > 0))[rows]).any():
            raise TableError(
                f"No child was observed at day {self.edges[:-1][rows][unseen][0]:.4g}."
            )
        return (survival[:-1] * np.where(self.deaths > 0, self.probability, 0))[rows]

    def counts(self, rows: slice) -> tuple[float, float]:
        """Return the deaths in these rows, and the births that would give them.

        With nobody censored, those are the real births.
        """
        deaths, dying = float(self.deaths[rows].sum()), float(self.dying(rows).sum())
        if deaths:
            return deaths, max(deaths / dying, deaths)
        alive, followed = self.survival()[:-1][rows], (self.exposure / np.diff(self.edges))[rows]
        if not alive.all():
            return 0.0, self.counts(slice(None))[1]
        return 0.0, float((followed / alive).min())

    def rows(self, period: str) -> slice:
        """Return the rows of one of ``PERIODS``."""
        if period != "neonatal":
            require_year(self.edges)
        if period == "q0":
            return slice(None)
        if self.edges[0] > 0:
            raise TableError("The age groups do not start at birth.")
        near = (self.edges > NEONATAL_END - SLACK) & (self.edges < _LONGEST_MONTH + SLACK)
        if not near.any():
            raise TableError("No age group ends at 28 days or one month.")
        return slice(near.argmax()) if period == "neonatal" else slice(near.argmax(), None)


def require_year(edges: Floats) -> None:
    if edges[0] > 0 or not ends_first_year(edges[-1]):
        raise TableError(
            f"The ages run from day {edges[0]:g} to {edges[-1]:g}, not over the first year."
        )
