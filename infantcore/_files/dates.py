"""Files that give the days of birth and death, and no age."""

import re

from infantcore._files import headings, listed
from infantcore._files.ages import kind_of
from infantcore._files.sheet import Sheet
from infantcore.errors import TableError

_EVENT = re.compile(r"\b(?:do[bd]|born|d?t?birth\w*|d?t?death\w*|died|dat[aeu]\w*|fecha|dt\w*)\b")
_DURATION = re.compile(r"\b(?:exit|time|duration|follow ?up|lived|survived)\b")


def refuse_dates(sheet: Sheet) -> None:
    """Dates would pass for ranges of ages that a spreadsheet has mangled."""
    for top, row in enumerate(sheet.head[:30]):
        dated, others = [], []
        for column, heading in enumerate(row):
            kinds = [kind_of(cells[column]) for cells in sheet.head[top + 1 :] if cells[column]]
            name = headings.folded(heading)
            if 2 * kinds.count("date") > len(kinds) and headings.role(heading) != "age":
                dated += [heading] if _EVENT.search(name) else []
            else:
                others.append(_may_be_age(heading) or "range" in kinds)
        if dated and not any(others):
            raise TableError(
                f"The file gives dates, in {listed(dated, 3)}, but no ages, which are not worked "
                "out from dates. Add a column 'exit_days' with the days from birth to death, or to "
                "the last sight of a living child, and a column 'event' that is 1 for a death."
            )
        if dated:
            return


def _may_be_age(heading: str) -> bool:
    if headings.role(heading) == "age" or kind_of(heading) == "range":
        return not headings.describes_parent(heading)
    return bool(headings.unit_in(heading) or _DURATION.search(headings.folded(heading)))
