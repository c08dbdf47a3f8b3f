"""Ages from dates of birth and death."""

import re

import numpy as np
import pandas as pd

from infantcore._files import Doubt, headings, listed, option
from infantcore._files.age_words import MONTH_NAMES
from infantcore._files.ages import kind_of
from infantcore._files.sheet import Sheet, unaccented
from infantcore._files.sources._columns import MISSING
from infantcore._inputs import YEAR, refuse_rows
from infantcore._inputs.column_names import plain
from infantcore.errors import TableError

ORDERS = ("ymd", "dmy", "mdy")
_DATE = r"(?:date|datum|dt|fecha|data|fec)"
_LINK = r" ?(?:(?:of|de|du|do|da) )?"
_OWN = r"(?:(?:child|infant|baby)(?: ?s)? )?"
BORN = (
    rf"{_OWN}(?:dob|born|bdate|birth|(?:birth|geburts) ?{_DATE}|{_DATE}{_LINK}(?:birth|na[cis]\w*))"
)
DIED = (
    rf"{_OWN}(?:dod|died|ddate|death|(?:death|sterbe|todes) ?{_DATE}"
    rf"|{_DATE}{_LINK}(?:death|d[eé]c[eè]s|def\w*|[oó]bito|falle\w+|muerte))"
)
_SEEN = (
    rf"(?:{_DATE}{_LINK})?(?:last ?(?:seen|contact|visit|known|alive|obs\w*)(?: alive)?"
    rf"|(?:last |end of )?follow ?up|censor\w*|exit|end|interview)(?: ?{_DATE})?"
)
_ZONE = r"z|utc|([-+])(\d\d):?(\d\d)?"
_TIME = re.compile(rf"[ t]+(\d\d?):(\d\d)(?::(\d\d)[.\d]*)? ?([ap]m)? ?({_ZONE})?$")
_CENTURY = 36_525
_EVENT = re.compile(r"\b(?:do[bd]|born|d?t?birth\w*|d?t?death\w*|died|dat[aeu]\w*|fecha|dt\w*)\b")
_DURATION = re.compile(r"\b(?:exit|time|duration|follow ?up|lived|survived)\b")


def date_columns(head: list[list[str]]) -> tuple[int, str, str] | None:
    """Return the header's row and the two headings, if there are dates of birth and of death."""
    for top, row in enumerate(head[:30]):
        found = [
            plain(heading)
            for pattern in (BORN, DIED)
            for column, heading in enumerate(row)
            if re.fullmatch(pattern, plain(heading))
            and _mostly_dates([below[column] for below in head[top + 1 :]], pattern is DIED)
        ]
        if len(found) == 2 and re.fullmatch(BORN, found[0]) and re.fullmatch(DIED, found[1]):
            return top, found[0], found[1]
    return None


def last_seen(rows: list[list[str]]) -> list[str]:
    """Return the headings, in the first row, of dates on which children were last known alive."""
    return [
        plain(heading)
        for heading, *texts in zip(*rows, strict=True)
        if re.fullmatch(_SEEN, plain(heading)) and _mostly_dates(texts, may_be_empty=True)
    ]


def _mostly_dates(texts: list[str], may_be_empty: bool) -> bool:
    texts = [text for text in texts if text.casefold() not in MISSING]
    dated = sum(any(_days(text, order) is not None for order in ORDERS) for text in texts[:40])
    return 2 * dated > len(texts[:40]) or (may_be_empty and not texts)


def days_between(born: pd.Series, died: pd.Series, said: str | None) -> pd.Series:
    """Return the ages in days, NaN where a date is missing. One order must fit both columns."""
    codes, distinct = pd.factorize(pd.concat([born, died]))
    blank = np.array([text.casefold() in MISSING for text in distinct])
    readings = {
        order: np.array([_days(text, order) for text in distinct], dtype=float)
        for order in ([said] if said else ORDERS)
    }
    failures = {order: np.isnan(days) & ~blank for order, days in readings.items()}
    best, *others = sorted(readings, key=lambda order: failures[order].sum())
    for column, part in zip((born, died), np.split(codes, 2), strict=True):
        faulty = failures[best][part]
        problem = f"{column.iloc[faulty.argmax()]!r} in {column.name!r} is not a date like the rest"
        refuse_rows(column.to_frame(), faulty, problem, "Correct it, or leave it empty.")
    rivals = [o for o in others if np.array_equal(np.isnan(readings[o]), np.isnan(readings[best]))]
    if rivals := [o for o in rivals if not np.array_equal(readings[o], readings[best], True)]:
        example = distinct[np.nanargmax(abs(readings[rivals[0]] - readings[best]))]
        words = {"ymd": "the year comes first", "dmy": "the day comes first"}
        ages = {o: np.diff(np.split(readings[o][codes], 2), axis=0) for o in [best, *rivals]}
        infants = {o: ((age > -1) & (age < YEAR)).sum() for o, age in ages.items()}
        likely = sorted(filter(infants.get, ages), key=lambda o: -infants[o]) or list(ages)
        raise Doubt(
            f"In dates such as {example!r}, the day and the month cannot be told apart. Give "
            f"their {option('date_order')}.",
            {words.get(o, "the month comes first"): {"date_order": o} for o in likely},
        )
    start, end = np.split(readings[best][codes], 2)
    # Two-digit years turn from 2059 to 1960.
    start = start - _CENTURY * ((start > 0.8 * _CENTURY) & (end < 0))
    # One time of day is no use without the other.
    timed = (readings[best] % 1 > 0) | np.array([":" in text for text in distinct])
    exact = np.logical_and(*np.split(timed[codes], 2))
    exact &= (start % 1 > 0).any() and (end % 1 > 0).any()
    if exact.any():
        zones = np.split(np.array([_zone(text) for text in distinct])[codes], 2)
        end = end - np.nan_to_num(zones[1] - zones[0]) * exact
    start, end = (np.where(exact, days, np.floor(days)) for days in (start, end))
    problem = f"{died.name!r} is before {born.name!r}"
    refuse_rows(born.to_frame(), end < start, problem, "Correct one of them, or leave it empty.")
    return pd.Series(end - start, born.index)


def _zone(text: str) -> float:
    """Return how many days a time is ahead of UTC, or NaN if it does not say."""
    if not (time := _TIME.search(text.casefold())) or not time[5]:
        return np.nan
    return (int(time[7] or 0) + int(time[8] or 0) / 60) / (-24 if time[6] == "-" else 24)


def _days(text: str, order: str) -> float | None:
    """Return a date as a number of days, or None if it is no date in this order."""
    text, fraction = unaccented(text).removesuffix(".0"), 0.0
    if time := _TIME.search(text):
        hours = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
        text, fraction = text[: time.start()], (hours + int(time[2]) / 60) / 24
    if re.fullmatch(r"[1-6]\d{4}(\.\d+)?", text):  # a spreadsheet's own count of days
        return float(text) - 25_569
    if re.fullmatch(r"\d{7,8}", text):
        cuts, text = ((4, 6) if order == "ymd" else (2, 4)), text.zfill(8)
        text = "-".join([text[: cuts[0]], text[cuts[0] : cuts[1]], text[cuts[1] :]])
    numbers = re.findall(r"\d+", text)
    named = [n for n, name in enumerate(MONTH_NAMES, 1) if re.search(rf"(?<![a-z])({name})", text)]
    if len(numbers) + len(named[:1]) != 3:
        return None
    # A four-digit year, or a month's name, shows its own place.
    if len(numbers[0]) == 4:
        order = "ymd"
    elif order == "ymd" and (named or len(numbers[-1]) == 4):
        return None
    parts = dict(zip(order.replace("m", "") if named else order, map(int, numbers), strict=True))
    year = parts["y"] + (0 if parts["y"] > 99 else 2000 if parts["y"] < 60 else 1900)
    try:
        day = np.datetime64(f"{year:04}-{named[-1] if named else parts['m']:02}-{parts['d']:02}")
    except ValueError:
        return None
    return float(day.astype(int)) + fraction if 1500 < year < 2200 else None


def refuse_dates(sheet: Sheet) -> None:
    """Dates that give no age would pass for ranges of ages that a spreadsheet has mangled."""
    for top, row in enumerate(sheet.head[:30]):
        dated, others = [], []
        for column, heading in enumerate(row):
            kinds = [kind_of(cells[column]) for cells in sheet.head[top + 1 :] if cells[column]]
            name = headings.folded(heading)
            if 2 * kinds.count("date") > len(kinds) and headings.role(heading) != "age":
                dated += [heading] if _EVENT.search(name) else []
            else:
                others.append(_may_be_age(heading) or "range" in kinds)
        if dated and not any(others):
            raise TableError(
                f"The file gives dates, in {listed(dated, 3)}, but no ages. Give two columns "
                "headed 'date_of_birth' and 'date_of_death', or add a column 'exit_days' with the "
                "days lived, and a column 'event' that is 1 for a death."
            )
        if dated:
            return


def _may_be_age(heading: str) -> bool:
    if headings.role(heading) == "age" or kind_of(heading) == "range":
        return not headings.describes_parent(heading)
    return bool(headings.unit_in(heading) or _DURATION.search(headings.folded(heading)))
