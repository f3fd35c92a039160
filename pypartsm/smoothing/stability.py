"""The forecastable region: the weights with which old errors fade from the state, and the search within it.

With seasons, not all weights from 0 to 1 are stable (Hyndman, Akram and Archibald, 2008). The errors obey
``theta(B) e = (1 - phi B)(1 - B^m) y``, and the model is stable when no root of ``theta`` lies inside the unit circle.
The multiplicative model is judged by the same polynomial, which is that of its linear approximation.
"""

import itertools

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.numerics.kernel import kernel
from .objective import Problem, sums_of_squares, work_space
from .recursions import ALPHA, BETA, GAMMA, PHI
from .search import Fixed, plan, tidy

MAX_STABLE_PERIOD = 400
# Smaller gains leave roots too near the circle to place. Those roots move to the same side as with these.
_LEAST_TREND, _LEAST_SEASON = 1e-8, 1e-5
_STARTS = 3


@kernel(allocates=False)
def _is_stable(alpha: float, beta: float, gamma: float, phi: float, theta: FloatArray) -> bool:
    """Schur and Cohn's test. ``theta`` is scratch space, two longer than the period."""
    period, trend, season = len(theta) - 2, phi * alpha * beta, gamma * (1.0 - alpha)
    if phi <= 1.0 and (trend == 0.0 or season == 0.0):
        return True
    trend, season = max(trend, _LEAST_TREND), max(season, _LEAST_SEASON)
    for lag in range(1, period + 1):
        theta[lag] = alpha + trend - (phi if lag == 1 else phi * alpha)
    theta[period] += season - 1.0
    theta[period + 1] = phi * (1.0 - alpha - season)
    for degree in range(period + 1, 0, -1):
        last = theta[degree]
        if not abs(last) < 1.0:
            return False
        for lag in range(1, degree // 2 + 1):
            near, far = theta[lag], theta[degree - lag]
            theta[lag], theta[degree - lag] = (
                (near - last * far) / (1 - last**2),
                (far - last * near) / (1 - last**2),
            )
    return True


def is_stable(weights: FloatArray, period: int) -> bool:
    """Whether old errors fade from the state of a seasonal model."""
    return _is_stable(*weights, np.empty(period + 2))


@kernel(allocates=False)
def _make_stable(points: FloatArray, beta_is_free: bool, theta: FloatArray, stable: np.ndarray) -> None:
    """Lower each unstable point's beta to the edge of the region, if it is free, and mark the stable points."""
    for k in range(len(points)):
        alpha, beta, gamma, phi = points[k, ALPHA], points[k, BETA], points[k, GAMMA], points[k, PHI]
        stable[k] = _is_stable(alpha, beta, gamma, phi, theta)
        if beta_is_free and not stable[k]:
            low, high = 0.0, beta
            for _ in range(20):
                middle = (low + high) / 2
                low, high = (middle, high) if _is_stable(alpha, middle, gamma, phi, theta) else (low, middle)
            points[k, BETA] = low
            stable[k] = _is_stable(alpha, points[k, BETA], gamma, phi, theta)


def stable_weights(problem: Problem, fixed: Fixed, unrestricted: FloatArray) -> FloatArray:
    """The stable weights with the least sum of squares, given the best of all weights.

    The minimum usually lies on the region's curved edge, so the search needs no derivatives: it shrinks a small
    grid around each of the best starts.
    """
    period = len(problem.state) - 2
    if is_stable(unrestricted, period):
        return unrestricted
    grid, work = plan(fixed, False), work_space(problem)
    moves = np.zeros((3 ** len(grid.free), 4))
    moves[:, grid.free] = list(itertools.product((0, -1, 1), repeat=len(grid.free)))

    def judged(points: FloatArray) -> FloatArray:
        stable = np.empty(len(points), bool)
        _make_stable(points, fixed[BETA] is None, np.empty(period + 2), stable)
        return np.where(stable, sums_of_squares(problem, points, work), np.inf)

    def shrink(point: FloatArray, least: float) -> tuple[float, FloatArray]:
        radius = 0.3
        for _ in range(300):
            points = point + moves * radius * (point + 0.02)
            points[:, grid.free] = np.clip(points[:, grid.free], grid.low[grid.free], 1.0)
            sums = judged(points)
            if sums.min() < least * (1 - 1e-9):
                point, least = points[sums.argmin()], sums.min()
            elif (radius := radius / 3) < 1e-5:
                break
        return least, point

    starts = np.vstack([unrestricted, grid.points])
    sums = judged(starts)
    if np.isinf(sums).all():
        raise InputError(
            "With the parameters that are fixed, no model is stable. Free some, or leave out stable=True."
        )
    cells = [cell for cell in np.argsort(sums)[:_STARTS] if sums[cell] < np.inf]
    return tidy(
        min((shrink(starts[cell], sums[cell]) for cell in cells), key=lambda found: found[0])[1], fixed
    )
