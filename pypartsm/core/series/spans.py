"""The days that each row of a dated index stands for."""

import calendar
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..errors import InputError
from .indexes import is_dated, show_labels
from .periods import local_times
from .timeline import DAY, ONE_DAY, ONE_MONTH, THURSDAY
from .timeseries import TimeSeries

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Spans(NamedTuple):
    """The days that each row covers, from ``first`` up to ``stop``, and its time in steps since 1970.

    ``months`` is the length of a row that holds whole months, and 0 for weeks, days and hours.
    """

    first: Any
    stop: Any
    time: FloatArray
    months: int = 0

    def covered(self, days: Any) -> IntArray:
        """How many of these rising days each row covers."""
        return np.searchsorted(days, self.stop) - np.searchsorted(days, self.first)

    @property
    def years(self) -> range:
        """The calendar years that the rows touch."""
        ends = np.array([self.first.min(), self.stop.max() - ONE_DAY])
        first, last = (ends.astype("M8[Y]").astype(int) + 1970).tolist()
        return range(first, last + 1)


def weekday_number(name: Any) -> int:
    """0 for ``"Monday"`` or ``"Mon"``, and so on to 6."""
    for number, day in enumerate(WEEKDAYS):
        if isinstance(name, str) and name.strip().lower() in (day, day[:3]):
            return number
    raise InputError(f'week_start must name a day of the week, such as "Sunday"; got {name!r}.')


def month_spans(first_months: Any, step: int) -> Spans:
    """Rows of ``step`` months that begin in these months."""
    first, stop = first_months.astype("M8[D]"), (first_months + step * ONE_MONTH).astype("M8[D]")
    return Spans(first, stop, first_months.astype(np.int64) / step, step)


def _step(ordinals: IntArray, index: pd.Index) -> int:
    gaps = np.diff(np.unique(ordinals))
    if (gaps % gaps.min()).any():
        raise InputError(
            f"The dates ({show_labels(index)}) are not evenly spaced, so the days that each covers are unknown. "
            "Make the regressors for single days, and sum them over your own periods."
        )
    return int(gaps.min())


def _with_neighbours(index: pd.Index) -> pd.Index:
    """The dates and, where they have a frequency, a few more that show it."""
    if isinstance(index, pd.PeriodIndex) and len(index.unique()) == 1:
        return index.append(index[:1] + 1)
    if isinstance(index, pd.DatetimeIndex) and index.freq is not None:
        return index.append(pd.date_range(index[0], periods=4, freq=index.freq))
    if len(index.unique()) == 1:
        raise InputError(
            "One date does not show the frequency. Pass two or more, or an index that has a freq."
        )
    return index


def first_months(index: pd.Index, step: int) -> Any:
    """The first month of each row of ``step`` months.

    A date at the start of a month opens its row, and one at the end closes it. Others lie in their quarter.
    """
    months = local_times(index).to_numpy().astype("M8[M]")
    if not isinstance(index, pd.DatetimeIndex) or index.day.max() <= 3:  # the 3rd may be the first weekday
        return months
    if index.day.min() > 25:
        return months - (step - 1) * ONE_MONTH
    return months - months.astype(np.int64) % 3 * ONE_MONTH if step == 3 else months


def _first_days(index: pd.Index, days: Any, step: int, week_start: int | None) -> Any:
    """A date in a week stands for the whole week. A pandas period knows its own first day."""
    if step % 7 or (week_start is None and (step > 7 or isinstance(index, pd.PeriodIndex))):
        return days
    since_start = (days.astype(np.int64) + THURSDAY - (week_start or 0)) % 7
    if isinstance(index, pd.PeriodIndex) and index.freqstr.startswith("W") and since_start.any():
        raise InputError(
            f"These periods ({show_labels(index)}) are weeks that start on a "
            f"{calendar.day_name[index[0].start_time.weekday()]}. Leave week_start out."
        )
    return days - since_start * ONE_DAY


def spans_of(index: pd.Index, week_start: int | None = None) -> Spans:
    """The days of each row. Weeks start on ``week_start``, counted from Monday, or else on Monday."""
    clock, rows = local_times(_with_neighbours(index)).to_numpy().astype("M8[us]"), slice(len(index))
    days = clock.astype("M8[D]")
    gaps = np.diff(np.unique(days.astype(np.int64)))
    if len(np.unique(clock)) > len(gaps) + 1 or np.diff(np.unique(clock)).min() < np.timedelta64(20, "h"):
        ticks = clock.astype(np.int64)
        step = int(np.gcd.reduce(np.diff(np.unique(ticks))))
        return Spans(days[rows], days[rows] + ONE_DAY, (ticks[rows] + THURSDAY * DAY) / step)
    if gaps.min() >= 26 and (len(gaps) < 2 or (gaps % 7).any()):
        step = _step(days.astype("M8[M]").astype(np.int64), index)
        return month_spans(first_months(index, step), step)
    step = 1 if gaps.min() < 7 and (gaps % gaps.min()).any() else _step(days.astype(np.int64), index)
    first = _first_days(index, days[rows], step, week_start)
    return Spans(first, first + step * ONE_DAY, (first.astype(np.int64) + THURSDAY) / step)


def months_per_row(series: TimeSeries) -> int:
    """1 for dated months, 3 for quarters and so on, and 0 for any other series."""
    if 12 % series.timeline.period or not is_dated(labels := series.labels(0, 4)):
        return 0
    try:
        return spans_of(labels).months
    except InputError:  # a 4-4-5 calendar, whose periods hold whole weeks
        return 0
