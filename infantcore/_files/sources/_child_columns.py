"""Tell a file of one row a child from a table of counts, and find what each column holds."""

import re

import pandas as pd

from infantcore._files import EACH_A_DEATH, Doubt, Options, headings, option
from infantcore._files.ages import kind_of
from infantcore._files.dates import date_columns, last_seen
from infantcore._files.sheet import Sheet, by_distinct
from infantcore._files.sources._columns import header_row, numbers_the_rows
from infantcore._inputs import refuse_rows
from infantcore._inputs.column_names import ENTRY, START, UNIT, WEIGHT, plain
from infantcore.errors import TableError

# In order of preference, since a bare "age" beside "age at death" is someone else's.
_AGES = (
    rf"(?:age ?(?:at )?)?exit(?: age)?{UNIT}",
    rf"(?:age ?(?:at |of )?death|death ?age){UNIT}"
    r"|(?:hour|day|week|month)s (?:lived|survived|(?:to|until|at) death)",
    rf"(?:age|time|duration|follow ?up){UNIT}|days",
    r"(?:age|edad|idade|alter)"
    r"(?! .*(?:moth|fath|[mp]atern|[mp]adre|m[aã]e|[mp][eè]re|gest))(?: \w+)*",
)
_ENTRY = rf"(?:{ENTRY}|{START}){UNIT}"
_EVENT = r"event|died|dead|death|status|alive|survived|censored"
_IDENTIFIER = r"(?:\w+ )?id|caseid|child|record|name"
_CHILD = r"event|(?:child|infant|baby|case) ?id"
_TRAIT = (
    rf"{_IDENTIFIER}|{WEIGHT}|{_ENTRY}|sex|year|cohort|birth ?(?!s$)\w+|gest(?!orb).*|mother.*"
    r"|region|cause|age|parity|(?:previous|prior|sibling) .*"
    r"|(?:manner|place|cause|type|year|month)(?: of)? death"
)
_FLAGS = {"0", "1", "0.0", "1.0"}
_YES_NO = {"1": True, "yes": True, "y": True, "true": True}
_YES_NO |= {"0": False, "no": False, "n": False, "false": False}
_STATES = {"dead": True, "died": True, "death": True, "alive": False, "censored": False}


def find_header(sheet: Sheet, age: str | None) -> int | None:
    if age and (row := header_row(sheet, lambda names: plain(age) in names)) is not None:
        return row
    return header_row(sheet, lambda names: bool(_matching(list(names), *_AGES, _CHILD)))


def lists_children(sheet: Sheet, options: Options) -> bool:
    """Decide whether each row is a child. A table of counts is the default."""
    if options.rows is not None or options.deaths is not None:
        return options.rows == "children"
    if dated(sheet, options):
        return True
    if (top := find_header(sheet, options.age)) is None:
        return False
    values = _first_values(sheet, top)
    names = [plain(name) for name in sheet.head[top]]
    if _matching(names, *_AGES[:2]) and len(sheet.head) > top + 10:
        names = [name for name in names if not numbers_the_rows(name, values[name])]
    given = {plain(options.age)} & set(names) if options.age else set()
    if any(headings.is_count_heading(name) or name == "exposure" for name in set(names) - given):
        return False
    numeric = {name for name in names if _mostly_numbers(values[name])}
    ages = sorted(given) or _matching(names, *_AGES)
    counts = set(filter(_names_a_count, set(names) - given))
    if not ages:
        return bool(not counts and _matching(names, _EVENT) and len(numeric) > 1)
    if ages[0] in numeric:
        flags = (
            name
            for name in _matching(names, _EVENT)
            if name not in numeric or set(values[name]) <= _FLAGS
        )
        if _matching(names, _AGES[0], _CHILD) or (not counts and any(flags)):
            return True
        if not counts and all(re.fullmatch(_TRAIT, name) for name in numeric - set(ages)):
            return True
    others = [name for name in numeric - set(ages) if name and not re.fullmatch(_TRAIT, name)]
    return _ages_repeat(sheet, top, ages[0], others)


def _ages_repeat(sheet: Sheet, top: int, age: str, others: list[str]) -> bool:
    """Deaths crowd at the youngest ages, where a table has a row for each age and population."""
    names = [plain(name) for name in sheet.head[top]]
    ages = sheet.cells([names.index(age)], top + 1).iloc[:, 0]
    often = ages[ages != ""].value_counts()
    often = often[[kind_of(label) in ("range", "older", "unitless") for label in often.index]]
    if often.empty or often.iloc[0] < max(5, 3 * often.median() if others else 0):
        return False
    for name in sorted(others):
        cells = [(row[names.index(age)], row[names.index(name)]) for row in sheet.head[top + 1 :]]
        if len({label for label, _ in cells}) < 3:  # The file is sorted by age.
            cells = list(
                zip(ages, sheet.cells([names.index(name)], top + 1).iloc[:, 0], strict=True)
            )
        rows = pd.DataFrame(cells, columns=["age", "value"])
        values, commonest = (
            pd.to_numeric(rows["value"], errors="coerce"),
            rows["age"] == often.index[0],
        )
        is_whole = values.min() >= 1 and not (values % 1).any()
        if is_whole and headings.role(name) == "deaths":
            return False
        if is_whole and values[commonest].mean() > 1.5 * values[~commonest].mean():
            written = sheet.head[top][names.index(name)]
            raise Doubt(
                f"The ages repeat as those of single deaths do, but {written!r} could be a count. "
                f"Say which with {option('deaths')} or {option('rows')}.",
                {
                    f"{written!r} counts deaths": {"deaths": written},
                    EACH_A_DEATH: {"rows": "children"},
                },
            )
    return True


def dated(sheet: Sheet, options: Options) -> tuple[int, str, str] | None:
    """Return the columns of dates, unless another is plainly the age at death."""
    found = None if options.age else date_columns(sheet.head)
    names = [] if found is None else [plain(name) for name in sheet.head[found[0]]]
    with_unit = [name for name in _matching(names, *_AGES[:3]) if headings.unit_in(name)]
    return (
        None
        if _matching(names, _AGES[0]) or set(map(headings.unit_in, with_unit)) - {"years"}
        else found
    )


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
    if dates := dated(sheet, options):
        found |= {"exit": [], "entry": [], "born": [dates[1]], "died": [dates[2]]}
        found["seen"] = last_seen(sheet.head[top:])[:1]
        found["event"] = [name for name in found["event"] if name not in (dates[2], *found["seen"])]
        found["weight"] = found["weight"] or [
            name
            for name in filter(headings.is_count_heading, names)
            if options.weights or not numbers_the_rows(name, values[name])
        ]
    elif not found["exit"]:
        raise Doubt(
            f"No column is headed as the age at death. Name it with {option('age')}.",
            {"a column holds the ages": {"age": "COLUMN"}},
        )
    for role, candidates in found.items():
        if len(candidates) > 1:
            choices = {
                f"{name!r} is the age": {"age": name} for name in candidates * (role == "exit")
            }
            fix = f"Name one with {option('age')}" if role == "exit" else "Rename one"
            both = f"Both {candidates[0]!r} and {candidates[1]!r}"
            raise Doubt(f"{both} could be the {role}. {fix}.", choices)
    return {role: candidates[0] for role, candidates in found.items() if candidates}


def who_died(text: pd.Series) -> pd.Series:
    living = text.name in ("alive", "survived", "censored")
    meanings = {word: yes != living for word, yes in _YES_NO.items()} | _STATES
    died = by_distinct(text, lambda word: meanings.get(re.sub(r"[.,]0+$", "", word.casefold())))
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
