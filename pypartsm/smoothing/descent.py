"""Kernels that descend to a local minimum of the sum of squares, by Newton's method in a trust region."""

import numpy as np

from ..core.numerics.kernel import (
    INF,
    Integers,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    require,
)
from .recursions import PHI
from .squared_errors import SquaredErrors

_MOST_STEPS = 200


@inner
class _Quadratic:
    """``gradient'step + step'hessian step / 2``, for steps from ``lower`` to ``upper``."""

    gradient: MutableVector
    hessian: MutableMatrix
    lower: MutableVector
    upper: MutableVector
    step: MutableVector

    def __init__(self, size: int) -> None:
        self.gradient, self.hessian, self.step = np.empty(size), np.empty((size, size)), np.empty(size)
        self.lower, self.upper = np.empty(size), np.empty(size)

    def minimise(self) -> float:
        """Find the best ``step`` by coordinate descent, and return the minimum."""
        size, total = len(self.step), 0.0
        for i in range(size):
            self.step[i] = 0.0
        for _ in range(300):
            gained = 0.0
            for i in range(size):
                slope, curvature = self.gradient[i], self.hessian[i, i]
                for j in range(size):
                    slope += self.hessian[i, j] * self.step[j]
                down, up = self.lower[i] - self.step[i], self.upper[i] - self.step[i]
                if curvature > 0.0:
                    move = min(max(-slope / curvature, down), up)
                elif down * (slope + 0.5 * curvature * down) < up * (slope + 0.5 * curvature * up):
                    move = down
                else:
                    move = up
                change = move * (slope + 0.5 * curvature * move)
                if change < 0.0:
                    self.step[i] += move
                    gained += change
            total += gained
            if not gained < 1e-5 * total:
                break
        return total


@inner
class Descent:
    """Newton's method in the ``free`` weights, with derivatives by differences that all come from one pass."""

    objective: SquaredErrors
    free: Integers
    low: Vector  # the least value of each weight
    resolution: float  # the smallest weight that the series can tell from zero
    quadratic: _Quadratic
    trial: MutableVector
    widths: MutableVector  # of the differences
    points: MutableMatrix  # the trial, a move up and down in each weight, and a move up in each pair
    sums: MutableVector

    def __init__(self, objective: SquaredErrors, free: Integers, low: Vector) -> None:
        size = len(free)
        require(len(low) == 4)
        for i in range(size):
            require(0 <= free[i] < 4)
        self.objective, self.free, self.low, self.quadratic = objective, free, low, _Quadratic(size)
        self.resolution = min(0.05, 2.0 / max(len(objective.values), 1))
        count = 1 + 2 * size + size * (size - 1) // 2
        self.trial, self.widths = np.empty(4), np.empty(size)
        self.points, self.sums = np.empty((count, 4)), np.empty(count)

    def evaluate(self) -> float:
        """The sum of squares at the trial. Those around it are left in ``sums``."""
        for k in range(len(self.points)):
            for j in range(4):
                self.points[k, j] = self.trial[j]
        pair = 1 + 2 * len(self.free)
        for i in range(len(self.free)):
            weight = self.trial[self.free[i]]
            self.widths[i] = 5e-4 * (min(weight, 1.0 - weight) + self.resolution)
            self.points[1 + 2 * i, self.free[i]] += self.widths[i]
            self.points[2 + 2 * i, self.free[i]] -= self.widths[i]
            for j in range(i):
                self.points[pair, self.free[i]] += self.widths[i]
                self.points[pair, self.free[j]] += self.widths[j]
                pair += 1
        self.objective.at(self.points, len(self.points), self.sums)
        return self.sums[0]

    def differentiate(self) -> None:
        pair = 1 + 2 * len(self.free)
        for i in range(len(self.free)):
            ahead, behind = self.sums[1 + 2 * i] - self.sums[0], self.sums[2 + 2 * i] - self.sums[0]
            self.quadratic.gradient[i] = (ahead - behind) / (2.0 * self.widths[i])
            self.quadratic.hessian[i, i] = (ahead + behind) / (self.widths[i] * self.widths[i])
            for j in range(i):
                mixed = (self.sums[pair] - self.sums[1 + 2 * j] - ahead) / (self.widths[i] * self.widths[j])
                self.quadratic.hessian[i, j] = self.quadratic.hessian[j, i] = mixed
                pair += 1

    def propose(self, x: Vector, radius: float) -> float:
        """Put the trial at the best point of the trust region around x, and return the fall that it promises."""
        for i in range(len(self.free)):
            weight = x[self.free[i]]
            reach = radius * (self.resolution + (1.0 - weight if self.free[i] == PHI else weight))
            self.quadratic.lower[i] = max(self.low[self.free[i]] - weight, -reach)
            self.quadratic.upper[i] = min(1.0 - weight, reach)
        promised = -self.quadratic.minimise()
        for i in range(len(self.free)):
            moved, least = x[self.free[i]] + self.quadratic.step[i], self.low[self.free[i]]
            self.trial[self.free[i]] = (
                least if moved < least + 1e-15 else 1.0 if moved > 1.0 - 1e-15 else moved
            )
        return promised

    def run(self, x: MutableVector) -> float:
        """Move x to the local minimum, and return it."""
        for j in range(4):
            self.trial[j] = x[j]
        best, radius, promised = INF, 0.5, 0.0
        for _ in range(_MOST_STEPS):
            total = self.evaluate()
            gain = best - total
            if gain > 0.0:
                if gain < INF:
                    radius *= 2.0 if gain > 0.7 * promised else 0.5 if gain < 0.2 * promised else 1.0
                best = total
                for j in range(4):
                    x[j] = self.trial[j]
                self.differentiate()
            elif best == INF:
                break
            else:
                radius = min(radius, 2.0) * 0.25
            promised = self.propose(x, radius)
            if not promised > 1e-12 * best or radius < 1e-9:
                break
        return best
