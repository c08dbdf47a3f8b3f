"""From blocks of fixed-width lines to an array for each field."""

import numpy as np

from infantcore.errors import TableError
from infantcore.nchs._layouts import BLANK, CAUSE, CODES, DIGIT_AND_SPACE, UNREADABLE, Records

#: Blank lines and DOS's end-of-file mark may follow the last record.
TRAILER = b"\r\n\x1a"


def gather(block: bytes, fields: dict[str, slice], first_line: bytes, done: int) -> np.ndarray:
    """Cut the fields' characters out of lines that are all as long as ``first_line``."""
    stride, length = len(first_line), len(first_line.rstrip(TRAILER))
    if len(block) % stride or block[-1:] != b"\n":
        block = block.rstrip(TRAILER)
        block += first_line[length:] if block else b""
    if len(block) % stride:
        raise _wrong_length(block, length, done)
    rows = np.frombuffer(block, np.uint8).reshape(-1, stride)
    if (rows[:, -1] != ord("\n")).any():
        raise _wrong_length(block, length, done)
    return rows[:, [i for span in fields.values() for i in range(span.start, span.stop)]]


def decode(gathered: np.ndarray, fields: dict[str, slice]) -> Records:
    ends = np.cumsum([span.stop - span.start for span in fields.values()])
    parts = np.split(np.ascontiguousarray(gathered.T), ends[:-1])
    return {
        name: _text(part) if name == CAUSE else _number(part, name == "sex")
        for name, part in zip(fields, parts, strict=True)
    }


def _text(characters: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(characters.T).view(f"S{len(characters)}").ravel()


def _number(characters: np.ndarray, lettered: bool) -> np.ndarray:
    """Read digits that may have blanks before them."""
    value = np.zeros(characters.shape[1], np.int16)
    blank, sound = np.ones((2, len(value)), dtype=bool)
    for column in characters:
        digit = column - np.uint8(ord("0"))
        is_digit = digit < 10
        blank &= column == ord(" ")
        sound &= blank | is_digit
        value = value * 10 + digit * is_digit
    value[blank], value[~sound] = BLANK, UNREADABLE
    if len(characters) == 2 and not sound.all():
        value[(characters[0] - np.uint8(ord("0")) < 10) & (column == ord(" "))] = DIGIT_AND_SPACE
    for letter, code in CODES["letters"].items() if lettered else ():
        value[characters[0] == ord(letter)] = code
    return value


def _wrong_length(block: bytes, length: int, done: int) -> TableError:
    lines = enumerate(block.splitlines(), done + 1)
    number, line = next(((n, s) for n, s in lines if len(s) != length), (done + 1, b""))
    return TableError(
        f"the record length of line {number:,} is {len(line)}, not {length}. The file is cut off "
        "or was edited; download it again."
    )
