"""The sum of squared errors, for many sets of weights in one pass over the data.

One pass is limited by the latency of the recursion, so ``LANES`` of them side by side, which the compiler
turns into vector instructions, cost little more than one.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray
from ..core.numerics.kernel import kernel
from .recursions import ALPHA, BETA, GAMMA, PHI, brown_as_holt, correct, predict

LANES = 16
_WIDE = 4 * LANES  # a grid has points enough to keep more of the processor busy
_WORK_PER_CALL = 500_000_000  # about a tenth of a second, after which Python can answer Ctrl-C
# The rows of one flat work array. Constant offsets let the compiler prove that they do not overlap.
_ALPHA, _BETA, _GAMMA, _PHI, _TOTAL, _LEVEL, _TREND, _INDEX = range(0, 8 * _WIDE, _WIDE)

# BROWN starts from Holt's level, and BROWN_LAGGED from Brown's own, whose meaning depends on alpha.
ADDITIVE, MULTIPLICATIVE, BROWN, BROWN_LAGGED = range(4)


class Problem(NamedTuple):
    """Values of about unit size, and the state before the first of them.

    The first ``warmup`` values build the indices. The state learns from the values before ``learn_until``,
    and the errors count from ``count_from``.
    """

    values: FloatArray
    state: FloatArray
    form: int
    warmup: int
    learn_until: int
    count_from: int


def work_space(problem: Problem) -> FloatArray:
    """The scratch array that ``squared_errors`` needs."""
    return np.empty(_LEVEL + _WIDE * len(problem.state))


def pass_work(problem: Problem) -> int:
    """About how many multiplications one pass of ``LANES`` points takes."""
    return 4 * LANES * len(problem.values)


def sums_of_squares(problem: Problem, points: FloatArray, work: FloatArray) -> FloatArray:
    """The sum of squares at each row of weights in ``points``, a few rows at a time if the series is long."""
    sums, size = np.empty(len(points)), LANES * (1 + _WORK_PER_CALL // pass_work(problem))
    for first in range(0, len(points), size):
        squared_errors(problem, points[first : first + size], work, sums[first : first + size])
    return sums


_ROW = np.empty(1)


@kernel(allocates=False, busy=(Problem(_ROW, _ROW, 0, 0, 0, 0), _ROW[None], _ROW, _ROW))
def squared_errors(problem: Problem, points: FloatArray, work: FloatArray, out: FloatArray) -> None:
    """Write the sum of squares at each row of weights in ``points`` into ``out``. An overflow is infinite."""
    values, state, form, warmup, learn_until, count_from = problem
    multiplicative = form == MULTIPLICATIVE
    rounding = 1e-28 * len(values)  # exact fits tie
    for first in range(0, len(points), _WIDE):
        count = min(_WIDE, len(points) - first)
        lanes = (count + LANES - 1) // LANES * LANES
        for k in range(lanes):
            at = min(first + k, len(points) - 1)
            for j in range(len(state)):
                work[_LEVEL + j * _WIDE + k] = state[j]
            alpha, beta = points[at, ALPHA], points[at, BETA]
            if form >= BROWN:
                alpha, beta, lag = brown_as_holt(alpha)
                work[_LEVEL + k] += lag * state[1] if form == BROWN_LAGGED else 0.0
            work[_ALPHA + k], work[_BETA + k], work[_PHI + k] = alpha, beta, points[at, PHI]
            work[_GAMMA + k] = 1.0
        slot = 0
        for t in range(len(values)):
            if (t == warmup) | (t == count_from):
                for k in range(lanes):
                    work[_GAMMA + k] = points[min(first + k, len(points) - 1), GAMMA]
                    work[_TOTAL + k] = 0.0
            value, learn = values[t], 1.0 if t < learn_until else 0.0
            row = _INDEX + (slot & 0xFFFFFF) * _WIDE  # the mask tells the compiler that it is not negative
            if value != value:
                for k in range(lanes):
                    work[_TREND + k] *= work[_PHI + k]
                    work[_LEVEL + k] += work[_TREND + k]
            else:
                for k in range(lanes):
                    level, trend, index, phi = (
                        work[_LEVEL + k],
                        work[_TREND + k],
                        work[row + k],
                        work[_PHI + k],
                    )
                    error = value - predict(level, trend, index, phi, multiplicative)
                    work[_TOTAL + k] += error * error
                    alpha, beta, gamma = work[_ALPHA + k], work[_BETA + k], work[_GAMMA + k]
                    work[_LEVEL + k], work[_TREND + k], work[row + k] = correct(
                        learn * error, level, trend, index, alpha, beta, gamma, phi, multiplicative
                    )
            slot = slot + 1 if slot + 3 < len(state) else 0
        for k in range(count):
            total = work[_TOTAL + k]
            out[first + k] = max(total, rounding) if total == total else np.inf
