"""From a record to the rule that makes any numbered path."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from .. import moments
from ..dynamics import Dynamics
from ..origin import find_origin
from . import calibration, kernels, maximum_entropy, noise
from .limits import Floors
from .maximum_entropy import FactoredWeights
from .noise import Generators
from .normal_scores import SeasonalQuantiles, quantiles
from .record import Record, typical_flow, with_short_gaps_filled

ZERO_FLOW = 1e-9  # the share of a site's mean flow that stands for none
# The least conditional mean, as shares of the heights above the bound of the lowest flow and of the mean.
_OF_LOWEST, _OF_MEAN = 0.25, 0.03
_FEWEST_VECTORS = 5  # to resample from
_PILOT_PATHS, _PILOT_CYCLES = 256, 6
_PILOT_YEARS = 8_000  # which give a yearly deviation to about 1%

# How the weights are found. The last two start from least squares, and "mixed" may mix the sites' conditional means.
Method = Literal["maximum entropy", "mixed", "unmixed"]
Scale = Literal["flows", "logs", "scores"]  # on which the model is linear


@dataclass(frozen=True, eq=False)
class Bounds:
    """Flows are ``lower + (max(m, least) - lower) * factor``, for the conditional mean m. All are seasons by sites."""

    lower: FloatArray
    least: FloatArray


@dataclass(frozen=True, eq=False)
class Generator:
    """All that defines the paths. Without ``bounds`` the recursion is that of logarithms, or of normal scores.

    It runs from ``past``, in ``season``, and drops its first ``warm_up`` steps. Where some of the past was not
    observed, ``loadings`` are those of its errors on standard normals.
    """

    dynamics: Dynamics
    noise: noise.Noise
    bounds: Bounds | None
    covariance: FloatArray
    past: FloatArray
    season: int
    warm_up: int
    loadings: FloatArray | None = None
    quantiles: SeasonalQuantiles | None = None  # which turn scores into flows
    factored: FactoredWeights | None = None  # the weights of the dynamics, in a form that runs faster

    @property
    def lowest(self) -> FloatArray:
        """Each site's bound, below which no flow falls."""
        if self.quantiles is not None:
            return self.quantiles.flows.min(axis=(0, 2))
        return np.zeros(self.dynamics.sites) if self.bounds is None else self.bounds.lower.min(axis=0)

    def _starts(self, generators: Generators) -> FloatArray:
        """The past of each path, paths by times by sites."""
        starts = self.past[None]
        if self.loadings is not None:
            count = self.loadings.shape[2]
            starts = starts + np.array([self.loadings @ each.standard_normal(count) for each in generators])
        if self.bounds is None:
            return starts
        return np.maximum(starts, np.where(self.lowest < 0, -np.inf, 0))

    @cached_property
    def _weights(self) -> FactoredWeights:
        """In the kernel's layout."""
        if self.factored is not None:
            return self.factored
        dynamics, (period, terms, sites) = self.dynamics, self.dynamics.weights.shape[:3]
        own = (
            dynamics.matrices().swapaxes(2, 3).reshape(period, -1, sites)
            if dynamics.cross_lags
            else dynamics.weights
        )
        return FactoredWeights(own, np.empty((0, terms, sites + 1)), np.empty((0, sites + 1, sites)))

    def run(self, starts: FloatArray, draws: FloatArray, *, means: bool = False) -> FloatArray:
        """The values after the warm-up, or their conditional means. All are paths by times by sites."""
        dynamics, reach = self.dynamics, len(self.past)
        paths = np.empty((len(draws), reach + draws.shape[1], dynamics.sites))
        paths[:, :reach], paths[:, reach:] = starts, draws
        fitted = np.empty_like(paths if means else paths[:0])
        bounds = self.bounds or Bounds(dynamics.intercept[:0], dynamics.intercept[:0])
        equation = dynamics.intercept, *self._weights, dynamics.order, dynamics.annual
        kernels.recur(*equation, bounds.lower, bounds.least, self.season, paths, fitted)
        return (fitted if means else paths)[:, reach + self.warm_up :]

    def paths(self, seed: int, steps: int, numbers: range) -> FloatArray:
        """The paths with these numbers, paths by steps by sites. Each has a random stream of its own."""
        generators = [np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(n,))) for n in numbers]
        starts, end = self._starts(generators), self.season + self.warm_up + steps
        draws = self.noise.draw(generators, -(-end // self.dynamics.period))
        paths = self.run(starts, draws.reshape(len(numbers), -1, self.dynamics.sites)[:, self.season : end])
        if self.quantiles is not None:
            return self.quantiles.at(paths, self.season)
        return np.exp(paths) if self.bounds is None else paths

    def after(self, record: Record, observed: FloatArray) -> "Generator":
        """The generator that goes on from the ``observed`` flows, which are the record's before any stress."""
        covariance, rows = moments.square(moments.root(self.covariance)), moments.count(record.table).min()
        anomalies = observed - record.means_by_time
        origin = find_origin(self.dynamics.centred(), anomalies, record.first_season, covariance, rows)
        end = record.first_season + len(record.values)
        seasons = np.arange(end - len(self.past), end) % record.period
        return replace(
            self,
            past=origin.values + record.mean[seasons],
            season=end % record.period,
            warm_up=0,
            loadings=origin.loadings if origin.loadings.size else None,
        )


def bounds_of(table: FloatArray) -> Bounds:
    """Stedinger's (1980) lower bound from each season's extremes and median.

    It stays below the lowest flow by a margin that is wider for a short record, so that paths can break that record.
    It lies above zero, unless the site has negative flows.
    """
    ordered, years = np.sort(table, axis=0), moments.count(table)
    low, high = ordered[0], np.nanmax(ordered, axis=0)
    median = sum(np.take_along_axis(ordered, each[None], 0)[0] for each in ((years - 1) // 2, years // 2)) / 2
    bound = moments.ratio(low * high - median**2, low + high - 2 * median, -np.inf)
    margin, zero = 2 / np.sqrt(years), ZERO_FLOW * typical_flow(table)
    positive = np.maximum(np.minimum(bound, low * np.maximum(1 - margin, 0)), zero)
    # A season that is not skewed to the right has no such bound, and gets one a whole range below its lowest flow.
    negative = np.minimum(np.maximum(bound, 2 * low - high), low - margin * (median - low)) - zero
    negative = np.where(low < 0, negative, np.minimum(np.maximum(negative, low.min(axis=0)), -zero))
    lower = np.where((table < 0).any(axis=(0, 1)), negative, positive)
    return Bounds(
        lower,
        lower + np.maximum(_OF_LOWEST * (low - lower), _OF_MEAN * np.maximum(moments.mean(table) - lower, 0)),
    )


def _log_means(record: Record) -> FloatArray:
    """The means of normal logarithms under which the flows have the record's means."""
    return np.log(moments.mean(np.exp(record.table))) - record.deviation**2 / 2


def _pool(table: FloatArray) -> noise.Resampled:
    pool, rows = noise.whole_rows(table)
    if rows.min() < _FEWEST_VECTORS:
        raise InputError(
            f"marginal='bootstrap' needs {_FEWEST_VECTORS} years in which every site has a residual, and one season "
            f"has {rows.min()}. Use marginal='positive', or leave out the sites with short records."
        )
    return noise.Resampled(pool, rows)


def _third_moment(products: FloatArray, like: FloatArray) -> FloatArray:
    """That about zero, of variables with mean 1, these mean products, and the skewness of a table."""
    variance = np.maximum(moments.diagonal(products) - 1, 0)
    return 1 + 3 * variance + np.nan_to_num(moments.skewness(like)) * variance**1.5


def _factors(
    record: Record,
    covariance: FloatArray,
    fitted: FloatArray,
    lower: FloatArray,
    mean: FloatArray,
    products: FloatArray,
    resample: bool,
) -> noise.Noise:
    """The factors that give the record's moments with this ``covariance`` in place of its own.

    The heights of the conditional means above the bound have this ``mean`` and these mean ``products``.
    A factor is independent of the height, so each moment of their product is the product of their moments.
    """
    height = np.maximum(record.mean - lower, 0)
    of_flows = 1 + moments.ratio(covariance, moments.outer(height))
    of_means = moments.ratio(products, moments.outer(mean), 1.0)
    wanted = of_flows / np.maximum(of_means, 0.05) - 1
    deviation, level = np.sqrt(np.maximum(moments.diagonal(wanted), 0)), moments.ratio(height, mean, 1.0)
    if resample:
        ratios = moments.ratio(np.maximum(record.table - lower, 0), height + fitted, 1.0)
        found = _pool(np.where(np.isnan(record.table + fitted), np.nan, ratios))
        return replace(found, pool=level * noise.factors_with_covariance(found.pool, wanted))
    third = moments.ratio(_third_moment(of_flows, record.table), _third_moment(of_means, fitted))
    skewness = moments.ratio(third - 1 - 3 * deviation**2, deviation**3)
    return noise.lognormal(level, deviation, skewness, moments.ratio(wanted, moments.outer(deviation)))


def _floor_effect(generator: Generator, bounds: Bounds) -> tuple[FloatArray, FloatArray]:
    """What the floor under the conditional mean adds to the mean of its height, and to the mean products.

    The record's own conditional means stay above it, but a negative weight on a larger flood need not.
    """
    period, sites = bounds.lower.shape
    cycles = _PILOT_PATHS * (generator.warm_up // period + _PILOT_CYCLES)
    draws = generator.noise.draw([np.random.default_rng(0)], cycles).reshape(_PILOT_PATHS, -1, sites)
    means = generator.run(generator.past[None], draws, means=True)
    free = (means.reshape(-1, period, sites) - bounds.lower).transpose(1, 2, 0).copy()
    floored = np.maximum(free, (bounds.least - bounds.lower)[..., None])
    return (floored - free).mean(axis=2), (moments.square(floored) - moments.square(free)) / free.shape[2]


def calibrate(
    record: Record,
    estimated: Dynamics,
    *,
    scale: Scale,
    resample: bool,
    method: Method,
    corrections: FloatArray | None = None,
) -> Generator | None:
    """The generator of stationary paths that begin in the first season, on the terms of ``estimated``.

    It is None if the model is not stationary. ``corrections`` are those of ``maximum_entropy``.
    """
    bounds = bounds_of(record.table)
    height = np.maximum(record.mean - bounds.lower, 0)
    dry = moments.share_of_zeros(record.table) * resample * ~record.signed
    floors = None if scale != "flows" else Floors(np.maximum(record.mean - bounds.least, 0), height, dry)
    if method == "maximum entropy":
        corrections = np.zeros((2, estimated.sites)) if corrections is None else corrections
        dynamics, factored, of_flows, covariance = maximum_entropy.calibrated(
            estimated, record, floors, corrections
        )
    else:
        dynamics, covariance = calibration.calibrated(estimated, record, floors, method == "mixed")
        factored, of_flows = None, record.covariance
    if (cycles := calibration.warm_up_cycles(dynamics, record.deviation)) is None:
        return None
    warm_up = record.period * cycles
    fitted, mean = record.fitted_anomalies(dynamics), _log_means(record) if scale == "logs" else record.mean
    past = mean[np.arange(-dynamics.reach, 0) % record.period]
    normal = noise.Normal(moments.root(covariance))
    made = Generator(
        calibration.with_means(dynamics, mean), normal, None, covariance, past, 0, warm_up, factored=factored
    )
    if scale != "flows" and not resample:
        return made
    if scale == "logs":
        found = _pool(record.table - record.mean - fitted)
        return replace(made, noise=replace(found, pool=noise.with_covariance(found.pool, covariance)))
    products = moments.outer(height) + of_flows - covariance
    made = replace(
        made,
        noise=_factors(record, of_flows, fitted, bounds.lower, height, products, resample),
        bounds=bounds,
    )
    lift, more = _floor_effect(made, bounds)
    if (lift <= 1e-3 * height).all():
        return made
    return replace(
        made, noise=_factors(record, of_flows, fitted, bounds.lower, height + lift, products + more, resample)
    )


def calibrate_scores(
    record: Record, flows: FloatArray, estimated: Dynamics, method: Method
) -> Generator | None:
    """``calibrate`` for a record of the normal scores of these flows, which are cycles by seasons by sites.

    The yearly statistics of scores are not those of flows, so the default's targets are corrected by a pilot run.
    """
    back, fit = (
        quantiles(flows, bounds_of(flows).lower),
        partial(calibrate, record, estimated, scale="scores"),
    )
    found = fit(resample=False, method=method)
    if found and method == "maximum entropy" and estimated.annual:
        pilot = replace(found, quantiles=back).paths(0, _PILOT_YEARS * record.period, range(1))
        tables = with_short_gaps_filled(flows), pilot.reshape(-1, *flows.shape[1:])
        observed, made = (table.mean(axis=1) for table in tables)
        ratio = moments.ratio(moments.deviation(observed), moments.deviation(made), 1.0)
        lagged = moments.correlation(observed[:-1], observed[1:]) - moments.correlation(made[:-1], made[1:])
        corrections = np.array([2 * np.log(np.clip(ratio, 0.5, 2)), np.nan_to_num(lagged)])
        found = fit(resample=False, method=method, corrections=corrections) or found
    return found and replace(found, quantiles=back)
