"""Moments of tables with gaps, and the repair of correlation matrices. Rows run along the first axis."""

import numpy as np

from ..core.arrays import FloatArray, IntArray

FLAT = 1e-11  # a deviation below this share of the values' size is rounding error


def ratio(top: FloatArray | float, bottom: FloatArray | IntArray, otherwise: float = 0.0) -> FloatArray:
    """The quotient where the divisor is positive."""
    positive = bottom > 0
    return np.where(positive, top / np.where(positive, bottom, 1), otherwise)


def count(table: FloatArray) -> IntArray:
    """The number of values present."""
    return len(table) - np.isnan(table).sum(axis=0)


def mean(table: FloatArray) -> FloatArray:
    """The mean of the values present, and NaN where there are none."""
    return ratio(np.nansum(table, axis=0), count(table), np.nan)


def deviation(table: FloatArray) -> FloatArray:
    """The standard deviation, which is exactly 0 for a constant."""
    centre = mean(table)
    scale = np.sqrt(ratio(np.nansum((table - centre) ** 2, axis=0), count(table) - 1))
    return np.where(scale > FLAT * np.abs(centre), scale, 0.0)


def skewness(table: FloatArray) -> FloatArray:
    """The third central moment over the second to the power 3/2, and NaN for a constant."""
    scores = ratio(table - mean(table), deviation(table), np.nan)
    squares = scores * scores
    return mean(squares * scores) / mean(squares) ** 1.5


def share_of_zeros(table: FloatArray) -> FloatArray:
    """That among the values present."""
    return ratio((table == 0).sum(axis=0), count(table), np.nan)


def correlation(first: FloatArray, second: FloatArray) -> FloatArray:
    """Pearson's correlation over the rows that have both, and NaN where there are under three or one is constant."""
    first, second = first + 0 * second, second + 0 * first
    products = np.nansum((first - mean(first)) * (second - mean(second)), axis=0)
    return ratio(
        products, (count(first) - 1) * (count(first) > 2) * deviation(first) * deviation(second), np.nan
    )


def correlations(table: FloatArray) -> FloatArray:
    """``correlation`` for each pair of sites in each season, from cycles by seasons by sites."""
    scores = np.nan_to_num(ratio(table - mean(table), deviation(table))).transpose(1, 2, 0)
    seen = (~np.isnan(table)).astype(float).transpose(1, 0, 2)
    pairs, sums = seen.swapaxes(1, 2) @ seen, scores @ seen
    squares = scores**2 @ seen - ratio(sums**2, pairs)
    squares = np.where((squares > 1e-10) & (pairs > 2), squares, 0.0)
    products = scores @ scores.swapaxes(1, 2) - ratio(sums * sums.swapaxes(1, 2), pairs)
    return ratio(products, np.sqrt(squares * squares.swapaxes(1, 2)), np.nan)


def outer(values: FloatArray) -> FloatArray:
    """The products of all pairs along the last axis."""
    return values[..., :, None] * values[..., None, :]


def diagonal(matrices: FloatArray) -> FloatArray:
    """The diagonal of each matrix."""
    return np.diagonal(matrices, axis1=-2, axis2=-1)


def root(covariance: FloatArray) -> FloatArray:
    """``R`` such that ``R R'`` is the covariance, which may be singular.

    Correlations that no variables can have, as those of pairs with different gaps may be, lose their negative
    eigenvalues, and the others all fall by one amount, which keeps what the sites have in common. The variances stay.
    """
    scale = np.sqrt(np.maximum(diagonal(covariance), 0.0))
    values, vectors = np.linalg.eigh(ratio(covariance, outer(scale)))
    smaller = np.cumsum(values, axis=-1) - values
    excess = (-smaller / np.arange(values.shape[-1], 0, -1)).max(axis=-1, keepdims=True)
    factor = vectors * np.sqrt(np.maximum(values - excess, 0.0))[..., None, :] @ vectors.swapaxes(-1, -2)
    return factor * ratio(scale, np.linalg.norm(factor, axis=-1))[..., None]


def square(factor: FloatArray) -> FloatArray:
    """``R R'``."""
    return factor @ factor.swapaxes(-1, -2)


def raised_to_deviation(
    table: FloatArray, wanted: FloatArray, steps: int = 14, weights: FloatArray | float = 1.0
) -> FloatArray:
    """Values that are not negative, raised to a power and scaled, so that they have mean 1 and this deviation.

    The deviation is that over n, and not n - 1. The power lies between 1/55 and 55, and is found by bisection.
    Any ``weights`` on the rows have mean 1.
    """
    table = ratio(table, np.nanmax(table, axis=0), 1.0) + 0 * table
    log_power, step = np.zeros_like(wanted), 2.0
    for _ in range(steps):
        factors = table ** np.exp(log_power)
        factors /= mean(weights * factors)
        log_power, step = log_power + step * np.sign(wanted**2 + 1 - mean(weights * factors**2)), step / 2
    return factors
