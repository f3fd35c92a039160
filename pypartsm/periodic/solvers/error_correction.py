"""The periodic error-correction regression, and its statistics for many series at once.

With D the seasonal difference, ``D y[t]`` is regressed on the deterministic terms and on ``y[t-S]``, ``x[t-S]``, the
lags of ``D y``, and ``D x`` with its lags. The levels have a coefficient for each season: lambda, and minus lambda
times theta. The statistics need only the seasons' triangles, which are stacked as series by seasons by rows by columns.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from .design import Design

_MAX_REWEIGHTINGS = 30
_SETTLED = 1e-5  # the relative change of the weights at which the likelihood counts as maximised
_STARTS = 4  # of the seasons' own long-run coefficients, beside the pooled ones
_STEPS = 8


def lagged(values: FloatArray, lag: int) -> FloatArray:
    """The values ``lag`` positions earlier, with NaN at the start."""
    shifted = np.full(values.shape, np.nan)
    shifted[lag:] = values[: max(len(values) - lag, 0)]
    return shifted


def regressors(y: FloatArray, x: FloatArray, period: int, lags: int) -> FloatArray:
    """The columns ``y[t-S]``, ``x[t-S]``, ``D y`` at lags 1 to ``lags``, and each ``D x`` at lags 0 to ``lags``."""
    dy, dx = y - lagged(y, period), x - lagged(x, period)
    changes = [lagged(dy, lag) for lag in range(1, lags + 1)]
    changes += [lagged(column, lag) for column in dx.T for lag in range(lags + 1)]
    return np.column_stack([lagged(y, period), lagged(x, period), *changes])


@dataclass(frozen=True, eq=False)
class Equation:
    """The regression for one sample. The regressors of ``design`` are the columns of ``regressors``."""

    design: Design
    x: FloatArray
    lags: int

    @property
    def level(self) -> int:
        """The column of ``y[t-S]``. Those of ``x[t-S]`` follow."""
        return self.design.exog.start

    @property
    def levels(self) -> slice:
        return slice(self.level, self.level + 1 + self.x.shape[1])

    @property
    def own_changes(self) -> slice:
        return slice(self.levels.stop, self.levels.stop + self.lags)

    @cached_property
    def _own_columns(self) -> list[int]:
        """Those of y's past, among the regressors."""
        first = self.design.terms.own
        return [k - first for k in (self.level, *range(self.own_changes.start, self.own_changes.stop))]

    def on(self, y: FloatArray) -> tuple[Design, FloatArray]:
        """The design and the response for other values of y."""
        common, earlier = self.design.common.copy(), lagged(y, self.design.period)
        change = y - earlier
        for lag, column in enumerate(self._own_columns):
            common[lag:, column] = change[: len(y) - lag] if lag else earlier
        return replace(self.design, common=common), change

    def phi(self, coef: FloatArray) -> FloatArray:
        """The coefficients on the lags of y itself, seasons by lags."""
        period, gamma = self.design.period, coef[:, self.own_changes]
        phi = np.zeros((period, period + self.lags))
        phi[:, period - 1] = 1 + coef[:, self.level]
        phi[:, : self.lags] += gamma
        phi[:, period:] -= gamma
        return phi

    def offsets(self, coef: FloatArray, start: int, stop: int, x: FloatArray) -> FloatArray:
        """All of the equation but y's past and the error, for regressors that reach at least to ``stop``."""
        columns = regressors(np.zeros(stop), x[:stop], self.design.period, self.lags)[start:]
        weights = coef[self.design.seasons(start, stop), self.level :]
        return self.design.deterministic(coef, start, stop) + np.einsum("tj,tj->t", columns, weights)

    def triangles(self, series: Iterable[FloatArray]) -> FloatArray:
        """The triangles of each series."""
        return np.array([design.compress(change)[0] for design, change in map(self.on, series)])


class _Solution(NamedTuple):
    own: FloatArray  # series by seasons by columns
    common: FloatArray  # series by columns
    rss: FloatArray  # series by seasons
    upper: FloatArray  # the seasons' triangles, own columns first
    pooled: FloatArray  # the triangle of the common columns


def _solve(own: FloatArray, common: FloatArray, response: FloatArray) -> _Solution:
    """Least squares with a coefficient in each season for the ``own`` columns, and one for each ``common`` column."""
    count = own.shape[-1]
    upper = np.asarray(np.linalg.qr(np.concatenate([own, common, response], axis=-1), mode="r"))
    rest = upper[..., count:, count:]
    pooled = np.asarray(np.linalg.qr(rest.reshape(len(rest), -1, rest.shape[-1]), mode="r"))
    shared = np.linalg.solve(pooled[:, :-1, :-1], pooled[:, :-1, -1:])
    left = upper[..., -1:] - upper[..., count:-1] @ shared[:, None]
    seasonal = np.linalg.solve(upper[..., :count, :count], left[..., :count, :])
    rss = (left[..., count:, 0] ** 2).sum(axis=-1)
    return _Solution(seasonal[..., 0], shared[..., 0], rss, upper, pooled[:, :-1, :-1])


class Statistics:
    """The tests of a stack of series. With ``seasonal`` variances, each season is weighted by its precision."""

    def __init__(self, equation: Equation, triangles: FloatArray, counts: IntArray, seasonal: bool) -> None:
        self._equation, own = equation, equation.design.terms.own
        self._common = [*range(own, equation.level), *range(equation.levels.stop, equation.design.width)]
        self._rows, self._free = triangles, self._fit(triangles, triangles[..., equation.levels])
        for _ in range(_MAX_REWEIGHTINGS * seasonal):
            if np.abs((weights := counts / self._free.rss) - 1).max() < _SETTLED:
                break
            self._rows = self._rows * np.sqrt(weights)[..., None, None]
            self._free = self._fit(self._rows, self._rows[..., equation.levels])
        self.df_resid = int(counts.sum()) - self._free.own[0].size - len(self._common)
        self._variance = self._free.rss.sum(axis=1) / self.df_resid

    def _fit(self, rows: FloatArray, own: FloatArray, common: FloatArray | None = None) -> _Solution:
        """With these columns in place of the levels. Both kinds come last among their like."""
        shared = rows[..., self._common]
        return _solve(
            np.concatenate([rows[..., : self._equation.design.terms.own], own], axis=-1),
            shared if common is None else np.concatenate([shared, common], axis=-1),
            rows[..., -1:],
        )

    def _wald(self, restricted: _Solution) -> FloatArray:
        return np.maximum(restricted.rss.sum(axis=1) - self._free.rss.sum(axis=1), 0.0) / self._variance

    def _coefficients(self, found: _Solution, levels: FloatArray) -> FloatArray:
        """The first series' coefficients, seasons by the design's columns."""
        design = self._equation.design
        coef = np.empty((design.period, design.width))
        coef[:, : design.terms.own] = found.own[0, :, : design.terms.own]
        coef[:, self._common], coef[:, self._equation.levels] = found.common[0, : len(self._common)], levels
        return coef

    def no_cointegration(self) -> FloatArray:
        """Wald's statistics for levels without effect, in each season and then in all: series by S + 1."""
        free, own = self._free, self._equation.design.terms.own
        rows = free.upper[..., own : free.own.shape[-1], :]
        effects = rows[..., own : free.own.shape[-1]] @ free.own[..., own:, None]
        through_common = rows[..., free.own.shape[-1] : -1] @ np.linalg.inv(free.pooled)[:, None]
        covariance = np.eye(rows.shape[-2]) + through_common @ through_common.swapaxes(-1, -2)
        by_season = (effects * np.linalg.solve(covariance, effects)).sum(axis=(-1, -2))
        joint = self._wald(self._fit(self._rows, self._rows[..., :0]))
        return np.column_stack([by_season / self._variance[:, None], joint])

    def _split(self) -> tuple[FloatArray, FloatArray]:
        levels = self._rows[..., self._equation.levels]
        return levels[..., :1], levels[..., 1:]

    def equal_adjustment(self) -> tuple[FloatArray, FloatArray]:
        """The rise in the sum of squares, over the error variance, under one lambda; and the first series' fit."""
        y, x = self._split()
        found = self._fit(self._rows, x, y)
        slopes = found.own[0, :, -x.shape[-1] :]
        levels = np.column_stack([np.full(len(slopes), found.common[0, -1]), slopes])
        return self._wald(found), self._coefficients(found, levels)

    def equal_long_run(self) -> tuple[FloatArray, FloatArray]:
        """The same under one theta, which is found by Gauss-Newton steps from the best of a few starts."""
        y, x = self._split()
        count, series = x.shape[-1], np.arange(len(y))

        def given(theta: FloatArray) -> _Solution:
            return self._fit(self._rows, y - x @ theta[:, None, :, None])

        pooled = self._fit(self._rows, y[..., :0], np.concatenate([y, x], axis=-1)).common[:, -count - 1 :]
        seasonal = self._free.own[..., -count - 1 :]
        strongest = np.argsort(-np.abs(seasonal[..., 0]), axis=1)[:, :_STARTS]
        starts = [-each[:, 1:] / each[:, :1] for each in (pooled, *seasonal[series, strongest.T])]
        theta = np.array(starts)[np.argmin([self._wald(given(start)) for start in starts], axis=0), series]
        found, length = given(theta), np.ones((len(y), 1))
        for _ in range(_STEPS):
            slopes = -found.own[..., -1:, None] * x
            step = self._fit(self._rows, y - x @ theta[:, None, :, None], slopes).common[:, -count:]
            trial = given(theta + length * step)
            gain = self._wald(found) - self._wald(trial)
            better = gain > 0
            theta[better] += (length * step)[better]
            for kept, new in zip(found, trial, strict=True):
                kept[better] = new[better]
            length = np.where(better[:, None], 1.0, length / 4)
            if np.abs(gain).max() < 1e-6:
                break
        levels = found.own[0, :, -1:] * np.r_[1.0, -theta[0]]
        return self._wald(found), self._coefficients(found, levels)
