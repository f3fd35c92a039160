"""The sum of squares of a periodic autoregression that is made to have a unit root.

The model has a unit root exactly when some periodic vector v obeys ``v[s] = sum_i phi[s, i] v[s - i]``.
Given v that is one linear restriction on each season, and it raises that season's sum of squares by
``miss^2 / spread``. The miss is what the free estimate leaves of the equation. The spread is ``c' V c``, with c
the lagged entries of v and V the lag block of ``(X'X)^-1``. So the sum of squares is a function of v alone.

Coefficients common to all seasons move by z, measured in standard errors, which is solved for at each v.
A model without them passes None for ``common``, and their code is then not even compiled.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.numerics.kernel import kernel
from .banded import solve_banded
from .design import Design
from .estimate import Estimate, leftovers


class Problem(NamedTuple):
    """What the free estimate says about each season's lags. Seasons come first in every array."""

    phi: FloatArray  # the free coefficients
    root: FloatArray  # an upper triangle U with V = U U'
    floor: FloatArray  # the sum of squares that no coefficient can lower
    earlier: IntArray  # the season at each lag


class Common(NamedTuple):
    """How each season responds to z, the move of the common coefficients. The last axis runs over z."""

    phi_slope: FloatArray  # how the free lag coefficients fall as z rises
    resid: FloatArray  # the free residuals that z can change
    resid_slope: FloatArray  # how they fall as z rises
    gram: FloatArray  # resid_slope' resid_slope
    # ``evaluate`` fills the rest.
    miss_slope: FloatArray  # how the miss rises with z
    z: FloatArray
    phi: FloatArray  # the free lag coefficients, given z
    normal: FloatArray  # room for the normal equations of z


class Point(NamedTuple):
    """What ``evaluate`` finds for each season at one v."""

    miss: FloatArray
    spread: FloatArray
    direction: FloatArray  # V c, along which the restriction moves the lag coefficients
    rss: FloatArray


@functools.lru_cache(maxsize=32)
def _earlier(period: int, order: int) -> IntArray:
    # Unsigned, so that the kernels need not check for a negative position.
    return ((np.arange(period)[:, None] - 1 - np.arange(order)) % period).astype(np.uint64)


def problem_of(design: Design, free: Estimate) -> Problem:
    period, order = design.period, design.order
    root, floor = np.zeros((period, order, order)), np.empty(period)
    _read_triangles(free.triangles, design.terms.own, root, floor)
    return Problem(free.coef[:, design.lags].copy(), root, floor, _earlier(period, order))


def common_of(design: Design, free: Estimate, problem: Problem) -> Common | None:
    count, columns = design.common.shape[1], slice(design.lags.stop, design.width)
    if not count:
        return None
    slopes = free.triangles[:, :, columns] @ common_units(design, free)
    resid, resid_slope = leftovers(free.triangles, free.coef)[:, columns].copy(), slopes[:, columns].copy()
    return Common(
        phi_slope=problem.root @ slopes[:, design.lags],
        resid=resid,
        resid_slope=resid_slope,
        gram=resid_slope.transpose(0, 2, 1) @ resid_slope,
        miss_slope=np.empty((design.period, count)),
        z=np.empty(count),
        phi=np.empty_like(problem.phi),
        normal=np.empty((count, count)),
    )


def common_units(design: Design, free: Estimate) -> FloatArray:
    """The matrix that turns z into a change of the common coefficients."""
    columns = slice(design.lags.stop, design.width)
    return np.linalg.inv(np.asarray(free.pooled)[columns, columns])


def empty_point(period: int, order: int) -> Point:
    return Point(np.empty(period), np.empty(period), np.empty((period, order)), np.empty(period))


@kernel(allocates=False)
def _read_triangles(triangles: FloatArray, first_lag: int, root: FloatArray, floor: FloatArray) -> None:
    """Fill ``root`` with the inverse of each triangle's block of lags, and ``floor`` from its corner."""
    for s in range(len(triangles)):
        floor[s] = triangles[s, -1, -1] * triangles[s, -1, -1]
        for j in range(root.shape[1]):
            for i in range(j, -1, -1):
                row, value = first_lag + i, 1.0 if i == j else 0.0
                for k in range(i + 1, j + 1):
                    value -= triangles[s, row, first_lag + k] * root[s, k, j]
                root[s, i, j] = value / triangles[s, row, row]


@kernel(allocates=False, inner=True)
def evaluate(problem: Problem, common: Common | None, v: FloatArray, weights: FloatArray, at: Point) -> float:
    """The weighted sum of squares at v. It fills ``at``, and the best z."""
    _measure_misses(problem, v, at)
    if common is not None:
        if not _find_z(common, problem.earlier, v, weights, at):
            return math.inf
        _apply_z(common, problem.phi, at)
    miss, spread, _, rss = at
    total = 0.0
    for s in range(len(v)):
        rss[s] += miss[s] * miss[s] / spread[s]
        total += weights[s] * rss[s]
    return total


@kernel(allocates=False, inner=True)
def _measure_misses(problem: Problem, v: FloatArray, at: Point) -> None:
    """Fill ``at`` as if z were zero, and start each ``rss`` at its floor."""
    phi, root, floor, earlier = problem
    direction = at.direction
    for s in range(len(v)):
        miss, spread = v[s], 0.0
        for j in range(phi.shape[1]):
            miss -= phi[s, j] * v[earlier[s, j]]
            whitened = direction[s, j] = 0.0  # entry j of U'c
            for i in range(j + 1):
                whitened += root[s, i, j] * v[earlier[s, i]]
            for i in range(j + 1):
                direction[s, i] += root[s, i, j] * whitened
            spread += whitened * whitened
        at.miss[s], at.spread[s], at.rss[s] = miss, spread, floor[s]


@kernel(allocates=False, inner=True)
def _find_z(common: Common, earlier: IntArray, v: FloatArray, weights: FloatArray, at: Point) -> bool:
    """Given v, the misses and the residuals are linear in z, so it is a least-squares estimate."""
    period, order, count = common.phi_slope.shape
    for j in range(count):
        pull = 0.0
        for s in range(period):
            slope = 0.0
            for i in range(order):
                slope += common.phi_slope[s, i, j] * v[earlier[s, i]]
            common.miss_slope[s, j] = slope
            pull -= weights[s] * slope * at.miss[s] / at.spread[s]
            for i in range(j + 1):
                pull += weights[s] * common.resid_slope[s, i, j] * common.resid[s, i]
        common.z[j] = pull
        for k in range(j + 1):
            total = 0.0
            for s in range(period):
                from_miss = common.miss_slope[s, j] * common.miss_slope[s, k] / at.spread[s]
                total += weights[s] * (from_miss + common.gram[s, j, k])
            common.normal[j, k] = total
    return solve_banded(common.normal, common.z, count, count)


@kernel(allocates=False, inner=True)
def _apply_z(common: Common, phi: FloatArray, at: Point) -> None:
    """Move the lag coefficients and the misses by z, and add the squares of the residuals that it leaves."""
    period, order, count = common.phi_slope.shape
    for s in range(period):
        for i in range(order):
            common.phi[s, i] = phi[s, i]
            for j in range(count):
                common.phi[s, i] -= common.phi_slope[s, i, j] * common.z[j]
        for i in range(count):
            at.miss[s] += common.miss_slope[s, i] * common.z[i]
            resid = common.resid[s, i]
            for j in range(i, count):
                resid -= common.resid_slope[s, i, j] * common.z[j]
            at.rss[s] += resid * resid
