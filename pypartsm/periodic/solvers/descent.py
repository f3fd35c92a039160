"""Kernels that descend from many starts to the least-squares PAR model that has a unit root.

They move the vector v of ``restricted_squares``. Unlike a search over the ratios ``alpha[s] = v[s] / v[s - 1]``, that
can take an alpha through zero or infinity.
"""

import numpy as np

from ...core.numerics.kernel import (
    INF,
    Cube,
    Integers,
    Matrix,
    MutableMatrix,
    MutableVector,
    Vector,
    exp,
    inner,
    kernel,
    log,
    nogil,
    require,
)
from .newton import NewtonSystem
from .restricted_squares import CommonTerms, RestrictedSquares

MAX_STEPS = 500
_TOLERANCE = 1e-13  # of the sum of squares: a step that gains less is the last
_WORTH_A_FLIP = 1.5  # a flipped sign is followed up if it raises the sum of squares by less than this factor
# A start is dropped once its alphas, and its seasons' sums of squares, are this close to the best minimum's.
_SAME_ALPHAS, _SAME_SQUARES = 1e-2, 1e-3


@inner
def _normalise(v: MutableVector) -> None:
    largest = 0.0
    for s in range(len(v)):
        if abs(v[s]) > largest:
            largest = abs(v[s])
    for s in range(len(v)):
        v[s] /= largest


@inner
def _adapt(
    damping: float, curvature: float, moved: bool, gain: float, cost: float, new: float
) -> tuple[float, float]:
    """The damping and the curvature of the next step, from how the last one fared."""
    if moved:
        poor = cost - new < 0.25 * gain  # the step gained far less than expected
        slow = new > 0.98 * cost  # Gauss-Newton crawls near a minimum with large misses
        return max(2 * damping, 1e-4) if poor else max(0.1 * damping, 1e-12), 1.0 if slow else 0.0
    if gain < 0.0 and curvature != 0.0:
        return damping, 0.0
    return max(10 * damping, 1e-6 if curvature else 1e-3), curvature


@inner
class _Search:
    """The place v of one descent, with the weight of each season's sum of squares there, and the best so far."""

    at: RestrictedSquares
    system: NewtonSystem
    counts: Integers
    seasonal: bool
    v: MutableVector
    weights: MutableVector
    trial: MutableVector
    best_v: MutableVector
    best_weights: MutableVector
    best_rss: MutableVector

    def __init__(self, at: RestrictedSquares, counts: Integers, seasonal: bool, best: MutableMatrix) -> None:
        require(len(counts) == at.period == best.shape[1] and len(best) == 3)
        self.at, self.system, self.counts, self.seasonal = at, NewtonSystem(at), counts, seasonal
        self.v, self.weights, self.trial = np.empty(at.period), np.empty(at.period), np.empty(at.period)
        self.best_v, self.best_weights, self.best_rss = best[0], best[1], best[2]

    def go_to_start(self, starts: Matrix, start: int, worth_a_start: float) -> float:
        """Return the sum of squares above which this start is not followed up."""
        flipped, best_rss = start - len(starts), 0.0
        for s in range(len(self.v)):
            self.v[s] = (
                starts[start, s] if flipped < 0 else -self.best_v[s] if s == flipped else self.best_v[s]
            )
            self.weights[s] = 1.0
            best_rss += self.best_rss[s]
        _normalise(self.v)
        return best_rss * (worth_a_start if flipped < 0 else _WORTH_A_FLIP)

    def is_near_best(self) -> bool:
        """Whether this descent is about to find the best minimum again."""
        apart, best_rss = 0.0, 0.0
        for s in range(len(self.v)):
            before = self.at.earlier[s, 0]
            ours, theirs = self.v[s] * self.best_v[before], self.best_v[s] * self.v[before]
            if not abs(ours - theirs) <= _SAME_ALPHAS * abs(theirs):
                return False
            apart += abs(self.at.rss[s] - self.best_rss[s])
            best_rss += self.best_rss[s]
        return apart < _SAME_SQUARES * best_rss

    def try_step(self) -> float:
        """The sum of squares after the step. At order 1 a zero in v is a pole, so there signs are kept."""
        for s in range(len(self.v)):
            step = self.system.step[s]
            self.trial[s] = self.v[s] * exp(step / self.v[s]) if self.at.order == 1 else self.v[s] + step
        _normalise(self.trial)
        return self.at.evaluate(self.trial, self.weights)

    def descend(self, ceiling: float) -> int:
        """Move v to a minimum, keep that if it is the best, and return the steps taken."""
        cost = self.at.evaluate(self.v, self.weights)
        if not cost < ceiling:
            return 0
        steps, damping, curvature, moved, last = 0, 1e-4, 0.0, True, False
        while not (moved and self.is_near_best()):
            if moved and self.seasonal:
                for s in range(len(self.v)):
                    self.weights[s] = self.counts[s] / self.at.rss[s]
            if self.seasonal or not moved:
                cost = self.at.evaluate(self.v, self.weights)
            if not cost < INF:
                break
            if last or damping > 1e10 or steps == MAX_STEPS:
                self.keep_if_lower()
                break

            steps += 1
            gain = self.system.solve(self.at, self.v, self.weights, curvature, damping)
            new = self.try_step() if gain >= 0.0 else INF
            last = 0.0 <= gain <= _TOLERANCE * cost and (damping < 1e-3 or not new < cost)
            moved = new < cost or (last and new <= cost * (1 + _TOLERANCE))
            damping, curvature = _adapt(damping, curvature, moved, gain, cost, new)
            if moved:
                cost = new
                for s in range(len(self.v)):
                    self.v[s] = self.trial[s]
        return steps

    def keep_if_lower(self) -> None:
        """Make this the best place if its likelihood is higher."""
        ours, theirs = 0.0, 0.0
        for s in range(len(self.v)):
            ours += self.counts[s] * log(self.at.rss[s]) if self.seasonal else self.at.rss[s]
            theirs += self.counts[s] * log(self.best_rss[s]) if self.seasonal else self.best_rss[s]
        if ours < theirs:
            for s in range(len(self.v)):
                self.best_v[s], self.best_weights[s], self.best_rss[s] = (
                    self.v[s],
                    self.weights[s],
                    self.at.rss[s],
                )


@kernel
def try_starts(
    phi: Matrix,
    root: Cube,
    floor: Vector,
    phi_slope: Cube,
    resid: Matrix,
    resid_slope: Cube,
    gram: Cube,
    counts: Integers,
    seasonal: bool,
    starts: Matrix,
    worth_a_start: float,
    best: MutableMatrix,
    start: int,
    steps: int,
) -> tuple[int, Vector, Vector, Matrix, Matrix]:
    """Descend from one start after another until ``steps`` are spent.

    After the given starts come the best v with one sign flipped, since a weakly determined entry can have a second
    minimum at the opposite sign. The rows of ``best`` are its v, its weights and its sums of squares. The result is the
    number of the next start and, at the best place, the fields of ``objective.UnitRootMinimum`` after v.
    """
    at = RestrictedSquares(phi, root, floor, CommonTerms(phi_slope, resid, resid_slope, gram))
    search = _Search(at, counts, seasonal, best)
    require(starts.shape[1] == at.period and start >= 0)
    restricted: MutableMatrix = np.empty((at.period, at.order))
    with nogil():
        while start < len(starts) + at.period and steps > 0:
            steps -= 1 + search.descend(search.go_to_start(starts, start, worth_a_start))
            start += 1
        at.evaluate(search.best_v, search.best_weights)
        for s in range(at.period):
            for i in range(at.order):
                restricted[s, i] = at.phi[s, i] + at.direction[s, i] * at.miss[s] / at.variance[s]
    return start, np.asarray(at.rss), np.asarray(at.common.z), np.asarray(at.phi), np.asarray(restricted)
