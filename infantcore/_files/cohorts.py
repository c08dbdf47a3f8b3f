"""One population's deaths in age groups that follow one another, and the sum of several."""

from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from math import isclose

from infantcore._files import Label


@dataclass
class Cohort:
    """Deaths between ``edges``, and how many totals agreed and disagreed with their parts."""

    edges: list[float]
    deaths: list[float]
    births: float | None = None
    warnings: list[str] = field(default_factory=list)
    agreed: int = 0
    disagreed: int = 0
    #: The counts that the file does not give, but its totals do.
    recovered: list[float] = field(default_factory=list)
    deaths_1_to_4: float | None = None


# A string in place of a cohort says why the population could not be read.
Cohorts = dict[Label, Cohort | str]


def shown(count: float) -> str:
    return f"{count:,.3f}".rstrip("0").rstrip(".")


def is_sum(total: Cohort, summed: Cohort, parts: int) -> bool:
    """Whether a total matches, age by age, the sum of so many parts, each perhaps rounded."""
    edges = sorted(set(total.edges) & set(summed.edges))
    pairs = zip(_regrouped(total, edges), _regrouped(summed, edges), strict=True)
    return all(isclose(one, other, abs_tol=0.005 * parts) for one, other in pairs)


def pooled(parts: list[Cohort | str], same_births: bool = False) -> Cohort | str:
    """Add cohorts up over the edges that they share."""
    cohorts = [part for part in parts if isinstance(part, Cohort)]
    if len(cohorts) < len(parts):
        return next(part for part in parts if isinstance(part, str))
    edges = sorted(set.intersection(*(set(cohort.edges) for cohort in cohorts)))
    if any(cohort.edges[-1] != edges[-1] for cohort in cohorts):
        return "the populations to be pooled end at different ages."
    deaths = [sum(ages) for ages in zip(*(_regrouped(c, edges) for c in cohorts), strict=True)]
    births = [cohort.births for cohort in cohorts if cohort.births is not None]
    born = (max if same_births else sum)(births) if len(births) == len(cohorts) else None
    warnings = list(dict.fromkeys(text for cohort in cohorts for text in cohort.warnings))
    later = [cohort.deaths_1_to_4 for cohort in cohorts if cohort.deaths_1_to_4 is not None]
    total = sum(later) if len(later) == len(cohorts) else None
    return Cohort(edges, deaths, born, warnings, deaths_1_to_4=total)


def _regrouped(cohort: Cohort, edges: list[float]) -> list[float]:
    by_then = dict(zip(cohort.edges, accumulate(cohort.deaths, initial=0.0), strict=True))
    return [by_then[end] - by_then[start] for start, end in pairwise(edges)]
