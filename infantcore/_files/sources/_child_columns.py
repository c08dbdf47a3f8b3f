"""Tell a file of one row a child from a table of counts, and find what each column holds."""

import re

import pandas as pd

from infantcore._files import Options, headings, option
from infantcore._files.sheet import Sheet
from infantcore._files.sources._columns import header_row
from infantcore._inputs import refuse_rows
from infantcore._inputs.column_names import ENTRY, START, UNIT, WEIGHT, plain
from infantcore.errors import TableError

# In order of preference, since a bare "age" beside "age at death" is someone else's.
_AGES = (
    rf"(?:age ?(?:at )?)?exit(?: age)?{UNIT}",
    rf"(?:age ?(?:at |of )?death|death ?age){UNIT}|(?:hour|day|week|month)s (?:lived|survived)",
    rf"(?:age|time|duration|follow ?up){UNIT}|days",
)
_ENTRY = rf"(?:{ENTRY}|{START}){UNIT}"
_EVENT = r"event|died|dead|death|status|alive|survived|censored"
_IDENTIFIER = r"(?:\w+ )?id|caseid|child|record|name"
_CHILD = r"event|(?:child|infant|baby|case) ?id"
_TRAIT = (
    rf"{_IDENTIFIER}|{WEIGHT}|{_ENTRY}|sex|year|cohort|birth ?(?!s$)\w+|gest.*|mother.*"
    "|region|cause"
)
_YES_NO = {"1": True, "yes": True, "y": True, "true": True}
_YES_NO |= {"0": False, "no": False, "n": False, "false": False}
_STATES = {"dead": True, "died": True, "death": True, "alive": False, "censored": False}


def find_header(sheet: Sheet, age: str | None) -> int | None:
    if age and (row := header_row(sheet, lambda names: plain(age) in names)) is not None:
        return row
    return header_row(sheet, lambda names: bool(_matching(list(names), *_AGES, _CHILD)))


def lists_children(sheet: Sheet, options: Options) -> bool:
    """Whether there are bare ages, and nothing beside them that could be a count of deaths."""
    if options.deaths is not None or (top := find_header(sheet, options.age)) is None:
        return False
    names = [plain(name) for name in sheet.head[top]]
    given = {plain(options.age)} & set(names) if options.age else set()
    if any(map(_names_a_count, set(names) - given)):
        return False
    values = _first_values(sheet, top)
    numeric = {name for name, cells in values.items() if _mostly_numbers(cells)}
    ages = given | set(_matching(names, *_AGES))
    if not numeric & ages:
        return not ages and any(re.fullmatch(_EVENT, name) for name in names) and len(numeric) > 1
    if _matching(names, _AGES[0], _CHILD):
        return True
    for name in _matching(names, _EVENT):
        if name not in numeric or set(values[name]) <= {"0", "1", "0.0", "1.0"}:
            return True
    return all(re.fullmatch(_TRAIT, name) for name in numeric - ages)


def find_roles(sheet: Sheet, top: int, options: Options) -> dict[str, str]:
    """Return the names of the columns of exit and, where there are any, event, entry and weight."""
    values = _first_values(sheet, top)
    names = [plain(name) for name in sheet.head[top]]
    words = {name: {cell.casefold() for cell in cells} for name, cells in values.items()}
    for name, cells in words.items():
        if all(map(str.isalpha, cells)) and len(set(map(headings.unit_in, cells)) - {None}) > 1:
            raise TableError(f"{name!r} gives the ages in several units. Convert them all to days.")
    states = [name for name, cells in words.items() if name and cells & set(_STATES)]
    found = {
        "exit": [plain(options.age)] if options.age else _matching(names, *_AGES),
        "event": _matching(names, "event", _EVENT) or states,
        "entry": _matching(names, _ENTRY),
        "weight": _matching(names, WEIGHT),
    }
    if not found["exit"]:
        raise TableError(f"No column is headed as the age at death. Name it with {option('age')}.")
    for role, candidates in found.items():
        if len(candidates) > 1:
            fix = f"Name one with {option('age')}" if role == "exit" else "Rename one"
            raise TableError(
                f"Both {candidates[0]!r} and {candidates[1]!r} could be the {role}. {fix}."
            )
    return {role: candidates[0] for role, candidates in found.items() if candidates}


def who_died(text: pd.Series) -> pd.Series:
    living = text.name in ("alive", "survived", "censored")
    meanings = {word: yes != living for word, yes in _YES_NO.items()} | _STATES
    died = text.str.casefold().str.replace(r"[.,]0+$", "", regex=True).map(meanings)
    refuse_rows(
        text.to_frame(),
        died.isna().to_numpy(),
        f"{text.name!r} does not say whether the child died",
        "Write 1 or 0, yes or no, or dead or alive.",
    )
    return died.astype(bool)


def _first_values(sheet: Sheet, top: int) -> dict[str, list[str]]:
    header, *rows = sheet.head[top:]
    return {plain(name): [row[i] for row in rows if row[i]] for i, name in enumerate(header)}


def _matching(names: list[str], *patterns: str) -> list[str]:
    """The names that fit the first pattern that any name fits."""
    found = ([name for name in names if re.fullmatch(pattern, name)] for pattern in patterns)
    return next(filter(None, found), [])


def _names_a_count(name: str) -> bool:
    if re.fullmatch(rf"{_EVENT}|{_TRAIT}|{'|'.join(_AGES)}|.*\bdate\b.*", name):
        return False
    return name in ("total", "exposure") or headings.role(name) in ("deaths", "count", "births")


def _mostly_numbers(cells: list[str]) -> bool:
    return 2 * sum(map(headings.is_number, cells)) > len(cells)
