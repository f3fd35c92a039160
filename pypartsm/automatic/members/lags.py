"""A seasonal profile plus an autoregression on a few short and seasonal lags, on arrays.

There are four views of a series with a day and perhaps a week. They differ in what they take to be lasting.

- ``similar days``: the mean week, in which weekdays that are alike share their data.
- ``median profile``: the median of the last few weeks, which an odd day does not move.
- ``weekly lags``: the mean day. The week comes in through last week's values.
- ``changes``: nothing. It forecasts the change from the day before, and so follows a trend.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.numerics.kalman import recur_sparse

SIMILAR, MEDIAN, LAGS, CHANGES = VIEWS = ("similar days", "median profile", "weekly lags", "changes")
_PROFILE_CYCLES = 12
_MEDIAN_CYCLES = 7
_MOST_DAYS = 7  # in a longer cycle, near days are alike by a slow wave, which averaging would flatten
_ROWS_FOR_EACH_LAG = 8


def _last_cycles(values: FloatArray, period: int, most: int) -> FloatArray:
    """The last whole cycles, one in each row."""
    count = min(len(values) // period, most)
    return values[len(values) - count * period :].reshape(count, period)


def from_night(cycle: FloatArray, day: int) -> tuple[FloatArray, int]:
    """A week as a table with a row for each day, parted at their lowest point, and the position of that point."""
    night = int(cycle.reshape(-1, day).mean(axis=0).argmin())
    return np.roll(cycle, -night).reshape(-1, day), night


def _similar_days(values: FloatArray, day: int, week: int) -> FloatArray:
    """The mean week. Each weekday is averaged with those that are about as near to it as noise would leave them."""
    recent = values[-_PROFILE_CYCLES * week :]
    seasons = np.arange(-len(recent), 0) % week
    means = np.bincount(seasons, recent, week) / np.bincount(seasons, minlength=week)
    if not 2 < week // day <= _MOST_DAYS:
        return means
    days, night = from_night(means, day)
    distances = np.array([((days - each) ** 2).mean(axis=1) for each in days])
    noise = np.median(np.sort(distances)[:, 1])  # the usual distance to the nearest other day
    if not noise > 1e-12 * distances.max():
        return means
    weights = np.exp(-np.maximum(distances / noise - 1, 0) / 2)
    return np.roll((weights @ days / weights.sum(axis=1)[:, None]).ravel(), night)


def profile(view: str, values: FloatArray, day: int, week: int) -> FloatArray:
    """One cycle of lasting values, which begins after the last of ``values``. Without a week, ``week`` is ``day``."""
    if view == SIMILAR:
        return _similar_days(values, day, week)
    if view == MEDIAN:
        return np.median(_last_cycles(values, week, _MEDIAN_CYCLES), axis=0)
    if view == LAGS:
        return _last_cycles(values, day, _PROFILE_CYCLES * week // day).mean(axis=0)
    return np.zeros(1)


@lru_cache(maxsize=256)
def _lags(view: str, length: int, day: int, week: int) -> IntArray:
    """The view's lags, less the longest ones where they would leave too few rows."""
    seasonal = [2, 3, day - 1, day, day + 1, 2 * day, 2 * day + 1, week - 1, week, week + 1]
    lags = np.unique([1] if view in (SIMILAR, MEDIAN) else [1, *seasonal])
    return lags[length - lags >= np.maximum(_ROWS_FOR_EACH_LAG * np.arange(1, len(lags) + 1), day)]


class SparseAutoregression(NamedTuple):
    """``u[t] = constant + sum(coefficients * u[t - lags]) + e[t]``, where u is the series less its profile."""

    lags: IntArray
    coefficients: FloatArray
    constant: float = 0.0

    def errors(self, deviations: FloatArray) -> FloatArray:
        """NaN for the first values, which lack a lag."""
        first, errors = self.lags.max(initial=0), np.full(len(deviations), np.nan)
        rows = np.arange(first, len(deviations))
        errors[first:] = deviations[first:] - self.constant
        for lag, coefficient in zip(self.lags, self.coefficients, strict=True):
            errors[first:] -= coefficient * deviations[rows - lag]
        return errors

    def continued(self, past: FloatArray, additions: FloatArray) -> FloatArray:
        values = np.r_[past, additions]
        recur_sparse(values, len(past), self.lags, self.coefficients)
        return values[len(past) :]

    def responses(self, steps: int) -> FloatArray:
        """What a unit shock adds to its own value and to each later one."""
        return self.continued(np.empty(0), np.eye(1, steps)[0])

    def summed(self, day: int, drift: float) -> "SparseAutoregression":
        """That of a series whose changes over a day, less ``drift``, follow this one."""
        lags, place = np.unique(np.r_[self.lags, day, self.lags + day], return_inverse=True)
        coefficients = np.bincount(place, np.r_[self.coefficients, 1, -self.coefficients]).astype(float)
        return SparseAutoregression(lags, coefficients, drift * (1 - float(self.coefficients.sum())))

    def stable(self) -> "SparseAutoregression":
        """With its roots drawn in until it is not explosive, which is when its polynomial does not circle zero."""
        longest, coefficients = int(self.lags.max(initial=1)), self.coefficients
        polynomial = np.zeros(1 << (16 * longest).bit_length())
        while True:
            polynomial[0], polynomial[self.lags] = 1, -coefficients
            around = np.fft.rfft(polynomial)
            if around[0].real > 0 and abs(np.angle(around[1:] * around[:-1].conj()).sum()) < 1:
                return self._replace(coefficients=coefficients)
            coefficients = coefficients * 0.98 ** (self.lags / longest)


def _least_squares(values: FloatArray, lags: IntArray) -> SparseAutoregression:
    columns = values[np.arange(lags.max(initial=0), len(values))[:, None] - np.r_[0, lags]]
    products = columns.T @ columns
    if not products[0, 0] > 0:
        return SparseAutoregression(lags, np.zeros(len(lags)))
    ridge = 1e-9 * products.diagonal().max() * np.eye(len(lags))  # an exact pattern makes the lags collinear
    return SparseAutoregression(lags, np.linalg.solve(products[1:, 1:] + ridge, products[0, 1:]))


def _lasting_drift(changes: FloatArray, week: int) -> float:
    """The mean change, shrunk by ``1 - 4/t^2``, where t compares it with its spread from week to week."""
    means = (
        _last_cycles(changes, week, len(changes)).mean(axis=1) if len(changes) >= 3 * week else np.zeros(1)
    )
    mean = float(means.mean())
    return mean * max(0.0, 1 - 4 * float(means.var(ddof=1)) / len(means) / mean**2) if mean**2 else 0.0


def deviations(view: str, values: FloatArray, day: int, week: int) -> tuple[FloatArray, FloatArray]:
    """The values less their profile, and the profile."""
    cycle = profile(view, values, day, week)
    return values - cycle[np.arange(-len(values), 0) % len(cycle)], cycle


def estimate(view: str, rest: FloatArray, day: int, week: int, stable: bool = True) -> SparseAutoregression:
    """The view's autoregression, from deviations that have no gap."""
    drift = 0.0
    if view == CHANGES:
        rest = rest[day:] - rest[:-day]
        drift = _lasting_drift(rest, week)
    found = _least_squares(rest - drift, _lags(view, len(rest), day, week))
    found = found.stable() if stable else found
    return found.summed(day, drift) if view == CHANGES else found


def forecast(found: SparseAutoregression, rest: FloatArray, cycle: FloatArray, steps: int) -> FloatArray:
    """The profile, plus what lasts of the deviations."""
    return np.resize(cycle, steps) + found.continued(rest, np.full(steps, found.constant))
