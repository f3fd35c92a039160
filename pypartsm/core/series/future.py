"""The dates that follow a sample, and the positions that a model forecasts for them."""

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray, IntArray
from .folded import Folded
from .timeseries import TimeSeries, unfolded


@dataclass(frozen=True, eq=False)
class Future:
    """Some real dates after ``history``, which is a sample on its real dates.

    ``picks`` has, for each date, its position counted from the end of the sample. It is None where those are
    simply 0, 1, 2 and so on. ``steps`` is the number of positions that they reach.
    """

    history: TimeSeries
    steps: int
    picks: IntArray | None = None

    @classmethod
    def after(cls, series: TimeSeries, dates: int, skip: int = 0) -> "Future":
        """The next ``dates`` real dates, after the first ``skip``."""
        if not isinstance(series.timeline, Folded):
            return cls(series, dates)
        history = unfolded(series)
        start = history.offset + len(history) + skip
        picks = np.maximum(series.timeline.real_cells(start, start + dates) - series.offset - len(series), 0)
        return cls(history, int(picks.max()) + 1, picks)

    def by_date(self, values: FloatArray) -> FloatArray:
        """An array with a row for each position, as one with a row for each date."""
        return values if self.picks is None else values[self.picks]

    def by_position(self, values: np.ndarray) -> np.ndarray:
        """The reverse. A position takes the last of its dates, and one that has none takes the next one's."""
        if self.picks is None:
            return values
        order = np.argsort(self.picks, kind="stable")
        rising = self.picks[order]
        taken = rising[np.searchsorted(rising, np.arange(self.steps))]
        return values[order[np.searchsorted(rising, taken, "right") - 1]]
