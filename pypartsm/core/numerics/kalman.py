"""The compiled steps of the Kalman filter in ``arma.py``.

The state is the last p values and then the last q shocks. Each part is a ring in which the newest entry
overwrites the oldest, so nothing is ever shifted, and a coefficient or a covariance of zero costs nothing.
"""

from ..arrays import BoolArray, FloatArray
from .kernel import kernel

_UNKNOWN = 1e-7  # a prediction that takes more than this of an unknown starting value is itself unknown
_NEGLIGIBLE = 1e-20  # a covariance below this share of the shock's variance is dropped


@kernel(allocates=False, inner=True)
def _place(coefficients: FloatArray, t: int, weights: FloatArray) -> None:
    """Put the coefficient of each lag in the slot of the ring that holds that lag at time t."""
    size = len(coefficients)
    slot = t % size if size else 0
    for lag in range(size):
        slot = slot - 1 if slot else size - 1
        weights[slot] = coefficients[lag]


@kernel(allocates=False, inner=True)
def _dot(weights: FloatArray, entries: FloatArray) -> float:
    total = 0.0
    for i in range(len(weights)):
        if weights[i] != 0.0:
            total += weights[i] * entries[i]
    return total


@kernel(allocates=False, inner=True)
def _add(target: FloatArray, factor: float, source: FloatArray) -> None:
    if factor != 0.0:
        for i in range(len(target)):
            target[i] += factor * source[i]


@kernel(allocates=False, inner=True)
def _enter(cov: FloatArray, slot: int, factor: float, cross: FloatArray) -> None:
    """Give one slot the covariances ``factor * cross``."""
    for i in range(len(cross)):
        cov[slot, i] = cov[i, slot] = factor * cross[i] if factor else 0.0


@kernel(allocates=False, inner=True)
def _condition(cov: FloatArray, cross: FloatArray, variance: float, floor: float) -> None:
    """Take from the state's covariance what an observed value explains."""
    first = len(cross)
    for i in range(len(cross) - 1, -1, -1):
        if abs(cross[i]) > floor:
            first = i
        else:
            cross[i] = 0.0
    for i in range(first, len(cross)):
        _add(cov[i, first:], -cross[i] / variance, cross[first:])


@kernel(allocates=False, inner=True)
def _resolve(cov: FloatArray, cross: FloatArray, variance: float, gain: FloatArray) -> None:
    """The state's covariance after a value that serves only to fix an unknown start, along ``gain``."""
    for i in range(len(cross)):
        _add(cov[i], gain[i] * variance - cross[i], gain)
        _add(cov[i], -gain[i], cross)


@kernel(allocates=False, inner=True)
def _carry_unknown(unknown: FloatArray, pending: int, weights: FloatArray, newest: int) -> bool:
    """Move each unknown direction one step on, with the one that counts most last. Does any count?"""
    largest = 0
    for k in range(pending):
        unknown[k, newest] = _dot(weights, unknown[k])
        if abs(unknown[k, newest]) > abs(unknown[largest, newest]):
            largest = k
    for i in range(len(weights)):
        unknown[largest, i], unknown[pending - 1, i] = unknown[pending - 1, i], unknown[largest, i]
    return abs(unknown[pending - 1, newest]) > _UNKNOWN


@kernel(allocates=False)
def advance(
    ar: FloatArray,
    ma: FloatArray,
    variances: FloatArray,
    season: int,
    start: int,
    stop: int,
    values: FloatArray,
    observed: BoolArray,
    predictions: FloatArray,
    spread: FloatArray,
    means: FloatArray,
    cov: FloatArray,
    unknown: FloatArray,
    pending: int,
    weights: FloatArray,
    cross: FloatArray,
) -> int:
    """Filter the times from ``start`` to ``stop`` in place, and return how many unknown starts remain.

    Time 0 falls in ``season``. ``predictions`` comes in holding the intercepts, and ``spread`` receives their
    variances. ``weights`` and ``cross`` are scratch space.
    """
    period, p = ar.shape
    q = ma.shape[1]
    for t in range(start, stop):
        s = (season + t) % period
        _place(ar[s], t, weights[:p])
        _place(ma[s], t, weights[p:])
        for i in range(p + q):
            cross[i] = 0.0
        for i in range(p + q):
            _add(cross, weights[i], cov[i])
        variance = spread[t] = variances[s] + _dot(weights, cross)
        for k in range(len(means)):
            predictions[t, k] += _dot(weights, means[k])

        # The new value and its shock take the places of the oldest ones.
        seen = t < len(observed) and observed[t]
        newest = t % p if p else 0
        if q:
            shock = p + t % q
            _enter(cov, shock, 0.0, cross)
            cov[shock, shock] = cross[shock] = variances[s]
            for k in range(len(means)):
                means[k, shock] = 0.0
        if p:
            cross[newest] = 0.0 if seen else variance
            _enter(cov, newest, 0.0 if seen else 1.0, cross)
        unpredictable = pending > 0 and _carry_unknown(unknown, pending, weights, newest)
        if unpredictable:
            spread[t] = float("inf")

        if seen and unpredictable:
            pending -= 1
            gain, lead = unknown[pending], unknown[pending, newest]
            for i in range(p):
                gain[i] = gain[i] / lead if i != newest else 0.0
            _resolve(cov, cross, variance, gain)
            for k in range(len(means)):
                _add(means[k], values[t, k] - predictions[t, k], gain)
            for k in range(pending):
                _add(unknown[k], -unknown[k, newest], gain)
        elif seen and variance > 0.0 and predictions[t, 0] == predictions[t, 0]:
            _condition(cov, cross, variance, _NEGLIGIBLE * variances[s])
            for k in range(len(means)):
                _add(means[k], (values[t, k] - predictions[t, k]) / variance, cross)
        if p:
            for k in range(len(means)):
                means[k, newest] = values[t, k] if seen else predictions[t, k]
            for k in range(pending if seen else 0):
                unknown[k, newest] = 0.0
    return pending


@kernel(allocates=False)
def recur(ar: FloatArray, season: int, paths: FloatArray) -> None:
    """Turn shocks into values, in place. ``paths`` is time by paths.

    Its first p rows hold the starting values, and the row after them falls in ``season``.
    """
    period, p = ar.shape
    for t in range(p, len(paths)):
        for i in range(p):
            _add(paths[t], ar[season, i], paths[t - 1 - i])
        season = season + 1 if season + 1 < period else 0
