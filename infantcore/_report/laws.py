"""Fit every law to many populations at once. They take most of the time, so only on demand."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from infantcore._core.hazard.bounds import merged_bounds
from infantcore._core.hazard.estimation import estimate_law
from infantcore._core.hazard.fitted_law import HazardFit
from infantcore._core.laws.catalogue import LAWS
from infantcore._core.results.peak import describe_together
from infantcore._report.findings import Findings
from infantcore.errors import FitError

Progress = Callable[[list], Iterable]
_BATCH = 300
# On a coarse table this search can drift for seconds and find no maximum.
_FINE_TABLES_ONLY = {"power-plus-exponential": 12}


def add_laws(populations: Sequence[Findings], progress: Progress = iter) -> None:
    alike: dict[bytes, list[tuple[Findings, np.ndarray]]] = {}
    for found in populations:
        if found.laws is None and (cohort := found.cohort):
            found.laws = {}
            if not cohort.deaths.any():
                found.left_out["laws"] = "There are no deaths."
                continue
            columns = [cohort.edges[:-1], np.diff(cohort.edges), cohort.deaths, cohort.exposure]
            values = np.array(columns)[:, cohort.exposure > 0]
            alike.setdefault(values[:2].tobytes(), []).append((found, values))
    batches = [
        members[first : first + _BATCH]
        for members in alike.values()
        for first in range(0, len(members), _BATCH)
    ]
    for batch in progress(batches):
        _fit([found for found, _ in batch], *np.stack([values for _, values in batch], axis=1))


def _fit(members: list[Findings], *columns: np.ndarray) -> None:
    (age, *_), (width, *_), deaths, exposure = columns
    fits: list[dict[str, HazardFit]] = [{} for _ in members]
    tables = [_exposed(found, len(age)) for found in members]
    for name in LAWS:
        if reason := _too_coarse(name, len(age)):
            for found in members:
                found.left_out[f"{name} law"] = reason
            continue
        bounds = merged_bounds(name, {}, {})
        outcomes = estimate_law(name, "interval", bounds, age, width, deaths, exposure)
        if peaks := [outcome for outcome in outcomes if not isinstance(outcome, FitError)]:
            describe_together(peaks)
        for found, table, own, outcome in zip(members, tables, fits, outcomes, strict=True):
            if isinstance(outcome, FitError):
                found.leave_out(f"{name} law", outcome)
            else:
                own[name] = HazardFit(outcome, table, "interval")
    for found, own in zip(members, fits, strict=True):
        found.laws = dict(sorted(own.items(), key=lambda item: item[1].aic))


def _exposed(found: Findings, groups: int) -> pd.DataFrame:
    assert found.sample is not None
    table = found.sample
    return table if len(table) == groups else table[table["exposure"] > 0]


def _too_coarse(name: str, groups: int) -> str | None:
    if (needed := len(LAWS[name].parameters)) > groups:
        return f"Not identified: it needs {needed} age groups, and the table has {groups}."
    if groups < (wanted := _FINE_TABLES_ONLY.get(name, 0)):
        return f"It is tried from {wanted} age groups; with fewer, its two terms trade off."
    return None
