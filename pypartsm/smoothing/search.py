"""The least-squares weights for given start values.

The surface has local minima, many of them narrow. A grid finds the basins, and Newton's method in a trust
region descends into the most promising.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..core.numerics.interruptible import interruptibly
from .basins import search_basins
from .objective import SmoothingProblem, pass_work
from .recursions import ALPHA, BETA, GAMMA, PHI
from .squared_errors import BROWN

Fixed = tuple[float | None, ...]  # alpha, beta, gamma and phi; None where it is to be estimated

_LEAST_PHI = 0.01
_LEAST_BROWN_ALPHA = 0.001
_USUAL = (0.3, 0.1, 0.1, 1.0)  # where R starts, and what stands when the data cannot tell
_AXES = (
    (0, 0.002, 0.006, 0.012, 0.02, 0.032, 0.05, 0.08, 0.12, 0.18, 0.27, 0.4, 0.55, 0.7, 0.85, 0.95, 1),
    (0, 0.015, 0.05, 0.12, 0.25, 0.45, 0.7, 1),
    (0, 0.1, 0.25, 0.45, 0.7, 1),
    (0.3, 0.75, 0.9, 0.97, 1),
)
# Two finer grids find the narrow basins. One is for a small beta and gamma, which long series can tell apart, and
# is laid at the best alpha so far. The other is for a large beta, where the trend swings with the data.
_SMALL = (
    (1,),
    (0, 0.002, 0.004, 0.008, 0.016, 0.03, 0.06, 0.1),
    (0, 0.01, 0.02, 0.035, 0.05, 0.075, 0.11, 0.16, 0.24, 0.35),
    (1,),
)
_LARGE = (
    (0.025, 0.07, 0.1, 0.15, 0.2, 0.26, 0.33),
    (0.35, 0.6, 0.8, 0.92),
    (0.01, 0.15, 0.35, 0.58, 0.75),
    (1,),
)
_HIDDEN = {0.0: BETA, 1.0: GAMMA}  # the weight that has no effect, by alpha
USUAL_PASSES = 200  # over the data, in a search


class WeightGrid(NamedTuple):
    """Which weights are free, their bounds, and the grid over them with each point's neighbours."""

    free: IntArray
    low: FloatArray
    points: FloatArray
    neighbours: IntArray
    usual: FloatArray


def lower_bounds(brown: bool) -> FloatArray:
    """The least estimate of each weight. The greatest is 1."""
    return np.array([_LEAST_BROWN_ALPHA if brown else 0.0, 0.0, 0.0, _LEAST_PHI])


@functools.lru_cache(maxsize=64)
def grid_of(fixed: Fixed, brown: bool, grid: tuple[tuple[float, ...], ...] = _AXES) -> WeightGrid:
    """The grid with these axes over the weights that are None."""
    low = lower_bounds(brown)
    axes = [
        np.maximum(axis, least) if value is None else [value]
        for axis, least, value in zip(grid, low, fixed, strict=True)
    ]
    points = np.array(list(itertools.product(*axes)), float)
    cells = np.arange(len(points)).reshape([len(axis) for axis in axes])
    neighbours = [
        cells.take(np.arange(size) + shift, axis, mode="clip").ravel()
        for axis, size in enumerate(cells.shape)
        for shift in (-1, 1)
        if size > 1
    ]
    free = np.flatnonzero([value is None for value in fixed]).astype(np.int64)
    usual = np.array([u if value is None else value for u, value in zip(_USUAL, fixed, strict=True)])
    return WeightGrid(
        free, low, points, np.column_stack(neighbours or [cells.ravel()]).astype(np.int64), usual
    )


def tidy(weights: FloatArray, fixed: Fixed) -> FloatArray:
    """Set to zero an estimated weight that alpha leaves without effect."""
    hidden = _HIDDEN.get(weights[ALPHA])
    if hidden is not None and fixed[hidden] is None:
        weights[hidden] = 0.0
    return weights


@functools.lru_cache(maxsize=64)
def _grids(fixed: Fixed, brown: bool, seasonal: bool) -> tuple[np.ndarray, ...]:
    """The points and neighbours of the three grids. The finer ones are empty unless seasons make the surface rough."""
    small = seasonal and None in (fixed[BETA], fixed[GAMMA])
    large = small and fixed[BETA] is None and fixed[PHI] is not None
    arrays: list[np.ndarray] = []
    for axes, wanted in ((_AXES, True), (_SMALL, small), (_LARGE, large)):
        grid, rows = grid_of(fixed, brown, axes), slice(None if wanted else 0)
        arrays += grid.points[rows], grid.neighbours[rows]
    return tuple(arrays)


def best_weights(problem: SmoothingProblem, fixed: Fixed) -> FloatArray:
    """The weights with the least sum of squares. An estimated phi never fits worse than phi 1."""
    if None not in fixed:
        return np.array(fixed, float)
    brown = problem.form >= BROWN
    grid = grid_of(fixed, brown)
    best = best_weights(problem, (*fixed[:PHI], 1.0)) if fixed[PHI] is None else grid.usual.copy()
    grids = _grids(fixed, brown, len(problem.state) > 3)
    interruptibly(
        USUAL_PASSES * pass_work(problem), search_basins, *problem, grid.free, grid.low, *grids, best
    )
    return tidy(best, fixed)
