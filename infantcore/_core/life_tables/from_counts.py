"""Life tables from counts by age."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.life_tables.probabilities import (
    finished,
    probability,
    regrouping_gap,
    with_unit,
)
from infantcore._core.life_tables.risk_sets import with_risk_sets
from infantcore._inputs import (
    MEASURES,
    SLACK,
    check_exposure,
    checked,
    checked_breaks,
    doubt_pooling,
    is_transition,
    overlapping,
    refuse_gaps,
    refuse_rows,
    require_columns,
    stratum_codes,
    stratum_columns,
    unit_of,
)
from infantcore._inputs.births import Births, births_of, own_births
from infantcore.errors import TableError

_COUNTS = ("deaths", "exposure", "at_risk", "censored", "entries")


def life_table(
    counts: pd.DataFrame,
    births: Births | None = None,
    *,
    by: str | Sequence[str] | None = None,
    breaks: ArrayLike | None = None,
) -> pd.DataFrame:
    r"""Build a cohort life table from deaths by age.

    Parameters
    ----------
    counts
        ``age``, ``width`` and ``deaths``, with no gaps between intervals; where known, also
        ``exposure``, ``at_risk``, ``censored`` and ``entries``, or ``births``, on one row of
        each population or on all. Other columns name strata.
    births
        The size of the cohort at age 0; needed unless there is ``at_risk`` or ``exposure``. For
        several strata, a mapping or Series by label, or a table with a ``births`` column. Births
        that repeat for each age count once, and those of strata without counts are left out.
    by
        The strata to keep; the others are pooled. By default all are kept; ``[]`` pools all.
    breaks
        Coarser interval edges, chosen among the table's own. Ages outside them are left out.
        Regrouping does not change survival at the edges that remain.

    Returns
    -------
    pandas.DataFrame
        The standard table, with the ``attrs`` of ``counts``, plus ``rate`` (deaths over exposure),
        ``probability`` (of dying in the interval) and ``survival`` (from the first age to the
        interval's start). The next ``at_risk`` is this one plus ``entries``, less ``deaths`` and
        ``censored``. Where nobody was observed, rate and probability are NaN and survival is flat.

    Notes
    -----
    Where all at risk are followed through an interval, the probability is :math:`q = D / N`.
    With censoring or entries, or without ``at_risk``, it is :math:`q = 1 - e^{-n m}` for width
    :math:`n` and rate :math:`m`, which assumes a constant hazard within the interval.
    A regrouped table has better probabilities than that, from its finer intervals. It keeps them
    when it comes back, as long as its ``rate`` still equals its deaths over its exposure.

    Missing exposure is estimated by placing deaths, entries and censoring at mid-interval. But if
    the last row censors all who do not die, they are the survivors, and live through it.

    References
    ----------
    Preston, Heuveline and Guillot (2001), *Demography*, chapter 3.

    Examples
    --------
    >>> counts = pd.DataFrame({"age": [0, 7], "width": [7, 21], "deaths": [20, 49]})
    >>> table = ic.life_table(counts, births=1000)
    >>> table[["age", "at_risk", "exposure", "probability", "survival"]]
       age  at_risk  exposure  probability  survival
    0  0.0   1000.0    6930.0         0.02      1.00
    1  7.0    980.0   20065.5         0.05      0.98
    """
    require_columns(counts, ["age", "width", "deaths"])
    if births is None:
        counts, births = own_births(counts)
    known = [name for name in _COUNTS if name in counts]
    if births is None and "at_risk" not in known and "exposure" not in known:
        raise TableError(
            "Deaths alone give no rates. Pass births, or add an 'at_risk' or 'exposure' column."
        )
    strata = stratum_columns(counts, by)
    parts = checked(counts, ["age", "width", *known], has_births=births is not None)
    table, cells = _pooled(parts, strata, known)
    if len(table) < len(parts):
        doubt_pooling(parts, strata)
    if births is not None:
        codes = stratum_codes(table, strata)
        starts = table[np.diff(codes, prepend=-1) != 0]
        born = births_of(starts, [name for name in strata if name != "age_unit"], births, counts)
        table = with_risk_sets(table, strata, born[codes])
        if "exposure" in known and "at_risk" not in known:
            check_exposure(table, codes)
    elif "at_risk" in known:
        table = with_risk_sets(table, strata, None)
    gap = np.bincount(cells, regrouping_gap(parts))
    table["probability"] = probability(table, (table["exposure"] + gap).clip(lower=0))
    if breaks is not None:
        table = _regrouped(table, strata, checked_breaks(breaks, unit=unit_of(counts)))
    table = finished(table, strata, counts.attrs)
    if by is None and breaks is None:
        # Columns that only label the rows, such as an age in words, stay beside them.
        for name in reversed([name for name in counts if name not in (*strata, *MEASURES)]):
            if not is_transition(counts, name):
                table.insert(len(strata), name, parts[name].array[np.argsort(cells)])
    return with_unit(table, counts)


def _pooled(
    table: pd.DataFrame, strata: list[str], known: list[str]
) -> tuple[pd.DataFrame, np.ndarray]:
    """Sum over the other strata, and tell to which sum each row went.

    A sum keeps the label of its first part, for error messages.
    """
    keys = [stratum_codes(table, strata), table["age"].to_numpy(), table["width"].to_numpy()]
    cells = table.groupby(keys).ngroup().to_numpy(np.intp)
    _, first, parts = np.unique(cells, return_index=True, return_counts=True)
    sums = {name: np.bincount(cells, table[name]) for name in known}
    table = table.iloc[first][[*strata, "age", "width"]].assign(**sums)

    age, width = table["age"].to_numpy(), table["width"].to_numpy()
    follows = np.diff(stratum_codes(table, strata), prepend=-1) == 0
    refuse_rows(
        table,
        follows & (overlapping(age, width) | (np.diff(parts, prepend=0) != 0)),
        "the strata to be pooled do not all have this interval and the one before",
        "Give them the same intervals first, with breaks=, and then pool them.",
    )
    refuse_gaps(table, strata)
    return table, cells


def _regrouped(table: pd.DataFrame, strata: list[str], edges: np.ndarray) -> pd.DataFrame:
    codes = stratum_codes(table, strata)
    age, width = table["age"].to_numpy(), table["width"].to_numpy()
    for edge in edges:
        meets = np.minimum(abs(age - edge), abs(age + width - edge)) <= SLACK * width
        if not np.bincount(codes, meets).all():
            raise TableError(
                f"The break at {edge:g} is not the edge of an interval in every population. "
                "Choose breaks among the table's own; intervals can be merged but not split."
            )
    interval = np.searchsorted(edges, age + width / 2) - 1
    inside = (interval >= 0) & (interval < len(edges) - 1)
    if len(np.unique(interval[inside])) < len(edges) - 1:
        raise TableError("Two breaks fall on the same edge of the table. Drop one.")
    table = table.assign(age=edges[interval])[inside]
    keys = [codes[inside], interval[inside]]
    cells = table.groupby(keys)
    merged = cells.head(1)
    return merged.assign(
        width=np.tile(np.diff(edges), codes.max() + 1),
        probability=1 - (1 - table["probability"]).groupby(keys).prod(min_count=1).to_numpy(),
        **{
            name: cells[name].sum().to_numpy()
            for name in _COUNTS
            if name in table and name != "at_risk"
        },
    )
