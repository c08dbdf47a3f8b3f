"""Exports from CDC WONDER's infant death queries."""

import pandas as pd

from infantcore._files import Options, grouped
from infantcore._files.find_table import Grid, column_named
from infantcore._files.sheet import Sheet
from infantcore.errors import TableError


def recognises(sheet: Sheet, options: Options) -> bool:
    header = [text.lower() for row in sheet.head[:1] for text in row]
    return (
        header[:1] == ["notes"]
        and "deaths" in header
        and any(f"{text} code" in header for text in header)
    )


def read(sheet: Sheet, options: Options) -> pd.DataFrame:
    header = sheet.head[0]
    lower = [text.lower() for text in header]
    deaths = lower.index("deaths")
    # Each grouping comes twice, as a label and as its code.
    kept = [c for c, text in enumerate(lower) if c and text and not text.endswith(" code")]
    rows = {}
    for line, row in sheet.rows_under(0, header).items():
        if row[0] == "---":
            break
        # A total is marked under Notes, and is blank in the groupings that it adds up.
        blank = "Total" if row[0].lower() == "total" else ""
        rows[line] = [row[c] or (blank if c < deaths else "") for c in kept]

    header = [header[column] for column in kept]
    ages = [
        c
        for c, text in enumerate(header)
        if text.lower().startswith(("age of infant", "infant age"))
    ]
    if options.age is not None:
        ages = [column_named(header, options.age, "age")]
    if not ages:
        raise TableError(
            "This CDC WONDER export is not grouped by the infant's age. Run the query again, "
            "grouped by 'Age of Infant at Death' or 'Infant Age Groups'."
        )
    # Day 365 is still infancy here, so its few deaths are recovered from the total too.
    rows = {line: row for line, row in rows.items() if row[ages[-1]] != "365 days"}
    how = ["The file is a CDC WONDER export, which leaves out rows of fewer than 10 deaths."]
    if header[ages[0]].lower().startswith("infant age"):
        # For infant age groups WONDER's denominator is live births.
        header = ["Births" if text.lower() == "population" else text for text in header]
    return grouped.read_grid(Grid(header, rows, ages[-1], "", how), sheet, options)
