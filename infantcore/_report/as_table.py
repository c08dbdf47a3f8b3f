"""The report as one row for each population, for pandas and for spreadsheets."""

from typing import Any

import numpy as np
import pandas as pd

from infantcore._report.findings import Analysis, Findings

_LIMITS = ("", "_lower", "_upper")
_GAPS = [f"_{gap}{limit}" for gap in ("difference", "ratio") for limit in _LIMITS]
# A spreadsheet would run text that starts with one of these as a formula.
_FORMULA = ("=", "+", "-", "@")


def summary(analysis: Analysis) -> pd.DataFrame:
    populations = analysis.populations
    table = pd.DataFrame([_numbers(found) for found in populations], dtype=float)
    if any(found.against for found in populations):
        bases = [found.against[0].name if found.against else None for found in populations]
        gaps = pd.DataFrame([_gaps(found) for found in populations], table.index)
        notes = [" ".join(found.against[1].notes) if found.against else "" for found in populations]
        table = table.assign(against=bases).join(gaps).assign(comparison_notes=notes)
    table["warnings"] = [
        " ".join(dict.fromkeys([*analysis.warnings, *found.warnings])) for found in populations
    ]
    table["error"] = [found.error or "" for found in populations]
    for place, column in enumerate(populations[0].labels):
        name = column
        while name in table:
            name += "_label"
        table.insert(place, name, [found.labels[column] for found in populations])
    return table


def to_csv(analysis: Analysis) -> str:
    table = summary(analysis).rename(columns=_as_text)
    for column in table.select_dtypes(exclude="number"):
        table[column] = table[column].map(_as_text)
    # With this line ending, a cell that holds either of its characters is quoted.
    return table.to_csv(index=False, lineterminator="\r\n")


def _numbers(found: Findings) -> dict[str, float | None]:
    row: dict[str, float | None] = {}
    if found.survey is not None:
        for rate in found.survey[found.survey["period"] == "0-4"].to_dict("records"):
            name = "survey_" + rate["indicator"].replace("-", "_")
            row |= {name + limit: rate[limit[1:] or "estimate"] for limit in _LIMITS}
    row |= {"births": found.births, "deaths": found.deaths}
    for name, value in found.estimates.items():
        row |= {name + limit: value[i] if value else None for i, limit in enumerate(_LIMITS)}
    return row | {name: found.first_row.get(name) for name in ("m0", "a0", "L0")} | {"q5": found.q5}


def _gaps(found: Findings) -> dict[str, float]:
    if not found.against:
        return {}
    table = found.against[1].summary()
    names = [row + gap for row in table.index for gap in _GAPS]
    gaps = dict(zip(names, np.ravel(table.to_numpy()[:, 2:]), strict=True))
    return gaps | {"proportional_hazards_p": found.against[1].proportional_hazards.p_value}


def _as_text(value: Any) -> Any:
    is_formula = isinstance(value, str) and value.lstrip().startswith(_FORMULA)
    return f"'{value}" if is_formula else value
