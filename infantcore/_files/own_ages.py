"""The caller's own age labels, given with ``ages=``."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from infantcore._files import Doubt, Options, headings, listed, option
from infantcore._files.ages import age_of, kind_of
from infantcore._files.sheet import Sheet, by_distinct, spell
from infantcore.errors import TableError


def as_labels(ages: Any) -> dict[str, str]:
    """Spell each meaning as a label that the readers know."""
    if not isinstance(ages, Mapping) or not ages:
        raise TableError(f"{option('ages')} must map labels to ages, like {{'A': '0-6 days'}}.")
    labels = {}
    for own, meaning in ages.items():
        if isinstance(meaning, tuple | list) and len(meaning) == 2:
            start, end = (spell(edge) for edge in meaning)
            meaning = f"{start} days and over" if end == "inf" else f"{start} to under {end} days"
        age = age_of(meaning) if isinstance(meaning, str) else None
        if age is None or age.kind in ("unitless", "date"):
            raise TableError(
                f"{option('ages')} gives {own!r} the meaning {ages[own]!r}. Give ages with their "
                "unit, such as '1-6 days', or 'total', 'unknown', or a pair of exact days."
            )
        labels[spell(own)] = meaning
    return labels


def relabelled(sheet: Sheet, options: Options) -> Sheet:
    """Replace the labels in the one column, or the one row of headings, that holds most of them."""
    meanings = {own.casefold(): meaning for own, meaning in (options.ages or {}).items()}
    by_number = {_unpadded(own): meaning for own, meaning in meanings.items()}

    def meant(text: str) -> str:
        return meanings.get(text.casefold()) or by_number.get(_unpadded(text), text)

    cells, head = sheet.cells(), sheet.head[:30]
    header = max(head, key=lambda row: sum(map(bool, row)) * (not headings.has_counts(row)))
    found = {
        column: [n for text, n in Counter(cells[column]).items() if meant(text) != text]
        for column in range(len(header))
    }

    def standing(column: int) -> tuple[bool, bool, bool]:
        top = [row[column] for row in head]
        named = options.age is not None and headings.position(top, options.age) is not None
        aged = "age" in map(headings.role, top)
        return named, aged and bool(found[column]), _may_hold_ages(header[column], options)

    columns = [column for column in found if found[column] or standing(column)[0]] or [0]
    column = max(columns, key=lambda one: (standing(one), len(found[one]), sum(found[one])))
    across = [len({text for text in row if meant(text) != text}) for row in head]
    if max(across) > max(*map(len, found.values()), 1) and options.age is None:
        top = across.index(max(across))
        cells.iloc[top] = list(map(meant, cells.iloc[top]))
    elif found[column]:
        rivals = [
            header[one]
            for one in columns
            if standing(one) == standing(column) and 2 * sum(found[one]) > sum(found[column])
        ]
        if len(rivals) > 1:
            raise Doubt(
                f"{option('ages')} fits {listed(rivals, 5)}. Name one with {option('age')}.",
                {f"{name!r} is the age": {"age": name} for name in rivals},
            )
        cells[column] = by_distinct(cells[column], meant)
        is_coded = any(own.isdecimal() and kind_of(age) == "range" for own, age in meanings.items())
        if is_coded and not (options.age_unit or headings.unit_in(header[column])):
            left = [text for text in cells[column].unique() if text.isdecimal()]
            if left and max(map(int, left)) not in (364, 365):  # as days would
                raise TableError(f"{option('ages')} lacks {listed(left, 10)}. Give every code.")
    else:
        raise TableError(f"{option('ages')} names {listed(meanings, 5)}, but the file has none.")
    rows = list(zip(cells.index, cells.to_numpy().tolist(), strict=True))
    how = [*sheet.how, f"Age labels are read as {option('ages')} says."]
    renamed = Sheet(sheet.name, lambda: iter(rows), how, sheet.typed)
    renamed.warnings, renamed.commas = sheet.warnings, sheet.commas
    return renamed


def _unpadded(text: str) -> str:
    return re.sub(r"^0*(\d+)(?:\.0)?$", r"\1", text)


def _may_hold_ages(heading: str, options: Options) -> bool:
    others = ["sex", "sexo", "sexe", "gender", *filter(None, [options.deaths, *(options.by or ())])]
    return not (
        headings.role(heading) in ("deaths", "count", "births")
        or headings.canonical(heading) in ("male", "female", "total")
        or headings.folded(heading) in map(headings.folded, others)
    )
