"""The births of each population, matched to its counts by label."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from typing import TypeAlias

import numpy as np
import pandas as pd

from infantcore._inputs import numbers, refuse_rows, require_columns, stratum_codes
from infantcore._inputs.arguments import warn
from infantcore._inputs.strata import find_strata
from infantcore._types import Floats
from infantcore.errors import TableError

Births: TypeAlias = float | Mapping[Hashable, float] | pd.Series | pd.DataFrame


def own_births(counts: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Split off a column ``births``, unless it is a label or the table has no use for it."""
    if "births" not in counts or "at_risk" in counts:
        return counts, None
    require_columns(counts, ["births"])
    rest = counts.drop(columns="births")
    strata = find_strata(rest)[0]
    born = pd.to_numeric(counts["births"], errors="coerce")
    given = (born > 0).to_numpy(dtype=bool, na_value=False)
    is_label = not given.any() or rest.duplicated([*strata, "age"]).any()
    if is_label or ("exposure" in counts and numbers(counts, "age").min() > 0):
        return counts, None
    rows = rest[strata].assign(births=born)[given].drop_duplicates()
    refuse_rows(
        rows,
        pd.Series(stratum_codes(rows, strata)).duplicated().to_numpy(),
        "'births' differs from an earlier row of its population",
        "Give the size of the whole cohort, on every row or on one.",
    )
    return rest, rest[[*strata, "age"]].assign(births=born)[given]


def births_of(
    starts: pd.DataFrame, strata: list[str], births: Births, counts: pd.DataFrame
) -> Floats:
    """Return the births for each row of ``starts``, which are pooled from those of ``counts``."""
    if isinstance(births, Mapping | pd.Series | pd.DataFrame):
        return _matched(starts, strata, counts, *_labelled(births, strata, counts))
    if not isinstance(births, Real) or not 0 < float(births) < np.inf:
        raise TableError(f"'births' must be a positive number, not {births!r}.")
    if len(starts) > 1:
        raise TableError(
            f"The table holds {len(starts)} populations, by {_quoted(strata)}. "
            "Give the births of each, or pool them with by=[]."
        )
    return np.array([float(births)])


def _labelled(
    births: Mapping | pd.Series | pd.DataFrame, strata: list[str], counts: pd.DataFrame
) -> tuple[pd.DataFrame, Floats]:
    """Return the labels of the births, under the names that the counts use, and their values."""
    if isinstance(births, pd.DataFrame):
        require_columns(births, ["births"])
        labels = births.drop(columns="births")
        for name in births.index.names:
            if name is not None and name not in labels:
                labels[name] = births.index.get_level_values(name)
        return labels, numbers(births, "births")
    series = pd.Series(births)
    values, labels = numbers(series.to_frame("births"), "births"), series.index.to_frame()
    if len(strata) == 1 and labels.shape[1] > 1 and counts[strata[0]].dtype == object:
        whole = series.index.to_flat_index()  # pandas splits labels that are tuples
        if whole.isin(list(counts[strata[0]])).any():
            return pd.DataFrame({strata[0]: whole}), values
    if any(name is not None for name in series.index.names):
        return labels, values
    columns, codes, _ = find_strata(counts)
    if len(series) > codes.max() + 1 and series.index.equals(counts.index):
        return counts[[*columns, "age"]], values  # a column of the counts
    if labels.shape[1] == len(strata):
        return labels.set_axis(strata, axis="columns"), values
    names: dict[Hashable, str] = {}
    for level in labels:
        shared = {
            name: labels[level].astype(object).isin(counts[name].unique()).sum()
            for name in columns
            if name not in names.values()
        }
        if any(shared.values()):
            names[level] = max(shared, key=shared.__getitem__)
    return labels.rename(columns=lambda level: names.get(level, f"label {level}")), values


def _matched(
    starts: pd.DataFrame,
    strata: list[str],
    counts: pd.DataFrame,
    labels: pd.DataFrame,
    values: Floats,
) -> Floats:
    """Match on every label that both have, and only then pool."""
    kept = [name for name in strata if name in labels or name != "births"]
    if any(name not in labels for name in kept) or _codes(kept, starts)[0].max() + 1 < len(starts):
        raise TableError(f"Label the births by {_quoted(strata)}, as the counts are.")
    wanted, given = _codes(kept, starts, labels)
    refuse_rows(
        starts,
        ~np.isin(wanted, given),
        "no births are given for its stratum",
        "Add them, under the same label: 2020 and '2020' are not the same.",
    )
    pooled = [name for name in find_strata(counts)[0] if name in labels and name not in strata]
    counted, cells = _codes([*kept, *pooled], counts, labels)
    used = np.isin(cells, counted)
    if not np.isin(counted, cells).all():
        warn(
            f"Some of the counts have no births under their {_quoted(pooled)}, so all the births "
            "given are pooled. Check that they belong with these deaths."
        )
        used[:] = True
    elif (np.isin(given, wanted) & ~used).any():
        warn(
            f"Births whose {_quoted(pooled)} is not among the counts are left out. If nobody died "
            "there, add its rows with 0 deaths, or give the births as one number."
        )
    ages = counts["age"].groupby(counted).nunique()
    values = _once_each(labels[used], values[used], cells[used], ages)
    parts = pd.Series(values).groupby([given[used], cells[used]]).sum().groupby(level=0)
    if len(values) > len(ages) and ((parts.size() > 1) & (parts.nunique() == 1)).any():
        warn(
            f"The births are the same for each {_quoted(pooled)}, and are added up. If those "
            "divide the deaths of one cohort, as causes do, give its births once."
        )
    return np.bincount(given[used], values)[wanted]


def _once_each(labels: pd.DataFrame, values: Floats, cells: np.ndarray, ages: pd.Series) -> Floats:
    """Share out births that are repeated for each age, so that they add up to one cohort."""
    by_cell = pd.Series(values).groupby(cells)
    if by_cell.ngroups == len(values):
        return values
    if "age" in labels:
        rows = labels["age"].groupby(cells).transform("nunique").clip(lower=1).to_numpy()
    else:
        rows = ages.reindex(cells, fill_value=1).to_numpy()
    copies = pd.Series(values).groupby([cells, values]).transform("size")
    repeated = (copies % rows == 0).groupby(cells).transform("all").to_numpy() & (rows > 1)
    twins = labels.assign(births=values).duplicated().to_numpy()
    if (twins & ~repeated & (values > 0)).any():
        warn(
            "Some rows of the births have the same labels and the same number, and are added up. "
            "If they repeat one cohort, keep one row for each population."
        )
    elif (
        "age" not in labels and (repeated & ~pd.Series(twins).groupby(cells).transform("any")).any()
    ):
        warn(
            "A population has as many equal numbers of births as it has ages, so they count once. "
            "If they are parts of the cohort, give their sum."
        )
    return np.where(repeated, values / rows, values)


def _codes(names: list[str], *tables: pd.DataFrame) -> list[np.ndarray]:
    """Number the strata of several tables alike."""
    both = pd.concat([table[names].astype(object) for table in tables], ignore_index=True)
    return np.split(stratum_codes(both, names), np.cumsum(list(map(len, tables))))[:-1]


def _quoted(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names))
