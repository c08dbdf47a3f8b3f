"""The report for scripts. Probabilities are per birth, never per 1,000, and ages are days."""

import json
import math
from numbers import Integral, Real
from typing import Any

import pandas as pd

from infantcore._core.comparison.differences import Comparison
from infantcore._report.findings import Analysis, Findings
from infantcore._report.laws import Progress, add_laws


def to_json(analysis: Analysis, progress: Progress = iter) -> str:
    """Return a list with one object for each population, in strict ASCII JSON."""
    add_laws(analysis.populations, progress)
    objects = [_strict(_population(found, analysis)) for found in analysis.populations]
    return json.dumps(objects, indent=2, allow_nan=False)


def _population(found: Findings, analysis: Analysis) -> dict[str, Any]:
    table, estimates = found.life_table, found.estimates
    return {
        "population": found.labels,
        **({} if found.survey is None else {"survey_rates": found.survey.to_dict("records")}),
        "births": found.births,
        "deaths": found.deaths,
        **{name: value and value.estimate for name, value in estimates.items()},
        "q5": found.q5,
        "intervals": {name: value and value[1:] for name, value in estimates.items()},
        "life_table_row": found.first_row or None,
        "a0_rules": {name: value._asdict() for name, value in found.rules.items()},
        "laws": {
            name: {
                "params": _parameters(fit._estimate),
                "deviance": fit.deviance,
                "aic": fit.aic,
                "notes": fit.notes,
            }
            for name, fit in (found.laws or {}).items()
        },
        "life_table": None if table is None else _records(table),
        "comparison": found.against and _comparison(*found.against),
        "warnings": list(dict.fromkeys([*analysis.warnings, *found.warnings])),
        "notes": found.notes,
        "left_out": found.left_out,
        "error": found.error,
        "how": analysis.how,
    }


def _parameters(peak: Any) -> dict[str, float]:
    """Return a fit's ``params``, without the cost of a Series."""
    return dict(zip(peak.names, peak.shown(peak.working).tolist(), strict=True))


def _comparison(base: Findings, comparison: Comparison) -> dict[str, Any]:
    summary = comparison.summary()
    return {
        "against": base.labels,
        **dict(zip(summary.index, _records(summary), strict=True)),
        "by_age": _records(comparison.by_age),
        "proportional_hazards": comparison.proportional_hazards._asdict(),
        "notes": comparison.notes,
    }


def _records(table: pd.DataFrame) -> list[dict[str, float]]:
    names = table.columns.tolist()
    return [dict(zip(names, row, strict=True)) for row in table.to_numpy(float).tolist()]


def _strict(value: Any) -> Any:
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else _strict(float(value))
    return None if pd.isna(value) else str(value)
