"""What the populations' labels say: a sex, a year, or the population to compare with."""

import re
from collections.abc import Sequence
from typing import Any

from infantcore._files import headings, listed, option
from infantcore._report.findings import Findings, name_of

_SEX_COLUMNS = {"sex", "gender", "sexe", "geschlecht", "sexo"}
_INITIALS = {"h": "male", "w": "female"}
_YEAR = re.compile(r"((?:1[6-9]|20)\d\d)(?:\.0| ?[-/\u2013] ?(?:\d\d){1,2}| ?[a-z\[(*].*)?")
_TIME = re.compile(r"\b(time|date|yr|per[ií]odo?|periode|anio|anno|jaar|ar|zeit)\b")
_OF_BIRTH = re.compile(r"cohort|birth|born|naiss|geburt|nac[ií]|nasc")


def sex_of(labels: dict[str, Any]) -> tuple[str, str | None]:
    """Return the sex that the rules use, and a sentence if the labels do not settle it."""
    for column, value in labels.items():
        heading, word = headings.folded(column), headings.folded(str(value))
        sex = _INITIALS.get(word, headings.canonical(word))
        if sex in ("female", "male") and len(word) > 1:
            return sex, None
        if heading in _SEX_COLUMNS:
            # "M" is a boy in English and a girl (mujer) in Spanish.
            if sex in ("female", "male", "total") and (heading, word) != ("sexo", "m"):
                return "both" if sex == "total" else sex, None
            return "both", (
                f"The a0 rules are for both sexes, as {column} '{value}' is not clearly one. "
                "Write 'female' or 'male'."
            )
    return "both", "The a0 rules are for both sexes together."


def year_in(label: object) -> int | None:
    """Return the year that a label such as 2019 or "2005-2010" starts with."""
    match = _YEAR.fullmatch(str(label))
    return int(match[1]) if match else None


def year_column(populations: Sequence[Findings]) -> str | None:
    """Return the column that holds years. Its heading must say so, as area codes can look alike."""
    for column in populations[0].labels:
        is_time = headings.is_calendar(column) or _TIME.search(headings.folded(column))
        values = {found.labels[column] for found in populations}
        years = set(map(year_in, values))  # fewer, if the labels are months
        if is_time and None not in years and len(years) == len(values) > 1:
            return column
    return None


def names_a_cohort(column: str) -> bool:
    is_time = headings.is_calendar(column)
    return is_time and bool(_OF_BIRTH.search(headings.folded(column)))


def others(found: Findings, column: str | None) -> tuple[tuple[str, Any], ...]:
    """Return a population's labels but one."""
    return tuple((name, str(value)) for name, value in found.labels.items() if name != column)


def series_of(populations: Sequence[Findings]) -> dict[str, list[tuple[int, Findings]]]:
    """Return each run of years, in order, under the name that its other labels give it."""
    series: dict[str, list[tuple[int, Findings]]] = {}
    if column := year_column(populations):
        for found in populations:
            name = name_of(dict(others(found, column)))
            series.setdefault(name, []).append((year_in(found.labels[column]) or 0, found))
    return {name: sorted(run, key=lambda pair: pair[0]) for name, run in series.items()}


def references(populations: Sequence[Findings], label: object) -> dict[Findings, Findings | None]:
    """Return what each population is set against.

    A whole name picks one population for all. One label of several, such as a year, picks for each
    the population that has it and is otherwise the same.
    """
    parts = label if isinstance(label, tuple | list) else str(label).split(",")
    for fold in str, str.casefold:
        wanted = _joined(parts, fold)
        named = [
            found
            for found in populations
            if wanted in (_joined(found.labels.values(), fold), _joined([found.name], fold))
            or list(found.labels.values()) == [label]
        ]
        if len(named) == 1:
            return {found: named[0] for found in populations if found is not named[0]}
        for column in populations[0].labels:
            base = {
                others(found, column): found
                for found in populations
                if _joined([found.labels[column]], fold) == wanted
            }
            if base:
                chosen = {found: base.get(others(found, column)) for found in populations}
                return {found: other for found, other in chosen.items() if other is not found}
    known = listed((", ".join(map(str, found.labels.values())) for found in populations), 8)
    raise ValueError(f"{option('compare')} names {label!r}, but the populations are {known}.")


def _joined(parts: Any, fold: Any) -> str:
    pieces = (piece.strip() for part in parts for piece in str(part).split(","))
    return fold(",".join(piece.removesuffix(".0") for piece in pieces))
