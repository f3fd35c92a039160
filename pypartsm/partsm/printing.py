"""Numbers, matrices and time series, laid out as R's console does."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core.series.timeseries import read_values

SIGNIFICANCE = "Signif. codes:  0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1"
_WIDTH = 80


def stars(pvalue: float) -> str:
    """R's code for a p-value."""
    return next(
        (code for bound, code in ((0.001, "***"), (0.01, "**"), (0.05, "*"), (0.1, ".")) if pvalue < bound),
        " ",
    )


def numbers(values: Any, digits: int = 7) -> list[str]:
    """Format numbers alike: the fewest decimals that show each to ``digits``, or exponents if those are shorter."""
    values = [float(value) + 0.0 for value in values]
    significant, decimals, whole = 1, 0, 1
    for value in filter(math.isfinite, values):
        mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
        needed = max(len(mantissa.replace(".", "").rstrip("0")), 1)
        significant, decimals = max(significant, needed), max(decimals, needed - 1 - int(exponent))
        whole = max(whole, max(int(exponent) + 1, 1) + (value < 0))
    fixed = (
        whole + decimals + (decimals > 0) <= any(v < 0 for v in values) + significant + (significant > 1) + 4
    )
    spec = f".{decimals}f" if fixed else f".{significant - 1}e"
    return [format(value, spec) if value == value else "NA" for value in values]


def number(value: Any) -> str:
    """One number, as R's ``cat`` writes it."""
    if isinstance(value, complex):
        return f"{number(value.real)}{'-' if value.imag < 0 else '+'}{number(abs(value.imag))}i"
    return numbers([value])[0]


def table(
    rows: Sequence[str], header: Sequence[str], columns: Sequence[Sequence[str]], margin: int = 0
) -> str:
    """Columns of text beside their row names, continued below where they pass the console's width."""
    left = max(map(len, rows), default=0)
    start = [name.ljust(left) for name in ("", *rows)]
    blocks = [start]
    for name, cells in zip(header, columns, strict=True):
        width = max(map(len, (name, *cells))) + 1
        if len(blocks[-1][0]) + width > _WIDTH - margin and blocks[-1] is not start:
            blocks.append(start)
        blocks[-1] = [line + cell.rjust(width) for line, cell in zip(blocks[-1], (name, *cells), strict=True)]
    return "".join(f"{line}\n" for block in blocks for line in block)


def matrix(values: Any, rows: Sequence[str] | None = None, header: Sequence[str] | None = None) -> str:
    """A numeric matrix, each column formatted on its own."""
    values = np.asarray(values)
    return table(rows or [""] * len(values), header or [""] * values.shape[1], [numbers(c) for c in values.T])


def calendar(series: pd.Series) -> list[tuple[int, int]]:
    """The year and the season of each value. Undated cycles count from 1, as in R."""
    own = read_values(series)
    seasons = own.seasons().tolist()
    first = 1
    if isinstance(series.index, pd.PeriodIndex | pd.DatetimeIndex):
        first = series.index[0].year
    elif isinstance(series.index, pd.RangeIndex):
        first += (series.index.start - series.attrs.get("origin", 0)) // series.index.step // own.period
    return [(first + (seasons[0] + t) // own.period, season + 1) for t, season in enumerate(seasons)]


def time_series(series: pd.Series) -> str:
    """A series with years down the side and seasons across the top."""
    own, dates = read_values(series), calendar(series)
    years = range(dates[0][0], dates[-1][0] + 1)
    cells = dict(zip(dates, numbers(series), strict=True))
    header = [name.replace("Q", "Qtr") for name in own.season_names()]
    columns = [[cells.get((year, season + 1), "") for year in years] for season in range(own.period)]
    return table([str(year) for year in years], header, columns)
