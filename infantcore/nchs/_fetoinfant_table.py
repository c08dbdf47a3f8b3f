"""The feto-infant table, from counts of births, infant deaths and fetal deaths."""

import numpy as np
import pandas as pd

from infantcore import aggregate_transitions, combine_states, delivery_episodes
from infantcore._inputs.weights import Weights
from infantcore._types import Seed
from infantcore.nchs._assembly import cohorts
from infantcore.nchs._infant_tables import survivors
from infantcore.nchs._request import Request

_DELIVERIES_AT_ONCE = 500_000
_WEEKS = range(54)


def fetoinfant_table(
    counts: dict[str, pd.DataFrame], request: Request, seed: Seed, report: list[str]
) -> pd.DataFrame:
    """Draw each delivery's day from the added counts, so the files' order cannot matter."""
    strata = list(request.groups)
    alive = survivors(counts["births"], counts["deaths"], ["year", "month", "weeks", *strata])
    cells = pd.concat(
        [
            alive.reset_index().assign(outcome="live birth"),
            counts["deaths"].assign(outcome="live birth"),
            counts["fetal"].assign(outcome="fetal death"),
        ],
        ignore_index=True,
    )
    carried = [*strata, *(["cause"] if request.causes else [])]
    cells = cells.astype(dict.fromkeys(["outcome", *carried[len(strata) :]], "category"))
    years, generator = set(map(int, cells["year"])), np.random.default_rng(seed)
    ends, tables, left_out = cells["n"].cumsum().to_numpy(), [], pd.Series(dtype=float)
    for first in range(0, ends[-1], _DELIVERIES_AT_ONCE):
        numbers = np.arange(first, min(first + _DELIVERIES_AT_ONCE, ends[-1]))
        rows = cells.take(ends.searchsorted(numbers, side="right")).reset_index(drop=True)
        deliveries = rows[["outcome", *carried]].assign(
            date=_dates(rows["year"].to_numpy(), rows["month"].to_numpy(), generator),
            gestation=rows["weeks"].where(rows["weeks"].between(1, 52)),
            age_at_death=rows["age"],
        )
        episodes = delivery_episodes(
            deliveries, seed=generator, cohorts=cohorts(years), years=years, drop_unknown=True
        )
        left_out = left_out.add(pd.Series(episodes.attrs["left_out"]), fill_value=0)
        kind: Weights | None = "frequency" if "weight" in episodes else None
        strata = ["cohort", *carried]
        tables.append(aggregate_transitions(episodes, _WEEKS, by=strata, weights=kind))
    report.extend(f"Left out {n:,.0f} deliveries: {why}." for why, n in left_out.items() if n)
    states = pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
    return combine_states(states, cause="cause" if request.causes else None)


def _dates(year: np.ndarray, month: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """No public file gives the day of delivery."""
    months = (12 * (year.astype(np.int64) - 1970) + month - 1).astype("datetime64[M]")
    first = months.astype("datetime64[D]")
    length = months + np.timedelta64(1, "M") - first
    return first + generator.integers(length.astype(np.int64)).astype("timedelta64[D]")
