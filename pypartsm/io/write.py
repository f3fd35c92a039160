"""Write series and results to files, whole or not at all."""

import io
import os
from typing import Any

import pandas as pd

from ..core.errors import InputError
from ..core.files import escape_formula, write_whole
from .r_data.conversion import from_pandas
from .r_data.rds import rds_bytes

_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384


def write_rds(
    data: Any, path: str | os.PathLike[str], *, period: int | None = None, start: Any = None
) -> None:
    """Write an ``.rds`` file that R's ``readRDS`` reads as a ``ts``. R is not needed.

    Parameters
    ----------
    data
        A series, which becomes a ``ts``; or a frame or a forecast, which becomes an ``mts``. NaN becomes NA.
    path
        The file, which is replaced whole or not at all.
    period, start
        As in ``as_series``, for values whose index does not give them.

    Returns
    -------
    None
        The file is written whole or not at all.

    See Also
    --------
    read_series : Read the file again.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pypartsm as pts
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "gas.rds")
    ...     pts.write_rds(pts.datasets.load("uk_gas"), path)
    ...     pts.read_series(path).index[0]
    Period('1960Q1', 'Q-DEC')
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"path must be a path; got {type(path).__name__}. The order is write_rds(data, path)."
        )
    write_whole(path, rds_bytes(from_pandas(data, period, start)))


def _is_text(column: pd.Series) -> bool:
    return column.dtype.kind not in "fiub"


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A table as CSV. Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    safe = table.apply(lambda column: column.map(escape_formula) if _is_text(column) else column).rename(
        columns=escape_formula
    )
    # A cell is quoted for the characters of the line end only, and a bare carriage return would begin a row.
    parts = safe.to_csv(index=False, lineterminator="\r\n").split('"')
    parts[::2] = [unquoted.replace("\r\n", "\n") for unquoted in parts[::2]]
    return '"'.join(parts).encode()


def xlsx_bytes(table: pd.DataFrame) -> bytes:
    """A table as an Excel workbook, in which text stays text."""
    import xlsxwriter

    if len(table) >= _SHEET_ROWS or table.shape[1] > _SHEET_COLUMNS:
        raise InputError(
            f"The result has {len(table):,} rows and {table.shape[1]:,} columns, more than a sheet holds. Write CSV."
        )
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        for position, (name, column) in enumerate(table.items()):
            sheet.write_string(0, position, str(name), bold)
            write = sheet.write_string if _is_text(column) else sheet.write_number
            for row, cell in enumerate(column.tolist(), 1):
                if not pd.isna(cell):
                    write(row, position, str(cell) if _is_text(column) else cell)
        sheet.set_column(0, table.shape[1] - 1, 14)
        sheet.freeze_panes(1, 0)
    return buffer.getvalue()
