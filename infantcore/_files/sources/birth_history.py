"""A survey's birth history, with one row a birth, as its publisher's profile describes it."""

from functools import partial

import numpy as np
import pandas as pd

from infantcore._files import Options, listed, option, result
from infantcore._files.age_words import MONTH
from infantcore._files.ages import age_of
from infantcore._files.profile import Profile, translated
from infantcore._files.sheet import Sheet, by_distinct
from infantcore._files.sources import _records
from infantcore._files.sources._columns import MISSING, as_numbers
from infantcore._files.sources._described import Described, described
from infantcore._inputs import YEAR, refuse_rows
from infantcore.errors import TableError

_POOLED = np.arange(6, 19)
_ALIVE = {"yes": True, "1": True, "1.0": True, "no": False, "0": False, "0.0": False}
_DESIGN = (
    "The survey samples clusters within strata. Intervals from the pooled life table use the "
    "unweighted number of deaths but ignore the clusters and the spread of the weights, so they "
    "are likely to be too narrow."
)


def read(profile: Profile, sheet: Sheet, options: Options) -> pd.DataFrame:
    options.refuse(profile.title, "births", "age", "deaths", "age_unit", "weights", "ages")
    table = described(profile, sheet, options, [])
    records, warnings = children(table, sheet.decimal(options.decimal))
    cells = table.cells.loc[records.index]
    surveys = [name for name in table.headings("populations") if cells[name].nunique() > 1]
    by = table.by if options.by is not None else surveys
    strata = _records.strata_of(cells, by).set_axis(list(options.by or by), axis=1)
    month, died = records["month"], records["event"]
    how = [
        *table.how,
        f"It has {len(cells):,} births, with {(month < 12).sum():,} deaths "
        "under 12 months before weighting. The life table takes births of all years together, so "
        "it is not the survey report's rate for the last five years.",
        f"{(~died & (records['exit'] < YEAR)).sum():,} living children under one are "
        "censored at their age at the interview.",
    ]
    warnings = [_DESIGN, *warnings]
    if weight := table.heading("weight"):
        how.append(f"Weighted by {weight!r}, scaled so that the weights add up to the births.")
    else:
        wanted = listed(profile.patterns("weight"), 1)
        warnings.append(f"There is no weight {wanted}, so the result describes the sample only.")

    breaks = np.arange(13) * MONTH
    if len(table.headings("age")) >= max(len(profile.patterns("age")), 1):
        day = by_distinct(table.age_codes(), partial(_day, profile)).loc[records.index]
        first_month = month == 0
        # The survey's first month is days 0 to 29.
        records["exit"] = records["exit"].mask(first_month, day.clip(upper=29) + 0.5)
        unplaced = first_month & day.isna()
        records = _records.shared_out(records, strata, unplaced, first_month & ~unplaced)
        breaks = np.concatenate([np.arange(31.0), breaks[2:]])
        how.append("Ages are days in the first month, and then months.")
        if unplaced.any():
            how.append(
                f"{unplaced.sum():,} deaths in the first month have no day, and are shared among "
                "its days in proportion to the others."
            )
    if options.pool_heaping:
        records = _pooled(records)
        breaks = breaks[(breaks <= 6 * MONTH) | (breaks == breaks[-1])]
        how.append(
            "Deaths at 6 to 18 months are pooled, and shared out as if deaths per day fell in "
            "inverse proportion to age. That puts about 60% of them in one group, 6 to 11 months."
        )
    else:
        warnings += _heaping(month)
    table, populations = _records.tabulated(records, strata.loc[records.index], breaks, cohort=True)
    table = result(table, how, warnings, populations)
    table.attrs["birth_history_by"] = list(strata)
    return table


def children(table: Described, decimal: str | None) -> tuple[pd.DataFrame, list[str]]:
    """Return one record a birth, with each death in the middle of its month, and any warnings."""
    names = {role: table.required(role) for role in ("birth", "interview", "death_age")}
    birth, death_age, cells, warnings = names["birth"], names["death_age"], table.cells, []
    died = by_distinct(cells[death_age], lambda text: text.casefold() not in MISSING)
    alive = (
        by_distinct(cells[flag].str.casefold(), _ALIVE.get)
        if (flag := table.heading("alive"))
        else ~died
    )
    undated = as_numbers(cells[birth], decimal).isna() & ~died & (alive.isna() if flag else True)
    if undated.all():
        raise TableError(f"No row has a date of birth in {birth!r}. Check the export.")
    if undated.any():
        warnings.append(f"{undated.sum():,} rows have no date of birth, and are left out.")
        cells, alive = cells[~undated], alive[~undated]
    refuse_rows(cells, alive.isna().to_numpy(), f"{flag!r} is not yes (1) or no (0)", "Correct it.")
    if doubtful := (alive.astype(bool) & died[~undated]).sum():
        warnings.append(
            f"{doubtful:,} rows are alive by {flag!r}, yet have an age at death in {death_age!r}. "
            "They are taken to be alive. Correct whichever is wrong."
        )
    died = ~alive.astype(bool)
    born, asked = (
        as_numbers(cells[n], decimal, required=True) for n in (birth, names["interview"])
    )
    elapsed = asked - born
    month = as_numbers(cells.loc[died, death_age], decimal, required=True).reindex(cells.index)
    for late, event in (elapsed < 0, f"birth {birth!r}"), (month > elapsed, f"death {death_age!r}"):
        refuse_rows(cells, late.to_numpy(), f"the {event} is after the interview", "Correct it.")
    # Calendar months k apart are k months apart on average, but a third of one if k is 0.
    followed = elapsed.clip(lower=1 / 3)
    if name := table.heading("months_old"):
        followed = (as_numbers(cells[name], decimal) + 0.5).fillna(followed)
    weight = pd.Series(1.0, index=cells.index)
    if name := table.heading("weight"):
        weight = as_numbers(cells[name], decimal, required=True)
        refuse_rows(cells, np.full(len(cells), weight.sum() == 0), f"{name!r} is 0", "Drop it.")
    records = pd.DataFrame(
        {
            "exit": (month + 0.5).where(died, followed) * MONTH,
            "event": died,
            "weight": weight / weight.mean(),
            "sample": 1.0,
            "month": month,
            "elapsed": elapsed,
        }
    )
    return records, warnings


def _day(profile: Profile, code: str) -> float:
    """The completed days at death, NaN unless they were given in days."""
    age = age_of(translated(profile.ages, code))
    return age.start if age and age.kind == "range" and age.end - age.start == 1 else np.nan


def _heaping(month: pd.Series) -> list[str]:
    before, at, after = (int((month == age).sum()) for age in (11, 12, 13))
    # Without heaping, month 12 holds about a third of the three; allow three standard errors.
    total = before + at + after
    if at <= total / 3 + 3 * np.sqrt(total * 2 / 9):
        return []
    return [
        f"Ages at death are heaped on 12 months: deaths at 11, 12 and 13 months are {before:,}, "
        f"{at:,} and {after:,}. If some of the heap died under one, infant mortality and a0 are "
        f"too low. {option('pool_heaping')} pools the deaths at 6 to 18 months."
    ]


def _pooled(records: pd.DataFrame) -> pd.DataFrame:
    """Split each pooled death over the months that the child could have reached."""
    pooled = records["month"].isin(_POOLED)
    deaths = records[pooled]
    share = np.log1p(1 / _POOLED) * (deaths[["elapsed"]].to_numpy() >= _POOLED)
    share = (share / share.sum(axis=1, keepdims=True)).ravel()
    parts = deaths.loc[deaths.index.repeat(len(_POOLED))]
    parts = parts.assign(
        exit=np.tile((_POOLED + 0.5) * MONTH, len(deaths)),
        weight=parts["weight"].to_numpy() * share,
        sample=share,
    )
    return pd.concat([records[~pooled], parts[share > 0]])
