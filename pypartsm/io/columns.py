"""Decide which columns of a table hold the dates, and which the values."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray, IntArray
from ..core.errors import InputError, listing
from . import dates
from .numbers import read_numbers
from .spelling import Kind, role_of, season_of
from .table import Column, Table, row_by_row

_PER_YEAR = {"quarter": 4, "month": 12, "week": 52}


@dataclass(frozen=True)
class Options:
    """The choices that settle what a file leaves open. ``read_series`` describes them."""

    column: Any = None
    period: int | None = None
    time: Any = None
    sheet: Any = None
    decimal: str | None = None
    dayfirst: bool | None = None
    encoding: str | None = None
    start: Any = None


@dataclass(frozen=True, eq=False)
class Times:
    """The date of each row, the columns that gave it, and the rows that it covers if not all."""

    index: pd.Index
    columns: list[Column]
    rows: Any = None


@dataclass(frozen=True, eq=False)
class Found:
    """The values in a table, their dates if there are any, and the row that each came from."""

    values: FloatArray
    index: pd.Index | None
    name: str | None
    rows: IntArray


class _Reader:
    def __init__(self, table: Table, options: Options, key: Column | None) -> None:
        self.table, self.options, self.key = table, options, key
        self.value = None if options.column is None else table.find(options.column, "column")
        self.time = None if options.time is None else table.find(options.time, "time")
        self.free = [
            each for each in table.columns if each not in (key, self.value) and each.kind != Kind.EMPTY
        ]

    def numbers(self, column: Column) -> FloatArray | None:
        """The numbers in a column that may hold dates."""
        try:
            return read_numbers(column, self.table, None) if column.kind == Kind.NUMBER else None
        except InputError:
            return None

    def named(self, role: str) -> Column | None:
        return next((each for each in self.free if role_of(each.name) == role), None)

    def whole(self, column: Column, carry: bool = False) -> IntArray:
        """A column of years, days or hours. With ``carry``, an empty cell repeats the one above."""
        values = read_numbers(column, self.table, None)
        values = pd.Series(values).ffill().to_numpy() if carry else values
        bad = ~(np.abs(values) < 1e15) | (np.round(values) != values)
        if bad.any():
            raise InputError(
                f"Column {column.title} needs a whole number in every row: {column.quote(bad)}. Correct it."
            )
        return values.astype(np.int64)

    def years(self) -> Column | None:
        """The column of years."""
        if (column := self.named("year")) and column.kind == Kind.NUMBER:
            return column
        for column in self.free[:3]:
            values = self.numbers(column)
            if values is not None and (column is self.time or not self.is_last_number(column)):
                seen = np.unique(values[~np.isnan(values)])
                steps = np.diff(seen) if len(seen) > 1 else np.ones(1)
                if (
                    seen[0] >= 1000
                    and seen[-1] < 3000
                    and not (seen % 1).any()
                    and np.mean(steps == 1) >= 0.75
                ):
                    return column
        return None

    def is_last_number(self, column: Column) -> bool:
        """Whether no values would be left if this column held the dates."""
        rest = (each for each in self.free if each.position > column.position or role_of(column.name))
        return self.value is None and not any(
            each is not column and each.kind in (Kind.NUMBER, Kind.GARBLED) for each in rest
        )

    def seasons(self, year: Column) -> Column | None:
        """The column of quarters or months that goes with the years."""
        others = [each for each in self.free if each is not year and each.kind in (Kind.NUMBER, Kind.SEASON)]
        for role in ("month", "quarter", "week"):
            if (column := self.named(role)) in others:
                return column
        if column := next((each for each in others if each.kind == Kind.SEASON), None):
            return column
        repeats = len(set(year.texts)) < len(year.texts) and self.key is None
        for column in others:
            if abs(column.position - year.position) == 1 and (repeats or role_of(column.name) == "count"):
                values = self.numbers(column)
                if (
                    values is not None
                    and np.isin(values, np.arange(1, 367)).all()
                    and not self.is_last_number(column)
                ):
                    return column
        return None

    def from_parts(self, year: Column, season: Column) -> Times:
        """Dates from a column of years and one of seasons, with any days and hours."""
        years = self.whole(year, carry=True)
        years = dates.full_years(years) if years.min() > 12 or np.ptp(years) > 90 else years
        codes, labels = pd.factorize(season.texts)
        parsed = [season_of(label) or (-1, -1) for label in labels]
        numbers, kinds = np.array(parsed)[codes].T
        usual = int(np.median(kinds))
        if (bad := (kinds != usual) | (numbers < 0)).any():
            raise InputError(
                f"Column {season.title} holds entries that are not seasons like the rest: "
                f"{season.quote(bad)}. Correct them."
            )
        per_year = usual or _PER_YEAR.get(role_of(season.name) or "", 0)
        day, hour = self.named("day"), self.named("hour")
        if per_year != 12 or day is None or day.kind != Kind.NUMBER:
            return Times(
                dates.from_seasons(season, years, numbers, per_year, self.options.period), [year, season]
            )
        days = dates.from_days(years, numbers, self.whole(day))
        if np.isnat(days).any():
            raise InputError(
                f"Column {day.title} holds days that their months do not have: "
                f"{day.quote(np.isnat(days))}. Correct them."
            )
        stamps = days.astype("M8[us]") + np.asarray(0 if hour is None else self.whole(hour), "m8[h]")
        return Times(pd.DatetimeIndex(stamps), [year, season, day, *filter(None, [hour])])

    def from_text(self, column: Column) -> Times:
        """Dates from one column, with the time of day from another if there is one."""
        used, rows = [column], None
        clock = next((each for each in self.free if each.kind == Kind.CLOCK), None)
        if clock is not None:
            column = replace(column, written=column.texts + " " + clock.texts, stamps=None)
        if column.stamps is not None:
            if column.stamps.hasnans:
                raise InputError(
                    f"Column {column.title} has no date in {column.quote(column.stamps.isna())}. Delete those rows."
                )
            return Times(column.stamps, used)
        fields = dates.split_fields(column)
        kinds = dates.frequencies(fields)
        wanted = kinds == self.options.period
        if (
            wanted.any() and not wanted.all() and np.isin(kinds, (1, 4, 12)).all()
        ):  # years, quarters and months in one
            rows, column = np.flatnonzero(wanted), column.take(wanted)
            fields = dates.split_fields(column)
        index = dates.from_fields(column, fields, self.options.period, self.options.dayfirst)
        hour = self.named("hour")
        if (
            hour is not None
            and hour.kind == Kind.NUMBER
            and isinstance(index, pd.DatetimeIndex)
            and index.is_normalized
        ):
            return Times(index + pd.to_timedelta(self.whole(hour), "h"), [*used, hour])
        return Times(index, used, rows)

    def from_numbers(self, column: Column) -> Times | None:
        """Dates or a count from one column of numbers."""
        role = "date" if column is self.time else role_of(column.name)
        values = self.numbers(column)
        if values is None:
            return self.from_text(column) if role in ("date", "year") else None
        index = dates.from_numbers(column, values, self.options.period, role not in (None, "count"))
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
        return Times(index, [column]) if role or self.key is not None or index.is_unique else None

    def times(self) -> Times | None:
        """The dates of the rows."""
        year = self.years()
        season = None if year is None else self.seasons(year)
        if self.time is not None and not (season and self.time in (year, season)):
            return (
                self.from_numbers(self.time) if self.time.kind == Kind.NUMBER else None
            ) or self.from_text(self.time)
        written = [each for each in self.free if each.kind == Kind.DATE and self.time is None]
        if len(written) > 1:
            written = [each for each in written if len(set(each.texts)) > 1] or written[:1]
        if written:
            first, *rest = (self.from_text(each) for each in written)
            if not all(dates.simplest(other.index).equals(dates.simplest(first.index)) for other in rest):
                raise InputError(
                    f"Several columns hold dates: {listing([each.title for each in written])}. Choose one with time=."
                )
            return first
        if year is not None and season is not None:
            return self.from_parts(year, season)
        numeric = [each for each in self.free if each.kind == Kind.NUMBER and not self.is_last_number(each)]
        leading = numeric[: 2 if numeric and self.is_row_number(numeric[0]) else 1]
        named = [each for each in numeric if role_of(each.name) not in (None, "count")]
        for column in (*named, *filter(None, [year]), *reversed(leading)):
            if times := self.from_numbers(column):
                return times
        return None

    def is_row_number(self, column: Column) -> bool:
        if column is not self.table.columns[0] and role_of(column.name) != "count":
            return False
        values = self.numbers(column)
        return (
            values is not None
            and (not column.name or bool(role_of(column.name)) or values[0] in (0, 1))
            and bool((np.diff(values) == 1).all())
        )

    def across(self) -> Found | None:
        """The values of a table with years down the side and seasons across the top."""
        headed = {
            each: season
            for each in self.table.columns
            if each is not self.key and (season := season_of(each.name))
        }
        numbers = sorted(number for number, _ in headed.values())
        kinds = {per_year for _, per_year in headed.values()}
        side = [each for each in self.free if each not in headed and each.kind == Kind.NUMBER]
        if self.value is not None or len(numbers) < 2 or len(kinds) > 1 or not side:
            return None
        per_year = kinds.pop() or (len(numbers) if len(numbers) in (4, 12, self.options.period) else 0)
        year = self.years() or side[0]
        if (
            numbers != list(range(1, per_year + 1))
            or year in headed
            or (year.position > min(each.position for each in headed) and not role_of(year.name))
        ):
            return None
        ordinals = self.whole(year)[:, None] * per_year + np.array(
            [number - 1 for number, _ in headed.values()]
        )
        joined = row_by_row(list(headed))
        values = read_numbers(joined, self.table, self.options.decimal)
        return Found(
            values, dates.from_ordinals(ordinals.ravel(), per_year), None, np.arange(len(values)) // per_year
        )

    def value_column(self, times: Times | None) -> Column:
        """The chosen column, or else the only one with numbers that are not part of the date."""
        if self.value is not None:
            return self.value
        left = [each for each in self.free if times is None or each not in times.columns]
        found = [
            each
            for each in left
            if each.kind in (Kind.NUMBER, Kind.GARBLED) and (times or each.kind == Kind.NUMBER)
        ]
        if len(found) > 1:
            parts = ("year", "quarter", "month", "week", "day") if times else ()
            found = [
                each for each in found if role_of(each.name) not in parts and not self.is_row_number(each)
            ] or found
        if len(found) > 1:
            raise InputError(
                f"Several columns hold values: {listing([each.title for each in found])}. Choose one with column=."
            )
        if not found and not left:
            raise InputError("The file has dates but no values. Put the values in a column beside the dates.")
        return found[0] if found else left[-1]  # whose entries are then reported

    def check_undated(self, value: Column) -> None:
        """Refuse to take rows as undated and unbroken where they may not be."""
        for column in self.free if self.options.start is None else ():
            labels = column.texts[:20]
            digits = (
                np.mean([any(map(str.isdigit, label)) for label in labels]) > 0.5 and len(set(labels)) > 1
            )
            if (
                column is not value
                and column.kind != Kind.NUMBER
                and (digits or column.kind == Kind.SEASON or role_of(column.name))
            ):
                raise InputError(
                    f"Column {column.title} cannot be read as dates: {column.quote(np.arange(len(labels)) < 3)}. "
                    "Write them like 1960Q1, 1960-01 or 1960-01-31, or pass start= to take the rows in order "
                    "from that date."
                )
        if self.table.blank and self.key is None:
            raise InputError(
                f"The values have no dates, so the empty {value.unit} {self.table.blank[0]} may or may not be "
                "a missing value. Write NA there, or delete it."
            )


def _is_sparse(index: pd.Index) -> bool:
    """Whether whole numbers are too scattered to be taken for years without a header that says so."""
    steps = np.diff(np.unique(index)) if index.dtype.kind == "i" else np.ones(1)
    return len(steps) > 0 and np.mean(steps == 1) < 0.75


def interpret(table: Table, options: Options, key: Column | None = None) -> Found:
    """The series in a table. ``key`` is the column that tells many series apart."""
    if not table.columns or not len(table.columns[0].lines):
        raise InputError("The table has no rows.")
    reader = _Reader(table, options, key)
    if found := reader.across():
        return found
    times = reader.times()
    column = reader.value_column(times)
    rows = np.arange(len(column.lines))
    if times is None:
        reader.check_undated(column)
    elif times.rows is not None:
        rows, column = times.rows, column.take(times.rows)
    values = read_numbers(column, table, options.decimal)
    return Found(values, None if times is None else dates.simplest(times.index), column.name or None, rows)
