"""Deaths that each have an age such as "5 hours" or "2 months", added up into one table."""

from itertools import pairwise

import numpy as np
import pandas as pd

from infantcore._files import Options, listed, option, result
from infantcore._files.age_words import HOUR, MONTH
from infantcore._files.ages import AgeLabel, age_of
from infantcore._files.sources import _records
from infantcore._files.sources._columns import MISSING
from infantcore._files.sources._records import counted
from infantcore._inputs import YEAR, stratum_codes
from infantcore.errors import TableError

Span = tuple[float, float]
_KINDS = ("range", "older", "unknown", "unread")
# More unreadable ages than this share mean a wrong reading, not slips in a few records.
_MOST_SLIPS = 0.01


def tabulate(
    labels: pd.Series,
    weights: pd.Series | None,
    strata: pd.DataFrame,
    options: Options,
    how: list[str],
) -> pd.DataFrame:
    """Unlike a table's rows, these never repeat one another: a wide age is no subtotal."""
    kinds, distinct = pd.factorize(labels)
    groups = stratum_codes(strata, list(strata))
    counts = np.bincount(
        groups * len(distinct) + kinds, weights, (groups.max() + 1) * len(distinct)
    )
    counts = counts.reshape(-1, len(distinct))
    ages = [_age(label, options.age_unit) for label in distinct]
    totals = {kind: counts[:, [age.kind == kind for age in ages]] for kind in _KINDS}
    unread = [label for label, age in zip(distinct, ages, strict=True) if age.kind == "unread"]
    if totals["unread"].sum() > _MOST_SLIPS * counts.sum():
        raise TableError(
            f"{unread[0]!r} on line {labels.index[labels == unread[0]][0]} is not an age, nor are "
            f"{totals['unread'].sum():,.0f} in all. Say what each means with {option('ages')}."
        )
    if not totals["range"].any():
        raise TableError("No death is under one year of age. Check the file's filter.")
    how.append(counted(totals["range"].sum(), "death|deaths is|are under one year."))
    if older := totals["older"].sum():
        how.append(counted(older, "death|deaths at one year or over is|are set aside."))
    spans, warnings = _snapped([age[1:] for age in ages if age.kind == "range"]), []
    counts, unknown = totals["range"], totals["unknown"].sum(axis=1) + totals["unread"].sum(axis=1)
    if unknown.any():
        # Among all ages, the unidentified are adults. Among infants, they are infants.
        fate = "left out" if older else "shared out in proportion to the others"
        examples = f" ({listed(unread, 3)} among them)" if unread else ""
        words = f"death|deaths has|have no known age{examples}, and is|are {fate}."
        warnings.append(counted(unknown.sum(), words))
        if not older:
            spans, counts = [*spans, (0.0, YEAR)], np.column_stack([counts, unknown])
    edges = _edges(spans)
    deaths, shared = _spread(spans, counts, edges)
    if shared := shared - unknown.sum() * (not older):
        words = "death|deaths has|have only a rough age, and is|are shared out within it."
        how.append(counted(shared, words))
    middles = np.tile((edges[:-1] + edges[1:]) / 2, len(deaths))
    records = pd.DataFrame({"exit": middles, "event": True, "weight": deaths.ravel()})
    first = np.unique(groups, return_index=True)[1].repeat(len(edges) - 1)
    strata = strata.iloc[first].reset_index(drop=True)
    table, populations = _records.tabulated(records, strata, edges, cohort=False)
    if any(age.kind == "older" and age.end >= 5 * YEAR for age in ages):
        later = _one_to_four([age for age in ages if age.kind == "older"], totals["older"])
        for population, count in zip(populations.values(), later, strict=False):
            population.deaths_1_to_4 = count
    return result(
        _records.with_births(table, populations, options, how), how, warnings, populations
    )


def _one_to_four(ages: list[AgeLabel], counts: np.ndarray) -> list[float]:
    """Return each population's deaths at those ages, unless a group reaches across age five."""
    if any(age.start < 5 * YEAR < age.end for age in ages):
        return []
    return counts[:, [age.start < 5 * YEAR for age in ages]].sum(axis=1).tolist()


def _age(label: str, unit: str | None) -> AgeLabel:
    if label.casefold() in MISSING:
        return AgeLabel("unknown")
    age = age_of(label, unit) or AgeLabel("unread")
    if age.kind == "total":  # of a table that was summed
        return age
    straddles = age.kind == "range" and YEAR + 1 < age.end < np.inf
    return age if age.kind in _KINDS and not straddles else AgeLabel("unread")


def _snapped(spans: list[Span]) -> list[Span]:
    """Keep the first hour apart, round other hours to days, and let the months follow the days."""
    days = [end for _, end in spans if 1 < end <= 31 and end % 1 == 0]
    month = max(30.0, *days) if days else MONTH

    def edge(age: float, side: int) -> float:
        if age > MONTH:
            return min(age, YEAR)
        early = np.array([0, HOUR, *range(1, 31), MONTH])
        snapped = early[np.searchsorted(early, age + (1e-9, -1e-9)[side]) - 1 + side]
        return month if snapped == MONTH else float(snapped)

    return [(edge(start, 0), edge(end, 1)) for start, end in spans]


def _edges(spans: list[Span]) -> np.ndarray:
    """The ages' own edges, and the usual ones between them, at which nobody happened to die."""
    widths, usual = {round(end - start) for start, end in spans if start >= 1}, {1.0, 7.0, 28.0}
    if 1 in widths:
        usual |= set(map(float, range(31)))
    if widths & {30, 31}:
        usual |= {months * MONTH for months in range(2, 12)}
    finest = [
        (start, end)
        for start, end in set(spans)
        if not any(start <= a and b <= end and (a, b) != (start, end) for a, b in spans)
    ]
    free = {
        age for age in usual if not any(start + 1e-9 < age < end - 1e-9 for start, end in finest)
    }
    return np.array(
        sorted({round(age, 9): age for age in [*free, 0.0, YEAR, *sum(spans, ())]}.values())
    )


def _spread(spans: list[Span], counts: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, float]:
    """Return deaths by population and interval, and how many had to be shared among several."""
    deaths, shared = np.zeros((len(counts), len(edges) - 1)), 0.0
    middles = np.array([(start + end) / 2 for start, end in pairwise(edges)])
    for column in np.argsort([end - start for start, end in spans], kind="stable"):
        inside = (spans[column][0] < middles) & (middles < spans[column][1])
        # Without finer ages to follow, infant deaths thin out roughly as 1 / sqrt(age).
        known = deaths[:, inside]
        shares = np.where(known.any(axis=1, keepdims=True), known, np.diff(np.sqrt(edges))[inside])
        deaths[:, inside] += counts[:, [column]] * (shares / shares.sum(axis=1, keepdims=True))
        shared += counts[:, column].sum() * (inside.sum() > 1)
    return deaths, shared
