"""The two recursions of a scenario, whose cost for each step does not depend on how many paths are made together."""

import numpy as np

from ...core.numerics.kernel import (
    INF,
    Cube,
    IntegerMatrix,
    Integers,
    Matrix,
    MutableCube,
    MutableIntegerMatrix,
    MutableVector,
    Vector,
    inner,
    isnan,
    kernel,
    nogil,
    require,
)


@inner
def _add_product(weights: Cube, season: int, terms: Vector, mean: MutableVector) -> None:
    """``mean += terms @ weights[season]``, four rows at a time, which spares loads and stores."""
    whole = len(terms) - len(terms) % 4
    for j in range(0, whole, 4):
        a, b, c, d = terms[j], terms[j + 1], terms[j + 2], terms[j + 3]
        for i in range(len(mean)):
            first = a * weights[season, j, i] + b * weights[season, j + 1, i]
            mean[i] += first + (c * weights[season, j + 2, i] + d * weights[season, j + 3, i])
    for j in range(whole, len(terms)):
        a = terms[j]
        for i in range(len(mean)):
            mean[i] += a * weights[season, j, i]


@inner
def _weighted_sums(sources: Cube, season: int, terms: Vector, sums: MutableVector) -> None:
    """Those of each site's own terms, and last that of the terms of the total."""
    sites = len(sums) - 1
    for i in range(sites + 1):
        sums[i] = 0.0
    for term in range(sources.shape[1]):
        total = 0.0
        for i in range(sites):
            sums[i] += sources[season, term, i] * terms[term * sites + i]
        for i in range(sites):
            total += terms[term * sites + i]
        sums[sites] += sources[season, term, sites] * total


@kernel
def recur(
    intercept: Matrix,
    weights: Cube,
    sources: Cube,
    loadings: Cube,
    order: int,
    annual: bool,
    lower: Matrix,
    least: Matrix,
    season: int,
    paths: MutableCube,
    means: MutableCube,
) -> None:
    """Turn draws e into values, in place: ``y = lower + (max(m, least) - lower) e``, or ``m + e`` without bounds.

    The conditional mean is ``m = intercept[s] + x weights[s] + z loadings[s]``, for the lags and the last cycle's
    mean x. ``weights`` has a row for each term, where each site has only its own past, or else for each term and site.
    z has each site's own terms, and then their totals, weighted by ``sources``. Without ``loadings`` it is left out.
    ``paths`` is paths by times by sites. It begins with the values that the first step needs, and that step falls in
    ``season``. ``means`` receives m, unless it is empty.
    """
    period, sites, count = len(intercept), intercept.shape[1], order + annual
    reach = period if annual else order
    require(0 <= season < period == len(weights) and 0 <= order <= reach <= paths.shape[1])
    require(paths.shape[2] == sites == weights.shape[2])
    require(weights.shape[1] == count or weights.shape[1] == count * sites)
    require(len(sources) == len(loadings) and (len(loadings) == 0 or len(loadings) == period))
    require(sources.shape[1] == count and sources.shape[2] == sites + 1 == loadings.shape[1])
    require(loadings.shape[2] == sites)
    require(len(lower) == len(least) and lower.shape[1] == sites == least.shape[1])
    require(len(lower) == 0 or len(lower) == period)
    require(len(means) == 0 or len(means) == len(paths))
    require(means.shape[1] == paths.shape[1] and means.shape[2] == sites)
    terms: MutableVector = np.empty(count * sites)
    mean: MutableVector = np.empty(sites)
    sums: MutableVector = np.empty(sites + 1)
    totals: MutableCube = np.zeros((len(paths), 1, sites))
    with nogil():
        for first in range(0, len(paths), 8):  # a season's weights stay in the cache for eight paths
            last = min(first + 8, len(paths))
            for path in range(first, last):
                for t in range(reach):
                    for i in range(sites):
                        totals[path, 0, i] += paths[path, t, i]
            for t in range(reach, paths.shape[1]):
                s = (season + t - reach) % period
                for path in range(first, last):
                    for lag in range(order):
                        for i in range(sites):
                            terms[lag * sites + i] = paths[path, t - 1 - lag, i]
                    for i in range(sites if annual else 0):
                        terms[order * sites + i] = totals[path, 0, i] / period
                    for i in range(sites):
                        mean[i] = intercept[s, i]
                    if weights.shape[1] == count:
                        for term in range(count):
                            for i in range(sites):
                                mean[i] += weights[s, term, i] * terms[term * sites + i]
                    else:
                        _add_product(weights, s, terms, mean)
                    if len(loadings):
                        _weighted_sums(sources, s, terms, sums)
                        _add_product(loadings, s, sums, mean)
                    for i in range(sites if len(means) else 0):
                        means[path, t, i] = mean[i]
                    if len(lower):
                        for i in range(sites):
                            height = max(mean[i], least[s, i]) - lower[s, i]
                            paths[path, t, i] = lower[s, i] + height * paths[path, t, i]
                    else:
                        for i in range(sites):
                            paths[path, t, i] += mean[i]
                    for i in range(sites if annual else 0):
                        totals[path, 0, i] += paths[path, t, i] - paths[path, t - period, i]


@inner
def _ranked(distances: Vector, count: int, rank: int, nearest: MutableVector) -> int:
    """The position, among the first ``count`` distances, of the one with this rank from 0. Ties go by position."""
    for k in range(rank + 1):
        nearest[k] = INF
    for j in range(count):
        distance, k = distances[j], rank
        if distance < nearest[rank]:
            while k > 0 and nearest[k - 1] > distance:
                nearest[k] = nearest[k - 1]
                k -= 1
            nearest[k] = distance
    ties = 0
    for k in range(rank):
        if nearest[k] == nearest[rank]:
            ties += 1
    for j in range(count):
        if distances[j] == nearest[rank]:
            if ties == 0:
                return j
            ties -= 1
    return 0


@kernel
def choose_neighbours(
    features: Matrix,
    carried: Matrix,
    bounds: Integers,
    groups: Integers,
    wanted: Cube,
    ranks: IntegerMatrix,
    chosen: MutableIntegerMatrix,
) -> None:
    """For each path and time t, choose the candidate j whose distance has the given rank, counted from 0.

    ``distance = sum over k of (wanted[t, k] + carried[k, chosen[t-1]] - features[k, j])^2``

    ``carried`` has rows for the first features only, and adds nothing at the first time. A term that is NaN is left
    out. The candidates of time t are those from ``bounds[groups[t]]`` up to the next bound.
    """
    paths, times, candidates = len(wanted), len(groups), features.shape[1]
    require(carried.shape[1] == candidates and wanted.shape[2] == len(features))
    require(paths == len(ranks) == len(chosen))
    require(times == wanted.shape[1] == ranks.shape[1] == chosen.shape[1])
    for t in range(times):
        require(0 <= groups[t] < len(bounds) - 1)
        require(0 <= bounds[groups[t]] < bounds[groups[t] + 1] <= candidates)
    distances: MutableVector = np.empty(candidates)
    nearest: MutableVector = np.empty(candidates)
    with nogil():
        for path in range(paths):
            previous = 0
            for t in range(times):
                first = bounds[groups[t]]
                count = bounds[groups[t] + 1] - first
                for j in range(count):
                    distances[j] = 0.0
                for k in range(len(features)):
                    value = wanted[path, t, k]
                    if t > 0 and k < len(carried):
                        value += carried[k, previous]
                    for j in range(0 if isnan(value) else count):
                        difference = value - features[k, first + j]
                        distances[j] += difference * difference
                rank = min(max(ranks[path, t], 0), count - 1)
                previous = first + _ranked(distances, count, rank, nearest)
                chosen[path, t] = previous
