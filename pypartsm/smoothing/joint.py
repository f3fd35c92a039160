"""Weights and start values estimated together, by Levenberg and Marquardt's method."""

import numpy as np

from ..core.arrays import FloatArray
from ..core.numerics.interruptible import interruptibly
from .marquardt import minimise
from .objective import SmoothingProblem

_USUAL_STEPS = 20


def refine(
    problem: SmoothingProblem, weights: FloatArray, free: list[int], low: FloatArray
) -> tuple[float, FloatArray, FloatArray]:
    """The sum of squares, weights and state at the minimum near these weights and the problem's state.

    ``free`` counts through the four weights and then the state.
    """
    x = np.concatenate([weights, problem.state])
    # The differences that stand for derivatives widen when the changes of the series are small beside its level.
    extent = np.fmax.reduce(problem.values) - np.fmin.reduce(problem.values)
    width, wanted = 1e-7 / max(extent, 1e-8) ** 0.5, np.ones(1, bool)
    work = _USUAL_STEPS * (len(problem.values) + len(free)) * (len(free) + 4) ** 2
    try:
        total = interruptibly(
            work, minimise, problem.values, problem.form, width, x, np.array(free, np.int64), low, wanted
        )
    finally:
        wanted[0] = False
    return total, x[:4], x[4:]
