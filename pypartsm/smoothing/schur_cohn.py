"""Kernels that test whether old errors fade from a seasonal smoother's state. ``stability.py`` has the theory."""

import numpy as np

from ..core.numerics.kernel import (
    Flags,
    MutableFlags,
    MutableMatrix,
    MutableVector,
    inner,
    kernel,
    nogil,
    require,
)
from .recursions import ALPHA, BETA, GAMMA, PHI

# Smaller gains leave roots too near the circle to place. Those roots move to the same side as with these.
_LEAST_TREND, _LEAST_SEASON = 1e-8, 1e-5


@inner
def _is_stable(alpha: float, beta: float, gamma: float, phi: float, theta: MutableVector) -> bool:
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
            theta[lag] = (near - last * far) / (1 - last * last)
            theta[degree - lag] = (far - last * near) / (1 - last * last)
    return True


@kernel
def make_stable(points: MutableMatrix, beta_is_free: bool, period: int) -> Flags:
    """Lower each unstable point's beta to the edge of the region, if it is free, and mark the stable points."""
    require(points.shape[1] == 4 and period > 0)
    theta: MutableVector = np.empty(period + 2)
    stable: MutableFlags = np.empty(len(points), np.bool_)
    with nogil():
        for k in range(len(points)):
            alpha, beta, gamma, phi = points[k, ALPHA], points[k, BETA], points[k, GAMMA], points[k, PHI]
            stable[k] = _is_stable(alpha, beta, gamma, phi, theta)
            if beta_is_free and not stable[k]:
                low, high = 0.0, beta
                for _ in range(20):
                    middle = (low + high) / 2
                    if _is_stable(alpha, middle, gamma, phi, theta):
                        low = middle
                    else:
                        high = middle
                points[k, BETA] = low
                stable[k] = _is_stable(alpha, low, gamma, phi, theta)
    return np.asarray(stable).view(np.bool_)
