"""Files of a known form: the standard table, each publisher's, and one row a child.

A source is a module with ``recognises(sheet, options) -> bool`` and ``read(sheet, options)``, which
returns a table made by ``infantcore._files.result``. A file that none recognises goes to the
general reader of grouped counts.
"""

from types import ModuleType

from infantcore._files import Options
from infantcore._files.sheet import Sheet
from infantcore._files.sources import children, dhs, hmd, nchs, ons, standard, wonder

# Asked in this order, so the most particular come first.
_SOURCES = (standard, wonder, ons, hmd, nchs, dhs, children)


def reader_for(sheet: Sheet, options: Options) -> ModuleType | None:
    """Return the first source that recognises the sheet."""
    return next((source for source in _SOURCES if source.recognises(sheet, options)), None)
