"""Find the regular timeline behind an index, and where each label sits on it."""

import datetime
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import BoolArray, IntArray
from ..errors import InputError, listing, warn
from .calendars import Holidays, MonthParts, OpenHours, Retail, YearWeeks
from .labels import YEARS, is_dated, show_labels
from .timeline import (
    ANCHORED,
    DAY,
    THURSDAY,
    Counter,
    Days,
    Months,
    Periods,
    ShortPeriods,
    Ticks,
    Timeline,
    Weekdays,
    days_of,
)

# The position of each label on the timeline; None where they are 0, 1, 2, ...
Located = tuple[Timeline, IntArray | None]

_PER_YEAR = {pd.offsets.MonthEnd: 12, pd.offsets.QuarterEnd: 4, pd.offsets.YearEnd: 1}
_UNEVEN = (
    pd.offsets.SemiMonthBegin,
    pd.offsets.SemiMonthEnd,
    pd.offsets.BusinessHour,
    pd.offsets.FY5253Quarter,
)
_FEW = 120  # dates of such a frequency that show its calendar
_DAYS_OF_MONTH = 365.25 / 12
_DAYS_OF_SLACK = 4  # how far mid-month dates and last trading days wander


def locate(index: pd.Index, origin: int | None = None, period: int | None = None) -> Located:
    """Place an index from :func:`as_dates` on a timeline. ``origin`` is a row number in season 1."""
    if not is_dated(index):
        return _locate_numbers(index, origin)
    stamps = index.asi8
    gaps = stamps[1:] - stamps[:-1]
    if index.hasnans:
        raise InputError(
            f"Dates are missing in rows {listing(np.flatnonzero(index.isna()).tolist())}. Drop them."
        )
    uneven = np.count_nonzero(gaps - 1)
    if uneven and gaps.min() <= 0:
        if index.has_duplicates:
            raise InputError(
                f"Repeated dates: {show_labels(index[index.duplicated()].unique())}. Keep one value for each "
                "date, or use forecast_many if these are several series."
            )
        return _sorted(index, stamps, origin, period)
    if isinstance(index, pd.DatetimeIndex):
        return _locate_dates(index, period)
    per_year = _PER_YEAR.get(type(index.freq))
    if per_year is None:
        dates, slots = _locate_dates(_starts(index), period)
        return ShortPeriods(dates, index.freq), slots
    if not uneven:
        return Periods(int(stamps[0]), 1, index.dtype, per_year, index.name), None
    step, slots = _grid(stamps, index)
    return Periods(int(stamps[0]), step, index.dtype, per_year, index.name), slots


def _starts(index: pd.PeriodIndex) -> pd.DatetimeIndex:
    """The start of each period. pandas 2 would make nanoseconds, which reach only from 1677 to 2262."""
    if isinstance(index.freq, pd.offsets.Milli | pd.offsets.Micro | pd.offsets.Nano):
        return index.to_timestamp()
    both = index.append(index[-1:] + 1) if len(index) == 1 else index
    starts = pd.DatetimeIndex(both.asfreq("s", "start").asi8.astype("M8[s]"), name=index.name)
    return (
        starts
        if len(index) > 1
        else pd.date_range(starts[0], periods=1, freq=starts[1] - starts[0], name=index.name)
    )


def _locate_numbers(index: pd.Index, origin: int | None) -> Located:
    """Rising numbers are a timeline, gaps included. So are years, and our own labels, in any order.

    Any others are mere row names, and the order stands.
    """
    if isinstance(index, pd.RangeIndex) and index.step > 0:
        return Counter(index.start, index.step, index.start if origin is None else origin, index.name), None
    if index.hasnans or not index.is_unique:
        return Counter(), None
    numbers = index.to_numpy(np.int64)
    if not index.is_monotonic_increasing:
        if origin is None:
            if numbers.min() not in YEARS or numbers.max() not in YEARS:
                return Counter(), None
            warn(
                f"The index ({show_labels(index)}) is read as years, and sorted. If it is not, pass y.values."
            )
        return _sorted(index, numbers, origin, None)
    try:
        step, slots = _grid(numbers, index)
    except InputError:
        jumps = np.r_[False, np.diff(numbers) != _commonest(np.diff(numbers))]
        warn(
            f"The index jumps at {show_labels(index[jumps])}. It is read as row names, and the values as "
            "consecutive. If some are missing there, give the series dates or fill the gaps with NaN."
        )
        return Counter(), None
    return Counter(int(numbers[0]), step, int(numbers[0]) if origin is None else origin, index.name), slots


def _sorted(index: pd.Index, keys: IntArray, origin: int | None, period: int | None) -> Located:
    order = np.argsort(keys)
    timeline, slots = locate(index[order], origin, period)
    positions = np.empty_like(order)
    positions[order] = np.arange(len(order)) if slots is None else slots
    return timeline, positions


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


def _locate_dates(index: pd.DatetimeIndex, period: int | None) -> Located:
    days = days_of(index)
    ordinals = days.astype(np.int64)
    gaps = np.diff(ordinals)
    if isinstance(index.freq, ANCHORED) and index.freq.n > 0:
        step = round(((index[0] + 8 * index.freq) - index[0]).days / (8 * _DAYS_OF_MONTH))
        first = int(days[0].astype("M8[M]").astype(np.int64))
        return Months(index, np.arange(len(index)), first, step, index[0].day), None
    if index.freq is not None and (
        len(index) == 1 or (index.freq.n > 0 and len(index) < _needed(index.freq))
    ):
        return _by_freq(index, period)
    if not len(gaps):
        raise InputError("One date does not show the frequency: at least 2 are needed, and 1 was given.")
    typical = np.sort(gaps)[(len(gaps) - 1) // 2]
    if typical == 0 or 3 * np.count_nonzero(gaps == 0) >= len(gaps):
        return _locate_times(index, ordinals, period)
    if gaps.min() == 0:
        raise _irregular(index, np.r_[False, gaps == 0])
    if typical >= 26 and (len(gaps) < 3 or (gaps % 28).any() or typical > 28):
        retail = Retail.locate(index)
        if retail and len(index) > 12:  # fewer could be, say, each month's first Friday
            return retail
        return _first_of(lambda: _locate_months(index, days), lambda: retail)
    mask = _working_week(index, ordinals, period) if gaps.min() < 7 else None
    counts = np.busday_count(Weekdays.MONDAY, days, mask) if mask else ordinals

    def on_weekdays() -> Located:
        step, slots = _grid(counts, index)
        return Holidays.of(Weekdays(index, slots, int(counts[0]), step, str(mask)), slots)

    def evenly() -> Located:
        step, slots = _grid(ordinals, index)
        return Days(index, slots, int(ordinals[0]), step), slots

    def otherwise() -> Located | None:
        found = YearWeeks.locate(index) or MonthParts.locate(index)
        return found or (on_weekdays() if mask and np.diff(counts).min() == 1 else None)

    exact = (
        mask == "1111100" and len(gaps) >= 5 and np.ptp(np.diff(counts)) == 0
    )  # as every other business day
    return on_weekdays() if mask and (gaps.min() == 1 or exact) else _first_of(evenly, otherwise)


def _needed(freq: Any) -> int:
    """How many dates of a frequency show its calendar."""
    return _FEW if isinstance(freq, _UNEVEN) else 8 if isinstance(freq, pd.offsets.BusinessDay) else 2


def _by_freq(index: pd.DatetimeIndex, period: int | None) -> Located:
    """Too few dates to show their calendar are read from more of the same frequency."""
    more = pd.date_range(index[0], periods=max(_needed(index.freq), 8), freq=index.freq, name=index.name)
    return _locate_dates(more, period)[0], None


def _first_of(usual: Callable[[], Located], other: Callable[[], Located | None]) -> Located:
    """The usual reading or, where that finds the dates irregular, another calendar."""
    try:
        return usual()
    except InputError:
        if found := other():
            return found
        raise


def _locate_times(index: pd.DatetimeIndex, days: IntArray, period: int | None) -> Located:
    """Times of day: opening hours where some times or weekdays never occur, and otherwise an even step."""
    elapsed = index.as_unit("us").asi8
    gaps = np.diff(elapsed)

    def evenly() -> Located:
        step, slots = _grid(elapsed, index)
        return Ticks(index, slots, int(elapsed[0]), step), slots

    def open_hours() -> Located | None:
        found = OpenHours.locate(index, _working_week(index, np.unique(days), None) or "1111111")
        return found and Holidays.of(*found)

    if gaps.min() == gaps.max():
        return evenly()
    found, daily = open_hours(), DAY // max(_commonest(gaps), 1)
    if found:
        hours: Any = found[0].inner if isinstance(found[0], Holidays) else found[0]
        weekly = len(hours.times)
        whole_days = period in (daily, 7 * daily) and period not in (found[0].period, weekly)
        if weekly < 7 * daily and not whole_days:
            return found
    return _first_of(evenly, lambda: found)


def _working_week(index: pd.DatetimeIndex, days: IntArray, period: int | None) -> str | None:
    """The weekdays that occur, from Monday, if the dates always skip the same ones."""
    custom = isinstance(index.freq, pd.offsets.CustomBusinessDay | pd.offsets.CustomBusinessHour)
    if custom and period not in (7, 365, 366):
        return "".join(str(int(day)) for day in index.freq.calendar.weekmask)
    if period and (period % 7 == 0 or period in (365, 366)):
        return None
    span = days[-1] - days[0] + 1
    counts = np.bincount((days + THURSDAY) % 7, minlength=7)
    seen = counts[counts > 0]
    if span == len(days) or len(seen) == 7:
        return None
    # Three weeks show a pattern. Each of only a few days must come in most weeks, as a shifted weekly date does not.
    shown = span > 20 if len(seen) >= 5 else seen.min() >= max(3, 2 / 3 * span // 7)
    business = not counts[5:].any()
    if period == len(seen) or (shown and not (business and period and period % 5 == 0)):
        return "".join(map(str, np.sign(counts)))
    return "1111100" if business and np.diff(days).min() <= 2 else None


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
    by_weekday = len(days) > 3 and (np.diff(days).astype(np.int64) % 28).any()  # and not every four weeks
    for anchor in (7, 14, 21, 28, 31, max(int(day.max()), 7)) if by_weekday else ():
        candidate = replace(timeline, day=anchor, on=index[0].weekday())  # such as each third Friday
        if np.array_equal(candidate.days(ordinals), days):
            return candidate, slots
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
