"""Run a periodic autoregression forward: its paths, and its conditional mean and variance.

``phi`` is seasons by lags throughout.
"""

import numpy as np

from ...core.arrays import FloatArray
from ...core.numerics.kernel import kernel


@kernel(allocates=False)
def propagate(phi: FloatArray, season: int, paths: FloatArray) -> None:
    """Turn shocks into values, in place. ``paths`` is time by paths.

    Its first p rows hold the starting values, and the row after them falls in ``season``.
    """
    period, p = phi.shape
    for t in range(p, len(paths)):
        for i in range(p):
            for k in range(paths.shape[1]):
                paths[t, k] += phi[season, i] * paths[t - 1 - i, k]
        season = season + 1 if season + 1 < period else 0


def run(phi: FloatArray, season: int, start: FloatArray, shocks: FloatArray) -> FloatArray:
    """The paths, time by paths, that follow the p values in ``start`` (oldest first)."""
    p = phi.shape[1]
    paths = np.empty((p + len(shocks), shocks.shape[1]))
    paths[:p], paths[p:] = start, shocks
    propagate(np.ascontiguousarray(phi), season, paths)
    return paths[p:]


def moments(
    phi: FloatArray, variances: FloatArray, season: int, values: FloatArray, offsets: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """The Kalman filter: the mean and variance of each value, given the observed ones before it.

    ``values`` starts with p observed values and may have gaps after them. ``offsets`` starts after those p,
    in ``season``, and may run past the end of ``values``. Also returns the mean and covariance of the last
    p values, newest first.
    """
    p = phi.shape[1]
    mean, variance, state, cov = (
        offsets.copy(),
        np.empty(len(offsets)),
        np.zeros(p + 1),
        np.zeros((p + 1, p + 1)),
    )
    _filter(phi, variances, season, values, mean, variance, state, cov, np.empty(p + 1))
    return mean, variance, state[:p], cov[:p, :p]


@kernel(allocates=False)
def _filter(
    phi: FloatArray,
    variances: FloatArray,
    season: int,
    values: FloatArray,
    mean: FloatArray,
    variance: FloatArray,
    state: FloatArray,
    cov: FloatArray,
    cross: FloatArray,
) -> None:
    period, p = phi.shape
    for i in range(p):
        state[i] = values[p - 1 - i]
    for t in range(len(mean)):
        variance[t] = variances[season]
        for i in range(p):
            mean[t] += phi[season, i] * state[i]
            cross[i + 1] = 0.0
            for j in range(p):
                cross[i + 1] += cov[i, j] * phi[season, j]
            variance[t] += phi[season, i] * cross[i + 1]
        cross[0] = variance[t]
        for i in range(p, -1, -1):
            state[i] = state[i - 1] if i else mean[t]
            for j in range(p, -1, -1):
                cov[i, j] = cov[i - 1, j - 1] if i and j else cross[i + j]
        if p + t < len(values) and values[p + t] == values[p + t]:
            informative = mean[t] == mean[t] and variance[t] > 0.0
            for i in range(1, p + 1):
                gain = cross[i] / variance[t] if informative else 0.0
                state[i] += gain * (values[p + t] - mean[t]) if informative else 0.0
                cov[i, 0] = cov[0, i] = 0.0
                for j in range(1, p + 1):
                    cov[i, j] -= gain * cross[j]
            state[0], cov[0, 0] = values[p + t], 0.0
        season = season + 1 if season + 1 < period else 0


def complete_windows(values: FloatArray, order: int) -> tuple[int, int]:
    """The first and the last position that follows ``order`` observed values in a row."""
    gaps = np.concatenate([[-1], np.flatnonzero(np.isnan(values)), [len(values)]])
    long_enough = np.flatnonzero(np.diff(gaps) > order)
    return int(gaps[long_enough[0]]) + 1 + order, int(gaps[long_enough[-1] + 1])
