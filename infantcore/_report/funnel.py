"""Many places against their common level, so that chance is not taken for a ranking."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrik, betainc

from infantcore._files import headings
from infantcore._report.findings import Findings
from infantcore._report.labels import series_of, sex_of
from infantcore._types import Floats

FEWEST = 8
#: The two-sided chances of falling outside the inner and the outer limits.
INNER, OUTER = 0.05, 0.002


class Funnel(NamedTuple):
    #: Any year, sex or total that the places share.
    title: str
    places: list[Findings]
    deaths: Floats
    births: Floats

    @property
    def level(self) -> float:
        return float(self.deaths.sum() / self.births.sum())

    def sides(self, chance: float = OUTER) -> np.ndarray:
        """Return 1 or -1 where so many deaths, or so few, are less likely than ``chance / 2``."""
        deaths, survivors = self.deaths, self.births - self.deaths
        as_many = np.where(deaths > 0, betainc(deaths, survivors + 1, self.level), 1)
        as_few = np.where(survivors > 0, betainc(survivors, deaths + 1, 1 - self.level), 1)
        return (as_many < chance / 2).astype(int) - (as_few < chance / 2)

    def limits(self, births: Floats, chance: float) -> tuple[Floats, Floats]:
        """Return the levels beyond which :meth:`sides` marks a place of so many births."""
        low, high = (bdtrik(tail, births, self.level) for tail in (chance / 2, 1 - chance / 2))
        return np.nan_to_num(low) / births, np.minimum((np.nan_to_num(high) + 1) / births, 1)

    def outliers(self) -> list[Findings]:
        """Return those beyond the outer limits, from the least likely."""
        distance = abs(self.deaths - self.level * self.births) / np.sqrt(self.births)
        beyond = self.sides() != 0
        return [self.places[i] for i in np.argsort(-distance) if beyond[i]]


def funnels(populations: Sequence[Findings]) -> list[Funnel]:
    """Return a funnel of the latest year for each sex. Causes share their births, so have none."""
    if any(map(headings.is_cause, populations[0].labels)):
        return []
    dated = [pair for run in series_of(populations).values() for pair in run]
    latest = max((year for year, _ in dated), default=None)
    groups: dict[tuple[str, ...], list[Findings]] = {}
    for found in [found for year, found in dated if year == latest] or populations:
        if "q0" in found.mortality:
            # Totals overlap their parts, so they get a funnel of their own.
            labels = map(str, found.labels.values())
            totals = [text for text in labels if headings.canonical(text) == "total"]
            groups.setdefault((sex_of(found.labels)[0], *totals), []).append(found)
    found_funnels = []
    for (sex, *totals), places in groups.items():
        deaths, births = np.transpose([deaths_and_births(found) for found in places])
        if len(places) >= FEWEST and 0 < deaths.sum() < births.sum():
            title = ", ".join([str(latest)] * bool(latest) + [sex] * (sex != "both") + totals)
            found_funnels.append(Funnel(title, places, deaths, births))
    return found_funnels


def deaths_and_births(found: Findings) -> tuple[float, float]:
    if found.cohort:
        return found.cohort.counts(slice(None))
    return found.deaths or 0.0, found.births or 0.0
