"""A stationary ARMA process with constant coefficients, shocks of unit variance and no gaps."""

import numpy as np

from ..arrays import FloatArray
from . import chandrasekhar
from .interruptible import interruptibly

_WORK_PER_CALL = 200_000_000


def autocovariances(ar: FloatArray, ma: FloatArray, count: int) -> FloatArray | None:
    """The first ``count`` autocovariances, from lag 0, or None if the process is not stationary."""
    gamma = chandrasekhar.autocovariances(ar[None], ma[None], count)
    return gamma[:count] if gamma[0] < np.inf else None


def _work(ar: FloatArray, ma: FloatArray, columns: FloatArray) -> int:
    return columns.size * (max(ar.shape[1], ma.shape[1]) + 1 + len(columns)) * chandrasekhar.LANES


def cross_products(ar: FloatArray, ma: FloatArray, columns: FloatArray) -> tuple[FloatArray, FloatArray]:
    """``columns inv(V) columns'`` and ``log det V`` under the model in each row of ``ar`` and ``ma``.

    V is the covariance matrix of a series, and ``columns`` is columns by time. The log determinant is infinite where
    the model is not clearly stationary.
    """
    products, log_dets = np.empty((len(ar), len(columns), len(columns))), np.empty(len(ar))
    work = _work(ar, ma, columns)
    batch = chandrasekhar.LANES * max(_WORK_PER_CALL // max(work, 1), 1)
    for first in range(0, len(ar), batch):
        part = slice(first, first + batch)
        arguments = ar[part], ma[part], columns, products[part], log_dets[part], False
        interruptibly(work, chandrasekhar.filter_models, *arguments)
    return products, log_dets


def innovations(ar: FloatArray, ma: FloatArray, columns: FloatArray) -> tuple[FloatArray, FloatArray] | None:
    """The one-step errors (columns by time) and their variances, or None if the model is not clearly stationary."""
    products, log_det = np.empty((1, len(columns), len(columns))), np.empty(1)
    arguments = ar[None], ma[None], columns, products, log_det, True
    found = interruptibly(_work(ar[None], ma[None], columns), chandrasekhar.filter_models, *arguments)
    return found if log_det[0] < np.inf else None
