"""Calendars whose dates are not evenly spaced, and how each is recognised.

Each ``locate`` takes rising dates, and returns the timeline with each date's position on it, or None.
"""

import calendar
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import IntArray
from .timeline import DAY, ONE_DAY, THURSDAY, Dates, Timeline, Weekdays, days_of, with_freq

Placed = tuple[Timeline, IntArray] | None
_WEEK = 7 * DAY


def _slots(ordinals: IntArray) -> IntArray | None:
    """Positions from 0, if the ordinals rise and fill at least half of their range."""
    slots = ordinals - ordinals[0]
    return slots if (np.diff(slots) > 0).all() and slots[-1] < 2 * len(slots) else None


@dataclass(frozen=True, eq=False)
class MonthParts(Dates):
    """The same few days of every month, as half-months and dekads have. Day 31 is the last."""

    days: tuple[int, ...] = (1, 15)

    def clock(self, ordinals: IntArray) -> pd.DatetimeIndex:
        months, part = divmod(ordinals, len(self.days))
        first, following = (each.astype("M8[M]").astype("M8[D]") for each in (months, months + 1))
        return self._local(np.minimum(first + (np.array(self.days)[part] - 1) * ONE_DAY, following - ONE_DAY))

    def season(self, period: int) -> int:
        return self.first % period

    @property
    def period(self) -> int:
        return 12 * len(self.days)

    @classmethod
    def locate(cls, index: pd.DatetimeIndex) -> Placed:
        days, part = np.unique(np.where(index.day == index.days_in_month, 31, index.day), return_inverse=True)
        if not 2 <= len(days) <= 4 or np.bincount(part).min() < max(2, len(index) // (2 * len(days))):
            return None
        ordinals = days_of(index).astype("M8[M]").astype(np.int64) * len(days) + part
        slots = _slots(ordinals)
        return (
            None if slots is None else (cls(index, slots, int(ordinals[0]), 1, tuple(days.tolist())), slots)
        )


@dataclass(frozen=True, eq=False)
class YearWeeks(Dates):
    """Stata's weeks: 52 a year from 1 January, the last with 8 or 9 days."""

    def clock(self, ordinals: IntArray) -> pd.DatetimeIndex:
        years, weeks = divmod(ordinals, 52)
        return self._local(years.astype("M8[Y]").astype("M8[D]") + 7 * weeks * ONE_DAY)

    def season(self, period: int) -> int:
        return self.first % period

    @property
    def period(self) -> int:
        return 52

    @classmethod
    def locate(cls, index: pd.DatetimeIndex) -> Placed:
        weeks, rest = divmod(index.day_of_year.to_numpy(np.int64) - 1, 7)
        ordinals = (index.year.to_numpy(np.int64) - 1970) * 52 + weeks
        slots = None if rest.any() or weeks.max() > 51 else _slots(ordinals)
        return None if slots is None else (cls(index, slots, int(ordinals[0]), 1), slots)


@dataclass(frozen=True, eq=False)
class Retail(Dates):
    """Months of 4, 4 and 5 weeks in some order, or quarters of 13.

    The ordinal ``opening`` begins a year on the day ``origin``, and ``weeks`` says how far each date of a year lies
    after its first. Years have 52 weeks. With an ``anchor`` each begins on the first such weekday from that month
    and day, so that some have a 53rd week at their end.
    """

    opening: int = 0
    origin: int = 0
    weeks: tuple[int, ...] = ()
    anchor: tuple[int, int] | None = (
        None  # months since 1970 in the year of the origin, and days after its first
    )

    def days(self, ordinals: IntArray) -> IntArray:
        years, within = divmod(ordinals - self.opening, len(self.weeks))
        starts = self.origin + 364 * years
        if self.anchor is not None:
            earliest = (self.anchor[0] + 12 * years).astype("M8[M]").astype("M8[D]").astype(
                np.int64
            ) + self.anchor[1]
            starts = earliest + (self.origin - earliest) % 7
        return starts + 7 * np.array(self.weeks)[within]

    def clock(self, ordinals: IntArray) -> pd.DatetimeIndex:
        return self._local(self.days(ordinals).astype("M8[D]"))

    def season(self, period: int) -> int:
        return self.first % period

    @property
    def period(self) -> int:
        return len(self.weeks)

    @classmethod
    def locate(cls, index: pd.DatetimeIndex) -> Placed:
        days = days_of(index).astype(np.int64)
        gaps = np.diff(days)
        months = 1 if np.median(gaps) < 70 else 3
        if len(days) < 7 or (gaps % 7).any() or gaps.min() < 28 * months:
            return None
        slots = _slots(np.r_[0, np.rint(gaps / (30.4 * months)).astype(np.int64).cumsum()])
        if slots is None:
            return None
        # Dates on a Sunday or a Monday begin their month, and others end it.
        middles = (
            (days + (15 if index[0].weekday() in (6, 0) else -15) * months).astype("M8[D]").astype("M8[M]")
        )
        first = round(np.median(middles.astype(np.int64) // months - slots))
        for timeline in cls._candidates(index, slots, first, days, months):
            if np.array_equal(timeline.days(first + slots), days):
                return timeline, slots
        return None

    @classmethod
    def _candidates(
        cls, index: pd.DatetimeIndex, slots: IntArray, first: int, days: IntArray, months: int
    ) -> Any:
        """Years of 52 weeks first, then those tied to a month's end in the two usual ways, then to any date."""
        patterns = [(13,) * 4] if months == 3 else [4 * each for each in ((4, 4, 5), (4, 5, 4), (5, 4, 4))]
        layouts = [tuple(np.cumsum((0, *pattern[:-1])).tolist()) for pattern in patterns]
        yield from (cls(index, slots, first, 1, first, int(days[0]), weeks) for weeks in layouts)
        # The date that follows a 53rd week opens a year.
        per_year = len(layouts[0])
        earlier = np.minimum(np.searchsorted(slots, slots - per_year), len(slots) - 1)
        late = np.flatnonzero((slots[earlier] == slots - per_year) & (days - days[earlier] == 371))
        longest = np.flatnonzero(np.diff(days) > (35 if months == 1 else 91)) + 1
        for row in dict.fromkeys([*late[:1], *longest[:3], *range(min(per_year + 1, len(days)))]):
            origin = int(days[row])
            month = int(np.datetime64(origin + 15, "D").astype("M8[M]").astype(np.int64))
            lead = origin - int(np.datetime64(month, "M").astype("M8[D]").astype(np.int64))
            for shift in dict.fromkeys((-4, -3, -7, -6, *range(lead - 6, lead + 1))):
                if lead - 6 <= shift <= lead:
                    for weeks in layouts:
                        yield cls(
                            index, slots, first, 1, first + int(slots[row]), origin, weeks, (month, shift)
                        )


@dataclass(frozen=True, eq=False)
class OpenHours(Dates):
    """The same times on the local clock in every week: ``times``, in microseconds from Monday's midnight."""

    times: IntArray

    def clock(self, ordinals: IntArray) -> pd.DatetimeIndex:
        weeks, within = divmod(ordinals, len(self.times))
        return self._in_zone((weeks * _WEEK + self.times[within] - THURSDAY * DAY).astype("M8[us]"))

    def season(self, period: int) -> int:
        return self.first % period

    @property
    def period(self) -> int:
        """The times of one day, where all open days have the same, and otherwise those of the week."""
        daily, days = np.unique(self.times % DAY), np.unique(self.times // DAY)
        return len(daily) if len(daily) * len(days) == len(self.times) else len(self.times)

    @classmethod
    def locate(cls, index: pd.DatetimeIndex, mask: str) -> Placed:
        """``mask`` marks the working days."""
        wall = index.tz_localize(None).as_unit("us").asi8 + THURSDAY * DAY
        days, clock = divmod(wall, DAY)
        daily, counts = np.unique(clock, return_counts=True)
        open_days = len(np.unique(days))
        if open_days < 3 or 2 * counts.min() < open_days:
            return None
        times = np.concatenate(
            [
                weekday * DAY + _hours_of(daily, clock[days % 7 == weekday], days[-1] - days[0])
                for weekday in range(7)
                if mask[weekday] == "1"
            ]
        )
        ordinals = wall // _WEEK * len(times) + np.searchsorted(times, wall % _WEEK)
        slots = _slots(ordinals) if np.isin(wall % _WEEK, times).all() else None
        if slots is None:
            return None
        # An hour may be absent from every day by chance, where the days are few and have many gaps.
        if 24 * max(1 - len(slots) / (slots[-1] + 1), 0.05) ** open_days > 0.01:
            return None
        return cls(index, slots, int(ordinals[0]), 1, times), slots


def _hours_of(daily: IntArray, seen: IntArray, span: int) -> IntArray:
    """The times of one weekday: fewer than the others' only where three weeks show that it opens for less."""
    if span < 20 or not len(seen):
        return daily
    own = daily[(daily >= seen.min()) & (daily <= seen.max())]
    return own if len(own) < len(daily) - 1 else daily


@dataclass(frozen=True, eq=False)
class Holidays(Timeline):
    """The dates of ``inner`` without those at the positions ``closed``. Seasons count the holidays too."""

    inner: Weekdays | OpenHours
    closed: IntArray

    def _inner(self, positions: IntArray) -> IntArray:
        before = np.count_nonzero(self.closed < 0)
        thresholds = self.closed - np.arange(len(self.closed)) + before
        return positions - before + np.searchsorted(thresholds, positions, "right")

    def at(self, positions: IntArray) -> pd.Index:
        return self.inner.at(self._inner(positions))

    def labels(self, start: int, stop: int) -> pd.Index:
        return with_freq(super().labels(start, stop), self.inner.given.freq)

    def season(self, period: int) -> int:
        return self.inner.season(period)

    def slips(self, period: int) -> bool:
        """Only whole weeks do, and the hours of a day, from which weeks are made. 252 trading days do not."""
        week = len(self.inner.times) if isinstance(self.inner, OpenHours) else self.inner.period
        return period > 1 and (period % week == 0 or period == self.period)

    def cells(self, positions: IntArray, period: int) -> IntArray:
        return self.inner.first + self._inner(positions)

    @property
    def period(self) -> int:
        return self.inner.period

    @property
    def working_week(self) -> str | None:
        return self.inner.working_week

    @classmethod
    def of(cls, inner: Any, slots: IntArray) -> tuple[Timeline, IntArray]:
        """The timeline without the holidays that the index's own frequency lists."""
        days = np.unique(np.array(getattr(inner.given.freq, "holidays", ()), "M8[D]"))
        if not len(days) or inner.step != 1:
            return inner, slots
        if isinstance(inner, Weekdays):
            days = days[np.is_busday(days, inner.mask)]
            ordinals = np.busday_count(Weekdays.MONDAY, days, inner.mask)
        else:
            weeks, weekdays = divmod(days.astype(np.int64) + THURSDAY, 7)
            day, within = np.nonzero(weekdays[:, None] == inner.times // DAY)
            ordinals = weeks[day] * len(inner.times) + within
        closed = np.setdiff1d(ordinals - inner.first, slots)
        return cls(inner, closed), slots - np.searchsorted(closed, slots) + np.count_nonzero(closed < 0)


def fractional_ts(values: Any, start: float, frequency: float) -> pd.Series | None:
    """An R ``ts`` of weeks (frequency 52.18) or days (365.25), and None for another frequency.

    It gets dates where its start is a year, so that the seasons keep to the calendar.
    """
    step = next((days for days in (7, 1) if abs(frequency * days - 365.25) < 0.3), None)
    if step is None:
        return None
    series, (fraction, year) = pd.Series(values, dtype=float), math.modf(start)
    if 1000 <= year <= 9000:
        # The start is either the day's share of its own year, or a number of steps.
        day = min(
            (fraction * length for length in (365 + calendar.isleap(int(year)), frequency * step)),
            key=_unround,
        )
        days = np.datetime64(f"{year:.0f}-01-01") + (round(day) + step * np.arange(len(series))) * ONE_DAY
        series.index = pd.DatetimeIndex(days.astype("M8[s]"), freq=f"{step}D")
    else:
        series.index += round(fraction * frequency)
        series.attrs["origin"] = 0
    series.attrs["period"] = round(frequency)
    return series


def _unround(number: float) -> float:
    return abs(number - round(number))
