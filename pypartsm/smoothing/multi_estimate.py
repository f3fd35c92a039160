"""Start values and least-squares weights for several periods, on arrays."""

import itertools

import numpy as np

from ..core.arrays import FloatArray
from ..core.numerics.lines import drift
from ..core.numerics.seasonal import seasonal_means
from .multi_recursion import GAMMAS, PHI, MultiRecursion, StateArrays

START_CYCLES = 3  # of the longest period
_GRID = ((0.002, 0.03, 0.3, 0.9), (0.0, 0.02), (0.0, 0.6, 0.92))  # alpha, beta and phi
_GAMMA_GRID = (0.03, 0.25)
_DESCENTS = 2
_MOST_PHI = 0.999
_SHIFT = 0.01  # the search runs over log(weight + shift), since small weights matter most


def start_values(values: FloatArray, recursion: MultiRecursion, trended: bool) -> StateArrays:
    """The state before the first value: the drift of the whole series, and the means of its first cycles."""
    periods, multiplicative, longest = recursion.periods, recursion.multiplicative, int(recursion.periods[-1])
    length = np.flatnonzero(~np.isnan(values))[: START_CYCLES * longest][-1] + 1
    head, time = np.log(values[:length]) if multiplicative else values[:length], np.arange(length)
    slope = drift(head, longest)
    rest, indices = head - slope * (time + 1), np.zeros((len(periods), longest))
    level = float(np.nanmean(rest))
    rest -= level
    places, nested = recursion.places(length), not (longest % periods).any()
    for _ in range(1 if nested else 5):
        for row, period, seasons in zip(indices, periods, places, strict=True):
            means, _ = seasonal_means(rest, seasons, period)
            row[:period] += means
            rest -= means[seasons]
    trend = drift(values, longest) if trended else 0.0
    return (
        StateArrays(float(np.exp(level)), trend, np.exp(indices))
        if multiplicative
        else StateArrays(level, trend, indices)
    )


def best_weights(values: FloatArray, start: StateArrays, given: MultiRecursion) -> FloatArray:
    """The weights with the least sum of squares. Those of ``given`` that are NaN are free."""
    from scipy.optimize import minimize

    free = np.isnan(given.weights)
    if not free.any():
        return given.weights
    axes = [*_GRID, *[_GAMMA_GRID] * (len(free) - GAMMAS)]
    upper = np.where(np.arange(len(free)) == PHI, _MOST_PHI, 1.0)[free]
    logged = (np.arange(len(free)) != PHI)[free]
    rounding = 1e-28 * float(np.nansum(values**2)) + 1e-300  # exact fits tie

    def inward(weights: FloatArray) -> FloatArray:
        return np.where(logged, np.log(weights + _SHIFT), -np.log(1 + _SHIFT - weights))

    def outward(point: FloatArray) -> FloatArray:
        weights = given.weights.copy()
        weights[free] = np.where(logged, np.exp(point) - _SHIFT, 1 + _SHIFT - np.exp(-point))
        return weights

    def loss(point: FloatArray) -> float:
        total = given._replace(weights=outward(point)).squared_errors(values, start)
        return float(np.log(min(max(total / rounding, 1.0), 1e300)))

    def with_slope(point: FloatArray) -> tuple[float, FloatArray]:
        here = loss(point)
        return here, (np.array([*map(loss, point + 1e-7 * np.eye(len(point)))]) - here) / 1e-7

    grid = inward(np.array(list(itertools.product(*itertools.compress(axes, free)))))
    losses = np.array([*map(loss, grid)])
    # The level or the adjustment can follow a lasting error, and each way has its own minimum.
    starts = [
        min(np.flatnonzero(grid[:, 0] == first), key=losses.__getitem__) for first in np.unique(grid[:, 0])
    ]
    bounds = list(zip(inward(0 * upper), inward(upper), strict=True))
    found = [
        minimize(with_slope, grid[row], jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-9})
        for row in sorted(starts, key=losses.__getitem__)[:_DESCENTS]
    ]
    weights = outward(min(found, key=lambda each: each.fun).x)
    weights[free] = np.clip(weights[free].round(12), 0.0, upper)
    return weights
