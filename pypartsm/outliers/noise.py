"""How large ordinary errors are, where that may differ by season and drift over time."""

from functools import cached_property

import numpy as np

from ..core.arrays import FloatArray
from .baseline import Baseline
from .smoother import LEVEL, SEASONAL, SPIKE

_CAP = 9 / 0.455  # three standard deviations, squared, over the median of a squared normal value
_MOST_TRUST = 200.0  # in degrees of freedom: equal variances are never certain
_WINDOW = 24  # values on each side from which the local variance comes


def _medians(table: FloatArray) -> FloatArray:
    """The median down the first axis, without NaN. It is far quicker than NumPy's on small tables."""
    ordered, counts = np.sort(table, axis=0), np.count_nonzero(~np.isnan(table), axis=0)
    return np.take_along_axis(ordered, (counts // 2)[None], axis=0)[0]


def _by_season(squares: FloatArray, period: int) -> FloatArray:
    """Rows over time as cycles by rows by seasons."""
    rows, n = squares.shape
    table = np.full((rows, n + -n % period), np.nan)
    table[:, :n] = squares
    return table.reshape(rows, -1, period).transpose(1, 0, 2)


def _trust(ratios: FloatArray, counts: FloatArray) -> FloatArray:
    """For each row of groups, the degrees of freedom that their common variance is worth (Smyth, 2004).

    It is small where the groups' own variances differ by more than chance explains.
    """
    used = counts > 1
    groups = np.maximum(used.sum(axis=-1, keepdims=True), 2)
    logs = np.log(np.maximum(ratios, 1e-2)) * used
    scatter = ((logs - logs.sum(axis=-1, keepdims=True) / groups) ** 2 * used).sum(axis=-1, keepdims=True)
    chance = (2 / np.maximum(counts - 1, 1) * used).sum(axis=-1, keepdims=True) / groups
    return 2 / np.maximum(scatter / (groups - 1) - chance, 2 / _MOST_TRUST)


class Noise:
    """The variance that each kind's statistic has at each time, and its degrees of freedom.

    Each season's and each stretch's own variance is drawn towards the common one, as far as the data allow.
    Squares are capped, so that outliers still in the series do not hide one another.
    """

    def __init__(self, baseline: Baseline, floor: float = 0.0) -> None:
        self._baseline, self._floor = baseline, max(floor, baseline.least_variance)
        n, period = len(baseline.values), baseline.period
        squares = np.full((LEVEL + 2, n), np.nan)
        squares[:-1], squares[-1, baseline.counted] = baseline.savings[:SEASONAL], baseline.residuals**2
        table = _by_season(squares, period)
        overall = _medians(squares.T)[:, None]
        table = np.minimum(table, _CAP * np.fmax(_medians(table), overall) + self._floor)

        present = ~np.isnan(table)
        counts, sums = present.sum(axis=0), np.where(present, table, 0.0).sum(axis=0)
        means = sums.sum(axis=1, keepdims=True) / np.maximum(counts.sum(axis=1, keepdims=True), 1) + 1e-200
        trust = _trust(sums / np.maximum(counts, 1) / means, counts)
        shares, seasons = (trust + sums / means) / (trust + counts), np.arange(n) % period
        df = max(baseline.df - 2, 1)
        self.common = max(float(means[-1, 0]) * len(baseline.residuals) / df, self._floor)
        self._means = means[:, 0]
        self._shares = shares[:, seasons]
        self._shares[SEASONAL] = (shares[SPIKE] ** 2).mean() / shares[SPIKE].mean()
        self._relative = (table[:, -1] / (shares[-1] * means[-1])).ravel()[:n]
        self.df = np.minimum((trust + counts)[:, seasons], df) if period > 1 else np.full((4, n), df)
        self.df[SEASONAL] = df

    def _drift(self) -> FloatArray:
        """How far the variance around each time exceeds the common one."""
        n, half = len(self._relative), max(_WINDOW, self._baseline.period)
        present = ~np.isnan(self._relative)
        sums, counts = (np.r_[0.0, np.cumsum(x)] for x in (np.where(present, self._relative, 0.0), present))
        edges = np.linspace(0, n, max(n // half, 1) + 1).astype(int)
        sizes = np.diff(counts[edges])
        trust = _trust(np.diff(sums[edges]) / np.maximum(sizes, 1), sizes)
        low, high = np.maximum(np.arange(n) - half, 0), np.minimum(np.arange(n) + half + 1, n)
        return np.maximum((trust + sums[high] - sums[low]) / (trust + counts[high] - counts[low]), 1.0)

    @cached_property
    def variances(self) -> FloatArray:
        """Kinds by time."""
        return np.maximum(self.common * self._shares * self._drift(), self._floor)
