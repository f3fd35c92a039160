"""Structural zeros: the seasons, dates and holidays on which a series is closed."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.storable import Storable
from .effects.terms import HolidayTerm, Rows
from .periods import Cycles

_FALSE_DISCOVERIES = 0.05
_SETTLED = 14  # zeros in a row, after which a season that was once open counts as closed


@dataclass(frozen=True, eq=False)
class Closure(Storable):
    """The series is zero at the places ``closed`` of a period, or at those values of a regressor or a holiday."""

    label: str
    period: int = 0
    year: float = 0.0
    column: int | None = None
    holiday: HolidayTerm | None = None
    closed: IntArray | None = None

    def slots(self, rows: Rows) -> IntArray:
        if self.holiday is not None:
            return np.sign(self.holiday.plain(rows))
        if self.column is not None:
            return (rows.regressors[:, self.column] != 0).astype(np.int64)
        if self.period:
            return rows.time % self.period
        slots = rows.slots(self.year)
        return np.where(slots == 229, 228, slots) if rows.is_year(self.year) else slots  # 29 February


def is_closed(closures: list[Closure], rows: Rows) -> BoolArray:
    """Whether any of the closures holds at each row."""
    closed = np.zeros(len(rows.time), bool)
    for closure in closures:
        closed |= np.isin(closure.slots(rows), closure.closed)  # type: ignore[arg-type]
    return closed


def _proposed(rows: Rows, cycles: Cycles) -> list[Closure]:
    """The short cycles come first, since a date that has only fallen on weekends says nothing of its own."""
    found = [
        Closure("in some seasons", each) for each in dict.fromkeys((cycles.period, cycles.week)) if each > 1
    ]
    for column, name in enumerate(() if rows.sample.exog is None else rows.sample.exog.names):
        if len(np.unique(rows.regressors[:, column])) == 2:
            found.append(Closure(f"according to {name}", column=column))
    found += [Closure(f"on {name or 'holidays'}", holiday=HolidayTerm("", name)) for name in rows.holidays]
    if cycles.year in cycles.slow and not cycles.week:
        found.append(Closure("at some times of the year", year=cycles.year))
    return found


def _runs(values: FloatArray, slots: IntArray, yearly: bool) -> IntArray:
    """For each slot that may be closed, the number of zeros since it last had another value. Otherwise 0.

    Dates that have always been zero and follow one another share the longest of their runs.
    """
    time, size, zero = np.arange(len(values)), slots.max() + 1, values == 0
    last_open, opened = np.full(size, -1), values > 0
    last_open[slots[opened]] = time[opened]
    # Zeros that end the whole series may be its end, and are no evidence against one season.
    runs = np.bincount(
        slots[zero & (time > last_open[slots]) & (yearly | (time < last_open.max()))], minlength=size
    )
    runs[(last_open >= 0) & (yearly | (runs < _SETTLED))] = 0
    if yearly:
        blocks = np.cumsum(last_open >= 0)
        longest = np.zeros(blocks[-1] + 1, np.int64)
        np.maximum.at(longest, blocks, runs)
        runs = np.where(last_open < 0, longest[blocks], 0)
    return np.where(runs > 1, runs, 0)


def find_closures(values: FloatArray, rows: Rows, cycles: Cycles) -> list[Closure]:
    """The places whose zeros are too many for chance, given how often the other places are zero.

    Benjamini and Hochberg's rule keeps the share of false closures to 5%.
    """
    if not (values == 0).any() or np.nanmin(values) < 0 or not np.nanmax(values):
        return []
    rest, tried = values.copy(), []
    for closure in _proposed(rows, cycles):
        slots = closure.slots(rows)
        runs = _runs(rest, slots, bool(closure.year))
        rest[(runs[slots] > 0) & (rest == 0)] = np.nan
        tried.append((closure, runs, np.unique(slots)))
    rest = rest[: np.flatnonzero(rest > 0)[-1] + 1]
    chance, found = (np.count_nonzero(rest == 0) + 0.5) / (np.count_nonzero(~np.isnan(rest)) + 1), []
    for closure, runs, seen in tried:
        pvalues = chance ** runs.astype(float)
        ordered = np.sort(pvalues[seen])
        if len(passed := ordered[ordered <= _FALSE_DISCOVERIES * np.arange(1, len(seen) + 1) / len(seen)]):
            found.append(replace(closure, closed=np.flatnonzero(pvalues <= passed[-1])))
    return found
