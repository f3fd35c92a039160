"""Kernels for the sum of squared one-step errors, at many sets of weights in one pass over the data.

One pass is limited by the latency of the recursion, so ``LANES`` of them side by side, which the compiler
turns into vector instructions, cost little more than one.
"""

import numpy as np

from ..core.numerics.kernel import (
    COMPILED,
    INF,
    Matrix,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    isnan,
    kernel,
    local_array,
    nogil,
    require,
)
from .recursions import ALPHA, BETA, GAMMA, INDICES, LEVEL, PHI, TREND, correct, holt_of_brown, predict

LANES = 16 if COMPILED else 1

# BROWN starts from Holt's level, and BROWN_LAGGED from Brown's own, whose meaning depends on alpha.
ADDITIVE, MULTIPLICATIVE, BROWN, BROWN_LAGGED = range(4)


@inner
class SquaredErrors:
    """The sum of squares of one ``objective.SmoothingProblem``."""

    values: Vector
    state: Vector
    form: int
    warmup: int
    learn_until: int
    count_from: int
    indices: MutableMatrix  # seasons by lanes

    def __init__(
        self, values: Vector, state: Vector, form: int, warmup: int, learn_until: int, count_from: int
    ) -> None:
        require(len(state) > INDICES)
        self.values, self.state, self.form = values, state, form
        self.warmup, self.learn_until, self.count_from = warmup, learn_until, count_from
        self.indices = np.empty((len(state) - INDICES, LANES))

    def at(self, points: Matrix, count: int, sums: MutableVector) -> None:
        """Write the sums at the first ``count`` rows of weights. An overflow is infinite."""
        for first in range(0, count, LANES):
            self.one_pass(points, first, min(first + LANES, count), sums)

    def one_pass(self, points: Matrix, first: int, stop: int, sums: MutableVector) -> None:
        alpha = local_array(LANES)
        beta = local_array(LANES)
        gamma = local_array(LANES)
        phi = local_array(LANES)
        level = local_array(LANES)
        trend = local_array(LANES)
        total = local_array(LANES)
        indices, period = self.indices, len(self.indices)
        for k in range(LANES):
            row = min(first + k, stop - 1)
            alpha[k], beta[k], gamma[k], phi[k] = points[row, ALPHA], points[row, BETA], 1.0, points[row, PHI]
            level[k], trend[k], total[k] = self.state[LEVEL], self.state[TREND], 0.0
            for season in range(period):
                indices[season, k] = self.state[INDICES + season]
            if self.form >= BROWN:
                alpha[k], beta[k], lag = holt_of_brown(alpha[k])
                level[k] += lag * trend[k] if self.form == BROWN_LAGGED else 0.0
        season = 0
        for t in range(len(self.values)):
            if t == self.warmup or t == self.count_from:
                for k in range(LANES):
                    gamma[k], total[k] = points[min(first + k, stop - 1), GAMMA], 0.0
            value = self.values[t]
            if isnan(value) or t >= self.learn_until:
                for k in range(LANES):
                    error = value - predict(
                        level[k], trend[k], indices[season, k], phi[k], self.form == MULTIPLICATIVE
                    )
                    total[k] += 0.0 if isnan(value) else error * error
                    trend[k] *= phi[k]
                    level[k] += trend[k]
            elif self.form == MULTIPLICATIVE:  # two loops, so that the additive one divides nothing
                for k in range(LANES):
                    error = value - predict(level[k], trend[k], indices[season, k], phi[k], True)
                    total[k] += error * error
                    level[k], trend[k], indices[season, k] = correct(
                        error,
                        level[k],
                        trend[k],
                        indices[season, k],
                        alpha[k],
                        beta[k],
                        gamma[k],
                        phi[k],
                        True,
                    )
            else:
                for k in range(LANES):
                    error = value - predict(level[k], trend[k], indices[season, k], phi[k], False)
                    total[k] += error * error
                    level[k], trend[k], indices[season, k] = correct(
                        error,
                        level[k],
                        trend[k],
                        indices[season, k],
                        alpha[k],
                        beta[k],
                        gamma[k],
                        phi[k],
                        False,
                    )
            season = season + 1 if season + 1 < period else 0
        rounding = 1e-28 * len(self.values)  # exact fits tie
        for k in range(stop - first):
            sums[first + k] = INF if isnan(total[k]) else max(total[k], rounding)


@kernel
def squared_errors(
    values: Vector, state: Vector, form: int, warmup: int, learn_until: int, count_from: int, points: Matrix
) -> Vector:
    """The sum of squares at each row of weights in ``points``."""
    require(points.shape[1] == 4)
    objective = SquaredErrors(values, state, form, warmup, learn_until, count_from)
    sums: MutableVector = np.empty(len(points))
    with nogil():
        objective.at(points, len(points), sums)
    return np.asarray(sums)
