"""Pseudo-spectra of ARIMA components: their sums, minima and partial fractions.

A polynomial in the lag is an array from lag 0. Autocovariances ``g`` from lag 0 stand for the cosine polynomial
``g[0] + 2 g[1] cos(w) + 2 g[2] cos(2 w) + ...``.
"""

import functools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray
from ..core.numerics.stationary import autocovariances

_POINTS_PER_LAG = 64  # of the grid on which minima are first sought
_ZOOMS = 8  # each narrows the grid's step eightfold


def product(polynomials: Iterable[FloatArray]) -> FloatArray:
    return functools.reduce(np.convolve, polynomials, np.ones(1))


def squared(polynomial: FloatArray) -> FloatArray:
    """The cosine polynomial ``|p(exp(iw))|^2``: the autocovariances of the moving average p."""
    return np.convolve(polynomial, polynomial[::-1])[len(polynomial) - 1 :]


def two_sided(g: FloatArray) -> FloatArray:
    return np.r_[g[:0:-1], g]


def times(g: FloatArray, h: FloatArray) -> FloatArray:
    """The product of two cosine polynomials."""
    return np.convolve(two_sided(g), two_sided(h))[len(g) + len(h) - 2 :]


def plus(g: FloatArray, h: FloatArray) -> FloatArray:
    total = np.zeros(max(len(g), len(h)))
    total[: len(g)] += g
    total[: len(h)] += h
    return total


class Component(NamedTuple):
    """A process c for which ``ar(B) differences(B) c[t]`` is a moving average with the autocovariances ``ma``.

    Its pseudo-spectrum is ``ma / |ar differences|^2``, in units of the variance of the whole model's shocks.
    """

    differences: FloatArray
    ar: FloatArray
    ma: FloatArray

    @property
    def denominator(self) -> FloatArray:
        return np.convolve(self.differences, self.ar)

    def plus(self, other: "Component") -> "Component":
        """The sum of two independent components that share no AR root."""
        ma = plus(times(self.ma, squared(other.denominator)), times(other.ma, squared(self.denominator)))
        return Component(np.convolve(self.differences, other.differences), np.convolve(self.ar, other.ar), ma)

    def with_noise(self, variance: float) -> "Component":
        """The component plus white noise of this variance, which may be negative."""
        return self._replace(ma=plus(self.ma, variance * squared(self.denominator)))

    def autocovariances(self, count: int) -> FloatArray:
        """Those of the differenced component, at ``count`` lags from 0."""
        reach = len(self.ma) - 1
        pure = autocovariances(-self.ar[1:], np.empty(0), count + reach)
        assert pure is not None
        return np.convolve(np.r_[pure[reach:0:-1], pure], two_sided(self.ma), "valid")

    def spectrum(self, frequencies: FloatArray) -> FloatArray:
        """The pseudo-spectrum, which is infinite at a unit root."""
        denominator = self.denominator
        powers = np.exp(1j * frequencies[..., None] * np.arange(max(len(self.ma), len(denominator))))
        above = 2 * powers[..., : len(self.ma)].real @ self.ma - self.ma[0]
        return _ratio(above, np.abs(powers[..., : len(denominator)] @ denominator) ** 2)

    def minimum(self) -> float:
        """The lowest value of the pseudo-spectrum: the variance of the white noise that the component holds."""
        if len(self.ma) == len(self.denominator) == 1:
            return float(self.ma[0])
        size = 2 * _POINTS_PER_LAG * max(len(self.ma), len(self.denominator), 16)
        above = 2 * np.fft.rfft(self.ma, size).real - self.ma[0]
        values = _ratio(above, np.abs(np.fft.rfft(self.denominator, size)) ** 2)
        around = np.r_[np.inf, values, np.inf]
        troughs = np.flatnonzero((values <= around[:-2]) & (values <= around[2:]))
        step = 2 * np.pi / size
        best = step * troughs[np.argsort(values[troughs])[:8]]
        for _ in range(_ZOOMS):
            grid = best[:, None] + step * np.linspace(-1, 1, 17)
            values = self.spectrum(grid)
            best, step = grid[np.arange(len(grid)), values.argmin(axis=1)], step / 8
        return float(values.min())


def _ratio(above: FloatArray, below: FloatArray) -> FloatArray:
    """Where the denominator is only rounding error, the numerator's sign means nothing."""
    return np.where(below > 1e-20, above / np.maximum(below, 1e-20), np.inf)


def partial_fractions(numerator: FloatArray, denominators: Sequence[FloatArray]) -> list[FloatArray]:
    """Cosine polynomials ``g[j]`` with ``numerator / prod |a[j]|^2 = sum g[j] / |a[j]|^2``.

    Each has a lower degree than its polynomial ``a[j]`` but the last, which takes the quotient too.
    """
    degrees = [len(each) - 1 for each in denominators]
    size = max(len(numerator), sum(degrees) + 1)
    degrees[-1] = size - sum(degrees[:-1])
    blocks = []
    for j, degree in enumerate(degrees):
        others = np.zeros(2 * size)
        factor = squared(product(each for k, each in enumerate(denominators) if k != j))
        others[: len(factor)] = factor
        rows, lags = np.arange(size)[:, None], np.arange(degree)
        blocks.append(others[np.abs(rows - lags)] + (lags > 0) * others[rows + lags])
    solution = np.linalg.solve(np.hstack(blocks), plus(numerator, np.zeros(size)))
    return [part if len(part) else np.zeros(1) for part in np.split(solution, np.cumsum(degrees[:-1]))]
