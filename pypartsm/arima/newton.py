"""Newton's method for a few parameters, with derivatives by differences.

Each iteration asks for all its points at once, so a compiled objective is called once for each. SciPy's
minimisers spend longer on one iteration than a short series needs for its whole fit.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray
from ..core.numerics.descent import descend
from .newton_step import newton_step

Objective = Callable[[FloatArray], FloatArray]  # a value for each row, infinite where there is none

_TOLERANCE = 1e-7  # a step that promises a smaller fall is the last
_STALLED_TOLERANCE = 1e-2  # a search that finds no lower point has converged if it expected no more than this
_ITERATIONS = 200
_SHORTER = 0.4 ** np.arange(1, 13)[:, None]


class Minimum(NamedTuple):
    point: FloatArray
    value: float
    hessian: FloatArray
    converged: bool


@functools.cache
def _stencil(size: int) -> FloatArray:
    """Unit moves from a point, in the order that ``newton_step`` expects."""
    axes = np.eye(size)
    forward = np.array([*axes, *(axes[i] + axes[j] for i, j in itertools.combinations(range(size), 2))])
    return np.vstack([np.zeros(size), forward, -forward])


class _Surface(NamedTuple):
    objective: Objective
    spacing: float
    moves: FloatArray
    tidy: Callable[[FloatArray], FloatArray]


class _Iterate:
    """A point, with Newton's step from it if the objective exists all around it."""

    def __init__(self, surface: _Surface, point: FloatArray) -> None:
        self.surface, self.point = surface, point
        values = surface.objective(point + surface.moves)
        self.hessian, self.step = np.empty((len(point), len(point))), np.empty(len(point))
        self.value, self.promised_fall = (
            values.item(0),
            newton_step(values, surface.spacing, self.hessian, self.step),
        )
        self.has_step = math.isfinite(self.promised_fall)

    def trials(self) -> Iterator["_Iterate"]:
        """Newton's step, and then the best of some shorter ones."""
        if self.has_step:
            objective, _, _, tidy = self.surface
            if (whole := _Iterate(self.surface, tidy(self.point + self.step))).has_step:
                yield whole
            shorter = self.point + _SHORTER * self.step
            yield _Iterate(self.surface, tidy(shorter[objective(shorter).argmin()]))


def minimise(
    objective: Objective, start: FloatArray, spacing: float, tidy: Callable[[FloatArray], FloatArray]
) -> Minimum:
    """The minimum downhill from ``start``. ``tidy`` picks one among points that have the same value."""
    surface = _Surface(objective, spacing, _stencil(len(start)) * spacing, tidy)
    end, stop = descend(_Iterate(surface, start), _TOLERANCE, _ITERATIONS)
    if not end.has_step:
        return Minimum(end.point, end.value, np.zeros_like(end.hessian), False)
    # A long last step runs along a flat valley, and may leave it.
    if stop == "converged" and end.step @ end.step < spacing**2:
        return Minimum(tidy(end.point + end.step), end.value, end.hessian, True)
    converged = stop != "out of iterations" and end.promised_fall < _STALLED_TOLERANCE
    return Minimum(end.point, end.value, end.hessian, converged)
