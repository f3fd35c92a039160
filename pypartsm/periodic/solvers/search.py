"""The compiled search for the least-squares PAR model that has a unit root.

It runs over the vector v of ``objective``. Unlike a search over the ratios ``alpha[s] = v[s] / v[s - 1]``, it
can take an alpha through zero or infinity. There are local minima, so it descends from many starts.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.numerics.interruptible import interruptibly
from ...core.numerics.kernel import kernel
from ...core.progress import progress_bar
from .newton import System, add_common, add_seasons, empty_system, solve_step
from .objective import Common, Point, Problem, empty_point, evaluate

_TOLERANCE = 1e-13  # of the sum of squares: a step that gains less is the last
_MAX_STEPS = 500
_WORTH_A_FLIP = 1.5  # a flipped sign is followed up if it raises the sum of squares by less than this factor
# A start is dropped once its alphas, and its seasons' sums of squares, are this close to the best minimum's.
_SAME_ALPHAS, _SAME_SQUARES = 1e-2, 1e-3
_WORK_PER_CALL = 20_000_000  # about a tenth of a second, after which Python can answer Ctrl-C


class Position(NamedTuple):
    """A place in the search, with the weight that each season's sum of squares has there."""

    v: FloatArray
    weights: FloatArray
    rss: FloatArray


class Room(NamedTuple):
    """The arrays that a search works in. Searches of one size may use them in turn."""

    here: Position
    best: Position
    at: Point
    system: System
    trial: FloatArray

    @classmethod
    def of(cls, period: int, order: int, common: int) -> "Room":
        at = empty_point(period, order)
        here = Position(np.empty(period), np.empty(period), at.rss)
        best = Position(np.empty(period), np.zeros(period), np.empty(period))
        return cls(here, best, at, empty_system(period, order, common), np.empty(period))


def search(
    problem: Problem,
    common: Common | None,
    starts: FloatArray,
    counts: IntArray,
    seasonal: bool,
    worth_a_start: float = math.inf,
    room: Room | None = None,
) -> tuple[FloatArray, Point]:
    """The v of the best minimum, and the ``Point`` there. ``common.z`` is left at that minimum too.

    With ``seasonal``, each season is weighted by its precision after every step, which maximises the
    likelihood with a variance for each season. A start is followed up only if its sum of squares is less than
    ``worth_a_start`` times the best so far. The result lies in ``room``, if one is given.
    """
    period, order = problem.phi.shape
    count = 0 if common is None else len(common.z)
    room = room or Room.of(period, order, count)
    room.best.v.fill(0.0)
    room.best.rss.fill(math.inf)
    work = worth_a_start, problem, common, counts, seasonal, *room
    step_work = (period + count) * (order + count + 2) ** 2

    def advance(start: int) -> int:
        steps = 1 + _WORK_PER_CALL // step_work
        # With hundreds of regressors even one descent is long.
        return interruptibly(_MAX_STEPS * step_work, _try_starts, starts, start, steps, *work)

    total, done = len(starts) + period, advance(0)
    if done < total:
        with progress_bar(total, "unit root search", None) as bar:
            bar.update(done)
            while done < total:
                done, before = advance(done), done
                bar.update(done - before)
    return room.best.v, room.at


@kernel(allocates=False)
def _try_starts(
    starts: FloatArray,
    start: int,
    steps: int,
    worth_a_start: float,
    problem: Problem,
    common: Common | None,
    counts: IntArray,
    seasonal: bool,
    here: Position,
    best: Position,
    at: Point,
    system: System,
    trial: FloatArray,
) -> int:
    """Descend from one start after another until ``steps`` are spent, and return the number of the next.

    After the given starts come the best v with one sign flipped, since a weakly determined entry can have a
    second minimum at the opposite sign.
    """
    while start < len(starts) + len(trial) and steps > 0:
        ceiling = _choose_start(starts, start, worth_a_start, best, here)
        taken, is_new = _descend(problem, common, counts, seasonal, ceiling, here, best, at, system, trial)
        if is_new:
            _keep_if_lower(here, best, counts, seasonal)
        start, steps = start + 1, steps - taken - 1
    evaluate(problem, common, best.v, best.weights, at)
    return start


@kernel(allocates=False, inner=True, inline="always")
def _descend(
    problem: Problem,
    common: Common | None,
    counts: IntArray,
    seasonal: bool,
    ceiling: float,
    here: Position,
    best: Position,
    at: Point,
    system: System,
    trial: FloatArray,
) -> tuple[int, bool]:
    """Move ``here`` to a minimum. Return the steps taken, and whether it is worth setting against the best."""
    v, weights, _ = here
    cost = evaluate(problem, common, v, weights, at)
    if not cost < ceiling:
        return 0, False
    steps, damping, curvature, moved, last = 0, 1e-4, 0.0, True, False
    while True:
        if moved and _is_near(here, best):
            return steps, False
        if moved and seasonal:
            for s in range(len(v)):
                weights[s] = counts[s] / here.rss[s]
        if seasonal or not moved:
            cost = evaluate(problem, common, v, weights, at)
        if last or damping > 1e10 or steps == _MAX_STEPS or not cost < math.inf:
            return steps, cost < math.inf

        steps += 1
        add_seasons(problem, problem.phi if common is None else common.phi, weights, at, curvature, system)
        if common is not None:
            add_common(common, problem.earlier, weights, at, curvature, system)
        gain, new = solve_step(system, v, curvature, damping), math.inf
        if gain >= 0.0:
            _take_step(v, system.step, problem.phi.shape[1] == 1, trial)
            new = evaluate(problem, common, trial, weights, at)

        last = 0.0 <= gain <= _TOLERANCE * cost and (damping < 1e-3 or not new < cost)
        moved = new < cost or (last and new <= cost * (1 + _TOLERANCE))
        damping, curvature = _adapt(damping, curvature, moved, gain, cost, new)
        if moved:
            cost = new
            for s in range(len(v)):
                v[s] = trial[s]


@kernel(allocates=False, inner=True)
def _choose_start(
    starts: FloatArray, start: int, worth_a_start: float, best: Position, here: Position
) -> float:
    """Put ``here`` at this start, and return the sum of squares above which it is not followed up."""
    flipped, best_rss = start - len(starts), 0.0
    for s in range(len(here.v)):
        here.v[s] = starts[start, s] if flipped < 0 else -best.v[s] if s == flipped else best.v[s]
        here.weights[s] = 1.0
        best_rss += best.rss[s]
    _normalise(here.v)
    return best_rss * (worth_a_start if flipped < 0 else _WORTH_A_FLIP)


@kernel(allocates=False, inner=True)
def _take_step(v: FloatArray, step: FloatArray, keep_signs: bool, trial: FloatArray) -> None:
    """Fill ``trial``. At order 1 a zero in v is a pole, which a step must not jump, so signs are kept."""
    for s in range(len(v)):
        trial[s] = v[s] * math.exp(step[s] / v[s]) if keep_signs else v[s] + step[s]
    _normalise(trial)


@kernel(allocates=False, inner=True)
def _normalise(v: FloatArray) -> None:
    largest = 0.0
    for s in range(len(v)):
        if abs(v[s]) > largest:
            largest = abs(v[s])
    for s in range(len(v)):
        v[s] /= largest


@kernel(allocates=False, inner=True)
def _adapt(
    damping: float, curvature: float, moved: bool, gain: float, cost: float, new: float
) -> tuple[float, float]:
    """The damping and the curvature of the next step, from how the last one fared."""
    if moved:
        poor = cost - new < 0.25 * gain  # the step gained far less than expected
        slow = new > 0.98 * cost  # Gauss-Newton crawls near a minimum with large misses
        return max(2 * damping, 1e-4) if poor else max(0.1 * damping, 1e-12), 1.0 if slow else 0.0
    if gain < 0.0 and curvature:
        return damping, 0.0
    return max(10 * damping, 1e-6 if curvature else 1e-3), curvature


@kernel(allocates=False, inner=True)
def _is_near(here: Position, best: Position) -> bool:
    """Whether this descent is about to find the best minimum again."""
    apart = best_rss = 0.0
    for s in range(len(here.v)):
        ours, theirs = here.v[s] * best.v[s - 1], best.v[s] * here.v[s - 1]
        if not abs(ours - theirs) <= _SAME_ALPHAS * abs(theirs):
            return False
        apart += abs(here.rss[s] - best.rss[s])
        best_rss += best.rss[s]
    return apart < _SAME_SQUARES * best_rss


@kernel(allocates=False, inner=True)
def _keep_if_lower(here: Position, best: Position, counts: IntArray, seasonal: bool) -> None:
    """Make ``here`` the best position if its likelihood is higher."""
    ours = theirs = 0.0
    for s in range(len(counts)):
        ours += counts[s] * math.log(here.rss[s]) if seasonal else here.rss[s]
        theirs += counts[s] * math.log(best.rss[s]) if seasonal else best.rss[s]
    if ours < theirs:
        for s in range(len(counts)):
            best.v[s], best.weights[s], best.rss[s] = here.v[s], here.weights[s], here.rss[s]
