"""A fitted periodic vector autoregression on one record, as arrays. The fits of a frame and of a series share it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.checks import one_of
from ...core.errors import InputError
from ...core.model.base import Estimates
from ...core.model.diagnostics import Residuals
from ...core.model.hooks import BATCH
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
            deviation = np.sqrt(np.diag(sigma))
            shares, axes = np.linalg.eigh(moments.ratio(sigma, moments.outer(deviation)))
            if shares[0] < 1e-11:
                return math.nan
            log_det = np.log(2 * np.pi * shares * deviation**2).sum()
            total -= (len(rows) * log_det + (((rows / deviation) @ axes) ** 2 / shares).sum()) / 2
    return float(total)


def _cholesky(covariance: FloatArray) -> FloatArray:
    """Cholesky's factor, also of a singular matrix: a site that the earlier ones explain gets no shock."""
    left, factor = covariance.copy(), np.zeros_like(covariance)
    for k in range(len(left)):
        if left[k, k] > 1e-10 * covariance[k, k]:
            factor[k:, k] = left[k:, k] / np.sqrt(left[k, k])
            left -= moments.outer(factor[:, k])
    return factor


@dataclass(frozen=True, eq=False)
class VectorSystem:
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
    def deviation(self) -> FloatArray:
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
        return moments.ratio(self.errors, self.deviation[self.seasons(0, len(self.values))], np.nan)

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
        period, sites = self.deviation.shape
        return (
            round((self.estimates["rows"] - self.estimates["df"]).sum()) + period * sites * (sites + 1) // 2
        )

    @property
    def _unscaled(self) -> FloatArray:
        if self.estimates["unscaled"] is None:
            raise InputError(
                "Shrunk coefficients have no standard errors. Use cross_lags=False, or fewer sites."
            )
        return self.estimates["unscaled"]

    @property
    def standard_errors(self) -> FloatArray:
        """Those of the dynamics' ``coefficients``."""
        return np.sqrt(moments.diagonal(self._unscaled)) * self.deviation[..., None]

    def _orthonormal_designs(self, season: int, sites: IntArray, roots: FloatArray) -> FloatArray:
        """``X R`` for each site's own design X, where ``R R' = (X'X)^-1``, with zeros in the rows that it lacks.

        On another record than that of the estimates, it is the nearest matrix with orthonormal columns.
        """
        dynamics, rows = self.dynamics, slice((season - self.first_season) % self.dynamics.period, None)
        terms = past_terms(self.values[:, sites], dynamics.order, dynamics.period * dynamics.annual)
        designs = np.insert(terms, 0, 1.0, axis=1) + 0 * self.errors[:, None, sites]
        designs = np.nan_to_num(designs[rows][:: dynamics.period]).transpose(2, 0, 1)
        padded = np.pad(designs @ roots, ((0, 0), (0, roots.shape[1]), (0, 0)))
        u, _, vt = np.linalg.svd(padded, full_matrices=False)
        return u @ vt

    def covariance_of(self, sites: IntArray, seasons: IntArray, terms: IntArray) -> FloatArray:
        """The covariance matrix of these coefficients. Those of different seasons are uncorrelated.

        Between the equations i and j of a season it is ``sigma[i,j] (Xi'Xi)^-1 Xi'Xj (Xj'Xj)^-1``, which is
        ``sigma[i,j] (X'X)^-1`` where they share their design.
        """
        unscaled, found = self._unscaled, np.zeros((len(sites), len(sites)))
        for season in np.unique(seasons):
            at = np.flatnonzero(seasons == season)
            if unscaled.shape[1] == 1:
                products = unscaled[season, 0][np.ix_(terms[at], terms[at])]
            else:
                needed, place = np.unique(sites[at], return_inverse=True)
                roots = moments.root(unscaled[season, needed])
                influence = self._orthonormal_designs(season, needed, roots) @ roots.swapaxes(1, 2)
                products = moments.square(influence[place, :, terms[at]])
            found[np.ix_(at, at)] = products * self.covariance[season][np.ix_(sites[at], sites[at])]
        return found

    @cached_property
    def origin(self) -> Origin:
        rows = self.estimates["rows"].min()
        return find_origin(self.dynamics, self.values, self.first_season, self.covariance, rows)

    def _shock_variances(self, season: int, steps: int) -> FloatArray:
        """The variance that the coming errors give each step. Those of later cycles repeat the first cycle's."""
        dynamics, (period, sites) = self.dynamics.centred(), self.deviation.shape
        impacts = self.root if dynamics.cross_lags else self.deviation[..., None]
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

    @cached_property
    def _pools(self) -> list[FloatArray]:
        """Each season's whole vectors of scores. One site has no correlations to keep, so its seasons share theirs."""
        period, sites = self.deviation.shape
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
        (steps, paths), (period, sites) = shape, self.deviation.shape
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
            pools, picks = self._pools, rng.random(shape)
            for first, season in enumerate(seasons):
                pool = pools[season] * self.deviation[season]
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

    def resample(self, count: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        """Records that the model might have produced, with this one's first values and gaps."""
        reach, values, batch = self.dynamics.reach, self.values, max(BATCH // self.values.size, 1)
        usual = moments.mean(by_cycle(values, self.first_season, self.dynamics.period))
        past = np.where(np.isnan(values[:reach]), usual[self.seasons(0, reach)], values[:reach])
        for done in range(0, count, batch):
            each = (self.draw("bootstrap", reach, (len(values) - reach, 1), rng) for _ in range(batch))
            errors = np.concatenate(list(islice(each, count - done)), axis=2)
            for later in np.moveaxis(
                self.dynamics.run(past[..., None], self.seasons(reach, 1)[0], errors), 2, 0
            ):
                yield np.where(np.isnan(values), np.nan, np.vstack([past, later]))

    def responses(self, seasons: Sequence[int], steps: int, orthogonal: bool) -> FloatArray:
        """Seasons of the shock by steps from 0 by sites affected by sites of the shock."""
        impacts = (
            _cholesky(self.covariance[s]) if orthogonal else np.eye(self.dynamics.sites) for s in seasons
        )
        return np.array(
            [self.dynamics.responses(*each, steps + 1) for each in zip(seasons, impacts, strict=True)]
        )
