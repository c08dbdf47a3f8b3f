"""Births given apart from the deaths: a number, or a second file matched on the populations."""

import os
from collections import defaultdict
from math import inf, isnan
from numbers import Real
from typing import NamedTuple

import pandas as pd

from infantcore._files import Label, Options, headings, listed, name_of, option
from infantcore._files.numbers import is_count, readings
from infantcore._files.open_file import open_file
from infantcore._files.sheet import Sheet
from infantcore.errors import TableError


class _Record(NamedTuple):
    """A count of births as written, with the labels that describe it."""

    labels: Label
    written: Label
    text: str
    line: int


def given_births(
    options: Options, strata: list[str], labels: list[Label]
) -> tuple[dict[Label, float], list[str]]:
    """Return the births of those populations that have any, and sentences on their source."""
    births = options.births
    if isinstance(births, str | os.PathLike):
        return _from_file(births, options, strata, labels)
    number = number_of_births(births)
    if len(labels) > 1:
        raise TableError(
            f"The file holds {len(labels):,} populations, by {listed(strata, 10)}, so "
            f"one number of births is not enough. Give {option('births')} a file with the births "
            "of each, or pool them with by=[] (--by '')."
        )
    return dict.fromkeys(labels, number), ["The births are the number given."]


def other_labels(options: Options, strata: list[str], labels: list[Label]) -> list[Label]:
    """Return the populations, totals apart, that only the file of births has."""
    wanted = [{headings.canonical(label[i]) for label in labels} for i in range(len(strata))]
    names, records = _records(open_file(str(options.births), encoding=options.encoding), wanted)
    keys = _matching_columns(names, records, strata, wanted).values()
    known = {tuple(map(headings.canonical, label)) for label in labels}
    found = {
        tuple(one.labels[c] for c in keys): tuple(one.written[c] for c in keys) for one in records
    }
    new = [label for key, label in found.items() if key not in known and "total" not in key]
    return new if len(keys) == len(strata) else []


def number_of_births(births: object) -> float:
    if isinstance(births, bool) or not isinstance(births, Real) or not 0 < float(births) < inf:
        raise TableError(f"{option('births')} must be a positive number or a file, not {births!r}.")
    return float(births)


def _from_file(
    path: str | os.PathLike[str], options: Options, strata: list[str], labels: list[Label]
) -> tuple[dict[Label, float], list[str]]:
    sheet = open_file(path, encoding=options.encoding)
    wanted = [{headings.canonical(label[i]) for label in labels} for i in range(len(strata))]
    names, records = _records(sheet, wanted)
    keys = _matching_columns(names, records, strata, wanted)
    if len({tuple(label[i] for i in keys) for label in labels}) < len(labels):
        missing = next(
            name for i, name in enumerate(strata) if i not in keys and len(wanted[i]) > 1
        )
        raise TableError(
            f"{sheet.name} does not give the births by {missing!r}, as the deaths are. Add that "
            f"column with the same labels, or leave it out of {option('by')}."
        )
    # Of two readings, such as 52,300 and 52.3, only the first is in whole births.
    texts = pd.Series([one.text for one in records], [one.line for one in records], dtype=object)
    try:
        reading = readings(texts, sheet.decimal(options.decimal))[0]
    except TableError as error:
        raise TableError(f"In {sheet.name}: {error}") from None
    offered = defaultdict(list)
    for record, count in zip(records, reading.values.tolist(), strict=True):
        key = tuple(record.labels[column] for column in keys.values())
        offered[key].append((record.labels.count("total"), count))

    matched = f", matched on {listed((strata[i] for i in keys), 10)}" if keys else ""
    births, how = {}, [f"The births are from {sheet.name}{matched}. {reading.sentence}"]
    for label in labels:
        found = offered[tuple(headings.canonical(label[i]) for i in keys)]
        most = max((totals for totals, _ in found), default=0)
        counts = [count for totals, count in found if totals == most]
        if len(counts) > 1:
            raise TableError(
                f"{sheet.name} gives births {len(counts)} times for "
                f"{name_of(label) or 'the one population'}. Keep one row for each population."
            )
        if len(found) > 1:
            how[1:] = ["It breaks them down further than the deaths, so its totals are used."]
        if counts and not isnan(counts[0]):
            births[label] = counts[0]
    return births, how + sheet.warnings


def _header_row(head: list[list[str]], wanted: list[set[str]]) -> int | None:
    """The last row above the counts that speaks of births or has populations across it."""
    top = None
    for index, row in enumerate(head):
        if top is not None and headings.has_counts(row):
            break
        across = [text for text in row if any(headings.canonical(text) in one for one in wanted)]
        roles = {headings.role(text) for text in row if not is_count(text)}  # "n/a" is no "n"
        if roles & {"births", "count"} or (
            len(across) > 1
            and any(len(one & {*map(headings.canonical, across)}) > 1 for one in wanted)
        ):
            top = index
    return top


def _records(sheet: Sheet, wanted: list[set[str]]) -> tuple[list[str], list[_Record]]:
    """Return the headings of the labels, and each count of births, from a long or a wide file."""
    top = _header_row(sheet.head, wanted)
    header = [] if top is None else sheet.head[top]
    names = [headings.canonical(headings.without_measure(heading)) for heading in header]
    roles = [headings.role(heading) for heading in header]
    across = [c for c, text in enumerate(names) if text and any(text in one for one in wanted)]
    counts = (
        [c for c in across if roles[c] != "deaths"]
        or headings.live_births(header, [c for c, role in enumerate(roles) if role == "births"])
        or [c for c, role in enumerate(roles) if role == "count"]
    )
    if len(counts) == 1 and not across:  # Whatever else its heading says, it is the one total.
        names[counts[0]] = names[counts[0]] if _kind(names[counts[0]]) else ""
    if top is None or not counts:
        raise TableError(
            f"{sheet.name} has no column of births. Give their number in full, not as a rate or "
            "in thousands, under the heading 'Births'."
        )
    keys = [c for c, role in enumerate(roles) if c not in counts and role is None]
    return [*(header[key] for key in keys), ""], [
        _Record(
            (*(headings.canonical(row[key]) for key in keys), names[c] or "total"),
            (*(row[key] for key in keys), header[c]),
            row[c],
            line,
        )
        for line, row in sheet.rows_under(top, header).items()
        for c in counts
        if is_count(row[c]) and headings.role(row[0]) in (None, "births", "count")
    ]


def _matching_columns(
    names: list[str], records: list[_Record], strata: list[str], wanted: list[set[str]]
) -> dict[int, int]:
    """For each stratum, the births' column that shares most of its labels."""
    columns = [set(column) for column in zip(*(one.labels for one in records), strict=True)]
    keys: dict[int, int] = {}
    for stratum, labels in enumerate(wanted):
        shared = {
            c: len(column & labels - {"total"})
            for c, column in enumerate(columns)
            if c not in keys.values()
        }
        if any(shared.values()):
            keys[stratum] = max(shared, key=shared.__getitem__)
            _refuse_unclear_sex(labels, columns[keys[stratum]])
        elif len(labels) == 1 and (label := min(labels)) != "total":
            # The births of another year, sex or place must not pass for this one's.
            alike = _kind(label) and any(_kind(label) in map(_kind, one) for one in columns)
            if alike or headings.position(names, strata[stratum]) is not None:
                raise TableError(f"The file of births has no row for {label!r}. Add it.")
    return keys


def _kind(label: str) -> str | None:
    return "year" if headings.is_year(label) else "sex" if label in ("male", "female") else None


def _refuse_unclear_sex(ours: set[str], theirs: set[str]) -> None:
    if {"h", "male", "female"} <= ours | theirs and "h" not in ours & theirs:
        raise TableError(
            "Beside 'H', the sex 'M' may stand for 'mujer' rather than 'male'. Label the sexes "
            "alike in the deaths and the births."
        )
