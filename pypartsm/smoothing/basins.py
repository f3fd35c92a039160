"""A kernel that finds the basins of the sum of squares on grids of weights, and descends into the most promising."""

import numpy as np

from ..core.numerics.kernel import (
    INF,
    IntegerMatrix,
    Integers,
    Matrix,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    kernel,
    nogil,
    require,
)
from .descent import Descent
from .recursions import ALPHA, BETA, GAMMA, PHI
from .squared_errors import SquaredErrors

_BETTER = 1 - 1e-11  # closer sums of squares tie


@inner
class _Basins:
    """A grid, and the sums of squares at its points that no neighbour beats."""

    points: Matrix
    neighbours: IntegerMatrix
    sums: MutableVector
    depths: MutableVector

    def __init__(self, points: Matrix, neighbours: IntegerMatrix) -> None:
        require(points.shape[1] == 4 and len(neighbours) == len(points))
        least, most = 0, -1
        for cell in range(len(neighbours)):
            for k in range(neighbours.shape[1]):
                least, most = min(least, neighbours[cell, k]), max(most, neighbours[cell, k])
        require(least >= 0 and most < len(points))
        self.points, self.neighbours = points, neighbours
        self.sums, self.depths = np.empty(len(points)), np.empty(len(points))

    def measure(self, objective: SquaredErrors) -> None:
        """Of equal neighbours, the first stands."""
        objective.at(self.points, len(self.points), self.sums)
        for cell in range(len(self.points)):
            self.depths[cell] = depth = self.sums[cell]
            for k in range(self.neighbours.shape[1]):
                other = self.neighbours[cell, k]
                if self.sums[other] < depth or (self.sums[other] == depth and other < cell):
                    self.depths[cell] = INF
                    break

    def take_deepest(self, ceiling: float, x: MutableVector) -> bool:
        """Put x in the deepest basin that is left, if that is below the ceiling."""
        deepest = -1
        for cell in range(len(self.depths)):
            if self.depths[cell] < ceiling:
                deepest, ceiling = cell, self.depths[cell]
        if deepest >= 0:
            self.depths[deepest] = INF
            for j in range(4):
                x[j] = self.points[deepest, j]
        return deepest >= 0


@inner
class _BestWeights:
    """The best weights so far, and the steps that look for better ones. Each descent starts at x."""

    descent: Descent
    best: MutableVector
    least: float
    x: MutableVector

    def __init__(self, descent: Descent, best: MutableVector) -> None:
        require(len(best) == 4)
        self.descent, self.best, self.least, self.x = descent, best, INF, np.empty(4)

    def is_free(self, weight: int) -> bool:
        found = False
        for i in range(len(self.descent.free)):
            found = found or self.descent.free[i] == weight
        return found

    def return_to_best(self) -> None:
        for j in range(4):
            self.x[j] = self.best[j]

    def descend(self) -> None:
        """Alpha 0 hides beta and alpha 1 hides gamma, but each decides whether leaving that edge pays."""
        for attempt in range(3):
            total = self.descent.run(self.x)
            if total < self.least * _BETTER:
                self.least = total
                for j in range(4):
                    self.best[j] = self.x[j]
            hidden = BETA if self.x[ALPHA] == 0.0 else GAMMA if self.x[ALPHA] == 1.0 else -1
            if not self.is_free(hidden):
                break
            self.x[hidden] = 0.0 if attempt else 1.0

    def descend_into(self, basins: _Basins, most: int, promising: float) -> None:
        """A basin is skipped when its grid point is ``promising`` times the best minimum so far."""
        basins.measure(self.descent.objective)
        for _ in range(most):
            if not basins.take_deepest(promising * self.least, self.x):
                break
            self.descend()

    def try_a_constant_trend(self) -> None:
        """A ridge finer than the grids can fence it off."""
        if self.is_free(BETA) and self.best[BETA] > 0.0:
            self.return_to_best()
            self.x[BETA] = 0.0
            self.descend()

    def snap_to_the_bounds(self) -> None:
        """An estimate that stopped a hair from 0 or 1 is that number, if it fits as well."""
        for j in range(4):
            if self.is_free(j) and 0.0 < min(self.best[j], 1.0 - self.best[j]) < 1e-5:
                for i in range(4):
                    self.descent.trial[i] = self.best[i]
                self.descent.trial[j] = 0.0 if self.best[j] < 0.5 else 1.0
                if self.descent.evaluate() * _BETTER <= self.least:
                    self.best[j] = self.descent.trial[j]


@kernel
def search_basins(
    values: Vector,
    state: Vector,
    form: int,
    warmup: int,
    learn_until: int,
    count_from: int,
    free: Integers,
    low: Vector,
    coarse_points: Matrix,
    coarse_neighbours: IntegerMatrix,
    small_points: Matrix,
    small_neighbours: IntegerMatrix,
    large_points: Matrix,
    large_neighbours: IntegerMatrix,
    best: MutableVector,
) -> None:
    """Move the ``free`` weights of ``best`` to the least sum of squared one-step errors that is found.

    The first six arguments are an ``objective.SmoothingProblem``, and ``search`` describes the grids.
    """
    objective = SquaredErrors(values, state, form, warmup, learn_until, count_from)
    search = _BestWeights(Descent(objective, free, low), best)
    moved: MutableMatrix = np.array(small_points)
    coarse = _Basins(coarse_points, coarse_neighbours)
    small = _Basins(moved, small_neighbours)
    large = _Basins(large_points, large_neighbours)
    with nogil():
        search.return_to_best()
        search.descend()
        search.descend_into(coarse, 10, 1.6)
        for cell in range(len(moved)):
            moved[cell, ALPHA], moved[cell, PHI] = best[ALPHA], best[PHI]
        search.descend_into(small, 3, 1.0)
        search.descend_into(large, 3, 1.3)
        search.try_a_constant_trend()
        search.snap_to_the_bounds()
