"""Write paths to Parquet or CSV a batch at a time, whole or not at all."""

import csv
import io
import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import IO, Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.errors import InputError, listing
from ...core.files import escape_formula, replacing
from ...core.records import labels

Batches = Iterable[tuple[range, FloatArray]]


def _opened(path: Any) -> AbstractContextManager[IO[bytes]]:
    """The file to write: an open one as it is, and a named one whole or not at all."""
    if isinstance(path, io.TextIOBase):
        raise InputError("The file is open for text. Open it with 'wb', or pass its name.")
    if hasattr(path, "write"):
        return nullcontext(path)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file; got a {type(path).__name__}.")
    return replacing(path)


def _columns(sites: pd.Index) -> list[str]:
    names = pd.Index(["path", "time", *map(str, sites)])
    if names.has_duplicates:
        raise InputError(
            f"The file would have two columns named {listing(list(names[names.duplicated()]))}. Rename that site."
        )
    return list(names)


def _tables(batches: Batches, times: Any, names: list[str]) -> Iterator[Any]:
    import pyarrow

    times = pyarrow.array(times)
    for numbers, values in batches:
        paths, steps, sites = values.shape
        keys = np.repeat(np.array(numbers, np.int64), steps), times.take(np.tile(np.arange(steps), paths))
        yield pyarrow.table([*keys, *values.transpose(2, 0, 1).reshape(sites, -1)], names)


def write_parquet(path: Any, batches: Batches, index: pd.Index, sites: pd.Index) -> None:
    """A row group for each batch. Periods are written as text, which every reader understands."""
    from pyarrow.parquet import ParquetWriter

    tables = _tables(
        batches, index if isinstance(index, pd.DatetimeIndex) else labels(index), _columns(sites)
    )
    with _opened(path) as file:
        first = next(tables)
        with ParquetWriter(file, first.schema, use_dictionary=["path", "time"]) as writer:
            writer.write_table(first)
            for table in tables:
                writer.write_table(table)


def write_csv(path: Any, batches: Batches, index: pd.Index, sites: pd.Index) -> None:
    """A name that a spreadsheet would run as a formula gets an apostrophe before it."""
    from pyarrow.csv import WriteOptions
    from pyarrow.csv import write_csv as write_rows

    names, header = _columns(sites), io.StringIO()
    csv.writer(header).writerow(map(escape_formula, names))
    with _opened(path) as file:
        file.write(header.getvalue().removesuffix("\r\n").encode() + b"\n")
        for table in _tables(batches, labels(index), names):
            rows = io.BytesIO()
            write_rows(table, rows, WriteOptions(include_header=False, quoting_style="none"))
            file.write(rows.getvalue())
