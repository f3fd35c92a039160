"""The normal quantile transform: flows as normal scores, and back by each season's own distribution."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import FloatArray
from .. import moments

_LAST, _STEP = 6.0, 0.025
_GRID = np.linspace(-_LAST, _LAST, round(2 * _LAST / _STEP) + 1)
_DENSITY = np.exp(-(_GRID**2) / 2) / np.exp(-(_GRID**2) / 2).sum()
_TAIL = 1.0  # the scores below the highest from which the upper tail takes its slope


def _blom(ranks: FloatArray, count: int) -> FloatArray:
    from scipy.special import ndtri

    return ndtri((ranks - 0.375) / (count + 0.25))


def _scores(values: FloatArray, among: FloatArray) -> FloatArray:
    """The normal scores of values by their ranks among others, for one season and site.

    Ties share a rank, and the scores of those others are given mean 0 and variance 1 all the same.
    """
    ordered = np.sort(among[~np.isnan(among)])
    both = np.concatenate([ordered, values])
    ranks = (np.searchsorted(ordered, both, "left") + np.searchsorted(ordered, both, "right") + 1) / 2
    own, found = np.split(_blom(ranks, len(ordered)), [len(ordered)])
    return moments.ratio(found - own.mean(), moments.deviation(own)) + 0 * values


def to_scores(values: FloatArray, table: FloatArray, first_season: int) -> FloatArray:
    """Times by sites, as scores among the values of a table of cycles by seasons by sites."""
    found, period = np.empty_like(values), table.shape[1]
    for season, site in np.ndindex(table.shape[1:]):
        rows = slice((season - first_season) % period, None, period)
        found[rows, site] = _scores(values[rows, site], table[:, season, site])
    return found


@dataclass(frozen=True, eq=False)
class SeasonalQuantiles:
    """The flow at each score of a fine grid, seasons by sites by scores."""

    flows: FloatArray

    def at(self, scores: FloatArray, season: int) -> FloatArray:
        """The flows of paths by steps by sites, whose first step falls in ``season``."""
        period, sites, nodes = self.flows.shape
        position = (np.clip(scores, -_LAST, _LAST - _STEP) + _LAST) / _STEP
        node = position.astype(np.int64)
        position -= node
        node += (((season + np.arange(scores.shape[1])) % period)[:, None] * sites + np.arange(sites)) * nodes
        below = self.flows.take(node)
        return below + position * (self.flows.take(node + 1) - below)


def _heights(observed: FloatArray) -> FloatArray:
    """One season and site's quantiles on the grid. Past the record they go on: up in a line, and down towards 0."""
    ordered = np.sort(observed[~np.isnan(observed)])
    known = _blom(np.arange(1.0, len(ordered) + 1), len(ordered))
    found = np.interp(_GRID, known, ordered)
    rise = (ordered[-1] - np.interp(known[-1] - _TAIL, known, ordered)) / _TAIL
    fall = moments.ratio(ordered[0], np.interp(known[0] + _TAIL, known, ordered), 1.0)
    found *= fall ** (np.maximum(known[0] - _GRID, 0) / _TAIL)
    return found + rise * np.maximum(_GRID - known[-1], 0)


def quantiles(table: FloatArray, lower: FloatArray) -> SeasonalQuantiles:
    """The record's distributions above a bound, raised to the power that gives them its means and deviations."""
    heights = np.maximum(table - lower, 0)
    grid = np.apply_along_axis(_heights, 0, heights)
    mean = moments.mean(heights)
    wanted = moments.ratio(moments.deviation(heights), mean)
    factors = moments.raised_to_deviation(grid, wanted, weights=_DENSITY[:, None, None] * len(_GRID))
    return SeasonalQuantiles(np.ascontiguousarray(np.moveaxis(lower + mean * factors, 0, -1)))
