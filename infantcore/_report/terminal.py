"""The short report for the terminal."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from infantcore._report import survey, tables
from infantcore._report.findings import Analysis, Findings
from infantcore._report.laws import add_laws
from infantcore._report.tables import Table, inert

# With more populations than this, each gets one line.
_MOST_IN_FULL = 3
_MOST_ROWS = 14
_MOST_SENTENCES = 8
_BEST_LAWS = 3
_WIDTH = 76  # fits the book's page, and so a terminal of 80 columns
_NAME_WIDTH = 28  # names of up to this length push the spare columns out of the overview
_PAGE_COLUMNS = ("q0 limits", "Adjusted", "Warnings")
_SPARE_COLUMNS = ("Neonatal", "a0 by rule", "a0 limits", "a0")
_SHORTEST_NAME = 16
_WRAPPED = "Parameters"  # the one column of prose


def reading(name: str, how: Sequence[str], warnings: Sequence[str]) -> str:
    """Say how the file was read."""
    lines = [f"How {inert(name, _WIDTH - 15)} was read", *_sentences(how, most=3 * _MOST_SENTENCES)]
    return "\n".join([*lines, *_sentences(warnings, "Warning: ")])


def summary(report: Analysis) -> str:
    """Give a few populations in full, or many in a line each."""
    if len(report.populations) > _MOST_IN_FULL:
        return "\n".join(_many(report))
    add_laws(report.populations)
    return "\n".join(line for found in report.populations for line in _one(found, report))


def _one(found: Findings, report: Analysis) -> Iterator[str]:
    counts = tables.counts(found)
    heading = ": ".join(filter(None, [inert(found.name, _WIDTH - 2 - len(counts)), counts]))
    yield from ("", heading, "=" * len(heading))
    laws = tables.laws(found)
    best = laws.rows[:_BEST_LAWS]
    notes = [note for note in laws.notes if note.partition(":")[0] in (row[0] for row in best)]
    if len(laws.rows) > len(best):
        notes.append(f"--json and --html give all {len(laws.rows)} laws.")
    for table in (
        survey.rates(found),
        tables.life_table(found),
        tables.mortality(found),
        tables.mean_ages(found),
        tables.first_row(found),
        tables.comparison(found),
        tables.comparison_by_age(found),
        laws._replace(rows=best, notes=notes),
    ):
        if table.rows:
            yield from (*_table(table), "")
    yield from _sentences([found.error] if found.error else [], "Not analysed: ")
    yield from _sentences(_own_warnings(found, report), "Warning: ")
    yield from _sentences(found.notes, "Note: ")
    yield from _sentences(tables.omissions(found), "Left out: ")


def _many(report: Analysis) -> Iterator[str]:
    populations = report.populations
    if (rates := survey.overview(populations)).rows:
        yield from ("", *_table(rates))
    needed = min(_NAME_WIDTH, max(len(found.name) for found in populations))
    spare = _SPARE_COLUMNS[: 4 if any(found.against for found in populations) else 2]
    for dropped in range(len(spare) + 1):
        table = tables.overview(populations, without=[*_PAGE_COLUMNS, *spare[:dropped]])
        if _room_for_names(table) >= needed:
            break
    yield from ("", *_table(table._replace(title=f"{len(populations):,} populations")), "")
    for prefix, said in {
        "Not analysed: ": [[found.error] if found.error else [] for found in populations],
        "Warning: ": [_own_warnings(found, report) for found in populations],
        "Note: ": [found.notes for found in populations],
        "Left out: ": [tables.omissions(found) for found in populations],
    }.items():
        yield from _sentences(_tallied(populations, said), prefix, _MOST_SENTENCES // 2)
    yield "For every population, add --html FILE, --csv FILE or --json."


def _own_warnings(found: Findings, report: Analysis) -> list[str]:
    return [warning for warning in found.warnings if warning not in report.warnings]


def _tallied(populations: list[Findings], said: list[list[str]]) -> list[str]:
    """Give each sentence once, the commonest first, with whom it concerns."""
    times: Counter[str] = Counter()
    first: dict[str, str] = {}
    for found, sentences in zip(populations, said, strict=True):
        for sentence in dict.fromkeys(sentences):
            times[sentence] += 1
            first.setdefault(sentence, inert(found.name, 40))
    return [
        sentence
        if n == len(populations)
        else f"{sentence} ({first[sentence]}{f' and {n - 1:,} more' if n > 1 else ''})"
        for sentence, n in times.most_common()
    ]


def _sentences(said: Iterable[str], prefix: str = "", most: int = _MOST_SENTENCES) -> Iterator[str]:
    said = list(said)
    shown = said[:most]
    if len(said) > most:
        shown.append(f"{len(said) - most:,} more, which --json and --html give.")
    for sentence in shown:
        yield textwrap.fill(
            prefix + inert(sentence, 1000),
            _WIDTH,
            initial_indent="  ",
            subsequent_indent="    ",
            break_on_hyphens=False,
        )


def _room_for_names(table: Table) -> int:
    _, *columns = zip(table.header, *table.rows, strict=True)
    return _WIDTH - 2 - sum(2 + max(map(len, cells)) for cells in columns if cells[0] != _WRAPPED)


def _table(table: Table) -> Iterator[str]:
    rows, half = table.rows, _MOST_ROWS // 2
    if len(rows) > _MOST_ROWS + 1:
        gap = [f"({len(rows) - 2 * half:,} more)", *[""] * (len(table.header) - 1)]
        rows = [*rows[:half], gap, *rows[-half:]]
    longest = max(_room_for_names(table), _SHORTEST_NAME)
    cells = [[inert(row[0], longest), *row[1:]] for row in [table.header, *rows]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    yield table.title
    for name, *rest in cells:
        last = rest.pop() if table.header[-1] == _WRAPPED else ""
        line = "  ".join(["", name.ljust(widths[0]), *map(str.rjust, rest, widths[1:]), ""])
        wrapped = textwrap.wrap(last, max(_WIDTH - len(line), 1), break_long_words=False)
        yield (line + f"\n{' ' * len(line)}".join(wrapped)).rstrip()
    yield from _sentences(table.notes)
