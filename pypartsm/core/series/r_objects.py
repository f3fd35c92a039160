"""R's dates and times, and the ``zoo`` and ``xts`` objects that carry them. rpy2 is never imported."""

import datetime
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError, warn
from .time_zones import local_zone, named_zone, zone_with_offsets
from .values import r_array, r_attribute

_DAY = 86_400
_IN_DAYS = {"Date", "yearmonth", "yearquarter", "yearweek"}  # the last three are tsibble's
_EASTMOST = 13.5 * 3600  # midnight up to 13.5 hours before that of UTC is east of Greenwich


def _stamps(seconds: FloatArray) -> pd.DatetimeIndex:
    ticks = np.round(np.nan_to_num(seconds, posinf=0, neginf=0) * 1e6).astype(np.int64)
    return pd.DatetimeIndex(ticks.astype("M8[us]")).where(np.isfinite(seconds))


def _in_unnamed_zone(seconds: FloatArray) -> pd.DatetimeIndex:
    """Times in the zone of the computer that made them, which R does not record.

    Dates are stored as local midnights, and so give their zone away. Other times are read as R would read them here.
    """
    here = _stamps(seconds).tz_localize("UTC").tz_convert(local_zone())
    known = np.unique(seconds[np.isfinite(seconds)])
    if here.dropna().is_normalized or not len(known):
        return here.tz_localize(None)
    if np.diff(known).min(initial=_DAY) >= _DAY - 7200:
        days = _stamps((seconds + _EASTMOST) // _DAY * _DAY)
        offsets = ((known + _EASTMOST) // _DAY * _DAY - known).astype(np.int64)
        certain = not offsets.any() or (days.dropna().day == 1).all()
        zone = None if certain else zone_with_offsets(_stamps(known).tz_localize("UTC"), offsets)
        if zone is not None and not np.ptp(offsets):  # a fixed time of day is midnight somewhere
            warn(
                f"R stored the times without their zone. They are read as midnights in a zone such as {zone}, "
                f"from {days.min():%Y-%m-%d}. If they are not, set their tzone in R, or read a file with timezone=."
            )
        if certain or zone is not None:
            return days
    warn(
        f"R stored the times without their zone. They are read in that of this computer ({here.tz}). "
        "If they were made elsewhere, set their tzone in R, or read a file with timezone=."
    )
    return here


def r_times(
    values: FloatArray, classes: Collection[str], zone: str | datetime.tzinfo | None, in_seconds: bool = False
) -> pd.Index | None:
    """The dates that R's numbers of these classes stand for, or None. An ``xts`` has all its dates in seconds."""
    if "POSIXct" in classes or "POSIXt" in classes:
        if not zone:
            return _in_unnamed_zone(values)
        stamps = _stamps(values)
        return stamps if zone == "UTC" else stamps.tz_localize("UTC").tz_convert(named_zone(zone))
    if in_seconds:
        return _stamps(values)
    if _IN_DAYS & set(classes):
        return _stamps(np.floor(values) * _DAY)
    if ("yearmon" in classes or "yearqtr" in classes) and np.isfinite(values).all():
        per_year, freq = (12, "M") if "yearmon" in classes else (4, "Q")
        return pd.PeriodIndex.from_ordinals(np.round((values - 1970) * per_year).astype(np.int64), freq=freq)
    return None


def is_zoo(data: Any) -> bool:
    """Whether an rpy2 object is a ``zoo`` or an ``xts``."""
    return "zoo" in (r_attribute(data, "class") or ())


def zoo_series(data: Any) -> pd.Series:
    """An rpy2 ``zoo`` or ``xts`` of one column, with its dates."""
    values, index = r_array(data), data.do_slot("index")
    if values.size != len(values):
        raise InputError(f"The R object has {values.shape[1]} columns. Select one, as in y[, 1].")
    if index.typeof.name not in ("REALSXP", "INTSXP"):
        raise InputError("The index of the zoo object holds no dates. Convert it with as.Date or as.POSIXct.")
    numbers, kept_as = r_array(index), r_attribute(index, "tclass")
    zone = (r_attribute(index, "tzone") or [None])[0]
    times = r_times(numbers, kept_as or r_attribute(index, "class") or (), zone, kept_as is not None)
    frequency = (r_attribute(data, "frequency") or [1])[0]
    if times is not None or frequency <= 1 or frequency % 1:
        return pd.Series(values.ravel(), numbers if times is None else times)
    if frequency in (4, 12) and numbers.min() >= 1000:
        return pd.Series(values.ravel(), numbers)
    series = pd.Series(values.ravel(), np.round((numbers - 1) * frequency).astype(np.int64))
    series.attrs = {"period": int(frequency), "origin": 0}  # R's time 1 is label 0, as for a ts
    return series
