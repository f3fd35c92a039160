"""The regression of the HEGY test: its columns, its statistics and its choice of lags."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ..solvers.design import Terms

MIN_RESIDUAL_DF = 5  # residual degrees of freedom


class Layout(NamedTuple):
    """The regression, but for the values and the regressors."""

    period: int
    length: int
    lags: int
    terms: Terms

    @property
    def reach(self) -> int:
        return self.period + self.lags

    @property
    def real_roots(self) -> int:
        """1, and -1 for an even period."""
        return 2 - self.period % 2

    def fixed(self) -> FloatArray:
        """The deterministic columns, for every time."""
        time, terms = np.arange(1.0, self.length + 1)[:, None], self.terms
        seasons = time % self.period == np.arange(self.period) if terms.own else time
        columns = [time**0] * terms.constant + [time] * terms.trend
        columns += [seasons] * terms.intercepts + ([seasons * time] if terms.trends else [])
        return np.hstack([time[:, :0], *columns])

    def weights(self) -> FloatArray:
        """From ``y[t - reach] ... y[t]`` to the lagged differences, a filter for each root, and the response."""
        period, lags = self.period, self.lags
        by_lag, steps = np.zeros((self.reach + 1, self.reach + 1)), np.arange(1, period + 1)
        for column, lag in [*enumerate(range(1, lags + 1)), (self.reach, 0)]:
            by_lag[[lag, lag + period], column] = 1, -1
        filters = [np.ones(period), (-1.0) ** steps][: self.real_roots]
        for harmonic in range(1, (period + 1) // 2):
            angles = 2 * np.pi * harmonic * steps / period
            filters += [np.cos(angles), -np.sin(angles)]
        by_lag[steps, lags : self.reach] = np.column_stack(filters)
        return by_lag[::-1]

    def lags_last(self, first: int = 0) -> IntArray:
        """The order of the columns in which to search for lags, with ``first`` fixed columns before them."""
        filters = first + self.lags
        return np.r_[:first, filters : first + self.reach, first:filters, first + self.reach]

    def restrictions(self) -> FloatArray:
        """How many coefficients each statistic tests."""
        pairs = (self.period - 1) // 2
        return np.array([1.0] * self.real_roots + [2] * pairs + [self.period - 1, self.period])


def root_statistics(factors: FloatArray, layout: Layout, df: int) -> FloatArray:
    """The t and F statistics, from triangles that end with the filters and the response."""
    period, real = layout.period, layout.real_roots
    last = factors[:, -period - 1 :, -period - 1 :]
    effects = last[:, :-1, -1] * (math.sqrt(df) / np.abs(last[:, -1:, -1]))
    inverse = np.linalg.inv(last[:, :-1, :-1])
    lengths = np.linalg.norm(inverse, axis=2, keepdims=True)
    t = ((inverse / lengths) @ effects[:, :, None])[:, :, 0]
    cos, sin = t[:, real::2], t[:, real + 1 :: 2]
    correlation = ((inverse / lengths)[:, real::2] * (inverse / lengths)[:, real + 1 :: 2]).sum(axis=2)
    pairs = (cos**2 - 2 * correlation * cos * sin + sin**2) / (2 * (1 - correlation**2))
    return np.column_stack(
        [t[:, :real], pairs, (effects[:, 1:] ** 2).mean(axis=1), (effects**2).mean(axis=1)]
    )


def as_ratios(statistics: FloatArray, layout: Layout, df: int) -> FloatArray:
    """Each F as a likelihood ratio and each t as the signed root of one, whose laws depend less on ``df``."""
    real, count = layout.real_roots, layout.restrictions()
    f = np.hstack([statistics[:, :real] ** 2, statistics[:, real:]])
    ratios = (df + count / 2 - 1) * np.log1p(count * f / df)
    ratios[:, :real] = np.copysign(np.sqrt(ratios[:, :real]), statistics[:, :real])
    return ratios


def lowest_criterion(factors: FloatArray, most: int, nobs: int, criterion: str) -> IntArray:
    """The number of lags with the lowest criterion, from triangles that end with the lags and the response."""
    rss = np.cumsum(factors[:, ::-1, -1][:, : most + 1] ** 2, axis=1)[:, ::-1]
    penalty = 2 if criterion == "aic" else math.log(nobs)
    return np.argmin(nobs * np.log(rss) + penalty * np.arange(most + 1), axis=1)
