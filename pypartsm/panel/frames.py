"""Cut a long or wide frame into series, and read each one's dates."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import IntArray
from ..core.errors import InputError, collecting, listing
from ..core.series.exog import Exog, warn_of_missing_rows
from ..core.series.indexes import as_dates, is_dated, show_labels
from ..core.series.other_frames import dates_as_index
from ..core.series.timeseries import TimeSeries, read_values, warn_of_gaps
from ..core.series.values import as_floats


class Columns(NamedTuple):
    """The names of a long frame's columns."""

    id: Any = "unique_id"
    time: Any = "ds"
    value: Any = "y"


@dataclass(frozen=True, eq=False)
class Panel:
    """Series that are not yet checked. The dates of series ``i`` begin at ``times[starts[i]]``."""

    ids: pd.Index
    times: pd.Index
    starts: IntArray
    values: list[Any]
    exog: list[Any] | None = None  # for each series, its rows by the regressors

    def __len__(self) -> int:
        return len(self.ids)

    def part(self, start: int, stop: int) -> "Panel":
        """The series from ``start`` up to ``stop``, with only their dates."""
        starts, values = self.starts[start:stop], self.values[start:stop]
        times = self.times[starts[0] : starts[-1] + len(values[-1])]
        return Panel(
            self.ids[start:stop], times, starts - starts[0], values, self.exog and self.exog[start:stop]
        )


def _numbers(column: pd.Series) -> Any:
    """Floats where the whole column is numeric. Any other is checked series by series."""
    if column.dtype.kind in "fiu":
        return column.to_numpy(np.float64, na_value=np.nan)
    return column.to_numpy(object)


def _index(times: Any) -> pd.Index:
    """The times in one of pandas' own types."""
    index = pd.Index(times)
    if isinstance(index, pd.CategoricalIndex):
        return _index(index.astype(object if index.hasnans else index.categories.dtype))
    if isinstance(index.dtype, pd.ArrowDtype) and index.dtype.kind == "M":
        return pd.Index(index.array.__arrow_array__().to_pandas(date_as_object=False))
    return index


def require_columns(frame: Any, columns: Columns, exog: tuple[Any, ...]) -> None:
    """Refuse a long frame that lacks one of the columns, or has one twice."""
    present = list(frame.columns)
    for argument, name in [*columns._asdict().items(), *(("exog", name) for name in exog)]:
        if present.count(name) != 1:
            raise InputError(
                f"The frame has {'more than one' if name in present else 'no'} column {name!r}; its columns are "
                f"{listing(present)}. Name the {argument} column with {argument}=."
            )


def _long(frame: pd.DataFrame, columns: Columns, exog: tuple[Any, ...]) -> Panel:
    require_columns(frame, columns, exog)
    codes, ids = frame[columns.id].factorize(use_na_sentinel=False)
    times, values = _index(frame[columns.time]), _numbers(frame[columns.value])
    order = np.argsort(codes, kind="stable") if (codes[1:] < codes[:-1]).any() else slice(None)
    times, values = times[order], values[order]
    stops = np.cumsum(np.bincount(codes, minlength=len(ids)))
    starts = np.r_[0, stops][:-1]
    rows = [slice(start, stop) for start, stop in zip(starts.tolist(), stops.tolist(), strict=True)]
    if not exog:
        return Panel(ids, times, starts, [values[own] for own in rows])
    given = (frame[name] for name in exog)
    table = np.column_stack([_numbers(x.astype("Float64") if x.dtype.kind == "b" else x) for x in given])[
        order
    ]
    return Panel(ids, times, starts, [values[own] for own in rows], [table[own] for own in rows])


def _wide(frame: pd.DataFrame, columns: Columns) -> Panel:
    as_long = (
        f"If the frame is long, name its columns ({listing(list(frame.columns))}) with id=, time= and value=."
    )
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()].unique()
        raise InputError(f"Repeated column names: {listing(list(repeated))}. Give each series its own name.")
    if columns.time in list(frame.columns):
        frame = frame.set_index(columns.time)
    elif (dated := dates_as_index(frame)) is not frame:
        frame = dated
    elif columns.time != Columns().time and columns.time != frame.index.name:
        raise InputError(f"The frame has no column {columns.time!r}. Name the dates with time=. {as_long}")
    elif frame.index.dtype.kind in "iu":
        text = [
            name
            for name, column in frame.items()
            if pd.api.types.infer_dtype(column) in ("string", "categorical")
        ]
        if text:
            raise InputError(
                f"The columns {listing(text)} hold text, so they are no series. If the frame is wide, name its "
                f"dates with time= and drop other text. {as_long}"
            )
    if isinstance(frame.index, pd.MultiIndex) or frame.index.has_duplicates:
        raise InputError(f"A wide frame needs one row for each date, and this one repeats some. {as_long}")
    values = [_numbers(column) for _, column in frame.items()]
    return Panel(frame.columns.to_flat_index(), _index(frame.index), np.zeros(len(values), np.int64), values)


def cut_panel(frame: Any, columns: Columns, exog: tuple[Any, ...]) -> Panel:
    """The series of a frame, which is long when it has the id column and otherwise wide."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame(columns.value if frame.index.nlevels > 1 else frame.name or columns.value)
    elif not isinstance(frame, pd.DataFrame):
        if not hasattr(frame, "to_pandas"):
            raise InputError(
                f"frame must be a pandas, Polars, Arrow or Dask frame; got {type(frame).__name__}."
            )
        frame = frame.to_pandas()
    levels = [name for name in columns if name in frame.index.names and name not in list(frame.columns)]
    if columns.id in [*frame.columns, *levels] or (columns.id, columns.value) != (
        Columns().id,
        Columns().value,
    ):
        return _long(frame.reset_index(levels) if levels else frame, columns, exog)
    if exog:
        raise InputError(
            f"exog needs a long frame, and this one has no column {columns.id!r}. Name it with id=."
        )
    return _wide(frame, columns)


class Calendar:
    """One set of dates, read once for all the series that share it."""

    def __init__(self, times: pd.Index, period: int | None) -> None:
        if times.hasnans:
            raise InputError(
                f"The date is missing in {times.isna().sum():,} of its rows. Drop them, or fill it in."
            )
        times = as_dates(times)
        self._order = times.argsort()
        self._times = times = times[self._order]
        if times.has_duplicates and not is_dated(times):
            repeated = show_labels(times[times.duplicated()].unique())
            raise InputError(f"Repeated times: {repeated}. Keep one value for each.")
        with collecting():  # a jump in the times is an error here, and needs no warning first
            self._blank = blank = read_values(pd.Series(np.zeros(len(times)), times), period)
        self._slots = np.flatnonzero(blank.values == 0)
        if not is_dated(times) and not np.array_equal(blank.timeline.at(self._slots), times):
            raise InputError(
                f"The times ({show_labels(times)}) are irregular. Number the observations evenly."
            )
        self._futures: dict[int, pd.Index] = {}

    def series(self, raw: Any, name: Any) -> TimeSeries:
        """The checked series with these values."""
        values = self._blank.values.copy()
        values[self._slots] = as_floats(raw[self._order], labels=self._times)
        series = TimeSeries(values, self._blank.period, self._blank.timeline, name=name)
        if np.isnan(values).any():
            series = series.window(0, len(series))
            warn_of_gaps(series)
        return series

    def regressors(self, raw: Any, names: tuple[Any, ...], series: TimeSeries) -> Exog:
        """The regressors from the first position of one of this calendar's series to the calendar's end."""
        values = np.full((len(self._blank), len(names)), np.nan)
        for column, name in enumerate(names):
            values[self._slots, column] = as_floats(
                raw[self._order, column], f"exog column {name!r}", self._times
            )
        exog = Exog(values[series.offset :], tuple(map(str, names)))
        warn_of_missing_rows(exog.values[: len(series)], series)
        return exog

    def future(self, series: TimeSeries, steps: int) -> pd.Index:
        """The ``steps`` labels after one of this calendar's series."""
        end = series.offset + len(series)
        if end not in self._futures:
            self._futures[end] = series.labels(len(series), len(series) + steps)
        return self._futures[end]
