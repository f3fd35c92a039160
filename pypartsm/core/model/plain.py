"""Numbers, arrays and dates as JSON, exactly."""

import contextlib
import datetime
import math
import zoneinfo
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset

from ..errors import InputError


def label(name: Any) -> Any:
    """The name of a series or an index. One that is no number, text or tuple of those is kept as text."""
    if isinstance(name, tuple):
        return tuple(map(label, name))
    return name if isinstance(name, str | int | float | np.number | None) else str(name)


def write(value: Any) -> Any:
    """A value that holds none of the package's own objects."""
    if isinstance(value, np.generic) and value.dtype.kind in "biufU":
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "float", "text": str(value)}
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return _write_array(value)
    if isinstance(value, pd.DatetimeIndex):
        return _write_dates(value)
    if isinstance(value, pd.PeriodDtype):
        return {"type": "periods", "name": value.name}
    if isinstance(value, pd.offsets.BaseOffset):
        return _write_offset(value)
    if isinstance(value, pd.Timestamp):
        return {"type": "timestamp", "dates": _write_dates(pd.DatetimeIndex([value]))}
    raise InputError(
        f"The fit cannot be saved, because it holds a {type(value).__name__}. A saved fit holds numbers, text, "
        "arrays, lists, dicts, and models that subclass Model. Use pickle for other objects."
    )


def read(node: dict[str, Any]) -> Any:
    """The inverse of ``write``."""
    match node["type"]:
        case "float":
            return float(node["text"])
        case "array":
            if (dtype := np.dtype(node["dtype"])).kind in "biuf":
                return np.array(node["values"], dtype).reshape(node["shape"], order=node["order"])
        case "dates":
            return _read_dates(node)
        case "timestamp":
            return _read_dates(node["dates"])[0]
        case "periods":
            return pd.PeriodDtype(node["name"])
        case "offset":
            return to_offset(node["name"])
        case "offset class":
            if node["name"] in pd.offsets.__all__:
                return getattr(pd.offsets, node["name"])(**node["arguments"])
        case "working days":
            return pd.offsets.CustomBusinessDay(node["n"], weekmask=node["week"], holidays=node["holidays"])
    raise ValueError(f"unknown type {node['type']!r}")


def _write_array(array: np.ndarray) -> dict[str, Any]:
    order: Any = "F" if np.isfortran(array) else "C"  # it decides the order of sums, and so the last digit
    flat = array.ravel(order)
    values = flat.tolist()
    for position in np.flatnonzero(~np.isfinite(flat)):
        values[position] = str(values[position])
    return {
        "type": "array",
        "dtype": array.dtype.name,
        "shape": array.shape,
        "order": order,
        "values": values,
    }


def _write_offset(offset: Any) -> dict[str, Any] | None:
    """A frequency by its name, or else by the arguments that build it."""
    with contextlib.suppress(ValueError):
        if getattr(offset, "calendar", None) is None and to_offset(offset.freqstr) == offset:
            return {"type": "offset", "name": offset.freqstr}
    arguments = {"n": offset.n, "normalize": offset.normalize}
    for name, value in offset.kwds.items():
        if name in ("holidays", "start", "end"):
            arguments[name] = [str(each) if name == "holidays" else f"{each:%H:%M}" for each in value]
        elif isinstance(value, str | int):
            arguments[name] = value
    if (days := getattr(offset, "calendar", None)) is not None:
        arguments["holidays"] = [*map(str, offset.holidays or days.holidays)]
        if (
            np.busdaycalendar(offset.weekmask).weekmask != days.weekmask
        ).any() or "weekmask" not in arguments:
            arguments["weekmask"] = "".join(str(int(day)) for day in days.weekmask)
    node = {"type": "offset class", "name": type(offset).__name__, "arguments": arguments}
    with contextlib.suppress(ValueError, TypeError):
        if read(node) == offset or (days is not None and not offset.offset):
            return node
    return None  # the timeline makes the dates, so this costs only the freq attribute of an index


def _zone(tz: Any) -> str | float | None:
    """The name of a time zone, or the seconds of a fixed offset."""
    if tz is None:
        return None
    if name := getattr(tz, "key", None) or getattr(tz, "zone", None):
        return name
    if "zoneinfo/" in repr(tz):  # dateutil's
        return repr(tz).rpartition("zoneinfo/")[2].rstrip("')")
    if (offset := tz.utcoffset(None)) is None:
        raise InputError(f"The time zone {tz!r} has no name to save. Convert the dates with tz_convert.")
    return offset.total_seconds()


def _write_dates(dates: pd.DatetimeIndex) -> dict[str, Any]:
    name = label(dates.name)
    return {
        "type": "dates",
        "unit": dates.unit,
        "since 1970": dates.asi8.tolist(),
        "zone": _zone(dates.tz),
        "freq": None if dates.freq is None else _write_offset(dates.freq),
        "name": str(name) if isinstance(name, tuple) else write(name),
    }


def _read_dates(node: dict[str, Any]) -> pd.DatetimeIndex:
    dates = pd.DatetimeIndex(np.array(node["since 1970"], f"M8[{node['unit']}]"), name=node["name"])
    if isinstance(zone := node["zone"], str):
        dates = dates.tz_localize("UTC").tz_convert(zoneinfo.ZoneInfo(zone).key)
    elif zone is not None:
        dates = dates.tz_localize("UTC").tz_convert(datetime.timezone(datetime.timedelta(seconds=zone)))
    return dates if node["freq"] is None else pd.DatetimeIndex(dates, freq=read(node["freq"]))
