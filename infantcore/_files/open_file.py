"""Open a file by what it holds, whatever it is called."""

import bz2
import functools
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from infantcore._files import limits, option, statistical, text, workbooks
from infantcore._files.sheet import Sheet, choose, refusing_damage
from infantcore.errors import TableError

_MAX_NESTING = 3  # a compressed R file in a zip archive has two layers
_TABLE_SUFFIX = r"(?i)\.([ct]sv|tab|txt|xlsx?|ods|dta|z?sav|rds|rda|rdata|gz)$"
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_UNREAD = {
    rb"%PDF": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture",
    rb"PAR1": "a Parquet file",
    rb"7z\xbc\xaf|Rar!": "a 7z or RAR archive",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)": "a web page or XML",
    rb'\s*(\[\s*)?\{\s*"': "JSON",
}
# The statistical offices' own forms, which their websites offer beside CSV.
_CUBES = {
    rb"(\xef\xbb\xbf)?\s*(CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGES?|CREATION-DATE|DECIMALS|MATRIX)"
    rb'\s*=\s*("[^"]*"|\d+)\s*[;,]': "PC-Axis (.px)",
    rb'(?s)(\xef\xbb\xbf)?\s*\{.*("class"\s*:\s*"(dataset|collection)"|"dimension"\s*:\s*\{)': (
        "JSON-stat"
    ),
}


def open_file(
    path: str | os.PathLike[str], sheet: str | None = None, encoding: str | None = None
) -> Sheet:
    """Open a text file, a workbook or a Stata, SPSS or R file as a grid of text.

    ``sheet`` names a worksheet, an R object or a file in a zip archive. Without it the first
    table is returned, and ``Sheet.alternatives`` names the others. Every failure is a TableError.
    """
    if not isinstance(path, str | os.PathLike):
        raise TableError(f"Give the path of a file, not a {type(path).__name__}.")
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own fails on Excel's "~$" names)
    try:
        if file.is_dir():
            raise TableError(f"{file} is a folder. Name a file in it.")
        limits.check_bytes(file.stat().st_size, limits.MAX_FILE_BYTES, file.name)
        with file.open("rb") as stream:
            content = _read_at_most(stream, limits.MAX_FILE_BYTES, file.name)
    except OSError as error:
        raise TableError(f"Cannot open {file}: {error.strerror}. Check the path.") from None
    return _open(content, file.name, None if sheet is None else str(sheet), encoding, 0)


def _open(content: bytes, name: str, sheet: str | None, encoding: str | None, depth: int) -> Sheet:
    if depth > _MAX_NESTING:
        raise TableError(f"{name} is packed in too many layers. Unzip it first.")
    start = content[:200]
    for signature, opener in _COMPRESSED.items():
        if re.match(signature, start):
            with refusing_damage(name, "compressed file"), opener(io.BytesIO(content)) as stream:
                content = _read_at_most(stream, limits.MAX_UNZIPPED_BYTES, f"{name}, unzipped,")
            return _open(content, name, sheet, encoding, depth + 1)
    for signature, kind in _CUBES.items():
        if re.match(signature, content[:100_000]):
            raise TableError(
                f"{name} is a {kind} file, which cannot be read. Download the table again as CSV "
                "or xlsx: in PxWeb, show the table and choose 'Save result as', with texts "
                "rather than codes. Other publishers offer CSV beside it."
            )
    for signature, kind in _UNREAD.items():
        if re.match(signature, start):
            raise _wrong_type(name, kind)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _open_zip(content, name, sheet, encoding, depth)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        if not any(
            stream.encode("utf-16-le") in content for stream in ("Workbook", "Book", "BOOK")
        ):
            raise _wrong_type(name, "an Office file that is locked, damaged or not a workbook")
        return _open_workbook(workbooks.xls_sheets, content, len(content), name, sheet)
    if statistical.is_r(start):
        with refusing_damage(name, "R data file"):
            return choose(statistical.r_tables(content, name, sheet is not None), sheet)
    if sheet not in (None, name):
        raise TableError(f"{name} holds a single table. Leave out {option('sheet')}.")
    if statistical.is_stata(start):
        with refusing_damage(name, "Stata file"):
            return statistical.stata_table(content, name)
    if statistical.is_spss(start):
        with refusing_damage(name, "SPSS file"):
            return statistical.spss_table(content, name)
    return choose({name: lambda: text.text_table(content, name, encoding)}, None)


def _open_zip(
    content: bytes, name: str, sheet: str | None, encoding: str | None, depth: int
) -> Sheet:
    with refusing_damage(name, "zip archive or workbook"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    names = archive.namelist()
    size = sum(member.file_size for member in archive.infolist())
    if "xl/workbook.xml" in names:
        return _open_workbook(workbooks.xlsx_sheets, content, size, name, sheet)
    if "mimetype" in names:
        with refusing_damage(name, "workbook"), archive.open("mimetype") as stream:
            is_ods = b"opendocument.spreadsheet" in stream.read(100)
        if is_ods:
            return _open_workbook(workbooks.ods_sheets, content, size, name, sheet)
    if {"[Content_Types].xml", "mimetype"} & set(names):
        raise _wrong_type(name, "an office document other than an xlsx, xls or ods workbook")

    def open_member(member: str, inner: str | None = None) -> Sheet:
        what = f"{member}, unzipped,"
        limits.check_bytes(archive.getinfo(member).file_size, limits.MAX_UNZIPPED_BYTES, what)
        with refusing_damage(name, "zip archive"), archive.open(member) as stream:
            unzipped = _read_at_most(stream, limits.MAX_UNZIPPED_BYTES, what)
        found = _open(unzipped, member, inner, encoding, depth + 1)
        found.how.insert(0, f"Unzipped {member} from {name}.")
        return found

    members = [sheet] if sheet is not None and sheet in names else _likely_tables(names)
    if len(members) == 1:
        return open_member(members[0], None if sheet in names else sheet)
    return choose({member: functools.partial(open_member, member) for member in members}, sheet)


def _open_workbook(
    sheets: Callable[[bytes], Any], content: bytes, size: int, name: str, sheet: str | None
) -> Sheet:
    limits.check_bytes(size, limits.MAX_WORKBOOK_BYTES, f"The workbook {name}, unzipped,")
    guard = refusing_damage(name, "workbook")
    return choose({title: guard(opener) for title, opener in guard(sheets)(content).items()}, sheet)


def _likely_tables(names: list[str]) -> list[str]:
    """Leave out folders, the system's hidden files, and documentation that travels with data."""
    files = [n for n in names if not re.search(r"/$|(^|/)(\.[^/]|__MACOSX|~\$)", n)]
    tables = [n for n in files if re.search(_TABLE_SUFFIX, n)] or files
    return [n for n in tables if not re.search("(?i)read.?me|licen[cs]e|metadata", n)] or tables


def _read_at_most(stream: Any, limit: int, what: str) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(1 << 20):
        content.write(chunk)
        limits.check_bytes(content.tell(), limit, what)
    return content.getvalue()


def _wrong_type(name: str, kind: str) -> TableError:
    return TableError(f"{name} is {kind}, which cannot be read. Save the table as CSV or xlsx.")
