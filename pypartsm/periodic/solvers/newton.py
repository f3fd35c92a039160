"""Kernels for one damped step towards a lower sum of squares under a unit root. ``restricted_squares`` has the names.

Each season touches only its neighbours, so a step is linear in S and not cubic. The unknowns are v and then z.
``curvature`` is 0 for a Gauss-Newton step and 1 for a full Newton step.
"""

import numpy as np

from ...core.numerics.cholesky import factor, substitute
from ...core.numerics.kernel import MutableMatrix, MutableVector, Vector, inner
from .restricted_squares import RestrictedSquares


@inner
class NewtonSystem:
    """The equations ``hessian @ step = descent``, for half the sum of squares, where it was last evaluated."""

    hessian: MutableMatrix  # its lower triangle
    descent: MutableVector  # minus the gradient
    scale: MutableVector  # the diagonal of the Gauss-Newton matrix, by which each entry of v is damped
    slope: MutableMatrix  # seasons by lags: the miss's derivative by that entry of v, adjusted for the variance's
    step: MutableVector

    def __init__(self, at: RestrictedSquares) -> None:
        size = at.period + at.count
        self.hessian, self.slope = np.empty((size, size)), np.empty((at.period, at.order))
        self.descent, self.scale, self.step = np.empty(size), np.empty(size), np.empty(size)

    def add_pair(self, i: int, j: int, value: float) -> None:
        """Add to entries (i, j) and (j, i) of the Hessian."""
        if i > j:
            self.hessian[i, j] += value
        else:
            self.hessian[j, i] += value if i < j else 2 * value

    def add_seasons(self, at: RestrictedSquares, weights: Vector, curvature: float) -> None:
        """Start the equations anew with the derivatives by v."""
        period, order = at.period, at.order
        for i in range(len(self.hessian)):
            self.descent[i] = self.scale[i] = 0.0
            for j in range(i - order if order < i < period - order else 0, i + 1):
                self.hessian[i, j] = 0.0
        for s in range(period):
            precision, multiplier = weights[s] / at.variance[s], at.miss[s] / at.variance[s]
            force = weights[s] * multiplier
            self.descent[s] -= force  # the miss rises one for one with v[s] itself
            self.scale[s] += precision
            self.hessian[s, s] += precision
            for a in range(order):
                row, bend = at.earlier[s, a], multiplier * at.direction[s, a]
                tilt = -at.phi[s, a] - bend
                self.descent[row] -= force * tilt
                self.scale[row] += precision * tilt * tilt
                self.slope[s, a] = tilt - curvature * bend
                self.add_pair(row, s, precision * self.slope[s, a])
                for b in range(a + 1):
                    value = precision * self.slope[s, a] * self.slope[s, b]
                    for k in range(a if curvature else order, order):  # V[a, b], the variance's own curvature
                        value -= (force * at.root[s, a, k]) * (multiplier * at.root[s, b, k])
                    self.add_pair(row, at.earlier[s, b], value if b < a else value / 2)

    def add_common(self, at: RestrictedSquares, weights: Vector, curvature: float) -> None:
        """Add the Hessian's rows for z. The gradient there is zero, since z is at its best already."""
        for j in range(at.count):
            row = at.period + j
            for s in range(at.period):
                force = weights[s] * at.miss[s] / at.variance[s]
                weighted = weights[s] * at.common.miss_slope[s, j] / at.variance[s]
                self.hessian[row, s] += weighted
                for a in range(at.order):
                    bend = curvature * force * at.common.phi_slope[s, a, j]
                    self.hessian[row, at.earlier[s, a]] += weighted * self.slope[s, a] + bend
                for k in range(j + 1):
                    from_miss = weighted * at.common.miss_slope[s, k]
                    self.hessian[row, at.period + k] += from_miss + weights[s] * at.common.gram[s, j, k]

    def solve(
        self, at: RestrictedSquares, v: Vector, weights: Vector, curvature: float, damping: float
    ) -> float:
        """Fill ``step`` and return its expected gain, or -1 where the damped Hessian is not positive."""
        self.add_seasons(at, weights, curvature)
        self.add_common(at, weights, curvature)
        anchor = 0  # the length of v is free: damping settles it, and a Newton step holds one entry still
        for s in range(at.period):
            self.hessian[s, s] += damping * self.scale[s]
            if self.scale[s] * v[s] * v[s] > self.scale[anchor] * v[anchor] * v[anchor]:
                anchor = s
        self.hessian[anchor, anchor] += curvature * 1e16 * self.scale[anchor]
        size = len(self.step)
        if not factor(self.hessian, size, 0.0, at.order, at.period - at.order):
            return -1.0
        for i in range(size):
            self.step[i] = self.descent[i]
        substitute(self.hessian, self.step, size, at.order, at.period - at.order)
        gain = 0.0
        for s in range(at.period):
            gain += self.descent[s] * self.step[s]
        return gain
