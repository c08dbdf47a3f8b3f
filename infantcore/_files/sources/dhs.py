"""Birth histories from the Demographic and Health Surveys (the births recode)."""

import numpy as np
import pandas as pd

from infantcore._files import Options, option, result
from infantcore._files.age_words import MONTH
from infantcore._files.sheet import Sheet
from infantcore._files.sources import _records
from infantcore._files.sources._columns import Columns, as_numbers, header_row
from infantcore._inputs import YEAR, refuse_rows

_POOLED = np.arange(6, 19)
# b6 is a unit (1 days, 2 months, 3 years) and two digits. These days have a label instead.
_DAY_LABELS = {"died on day of birth": "100", "days: 1": "101", "1 day": "101"}
_ALIVE = {"yes": True, "1": True, "1.0": True, "no": False, "0": False, "0.0": False}
_DESIGN = (
    "The survey samples clusters within strata. Intervals here use the unweighted number of deaths "
    "but ignore the clusters and the spread of the weights, so they are likely to be too narrow."
)


def _header_row(sheet: Sheet) -> int | None:
    return header_row(
        sheet, lambda names: {"b3", "b5"} <= names and bool({"b6", "b7", "v008"} & names)
    )


def recognises(sheet: Sheet, options: Options) -> bool:
    return _header_row(sheet) is not None


def read(sheet: Sheet, options: Options) -> pd.DataFrame:
    options.refuse("a DHS birth history", "births", "age", "deaths", "age_unit")
    columns = Columns(sheet, _header_row(sheet) or 0)
    by = list(options.by or ())
    optional = [name for name in ("b6", "b19", "v005") if name in columns.names]
    cells = columns.text(["b3", "b5", "b7", "v008", *optional, *by])
    strata = _records.strata_of(cells, by)
    records = _children(cells, sheet.decimal(options.decimal))
    month, died = records["month"], records["event"]
    how = [
        *sheet.how,
        f"Read as a DHS birth history of {len(cells):,} births, with {(month < 12).sum():,} deaths "
        "under 12 months before weighting. Births of all years are taken together, so the result "
        "is not the survey report's rate for the last five years.",
        f"{(~died & (records['exit'] < YEAR)).sum():,} living children under one are "
        "censored at their age at the interview.",
    ]
    warnings = [_DESIGN]
    if "v005" in cells:
        how.append("Weighted by 'v005', scaled so that the weights add up to the births.")
    else:
        warnings.append("There is no weight 'v005', so the result describes the sample only.")

    breaks = np.arange(13) * MONTH
    if "b6" in cells:
        day = _days(cells["b6"])
        first_month = month == 0
        # The survey's first month is days 0 to 29.
        records["exit"] = records["exit"].mask(first_month, day.clip(upper=29) + 0.5)
        unplaced = first_month & day.isna()
        records = _records.shared_out(records, strata, unplaced, first_month & ~unplaced)
        breaks = np.concatenate([np.arange(31.0), breaks[2:]])
        how.append("Ages are days ('b6') in the first month, and then months ('b7').")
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
    return result(table, how, warnings, populations)


def _children(cells: pd.DataFrame, decimal: str | None) -> pd.DataFrame:
    """One record a birth, with each death in the middle of its month."""
    alive = cells["b5"].str.casefold().map(_ALIVE)
    refuse_rows(cells, alive.isna().to_numpy(), "'b5' is not yes (1) or no (0)", "Correct it.")
    died = ~alive.astype(bool)
    born, asked = (as_numbers(cells[name], decimal, required=True) for name in ("b3", "v008"))
    elapsed = asked - born
    refuse_rows(
        cells, (elapsed < 0).to_numpy(), "the birth 'b3' is after the interview", "Correct it."
    )
    month = as_numbers(cells.loc[died, "b7"], decimal, required=True).reindex(cells.index)
    refuse_rows(
        cells, (month > elapsed).to_numpy(), "the death 'b7' is after the interview", "Correct it."
    )
    # Calendar months k apart are k months apart on average, but a third of one if k is 0.
    followed = elapsed.clip(lower=1 / 3)
    if "b19" in cells:
        followed = (as_numbers(cells["b19"], decimal) + 0.5).fillna(followed)
    weight = pd.Series(1.0, index=cells.index)
    if "v005" in cells:
        weight = as_numbers(cells["v005"], decimal, required=True)
        refuse_rows(cells, np.full(len(cells), weight.sum() == 0), "'v005' is 0", "Drop 'v005'.")
    return pd.DataFrame(
        {
            "exit": (month + 0.5).where(died, followed) * MONTH,
            "event": died,
            "weight": weight / weight.mean(),
            "sample": 1.0,
            "month": month,
            "elapsed": elapsed,
        }
    )


def _days(b6: pd.Series) -> pd.Series:
    """The completed days at death, NaN unless they were given in days."""
    code = pd.to_numeric(b6.str.casefold().replace(_DAY_LABELS), errors="coerce")
    return (code - 100).where(code.between(100, 190))


def _heaping(month: pd.Series) -> list[str]:
    before, at, after = (int((month == age).sum()) for age in (11, 12, 13))
    # Without heaping, month 12 holds about a third of the three; allow three standard errors.
    total = before + at + after
    if at <= total / 3 + 3 * np.sqrt(total * 2 / 9):
        return []
    return [
        f"Ages at death are heaped on 12 months: deaths at 11, 12 and 13 months are {before:,}, "
        f"{at:,} and {after:,}. Some of the heap died under one, so infant mortality and a0 are "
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
