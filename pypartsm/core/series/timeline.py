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
_MONTH = np.timedelta64(1, "M")
THURSDAY = 3  # the weekday of 1970-01-01, with Monday as 0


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
            computed = self.clock(self.first + self.step * positions).as_unit(self.given.unit)
        except (OverflowError, ValueError):
            raise InputError(
                "The dates run past the last one that pandas can hold. Ask for fewer steps, or use a PeriodIndex."
            ) from None
        return computed.where(~known, self.given[found]).rename(self.given.name)

    def labels(self, start: int, stop: int) -> pd.Index:
        index = super().labels(start, stop)
        freq = self.given.freq
        if freq is None or freq.n < 0 or index.freq is not None:
            return index
        try:
            return pd.DatetimeIndex(index, freq=freq)
        except ValueError:  # a custom calendar, whose holidays are gaps here
            return index

    def _local(self, days: Any) -> pd.DatetimeIndex:
        """These days at the time of day of the last observation."""
        last = self.given[-1].tz_localize(None)
        wall = pd.DatetimeIndex(days.astype("M8[us]") + (last - last.normalize()).to_timedelta64())
        if self.given.tz is None:
            return wall
        return wall.tz_localize(
            self.given.tz, ambiguous=np.ones(len(wall), bool), nonexistent="shift_forward"
        )


@dataclass(frozen=True, eq=False)
class Months(Dates):
    """One date every ``step`` months: on ``day`` (31 is the last), or the nearest weekday in the month."""

    day: int = 1
    weekdays: bool = False

    def days(self, ordinals: IntArray) -> Any:
        months = ordinals.astype("M8[M]")
        first, following = (month.astype("M8[D]").astype(np.int64) for month in (months, months + _MONTH))
        days = np.minimum(first + self.day - 1, following - 1).astype("M8[D]")
        return np.busday_offset(days, 0, roll="modifiedfollowing") if self.weekdays else days

    def clock(self, ordinals: IntArray) -> pd.DatetimeIndex:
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
        # A year is no whole number of days or weeks: the first date fixes the season, and the rest count on.
        if self.step == 1 and period in (365, 366):
            return int(self.given[0].day_of_year - 1) % period
        if self.step % 7 == 0 and 52 % (period * self.step // 7) == 0:
            return int(self.given[0].week - 1) // (self.step // 7) % period
        return (self.first + THURSDAY) // self.step % period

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
        return self.first % period

    @property
    def period(self) -> int:
        return self.mask.count("1")


@dataclass(frozen=True, eq=False)
class Ticks(Dates):
    """One timestamp every ``step`` microseconds of elapsed time."""

    def clock(self, ordinals: IntArray) -> pd.DatetimeIndex:
        stamps = pd.DatetimeIndex(ordinals.astype("M8[us]"))
        return stamps if self.given.tz is None else stamps.tz_localize("UTC").tz_convert(self.given.tz)

    def season(self, period: int) -> int:
        wall = int(self.given[:1].tz_localize(None).as_unit("us").asi8[0])
        return (wall + THURSDAY * DAY) // self.step % period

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

    def season(self, period: int) -> int:
        dates = self.dates
        if isinstance(dates, Days) and dates.step == 7:  # a week has the number of its middle day
            dates = replace(dates, given=dates.given[:1] + pd.Timedelta(days=3))
        return dates.season(period)

    @property
    def period(self) -> int:
        return self.dates.period
