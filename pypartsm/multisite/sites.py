"""Several series on one timeline."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.errors import InputError, listing, warn
from ..core.model.sample import Sample, another
from ..core.series.extend import extend
from ..core.series.other_frames import as_pandas, dates_as_index
from ..core.series.timeseries import TimeSeries, folded, read_values, unfolded
from ..core.series.transform import Transform, backward, resolve
from ..core.series.values import is_r_object, r_array, r_attribute
from ..core.storable import Storable


@dataclass(frozen=True, eq=False, repr=False)
class Sites(Storable):
    """What ``Sample`` is for one series.

    The samples have the real dates and one length, so a site may have missing values at its ends. ``values`` and
    ``clock`` have the positions that keep the seasons to the calendar.
    """

    samples: tuple[Sample, ...]

    def __len__(self) -> int:
        return len(self.clock)

    @property
    def period(self) -> int:
        return self.clock.period

    @property
    def applied(self) -> bool:
        """Whether the parameters were estimated on another sample."""
        return self.samples[0].applied

    @property
    def series(self) -> TimeSeries:
        """What the functions for the fit of one series ask for first."""
        raise InputError("This takes the fit of one series, and not of a frame. Fit one site's column.")

    @property
    def dated(self) -> TimeSeries:
        """The first series, which stands for the real dates of all."""
        return self.samples[0].original

    @cached_property
    def clock(self) -> TimeSeries:
        """The row of the samples at each position, and NaN where the calendar has none."""
        return folded(self.dated.with_values(np.arange(len(self.dated), dtype=float)))

    @cached_property
    def names(self) -> pd.Index:
        """The names of the sites."""
        names = pd.Index([sample.original.name for sample in self.samples])
        return names if names.nlevels > 1 else names.rename("site")

    @cached_property
    def values(self) -> FloatArray:
        """The values on the model's scale, times by sites."""
        rows, table = self.clock.values, np.column_stack([sample.values for sample in self.samples])
        return np.where(np.isnan(rows)[:, None], np.nan, table[np.nan_to_num(rows).astype(int)])

    def on_dates(self, values: FloatArray) -> pd.DataFrame:
        """An array with a row for each position, as a frame on the real dates."""
        rows, table = self.clock.values, np.full((len(self.dated), len(self.samples)), np.nan)
        table[rows[~np.isnan(rows)].astype(int)] = values[~np.isnan(rows)]
        first = self.dated.to_series()
        frame = pd.DataFrame(table, first.index, self.names)
        frame.attrs = first.attrs
        return frame

    def original_scale(self, values: FloatArray) -> FloatArray:
        """Values with the sites on their second axis, taken back from the model's scale."""
        return np.stack([backward(values[:, k], each.transform) for k, each in enumerate(self.samples)], 1)

    def span(self) -> str:
        """The first and last dates."""
        return " to ".join(self.dated.labels()[[0, -1]].astype(str))

    def transformed(self, transform: Transform) -> "Sites":
        """The same sites on another scale. Each gets its own estimated Box-Cox power."""
        samples = []
        for series in (sample.original for sample in self.samples):
            with naming(series.name):
                samples.append(Sample(series, None, resolve(series.window(0, len(series)), transform)))
        return Sites(tuple(samples))

    def another(self, data: Any) -> "Sites":
        """Another record of these sites, read as this one was."""
        other = read_sites(self._in_order(_as_frame(as_pandas(data)), whole=True))
        period = another(self.samples[0], other.dated, None, False).period
        return self._with([replace(sample.original, period=period) for sample in other.samples])

    def extended(self, new: Any) -> "Sites":
        """The record with later rows joined to it. A site that they leave out is missing there."""
        new = as_pandas(new)
        if isinstance(new, Mapping) and all(np.ndim(value) == 0 for value in new.values()):
            new = pd.Series(new)
        if isinstance(new, pd.Series):  # one row, whose name may be its date
            new = pd.DataFrame([new], [new.name] if isinstance(new.name, pd.Period | pd.Timestamp) else None)
        elif not isinstance(new, pd.DataFrame | Mapping) and not is_r_object(new):
            new = np.atleast_2d(_as_array(new))
        rows, joined = self._in_order(_as_frame(new), whole=False), []
        for sample, (name, column) in zip(self.samples, rows.items(), strict=True):
            with naming(name):
                joined.append(extend(sample.original, column, 0)[0])
        sites = self._with(joined)
        _warn_of_gaps(sites, len(self.dated))
        return sites

    def _with(self, columns: Sequence[TimeSeries]) -> "Sites":
        samples = []
        for sample, series in zip(self.samples, columns, strict=True):
            with naming(sample.original.name):
                samples.append(Sample(series, None, sample.transform, applied=True))
        return Sites(tuple(samples))

    def _in_order(self, frame: pd.DataFrame, whole: bool) -> pd.DataFrame:
        """The columns matched to the sites: by name, or by position where they have no names."""
        unknown = [name for name in frame.columns if name not in self.names]
        if unknown and isinstance(frame.columns, pd.RangeIndex) and frame.shape[1] == len(self.names):
            return frame.set_axis(self.names, axis=1)
        bare = isinstance(frame.columns, pd.RangeIndex)
        if unknown or ((whole or bare) and frame.shape[1] < len(self.names)):
            raise InputError(
                f"The fit has the sites {listing(list(self.names))}, and these values have the columns "
                f"{listing(list(frame.columns))}. Pass a column for each site, and no other."
            )
        return frame.reindex(columns=self.names)


@contextmanager
def naming(site: Any) -> Iterator[None]:
    """Say which site an error is about."""
    try:
        yield
    except InputError as error:
        if site is None:
            raise
        raise InputError(f"Site {site!r}: {error}") from None


def is_table(data: Any) -> bool:
    """Whether the data come in columns, and not as one series."""
    if is_r_object(data):
        return len(r_attribute(data, "dim") or ()) == 2
    if isinstance(data, Mapping):
        return any(np.ndim(value) for value in data.values())
    if isinstance(data, list | tuple):
        return bool(data) and np.ndim(data[0]) > 0
    return len(getattr(data, "shape", ())) == 2


def _as_array(data: Any) -> Any:
    if isinstance(data, np.ndarray):
        return np.ma.filled(data.astype(float), np.nan) if isinstance(data, np.ma.MaskedArray) else data
    array = np.array(data, dtype=object)
    if any(np.ndim(cell) for cell in array.flat):
        raise InputError("The rows have unequal lengths. Pass one value for each site in each row.")
    return array


def _from_r(matrix: Any) -> pd.DataFrame:
    """An R matrix or ``mts``."""
    values, names = r_array(matrix), (r_attribute(matrix, "dimnames") or [None, None])[1]
    frame = pd.DataFrame(values, columns=list(names) if names else None)
    if tsp := r_attribute(matrix, "tsp"):
        dated = read_values(np.zeros(len(values)), tsp[2], tsp[0]).to_series()
        frame.index, frame.attrs = dated.index, dated.attrs
    return frame


def _as_frame(data: Any) -> pd.DataFrame:
    """A pandas frame with the dates in its index and a column for each site."""
    if is_r_object(data):
        data = _from_r(data)
    elif isinstance(data, Mapping):
        try:
            data = pd.DataFrame(data)
        except ValueError as error:
            raise InputError(f"The sites do not make a table ({error}). Pass a DataFrame.") from None
    elif not isinstance(data, pd.DataFrame):
        if (array := _as_array(data)).ndim != 2:
            raise InputError(f"Pass a table with a column for each site; got the shape {array.shape}.")
        data = pd.DataFrame(array)
    if data.columns.has_duplicates:
        twice = list(data.columns[data.columns.duplicated()].unique())
        raise InputError(f"More than one column is named {listing(twice)}. Give each site its own name.")
    if set(data.columns) == {"unique_id", "ds", "y"}:
        return wide(data)
    return dates_as_index(data)


def wide(panel: pd.DataFrame) -> pd.DataFrame:
    """A long frame of ``unique_id``, ``ds`` and ``y`` with a column for each site, in the order of appearance."""
    if (twice := panel.duplicated(["unique_id", "ds"])).any():
        site, time = panel.loc[twice, ["unique_id", "ds"]].iloc[0]
        raise InputError(f"Site {site!r} has more than one value at {time}. Keep one.")
    frame = panel.pivot(index="ds", columns="unique_id", values="y")[list(panel["unique_id"].unique())]
    frame = frame.rename_axis(index=None, columns=None)
    frame.attrs = panel.attrs
    return frame


def _refuse_labels(frame: pd.DataFrame) -> None:
    """A first column without a single number, as ``read_csv`` leaves the dates, is not a site."""
    name, column = frame.columns[0], frame.iloc[:, 0].dropna()
    if len(column) and column.dtype.kind == "O" and pd.to_numeric(column, errors="coerce").isna().all():
        raise InputError(
            f"The column {name!r} holds text, such as {column.iloc[0]!r}, and every column counts as a site. If it "
            f"has the dates, pass frame.set_index({name!r}). read_panel reads a file with a row for each site and date."
        )


def read_sites(data: Any, period: int | None = None) -> Sites:
    """Check, sort and space out a table or one series. Rows at the ends where every site is missing are dropped."""
    if is_table(data := as_pandas(data)):
        frame, columns = _as_frame(data), []
        if not frame.size:
            raise InputError("The frame is empty. Pass a column for each site, and a row for each date.")
        _refuse_labels(frame)
        for name, column in frame.items():
            column.attrs = frame.attrs
            with naming(name):
                columns.append(read_values(column, period))
    else:
        columns = [read_values(unfolded(data).to_series() if isinstance(data, TimeSeries) else data, period)]
        columns = [replace(columns[0], name="y")] if columns[0].name is None else columns
    present = ~np.isnan([series.values for series in columns])
    if empty := [series.name for series, seen in zip(columns, present, strict=True) if not seen.any()]:
        raise InputError(f"There are no observations of {listing(empty)}. Leave those columns out.")
    first, last = np.flatnonzero(present.any(axis=0))[[0, -1]].tolist()
    sites = Sites(tuple(Sample(each.with_values(each.values[first : last + 1], first)) for each in columns))
    _warn_of_gaps(sites, 0)
    return sites


def _warn_of_gaps(sites: Sites, start: int) -> None:
    gaps = np.isnan([sample.values for sample in sites.samples]).T
    gaps[:start] = False
    if gaps.any():
        warn(
            f"Values of {listing(list(sites.names[gaps.any(axis=0)]))} are missing at "
            f"{sites.dated.describe(gaps.sum(axis=1) > 0)}. Seasons stay aligned: regressions drop the affected rows."
        )
