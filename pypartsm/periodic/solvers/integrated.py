"""The least-squares PAR model that has one unit root."""

import math

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from .blocks import refit_first
from .design import Design
from .estimate import Estimate
from .floquet import unit_root_starts
from .objective import Common, Problem, UnitRootMinimum, common_of, common_units, problem_of
from .search import search

_SCATTERED_STARTS = 96
_WORTH_A_QUICK_START = 10.0  # times the best sum of squares so far
_MAX_ROUNDS = 10
_MAX_SEARCH = 20_000


def best_unit_root(design: Design, free: Estimate, quick: bool = False) -> tuple[UnitRootMinimum, float]:
    """The unit root that fits best, and the free estimate's yearly root. ``quick`` skips starts that fit very badly."""
    if design.period * design.order**2 > _MAX_SEARCH:
        raise InputError(
            f"A unit root at period {design.period:,} and order {design.order} is past the limit of "
            f"{_MAX_SEARCH:,} for the period times the square of the order. Lower the order, or use PARI."
        )
    problem = problem_of(design, free)
    common = common_of(design, free, problem)
    starts, root = unit_root_starts(problem.phi)
    worth_a_start = _WORTH_A_QUICK_START if quick else math.inf
    found = search(problem, common, starts, free.counts, free.seasonal_variance, worth_a_start)
    if len(found.z) or not design.terms.intercepts:
        found = _search_wider(problem, common, free, found)
    return found, root


def impose_unit_root(design: Design, free: Estimate) -> tuple[Estimate, float]:
    """The best estimate with a unit root, and the yearly root of the free one."""
    found, root = best_unit_root(design, free)
    coef, alpha = free.coef.copy(), alphas_of(found.v)
    coef[:, design.lags] = found.phi
    if len(found.z):
        coef[:, design.lags.stop :] += common_units(design, free) @ found.z
    refit_first(free.triangles, design.terms.own, coef)
    return Estimate(coef, found.rss, free.counts, free.triangles, free.seasonal_variance, None, alpha), root


def alphas_of(v: FloatArray) -> FloatArray:
    """The periodic difference that turns v into zeros."""
    if not all(abs(entry) > 1e-300 for entry in v.tolist()):
        raise InputError(
            "No periodic difference fits this series: the best unit root leaves a season out altogether. "
            "Use PAR, or PARI for an ordinary difference."
        )
    return v / np.concatenate([v[-1:], v[:-1]])


def _search_wider(
    problem: Problem, common: Common, free: Estimate, found: UnitRootMinimum
) -> UnitRootMinimum:
    """Try more starts, for models with common terms or without seasonal intercepts.

    There the free estimate can be far from the restricted one, so its eigenvectors are a poor guide. Add the
    seasons' levels and a fixed scatter of starts, then take new eigenvectors with the common coefficients
    held at the best minimum so far, until that minimum stays.
    """
    levels = np.linalg.norm(free.triangles[:, :, -1], axis=1) / np.sqrt(free.counts)
    scatter = np.random.default_rng(0).standard_normal((_SCATTERED_STARTS, len(found.v)))
    scatter[::4] = np.exp(scatter[::4] * np.geomspace(0.001, 1, len(scatter[::4]))[:, None])  # near all ones
    extra = np.vstack([levels, scatter])
    if not len(found.z):
        return search(problem, common, np.vstack([found.v, extra]), free.counts, free.seasonal_variance)
    for _ in range(_MAX_ROUNDS):
        starts, z = np.vstack([found.v, unit_root_starts(found.free_phi)[0], extra]), found.z
        found = search(problem, common, starts, free.counts, free.seasonal_variance)
        if np.allclose(found.z, z, rtol=1e-4, atol=0):
            break
        extra = extra[:0]
    return found
