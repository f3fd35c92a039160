"""From a record to the rule that makes any numbered path."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from .. import moments
from ..dynamics import Dynamics
from ..origin import find_origin
from . import calibration, noise
from .noise import Generators
from .record import Record

TRICKLE = 1e-9  # the share of a site's mean flow that stands for none
_OF_LOWEST, _OF_MEAN = (
    0.25,
    0.03,
)  # the least conditional mean, as shares of these flows' heights above the bound
_FEWEST_VECTORS = 5  # to resample from
_PILOT_PATHS, _PILOT_CYCLES = 256, 6


@dataclass(frozen=True, eq=False)
class Bounds:
    """Flows are ``lower + (max(m, least) - lower) * factor``, for the conditional mean m. All are seasons by sites."""

    lower: FloatArray
    least: FloatArray

    def step(self, season: int, mean: FloatArray, factor: FloatArray) -> FloatArray:
        lower = self.lower[season, :, None]
        return lower + (np.maximum(mean, self.least[season, :, None]) - lower) * factor


@dataclass(frozen=True, eq=False)
class Generator:
    """A path's whole recipe. Without ``bounds`` the recursion is that of the logarithms.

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

    def _starts(self, generators: Generators) -> FloatArray:
        """The past of each path, times by sites by paths."""
        starts = self.past[..., None]
        if self.loadings is not None:
            count = self.loadings.shape[2]
            starts = starts + np.stack(
                [self.loadings @ each.standard_normal(count) for each in generators], 2
            )
        return starts if self.bounds is None else np.maximum(starts, 0)

    def paths(self, seed: int, steps: int, numbers: range) -> FloatArray:
        """The paths with these numbers, paths by steps by sites. Each has a random stream of its own."""
        generators = [np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(n,))) for n in numbers]
        starts, end = self._starts(generators), self.season + self.warm_up + steps
        draws = self.noise.draw(generators, -(-end // self.dynamics.period))
        draws = draws.reshape(-1, *draws.shape[2:])[self.season : end]
        step = None if self.bounds is None else self.bounds.step
        paths = self.dynamics.run(starts, self.season, draws, step)[self.warm_up :]
        return (np.exp(paths) if self.bounds is None else paths).transpose(2, 0, 1)

    def after(self, record: Record) -> "Generator":
        """The generator that goes on from the end of the record."""
        covariance, rows = moments.square(moments.root(self.covariance)), moments.count(record.table).min()
        origin = find_origin(self.dynamics.centred(), record.anomalies, record.first_season, covariance, rows)
        end = record.first_season + len(record.values)
        seasons = np.arange(end - len(self.past), end) % record.period
        return replace(
            self,
            past=origin.values + record.mean[seasons],
            season=end % record.period,
            warm_up=0,
            loadings=origin.loadings if origin.loadings.size else None,
        )


def _bounds(record: Record) -> Bounds:
    """Stedinger's (1980) lower bound from each season's extremes and median, kept above zero.

    It stays below the lowest flow by a margin that is wider for a short record, so that paths can break that record.
    """
    ordered, years = np.sort(record.table, axis=0), moments.count(record.table)
    low, high = ordered[0], np.nanmax(ordered, axis=0)
    median = sum(np.take_along_axis(ordered, each[None], 0)[0] for each in ((years - 1) // 2, years // 2)) / 2
    bound = moments.ratio(low * high - median**2, low + high - 2 * median)
    bound = np.minimum(bound, low * np.maximum(1 - 2 / np.sqrt(years), 0))
    lower = np.maximum(bound, TRICKLE * record.mean.mean(axis=0))
    return Bounds(
        lower, lower + np.maximum(_OF_LOWEST * (low - lower), _OF_MEAN * np.maximum(record.mean - lower, 0))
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
    swings: FloatArray,
    lower: FloatArray,
    mean: FloatArray,
    products: FloatArray,
    resample: bool,
) -> noise.Noise:
    """The factors that give the record's moments, where the heights of the conditional means above the bound have
    this ``mean`` and these mean ``products``.

    A factor is independent of the height, so each moment of their product is the product of their moments.
    """
    height = np.maximum(record.mean - lower, 0)
    of_flows = 1 + moments.ratio(record.covariance, moments.outer(height))
    of_means = moments.ratio(products, moments.outer(mean), 1.0)
    wanted = of_flows / np.maximum(of_means, 0.05) - 1
    spread, level = np.sqrt(np.maximum(moments.diagonal(wanted), 0)), moments.ratio(height, mean, 1.0)
    if resample:
        ratios = moments.ratio(np.maximum(record.table - lower, 0), height + swings, 1.0)
        found = _pool(np.where(np.isnan(record.table + swings), np.nan, ratios))
        return replace(found, pool=level * noise.factors_with_covariance(found.pool, wanted))
    third = moments.ratio(_third_moment(of_flows, record.table), _third_moment(of_means, swings))
    skewness = moments.ratio(third - 1 - 3 * spread**2, spread**3)
    return noise.lognormal(level, spread, skewness, moments.ratio(wanted, moments.outer(spread)))


def _floor_effect(generator: Generator, bounds: Bounds) -> tuple[FloatArray, FloatArray]:
    """What the floor under the conditional mean adds to the mean of its height, and to the mean products.

    The record's own conditional means stay above it, but a negative weight on a larger flood need not.
    """
    dynamics, heights = generator.dynamics, []
    period, warm_up = dynamics.period, generator.warm_up

    def step(season: int, mean: FloatArray, factor: FloatArray) -> FloatArray:
        heights.append(np.broadcast_to(mean - bounds.lower[season, :, None], factor.shape))
        return bounds.step(season, mean, factor)

    draws = generator.noise.draw(
        [np.random.default_rng(0)], _PILOT_PATHS * (warm_up // period + _PILOT_CYCLES)
    )
    draws = np.moveaxis(draws.reshape(_PILOT_PATHS, -1, dynamics.sites), 0, -1).copy()
    dynamics.run(generator.past[..., None], 0, draws, step)
    free = np.stack([np.hstack(heights[warm_up + season :: period]) for season in range(period)])
    floored = np.maximum(free, (bounds.least - bounds.lower)[..., None])
    return (floored - free).mean(axis=2), (moments.square(floored) - moments.square(free)) / free.shape[2]


def calibrate(
    record: Record, estimated: Dynamics, *, logs: bool, resample: bool, mix: bool
) -> Generator | None:
    """The generator of stationary paths that begin in the first season, from the least-squares weights.

    It is None if the paths would never forget their start.
    """
    bounds = _bounds(record)
    height = np.maximum(record.mean - bounds.lower, 0)
    dry = moments.share_of_zeros(record.table) * resample
    floors = None if logs else calibration.Floors(np.maximum(record.mean - bounds.least, 0), height, dry)
    dynamics, covariance = calibration.calibrated(estimated, record, floors, mix)
    if (cycles := calibration.cycles_to_forget(dynamics, record.deviation)) is None:
        return None
    warm_up = record.period * cycles
    swings, mean = record.swings(dynamics), _log_means(record) if logs else record.mean
    past = mean[np.arange(-dynamics.reach, 0) % record.period]
    normal = noise.Normal(moments.root(covariance))
    made = Generator(calibration.with_means(dynamics, mean), normal, None, covariance, past, 0, warm_up)
    if logs and not resample:
        return made
    if logs:
        found = _pool(record.table - record.mean - swings)
        return replace(made, noise=replace(found, pool=noise.with_covariance(found.pool, covariance)))
    products = moments.outer(height) + record.covariance - covariance
    made = replace(
        made, noise=_factors(record, swings, bounds.lower, height, products, resample), bounds=bounds
    )
    lift, more = _floor_effect(made, bounds)
    if (lift <= 1e-3 * height).all():
        return made
    return replace(
        made, noise=_factors(record, swings, bounds.lower, height + lift, products + more, resample)
    )
