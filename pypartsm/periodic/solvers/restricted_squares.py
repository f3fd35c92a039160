"""Kernels for the sum of squares of a periodic autoregression that is made to have a unit root.

The model has a unit root exactly when some periodic vector v obeys ``v[s] = sum_i phi[s, i] v[s - i]``.
Given v that is one linear restriction on each season, and it raises that season's sum of squares by
``miss^2 / variance``. The miss is what the free estimate leaves of the equation. The variance is ``c' V c``, with c
the lagged entries of v and V the lag block of ``(X'X)^-1``. So the sum of squares is a function of v alone.

Coefficients common to all seasons move by z, measured in standard errors, which is solved for at each v.
"""

import numpy as np

from ...core.numerics.cholesky import factor, substitute
from ...core.numerics.kernel import (
    INF,
    Cube,
    Matrix,
    MutableIntegerMatrix,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    require,
)


@inner
class CommonTerms:
    """How each season responds to z. The arguments are those of ``objective.Common``."""

    phi_slope: Cube
    resid: Matrix
    resid_slope: Cube
    gram: Cube
    miss_slope: MutableMatrix  # how the miss rises with z
    normal: MutableMatrix  # the normal equations of z
    z: MutableVector

    def __init__(self, phi_slope: Cube, resid: Matrix, resid_slope: Cube, gram: Cube) -> None:
        period, count = len(phi_slope), phi_slope.shape[2]
        require(period == len(resid) == len(resid_slope) == len(gram))
        require(count == resid.shape[1] == resid_slope.shape[1] == resid_slope.shape[2])
        require(count == gram.shape[1] == gram.shape[2])
        self.phi_slope, self.resid, self.resid_slope, self.gram = phi_slope, resid, resid_slope, gram
        self.miss_slope, self.normal, self.z = (
            np.empty((period, count)),
            np.empty((count, count)),
            np.zeros(count),
        )


@inner
class RestrictedSquares:
    """The sum of squares as a function of v. Seasons come first in every array."""

    period: int
    order: int
    count: int  # of the common terms
    free_phi: Matrix
    root: Cube  # an upper triangle U with V = U U'
    floor: Vector  # the sum of squares that no coefficient can lower
    common: CommonTerms
    earlier: MutableIntegerMatrix  # the season at each lag
    # What ``evaluate`` finds.
    phi: MutableMatrix  # the free lag coefficients, given z
    miss: MutableVector
    variance: MutableVector
    direction: MutableMatrix  # V c, along which the restriction moves the lag coefficients
    rss: MutableVector

    def __init__(self, phi: Matrix, root: Cube, floor: Vector, common: CommonTerms) -> None:
        period, order = len(phi), phi.shape[1]
        require(0 < period == len(root) == len(floor) == len(common.phi_slope))
        require(0 < order == root.shape[1] == root.shape[2] == common.phi_slope.shape[1])
        self.period, self.order, self.count = period, order, len(common.z)
        self.free_phi, self.root, self.floor, self.common = phi, root, floor, common
        self.earlier, self.phi = np.empty((period, order), np.int64), np.empty((period, order))
        self.miss, self.variance, self.rss = np.empty(period), np.empty(period), np.empty(period)
        self.direction = np.empty((period, order))
        for s in range(period):
            for i in range(order):
                self.earlier[s, i], self.phi[s, i] = (s - 1 - i) % period, phi[s, i]

    def evaluate(self, v: Vector, weights: Vector) -> float:
        """The weighted sum of squares at v, with the best z."""
        self.measure_misses(v)
        if self.count:
            if not self.find_z(v, weights):
                return INF
            self.apply_z()
        total = 0.0
        for s in range(self.period):
            self.rss[s] += self.miss[s] * self.miss[s] / self.variance[s]
            total += weights[s] * self.rss[s]
        return total

    def measure_misses(self, v: Vector) -> None:
        """As if z were zero. Each ``rss`` starts at its floor."""
        for s in range(self.period):
            miss, variance = v[s], 0.0
            for j in range(self.order):
                miss -= self.free_phi[s, j] * v[self.earlier[s, j]]
                whitened = self.direction[s, j] = 0.0  # entry j of U'c
                for i in range(j + 1):
                    whitened += self.root[s, i, j] * v[self.earlier[s, i]]
                for i in range(j + 1):
                    self.direction[s, i] += self.root[s, i, j] * whitened
                variance += whitened * whitened
            self.miss[s], self.variance[s], self.rss[s] = miss, variance, self.floor[s]

    def find_z(self, v: Vector, weights: Vector) -> bool:
        """Given v, the misses and the residuals are linear in z, so it is a least-squares estimate."""
        for j in range(self.count):
            score = 0.0
            for s in range(self.period):
                slope = 0.0
                for i in range(self.order):
                    slope += self.common.phi_slope[s, i, j] * v[self.earlier[s, i]]
                self.common.miss_slope[s, j] = slope
                score -= weights[s] * slope * self.miss[s] / self.variance[s]
                for i in range(j + 1):
                    score += weights[s] * self.common.resid_slope[s, i, j] * self.common.resid[s, i]
            self.common.z[j] = score
            for k in range(j + 1):
                total = 0.0
                for s in range(self.period):
                    from_miss = self.common.miss_slope[s, j] * self.common.miss_slope[s, k] / self.variance[s]
                    total += weights[s] * (from_miss + self.common.gram[s, j, k])
                self.common.normal[j, k] = total
        if not factor(self.common.normal, self.count, 0.0, 0, 0):
            return False
        substitute(self.common.normal, self.common.z, self.count, 0, 0)
        return True

    def apply_z(self) -> None:
        """Move the lag coefficients and the misses by z, and add the squares of the residuals that it leaves."""
        for s in range(self.period):
            for i in range(self.order):
                self.phi[s, i] = self.free_phi[s, i]
                for j in range(self.count):
                    self.phi[s, i] -= self.common.phi_slope[s, i, j] * self.common.z[j]
            for i in range(self.count):
                self.miss[s] += self.common.miss_slope[s, i] * self.common.z[i]
                resid = self.common.resid[s, i]
                for j in range(i, self.count):
                    resid -= self.common.resid_slope[s, i, j] * self.common.z[j]
                self.rss[s] += resid * resid
