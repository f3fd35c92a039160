"""A timeline on which the seasons keep to the calendar, for dates on which they would slip.

Models need every cycle to have the same number of positions. A year of 53 weeks, a leap year and the day on which the
clocks go back have a date too many; the day on which they go forward and a week with a holiday have one too few. So
each real date is given a cell, such as "week 51 of 2020". Of the dates that share a cell the last one stands for it,
and the others are extra. A cell that no date has is empty, and models see a gap there.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from .timeline import Timeline

_LOOKAHEAD = 128  # dates: the same minute can come again after two hours


@dataclass(frozen=True, eq=False)
class Folded(Timeline):
    """The cells of ``real`` for the period ``cycle``. ``values`` are the user's, from the real position ``start``."""

    real: Timeline
    cycle: int
    start: int
    values: FloatArray

    def real_cells(self, start: int, stop: int) -> IntArray:
        """The cell of each real position from ``start`` up to ``stop``."""
        return self.real.cells(np.arange(start, stop), self.cycle)

    @cached_property
    def _own_cells(self) -> IntArray:
        return self.real_cells(self.start - _LOOKAHEAD, self.start + len(self.values) + _LOOKAHEAD)

    def positions(self, cells: IntArray) -> tuple[IntArray, np.ndarray]:
        """The real position that stands for each cell, and whether it has one. An empty cell gets the next one's."""
        first, found = self.start - _LOOKAHEAD, self._own_cells
        while len(cells) and (cells.min() < found[0] or cells.max() > found[-_LOOKAHEAD:].min()):
            before, after = max(found[0] - cells.min(), 0), max(cells.max() - found[-_LOOKAHEAD:].min(), 0)
            first, stop = first - 2 * before, first + len(found) + 2 * after
            found = self.real_cells(first, stop)
        order = np.argsort(found, kind="stable")
        taken = found[order][np.searchsorted(found[order], cells)]
        return first + order[np.searchsorted(found[order], taken, "right") - 1], taken == cells

    @cached_property
    def grid(self) -> tuple[int, FloatArray]:
        """The first cell that has a value, and the values from it to the last such cell."""
        own = self._own_cells[_LOOKAHEAD:-_LOOKAHEAD]
        cells = np.arange(own.min(), own.max() + 1)
        positions, filled = self.positions(cells)
        rows = positions - self.start
        filled &= (rows >= 0) & (rows < len(self.values))
        values = np.where(filled, self.values[np.clip(rows, 0, len(self.values) - 1)], np.nan)
        present = np.flatnonzero(~np.isnan(values))
        return (
            (int(cells[present[0]]), values[present[0] : present[-1] + 1])
            if len(present)
            else (0, values[:0])
        )

    def span(self, start: int, stop: int) -> tuple[int, int]:
        """The real positions that the cells from ``start`` up to ``stop`` cover, with the extra ones at our ends."""
        (first, values), (positions, filled) = self.grid, self.positions(np.array([start, stop - 1]))
        begin = self.start if start == first else int(positions[0])
        end = self.start + len(self.values) if stop == first + len(values) else int(positions[1] + filled[1])
        return begin, max(begin, end) if stop > start else begin

    def rows(self, start: int, stop: int) -> tuple[IntArray, np.ndarray]:
        """For each real position in ``span``, its cell counted from ``start``, and whether it stands for the cell."""
        begin, end = self.span(start, stop)
        cells = self.real_cells(begin, end)
        return np.clip(cells, start, stop - 1) - start, self.positions(cells)[0] == np.arange(begin, end)

    def unfold(self, values: FloatArray, start: int) -> tuple[int, FloatArray]:
        """The first real position of values that begin in the cell ``start``, and the values on the real dates.

        An extra date keeps the user's value where its cell does, and is otherwise NaN.
        """
        stop, (first, grid) = start + len(values), self.grid
        begin, (rows, stands) = self.span(start, stop)[0], self.rows(start, stop)
        real = np.where(stands, values[rows], np.nan)
        own, cells = begin - self.start + np.arange(len(rows)), start - first + rows
        extra = np.flatnonzero(
            ~stands & (own >= 0) & (own < len(self.values)) & (cells >= 0) & (cells < len(grid))
        )
        same = np.isclose(values[rows[extra]], grid[cells[extra]], rtol=1e-12, atol=0, equal_nan=True)
        real[extra[same]] = self.values[own[extra[same]]]
        return begin, real

    def at(self, positions: IntArray) -> pd.Index:
        return self.real.at(self.positions(positions)[0])

    def season(self, period: int) -> int:
        return 0

    @property
    def period(self) -> int:
        return self.real.period

    @property
    def working_week(self) -> str | None:
        return self.real.working_week
