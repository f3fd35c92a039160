"""The distribution of the pooled forecast's errors, measured in the backtest.

``g(y[t+h]) = g(forecast) + volatility[t] * size[h] * season[t+h] * u``

Here g is the square root for a series that cannot be negative, the volatility is the recent size of the one-step
errors, and u has the quantiles of the past errors. As far as the past is short, the sizes are shrunk towards the
members' own formulas, the seasons towards 1, and the quantiles towards those of Student's t.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.model.distribution import Predictive
from ..core.numerics.harmonics import fourier_terms
from ..core.numerics.seasonal import seasonal_means
from ..core.storable import Storable
from .alternative import Alternative
from .backtest import PastForecasts
from .periods import Cycles

# What each prior counts for: in windows, in errors of one season, and in errors beyond a quantile.
_SIZE_PRIOR, _SEASON_PRIOR, _SHAPE_PRIOR = 10.0, 20.0, 4.0
_TAIL_DF = 6.0
_OUT_OF_SAMPLE = 1.15  # how much larger errors are than in a backtest that chose the weights
_SCORES = np.array([-3.3, -2.6, -1.96, -1.28, -0.84, -0.52, -0.25, 0, 0.25, 0.52, 0.84, 1.28, 1.96, 2.6, 3.3])
_PROBABILITIES = np.array([(1 + math.erf(score / math.sqrt(2))) / 2 for score in _SCORES])
_NODES, _MASSES = np.polynomial.hermite_e.hermegauss(7)


@dataclass(frozen=True, eq=False)
class ErrorModel(Storable):
    """The terms of this module's equation, from ``nobs`` one-step errors.

    ``sizes`` has the mean absolute error at each step of the backtest, at today's volatility and over the members'
    growth of it, and ``trust`` says how far that rests on the backtest. The factors of the ``seasons`` and the Fourier
    coefficients for a ``year`` of ``cycle`` steps begin at the next step. ``shape`` has u at the normal ``_SCORES``.
    """

    lowest: float
    sizes: FloatArray
    trust: FloatArray
    seasons: FloatArray
    year: FloatArray
    cycle: float
    shape: FloatArray
    nobs: int

    def scaled(self, values: FloatArray) -> FloatArray:
        """g, which is a line below ``lowest``, so that the errors do not vanish where a forecast falls to zero."""
        if not self.lowest:
            return values
        return np.sqrt(np.maximum(values, self.lowest)) + np.minimum(values - self.lowest, 0) / (
            2 * self.lowest**0.5
        )

    def moved(self, values: FloatArray, errors: FloatArray) -> FloatArray:
        """The values with errors added on the scale g."""
        if not self.lowest:
            return values + errors
        roots, knot = self.scaled(values) + errors, self.lowest**0.5
        return np.where(errors == 0, values, np.where(roots > knot, roots**2, knot * (2 * roots - knot)))

    def factors(self, ahead: IntArray) -> FloatArray:
        """Those of the seasons, at so many steps after the next one."""
        yearly = fourier_terms(ahead / self.cycle, len(self.year) // 2) @ self.year
        return self.seasons[ahead % len(self.seasons)] * np.maximum(1 + yearly, 0.2)

    def mean_errors(self, growth: FloatArray, disagreement: FloatArray) -> FloatArray:
        """At each step. What the backtest has not shown comes from the members' disagreement and an unsure drift."""
        ahead = np.arange(len(growth))
        known = np.minimum(ahead, len(self.sizes) - 1)
        unseen = 1 - self.trust[known] * (known + 1) / (ahead + 1)
        own = self.sizes[known] * growth * self.factors(ahead)
        return np.sqrt(own**2 + unseen * (own**2 * ahead / self.nobs + disagreement**2))


def _volatility(sizes: FloatArray, errors: FloatArray, past: PastForecasts) -> FloatArray:
    """The mean of the one-step ``sizes`` before each position: over one horizon, over four, and over all.

    The three are mixed by their likelihood as the scale of the backtest's ``errors`` in Laplace's distribution.
    """
    seen, steps = ~np.isnan(sizes), errors.shape[1]
    sums, before = np.concatenate([[0], np.cumsum(sizes[seen])]), np.concatenate([[0], np.cumsum(seen)])
    windows = np.minimum([[max(steps, 12)], [4 * max(steps, 12)], [len(sizes)]], seen.sum())
    stops = np.maximum(before, windows)
    means = (sums[stops] - sums[stops - windows]) / windows + 1e-3 * sums[-1] / seen.sum()
    own, shares = means[:, past.origins], past.scored.sum(axis=1) / past.scored.sum()
    logs = -np.log(own) @ shares - np.log((1 / own) @ np.abs(errors).sum(axis=1) + 1e-300)
    odds = np.exp((logs - logs.max()) * past.span / math.sqrt(steps))
    return np.exp(odds @ np.log(means) / odds.sum())


def _with_seasons(model: ErrorModel, sizes: FloatArray, past: PastForecasts, cycles: Cycles) -> ErrorModel:
    """With the factors by season and through the year, for the scored errors' sizes, whose mean is 1."""
    ahead, overlap = past.targets - len(past.values), len(sizes) / past.span
    seasons = np.ones(cycles.week or cycles.period)
    for period in dict.fromkeys((cycles.period, len(seasons))):
        means, counts = seasonal_means(sizes / seasons[ahead % len(seasons)], ahead % period, period)
        seasons *= np.resize(1 + (means - 1) * counts / (counts + overlap * _SEASON_PRIOR), len(seasons))
    if cycles.year not in cycles.slow or cycles.week:
        return replace(model, seasons=seasons)
    terms, rest = fourier_terms(ahead / cycles.year, 3), sizes / seasons[ahead % len(seasons)] - 1
    penalty = overlap * cycles.year * np.eye(6)  # two years that show no pattern
    year = np.linalg.solve(terms.T @ terms + penalty, terms.T @ rest)
    return replace(model, seasons=seasons, year=year, cycle=cycles.year)


def _students(df: float) -> FloatArray:
    """The quantiles of Student's t at ``_SCORES``, over its mean size."""
    from scipy.special import stdtrit

    size = 2 * math.sqrt(df / math.pi) * math.exp(math.lgamma((df + 1) / 2) - math.lgamma(df / 2)) / (df - 1)
    return stdtrit(df, _PROBABILITIES) / size


def calibrate(past: PastForecasts, growth: FloatArray, dof: float, cycles: Cycles, root: bool) -> ErrorModel:
    """The model of the pool's errors. ``past`` has the pool as its one member, with ``dof`` estimates."""
    nobs = max(int(np.count_nonzero(~np.isnan(past.values - past.fitted))), 1)
    df, steps, scored = max(nobs - dof, 1), len(growth), past.scored
    students = _students(max(1 / (1 / df + 1 / _TAIL_DF), 3))
    lowest = (
        float(max(np.nanmin(past.values), past.values[~np.isnan(past.values)][-4 * steps :].mean() / 50))
        if root
        else 0.0
    )
    model = ErrorModel(lowest, np.zeros(1), np.zeros(1), np.ones(1), np.empty(0), 1.0, students, nobs)
    one_step = np.abs(model.scaled(past.values) - model.scaled(past.fitted))
    errors = np.where(scored, model.scaled(past.outcomes) - model.scaled(past.forecasts), 0.0) / growth
    optimism = _OUT_OF_SAMPLE * math.sqrt(nobs / df)
    if not errors.any() or not np.nansum(one_step):
        return replace(model, sizes=np.full(1, optimism * np.nansum(one_step) / nobs))
    volatility = _volatility(one_step, errors, past)
    errors /= volatility[past.origins, None]

    ahead = np.arange(1, steps + 1)  # the sizes are smoothed over the logarithm of the horizon
    knots = np.linspace(0, math.log(steps), 8)
    near = np.exp(-((knots[:, None] - np.log(ahead)) ** 2)) / ahead
    sizes = np.interp(np.log(ahead), knots, near @ np.abs(errors).sum(axis=0) / (near @ scored.sum(axis=0)))
    trust = past.span / (past.span + _SIZE_PRIOR * ahead)
    errors = (errors / np.maximum(sizes, 1e-3))[scored]
    errors /= np.abs(errors).mean()
    model = _with_seasons(model, np.abs(errors), past, cycles)
    shape = np.quantile(errors / model.factors(past.targets - len(past.values)), _PROBABILITIES)
    beyond = past.span / math.sqrt(steps) * 2 * np.minimum(_PROBABILITIES, 1 - _PROBABILITIES)
    shape -= np.median(shape)
    shape = students + (shape - students) * beyond / (beyond + _SHAPE_PRIOR)
    sizes = optimism * volatility[-1] * (trust * sizes + 1 - trust)
    return replace(model, sizes=sizes, trust=trust, shape=np.sort(shape))


@dataclass(frozen=True, eq=False, kw_only=True)
class Calibrated(Predictive):
    """A model's distribution about a forecast with these mean absolute errors. It is zero where ``closed``."""

    model: ErrorModel
    forecast: FloatArray
    mean_errors: FloatArray
    alternative: Alternative
    floor: float
    closed: BoolArray

    @classmethod
    def of(cls, forecast: FloatArray, mean_errors: FloatArray, **fields: Any) -> "Calibrated":
        """With the median as ``mean``, and as ``se`` the root mean squared error before the floor cuts it short."""
        found = cls(forecast, mean_errors, forecast=forecast, mean_errors=mean_errors, **fields)
        values = replace(found, floor=-math.inf).at(_NODES[None])
        median = values[:, len(_NODES) // 2]
        se = np.sqrt((values - median[:, None]) ** 2 @ _MASSES / _MASSES.sum())
        return replace(found, mean=np.maximum(median, found.floor), se=se)

    def at(self, scores: FloatArray) -> FloatArray:
        shape, forecast = self.model.shape, self.forecast[:, None]
        slopes = np.where(scores < 0, *np.diff(shape)[[0, -1]] / np.diff(_SCORES)[[0, -1]])
        outside = (scores - np.clip(scores, _SCORES[0], _SCORES[-1])) * slopes
        errors = self.mean_errors[:, None] * (np.interp(scores, _SCORES, shape) + outside)
        values = np.maximum(
            self.model.moved(forecast, errors) + self.alternative.reach(forecast, scores), self.floor
        )
        return np.where(self.closed[:, None], 0.0, values)
