"""Run a periodic autoregression forward: its paths, and its conditional mean and variance.

``phi`` is seasons by lags throughout.
"""

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.numerics.arma import Arma, State, run_filter, run_paths


def run(phi: FloatArray, season: int, start: FloatArray, shocks: FloatArray) -> FloatArray:
    """The paths, time by paths, that follow the p values in ``start`` (oldest first)."""
    return run_paths(Arma(phi, phi[:, :0], np.empty(0)), season, start, shocks)


def responses(phi: FloatArray, theta: FloatArray, steps: int) -> FloatArray:
    """The effect of a unit shock from 0 to ``steps`` observations later, steps by the seasons of the shock."""
    period, start = len(phi), np.zeros((phi.shape[1] + theta.shape[1], 1))
    paths = run_paths(Arma(phi, theta, np.empty(0)), 0, start, np.eye(period + steps, period))
    seasons = np.arange(period)
    return paths[np.arange(steps + 1)[:, None] + seasons, seasons]


def moments(
    phi: FloatArray, variances: FloatArray, season: int, values: FloatArray, offsets: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """The Kalman filter: the mean and variance of each value, given the observed ones before it.

    ``values`` starts with p observed values and may have gaps after them. ``offsets`` starts after those p,
    in ``season``, and may run past the end of ``values``. Also returns the mean and covariance of the last
    p values, newest first.
    """
    p = phi.shape[1]
    arma, later = Arma(phi, phi[:, :0], variances), values[p : p + len(offsets), None]
    mean, variance, state = run_filter(
        arma, State.known(values[None, :p]), later, season, steps=len(offsets) - len(later), offsets=offsets
    )
    return mean[:, 0], variance, state.means[0, ::-1], state.cov[::-1, ::-1]


def complete_windows(values: FloatArray, order: int) -> tuple[int, int]:
    """The first and the last position that follows ``order`` observed values in a row."""
    gaps = np.concatenate([[-1], np.flatnonzero(np.isnan(values)), [len(values)]])
    long_enough = np.flatnonzero(np.diff(gaps) > order)
    if not len(long_enough):
        raise InputError(
            f"The model runs forward from {order:,} values in a row, and the series has no such run. Fill its gaps."
        )
    return int(gaps[long_enough[0]]) + 1 + order, int(gaps[long_enough[-1] + 1])
