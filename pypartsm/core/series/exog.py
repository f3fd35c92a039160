"""Regressors, lined up with the series or with its future."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import SHOWN, InputError, listing, warn
from ..storable import Storable
from .folded import Folded
from .indexes import as_dates, is_dated, show_labels
from .matching import comparable
from .other_frames import as_pandas, dates_as_index
from .spans import first_months, months_per_row
from .timeseries import TimeSeries, unfolded
from .values import as_floats, is_r_object, r_array

_FAR = 2  # ranges beyond the past ones; a trend gets that far only at a horizon of twice the sample


@dataclass(frozen=True, eq=False)
class Exog(Storable):
    """Named columns, with one row for each position of a series. NaN marks a missing value."""

    values: FloatArray
    names: tuple[str, ...]

    def window(self, start: int, stop: int) -> "Exog":
        """The rows from ``start`` up to ``stop``."""
        return Exog(self.values[start:stop], self.names)


def values_of(exog: Exog | None) -> FloatArray | None:
    """The columns, if there are any."""
    return None if exog is None else exog.values


@dataclass(frozen=True, eq=False)
class Dropped(Storable):
    """The regressors that a fit left out, with the one value that each had, and the names of all that were given."""

    constants: dict[str, float]
    given: tuple[str, ...]

    @classmethod
    def among(cls, exog: Exog, series: TimeSeries) -> "Dropped":
        """The columns that never change where the series is observed."""
        rows = exog.values[~np.isnan(exog.values).any(axis=1) & ~np.isnan(series.values)]
        columns = zip(exog.names, rows.T, strict=True)
        return cls({name: float(x[0]) for name, x in columns if len(x) and not np.ptp(x)}, exog.names)

    def __bool__(self) -> bool:
        return bool(self.constants)

    def rest(self, exog: Exog) -> Exog | None:
        """The other columns, or None if there are none."""
        kept = [k for k, name in enumerate(exog.names) if name not in self.constants]
        names = tuple(exog.names[k] for k in kept)
        return Exog(np.ascontiguousarray(exog.values[:, kept]), names) if kept else None

    def is_in(self, exog: Any) -> bool:
        """Whether regressors that a user passes hold these columns, which they may as well leave out."""
        if exog is None:
            return False
        values, names = (exog.values, exog.names) if isinstance(exog, Exog) else _read(exog)[:2]
        by_position = names is None or self.given[0] == "x1"
        return set(self.given) <= set(names or ()) or (by_position and values.shape[1] == len(self.given))

    def warn(self) -> None:
        """Say which columns are left out."""
        warn(
            f"The effect of {listing(list(self.constants))} cannot be estimated, since it never changes in the "
            "sample. The model is fitted without it."
        )

    def warn_of_changes(self, exog: Exog) -> None:
        """Warn if later regressors give these columns other values."""
        columns = dict(zip(exog.names, exog.values.T, strict=True))
        if moved := [
            name for name, value in self.constants.items() if (abs(columns[name] - value) > 0).any()
        ]:
            warn(
                f"The new values of {listing(moved)} are ignored, since it never changed in the sample and its "
                "effect is unknown. Fit the model again once it has changed."
            )


def _read(exog: Any) -> tuple[FloatArray, tuple[str, ...] | None, pd.Index | None]:
    """The numbers, the column names if there are any, and the dates if there are any."""
    exog = as_pandas(exog)
    if isinstance(exog, pd.Series | dict):
        named, frame = isinstance(exog, dict) or exog.name is not None, pd.DataFrame(exog)
    elif isinstance(exog, pd.DataFrame):
        named, frame = not isinstance(exog.columns, pd.RangeIndex), dates_as_index(exog)
    else:
        try:
            named, frame = False, pd.DataFrame(r_array(exog) if is_r_object(exog) else exog)
        except ValueError:
            raise InputError(
                "exog must be a Series, a frame, or an array with one column a regressor."
            ) from None
    names = tuple(map(str, frame.columns))
    if not names or len(set(names)) < len(names):
        raise InputError(
            f"exog needs at least one column, and distinct column names; got [{listing(names)}]."
        )
    index = as_dates(frame.index)
    columns = [
        as_floats(
            column.astype(float) if column.dtype.kind == "b" else column, f"exog column {name!r}", index
        )
        for name, column in frame.items()
    ]
    return np.column_stack(columns), names if named else None, index if is_dated(index) else None


def by_date(values: FloatArray, dates: pd.Index, wanted: pd.Index, series: TimeSeries) -> FloatArray:
    """The rows for the wanted dates of a series, with NaN where there is none.

    A month or a quarter is the same whichever of its days labels it.
    """
    dates, wanted = comparable(dates, wanted)
    if dates.has_duplicates:
        raise InputError(
            f"exog has repeated dates: {show_labels(dates[dates.duplicated()])}. Keep one row each."
        )
    rows = dates.get_indexer(wanted)
    if (rows < 0).any() and isinstance(dates, pd.DatetimeIndex) and (step := months_per_row(series)):
        own, others = first_months(wanted, step), first_months(dates, step)
        if len(np.unique(others)) == len(others) and not ((others - own[0]).astype(int) % step).any():
            rows = pd.Index(others.astype(np.int64)).get_indexer(pd.Index(own.astype(np.int64)))
    if (rows < 0).all():
        raise InputError(
            f"exog has none of the dates needed ({show_labels(wanted)}). Give it those dates, or pass a bare array."
        )
    return np.where(rows[:, None] < 0, np.nan, values[rows])


def align_exog(exog: Any, series: TimeSeries) -> Exog | None:
    """Match regressors to a series: by date when both have dates, and otherwise row by row."""
    if exog is None or isinstance(exog, Exog):
        return exog
    values, names, dates = _read(exog)
    return _aligned(values, names or tuple(f"x{i + 1}" for i in range(values.shape[1])), dates, series)


def folded_exog(exog: Exog | None, real: TimeSeries, series: TimeSeries) -> Exog | None:
    """Regressors on the dates of ``real``, for the positions of ``series``, which is ``real`` folded."""
    if exog is None or series is real or not isinstance(series.timeline, Folded):
        return exog
    positions = series.timeline.positions(series.offset + np.arange(len(series)))[0]
    return Exog(exog.values[positions - real.offset], exog.names)


def unfolded_exog(exog: Exog | None, series: TimeSeries) -> Exog | None:
    """The regressors of a series on its real dates. An extra date has those of its cell."""
    return None if exog is None else Exog(series.on_dates(exog.values), exog.names)


def _aligned(values: FloatArray, names: tuple[str, ...], dates: pd.Index | None, series: TimeSeries) -> Exog:
    if isinstance(series.timeline, Folded):
        real = unfolded(series)
        return cast(Exog, folded_exog(_aligned(values, names, dates, real), real, series))
    given = np.arange(series.rows) if isinstance(series.rows, int) else series.rows
    if dates is not None and is_dated(wanted := series.labels()):
        values = by_date(values, dates, wanted, series)
    elif len(values) == len(given):
        spaced = np.full(
            (max(given.max(initial=0) + 1, series.offset + len(series)), values.shape[1]), np.nan
        )
        spaced[given] = values
        values = spaced[series.offset : series.offset + len(series)]
    elif len(values) != len(series):
        raise InputError(f"exog has {len(values):,} rows and the series has {len(given):,}. They must match.")
    warn_of_missing_rows(values, series)
    return Exog(np.ascontiguousarray(values), names)


def warn_of_missing_rows(values: FloatArray, series: TimeSeries) -> None:
    """Give the one warning about observations that lack a regressor."""
    gaps = np.isnan(values).any(axis=1) & ~np.isnan(series.values)
    if gaps.any():
        warn(f"exog has no value at {series.describe(gaps)}. Those rows are dropped.")


def _fitted_columns(exog: Any, fitted: Exog, which: str) -> tuple[FloatArray, pd.Index | None]:
    """The values in the order of the fitted columns, and their dates."""
    if exog is None:
        raise InputError(
            f"The model has regressors ({listing(fitted.names)}). Pass their {which} values as exog=."
        )
    values, names, dates = (exog.values, exog.names, None) if isinstance(exog, Exog) else _read(exog)
    if names is not None and set(fitted.names) <= set(names):
        values = values[:, [names.index(name) for name in fitted.names]]
    elif values.shape[1] != len(fitted.names) or (names is not None and fitted.names[0] != "x1"):
        got = f"{values.shape[1]} unnamed" if names is None else listing(names)
        raise InputError(f"exog must have the columns {listing(fitted.names)}; got {got}.")
    return values, dates


def _refuse(exog: Any) -> None:
    if exog is not None:
        raise InputError("The model was fitted without exog, so it cannot use any here. Leave exog out.")


def exog_like(fitted: Exog | None, exog: Any, series: TimeSeries) -> Exog | None:
    """The regressors of a fit for another series, or for its own later values."""
    if fitted is None:
        _refuse(exog)
        return None
    if not len(series):
        return fitted.window(0, 0)
    values, dates = _fitted_columns(exog, fitted, "new")
    if isinstance(exog, Exog):  # already lined up
        return Exog(np.ascontiguousarray(values), fitted.names)
    return _aligned(values, fitted.names, dates, series)


def future_exog(exog: Any, fitted: Exog | None, series: TimeSeries, steps: int) -> Exog | None:
    """The regressors for the ``steps`` positions after a series, in the order of the fitted columns."""
    if fitted is None:
        _refuse(exog)
        return None
    values, dates = _fitted_columns(exog, fitted, "future")
    end = len(series)
    if dates is not None and is_dated(wanted := series.labels(end, end + steps)):
        values = by_date(values, dates, wanted, series)
    elif len(values) != steps:
        raise InputError(f"exog has {len(values):,} rows for {steps:,} steps. Give one row for each step.")
    gaps = np.isnan(values.sum(axis=1))
    if gaps.any():
        where = series.with_values(values[:, 0], end).describe(gaps)
        raise InputError(f"exog has no value at {where}. Every step needs one.")
    return Exog(np.ascontiguousarray(values), fitted.names)


def warn_of_extrapolation(future: FloatArray, past: Exog) -> None:
    """Warn of future regressors far outside their past range, where the error of a coefficient is magnified."""
    low, high = np.fmin.reduce(past.values), np.fmax.reduce(past.values)
    beyond = np.maximum(low - future, future - high)
    far = [
        f"{past.names[k]} reaches {future[beyond[:, k].argmax(), k]:.6g} (it lay from {low[k]:.6g} to {high[k]:.6g})"
        for k in np.flatnonzero((beyond.max(axis=0) > _FAR * (high - low)) & (high > low))
    ]
    if far:
        warn(
            f"Future regressors lie far outside their range in the sample: {'; '.join(far[:SHOWN])}. The sample "
            "says little about their effect there, so the forecast may be far off and its intervals too narrow."
        )
