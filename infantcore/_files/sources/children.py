"""One row a child, or one row a death."""

import numpy as np
import pandas as pd

from infantcore._files import Options, bare_ages, headings, listed, option, result
from infantcore._files.age_words import DAYS_IN, HOUR
from infantcore._files.ages import kind_of
from infantcore._files.dates import days_between
from infantcore._files.sheet import Sheet, by_distinct
from infantcore._files.sources import _labelled, _records
from infantcore._files.sources._child_columns import (
    dated,
    find_header,
    find_roles,
    who_died,
)
from infantcore._files.sources._columns import MISSING, Columns, as_numbers
from infantcore._files.sources._records import counted
from infantcore._inputs import YEAR, refuse_rows, stratum_codes
from infantcore._inputs.arguments import warn
from infantcore._inputs.column_names import like_entry, plain
from infantcore._inputs.weights import (
    HARMLESS,
    Weights,
    could_be_birth_weight,
    evident_kind,
    sample_scale,
    settled_scale,
)
from infantcore.errors import TableError


def read(sheet: Sheet, options: Options) -> pd.DataFrame:
    options.refuse("a file of one row a child", "pool_heaping")
    dates = dated(sheet, options)
    columns = Columns(sheet, dates[0] if dates else find_header(sheet, options.age) or 0)
    roles, by = find_roles(sheet, columns.top, options), list(options.by or ())
    cells = columns.text([*roles.values(), *by])
    strata = _records.strata_of(cells, by)
    how, warnings = list(sheet.how), list[str]()
    decimal = sheet.decimal(options.decimal)
    if dates:
        options.refuse("a file of dates", "age_unit")
        unit, age = "days", _from_dates(cells, roles, options.date_order, how)
    elif _has_labels(cells[roles["exit"]]) and "entry" not in roles:
        how.append(f"Read {len(cells):,} rows, one a death, with ages in {roles['exit']!r}.")
        if "event" in roles and not who_died(cells[roles["event"]]).all():
            raise TableError("Where some children lived, give every age as a number of days.")
        weights = (
            as_numbers(cells[roles["weight"]], decimal, True)
            if options.weights and "weight" in roles
            else None
        )
        return _labelled.tabulate(cells[roles["exit"]], weights, strata, options, how)
    else:
        options.refuse("a file without dates", "date_order")
        age = as_numbers(cells[roles["exit"]], decimal)
        subject = f"The ages in {roles['exit']!r}"
        said = options.age_unit == "years" or _unit(roles["exit"], None)
        if not said and age.between(85, 130).sum() > 20 * age.between(131, 366).sum():
            dead = who_died(cells[roles["event"]]) if "event" in roles else slice(None)
            bare_ages.refuse_whole_lives(age[dead], subject)
        unit = _unit(roles["exit"], options.age_unit) or bare_ages.unit_of(
            set(cells[roles["exit"]].unique()) - {""}, age.max(), subject
        )
        how.append(
            f"Read {len(cells):,} rows, one a child, with ages in {unit} in {roles['exit']!r}."
        )
    records = _as_written(age, cells, roles, decimal, how)
    if dates and "event" not in roles and age.isna().any():
        warnings.append(
            "Rows that lack a date are taken as deaths. If those children lived, add a column "
            "'date_last_seen', or a column 'event' that is 1 for a death."
        )
    if unused := [name for name in columns.names if name and name not in map(plain, cells)]:
        how.append(f"These columns are not used: {listed(unused, 5)}.")
    if "entry" not in roles and (like := list(filter(like_entry, unused))):
        warnings.append(
            f"{like[0]!r} is not used, so every child is at risk from birth. If it is the age at "
            "entry, head it 'entry'."
        )
    kind: Weights | None = "frequency"
    if "weight" in roles:
        kind = _weights_kind(records, strata, roles["weight"], options.weights, how)
        missing = records["weight"].isna().to_numpy()
        refuse_rows(records, missing, f"{roles['weight']!r} is missing", "Fill it in or drop it.")
    else:
        options.refuse("a file without a column 'weight'", "weights")
    if kind is None:
        warnings.append(
            f"{roles['weight']!r} holds whole numbers, which may count children. Limits are then "
            f"too wide: say 'frequency' or 'sampling' with {option('weights')}."
        )

    completed = bool((records["exit"].dropna() % 1 == 0).all())
    if completed and unit == "years":
        raise TableError("Whole years say nothing of ages within infancy. Give days or months.")
    how.append(f"Ages are taken as {f'completed {unit}' if completed else 'exact'}.")
    records = _in_days(records, unit, _unit(roles.get("entry", ""), None) or unit, completed)
    cohort = not records["event"].all() or bool(np.any(records.get("entry", 0)))
    if kind != "frequency":
        records = _on_sample_scale(records, options.weights, kind, cohort, how)
    records = _without_gaps(records, strata, how, warnings)
    if cohort:
        options.refuse("a file that lists the survivors too", "births")
    table, populations = _records.tabulated(
        records, strata.loc[records.index], _breaks(unit, completed), cohort=cohort
    )
    table = _records.with_births(table, populations, options, how)
    return result(table, how, warnings, populations)


def _from_dates(
    cells: pd.DataFrame, roles: dict[str, str], order: str | None, how: list[str]
) -> pd.Series:
    """Return the ages at death, and those of the living when last seen."""
    born, died = cells[roles["born"]], cells[roles["died"]]
    how.append(f"Read {len(cells):,} rows, with the days from {born.name!r} to {died.name!r}.")
    is_dated = _is_given(died)
    is_seen = ~is_dated & (_is_given(cells[roles["seen"]]) if "seen" in roles else False)
    if "event" not in roles and (is_seen.any() or is_dated.mean() <= 0.5):
        cells[roles.setdefault("event", "has a date of death")] = np.where(is_dated, "1", "0")
    if is_seen.any():
        how.append(f"The living are followed to {roles['seen']!r}.")
        living = is_seen & ~who_died(cells[roles["event"]])
        died = died.mask(living, cells[roles["seen"]]).rename(f"{died.name} or {roles['seen']}")
    return days_between(born, died, order)


def _is_given(texts: pd.Series) -> pd.Series:
    return by_distinct(texts, lambda text: text.casefold() not in MISSING)


def _has_labels(ages: pd.Series) -> bool:
    kinds = [kind_of(text) for text in ages.iloc[:2000].unique()]
    return kinds.count("range") + kinds.count("older") > kinds.count("unitless")


def _as_written(
    age: pd.Series, cells: pd.DataFrame, roles: dict[str, str], decimal: str | None, how: list[str]
) -> pd.DataFrame:
    """One record a row, with ages still in the file's units."""
    records = pd.DataFrame({"exit": age, "event": True, "weight": 1.0})
    if "event" in roles:
        records["event"] = died = who_died(cells[roles["event"]])
        how.append(f"By {roles['event']!r}, {died.sum():,} of them died.")
        if not died.all() and (age[~died] == 0).all():
            raise TableError(
                "Every living child has the age 0. Give their ages when last seen, or leave the "
                "cells empty if all reached one year."
            )
    elif age.isna().mean() > 0.5:
        raise TableError(
            "Most rows have no age. If those children lived, add a column 'event' that is 1 for "
            "a death and 0 for the others."
        )
    else:
        how.append("No column says who died, so every row is taken as a death.")
    if "weight" in roles:
        records["weight"] = as_numbers(cells[roles["weight"]], decimal)
    if "entry" in roles:
        records["entry"] = as_numbers(cells[roles["entry"]], decimal, required=True)
        how.append(f"Children are at risk from their age in {roles['entry']!r}.")
    return records


def _in_days(records: pd.DataFrame, unit: str, entry_unit: str, completed: bool) -> pd.DataFrame:
    """Completed ages go to the middle of their unit, and exact ones just inside their interval."""
    age, days = records["exit"], DAYS_IN[unit]
    exit_ = (age + 0.5) * days if completed else age * days + 1e-9
    if "entry" not in records:
        return records.assign(exit=exit_)
    entry = records["entry"] * DAYS_IN[entry_unit]
    late = entry >= (age + 1) * days if completed else entry > exit_
    refuse_rows(records, late.to_numpy(), "the exit is before the entry", "Correct one of them.")
    return records.assign(entry=entry, exit=exit_.clip(lower=entry + 1e-9))


def _breaks(unit: str, completed: bool) -> np.ndarray:
    step = max(DAYS_IN[unit], 1.0) if completed else 1.0
    breaks = np.append(np.arange(int(YEAR / step + 1e-9)) * step, YEAR)
    return np.insert(breaks, 1, HOUR) if unit == "hours" else breaks


def _unit(name: str, given: str | None) -> str | None:
    named = headings.unit_in(name) or next((unit for unit in DAYS_IN if unit[:-1] in name), None)
    if given and named not in (None, given):
        raise TableError(f"{name!r} says {named}, but {option('age_unit')} says {given}. Drop one.")
    return given or named


def _weights_kind(
    records: pd.DataFrame, strata: pd.DataFrame, name: str, said: Weights | None, how: list[str]
) -> Weights | None:
    """Settle what the weights are, by the caller's word, their heading or their values."""
    kind = said or ("sampling" if name.startswith(("sampl", "survey")) else None)
    kind = kind or evident_kind(records, stratum_codes(strata, list(strata)))
    in_doubt = not said and kind != "frequency" and name in ("weight", "wt")
    if in_doubt and could_be_birth_weight(records["weight"].to_numpy()):
        raise TableError(
            f"{name!r} could be a birth weight or a case weight. Rename it 'birth_weight', or "
            f"say 'sampling' or 'frequency' with {option('weights')}."
        )
    if kind == "frequency":
        how.append(f"Each row stands for as many children as {name!r} says.")
    else:
        how.append(f"{name!r} is taken as a sampling weight.")
    return kind


def _on_sample_scale(
    records: pd.DataFrame, said: Weights | None, kind: Weights | None, cohort: bool, how: list[str]
) -> pd.DataFrame:
    """Mark the rows as a sample, and scale their weights as the library does."""
    weight = records["weight"].to_numpy()
    infant = (records["event"] & ~(records["exit"] >= YEAR)).to_numpy()
    if not cohort:
        # Deaths alone must stay on the scale of the births that will be set beside them.
        if abs(np.log(sample_scale(weight, infant))) > HARMLESS:
            warn(
                "The deaths are weighted totals, which a fit's limits take for as many children. "
                "The limits of 'infantcore analyze' rest on the sample instead."
            )
    elif (scale := settled_scale(weight, infant, said, kind)) != 1:
        how.append(f"The weights are scaled by {scale:.4g}, to give the deaths in the sample.")
        weight = weight * scale
    return records.assign(weight=weight, sample=1.0)


def _without_gaps(
    records: pd.DataFrame, strata: pd.DataFrame, how: list[str], warnings: list[str]
) -> pd.DataFrame:
    """Settle the rows without an age, and say what becomes of them and of deaths over one."""
    died, blank = records["event"], records["exit"].isna()
    if older := (died & (records["exit"] >= YEAR)).sum():
        how.append(counted(older, "death|deaths at one year or over is|are past infancy."))
    if survivors := (blank & ~died).sum():
        warnings.append(
            counted(survivors, "living child|children has|have no age, and is|are taken to have ")
            + "reached one year. If some were younger, mortality is too low: give their ages when "
            "last seen."
        )
    if unknown := (blank & died).sum():
        words = "death|deaths has|have no age, and is|are shared out in proportion to the others."
        warnings.append(counted(unknown, words))
    records = records.assign(exit=records["exit"].mask(blank & ~died, YEAR))
    return _records.shared_out(records, strata, blank & died, ~blank & died)
