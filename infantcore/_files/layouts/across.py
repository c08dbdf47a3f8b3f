"""Ages across the columns, and a row for each population."""

from infantcore._files import Options, headings
from infantcore._files.ages import kind_of
from infantcore._files.find_table import Grid
from infantcore._files.layouts.cells import (
    NOT_COUNTS,
    Cell,
    Cells,
    unused_columns,
    without_notes,
)
from infantcore._files.layouts.strata import labelled_rows, stratum_positions


def cells_of(grid: Grid, options: Options) -> Cells:
    if options.deaths != "all":
        options.refuse("a table with ages across the columns (though 'all' does)", "deaths")
    header, roles = grid.header, [headings.role(heading) for heading in grid.header]
    ages = [
        column
        for column, heading in enumerate(header)
        if kind_of(heading) and not headings.is_year(heading)
    ]
    labels = {column: header[column] for column in ages}
    labels |= {
        c: "Total"
        for c, role in enumerate(roles)
        if role == "deaths" and c not in labels and not headings.without_measure(header[c])
    }
    births = headings.live_births(header, [c for c, role in enumerate(roles) if role == "births"])
    rows = {
        line: row
        for line, row in grid.rows.items()
        if row != header and any(row[column] for column in [*ages, *births] if column or row[1])
    }
    rows = without_notes(rows, ages)
    others = [
        c
        for c, role in enumerate(roles)
        if c not in labels and c not in births and role not in NOT_COUNTS
    ]
    keys = stratum_positions(grid, rows, others, min(ages), None, options)
    strata, labelled = labelled_rows(grid, rows, keys, min(ages))
    cells = []
    for line, row, population, measure in labelled:
        if measure == "births":
            cells += [Cell(population, "births", "", row[column], line) for column in labels]
        elif measure in (None, "deaths", "count"):
            cells += [Cell(population, "deaths", labels[c], row[c], line) for c in labels]
            cells += [Cell(population, "births", "", row[c], line) for c in births]
    how = ["Ages run across the columns.", *unused_columns(grid, [*labels, *births, *keys])]
    how += [f"Births are in the column {header[column]!r}." for column in births]
    called_deaths = any(roles[column] == "deaths" for column in ages) or len(strata) < len(keys)
    return Cells(strata, cells, called_deaths, "", how)
