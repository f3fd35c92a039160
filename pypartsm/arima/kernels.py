"""The kernels around the ARIMA likelihood, each for many sets of coefficients at once, one to a row.

Coefficients are in R's order and with R's signs: p AR, q MA, P seasonal AR and Q seasonal MA.
"""

import numpy as np

from ..core.numerics.cholesky import factor
from ..core.numerics.kernel import (
    INF,
    Matrix,
    MutableCube,
    MutableMatrix,
    MutableVector,
    inner,
    kernel,
    log,
    nogil,
    require,
    tanh,
)


@inner
def _from_partial(coefs: MutableMatrix, row: int, first: int, order: int) -> None:
    """Levinson's recursion, from the inverse tanh of the partial autocorrelations to AR coefficients."""
    for lag in range(order):
        last = coefs[row, first + lag] = tanh(coefs[row, first + lag])
        for i in range((lag + 1) // 2):
            low, high = coefs[row, first + i], coefs[row, first + lag - 1 - i]
            coefs[row, first + i], coefs[row, first + lag - 1 - i] = low - last * high, high - last * low


@kernel
def make_stationary(coefs: MutableMatrix, p: int, q: int, P: int) -> None:
    """Turn the free parameters of each AR factor into its coefficients, in place."""
    require(min(p, q, P) >= 0 and p + q + P <= coefs.shape[1])
    with nogil():
        for row in range(len(coefs)):
            _from_partial(coefs, row, 0, p)
            _from_partial(coefs, row, p + q, P)


@inner
def _multiply(
    coefs: Matrix,
    short: int,
    order: int,
    seasonal: int,
    cycles: int,
    period: int,
    sign: float,
    lags: MutableMatrix,
) -> None:
    """The product of a short and a seasonal factor, which begin in these columns. ``lags`` starts as zeros."""
    for row in range(len(coefs)):
        for i in range(order):
            lags[row, i] = coefs[row, short + i]
        for j in range(cycles):
            lag = (j + 1) * period
            lags[row, lag - 1] += coefs[row, seasonal + j]
            for i in range(order):
                lags[row, lag + i] += sign * coefs[row, short + i] * coefs[row, seasonal + j]


@kernel
def multiply_out(coefs: Matrix, p: int, q: int, P: int, period: int) -> tuple[Matrix, Matrix]:
    """The coefficients of every lag of the differences, and of the shocks."""
    Q = coefs.shape[1] - p - q - P
    require(min(p, q, P, Q) >= 0 and period > 0)
    ar: MutableMatrix = np.zeros((len(coefs), p + P * period))
    ma: MutableMatrix = np.zeros((len(coefs), q + Q * period))
    with nogil():
        _multiply(coefs, 0, p, p + q, P, period, -1.0, ar)
        _multiply(coefs, p, q, p + q + P, Q, period, 1.0, ma)
    return np.asarray(ar), np.asarray(ma)


@kernel
def partial_out(products: MutableCube, kept: int, log_dets: MutableVector) -> None:
    """Leave the cross products of the first ``kept`` columns given the others: ``A - B' inv(C) B``.

    ``log det C`` is added to ``log_dets``. Where C is singular, that is infinite and the products are zero.
    """
    size = products.shape[1]
    require(products.shape[2] == size and 0 <= kept <= size and len(log_dets) == len(products))
    others = size - kept
    matrix: MutableMatrix = np.empty((size, size))
    with nogil():
        for m in range(len(products)):
            for i in range(size):  # the others first, so that their factor is that of C
                for j in range(i + 1):
                    matrix[i, j] = products[m, (i + kept) % size, (j + kept) % size]
            factor(matrix, size, 0.0, 0, 0)
            for k in range(others):
                log_dets[m] -= log(matrix[k, k])
            for i in range(kept):
                for j in range(i + 1):
                    value = products[m, i, j]
                    for k in range(others):
                        value -= matrix[others + i, k] * matrix[others + j, k] / matrix[k, k]
                    products[m, i, j] = products[m, j, i] = value if log_dets[m] < INF else 0.0
