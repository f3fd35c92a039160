"""Covariances of periodic estimates: the model's own, and those robust to any pattern of variances.

Each is ``F F'``, where a column of F is the influence of one row on the parameters, scaled by its error. F is
made for a few seasons at a time, so standard errors need no matrix of parameters by parameters.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.numerics.interruptible import interruptibly
from .basis import Basis
from .design import Design
from .estimate import Estimate
from .factor import Factor

HC_TYPES = ("HC0", "HC1", "HC2", "HC3")
COV_TYPES = ("nonrobust", *HC_TYPES)
_ROWS_AT_A_TIME = 250


class Influence:
    """The influence of the rows on the parameters of ``bases``.

    ``restrictions``, if any, is restrictions by seasons by columns: sums of the coefficients that may not change.
    """

    def __init__(
        self, design: Design, estimate: Estimate, bases: Sequence[Basis], restrictions: FloatArray | None
    ) -> None:
        self._design, self._estimate = design, estimate
        self._weights = 1 / estimate.variances if estimate.seasonal_variance else np.ones(design.period)
        self._rows = estimate.triangles * np.sqrt(self._weights)[:, None, None]
        self._factor = factor = Factor(self._rows, bases)
        restrictions = np.empty((0, design.period, design.width)) if restrictions is None else restrictions
        # The directions, in whitened coordinates, in which the restrictions forbid the estimate to move.
        own, shared = factor.whiten(restrictions.transpose(1, 0, 2))
        own, count = own.transpose(0, 2, 1), len(restrictions)
        size = own.shape[0] * own.shape[1]
        restricted = np.vstack([own.reshape(size, count), shared.sum(axis=0).T])
        restricted = np.linalg.qr(restricted)[0] if count else restricted
        self._restricted_own, self._restricted_shared = (
            restricted[:size].reshape(own.shape),
            restricted[size:],
        )
        self._restricted_moves = factor.parameters(self._restricted_own, self._restricted_shared)
        self._df = int(estimate.counts.sum()) - len(factor.names) + count

    def _whiten(self, rows: FloatArray, seasons: slice) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The rows' own and shared coordinates, and their parts along the restricted directions."""
        own, shared = self._factor.whiten(rows, seasons)
        return own, shared, own @ self._restricted_own[seasons] + shared @ self._restricted_shared

    def parts(self, values: FloatArray, kind: str) -> Iterator[FloatArray]:
        """The columns of F, some at a time."""
        if kind == "nonrobust":
            rows = self._rows[:, :-1, :-1] * np.sqrt(self._weights @ self._estimate.rss / self._df)
        else:
            rows = self._robust_rows(values, kind)
        step = max(_ROWS_AT_A_TIME // max(rows.shape[1], 1), 1)
        for first in range(0, len(rows), step):
            seasons = slice(first, first + step)
            work = rows[seasons].size * len(self._factor.names)
            yield interruptibly(work, self._part, rows[seasons], seasons)

    def _part(self, rows: FloatArray, seasons: slice) -> FloatArray:
        own, shared, restricted = self._whiten(rows, seasons)
        part = self._factor.influence(own, shared, seasons)
        return part - self._restricted_moves @ np.concatenate(restricted).T if restricted.size else part

    def _robust_rows(self, values: FloatArray, kind: str) -> FloatArray:
        """For each season, a triangle with the cross-products of its rows times their errors."""
        design, errors = self._design, self._design.errors(values, self._estimate.coef)
        triangles = np.zeros((design.period, design.width, design.width))
        for season, positions in enumerate(design.by_season(errors)):
            rows = design.rows(values, positions) * np.sqrt(self._weights[season])
            inflation: FloatArray | float = 1.0 if kind == "HC0" else self._estimate.counts.sum() / self._df
            if kind in ("HC2", "HC3"):
                inflation = self._remainders(rows, season, kind) ** (-1 if kind == "HC2" else -2)
            rows *= (np.sqrt(self._weights[season] * inflation) * errors[positions])[:, None]
            upper = interruptibly(rows.size * design.width, np.linalg.qr, rows, "r")
            triangles[season, : len(upper)] = upper
        return triangles

    def _remainders(self, rows: FloatArray, season: int, kind: str) -> FloatArray:
        """One less the leverage of each row."""
        parts = interruptibly(rows.size * rows.shape[1], self._whiten, rows[None], slice(season, season + 1))
        own, shared, restricted = ((part[0] ** 2).sum(axis=1) for part in parts)
        remainders = 1 - own - shared + restricted
        if (remainders < 1e-9).any():
            raise InputError(f"{kind} is undefined, since the model fits one observation exactly. Use HC1.")
        return remainders


def variances_from(parts: Iterable[FloatArray]) -> FloatArray:
    """The diagonal of ``F F'``."""
    return np.sum([np.einsum("ij,ij->i", part, part) for part in parts], axis=0)


def covariance_from(parts: Iterable[FloatArray], count: int) -> FloatArray:
    """``F F'``, for this many parameters."""
    total = np.zeros((count, count))
    for part in parts:
        moved = np.flatnonzero(part.any(axis=1))  # without shared parameters, only these seasons' own
        rows = part[moved]
        block = slice(None) if len(moved) == count else np.ix_(moved, moved)
        total[block] += interruptibly(rows.size * len(rows) / 10, np.matmul, rows, rows.T)
    return total
