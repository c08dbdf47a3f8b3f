"""Deaths from the NCHS linked birth and infant death files, as CSV with NBER's column names."""

import numpy as np
import pandas as pd

from infantcore._files import Options, result
from infantcore._files.age_words import HOUR
from infantcore._files.sheet import Sheet
from infantcore._files.sources import _records
from infantcore._files.sources._columns import Columns, as_numbers, header_row
from infantcore._inputs import refuse_rows
from infantcore.errors import TableError

_FOREIGN_RESIDENT = 4
# The first completed day of recodes 3, 4 and 5. Recodes 1 and 2 share day 0.
_RECODE_STARTS = (1, 7, 28)


def _header_row(sheet: Sheet) -> int | None:
    return header_row(sheet, lambda names: "aged" in names and bool({"ager5", "restatus"} & names))


def recognises(sheet: Sheet, options: Options) -> bool:
    return _header_row(sheet) is not None


def read(sheet: Sheet, options: Options) -> pd.DataFrame:
    options.refuse("NCHS deaths", "age", "deaths", "age_unit", "pool_heaping")
    columns = Columns(sheet, _header_row(sheet) or 0)
    by = list(options.by or ())
    cells = columns.text(
        [name for name in ("aged", "ager5", "restatus") if name in columns.names] + by
    )
    how = [*sheet.how, "Read as NCHS linked infant deaths, one row a death, aged 'aged' days."]
    warnings = []
    if "restatus" in cells:
        foreign = as_numbers(cells["restatus"], required=True) == _FOREIGN_RESIDENT
        cells = cells[~foreign]
        how.append(f"Left out {foreign.sum():,} foreign residents, as published totals do.")
        if cells.empty:
            raise TableError("Every row is a foreign resident ('restatus' 4). Check the export.")
    else:
        warnings.append("Without 'restatus', foreign residents cannot be left out as NCHS does.")
    if "recwt" in columns.names:
        how.append("The record weight 'recwt' is not applied: a cohort's deaths count once each.")

    day = as_numbers(cells["aged"])
    refuse_rows(
        cells,
        ~day.isin(range(366)).to_numpy(),
        "'aged' is not a completed day from 0 to 365",
        "Give the file of deaths (the numerator), not the file of births.",
    )
    # Day 365 is still infancy where the year of life holds a 29 February.
    age = day.clip(upper=364) + 0.5
    breaks = np.arange(366.0)
    if "ager5" in cells:
        age = age.mask(_in_first_hour(cells, day), HOUR / 2)
        breaks = np.insert(breaks, 1, HOUR)
        how.append("The first hour is set apart from the rest of the first day by 'ager5'.")
    records = pd.DataFrame({"exit": age, "event": 1.0, "weight": 1.0})
    table, populations = _records.tabulated(
        records, _records.strata_of(cells, by), breaks, cohort=False
    )
    table = _records.with_births(table, populations, options, how)
    return result(table, how, warnings, populations)


def _in_first_hour(cells: pd.DataFrame, day: pd.Series) -> pd.Series:
    recode = as_numbers(cells["ager5"], required=True)
    expected = np.searchsorted(_RECODE_STARTS, day, side="right") + 2
    refuse_rows(
        cells,
        ((recode != expected) & ~((recode == 1) & (day == 0))).to_numpy(),
        "'aged' and its recode 'ager5' disagree",
        "Check that the columns have not shifted, or drop 'ager5' to use the days alone.",
    )
    return recode == 1
