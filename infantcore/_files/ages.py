"""Age labels as statistical offices write them."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from infantcore._files import age_words as words
from infantcore._files import headings, option
from infantcore._files.sheet import unaccented
from infantcore._inputs import YEAR
from infantcore.errors import TableError

_MAX_LABEL = 120
_MEANING = {phrase: key for key, phrases in words.WORDS.items() for phrase in phrases.split("|")}
_LONGEST_FIRST = sorted(_MEANING, key=len, reverse=True)
_PHRASES = re.compile(
    "|".join(
        rf"(?<![a-z]){p}(?![a-z])" if p[-1].isalpha() else re.escape(p) for p in _LONGEST_FIRST
    )
)
_AGE = rf"(\d+(?:\.\d+)?)(?: ({'|'.join(words.DAYS_IN)}))?"
_NTH = r"(?:st|nd|rd|th|er|ere|eme|e|o|\.)"
_ORDINALS = re.compile(
    rf"^(?:im |am )?(?:(\d+){_NTH}? ?(?:-|to|bis|au|al) ?)?(\d+){_NTH} (?=[a-z])"
)
_FOOTNOTE = re.compile(r"\[(note *)?\w{1,2}\]|\((note *\d+|\w)\)|[*†‡]")
_MONTH_NAME = rf"({'|'.join(words.MONTH_NAMES)})[a-z]{{0,6}}"
_DATE = re.compile(
    rf"\d\d?[-./ ]+{_MONTH_NAME}\.?([-/ ]\d{{2,4}})?|{_MONTH_NAME}[-./ ]+\d\d?"
    r"|\d{4}-\d\d-\d\d([ t][\d:]+)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
)


class AgeLabel(NamedTuple):
    """What a label says. ``start`` and ``end`` are days, and NaN where the kind has none."""

    kind: str
    start: float = math.nan
    end: float = math.nan


@lru_cache(maxsize=4096)
def parse_age(label: str, unit: str | None = None) -> AgeLabel | None:
    """Read an age label as the interval [start, end) in days, or return None if it is no age.

    Ranges are in completed units: "1-6 days" is [1, 7), and "7 days to under 28 days" is [7, 28).
    ``unit`` ("days", "months", ...) serves labels that name none. The kinds are:

    - "range": starts within the first year. It may end later ("0-4 years"), or at infinity
      ("28 days and over"). "Under 1 year" is the range [0, 365), although it is often a total.
    - "older": starts at one year or later.
    - "total", "unknown": words for all ages and for an age not stated.
    - "unitless": numbers without a unit; ``start`` and ``end`` are in that unknown unit.
    - "date": a range that a spreadsheet turned into a date, such as "4-Jan".

    A label is read alone; ``age_sequence`` settles what only its neighbours can tell.

    Examples
    --------
    >>> parse_age("28 days - 11 months")
    AgeLabel(kind='range', start=28.0, end=365.0)
    """
    unit = None if unit is None else unit_named(unit)
    if len(label) > _MAX_LABEL:
        return None
    text = _fold(label)
    if _DATE.fullmatch(text):
        return AgeLabel("date")
    if interval := re.fullmatch(r"\[ ?([\d.]+) ?[,;] ?([\d.]+) ?[)\[](.*)", text):
        text = "{} - < {} {}".format(*interval.groups())
    return _read(re.sub(r"[()\[\]:]", " ", text), unit) or _glossed(text, unit)


@lru_cache(maxsize=65_536)
def age_of(label: str, unit: str | None = None) -> AgeLabel | None:
    """Parse an age label, which as a heading may come with words such as "Deaths"."""
    if not label or len(label) > _MAX_LABEL:
        return None
    if headings.canonical(label) == "total":
        return AgeLabel("total")
    # As a column's name, "7-27 days" loses its dash.
    label = re.sub(r"^(\D*\d+)[ _](\d+[ _]?[^\W\d_]+)$", r"\1-\2", label)
    bare = headings.without_measure(re.sub(r"\[.*?\]", "", label))
    return parse_age(label, unit) or (parse_age(bare, unit) if bare else None)


def kind_of(label: str, unit: str | None = None) -> str | None:
    if headings.role(label) in ("rate", "other", "births"):
        return None
    return age.kind if (age := age_of(label, unit)) else None


def unit_named(word: str) -> str:
    """Spell the caller's unit as ``DAYS_IN`` does."""
    unit = _MEANING.get(_fold(word), "")
    if unit not in words.DAYS_IN:
        raise TableError(
            f"{option('age_unit')} must be hours, days, weeks, months or years, not {word!r}."
        )
    return unit


def says_over(label: str) -> bool:
    """Whether a label is "over 27 days" rather than "27 days and over"."""
    return any(_MEANING[phrase] == ">" for phrase in _PHRASES.findall(_fold(label)))


def undated(label: str) -> str:
    """Return the range that a spreadsheet made a date: "4-Jan" was "1-4"."""
    numbers = [int(number) for number in re.findall(r"\d+", label.split("T")[0]) if len(number) < 3]
    months = [
        n for n, name in enumerate(words.MONTH_NAMES, 1) if re.search(rf"\b({name})", _fold(label))
    ]
    return "-".join(map(str, sorted([*months, *numbers][:2])))


def _glossed(text: str, unit: str | None) -> AgeLabel | None:
    """Read a name beside numbers, such as "Neonatal (under 30 days)". The numbers outrank it."""
    text = " ".join(re.sub(r"[()\[\]:]|(?<=[a-z])-(?=n[ae])", " ", text).split())
    for pattern, (start, end) in words.PERIODS.items():
        if name := re.search(rf"\b({pattern})\b", text):
            rest = text[: name.start()] + text[name.end() :]
            found = _read(re.sub(rf"\b({words.PERIOD_FILLERS})\b", "", rest).strip(" -,"), unit)
            if not found or found.kind != "range" or not start <= found.start < end:
                return None
            if found.end == math.inf:
                return found._replace(end=float(end))
            # In "Neonatal deaths under 24 weeks" the weeks are of gestation.
            return found if found.end <= 3 * end else None
    return None


def _fold(label: str) -> str:
    text = unaccented(label).replace("≤", "<=").replace("≥", ">=")
    text = re.sub(r"[-‐-―−~]+|(?<=\d)_(?=\d)", "-", _FOOTNOTE.sub(" ", text))
    return " ".join(re.sub("['’_\"]", " ", text).split())


def _read(text: str, unit: str | None) -> AgeLabel | None:
    text = _ORDINALS.sub(_completed, text)
    text = re.sub(r"(?<=\d),(?=\d\d?(?!\d))", ".", text)
    text = re.sub(r"(?<=[a-z])\.|\.$|,(?!\d)|(?<=[a-z]) s\b", " ", text)
    text = re.sub(r"\b(?:y|and) (?=menos|menor)|(?<=entre )(\d+) y ", r"\1 - ", text)
    plain = " ".join(text.split())
    tokens = " ".join(_PHRASES.sub(lambda m: f" {_MEANING[m[0]]} ", plain).split())
    if re.search(r"\d|first", tokens) and (found := _numbered(tokens, unit)):
        return found
    fillers = rf"\b({words.WORDS['']}|{words.PERIOD_FILLERS})\b|-"
    bare = " ".join(re.sub(fillers, " ", plain).split())
    either = r"(?: ?/ ?| (?:(?:or|ou|oder|o) )?)"
    if re.fullmatch(rf"(?:{words.UNKNOWN})(?:{either}(?:{words.UNKNOWN}))*", bare):
        return AgeLabel("unknown")
    for pattern, (start, end) in words.PERIODS.items():
        if re.fullmatch(pattern, bare):
            return AgeLabel("range", float(start), float(end))
    is_total = re.fullmatch(words.TOTAL, plain) or re.fullmatch(words.TOTAL, bare)
    if is_total or (not bare and re.search(r"\b(total|all|infant)\b", plain)):
        return AgeLabel("total")
    return None


def _completed(ordinals: re.Match[str]) -> str:
    """The 2nd to 7th days of life are 1 to 6 completed days."""
    return " - ".join(str(int(number) - 1) for number in ordinals.groups() if number) + " "


def _numbered(tokens: str, unit: str | None) -> AgeLabel | None:
    """Match the few shapes that remain once every phrase is reduced to its meaning."""
    tokens = re.sub(r"^first (?=[a-z])", "< 1 ", tokens).replace("first", "<")
    tokens = re.sub(r"^([a-z]+) (\d+(?: - \d+)?)$", r"\2 \1", tokens)
    tokens = re.sub(r"^(\d+) \+ ([a-z]+)$", r"\1 \2 +", tokens)
    tokens = re.sub(r"^- (?=[<=])", "", tokens)  # "bis unter 1 Tag", or a dash that indents
    if match := re.fullmatch(rf"([<=]) {_AGE}", tokens):
        return _interval("0", None, match[2], match[3], match[1] == "=", unit)
    if match := re.fullmatch(rf"(?:from )?{_AGE} (?:\+ )?(?:[-&] )?(?:([<=]) )?{_AGE}", tokens):
        if re.search("[-&<=]", tokens):
            return _interval(match[1], match[2], match[4], match[5], match[3] != "<", unit)
        return None
    if match := re.fullmatch(rf"(?:from |> ){_AGE}", tokens) or re.fullmatch(rf"{_AGE} \+", tokens):
        return _interval(match[1], match[2], "inf", None, False, unit)
    if match := re.fullmatch(_AGE, tokens):
        return _interval(match[1], match[2], match[1], match[2], True, unit)
    return None


def _interval(
    low: str, low_unit: str | None, high: str, high_unit: str | None, closed: bool, unit: str | None
) -> AgeLabel | None:
    first, last = float(low), float(high) + closed
    high_unit = high_unit or low_unit or unit
    if high_unit is None:
        return AgeLabel("unitless", first, last) if first < last else None
    low_unit = low_unit or high_unit
    start, end = _days(first, low_unit), _days(last, high_unit)
    # "28 days to 1 year" and "1 hour to 1 day" stop at the larger unit's first completion.
    if closed and float(high) == 1 and words.DAYS_IN[low_unit] < words.DAYS_IN[high_unit]:
        end = end if high_unit == "months" and start >= 28 else _days(1, high_unit)
    # "6-12 months" and "28-365 days" are ways to say "to the first birthday".
    if (
        closed
        and start < YEAR
        and high_unit != "years"
        and 364 <= _days(last - 1, high_unit) <= YEAR
    ):
        end = YEAR
    if closed and high_unit == "hours" and first < 23 and float(high) == 24:
        end = 1.0
    if high_unit == "weeks" and end == 364 and start < 357:
        end = YEAR
    if end <= start:
        return None
    return AgeLabel("older" if start >= YEAR else "range", start, end)


def _days(count: float, unit: str) -> float:
    """Divide last, so that 24 hours and 12 months come out exact."""
    minutes = round(words.DAYS_IN[unit] * 1440)
    return count * minutes / 1440
