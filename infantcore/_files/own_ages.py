"""The caller's own age labels, given with ``ages=``."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from infantcore._files import Options, headings, listed, option
from infantcore._files.ages import age_of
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
    cells = sheet.cells()
    columns = {column: Counter(cells[column].str.casefold()) for column in cells}

    def fit(column: int) -> tuple[bool, int, bool, int]:
        top = [row[column] for row in sheet.head[:30]]
        named = options.age is not None and headings.position(top, options.age) is not None
        found = [columns[column][own] for own in meanings if own in columns[column]]
        return named, len(found), "age" in map(headings.role, top), sum(found)

    def meant(text: str) -> str:
        return meanings.get(text.casefold(), text)

    column = max(columns, key=fit)
    across = [len(meanings.keys() & set(map(str.casefold, row))) for row in sheet.head[:30]]
    if max(across) > max(fit(column)[1], 1) and options.age is None:
        cells.iloc[across.index(max(across))] = list(
            map(meant, cells.iloc[across.index(max(across))])
        )
    elif fit(column)[1]:
        cells[column] = by_distinct(cells[column], meant)
    else:
        raise TableError(f"{option('ages')} names {listed(meanings, 5)}, but the file has none.")
    rows = list(zip(cells.index, cells.to_numpy().tolist(), strict=True))
    how = [*sheet.how, f"Age labels are read as {option('ages')} says."]
    renamed = Sheet(sheet.name, lambda: iter(rows), how, sheet.typed)
    renamed.warnings, renamed.commas = sheet.warnings, sheet.commas
    return renamed
