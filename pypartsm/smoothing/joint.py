"""Weights and start values estimated together, by Levenberg and Marquardt's method."""

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.numerics.interruptible import interruptibly
from ..core.numerics.kernel import kernel
from .objective import BROWN, MULTIPLICATIVE, Problem
from .recursions import ALPHA, BETA, GAMMA, PHI, brown_as_holt, correct, predict

_USUAL_STEPS = 20


@kernel(inner=True)
def _cross_products(
    values: FloatArray, form: int, width: float, x: FloatArray, free: IntArray, out: FloatArray
) -> float:
    """The sum of squares at ``x``, the weights followed by the state.

    ``out`` receives, in its lower triangle, the cross products of the errors' derivatives with respect to
    the free entries of ``x`` and, last, of the errors. The Jacobian is never stored.
    """
    size, multiplicative = len(free), form == MULTIPLICATIVE
    lanes, row = np.empty((len(x), size + 1)), np.empty(size + 1)
    for k in range(size + 1):
        for j in range(len(x)):
            lanes[j, k] = x[j] + (width if k < size and free[k] == j else 0.0)
        if form >= BROWN:
            lanes[ALPHA, k], lanes[BETA, k], _ = brown_as_holt(lanes[ALPHA, k])
        for j in range(size + 1):
            out[k, j] = 0.0
    for t in range(len(values)):
        slot, seen = 6 + t % (len(x) - 6), values[t] == values[t]
        for k in range(size + 1):
            level, trend, index, phi = lanes[4, k], lanes[5, k], lanes[slot, k], lanes[PHI, k]
            row[k] = values[t] - predict(level, trend, index, phi, multiplicative) if seen else 0.0
            alpha, beta, gamma = lanes[ALPHA, k], lanes[BETA, k], lanes[GAMMA, k]
            lanes[4, k], lanes[5, k], lanes[slot, k] = correct(
                row[k], level, trend, index, alpha, beta, gamma, phi, multiplicative
            )
        for k in range(size):
            row[k] = (row[k] - row[size]) * (1.0 / width)
        for k in range(size + 1):
            factor = row[k]
            for j in range(k + 1):
                out[k, j] += factor * row[j]
    return out[size, size]


@kernel(allocates=False, inner=True)
def _solve(products: FloatArray, damping: FloatArray, factor: FloatArray, step: FloatArray) -> None:
    """Write the damped Gauss-Newton step, by Cholesky's method. Infinite damping holds an entry still."""
    size = len(step)
    for i in range(size + 1):
        for j in range(min(i + 1, size)):
            total = products[i, j]
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            factor[i, j] = np.sqrt(total + damping[i]) if i == j else total / factor[j, j]
    for i in range(size - 1, -1, -1):
        total = -factor[size, i]
        for k in range(i + 1, size):
            total -= factor[k, i] * step[k]
        step[i] = total / factor[i, i]


@kernel
def _refine(
    values: FloatArray,
    form: int,
    width: float,
    x: FloatArray,
    free: IntArray,
    low: FloatArray,
    wanted: BoolArray,
) -> float:
    """Move ``x`` to the local minimum, and return it. Another thread can stop this by clearing ``wanted``."""
    size = len(free)
    products, proposed = np.empty((size + 1, size + 1)), np.empty((size + 1, size + 1))
    factor, damping, step, trial = np.empty((size + 1, size)), np.empty(size), np.empty(size), x.copy()
    best, strength = _cross_products(values, form, width, x, free, products), 1e-3
    if not best < np.inf:
        return np.inf
    for _ in range(200):
        for i in range(size):
            damping[i] = strength * (products[i, i] + 1e-6 * best) + 1e-300
            if free[i] < 4 and x[free[i]] == (low[free[i]] if products[size, i] > 0.0 else 1.0):
                damping[i] = np.inf
        pinned = True
        while pinned:  # a weight on a bound that the step would cross stays there
            _solve(products, damping, factor, step)
            pinned = False
            for i in range(size):
                j = free[i]
                if j < 4 and damping[i] < np.inf and x[j] == (low[j] if step[i] < 0.0 else 1.0):
                    damping[i], pinned = np.inf, True
        hoped = 0.0
        for i in range(size):
            moved = x[free[i]] + step[i]
            trial[free[i]] = min(max(moved, low[free[i]]), 1.0) if free[i] < 4 else moved
            hoped -= step[i] * products[size, i]
        if hoped <= 1e-10 * best or best < 1e-28 * len(values) or not wanted[0]:
            break
        total = _cross_products(values, form, width, trial, free, proposed)
        if total < best:
            ratio = (best - total) / hoped
            strength = max(strength * (0.2 if ratio > 0.7 else 3.0 if ratio < 0.3 else 1.0), 1e-10)
            best, products, proposed = total, proposed, products
            for i in range(size):
                x[free[i]] = trial[free[i]]
        else:
            strength *= 8.0
    return best


def refine(
    problem: Problem, weights: FloatArray, free: list[int], low: FloatArray
) -> tuple[float, FloatArray, FloatArray]:
    """The sum of squares, weights and state at the minimum near these weights and the problem's state.

    ``free`` counts through the four weights and then the state.
    """
    x = np.concatenate([weights, problem.state])
    # The differences that stand for derivatives widen when the changes of the series are small beside its level.
    spread = np.fmax.reduce(problem.values) - np.fmin.reduce(problem.values)
    width, wanted = 1e-7 / max(spread, 1e-8) ** 0.5, np.ones(1, bool)
    work = _USUAL_STEPS * (len(problem.values) + len(free)) * (len(free) + 4) ** 2
    try:
        total = interruptibly(
            work, _refine, problem.values, problem.form, width, x, np.array(free, np.int64), low, wanted
        )
    finally:
        wanted[0] = False
    return total, x[:4], x[4:]
