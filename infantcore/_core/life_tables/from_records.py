"""Life tables from individual records."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from infantcore._core.life_tables.probabilities import finished, probability, with_unit
from infantcore._core.life_tables.tally import difference, tally
from infantcore._inputs import (
    checked_breaks,
    column_names,
    doubt_days,
    ends_first_year,
    interval_rows,
    numbers,
    refuse_rows,
    require_columns,
    stratum_codes,
    stratum_columns,
    unit_of,
)
from infantcore._inputs.arguments import warn
from infantcore._inputs.weights import (
    BIRTH_WEIGHT,
    Weights,
    check_kind,
    evident_kind,
    is_birth_weight,
    settled_scale,
)
from infantcore.errors import TableError


def life_table_from_records(
    records: pd.DataFrame,
    breaks: ArrayLike,
    *,
    by: str | Sequence[str] | None = None,
    completed_days: bool = False,
    weights: Weights | None = None,
) -> pd.DataFrame:
    """Build a cohort life table from one row per child.

    Parameters
    ----------
    records
        ``exit`` is the age when observation ended, and ``event`` is 1 if it ended in death and 0
        if it was censored. Optional: ``entry``, the age when observation began (left truncation),
        and ``weight``. ``enter`` or ``Entry`` serves as ``entry``. Other columns are ignored unless
        ``by`` names them, with a warning if one looks like an entry age or a weight.
    breaks
        The edges of the age intervals, which are closed on the left. Time and events outside
        ``[breaks[0], breaks[-1])`` are left out.
    by
        The columns that name the strata. By default all records form one population.
    completed_days
        Say that ``exit`` counts completed days, so that 0 means somewhere in [0, 1). Each exit is
        then placed in the middle of its day; an entry stays at the start of its day.
    weights
        What ``weight`` is. With ``"frequency"``, a row stands for that many children. With
        ``"sampling"``, all counts are scaled by one factor, so that the deaths add up to those in
        the sample: the weights' own scale then changes no limit. Such limits still ignore
        clusters, the spread of the weights, and strata sampled more heavily than others.
        By default the counts are weighted totals, with a warning unless the rows are plainly a
        tally or the totals are about the sample's size. Weights in the millions, as surveys store
        them, are taken as ``"sampling"``, and birth weights are ignored with a warning.

    Returns
    -------
    pandas.DataFrame
        The columns of :func:`life_table`, with exact exposures. ``at_risk`` counts the records
        with entry <= age <= exit. Those who outlive the last interval are not in ``censored``.

    Examples
    --------
    >>> records = pd.DataFrame({"entry": [5], "exit": [11], "event": [1]})
    >>> ic.life_table_from_records(records, [0, 7, 28])[["age", "deaths", "exposure"]]
       age  deaths  exposure
    0  0.0     0.0       2.0
    1  7.0     1.0       4.0
    """
    check_kind(weights)
    require_columns(records, ["exit", "event", *(["weight"] if weights else [])])
    edges = checked_breaks(breaks, unit=unit_of(records))
    require_columns(records, [name for name in ("entry", "weight") if name in records])
    if records.empty:
        raise TableError("There are no records. Check the filter that made them.")
    strata = [] if by is None else stratum_columns(records, by)
    codes = stratum_codes(records, strata)
    entry, exit_ = _ages(records, _entry(records, strata), edges, completed_days)
    died = _events(records)
    if ends_first_year(edges[-1]) and len(records) >= 30:
        doubt_days(exit_.max())
    seen = {"exit": exit_, "event": died} | ({} if entry is None else {"entry": entry})
    weight = _weights(records, strata, weights, seen, codes, died & (exit_ < edges[-1]))

    counts = _counts(entry, exit_, died, weight, edges, codes)
    _refuse_deaths_without_exposure(records, counts, exit_, died, edges, codes)
    example = np.empty(len(counts["deaths"]), dtype=np.intp)
    example[codes] = np.arange(len(codes))
    table = interval_rows(records.iloc[example][strata], edges)
    table = table.assign(**{name: values.ravel() for name, values in counts.items()})
    table = finished(table.assign(probability=probability), strata, records.attrs)
    return with_unit(table, records)


def _entry(records: pd.DataFrame, strata: list[str]) -> np.ndarray | None:
    """Return the ages at entry, under that name or one that can mean nothing else."""
    if "entry" in records:
        return numbers(records, "entry")
    names = [name for name in records if name not in strata and column_names.like_entry(name)]
    if len(names) == 1 and re.fullmatch(column_names.ENTRY, column_names.plain(names[0])):
        with suppress(TableError):
            entry = numbers(records, names[0], unit=unit_of(records))
            if (entry <= numbers(records, "exit")).all():
                return entry
    if names:
        warn(
            f"{names[0]!r} is not used, so every child is at risk from birth. If it is the age at "
            "entry, rename it 'entry' and give it in the unit of 'exit'; otherwise drop it."
        )
    return None


def _weights(
    records: pd.DataFrame,
    strata: list[str],
    said: Weights | None,
    seen: dict[str, np.ndarray],
    codes: np.ndarray,
    counted: np.ndarray,
) -> np.ndarray | None:
    """Return what each record counts for. ``counted`` marks the deaths that the table holds."""
    if said is None and ("weight" not in records or "weight" in strata):
        for name in records:
            like = name not in strata and column_names.like_weight(name)
            if like and not is_birth_weight(_loosely(records[name])):
                warn(f"{name!r} is not used. Rename it 'weight' to apply it, or drop it.")
        return None
    evident = None
    if said is None:
        weight = _loosely(records["weight"])
        evident = evident_kind(pd.DataFrame({**seen, "weight": weight}), codes)
        if evident != "frequency" and is_birth_weight(weight):
            warn(BIRTH_WEIGHT)
            return None
    weight = numbers(records, "weight")
    return weight * settled_scale(weight, counted, said, evident)


def _loosely(column: pd.Series) -> np.ndarray:
    return pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def _ages(
    records: pd.DataFrame, entry: np.ndarray | None, edges: np.ndarray, completed_days: bool
) -> tuple[np.ndarray | None, np.ndarray]:
    exit_ = numbers(records, "exit")
    if entry is not None:
        before = entry >= exit_ + 1 if completed_days else entry > exit_
        refuse_rows(records, before, "'exit' is before 'entry'", "Correct one of them.")
    if not completed_days:
        return entry, exit_
    if (edges != np.floor(edges)).any():
        raise TableError("Completed days cannot be split within a day. Use whole-day 'breaks'.")
    refuse_rows(
        records,
        exit_ != np.floor(exit_),
        "'exit' is not a whole number of days",
        "For exact ages, leave out completed_days.",
    )
    if entry is None:
        return None, exit_ + 0.5
    # A child who entered during the day of exit left in the middle of what remained of it.
    return entry, (np.maximum(entry, exit_) + exit_ + 1) / 2


def _events(records: pd.DataFrame) -> np.ndarray:
    event = numbers(records, "event")
    died = event == 1
    refuse_rows(
        records,
        ~died & (event != 0),
        "'event' is neither 0 nor 1",
        "Code a death as 1 and a censored record as 0.",
    )
    return died


def _counts(
    entry: np.ndarray | None,
    exit_: np.ndarray,
    died: np.ndarray,
    weight: np.ndarray | None,
    edges: np.ndarray,
    codes: np.ndarray,
) -> dict[str, np.ndarray]:
    """Return the counts of the life table, each with a row per stratum."""
    n_strata = int(codes.max()) + 1
    exits = tally(exit_, edges, 2 * codes + died, 2 * n_strata, weight)
    at_risk, exposure = (x[0::2] + x[1::2] for x in (exits.reached(), exits.time_lived()))
    counts = {"censored": exits.count[0::2, :-1], "deaths": exits.count[1::2, :-1]}
    if entry is not None:
        entries = tally(entry, edges, codes, n_strata, weight)
        at_risk = difference(at_risk, entries.passed())
        exposure = difference(exposure, entries.time_lived())
        inside = difference(entries.count, entries.on_break)
        counts["entries"] = inside[:, :-1] + entries.on_break[:, 1:]
    return {**counts, "at_risk": at_risk[:, :-1], "exposure": exposure}


def _refuse_deaths_without_exposure(
    records: pd.DataFrame,
    counts: dict[str, np.ndarray],
    exit_: np.ndarray,
    died: np.ndarray,
    edges: np.ndarray,
    codes: np.ndarray,
) -> None:
    unexposed = (counts["deaths"] > 0) & (counts["exposure"] == 0)
    if unexposed.any():
        slot = np.searchsorted(edges, exit_, side="right")
        refuse_rows(
            records,
            died & np.pad(unexposed, ((0, 0), (1, 1)))[codes, slot],
            "this death falls in an interval in which no time was lived",
            "If ages are completed days, pass completed_days=True; otherwise drop that break.",
        )
