"""Open a file of any format, and give its table."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np
import pandas as pd

from ..core.errors import InputError, warn
from .cells.table import Table, from_frame
from .formats.delimited import split
from .formats.detection import format_of
from .formats.encoding import decode
from .formats.parquet_stata import read_parquet, read_stata
from .formats.tsf import is_tsf, read_tsf
from .formats.unpacking import load, unzipped
from .formats.workbook import read_sheet
from .layout.extent import find_table
from .options import Options
from .r_data.conversion import to_pandas
from .r_data.rds import read_object

Source = str | os.PathLike[str] | IO[Any]


@dataclass(frozen=True, eq=False)
class Opened:
    """The table in a file, or the frame of an R time series; the options still to apply; and a guessed code page."""

    content: Table | pd.DataFrame
    options: Options
    guess: str | None = None

    def warn_of_guess(self, names: Iterable[str | None]) -> None:
        """Warn if the code page was guessed, and one of these names depends on it."""
        affected = [name for name in names if name and not name.isascii()] if self.guess else []
        if affected:
            warn(
                f"The file is not valid UTF-8, and was read as {self.guess}. If {affected[0]!r} is misspelled, "
                "pass encoding=. The numbers are not affected."
            )


@contextlib.contextmanager
def naming_file(path: Source) -> Iterator[None]:
    """Put the file's name before any error."""
    try:
        yield
    except InputError as error:
        name = path if isinstance(path, str | os.PathLike) else getattr(path, "name", None)
        if not isinstance(name, str | os.PathLike):
            raise
        raise InputError(f"{os.fspath(name)}: {error}") from error.__cause__


def _open_r(content: bytes, options: Options) -> Opened:
    name, value = read_object(content, options.sheet, options.column)
    data = to_pandas(value, options.timezone)
    if isinstance(data, pd.Series):
        data = data.to_frame(name)
    data.columns = ["" if isinstance(each, int | np.integer) else each for each in data.columns]
    if options.column == name and name not in data.columns:
        options = replace(options, column=None)
    columns = value.values if "data.frame" in value.get("class") else [value]
    is_ts = len(data.columns) and all(column.get("tsp") for column in columns)
    if is_ts and options.where:
        raise InputError("An R ts has no keys. Leave out where=, and choose a series with column=.")
    return Opened(data if is_ts else from_frame(data), options)


def open_file(path: Source, options: Options, keyed: bool = False) -> Opened:
    """Open a file. ``keyed`` says that the user has named columns that tell its series apart."""
    content, sheet = unzipped(load(path), options.sheet)
    options, kind, guess = replace(options, sheet=sheet), format_of(content), None
    if kind == "r":
        return _open_r(content, options)
    if kind == "workbook":
        grid = read_sheet(content, sheet, options.column)
    elif sheet is not None:
        raise InputError("The file has no sheets. Leave out sheet=.")
    elif kind == "text":
        decoded, guess = decode(content, options.encoding)
        del content
        if is_tsf(decoded):
            table = read_tsf(decoded)
            return Opened(table, replace(options, period=options.period or table.period, decimal="."), guess)
        grid = split(decoded, options.decimal)
    else:
        return Opened(
            from_frame(read_parquet(content) if kind == "parquet" else read_stata(content)),
            options,
        )
    table, where = find_table(grid, options.where, keyed)
    return Opened(table, replace(options, where=where), guess)
