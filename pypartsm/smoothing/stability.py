"""The forecastable region: the weights with which old errors fade from the state, and the search within it.

With seasons, not all weights from 0 to 1 are stable (Hyndman, Akram and Archibald, 2008). The errors obey
``theta(B) e = (1 - phi B)(1 - B^m) y``, and the model is stable when no root of ``theta`` lies inside the unit circle.
The multiplicative model is judged by the same polynomial, which is that of its linear approximation.
"""

import itertools

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import InputError
from .objective import SmoothingProblem, sums_of_squares
from .recursions import BETA
from .schur_cohn import make_stable
from .search import Fixed, grid_of, tidy

MAX_STABLE_PERIOD = 400
_STARTS = 3


def is_stable(weights: FloatArray, period: int) -> bool:
    """Whether old errors fade from the state of a seasonal model."""
    return bool(make_stable(np.array([weights], float), False, period)[0])


def stable_weights(problem: SmoothingProblem, fixed: Fixed, unrestricted: FloatArray) -> FloatArray:
    """The stable weights with the least sum of squares, given the best of all weights.

    The minimum usually lies on the region's curved edge, so the search needs no derivatives: it shrinks a small
    grid around each of the best starts.
    """
    period = len(problem.state) - 2
    if is_stable(unrestricted, period):
        return unrestricted
    grid = grid_of(fixed, False)
    moves = np.zeros((3 ** len(grid.free), 4))
    moves[:, grid.free] = list(itertools.product((0, -1, 1), repeat=len(grid.free)))

    def judged(points: FloatArray) -> FloatArray:
        stable = make_stable(points, fixed[BETA] is None, period)
        return np.where(stable, sums_of_squares(problem, points), np.inf)

    def shrink(point: FloatArray, least: float) -> tuple[float, FloatArray]:
        radius = 0.3
        for _ in range(300):
            points = point + moves * radius * (point + 0.02)
            points[:, grid.free] = np.clip(points[:, grid.free], grid.low[grid.free], 1.0)
            sums = judged(points)
            if sums.min() < least * (1 - 1e-9):
                point, least = points[sums.argmin()], sums.min()
            elif (radius := radius / 3) < 1e-5:
                break
        return least, point

    starts = np.vstack([unrestricted, grid.points])
    sums = judged(starts)
    if np.isinf(sums).all():
        raise InputError(
            "With the parameters that are fixed, no model is stable. Free some, or leave out stable=True."
        )
    cells = [cell for cell in np.argsort(sums)[:_STARTS] if sums[cell] < np.inf]
    return tidy(
        min((shrink(starts[cell], sums[cell]) for cell in cells), key=lambda found: found[0])[1], fixed
    )
