"""Turn whatever holds the user's numbers into a float array, or say which entries are not numbers."""

from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import SHOWN, InputError, listing
from .indexes import is_dated

_R_INTEGER_NA = -(2**31)
LARGEST = 1e150  # squares of anything larger overflow
SMALLEST = 1e-130  # and those of the rounding errors of anything smaller underflow


def is_r_object(data: Any) -> bool:
    """Whether this is an rpy2 object, judged without importing rpy2."""
    return hasattr(type(data), "rclass") and hasattr(type(data), "do_slot")


def r_attribute(data: Any, name: str) -> list[Any] | None:
    """An attribute of an rpy2 object, or None."""
    try:
        return list(data.do_slot(name))
    except LookupError:
        return None


def r_array(data: Any) -> FloatArray:
    """The numbers in an rpy2 vector or matrix, with NA as NaN."""
    kind = data.typeof.name
    if kind not in ("REALSXP", "INTSXP") or "factor" in data.rclass:
        raise InputError(f"The R object is of class {', '.join(data.rclass)}, and holds no plain numbers.")
    values = np.array(data.memoryview(), dtype=float).ravel(order="F")
    if kind == "INTSXP":
        values[values == _R_INTEGER_NA] = np.nan
    values[np.isnan(values)] = np.nan  # R's NA is a signalling NaN
    shape = r_attribute(data, "dim")
    return values if shape is None else values.reshape(shape, order="F")


def as_floats(data: Any, what: str = "The series", labels: pd.Index | None = None) -> FloatArray:
    """Copy one column of numbers into a new float array. Missing values become NaN."""
    if isinstance(data, pd.Series):
        plain = isinstance(data.dtype, np.dtype)
        raw = data.to_numpy() if plain else data.astype(object).to_numpy()
    else:
        raw = _as_column(data, what)
    if raw.dtype.kind in "fiu":
        values = np.array(raw, dtype=np.float64)
    else:
        if raw.dtype.kind != "O":
            raw = raw.astype(str if raw.dtype.kind in "mM" else object)
        missing = pd.isna(raw)
        numeric = np.array([isinstance(v, Real | Decimal) and not isinstance(v, bool) for v in raw], bool)
        if not (missing | numeric).all():
            bad = ~(missing | numeric)
            worst = bad & pd.to_numeric(pd.Series(raw, dtype=str), errors="coerce").isna().to_numpy()
            raise InputError(
                f"{what} holds text or other entries that are not numbers: "
                f"{_name_entries(raw, worst if worst.any() else bad, labels)}. "
                "Convert them with pandas.to_numeric, and mark missing values as NaN."
            )
        values = np.where(missing, np.nan, raw).astype(np.float64)
    huge = np.abs(values) > LARGEST
    if np.count_nonzero(huge):
        raise InputError(
            f"{what} holds infinite values, or values above {LARGEST:g}: {_name_entries(values, huge, labels)}. "
            "Correct them, or mark them as missing with NaN."
        )
    return values


def _as_column(data: Any, what: str) -> Any:
    if is_r_object(data):
        data = r_array(data)
    if isinstance(data, np.ma.MaskedArray):
        data = np.where(np.ma.getmaskarray(data), np.nan, data.data)
    try:
        raw = np.asarray(data)
        if raw.dtype.kind in "US":  # NumPy turned the numbers beside the text into text too
            raw = np.asarray(data, dtype=object)
    except ValueError:
        raise InputError(f"{what} has rows of unequal length. Pass one flat list of numbers.") from None
    if raw.ndim == 0:
        hint = " To read a file, use read_series." if isinstance(data, str) else ""
        raise InputError(
            f"{what} must be a list, array or Series of numbers; got {type(data).__name__}.{hint}"
        )
    if raw.ndim > 1 and raw.size != max(raw.shape):
        raise InputError(
            f"{what} has shape {raw.shape}. Pass one column, or use forecast_many for many series."
        )
    return raw.ravel()


def _name_entries(raw: Any, offenders: Any, labels: pd.Index | None) -> str:
    rows = np.flatnonzero(offenders)
    first = rows[:SHOWN]
    dated = labels is not None and is_dated(labels)
    places = (
        labels[first].astype(str) if labels is not None and dated else [f"position {row}" for row in first]
    )
    entries = [f"{value!r} at {place}" for value, place in zip(raw[first].tolist(), places, strict=True)]
    return listing(entries, len(rows))
