"""The columns that a profile names, filtered and relabelled as it says."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from infantcore._files import NO_COUNTS, Options, listed, option
from infantcore._files.find_table import column_named
from infantcore._files.profile import Profile, fits, matching, translated
from infantcore._files.sheet import Sheet, by_distinct
from infantcore._files.sources._columns import Columns
from infantcore.errors import TableError


@dataclass
class Described:
    """``cells`` has a column of text for each heading that matters, and a row for each line."""

    profile: Profile
    cells: pd.DataFrame
    header: list[str]
    #: The headings that the caller's options name.
    by: list[str]
    how: list[str]

    def headings(self, role: str) -> list[str]:
        return matching(self.profile.patterns(role), self.cells)

    def heading(self, role: str) -> str | None:
        """Return a role's column. Of a pattern's alternatives, the first with values counts."""
        patterns = "".join(self.profile.patterns(role)[:1])
        choices = [] if "(" in patterns or "[" in patterns else patterns.split("|")
        found = [name for one in choices for name in matching([one], self.cells)]
        if len(found) > 1:
            found.sort(key=lambda name: self.cells[name].eq("").all())
        return next(iter(found or self.headings(role)[::-1]), None)

    def required(self, role: str) -> str:
        if (heading := self.heading(role)) is None:
            wanted = listed(self.profile.patterns(role), 3) or "in the profile's [columns]"
            raise _no_column(self.profile, f"{wanted} ({role})", self.header)
        return heading

    def age_codes(self) -> pd.Series:
        """Return each row's age as written, with a space between its parts if it has several."""
        patterns = self.profile.patterns("age")
        if len(patterns) < 2:
            return self.cells[self.required("age")]
        parts = [matching([pattern], self.cells) for pattern in patterns]
        first, *others = (self.cells[names[0]] for names in parts)
        return first.str.cat(others, sep=" ")


def described(profile: Profile, sheet: Sheet, options: Options, also: Sequence[str]) -> Described:
    """Read the profile's columns, and those that ``also`` fit."""
    top = profile.header_row(sheet)
    header = sheet.head[top := _first_header(profile, sheet) if top is None else top]
    parts = header[0].partition("\\")[0].split(profile.split) if profile.split else []
    first = profile.patterns("birth" if profile.rows == "births" else "age")
    check_headings(profile, [*parts, *header], first)
    by = [
        header[column_named(header, name, "by")] for name in options.by or () if not profile.split
    ]
    patterns = [one for role in profile.columns for one in profile.patterns(role)]
    patterns += [*profile.keep, *profile.prefer, *profile.drop, *also, *map(re.escape, by)]
    names = matching(
        [*patterns, *[re.escape(header[0])] * bool(profile.end or profile.split)], header
    )
    positions = sorted({[*map(str.lower, header)].index(name.lower()) for name in names})
    names = [header[position] for position in positions]
    if profile.rows == "counts":
        cells = sheet.cells(positions, top + 1, header).set_axis(names, axis=1)
    else:
        cells = Columns(sheet, top).text(names)
    if profile.end:
        cells = cells[~(cells.iloc[:, 0] == profile.end).cummax()]
    if profile.split:
        packed = cells.pop(header[0]).str.split(profile.split, expand=True)
        cells = packed.reindex(columns=range(len(parts))).set_axis(parts, axis=1).join(cells)
    how = [*sheet.how, f"The file is {profile.title}."]
    cells = corrected(profile, cells.fillna("") if profile.split else cells, by, how)
    return Described(profile, cells, header, by, how)


def check_headings(profile: Profile, header: list[str], also: Sequence[str] = ()) -> None:
    """A misspelt heading would turn off a filter, or a count, without a word."""
    wanted = [*also, *(one for one in profile.needs if one in profile.headings())]
    if absent := [one for one in dict.fromkeys(wanted) if not matching([one], header)]:
        raise _no_column(profile, listed(absent, 6), header)


def _no_column(profile: Profile, wanted: str, header: list[str]) -> TableError:
    return TableError(
        f"Read as {profile.title}, the file has no column {wanted}; its headings are "
        f"{listed(filter(None, header), 20)}. {profile.advice}"
    )


def corrected(profile: Profile, cells: pd.DataFrame, by: list[str], how: list[str]) -> pd.DataFrame:
    """Keep the rows that the profile wants, with its labels and without its marks for missing."""
    cells = _filtered(profile, cells, by, how)
    for heading, value in profile.missing.items():
        for name in matching([heading], cells):
            cells[name] = cells[name].mask(by_distinct(cells[name], partial(fits, value)), "")
    for heading, codes in profile.labels.items():
        for name in matching([heading], cells):
            cells[name] = by_distinct(cells[name], partial(translated, codes))
    return cells


def _first_header(profile: Profile, sheet: Sheet) -> int:
    """Without the signature, the header is the row that has most of the profile's columns."""
    roles = [profile.patterns(role) for role in profile.columns if role != "populations"]
    scores = [sum(bool(matching(role, row)) for role in roles) for row in sheet.head[:30]]
    return scores.index(max(scores))


def _filtered(profile: Profile, cells: pd.DataFrame, by: list[str], how: list[str]) -> pd.DataFrame:
    if cells.empty:
        raise TableError(NO_COUNTS)
    for rules, wanted in (profile.keep, True), (profile.prefer, True), (profile.drop, False):
        for heading, value in rules.items():
            for name in matching([heading], cells):
                if rules is profile.prefer and name in by:
                    continue
                kept = by_distinct(cells[name], partial(fits, value)).astype(bool) == wanted
                others = listed(cells.loc[~kept, name].unique(), 3)
                if not kept.any():
                    fix = "The file must hold counts of deaths after live birth."
                    if rules is profile.prefer:
                        fix = f"To read those, name the column with {option('by')}."
                    raise TableError(f"No row is used, because {name!r} is {others}. {fix}")
                if (left_out := ~kept & (cells[name] != "")).any():
                    how.append(f"Left out {left_out.sum():,} rows whose {name!r} is {others}.")
                cells = cells[kept]
    return cells.copy()
