"""The p-values of the HEGY test, from simulated seasonal random walks."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import gammaincc

from ...core.arrays import BoolArray, FloatArray, IntArray
from .hegy_regression import MIN_RESIDUAL_DF, Layout, as_ratios, lowest_criterion, root_statistics
from .simulated_null import left_tail, simulate

_DRAWS, _FEWEST_DRAWS, _WORK = 6_000, 500, 5e9  # fewer draws where they would pass this many multiplications
# The null hardly depends on a period or a number of rows beyond these, so a smaller regression is simulated.
_REDUCED_PERIOD, _REDUCED_ROWS = 12, 960


class NullRegression:
    """The regression with these columns and rows, for batches of simulated seasonal random walks."""

    def __init__(self, layout: Layout, fixed: FloatArray, rows: BoolArray) -> None:
        self.layout, self.rows, self.weights = layout, rows, layout.weights()
        self.basis = np.linalg.qr(fixed[layout.reach :][rows])[0]
        self.df = len(self.basis) - self.basis.shape[1] - layout.reach

    @classmethod
    def plain(cls, layout: Layout) -> "NullRegression":
        return cls(layout, layout.fixed(), np.ones(layout.length - layout.reach, bool))

    def _factors(self, shocks: FloatArray, weights: FloatArray) -> FloatArray:
        layout = self.layout
        walks = shocks.reshape(len(shocks), -1, layout.period).cumsum(axis=1).reshape(len(shocks), -1)
        windows = sliding_window_view(walks[:, : layout.length], layout.reach + 1, axis=1)
        windows = np.ascontiguousarray(windows if self.rows.all() else windows[:, self.rows])
        explained = self.basis.T @ windows
        products = windows.swapaxes(1, 2) @ windows - explained.swapaxes(1, 2) @ explained
        return np.linalg.cholesky(weights.T @ products @ weights).swapaxes(1, 2)

    def ratios(self, shocks: FloatArray) -> FloatArray:
        statistics = root_statistics(self._factors(shocks, self.weights), self.layout, self.df)
        return as_ratios(statistics, self.layout, self.df)

    def best_lags(self, shocks: FloatArray, criterion: str) -> IntArray:
        factors = self._factors(shocks, self.weights[:, self.layout.lags_last()])
        return lowest_criterion(factors, self.layout.lags, len(self.basis), criterion)

    def draw(self, ratios: Callable[[FloatArray], FloatArray], scales: FloatArray) -> FloatArray:
        """Those ratios under the null, from as many draws as a regression of this size allows."""
        layout = self.layout
        cells = len(self.rows) * (layout.reach + 1)
        draws = int(np.clip(_WORK / (cells * (layout.reach + self.basis.shape[1])), _FEWEST_DRAWS, _DRAWS))
        return simulate(ratios, np.tile(scales, -(-layout.length // layout.period)), draws, cells)

    def null(self, scales: FloatArray) -> FloatArray:
        """The ratios of this regression itself under the null."""
        return self.draw(self.ratios, scales)


@functools.lru_cache(maxsize=64)
def plain_null(layout: Layout) -> FloatArray:
    return NullRegression.plain(layout).null(np.ones(layout.period))


@functools.lru_cache(maxsize=64)
def searched_null(widest: Layout, criterion: str) -> FloatArray:
    """The ratios where each walk gets the lags that the criterion chooses for it."""
    by_lags = [NullRegression.plain(widest._replace(lags=lags)) for lags in range(widest.lags + 1)]

    def ratios(shocks: FloatArray) -> FloatArray:
        chosen = by_lags[-1].best_lags(shocks, criterion)
        return np.vstack([by_lags[lags].ratios(shocks[chosen == lags]) for lags in np.unique(chosen)])

    return by_lags[-1].draw(ratios, np.ones(widest.period))


def reduced_layout(layout: Layout, nobs: int, df: int) -> Layout:
    """A smaller regression with the same shares of lags and of degrees of freedom."""
    period = min(layout.period, _REDUCED_PERIOD + layout.period % 2)
    share = min(period / layout.period, _REDUCED_ROWS / nobs)
    small = layout._replace(period=period, length=1, lags=round(layout.lags * share))
    rows = max(round(nobs * share), small.fixed().shape[1] + small.reach + min(df, MIN_RESIDUAL_DF))
    return small._replace(length=rows + small.reach)


def pvalues_of(
    ratios: FloatArray, layout: Layout, null: FloatArray, simulated: Layout, pool: bool
) -> FloatArray:
    """The left tail for t. For F a gamma law, whose mean and variance grow with the number of restrictions."""
    real = layout.real_roots
    pairs, joint = null[:, real:-2], null[:, -2:]
    pairs = pairs.reshape(-1, 1) if pool and pairs.size else pairs
    growth = layout.restrictions()[-2:] / simulated.restrictions()[-2:]

    def gamma(draws: FloatArray, values: FloatArray, times: Any) -> FloatArray:
        scale = draws.var(axis=0) / draws.mean(axis=0)
        return gammaincc(times * draws.mean(axis=0) / scale, values / scale)

    roots = [left_tail(null[:, k], ratios[k]) for k in range(real)]
    return np.concatenate([roots, gamma(pairs, ratios[real:-2], 1), gamma(joint, ratios[-2:], growth)])
