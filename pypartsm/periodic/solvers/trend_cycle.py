"""The Beveridge-Nelson cycle of a periodic autoregression with unit roots.

The state ``z[t] = (y[t], ..., y[t-p+1])``, less the path that the deterministic terms give it, is a part along the
unit roots, which forecasts keep, plus a part that dies out. With V and W the right and left vectors of the unit
roots in the season of t, the second part is ``(I - V (W V)^-1 W) z[t]``, and its first entry is the cycle.
"""

import math

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from . import recursion
from .floquet import transition, yearly_roots

_UNIT = 1e-6  # a root this close to the unit circle does not die out


def unit_root_vectors(phi: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """V and W, seasons by lags by roots, for the state after each season, with ``W[s]' V[s] = I``."""
    period, order = phi.shape
    matrix, log_scale = transition(phi)
    left, _, right = np.linalg.svd(matrix * math.exp(log_scale) - np.eye(order))
    v, w = np.empty((2, period, order, count))
    v[-1] = right[order - count :].T
    w[-1] = left[:, order - count :] @ np.linalg.pinv(v[-1].T @ left[:, order - count :])
    for season in range(period - 1):
        v[season] = np.vstack([phi[season] @ v[season - 1], v[season - 1, :-1]])
    for season in range(period - 1, 0, -1):
        w[season - 1] = np.outer(phi[season], w[season, 0])
        w[season - 1, :-1] += w[season, 1:]
    return v, w


def _deterministic_start(phi: FloatArray, stable: FloatArray, earlier: FloatArray) -> FloatArray:
    """The stable part of the state at the end of a year, after offsets that have always been linear in the year.

    ``earlier`` holds the offsets of that year and of the one before it. The state ``m[T] = a + b T`` obeys
    ``m[T] = Gamma m[T-1] + r[T]``, where r is what the offsets of year T alone leave.
    """
    order = phi.shape[1]
    paths = np.vstack([np.zeros((order, 2)), recursion.run(phi, 0, np.zeros((order, 1)), earlier.T)])
    last, before = (stable @ paths[::-1][:order]).T
    matrix, log_scale = transition(phi)
    gamma = matrix * math.exp(log_scale) @ stable
    slope = np.linalg.solve(np.eye(order) - gamma, last - before)
    return np.linalg.solve(np.eye(order) - gamma, last - gamma @ slope)


def cycle(
    phi: FloatArray,
    count: int,
    variances: FloatArray,
    values: FloatArray,
    offsets: FloatArray,
    earlier: FloatArray,
) -> FloatArray:
    """The cycle at each position, where the first season of ``phi`` and ``variances`` is that of the first value.

    ``count`` is the number of unit roots. ``offsets`` are those of the values, and ``earlier`` those of the last
    two years before them, the later year first. A missing lag is replaced by its expectation given the values so far.
    """
    period, order = phi.shape
    if np.count_nonzero(np.abs(yearly_roots(phi)) > 1 - _UNIT) > count:
        raise InputError(
            "The trend is undefined, because the differences are not stationary: the fit has a further root on or "
            "outside the unit circle. Lower the order, or allow for more unit roots."
        )
    v, w = unit_root_vectors(phi, count)
    stable = np.eye(order) - v @ w.transpose(0, 2, 1)
    start = _deterministic_start(phi, stable[-1], earlier)
    rest = values - recursion.run(phi, 0, start[::-1, None], offsets[:, None])[:, 0]
    states = np.lib.stride_tricks.sliding_window_view(np.r_[np.full(order - 1, np.nan), rest], order)[
        :, ::-1
    ].copy()
    complete = ~np.isnan(states).any(axis=1)
    latest = np.maximum.accumulate(np.where(complete, np.arange(len(values)), -1))
    for t in np.flatnonzero(~complete & ~np.isnan(values) & (latest >= 0)):
        since = latest[t] + 1
        states[t] = recursion.moments(
            phi, variances, since % period, rest[since - order : t + 1], np.zeros(t + 1 - since)
        )[2]
    return np.einsum("tj,tj->t", stable[np.arange(len(values)) % period, 0], states)
