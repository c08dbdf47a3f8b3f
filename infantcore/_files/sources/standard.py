"""A file that is already in the standard shape: ``age``, ``width``, ``deaths`` and the rest."""

from collections.abc import Mapping
from contextlib import suppress

import pandas as pd

from infantcore._core.life_tables.probabilities import is_regrouped
from infantcore._core.life_tables.risk_sets import with_risk_sets
from infantcore._files import (
    NO_COUNTS,
    Label,
    Options,
    Population,
    caught_warnings,
    headings,
    limits,
    listed,
    option,
    result,
)
from infantcore._files.age_words import DAYS_IN
from infantcore._files.assembly import kept_columns, own_warnings, typed_labels
from infantcore._files.births import given_births
from infantcore._files.layouts.strata import is_continuous
from infantcore._files.numbers import is_count, only_reading
from infantcore._files.sheet import Sheet
from infantcore._inputs import WEEKS_SINCE_24, YEAR, after_gap, overlapping
from infantcore.errors import TableError

_KEPT = ("age", "width", "deaths", "exposure", "at_risk", "censored", "entries", "births")


def _header_row(sheet: Sheet) -> int | None:
    needed = {"age", "width", "deaths"}
    return next((i for i, row in enumerate(sheet.head) if needed <= set(map(str.lower, row))), None)


def recognises(sheet: Sheet, options: Options) -> bool:
    return _header_row(sheet) is not None


def read(sheet: Sheet, options: Options) -> pd.DataFrame:
    options.refuse("a table in the standard shape", "age", "deaths", "pool_heaping")
    top = _header_row(sheet) or 0
    header = [_column_name(heading) for heading in sheet.head[top]]
    age, deaths = header.index("age"), header.index("deaths")
    rows = {
        line: row
        for line, row in sheet.rows_under(top, header).items()
        if is_count(row[age]) or (is_count(row[deaths]) and headings.canonical(row[age]) != "total")
    }
    if not rows:
        raise TableError(NO_COUNTS)
    # A column without a heading is the row number that pandas and R write.
    text = pd.DataFrame(list(rows.values()), list(rows), header).loc[:, [*map(bool, header)]]
    if text.columns.has_duplicates:
        raise TableError("Two columns have the same heading. Keep one.")
    how = [*sheet.how, "The file is in the standard shape: age, width and deaths."]
    table = _in_days(_numbers(text, sheet.decimal(options.decimal)), text, options, how)
    # A daily table may have a day 365, from years of life that hold a 29 February.
    if (older := (table["age"] >= YEAR) & ~(table["age"] + table["width"] <= YEAR + 1)).any():
        how.append(f"Ages over one year are set aside: {older.sum():,} rows.")
    others = [name for name in text if not headings.is_reserved(name)]
    strata = [name for name in others if _names_populations(text[name], text["age"])]
    if unused := [name for name in others if name not in strata]:
        how.append(f"These columns are not used: {listed(unused, 5)}.")
    if options.by is not None and len(kept_columns(strata, options.by)) < len(strata):
        raise TableError(
            f"A standard table keeps all its populations. Leave out {option('by')}, and pool them "
            "with life_table(table, by=...)."
        )
    table = pd.concat([text[strata], table], axis="columns")
    found = by_population(table[~older], strata, options, how)
    if older.any():
        _add_one_to_four(table, strata, found.attrs["populations"])
    return found


def _add_one_to_four(table: pd.DataFrame, strata: list[str], populations: Mapping) -> None:
    """Note the deaths at those ages, where all of them are there and nobody is lost before five."""
    years = (table["age"] + table["width"]) / YEAR
    child = (table["age"] >= YEAR) & (years < 5.01)
    lost = table.reindex(columns=["censored", "entries"]).sum(axis=1) * (years < 4.99)
    parts = pd.DataFrame({"deaths": table["deaths"] * child, "days": table["width"] * child})
    parts = parts.fillna(0).assign(lost=lost + (child & table["deaths"].isna()))
    labels = typed_labels([tuple(row) for row in table[strata].to_numpy().tolist()])
    codes, distinct = pd.factorize(pd.Series(labels))
    for label, sums in zip(distinct, parts.groupby(codes).sum().itertuples(), strict=True):
        if label in populations and abs(sums.days - 4 * YEAR) <= 2 and not sums.lost:
            populations[label]["deaths_1_to_4"] = sums.deaths


def _column_name(heading: str) -> str:
    if headings.role(heading) == "births" and not headings.without_measure(heading):
        return "births"
    return "_".join(heading.lower().split())


def _names_populations(labels: pd.Series, ages: pd.Series) -> bool:
    """Notes, rates and other values that change with each age do not."""
    if headings.role(str(labels.name)) in ("rate", "note"):
        return False
    return not (labels.is_unique and ages.nunique() > 1) and not is_continuous(set(labels))


def _numbers(text: pd.DataFrame, decimal: str | None) -> pd.DataFrame:
    block = text[[name for name in _KEPT if name in text]]
    block = block.assign(width=block["width"].mask(block["width"].str.lower() == "inf", ""))
    table = pd.DataFrame(only_reading(block, decimal), block.index, block.columns)
    if "probability" in text:
        # A regrouped table's probabilities cannot be worked out again from its counts.
        block = block.join(text[[name for name in ("rate", "probability") if name in text]])
        with suppress(TableError):
            saved = pd.DataFrame(only_reading(block, decimal), block.index, block.columns)
            return saved if is_regrouped(saved).any() else table
    return table


def _in_days(
    table: pd.DataFrame, text: pd.DataFrame, options: Options, how: list[str]
) -> pd.DataFrame:
    units = set(text["age_unit"].str.lower()) if "age_unit" in text else set()
    if WEEKS_SINCE_24 in units:
        raise TableError(
            f"The ages are in {WEEKS_SINCE_24} of gestation, not days since birth. Read the file "
            "with pandas.read_csv and give it to fit_birth_hump."
        )
    if len(units) > 1 or any(not unit.isalpha() or not headings.unit_in(unit) for unit in units):
        raise TableError(
            f"The column 'age_unit' says {listed(sorted(units), 3)}. It must hold "
            "one of hours, days, weeks, months or years since birth."
        )
    named = {*map(headings.unit_in, units), options.age_unit} - {None}
    if len(named) > 1:
        raise TableError(f"{option('age_unit')} contradicts the column 'age_unit'. Leave it out.")
    last = (table["age"] + table["width"]).max()
    if not named and any(abs(last - year) < 0.01 for year in (1, 12, 52, 52.14, 52.18)):
        raise TableError(
            f"The ages end at {last:g}, which may be a year in years, months or weeks. Give their "
            f"unit with {option('age_unit')}."
        )
    days = next((DAYS_IN[unit] for unit in named if unit), 1.0)
    if days != 1:
        how.append(f"Ages and exposure are converted to days, at {days:.4g} days a unit.")
        times = [name for name in ("age", "width", "exposure") if name in table]
        table[times] = (table[times] * days).round(9)
        if "rate" in table:
            table["rate"] /= days
    is_open = table["width"].isna() & (table["age"] < YEAR)
    if is_open.any():
        how.append("A group without a width ends at one year.")
    return table.assign(width=table["width"].mask(is_open, YEAR - table["age"]))


def by_population(
    table: pd.DataFrame,
    strata: list[str],
    options: Options,
    how: list[str],
    warnings: Mapping[Label, list[str]] | None = None,
) -> pd.DataFrame:
    texts = [tuple(row) for row in table[strata].to_numpy().tolist()]
    labels = list(dict.fromkeys(texts))
    limits.check_populations(len(labels), strata)
    number = {label: index for index, label in enumerate(labels)}
    codes = pd.Series([number[label] for label in texts], table.index)
    order = pd.DataFrame({"code": codes, "age": table["age"]}).sort_values(["code", "age"]).index
    table, codes = table.loc[order], codes.loc[order]
    if options.births is not None:
        births, source = given_births(options, strata, labels)
        how += source
        table["births"] = [births.get(labels[code], float("nan")) for code in codes]
    elif "births" in table:
        table["births"] = table["births"].fillna(table["births"].groupby(codes).transform("first"))

    errors: dict[int, str] = {}
    for faulty, problem in _faults(table, codes):
        for line, code in codes[faulty].items():
            errors.setdefault(code, f"On line {line}, {problem}")
    typed = typed_labels(labels)
    populations = {
        label: Population((warnings or {}).get(labels[code], []), errors.get(code))
        for code, label in enumerate(typed)
    }
    for index, name in enumerate(strata):
        table[name] = [typed[code][index] for code in codes]
    table = table[~codes.isin(errors)]
    with caught_warnings() as doubts:
        if "births" in table and len(table):
            # Risk sets are followed in the sorted order of the strata.
            table = table.sort_values([*strata, "age"])
            table = with_risk_sets(table, strata, table["births"].to_numpy())
    doubts += own_warnings(populations)
    return result(table.drop(columns="births", errors="ignore"), how, doubts, populations)


def _faults(table: pd.DataFrame, codes: pd.Series) -> list[tuple[pd.Series, str]]:
    age, width, follows = table["age"], table["width"], codes.diff() == 0
    overlaps = overlapping(age.to_numpy(), width.to_numpy())
    gaps = after_gap(age.to_numpy(), width.to_numpy())
    faults = [
        (~(table[name] >= 0), f"{name!r} is missing, suppressed or negative. Give it a value.")
        for name in _KEPT
        if name in table
    ]
    faults += [
        (width == 0, "'width' is zero. Drop the row."),
        (follows & overlaps, "the ages overlap an earlier row's. Remove totals and repeats."),
        (follows & gaps, "the ages just before are absent, which is not zero. Add them."),
    ]
    if "births" in table:
        died = table["deaths"].groupby(codes).cumsum()
        faults.append((died > table["births"], "the deaths exceed the births. Check the births."))
        differs = follows & (table["births"].diff().abs() > 0)
        faults.append((differs, "the births differ from the row before. Give one number."))
    return faults
