"""The Durbin-Watson test of first-order autocorrelation in residuals."""

import math

import numpy as np
from scipy.special import ndtr

from ..arrays import FloatArray
from .hypothesis import HypothesisTest

_EXACT_UP_TO = 1500  # residuals; the exact law needs the eigenvalues of a matrix of this size


def durbin_watson_test(errors: FloatArray, design: FloatArray | None = None) -> HypothesisTest:
    """Test two-sidedly, on neighbouring pairs only. ``errors`` has NaN in its gaps.

    With ``design``, the fixed regressors of the rows used, the p-value is exact for normal errors. Without
    it the p-value is the large-sample one, which is conservative when the model has lags of the series.
    """
    positions = np.flatnonzero(~np.isnan(errors))
    resid, n = errors[positions], len(positions)
    pairs = np.flatnonzero(np.diff(positions) == 1)
    statistic = float(np.sum((resid[pairs + 1] - resid[pairs]) ** 2) / (resid @ resid))
    if design is None or n > _EXACT_UP_TO:
        lost = 0.0
        if design is not None:
            basis = np.linalg.qr(design)[0]
            lost = float(np.sum((basis[pairs + 1] - basis[pairs]) ** 2))
        mean = (2 * len(pairs) - lost) / (n - (0 if design is None else design.shape[1]))
        tail = float(ndtr(-abs(statistic - mean) * n / (2 * math.sqrt(max(len(pairs), 1)))))
    else:
        residual_space = np.linalg.qr(design, mode="complete")[0][:, design.shape[1] :]
        differenced = residual_space[pairs + 1] - residual_space[pairs]
        weights = np.linalg.eigvalsh(differenced.T @ differenced) - statistic
        tail = _smaller_tail(weights)
    return HypothesisTest(
        "Durbin-Watson",
        statistic,
        min(2 * tail, 1.0),
        None,
        "no first-order autocorrelation",
        "first-order autocorrelation",
        "DW",
    )


def _smaller_tail(weights: FloatArray) -> float:
    """The smaller of the chances that a weighted sum of independent chi-squared(1) is below and above zero.

    The moment generating function is inverted along the line through its saddle point, which keeps the
    relative accuracy far into the tail.
    """
    from scipy.integrate import quad
    from scipy.optimize import brentq

    if np.abs(weights).max() < 1e-10:  # one residual degree of freedom: the statistic is a constant
        return 0.5
    weights = weights if weights.sum() < 0 else -weights
    if weights.max() <= 0:
        return 0.0
    weights = weights / weights.max()
    saddle = brentq(lambda t: np.sum(weights / (1 - 2 * t * weights)) - 1 / t, 1e-300, 0.5 - 1e-15)
    shrunk = weights / (1 - 2 * saddle * weights)
    width = 1 / math.sqrt(2 * shrunk @ shrunk + 1 / saddle**2)

    def integrand(u: float) -> float:
        return float(
            (np.exp(-0.5 * np.log(1 - 2j * u * width * shrunk).sum()) / (saddle + 1j * u * width)).real
        )

    peak = math.exp(-0.5 * np.log1p(-2 * saddle * weights).sum())
    tail = peak * width * quad(integrand, 0, np.inf, limit=200, epsabs=0, epsrel=1e-9)[0] / math.pi
    return min(tail, 1 - tail)
