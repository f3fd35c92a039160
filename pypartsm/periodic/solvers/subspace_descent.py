"""Kernels that descend to the least-squares periodic autoregression with k unit roots.

The model has them exactly when some matrix V, seasons by k and of full rank, obeys ``V[s] = sum_i phi[s, i] V[s - i]``.
Given V that is k linear restrictions on each season. With b the free estimate, G the lag block of ``(X'X)^-1``, R the
k by p matrix of the lagged V and ``d = V[s] - R b``, they raise the season's sum of squares by ``d' (R G R')^-1 d``.
That depends only on the span of V, so k of its rows are held at the identity, and Newton's method moves the others.

Coefficients common to all seasons move by z, measured in standard errors, which is solved for at each V.
"""

import numpy as np

from ...core.numerics.cholesky import factor, substitute
from ...core.numerics.kernel import (
    INF,
    Cube,
    Integers,
    Matrix,
    MutableIntegerMatrix,
    MutableIntegers,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    kernel,
    log,
    nogil,
    require,
    sqrt,
)

MAX_STEPS = 300
_TOLERANCE = 1e-13  # of the sum of squares: a step that promises less is the last
_SLOW = 0.98  # after a step that leaves more of the sum of squares, the exact Hessian replaces Gauss-Newton's


@inner
class _Squares:
    """The sum of squares as a function of V. ``measure`` leaves one season's terms in the last group of fields."""

    period: int
    order: int
    roots: int
    count: int  # of the common terms
    free_phi: Matrix
    root: Cube  # an upper triangle U with G = U U'
    floor: Vector  # the sum of squares that no coefficient can lower
    phi_slope: Cube  # B: how b falls as z rises
    resid: Matrix  # the free residuals that z can change
    resid_slope: Cube  # how they fall as z rises
    earlier: MutableIntegerMatrix  # the season at lags 0 to p
    weights: MutableVector
    rss: MutableVector
    z: MutableVector
    score: MutableVector
    normal: MutableMatrix

    b: MutableVector
    whitener: MutableMatrix  # the lower triangle T with T'T = (R G R')^-1
    basis: MutableMatrix  # T R U, whose rows are orthonormal
    miss: MutableVector  # T d
    miss_slope: MutableMatrix  # T R B
    left: MutableVector  # the residuals that z leaves

    def __init__(
        self,
        phi: Matrix,
        root: Cube,
        floor: Vector,
        phi_slope: Cube,
        resid: Matrix,
        resid_slope: Cube,
        roots: int,
    ) -> None:
        period, order, count = len(phi), phi.shape[1], resid.shape[1]
        require(period == len(root) == len(floor) == len(phi_slope) == len(resid) == len(resid_slope))
        require(order == root.shape[1] == root.shape[2] == phi_slope.shape[1])
        require(count == phi_slope.shape[2] == resid_slope.shape[1] == resid_slope.shape[2])
        require(0 < roots <= order and roots <= period)
        self.period, self.order, self.roots, self.count = period, order, roots, count
        self.free_phi, self.root, self.floor = phi, root, floor
        self.phi_slope, self.resid, self.resid_slope = phi_slope, resid, resid_slope
        self.earlier = np.empty((period, order + 1), np.int64)
        self.weights, self.rss = np.ones(period), np.zeros(period)
        self.z, self.score, self.normal = np.zeros(count), np.zeros(count), np.zeros((count, count))
        self.b, self.miss, self.left = np.zeros(order), np.zeros(roots), np.zeros(count)
        self.whitener, self.basis = np.zeros((roots, roots)), np.zeros((roots, order))
        self.miss_slope = np.zeros((roots, count))
        for s in range(period):
            for i in range(order + 1):
                self.earlier[s, i] = (s + order * period - i) % period

    def measure(self, v: Matrix, s: int) -> float:
        """The sum of squares of season s, at the present z."""
        total = self.floor[s]
        for i in range(self.order):
            self.b[i] = self.free_phi[s, i]
            for m in range(self.count):
                self.b[i] -= self.phi_slope[s, i, m] * self.z[m]
        for i in range(self.count):
            self.left[i] = self.resid[s, i]
            for m in range(i, self.count):
                self.left[i] -= self.resid_slope[s, i, m] * self.z[m]
            total += self.left[i] * self.left[i]
        for a in range(self.roots):
            self.start_row(v, s, a)
            self.orthonormalise_row(a)
            total += self.miss[a] * self.miss[a]
        return total

    def start_row(self, v: Matrix, s: int, a: int) -> None:
        """Row a of ``R U``, of d, of ``R B`` and of the identity."""
        self.miss[a] = v[s, a]
        for j in range(self.order):
            self.basis[a, j] = 0.0
        for m in range(self.count):
            self.miss_slope[a, m] = 0.0
        for c in range(a + 1):
            self.whitener[a, c] = 1.0 if c == a else 0.0
        for i in range(self.order):
            lagged = v[self.earlier[s, i + 1], a]
            if lagged != 0.0:
                self.miss[a] -= lagged * self.b[i]
                for j in range(i, self.order):
                    self.basis[a, j] += lagged * self.root[s, i, j]
                for m in range(self.count):
                    self.miss_slope[a, m] += lagged * self.phi_slope[s, i, m]

    def orthonormalise_row(self, a: int) -> None:
        """Gram-Schmidt on ``basis``, with the same steps on the other rows. Unlike Cholesky it squares nothing."""
        for c in range(a + 1):
            product = 0.0
            for j in range(self.order):
                product += self.basis[a, j] * self.basis[c, j]
            own, other = (1.0, -product) if c < a else (1.0 / sqrt(product), 0.0)
            self.miss[a] = own * self.miss[a] + other * self.miss[c]
            for j in range(self.order):
                self.basis[a, j] = own * self.basis[a, j] + other * self.basis[c, j]
            for m in range(self.count):
                self.miss_slope[a, m] = own * self.miss_slope[a, m] + other * self.miss_slope[c, m]
            for j in range(c + 1):
                self.whitener[a, j] = own * self.whitener[a, j] + other * self.whitener[c, j]

    def add_normal_equations(self, s: int, matrix: MutableMatrix, score: MutableVector, first: int) -> None:
        """Add the measured season's equations for a step in z, from row ``first`` on."""
        for m in range(self.count):
            for a in range(self.roots):
                score[first + m] -= self.weights[s] * self.miss_slope[a, m] * self.miss[a]
            for i in range(m + 1):
                score[first + m] += self.weights[s] * self.resid_slope[s, i, m] * self.left[i]
            for n in range(m + 1):
                total = 0.0
                for a in range(self.roots):
                    total += self.miss_slope[a, m] * self.miss_slope[a, n]
                for i in range(n + 1):
                    total += self.resid_slope[s, i, m] * self.resid_slope[s, i, n]
                matrix[first + m, first + n] += self.weights[s] * total

    def evaluate(self, v: Matrix) -> float:
        """The weighted sum of squares at V, with the best z. It is NaN or infinite where some R loses rank."""
        if self.count:
            for m in range(self.count):
                self.z[m] = self.score[m] = 0.0
                for n in range(m + 1):
                    self.normal[m, n] = 0.0
            for s in range(self.period):
                self.measure(v, s)
                self.add_normal_equations(s, self.normal, self.score, 0)
            if not factor(self.normal, self.count, 0.0, 0, 0):
                return INF
            substitute(self.normal, self.score, self.count, 0, 0)
            for m in range(self.count):
                self.z[m] = self.score[m]
        total = 0.0
        for s in range(self.period):
            self.rss[s] = self.measure(v, s)
            total += self.weights[s] * self.rss[s]
        return total


@inner
class _Newton:
    """The equations of a step in the free rows of V, and in z.

    With ``M = R G R'``, the multipliers ``l = M^-1 d``, the restricted phi, ``e = dV[s] - dR phi + R B dz`` and
    ``u = dR' l``, a season's sum of squares changes by ``2 l'e + (e - R G u)' M^-1 (e - R G u) - u'G u + 2 u'B dz``.
    Gauss-Newton leaves out u.
    """

    at: _Squares
    size: int
    place: MutableIntegers  # of each season's first unknown, and -1 for a row that is held
    hessian: MutableMatrix
    factored: MutableMatrix
    score: MutableVector
    scale: MutableVector  # Gauss-Newton's diagonal, which the damping multiplies
    step: MutableVector
    # Of one season. Lags run from 0, where only the filter is not zero.
    filter: MutableVector  # 1, and minus the restricted phi
    multipliers: MutableVector
    inverse: MutableMatrix  # M^-1
    whitened_gain: MutableMatrix  # T R G
    gain: MutableMatrix  # M^-1 R G

    def __init__(self, at: _Squares) -> None:
        self.at, self.size = at, (at.period - at.roots) * at.roots + at.count
        self.place = np.zeros(at.period, np.int64)
        self.hessian, self.factored = np.zeros((self.size, self.size)), np.zeros((self.size, self.size))
        self.score, self.scale, self.step = np.zeros(self.size), np.zeros(self.size), np.zeros(self.size)
        self.filter, self.multipliers = np.ones(at.order + 1), np.zeros(at.roots)
        self.inverse = np.zeros((at.roots, at.roots))
        self.whitened_gain, self.gain = np.zeros((at.roots, at.order + 1)), np.zeros((at.roots, at.order + 1))

    def hold_rows(self, v: MutableMatrix) -> None:
        """Gauss-Jordan on the columns of V, which makes the rows of its pivots the identity. Number the others."""
        for s in range(len(v)):
            self.place[s] = 0
        for a in range(self.at.roots):
            pivot, largest = 0, -1.0
            for s in range(len(v)):
                if self.place[s] == 0 and (largest < 0.0 or abs(v[s, a]) > largest):
                    pivot, largest = s, abs(v[s, a])
            self.place[pivot], divisor = -1, v[pivot, a]
            for s in range(len(v)):
                v[s, a] /= divisor
            for c in range(self.at.roots):
                multiple = v[pivot, c] if c != a else 0.0
                for s in range(len(v)):
                    v[s, c] -= multiple * v[s, a]
        first = 0
        for s in range(len(v)):
            if self.place[s] == 0:
                self.place[s] = first
                first += self.at.roots

    def restrict(self, v: Matrix, s: int) -> None:
        """Find the terms of season s."""
        self.at.measure(v, s)
        roots, order = self.at.roots, self.at.order
        for i in range(order):
            self.filter[i + 1] = -self.at.b[i]
            for a in range(roots):
                total = 0.0
                for j in range(i, order):
                    total += self.at.basis[a, j] * self.at.root[s, i, j]
                self.whitened_gain[a, i + 1], self.gain[a, i + 1] = total, 0.0
                self.filter[i + 1] -= total * self.at.miss[a]
                for c in range(a + 1):
                    self.gain[c, i + 1] += self.at.whitener[a, c] * total
        for a in range(roots):
            self.multipliers[a] = 0.0
            for n in range(a, roots):
                self.multipliers[a] += self.at.whitener[n, a] * self.at.miss[n]
            for c in range(a + 1):
                total = 0.0
                for n in range(a, roots):
                    total += self.at.whitener[n, a] * self.at.whitener[n, c]
                self.inverse[a, c] = self.inverse[c, a] = total

    def add_lags(self, s: int, i: int, j: int, exact: float) -> None:
        """Add the block of the rows of V at lags i and j of season s."""
        row, column, weight = (
            self.place[self.at.earlier[s, i]],
            self.place[self.at.earlier[s, j]],
            self.at.weights[s],
        )
        remainder = 0.0  # of G, after the restrictions
        if exact != 0.0 and i > 0 and j > 0:
            for n in range(max(i, j) - 1, self.at.order):
                remainder += self.at.root[s, i - 1, n] * self.at.root[s, j - 1, n]
            for a in range(self.at.roots):
                remainder -= self.whitened_gain[a, i] * self.whitened_gain[a, j]
        both = weight * self.filter[i] * self.filter[j]
        for a in range(self.at.roots):
            by_gain = exact * weight * self.multipliers[a] * self.filter[j]
            by_multiplier = (
                exact * weight * (self.filter[i] * self.gain[a, j] + self.multipliers[a] * remainder)
            )
            for c in range(self.at.roots):
                self.hessian[row + a, column + c] += (
                    both * self.inverse[a, c]
                    - by_gain * self.gain[c, i]
                    - by_multiplier * self.multipliers[c]
                )

    def add_common(self, s: int, i: int, exact: float) -> None:
        """Add the block of z and the row of V at lag i of season s."""
        column, first = self.place[self.at.earlier[s, i]], self.size - self.at.count
        for m in range(self.at.count):
            remainder = self.at.phi_slope[s, i - 1, m] if i > 0 else 0.0
            for a in range(self.at.roots):
                remainder -= self.whitened_gain[a, i] * self.at.miss_slope[a, m]
            for a in range(self.at.roots):
                total = exact * self.multipliers[a] * remainder
                for n in range(a, self.at.roots):
                    total += self.filter[i] * self.at.whitener[n, a] * self.at.miss_slope[n, m]
                self.hessian[first + m, column + a] += self.at.weights[s] * total

    def assemble(self, v: Matrix, exact: float) -> None:
        """Half the Hessian and minus half the gradient, at the V that was last evaluated."""
        for row in range(self.size):
            self.score[row] = self.scale[row] = 0.0
            for column in range(self.size):
                self.hessian[row, column] = 0.0
        for s in range(self.at.period):
            self.restrict(v, s)
            self.at.add_normal_equations(s, self.hessian, self.score, self.size - self.at.count)
            for i in range(self.at.order + 1):
                row, weighted = self.place[self.at.earlier[s, i]], self.at.weights[s] * self.filter[i]
                if row >= 0:
                    for a in range(self.at.roots):
                        self.score[row + a] -= weighted * self.multipliers[a]
                        self.scale[row + a] += weighted * self.filter[i] * self.inverse[a, a]
                    for j in range(self.at.order + 1):
                        if 0 <= self.place[self.at.earlier[s, j]] <= row:
                            self.add_lags(s, i, j, exact)
                    self.add_common(s, i, exact)

    def solve(self, damping: float) -> float:
        """Find the step, and return the fall that it promises, or -1 if the damped Hessian is not positive."""
        band = (self.at.order + 1) * self.at.roots
        full = max(self.size - self.at.count - band, 0)
        for row in range(self.size):
            for column in range(row + 1):
                self.factored[row, column] = self.hessian[row, column]
            self.factored[row, row] += damping * self.scale[row]
            self.step[row] = self.score[row]
        if not factor(self.factored, self.size, 0.0, band, full):
            return -1.0
        substitute(self.factored, self.step, self.size, band, full)
        promise = 0.0
        for row in range(self.size):
            promise += self.step[row] * (self.score[row] + damping * self.scale[row] * self.step[row])
        return promise


@inner
def _copy(source: Matrix, target: MutableMatrix) -> None:
    for s in range(len(source)):
        for a in range(source.shape[1]):
            target[s, a] = source[s, a]


@inner
def _take_step(system: _Newton, v: MutableMatrix, trial: MutableMatrix, cost: float, damping: float) -> float:
    """Raise the damping until a step lowers the cost, and take it. Return that damping, or infinity at a minimum."""
    while damping < 1e10:
        promise = system.solve(damping)
        if promise >= 0.0:
            for s in range(len(v)):
                for a in range(v.shape[1]):
                    trial[s, a] = v[s, a] + (
                        system.step[system.place[s] + a] if system.place[s] >= 0 else 0.0
                    )
            last = promise <= _TOLERANCE * cost
            if system.at.evaluate(trial) < cost * (1 + _TOLERANCE if last else 1.0):
                _copy(trial, v)
                return INF if last else damping
            if last:
                break
        damping = max(10 * damping, 1e-7)
    return INF


@inner
def _descend(
    system: _Newton, v: MutableMatrix, trial: MutableMatrix, counts: Integers, seasonal: bool
) -> float:
    """Move V to a minimum, and return the sum of squares, or with ``seasonal`` variances the deviance."""
    for s in range(len(v)):
        system.at.weights[s] = 1.0
    system.hold_rows(v)
    cost, damping, exact = system.at.evaluate(v), 1e-4, 0.0
    for _ in range(MAX_STEPS):
        if seasonal:
            for s in range(len(v)):
                system.at.weights[s] = counts[s] / system.at.rss[s]
            cost = system.at.evaluate(v)
        if not cost < INF:
            return INF
        system.assemble(v, exact)
        damping, before = 0.1 * _take_step(system, v, trial, cost, damping), cost
        if damping == INF:
            break
        cost = 0.0
        for s in range(len(v)):
            cost += system.at.weights[s] * system.at.rss[s]
        exact = 1.0 if cost > _SLOW * before else 0.0
        system.hold_rows(v)
    cost = system.at.evaluate(v)
    if seasonal:
        cost = 0.0
        for s in range(len(v)):
            cost += counts[s] * log(system.at.rss[s])
    return cost


@kernel
def descend(
    phi: Matrix,
    root: Cube,
    floor: Vector,
    phi_slope: Cube,
    resid: Matrix,
    resid_slope: Cube,
    counts: Integers,
    seasonal: bool,
    starts: Cube,
) -> tuple[Vector, Matrix, Vector, Vector, Matrix]:
    """Descend from each start, a V. Return each one's minimum, and the lowest one's V, sums of squares, z and phi.

    With ``seasonal``, each season is weighted by its precision before every step, which maximises the likelihood
    with a variance for each season.
    """
    at = _Squares(phi, root, floor, phi_slope, resid, resid_slope, starts.shape[2])
    require(starts.shape[1] == at.period == len(counts))
    system = _Newton(at)
    v: MutableMatrix = np.zeros((at.period, at.roots))
    trial: MutableMatrix = np.zeros((at.period, at.roots))
    best: MutableMatrix = np.zeros((at.period, at.roots))
    restricted: MutableMatrix = np.zeros((at.period, at.order))
    minima: MutableVector = np.empty(len(starts))
    rss: MutableVector = np.full(at.period, INF)
    z: MutableVector = np.zeros(at.count)
    with nogil():
        lowest = INF
        for start in range(len(starts)):
            for s in range(at.period):
                for a in range(at.roots):
                    v[s, a] = starts[start, s, a]
            minima[start] = _descend(system, v, trial, counts, seasonal)
            if minima[start] < lowest:
                lowest = minima[start]
                _copy(v, best)
                for m in range(at.count):
                    z[m] = at.z[m]
                for s in range(at.period):
                    system.restrict(v, s)
                    rss[s] = at.rss[s]
                    for i in range(at.order):
                        restricted[s, i] = -system.filter[i + 1]
    return np.asarray(minima), np.asarray(best), np.asarray(rss), np.asarray(z), np.asarray(restricted)
