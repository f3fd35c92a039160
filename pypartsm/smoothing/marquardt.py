"""Kernels that estimate weights and start values together, by Levenberg and Marquardt's method.

A point x is the four weights followed by the state.
"""

import numpy as np

from ..core.numerics.cholesky import factor, substitute
from ..core.numerics.kernel import (
    INF,
    Flags,
    Integers,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    isnan,
    kernel,
    nogil,
    require,
)
from .recursions import ALPHA, BETA, GAMMA, INDICES, LEVEL, PHI, TREND, correct, holt_of_brown, predict
from .squared_errors import BROWN, MULTIPLICATIVE

_WEIGHTS = 4
_LEVEL, _TREND, _INDICES = _WEIGHTS + LEVEL, _WEIGHTS + TREND, _WEIGHTS + INDICES
_MOST_STEPS = 200


@inner
class _Marquardt:
    values: Vector
    form: int
    width: float  # of the differences that stand for derivatives
    free: Integers
    low: Vector  # the least value of each weight
    moved: MutableMatrix  # a column for x with each free entry moved by the width, and last one for x itself
    row: MutableVector  # the errors' derivatives at one time, and last the error
    products: MutableMatrix  # the lower triangle of the sum of ``row row'``, at the best point
    proposed: MutableMatrix  # and at the trial
    damping: MutableVector  # infinite where an entry is held still
    system: MutableMatrix
    step: MutableVector
    trial: MutableVector

    def __init__(
        self, values: Vector, form: int, width: float, x: Vector, free: Integers, low: Vector
    ) -> None:
        size = len(free)
        require(len(x) > _INDICES and len(low) == _WEIGHTS)
        for i in range(size):
            require(0 <= free[i] < len(x))
        self.values, self.form, self.width, self.free, self.low = values, form, width, free, low
        self.moved, self.row, self.trial = np.empty((len(x), size + 1)), np.empty(size + 1), np.array(x)
        self.products, self.proposed = np.empty((size + 1, size + 1)), np.empty((size + 1, size + 1))
        self.damping, self.system, self.step = np.empty(size), np.empty((size, size)), np.empty(size)

    def evaluate(self) -> float:
        """The sum of squares at the trial. It fills ``proposed``, and never stores the Jacobian."""
        size, multiplicative = len(self.free), self.form == MULTIPLICATIVE
        moved, row, proposed = self.moved, self.row, self.proposed
        for k in range(size + 1):
            for j in range(len(moved)):
                moved[j, k] = self.trial[j] + (self.width if k < size and self.free[k] == j else 0.0)
            if self.form >= BROWN:
                moved[ALPHA, k], moved[BETA, k], _lag = holt_of_brown(moved[ALPHA, k])
            for j in range(size + 1):
                proposed[k, j] = 0.0
        for t in range(len(self.values)):
            slot, value = _INDICES + t % (len(moved) - _INDICES), self.values[t]
            for k in range(size + 1):
                level, trend, index, phi = moved[_LEVEL, k], moved[_TREND, k], moved[slot, k], moved[PHI, k]
                row[k] = 0.0 if isnan(value) else value - predict(level, trend, index, phi, multiplicative)
                alpha, beta, gamma = moved[ALPHA, k], moved[BETA, k], moved[GAMMA, k]
                moved[_LEVEL, k], moved[_TREND, k], moved[slot, k] = correct(
                    row[k], level, trend, index, alpha, beta, gamma, phi, multiplicative
                )
            for k in range(size):
                row[k] = (row[k] - row[size]) * (1.0 / self.width)
            for k in range(size + 1):
                entry = row[k]
                for j in range(k + 1):
                    proposed[k, j] += entry * row[j]
        return proposed[size, size]

    def accept(self, x: MutableVector) -> None:
        for j in range(len(x)):
            x[j] = self.trial[j]
        for k in range(len(self.products)):
            for j in range(k + 1):
                self.products[k, j] = self.proposed[k, j]

    def solve(self) -> None:
        """Fill in the damped Gauss-Newton step."""
        size = len(self.free)
        for i in range(size):
            for j in range(i + 1):
                self.system[i, j] = self.products[i, j]
            self.system[i, i] += self.damping[i]
            self.step[i] = -self.products[size, i]
        factor(self.system, size, 0.0, 0, 0)
        substitute(self.system, self.step, size, 0, 0)

    def would_leave(self, x: Vector, i: int, downwards: bool) -> bool:
        """Whether the i-th free entry is a weight on the bound that such a move crosses."""
        j = self.free[i]
        return j < _WEIGHTS and x[j] == (self.low[j] if downwards else 1.0)

    def propose(self, x: Vector, best: float, strength: float) -> float:
        """Put the trial one step from x, and return the fall that it promises. A weight on a bound may stay there."""
        size = len(self.free)
        for i in range(size):
            self.damping[i] = strength * (self.products[i, i] + 1e-6 * best) + 1e-300
            if self.would_leave(x, i, self.products[size, i] > 0.0):
                self.damping[i] = INF
        pinned = True
        while pinned:
            self.solve()
            pinned = False
            for i in range(size):
                if self.damping[i] < INF and self.would_leave(x, i, self.step[i] < 0.0):
                    self.damping[i], pinned = INF, True
        promised = 0.0
        for i in range(size):
            j = self.free[i]
            moved = x[j] + self.step[i]
            self.trial[j] = min(max(moved, self.low[j]), 1.0) if j < _WEIGHTS else moved
            promised -= self.step[i] * self.products[size, i]
        return promised


@kernel
def minimise(
    values: Vector, form: int, width: float, x: MutableVector, free: Integers, low: Vector, wanted: Flags
) -> float:
    """Move the ``free`` entries of x to the local minimum, and return it. Another thread may clear ``wanted``."""
    require(len(wanted) == 1)
    search = _Marquardt(values, form, width, x, free, low)
    with nogil():
        best, strength = search.evaluate(), 1e-3
        search.accept(x)
        for _ in range(_MOST_STEPS if best < INF else 0):
            promised = search.propose(x, best, strength)
            if promised <= 1e-10 * best or best < 1e-28 * len(values) or not wanted[0]:
                break
            total = search.evaluate()
            if total < best:
                ratio = (best - total) / promised
                strength = max(strength * (0.2 if ratio > 0.7 else 3.0 if ratio < 0.3 else 1.0), 1e-10)
                best = total
                search.accept(x)
            else:
                strength *= 8.0
    return best if best < INF else INF
