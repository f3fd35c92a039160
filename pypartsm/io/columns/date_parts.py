"""Recognise dates in columns of numbers by their values, whatever their names and places."""

from collections.abc import Callable
from itertools import product

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.series.date_forms import NUMERIC_DATE
from ...core.series.date_parser import from_days, full_years
from ..cells.kinds import Kind
from ..cells.roles import tells_time
from ..cells.table import Column

_ORDERS = (
    ("year", "month", "day"),
    ("day", "month", "year"),
    ("month", "day", "year"),
    ("year", "day of year"),
    ("year", "month"),
    ("month", "year"),
)
_HIGHEST = {"year": 2999, "month": 12, "day": 31, "day of year": 366}
_COLUMNS, _ROWS = 12, 10_000  # that are searched


def looks_like_dates(column: Column) -> bool:
    """Whether most cells are dates, or numbers that could be dates and run in one direction."""
    if column.kind != Kind.NUMBER:
        return column.kind == Kind.DATE and len(column.groups[1]) > 1
    texts = [text.replace(",", ".") for text in column.take(slice(1000)).texts]
    numbers = np.array([text for text in texts if NUMERIC_DATE.fullmatch(text)], float)
    steps = np.diff(numbers)
    ordered = max(np.sum(steps >= 0), np.sum(steps <= 0)) >= 0.9 * len(steps)
    return len(numbers) >= max(3, 0.7 * len(texts)) and bool(ordered and steps.any())


def _follow_calendar(parts: dict[str, IntArray]) -> bool:
    """Whether most rows step to the next date, and do so also where the month or the year changes.

    The latter tells days from, say, the numbers of 20 shops.
    """
    if any(each.min() < (role != "year") or each.max() > _HIGHEST[role] for role, each in parts.items()):
        return False
    year = full_years(parts["year"]) if "day" in parts else parts["year"]
    if year.min() < 1000:
        return False
    if "day" in parts:
        times, cycles = from_days(year, parts["month"], parts["day"]), 12 * year + parts["month"]
    elif "month" in parts:
        times, cycles = 12 * year + parts["month"], year
    else:
        times, cycles = from_days(year, year**0, year**0).astype(np.int64) + parts["day of year"], year
    if times.dtype.kind == "M" and np.isnat(times).any():
        return False
    steps, changes = np.abs(np.diff(times.astype(np.int64))), np.diff(cycles) != 0
    return bool(changes.any() and np.mean(steps[changes] == 1) > 0.5 and np.mean(steps[steps > 0] == 1) > 0.5)


def name_date_parts(columns: list[Column], numbers: Callable[[Column], FloatArray | None]) -> None:
    """Give their roles to neighbouring columns that hold a year, a month and a day, or the like."""
    whole: dict[int, tuple[Column, IntArray]] = {}
    for column in columns[:_COLUMNS]:
        values = numbers(column.take(slice(_ROWS))) if column.kind == Kind.NUMBER else None
        if values is not None and (np.abs(values) < 3000).all() and not (values % 1).any():
            whole[column.position] = column, values.astype(np.int64)
    named = {each.role: each for each in columns if each.role in _HIGHEST}
    for roles, first in product(_ORDERS, whole):
        found = {role: whole[first + k] for k, role in enumerate(roles) if first + k in whole}
        agree = all(
            named[role] is column if role in named else column.role == "count" or not tells_time(column.role)
            for role, (column, _) in found.items()
        )
        if len(found) == len(roles) and agree and _follow_calendar({role: found[role][1] for role in roles}):
            for role, (column, _) in found.items():
                column.role = role
            return
