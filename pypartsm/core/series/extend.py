"""Join new observations to a series."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from .indexes import as_dates, is_dated, show_labels
from .matching import like
from .other_frames import as_pandas
from .timeseries import TimeSeries, read_values, unwrap
from .values import as_floats, is_r_object

_LONGEST_GAP = 60  # steps; after a longer one the calendar is read again from all the dates


def _on_the_clock_of(index: pd.Index, labels: pd.Index) -> pd.Index:
    """New labels in the form of the sample's. Times without a zone are read on its clock."""
    index, zone = like(as_dates(index), labels), getattr(labels, "tz", None)
    if zone is None or not isinstance(index, pd.DatetimeIndex) or index.tz is not None:
        return index
    placed = index.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if placed.hasnans:
        raise InputError(
            f"The new times have no time zone, and the clocks of {zone} skip or repeat "
            f"{show_labels(index[placed.isna()])}. Give them their zone."
        )
    return placed


def _by_label(series: TimeSeries, new: pd.Series) -> TimeSeries | None:
    """The joined series, or None where the labels of ``new`` are mere row numbers."""
    old = series.to_series()
    index = _on_the_clock_of(new.index, old.index)
    if is_dated(index) != is_dated(old.index):
        return None
    if not is_dated(index) and index.min() <= max(old.index[0], min(1, old.index[-1])):  # numbered afresh
        return None
    if type(index.dtype) is not type(old.index.dtype) and is_dated(index):
        raise InputError(
            f"The new dates are of type {index.dtype}, and the sample's of type {old.index.dtype}. Convert them, "
            "or pass the bare values."
        )
    if isinstance(index, pd.PeriodIndex) and index.dtype != old.index.dtype:
        raise InputError(
            f"The new values have frequency {index.freqstr}, and the sample has {old.index.freqstr}. Resample them."
        )
    early = index <= old.index[-1]
    if early.any():
        raise InputError(
            f"The sample ends at {show_labels(old.index[-1:])}, so {show_labels(index[early])} cannot be new. "
            "Pass only later ones, pass the bare values, or fit again."
        )
    values = as_floats(new, "new_values", index)
    future = series.labels(len(series), len(series) + len(index))
    if future.equals(index):
        return series.with_values(np.concatenate([series.values, values]))
    rows = series.labels(len(series), len(series) + 2 * len(index) + _LONGEST_GAP).get_indexer(index)
    if index.is_unique and (rows >= 0).all():  # they keep to the sample's own calendar, with some left out
        later = np.full(rows.max() + 1, np.nan)
        later[rows] = values
        return series.with_values(np.concatenate([series.values, later]))
    both = pd.Series(np.concatenate([series.values, values]), old.index.append(index), name=series.name)
    both.attrs = old.attrs
    joined = read_values(both, series.period)
    if not np.array_equal(joined.values[: len(series)], series.values, equal_nan=True):
        raise InputError(
            f"The new dates ({show_labels(index)}) do not keep the spacing of the sample, whose next date is "
            f"{show_labels(future[:1])}. Resample them."
        )
    return joined


def extend(series: TimeSeries, new: Any, skipped: int) -> tuple[TimeSeries, TimeSeries]:
    """The series with the new values, missing ones at its end included, and the part of it that is new.

    Labelled values go to their dates. Bare ones follow the ``skipped`` missing values that ended the last update.
    """
    new = as_pandas(new)
    if isinstance(new, pd.DataFrame | dict):
        new = unwrap(new, None, None)[0]
    elif is_r_object(new):
        new = read_values(new).to_series()
    joined = _by_label(series, new) if isinstance(new, pd.Series) and len(new) else None
    end = len(series)
    if joined is None:
        values = as_floats([new] if new is None or np.isscalar(new) else new, "new_values")
        joined = series.with_values(np.concatenate([series.values, np.full(skipped, np.nan), values]))
        rows = np.arange(len(joined) - len(values), len(joined))
    else:
        labels = joined.labels(end)
        rows = end + labels.get_indexer(_on_the_clock_of(new.index, labels))
    return joined, replace(joined.with_values(joined.values[end:], end), rows=joined.offset + rows)
