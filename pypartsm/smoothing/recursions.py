"""The smoothing recursion, and the kernels that run it over data, the future and simulated paths.

All five methods are cases of damped Holt-Winters in error-correction form. A state is the array
``[level, trend, *indices]``, whose first index belongs to the next observation; a model without seasons has
one index that stays zero. Weights are the array ``[alpha, beta, gamma, phi]``.
"""

import numpy as np

from ..core.numerics.kernel import (
    INF,
    NAN,
    Matrix,
    MutableIntegers,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    isnan,
    kernel,
    nogil,
    require,
)

NAMES = ("alpha", "beta", "gamma", "phi")
ALPHA, BETA, GAMMA, PHI = range(4)
LEVEL, TREND, INDICES = range(3)


@inner
def predict(level: float, trend: float, index: float, phi: float, multiplicative: bool) -> float:
    """The one-step forecast."""
    base = level + phi * trend
    return base * index if multiplicative else base + index


@inner
def correct(
    error: float,
    level: float,
    trend: float,
    index: float,
    alpha: float,
    beta: float,
    gamma: float,
    phi: float,
    multiplicative: bool,
) -> tuple[float, float, float]:
    """The level, trend and seasonal index after a one-step error."""
    shift = alpha * (error / index if multiplicative else error)
    level = level + phi * trend + shift
    rest = gamma * (1.0 - alpha) * error
    return level, phi * trend + beta * shift, index + (rest / level if multiplicative else rest)


@inner
def holt_of_brown(alpha: float) -> tuple[float, float, float]:
    """The alpha and beta with which Holt's method is Brown's, and the trends by which Brown's level lags."""
    return alpha * (2.0 - alpha), alpha / (2.0 - alpha), 1.0 / alpha - 1.0


@kernel
def brown_as_holt(alpha: float) -> tuple[float, float, float]:
    """``holt_of_brown``, for Python."""
    return holt_of_brown(alpha)


@kernel
def smooth(
    values: Vector, state: MutableVector, weights: Vector, multiplicative: bool, warmup: int
) -> Matrix:
    """The error, level, trend and index at each value, as four rows.

    ``state`` ends as the last state. A missing value moves it on with no correction. The first ``warmup``
    values build the indices, with gamma 1.
    """
    require(len(state) > INDICES and len(weights) == 4)
    alpha, beta, phi = weights[ALPHA], weights[BETA], weights[PHI]
    level, trend, period, n = state[LEVEL], state[TREND], len(state) - INDICES, len(values)
    out: MutableMatrix = np.empty((4, n))
    with nogil():
        for t in range(n):
            index = state[INDICES + t] if t < period else out[3, t - period]
            error = values[t] - predict(level, trend, index, phi, multiplicative)
            if isnan(values[t]):
                level, trend = level + phi * trend, phi * trend
            else:
                gamma = 1.0 if t < warmup else weights[GAMMA]
                level, trend, index = correct(
                    error, level, trend, index, alpha, beta, gamma, phi, multiplicative
                )
            out[0, t], out[1, t], out[2, t], out[3, t] = error, level, trend, index
        state[LEVEL], state[TREND] = level, trend
        for j in range(period):
            state[INDICES + j] = state[INDICES + j + n] if j + n < period else out[3, j + n - period]
    return np.asarray(out)


@kernel
def forecast_moments(
    state: Vector, weights: Vector, multiplicative: bool, steps: int
) -> tuple[Vector, Vector]:
    """The forecasts, and their variances for a unit error variance.

    The covariance of the state is carried forward, so the cost is linear in the horizon. The multiplicative model is
    linearised about the forecast path; the others are exact. A variance that overflows is NaN.
    """
    require(len(state) > INDICES and len(weights) == 4)
    alpha, beta, gamma, phi = weights[ALPHA], weights[BETA], weights[GAMMA], weights[PHI]
    level, trend, period = state[LEVEL], state[TREND], len(state) - INDICES
    means: MutableVector = np.empty(steps)
    variances: MutableVector = np.empty(steps)
    of_index: MutableVector = np.zeros(
        period
    )  # each index's variance, and its covariances with the other two
    index_with_level: MutableVector = np.zeros(period)
    index_with_trend: MutableVector = np.zeros(period)
    with nogil():
        decay, reach = 1.0, 0.0  # what one cycle leaves of a trend, and what it adds to the level
        for _ in range(min(period, steps)):
            decay *= phi
            reach += decay
        of_level, between, of_trend = 0.0, 0.0, 0.0
        for h in range(steps):
            slot = h % period
            index = state[INDICES + slot]
            means[h] = predict(level, trend, index, phi, multiplicative)
            level, trend = level + phi * trend, phi * trend
            of_level += phi * (2.0 * between + phi * of_trend)
            between = phi * (between + phi * of_trend)
            of_trend *= phi * phi
            with_level = index_with_level[slot] + reach * index_with_trend[slot]
            with_trend = decay * index_with_trend[slot]
            u, v = index if multiplicative else 1.0, level if multiplicative else 1.0
            variance = 1.0 + u * u * of_level + 2.0 * u * v * with_level + v * v * of_index[slot]
            variances[h] = variance if 0.0 < variance < INF else NAN

            shift = alpha / u
            rest = gamma * (1.0 - alpha) / v if v != 0.0 else 0.0
            of_level += shift * shift
            between += beta * shift * shift
            of_trend += beta * beta * shift * shift
            of_index[slot] += rest * rest
            index_with_level[slot] = with_level + rest * shift
            index_with_trend[slot] = with_trend + rest * beta * shift
    return np.asarray(means), np.asarray(variances)


@kernel
def generate(
    errors: MutableMatrix, states: MutableMatrix, weights: Vector, multiplicative: bool, lost: MutableIntegers
) -> None:
    """Turn ``errors``, steps by paths, into paths, and move on the columns of ``states``.

    The indices are left in their rows, not rotated. ``lost`` starts as zeros, and receives the step, counted
    from 1, at which a multiplicative path loses its positive level or index. Its indices then stand still.
    """
    require(len(states) > INDICES and len(weights) == 4 and errors.shape[1] == states.shape[1] == len(lost))
    alpha, beta, gamma, phi = weights[ALPHA], weights[BETA], weights[GAMMA], weights[PHI]
    with nogil():
        for h in range(len(errors)):
            row = INDICES + h % (len(states) - INDICES)
            for k in range(len(lost)):
                error, level, trend, index = errors[h, k], states[LEVEL, k], states[TREND, k], states[row, k]
                errors[h, k] += predict(level, trend, index, phi, multiplicative)
                level, trend, index = correct(
                    error, level, trend, index, alpha, beta, gamma, phi, multiplicative
                )
                if multiplicative and not lost[k] and not (level > 0.0 and index > 0.0):
                    lost[k] = h + 1
                states[LEVEL, k], states[TREND, k] = level, trend
                if not lost[k]:
                    states[row, k] = index
