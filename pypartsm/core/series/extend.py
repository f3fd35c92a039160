"""Join new observations to a series."""

from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from .indexes import as_dates, is_dated, show_labels
from .timeseries import TimeSeries, read_values, unwrap, warn_of_gaps
from .values import as_floats, is_r_object


def _by_label(series: TimeSeries, new: pd.Series) -> TimeSeries | None:
    """The joined series, or None where the labels of ``new`` are mere row numbers."""
    old, index = series.to_series(), as_dates(new.index)
    if is_dated(index) != is_dated(old.index):
        return None
    if not is_dated(index):
        if index.min() <= max(old.index[0], min(1, old.index[-1])):  # numbered afresh
            return None
    elif isinstance(old.index, pd.PeriodIndex):
        if isinstance(index, pd.DatetimeIndex):
            index = index.tz_localize(None).to_period(old.index.freq)
    elif isinstance(index, pd.DatetimeIndex) and index.tz is not None and old.index.tz is not None:
        index = index.tz_convert(old.index.tz)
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
    both = pd.Series(np.concatenate([series.values, values]), old.index.append(index), name=series.name)
    both.attrs = old.attrs
    joined = read_values(both, series.period)
    if not np.array_equal(joined.values[: len(series)], series.values, equal_nan=True):
        raise InputError(
            f"The new dates ({show_labels(index)}) do not keep the spacing of the sample, whose next date is "
            f"{show_labels(future[:1])}. Resample them."
        )
    return joined


def extend(series: TimeSeries, new: Any, skipped: int) -> tuple[TimeSeries, int]:
    """The series with the new values, and the number of missing ones that were trimmed from its end.

    Labelled values go to their dates. Bare ones follow the ``skipped`` positions that the last call trimmed.
    """
    if isinstance(new, pd.DataFrame | dict):
        new = unwrap(new, None, None)[0]
    elif is_r_object(new):
        new = read_values(new).to_series()
    joined = _by_label(series, new) if isinstance(new, pd.Series) and len(new) else None
    if joined is None:
        values = as_floats([new] if new is None or np.isscalar(new) else new, "new_values")
        joined = series.with_values(np.concatenate([series.values, np.full(skipped, np.nan), values]))
    trimmed = joined.window(0, len(joined))
    warn_of_gaps(trimmed.with_values(trimmed.values[len(series) :], len(series)))
    return trimmed, len(joined) - len(trimmed)
