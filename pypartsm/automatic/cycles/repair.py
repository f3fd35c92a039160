"""Gaps, outages and spikes in a series with a day and perhaps a week, on arrays."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import BoolArray, FloatArray
from ...core.numerics.lines import interpolated

_AROUND = 3  # cycles on each side
_SPIKE = 4.0  # times the usual large step
_OUTAGE = 4.0  # times the usual large departure, by which the season lies above zero
_MOST_SPIKES = 0.03  # a larger share is the series' nature


def _medians(windows: FloatArray) -> FloatArray:
    """Along the last axis, without the missing values, and NaN where all are."""
    ordered, count = np.sort(windows), np.count_nonzero(~np.isnan(windows), axis=-1)[..., None]
    middle = np.take_along_axis(ordered, np.concatenate([(count - 1) // 2, count // 2], axis=-1), axis=-1)
    return middle.mean(axis=-1)


def _same_season(values: FloatArray, period: int) -> FloatArray:
    """The median of each value's season over the seven nearest cycles."""
    table = np.r_[np.full(-len(values) % period, np.nan), values].reshape(-1, period)
    width = min(2 * _AROUND + 1, len(table))
    medians = _medians(sliding_window_view(table, width, axis=0))
    return medians[np.clip(np.arange(len(table)) - _AROUND, 0, len(medians) - 1)].ravel()[-len(values) :]


def usual(values: FloatArray, day: int, week: int) -> FloatArray:
    """What each value is like in the weeks around it, or failing that in the days."""
    found = _same_season(values, week)
    if np.isnan(found).any():
        found = interpolated(np.where(np.isnan(found), _same_season(values, day), found))
    return found


def filled(values: FloatArray, day: int, week: int) -> FloatArray:
    """A gap gets the usual values, moved to meet its two ends. It stays within the range of the series."""
    gaps = np.isnan(values)
    if not gaps.any():
        return values
    typical = usual(values, day, week)
    guess = np.clip(typical + interpolated(values - typical), np.nanmin(values), np.nanmax(values))
    return np.where(gaps, guess, values)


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
