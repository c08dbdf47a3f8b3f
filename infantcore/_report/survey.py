"""A birth history's standard rates, which lead its report."""

from pathlib import Path
from typing import Any

import pandas as pd

from infantcore._core.surveys.rates import INDICATORS, survey_rates
from infantcore._files import _Shared, caught_warnings
from infantcore._files.read_birth_history import births_and_labels
from infantcore._report.findings import Findings
from infantcore._report.tables import Table
from infantcore.errors import TableError

_NONE = "None can be given."
_NOTES = [
    "By the cohort estimator of DHS reports, with jackknife limits over clusters. Neonatal is the "
    "first month, and child is ages one to four among those who reach one.",
    "The other results pool the births of all years, and their limits ignore the design.",
]


def add_rates(table: pd.DataFrame, path: Path, options: dict[str, Any]) -> None:
    """Put each population's rates, and any doubts of them, in its record in the table's attrs."""
    by = table.attrs["birth_history_by"]
    reading = {key: options.get(key) for key in ("sheet", "encoding", "decimal", "source")}
    with caught_warnings():  # the table has them already
        births, labels = births_and_labels(path, by, **reading)
    records = {label: dict(record) for label, record in table.attrs["populations"].items()}
    keys = [labels[name] for name in by]
    for label, own in births.groupby(keys) if by else [((), births)]:
        record = records.setdefault(label, {})
        with caught_warnings() as said:
            try:
                record["survey"] = survey_rates(own)
            except TableError as error:
                said.append(f"{_NONE} {error}")
        record["warnings"] = [*record.get("warnings", []), *(f"Survey rates: {s}" for s in said)]
    table.attrs["populations"] = _Shared(records)


def rates(found: Findings) -> Table:
    """Return a row for each indicator, and a column for each window."""
    if found.survey is None:
        why = _why_no_rates(found)
        return Table("Survey rates", ["", "Estimate"], [["All", "unknown"]] if why else [], why)
    cells = found.survey.assign(text=[_text(row) for row in found.survey.itertuples()])
    rows = [[name.capitalize(), *cells["text"][cells["indicator"] == name]] for name in INDICATORS]
    title = "Survey rates per 1,000 (95% limits), by years before the interview"
    return Table(title, ["", *cells["period"].unique()], rows, _NOTES)


def overview(populations: list[Findings]) -> Table:
    """Return a row for each population, for the latest window."""
    rows = [
        [found.name, *(_latest(found.survey, name) for name in ("infant", "under-five"))]
        for found in populations
        if found.survey is not None
    ]
    title = "Survey rates per 1,000 (95% limits), in the five years before the interview"
    return Table(title, ["Population", "Infant", "Under-five"], rows, _NOTES)


def sentences(populations: list[Findings]) -> list[str]:
    rows = overview(populations).rows
    said = [
        f"{name}: " * (len(populations) > 1) + "In the five years before the survey, infant "
        f"mortality was {infant} per 1,000, and under-five mortality {under_five}."
        for name, infant, under_five in rows[:3]
    ]
    said += [text for found in populations for text in _why_no_rates(found)][:1]
    return [*said, _NOTES[1]] if said else []


def _why_no_rates(found: Findings) -> list[str]:
    return [text for text in found.warnings if _NONE in text]


def _latest(survey: pd.DataFrame, indicator: str) -> str:
    return _text(next(survey[survey["indicator"] == indicator].itertuples()))


def _text(row: Any) -> str:
    if pd.isna(row.estimate):
        return "unknown"
    limits = "" if pd.isna(row.se) else f" ({1000 * row.lower:.0f}-{1000 * row.upper:.0f})"
    return f"{1000 * row.estimate:.1f}{limits}"
