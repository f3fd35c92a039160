"""The airline model's Kalman smoother, which scores every kind of outlier at every date in one pass.

The state holds the next value of each season, then the growth in a cycle, then what is left of fading shocks.
An event is a shock of unknown size to part of that state (de Jong and Penzer, 1998), so it enters as a very
large variance. With one season this is the model of Holt's linear trend.
"""

import numpy as np

from ..core.numerics.cholesky import factor, forward_substitute
from ..core.numerics.kernel import (
    INF,
    Integers,
    Matrix,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    isnan,
    kernel,
    log,
    nogil,
    require,
    sqrt,
)

UNKNOWN = 1e8  # the variance of a shock of unknown size, over that of an ordinary one
UNSETTLED = 1e5  # an error with more variance only measures such a shock
NO_INFORMATION = 1e-5  # a score with less variance is rounding error
SPIKE, FADING, LEVEL, SEASONAL, PATTERN = range(5)  # the last is a seasonal shift that leaves the level


@inner
def _admit(cov: MutableMatrix, shock: int, period: int) -> None:
    """Let the state jump in the way that this kind of event moves it."""
    if shock == FADING:
        cov[period + 1, period + 1] += UNKNOWN
        return
    for i in range(period):
        for j in range(period):
            if shock == LEVEL or i == j:
                cov[i, j] += UNKNOWN
            if shock == PATTERN:
                cov[i, j] -= UNKNOWN / period


@inner
def _advance(matrix: MutableMatrix, source: int, target: int, decay: float) -> None:
    """Add one row and column to another, and let the last ones decay."""
    last = len(matrix) - 1
    for j in range(last + 1):
        matrix[target, j] += matrix[source, j]
        matrix[last, j] *= decay
    for i in range(last + 1):
        matrix[i, target] += matrix[i, source]
        matrix[i, last] *= decay


@kernel
def run_filter(
    values: Vector,
    shocks: Integers,
    level: float,
    seasonal: float,
    decay: float,
    predictions: MutableVector,
    spread: MutableVector,
    gains: MutableMatrix,
) -> tuple[int, float, float]:
    """Fill in the one-step predictions, their variances and the Kalman gains (time by states).

    The result is the count of the errors in the likelihood, their sum of squares and their log determinant.
    ``shocks`` has the kind of event at each time, or 0. ``level`` and ``seasonal`` are one minus each MA coefficient.
    """
    size = gains.shape[1]
    require(size > 2 and len(values) == len(shocks) == len(predictions) == len(spread) == len(gains))
    period, growth, fading = size - 2, size - 2, size - 1
    state: MutableVector = np.zeros(size)
    loading: MutableVector = np.zeros(size)
    cov: MutableMatrix = np.zeros((size, size))
    count, ssr, log_det = 0, 0.0, 0.0
    with nogil():
        _admit(cov, SEASONAL, period)
        cov[growth, growth], loading[growth] = UNKNOWN, level * seasonal
        for t in range(len(values)):
            season = t % period
            if shocks[t]:
                _admit(cov, shocks[t], period)
            for i in range(period):
                loading[i] = level
            loading[season] += seasonal
            for i in range(size):
                gains[t, i] = cov[season, i] + cov[fading, i]
            predictions[t], spread[t] = state[season] + state[fading], gains[t, season] + gains[t, fading] + 1
            gains[t, season] += gains[t, growth]
            gains[t, fading] *= decay
            state[season] += state[growth]
            state[fading] *= decay
            _advance(cov, growth, season, decay)
            seen = not isnan(values[t])
            error, learnt = values[t] - predictions[t] if seen else 0.0, spread[t] if seen else 0.0
            if seen and spread[t] < UNSETTLED:
                count, ssr, log_det = count + 1, ssr + error**2 / spread[t], log_det + log(spread[t])
            for i in range(size):
                gains[t, i] = (gains[t, i] + loading[i]) / spread[t]
                state[i] += gains[t, i] * error
            for i in range(size):
                added, removed = loading[i], gains[t, i] * learnt
                for j in range(size):
                    cov[i, j] += added * loading[j] - removed * gains[t, j]
    return count, ssr, log_det


@inner
def _explain(matrix: Matrix, explained: MutableVector, work: MutableMatrix) -> float:
    """Turn the regressors' scores into what each explains after those before it, and return the total."""
    count, total = len(explained), 0.0
    for i in range(count):
        for j in range(i + 1):
            work[i, j] = matrix[i, j]
    factor(work, count, NO_INFORMATION, 0, 0)
    forward_substitute(work, explained, count, 0, 0)
    for i in range(count):
        explained[i] *= explained[i] * work[i, i]
        total += explained[i]
    return total


@kernel
def explain(matrix: Matrix, scores: Vector) -> Vector:
    """The sum of squares that each regressor explains after those before it. A redundant one explains nothing.

    ``matrix`` starts with their cross products, and ``scores`` are their products with the residuals.
    """
    require(len(scores) <= min(len(matrix), matrix.shape[1]))
    explained: MutableVector = np.array(scores)
    work: MutableMatrix = np.empty((len(scores), len(scores)))
    with nogil():
        _explain(matrix, explained, work)
    return np.asarray(explained)


@kernel
def run_smoother(
    errors: Vector, spread: Vector, gains: Matrix, decay: float
) -> tuple[Matrix, Matrix, Matrix]:
    """How the data pull on the state at each time, and the score of each kind of event with its variance.

    The last two are kinds by time. The score of a seasonal shift is the root of the sum of squares that it explains.
    """
    n, size = len(gains), gains.shape[1]
    require(size > 2 and len(errors) == n == len(spread))
    period, growth, fading = size - 2, size - 2, size - 1
    pulls: MutableMatrix = np.zeros((n + 1, size))
    scores: MutableMatrix = np.zeros((4, n))
    information: MutableMatrix = np.zeros((4, n))
    cov: MutableMatrix = np.zeros((size, size))
    work: MutableMatrix = np.empty((period, period))
    carried: MutableVector = np.empty(size)
    explained: MutableVector = np.empty(period)
    with nogil():
        for t in range(n - 1, -1, -1):
            season = t % period
            score, variance = errors[t] / spread[t], 1 / spread[t]
            for i in range(size):
                carried[i] = 0.0
            for j in range(size):
                gain = gains[t, j]
                for i in range(size):
                    carried[i] += cov[j, i] * gain
            for i in range(size):
                pulls[t, i] = pulls[t + 1, i]
                score -= gains[t, i] * pulls[t, i]
                variance += gains[t, i] * carried[i]
            pulls[t, growth] += pulls[t, season]
            pulls[t, fading] *= decay
            carried[growth] += carried[season]
            carried[fading] *= decay
            _advance(cov, season, growth, decay)
            if spread[t] == INF:
                continue
            for observed in range(2):
                i = fading if observed else season
                pulls[t, i] += score
                cov[i, season] += variance
                cov[i, fading] += variance
                for j in range(size):
                    cov[i, j] -= carried[j]
                    cov[j, i] -= carried[j]
            scores[SPIKE, t], information[SPIKE, t] = score, variance
            scores[FADING, t], information[FADING, t] = pulls[t, fading], cov[fading, fading]
            total = 0.0
            for i in range(period):
                explained[i] = pulls[t, i]
                scores[LEVEL, t] += pulls[t, i]
                for j in range(period):
                    total += cov[i, j]
            information[LEVEL, t] = total
            scores[SEASONAL, t], information[SEASONAL, t] = sqrt(_explain(cov, explained, work)), 1.0
    return np.asarray(pulls), np.asarray(scores), np.asarray(information)


@kernel
def whiten(columns: MutableMatrix, first: int, spread: Vector, gains: Matrix, decay: float) -> None:
    """Replace columns that begin at time ``first`` by their scaled one-step errors."""
    size, width = gains.shape[1], columns.shape[1]
    require(size > 2 and first >= 0 and len(gains) == len(spread) <= first + len(columns))
    period, growth, fading = size - 2, size - 2, size - 1
    state: MutableMatrix = np.zeros((size, width))
    with nogil():
        for t in range(first, len(spread)):
            season, row = t % period, t - first
            seen, scale = spread[t] < INF, 1 / sqrt(spread[t])
            for k in range(width):
                columns[row, k] = columns[row, k] - state[season, k] - state[fading, k] if seen else 0.0
                state[season, k] += state[growth, k]
                state[fading, k] *= decay
            for i in range(size):
                gain = gains[t, i]
                for k in range(width):
                    state[i, k] += gain * columns[row, k]
            for k in range(width):
                columns[row, k] *= scale
