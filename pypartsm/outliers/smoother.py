"""The airline model's Kalman smoother, which scores every kind of outlier at every date in one pass.

The state holds the next value of each season, then the growth in a cycle, then what is left of fading shocks.
An event is a shock of unknown size to part of that state (de Jong and Penzer, 1998), so it enters as a very
large variance. With one season this is the model of Holt's linear trend.
"""

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..core.numerics.kernel import kernel

UNKNOWN = 1e8  # the variance of a shock of unknown size, over that of an ordinary one
UNSETTLED = 1e5  # an error with more variance only measures such a shock
NO_INFORMATION = 1e-5  # a score with less variance is rounding error
SPIKE, FADING, LEVEL, SEASONAL, PATTERN = range(5)  # the last is a seasonal shift that leaves the level


@kernel(allocates=False, inner=True)
def _admit(cov: FloatArray, shock: int, period: int) -> None:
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


@kernel(allocates=False, inner=True)
def _advance(matrix: FloatArray, source: int, target: int, decay: float) -> None:
    """Add one row and column to another, and let the last ones decay."""
    last = len(matrix) - 1
    for j in range(last + 1):
        matrix[target, j] += matrix[source, j]
        matrix[last, j] *= decay
    for i in range(last + 1):
        matrix[i, target] += matrix[i, source]
        matrix[i, last] *= decay


@kernel(allocates=False, fastmath={"contract"})
def run_filter(
    values: FloatArray,
    shocks: IntArray,
    weights: tuple[float, float, float],
    work: FloatArray,
    predictions: FloatArray,
    spread: FloatArray,
    gains: FloatArray,
) -> tuple[int, float, float]:
    """Fill in the one-step predictions, their variances and the Kalman gains (time by states).

    The result is the count of the errors in the likelihood, their sum of squares and their log determinant.
    ``shocks`` has the kind of event at each time, or 0. ``weights`` are one minus each MA coefficient, and the
    decay of a fading shock. ``work`` is zeros, with a column for each state and two rows more.
    """
    level, seasonal, decay = weights
    size = gains.shape[1]
    period, growth, fading = size - 2, size - 2, size - 1
    state, loading, cov = work[0], work[1], work[2:]
    count, ssr, log_det = 0, 0.0, 0.0
    _admit(cov, SEASONAL, period)
    cov[growth, growth], loading[growth] = UNKNOWN, level * seasonal
    for t in range(len(values)):
        season, gain = t % period, gains[t]
        if shocks[t]:
            _admit(cov, shocks[t], period)
        for i in range(period):
            loading[i] = level
        loading[season] += seasonal
        for i in range(size):
            gain[i] = cov[season, i] + cov[fading, i]
        predictions[t], spread[t] = state[season] + state[fading], gain[season] + gain[fading] + 1
        gain[season] += gain[growth]
        gain[fading] *= decay
        state[season] += state[growth]
        state[fading] *= decay
        _advance(cov, growth, season, decay)
        seen = values[t] == values[t]
        error, learnt = (values[t] - predictions[t], spread[t]) if seen else (0.0, 0.0)
        if seen and spread[t] < UNSETTLED:
            count, ssr, log_det = count + 1, ssr + error**2 / spread[t], log_det + np.log(spread[t])
        for i in range(size):
            gain[i] = (gain[i] + loading[i]) / spread[t]
            state[i] += gain[i] * error
        for i in range(size):
            added, removed = loading[i], gain[i] * learnt
            for j in range(size):
                cov[i, j] += added * loading[j] - removed * gain[j]
    return count, ssr, log_det


@kernel(allocates=False, fastmath={"contract", "reassoc"})
def explain(matrix: FloatArray, scores: FloatArray, work: FloatArray, explained: FloatArray) -> float:
    """The sum of squares that each regressor explains after those before it, and the total.

    ``matrix`` starts with their cross products, and ``scores`` are their products with the residuals.
    ``work`` takes the Cholesky factor. A redundant regressor explains nothing.
    """
    count, total = len(scores), 0.0
    for i in range(count):
        left, score = matrix[i, i], scores[i]
        for j in range(i):
            entry = matrix[i, j]
            for k in range(j):
                entry -= work[i, k] * work[j, k]
            work[i, j] = entry * work[j, j]
            left -= work[i, j] ** 2
            score -= work[i, j] * explained[j]
        work[i, i] = 1 / np.sqrt(left) if left > NO_INFORMATION else 0.0
        explained[i] = score * work[i, i]
    for i in range(count):
        explained[i] **= 2
        total += explained[i]
    return total


@kernel(allocates=False, fastmath={"contract", "reassoc"})
def run_smoother(
    errors: FloatArray,
    spread: FloatArray,
    gains: FloatArray,
    decay: float,
    work: FloatArray,
    pulls: FloatArray,
    scores: FloatArray,
    information: FloatArray,
) -> None:
    """Fill in, backwards, how the data pull on the state at each time, and the score of each kind of event.

    ``scores`` and their variances ``information`` are kinds by time. The score of a seasonal shift is the root
    of the sum of squares that it explains. ``work`` is zeros: three square matrices as wide as the state.
    """
    size = gains.shape[1]
    period, growth, fading = size - 2, size - 2, size - 1
    cov, factor, carried, spare = work[0], work[1], work[2, 0], work[2, 1]
    for t in range(len(errors) - 1, -1, -1):
        season, gain, pull = t % period, gains[t], pulls[t]
        score, variance = errors[t] / spread[t], 1 / spread[t]
        for i in range(size):
            pull[i], product = pulls[t + 1, i], 0.0
            for j in range(size):
                product += cov[i, j] * gain[j]
            carried[i] = product
            score -= gain[i] * pull[i]
            variance += gain[i] * product
        pull[growth] += pull[season]
        pull[fading] *= decay
        carried[growth] += carried[season]
        carried[fading] *= decay
        _advance(cov, season, growth, decay)
        if spread[t] == np.inf:
            continue
        for i in (season, fading):
            pull[i] += score
            cov[i, season] += variance
            cov[i, fading] += variance
            for j in range(size):
                cov[i, j] -= carried[j]
                cov[j, i] -= carried[j]
        scores[SPIKE, t], information[SPIKE, t] = score, variance
        scores[FADING, t], information[FADING, t] = pull[fading], cov[fading, fading]
        for i in range(period):
            scores[LEVEL, t] += pull[i]
            for j in range(period):
                information[LEVEL, t] += cov[i, j]
        scores[SEASONAL, t] = np.sqrt(explain(cov, pull[:period], factor, spare))
        information[SEASONAL, t] = 1.0


@kernel(allocates=False)
def whiten(
    columns: FloatArray, first: int, spread: FloatArray, gains: FloatArray, decay: float, state: FloatArray
) -> None:
    """Replace columns that begin at time ``first`` by their scaled one-step errors. ``state`` is zeros."""
    size = gains.shape[1]
    period, growth, fading = size - 2, size - 2, size - 1
    for t in range(first, len(spread)):
        season, row = t % period, columns[t - first]
        seen, scale = spread[t] < np.inf, 1 / np.sqrt(spread[t])
        for k in range(len(row)):
            row[k] = row[k] - state[season, k] - state[fading, k] if seen else 0.0
            state[season, k] += state[growth, k]
            state[fading, k] *= decay
        for i in range(size):
            gain = gains[t, i]
            for k in range(len(row)):
                state[i, k] += gain * row[k]
        for k in range(len(row)):
            row[k] *= scale
