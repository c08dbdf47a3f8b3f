"""A life table in the usual notation, or deaths beside those who were last seen alive."""

from collections import defaultdict
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from infantcore._files import NO_COUNTS, Label, Options, headings, limits, listed, name_of, option
from infantcore._files.age_sequence import read_axis
from infantcore._files.age_words import DAYS_IN
from infantcore._files.births import given_births
from infantcore._files.cohorts import shown
from infantcore._files.find_table import column_named
from infantcore._files.layouts.cells import doubts_of_radix
from infantcore._files.layouts.strata import is_continuous, labels_in
from infantcore._files.numbers import is_count, only_reading
from infantcore._files.populations import parts_of_totals
from infantcore._files.profile import matching
from infantcore._files.reconcile import doubts_of_end
from infantcore._files.sheet import Sheet
from infantcore._files.sources import standard
from infantcore._inputs import YEAR
from infantcore.errors import TableError

_NAMES = {"age": "x|age", "deaths": "n?dx|deaths|dead", "at_risk": "nx", "censored": "cx|alive"}
# Each population's first year, by its label.
_Tables = dict[Label, pd.DataFrame]


def _columns(sheet: Sheet) -> tuple[int, dict[str, int]] | None:
    for top, row in enumerate(sheet.head[:30]):
        named = {role: matching([name], row) for role, name in _NAMES.items()}
        if {"nx", "Nx"} <= set(row):
            named |= {"at_risk": ["Nx"], "width": ["nx"]}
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
        if "censored" in found and _are_survivors(values["censored"], values["deaths"]):
            del found["censored"]
        if "at_risk" in found or ("censored" in found and values["censored"].max() > 1):
            return top, found
    return None


def _are_survivors(alive: pd.Series, deaths: pd.Series) -> bool:
    """Whether the living fall by the deaths, in rows between which other populations may stand."""
    if ((alive * 1000).round(6) % 1 == 0).all() and (alive % 1 > 0).any():
        alive = (alive * 1000).round()  # 24.920 for 24,920
    alive, deaths = alive[alive.notna()], deaths[alive.notna()]
    for step in range(1, len(alive) // 2 + 1):
        fall = alive.diff(step).abs()
        fits = ((fall == deaths) | (fall == deaths.shift(step))) & (fall > 0) & (alive > 5 * fall)
        if fits.any() and 3 * fits.sum() >= (fall > 0).sum():
            return True
    return False


def recognises(sheet: Sheet, options: Options) -> bool:
    if options.deaths is not None or (located := _columns(sheet)) is None:
        return False
    # Given the births, and with nobody censored, deaths under a heading of ages are a plain table.
    top, found = located
    headed = options.age or headings.role(sheet.head[top][found["age"]])
    return options.births is None or "censored" in found or not headed


def read(sheet: Sheet, options: Options) -> pd.DataFrame:
    options.refuse("a life table", "pool_heaping")
    top, found = _columns(sheet) or (0, {})
    header, age, width = sheet.head[top], found.pop("age"), found.pop("width", None)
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
    doubts = axis.warnings
    if width is not None and labels.str.isdecimal().all():
        days = pd.to_numeric(text[width], errors="coerce") * DAYS_IN[options.age_unit or "days"]
        counts["end"], doubts = (counts["age"] + days).round(9).fillna(counts["end"]), []
        counts.loc[(counts["age"] < YEAR) & (counts["end"] > YEAR + 1), "kind"] = "mixed"
        counts["end"] = counts["end"].clip(upper=YEAR)
    others = [c for c, name in enumerate(header) if name and c not in (age, width, *found.values())]
    for c in others:
        text[c] = labels_in(rows, c, merged=c < age)
    keys = [c for c in others if _names_populations(header[c], text[c], labels)]
    names = headings.column_names([header[c] for c in keys])
    counts[names] = text[keys]
    groups = counts.groupby(names, sort=False) if names else [((), counts)]
    limits.check_populations(len(groups), names)
    tables = {label: _followed(rows, options) for label, rows in groups}
    how = [
        *sheet.how,
        f"The file is a life table, in {listed((header[c] for c in found.values()), 3)}.",
        *axis.how,
    ]
    if unused := [header[c] for c in others if c not in keys]:
        how.append(f"These columns are not used: {listed(unused, 5)}.")
    tables = _without_totals(tables, how, doubts)
    starts = {table["births"].iloc[0] for table in tables.values()}
    if options.by is not None:
        kept = [column_named([header[c] for c in keys], name, "by") for name in options.by]
        tables, names = _pooled(tables, kept), [names[index] for index in kept]
    if len(starts) == 1 and "censored" not in found and options.births is None:
        doubts += doubts_of_radix(header[found["at_risk"]], starts.pop(), options)
    if options.births is not None:
        _check_births(tables, given_births(options, names, list(tables))[0])
    table = pd.concat(
        one.assign(**dict(zip(names, label, strict=True))) for label, one in tables.items()
    )
    table = table[[*names, "age", "width", "deaths", "censored", "births"]].reset_index(drop=True)
    ends = {label: doubts_of_end(_end(one)) for label, one in tables.items()}
    table = standard.by_population(table, names, replace(options, births=None), how, ends)
    table.attrs["warnings"] += doubts
    return table


def _check_births(tables: _Tables, given: dict[Label, float]) -> None:
    for label, births in given.items():
        if abs((own := tables[label]["births"].iloc[0]) - births) > 0.5:
            raise TableError(
                f"The life table starts with {shown(own)} children, but {option('births')} gives "
                f"{shown(births)}. If it starts from a radix or after birth, give the counts of "
                "deaths from birth on; otherwise leave out the births."
            )


def _without_totals(tables: _Tables, how: list[str], doubts: list[str]) -> _Tables:
    totals = parts_of_totals(list(tables))
    if totals:
        how.append(f"Totals of other populations are left out: {listed(map(name_of, totals), 1)}.")
    deaths = {label: table["deaths"].sum() for label, table in tables.items()}
    doubts += [
        f"The population {name_of(label)!r} ({shown(deaths[label])} deaths) is not the sum of its "
        f"parts ({shown(summed)}). The parts are used."
        for label, parts in totals.items()
        if abs((summed := sum(deaths[part] for part in parts)) - deaths[label]) > 0.5
    ][:5]
    return {label: table for label, table in tables.items() if label not in totals}


def _names_populations(heading: str, texts: pd.Series, ages: pd.Series) -> bool:
    """A rate or a second count changes from age to age, where a label runs on."""
    changes = (texts != texts.shift()) & (ages != ages.shift())
    in_runs = 2 * changes.sum() <= max(len(texts), 2) or texts.groupby(ages).nunique().min() > 1
    is_measure = headings.role(heading) or heading.lower().rstrip("x") in ("l", "t", "e", "a", "h")
    return bool(in_runs and not is_measure and not is_continuous(set(texts)))


def _followed(rows: pd.DataFrame, options: Options) -> pd.DataFrame:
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
        risks = [rows["at_risk"] + share * rows["censored"] for share in (0, 0.5)]
        agree = [np.allclose(np.diff(n), -leaving.iloc[:-1], atol=0.51) for n in risks]
        if not any(agree):
            raise TableError(
                f"From line {rows.index[0]}, the numbers at risk do not fall by the deaths and "
                f"the censored. Add any absent ages, or name the deaths with {option('deaths')} "
                f"and give {option('births')}."
            )
        births = risks[agree.index(True)].iloc[0]
        if rows["age"].iloc[0] > 0 and options.births is None:
            raise TableError(
                f"On line {rows.index[0]}, the ages start at day {rows['age'].iloc[0]:g}, so those "
                "at risk may not be all who were born. Add the earlier ages; or, if nobody died "
                f"at them, give {option('births')}."
            )
    infants = rows[rows["kind"] == "range"].set_index("age")
    if infants.empty:
        raise TableError("No age group is under one year.")
    ends = [YEAR] if len(infants) < len(rows) else []
    edges = np.unique([0.0, *infants.index, *infants["end"], *ends])
    if (infants["end"] - infants.index == 1).all():
        edges = np.arange(edges[-1] + 1)
    counts = infants[["deaths", "censored"]].reindex(edges[:-1], fill_value=0.0)
    return counts.reset_index().assign(width=np.diff(edges), births=births)


def _end(table: pd.DataFrame) -> float:
    return round(float(table["age"].iloc[-1] + table["width"].iloc[-1]), 6)


def _pooled(tables: _Tables, kept: list[int]) -> _Tables:
    """Add populations up, over the ages at which all of them have an edge."""
    groups = defaultdict(list)
    for label, table in tables.items():
        groups[tuple(label[index] for index in kept)].append(table)
    pooled = {}
    for label, parts in groups.items():
        if len(ends := set(map(_end, parts))) > 1:
            raise TableError(
                f"The populations to be pooled end at different ages, from day {min(ends):g} to "
                f"{max(ends):g}. Give them the same ages, or leave out {option('by')}."
            )
        starts = reduce(np.intersect1d, (part["age"].to_numpy() for part in parts))
        rows = pd.concat(parts, ignore_index=True)
        within = np.searchsorted(starts, rows["age"], side="right")
        sums = rows[["deaths", "censored"]].groupby(within).sum()
        births = sum(part["births"].iloc[0] for part in parts)
        pooled[label] = sums.assign(age=starts, width=np.diff([*starts, *ends]), births=births)
    return pooled
