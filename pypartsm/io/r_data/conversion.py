"""R's time series, apart from any way of reaching R: the files and the live bridge both convert through here."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.checks import MAX_PERIOD
from ...core.errors import InputError
from ...core.model.forecast import Forecast
from ...core.series.indexes import is_dated
from ...core.series.r_objects import r_times
from ...core.series.time_zones import named_zone
from ...core.series.timeline import Counter, Months, Periods
from ...core.series.timeseries import TimeSeries, read_values

DEPTH = 6  # of nesting in R objects: enough for the attributes of a column of a data frame in a list
_EPS = 1e-5  # R's ts.eps
_NA_BITS = 0x7FF00000000007A2


@dataclass(frozen=True, eq=False)
class RValue:
    """An R vector and its attributes.

    ``values`` is a float array with NaN for NA, a list of strings with None for NA, a list of ``RValue``, or
    None for any other type. A logical vector holds 0 and 1.
    """

    values: Any
    attributes: dict[str, "RValue"] = field(default_factory=dict)
    logical: bool = False

    def get(self, name: str) -> list[Any]:
        """The values of an attribute, and none if it is absent."""
        values = self.attributes[name].values if name in self.attributes else None
        return [] if values is None else list(values)

    @property
    def is_numeric(self) -> bool:
        """Whether this is a vector or matrix of plain numbers."""
        special = self.logical or {"factor", "Date", "POSIXct"} & set(self.get("class"))
        return isinstance(self.values, np.ndarray) and not special

    @property
    def is_list(self) -> bool:
        """Whether this is a list with something in it."""
        return isinstance(self.values, list) and bool(self.values) and isinstance(self.values[0], RValue)


def with_r_missing(values: np.ndarray) -> np.ndarray:
    """The numbers with NA, which is one NaN among many, in place of every NaN."""
    if values.dtype.kind != "f":
        return values
    return np.where(np.isnan(values), _NA_BITS, values.view(np.int64)).view(np.float64)


def _numbers(value: RValue) -> FloatArray:
    if "integer64" in value.get("class"):
        whole = value.values.view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    return np.where(np.isnan(value.values), np.nan, value.values)  # R's NA is a signalling NaN


def _clock_readings(value: RValue) -> pd.DatetimeIndex:
    """A ``POSIXlt``, which holds the year, month, day and time on the local clock."""
    part = {name: each.values for name, each in zip(value.get("names"), value.values, strict=False)}
    months = (part["year"] - 70) * 12 + part["mon"]
    days = np.nan_to_num(months).astype(np.int64).astype("M8[M]").astype("M8[D]").astype(float)
    hours = (days + part["mday"] - 1) * 24 + part["hour"]
    seconds = np.where(np.isnan(months), np.nan, (hours * 60 + part["min"]) * 60 + part["sec"])
    wall = pd.DatetimeIndex(r_times(seconds, ["POSIXct"], "UTC"))
    zone = next(iter(value.get("tzone")), "")
    if zone in ("", "UTC") or wall.dropna().is_normalized:
        return wall
    summer = np.broadcast_to(part["isdst"] > 0, len(wall))
    return wall.tz_localize(named_zone(zone), ambiguous=summer, nonexistent="shift_forward")


def _vector(value: RValue, zone: Any) -> Any:
    """A column of a data frame, or the index of a zoo or xts object. ``zone`` is that of times that name none."""
    classes, values = {*value.get("class"), *value.get("tclass")}, value.values
    if "POSIXlt" in classes and value.is_list:
        return _clock_readings(value)
    if not isinstance(values, np.ndarray):
        return np.array([item if isinstance(item, str) else None for item in values or []], dtype=object)
    values = _numbers(value)
    if value.logical:
        return pd.array(values, "boolean") if np.isnan(values).any() else values.astype(bool)
    if "factor" in classes:
        return np.array([None, *value.get("levels")], dtype=object)[np.nan_to_num(values).astype(int)]
    times = r_times(
        values, classes, next(iter(value.get("tzone")), None) or zone, "tclass" in value.attributes
    )
    return values if times is None else times


def _columns(name: str, value: RValue) -> list[tuple[str, RValue]]:
    """A column of a data frame, or the several that a matrix or a frame inside it stands for."""
    shape = [int(size) for size in value.get("dim")]
    if "data.frame" in value.get("class"):
        inner = list(zip(value.get("names"), value.values, strict=True))
    elif len(shape) == 2 and shape[1] > 1 and isinstance(value.values, np.ndarray):
        labels = [*value.get("dimnames"), RValue(None), RValue(None)][1].values or range(1, shape[1] + 1)
        parts = value.values.reshape(shape[::-1])
        inner = [(label, replace(value, values=part)) for label, part in zip(labels, parts, strict=True)]
    else:
        return [(name, value)]
    return [(f"{name}.{label}", part) for label, part in inner]


def _on_timeline(data: Any, tsp: list[float]) -> Any:
    """Give a Series or a frame the times of a ``ts``."""
    start, _, frequency = tsp
    period = round(frequency)
    if (
        1 <= period <= MAX_PERIOD
        and abs(frequency - period) < _EPS
        and abs(start * period - round(start * period)) < _EPS * period
    ):
        labelled = read_values(np.zeros(len(data)), period, round(start * period) / period).to_series()
        data.index, data.attrs = labelled.index, labelled.attrs
    else:  # no whole seasons: keep R's own times
        data.index, data.attrs = pd.Index(start + np.arange(len(data)) / frequency), {"frequency": frequency}
    return data


def to_pandas(value: RValue, zone: Any = None) -> pd.Series | pd.DataFrame:
    """A vector or ``ts`` as a Series; a matrix, ``mts`` or data frame as a DataFrame. Missing values all stay."""
    tsp, shape = value.get("tsp"), [int(size) for size in value.get("dim")]
    if "data.frame" in value.get("class"):
        rows = value.get("row.names")
        index = pd.Index(rows) if rows and isinstance(rows[0], str) else None
        height = len(rows) if len(rows) != 2 or rows[0] == rows[0] else abs(int(rows[1]))
        members = zip(value.get("names"), value.values, strict=True)
        named = [(name, part, _vector(part, zone)) for each in members for name, part in _columns(*each)]
        named = [each for each in named if len(each[2]) == height]  # arrays and raw bytes are no series
        data = pd.DataFrame({position: each[2] for position, each in enumerate(named)}, index)
        data.columns = [each[0] for each in named]
        times = {tuple(part.get("tsp")) for _, part, _ in named}
        tsp = list(times.pop()) if len(times) == 1 else []
    elif not value.is_numeric or len(shape) > 2:
        kind = ", ".join(value.get("class")) or "a plain vector or list"
        raise InputError(
            f"The R object ({kind}) is no ts, numeric vector, matrix or data frame. Convert it with as.ts."
        )
    else:
        index = pd.Index(_vector(value.attributes["index"], zone)) if "zoo" in value.get("class") else None
        if len(shape) == 2:
            names = [*value.get("dimnames"), None, None][1]
            data = pd.DataFrame(_numbers(value).reshape(shape, order="F"), index, names and names.values)
        else:
            data = pd.Series(_numbers(value), index)
    return _on_timeline(data, tsp) if tsp else data


def _start_time(series: TimeSeries, labelled: bool) -> float:
    """R's time of the first value: the year and its fraction where there is one, and else cycle 1."""
    timeline, period, season = series.timeline, series.period, series.first_season
    cycle = 1
    if isinstance(timeline, Counter):
        if labelled and timeline.step == 1 and timeline.first % period == season:
            cycle = timeline.first // period + (period > 1)
    elif isinstance(timeline, Periods | Months):
        per_year = timeline.per_year if isinstance(timeline, Periods) else 12
        if period * timeline.step == per_year:
            cycle = 1970 + timeline.first // per_year
    elif period in (52, 365) and is_dated(first := series.labels(0, 1)):
        day = first.to_timestamp()[0] if isinstance(first, pd.PeriodIndex) else first[0]
        cycle = day.isocalendar().year if period == 52 else day.year
    return cycle + season / period


def _own_times(data: Any, period: int | None) -> float | None:
    """The frequency of a series that came from R without whole seasons."""
    frequency = getattr(data, "attrs", {}).get("frequency")
    if frequency is None or period is not None or data.index.dtype.kind != "f" or not len(data):
        return None
    return frequency if np.allclose(np.diff(data.index) * frequency, 1) else None


def from_pandas(data: Any, period: int | None, start: Any) -> RValue:
    """The ``ts`` for a series, or the ``mts`` for a frame, a matrix or a forecast. Missing values all stay."""
    if isinstance(data, Forecast):
        notes, data = data.mean.attrs, data.to_frame()
        data.attrs = notes
    if isinstance(data, np.ndarray) and data.ndim == 2:
        data = pd.DataFrame(data)
    columns = [data]
    if isinstance(data, pd.DataFrame):
        dated = [
            name for name, kind in data.dtypes.items() if kind.kind == "M" or isinstance(kind, pd.PeriodDtype)
        ]
        data = data.set_index(dated[0]) if len(dated) == 1 else data
        columns = [data.iloc[:, position] for position in range(data.shape[1])]
        if not columns:
            raise InputError("The frame has no columns.")
    if frequency := _own_times(data, period):
        parts, first = [read_values(column.to_numpy()) for column in columns], float(data.index[0])
    else:
        parts = [read_values(column, period, start) for column in columns]
        labelled = start is not None or not isinstance(data, list | tuple | np.ndarray)
        frequency, first = parts[0].period, _start_time(parts[0], labelled)
    values: FloatArray = np.concatenate([part.values for part in parts])
    attributes = {"tsp": RValue(np.array([first, first + (len(parts[0]) - 1) / frequency, frequency]))}
    if isinstance(data, pd.DataFrame):
        shape, names = (
            np.array([len(parts[0]), len(parts)], np.int32),
            RValue(
                [
                    f"Series {name + 1}" if isinstance(data.columns, pd.RangeIndex) else str(name)
                    for name in data.columns
                ]
            ),
        )
        attributes = {"dim": RValue(shape), "dimnames": RValue([RValue(None), names])} | attributes
    return RValue(
        values, attributes | {"class": RValue(["mts", "ts", "matrix"] if len(parts) > 1 else ["ts"])}
    )
