"""Give each column of a table its meaning: dates, keys or values."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ..cells.kinds import Kind
from ..cells.roles import DATE_PARTS, tells_time
from ..cells.table import Column, Table, row_by_row
from ..choices import list_choices
from ..options import Options
from . import time_index as dates
from .date_columns import Dating, Times
from .date_parts import looks_like_dates
from .keys import blocks, find_keys, narrowed, numbered, several_series
from .missing_values import read_column, warn_of_units
from .omissions import warn_of_columns, warn_of_rows, warn_of_series, warn_of_unused_dates
from .year_by_season import year_grid


@dataclass(frozen=True, eq=False)
class Reading:
    """The values in a table, with a column for each of ``columns``, and the date and the row of each."""

    table: Table
    columns: list[Column]
    values: FloatArray
    index: pd.Index | None
    rows: IntArray
    keys: list[Column]
    others: IntArray  # the rows of further series, whose dates are of another kind

    @property
    def name(self) -> str | None:
        """The name of the first column of values, or the table's title if that says more."""
        column = self.columns[0]
        own = column.name if column in self.table.columns else None
        return (own if own and column.role != "value" else self.table.title or own) or None


def _value_columns(
    dating: Dating, times: Times | None, left: list[Column], keys: list[Column]
) -> list[Column]:
    """The columns with numbers that neither date nor describe the rows."""
    found = [each for each in left if each.kind == Kind.NUMBER or (times and each.kind == Kind.GARBLED)]

    def is_constant(column: Column) -> bool:
        rows = np.arange(len(column.lines))
        return numbered([*keys, column], rows).max() == numbered(keys, rows).max()

    def describes(column: Column) -> bool:
        if column.role == "remark":
            return len(column.groups[1]) <= min(10, len(column.lines) / 2)
        return column.role in ("id", "key") or (column.role == "code" and is_constant(column))

    def restates_year(column: Column) -> bool:
        year = next((each for each in times.columns if each.kind == Kind.NUMBER), None) if times else None
        if year is None or column.role == "series" or column.kind != Kind.NUMBER:
            return False
        return all(
            len(whole) == 4 and text.startswith(f"{whole}.")
            for whole, text in zip(year.texts, column.texts, strict=True)
        )

    def is_date_part(column: Column) -> bool:
        if times is None or column.role not in (*DATE_PARTS, "date"):
            return dating.is_row_number(column)
        values = dating.numbers(column)
        return values is None or not (values % 1 > 0).any() or looks_like_dates(column)

    for is_other in (describes, is_date_part, restates_year):
        if len(found) > 1:
            found = [each for each in found if not is_other(each)] or found
    named = [each for each in found if each.role == "value"]
    if len(named) == 1 and all(
        each in named or each.kind == Kind.GARBLED or is_constant(each) for each in found
    ):
        return named
    if not found and not left:
        raise InputError("The file has dates but no values. Put the values in a column beside the dates.")
    numbers = [each for each in found if each.kind == Kind.NUMBER]
    if len(numbers) > 1:
        warn_of_columns([each for each in found if each.kind != Kind.NUMBER and not is_constant(each)])
        return numbers
    return found or left[-1:]  # whose entries are then reported


def _check_undated(table: Table, others: list[Column], options: Options, keyed: bool) -> None:
    """Refuse to take rows as undated and unbroken where they may not be."""
    for column in others if options.start is None else ():
        labels = column.texts[:20]
        digits = np.mean([any(map(str.isdigit, label)) for label in labels]) > 0.5 and len(set(labels)) > 1
        if column.kind != Kind.NUMBER and (digits or column.kind == Kind.SEASON or tells_time(column.role)):
            raise InputError(
                f"{column.subject} cannot be read as dates: {column.quote(np.arange(len(labels)) < 3)}. "
                "Write them like 1960Q1, 1960-01 or 1960-01-31, or pass start= and period= to take the rows "
                "in order from that date."
            )
    if table.blank and not keyed:
        raise InputError(
            f"The values have no dates, so the empty {table.columns[0].unit} {table.blank[0]} may or may not be "
            "a missing value. Write NA there, or delete it."
        )


def _several_columns(table: Table, columns: list[Column], many: bool) -> InputError:
    choices = list_choices(table.names, [each.position for each in columns])
    what = "rows" if columns[0].unit == "column" else "columns"
    others = "" if many or what == "columns" else ", or read them all with read_panel"
    return InputError(f"Several {what} hold values: {choices}. Choose one with column={others}.")


def _read(columns: list[Column], table: Table, options: Options) -> FloatArray:
    if len(columns) > 1 and columns[0].role == "series":  # thousands of short rows are quicker read as one
        try:
            return read_column(row_by_row(columns), table, options).reshape(-1, len(columns))
        except InputError:
            for each in columns:  # a fault within one row names that row
                read_column(each, table, options)
            raise
    return np.column_stack([read_column(each, table, options) for each in columns])


def _other_series(dating: Dating, keys: list[Column], rows: IntArray) -> tuple[list[Column], IntArray]:
    """The keys, and the rows of the series that have none among ``rows``."""
    every = np.arange(len(dating.table.columns[0].lines))
    constant = (
        each for each in dating.labels if not np.ptp(each.groups[0][rows]) and len(each.groups[1]) > 1
    )
    telling = keys or sorted(constant, key=lambda each: each.role != "id")[:1]
    series = numbered(telling, every)
    others = np.flatnonzero(~np.isin(series, series[rows]))
    return telling if len(others) else keys, others


def interpret(
    table: Table, options: Options, ids: list[object] | None = None, extra: tuple[object, ...] = ()
) -> Reading:
    """The series in a table. There must be only one, unless ``ids`` is a list of key columns, which may be empty.

    ``extra`` names columns that are neither keys nor values.
    """
    if not table.columns or not len(table.columns[0].lines):
        raise InputError("The table has no rows.")
    table, value = narrowed(table, options)
    given = [table.find(each, "id") for each in ids or ()]
    for column in given:
        column.role = "key"
    apart = [table.find(each, "exog") for each in extra]
    dating = Dating(table, options, value)
    times = year_grid(dating) or dating.down()
    rows = np.arange(len(table.columns[0].lines)) if times is None or times.rows is None else times.rows
    used = {*given, *apart, *(times.columns if times else ())}
    left = [each for each in dating.filled if each not in used and each.role != "excluded"]

    if times is None:
        found = [
            each
            for each in left
            if not given and blocks(each) and (options.start is None or each.role == "id")
        ]
    else:
        last = [] if value or times.values else [each for each in left if each.kind == Kind.NUMBER][-1:]
        found = find_keys([each for each in left if each not in last], given, times.index, rows)
    if not found and not given:  # series whose dates happen not to overlap
        found = [each for each in left if each.role == "id" and blocks(each)][:1]
    if found and ids is None:
        raise several_series(table, found, rows, options.where)
    if found and given:
        choices = list_choices(table.names, [each.position for each in (*given, *found)])
        raise InputError(
            f"The ids leave a series with several values for a date. Pass all of {choices} as id=."
        )
    keys = given or found
    if ids is not None and not keys:  # one series, which keeps its id
        keys = [
            each
            for each in left
            if each.role in ("id", "key") and len(each.groups[1]) <= max(len(rows) / 2, 1)
        ]
    dropped = others = np.empty(0, np.int64)
    if times and not times.values and len(rows) < len(table.columns[0].lines):
        dropped = np.setdiff1d(np.arange(len(table.columns[0].lines)), rows)
        keys, lost = (keys, others) if ids is None else _other_series(dating, keys, rows)
        if options.period is None:
            others = lost
        else:  # the user has chosen among the frequencies
            warn_of_series(keys, lost, options.period)
            dropped = others
    left = [each for each in left if each not in keys]

    chosen = value or (times and times.values)
    columns = [chosen] if chosen else _value_columns(dating, times, left, keys)
    if len(columns) > 1 and (ids is None or keys):
        raise _several_columns(table, columns, ids is not None)
    read = set(columns)
    unread = [each for each in left if each not in read and each.role not in ("series", "key", "id")]
    if times is None:
        _check_undated(table, unread, options, bool(keys))
    counted = times is None or (times.index.dtype.kind == "i" and not looks_like_dates(times.columns[0]))
    if counted and options.start is None and options.time is None:
        warn_of_unused_dates(unread)
    warn_of_rows(table, times, columns, np.setdiff1d(dropped, others))
    kept = slice(None) if times is None or times.rows is None or times.values else rows
    values = _read([each.take(kept) for each in columns], table, options)
    if len(columns) == 1 and columns[0] in table.columns:
        beside = [each.take(rows) for each in left if each is not columns[0]]
        warn_of_units(columns[0], beside, numbered(keys, rows), ~np.isnan(values[:, 0]))
    if times is None:
        return Reading(table, columns, values, None, rows, keys, others)
    index = dates.without_drift(times.index)
    if options.timezone is not None:
        index = dates.in_zone(index, options.timezone, numbered(keys, rows), values)
        real = index.notna()
        index, values, rows = index[real], values[real], rows[real]
    return Reading(table, columns, values, dates.simplest(index), rows, keys, others)
