"""Text files: their encoding, and what separates their cells."""

import codecs
import csv
import functools
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

import pandas as pd

from infantcore._files import limits, option
from infantcore._files.garbling import garbled
from infantcore._files.sheet import HEAD_ROWS, Sheet
from infantcore.errors import TableError

_MARKS = {  # UTF-32's mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
    (codecs.BOM_UTF8,): "utf-8-sig",
}
_ALIGNED = "  "
# In order of precedence: a comma or a space may also be part of a number or a label.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_SEPARATORS |= {_ALIGNED: "runs of spaces", ":": "colons", " ": "spaces"}
_NUMBER = re.compile(r"[\s\"']*[-+<]?\d[\d.,'’\s]*[\"']*\s*")
_PHRASE = re.compile(r"[^ \t\r\n]+(?: [^ \t\r\n]+)*")
_MAX_LINES_IN_CELL = 20


def text_table(content: bytes, name: str, encoding: str | None) -> Sheet:
    guessed = not encoding
    encoding, how = _encoding(content, name, encoding)
    limits.check_shape(max(content.count(end) if end in content else 0 for end in b"\n\r"), 1)

    def lines() -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(content), encoding)

    sample = list(itertools.islice(lines(), HEAD_ROWS))
    if any(re.search("[\x00-\x08]", line[:10_000]) for line in sample):
        raise TableError(
            f"{name} is not a text file, a workbook or a Stata, SPSS or R file. Save the table as "
            f"CSV; if it is text, name its {option('encoding')}."
        )
    declared = re.match(r'(?i)"?sep=(.)', sample[0]) if sample else None
    separator = declared[1] if declared else _separator([line[:2000] for line in sample])
    limits.check_shape(1, max((line.count(separator) for line in sample), default=0) // 10)

    def rows() -> Iterator[tuple[int, list[str]]]:
        if separator == _ALIGNED:
            return _aligned(lines(), sample)
        body = itertools.chain(["\n"], itertools.islice(lines(), 1, None)) if declared else lines()
        return _delimited(body, separator)

    separated = _SEPARATORS.get(separator, repr(separator))
    sheet = Sheet(name, rows, [f"Read {name} as {how}, with cells separated by {separated}."])
    sheet.commas = separator == ","
    if separator in "\t;|," and not declared:
        sheet.in_bulk = functools.partial(_in_bulk, content, encoding, separator)
    if guessed and not encoding.startswith("utf") and (example := garbled(content)):
        sheet.warnings.append(
            f"{name} is not valid Unicode, and looks garbled as Western European text: "
            f"{example!r}. Name its {option('encoding')}, such as cp1251, gbk or shift_jis. If it "
            "is UTF-8 with a damaged character, correct that and save it again."
        )
    return sheet


def _encoding(content: bytes, name: str, given: str | None) -> tuple[str, str]:
    """Return the codec, and words for it. A byte-order mark outranks the caller."""
    stated = next((codec for marks, codec in _MARKS.items() if content.startswith(marks)), given)
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if stated in (None, "utf-16") and max(even, odd) > min(len(content), 2000) / 4:
        marked = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        stated = stated if marked else "utf-16-le" if odd > even else "utf-16-be"
    if stated:
        try:
            with io.TextIOWrapper(io.BytesIO(content), stated) as stream:
                while stream.read(1 << 20):
                    pass
        except (LookupError, UnicodeError):
            raise TableError(
                f"{name} cannot be read as {stated!r} text. It is damaged, or needs another "
                f"{option('encoding')}, such as utf-8 or cp1252."
            ) from None
        return stated, f"{stated.upper().removesuffix('-SIG')} text"
    for codec in ("utf-8", "cp1252"):
        try:
            content.decode(codec)
            break
        except UnicodeError:
            codec = "latin-1"
    if codec == "utf-8":
        return codec, "UTF-8 text"
    return codec, f"Western European text (if accents look wrong, set {option('encoding')})"


def _separator(sample: list[str]) -> str:
    """Let each line with a number in it vote, so that titles and notes have little say."""
    votes: Counter[str] = Counter()
    for line in sample:
        bare = re.sub(r'"([^"]*)"', lambda m: "0" if _NUMBER.fullmatch(m[1]) else "q", line)
        spaced = _ALIGNED in bare.strip() and not re.search(r",(?!\d)|(?<!\d),", bare)
        for separator in _SEPARATORS:
            cells = (bare.strip() if separator.startswith(" ") else bare).split(separator)
            if separator == "," and spaced:
                continue
            if len(cells) > 1 and any(map(_NUMBER.fullmatch, cells)):
                votes[separator] += 1
                break
    # Prose is full of spaces and colons, so these count only where the real separators are rare.
    strong = [s for s in "\t;|," if votes[s] > 1 or sum(s in line for line in sample) > 1]
    best = max(_SEPARATORS, key=lambda s: votes[s])
    if best in (" ", ":") or not votes[best]:
        rival = max(strong, key=lambda s: votes[s], default=",")
        if votes[best] < 2 or votes[rival] * 4 >= votes[best] or not _headed(sample, best):
            return rival
    return best


def _headed(sample: list[str], separator: str) -> bool:
    """Say whether a line of words stands above a line of numbers that has as many cells."""
    rows = [re.sub(r'"[^"]*"', "q", line).strip().split(separator) for line in sample]
    return any(
        len(above) == len(below) > 1
        and not any(map(_NUMBER.fullmatch, above))
        and any(map(_NUMBER.fullmatch, below))
        for above, below in itertools.pairwise(row for row in rows if any(row))
    )


def _delimited(lines: Iterator[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    # A quote that never closes swallows these extra lines too, and so gives itself away.
    padding = ["\0\n"] * (_MAX_LINES_IN_CELL + 1)
    reader = csv.reader(itertools.chain(lines, padding), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == ["\0"]:
                if all(rest == row for rest in reader):
                    return
                raise csv.Error
            if reader.line_num - line > _MAX_LINES_IN_CELL:
                raise csv.Error
            if len(row) > limits.MAX_COLUMNS:
                limits.check_shape(1, len(row))
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise TableError(
            f'Line {line} opens a quotation mark (") that is not closed, or is not text. '
            "Correct that line."
        ) from None


def _in_bulk(
    content: bytes, encoding: str, separator: str, columns: list[int], line: int
) -> pd.DataFrame | None:
    """Read columns from ``line`` on with pandas' C parser, provided each row is one line."""
    if encoding != "utf-8":
        content = content.decode(encoding).encode()
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    body = content.split(b"\n", line - 1)[-1]
    if b"\0" in body:
        return None
    # A header of our own, so that the first row does not settle how many columns there are.
    header = separator.join(map(str, range(max(columns) + 2))).encode() + b"\n"
    try:
        cells = pd.read_csv(
            io.BytesIO(header + body),
            sep=separator,
            usecols=sorted(set(columns)),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError:
        return None
    if len(cells) != body.count(b"\n") + (not body.endswith(b"\n")):
        return None
    cells.index, cells.columns = cells.index + line, cells.columns.astype(int)
    return cells


def _aligned(lines: Iterator[str], sample: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Split at runs of spaces. A short row's cells go under the columns that they stand in."""
    found = [list(_PHRASE.finditer(line)) for line in sample]
    data = [row for row in found if any(_NUMBER.fullmatch(cell[0]) for cell in row)]
    width = max(map(len, data))
    words = {sum(len(cell[0].split()) for cell in row) for row in found if row}
    if len(words) == 1 and len(set(map(len, data))) > 1:
        # Columns so tight that one space may part them: every line has as many words.
        yield from enumerate(map(str.split, lines), 1)
        return
    full = [row for row in data if len(row) == width]
    spans = [
        (min(cell.start() for cell in column), max(cell.end() for cell in column))
        for column in zip(*full, strict=True)
    ]
    one_word_cells = all(" " not in cell[0] for row in full for cell in row)
    for number, line in enumerate(lines, 1):
        row = _PHRASE.findall(line)
        if len(row) < width and one_word_cells and len(line.split()) == width:
            row = line.split()
        elif 0 < len(row) < width <= HEAD_ROWS:
            places = [_nearest(cell.span(), spans) for cell in _PHRASE.finditer(line)]
            if len(set(places)) == len(row):
                placed = dict(zip(places, row, strict=True))
                row = [placed.get(column, "") for column in range(width)]
        yield number, row


def _nearest(cell: tuple[int, int], spans: list[tuple[int, int]]) -> int:
    overlaps = [min(cell[1], end) - max(cell[0], start) for start, end in spans]
    return 0 if cell[0] <= spans[0][0] else overlaps.index(max(overlaps))
