"""How large a file may be. Below these limits, time and memory grow in line with the input."""

from collections.abc import Sequence

from infantcore._files import listed, option
from infantcore.errors import TableError

MAX_FILE_BYTES = 1_000_000_000
MAX_UNZIPPED_BYTES = 1_000_000_000
MAX_WORKBOOK_BYTES = 200_000_000  # unzipped; a workbook is some thirty times slower to read
MAX_ROWS = 10_000_000
MAX_COLUMNS = 10_000  # a full DHS file has about 6,000
MAX_CELLS = 100_000_000  # rows times columns of the block that is read, empty cells included
MAX_POPULATIONS = 20_000


def check_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise TableError(
            f"{what} is over the limit of {limit / 1e6:,g} MB. Keep only the rows and columns "
            "that you need, or split the file."
        )


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        excess = f"{MAX_ROWS:,} rows"
    elif columns > MAX_COLUMNS:
        excess = f"{MAX_COLUMNS:,} columns"
    elif rows * columns > MAX_CELLS:
        excess = f"{MAX_CELLS:,} cells ({rows:,} rows by {columns:,} columns, empty or not)"
    else:
        return
    raise TableError(
        f"The table is over the limit of {excess}. Delete any stray cells far from the data, "
        "keep only what you need, or split the file."
    )


def check_populations(count: int, columns: Sequence[str]) -> None:
    if count > MAX_POPULATIONS:
        raise TableError(
            f"The file holds {count:,} populations, by {listed(columns, 10)}; the limit "
            f"is {MAX_POPULATIONS:,}. Name fewer columns with {option('by')}, or split the file."
        )
