"""What the search for a unit root needs of the free estimate. ``restricted_squares`` has the equations."""

import functools
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from .blocks import invert_lags
from .design import Design
from .estimate import Estimate, leftovers


class Problem(NamedTuple):
    """What the free estimate says about each season's lags. Seasons come first in every array."""

    phi: FloatArray  # the free coefficients
    root: FloatArray  # an upper triangle U with V = U U'
    floor: FloatArray  # the sum of squares that no coefficient can lower


class Common(NamedTuple):
    """How each season responds to z, the move of the common coefficients. The last axis runs over z."""

    phi_slope: FloatArray  # how the free lag coefficients fall as z rises
    resid: FloatArray  # the free residuals that z can change
    resid_slope: FloatArray  # how they fall as z rises
    gram: FloatArray  # resid_slope' resid_slope


class UnitRootMinimum(NamedTuple):
    """Where the search ended."""

    v: FloatArray
    rss: FloatArray  # by season
    z: FloatArray
    free_phi: FloatArray  # the lag coefficients given z, without the unit root
    phi: FloatArray  # and with it


def problem_of(design: Design, free: Estimate) -> Problem:
    root, floor = invert_lags(free.triangles, design.terms.own, design.order)
    return Problem(free.coef[:, design.lags].copy(), root, floor)


@functools.lru_cache(maxsize=32)
def _nothing_common(period: int, order: int) -> Common:
    return Common(np.empty((period, order, 0)), np.empty((period, 0)), *np.empty((2, period, 0, 0)))


def common_of(design: Design, free: Estimate, problem: Problem) -> Common:
    if not design.common.shape[1]:
        return _nothing_common(design.period, design.order)
    columns = slice(design.lags.stop, design.width)
    slopes = free.triangles[:, :, columns] @ common_units(design, free)
    resid, resid_slope = leftovers(free.triangles, free.coef)[:, columns].copy(), slopes[:, columns].copy()
    gram = resid_slope.transpose(0, 2, 1) @ resid_slope
    return Common(problem.root @ slopes[:, design.lags], resid, resid_slope, gram)


def common_units(design: Design, free: Estimate) -> FloatArray:
    """The matrix that turns z into a change of the common coefficients."""
    columns = slice(design.lags.stop, design.width)
    return np.linalg.inv(np.asarray(free.pooled)[columns, columns])
