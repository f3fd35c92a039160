"""The shortcut for a stationary ARMA process with constant coefficients and no gaps.

The Kalman filter's covariance then changes by a matrix of rank one at each step, so the filter needs only two
vectors (Morf, Sidhu and Kailath, 1974). A step costs as much as the longest lag, and not its square.
Shocks have unit variance throughout.
"""

import math

import numpy as np

from ..arrays import FloatArray
from .interruptible import interruptibly
from .kernel import kernel

_WORK_PER_CALL = 200_000_000
_LARGEST_VARIANCE = 1e11  # nearer than this to a unit root, the filter has too few digits left
LEAST_SPREAD = 0.99  # no prediction beats the shock, so a smaller variance shows that rounding has taken over


@kernel(allocates=False, inner=True)
def _reflect(ar: FloatArray, order: int, factor: float, divisor: float) -> None:
    """One step of Levinson's recursion, up or down, on the first ``order`` coefficients."""
    for i in range((order + 1) // 2):
        low, high = ar[i], ar[order - 1 - i]
        ar[i], ar[order - 1 - i] = (low + factor * high) / divisor, (high + factor * low) / divisor


@kernel(allocates=False)
def _autocovariances(ar: FloatArray, ma: FloatArray, gamma: FloatArray, work: FloatArray) -> bool:
    """Fill ``gamma`` from lag 0, if the process is stationary. ``work`` holds ``len(gamma) + p + q`` numbers."""
    p, q = len(ar), len(ma)
    partial, pure = work[:p], work[p:]  # pure has the autocovariances of the autoregression alone
    for i in range(p):
        partial[i] = ar[i]
    pure[0] = 1.0
    for order in range(p - 1, -1, -1):
        left = 1.0 - partial[order] * partial[order]
        if not left > 0.0:
            return False
        _reflect(partial, order, partial[order], left)
        pure[0] /= left
    for lag in range(1, len(pure)):
        if lag <= p:
            _reflect(partial, lag - 1, -partial[lag - 1], 1.0)
        pure[lag] = 0.0
        for i in range(lag if lag < p else p):
            pure[lag] += partial[i] * pure[lag - 1 - i]
    for lag in range(len(gamma)):
        gamma[lag] = 0.0
    for i in range(q + 1):
        if i == 0 or ma[i - 1] != 0.0:
            for j in range(q + 1):
                product = (ma[i - 1] if i else 1.0) * (ma[j - 1] if j else 1.0)
                for lag in range(len(gamma) if product else 0):
                    gamma[lag] += product * pure[abs(lag + i - j)]
    return True


def autocovariances(ar: FloatArray, ma: FloatArray, count: int) -> FloatArray | None:
    """The first ``count`` autocovariances, from lag 0, or None if the process is not stationary."""
    gamma = np.empty(count + 1)
    return gamma[:count] if _autocovariances(ar, ma, gamma, np.empty(count + 1 + len(ar) + len(ma))) else None


@kernel(allocates=False, inner=True)
def _begin(ar: FloatArray, cross: FloatArray, change: FloatArray) -> None:
    """Turn autocovariances into the state's covariance with the first value, and its first change."""
    size = len(change) - 1
    for i in range(size - 1, 0, -1):
        for j in range(i if i < len(ar) else len(ar)):
            cross[i] -= ar[j] * cross[i - 1 - j]
    cross[size] = change[size] = 0.0
    for i in range(size):
        change[i] = cross[i + 1] + (ar[i] * cross[0] if i < len(ar) else 0.0)


@kernel(allocates=False, inner=True)
def _sweep(
    ar: FloatArray,
    columns: FloatArray,
    cross: FloatArray,
    change: FloatArray,
    errors: FloatArray,
    spread: FloatArray,
) -> None:
    """The one-step errors and their variances. Ahead of the present, ``errors`` gathers the predictions."""
    count, length = columns.shape
    size, weight = len(change) - 1, -1.0 / cross[0]
    later, moved, settled = cross[1:], change[1:], False
    for k in range(count):
        for t in range(errors.shape[1]):
            errors[k, t] = 0.0
    for t in range(length):
        variance = spread[t] = cross[0]
        for k in range(count):
            value, ahead = columns[k, t], errors[k, t + 1 :]
            errors[k, t] = value - errors[k, t]
            surprise = errors[k, t] / variance
            for i in range(size):
                ahead[i] += surprise * later[i]
            for i in range(len(ar)):
                ahead[i] += value * ar[i]
        if settled:
            continue
        step = weight * change[0]
        cross[0] += step * change[0]
        lead = change[0] / cross[0]
        weight *= cross[0] / variance
        for i in range(size):
            later[i] += step * moved[i]
            change[i] = moved[i] - lead * later[i]
        if t % 64 == 63:
            remaining = 0.0
            for i in range(size):
                remaining += change[i] * change[i]
            settled = -weight * remaining < 1e-22


@kernel(allocates=False, busy=tuple(np.empty((1,) * axes) for axes in (2, 2, 2, 3, 1, 2, 1, 1, 1, 1)))
def _filter_each(
    ar: FloatArray,
    ma: FloatArray,
    columns: FloatArray,
    products: FloatArray,
    log_dets: FloatArray,
    errors: FloatArray,
    spread: FloatArray,
    cross: FloatArray,
    change: FloatArray,
    work: FloatArray,
) -> None:
    count, length = columns.shape
    for m in range(len(ar)):
        log_dets[m] = math.inf
        if not _autocovariances(ar[m], ma[m], cross, work) or cross[0] > _LARGEST_VARIANCE:
            continue
        _begin(ar[m], cross, change)
        _sweep(ar[m], columns, cross, change, errors, spread)
        log_det, det = 0.0, 1.0
        for t in range(length):
            det *= spread[t] if spread[t] > LEAST_SPREAD else math.inf
            if det > 1e200:
                log_det, det = log_det + math.log(det), 1.0
        log_dets[m] = log_det + math.log(det)
        for i in range(count):
            for j in range(i + 1):
                total = 0.0
                for t in range(length):
                    total += errors[i, t] * errors[j, t] / spread[t]
                products[m, i, j] = products[m, j, i] = total


def filter_each(
    ar: FloatArray, ma: FloatArray, columns: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Filter ``columns`` (columns by time) under each of several models, one to a row of ``ar`` and ``ma``.

    With V the covariance matrix of a series, this returns ``columns inv(V) columns'`` and ``log det V`` for each
    model; the latter is infinite where the model is not clearly stationary. Then come the last model's one-step errors
    (columns by time), and their variances.
    """
    (models, p), q, (count, length) = ar.shape, ma.shape[1], columns.shape
    size = max(p, q + 1)
    products, log_dets = np.zeros((models, count, count)), np.empty(models)
    errors, spread = np.empty((count, length + size)), np.empty(length)
    scratch = np.empty(size + 1), np.empty(size + 1), np.empty(size + 1 + p + q)
    work = length * count * (size + count)
    batch = max(_WORK_PER_CALL // work, 1)
    for first in range(0, models, batch):
        part = slice(first, first + batch)
        results = products[part], log_dets[part], errors, spread
        interruptibly(work, _filter_each, ar[part], ma[part], columns, *results, *scratch)
    return products, log_dets, errors[:, :length], spread
