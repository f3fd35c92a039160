"""Read a series, or many, from a file."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd

from ..core.checks import MAX_PERIOD, one_of, whole_number
from ..core.errors import InputError, collecting, listing, warn
from ..core.series.indexes import as_dates, is_dated
from ..core.series.timeseries import as_series, read_values
from . import rfile, source, text, ts, typed, workbook
from .columns import Found, Options, interpret
from .grid import find_table
from .spelling import plain
from .table import Table, from_frame

Source = str | os.PathLike[str] | IO[Any]


@contextlib.contextmanager
def _blaming(path: Source) -> Iterator[None]:
    """Put the file's name before any error."""
    try:
        yield
    except InputError as error:
        name = path if isinstance(path, str | os.PathLike) else getattr(path, "name", None)
        if not isinstance(name, str | os.PathLike):
            raise
        raise InputError(f"{os.fspath(name)}: {error}") from error.__cause__


def _checked(options: Options) -> Options:
    one_of("decimal", options.decimal, (None, ".", ","))
    one_of("dayfirst", options.dayfirst, (None, True, False))
    if options.period is None:
        return options
    return replace(options, period=whole_number("period", options.period, 1, MAX_PERIOD))


def _open(path: Source, options: Options) -> tuple[Table | pd.Series, Options, str | None]:
    """The table in a file, or its R time series; the options still to apply; and a guessed code page."""
    content = source.load(path)
    kind = source.format_of(content)
    if kind == "r":
        name, value = rfile.read_object(content, options.sheet, options.column)
        data = ts.to_pandas(value)
        if isinstance(data, pd.Series):
            data = data.to_frame(name)
        data.columns = ["" if isinstance(each, int) else each for each in data.columns]
        if options.column == name and name not in data.columns:
            options = replace(options, column=None)
        return (_r_series(data, options) if _is_ts(value, data) else from_frame(data)), options, None
    if kind == "workbook":
        return find_table(workbook.read_sheet(content, options.sheet)), options, None
    if options.sheet is not None:
        raise InputError("The file has no sheets. Leave out sheet=.")
    if kind == "text":
        decoded, guess = text.decode(content, options.encoding)
        del content
        return find_table(text.split(decoded, options.decimal)), options, guess
    return (
        from_frame(typed.read_parquet(content) if kind == "parquet" else typed.read_stata(content)),
        options,
        None,
    )


def _is_ts(value: ts.RValue, data: pd.DataFrame) -> bool:
    columns = value.values if "data.frame" in value.get("class") else [value]
    return bool(len(data.columns)) and all(column.get("tsp") for column in columns)


def _r_series(data: pd.DataFrame, options: Options) -> pd.Series:
    names = list(data.columns)
    if options.column is None and len(names) > 1:
        shown = [repr(name) if name else number for number, name in enumerate(names, 1)]
        raise InputError(f"Several columns hold values: {listing(shown)}. Choose one with column=.")
    position = 0 if options.column is None else source.choose(names, options.column, "column", "column")
    series = data.iloc[:, position].rename(names[position] or None)
    if "frequency" not in data.attrs:
        return series
    frequency = data.attrs["frequency"]
    if options.period is None and frequency % 1:
        raise InputError(f"The ts has frequency {frequency:g}, which is no whole number. Pass period=.")
    whole = options.period or int(frequency)
    first = np.floor(series.index[0] * whole) / whole if whole == frequency else None
    return read_values(series.to_numpy(), whole, first).label(series.to_numpy(), series.name)


def _labelled(found: Found) -> pd.Series:
    series = pd.Series(found.values, found.index, name=found.name)
    if series.index.name is not None:
        series.attrs = {"period": series.index.name, "origin": 0}
    return series.rename_axis(None)


def _warn_of_guess(code_page: str | None, names: Any) -> None:
    doubtful = [name for name in names if code_page and name and not name.isascii()]
    if doubtful:
        warn(
            f"The file is not valid UTF-8, and was read as {code_page}. If {doubtful[0]!r} is misspelled, "
            "pass encoding=. The numbers are not affected."
        )


def read_series(
    path: Source,
    column: str | int | None = None,
    period: int | None = None,
    *,
    time: str | int | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    start: Any = None,
) -> pd.Series:
    """Read one series from a text file, a workbook, Parquet, Stata's ``.dta``, or R's ``.rds`` or ``.rda``.

    The format, encoding, separator, header and the spelling of dates and numbers are found from the content.
    Whatever can be read two ways raises an ``InputError`` that names the argument that settles it. The result
    is that of ``as_series``; monthly and quarterly dates become a ``PeriodIndex`` however they are written.

    Parameters
    ----------
    path
        A path or an open file.
    column
        The column of values, by name or by number from 1. Needed only where there are several.
    period
        Observations in a cycle, where the dates do not imply it.
    time
        The column of dates, by name or by number from 1.
    sheet
        The sheet of a workbook, or the object in an R file, by name or by number from 1.
    decimal
        The decimal mark, ``"."`` or ``","``.
    dayfirst
        Whether 01/02/2024 is in February.
    encoding
        The code page of a text file that is not Unicode, such as ``"cp1250"``.
    start
        The date of the first value, for a file without dates: ``"1960Q1"``, ``"1970-01"`` or ``(1960, 1)``.

    Examples
    --------
    >>> import io
    >>> import pypartsm as pts
    >>> pts.read_series(io.StringIO("Gas sales\\n\\nquarter;therms\\nQ4 1960;1.120,1\\nQ1 1961;160,1\\n"))
    1960Q4    1120.1
    1961Q1     160.1
    Freq: Q-DEC, Name: therms, dtype: float64
    """
    options = _checked(Options(column, period, time, sheet, decimal, dayfirst, encoding, start))
    with _blaming(path):
        content, options, guess = _open(path, options)
        series = content if isinstance(content, pd.Series) else _labelled(interpret(content, options))
        _warn_of_guess(guess, [series.name])
        if series.index.dtype.kind == "i":
            series = _counted(series)
        if start is None:
            return as_series(series, period)
        if is_dated(series.index):
            raise InputError("The file has dates, so start= cannot be used. Leave it out.")
        return as_series(series.to_numpy(), period or series.attrs.get("period"), start).rename(series.name)


def _counted(series: pd.Series) -> pd.Series:
    """Sort and space out years or counts, which ``as_series`` would take for mere row names if out of order."""
    numbers = as_dates(series.index)
    if is_dated(numbers):
        return series.set_axis(numbers)
    if numbers.has_duplicates:
        raise InputError(
            f"Repeated dates: {listing(numbers[numbers.duplicated()].unique())}. Keep one value for each date, "
            "or use forecast_many if these are several series."
        )
    ordered = series.sort_index()
    with collecting():  # a jump in the times is an error here, and needs no warning first
        spaced = read_values(ordered).to_series()
    if spaced.index[0] != ordered.index[0] or spaced.index[-1] != ordered.index[-1]:
        raise InputError(
            f"The times ({listing(ordered.index)}) are irregular. Correct them, or delete their column."
        )
    return spaced


def _warn_of_twins(ids: Any) -> None:
    spellings: dict[str, str] = {}
    for name in ids:
        first = spellings.setdefault(" ".join(plain(name).casefold().split()).rstrip("."), name)
        if first != name:
            warn(f"The ids {first!r} and {name!r} are read as two series. If they are one, spell them alike.")
            return


def read_many(path: Source, key: str | int, options: Options) -> tuple[pd.DataFrame, int | None]:
    """Many series as a long frame of ``unique_id``, ``ds`` and ``y``, and their period if the index lacks it."""
    options = _checked(options)
    with _blaming(path):
        table, options, guess = _open(path, options)
        if isinstance(table, pd.Series):
            raise InputError("An R ts has no column of ids. Save a data frame with ids, dates and values.")
        if options.start is not None:
            raise InputError("start= is for one series. Give many series a column of dates.")
        column = table.find(key, "id")
        found = interpret(table, options, column)
        if (column.texts == "").any():
            raise InputError(
                f"Column {column.title} has no id in {column.quote(column.texts == '')}. Give every row one."
            )
        ids = pd.Series(column.texts[found.rows])
        distinct = ids.unique()
        _warn_of_guess(guess, distinct)
        _warn_of_twins(distinct)
        times = ids.groupby(ids).cumcount() if found.index is None else found.index
        frame = pd.DataFrame({"unique_id": ids, "ds": times, "y": found.values})
        return frame, options.period or times.name
