"""A life table in the usual notation, or deaths beside those who were last seen alive."""

import numpy as np
import pandas as pd

from infantcore._files import NO_COUNTS, Options, headings, limits, listed, option
from infantcore._files.age_sequence import read_axis
from infantcore._files.find_table import column_named
from infantcore._files.layouts.strata import is_continuous
from infantcore._files.numbers import is_count, only_reading
from infantcore._files.profile import matching
from infantcore._files.sheet import Sheet
from infantcore._files.sources import standard
from infantcore._inputs import YEAR
from infantcore.errors import TableError

_NAMES = {"age": "x|age", "deaths": "n?dx|deaths|dead", "at_risk": "nx", "censored": "cx|alive"}


def _columns(sheet: Sheet) -> tuple[int, dict[str, int]] | None:
    for top, row in enumerate(sheet.head[:30]):
        named = {role: matching([name], row) for role, name in _NAMES.items()}
        found = {role: row.index(names[0]) for role, names in named.items() if names}
        if not {"age", "deaths"} < set(found) or len(sheet.head) < top + 3:
            continue
        values = {
            role: pd.to_numeric(
                pd.Series([one[c] for one in sheet.head[top + 1 :]]), errors="coerce"
            )
            for role, c in found.items()
        }
        # In other notations nx is the width, and "alive" says yes or no of one child.
        if "at_risk" in found and not (values["at_risk"] > values["deaths"]).iloc[:2].all():
            del found["at_risk"]
        if "at_risk" in found or ("censored" in found and values["censored"].max() > 1):
            return top, found
    return None


def recognises(sheet: Sheet, options: Options) -> bool:
    return options.deaths is None and _columns(sheet) is not None


def read(sheet: Sheet, options: Options) -> pd.DataFrame:
    options.refuse("a life table, which has its births", "births", "pool_heaping")
    top, found = _columns(sheet) or (0, {})
    header, age = sheet.head[top], found.pop("age")
    rows = {
        n: row for n, row in sheet.rows_under(top, header).items() if is_count(row[found["deaths"]])
    }
    if not rows:
        raise TableError(NO_COUNTS)
    text = pd.DataFrame(list(rows.values()), list(rows))
    block = text[list(found.values())]
    counts = pd.DataFrame(
        only_reading(block, sheet.decimal(options.decimal)), text.index, list(found)
    )
    labels = text[age].str.removesuffix(".0")
    lines = {label: line for line, label in labels[::-1].items()}
    axis = read_axis(dict(reversed(lines.items())), header[age], options.age_unit)
    for label in lines.keys() - axis.ages.keys():
        raise TableError(f"On line {lines[label]}, {label!r} is not an age. Correct it.")
    counts[["kind", "age", "end"]] = [axis.ages[label] for label in labels]
    counts = counts[counts["kind"] != "total"].astype({"age": float, "end": float})
    others = [c for c, name in enumerate(header) if name and c not in (age, *found.values())]
    keys = [c for c in others if _names_populations(header[c], text[c], labels)]
    names = headings.column_names([header[c] for c in keys])
    counts[names] = text[keys].replace(r"^(\d+)\.0$", r"\1", regex=True)
    groups = counts.groupby(names, sort=False) if names else [((), counts)]
    limits.check_populations(len(groups), names)
    table = pd.concat(
        _followed(rows).assign(**dict(zip(names, label, strict=True))) for label, rows in groups
    )
    how = [
        *sheet.how,
        f"The file is a life table, in {listed((header[c] for c in found.values()), 3)}.",
        *axis.how,
    ]
    if unused := [header[c] for c in others if c not in keys]:
        how.append(f"These columns are not used: {listed(unused, 5)}.")
    if options.by is not None:
        kept = [names[column_named([header[c] for c in keys], name, "by")] for name in options.by]
        table, names = _pooled(table, kept), kept
    table = table[[*names, "age", "width", "deaths", "censored", "births"]]
    return standard.by_population(table.reset_index(drop=True), names, options, how)


def _names_populations(heading: str, texts: pd.Series, ages: pd.Series) -> bool:
    """A rate or a second count changes from age to age, where a label runs on."""
    changes = (texts != texts.shift()) & (ages != ages.shift())
    in_runs = 2 * changes.sum() <= max(len(texts), 2) or texts.groupby(ages).nunique().min() > 1
    is_measure = headings.role(heading) or heading.lower().rstrip("x") in ("l", "t", "e", "a", "h")
    return bool(in_runs and not is_measure and not is_continuous(set(texts)))


def _followed(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a population's first year. Absent ages had no deaths if those at risk show it."""
    rows = rows.sort_values("age").assign(censored=rows.get("censored", 0.0))
    if rows["kind"].isin(["mixed", "unknown"]).any() or rows["age"].duplicated().any():
        line = rows.index[rows["kind"].isin(["mixed", "unknown"]) | rows["age"].duplicated()][0]
        raise TableError(
            f"The age on line {line} is repeated, unknown or across the first birthday."
        )
    leaving = rows["deaths"] + rows["censored"]
    births = leaving.sum()
    if "at_risk" in rows:
        # Some tables count half of those censored as at risk.
        options = [rows["at_risk"] + share * rows["censored"] for share in (0, 0.5)]
        agree = [np.allclose(np.diff(n), -leaving.iloc[:-1], atol=0.51) for n in options]
        if not any(agree):
            raise TableError(
                f"From line {rows.index[0]}, the numbers at risk do not fall by the deaths and "
                f"the censored. Add any absent ages, or name the deaths with {option('deaths')} "
                f"and give {option('births')}."
            )
        births = options[agree.index(True)].iloc[0]
    infants = rows[rows["kind"] == "range"].set_index("age")
    if infants.empty:
        raise TableError("No age group is under one year.")
    ends = [YEAR] if len(infants) < len(rows) else []
    edges = np.unique([0.0, *infants.index, *infants["end"], *ends])
    if (infants["end"] - infants.index == 1).all():
        edges = np.arange(edges[-1] + 1)
    counts = infants[["deaths", "censored"]].reindex(edges[:-1], fill_value=0.0)
    return counts.reset_index().assign(width=np.diff(edges), births=births)


def _pooled(table: pd.DataFrame, kept: list[str]) -> pd.DataFrame:
    """Add populations up, over the ages at which all of them have an edge."""
    populations = (table["age"] == 0).sum()
    shared = [age for age, n in table["age"].value_counts().items() if n == populations]
    starts = np.sort(shared)[np.searchsorted(np.sort(shared), table["age"], side="right") - 1]
    table = table.assign(births=table["births"] * (table["age"] == 0))
    sums = table.assign(age=starts, one=table["age"] == starts).groupby([*kept, "age"], sort=False)
    pooled = sums[["width", "deaths", "censored", "births", "one"]].sum().reset_index()
    return pooled.assign(
        width=pooled["width"] / pooled["one"], births=pooled["births"].where(pooled["age"] == 0)
    )
