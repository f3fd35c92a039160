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
from .descent import descend, keep_basins
from .objective import Problem, pass_work, sums_of_squares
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
_BETTER = 1 - 1e-11  # closer sums of squares tie
_BASINS = 10
_USUAL_STEPS = 10  # of a descent
_PROMISING = 1.6  # a basin is skipped when its grid point is this many times the best minimum so far


class Plan(NamedTuple):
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
def plan(fixed: Fixed, brown: bool, grid: tuple[tuple[float, ...], ...] = _AXES) -> Plan:
    """The search for the weights that are None, on a grid with these axes."""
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
    return Plan(free, low, points, np.column_stack(neighbours or [cells.ravel()]).astype(np.int64), usual)


def tidy(weights: FloatArray, fixed: Fixed) -> FloatArray:
    """Set to zero an estimated weight that alpha leaves without effect."""
    hidden = _HIDDEN.get(weights[ALPHA])
    if hidden is not None and fixed[hidden] is None:
        weights[hidden] = 0.0
    return weights


class _Search:
    """The best weights so far for one problem, and the steps that look for better ones."""

    def __init__(self, problem: Problem, fixed: Fixed, start: FloatArray | None) -> None:
        self.problem, self.fixed, self.grid = problem, fixed, plan(fixed, problem.form >= BROWN)
        self.descent_work, self.setting = (
            _USUAL_STEPS * pass_work(problem),
            (*problem, self.grid.free, self.grid.low),
        )
        self.best, self.least = self.grid.usual.copy() if start is None else start, np.inf

    def descend(self, start: FloatArray) -> None:
        """Alpha 0 hides beta and alpha 1 hides gamma, but each decides whether leaving that edge pays."""
        x = start.copy()
        for edge in (1.0, 0.0, None):
            total = interruptibly(self.descent_work, descend, *self.setting, x)
            if total < self.least * _BETTER:
                self.least, self.best = total, x.copy()
            hidden = _HIDDEN.get(x[ALPHA])
            if hidden is None or self.fixed[hidden] is not None or edge is None:
                break
            x[hidden] = edge

    def descend_into_basins(
        self, points: FloatArray, neighbours: IntArray, count: int, promising: float
    ) -> None:
        """Start from the deepest grid points that no neighbour beats, while they are close to the best minimum."""
        depths = keep_basins(sums_of_squares(self.problem, points), neighbours)
        for _ in range(count):
            cell = depths.argmin()
            if not depths[cell] < promising * self.least:
                break
            self.descend(points[cell])
            depths[cell] = np.inf

    def search_finer_grids(self) -> None:
        """They matter only with seasons, where the sum of squares is roughest."""
        if len(self.problem.state) == 3 or (self.fixed[BETA] is not None and self.fixed[GAMMA] is not None):
            return
        small = plan(self.fixed, False, _SMALL)
        points = small.points.copy()
        points[:, ALPHA], points[:, PHI] = self.best[ALPHA], self.best[PHI]
        self.descend_into_basins(points, small.neighbours, 3, 1.0)
        if self.fixed[BETA] is None and self.fixed[PHI] is not None:
            large = plan(self.fixed, False, _LARGE)
            self.descend_into_basins(large.points, large.neighbours, 3, 1.3)

    def try_a_constant_trend(self) -> None:
        """A ridge finer than the grids can fence it off."""
        if self.fixed[BETA] is None and self.best[BETA] > 0:
            x = self.best.copy()
            x[BETA] = 0.0
            self.descend(x)

    def snap_to_the_bounds(self) -> None:
        """An estimate that stopped a hair from 0 or 1 is that number, if it fits as well."""
        for j, weight in enumerate(self.best.tolist()):
            if self.fixed[j] is None and 0 < min(weight, 1 - weight) < 1e-5:
                x = self.best.copy()
                x[j] = round(weight)
                if sums_of_squares(self.problem, x[None])[0] * _BETTER <= self.least:
                    self.best = x


def best_weights(problem: Problem, fixed: Fixed) -> FloatArray:
    """The weights with the least sum of squares. An estimated phi never fits worse than phi 1."""
    if None not in fixed:
        return np.array(fixed, float)
    undamped = best_weights(problem, (*fixed[:PHI], 1.0)) if fixed[PHI] is None else None
    search = _Search(problem, fixed, undamped)
    search.descend(search.best)
    search.descend_into_basins(search.grid.points, search.grid.neighbours, _BASINS, _PROMISING)
    search.search_finer_grids()
    search.try_a_constant_trend()
    search.snap_to_the_bounds()
    return tidy(search.best, fixed)
