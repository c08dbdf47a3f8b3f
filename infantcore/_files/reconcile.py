"""One population's age groups, totals and holes, turned into counts that follow one another."""

from itertools import accumulate
from math import isnan, nan, sqrt
from typing import NamedTuple

from infantcore._files import option
from infantcore._files.cohorts import Cohort, shown
from infantcore._inputs import YEAR
from infantcore.errors import TableError

_LONGEST_MONTH = 31


class Group(NamedTuple):
    """A cell of deaths, NaN if it is empty or suppressed. Ages are days."""

    kind: str
    start: float
    end: float
    deaths: float
    label: str
    line: int


def reconcile(groups: list[Group], last_age: float) -> Cohort:
    """Place every death once. ``last_age`` is where the file's age groups end.

    Groups are taken from the narrowest up. One whose ages are all counted is a subtotal, and is
    checked. Otherwise what its parts leave over belongs to the ages not yet counted.
    """
    _refuse_repeats(groups)
    known = [group for group in groups if not isnan(group.deaths)]
    ranges = sorted((g for g in known if g.kind == "range"), key=lambda g: g.end - g.start)
    totals = sorted((g for g in known if g.kind == "total"), key=lambda g: g.deaths)
    unknown = sum(g.deaths for g in known if g.kind == "unknown")
    older = sum(g.deaths for g in groups if g.kind == "older")
    if not ranges:
        raise TableError("no age group under one year has a count.")

    listed = [g.end for g in groups if g.kind == "range"]
    end = last_age if totals else max(listed)
    edges = sorted({0.0, end, *(g.start for g in ranges), *(g.end for g in ranges)})
    cohort = Cohort(edges, [nan] * (len(edges) - 1))
    position = {edge: index for index, edge in enumerate(edges)}
    inside: dict[int, Group] = {}
    for group in ranges:
        first, last = position[group.start], position[group.end]
        if other := inside.get(first) or inside.get(last):
            raise TableError(
                f"{group.label!r} (line {group.line}) overlaps {other.label!r} (line "
                f"{other.line}). Ranges are read in completed units; correct one of the labels."
            )
        whole_year = (group.start, group.end) == (0, YEAR)
        said = len(cohort.warnings)
        rest = _is_rest(cohort, first, last, groups)
        if _place(cohort, first, last, group, unknown if whole_year else 0, share=older == 0):
            del cohort.warnings[said if rest else len(cohort.warnings) :]
            inside |= dict.fromkeys(range(first + 1, last), group)
    if totals:
        _place_totals(cohort, totals, unknown, older)
    _refuse_holes(cohort, groups)
    _share_unknown(cohort, groups, unknown, older)
    cohort.deaths_1_to_4 = _one_to_four(known, sum(cohort.deaths))
    cohort.warnings += doubts_of_end(cohort.edges[-1])
    return cohort


def doubts_of_end(end: float) -> list[str]:
    return [f"The ages end at day {end:g}, so these are not all the infant deaths."] * (end < YEAR)


def _one_to_four(groups: list[Group], infants: float) -> float | None:
    """Return the deaths at those ages, if some run of groups, or those under five, give them."""
    reached = {1.0: 0.0}
    for group in sorted((g for g in groups if g.kind == "older"), key=lambda g: g.start):
        if (start := round(group.start / YEAR, 2)) in reached and group.end < 6 * YEAR:
            reached.setdefault(round(group.end / YEAR, 2), reached[start] + group.deaths)
    for group in groups:
        if (group.kind, group.start, group.end) == ("mixed", 0, 5 * YEAR):
            reached.setdefault(5, group.deaths - infants)
    return reached[5] if reached.get(5, -1) >= 0 else None


def _is_rest(cohort: Cohort, first: int, last: int, groups: list[Group]) -> bool:
    """In nested totals, such as neonatal within infant deaths, the rest has no row by design."""
    holes = [index for index in range(first, last) if isnan(cohort.deaths[index])]
    blank = any(group.kind == "range" and isnan(group.deaths) for group in groups)
    return holes == [last - 1] and cohort.edges[last - 1] <= _LONGEST_MONTH and not blank


def _refuse_repeats(groups: list[Group]) -> None:
    seen: dict[tuple[float, float], Group] = {}
    for group in (g for g in groups if g.kind == "range"):
        other = seen.setdefault((group.start, group.end), group)
        if other is not group and (
            other.label == group.label or abs(other.deaths - group.deaths) > 0
        ):
            raise TableError(
                f"the ages of {group.label!r} are given twice (lines {other.line} and "
                f"{group.line}). Remove one, or add a column that tells the populations apart "
                f"and name it with {option('by')}. If each row is one death, give "
                f"{option('rows')} 'children'."
            )


def _close(one: float, other: float, parts: list[float]) -> bool:
    whole = all(part.is_integer() for part in parts)
    return abs(one - other) <= 1e-9 * one + (0 if whole else 0.005 * len(parts))


def _place(
    cohort: Cohort, first: int, last: int, group: Group, unknown: float, share: bool = True
) -> bool:
    """Check or use a group that may include ``unknown`` deaths. Say whether it was used."""
    parts = [deaths for deaths in cohort.deaths[first:last] if not isnan(deaths)]
    holes = [index for index in range(first, last) if isnan(cohort.deaths[index])]
    counted = sum(parts)
    if not holes:
        if any(_close(group.deaths, counted + extra, parts) for extra in (0, unknown)):
            cohort.agreed += 1
        else:
            cohort.disagreed += 1
            cohort.warnings.append(
                f"{group.label!r} (line {group.line}) gives {shown(group.deaths)} deaths, but its "
                f"parts add up to {shown(counted + unknown)}. The parts are used; check the file."
            )
        return False
    left = group.deaths - counted - (unknown if share else 0)
    if left < 0 and not _close(group.deaths, group.deaths - left, parts):
        raise TableError(
            f"{group.label!r} (line {group.line}) has {shown(group.deaths)} deaths, fewer than "
            f"the {shown(group.deaths - left)} of its parts. Correct the counts."
        )
    left = max(left, 0)
    if parts:
        cohort.recovered.append(left)
    # Infant deaths thin out roughly as 1 / sqrt(age).
    weights = [sqrt(cohort.edges[index + 1]) - sqrt(cohort.edges[index]) for index in holes]
    whole = sum(weights)
    for index, weight in zip(holes, weights, strict=True):
        cohort.deaths[index] = left * (weight / whole)
    if not left and holes:  # The total proves that nobody died at the ages without a count.
        cohort.agreed += bool(parts)
    elif parts and (group.kind == "total" or len(holes) > 1 or group.end - group.start == YEAR):
        rule = " They are shared out in step with the square root of age." * (len(holes) > 1)
        cohort.warnings.append(
            f"The counts by age hold {shown(group.deaths - left)} of the {shown(group.deaths)} "
            f"deaths in {group.label!r}. The other {shown(left)} belong to absent or suppressed "
            f"ages ({_spans(cohort.edges, holes)}), which are not taken as zero.{rule}"
        )
    elif parts:
        cohort.warnings.append(
            f"No count is given for {_spans(cohort.edges, holes)}. Its {shown(left)} deaths are "
            f"what the other parts of {group.label!r} leave over."
        )
    return True


def _place_totals(cohort: Cohort, totals: list[Group], unknown: float, older: float) -> None:
    *subtotals, total = totals
    unplaced = total.deaths - unknown - sum(d for d in cohort.deaths if not isnan(d))
    if _LONGEST_MONTH < cohort.edges[-1] < YEAR and unplaced >= 1:
        # Past the neonatal period, a table that stops short has lost its last rows.
        cohort.edges.append(YEAR)
        cohort.deaths.append(nan)
    complete = not any(map(isnan, cohort.deaths))
    if complete and older != 0:
        counted = sum(cohort.deaths) + unknown
        if _close(total.deaths, counted + older, cohort.deaths):
            cohort.agreed += 1
        elif not isnan(older):
            _place(cohort, 0, len(cohort.deaths), total, unknown)
    elif older == 0:  # Otherwise nothing says how much of the total is infants'.
        _place(cohort, 0, len(cohort.deaths), total, unknown)
    running = list(accumulate(cohort.deaths, initial=0.0))
    reached = {round(deaths, 6) for deaths in running}
    for subtotal in subtotals:
        if any(round(start + subtotal.deaths, 6) in reached for start in running):
            cohort.agreed += 1
        else:
            cohort.warnings.append(
                f"{subtotal.label!r} (line {subtotal.line}) is the sum of no run of age groups. "
                "It is not counted; check the file."
            )


def _refuse_holes(cohort: Cohort, groups: list[Group]) -> None:
    if holes := [index for index, deaths in enumerate(cohort.deaths) if isnan(deaths)]:
        blank = [g for g in groups if g.kind == "range" and isnan(g.deaths)]
        cause = (
            f" ({blank[0].label!r} on line {blank[0].line} is empty or suppressed)" if blank else ""
        )
        raise TableError(
            f"no count is given for {_spans(cohort.edges, holes)}{cause}, and an absent count is "
            "not a zero. Add it, even if it is 0, or add the total under one year."
        )


def _share_unknown(cohort: Cohort, groups: list[Group], unknown: float, older: float) -> None:
    if any(g.kind == "unknown" and isnan(g.deaths) for g in groups):
        cohort.warnings.append("The number of deaths of unknown age is empty or suppressed.")
    if not unknown:
        return
    placed = sum(cohort.deaths)
    if isnan(older) or not placed:
        raise TableError(
            f"{shown(unknown)} deaths are of unknown age, and the other counts give no way to "
            "share them out. Place them, or remove the row."
        )
    cohort.deaths = [deaths + unknown * deaths / (placed + older) for deaths in cohort.deaths]
    cohort.warnings.append(
        f"{shown(unknown)} deaths are of unknown age. They are shared out in proportion to the "
        f"deaths of known age{', those over one year included' if older else ''}."
    )


def _spans(edges: list[float], holes: list[int]) -> str:
    spans = [f"day {edges[index]:.4g} up to {edges[index + 1]:.4g}" for index in holes]
    more = f" and {len(spans) - 3} more stretches" if len(spans) > 3 else ""
    return ", ".join(spans[:3]) + more
