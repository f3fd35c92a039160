"""The smoothing recursion, and the compiled loops that run it over data, the future and simulated paths.

All five methods are cases of damped Holt-Winters in error-correction form. A state is the array
``[level, trend, *indices]``, whose first index belongs to the next observation; a model without seasons has
one index that stays zero. Weights are the array ``[alpha, beta, gamma, phi]``.
"""

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..core.numerics.kernel import kernel

NAMES = ("alpha", "beta", "gamma", "phi")
ALPHA, BETA, GAMMA, PHI = range(4)


@kernel(allocates=False, inner=True)
def predict(level: float, trend: float, index: float, phi: float, multiplicative: bool) -> float:
    """The one-step forecast."""
    base = level + phi * trend
    return base * index if multiplicative else base + index


@kernel(allocates=False, inner=True)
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


@kernel(allocates=False)
def smooth(
    values: FloatArray,
    state: FloatArray,
    weights: FloatArray,
    multiplicative: bool,
    warmup: int,
    out: FloatArray,
) -> None:
    """Write the error, level, trend and index at each value into the four rows of ``out``.

    ``state`` ends as the last state. A missing value moves it on with no correction. The first ``warmup``
    values build the indices, with gamma 1.
    """
    alpha, beta, phi = weights[ALPHA], weights[BETA], weights[PHI]
    level, trend, period, n = state[0], state[1], len(state) - 2, len(values)
    for t in range(n):
        index = state[2 + t] if t < period else out[3, t - period]
        error = values[t] - predict(level, trend, index, phi, multiplicative)
        if values[t] == values[t]:
            gamma = 1.0 if t < warmup else weights[GAMMA]
            level, trend, index = correct(error, level, trend, index, alpha, beta, gamma, phi, multiplicative)
        else:
            level, trend = level + phi * trend, phi * trend
        out[0, t], out[1, t], out[2, t], out[3, t] = error, level, trend, index
    state[0], state[1] = level, trend
    for j in range(period):
        state[2 + j] = state[2 + j + n] if j + n < period else out[3, j + n - period]


@kernel(allocates=False)
def project(
    state: FloatArray, weights: FloatArray, multiplicative: bool, memory: FloatArray, out: FloatArray
) -> None:
    """Write the forecasts, and their variances for a unit error variance, into the two rows of ``out``.

    The covariance of the state is carried forward, so the cost is linear in the horizon. ``memory`` starts
    as zeros and holds, for each index, its variance and its covariances with the level and the trend. The
    multiplicative model is linearised about the forecast path; the others are exact. A variance that
    overflows is NaN.
    """
    alpha, beta, gamma, phi = weights[ALPHA], weights[BETA], weights[GAMMA], weights[PHI]
    level, trend, period = state[0], state[1], len(state) - 2
    decay, reach = 1.0, 0.0  # what one cycle leaves of a trend, and what it adds to the level
    for _ in range(min(period, out.shape[1])):
        decay *= phi
        reach += decay
    of_level = between = of_trend = 0.0
    for h in range(out.shape[1]):
        slot = h % period
        index = state[2 + slot]
        out[0, h] = predict(level, trend, index, phi, multiplicative)
        level, trend = level + phi * trend, phi * trend
        of_level += phi * (2.0 * between + phi * of_trend)
        between = phi * (between + phi * of_trend)
        of_trend *= phi * phi
        own = memory[0, slot]
        with_level, with_trend = memory[1, slot] + reach * memory[2, slot], decay * memory[2, slot]
        u, v = (index, level) if multiplicative else (1.0, 1.0)
        variance = 1.0 + u * u * of_level + 2.0 * u * v * with_level + v * v * own
        out[1, h] = variance if 0.0 < variance < np.inf else np.nan

        shift = alpha / u
        rest = gamma * (1.0 - alpha) / v if v != 0.0 else 0.0
        of_level += shift * shift
        between += beta * shift * shift
        of_trend += beta * beta * shift * shift
        memory[0, slot] = own + rest * rest
        memory[1, slot] = with_level + rest * shift
        memory[2, slot] = with_trend + rest * beta * shift


@kernel(allocates=False)
def generate(
    errors: FloatArray, states: FloatArray, weights: FloatArray, multiplicative: bool, lost: IntArray
) -> None:
    """Turn ``errors``, steps by paths, into paths, and move on the columns of ``states``.

    The indices are left in their rows, not rotated. ``lost`` starts as zeros, and receives the step, counted
    from 1, at which a multiplicative path loses its positive level or index. Its indices then stand still.
    """
    alpha, beta, gamma, phi = weights[ALPHA], weights[BETA], weights[GAMMA], weights[PHI]
    for h in range(errors.shape[0]):
        row = 2 + h % (len(states) - 2)
        for k in range(errors.shape[1]):
            error, level, trend, index = errors[h, k], states[0, k], states[1, k], states[row, k]
            errors[h, k] += predict(level, trend, index, phi, multiplicative)
            level, trend, index = correct(error, level, trend, index, alpha, beta, gamma, phi, multiplicative)
            if multiplicative and not lost[k] and not (level > 0.0 and index > 0.0):
                lost[k] = h + 1
            states[0, k], states[1, k] = level, trend
            if not lost[k]:
                states[row, k] = index


def forecast_moments(
    state: FloatArray, weights: FloatArray, multiplicative: bool, steps: int
) -> tuple[FloatArray, FloatArray]:
    """The forecasts, and their variances for a unit error variance."""
    out = np.empty((2, steps))
    project(state, weights, multiplicative, np.zeros((3, len(state) - 2)), out)
    return out[0], out[1]


@kernel(allocates=False)
def brown_as_holt(alpha: float) -> tuple[float, float, float]:
    """The alpha and beta with which Holt's method is Brown's, and the trends by which Brown's level lags."""
    return alpha * (2.0 - alpha), alpha / (2.0 - alpha), 1.0 / alpha - 1.0
