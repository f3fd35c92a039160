"""Put the dates of a file into their final form: rounded, on the local clock, and as periods where they are such."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.series.date_parser import is_regular
from ...core.series.spacing import locate
from ...core.series.timeline import Months, Periods


def without_drift(index: pd.Index) -> pd.Index:
    """Times on the whole minutes that they miss by under 1% of a step, as when a spreadsheet adds up 1/24."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 3:
        return index
    moments = index.as_unit("us").asi8
    errors = (moments + 30_000_000) % 60_000_000 - 30_000_000
    if not np.ptp(errors) or np.abs(errors).max() > np.median(np.diff(np.unique(moments))) / 100:
        return index
    rounded = index.as_unit("us") - errors.astype("m8[us]")
    return rounded if is_regular(rounded) and not is_regular(index) else index


def in_zone(index: pd.Index, zone: Any, series: IntArray, values: FloatArray) -> pd.Index:
    """Times on the clock of a zone. ``series`` numbers the series of each row, in which an hour may come twice.

    A time that the clocks skip becomes NaT if its row of ``values`` is empty.
    """
    if not isinstance(index, pd.DatetimeIndex) or index.is_normalized:
        return index
    if index.tz is not None:
        return index.tz_convert(zone)
    newest_first = np.median(np.diff(index.asi8)) < 0 if len(index) > 1 else False
    again = pd.MultiIndex.from_arrays([series, index]).duplicated("last" if newest_first else "first")
    local = index.tz_localize(zone, ambiguous=~again, nonexistent="NaT")
    if (skipped := local.isna() & ~np.isnan(values).all(axis=1)).any():
        raise InputError(
            f"The clocks of {zone} skip {index[skipped][0]}, which the file has. If its times do not change "
            "with the clocks, leave out timezone=."
        )
    return local


def simplest(index: pd.Index) -> pd.Index:
    """Dates a month, a quarter or a year apart as months, quarters or years, so that all spellings agree."""
    if not isinstance(index, pd.DatetimeIndex) and index.dtype != pd.PeriodDtype("M"):
        return index
    try:
        timeline, _ = locate(index.unique())
    except InputError:
        return index
    if not isinstance(timeline, Months | Periods):
        return index
    if timeline.step % 12 == 0:
        return pd.Index(index.year.to_numpy(np.int64))
    months = index.tz_localize(None).to_period("M") if isinstance(index, pd.DatetimeIndex) else index
    return months.asfreq("Q") if timeline.step == 3 else months
