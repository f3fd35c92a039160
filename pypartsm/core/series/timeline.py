"""Regular time axes: the label at any position, past or future, and the season that it falls in."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import IntArray
from ..errors import InputError
from ..storable import Storable

DAY = 86_400 * 10**6  # clock times are counted in microseconds
ONE_DAY, ONE_MONTH, _ONE_YEAR = np.timedelta64(1, "D"), np.timedelta64(1, "M"), np.timedelta64(1, "Y")
_FIRST_DAY, _LAST_DAY = np.datetime64("0001-01-01"), np.datetime64("9999-12-31")
THURSDAY = 3  # the weekday of 1970-01-01, with Monday as 0
# Frequencies of a month or more whose own rule gives their dates.
ANCHORED = (
    pd.offsets.WeekOfMonth,
    pd.offsets.LastWeekOfMonth,
    pd.offsets.CustomBusinessMonthBegin,
    pd.offsets.CustomBusinessMonthEnd,
    pd.offsets.FY5253,
    pd.offsets.Easter,
)


class Timeline(Storable, ABC):
    """An endless run of evenly spaced labels. Position 0 is the first label that the user gave."""

    @abstractmethod
    def at(self, positions: IntArray) -> pd.Index:
        """The labels at these positions."""

    @abstractmethod
    def season(self, period: int) -> int:
        """The season of position 0, counted from 0."""

    @property
    def period(self) -> int:
        """The period that the calendar suggests, or 1."""
        return 1

    def labels(self, start: int, stop: int) -> pd.Index:
        """The labels from position ``start`` up to ``stop``."""
        return self.at(np.arange(start, stop))

    @property
    def working_week(self) -> str | None:
        """For a timeline of days, the weekdays that it has, as seven digits from Monday."""
        return None

    def slips(self, period: int) -> bool:
        """Whether seasons that are counted on from position 0 would slip against the calendar."""
        return False

    def cells(self, positions: IntArray, period: int) -> IntArray:
        """The calendar's own count of seasons up to each position. Its remainder by the period is the season."""
        return positions + self.season(period)


def days_of(index: pd.DatetimeIndex) -> Any:
    """The local dates."""
    return (index if index.tz is None else index.tz_localize(None)).to_numpy().astype("M8[D]")


def with_freq(index: pd.Index, freq: Any) -> pd.Index:
    """The index with the user's frequency, if it keeps to it."""
    if freq is None or freq.n < 0 or index.freq is not None:
        return index
    try:
        return pd.DatetimeIndex(index, freq=freq)
    except (ValueError, OverflowError):
        return index


@dataclass(frozen=True)
class Counter(Timeline):
    """Whole numbers. The label ``origin`` falls in the first season."""

    first: int = 0
    step: int = 1
    origin: int = 0
    name: Any = None

    def at(self, positions: IntArray) -> pd.Index:
        return pd.Index(self.first + self.step * positions, name=self.name)

    def labels(self, start: int, stop: int) -> pd.Index:
        first, step = self.first, self.step
        return pd.RangeIndex(first + step * start, first + step * stop, step, name=self.name)

    def season(self, period: int) -> int:
        return (self.first - self.origin) // self.step % period


@dataclass(frozen=True)
class Periods(Timeline):
    """Pandas periods of a month or longer, ``per_year`` of them to a year."""

    first: int
    step: int
    dtype: Any
    per_year: int
    name: Any = None

    def at(self, positions: IntArray) -> pd.Index:
        array = pd.arrays.PeriodArray(self.first + self.step * positions, dtype=self.dtype)
        return pd.PeriodIndex(array, name=self.name)

    def season(self, period: int) -> int:
        return self.first // self.step % period

    @property
    def period(self) -> int:
        return self.per_year // self.step if self.per_year % self.step == 0 else 1


@dataclass(frozen=True, eq=False)
class Dates(Timeline):
    """Timestamps. ``given`` keeps the user's own, at the positions ``slots``, beside the computed ones."""

    given: pd.DatetimeIndex
    slots: IntArray
    first: int
    step: int

    @abstractmethod
    def clock(self, ordinals: IntArray) -> pd.DatetimeIndex:
        """The timestamps of these ordinals, in the user's time zone."""

    def at(self, positions: IntArray) -> pd.Index:
        found = np.minimum(np.searchsorted(self.slots, positions), len(self.slots) - 1)
        known = self.slots[found] == positions
        if known.all():
            return self.given[found]
        try:
            computed, given = self.clock(self.first + self.step * positions), self.given[found]
        except (OverflowError, ValueError):
            computed = None
        if computed is None or days_of(computed).max() > _LAST_DAY or days_of(computed).min() < _FIRST_DAY:
            raise InputError(
                "The dates run past the last one that pandas can hold. Ask for fewer steps, or use a PeriodIndex."
            )
        try:
            computed = computed.as_unit(given.unit)
        except (OverflowError, ValueError):  # nanoseconds end in 2262
            given = given.as_unit("us")
        return computed.where(~known, given).rename(given.name)

    def labels(self, start: int, stop: int) -> pd.Index:
        return with_freq(super().labels(start, stop), self.given.freq)

    def _in_zone(self, wall: Any) -> pd.DatetimeIndex:
        index, zone = pd.DatetimeIndex(wall), self.given.tz
        if zone is None:
            return index
        return index.tz_localize(zone, ambiguous=np.ones(len(index), bool), nonexistent="shift_forward")

    def _local(self, days: Any) -> pd.DatetimeIndex:
        """These days at the time of day of the last observation."""
        if days.max() > _LAST_DAY:  # microseconds would wrap round in silence, in the end
            raise OverflowError
        last = self.given[-1:].tz_localize(None).as_unit("us").asi8[0]
        return self._in_zone(days.astype("M8[us]") + np.timedelta64(last % DAY, "us"))


@dataclass(frozen=True, eq=False)
class Months(Dates):
    """One date every ``step`` months, on ``day`` (31 is the last).

    With ``weekdays`` it moves to the nearest weekday in the month. With ``on``, a day of the week counted from Monday,
    it is the last such day up to ``day``, so that 21 and 4 make the third Friday.
    """

    day: int = 1
    weekdays: bool = False
    on: int | None = None

    def days(self, ordinals: IntArray) -> Any:
        months = ordinals.astype("M8[M]")
        first, following = (month.astype("M8[D]").astype(np.int64) for month in (months, months + ONE_MONTH))
        days = np.minimum(first + self.day - 1, following - 1)
        days = (days if self.on is None else days - (days + THURSDAY - self.on) % 7).astype("M8[D]")
        return np.busday_offset(days, 0, roll="modifiedfollowing") if self.weekdays else days

    def clock(self, ordinals: IntArray) -> pd.DatetimeIndex:
        if isinstance(freq := self.given.freq, ANCHORED):
            steps = ((ordinals - self.first) // self.step).tolist()
            return pd.DatetimeIndex([self.given[0] + k * freq if k else self.given[0] for k in steps])
        return self._local(self.days(ordinals))

    def season(self, period: int) -> int:
        return self.first // self.step % period

    @property
    def period(self) -> int:
        return 12 // self.step if 12 % self.step == 0 else 1


@dataclass(frozen=True, eq=False)
class Days(Dates):
    """One date every ``step`` days; seven makes weeks."""

    def clock(self, ordinals: IntArray) -> pd.DatetimeIndex:
        return self._local(ordinals.astype("M8[D]"))

    def season(self, period: int) -> int:
        if self.slips(period):
            return int(self.cells(np.zeros(1, np.int64), period)[0]) % period
        if self.step % 7 == 0 and 52 % (period * self.step // 7) == 0:
            return int(self.given[0].week - 1) // (self.step // 7) % period
        return (self.first + THURSDAY) // self.step % period

    def slips(self, period: int) -> bool:
        return (
            period in (365, 366)
            if self.step == 1
            else self.step % 7 == 0 and period > 1 and period * self.step == 364
        )

    def cells(self, positions: IntArray, period: int) -> IntArray:
        """Week 53 shares the cell of the next week 1 and, with period 365, 29 February that of 1 March."""
        days = self.first + self.step * positions
        if self.step > 1:
            days = days - (days + THURSDAY) % 7 + THURSDAY  # an ISO week belongs to the year of its Thursday
        years = days.astype("M8[D]").astype("M8[Y]")
        first, following = (each.astype("M8[D]").astype(np.int64) for each in (years, years + _ONE_YEAR))
        within, leap = days - first, following - first == 366
        if self.step > 1:
            return (52 * years.astype(np.int64) + within // 7) // (self.step // 7)
        shift = -1 * (leap & (within > 59)) if period == 365 else ~leap & (within >= 59)
        return period * years.astype(np.int64) + within + shift

    @property
    def working_week(self) -> str | None:
        return "1111111" if self.step == 1 else None

    @property
    def period(self) -> int:
        return {1: 7, 7: 52, 14: 26, 28: 13}.get(self.step, 1)


@dataclass(frozen=True, eq=False)
class Weekdays(Dates):
    """The days of the week that ``mask`` marks, counted from a Monday."""

    mask: str = "1111100"

    MONDAY = np.datetime64("1970-01-05")

    def clock(self, ordinals: IntArray) -> pd.DatetimeIndex:
        return self._local(np.busday_offset(self.MONDAY, ordinals, "forward", self.mask))

    def season(self, period: int) -> int:
        return self.first // self.step % period

    @property
    def period(self) -> int:
        return self.mask.count("1") if self.step == 1 else 1

    @property
    def working_week(self) -> str | None:
        return self.mask if self.step == 1 else None


@dataclass(frozen=True, eq=False)
class Ticks(Dates):
    """One timestamp every ``step`` microseconds of elapsed time."""

    def clock(self, ordinals: IntArray) -> pd.DatetimeIndex:
        stamps = pd.DatetimeIndex(ordinals.astype("M8[us]"))
        return stamps if self.given.tz is None else stamps.tz_localize("UTC").tz_convert(self.given.tz)

    def season(self, period: int) -> int:
        wall = int(self.given[:1].tz_localize(None).as_unit("us").asi8[0])
        return (wall + THURSDAY * DAY) // self.step % period

    def slips(self, period: int) -> bool:
        zone = self.given.tz
        changes = zone is not None and zone.utcoffset(None) is None
        return changes and DAY % self.step == 0 and period * self.step % DAY == 0

    def cells(self, positions: IntArray, period: int) -> IntArray:
        wall = self.clock(self.first + self.step * positions).tz_localize(None).asi8
        return (wall + THURSDAY * DAY) // self.step

    @property
    def period(self) -> int:
        return DAY // self.step if DAY % self.step == 0 and self.step >= DAY // 1440 else 1


@dataclass(frozen=True, eq=False)
class ShortPeriods(Timeline):
    """Pandas periods of a week or shorter, which follow the dates on which they start."""

    dates: Timeline
    freq: Any

    def at(self, positions: IntArray) -> pd.Index:
        return self.dates.at(positions).to_period(self.freq)

    def _middles(self, period: int) -> Timeline:
        """A week has the number of its middle day."""
        dates = self.dates
        if isinstance(dates, Days) and dates.step == 7 and 52 % period == 0:
            return replace(dates, given=dates.given[:1] + np.timedelta64(3, "D"), first=dates.first + 3)
        return dates

    def season(self, period: int) -> int:
        return self._middles(period).season(period)

    def slips(self, period: int) -> bool:
        return self.dates.slips(period)

    def cells(self, positions: IntArray, period: int) -> IntArray:
        return self._middles(period).cells(positions, period)

    @property
    def period(self) -> int:
        return self.dates.period

    @property
    def working_week(self) -> str | None:
        return self.dates.working_week
