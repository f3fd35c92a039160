"""The orders of a seasonal ARIMA model, and its coefficients as polynomials in the lag.

Coefficients are in R's order and with R's signs: AR, MA, seasonal AR, seasonal MA.
"""

import functools
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray
from . import kernels


class Orders(NamedTuple):
    """ARIMA(p, d, q)(P, D, Q) with this period."""

    p: int
    d: int
    q: int
    P: int
    D: int
    Q: int
    period: int

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return self.p + self.q + self.P + self.Q

    @property
    def lost(self) -> int:
        """The number of values that differencing uses up."""
        return self.d + self.D * self.period

    @property
    def lags(self) -> int:
        """The furthest lag of the series plus that of the shocks, which is the size of the filter's state."""
        return self.p + self.q + (self.P + self.Q) * self.period + self.lost

    @property
    def parts(self) -> tuple[slice, slice, slice, slice]:
        """Where the AR, MA, seasonal AR and seasonal MA coefficients are."""
        p, q, P = self.p, self.q, self.P
        return slice(0, p), slice(p, p + q), slice(p + q, p + q + P), slice(p + q + P, self.size)

    def differences(self) -> FloatArray:
        """The polynomial ``(1 - B)^d (1 - B^period)^D``."""
        seasonal = np.r_[1.0, np.zeros(self.period - 1), -1.0]
        return functools.reduce(
            np.convolve, [np.array([1.0, -1.0])] * self.d + [seasonal] * self.D, np.ones(1)
        )

    def difference(self, values: FloatArray) -> FloatArray:
        """Difference down the first axis."""
        for lag in [1] * self.d + [self.period] * self.D:
            values = values[lag:] - values[:-lag]
        return values

    def multiply_out(self, coefs: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For each row of coefficients, those of every lag of the differences and of the shocks."""
        return kernels.multiply_out(coefs, self.p, self.q, self.P, self.period)

    def coefficients(self, points: FloatArray) -> FloatArray:
        """The coefficients at each row of ``points``, where the search moves freely.

        There an AR factor is given by the inverse tanh of its partial autocorrelations, so it is stationary.
        """
        if not self.p + self.P:
            return points
        coefs = points.copy()
        kernels.make_stationary(coefs, self.p, self.q, self.P)
        return coefs

    def invertible(self, point: FloatArray) -> FloatArray:
        """The point with each MA root inside the unit circle turned out, which leaves the likelihood as it is."""
        point, entries = point.copy(), point.tolist()
        for part in self.parts[1::2]:
            if sum(map(abs, factor := entries[part])) <= 1 or _is_invertible(factor):
                continue
            if len(factor) == 1:
                point[part] = 1 / factor[0]
            elif (inside := np.abs(roots := inverse_roots(point[part])) > 1).any():
                roots[inside] = 1 / roots[inside]
                point[part] = np.poly(roots).real[1:]
        return point


def _is_invertible(coefs: list[float]) -> bool:
    """Schur and Cohn's test of ``1 + coefs[0] z + ...``, which is far quicker than finding the roots."""
    while coefs and abs(last := coefs[-1]) < 1:
        coefs = [(low - last * high) / (1 - last**2) for low, high in zip(coefs, coefs[-2::-1], strict=False)]
    return not coefs


def inverse_roots(coefs: FloatArray) -> np.ndarray:
    """The reciprocals of the roots of ``1 + coefs[0] z + coefs[1] z^2 + ...``."""
    return np.roots(np.r_[1.0, coefs])
