"""The columns through which regressors, the calendar and slow cycles enter an automatic forecast."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.model.sample import Sample
from ...core.numerics.harmonics import fourier_terms
from ...core.numerics.lines import interpolated
from ...core.numerics.period_search import YEAR
from ...core.series.calendar_terms import calendar_groups
from ...core.series.exog import Exog
from ...core.series.indexes import is_dated
from ...core.series.periods import calendar_cycles, local_times
from ...core.series.public_holidays import Country
from ...core.series.spans import Spans, spans_of
from ...core.storable import Storable

# The ways to number a day, so that it has the same number each year or each month.
DATE, WEEKDAY, LAST_WEEKDAY, DAY, DAYS_LEFT = "date", "weekday", "last weekday", "day", "days left"


@lru_cache(maxsize=32)
def _holidays(country: Country, years: range) -> dict[str | None, Any]:
    return {None: country.holidays(years), **country.holidays_by_name(years)}  # type: ignore[dict-item]


@dataclass(frozen=True, eq=False)
class Rows:
    """The positions of a sample, and then ``steps`` more with the regressors ``future``."""

    sample: Sample
    steps: int = 0
    future: FloatArray | None = None
    country: Country | None = None

    @cached_property
    def time(self) -> IntArray:
        return self.sample.elapsed + np.arange(len(self.sample) + self.steps)

    @cached_property
    def regressors(self) -> FloatArray:
        """With their gaps bridged, so that every value of the series can be adjusted."""
        assert self.sample.exog is not None
        known = self.sample.exog.values
        past = np.column_stack(
            [interpolated(each) if (each == each).any() else np.zeros(len(each)) for each in known.T]
        )
        return past if self.future is None else np.vstack([past, self.future])

    @cached_property
    def _labels(self) -> pd.Index:
        return self.sample.series.labels(0, len(self.time))

    @cached_property
    def dates(self) -> Any:
        return local_times(self._labels) if is_dated(self._labels) else None

    @cached_property
    def spans(self) -> Spans | None:
        """The days of each row, where the dates tell them."""
        try:
            return None if self.dates is None else spans_of(self._labels)
        except InputError:  # a 4-4-5 calendar, or a single date
            return None

    @cached_property
    def calendar(self) -> dict[str, Exog]:
        """The weekdays, the leap day and Easter of dated months and quarters."""
        return calendar_groups(self.sample.series, self.steps, self.country)

    @cached_property
    def holidays(self) -> dict[str | None, Any]:
        """The days of each of the country's holidays, and under None those of all."""
        if self.country is None or self.spans is None:
            return {}
        return _holidays(self.country, range(self.spans.years.start - 1, self.spans.years.stop + 1))

    @cached_property
    def _year(self) -> float | None:
        """The length of the year, where dates tell its time."""
        return None if self.dates is None else calendar_cycles(self.sample.series).get("yearly")

    def is_year(self, period: float) -> bool:
        return self._year is not None and abs(period - self._year) < 0.01

    def phase(self, period: float) -> FloatArray:
        """The time, in cycles."""
        if self.is_year(period):
            return self.dates.to_numpy().astype("M8[s]").astype(np.int64) / (86_400 * YEAR)
        return self.time / period

    @cached_property
    def _days(self) -> dict[str, IntArray]:
        parts = (self.dates.month, self.dates.day, self.dates.day_of_week, self.dates.days_in_month)
        month, day, weekday, length = (each.to_numpy(np.int64) for each in parts)
        return {
            DATE: 100 * month + day,
            WEEKDAY: 100 * month + 10 * ((day + 6) // 7) + weekday,
            LAST_WEEKDAY: np.where(length - day < 7, 100 * month + weekday, -1),
            DAY: day,
            DAYS_LEFT: length - day,
        }

    def slots(self, period: float, numbering: str = DATE) -> IntArray:
        """The place in the cycle. In a year it is the number of the week, or that of the day."""
        if not self.is_year(period):
            return (self.time % period).astype(np.int64)
        if period < 100:
            series = self.sample.series
            weeks = series.timeline.period
            return series.timeline.cells(series.offset + np.arange(len(self.time)), weeks) % weeks
        return self._days[numbering]


@dataclass(frozen=True, eq=False)
class Term(Storable):
    """One or two columns. A ``pattern`` holds a factor for each season, by which they are multiplied."""

    pattern: FloatArray | None = field(default=None, kw_only=True)

    @property
    def names(self) -> list[str]:
        return [vars(self)["name"]]

    def plain(self, rows: Rows) -> Any:
        """The column, or the columns side by side, without the pattern."""
        raise NotImplementedError

    def columns(self, rows: Rows) -> FloatArray:
        columns = np.asarray(self.plain(rows), float).reshape(len(rows.time), -1)
        return (
            columns if self.pattern is None else columns * self.pattern[rows.time % len(self.pattern), None]
        )


@dataclass(frozen=True, eq=False)
class RegressorTerm(Term):
    """A regressor: smoothed over ``half_life`` steps, less ``centre``, and if ``hinged`` cut off below that."""

    name: str
    column: int
    centre: float
    half_life: float = 0.0
    hinged: bool = False

    def plain(self, rows: Rows) -> Any:
        values = rows.regressors[:, self.column]
        if self.half_life:
            values = pd.Series(values).ewm(halflife=self.half_life).mean().to_numpy()
        return np.maximum(values - self.centre, 0) if self.hinged else values - self.centre


@dataclass(frozen=True, eq=False)
class WaveTerm(Term):
    """The sine and the cosine of one harmonic."""

    period: float
    harmonic: int

    @property
    def names(self) -> list[str]:
        return [f"{kind}{self.harmonic}_{self.period:g}" for kind in ("sin", "cos")]

    def plain(self, rows: Rows) -> Any:
        return fourier_terms(self.harmonic * rows.phase(self.period), 1)


@dataclass(frozen=True, eq=False)
class MonthTerm(Term):
    """The sine and the cosine of one harmonic of the calendar month."""

    harmonic: int

    @property
    def names(self) -> list[str]:
        return [f"{kind}{self.harmonic}_month" for kind in ("sin", "cos")]

    def plain(self, rows: Rows) -> Any:
        return fourier_terms(self.harmonic * ((rows.dates.day - 1) / rows.dates.days_in_month).to_numpy(), 1)


@dataclass(frozen=True, eq=False)
class PeakTerm(Term):
    """One place in a cycle that is too sharp for Fourier terms, such as 24 December or the 1st of each month."""

    name: str
    period: float
    slot: int
    numbering: str = DATE

    def plain(self, rows: Rows) -> Any:
        return rows.slots(self.period, self.numbering) == self.slot


@dataclass(frozen=True, eq=False)
class CalendarTerm(Term):
    """A column of ``calendar_groups``."""

    name: str
    group: str

    def plain(self, rows: Rows) -> Any:
        group = rows.calendar[self.group]
        return group.values[:, group.names.index(self.name)]


@dataclass(frozen=True, eq=False)
class HolidayTerm(Term):
    """How many days of a row come ``shift`` days after a holiday, or with None after any."""

    name: str
    holiday: str | None = None
    shift: int = 0

    def plain(self, rows: Rows) -> Any:
        assert rows.spans is not None
        days = rows.holidays.get(self.holiday, rows.holidays[None][:0])
        return rows.spans.covered(days + np.timedelta64(self.shift, "D"))


@dataclass(frozen=True, eq=False)
class EasterTerm(Term):
    """The share that a row has of the days from ``first`` up to ``stop`` days after Easter Sunday."""

    name: str
    first: int
    stop: int

    def plain(self, rows: Rows) -> Any:
        from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

        assert rows.spans is not None
        church: Any = (
            EASTER_ORTHODOX if rows.country is not None and rows.country.orthodox else EASTER_WESTERN
        )
        sundays = np.array([easter(year, church) for year in rows.spans.years], "M8[D]")
        covered = rows.spans.covered(
            (sundays[:, None] + np.arange(self.first, self.stop).astype("m8[D]")).ravel()
        )
        return covered / np.minimum((rows.spans.stop - rows.spans.first).astype(int), self.stop - self.first)


def design(terms: list[Term], rows: Rows) -> FloatArray:
    """The terms' columns side by side."""
    return np.hstack([np.empty((len(rows.time), 0)), *(term.columns(rows) for term in terms)])
