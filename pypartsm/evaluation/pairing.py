"""Line up two sets of values that are to be compared."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.errors import InputError, warn
from ..core.model.forecast import Forecast
from ..core.series.indexes import as_dates, is_dated, show_labels
from ..core.series.matching import comparable
from ..core.series.other_frames import as_pandas, dates_as_index
from ..core.series.timeseries import read_values
from ..core.series.values import as_floats, is_r_object


def _read(data: Any, name: str) -> tuple[FloatArray, pd.Index | None]:
    """The values, oldest first, and their labels if they have any."""
    data = as_pandas(data)
    if isinstance(data, pd.DataFrame):
        data = dates_as_index(data)
    if isinstance(data, Forecast):
        data = data.mean
    elif isinstance(data, pd.DataFrame) and (data.shape[1] == 1 or "mean" in data.columns):
        data = data.iloc[:, 0] if data.shape[1] == 1 else data["mean"]
    elif isinstance(data, pd.DataFrame | dict) or is_r_object(data):
        data = read_values(data).to_series()
    if not isinstance(data, pd.Series):
        return as_floats(data, name), None
    index = as_dates(data.index)
    values = as_floats(data, name, index)
    if not is_dated(index):
        return values, index if index.is_unique else None
    order = index.argsort()
    return values[order], index[order]


def _numbered_apart(left: pd.Index, right: pd.Index) -> bool:
    """Whether both are row numbers that differ, and neither is numbered afresh from 0 or 1."""
    if is_dated(left) or is_dated(right) or left.equals(right):
        return False
    return bool(min(left.min(), right.min()) > 1)


def pair(first: Any, second: Any, names: tuple[str, str]) -> tuple[FloatArray, FloatArray]:
    """Two arrays of one length, which may hold NaN.

    Dated values are matched by date. Others are matched in order or, where the lengths differ and one
    set of row numbers lies within the other, by row number.
    """
    (left, left_index), (right, right_index) = _read(first, names[0]), _read(second, names[1])
    if left_index is not None and right_index is not None:
        if is_dated(left_index) and is_dated(right_index):
            left_index, right_index = comparable(left_index, right_index)
            for name, index in zip(names, (left_index, right_index), strict=True):
                if index.has_duplicates:
                    repeated = show_labels(index[index.duplicated()].unique())
                    raise InputError(f"{name} has repeated dates: {repeated}. Keep one value for each.")
            rows = left_index.get_indexer(right_index)
            if (rows < 0).all():
                raise InputError(
                    f"{names[0]} ({show_labels(left_index)}) and {names[1]} ({show_labels(right_index)}) have no "
                    "date in common. Correct the dates, or pass bare values to match them in order."
                )
            return left[rows[rows >= 0]], right[rows >= 0]
        if len(left) != len(right) and not is_dated(left_index) and not is_dated(right_index):
            rows = left_index.get_indexer(right_index)
            if np.count_nonzero(rows >= 0) == min(len(left), len(right)):
                return left[rows[rows >= 0]], right[rows >= 0]
        elif _numbered_apart(left_index, right_index):
            warn(
                f"{names[0]} is labelled {show_labels(left_index)}, and {names[1]} {show_labels(right_index)}. "
                "They are matched in order all the same."
            )
    if len(left) != len(right):
        raise InputError(
            f"{names[0]} has {len(left):,} values and {names[1]} has {len(right):,}. Give them the same length, "
            "or give both dates."
        )
    return left, right
