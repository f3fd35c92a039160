"""Regression with autoregressive errors, on arrays. Errors before the sample are zero."""

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from ..core.errors import InputError
from ..core.numerics.arma import Arma, State, matrix_root, run_filter, run_paths


def complete_rows(present: BoolArray, order: int) -> BoolArray:
    """Where a row and the ``order`` rows before it are all present."""
    return np.convolve(~present, np.ones(order + 1))[: len(present)] == 0


def whiten(values: FloatArray, rho: FloatArray) -> FloatArray:
    """``values[t] - rho[0] values[t-1] - ...``, down the first axis."""
    whitened = values.copy()
    for lag, coefficient in enumerate(rho, 1):
        whitened[lag:] -= coefficient * values[:-lag]
    return whitened


def _process(rho: FloatArray) -> Arma:
    return Arma(rho[None], np.empty((1, 0)), np.ones(1))


def colour(shocks: FloatArray, rho: FloatArray, past: FloatArray | None = None) -> FloatArray:
    """Undo ``whiten``. ``past`` holds the ``len(rho)`` earlier rows, oldest first."""
    if not len(rho):
        return shocks
    columns = shocks if shocks.ndim > 1 else shocks[:, None]
    start = np.zeros((len(rho), 1)) if past is None else past
    return run_paths(_process(rho), 0, start, columns).reshape(shocks.shape)


def lagged(values: FloatArray, order: int) -> FloatArray:
    """One column for each lag from 1 to ``order``."""
    columns = np.zeros((len(values), order))
    for lag in range(1, order + 1):
        columns[lag:, lag - 1] = values[:-lag]
    return columns


def jacobian(design: FloatArray, errors: FloatArray, rho: FloatArray) -> FloatArray:
    """The derivatives of the one-step forecasts, by the regression coefficients and then by ``rho``."""
    return np.hstack([whiten(design, rho), lagged(errors, len(rho))])


def conditional_least_squares(
    design: FloatArray, resid: FloatArray, order: int, rows: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """From the residuals of ordinary least squares, the change in its coefficients, and ``rho``."""
    from scipy.optimize import least_squares

    width, unit, lengths = design.shape[1], np.nanstd(resid), np.linalg.norm(design[rows], axis=0)
    design, resid = design / lengths, resid / unit

    def shocks(theta: FloatArray) -> FloatArray:
        return whiten(resid - design @ theta[:width], theta[width:])[rows]

    def slopes(theta: FloatArray) -> FloatArray:
        return -jacobian(design, resid - design @ theta[:width], theta[width:])[rows]

    start = np.r_[np.zeros(width), np.linalg.lstsq(lagged(resid, order)[rows], resid[rows], rcond=None)[0]]
    found = least_squares(
        shocks, start, slopes, method="lm", ftol=1e-15, xtol=1e-12, gtol=1e-12, max_nfev=2000
    )
    if not found.success:
        raise InputError(
            f"The regression with autoregressive errors of order {order} did not converge. Lower ar_order, or "
            "use more data."
        )
    return found.x[:width] * unit / lengths, found.x[width:]


def final_state(columns: FloatArray, rho: FloatArray, rows: BoolArray) -> tuple[FloatArray, FloatArray]:
    """The last ``len(rho)`` rows of ``columns`` with their gaps filled, and a root of the fill's covariance.

    A Kalman filter runs from the last complete row, for shocks of unit variance. The first column marks the
    gaps; the others get the same linear treatment.
    """
    order, start = len(rho), int(np.flatnonzero(rows)[-1]) + 1
    known = np.vstack([np.zeros((order, columns.shape[1])), columns])[start : start + order]
    if not order or start == len(columns):
        return known, np.zeros((order, order))
    state = run_filter(_process(rho), State.known(known.T), columns[start:]).state
    return state.means.T, matrix_root(state.cov)
