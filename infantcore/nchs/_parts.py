"""Work out from its first records what a file is, and stream its records."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from infantcore.errors import TableError
from infantcore.nchs._fixed_width import TRAILER, decode, gather
from infantcore.nchs._layouts import BLANK, CAUSE, CODES, Layout, Records, layouts
from infantcore.nchs._nber import csv_records, is_csv
from infantcore.nchs._streams import Source

_HEAD = 1 << 21
# A block of fixed-width lines stays in the processor's cache while its fields are picked out.
_BLOCK = 1 << 20
_BLOCKS_AT_ONCE = 128
_CSV_FACTOR = 16
_AGE = "age_at_death_days"


@dataclass(frozen=True)
class Part:
    """A source whose layout is known."""

    source: Source
    layout: Layout
    first_line: bytes
    csv: bool
    fields: frozenset[str]

    def records(
        self, advance: Callable[[int], object], at_once: int = _BLOCKS_AT_ONCE
    ) -> Iterator[Records]:
        """Yield the records in batches, large enough to spread the cost of each step."""
        if self.csv:
            line = 2
            for block in self._blocks(advance):
                records = csv_records(block, self.first_line, line)
                line += block.count(b"\n")
                yield {name: records[name] for name in sorted(self.fields)}
            return
        fields = {name: self.layout.fields[name] for name in sorted(self.fields)}
        held, done = [], 0
        for block in self._blocks(advance):
            held.append(gather(block, fields, self.first_line, done))
            done += len(held[-1])
            if len(held) == at_once:
                yield decode(np.concatenate(held), fields)
                held = []
        if held:
            yield decode(np.concatenate(held), fields)

    def _blocks(self, advance: Callable[[int], object]) -> Iterator[bytes]:
        skip = len(self.first_line) if self.csv else 0
        for block in self.source.blocks(_BLOCK * (_CSV_FACTOR if self.csv else 1)):
            if block[skip : skip + 64].strip(TRAILER) or block[skip:].strip(TRAILER):
                yield block[skip:]
            advance(len(block))
            skip = 0


def identify(source: Source) -> Part:
    head = next(source.blocks(_HEAD), b"")
    line = head.partition(b"\n")[0] + b"\n"
    try:
        if not head.strip(TRAILER):
            raise TableError("it is empty. Download it again.")
        if csv := is_csv(head):
            records = csv_records(head[len(line) :], line, 2)
            layout = _of_csv(records)
            fields = records.keys() & layout.fields.keys()
        else:
            layout = _of_fixed_width(head, line)
            fields = set(layout.fields)
        if layout.year < CODES["first_icd10_year"]:
            fields.discard(CAUSE)
    except TableError as error:
        raise TableError(f"{source} is refused: {error}") from None
    return Part(source, layout, line, csv, frozenset(fields))


def _of_csv(records: Records) -> Layout:
    if not len(records["year"]):
        raise TableError("it has no records. Download it again.")
    layout = Layout("deaths" if _all_died(records) else "births", int(np.median(records["year"])))
    if not layout.fields:
        raise TableError(
            "its column 'dob_yy' holds no year that has a layout. Write years as four digits, "
            "and use those of the cohort-linked files."
        )
    if "year_of_death" in layout.fields and "year_of_death" not in records:
        raise TableError("it has no column 'dod_yy', which is needed from 2016.")
    return layout


def _of_fixed_width(head: bytes, line: bytes) -> Layout:
    length, found = len(line.rstrip(TRAILER)), []
    # More than one, in case the first has an odd year.
    starts = head.split(b"\n", 3)[:3]
    for layout in layouts():
        # From 2016 a deaths file is a year of deaths, some of them from the year before's births.
        year = layout.fields.get("year_of_death", layout.fields["year"])
        if any(start[year] == str(layout.year).encode() for start in starts):
            found.append(layout)
    fitting = {}
    for layout in found:
        reach = max(span.stop for span in layout.fields.values())
        if layout.length == length or (layout.length is None and length >= reach):
            records = decode(gather(head, layout.fields, line, 0), layout.fields)
            if layout.kind == "fetal" or _all_died(records) == (layout.kind == "deaths"):
                fitting[layout] = layout.length == length, (records["year"] == layout.year).mean()
    if fitting:
        # One record cannot tell the cohort of 2015 from the deaths of 2016; many can.
        return max(fitting, key=fitting.__getitem__)
    if expected := sorted({layout.length for layout in found if layout.length} - {length}):
        raise TableError(
            f"its record length is {length}, where a file of {found[0].year} has "
            f"{' or '.join(map(str, expected))}. Use the file as downloaded."
        )
    raise TableError(
        f"no known layout has the field 'year' where these records of length {length} have one. "
        "Give a cohort-linked or fetal-death file as downloaded, or NBER's CSV copy."
    )


def _all_died(records: Records) -> bool:
    return _AGE in records and bool((records[_AGE] != BLANK).mean() > 0.99)
