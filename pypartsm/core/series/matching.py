"""Match the labels of two series: timestamps with periods, and one time zone with another."""

import bisect

import numpy as np
import pandas as pd

from ..errors import InputError
from .indexes import is_dated
from .timeseries import TimeSeries


def like(index: pd.Index, other: pd.Index) -> pd.Index:
    """Timestamps in the form of ``other``, so that the two can be compared. Other labels stay as they are.

    Two time zones are matched by the instant. Against periods, or times without a zone, the local clock counts.
    """
    if not isinstance(index, pd.DatetimeIndex) or not is_dated(other):
        return index
    if isinstance(other, pd.PeriodIndex):
        return index.tz_localize(None).to_period(other.freq)
    if index.tz is None:
        return index
    return index.tz_localize(None) if other.tz is None else index.tz_convert(other.tz)


def comparable(first: pd.Index, second: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Both indexes in the one form that they can share."""
    return like(first, second), like(second, first)


def distance(series: TimeSeries, other: TimeSeries) -> int:
    """How many steps after ``series`` the other begins, and 0 where their labels do not tell."""
    first, second = comparable(series.labels(0, 1), other.labels(0, 1))
    if is_dated(first) != is_dated(second) or (is_dated(first) and first.dtype.kind != second.dtype.kind):
        return 0
    if isinstance(first, pd.PeriodIndex) and first.dtype != second.dtype:
        return 0
    if not is_dated(first) and _is_numbered_afresh(other) and not _is_numbered_afresh(series):
        return 0
    return (
        steps_to(series, other.labels(0, 1))
        if first[0] <= second[0]
        else -steps_to(other, series.labels(0, 1))
    )


def _is_numbered_afresh(series: TimeSeries) -> bool:
    return series.timeline.labels(0, 1)[0] in (0, 1)


def steps_to(series: TimeSeries, later: pd.Index) -> int:
    """The first position of the series, or after it, that is not before the one label in ``later``."""

    def reached(position: int) -> bool:
        try:
            label, target = comparable(series.timeline.at(np.array([series.offset + position])), later)
        except InputError:  # past the last date that pandas can hold
            return True
        return bool(label[0] >= target[0])

    limit = 1
    while not reached(limit):
        limit *= 2
    return bisect.bisect_left(range(limit), True, key=reached)
