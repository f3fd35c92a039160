"""Read an index as dates, where it holds them in any form."""

import contextlib
import datetime
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import BoolArray
from ..errors import InputError
from . import date_parser
from .labels import YEARS, is_dated, show_labels

__all__ = ["YEARS", "as_dates", "is_dated", "show_labels"]

_ISO = re.compile(r"\d{4}(-\d\d-\d\d.*)?")


@dataclass(frozen=True, eq=False)
class _Labels:
    """An index as a source for the date parser."""

    index: pd.Index
    label = "the index"

    @property
    def texts(self) -> np.ndarray:
        return np.array([str(label).replace("\0", "").strip() for label in self.index], object)

    def quote(self, where: BoolArray) -> str:
        return show_labels(self.index[where])


def as_dates(index: pd.Index) -> pd.Index:
    """Turn date objects, and dates in text or numbers that can be read only one way, into a date index."""
    if is_dated(index) or isinstance(index, pd.RangeIndex) or len(index) == 0:
        return index
    if isinstance(index, pd.MultiIndex):
        raise InputError("The series has a MultiIndex. Select one series, or use forecast_many for many.")
    try:
        dates, fault = _parsed(index), ""
    except date_parser.DateError as error:
        dates, fault = None, f" {error.fault}"
    if dates is None and (dates := _as_iso(index)) is None:
        raise InputError(
            f"The index ({show_labels(index)}) cannot be read as dates.{fault} Convert it with "
            "pandas.to_datetime, or pass the bare values with period= and start=."
        )
    return index if dates is index else dates.rename(index.name)


def _as_iso(index: pd.Index) -> pd.Index | None:
    """What ISO 8601's order makes of text that the parser leaves open, such as 2020-1 to 2020-3."""
    if all(isinstance(label, str) for label in index):
        with contextlib.suppress(ValueError):
            if all(re.fullmatch(r"\d{4}-\d\d?", label) for label in index):
                return pd.PeriodIndex(list(index), freq="M")
            return pd.DatetimeIndex(pd.to_datetime(list(index), format="ISO8601"))
    return None


def _parsed(index: pd.Index) -> pd.Index | None:
    if index.dtype.kind in "iufb":
        return index if index.dtype.kind == "b" else _from_numbers(index)
    labels = list(index)
    with contextlib.suppress(ValueError):
        if all(isinstance(label, pd.Period) for label in labels):
            return pd.PeriodIndex(labels)
        # Where pandas reads the labels as they are, they keep their offset and their nanoseconds.
        if all(
            _ISO.fullmatch(label)
            if isinstance(label, str)
            else isinstance(label, datetime.date | np.datetime64)
            for label in labels
        ):
            return pd.DatetimeIndex(pd.to_datetime(labels, format="ISO8601"))
    if all(isinstance(label, int | float) for label in labels):
        return _from_numbers(pd.Index(labels)) if pd.Index(labels).dtype.kind in "iuf" else None
    if not all(isinstance(label, str | datetime.date) for label in labels):
        return None
    source = _Labels(index)
    texts = source.texts
    if all(re.fullmatch(r"[12]\d{3}(\d{1,8}|\.\d+)", text, re.ASCII) for text in texts):
        with contextlib.suppress(InputError):
            if is_dated(dates := _from_numbers(pd.Index(pd.to_numeric(texts)))):
                return dates
    dates = date_parser.from_fields(source, date_parser.split_fields(source, texts), date_parser.Hints())
    return dates if dates.name is None else None


def _from_numbers(index: pd.Index) -> pd.Index:
    """Dates for numbers such as 196012 or R's 1960.25. Other whole numbers may be row numbers, and stay."""
    if index.dtype.kind != "f":
        if index.hasnans or index.max() < 10_000 or int(str(index.max())[:4]) not in YEARS:
            return index
        dates = date_parser.from_digits(index.to_numpy(np.int64))
        return dates if dates is not None and is_dated(dates) and dates.year.min() in YEARS else index
    years = index.to_numpy(float)
    if (np.abs(years) < 1e15).all():
        if np.abs(years - years.round()).max() < 0.004:
            return _from_numbers(pd.Index(years.round().astype(np.int64)))
        found = date_parser.from_fractions(_Labels(index), years, None) if years.min() >= 1000 else None
        if found is not None and is_dated(found):
            return found
        for per_year, freq in ((4, "Q"), (12, "M")):  # R's time(y), for a ts that starts in the year 1
            if np.abs(years - (ordinals := np.round(years * per_year)) / per_year).max() < 0.004:
                return pd.PeriodIndex.from_ordinals(ordinals.astype(np.int64) - 1970 * per_year, freq=freq)
    raise InputError(
        f"The index ({show_labels(index)}) holds fractions that are neither quarters nor months of a year. "
        "Pass the bare values with period=."
    )
