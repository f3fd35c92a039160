"""The yearly transition of a periodic autoregression, and the solutions that follow its eigenvectors.

``phi`` is seasons by lags throughout.
"""

import math

import numpy as np
from scipy.linalg.lapack import dgeev

from ...core.arrays import FloatArray
from ...core.numerics.kernel import kernel


def transition(phi: FloatArray) -> tuple[FloatArray, float]:
    """The matrix that carries the last p values of one year to those of the next.

    It is returned as a matrix of unit size and the log of its scale, since the product over a long cycle
    can overflow.
    """
    matrix = np.zeros((phi.shape[1], phi.shape[1]))
    return matrix, _multiply_out(np.ascontiguousarray(phi), matrix)


@kernel(allocates=False)
def _multiply_out(phi: FloatArray, matrix: FloatArray) -> float:
    period, p = phi.shape
    log_scale = 0.0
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
            log_scale += math.log(largest)
            for i in range(p):
                for j in range(p):
                    matrix[i, j] /= largest
    return log_scale


def yearly_roots(phi: FloatArray) -> np.ndarray:
    """The eigenvalues of the yearly transition, by falling modulus. They are real where they can be."""
    if not phi.shape[1]:
        return np.empty(0)
    matrix, log_scale = transition(phi)
    roots = np.linalg.eigvals(matrix) * math.exp(min(log_scale, 700))
    roots = roots if roots.imag.any() else roots.real
    return roots[np.lexsort((-roots.imag, -np.abs(roots)))]


@kernel(allocates=False)
def _trace(phi: FloatArray, vectors: FloatArray, path: FloatArray, starts: FloatArray) -> None:
    period, p = phi.shape
    for k in range(p):
        for i in range(p):
            path[p - 1 - i] = vectors[k, i]
        for t in range(2 * period):
            path[p + t] = 0.0
            for i in range(p):
                path[p + t] += phi[t % period, i] * path[p + t - 1 - i]
        for first in range(period):
            for t in range(first, first + period):
                starts[1 + k * period + first, t % period] = path[p + t]


def unit_root_starts(phi: FloatArray) -> tuple[FloatArray, float]:
    """Where to start the search for a unit root, and the yearly root: the largest real part of an eigenvalue.

    The starts are all ones, and each eigenvector carried through a year from each first season. The
    latter obey the model in every season but one, which takes the whole burden of the restriction.
    """
    matrix, log_scale = transition(phi)
    real, _, _, vectors, _ = dgeev(matrix, compute_vl=0)  # a complex pair comes as its two real parts
    period, p = phi.shape
    starts = np.empty((1 + p * period, period))
    starts[0] = 1.0
    _trace(phi, np.ascontiguousarray(vectors.T), np.empty(p + 2 * period), starts)
    return starts, max(real.tolist()) * math.exp(min(log_scale, 700))
