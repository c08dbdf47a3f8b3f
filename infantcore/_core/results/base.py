"""The manners that every fit shares."""

from abc import ABC, abstractmethod
from html import escape
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.results.notes import warn_of_integral
from infantcore._inputs.arguments import tails


def _digits(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e3 and abs(value) < 1e12 else f"{value:.4g}"


class Result(ABC):
    """Shows a fit as a heading, its summary and its notes, in a terminal or a notebook."""

    @abstractmethod
    def summary(self) -> pd.DataFrame:
        """Return the estimates as a table."""

    @abstractmethod
    def _heading(self) -> str: ...

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before relying on this fit."""
        return ()

    def __repr__(self) -> str:
        table = self.summary().to_string(float_format=_digits, na_rep="", max_rows=20)
        return "\n".join([self._heading(), table, *self.notes])

    def _repr_html_(self) -> str:
        table = self.summary().to_html(float_format=_digits, na_rep="", max_rows=20, border=0)
        notes = "".join(f"<p><small>{escape(note)}</small></p>" for note in self.notes)
        return f"<div><p>{escape(self._heading())}</p>{table}{notes}</div>"


class TableFit(Result):
    """A fit that keeps the rows that it rests on."""

    _table: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        """The rows that were fitted."""
        return self._table.copy()


class LawCurves:
    """The three curves of a fit that has one ``law``."""

    law: Any
    at: str

    def hazard(self, x: ArrayLike) -> Any:
        """Return the fitted hazard at ages ``x``."""
        return self.law.hazard(x)

    def cumulative_hazard(self, x: ArrayLike) -> Any:
        """Return the fitted hazard's integral from birth. Warns if ``at="start"``."""
        warn_of_integral(self.at)
        return self.law.cumulative_hazard(x)

    def survival(self, x: ArrayLike) -> Any:
        """Return the fitted survival from birth. Warns if ``at="start"``."""
        warn_of_integral(self.at)
        return self.law.survival(x)


class StrataCurves(ABC):
    """The three curves of a fit to several strata."""

    @abstractmethod
    def _curves(self, name: str, x: ArrayLike) -> pd.DataFrame: ...

    def hazard(self, x: ArrayLike) -> pd.DataFrame:
        """Return the hazard, with a row for each stratum and a column for each age."""
        return self._curves("hazard", x)

    def cumulative_hazard(self, x: ArrayLike) -> pd.DataFrame:
        """Return the cumulative hazard, laid out as :meth:`hazard` is. Warns if ``at="start"``."""
        return self._curves("cumulative_hazard", x)

    def survival(self, x: ArrayLike) -> pd.DataFrame:
        """Return survival, laid out as :meth:`hazard` is. Warns if ``at="start"``."""
        return self._curves("survival", x)


def with_limits(estimates: pd.Series, draws: ArrayLike, level: float) -> pd.DataFrame:
    """Return what every ``intervals`` does, from rows of draws. Rows of NaN are left out."""
    lower, upper = pd.DataFrame(draws).quantile(list(tails(level))).to_numpy()
    return pd.DataFrame({"estimate": estimates, "lower": lower, "upper": upper})
