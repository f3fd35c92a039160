"""The canonical decomposition of a seasonal ARIMA model (Hillmer and Tiao 1982), with the conventions of SEATS."""

from typing import NamedTuple

import numpy as np

from ..arima.orders import Orders, inverse_roots
from ..core.arrays import FloatArray
from .spectra import Component, partial_fractions, product, squared

# The defaults of X-13's SEATS, which calls them rmod, epsphi and xl.
_PERSISTENT = 0.5  # an AR root of a smaller modulus is transitory
_NEAR = np.radians(2)  # a root within this angle of a seasonal frequency is seasonal
_LARGEST_MA_ROOT = 0.99
_ROUNDING = 1e-9


class ComponentModels(NamedTuple):
    """Independent processes that add up to the model. The irregular includes any transitory component."""

    trend: Component
    seasonal: Component
    irregular: Component


def _owner(root: complex, period: int) -> str:
    """The component that takes an inverse root of the ordinary AR factor."""
    angle, spacing = abs(np.angle(root)), 2 * np.pi / period
    harmonic = round(angle / spacing)
    if abs(root) < _PERSISTENT:
        return "irregular"
    if not harmonic:  # a cycle of more than two years
        return "trend"
    return "seasonal" if abs(angle - harmonic * spacing) <= _NEAR else "irregular"


def _in_seasonal_lags(polynomial: FloatArray, period: int) -> FloatArray:
    expanded = np.zeros((len(polynomial) - 1) * period + 1)
    expanded[::period] = polynomial
    return expanded


def _from_roots(roots: np.ndarray | list[complex]) -> FloatArray:
    return np.atleast_1d(np.poly(roots).real)


def _ar_factors(orders: Orders, coef: FloatArray) -> dict[str, FloatArray]:
    """The stationary AR polynomial of each component.

    A seasonal factor ``1 - r^S B^S`` with r > 0 splits as a seasonal difference does, into ``1 - r B`` for the trend
    and ``1 + r B + ... + (r B)^(S-1)`` for the seasonal. Other seasonal factors peak between the seasonal frequencies.
    """
    period = orders.period
    roots = inverse_roots(-coef[orders.parts[0]])
    factors = {
        name: [_from_roots([root for root in roots if _owner(root, period) == name])]
        for name in ComponentModels._fields
    }
    others = []
    for root in inverse_roots(-coef[orders.parts[2]]):
        if root.imag == 0 and root.real > 0 and (r := root.real ** (1 / period)) >= _PERSISTENT:
            factors["trend"].append(np.array([1, -r]))
            factors["seasonal"].append(r ** np.arange(period))
        else:
            others.append(root)
    factors["irregular"].append(_in_seasonal_lags(_from_roots(others), period))
    return {name: product(each) for name, each in factors.items()}


def ma_polynomial(orders: Orders, coef: FloatArray) -> FloatArray:
    """The whole MA polynomial, with its roots kept off the unit circle, where they would cancel a difference."""
    ordinary, seasonal = (
        _from_roots(roots / np.maximum(np.abs(roots) / _LARGEST_MA_ROOT, 1))
        for roots in (inverse_roots(coef[part]) for part in orders.parts[1::2])
    )
    return np.convolve(ordinary, _in_seasonal_lags(seasonal, orders.period))


def canonical(orders: Orders, coef: FloatArray) -> ComponentModels | None:
    """Split the pseudo-spectrum by partial fractions, and give all the white noise to the irregular.

    The result is None if the irregular's spectrum is then negative somewhere: the model has no decomposition.
    """
    differences = {
        "trend": product([np.array([1.0, -1.0])] * (orders.d + orders.D)),
        "seasonal": product([np.ones(orders.period)] * orders.D),
        "irregular": np.ones(1),
    }
    ar = _ar_factors(orders, coef)
    denominators = [np.convolve(differences[name], ar[name]) for name in ComponentModels._fields]
    numerators = partial_fractions(squared(ma_polynomial(orders, coef)), denominators)
    trend, seasonal, irregular = (
        Component(differences[name], ar[name], ma)
        for name, ma in zip(ComponentModels._fields, numerators, strict=True)
    )
    in_trend, in_seasonal = trend.minimum(), seasonal.minimum()
    irregular = irregular.with_noise(in_trend + in_seasonal)
    if not irregular.minimum() > -_ROUNDING:
        return None
    return ComponentModels(trend.with_noise(-in_trend), seasonal.with_noise(-in_seasonal), irregular)
