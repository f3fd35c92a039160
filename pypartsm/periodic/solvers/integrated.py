"""The PIAR estimate, and the way between ``(1 - sum beta L^j)(1 - alpha L)`` and ``1 - sum phi L^i``."""

import math

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.numerics.kernel import kernel
from .design import Design
from .estimate import Estimate
from .floquet import unit_root_starts
from .search import pack, search

_SCATTERED_STARTS = 96
_MAX_ROUNDS = 10
_MAX_SEARCH = 20_000


def packed(design: Design, free: Estimate) -> FloatArray:
    """What each season contributes to the search."""
    size = design.width - design.terms.own + 1
    terms = np.zeros((design.period, size, size))
    pack(free.triangles, free.coef, free.pooled, design.terms.own, design.order, terms)
    return terms


def impose_unit_root(design: Design, free: Estimate) -> tuple[Estimate, float]:
    """The best estimate with a unit root, and the yearly root of the free one."""
    own, p = design.terms.own, design.order
    if design.period * p * p > _MAX_SEARCH:
        raise InputError(
            f"A unit root at period {design.period:,} and order {p} is past the limit of {_MAX_SEARCH:,} for the "
            "period times the square of the order. Lower the order, or use PARI."
        )
    starts, root = unit_root_starts(free.coef[:, own : own + p].copy())
    terms = packed(design, free)
    size = terms.shape[1]
    x, parts = search(terms, p, starts, free.counts, free.seasonal_variance)
    if size > p + 1 or not design.terms.intercepts:
        x, parts = _search_wider(terms, p, free, x)
    coef, alpha = free.coef.copy(), np.empty(design.period)
    if not _restrict(free.triangles, free.pooled, terms, x, parts, coef, alpha, np.empty(size)):
        raise InputError(
            "No periodic difference fits this series: the best unit root leaves a season out altogether. "
            "Use PAR, or PARI for an ordinary difference."
        )
    return Estimate(
        coef, parts[:, -1], free.counts, free.triangles, free.seasonal_variance, None, alpha
    ), root


def _search_wider(terms: FloatArray, p: int, free: Estimate, x: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Try more starts, for models with common terms or without seasonal intercepts.

    There the free estimate can be far from the restricted one, so its eigenvectors are a poor guide. Add the
    seasons' levels and a fixed scatter of starts, then take new eigenvectors with the common coefficients
    held at the best minimum so far, until that minimum stays.
    """
    period = len(terms)
    levels = np.linalg.norm(free.triangles[:, :, -1], axis=1) / np.sqrt(free.counts)
    scatter = np.random.default_rng(0).standard_normal((_SCATTERED_STARTS, period))
    scatter[::4] = np.exp(scatter[::4] * np.geomspace(0.001, 1, len(scatter[::4]))[:, None])  # near all ones
    extra = np.vstack([levels, scatter])
    for _ in range(_MAX_ROUNDS):
        phi = terms[:, :p, -1] - terms[:, :p, p:-1] @ x[period:]
        starts = np.vstack([x[:period], unit_root_starts(phi)[0], extra])
        previous, (x, parts) = x, search(terms, p, starts, free.counts, free.seasonal_variance)
        if np.allclose(x[period:], previous[period:], rtol=1e-4, atol=0):
            break
        extra = extra[:0]
    return x, parts


@kernel(allocates=False)
def _restrict(
    triangles: FloatArray,
    pooled: FloatArray,
    terms: FloatArray,
    x: FloatArray,
    parts: FloatArray,
    coef: FloatArray,
    alpha: FloatArray,
    shift: FloatArray,
) -> bool:
    """Move the free ``coef`` to the minimum that the search found. False if an alpha is not finite."""
    period, width = coef.shape
    size, m = terms.shape[1] - 1, len(x) - period
    own, p = width - size, size - m
    for j in range(m - 1, -1, -1):
        shift[j] = x[period + j]
        for k in range(j + 1, m):
            shift[j] -= pooled[own + p + j, own + p + k] * shift[k]
        shift[j] /= pooled[own + p + j, own + p + j]
    for s in range(period):
        alpha[s] = x[s] / x[s - 1 if s else period - 1]
        if not 0.0 < abs(alpha[s]) < math.inf:
            return False
        for i in range(p):
            coef[s, own + i] += parts[s, i] * parts[s, size] / parts[s, size + 1]
        for j in range(m):
            coef[s, own + p + j] += shift[j]
            for i in range(p):
                coef[s, own + i] -= terms[s, i, p + j] * x[period + j]
        for j in range(own - 1, -1, -1):
            value = triangles[s, j, width]
            for k in range(j + 1, width):
                value -= triangles[s, j, k] * coef[s, k]
            coef[s, j] = value / triangles[s, j, j]
    return True


def to_beta(phi: FloatArray, alpha: FloatArray) -> FloatArray:
    """The autoregression of the periodic differences, seasons by lags."""
    beta = np.empty((len(alpha), phi.shape[1] - 1))
    for j in range(beta.shape[1]):
        beta[:, j] = phi[:, j] + (beta[:, j - 1] if j else -1.0) * np.roll(alpha, j)
    return beta


def to_phi(beta: FloatArray, alpha: FloatArray) -> FloatArray:
    """The autoregression of the levels, seasons by lags."""
    phi = np.column_stack([beta, np.zeros(len(alpha))])
    for j in range(phi.shape[1]):
        phi[:, j] -= (beta[:, j - 1] if j else -1.0) * np.roll(alpha, j)
    return phi


def lag_jacobian(beta: FloatArray, alpha: FloatArray) -> FloatArray:
    """The derivative of phi (seasons by lags) by the alphas and then the betas, lag by lag."""
    period, p = len(alpha), beta.shape[1] + 1
    seasons = np.arange(period)
    derivative = np.zeros((period, p, p * period))
    for j in range(p):
        derivative[seasons, j, (seasons - j) % period] = -beta[:, j - 1] if j else 1.0
        if j:
            derivative[seasons, j - 1, j * period + seasons] = 1.0
            derivative[seasons, j, j * period + seasons] = -np.roll(alpha, j)
    return derivative


def periodic_difference(values: FloatArray, alpha: FloatArray, first_season: int) -> FloatArray:
    """``y[t] - alpha[s] y[t - 1]``, with NaN in the first place."""
    seasons = np.arange(first_season + 1, first_season + len(values)) % len(alpha)
    return np.concatenate([[np.nan], values[1:] - alpha[seasons] * values[:-1]])
