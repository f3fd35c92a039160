"""Kernels for a stationary ARMA process with constant coefficients and no gaps.

The Kalman filter's covariance then changes by a matrix of rank one at each step, so the filter needs only two
vectors: the Chandrasekhar recursions (Morf, Sidhu and Kailath, 1974). A step costs as much as the longest lag, and
not its square. Shocks have unit variance throughout.

A search asks for many models at once. They run side by side in ``LANES``, the last axis of every array here, which
the compiler turns into vector instructions.
"""

import numpy as np

from .kernel import (
    COMPILED,
    INF,
    Matrix,
    MutableCube,
    MutableMatrix,
    MutableVector,
    Vector,
    inner,
    kernel,
    local_array,
    log,
    nogil,
    require,
)

LANES = 4 if COMPILED else 1
LEAST_VARIANCE = (
    0.99  # no prediction beats the shock, so a smaller variance shows that rounding has taken over
)
_LARGEST_VARIANCE = 1e11  # nearer than this to a unit root, the filter has too few digits left


@inner
def _add_product(
    target: MutableMatrix, row: int, left: Matrix, i: int, right: Matrix, j: int, sign: float
) -> None:
    """``target[row] += sign * left[i] * right[j]``."""
    total = local_array(LANES)
    for k in range(LANES):
        total[k] = target[row, k] + sign * left[i, k] * right[j, k]
    for k in range(LANES):
        target[row, k] = total[k]


@inner
def _fill(rows: MutableMatrix, value: float) -> None:
    for i in range(len(rows)):
        for k in range(LANES):
            rows[i, k] = value


@inner
class _Models:
    """A model in each lane, and its autocovariances. One that is not stationary has an infinite variance."""

    ar: MutableMatrix
    ma: MutableMatrix  # from lag 0, where it is 1
    gamma: MutableMatrix
    partial: MutableMatrix  # the coefficients during Levinson's recursion
    of_ar: MutableMatrix  # the autocovariances of the autoregression alone
    of_ma: MutableMatrix  # and those of the moving average alone

    def __init__(self, p: int, q: int, lags: int) -> None:
        self.ar, self.partial = np.empty((p, LANES)), np.empty((p, LANES))
        self.ma, self.of_ma = np.ones((q + 1, LANES)), np.empty((q + 1, LANES))
        self.gamma, self.of_ar = np.empty((lags + 1, LANES)), np.empty((lags + q + 1, LANES))

    def load(self, ar: Matrix, ma: Matrix, first: int) -> None:
        """Take the rows from ``first`` on. Spare lanes repeat the last row."""
        for k in range(LANES):
            row = min(first + k, len(ar) - 1)
            for i in range(len(self.ar)):
                self.ar[i, k] = self.partial[i, k] = ar[row, i]
            for i in range(1, len(self.ma)):
                self.ma[i, k] = ma[row, i - 1]

    def levinson_step(self, order: int, down: bool) -> None:
        """Take the last of ``order + 1`` coefficients out of the others, or put it in."""
        last = local_array(LANES)
        scale = local_array(LANES)
        low = local_array(LANES)
        high = local_array(LANES)
        for k in range(LANES):
            last[k] = self.partial[order, k] if down else -self.partial[order, k]
            scale[k] = 1.0 / (1.0 - last[k] * last[k]) if down else 1.0
        for i in range((order + 1) // 2):
            for k in range(LANES):
                low[k], high[k] = self.partial[i, k], self.partial[order - 1 - i, k]
            for k in range(LANES):
                self.partial[i, k] = (low[k] + last[k] * high[k]) * scale[k]
            for k in range(LANES):
                self.partial[order - 1 - i, k] = (high[k] + last[k] * low[k]) * scale[k]

    def find_autocovariances(self) -> None:
        """``gamma[h] = sum_j of_ma[|j|] of_ar[|h + j|]``, for j from -q to q."""
        p, q = len(self.ar), len(self.ma) - 1
        _fill(self.of_ar, 0.0)
        for k in range(LANES):
            self.of_ar[0, k] = 1.0
        for order in range(p - 1, -1, -1):
            for k in range(LANES):
                left = 1.0 - self.partial[order, k] * self.partial[order, k]
                self.of_ar[0, k] = self.of_ar[0, k] / left if left > 0.0 else INF
            self.levinson_step(order, True)
        for lag in range(1, len(self.of_ar)):
            if lag <= p:
                self.levinson_step(lag - 1, False)
            for i in range(min(lag, p)):
                _add_product(self.of_ar, lag, self.partial, i, self.of_ar, lag - 1 - i, 1.0)
        _fill(self.of_ma, 0.0)
        for i in range(q + 1):
            for j in range(i, q + 1 if _any(self.ma, i) else 0):
                _add_product(self.of_ma, j - i, self.ma, i, self.ma, j, 1.0)
        _fill(self.gamma, 0.0)
        for j in range(-q, q + 1):
            for lag in range(len(self.gamma) if _any(self.of_ma, abs(j)) else 0):
                _add_product(self.gamma, lag, self.of_ma, abs(j), self.of_ar, abs(lag + j), 1.0)
        for k in range(LANES):
            if not self.of_ar[0, k] < INF:
                self.gamma[0, k] = INF


@inner
def _any(rows: Matrix, i: int) -> bool:
    """Most lags of a seasonal model are zero in every lane."""
    size = 0.0
    for k in range(LANES):
        size += abs(rows[i, k])
    return size != 0.0


@inner
class _Filter:
    """The filter of several columns under the models in the lanes."""

    models: _Models
    cross: MutableMatrix  # the state's covariance with the next value, whose variance comes first
    change: MutableMatrix  # the state's covariance changes by ``weight * change change'``
    weight: MutableVector
    ahead: MutableCube  # for each column, what the past adds to the next values
    errors: MutableMatrix  # of each column, now
    surprises: MutableMatrix  # the errors over their variance
    products: MutableMatrix  # for each pair of columns, the sum of error times surprise
    log_det: MutableVector

    def __init__(self, p: int, q: int, columns: int) -> None:
        size = max(p, q + 1)
        self.models = _Models(p, q, size)
        self.cross, self.change = self.models.gamma, np.empty((size + 1, LANES))
        self.ahead = np.empty((columns, size + 1, LANES))
        self.errors, self.surprises = np.empty((columns, LANES)), np.empty((columns, LANES))
        self.products = np.empty((columns * (columns + 1) // 2, LANES))
        self.weight, self.log_det = np.empty(LANES), np.empty(LANES)

    def begin(self) -> None:
        """Turn the autocovariances into the state's covariance with the first value, and its first change."""
        size, p = len(self.cross) - 1, len(self.models.ar)
        self.models.find_autocovariances()
        for i in range(size - 1, 0, -1):
            for j in range(min(i, p)):
                _add_product(self.cross, i, self.models.ar, j, self.cross, i - 1 - j, -1.0)
        for k in range(LANES):
            self.cross[size, k] = self.change[size, k] = 0.0
            for i in range(size):
                self.change[i, k] = self.cross[i + 1, k] + (
                    self.models.ar[i, k] * self.cross[0, k] if i < p else 0.0
                )
            self.weight[k] = -1.0 / self.cross[0, k]
            self.log_det[k] = 0.0 if self.cross[0, k] <= _LARGEST_VARIANCE else INF
            for column in range(len(self.ahead)):
                for i in range(size + 1):
                    self.ahead[column, i, k] = 0.0
        _fill(self.products, 0.0)

    def observe(self, column: int, value: float) -> None:
        """Take in the next value of one column."""
        error = local_array(LANES)
        surprise = local_array(LANES)
        moved = local_array(LANES)
        for k in range(LANES):
            error[k] = value - self.ahead[column, 0, k]
            surprise[k] = error[k] / self.cross[0, k]
        for k in range(LANES):
            self.errors[column, k] = error[k]
        for k in range(LANES):
            self.surprises[column, k] = surprise[k]
        for i in range(len(self.models.ar)):
            for k in range(LANES):
                moved[k] = self.ahead[column, i + 1, k] + surprise[k] * self.cross[i + 1, k]
                moved[k] += value * self.models.ar[i, k]
            for k in range(LANES):
                self.ahead[column, i, k] = moved[k]
        for i in range(len(self.models.ar), len(self.cross) - 1):
            for k in range(LANES):
                moved[k] = self.ahead[column, i + 1, k] + surprise[k] * self.cross[i + 1, k]
            for k in range(LANES):
                self.ahead[column, i, k] = moved[k]
        first = column * (column + 1) // 2
        for other in range(column + 1):
            _add_product(self.products, first + other, self.surprises, column, self.errors, other, 1.0)

    def update_covariance(self) -> None:
        step = local_array(LANES)
        lead = local_array(LANES)
        later = local_array(LANES)
        moved = local_array(LANES)
        for k in range(LANES):
            step[k] = self.weight[k] * self.change[0, k]
            later[k] = self.cross[0, k] + step[k] * self.change[0, k]
            lead[k] = self.change[0, k] / later[k]
            moved[k] = self.weight[k] * (later[k] / self.cross[0, k])
        for k in range(LANES):
            self.cross[0, k] = later[k]
        for k in range(LANES):
            self.weight[k] = moved[k]
        for i in range(1, len(self.cross)):
            for k in range(LANES):
                later[k] = self.cross[i, k] + step[k] * self.change[i, k]
                moved[k] = self.change[i, k] - lead[k] * later[k]
            for k in range(LANES):
                self.cross[i, k] = later[k]
            for k in range(LANES):
                self.change[i - 1, k] = moved[k]

    def has_settled(self) -> bool:
        """Whether the covariance has stopped changing, in every lane that has a likelihood."""
        for k in range(LANES):
            remaining = 0.0
            for i in range(len(self.change)):
                remaining += self.change[i, k] * self.change[i, k]
            if self.log_det[k] < INF and not -self.weight[k] * remaining < 1e-22:
                return False
        return True

    def run(self, columns: Matrix, errors: MutableMatrix, variances: MutableVector) -> None:
        """Filter all times. ``errors`` and ``variances`` receive those of the first lane, as far as they reach."""
        determinant = local_array(LANES)
        settled = False
        for k in range(LANES):
            determinant[k] = 1.0
        self.begin()
        for t in range(columns.shape[1]):
            for k in range(LANES):
                determinant[k] *= self.cross[0, k] if self.cross[0, k] > LEAST_VARIANCE else INF
            for column in range(len(columns)):
                self.observe(column, columns[column, t])
            if t < len(variances):
                variances[t] = self.cross[0, 0]
                for column in range(len(columns)):
                    errors[column, t] = self.errors[column, 0]
            if not settled:
                self.update_covariance()
                settled = t % 64 == 63 and self.has_settled()
            if t % 16 == 15 or t + 1 == columns.shape[1]:  # so many of the largest variances cannot overflow
                for k in range(LANES):
                    if determinant[k] > 1e100 or t + 1 == columns.shape[1]:
                        self.log_det[k], determinant[k] = self.log_det[k] + log(determinant[k]), 1.0


@kernel
def autocovariances(ar: Matrix, ma: Matrix, lags: int) -> Vector:
    """Those of the model in the first row, from lag 0. The variance is infinite if it is not stationary."""
    require(len(ar) > 0 and len(ma) == len(ar) and lags >= 0)
    models = _Models(ar.shape[1], ma.shape[1], lags)
    with nogil():
        models.load(ar, ma, 0)
        models.find_autocovariances()
    return np.asarray(models.gamma)[:, 0]


@kernel
def filter_models(
    ar: Matrix, ma: Matrix, columns: Matrix, products: MutableCube, log_dets: MutableVector, keep: bool
) -> tuple[Matrix, Vector]:
    """Filter ``columns`` (columns by time) under the model in each row of ``ar`` and ``ma``.

    With V the covariance matrix of a series, ``products`` receives ``columns inv(V) columns'``, and ``log_dets``
    receives ``log det V``, or infinity where the model is not clearly stationary. With ``keep``, the result is the
    one-step errors of a single model and their variances.
    """
    count, kept = len(columns), columns.shape[1] if keep else 0
    require(len(ar) == len(ma) == len(products) == len(log_dets))
    require(products.shape[1] == count == products.shape[2])
    errors: MutableMatrix = np.empty((count, kept))
    variances: MutableVector = np.empty(kept)
    state = _Filter(ar.shape[1], ma.shape[1], count)
    with nogil():
        for first in range(0, len(ar), LANES):
            state.models.load(ar, ma, first)
            state.run(columns, errors, variances)
            for k in range(min(LANES, len(ar) - first)):
                log_dets[first + k] = state.log_det[k]
                for i in range(count):
                    for j in range(i + 1):
                        total = state.products[i * (i + 1) // 2 + j, k] if state.log_det[k] < INF else 0.0
                        products[first + k, i, j] = products[first + k, j, i] = total
    return np.asarray(errors), np.asarray(variances)
