"""Ages across the columns, and a row for each population."""

from infantcore._files import Label, Options, headings
from infantcore._files.ages import kind_of
from infantcore._files.find_table import Grid
from infantcore._files.layouts.cells import (
    NOT_COUNTS,
    Cell,
    Cells,
    unused_columns,
    wide_name,
    without_notes,
)
from infantcore._files.layouts.strata import labelled_rows, stratum_positions


def cells_of(grid: Grid, options: Options) -> Cells:
    if options.deaths != "all":
        options.refuse("a table with ages across the columns (though 'all' does)", "deaths")
    header, roles = grid.header, [headings.role(heading) for heading in grid.header]
    labels = {c: label for c in range(len(header)) if (label := _age_label(grid, c))}
    ages, within = list(labels), _within_ages(grid, labels)
    labels |= {
        c: "Total"
        for c, role in enumerate(roles)
        if role == "deaths"
        and c not in labels
        and not within
        and not headings.without_measure(header[c])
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
    strata, labelled = labelled_rows(grid, rows, keys, min(ages), options)
    cells = []
    for line, row, population, measure in labelled:
        if measure == "births":
            cells += [
                Cell(population + within.get(c, ()), "births", "", row[c], line) for c in labels
            ]
        elif measure in (None, "deaths", "count"):
            cells += [
                Cell(population + within.get(c, ()), "deaths", labels[c], row[c], line)
                for c in labels
            ]
            cells += [
                Cell(population + _own(grid, c, within), "births", "", row[c], line) for c in births
            ]
    how = ["Ages run across the columns.", *unused_columns(grid, [*labels, *births, *keys])]
    how += [f"Births are in the column {header[column]!r}." for column in births]
    called_deaths = any(roles[column] == "deaths" for column in ages) or len(strata) < len(keys)
    if within:
        strata = [*strata, wide_name([label for (label,) in within.values()])]
    return Cells(strata, cells, called_deaths, "", how)


def _age_label(grid: Grid, column: int) -> str | None:
    """Return the heading if it is an age, or else the one of its rows that is."""
    heading = grid.header[column]
    if kind_of(heading) and not headings.is_year(heading):
        return heading
    if len(grid.parts[column]) < 2 or headings.role(heading) in (*NOT_COUNTS, "births"):
        return None
    ranges = [text for text in grid.parts[column] if kind_of(text) in ("range", "older")]
    totals = [text for text in grid.parts[column] if headings.means_infants(text) and kind_of(text)]
    return next(iter(ranges[::-1] + totals), None)


def _within_ages(grid: Grid, labels: dict[int, str]) -> dict[int, Label]:
    """Where each age heads several columns, such as the sexes, return each column's population."""
    if len(set(labels.values())) == len(labels) or max(map(len, grid.parts)) < 2:
        return {}
    rest = {c: [text for text in grid.parts[c] if not _spells_age(text)] for c in labels}
    return {c: (headings.without_measure(" ".join(rest[c])) or "Total",) for c in labels}


def _spells_age(text: str) -> bool:
    return kind_of(text) in ("range", "older") or headings.role(text) == "age"


def _own(grid: Grid, births: int, within: dict[int, Label]) -> Label:
    """Return the population of a column of births, in the spelling of the deaths."""
    own = headings.canonical(headings.without_measure(grid.header[births]) or "Total")
    alike = (label for label in within.values() if headings.canonical(label[0]) == own)
    return next(alike, (own,)) if within else ()
