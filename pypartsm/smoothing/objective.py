"""What a smoother's weights minimise."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray
from .squared_errors import LANES, squared_errors

_WORK_PER_CALL = 500_000_000  # about a tenth of a second, after which Python can answer Ctrl-C


class SmoothingProblem(NamedTuple):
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


def pass_work(problem: SmoothingProblem) -> int:
    """About how many multiplications one pass of ``LANES`` points takes."""
    return 4 * LANES * len(problem.values)


def sums_of_squares(problem: SmoothingProblem, points: FloatArray) -> FloatArray:
    """The sum of squares at each row of weights in ``points``, a few rows at a time if the series is long."""
    size = LANES * (1 + _WORK_PER_CALL // pass_work(problem))
    if len(points) <= size:
        return squared_errors(*problem, points)
    return np.concatenate(
        [squared_errors(*problem, points[k : k + size]) for k in range(0, len(points), size)]
    )
