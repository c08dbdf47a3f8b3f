"""A model fitted separately to each stratum of a table."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore import _inputs
from infantcore._core.results.base import Result, StrataCurves
from infantcore._core.results.notes import AT_START, source_note
from infantcore._inputs.arguments import age_labels, warn
from infantcore._types import Seed
from infantcore.errors import FitError

# How each kind of note is known, and what the fits that have it are said to do.
_DOUBTS = {
    "rival peak": "have a rival peak",
    "ridge": "run off along a ridge",
    "unusual": "have a parameter outside its usual range",
    "worse than chance": "fit far worse than chance allows",
}


@dataclass(frozen=True, eq=False, repr=False)
class StratifiedFit(Result, StrataCurves, Mapping[Hashable, Any]):
    """A mapping from each stratum's label to its :class:`HazardFit` or :class:`BirthHumpFit`.

    A stratum that could not be fitted is not in the mapping. It has NaN in ``params`` and
    the other measures, and its reason in ``summary()``.
    """

    _outcomes: dict[Hashable, Any]
    _index: pd.Index
    _title: str

    def __getitem__(self, label: Hashable) -> Any:
        outcome = self._outcomes[label]
        if isinstance(outcome, FitError):
            raise KeyError(f"{label!r} has no fit. {outcome}")
        return outcome

    def __iter__(self) -> Iterator[Hashable]:
        return (label for label, fit in self._outcomes.items() if not isinstance(fit, FitError))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, one row for each stratum."""
        return self._rows(lambda fit: fit.params)

    @property
    def deviance(self) -> pd.Series:
        """Each stratum's deviance."""
        return self._measure("deviance")

    @property
    def deviance_explained(self) -> pd.Series:
        """Each stratum's share of deviance explained."""
        return self._measure("deviance_explained")

    @property
    def aic(self) -> pd.Series:
        """Each stratum's AIC."""
        return self._measure("aic")

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know about all the fits. Each one has notes of its own too."""
        notes = source_note(self._first.table)
        said = [" ".join(fit._doubts) for fit in self.values()]
        counts = {what: sum(sign in text for text in said) for sign, what in _DOUBTS.items()}
        if listed := "; ".join(f"{n:,} {what}" for what, n in counts.items() if n):
            notes.append(f"Of {len(said):,} fits, {listed}. See each one's notes.")
        return (*notes, *([AT_START] if getattr(self._first, "at", "") == "start" else []))

    def summary(self) -> pd.DataFrame:
        """Return each stratum's estimates, measures of fit and status."""
        status = [_status(outcome) for outcome in self._outcomes.values()]
        measures = [self.params, self.deviance, self.deviance_explained, self.aic]
        return pd.concat(measures, axis=1).assign(status=status)

    def bootstrap(self, n: int, seed: Seed = None) -> pd.DataFrame:
        """Return ``n`` replicates of each stratum, indexed by stratum and ``replicate``."""
        generator = np.random.default_rng(seed)
        return self._stack(lambda fit: fit.bootstrap(n, generator), "replicate")

    def intervals(
        self, level: float = 0.95, method: str | None = None, n: int = 1000, seed: Seed = None
    ) -> pd.DataFrame:
        """Return each fit's ``intervals``, indexed by stratum and ``parameter``."""
        generator = np.random.default_rng(seed)
        options = {"n": n, "seed": generator, **({"method": method} if method else {})}
        return self._stack(lambda fit: fit.intervals(level, **options), "parameter")

    @property
    def _first(self) -> Any:
        return next(iter(self.values()))

    def _rows(self, row: Callable[[Any], pd.Series]) -> pd.DataFrame:
        fits = enumerate(self._outcomes.values())
        rows = {i: row(fit) for i, fit in fits if not isinstance(fit, FitError)}
        table = pd.DataFrame(list(rows.values()), list(rows))
        return table.reindex(range(len(self._index))).set_axis(self._index)

    def _measure(self, name: str) -> pd.Series:
        values = [getattr(outcome, name, np.nan) for outcome in self._outcomes.values()]
        return pd.Series(values, index=self._index, name=name)

    def _curves(self, name: str, x: ArrayLike) -> pd.DataFrame:
        ages = age_labels(x, self._first._unit)
        rows = self._rows(lambda fit: pd.Series(getattr(fit, name)(ages)))
        return rows.set_axis(ages, axis=1)

    def _stack(self, part: Callable[[Any], pd.DataFrame], inner: str) -> pd.DataFrame:
        parts = [part(fit) for fit in self.values()]
        fitted = [not isinstance(outcome, FitError) for outcome in self._outcomes.values()]
        labels, stacked = (
            self._index[fitted].repeat([len(rows) for rows in parts]),
            pd.concat(parts),
        )
        levels = [labels.get_level_values(i) for i in range(labels.nlevels)]
        while inner in labels.names:
            inner += "_"
        return stacked.set_axis(pd.MultiIndex.from_arrays([*levels, stacked.index.rename(inner)]))

    def _heading(self) -> str:
        return self._title


def _status(outcome: Any) -> str:
    if isinstance(outcome, FitError):
        return str(outcome)
    bounded = outcome._at_bounds
    return f"{', '.join(bounded)} on a bound" if bounded else "ok"


def attempt(step: Callable[..., Any], rows: Any, *arguments: Any) -> Any:
    """Return a step's result for a stratum, or the error that has stopped it, now or earlier."""
    try:
        return rows if isinstance(rows, FitError) else step(rows, *arguments)
    except FitError as error:
        return error


def in_batches(
    strata: Sequence[Any], counts: Sequence[str], fit: Callable[..., list[Any]]
) -> list[Any]:
    """Fit together the tables that have the same intervals. Errors among them are passed on.

    ``fit`` takes ``age`` and ``width``, then each column in ``counts`` with a row for each table.
    """
    outcomes = list(strata)
    alike: dict[bytes, dict[int, np.ndarray]] = {}
    for i, rows in enumerate(strata):
        if not isinstance(rows, FitError):
            values = np.array([rows[name].to_numpy() for name in ("age", "width", *counts)])
            alike.setdefault(values[:2].tobytes(), {})[i] = values
    for batch in alike.values():
        age, width, *stacked = np.stack(list(batch.values()), axis=1)
        for i, outcome in zip(batch, fit(age[0], width[0], *stacked), strict=True):
            outcomes[i] = outcome
    return outcomes


def fit_strata(
    table: pd.DataFrame,
    by: str | Sequence[str] | None,
    fit: Callable[[list[pd.DataFrame]], list[Any]],
    title: str,
) -> Any:
    """Return the fit of a table's one population, or a ``StratifiedFit`` of its several.

    ``fit`` takes every stratum's rows at once, and gives each a fit or a ``FitError``.
    """
    columns = _inputs.stratum_columns(table, by)
    strata = dict(_inputs.split(table, columns))
    for rows in strata.values():
        rows.attrs = table.attrs
    fits = fit(list(strata.values()))
    if not columns or (by is None and len(strata) == 1):
        if isinstance(fits[0], FitError):
            raise fits[0]
        return fits[0]
    outcomes = dict(zip(strata, fits, strict=True))
    _report_failures(outcomes, columns)
    index = table[columns].drop_duplicates().set_index(columns).index
    return StratifiedFit(outcomes, index, f"{title}, in {len(index)} strata.")


def _report_failures(outcomes: Mapping[Hashable, Any], columns: list[str]) -> None:
    failures = {label: error for label, error in outcomes.items() if isinstance(error, FitError)}
    if not failures:
        return
    label, error = next(iter(failures.items()))
    if len(failures) == len(outcomes):
        raise type(error)(
            f"{error} The table was split by {', '.join(map(repr, columns))}, and no stratum "
            "could be fitted. Pool strata with life_table, or drop any column that is not one."
        )
    warn(
        f"{len(failures)} of {len(outcomes)} strata have no fit; summary() says why. "
        f"The first is {label!r}. {error}"
    )
