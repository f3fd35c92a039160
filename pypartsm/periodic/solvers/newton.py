"""One damped step towards a lower sum of squares under a unit root. ``objective`` explains the names.

Each season touches only its neighbours, so a step is linear in S and not cubic. The unknowns are v and then z.
``curvature`` is 0 for a Gauss-Newton step and 1 for a full Newton step.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.numerics.kernel import kernel
from .banded import solve_banded
from .objective import Common, Point, Problem


class System(NamedTuple):
    """The equations ``hessian @ step = descent``, for half the sum of squares."""

    hessian: FloatArray
    descent: FloatArray  # minus the gradient
    scale: FloatArray  # the diagonal of the Gauss-Newton matrix, by which each entry of v is damped
    slope: FloatArray  # seasons by lags: the miss's derivative by that entry of v, adjusted for the spread's
    step: FloatArray


def empty_system(period: int, order: int, common: int) -> System:
    n = period + common
    return System(np.empty((n, n)), np.empty(n), np.empty(n), np.empty((period, order)), np.empty(n))


@kernel(allocates=False, inner=True)
def add_seasons(
    problem: Problem,
    phi: FloatArray,
    weights: FloatArray,
    at: Point,
    curvature: float,
    system: System,
) -> None:
    """Start the equations anew with the derivatives by v. ``phi`` is the free estimate, given z."""
    (period, order), root, earlier = phi.shape, problem.root, problem.earlier
    hessian, descent, scale, slope, _ = system
    for i in range(len(hessian)):
        descent[i] = scale[i] = 0.0
        for j in range(i - order if order < i < period - order else 0, i + 1):
            hessian[i, j] = 0.0
    for s in range(period):
        precision, multiplier = weights[s] / at.spread[s], at.miss[s] / at.spread[s]
        force = weights[s] * multiplier
        descent[s] -= force  # the miss rises one for one with v[s] itself
        scale[s] += precision
        hessian[s, s] += precision
        for a in range(order):
            row, bend = earlier[s, a], multiplier * at.direction[s, a]
            tilt = -phi[s, a] - bend
            descent[row] -= force * tilt
            scale[row] += precision * tilt * tilt
            slope[s, a] = tilt - curvature * bend
            _add_pair(hessian, row, np.uint64(s), precision * slope[s, a])
            for b in range(a + 1):
                value = precision * slope[s, a] * slope[s, b]
                for k in range(a if curvature else order, order):  # V[a, b], the spread's own curvature
                    value -= (force * root[s, a, k]) * (multiplier * root[s, b, k])
                _add_pair(hessian, row, earlier[s, b], value if b < a else value / 2)


@kernel(allocates=False, inner=True)
def _add_pair(lower: FloatArray, i: int, j: int, value: float) -> None:
    """Add to entries (i, j) and (j, i) of a symmetric matrix that is kept as its lower triangle."""
    if i > j:
        lower[i, j] += value
    else:
        lower[j, i] += value if i < j else 2 * value


@kernel(allocates=False, inner=True)
def add_common(
    common: Common, earlier: IntArray, weights: FloatArray, at: Point, curvature: float, system: System
) -> None:
    """Add the Hessian's rows for z. The gradient there is zero, since z is at its best already."""
    period, order, count = common.phi_slope.shape
    rows_of_z = system.hessian[period:]
    for s in range(period):
        force = weights[s] * at.miss[s] / at.spread[s]
        for j in range(count):
            pull = weights[s] * common.miss_slope[s, j] / at.spread[s]
            rows_of_z[j, s] += pull
            for a in range(order):
                bend = curvature * force * common.phi_slope[s, a, j]
                rows_of_z[j, earlier[s, a]] += pull * system.slope[s, a] + bend
            for k in range(j + 1):
                rows_of_z[j, period + k] += pull * common.miss_slope[s, k] + weights[s] * common.gram[s, j, k]


@kernel(allocates=False, inner=True)
def solve_step(system: System, v: FloatArray, curvature: float, damping: float) -> float:
    """Fill ``step`` and return its expected gain, or -1 where the damped Hessian is not positive."""
    hessian, descent, scale, slope, step = system
    period, order = slope.shape
    anchor = 0  # the length of v is free: damping settles it, and a Newton step holds one entry still
    for s in range(period):
        hessian[s, s] += damping * scale[s]
        if scale[s] * v[s] * v[s] > scale[anchor] * v[anchor] * v[anchor]:
            anchor = s
    hessian[anchor, anchor] += curvature * 1e16 * scale[anchor]
    for i in range(len(step)):
        step[i] = descent[i]
    if not solve_banded(hessian, step, order, period - order):
        return -1.0
    gain = 0.0
    for s in range(period):
        gain += descent[s] * step[s]
    return gain
