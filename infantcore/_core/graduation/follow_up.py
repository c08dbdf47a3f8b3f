"""Allow for children who are not followed through every age, before any curve is drawn.

Only ``at_risk``, ``censored`` and ``entries`` are used. Within a group, children are taken to
leave and to arrive evenly.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from infantcore._core.formulas.log_cube import inverse_log_cube, log_cube
from infantcore._core.life_tables.risk_sets import left_early, moves
from infantcore._inputs.arguments import warn
from infantcore._types import Floats

COLUMNS = ["at_risk", "censored", "entries"]
_STEPS = (np.arange(32) + 0.5) / 32
# The share of those at risk who come or go within the group of a typical death.
_MOST_TURNOVER = 0.25


def columns_of(table: pd.DataFrame, last: np.ndarray) -> Floats:
    """Return ``COLUMNS`` of a sorted table, without its survivors. ``last`` ends a population."""
    given = table[[name for name in ("deaths", *COLUMNS) if name in table]]
    given = given.apply(pd.to_numeric, errors="coerce").astype(float)
    if "at_risk" not in given or not (given["at_risk"] >= 0).all():
        if (given.filter(["censored", "entries"])[~last] > 0).any(axis=None):
            warn(
                "Without 'at_risk' on every row, 'censored' and 'entries' cannot be allowed for. "
                "Add it with life_table(table, births)."
            )
        return np.zeros((len(COLUMNS), len(table)))
    if "censored" in given and "entries" not in given:
        given["entries"] = 0.0  # or deaths that were edited would pass for entries
    censored, entries = moves(given.fillna(0), last)
    at_risk = given["at_risk"].to_numpy()
    remaining = at_risk + entries - given["deaths"].to_numpy() - censored
    return np.array([at_risk, left_early(censored, remaining, last), entries])


@dataclass(frozen=True, eq=False)
class FollowUp:
    """What was seen of some populations: a row for each, and a column for each group."""

    edges: Floats
    deaths: Floats
    at_risk: Floats
    censored: Floats
    entries: Floats

    @property
    def partial(self) -> np.ndarray:
        """Tell, in a column, which populations lose or gain children."""
        return (self.censored + self.entries).sum(axis=1, keepdims=True) > 0

    def q0(self) -> Floats:
        """Return the probability of dying at these ages: NaN without births, or if none survive.

        A file that lists only deaths has no survivors, and so says nothing of the level.
        """
        per_death = self._per_death()
        alive = np.prod(1 - self.deaths * per_death, axis=1)
        return np.where(per_death.all(axis=1) & (alive > 1e-9), 1 - alive, np.nan)

    def _per_death(self) -> Floats:
        """Return what each death adds to its group's probability, or 0 where nobody was seen."""
        # Deaths come early in a wide group, about evenly on the log-cube scale, so more than
        # half of those who leave it were still there for them.
        start, width, scale = self.edges[:-1], np.diff(self.edges), log_cube(self.edges)
        ages = inverse_log_cube(scale[:-1, None] + np.diff(scale)[:, None] * _STEPS).mean(axis=1)
        exposed = self.at_risk + (self.entries - self.censored) * (ages - start) / width
        return _ratio(np.ones_like(exposed), np.maximum(exposed, self.deaths))

    def inflation(self) -> Floats:
        """Return the deaths of a cohort followed throughout for each one seen, at equal totals."""
        if not self.partial.any():
            return np.ones_like(self.deaths)
        start, per_death = self.edges[:-1], self._per_death()
        alive = np.cumprod(1 - self.deaths * per_death, axis=1)
        alive = np.hstack([np.ones_like(alive[:, :1]), alive[:, :-1]])
        if (unseen := self.partial & (per_death == 0) & (alive > 1e-9)).any():
            warn(
                f"No child was observed at day {start[unseen.any(axis=0)][0]:.4g}, so the deaths "
                "at that age are missing. Drop the ages that nobody was followed through."
            )
        turnover = (self.censored + self.entries) * per_death
        if ((turnover * self.deaths).sum(axis=1) > _MOST_TURNOVER * self.deaths.sum(axis=1)).any():
            warn(
                "So many children leave or arrive within an age group that the result depends on "
                "when they do. They are taken to do so evenly. Finer groups would settle it."
            )
        per_death *= alive
        totals = [x.sum(axis=1, keepdims=True) for x in (self.deaths, self.deaths * per_death)]
        return np.where(self.partial & (totals[1] > 0), per_death * _ratio(*totals), 1.0)

    def divided(self, cuts: Floats, dying: Floats) -> dict[str, Floats]:
        """Divide the groups at ``cuts``, which include their edges, given the cohort's ``dying``.

        Each group keeps its deaths, but fewer of them fall where fewer children were followed.
        """
        first = cuts.searchsorted(self.edges[:-1])
        group = np.searchsorted(self.edges, cuts[:-1], side="right") - 1
        share = np.diff(cuts) / np.diff(self.edges)[group]

        def so_far(values: Floats) -> Floats:
            running = np.cumsum(values, axis=-1)
            return running - (running - values)[..., first][..., group]

        deaths, start = self.deaths[:, group], self.at_risk[:, group]
        net = (self.entries - self.censored)[:, group]
        present = np.maximum(start + net * (so_far(share) - share / 2), 0)
        # Deaths that the curve cannot place, after the cohort has died out, are spread evenly.
        seen = np.where(self.partial, dying * present, dying) + 1e-300 * share
        died = so_far(deaths * seen / np.add.reduceat(seen, first, axis=1)[:, group])
        # Nobody dies before arriving.
        arrived = start + net * so_far(share)
        died = np.where((net > 0) & (deaths <= start + net), np.minimum(died, arrived), died)
        before = np.roll(died, 1, axis=1)
        before[:, first] = 0
        return {
            "deaths": np.maximum(died - before, 0),
            "at_risk": np.maximum(arrived - net * share - before, 0),
            "censored": self.censored[:, group] * share,
            "entries": self.entries[:, group] * share,
        }


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)
