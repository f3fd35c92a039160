"""Moving averages and the seasonal indices of the classical decomposition, on arrays."""

import numpy as np

from ..arrays import FloatArray, IntArray


def _window_means(values: FloatArray, window: int) -> FloatArray:
    """The mean of each run of ``window`` neighbours, and NaN for a run that has a gap."""
    if window <= 1000:
        return np.convolve(values, np.ones(window), "valid") / window
    gaps, centre = np.isnan(values), np.nanmean(values)
    sums = np.cumsum(np.r_[0.0, np.where(gaps, 0.0, values - centre)], dtype=np.longdouble)
    missing = np.cumsum(np.r_[0, gaps])
    means = centre + (sums[window:] - sums[:-window]).astype(float) / window
    return np.where(missing[window:] > missing[:-window], np.nan, means)


def trailing_average(values: FloatArray, window: int) -> FloatArray:
    """The mean of each value and the ``window - 1`` before it, and NaN where one of them is lacking."""
    averages = np.full(len(values), np.nan)
    if window <= len(values):
        averages[window - 1 :] = _window_means(values, window)
    return averages


def centred_average(values: FloatArray, window: int) -> FloatArray:
    """The mean of the ``window`` values around each one, and NaN where one of them is lacking.

    An even window has no middle, so the two that straddle the position are averaged.
    """
    averages, half = np.full(len(values), np.nan), window // 2
    if 2 * half < len(values):
        means = _window_means(values, window)
        averages[half : len(values) - half] = means if window % 2 else (means[:-1] + means[1:]) / 2
    return averages


def noise_shares(window: int) -> tuple[float, float]:
    """The variance of the centred average of white noise, and of the deviations from it, for unit variance."""
    smooth = 1 / window if window % 2 else (window - 0.5) / window**2
    return smooth, 1 - 2 / window + smooth


def seasonal_indices(
    values: FloatArray, smooth: FloatArray, period: int, multiplicative: bool, first_season: int = 0
) -> FloatArray:
    """Each season's mean ratio to ``smooth``, scaled to average 1, or its mean difference, to average 0.

    ``smooth`` is usually ``centred_average(values, period)``. Entry 0 is the first season, and ``values``
    begins in ``first_season``. Every index is NaN when some season has no pair of values.
    """
    deviations = values / smooth if multiplicative else values - smooth
    means, counts = seasonal_means(
        deviations, np.arange(first_season, first_season + len(values)) % period, period
    )
    if np.count_nonzero(counts) < period:
        return np.full(period, np.nan)
    centre = means.sum() / period
    return means / centre if multiplicative else means - centre


def seasonal_means(values: FloatArray, seasons: IntArray, period: int) -> tuple[FloatArray, IntArray]:
    """The mean and the count of each season's values, without the missing ones. An empty season has mean zero."""
    present = ~np.isnan(values)
    counts = np.bincount(seasons[present], minlength=period)
    return np.bincount(seasons[present], values[present], period) / np.maximum(counts, 1), counts
