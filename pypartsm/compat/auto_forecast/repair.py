"""Gaps, outages and spikes in a series with a day and perhaps a week, on arrays."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...automatic.members.profiles import usual
from ...core.arrays import BoolArray, FloatArray
from ...core.numerics.lines import interpolated

_SPIKE = 4.0  # times the usual large step
_OUTAGE = 4.0  # times the usual large departure, by which the season lies above zero
_MOST_SPIKES = 0.03  # a larger share is the series' nature


def _large(sizes: FloatArray, day: int, share: float) -> FloatArray:
    """For each position, a size that this share stays below at its time of day, and that 85% of all do."""
    by_season = np.quantile(sizes[len(sizes) % day :].reshape(-1, day), share, axis=0)
    return np.maximum(by_season[np.arange(-len(sizes), 0) % day], np.quantile(sizes, 0.85))


def outages(values: FloatArray, day: int, week: int) -> BoolArray:
    """Zeros at times when the series is never near zero. If they fill the last day, it may have stopped for good."""
    zeros = values == 0
    if not zeros.any() or np.nanmin(values) < 0 or not np.nansum(values[-day:]):
        return np.zeros(len(values), bool)
    typical = usual(values, day, week if len(values) >= 3 * week else day)
    large = _large(np.abs(interpolated(values - typical)), day, 0.85)
    return zeros & (typical > _OUTAGE * large) & (large > 0)


def spikes(values: FloatArray, day: int, week: int) -> BoolArray:
    """One or two values in a row that are far from both their season and their neighbours."""
    scaled = np.sqrt(values) if np.nanmin(values) >= 0 else values
    period = week if len(values) >= 3 * week else day
    rest = interpolated(scaled - usual(scaled, day, period))
    jumps = np.abs(rest - np.median(sliding_window_view(np.pad(rest, 2, "reflect"), 5), axis=1))
    large = _large(np.abs(np.diff(rest, prepend=rest[0])), day, 0.75)
    found = (np.minimum(jumps, np.abs(rest)) > _SPIKE * large) & (large > 1e-9 * np.nanmax(np.abs(scaled)))
    found &= ~np.isnan(values)
    return found if found.mean() <= _MOST_SPIKES else np.zeros(len(values), bool)
