"""The Office for National Statistics' workbook of child and infant mortality."""

import re

import pandas as pd

from infantcore._files import Options, grouped
from infantcore._files.find_table import find_grid, holds_ages
from infantcore._files.sheet import Sheet

# In "Early neonatal Under 1 day" the first words name the family of columns, not the ages.
_FAMILY = re.compile(
    r"(?i)^(?:(?:early|late) neonatal|(?:post)?neonatal|infant|childhood deaths) (?=under|\d)"
)
_NOTE = re.compile(r"(?i)\s*\[note \d+\]")


def recognises(sheet: Sheet, options: Options) -> bool:
    credited = any(
        row[0].lower().startswith("source: office for national statistics")
        for row in sheet.head[:20]
    )
    return credited and holds_ages(sheet, None, None)


def read(sheet: Sheet, options: Options) -> pd.DataFrame:
    grid = find_grid(sheet, options.age, options.age_unit)
    grid.header = [_FAMILY.sub("", _NOTE.sub("", heading)) for heading in grid.header]
    grid.how.insert(0, "The table is from the Office for National Statistics.")
    return grouped.read_grid(grid, sheet, options)
