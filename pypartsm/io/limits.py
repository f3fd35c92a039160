"""The largest file and the largest table that are read."""

from ..core.errors import InputError

MAX_BYTES = 250_000_000
MAX_CELLS = 40_000_000
MAX_COLUMNS = 20_000


def check_size(size: int) -> None:
    """Refuse too many bytes."""
    if size > MAX_BYTES:
        raise InputError(
            f"The file, unpacked, is above the limit of {MAX_BYTES // 10**6:,} MB. Split it, or load it with pandas."
        )


def check_shape(rows: int, columns: int) -> None:
    """Refuse too large a table, before it is built."""
    if rows * columns > MAX_CELLS or columns > MAX_COLUMNS:
        size = (
            f"{rows:,} rows" if columns == 1 else f"{rows:,} row{'s' * (rows != 1)} and {columns:,} columns"
        )
        raise InputError(
            f"The table spans {size}, above the limit of {MAX_CELLS:,} cells or "
            f"{MAX_COLUMNS:,} columns. Delete stray cells, split the file, or load it with pandas."
        )
