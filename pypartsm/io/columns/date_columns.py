"""Decide which columns of a table hold the dates."""

import contextlib
import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.errors import InputError, collecting
from ...core.series import date_parser as dates
from ...core.series.date_forms import match_date, shape_of
from ...core.series.labels import is_dated
from ..cells.kinds import Kind, season_of, without_flags
from ..cells.roles import TOTAL, tells_time
from ..cells.table import Column, Table
from ..choices import list_choices
from ..options import Options
from . import fiscal_years
from .date_parts import looks_like_dates, name_date_parts
from .keys import numbered
from .numbers import read_numbers
from .time_index import simplest

_PER_YEAR = {"quarter": 4, "month": 12, "week": 52}
_HIGHEST = {"quarter": 5, "month": 13, "week": 53, "day": 31, "count": 0}
_KINDS = {12: "months", 4: "quarters", 2: "half-years", 1: "years"}
_WHOLE_YEAR = re.compile(r"M13|Q0?5|S03|A01|(year|jahr|ann(ée)?|a[ñn]o)\b", re.IGNORECASE)
_NO_DATES = ("series", "excluded", "key", "id", "code", "value")


@dataclass(frozen=True, eq=False)
class Times:
    """The date of each value, the columns that gave it, and its row unless every row has one value.

    ``values`` joins the columns of a table with a column for each season.
    """

    index: pd.Index
    columns: list[Column]
    rows: Any = None
    values: Column | None = None


def _fields(column: Column) -> dates.Fields:
    return dates.split_fields(column, without_flags(column.texts)[0])


def _one_frequency(column: Column, kinds: IntArray, period: int | None) -> BoolArray | None:
    """The rows to keep, where years, quarters and months stand in one column."""
    counts = Counter(kinds.tolist()) if np.ptp(kinds) else Counter()
    if not counts or not set(counts) <= set(_KINDS):
        return None
    if period in counts:
        return kinds == period
    present = [each for each in _KINDS if each in counts]
    rare = kinds == min(counts, key=counts.__getitem__)
    raise InputError(
        f"{column.subject} mixes {' and '.join(_KINDS[each] for each in present)}: {column.quote(rare)}. "
        f"Choose with {' or '.join(f'period={each}' for each in present)}."
    )


def are_years(values: FloatArray | None) -> bool:
    seen = np.empty(0) if values is None else np.unique(values[~np.isnan(values)])
    if not len(seen) or seen[0] < 1000 or seen[-1] >= 3000 or (seen % 1).any():
        return False
    return len(seen) == 1 or bool(np.mean(np.diff(seen) == 1) >= 0.75)


class Dating:
    """The search for the dates. ``value`` is the column of values, if the user has chosen it."""

    def __init__(self, table: Table, options: Options, value: Column | None) -> None:
        self.table, self.options, self.value = table, options, value
        self.time = None if options.time is None else table.find(options.time, "time")
        self.filled = [each for each in table.columns if each is not value and each.kind != Kind.EMPTY]
        for column in self.filled:
            if column is not self.time and self.contradicts_name(column):
                column.role = None
            if column.kind == Kind.GARBLED and match_date(shape_of(column.texts[0][:64])):  # as 2019 01
                column.kind = Kind.DATE
        self.free = [each for each in self.filled if each.role not in _NO_DATES or each is self.time]
        undecided = self.time is None and options.period not in (365, 366)
        if undecided and not any(each.kind == Kind.DATE for each in self.filled):
            name_date_parts([each for each in self.free if not self.is_last_number(each)], self.numbers)
        self.labels = [
            each
            for each in self.filled
            if each.role in ("key", "id", "code") or (each.kind == Kind.TEXT and each.role != "remark")
        ]

    def numbers(self, column: Column) -> FloatArray | None:
        """The numbers in a column that may hold dates."""
        try:
            with collecting():
                return read_numbers(column, self.table, None) if column.kind == Kind.NUMBER else None
        except InputError:
            return None

    def contradicts_name(self, column: Column) -> bool:
        """Whether numbers under a name such as Q or T are a flow or a temperature, and no quarter or time."""
        values = self.numbers(column) if column.role in _HIGHEST else None
        if values is None or np.isin(values, np.arange(_HIGHEST[str(column.role)] + 1)).mean() > 0.8:
            return False
        values = values[~np.isnan(values)]
        steps = np.diff(values)
        ordered = not len(steps) or max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.9
        if ordered and (column.role == "count" or ((values >= 1000) & (values % 1 == 0)).all()):
            return False
        if column.role == "count" and np.mean(steps == np.median(steps)) >= 0.5:
            return False
        with contextlib.suppress(InputError):
            return (
                values.min() < 100_000
                and dates.from_numbers(column, values, self.options.hints, False) is None
            )
        return False

    def named(self, role: str) -> Column | None:
        return next((each for each in self.free if each.role == role and each.kind == Kind.NUMBER), None)

    def whole(self, column: Column, carry: bool = False) -> IntArray:
        """A column of years, days or hours. With ``carry``, an empty cell repeats the one above."""
        if column is self.spans:
            return fiscal_years.labelled_years(column)
        values = self.numbers(column)
        values = read_numbers(column, self.table, self.options.decimal) if values is None else values
        values = pd.Series(values).ffill().to_numpy() if carry else values
        bad = ~(np.abs(values) < 1e15) | (np.round(values) != values)
        if bad.any():
            raise InputError(
                f"{column.subject} needs a whole number in every row: {column.quote(bad)}. Correct it."
            )
        return values.astype(np.int64)

    def repeats(self, *columns: Column) -> bool:
        """Whether rows with the same labels agree in these columns."""
        return pd.MultiIndex.from_arrays([each.groups[0] for each in (*columns, *self.labels)]).has_duplicates

    def years(self, among: list[Column]) -> Column | None:
        """The column of years."""
        numeric = [each for each in among if each.kind == Kind.NUMBER]
        if column := next((each for each in numeric if each.role == "year"), None):
            return column
        likely = [
            each for each in numeric if each in among[:3] or each in numeric[:1] or tells_time(each.role)
        ]
        likely = [each for each in likely if each is self.time or not self.is_last_number(each)]
        found = [each for each in likely if are_years(self.numbers(each))]
        return min(
            found, key=lambda each: len(each.groups[1]) == 1, default=None
        )  # a site's number is constant

    def counts_to(self, column: Column, highest: int) -> bool:
        values = self.numbers(column)
        return values is not None and bool(np.isin(values, np.arange(1, highest + 1)).all())

    @cached_property
    def spans(self) -> Column | None:
        """The column of years that are written like 2018/19 or FY2019, unless another holds dates."""
        written = (each for each in self.free if each.kind in (Kind.DATE, Kind.GARBLED, Kind.TEXT))
        found = next((each for each in written if fiscal_years.are_labels(each)), None)
        return None if any(each.kind == Kind.DATE and each is not found for each in self.free) else found

    def calendar_years(
        self, column: Column, years: IntArray, seasons: IntArray, per_year: int, rows: Any
    ) -> IntArray:
        """The calendar years of seasons that stand in these rows, where ``column`` may hold fiscal years."""
        several = pd.Index(years * 10_000 + seasons).has_duplicates
        series = numbered(self.labels if several else [], rows)
        return fiscal_years.calendar_years(
            column, years, seasons, per_year, series, self.table, self.options.start
        )

    def is_last_number(self, column: Column) -> bool:
        """Whether no values would be left if this column held the dates."""
        rest = (each for each in reversed(self.filled) if each.kind in (Kind.NUMBER, Kind.GARBLED))
        other = next((each for each in rest if each is not column), None)
        after = other is not None and (other.position > column.position or tells_time(column.role))
        return self.value is None and not after

    def counter_beside(
        self, column: Column, highest: int, needed: bool, taken: Column | None = None
    ) -> Column | None:
        """A column next to this one that counts from 1, where the dates need one more part or its name says so."""
        beside = (
            each for each in self.free if abs(each.position - column.position) == 1 and each is not taken
        )
        wanted = (each for each in beside if needed or each.role == "count")
        return next(
            (each for each in wanted if self.counts_to(each, highest) and not self.is_last_number(each)), None
        )

    def seasons(self, year: Column) -> Column | None:
        """The column of quarters, months, weeks or days of the year that goes with the years."""
        others = [each for each in self.free if each is not year and each.kind in (Kind.NUMBER, Kind.SEASON)]
        named = (
            each
            for role in ("month", "quarter", "week", "day of year")
            for each in others
            if each.role == role
        )
        spelled = (each for each in others if each.kind == Kind.SEASON)
        return next(named, None) or next(spelled, None) or self.counter_beside(year, 366, self.repeats(year))

    def unnamed_hour(self, days: pd.DatetimeIndex, used: list[Column]) -> Column | None:
        """The column after the dates, if it has no name and runs through the hours of each day."""
        place = max(each.position for each in used) + 1
        column = next((each for each in self.free if each.position == place and not each.name), None)
        hours = None if column is None or self.is_last_number(column) else self.numbers(column)
        if hours is None or not np.isin(hours, np.arange(25)).all() or np.ptp(hours) != 23:
            return None
        return column if days.has_duplicates and np.mean(np.diff(hours) == 1) > 0.8 else None

    def with_hours(self, days: pd.DatetimeIndex, used: list[Column]) -> Times:
        """Days with the time of day from further columns, if there are any."""
        hour = self.named("hour") or self.unnamed_hour(days, used)
        if hour is None:
            return Times(days, used)
        after = next((each for each in self.free if each.position == hour.position + 1), None)
        minute = after if after and after.role in ("minute", "month") and after not in used else None
        hours = self.whole(hour)
        if hours.max() > 24:  # 0630 for half past six
            minutes = hours // 100 * 60 + hours % 100
        else:
            minutes = hours * 60 + (self.whole(minute) if minute else 0)
        return Times(days + pd.to_timedelta(minutes, "min"), [*used, hour, *filter(None, [minute])])

    def from_parts(self, year: Column, season: Column) -> Times:
        """Dates from a column of years and one of seasons, with any days and hours."""
        years = self.whole(year, carry=True)
        short = years.min() > 12 or np.ptp(years) > 90 or year.texts[0].startswith("0")  # and no count
        years = dates.full_years(years) if short else years
        codes, labels = season.groups
        numbers, kinds = np.array([season_of(label) or (-1, -1) for label in labels])[codes].T
        if (numbers < 0).all() and self.counts_to(season, 366):  # such as 1.00 or 1.0e+00
            numbers, kinds = self.whole(season), np.zeros_like(kinds)
        rows = np.arange(len(years))
        if season.role == "day of year":
            numbers = self.whole(season)
            years = self.calendar_years(year, years, numbers, 365, rows)
            days = dates.from_days(years, np.ones_like(years), np.ones_like(years)) + (numbers - 1).astype(
                "m8[D]"
            )
            return self.with_hours(pd.DatetimeIndex(days.astype("M8[us]")), [year, season])
        day = self.named("day")
        if day is None and numbers.max() <= 12 and self.repeats(year, season):
            day = self.counter_beside(season, 31, True, year)
            day = None if day is None or day.name else day
        per_year = int(np.median(kinds)) or _PER_YEAR.get(
            season.role or "", 12 if day and not day.name else 0
        )
        if per_year == 12 and day is not None:
            days = dates.from_days(
                self.calendar_years(year, years, numbers, 12, rows), numbers, self.whole(day)
            )
            if np.isnat(days).any():
                raise InputError(
                    f"{day.subject} holds days that their months do not have: "
                    f"{day.quote(np.isnat(days))}. Correct them."
                )
            return self.with_hours(pd.DatetimeIndex(days.astype("M8[us]")), [year, season, day])
        annual = np.array([bool(_WHOLE_YEAR.match(label) or TOTAL.match(label)) for label in labels])[codes]
        annual |= (per_year == 12) & (numbers == 13) & np.isin(np.roll(numbers, 1), (12, 13))
        if annual.all():
            return Times(pd.Index(years), [year, season])
        rows = np.flatnonzero(~annual)
        if (wanted := _one_frequency(season.take(rows), kinds[rows], self.options.period)) is not None:
            rows = rows[wanted]
        usual, kept = int(np.median(kinds[rows])), season.take(rows)
        if (bad := (kinds[rows] != usual) | (numbers[rows] < 0)).any():
            raise InputError(
                f"{season.subject} holds entries that are not seasons like the rest: {kept.quote(bad)}. "
                "Correct them."
            )
        per_year, numbers = usual or per_year, numbers[rows]
        years = self.calendar_years(year, years[rows], numbers, per_year or int(numbers.max()), rows)
        index = dates.from_seasons(kept, years, numbers, per_year, self.options.period)
        return Times(index, [year, season], rows)

    def from_text(self, column: Column) -> Times:
        """Dates from one column, with the time of day from another if there is one."""
        used = [column]
        clock = next((each for each in self.free if each.kind == Kind.CLOCK), None)
        if clock is not None:
            days = [text.removesuffix(" 00:00:00") for text in column.texts]
            column = replace(column, written=np.array(days, object) + " " + clock.texts, stamps=None)
        if column.stamps is not None:
            index = column.stamps
            if index.hasnans:
                raise InputError(
                    f"{column.subject} has no date in {column.quote(index.isna())}. Delete those rows."
                )
        else:
            fields = _fields(column)
            if (wanted := _one_frequency(column, dates.frequencies(fields), self.options.period)) is not None:
                column = column.take(wanted)
                index = dates.from_fields(column, _fields(column), self.options.hints)
                return Times(index, used, np.flatnonzero(wanted))
            index = dates.from_fields(column, fields, self.options.hints)
        if isinstance(index, pd.DatetimeIndex) and index.is_normalized and index.has_duplicates:
            return self.with_hours(index, used)
        return Times(index, used)

    def from_numbers(self, column: Column) -> Times | None:
        """Dates or a count from one column of numbers."""
        role = "date" if column is self.time else column.role if tells_time(column.role) else None
        values = self.numbers(column)
        if values is None:
            return self.from_text(column) if role in ("date", "year") else None
        if role == "week" and values.min() > 100_000 and values.max() < 300_000:
            return Times(dates.from_seasons(column, *divmod(self.whole(column), 100), 52, None), [column])
        if role not in (None, "week") and 100_000 < values.min() < 300_000 and (values % 100).max() == 13:
            rows = np.flatnonzero(values % 100 != 13)  # month 13 is the year's total, unless these are weeks
            if not len(rows):
                return Times(pd.Index(self.whole(column) // 100), [column])
            if np.ptp(values) > 100 or "mm" in column.name.lower():
                index = dates.from_numbers(column, values[rows], self.options.hints, True)
                return None if index is None else Times(index, [column], rows)
        index = dates.from_numbers(column, values, self.options.hints, role not in (None, "count"))
        if index is None and (values[np.isfinite(values)] % 1).any():
            try:
                index = self.from_text(column).index  # 1960.1 to 1960.12, or 01.1960
            except InputError:
                if role == "date":
                    raise
                return None
        if index is None and (role or (len(values) > 1 and (np.diff(values) == 1).all())):
            index = pd.Index(self.whole(column))
        if index is None or not (role or (dates.is_regular(index) and not _is_sparse(index))):
            return None
        if role and isinstance(index, pd.DatetimeIndex) and index.is_normalized and index.has_duplicates:
            return self.with_hours(index, [column])
        return Times(index, [column]) if role or index.is_unique or not self.repeats(column) else None

    def from_written(self, written: list[Column]) -> Times:
        """The dates in the first of these columns, if the others do not say otherwise."""
        first = self.from_text(written[0])
        for column in written[1:]:
            other = None
            with contextlib.suppress(InputError):
                other = self.from_text(column)
            if other and not simplest(other.index).equals(simplest(first.index)):
                choices = list_choices(self.table.names, [each.position for each in written])
                raise InputError(f"Several columns hold dates: {choices}. Choose one with time=.")
        return first

    def down(self) -> Times | None:
        """The dates of a table with one observation in each row."""
        year = self.years(self.free)
        if year is None and self.spans and self.seasons(self.spans):
            year = self.spans
        season = None if year is None else self.seasons(year)
        if self.time is not None and not (season and self.time in (year, season)):
            times = self.from_numbers(self.time) if self.time.kind == Kind.NUMBER else None
            return times or self.from_text(self.time)
        written = [
            each for each in self.filled if each.kind == Kind.DATE and each is not year and self.time is None
        ]
        written = [each for each in written if each.role != "remark"] or ([] if year else written)
        if varying := [
            each for each in written if (len(written) == 1 and not year) or len(each.groups[1]) > 1
        ]:
            return self.from_written(varying)
        if year is not None and season is not None:
            return self.from_parts(year, season)
        if written and year is None:
            return self.from_text(written[0])
        numeric = [each for each in self.free if each.kind == Kind.NUMBER and not self.is_last_number(each)]
        leading = numeric[: 2 if numeric and self.is_row_number(numeric[0]) else 1]
        named = [each for each in numeric if tells_time(each.role) and each.role != "count"]
        counts = [each for each in numeric if each.role == "count" and "period" in each.name.lower()]
        codes = (each for each in numeric[:20] if len(each.take([0]).texts[0]) > 5 and looks_like_dates(each))
        for column in (*named, *filter(None, [year]), *reversed(leading), *counts):
            if times := self.from_numbers(column):
                return times
        return next(
            (times for times in map(self.from_numbers, codes) if times and is_dated(times.index)), None
        )

    def is_row_number(self, column: Column) -> bool:
        if column.role == "series" or (column is not self.table.columns[0] and column.role != "count"):
            return False
        values = self.numbers(column)
        return (
            values is not None
            and (not column.name or tells_time(column.role) or values[0] in (0, 1))
            and bool((np.diff(values) == 1).all())
        )


def _is_sparse(index: pd.Index) -> bool:
    """Whether whole numbers are too scattered to be taken for years without a header that says so."""
    steps = np.diff(np.unique(index)) if index.dtype.kind == "i" else np.ones(1)
    return len(steps) > 0 and np.mean(steps == 1) < 0.75
