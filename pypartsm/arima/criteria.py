"""What the automatic choices share: a default model, and the criterion that compares two fits."""

import math

import numpy as np

from ..core.arrays import FloatArray
from ..core.numerics.lstsq import COLLINEAR
from .estimate import airline
from .likelihood import ArimaLikelihood
from .orders import Orders

LONGEST_PERIOD = 400  # a year of days; the filter's state grows with the period, and its cost with the square


def aicc_penalty(parameters: int, nobs: int) -> float:
    """What the AICc adds to minus twice the log-likelihood: ``2 k n / (n - k - 1)`` (Hurvich and Tsai 1989)."""
    spare = nobs - parameters - 1
    return 2 * parameters * nobs / spare if spare > 0 else math.inf


def allows_seasonal_difference(values: FloatArray, period: int, longest: int = LONGEST_PERIOD) -> bool:
    """Whether every season was observed, and the sample holds more than two cycles."""
    if not 1 < period <= longest:
        return False
    observed = np.flatnonzero(~np.isnan(values))
    return len(observed) > max(2 * period, period + 6) and len(np.unique(observed % period)) == period


def default_model(
    values: FloatArray, period: int, regressors: FloatArray | None = None
) -> tuple[Orders, FloatArray]:
    """The orders and the regressors under which scales and calendar effects are compared.

    This is the airline model, as in X-13, or ARIMA(0, 1, 1) with a drift where the sample allows no seasonal
    difference. Both come near to fixed trends and fixed seasons as their MA roots near one.
    """
    design = np.empty((len(values), 0)) if regressors is None else regressors
    if allows_seasonal_difference(values + design.sum(axis=1), period):
        orders = airline(period)
    else:
        orders, design = Orders(0, 1, 1, 0, 0, 0, period), np.c_[np.arange(len(values)), design]
    return orders, design[:, identified(orders, values, design)]


def identified(orders: Orders, values: FloatArray, design: FloatArray) -> list[int]:
    """The columns that keep something of their own after differencing, at the observed values."""
    if not design.shape[1]:
        return []
    white = ArimaLikelihood(orders, np.column_stack([values, design])).white_noise()[:, 1:]
    return independent(white, np.sqrt(np.nansum(design**2, axis=0)))


def independent(columns: FloatArray, sizes: FloatArray) -> list[int]:
    """The columns of which the earlier ones leave more than the rounding error of a vector of length ``sizes``."""
    kept: list[int] = []
    basis = np.empty((len(columns), 0))
    for k, column in enumerate(columns.T):
        for _ in range(2):  # Gram-Schmidt needs a second pass to be orthogonal to rounding error
            column = column - basis @ (basis.T @ column)
        if (length := np.linalg.norm(column)) > 100 * COLLINEAR * sizes[k]:
            kept.append(k)
            basis = np.column_stack([basis, column / length])
    return kept
