"""Find the regular timeline behind an index, and where each label sits on it."""

import datetime
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .arrays import BoolArray, IntArray
from .errors import SHOWN, InputError, listing
from .timeline import Counter, Days, Months, Periods, ShortPeriods, Ticks, Timeline, Weekdays

# The position of each label on the timeline; None where they are 0, 1, 2, ...
Located = tuple[Timeline, IntArray | None]

_PER_YEAR = {pd.offsets.MonthEnd: 12, pd.offsets.QuarterEnd: 4, pd.offsets.YearEnd: 1}
_QUARTER = re.compile(r"\d{4}-?[Qq][1-4]")
_MONTH = re.compile(r"\d{4}-\d\d?")
_DAYS_OF_SLACK = 4  # how far mid-month dates and last trading days wander


def show_labels(labels: pd.Index, total: int | None = None) -> str:
    """Name the first few labels in a message."""
    return listing(list(labels[:SHOWN].astype(str)), len(labels) if total is None else total)


def is_dated(index: pd.Index) -> bool:
    """Whether the index holds dates, as opposed to row numbers."""
    return isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)


def as_dates(index: pd.Index) -> pd.Index:
    """Turn date objects, and dates in text that can be read only one way, into a date index."""
    if is_dated(index) or index.dtype.kind in "iu" or len(index) == 0:
        return index
    if isinstance(index, pd.MultiIndex):
        raise InputError("The series has a MultiIndex. Select one series, or use forecast_many for many.")
    if index.dtype.kind == "f":
        return _decimal_years(index)
    labels = list(index)
    try:
        if all(isinstance(label, pd.Period) for label in labels):
            return pd.PeriodIndex(labels, name=index.name)
        if all(isinstance(label, int) for label in labels):
            return pd.Index(labels, name=index.name)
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


def locate(index: pd.Index, origin: int | None = None) -> Located:
    """Place an index from :func:`as_dates` on a timeline. ``origin`` is a row number in season 1."""
    if not is_dated(index):
        return _locate_numbers(index, origin)
    stamps = index.asi8
    gaps = stamps[1:] - stamps[:-1]
    if index.hasnans:
        raise InputError(
            f"Dates are missing in rows {listing(np.flatnonzero(index.isna()).tolist())}. Drop them."
        )
    if len(gaps) and gaps.min() <= 0:
        if index.has_duplicates:
            raise InputError(
                f"Repeated dates: {show_labels(index[index.duplicated()].unique())}. Keep one value for each "
                "date, or use forecast_many if these are several series."
            )
        order = np.argsort(stamps)
        timeline, slots = locate(index[order])
        positions = np.empty_like(order)
        positions[order] = np.arange(len(order)) if slots is None else slots
        return timeline, positions
    if isinstance(index, pd.DatetimeIndex):
        return _locate_dates(index)
    per_year = _PER_YEAR.get(type(index.freq))
    if per_year is None:
        dates, slots = _locate_dates(index.to_timestamp())
        return ShortPeriods(dates, index.freq), slots
    if not len(gaps) or gaps.max() == 1:
        return Periods(int(stamps[0]), 1, index.dtype, per_year, index.name), None
    step, slots = _grid(stamps, index)
    return Periods(int(stamps[0]), step, index.dtype, per_year, index.name), slots


def _locate_numbers(index: pd.Index, origin: int | None) -> Located:
    """Rising numbers are a timeline, gaps included. Any others are mere row names, and the order stands."""
    slots = None
    if isinstance(index, pd.RangeIndex) and index.step > 0:
        first, step = index.start, index.step
    elif index.is_monotonic_increasing and index.is_unique:
        numbers = index.to_numpy(np.int64)
        try:
            first, (step, slots) = int(numbers[0]), _grid(numbers, index)
        except InputError:
            return Counter(), None
    else:
        return Counter(), None
    return Counter(first, step, first if origin is None else origin, index.name), slots


def _commonest(numbers: IntArray) -> int:
    values, counts = np.unique(numbers, return_counts=True)
    return int(values[counts.argmax()])


def _irregular(index: pd.Index, offenders: BoolArray) -> InputError:
    return InputError(
        f"The dates are irregular: {show_labels(index[offenders])} "
        f"{'does' if offenders.sum() == 1 else 'do'} not keep the spacing of the rest. "
        "Correct them, or resample the series to a regular frequency."
    )


def _grid(ordinals: IntArray, index: pd.Index) -> tuple[int, IntArray]:
    """The step between rising ordinals, and their positions on a grid that is at least half full."""
    gaps = np.diff(ordinals)
    if not len(gaps) or gaps.min() == gaps.max():
        return int(gaps[0]) if len(gaps) else 1, np.arange(len(ordinals))
    step = _commonest(gaps)
    phase = ordinals % step
    if (phase != phase[0]).any():
        raise _irregular(index, phase != _commonest(phase))
    slots = (ordinals - ordinals[0]) // step
    if slots[-1] >= 2 * len(slots) + 2:
        raise _irregular(index, np.r_[False, gaps > step])
    return step, slots


def _locate_dates(index: pd.DatetimeIndex) -> Located:
    wall = (index if index.tz is None else index.tz_localize(None)).to_numpy()
    days = wall.astype("M8[D]")
    ordinals = days.astype(np.int64)
    gaps = np.diff(ordinals)
    if not len(gaps):
        if index.freq is None:
            raise InputError("One date does not show the frequency: at least 2 are needed, and 1 was given.")
        return _locate_dates(pd.date_range(index[0], periods=8, freq=index.freq, name=index.name))[0], None
    typical = np.sort(gaps)[(len(gaps) - 1) // 2]
    if typical == 0 or 3 * np.count_nonzero(gaps == 0) >= len(gaps):
        elapsed = index.as_unit("us").asi8
        step, slots = _grid(elapsed, index)
        return Ticks(index, slots, int(elapsed[0]), step), slots
    if gaps.min() == 0:
        raise _irregular(index, np.r_[False, gaps == 0])
    if typical >= 26 and (len(gaps) < 3 or (gaps % 28).any() or typical > 28):
        return _locate_months(index, days)
    if gaps.min() == 1 and ordinals[-1] - ordinals[0] >= len(ordinals) and np.is_busday(days).all():
        ordinals = np.busday_count(Weekdays.MONDAY, days)
        step, slots = _grid(ordinals, index)
        return Weekdays(index, slots, int(ordinals[0]), step), slots
    step, slots = _grid(ordinals, index)
    return Days(index, slots, int(ordinals[0]), step), slots


def _locate_months(index: pd.DatetimeIndex, days: Any) -> Located:
    months = days.astype("M8[M]")
    ordinals = months.astype(np.int64)
    repeated = np.r_[False, np.diff(ordinals) == 0]
    if repeated.any():
        raise _irregular(index, repeated)
    step, slots = _grid(ordinals, index)
    day = (days - months).astype(np.int64) + 1
    timeline = Months(index, slots, int(ordinals[0]), step)
    usual = int(day[0]) if day.min() == day.max() else _commonest(day)
    best, closest = timeline, np.full(len(days), 99)
    for anchor, weekdays in [(d, w) for w in (False, True) for d in dict.fromkeys((31, usual, 1))]:
        candidate = replace(timeline, day=anchor, weekdays=weekdays)
        distance = np.abs((candidate.days(ordinals) - days).astype(np.int64))
        if not distance.any():
            return candidate, slots
        if distance.sum() < closest.sum():
            best, closest = candidate, distance
    if closest.max() > _DAYS_OF_SLACK:
        raise _irregular(index, closest > _DAYS_OF_SLACK)
    return best, slots


def timeline_from_start(start: Any, period: int | None) -> Timeline:
    """The timeline of undated values whose first is at ``start``: text, a date, or R's ``(year, season)``."""
    if isinstance(start, str) and re.fullmatch(r"\d{4}", start.strip()):
        start = int(start)
    if isinstance(start, str | pd.Period | datetime.date | np.datetime64):
        return _timeline_from_date(start, period)
    try:
        parts = np.atleast_1d(np.asarray(start, dtype=float))
    except (TypeError, ValueError):
        parts = np.empty(0)
    if parts.shape not in ((1,), (2,)) or not (np.abs(parts) < 1e9).all():
        raise InputError(f'start must look like "1960Q1", "1970-01" or (1960, 1); got {start!r}.')
    if period is None:
        if len(parts) == 2 or parts[0] % 1:
            raise InputError(f"start={start!r} needs period=, such as 4 for quarters or 12 for months.")
        period = 1
    if len(parts) == 2 and (not 1 <= parts[1] <= period or (parts % 1).any()):
        raise InputError(f"start={start!r} must be a whole year and a season from 1 to {period}.")
    ordinal = round(parts[0] * period + (parts[1] - 1 if len(parts) == 2 else 0))
    if period in (4, 12) and 1000 <= parts[0] <= 9999:
        return Periods(ordinal - 1970 * period, 1, pd.PeriodDtype("Q" if period == 4 else "M"), period)
    # R's time 1 is label 0, so that plain arrays and R's default start agree; years label themselves.
    return Counter(ordinal if period == 1 else ordinal - period)


def _timeline_from_date(start: Any, period: int | None) -> Timeline:
    try:
        first = start if isinstance(start, pd.Period) else pd.Period(str(start).removesuffix(" 00:00:00"))
    except ValueError:
        first = pd.NaT
    if first is pd.NaT:
        raise InputError(f'start must look like "1960Q1", "1970-01" or (1960, 1); got {start!r}.')
    if type(first.freq) in _PER_YEAR:
        if period == 4 and isinstance(first.freq, pd.offsets.MonthEnd):
            first = first.asfreq("Q")
        return locate(pd.period_range(first, periods=3))[0]
    offsets = pd.offsets
    steps = {4: offsets.DateOffset(months=3), 12: offsets.DateOffset(months=1), 52: offsets.Week()}
    steps |= {5: offsets.BDay(), 24: offsets.Hour(), 168: offsets.Hour(), 48: offsets.Minute(30)}
    step = steps.get(period or 0, offsets.Day())
    dates = pd.DatetimeIndex([first.to_timestamp() + k * step for k in range(8)])
    return locate(dates)[0]
