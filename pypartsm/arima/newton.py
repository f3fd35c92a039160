"""Newton's method for a few parameters, with derivatives by differences.

Each iteration asks for all its points at once, so a compiled objective is called once for each. SciPy's
minimisers spend longer on one iteration than a short series needs for its whole fit.
"""

import functools
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dsyev

from ..core.arrays import FloatArray

Objective = Callable[[FloatArray], FloatArray]  # a value for each row, infinite where there is none

_TOLERANCE = 1e-7  # a step that promises a smaller fall is the last
_LONGEST_STEP = 0.5
_ITERATIONS = 200
_SHORTER = 0.4 ** np.arange(1, 13)[:, None]


class Minimum(NamedTuple):
    point: FloatArray
    value: float
    hessian: FloatArray
    converged: bool


@functools.cache
def _stencil(size: int) -> tuple[FloatArray, FloatArray]:
    """Unit moves from a point, and the weights that turn their values into the gradient and the Hessian."""
    axes, pairs = np.eye(size), list(itertools.combinations(range(size), 2))
    forward = np.array([*axes, *(axes[i] + axes[j] for i, j in pairs)])
    bends = np.zeros((size, size, len(forward)))
    bends[range(size), range(size), range(size)] = 1
    for k, (i, j) in enumerate(pairs, size):
        bends[i, j, [k, i, j]] = bends[j, i, [k, i, j]] = 0.5, -0.5, -0.5
    first, second = np.eye(size, len(forward)) / 2, bends.reshape(size * size, -1)
    return np.vstack([np.zeros(size), forward, -forward]), np.block([[first, -first], [second, second]])


def _step(gradient: FloatArray, hessian: FloatArray) -> tuple[FloatArray, float]:
    """Newton's step, turned downhill where the surface bends down, and the fall that it promises."""
    bends, directions, _ = dsyev(hessian)
    moves, fall = [], 0.0
    for slope, bend in zip((gradient @ directions).tolist(), bends.tolist(), strict=True):
        length = min(abs(slope) / max(abs(bend), 1e-8), _LONGEST_STEP)
        if bend < -1e-2:  # the slope is zero on a ridge, as where an MA root is on the unit circle
            length = max(length, 0.05)
        moves.append(-length if slope > 0 else length)
        fall += length * (abs(slope) - bend * length / 2)
    return directions @ moves, fall


def minimise(
    objective: Objective, start: FloatArray, spacing: float, tidy: Callable[[FloatArray], FloatArray]
) -> Minimum:
    """The minimum downhill from ``start``. ``tidy`` picks one among points that have the same value."""
    size = len(start)
    moves, weights = _stencil(size)
    moves, point, hessian = moves * spacing, start, np.zeros((size, size))
    values = objective(point + moves)
    for _ in range(_ITERATIONS):
        if not values.max() < np.inf:
            break
        derivatives = weights @ (values[1:] - values[0])
        hessian = derivatives[size:].reshape(size, size) / spacing**2
        step, fall = _step(derivatives[:size] / spacing, hessian)
        if fall < _TOLERANCE:
            short = step @ step < spacing**2  # a long step runs along a flat valley, and may leave it
            return Minimum(tidy(point + step) if short else point, values[0], hessian, True)
        trial = tidy(point + step)
        found = objective(trial + moves)
        if not (found[0] < values[0] and found.max() < np.inf):
            shorter = point + _SHORTER * step
            trial = tidy(shorter[objective(shorter).argmin()])
            found = objective(trial + moves)
            if not found[0] < values[0]:
                return Minimum(point, values[0], hessian, fall < 1e-2)
        point, values = trial, found
    return Minimum(point, values[0], hessian, False)
