"""How much fitting narrows the sampling variance of the residuals' periodic autocorrelations (McLeod, 1994).

Least squares makes each season's residuals orthogonal to its lags, and those lags are sums of the earlier
errors. So the residuals' correlations with those errors lose the part that the lags explain. For season s the
covariance is ``(I - X (X'X)^-1 X') / years``, where ``X[k, j]`` is the covariance of lag j with the
standardised error k steps back.
"""

import numpy as np

from ...core.arrays import FloatArray
from ..models.regression import Regression
from ..solvers.factor import Factor

_MAX_CELLS = 2_000_000


def _responses(phi: FloatArray, steps: int) -> FloatArray:
    """The weight in each season's value of the error from 0 to ``steps - 1`` steps back."""
    period, order = phi.shape
    earlier = (np.arange(period)[:, None] - 1 - np.arange(order)) % period
    psi = np.zeros((period, order + steps))  # the first columns are for errors that are yet to come
    psi[:, order] = 1.0
    for k in range(order + 1, order + steps):
        psi[:, k] = (phi * psi[earlier, k - 1 - np.arange(order)]).sum(axis=1)
    return psi[:, order:]


def remaining_shares(regression: Regression, deviations: FloatArray, lags: int) -> FloatArray:
    """Each correlation's variance over that for white noise: lags from 1 by seasons.

    ``deviations`` are the seasons' residual standard deviations.
    """
    design, bases, period = regression.design, regression.lag_bases, regression.design.period
    if not any(basis.names for basis in bases):
        return np.ones((lags, period))
    phi = regression.estimate.coef[:, design.lags] if regression.differenced else regression.phi
    order = phi.shape[1]
    # X'X sums over all earlier errors. With a unit root the sum ends only where the sample does.
    steps = max(min(int(regression.estimate.counts.sum()), _MAX_CELLS // (period * order)), lags, order)
    psi, seasons = _responses(phi, steps), np.arange(period)
    loadings = np.zeros((period, steps, design.width + 1))
    for j in range(order):
        lag = psi[(seasons - 1 - j) % period, : steps - j]
        if j < design.order:
            loadings[:, j:, design.lags.start + j] = lag
        if design.annual and j < period:
            loadings[:, j:, design.width - 1] += lag / period
    loadings *= deviations[(seasons[:, None] - 1 - np.arange(steps)) % period, None]
    loadings /= deviations[:, None, None]
    own, shared = Factor(loadings, bases).whiten(loadings[:, :lags])
    shares = 1 - (own**2).sum(axis=2) - (shared**2).sum(axis=2)
    # Where the formula leaves nothing, a pair at the edge of the sample still counts.
    return np.maximum(shares.T, 1 / np.maximum(regression.estimate.counts, 1))
