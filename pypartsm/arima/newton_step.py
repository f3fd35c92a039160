"""A kernel for one step of Newton's method, from the objective's values around a point."""

import numpy as np

from ..core.numerics.jacobi import diagonalise
from ..core.numerics.kernel import (
    INF,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    isfinite,
    kernel,
    nogil,
    require,
)

_LONGEST_STEP = 0.5


@inner
def _differentiate(values: Vector, spacing: float, gradient: MutableVector, hessian: MutableMatrix) -> None:
    """Central differences. ``values`` are at the point, at the forward moves, and at those moves reversed.

    The forward moves go along each axis, and then along each pair of axes.
    """
    size, moves, pair = len(gradient), (len(values) - 1) // 2, len(gradient)
    for i in range(size):
        ahead, behind = values[1 + i] - values[0], values[1 + moves + i] - values[0]
        gradient[i], hessian[i, i] = (
            (ahead - behind) / (2.0 * spacing),
            (ahead + behind) / (spacing * spacing),
        )
    for i in range(size):
        for j in range(i + 1, size):
            both = (values[1 + pair] - values[0] + (values[1 + moves + pair] - values[0])) / (
                spacing * spacing
            )
            hessian[i, j] = hessian[j, i] = (both - hessian[i, i] - hessian[j, j]) / 2.0
            pair += 1


@kernel
def newton_step(values: Vector, spacing: float, hessian: MutableMatrix, step: MutableVector) -> float:
    """Write the Hessian H and the step ``-inv(|H|) g``, and return the fall that the step promises.

    ``|H|`` has the absolute values of H's eigenvalues, so the step is downhill where the surface bends down. If a
    value is not finite there is no step, and the result is infinite.
    """
    size = len(step)
    require(len(hessian) == size == hessian.shape[1] and len(values) == 1 + size * (size + 1))
    for i in range(len(values)):
        if not isfinite(values[i]):
            return INF
    gradient: MutableVector = np.empty(size)
    diagonal: MutableMatrix = np.empty((size, size))
    directions: MutableMatrix = np.empty((size, size))
    fall = 0.0
    with nogil():
        _differentiate(values, spacing, gradient, hessian)
        for i in range(size):
            step[i] = 0.0
            for j in range(size):
                diagonal[i, j] = hessian[i, j]
        diagonalise(diagonal, directions)
        for i in range(size):
            slope, curvature = 0.0, diagonal[i, i]
            for j in range(size):
                slope += directions[i, j] * gradient[j]
            length = min(abs(slope) / max(abs(curvature), 1e-8), _LONGEST_STEP)
            if curvature < -1e-2:  # the slope is zero on a ridge, as where an MA root is on the unit circle
                length = max(length, 0.05)
            fall += length * (abs(slope) - curvature * length / 2.0)
            for j in range(size):
                step[j] += (-length if slope > 0.0 else length) * directions[i, j]
    return fall
