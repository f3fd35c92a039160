"""The kernels of the Kalman filter in ``arma.py``.

The state is the last p values and then the last q shocks. Each part is a ring in which the newest entry
overwrites the oldest, so nothing is ever shifted, and a coefficient or a covariance of zero costs nothing.
"""

import numpy as np

from .kernel import (
    INF,
    Flags,
    Integers,
    Matrix,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    isnan,
    kernel,
    nogil,
    require,
)

_UNKNOWN = 1e-7  # a prediction that takes more than this of an unknown starting value is itself unknown
_NEGLIGIBLE = 1e-20  # a covariance below this share of the shock's variance is dropped


@inner
def _add(target: MutableMatrix, row: int, factor: float, source: Vector, first: int) -> None:
    """Add a multiple of ``source`` to a row, from the entry ``first`` on."""
    if factor != 0.0:
        for i in range(first, len(source)):
            target[row, i] += factor * source[i]


@inner
class _Filter:
    """The state's ``means`` for each column, its ``cov``, and the directions in which it is ``unknown``."""

    means: MutableMatrix
    cov: MutableMatrix
    unknown: MutableMatrix
    pending: int  # the rows of ``unknown`` that still count
    weights: MutableVector  # of each entry of the state in the next value
    cross: MutableVector  # the covariance of each with the next value
    gain: MutableVector

    def __init__(
        self, means: MutableMatrix, cov: MutableMatrix, unknown: MutableMatrix, pending: int
    ) -> None:
        size = len(cov)
        require(cov.shape[1] == size and means.shape[1] == size and len(means) > 0)
        require(unknown.shape[1] == size and 0 <= pending <= len(unknown))
        self.means, self.cov, self.unknown, self.pending = means, cov, unknown, pending
        self.weights, self.cross, self.gain = np.empty(size), np.empty(size), np.empty(size)

    def place(self, coefficients: Matrix, season: int, t: int, first: int) -> None:
        """Put the coefficient of each lag in the slot that holds that lag at time t, in the ring from ``first``."""
        size = coefficients.shape[1]
        slot = t % size if size else 0
        for lag in range(size):
            slot = slot - 1 if slot else size - 1
            self.weights[first + slot] = coefficients[season, lag]

    def predict(self, states: Matrix, row: int) -> float:
        total = 0.0
        for i in range(len(self.weights)):
            if self.weights[i] != 0.0:
                total += self.weights[i] * states[row, i]
        return total

    def predict_variance(self) -> float:
        """Fill ``cross``, and return what the state adds to the variance of the next value."""
        size, total = len(self.cross), 0.0
        for j in range(size):
            self.cross[j] = 0.0
        for i in range(size):
            weight = self.weights[i]
            if weight != 0.0:
                for j in range(size):
                    self.cross[j] += weight * self.cov[i, j]
        for i in range(size):
            if self.weights[i] != 0.0:
                total += self.weights[i] * self.cross[i]
        return total

    def enter(self, slot: int, uncertain: bool) -> None:
        """Give one slot the covariances ``cross``, or none."""
        for i in range(len(self.cross)):
            self.cov[slot, i] = self.cov[i, slot] = self.cross[i] if uncertain else 0.0

    def condition(self, variance: float, negligible: float) -> None:
        """Take from the state's covariance what an observed value explains."""
        size = len(self.cross)
        first = size
        for i in range(size - 1, -1, -1):
            if abs(self.cross[i]) > negligible:
                first = i
            else:
                self.cross[i] = 0.0
        for i in range(first, size):
            _add(self.cov, i, -self.cross[i] / variance, self.cross, first)

    def carry_unknown(self, newest: int) -> bool:
        """Move each unknown direction one step on, with the one that counts most last. Does any count?"""
        largest, last = 0, self.pending - 1
        for k in range(self.pending):
            self.unknown[k, newest] = self.predict(self.unknown, k)
            if abs(self.unknown[k, newest]) > abs(self.unknown[largest, newest]):
                largest = k
        for i in range(len(self.weights)):
            self.unknown[largest, i], self.unknown[last, i] = self.unknown[last, i], self.unknown[largest, i]
        return abs(self.unknown[last, newest]) > _UNKNOWN

    def resolve(self, variance: float, newest: int, p: int) -> None:
        """Fill ``gain`` for a value that serves only to fix the last unknown direction, and drop that direction."""
        self.pending -= 1
        for i in range(len(self.gain)):
            self.gain[i] = self.unknown[self.pending, i]
            if i < p:
                self.gain[i] = self.gain[i] / self.unknown[self.pending, newest] if i != newest else 0.0
        for i in range(len(self.gain)):
            _add(self.cov, i, self.gain[i] * variance - self.cross[i], self.gain, 0)
            _add(self.cov, i, -self.gain[i], self.cross, 0)
        for k in range(self.pending):
            _add(self.unknown, k, -self.unknown[k, newest], self.gain, 0)


@kernel
def advance(
    ar: Matrix,
    ma: Matrix,
    shock_variances: Vector,
    season: int,
    start: int,
    stop: int,
    values: Matrix,
    observed: Flags,
    predictions: MutableMatrix,
    variances: MutableVector,
    means: MutableMatrix,
    cov: MutableMatrix,
    unknown: MutableMatrix,
    pending: int,
) -> int:
    """Filter the times from ``start`` to ``stop`` in place, and return how many unknown starts remain.

    Time 0 falls in ``season``. ``predictions`` comes in holding the intercepts, and ``variances`` receives theirs.
    """
    period, p, q, columns = len(ar), ar.shape[1], ma.shape[1], len(means)
    require(0 < period == len(ma) == len(shock_variances) and len(cov) == p + q and (p > 0 or pending == 0))
    require(start >= 0 and stop <= len(predictions) == len(variances) and len(observed) == len(values))
    require(predictions.shape[1] == columns == values.shape[1])
    state = _Filter(means, cov, unknown, pending)
    with nogil():
        for t in range(start, stop):
            s = (season + t) % period
            state.place(ar, s, t, 0)
            state.place(ma, s, t, p)
            variance = variances[t] = shock_variances[s] + state.predict_variance()
            for k in range(columns):
                predictions[t, k] += state.predict(means, k)

            # The new value and its shock take the places of the oldest ones.
            seen = t < len(observed) and observed[t]
            newest = t % p if p else 0
            if q:
                shock = p + t % q
                state.enter(shock, False)
                cov[shock, shock] = state.cross[shock] = shock_variances[s]
                for k in range(columns):
                    means[k, shock] = 0.0
            if p:
                state.cross[newest] = 0.0 if seen else variance
                state.enter(newest, not seen)
            unpredictable = state.pending > 0 and state.carry_unknown(newest)
            if unpredictable:
                variances[t] = INF

            if seen and unpredictable:
                state.resolve(variance, newest, p)
                for k in range(columns):
                    _add(means, k, values[t, k] - predictions[t, k], state.gain, 0)
            elif seen and variance > 0.0 and not isnan(predictions[t, 0]):
                state.condition(variance, _NEGLIGIBLE * shock_variances[s])
                for k in range(columns):
                    _add(means, k, (values[t, k] - predictions[t, k]) / variance, state.cross, 0)
            if p:
                for k in range(columns):
                    means[k, newest] = values[t, k] if seen else predictions[t, k]
                for k in range(state.pending if seen else 0):
                    unknown[k, newest] = 0.0
    return state.pending


@kernel
def recur(ar: Matrix, season: int, paths: MutableMatrix) -> None:
    """Turn shocks into values, in place: ``y[t] = e[t] + sum_i ar[s, i] y[t - 1 - i]``.

    ``paths`` is time by paths. Its first p rows hold the starting values, and the row after them falls in ``season``.
    """
    period, p = len(ar), ar.shape[1]
    require(0 <= season < period)
    with nogil():
        for t in range(p, len(paths)):
            for i in range(p):
                coefficient = ar[season, i]
                for k in range(paths.shape[1] if coefficient != 0.0 else 0):
                    paths[t, k] += coefficient * paths[t - 1 - i, k]
            season = season + 1 if season + 1 < period else 0


@kernel
def recur_sparse(values: MutableVector, start: int, lags: Integers, coefficients: Vector) -> None:
    """``values[t] += sum_k coefficients[k] values[t - lags[k]]`` from ``start`` on, with zeros before the first."""
    require(start >= 0 and len(lags) == len(coefficients))
    with nogil():
        for t in range(start, len(values)):
            for k in range(len(lags)):
                if 0 < lags[k] <= t:
                    values[t] += coefficients[k] * values[t - lags[k]]
