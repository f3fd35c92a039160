"""Check, sort and space out the series that a user passes to any function."""

import calendar
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import BoolArray, FloatArray, IntArray
from ..checks import MAX_PERIOD, flag, whole_number
from ..errors import SHOWN, InputError, listing, warn
from ..storable import Storable
from .calendars import fractional_ts
from .folded import Folded
from .indexes import as_dates, is_dated, show_labels
from .other_frames import as_pandas, dates_as_index
from .r_objects import is_zoo, zoo_series
from .spacing import locate, timeline_from_start
from .timeline import Counter, Timeline
from .values import SMALLEST, as_floats, is_r_object, r_attribute


@dataclass(frozen=True, eq=False)
class TimeSeries(Storable):
    """Checked, evenly spaced values, oldest first. Pandas labels are made only when asked for.

    ``values`` is our own copy, with NaN in the gaps; never write to it. Positions count from its first
    element and may run past its end. ``period`` is 1 when there are no seasons, or none are known.
    ``rows`` gives, for each row that the user passed, its position on the timeline (a count when they
    were in order), which lets undated regressors follow the same sorting and trimming.
    """

    values: FloatArray
    period: int
    timeline: Timeline
    offset: int = 0
    name: Any = None
    rows: IntArray | int = 0

    def __len__(self) -> int:
        return len(self.values)

    @property
    def first_season(self) -> int:
        """The season of the first value, counted from 0."""
        return (self.timeline.season(self.period) + self.offset) % self.period

    def seasons(self, start: int = 0, stop: int | None = None) -> IntArray:
        """The season, counted from 0, of each position from ``start`` up to ``stop``."""
        first = self.first_season
        return np.arange(first + start, first + (len(self) if stop is None else stop)) % self.period

    def season_names(self) -> list[str]:
        """Short names for the seasons, for plots and sentences."""
        if self.period == self.timeline.period:
            if self.period == 4:
                return ["Q1", "Q2", "Q3", "Q4"]
            if self.period == 12:
                return list(calendar.month_abbr[1:])
            if mask := self.timeline.working_week:
                return [day for day, used in zip(calendar.day_abbr, mask, strict=True) if used == "1"]
        return [str(season + 1) for season in range(self.period)]

    def labels(self, start: int = 0, stop: int | None = None) -> pd.Index:
        """One label for each position from ``start`` up to ``stop``, of the kind that came in."""
        return self.timeline.labels(self.offset + start, self.offset + (len(self) if stop is None else stop))

    def label(self, values: Any, name: Any = None, start: int = 0) -> pd.Series:
        """A copy of ``values`` as a Series that begins at ``start`` and remembers its seasons.

        It has the real dates, which on a folded timeline may be more or fewer than the values.
        """
        if isinstance(self.timeline, Folded):
            real = unfolded(self.with_values(np.asarray(values, float), start))
            return real.label(real.values, name)
        series = pd.Series(values, self.labels(start, start + len(values)), name=name, copy=True)
        if self.period != self.timeline.period:
            series.attrs["period"] = self.period
            if isinstance(self.timeline, Counter):
                series.attrs["origin"] = self.timeline.origin
        return series

    def on_dates(self, values: Any, start: int = 0) -> Any:
        """An array with a row for each position from ``start``, as one with a row for each date of ``label``."""
        if not isinstance(self.timeline, Folded):
            return values
        return values[self.timeline.rows(self.offset + start, self.offset + start + len(values))[0]]

    def to_series(self) -> pd.Series:
        """The values with their labels."""
        return self.label(self.values, self.name)

    def describe(self, where: BoolArray) -> str:
        """Name, for a message, the first few dates at which ``where`` holds."""
        positions = np.flatnonzero(where)
        labels = self.timeline.at(self.offset + positions[:SHOWN])
        return ("" if is_dated(labels) else "index ") + show_labels(labels, len(positions))

    def with_values(self, values: FloatArray, start: int = 0) -> "TimeSeries":
        """Other values on the same timeline, beginning at position ``start``."""
        return TimeSeries(values, self.period, self.timeline, self.offset + start, self.name, self.rows)

    def window(self, start: int, stop: int) -> "TimeSeries":
        """The values from ``start`` up to ``stop``, without missing ones at either end."""
        values = self.values[start:stop]
        if not len(values) or values[0] != values[0] or values[-1] != values[-1]:
            present = np.flatnonzero(~np.isnan(values))
            if not len(present):
                raise InputError("The series has no observations: it is empty, or every value is missing.")
            start, values = start + int(present[0]), values[present[0] : present[-1] + 1]
        return self.with_values(values, start)

    def require_period(self, who: str) -> None:
        """Refuse a series without seasons."""
        if self.period < 2:
            raise InputError(
                f"{who} needs a seasonal period of 2 or more, and this series shows none. Pass period= "
                "(4 for quarters, 12 for months), or give the series a date index."
            )

    def require_length(self, needed: int, who: str) -> None:
        """Refuse a series with fewer than ``needed`` observed values."""
        given = len(self) - np.count_nonzero(np.isnan(self.values))
        if given < needed:
            raise InputError(
                f"The series is too short for {who}: it needs at least {needed:,} observations, and "
                f"{given:,} {'was' if given == 1 else 'were'} given. Use more data or a simpler model."
            )

    def require_every_season(self, who: str) -> None:
        """Refuse a series in which some season has no value, since any forecast for it would be invented."""
        gaps = np.isnan(self.values)
        if len(self) >= self.period and not np.count_nonzero(gaps):
            return
        unseen = np.flatnonzero(np.bincount(self.seasons()[~gaps], minlength=self.period) == 0)
        if len(unseen):
            names = self.season_names()
            raise InputError(
                f"{who} cannot forecast a season that was never observed, and the series has no value in season "
                f"{listing([names[season] for season in unseen])}. If nothing happens then, fill those seasons with "
                f"zeros. Otherwise drop them, and pass the other values, without dates, with "
                f"period={self.period - len(unseen)}."
            )

    def require_positive(self, who: str, remedy: str = "Use the additive model, with no transform.") -> None:
        """Refuse zero and negative values."""
        bad = self.values <= 0
        if bad.any():
            raise InputError(
                f"{who} needs positive values, and the series is zero or negative at {self.describe(bad)}. {remedy}"
            )


def folded(series: TimeSeries) -> TimeSeries:
    """The series with its seasons kept to the calendar, where they would slip. ``folded.py`` says how."""
    if not series.timeline.slips(series.period):
        return series
    timeline = Folded(series.timeline, series.period, series.offset, series.values)
    first, values = timeline.grid
    return (
        TimeSeries(values, series.period, timeline, first, series.name, series.rows)
        if len(values)
        else series
    )


def unfolded(series: TimeSeries) -> TimeSeries:
    """The series on its real dates."""
    if not isinstance(series.timeline, Folded):
        return series
    start, values = series.timeline.unfold(series.values, series.offset)
    return TimeSeries(values, series.period, series.timeline.real, start, series.name, series.rows)


def unwrap(data: Any, period: int | None, start: Any) -> tuple[Any, int | None, Any]:
    """Take the series out of a frame, and the start and frequency out of an R ``ts``."""
    data = as_pandas(data)
    if isinstance(data, pd.DataFrame):
        data = dates_as_index(data) if data.shape[1] == 2 else data
        if data.shape[1] != 1:
            raise InputError(
                f"The frame has {data.shape[1]} columns ({show_labels(data.columns)}). Select one, move the "
                "dates or years to the index with set_index, or use forecast_many for many series."
            )
        return data.iloc[:, 0], period, start
    if isinstance(data, dict):
        return pd.Series(data), period, start
    if is_r_object(data) and is_zoo(data):
        return zoo_series(data), period, start
    if is_r_object(data) and (tsp := r_attribute(data, "tsp")):
        if abs(tsp[2] - round(tsp[2])) < 1e-6:
            return (
                data,
                period or round(tsp[2]),
                tsp[0] if start is None and period in (None, tsp[2]) else start,
            )
        if start is None and (dated := fractional_ts(as_floats(data), tsp[0], tsp[2])) is not None:
            return dated, period, None
        if period is None:
            raise InputError(f"The ts has frequency {tsp[2]:g}, which is no whole number. Pass period=.")
    return data, period, start


def _checked_period(period: Any) -> int:
    if getattr(period, "shape", ()) or isinstance(period, list | dict):  # as from fit(y, X)
        raise InputError(
            f"period must be one whole number; got a {type(period).__name__}. Regressors go in exog=, as in "
            "fit(y, exog=X)."
        )
    return whole_number("period", period, 1, MAX_PERIOD)


def read_values(data: Any, period: Any = None, start: Any = None, ascending: bool = True) -> TimeSeries:
    """Check, sort and space out a series, keeping missing values at its ends and warning of none."""
    if period is not None:
        period = _checked_period(period)
    index, name, notes = None, None, {}
    if not isinstance(data, pd.Series | np.ndarray):
        data, period, start = unwrap(data, period, start)
    if isinstance(data, pd.Series):
        index, name, notes = as_dates(data.index), data.name, data.attrs
    values = as_floats(data, labels=index)
    if not len(values):
        raise InputError("The series has no observations: it is empty.")
    if not values[0] >= SMALLEST and 0 < np.nanmax(np.abs(values), initial=0.0) < SMALLEST:
        raise InputError(
            f"Every value is below {SMALLEST:g} in size, where squares underflow. Rescale the series."
        )
    if period is None and "period" in notes:
        period = whole_number("The period in the series' attrs", notes["period"], 1, MAX_PERIOD)

    slots: IntArray | None = None
    if index is not None and is_dated(index):
        if start is not None:
            raise InputError(
                "The series has dates, so start= cannot be used. Leave it out, or pass y.values."
            )
        timeline, slots = locate(index, period=period)
    else:
        timeline = Counter() if start is None else timeline_from_start(start, period)
        if not flag("ascending", ascending):
            slots = np.arange(len(values))[::-1]
        elif index is not None and start is None:
            timeline, slots = locate(index, notes.get("origin"))
    rows: IntArray | int = len(values)
    if slots is not None:
        rows, spaced = slots, np.full(slots.max() + 1, np.nan)
        spaced[slots] = values
        values = spaced
    return TimeSeries(values, period or timeline.period, timeline, 0, name, rows)


def prepare(data: Any, period: Any = None, start: Any = None, ascending: bool = True) -> TimeSeries:
    """The series as seasonal methods read it: checked, trimmed, and with its seasons kept to the calendar."""
    return folded(checked(data, period, start, ascending))


def checked(data: Any, period: Any = None, start: Any = None, ascending: bool = True) -> TimeSeries:
    """:func:`as_series` for use inside the package. A ``TimeSeries`` passes through, with no second warning."""
    if isinstance(data, TimeSeries):
        if period is None or _checked_period(period) == data.period:
            return data
        return replace(unfolded(data), period=int(period))
    series = read_values(data, period, start, ascending)
    if np.count_nonzero(np.isnan(series.values)):
        series = series.window(0, len(series))
        warn_of_gaps(series)
    return series


def warn_of_gaps(series: TimeSeries) -> None:
    """Give the one warning about missing values inside a series."""
    gaps = np.isnan(series.values)
    if gaps.any():
        warn(
            f"The series has no value at {series.describe(gaps)}. Seasons stay aligned: regressions drop the "
            "affected rows, and smoothers carry their state across."
        )


def as_series(
    data: Any, period: int | None = None, start: Any = None, *, ascending: bool = True
) -> pd.Series:
    """Check a series and put it in the form that every model reads.

    Seasons follow the calendar: Q1, January and Monday are season 1. Dates in the index may be written in any
    way that ``read_series`` reads, such as ``1960M01``, ``Q1 1960`` or 196001.

    Parameters
    ----------
    data
        A list, array, Series, one-column frame, frame of dates and values, or rpy2 ``ts``. Polars and Arrow
        work as pandas does.
    period
        Observations in a cycle. Dates imply 4, 12, 52, 7, 5 (business days) or 24.
    start
        The date of the first undated value: ``"1960Q1"``, ``"1970-01"`` or R's ``(1960, 1)``.
    ascending
        False for undated values that run newest first. Dated values are always sorted.

    Returns
    -------
    pandas.Series
        A new float series, oldest first and evenly spaced, with NaN where a date is absent and none at either
        end. A period that the index does not imply is kept in ``attrs["period"]``.

    See Also
    --------
    read_series : The same, from a file.
    find_periods : The periods that the values show.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.as_series([3, 1, 4], period=4, start=(1960, 4))
    1960Q4    3.0
    1961Q1    1.0
    1961Q2    4.0
    Freq: Q-DEC, dtype: float64
    """
    return checked(data, period, start, ascending).to_series()
