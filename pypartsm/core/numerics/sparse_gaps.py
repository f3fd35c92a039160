"""The exact ARMA likelihood of a long series with a few gaps, in time proportional to its length.

The Kalman filter crosses the gaps. Each long run of observations between them is taken in one step, by inverting the
moving average. Let e be the residuals given the mean of the state before the run, and X the shifts of the inverse's
impulse response. Then ``e = a + X u``, where a are the shocks and u, of covariance U, is what the state's error adds
to the first values. So ``Var e = I + X U X'``, whose inverse and determinant need only matrices of the size of U.
"""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import BoolArray, FloatArray, IntArray
from .arma import Arma, State, run_filter, run_paths
from .chandrasekhar import LEAST_VARIANCE

_LONG_RUN = 8  # times the lags. The filter crosses a shorter run in the time that the matrices take


def long_runs(observed: BoolArray, lags: int) -> IntArray:
    """The start and the stop of each long run of observations, one to a row.

    A very long one is cut into pieces, since near a unit root the impulse response grows and costs digits.
    """
    runs = np.flatnonzero(np.diff(observed, prepend=False, append=False)).reshape(-1, 2)
    least = _LONG_RUN * max(lags, 64)
    pieces: list[tuple[int, int]] = []
    for start, stop in runs[runs[:, 1] - runs[:, 0] >= least].tolist():
        pieces += pairwise(np.linspace(start, stop, (stop - start) // (6 * least) + 2).astype(int).tolist())
    return np.array(pieces, np.int64).reshape(-1, 2)


def _shifts(values: FloatArray, width: int) -> FloatArray:
    """The matrix with ``values[t - k]`` in row t and column k, down to the last row that holds one."""
    return sliding_window_view(np.pad(values, width - 1), width)[:, ::-1]


def inverse_response(short: FloatArray, seasonal: FloatArray, period: int, length: int) -> FloatArray:
    """The first coefficients of ``1 / ((1 + short[0] B + ...)(1 + seasonal[0] B^period + ...))``."""
    response = np.eye(length, 1)
    for ma, step in ((seasonal, period), (short, 1)):
        inverse = Arma(-ma[None], np.empty((1, 0)), np.ones(1))
        response[::step] = run_paths(inverse, 0, np.zeros((len(ma), 1)), response[::step])
        response[np.abs(response) < 1e-100] = 0.0  # subnormal numbers are slow
    return response[:, 0]


def _across_run(
    arma: Arma, state: State, values: FloatArray, response: FloatArray
) -> tuple[FloatArray, float, State]:
    """The cross products and the log determinant of one run, for shocks of unit variance, and the state after it."""
    (ar,), (ma,), length = arma.ar, arma.ma, len(values)
    p, q, width = len(ar), len(ma), max(len(ar), len(ma), 1)
    carry = np.zeros((width, p + q))  # from the state to the first values
    for t in range(width):
        carry[t, t:p], carry[t, p + t :] = ar[t:][::-1], ma[t:][::-1]
    moving = values.T.copy()
    for lag in np.flatnonzero(ar) + 1:
        moving[:, lag:] -= ar[lag - 1] * values[:-lag].T
    moving[:, :width] -= state.means @ carry.T

    size = 1 << (2 * length).bit_length()
    size = next(each for each in (size * 5 // 8, size * 3 // 4, size) if each >= 2 * length)
    spectrum = np.fft.rfft(response[:length], size)
    residuals = np.fft.irfft(np.fft.rfft(moving, size) * spectrum, size)[:, :length]
    sums = np.array(
        [
            np.correlate(np.pad(each, (0, width - 1)), response[:length])
            for each in (response[:length], *residuals)
        ]
    )
    end = np.ascontiguousarray(_shifts(response[length - 2 * width : length], width)[width:])
    last, beyond = end[width - q : width], end[width:]
    gram = sums[0][np.abs(np.arange(width) - np.arange(width)[:, None])] - beyond.T @ beyond

    prior = carry @ state.cov @ carry.T
    factor = np.eye(width) + prior @ gram
    weights = np.linalg.solve(factor.T, sums[1:].T).T
    error = weights @ prior
    shocks = residuals - [np.convolve(response[:length], each)[:length] for each in error]
    cov = np.zeros((p + q, p + q))
    cov[p:, p:] = last @ np.linalg.solve(factor, prior) @ last.T
    means = np.hstack([values[length - p :].T, shocks[:, length - q :]])
    products = shocks @ shocks.T + error @ weights.T  # a sum of squares, which loses no digits
    return products, np.linalg.slogdet(factor)[1], State(means, cov, state.unknown)


def cross_products_by_runs(
    arma: Arma, state: State, values: FloatArray, runs: IntArray, response: FloatArray
) -> tuple[FloatArray, float]:
    """``values' inv(V) values`` and ``log det V`` over the observed rows, for shocks of unit variance.

    ``arma`` has one season and an invertible moving average, whose ``inverse_response`` is as long as the longest of
    the ``long_runs``. The log determinant is infinite where rounding has taken over.
    """
    products, log_det, done = np.zeros((values.shape[1],) * 2), 0.0, 0
    for start, stop in [*runs.tolist(), (len(values), len(values))]:
        if len(state.unknown):
            start += arma.ar.shape[1]  # so many values fix the start of any differences
        if len(stretch := values[done:start]):
            predictions, variances, state = run_filter(arma, state, stretch)
            if not variances.min() > LEAST_VARIANCE:
                return products, np.inf
            counted = np.isfinite(variances) & ~np.isnan(stretch[:, 0])
            white = (stretch - predictions)[counted] / np.sqrt(variances[counted, None])
            products, log_det = products + white.T @ white, log_det + np.log(variances[counted]).sum()
        if start < stop:
            own, added, state = _across_run(arma, state, values[start:stop], response)
            products, log_det = products + own, log_det + added
        done = stop
    return products, log_det
