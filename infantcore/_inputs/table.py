"""The checks that a table passes before any method sees it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from infantcore._inputs.arguments import Unit
from infantcore._inputs.columns import CORE, numbers, refuse_rows, require_columns
from infantcore._inputs.doubts import doubt_names, doubt_rates
from infantcore._inputs.exposure import check_exposure
from infantcore._inputs.intervals import after_gap, overlapping
from infantcore._inputs.strata import find_strata, stratum_codes, stratum_columns
from infantcore.errors import TableError

# Neighbours that miss each other by less than this share of a width have probably been rounded.
_ROUNDING = 0.05


def checked(
    table: pd.DataFrame,
    required: Sequence[str] = CORE,
    by: str | Sequence[str] | None = None,
    unit: Unit | None = None,
    has_births: bool = False,
) -> pd.DataFrame:
    """Return a valid copy of ``table``, with float measures, sorted by age within strata.

    Timedeltas are converted to ``unit``, by default the table's own. A caller that
    ``has_births`` judges the exposure against them.
    """
    require_columns(table, required)
    if table.empty:
        raise TableError("The table has no rows. Check the filter that made it.")
    table = table.copy(deep=False)
    for name in required:
        is_time = name in ("age", "width", "exposure")
        table[name] = numbers(table, name, unit=unit if is_time else None)
    refuse_rows(table, table["width"].to_numpy() == 0, "'width' is zero", "Drop the interval.")
    if "exposure" in required and "deaths" in required:
        refuse_rows(
            table,
            (table["deaths"].to_numpy() > 0) & (table["exposure"].to_numpy() == 0),
            "there are deaths but no exposure",
            "Give the time lived in the interval, or merge it with its neighbour.",
        )
    if by is None:
        strata, codes, _ = find_strata(table)
    else:
        strata = stratum_columns(table, by)
        codes = stratum_codes(table, strata)
    order = np.lexsort((table["age"], codes))
    table, codes = table.take(order), codes[order]
    overlap = overlapping(table["age"].to_numpy(), table["width"].to_numpy())
    if (overlap := overlap & (np.diff(codes, prepend=-1) == 0)).any():
        _refuse_rounded(table, overlap)
        refuse_rows(table, overlap, "its interval overlaps the one before", _why(table, strata))
    if "exposure" in required:
        check_exposure(table, codes)
        if not has_births:
            doubt_rates(table)
    doubt_names(table)
    return table


def refuse_gaps(table: pd.DataFrame, strata: Sequence[str] = ()) -> None:
    """Refuse a sorted table in which a population skips some ages."""
    follows = np.diff(stratum_codes(table, strata), prepend=-1) == 0
    gap = follows & after_gap(table["age"].to_numpy(), table["width"].to_numpy())
    if gap.any():
        _refuse_rounded(table, gap)
        advice = "Add the missing interval, with 0 deaths only if nobody died in it."
        refuse_rows(table, gap, "a gap comes before this interval", advice)


def _refuse_rounded(table: pd.DataFrame, faulty: np.ndarray) -> None:
    age, width = table["age"].to_numpy(), table["width"].to_numpy()
    rows = np.flatnonzero(faulty)
    end = age[rows - 1] + width[rows - 1]
    if (abs(age[rows] - end) < _ROUNDING * np.minimum(width[rows - 1], width[rows])).all():
        side = "leaves a small gap after" if age[rows[0]] > end[0] else "just overlaps"
        refuse_rows(
            table,
            faulty,
            f"it starts at {age[rows[0]]:g}, and so {side} the one that ends at {end[0]:g}",
            "If 'age' and 'width' were rounded, make each width the distance to the next age.",
        )


def _why(table: pd.DataFrame, strata: list[str]) -> str:
    """Say what to do about rows of one stratum that cover the same ages."""
    unused = [name for name in find_strata(table)[0] if name not in strata]
    if left_out := [name for name in unused if table[name].nunique(dropna=False) > 1]:
        return (
            f"The table holds several populations, by {', '.join(map(repr, left_out))}. Keep "
            f"them apart with by=, or pool them first with life_table(table, by={strata})."
        )
    advice = "Correct 'age' and 'width', or add a column that tells the populations apart."
    if any(name is not None and name not in table for name in table.index.names):
        return f"{advice} If the index does, use reset_index()."
    return advice
