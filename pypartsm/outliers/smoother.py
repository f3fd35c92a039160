"""The airline model's Kalman smoother, which scores every kind of outlier at every date in one pass.

The model is ``y[t] = Z x[t] + e[t]`` and ``x[t+1] = T x[t] + g e[t]``. The state x holds the next value of each
season, then the growth in a cycle, then what is left of fading shocks. An event is a shock of unknown size to part
of that state (de Jong and Penzer, 1998), so it enters as a very large variance. With one season this is the model
of Holt's linear trend.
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

DIFFUSE = 1e8  # the variance of a shock of unknown size, over that of an ordinary one
UNSETTLED = 1e5  # an error with more variance only measures such a shock
NO_INFORMATION = 1e-5  # a score with less variance is rounding error
SPIKE, FADING, LEVEL, SEASONAL = range(4)


@inner
def _add_shock(cov: MutableMatrix, shock: int, period: int) -> None:
    """Let the state jump in the way that this kind of event moves it."""
    if shock == FADING:
        cov[period + 1, period + 1] += DIFFUSE
        return
    for i in range(period):
        for j in range(period):
            if shock == LEVEL or i == j:
                cov[i, j] += DIFFUSE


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
    variances: MutableVector,
    gains: MutableMatrix,
) -> tuple[int, float, float]:
    """Fill in the one-step predictions ``Z a``, their variances ``F = Z P Z' + 1`` and the gains (time by states).

    The gain is ``K = (T P Z' + g) / F``, and then ``a <- T a + K v`` and ``P <- T P T' + g g' - K F K'``. The result
    is the count of the errors v in the likelihood, the sum of ``v^2 / F`` and that of ``log F``.
    ``shocks`` has the kind of event at each time, or 0. ``level`` and ``seasonal`` are one minus each MA
    coefficient: the shares g of an error that go to every season and to its own.
    """
    size = gains.shape[1]
    require(size > 2 and len(values) == len(shocks) == len(predictions) == len(variances) == len(gains))
    period, growth, fading = size - 2, size - 2, size - 1
    state: MutableVector = np.zeros(size)
    loading: MutableVector = np.zeros(size)
    cov: MutableMatrix = np.zeros((size, size))
    count, ssr, log_det = 0, 0.0, 0.0
    with nogil():
        _add_shock(cov, SEASONAL, period)
        cov[growth, growth], loading[growth] = DIFFUSE, level * seasonal
        for t in range(len(values)):
            season = t % period
            if shocks[t]:
                _add_shock(cov, shocks[t], period)
            for i in range(period):
                loading[i] = level
            loading[season] += seasonal
            for i in range(size):
                gains[t, i] = cov[season, i] + cov[fading, i]
            predictions[t] = state[season] + state[fading]
            variances[t] = gains[t, season] + gains[t, fading] + 1
            gains[t, season] += gains[t, growth]
            gains[t, fading] *= decay
            state[season] += state[growth]
            state[fading] *= decay
            _advance(cov, growth, season, decay)
            seen = not isnan(values[t])
            error, learnt = values[t] - predictions[t] if seen else 0.0, variances[t] if seen else 0.0
            if seen and variances[t] < UNSETTLED:
                count, ssr, log_det = count + 1, ssr + error**2 / variances[t], log_det + log(variances[t])
            for i in range(size):
                gains[t, i] = (gains[t, i] + loading[i]) / variances[t]
                state[i] += gains[t, i] * error
            for i in range(size):
                added, removed = loading[i], gains[t, i] * learnt
                for j in range(size):
                    cov[i, j] += added * loading[j] - removed * gains[t, j]
    return count, ssr, log_det


@inner
def _explain(matrix: Matrix, first: int, count: int, explained: MutableVector, work: MutableMatrix) -> float:
    """Turn the regressors' scores into what each explains after those before it, and return the total."""
    total = 0.0
    for i in range(count):
        for j in range(i + 1):
            work[i, j] = matrix[first + i, first + j]
    factor(work, count, NO_INFORMATION, 0, 0)
    forward_substitute(work, explained, count, 0, 0)
    for i in range(count):
        explained[i] *= explained[i] * work[i, i]
        total += explained[i]
    return total


@kernel
def explain_runs(products: Matrix, scores: Vector, starts: int, longest: int) -> Matrix:
    """What each of a run of regressors explains after those before it, first regressors by place in the run.

    That is ``(L^-1 s)^2``, where ``L L'`` are the run's cross products and s its products with the residuals.
    A redundant regressor explains nothing.
    """
    require(0 <= starts <= len(scores) <= min(len(products), products.shape[1]) and longest > 0)
    saved: MutableMatrix = np.zeros((starts, longest))
    work: MutableMatrix = np.empty((longest, longest))
    explained: MutableVector = np.empty(longest)
    with nogil():
        for first in range(starts):
            count = min(longest, len(scores) - first)
            for i in range(count):
                explained[i] = scores[first + i]
            _explain(products, first, count, explained, work)
            for i in range(count):
                saved[first, i] = explained[i]
    return np.asarray(saved)


@kernel
def run_smoother(
    errors: Vector, variances: Vector, gains: Matrix, decay: float
) -> tuple[Matrix, Matrix, Matrix]:
    """The score r of the state at each time, and the score of each kind of event with its variance.

    Backwards in time, ``u = v / F - K' r`` is the score of a spike, ``r <- Z' u + T' r``, and r has the variance
    ``N <- Z' Z / F + L' N L`` with ``L = T - K Z``. A shock in the direction d has the score ``d' r`` and the
    variance ``d' N d``. The last two results are kinds by time. The score of a seasonal shift is the root of the
    sum of squares that it explains.
    """
    n, size = len(gains), gains.shape[1]
    require(size > 2 and len(errors) == n == len(variances))
    period, growth, fading = size - 2, size - 2, size - 1
    state_scores: MutableMatrix = np.zeros((n + 1, size))
    scores: MutableMatrix = np.zeros((4, n))
    information: MutableMatrix = np.zeros((4, n))
    cov: MutableMatrix = np.zeros((size, size))
    work: MutableMatrix = np.empty((period, period))
    carried: MutableVector = np.empty(size)
    explained: MutableVector = np.empty(period)
    with nogil():
        for t in range(n - 1, -1, -1):
            season = t % period
            score, variance = errors[t] / variances[t], 1 / variances[t]
            for i in range(size):
                carried[i] = 0.0
            for j in range(size):
                gain = gains[t, j]
                for i in range(size):
                    carried[i] += cov[j, i] * gain
            for i in range(size):
                state_scores[t, i] = state_scores[t + 1, i]
                score -= gains[t, i] * state_scores[t, i]
                variance += gains[t, i] * carried[i]
            state_scores[t, growth] += state_scores[t, season]
            state_scores[t, fading] *= decay
            carried[growth] += carried[season]
            carried[fading] *= decay
            _advance(cov, season, growth, decay)
            if variances[t] == INF:
                continue
            for observed in range(2):
                i = fading if observed else season
                state_scores[t, i] += score
                cov[i, season] += variance
                cov[i, fading] += variance
                for j in range(size):
                    cov[i, j] -= carried[j]
                    cov[j, i] -= carried[j]
            scores[SPIKE, t], information[SPIKE, t] = score, variance
            scores[FADING, t], information[FADING, t] = state_scores[t, fading], cov[fading, fading]
            total = 0.0
            for i in range(period):
                explained[i] = state_scores[t, i]
                scores[LEVEL, t] += state_scores[t, i]
                for j in range(period):
                    total += cov[i, j]
            information[LEVEL, t] = total
            scores[SEASONAL, t] = sqrt(_explain(cov, 0, period, explained, work))
            information[SEASONAL, t] = 1.0
    return np.asarray(state_scores), np.asarray(scores), np.asarray(information)


@kernel
def whiten(columns: MutableMatrix, first: int, variances: Vector, gains: Matrix, decay: float) -> None:
    """Replace columns that begin at time ``first`` by their scaled one-step errors ``v / sqrt(F)``."""
    size, width = gains.shape[1], columns.shape[1]
    require(size > 2 and first >= 0 and len(gains) == len(variances) <= first + len(columns))
    period, growth, fading = size - 2, size - 2, size - 1
    state: MutableMatrix = np.zeros((size, width))
    with nogil():
        for t in range(first, len(variances)):
            season, row = t % period, t - first
            seen, scale = variances[t] < INF, 1 / sqrt(variances[t])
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
