"""Which of a series' cycles the automatic forecast tries to follow, and over what stretch of its past."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.series.periods import calendar_cycles, may_have_longer_cycles, on_real_days, search_periods
from ..core.series.timeseries import TimeSeries
from ..core.storable import Storable
from ..outliers.launch import launch

_LONG = 52  # a year of this many values or more is followed by Fourier terms
_RECURRENCES = 8  # of a cycle that the calendar does not suggest
_MEMORY = 4_000  # values. This and the next two bound the time of a fit
_WEEKS = 16
_MOST_ROWS = 110_000


@dataclass(frozen=True)
class Cycles(Storable):
    """The periods of a series, in steps.

    Attributes
    ----------
    period
        The seasonal period of the members, or 1. It is the day of a series with many values a day.
    week
        For such a series the longest whole period, which may be the day again. Otherwise 0.
    year
        The length of the year where it is too long for seasonal indices, or 0.
    slow
        The periods that are left to Fourier terms: the year if the series is longer, and any others found.
    found
        The periods for which the periodogram has evidence.
    """

    period: int
    week: int = 0
    year: float = 0.0
    slow: tuple[float, ...] = ()
    found: tuple[float, ...] = ()

    @property
    def horizon(self) -> int:
        """How far ahead such series are usually forecast, and so how far the past forecasts reach."""
        if self.week:
            return 4 * self.period
        if self.year:
            return 13 if self.period == 1 else 4 * self.period
        return max(self.period, 8)

    @property
    def memory(self) -> int:
        """How many of the last values the members see."""
        return max(_MEMORY, _WEEKS * max(self.week, self.period))

    @property
    def history(self) -> int:
        """How many of the last values the effects are estimated from."""
        return max(2 * _MEMORY, self.memory, min(math.ceil(3 * max(self.slow, default=0)), _MOST_ROWS))


def _day_and_week(series: TimeSeries, found: tuple[float, ...], usual: dict[str, float]) -> tuple[int, int]:
    """The calendar's own, unless the series repeats otherwise. Zeros where it is not such a series."""
    whole = [int(period) for period in found if period % 1 == 0 and period != usual.get("yearly")]
    if "daily" in usual and (not whole or usual["daily"] in found or usual["weekly"] in found):
        day, week = int(usual["daily"]), int(usual["weekly"])
    elif whole and ("daily" in usual or not usual):
        day = series.period if series.period in whole else whole[0]
        day = next(period for period in whole if day % period == 0)
        week = max(period for period in whole if period % day == 0)
        if week == day and not usual:
            return 0, 0
    else:
        return 0, 0
    seen = np.flatnonzero(~np.isnan(series.values))
    if len(seen) < 3 * day or len(np.unique(seen % day)) < day:
        return 0, 0
    return day, week if len(seen) >= week + day else day


def cycles_of(series: TimeSeries) -> Cycles:
    """Months, quarters and series without seasons keep their period, and cost no search."""
    if not may_have_longer_cycles(series):
        return Cycles(series.period)
    series = series.window(launch(series.values), len(series))
    usual, length = calendar_cycles(on_real_days(series)), len(series)
    searched = max(_MEMORY, int(_WEEKS * usual.get("weekly", series.period)))
    found = search_periods(series.window(max(length - searched, 0), length))
    day, week = _day_and_week(series, found, usual)
    period, year = day or series.period, round(usual.get("yearly", 0.0), 2)
    year = next((each for each in found if abs(each - year) < 1), year) if year >= _LONG else 0.0
    if year and abs(period - year) < 2:
        period = int(usual.get("weekly", 1))
    slow = [year] if year and min(length, _MOST_ROWS) > (2 if day else 1) * year else []
    slow += [
        each
        for each in found
        if abs(each - year) >= 1 and (week or period) % each and length >= _RECURRENCES * each and each > 2.5
    ]
    return Cycles(period, week, year, tuple(sorted(slow)), found)
