"""The yearly transition of a periodic autoregression, and the solutions that follow its eigenvectors.

``phi`` is seasons by lags throughout.
"""

import math

import numpy as np
from scipy.linalg.lapack import dgeev

from ...core.arrays import FloatArray
from .monodromy import trace, transition


def yearly_roots(phi: FloatArray) -> np.ndarray:
    """The eigenvalues of the yearly transition, by falling modulus. They are real where they can be."""
    if not phi.shape[1]:
        return np.empty(0)
    matrix, log_scale = transition(phi)
    roots = np.linalg.eigvals(matrix) * math.exp(min(log_scale, 700))
    roots = roots if roots.imag.any() else roots.real
    return roots[np.lexsort((-roots.imag, -np.abs(roots)))]


def unit_root_starts(phi: FloatArray) -> tuple[FloatArray, float]:
    """Where to start the search for a unit root, and the yearly root: the largest real part of an eigenvalue.

    The starts are all ones, and each eigenvector carried through a year from each first season. The
    latter obey the model in every season but one, which takes the whole burden of the restriction.
    """
    matrix, log_scale = transition(phi)
    real, _, _, vectors, _ = dgeev(matrix, compute_vl=0)  # a complex pair comes as its two real parts
    return trace(phi, vectors.T), max(real.tolist()) * math.exp(min(log_scale, 700))
