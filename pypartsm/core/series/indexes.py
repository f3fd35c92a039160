"""Read an index as dates, where it holds them in any form."""

import datetime
import re

import numpy as np
import pandas as pd

from ..errors import SHOWN, InputError, listing

YEARS = range(1700, 2101)  # whole numbers that are taken for years
_QUARTER = re.compile(r"\d{4}-?[Qq][1-4]")
_MONTH = re.compile(r"\d{4}-\d\d?")


def show_labels(labels: pd.Index, total: int | None = None) -> str:
    """Name the first few labels in a message."""
    return listing(list(labels[:SHOWN].astype(str)), len(labels) if total is None else total)


def is_dated(index: pd.Index) -> bool:
    """Whether the index holds dates, as opposed to row numbers."""
    return isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)


def as_dates(index: pd.Index) -> pd.Index:
    """Turn date objects, and dates in text or numbers that can be read only one way, into a date index."""
    if is_dated(index) or isinstance(index, pd.RangeIndex) or len(index) == 0:
        return index
    if index.dtype.kind in "iu":
        return _date_codes(index)
    if isinstance(index, pd.MultiIndex):
        raise InputError("The series has a MultiIndex. Select one series, or use forecast_many for many.")
    if index.dtype.kind == "f":
        return _decimal_years(index)
    labels = list(index)
    try:
        if all(isinstance(label, pd.Period) for label in labels):
            return pd.PeriodIndex(labels, name=index.name)
        if all(isinstance(label, int) for label in labels):
            return _date_codes(pd.Index(labels, name=index.name))
        if all(isinstance(label, str) for label in labels):
            for pattern, freq in ((_QUARTER, "Q"), (_MONTH, "M")):
                if all(pattern.fullmatch(label) for label in labels):
                    return pd.PeriodIndex(labels, freq=freq, name=index.name)
        if all(isinstance(label, str | datetime.date | np.datetime64) for label in labels):
            return pd.DatetimeIndex(pd.to_datetime(labels, format="ISO8601"), name=index.name)
    except ValueError:
        pass
    raise InputError(
        f"The index ({show_labels(index)}) cannot be read as dates. Convert it with pandas.to_datetime, "
        "or pass the bare values with period= and start=."
    )


def _date_codes(index: pd.Index) -> pd.Index:
    """Read numbers such as 19604, 196012, 202152 or 20211231. Within one year the first three stay numbers."""
    if index.hasnans:
        return index
    codes = index.to_numpy(np.int64)
    scale = 10 ** max(len(str(codes.max())) - 4, 0)
    years, within = divmod(codes, scale)
    if scale == 1 or years.min() not in YEARS or years.max() not in YEARS or within.min() < 1:
        return index
    try:
        if scale == 10_000:
            return pd.DatetimeIndex(pd.to_datetime(codes.astype(str), format="%Y%m%d"), name=index.name)
        if years.min() == years.max() or scale > 100 or within.max() > (4 if scale == 10 else 53):
            return index
        if within.max() > 12:
            mondays = [datetime.date.fromisocalendar(*pair, 1) for pair in zip(years, within, strict=True)]
            return pd.DatetimeIndex(mondays, name=index.name)
    except ValueError:
        return index
    per_year, freq = (4, "Q") if within.max() <= 4 else (12, "M")
    return pd.PeriodIndex.from_ordinals((years - 1970) * per_year + within - 1, freq=freq, name=index.name)


def _decimal_years(index: pd.Index) -> pd.Index:
    """Read R's ``time(y)``, in which 1960.25 is the second quarter."""
    years = index.to_numpy(float)
    for per_year, freq in ((1, None), (4, "Q"), (12, "M")):
        ordinals = np.round(years * per_year)
        if np.isfinite(years).all() and np.abs(years - ordinals / per_year).max() < 0.004:
            if freq is None:
                return pd.Index(ordinals.astype(np.int64), name=index.name)
            return pd.PeriodIndex.from_ordinals(ordinals.astype(np.int64) - 1970 * per_year, freq=freq)
    raise InputError(
        f"The index ({show_labels(index)}) holds fractions that are neither quarters nor months of a year. "
        "Pass the bare values with period=."
    )
