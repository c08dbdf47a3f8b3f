"""Choose a file's reader: that of a known form, a publisher's profile, or one of a plain table.

A form is a module with ``recognises(sheet, options) -> bool`` and ``read(sheet, options)``, which
returns a table made by ``infantcore._files.result``.
"""

from collections.abc import Callable
from functools import partial

import pandas as pd

from infantcore._files import Doubt, Options, bare_ages, grouped, profile
from infantcore._files.dates import date_columns, refuse_dates
from infantcore._files.find_table import holds_ages
from infantcore._files.own_ages import relabelled
from infantcore._files.sheet import Sheet
from infantcore._files.sources import children, hmd, life_table, nchs, published, standard
from infantcore._files.sources._child_columns import lists_children
from infantcore._files.sources._columns import Columns, header_row
from infantcore.errors import TableError

Reader = Callable[[Sheet, Options], pd.DataFrame]


def read(sheet: Sheet, options: Options) -> pd.DataFrame:
    if reader := _known_reader(sheet, options):
        return reader(sheet, options)
    if options.ages:
        sheet = relabelled(sheet, options)
    if options.age is None and not date_columns(sheet.head):
        refuse_dates(sheet)
    if options.rows != "children" and life_table.recognises(sheet, options):
        options.refuse("this kind of file", "weights", "date_order")
        return life_table.read(sheet, options)
    if lists_children(sheet, options):
        return children.read(sheet, options)
    options.refuse("this kind of file", "weights", "date_order")
    try:
        return grouped.read(sheet, options)
    except TableError as error:
        # Coded ages come first, as their publisher's profile may settle the rest.
        top = header_row(sheet, lambda names: "age" in names)
        if not (isinstance(error, Doubt) or options.age or options.age_unit or top is None):
            texts = sheet.cells([Columns(sheet, top).names.index("age")], top + 1).iloc[:, 0]
            bare_ages.refuse_codes(set(texts) - {""}, "The ages")
        raise


def holds_table(sheet: Sheet, options: Options) -> bool:
    if options.source is not None and options.source != "plain":
        return _described(profile.named(options.source), sheet, options)
    try:
        sheet = relabelled(sheet, options) if options.ages else sheet
        known = _known_reader(sheet, options) or life_table.recognises(sheet, options)
        return bool(
            known
            or holds_ages(sheet, options.age, options.age_unit)
            or lists_children(sheet, options)
        )
    except TableError:
        return False


def _known_reader(sheet: Sheet, options: Options) -> Reader | None:
    if options.source is not None:
        named = options.source != "plain"
        return partial(published.read, profile.named(options.source)) if named else None
    for form in (standard, hmd, nchs):
        if form.recognises(sheet, options):
            options.refuse("this kind of file", "weights", "ages", "date_order")
            return form.read
    found = (one for one in profile.publishers() if _described(one, sheet, options))
    return next((partial(published.read, one) for one in found), None)


def _described(publisher: profile.Profile, sheet: Sheet, options: Options) -> bool:
    if publisher.header_row(sheet) is not None:
        return True
    credited = publisher.is_credited(sheet) or (
        options.source is not None and not publisher.signature
    )
    return credited and holds_ages(sheet, options.age, options.age_unit)
