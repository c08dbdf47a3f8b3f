"""Read a file as its publisher's profile describes it: a table of counts, or one row a death."""

import re
from dataclasses import replace
from functools import partial

import pandas as pd

from infantcore._files import Doubt, Options, grouped, headings, listed, option
from infantcore._files.find_table import find_grid
from infantcore._files.layouts.cells import Cell, Cells
from infantcore._files.profile import Profile, matching, translated
from infantcore._files.sheet import HEAD_ROWS, Sheet, by_distinct
from infantcore._files.sources import _labelled, _records, birth_history
from infantcore._files.sources._columns import as_numbers, numbers_the_rows
from infantcore._files.sources._described import Described, check_headings, corrected, described
from infantcore.errors import TableError


def read(profile: Profile, sheet: Sheet, options: Options) -> pd.DataFrame:
    if profile.refuse:
        raise TableError(f"The file is {profile.title}. {profile.refuse}")
    if profile.rows == "births":
        return birth_history.read(profile, sheet, options)
    options.refuse(profile.title, "pool_heaping", "weights", "date_order")
    own = {
        "0*" * label.isdecimal() + re.escape(label): meaning
        for label, meaning in (options.ages or {}).items()
    }
    profile = replace(profile, ages=own | {k: v for k, v in profile.ages.items() if k not in own})
    if not profile.columns:
        return _by_layout(profile, sheet, options)
    asked = {role: getattr(options, role) for role in ("age", "deaths") if getattr(options, role)}
    asked = {role: re.escape(name) for role, name in asked.items() if name != "all"}
    profile = replace(profile, columns=profile.columns | asked)
    if profile.rows == "deaths":
        return _deaths(profile, sheet, options)
    table = described(profile, sheet, options, [])
    return grouped.read_cells(_cells(table), sheet, options, profile, table.how)


def _by_layout(profile: Profile, sheet: Sheet, options: Options) -> pd.DataFrame:
    """The publisher's tables vary in layout, so the profile only corrects labels and marks."""
    grid = find_grid(sheet, options.age, options.age_unit)
    check_headings(profile, grid.header)
    if names := list(dict.fromkeys(matching(profile.headings(), grid.header))):
        cells = pd.DataFrame.from_dict(grid.rows, orient="index", columns=range(len(grid.header)))
        at = [grid.header.index(name) for name in names]
        by = matching(map(re.escape, options.by or ()), names)
        kept = corrected(profile, cells[at].set_axis(names, axis=1), by, grid.how)
        cells = cells.loc[kept.index]
        cells[at] = kept.to_numpy()
        grid.rows = dict(zip(cells.index, cells.to_numpy().tolist(), strict=True))
    grid.header = [translated(profile.ages, heading) for heading in grid.header]
    for row in grid.rows.values():
        row[:] = ["0" if text == profile.nil != "" else text for text in row]
        if grid.age_column is not None:
            row[grid.age_column] = translated(profile.ages, row[grid.age_column])
    grid.how.insert(0, f"The file is {profile.title}.")
    return grouped.read_grid(grid, sheet, options, profile)


def _cells(table: Described) -> Cells:
    profile, cells = table.profile, table.cells
    deaths = table.headings("deaths") or [table.required("deaths")]
    if len(deaths) > 1 and not profile.across:
        raise TableError(
            f"The profile's deaths fit {listed(deaths, 4)}. Name one with {option('deaths')}, or "
            'say in the profile what they stand for, such as across = "sex".'
        )
    births, codes = table.heading("births"), table.age_codes()
    counted = (cells[deaths] != "").any(axis=1)  # A footnote has no count.
    cells, codes = cells[counted], codes[counted]
    taken = [*deaths, births, *table.headings("age")]
    names = [*table.headings("populations"), *table.by]
    names = [name for name in cells if name in names and name not in taken and cells[name].any()]
    if cells[names].assign(age=codes).duplicated().any():
        names += [name for name in table.headings("if_repeated") if name not in names]
    labels = cells[names].replace("", profile.blank).to_numpy().tolist()
    codes = codes.replace("", profile.blank)
    found = []
    for heading in deaths:
        written = codes + f" {heading}" if profile.across == "age" else codes
        ages = by_distinct(written, partial(translated, profile.ages))
        counts = by_distinct(cells[heading], partial(_count, profile))
        last = (heading,) if profile.across not in ("", "age") else ()
        for line, label, code, age, text in zip(
            cells.index, labels, written, ages, counts, strict=True
        ):
            if age or not code:
                found.append(Cell((*label, *last), "deaths", age, text, line))
                if births:
                    found.append(Cell((*label, *last), "births", "", cells.at[line, births], line))
    how = [f"Deaths are in {listed(deaths, 4)}.", *[f"Births are in {births!r}."] * bool(births)]
    strata = [*names, *[profile.across] * (profile.across not in ("", "age"))]
    return Cells(strata, sorted(found, key=lambda cell: cell.line), True, str(codes.name), how)


def _count(profile: Profile, text: str) -> str:
    if profile.flags:
        text = re.sub(f"(?<=[\\d:])(?:{profile.flags})$", "", text)
    return "0" if text == profile.nil != "" else text


def _deaths(profile: Profile, sheet: Sheet, options: Options) -> pd.DataFrame:
    if options.age_unit:
        raise Doubt(
            f"{option('age_unit')} does not apply to {profile.title}, whose ages are codes. Leave "
            f"it out, or give {option('source')} as 'plain' if the file is not theirs.",
            {f"the ages are plain {options.age_unit}": {"source": "plain"}},
        )
    table = described(profile, sheet, options, [headings.COUNT_HEADING])
    cells, how = table.cells, table.how
    codes = table.age_codes()
    counts = table.headings("deaths") or list(filter(headings.is_count_heading, cells))
    if options.deaths is not None or options.rows == "counts":
        counts = counts or [table.required("deaths")]
    elif not table.headings("deaths"):
        serial = [n for n in counts if numbers_the_rows(n, cells[n].iloc[:HEAD_ROWS].tolist())]
        how += [f"{name!r} numbers the rows, and is not taken as a count." for name in serial]
        counts = [name for name in counts if name not in serial]
    weights = None
    if counts and options.rows != "children":
        weights = as_numbers(cells[counts[0]], sheet.decimal(options.decimal), required=True)
        how.append(f"Each row stands for as many deaths as {counts[0]!r} says.")
    labels = by_distinct(codes, partial(translated, profile.ages))
    strata = _records.strata_of(cells, table.by)
    return _labelled.tabulate(labels, weights, strata, options, how)
