"""A file's age labels read together, since neighbours settle what one label leaves open."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from math import inf

from infantcore._files import bare_ages, headings, option
from infantcore._files.ages import AgeLabel, age_of, says_over, undated
from infantcore._inputs import YEAR
from infantcore.errors import TableError

# Offices write "1 month" for an age between 28 and 31 days.
_MONTH_SLACK = 2.5


@dataclass
class Axis:
    """Each label's meaning in days. Labels that are no age are missing from ``ages``."""

    ages: dict[str, AgeLabel]
    how: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def ranges(self) -> dict[str, AgeLabel]:
        found = [(label, age) for label, age in self.ages.items() if age.kind == "range"]
        return dict(sorted(found, key=lambda pair: pair[1]))

    def last_age(self) -> float:
        if any(age.kind == "older" for age in self.ages.values()):
            return YEAR
        return max((age.end for age in self.ranges().values()), default=YEAR)


def read_axis(lines: dict[str, int], heading: str, unit: str | None) -> Axis:
    """Read the labels, given with the first line on which each appears."""
    if fractions := _fractions_of_a_year(lines):
        return Axis(
            fractions, ["The ages are fractions of a year, from one exact age to the next."]
        )
    axis = Axis({label: age for label in lines if (age := age_of(label))})
    for label, age in axis.ages.items():
        if age.kind == "total" and headings.means_infants(label):
            axis.ages[label] = AgeLabel("range", 0.0, YEAR)
    written = {label: label for label in axis.ages}
    for label in [label for label, age in axis.ages.items() if age.kind == "date"]:
        written[label] = undated(label)
        if unit is None:
            raise TableError(
                f"The age {label!r} on line {lines[label]} is a date: a spreadsheet has probably "
                f"changed {written[label]!r}. Retype it with its unit, or give the unit with "
                f"{option('age_unit')} to have it read as {written[label]!r}."
            )
        axis.how.append(f"The date {label!r} is read as the ages {written[label]} {unit}.")
    if bare := [label for label, age in axis.ages.items() if age.kind in ("unitless", "date")]:
        unit = unit or _evident_unit(axis, bare, heading, lines)
        axis.how.append(f"Ages without a unit are read as completed {unit}.")
        for label in bare:
            del axis.ages[label]
            if age := age_of(written[label], unit):
                axis.ages[label] = age
        _starts_only(axis, bare)
    _exclusive_ends(axis, written, unit)
    _end_at_one_year(axis)
    _snap_months(axis)
    return axis


def _evident_unit(axis: Axis, bare: list[str], heading: str, lines: dict[str, int]) -> str:
    if unit := headings.unit_in(heading):
        return unit
    oldest = max(axis.ages[label].end for label in bare)
    subject = f"The age {bare[0]!r} on line {lines[bare[0]]} has no unit. Such ages"
    unit = bare_ages.unit_of(bare, 365 if 365 <= oldest <= 366 else oldest - 1, subject)
    axis.how.append("The ages run to 364 or 365, which only days do in a first year.")
    return unit


def _fractions_of_a_year(labels: Collection[str]) -> dict[str, AgeLabel]:
    """Read "0-1/12", "1/12-1/4", "1/2-1", "1-2" and "10+", if any label has such a fraction."""
    number = r"(\d+(?:/(?:2|3|4|6|12|24|52|365))?)"
    found = {text: re.fullmatch(rf"{number} ?(?:[-\u2013] ?{number}|\+)", text) for text in labels}
    if not any("/" in text for text in labels if found[text]):
        return {}
    ages = {text: age for text in labels if not found[text] and (age := age_of(text, "years"))}
    for text, match in found.items():
        if match:
            start, end = (float(Fraction(x) * int(YEAR)) if x else inf for x in match.groups())
            kind = "older" if start >= YEAR else "range" if start < end <= YEAR else "mixed"
            ages[text] = AgeLabel(kind, start, end)
    return ages


def _starts_only(axis: Axis, bare: list[str]) -> None:
    """The ages 0, 1, 7, 28 are where groups start, not four single days."""
    ranges = axis.ranges()
    starts = [age.start for age in ranges.values()]
    if not all(label in bare and re.fullmatch(r"[\d.,]+", label) for label in ranges):
        return
    gaps = {0, 7} <= set(starts) and {28, 30} & set(starts) and 8 not in starts
    if any(re.search(r"[.,]0*[1-9]", label) for label in ranges):
        # A fraction is no completed unit.
        last = min(axis.last_age(), YEAR)
        for (label, age), end in zip(ranges.items(), [*starts[1:], last], strict=True):
            axis.ages[label] = age._replace(end=end)
        axis.warnings.append(
            "Some ages have decimals. Each age is read as the start of a group that ends where "
            f"the next begins, and the last at day {last:.4g}."
        )
    elif gaps and len(starts) <= 24 and all(map(str.isdigit, ranges)):
        for (label, age), end in zip(ranges.items(), [*starts[1:], YEAR], strict=True):
            axis.ages[label] = age._replace(end=end)
        axis.warnings.append(
            "The ages are single numbers with gaps between them. Each is read as the start of a "
            "group that ends where the next begins, and the last at one year."
        )


def _exclusive_ends(axis: Axis, written: dict[str, str], unit: str | None) -> None:
    """In "1-7 days, 7-28 days" the upper end is not a completed unit."""
    ranges = axis.ranges()
    uppers = {label: upper for label in ranges if (upper := _upper(written[label], unit))}
    following = {}
    for label, upper in uppers.items():
        age = ranges[label]
        # "0-1 days" beside "1 day" and "2 days" is a subtotal; beside "1-2 days" it is not.
        joins = any(other.start == age.end for other in ranges.values())
        for other in uppers if joins else ranges:
            start, end = ranges[other].start, ranges[other].end
            slack = _MONTH_SLACK if start > 27 and (upper.start % 1 or start % 1) else 0
            if abs(start - upper.start) <= slack and age.start < start < age.end <= end:
                following[label] = other
    following = {label: other for label, other in following.items() if ranges[label].end < YEAR}
    if all(map(says_over, following.values())):
        # In "7-27 days, over 27 days" it is the later group that leaves the age out.
        for label, other in following.items():
            axis.ages[other] = ranges[other]._replace(start=ranges[label].end)
        return
    ends = {label: ranges[other].start for label, other in following.items()}
    # The last group has no neighbour to tell by, and follows the others of its unit.
    *earlier, last = uppers
    alike = [label for label in earlier if _length(uppers[label]) == _length(uppers[last])]
    is_last = ranges[last].start < uppers[last].start < axis.last_age() == ranges[last].end < YEAR
    if is_last and alike and set(alike) <= set(ends):
        ends[last] = uppers[last].start
    axis.ages |= {label: ranges[label]._replace(end=end) for label, end in ends.items()}
    axis.how.append(
        f"{next(iter(ends))!r} ends at the age where the next group starts, so such an upper end "
        "is read as not included."
    )


def _upper(label: str, unit: str | None) -> AgeLabel | None:
    """Return the last unit that a range names: "7 days" of "1-7 days"."""
    numbers = re.findall(r"\d+", label)
    if len(numbers) < 2:
        return None
    rest = label.rpartition(numbers[-1])[2]
    named = headings.unit_in(rest)
    return age_of(numbers[-1], named) if named else age_of(numbers[-1] + rest, unit)


def _length(age: AgeLabel) -> float:
    return round(age.end - age.start, 6)


def _end_at_one_year(axis: Axis) -> None:
    for label, age in axis.ranges().items():
        if age.end == inf or YEAR < age.end <= YEAR + 1:
            axis.ages[label] = age._replace(end=YEAR)
            axis.how.append(f"{label!r} is read as ending at one year.")
        elif age.end > YEAR:
            axis.ages[label] = age._replace(kind="mixed")
            axis.how.append(f"{label!r} reaches beyond one year, and is set aside.")


def _snap_months(axis: Axis) -> None:
    """Close the sliver between a group that ends on a day and one that starts on a month."""
    ranges = axis.ranges()
    starts, ends = ({getattr(age, side) for age in ranges.values()} for side in ("start", "end"))
    moved = {}
    for pair in pairwise(sorted(starts | ends)):
        day, month = sorted(pair, key=lambda edge: edge % 1)
        near = day > 27 and day % 1 == 0 and month % 1 > 0 and abs(day - month) <= _MONTH_SLACK
        if near and (month in starts) != (month in ends):
            moved[month] = day
            axis.how.append(f"The edge at {month * 12 / YEAR:.0f} month(s) is put at day {day:g}.")
    for label, age in ranges.items():
        start, end = moved.get(age.start, age.start), moved.get(age.end, age.end)
        if start < end:
            axis.ages[label] = age._replace(start=start, end=end)
