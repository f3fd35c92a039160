"""The periodic difference of order k, ``x[t] = y[t] - alpha[1,s] y[t-1] - ... - alpha[k,s] y[t-k]``.

If x follows an autoregression with the coefficients beta, y follows one with phi. All three are seasons by lags.
"""

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.numerics.interruptible import interruptibly


def seasonal_difference(period: int) -> FloatArray:
    """The alphas of ``y[t] - y[t-S]``."""
    return np.tile(np.eye(1, period, period - 1), (period, 1))


def difference(values: FloatArray, alpha: FloatArray, first_season: int) -> FloatArray:
    """x, with NaN in the first k places. A lag whose alphas are all zero may be missing."""
    seasons, result = np.arange(first_season, first_season + len(values)) % len(alpha), values.copy()
    for lag in np.flatnonzero(alpha.any(axis=0)) + 1:
        result[lag:] -= alpha[seasons[lag:], lag - 1] * values[:-lag]
    result[: alpha.shape[1]] = np.nan
    return result


def to_phi(beta: FloatArray, alpha: FloatArray) -> FloatArray:
    """``phi[i,s] = alpha[i,s] + beta[i,s] - sum_j beta[j,s] alpha[i-j,s-j]``."""
    count = alpha.shape[1]
    phi = np.column_stack([beta, np.zeros(alpha.shape)])
    phi[:, :count] += alpha
    for j in range(1, beta.shape[1] + 1):
        phi[:, j : j + count] -= beta[:, j - 1, None] * np.roll(alpha, j, axis=0)
    return phi


def to_beta(phi: FloatArray, alpha: FloatArray) -> FloatArray:
    """The inverse of ``to_phi``, by long division."""
    count, rest = alpha.shape[1], phi.copy()
    rest[:, :count] -= alpha
    for j in range(1, phi.shape[1] - count + 1):
        rest[:, j : j + count] += rest[:, j - 1, None] * np.roll(alpha, j, axis=0)
    return rest[:, : phi.shape[1] - count]


def from_phi_jacobian(beta: FloatArray, alpha: FloatArray) -> FloatArray:
    """The derivative of the alphas and then the betas by phi. Both sides run lag by lag, through the seasons."""
    (period, count), seasons = alpha.shape, np.arange(len(alpha))
    order = count + beta.shape[1]
    derivative = np.zeros((order, period, order, period))  # of phi, which is easier
    for j in range(order - count + 1):
        if j:
            derivative[j - 1, seasons, count + j - 1, seasons] = 1.0
        for i in range(count):
            derivative[i + j, seasons, i, (seasons - j) % period] = -beta[:, j - 1] if j else 1.0
            if j:
                derivative[i + j, seasons, count + j - 1, seasons] = -np.roll(alpha[:, i], j)
    square = derivative.reshape(order * period, -1)
    try:
        return square if order == count else interruptibly(len(square) ** 3, np.linalg.inv, square)
    except np.linalg.LinAlgError:
        raise InputError(
            "The fit has a further unit root, so its alphas have no standard errors. Raise unit_roots."
        ) from None


def alphas_of(v: FloatArray) -> FloatArray:
    """The difference of order k that turns the k columns of V into zeros."""
    period, count = v.shape
    windows = v[(np.arange(period)[:, None] - 1 - np.arange(count)) % period].transpose(0, 2, 1)
    try:
        return np.linalg.solve(windows, v[:, :, None])[:, :, 0]
    except np.linalg.LinAlgError:
        raise InputError(
            f"No periodic difference of order {count} fits this series: the best unit roots leave a season out "
            "altogether. Ask for fewer, or use PAR."
        ) from None


def cyclic_filter(phi: FloatArray) -> FloatArray:
    """The matrix A, seasons by seasons, that the filter is for a series which repeats each year."""
    period, seasons = len(phi), np.arange(len(phi))[:, None]
    cells = seasons * period + (seasons - 1 - np.arange(phi.shape[1])) % period
    return np.eye(period) - np.bincount(cells.ravel(), phi.ravel(), period * period).reshape(period, period)


def null_vectors(phi: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """Orthonormal V and W, seasons by unit roots, with ``A V = 0`` and ``W' A = 0``.

    The stochastic trends move the seasons by V, and sum the seasons' errors with the weights W. Roots beyond S are
    those of a series that is integrated twice, and have no vectors.
    """
    count = min(count, len(phi))
    left, _, right = interruptibly(10 * len(phi) ** 3, np.linalg.svd, cyclic_filter(phi))
    return right[len(phi) - count :].T, left[:, len(phi) - count :]


def unit_root_restrictions(phi: FloatArray, count: int) -> FloatArray:
    """The k^2 sums ``W' dA V`` that must be zero for a small change to keep k unit roots: sums by seasons by lags."""
    (period, order), (v, w) = phi.shape, null_vectors(phi, count)
    lagged = v[(np.arange(period)[:, None] - 1 - np.arange(order)) % period]
    return np.einsum("sa,sib->absi", w, lagged).reshape(count * count, period, order)
