"""Kernels that carry a periodic autoregression through a year without shocks. ``phi`` is seasons by lags."""

import numpy as np

from ...core.numerics.kernel import Matrix, MutableMatrix, MutableVector, kernel, log, nogil, require


@kernel
def transition(phi: Matrix) -> tuple[Matrix, float]:
    """The matrix that carries the last p values of one year to those of the next.

    It is returned as a matrix of unit size and the log of its scale, since the product over a long cycle
    can overflow.
    """
    period, p, log_scale = len(phi), phi.shape[1], 0.0
    matrix: MutableMatrix = np.zeros((p, p))
    with nogil():
        for i in range(p):
            matrix[i, i] = 1.0
        for s in range(period):
            largest = 0.0
            for j in range(p):
                value = 0.0
                for i in range(p - 1, -1, -1):
                    value += phi[s, i] * matrix[i, j]
                    matrix[i, j] = matrix[i - 1, j] if i else value
                    largest = max(largest, abs(matrix[i, j]))
            if largest > 0.0 and (s == period - 1 or not 1e-50 < largest < 1e50):
                log_scale += log(largest)
                for i in range(p):
                    for j in range(p):
                        matrix[i, j] /= largest
    return np.asarray(matrix), log_scale


@kernel
def trace(phi: Matrix, vectors: Matrix) -> Matrix:
    """A row of ones, and then for each row of ``vectors`` and each first season, the year that follows from it."""
    period, p = len(phi), phi.shape[1]
    require(vectors.shape[1] == p)
    years: MutableMatrix = np.empty((1 + len(vectors) * period, period))
    path: MutableVector = np.empty(p + 2 * period)
    with nogil():
        for s in range(period):
            years[0, s] = 1.0
        for k in range(len(vectors)):
            for i in range(p):
                path[p - 1 - i] = vectors[k, i]
            for t in range(2 * period):
                value = 0.0
                for i in range(p):
                    value += phi[t if t < period else t - period, i] * path[p + t - 1 - i]
                path[p + t] = value
            for first in range(period):
                for t in range(first, first + period):
                    years[1 + k * period + first, t if t < period else t - period] = path[p + t]
    return np.asarray(years)
