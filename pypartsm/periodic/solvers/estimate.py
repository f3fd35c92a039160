"""Linear estimates from the seasons' triangles, with one error variance or one for each season."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError, listing
from ...core.numerics.interruptible import interruptibly
from ...core.numerics.lstsq import COLLINEAR, ROUNDING, redundant_column
from . import basis, blocks
from .design import Design
from .factor import Factor

_MAX_REWEIGHTINGS = 500


class Estimate(NamedTuple):
    """Coefficients, seasons by the design's columns, with what they were computed from."""

    coef: FloatArray
    rss: FloatArray  # by season
    counts: IntArray
    triangles: FloatArray
    seasonal_variance: bool
    pooled: FloatArray | None = None  # the triangle of the common columns
    alpha: FloatArray | None = None  # the periodic difference, under a unit root

    @property
    def variances(self) -> FloatArray:
        """The maximum-likelihood error variance of each season."""
        if self.seasonal_variance:
            return self.rss / self.counts
        return np.full(len(self.rss), self.rss.sum() / self.counts.sum())

    @property
    def deviance(self) -> float:
        """Minus twice the log-likelihood, less ``n (1 + log 2 pi)``."""
        return self.deviance_with(self.rss)

    def deviance_with(self, rss: FloatArray) -> float:
        """The deviance of another fit to the same rows, from its sums of squares."""
        if self.seasonal_variance:
            return float(self.counts @ np.log(rss / self.counts))
        rows, total = sum(self.counts.tolist()), sum(rss.tolist())  # for so few numbers, faster than NumPy
        return rows * math.log(total / rows) if total else -math.inf

    @property
    def noiseless(self) -> np.ndarray:
        """The seasons whose residuals are only rounding error."""
        return self.rss <= ROUNDING * (self.triangles[:, :, -1] ** 2).sum(axis=1)


@functools.lru_cache(maxsize=32)
def _equal_weights(period: int) -> FloatArray:
    """Shared between fits, so never write to it."""
    return np.ones(period)


def _fit(solve: Callable[[FloatArray], Estimate], period: int, reweight: bool) -> Estimate:
    """Solve once, or alternate with the seasons' variances until the likelihood is at its maximum."""
    weights = _equal_weights(period)
    for _ in range(_MAX_REWEIGHTINGS):
        estimate = solve(weights)
        if estimate.seasonal_variance and estimate.noiseless.any():
            raise InputError(
                f"The model fits season {listing((np.flatnonzero(estimate.noiseless) + 1).tolist())} exactly, so a "
                "variance for each season is undefined. Use variance='common', or a lower order."
            )
        if not reweight:
            break
        weights, previous = estimate.counts / estimate.rss, weights
        weights /= weights.mean()
        if np.abs(weights / previous - 1).max() < 1e-11:
            break
    return estimate


def fit_blocks(design: Design, values: FloatArray, periodic: bool, seasonal_variance: bool) -> Estimate:
    """Fit with the lags free in each season, or common to all."""
    triangles, counts = design.compress(values)
    period, width = design.period, design.width
    own = design.lags.stop if periodic else design.terms.own
    _require_rows(counts, width + 1 if seasonal_variance else own, period * own + width - own)

    def solve(weights: FloatArray) -> Estimate:
        work = period * (width - own) ** 3
        redundant, coef, rss, pooled = interruptibly(work, blocks.solve, triangles, own, weights, COLLINEAR)
        if redundant >= 0:
            season, column = divmod(redundant, width)
            raise redundant_column(
                design.names[column] + (f" in season {season + 1}" if column < own else "")
            )
        return Estimate(coef, rss, counts, triangles, seasonal_variance, pooled)

    return _fit(solve, period, seasonal_variance and own < width)


def fit_bases(
    design: Design, values: FloatArray, bases: Sequence[basis.Basis], seasonal_variance: bool
) -> Estimate:
    """Fit with each column's coefficients tied together by its basis."""
    triangles, counts = design.compress(values)
    needed = basis.columns_used(bases, design.period) + 1 if seasonal_variance else 0
    _require_rows(counts, needed, len(basis.names_of(bases)))

    def solve(weights: FloatArray) -> Estimate:
        parameters = Factor(triangles * np.sqrt(weights)[:, None, None], bases).solution()
        coef = basis.coefficients_of(bases, parameters, design)
        return Estimate(
            coef, (leftovers(triangles, coef) ** 2).sum(axis=1), counts, triangles, seasonal_variance
        )

    shared = any(each.matrix is not None for each in bases)
    return _fit(solve, design.period, seasonal_variance and shared)


def leftovers(triangles: FloatArray, coef: FloatArray) -> FloatArray:
    """The residuals of the triangles' rows, whose squares sum to those of each season's real rows."""
    return triangles[:, :, -1] - np.einsum("sij,sj->si", triangles[:, :, :-1], coef)


def _require_rows(counts: IntArray, each: int | IntArray, parameters: int) -> None:
    listed = counts.tolist()  # for so few numbers, Python is faster than NumPy
    rows = sum(listed)
    if min(listed) < each if isinstance(each, int) else (counts < each).any():
        season = int((counts < each).argmax())
        raise InputError(
            f"Season {season + 1} has {counts[season]} complete rows, and the model needs at least "
            f"{np.broadcast_to(each, counts.shape)[season]}. Use more data, fill the gaps, or lower the order."
        )
    if rows <= parameters:
        raise InputError(
            f"The series has {rows} complete rows, and the model needs at least {parameters + 1}. "
            "Use more data, fill the gaps, or lower the order."
        )
