"""A table's populations, gathered by their breaks so that each set is graduated at once."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from infantcore import _inputs
from infantcore._core.graduation.follow_up import FollowUp, columns_of
from infantcore._inputs.arguments import as_ages
from infantcore._types import Floats
from infantcore.errors import NotIdentifiedError, TableError


@dataclass(frozen=True, eq=False)
class Layout:
    """The populations that share one set of edges. ``deaths`` are corrected for censoring."""

    populations: list[int]
    edges: Floats
    seen: FollowUp
    inflation: Floats

    @property
    def deaths(self) -> Floats:
        return self.seen.deaths * self.inflation


def layouts(
    table: pd.DataFrame, open_end: float = _inputs.YEAR
) -> tuple[pd.DataFrame, list[Layout]]:
    """Return each population's labels, and the layouts. An open group ends at ``open_end``."""
    _inputs.require_columns(table, ["age", "width", "deaths"])
    if "age_unit" in table and (table["age_unit"] != "days").any():
        raise TableError(
            "Graduation needs ages in days since birth, and 'age_unit' says otherwise."
        )
    age = _inputs.numbers(table, "age")
    is_open = (table["width"].isna() | table["width"].isin([np.inf])).to_numpy()
    _inputs.refuse_rows(
        table,
        is_open & (age >= open_end),
        f"an open group cannot start at or after day {open_end:g}",
        "Drop the ages over one year, or give the group a width.",
    )
    width = as_ages(table["width"], name="'width'")
    table = table.assign(width=np.where(is_open, open_end - age, width))
    table = _inputs.checked(table, ["age", "width", "deaths"])
    if "age_unit" not in table:
        # An open group from under a day, or from day 11, is likelier in years or months.
        _inputs.doubt_days(np.where(is_open, np.floor(age) + 1, age + width).max())
    strata = _inputs.stratum_columns(table)
    age, width, deaths = (table[name].to_numpy() for name in ("age", "width", "deaths"))
    _inputs.refuse_gaps(table, strata)
    codes = _inputs.stratum_codes(table, strata)
    starts = np.flatnonzero(np.diff(codes, prepend=-1))
    counts = np.vstack([deaths, columns_of(table, np.diff(codes, append=-1) != 0)])
    found: dict[tuple[float, ...], dict[int, Floats]] = {}
    for population, (first, end) in enumerate(zip(starts, [*starts[1:], len(age)], strict=True)):
        if end - first < 2:
            raise NotIdentifiedError(
                "Not identified: one age group says nothing of when its deaths fall. Give at "
                "least 2 for each population, or estimate the mean age from the level with a0()."
            )
        edges = (*age[first:end], age[end - 1] + width[end - 1])
        found.setdefault(edges, {})[population] = counts[:, first:end]
    return table.iloc[starts][strata].reset_index(drop=True), [
        _layout(np.array(edges), members) for edges, members in found.items()
    ]


def _layout(edges: Floats, members: dict[int, Floats]) -> Layout:
    seen = FollowUp(edges, *np.stack(list(members.values()), axis=1))
    return Layout(list(members), edges, seen, seen.inflation())
