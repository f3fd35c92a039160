"""The search for a period in the variances and correlations of a series whose mean has no cycle left.

An autoregression with constant coefficients leaves innovations e. If the series is stationary, the mean of
``e[t] e[t-h]`` is constant. If it is periodically correlated with period m, that mean has period m for some lag h
(Gladyshev, 1961), so the products have power at the frequencies 1/m, 2/m, ... Each candidate is tested there.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import FloatArray, IntArray
from .lines import interpolated
from .seasonal import seasonal_means

LEVEL = (
    0.04  # the chance of any false find, by Bonferroni's bound; the rest of 5% is for the approximate laws
)
FEWEST_VALUES = 24
_LEVEL_OF_MORE = 0.01  # and of a false addition to a true one
_FEWEST_CYCLES = 5
_LONGEST = 1_000
_MOST_VALUES = 100_000
_MOST_FOUND = 4
_HARMONICS = 3  # of a period that is not whole
_PADDING = 8
# The sets of lags h whose powers are summed, and each set's share of the level. Lag 0 is the variance.
_LAG_SETS = {(0,): 0.25, (1,): 0.25, (0, 1): 0.25, (2,): 0.05, (3,): 0.05, (4,): 0.05, (0, 1, 2, 3, 4): 0.1}
_LAGS = 5


def _innovations(values: FloatArray, least_order: int) -> FloatArray:
    """The errors of the autoregression that AIC chooses, with NaN in the gaps."""
    count = int(np.count_nonzero(~np.isnan(values)))
    most = min(max(int(10 * math.log10(count)), least_order), count // 8)
    filled = interpolated(values - np.nanmean(values))
    rows = np.lib.stride_tricks.sliding_window_view(filled, most + 1)[:, ::-1]
    seen = ~np.isnan(values[most:])
    columns = np.column_stack([np.ones(len(rows)), rows[:, 1:], rows[:, 0]])
    upper = np.asarray(np.linalg.qr(columns[seen], mode="r"))
    rss = np.cumsum(upper[:0:-1, -1] ** 2)[::-1]
    order = int(np.argmin(seen.sum() * np.log(rss + 1e-24 * rss[0] + 1e-300) + 2 * np.arange(len(rss))))
    coef = np.linalg.lstsq(upper[: order + 1, : order + 1], upper[: order + 1, -1], rcond=None)[0]
    errors = np.r_[np.full(order, np.nan), np.convolve(filled, np.r_[1.0, -coef[1:]], "valid") - coef[0]]
    # An error whose last value was interpolated is of another kind, and regular gaps would make that periodic.
    return np.where(np.isnan(values + np.r_[0.0, values[:-1]] if order else values), np.nan, errors)


def _products(errors: FloatArray) -> FloatArray:
    """Lags by positions: the sizes of the errors' normal scores, and then their products. Ranks tame outliers."""
    from scipy.special import ndtri

    seen, scores = ~np.isnan(errors), np.full(len(errors), np.nan)
    _, which, ties = np.unique(errors[seen], return_inverse=True, return_counts=True)
    scores[seen] = ndtri((np.cumsum(ties) - (ties - 1) / 2)[which] / (seen.sum() + 1))
    products = np.full((_LAGS, len(errors)), np.nan)
    products[0] = np.abs(scores)
    for lag in range(1, _LAGS):
        products[lag, lag:] = scores[lag:] * scores[:-lag]
    return products


def _standardised(series: FloatArray, period: int) -> FloatArray:
    """With mean zero in each season, unit variance, and zero in the gaps."""
    seasons = np.arange(len(series)) % period
    rest = np.nan_to_num(series - seasonal_means(series, seasons, period)[0][seasons])
    return rest / (rest.std() or 1.0)


def _relative_power(series: FloatArray, size: int) -> FloatArray:
    """The periodogram at the frequencies ``j / size`` over the spectrum, so about exponential with mean one.

    Clusters of volatility and breaks raise the low frequencies. So the spectrum is the falling curve that fits the
    periodogram best, once a running median has taken out its peaks, and never less than that of white noise.
    """
    from scipy.ndimage import median_filter
    from scipy.optimize import isotonic_regression

    power = np.abs(np.fft.rfft(series, size)) ** 2 / len(series)
    places = np.round(np.arange(1, len(series) // 2 + 1) * size / len(series)).astype(np.int64)
    medians = median_filter(power[places], 5, mode="mirror") / (1 / 3 + 1 / 4 + 1 / 5)  # their mean
    spectrum = np.maximum(isotonic_regression(medians, increasing=False).x, 1.0)
    return power / np.interp(np.arange(len(power)), places, spectrum)


def _harmonics(period: float, known: Sequence[float]) -> IntArray:
    """The numbers j of the frequencies ``j / period`` that no known period has."""
    numbers = np.arange(1, min(int(period / 2), _HARMONICS if period % 1 else _LONGEST) + 1)
    for other in known:
        turns = numbers * other / period
        numbers = numbers[np.abs(turns - np.round(turns)) > 1e-6]
    return numbers


def _log_pvalue(power: FloatArray, period: float, numbers: IntArray) -> float:
    """Of no power at these harmonics, by the best of the sums over each set of lags: of the first one, and of all."""
    from scipy.special import gammaincc

    halves = np.where(2 * numbers == period, 0.5, 1.0)  # the highest frequency has one degree of freedom
    at = power[:, np.round(numbers / period * 2 * (power.shape[1] - 1)).astype(np.int64)] * halves
    counts = sorted({1, len(numbers)})
    tests = [
        (at[list(lags), :count].sum(), len(lags) * halves[:count].sum(), share / len(counts))
        for lags, share in _LAG_SETS.items()
        for count in counts
    ]
    totals, shapes, shares = np.array(tests).T
    tails = gammaincc(shapes, totals)
    with np.errstate(divide="ignore"):  # where the tail underflows, its Chernoff bound
        logs = np.where(tails > 1e-300, np.log(tails), shapes - totals + shapes * np.log(totals / shapes))
    return float((logs - np.log(shares)).min())


def _shares(length: int, expected: Sequence[float]) -> dict[float, float]:
    """Each candidate's share of the level: in inverse proportion to its length, and a third for the expected ones."""
    longest = length / _FEWEST_CYCLES
    shares: dict[float, float] = {period: 1 / period for period in range(2, int(min(longest, _LONGEST)) + 1)}
    total, suggested = sum(shares.values()), [period for period in expected if 2 <= period <= longest]
    for period in suggested:
        shares[period] = shares.get(period, 0.0) + total / 2 / len(suggested)
    total = sum(shares.values())
    return {period: share / total for period, share in shares.items()}


def correlation_periods(
    values: FloatArray, expected: Sequence[float], cycles: Sequence[float]
) -> list[float]:
    """The periods found, shortest first, without any that divides another. ``cycles`` were taken from the mean."""
    from scipy.fft import next_fast_len

    values = values[np.flatnonzero(~np.isnan(values))[-_MOST_VALUES:][0] :]
    products = _products(_innovations(values, min(int(max(cycles, default=0)), 60) + 1))
    shares, size = _shares(len(values), expected), 2 * next_fast_len(_PADDING * len(values) // 2)
    found: list[float] = []
    while len(found) < _MOST_FOUND:
        whole = max((int(period) for period in found if period % 1 == 0), default=1)
        power = np.array([_relative_power(_standardised(row, whole), size) for row in products])
        best = min(_candidates(power, shares, found), default=(0.0, 0.0))
        if best[0] > math.log(_LEVEL_OF_MORE if found else LEVEL):
            break
        found.append(best[1])
    return sorted(period for period in found if all(other == period or other % period for other in found))


def _candidates(
    power: FloatArray, shares: dict[float, float], found: Sequence[float]
) -> Iterator[tuple[float, float]]:
    """The log p-value, over its share, of each period that has frequencies beyond those of the ``found`` ones."""
    for period, share in shares.items():
        if len(numbers := _harmonics(period, found)):
            yield _log_pvalue(power, period, numbers) - math.log(share), period
