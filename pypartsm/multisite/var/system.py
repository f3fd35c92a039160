"""A fitted periodic vector autoregression on one record, as arrays. The fits of a frame and of a series share it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.checks import one_of
from ...core.errors import InputError
from ...core.model.base import Estimates
from ...core.model.diagnostics import Residuals
from ...core.series.values import as_floats
from .. import moments
from ..dynamics import Dynamics, by_cycle, past_terms
from ..origin import Origin, find_origin

_CHUNK = 4_000_000  # values of impulse responses held at a time


def log_likelihood(errors: FloatArray, seasons: IntArray, covariance: FloatArray) -> float:
    """That of normal errors, times by sites, each row on the sites that it has. NaN if a covariance is singular."""
    groups, which = np.unique(np.column_stack([seasons, ~np.isnan(errors)]), axis=0, return_inverse=True)
    total = 0.0
    for group, (season, *flags) in enumerate(groups):
        if (seen := np.array(flags, bool)).any():
            rows, sigma = errors[which.ravel() == group][:, seen], covariance[season][np.ix_(seen, seen)]
            spread = np.sqrt(np.diag(sigma))
            shares, axes = np.linalg.eigh(moments.ratio(sigma, moments.outer(spread)))
            if shares[0] < 1e-11:
                return math.nan
            log_det = np.log(2 * np.pi * shares * spread**2).sum()
            total -= (len(rows) * log_det + (((rows / spread) @ axes) ** 2 / shares).sum()) / 2
    return float(total)


@dataclass(frozen=True, eq=False)
class System:
    """``values`` are times by sites on the model's scale. Paths and their errors are steps by sites by paths."""

    values: FloatArray
    first_season: int
    estimates: Estimates

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(self.estimates["intercept"], self.estimates["weights"], self.estimates["annual"])

    @property
    def covariance(self) -> FloatArray:
        return self.estimates["covariance"]

    @cached_property
    def root(self) -> FloatArray:
        return moments.root(self.covariance)

    @cached_property
    def spread(self) -> FloatArray:
        return np.sqrt(moments.diagonal(self.covariance))

    def seasons(self, start: int, steps: int) -> IntArray:
        return (self.first_season + start + np.arange(steps)) % self.dynamics.period

    @cached_property
    def errors(self) -> FloatArray:
        dynamics = self.dynamics
        terms = past_terms(self.values, dynamics.order, dynamics.period * dynamics.annual)
        return self.values - dynamics.fitted(terms, self.first_season)

    @cached_property
    def scores(self) -> FloatArray:
        """The errors in their season's standard deviations, and NaN in a season that has no noise."""
        return moments.ratio(self.errors, self.spread[self.seasons(0, len(self.values))], np.nan)

    def tested_residuals(self, site: int) -> Residuals:
        return Residuals(self.scores[:, site], self.dynamics.weights.shape[1])

    @cached_property
    def llf(self) -> float:
        """At the covariances without their correction for degrees of freedom, and NaN where one is singular."""
        unadjusted = self.covariance * moments.outer(np.sqrt(self.estimates["df"] / self.estimates["rows"]))
        return log_likelihood(self.errors, self.seasons(0, len(self.values)), unadjusted)

    @property
    def parameter_count(self) -> int:
        """The coefficients, by the degrees of freedom that they use up, and the variances and covariances."""
        period, sites = self.spread.shape
        return (
            round((self.estimates["rows"] - self.estimates["df"]).sum()) + period * sites * (sites + 1) // 2
        )

    def coefficient_covariances(self) -> FloatArray:
        """Those within each season and equation, of the dynamics' ``coefficients``."""
        if self.estimates["unscaled"] is None:
            raise InputError(
                "Shrunk coefficients have no standard errors. Use cross_lags=False, or fewer sites."
            )
        return self.estimates["unscaled"] * self.spread[..., None, None] ** 2

    @cached_property
    def origin(self) -> Origin:
        rows = self.estimates["rows"].min()
        return find_origin(self.dynamics, self.values, self.first_season, self.covariance, rows)

    def _shock_variances(self, season: int, steps: int) -> FloatArray:
        """The variance that the coming errors give each step. Those of later cycles repeat the first cycle's."""
        dynamics, (period, sites) = self.dynamics.centred(), self.spread.shape
        impacts = self.root if dynamics.cross_lags else self.spread[..., None]
        first, size = np.zeros((steps + -steps % period, sites)), max(_CHUNK // (steps * impacts[0].size), 1)
        for start in range(0, min(steps, period), size):
            times = np.arange(start, min(start + size, steps, period))
            shocks = np.zeros((steps, sites, len(times), impacts.shape[2]))
            shocks[times, :, times - start] = impacts[(season + times) % period]
            responses = dynamics.run(np.zeros((1, 1, 1)), season, shocks.reshape(steps, sites, -1))
            first[:steps] += (responses**2).sum(axis=2)
        return first.reshape(-1, period, sites).cumsum(axis=0).reshape(-1, sites)[:steps]

    def forecast(self, steps: int) -> tuple[FloatArray, FloatArray]:
        """The means and the standard errors, steps by sites."""
        (past, loadings), season = self.origin, int(self.seasons(len(self.values), 1)[0])
        mean = self.dynamics.run(past[..., None], season, np.zeros((steps, past.shape[1], 1)))[..., 0]
        with np.errstate(over="ignore", invalid="ignore"):
            variance = self._shock_variances(season, steps)
            if loadings.size:
                still = np.broadcast_to(0.0, (steps, *loadings.shape[1:]))
                variance += (self.dynamics.centred().run(loadings, season, still) ** 2).sum(axis=2)
        return mean, np.sqrt(variance)

    def _pools(self) -> list[FloatArray]:
        """Each season's whole vectors of scores. One site has no correlations to keep, so its seasons share theirs."""
        period, sites = self.spread.shape
        scores = np.where(np.isnan(self.errors), np.nan, np.nan_to_num(self.scores))
        tables = by_cycle(scores, self.first_season, period).swapaxes(0, 1) if sites > 1 else [self.scores]
        pools = [table[~np.isnan(table).any(axis=1)] for table in tables]
        if min(map(len, pools)) < 2:
            raise InputError(
                "There are too few dates at which every site has a residual to resample. Use 'normal'."
            )
        pools = [moments.ratio(pool - pool.mean(axis=0), pool.std(axis=0)) for pool in pools]
        return pools if sites > 1 else pools * period

    def _given(self, errors: Any) -> FloatArray:
        """The user's own vectors of errors, without those that have a gap."""
        table, sites = np.asarray(errors, dtype=object), self.values.shape[1]
        if table.ndim != 2 or table.shape[1] != sites:
            raise InputError(
                f"errors must be 'normal', 'bootstrap', 'none', or a table with a column for each of the {sites} sites."
            )
        pool = as_floats(table.ravel(), "errors").reshape(table.shape)
        if np.isnan(pool).any(axis=1).all():
            raise InputError("errors has no whole row to draw from. Pass at least one, or errors='none'.")
        return pool[~np.isnan(pool).any(axis=1)]

    def draw(self, errors: Any, start: int, shape: tuple[int, int], rng: np.random.Generator) -> FloatArray:
        """Errors from position ``start``. Those of the earlier steps do not change with the number of steps."""
        (steps, paths), (period, sites) = shape, self.spread.shape
        if errors is not None and not isinstance(errors, str):
            pool = self._given(errors)
            return pool[(rng.random(shape) * len(pool)).astype(np.int64)].swapaxes(1, 2)
        one_of("errors", errors, ("normal", "bootstrap", "none", None))
        drawn, seasons = np.zeros((steps, sites, paths)), self.seasons(start, min(steps, period))
        if errors == "normal":
            rng.standard_normal(out=drawn)
            for first, season in enumerate(seasons):
                drawn[first::period] = self.root[season] @ drawn[first::period]
        elif errors == "bootstrap":
            pools, picks = self._pools(), rng.random(shape)
            for first, season in enumerate(seasons):
                pool = pools[season] * self.spread[season]
                rows = (picks[first::period] * len(pool)).astype(np.int64)
                drawn[first::period] = pool[rows].swapaxes(1, 2)
        return drawn

    def propagate(self, errors: FloatArray, rng: np.random.Generator) -> FloatArray:
        """The paths that these errors produce. Unless all are zero, missing last values are drawn too."""
        past, loadings = self.origin
        unknown = rng.standard_normal((loadings.shape[2], errors.shape[2])) * errors.any()
        return self.dynamics.run(
            past[..., None] + loadings @ unknown, self.seasons(len(self.values), 1)[0], errors
        )

    def resample(self, rng: np.random.Generator) -> FloatArray:
        """A record that the model might have produced, with this one's first values and gaps."""
        reach, values = self.dynamics.reach, self.values.copy()
        usual = moments.mean(by_cycle(values, self.first_season, self.dynamics.period))
        past = np.where(np.isnan(values[:reach]), usual[self.seasons(0, reach)], values[:reach])
        errors = self.draw("bootstrap", reach, (len(values) - reach, 1), rng)
        values[reach:] = self.dynamics.run(past[..., None], self.seasons(reach, 1)[0], errors)[..., 0]
        return np.where(np.isnan(self.values), np.nan, values)
