"""Read one series from a file."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError, collecting, listing
from ..core.series.calendars import fractional_ts
from ..core.series.indexes import as_dates, is_dated
from ..core.series.timeseries import as_series, read_values
from .cells.table import Column, Table
from .choices import choose, list_choices
from .columns.interpret import Reading, interpret
from .columns.missing_values import read_column
from .open_file import Source, naming_file, open_file
from .options import Options


def r_column(data: pd.DataFrame, column: Any, options: Options) -> pd.Series:
    """One series of an R ``ts`` or ``mts``."""
    names = list(data.columns)
    if column is None and len(names) > 1:
        raise InputError(f"Several columns hold values: {list_choices(names)}. Choose one with column=.")
    position = 0 if column is None else choose(names, column, "column", "column")
    series = data.iloc[:, position].rename(names[position] or None)
    cells = Column(names[position], position, np.arange(1, len(data) + 1), stored=series.to_numpy(float))
    series = series.astype(float)
    series[:] = read_column(cells, Table([cells]), options)
    if "frequency" not in data.attrs:
        return series
    frequency = data.attrs["frequency"]
    if (dated := fractional_ts(series.to_numpy(), series.index[0], frequency)) is not None:
        return dated.rename(series.name)
    if options.period is None and frequency % 1:
        raise InputError(f"The ts has frequency {frequency:g}, which is no whole number. Pass period=.")
    whole = options.period or int(frequency)
    first = np.floor(series.index[0] * whole) / whole if whole == frequency else None
    return read_values(series.to_numpy(), whole, first).label(series.to_numpy(), series.name)


def _labelled(found: Reading, options: Options) -> pd.Series:
    series = pd.Series(found.values[:, 0], found.index, name=found.name)
    if series.index.name is not None:
        series.attrs = {"period": series.index.name, "origin": 0}
    if series.index.has_duplicates:
        raise _repeated(series.index, options)
    series = series.rename_axis(None)
    return _counted(series) if series.index.dtype.kind == "i" else series


def _repeated(index: pd.Index, options: Options) -> InputError:
    twice = index[index.duplicated()].unique()
    remedy = "Keep one value for each date."
    naive = isinstance(index, pd.DatetimeIndex) and index.tz is None and not index.is_normalized
    if (
        naive
        and options.timezone is None
        and (twice.hour <= 3).all()
        and twice.month.isin((3, 4, 9, 10, 11)).all()
    ):
        remedy = "If the clocks went back then, name the zone with timezone=. If not, keep one value for each date."
    return InputError(f"Repeated dates: {listing(list(twice[:5].astype(str)), len(twice))}. {remedy}")


def _started(series: pd.Series, period: int | None, start: Any) -> pd.Series:
    """The values from the date ``start``. A file with dates must agree."""
    if not is_dated(series.index):
        return as_series(series.to_numpy(), period or series.attrs.get("period"), start).rename(series.name)
    with collecting():
        own = read_values(series, period)
        first, wanted = own.labels(0, 1)[0], read_values([0.0], own.period, start).labels()[0]
    if str(first).removesuffix(" 00:00:00") != str(wanted).removesuffix(" 00:00:00"):
        raise InputError(f"The file has dates, from {first}, so start= cannot be used. Leave it out.")
    return as_series(series, period)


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
    where: Mapping[Any, Any] | None = None,
    missing: Any = None,
    timezone: str | None = None,
) -> pd.Series:
    """Read one series from a text file, a workbook, Parquet, ``.tsf``, Stata's ``.dta``, or R's ``.rds`` or ``.rda``.

    The format, encoding, separator, header and the spelling of dates and numbers are found from the content.
    Whatever can be read two ways raises an ``InputError`` that names the argument that settles it. A warning
    names any row that holds numbers and is left out.

    Parameters
    ----------
    path
        A path or an open file.
    column
        The column of values, by name or by number from 1. Needed only where there are several. Where each
        series has a row, it is the label of that row.
    period
        Observations in a cycle, where the dates do not imply it.
    time
        The column of dates, by name or by number from 1.
    sheet
        The sheet of a workbook, the object in an R file or the file in a zip archive, by name or by number from 1.
    decimal
        The decimal mark, ``"."`` or ``","``.
    dayfirst
        Whether 01/02/2024 is in February.
    encoding
        The code page of a text file that is not Unicode, such as ``"cp1250"``.
    start
        The date of the first value, for a file without dates: ``"1960Q1"``, ``"1970-01"`` or ``(1960, 1)``.
        It also settles whether fiscal years are named for their beginning or their end.
    where
        The entries of the key columns that select one series of many: ``{"region": "North"}``.
    missing
        A code for a missing value, such as ``-999``, or a list of them. Codes that the file declares are missing
        in any case. An empty list says that there are no others, and turns off the warning about them.
    timezone
        The zone whose clock the seasons follow, such as ``"Europe/Berlin"``. Times with an offset are converted
        to it, and those without are taken to be in it.

    Returns
    -------
    pandas.Series
        As from ``as_series``. Monthly and quarterly dates become a ``PeriodIndex`` however they are written.

    See Also
    --------
    read_panel : All the series of a file.
    as_series : Data in memory.
    write_rds : Write a series for R.

    Examples
    --------
    >>> import io
    >>> import pypartsm as pts
    >>> pts.read_series(io.StringIO("Gas sales\\n\\nquarter;therms\\nQ4 1960;1.120,1\\nQ1 1961;160,1\\n"))
    1960Q4    1120.1
    1961Q1     160.1
    Freq: Q-DEC, Name: therms, dtype: float64
    """
    options = Options(
        column, period, time, sheet, decimal, dayfirst, encoding, start, where, missing, timezone
    )
    options = options.checked()
    with naming_file(path):
        opened = open_file(path, options)
        content, options = opened.content, opened.options
        if isinstance(content, Table):
            series = _labelled(interpret(content, options), options)
        else:
            series = r_column(content, options.column, options)
        opened.warn_of_guess([series.name])
        return as_series(series, options.period) if start is None else _started(series, options.period, start)


def _counted(series: pd.Series) -> pd.Series:
    """Sort and space out years or counts, which ``as_series`` would take for mere row names if out of order."""
    numbers = as_dates(series.index)
    if is_dated(numbers):
        return series.set_axis(numbers)
    ordered = series.sort_index()
    with collecting():  # a jump in the times is an error here, and needs no warning first
        spaced = read_values(ordered).to_series()
    if spaced.index[0] != ordered.index[0] or spaced.index[-1] != ordered.index[-1]:
        raise InputError(
            f"The times ({listing(ordered.index)}) are irregular. Correct them, or delete their column."
        )
    return spaced
