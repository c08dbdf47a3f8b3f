"""What was found, in a few sentences."""

from collections.abc import Iterator

import numpy as np

from infantcore._core.comparison.limits import Interval, ratio, wilson
from infantcore._report import survey
from infantcore._report.calendar_years import NOT_A_COHORT
from infantcore._report.findings import LEVEL, Analysis, Findings
from infantcore._report.funnel import FEWEST, OUTER, Funnel, deaths_and_births, funnels
from infantcore._report.labels import series_of, year_column
from infantcore._report.tables import LIMITS, number

MOST_SERIES = 6
_MOST_NAMED = 5


def sentences(analysis: Analysis) -> list[str]:
    populations = analysis.populations
    series = largest_series(populations)
    column = year_column(populations) or ""
    said = [_trend(name, run, column) for name, run in series.items()]
    said = [*survey.sentences(populations), *said]
    if not series and len(populations) < FEWEST:
        for found in filter(_level, populations):
            said.append(f"{found.name}: " * (len(populations) > 1) + _level(found))
    said += [text for funnel in funnels(populations) for text in _spread(funnel)]
    said = [*(said or _range(populations)), *_comparisons(populations)]
    if any("(" in text for text in said):
        said.append(f"Ranges in brackets are {LIMITS}.")
    if any(note.startswith(NOT_A_COHORT) for found in populations for note in found.notes):
        said[-1:] = [" ".join([*said[-1:], NOT_A_COHORT])]
    return said


def largest_series(populations: list[Findings]) -> dict[str, list[tuple[int, Findings]]]:
    """Return the runs of years that have results, up to the few with the most deaths."""
    series = {
        name: known
        for name, run in series_of(populations).items()
        if (known := [pair for pair in run if "q0" in pair[1].mortality or pair[1].a0_days])[1:]
    }
    deaths = {name: sum(found.deaths or 0 for _, found in run) for name, run in series.items()}
    kept = sorted(series, key=deaths.__getitem__, reverse=True)[:MOST_SERIES]
    return {name: run for name, run in series.items() if name in kept}


def _ranged(value: Interval, digits: int, per: float = 1, unit: str = "") -> str:
    estimate, lower, upper = (number(one, digits, per) for one in value)
    return f"{estimate}{unit} ({lower} to {upper})"


def _level(found: Findings) -> str:
    said = []
    if q0 := found.mortality.get("q0"):
        said.append(f"Infant mortality is {_ranged(q0, 2, 1000, ' per 1,000 births')}.")
        if q0.estimate and (neonatal := found.mortality.get("neonatal")):
            said.append(f"{neonatal.estimate / q0.estimate:.0%} of it is neonatal.")
    if found.a0_days:
        said.append(f"The mean age at death is {_ranged(found.a0_days, 0, 1, ' days')}.")
    return " ".join(said)


def _range(populations: list[Findings]) -> Iterator[str]:
    levels = {found: 1000 * q0[0] for found in populations if (q0 := found.mortality.get("q0"))}
    ages = {found: found.a0_days.estimate for found in populations if found.a0_days}
    for subject, values in {"Infant deaths per 1,000": levels, "Mean ages in days": ages}.items():
        if values:
            low, high = min(values.values()), max(values.values())
            yield f"{subject} run from {low:,.1f} to {high:,.1f}, in {len(values):,} populations."


def _trend(name: str, run: list[tuple[int, Findings]], column: str) -> str:
    first, last = run[0][1], run[-1][1]
    start, end = (str(found.labels[column]).removesuffix(".0") for found in (first, last))
    text = f"{name}, " * (len(last.labels) > 1) + f"{end}: {_level(last)}"
    if all("q0" in found.mortality for found in (first, last)) and first.deaths:
        before, after = (wilson(*deaths_and_births(found), LEVEL) for found in (first, last))
        text += (
            f" Mortality is {_ranged(ratio(before, after), 2, 1, ' times')} that of {start}, "
            f"which was {number(before.estimate, 2, 1000)} per 1,000."
        )
    elif first.a0_days:
        text += f" In {start} the mean age was {_ranged(first.a0_days, 0, 1, ' days')}."
    return text


def _spread(funnel: Funnel) -> Iterator[str]:
    sides, count = funnel.sides(), len(funnel.places)
    expected = OUTER * count
    chance = f"up to about {expected:.0f}" if expected >= 1 else "one at most, as a rule"
    yield (
        f"{funnel.title}: "
        * bool(funnel.title)
        + f"Together, {count:,} populations have {number(funnel.level, 2, 1000)} infant deaths per "
        f"1,000 births. The funnel's {1 - OUTER:.1%} limits leave {(sides > 0).sum():,} above and "
        f"{(sides < 0).sum():,} below, where chance would leave {chance}. The order of the others "
        "may be chance."
    )
    # Names would invite a ranking, so there are none if chance could explain half the outliers.
    if (sides != 0).sum() > 2 * expected and (outliers := funnel.outliers()[:_MOST_NAMED]):
        named = "; ".join(
            f"{found.name}, {_ranged(found.mortality['q0'], 1, 1000)}" for found in outliers
        )
        yield f"Furthest from what chance allows: {named}."


def _comparisons(populations: list[Findings]) -> Iterator[str]:
    pairs = [(found, *found.against) for found in populations if found.against]
    ratios = [Interval(*comparison.summary().to_numpy()[0, -3:]) for *_, comparison in pairs]
    if len(pairs) > MOST_SERIES:
        _, lower, upper = np.transpose(ratios)
        bases = {base.name for _, base, _ in pairs}
        yield (
            f"Against {bases.pop() if len(bases) == 1 else 'their references'}, infant mortality "
            f"is higher in {(lower > 1).sum():,} of {len(pairs):,} populations and lower in "
            f"{(upper < 1).sum():,}, by the {LIMITS} of the ratio. "
            "Chance alone marks one in twenty."
        )
        return
    for (found, base, comparison), value in zip(pairs, ratios, strict=True):
        if np.isfinite(value.estimate):
            yield (
                f"{found.name} has {_ranged(value, 2, 1, ' times')} the infant mortality of "
                f"{base.name}. {comparison.notes[-1]}"
            )
        else:
            gap = _ranged(Interval(*comparison.summary().to_numpy()[0, 2:5]), 2, 1000)
            yield f"{base.name} has no deaths, and {found.name} has {gap} more per 1,000 births."
