"""The report for scripts. Probabilities are per birth, never per 1,000, and ages are days."""

import json
import math
from numbers import Integral, Real
from typing import Any

import pandas as pd

from infantcore._report.findings import Findings, Interval, Report


def to_json(report: Report) -> str:
    """Return a list with one object for each population, in strict ASCII JSON."""
    objects = [_population(found, report) for found in report.populations]
    return json.dumps(_strict(objects), indent=2, allow_nan=False)


def _population(found: Findings, report: Report) -> dict[str, Any]:
    table = found.life_table
    estimates = {
        "q0": found.mortality.get("infant"),
        "neonatal": found.mortality.get("neonatal"),
        "postneonatal": found.mortality.get("postneonatal"),
        "a0_days": found.a0_days,
        "endogenous": found.parts.get("endogenous"),
        "exogenous": found.parts.get("exogenous"),
    }
    return {
        "population": found.labels,
        "births": found.births,
        "deaths": found.deaths,
        **{name: value and value.estimate for name, value in estimates.items()},
        "intervals": {name: _limits(value) for name, value in estimates.items()},
        "a0_rules": {name: value._asdict() for name, value in found.rules.items()},
        "laws": {
            name: {
                "params": fit.params.to_dict(),
                "deviance": fit.deviance,
                "aic": fit.aic,
                "notes": fit.notes,
            }
            for name, fit in found.laws.items()
        },
        "life_table": None if table is None else table.to_dict("records"),
        "warnings": list(dict.fromkeys([*report.warnings, *found.warnings])),
        "notes": found.notes,
        "left_out": found.left_out,
        "error": found.error,
        "how": report.how,
    }


def _limits(value: Interval | None) -> list[float] | None:
    return [value.lower, value.upper] if value else None


def _strict(value: Any) -> Any:
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        number = float(value)
        if not math.isfinite(number):
            return None
        return int(number) if number.is_integer() and abs(number) < 2**53 else number
    return None if pd.isna(value) else str(value)
