"""The one way in which SEATS departs from the exact finite-sample estimate.

The exact estimate is the Wiener-Kolmogorov filter on the series extended by its forecasts and backcasts. SEATS makes
those conditional on the values that an AR part uses up. With A the whole AR polynomial, differences included, the two
sets of forecasts differ by ``g / A(B)`` for a short sequence g. So the estimates of a component c differ by::

    ma_c(B, F) A_rest(F) / (A_c(B) theta(B) theta(F)) g
"""

import math

import numpy as np

from ..arima.estimate import Arima
from ..arima.orders import Orders, inverse_roots
from ..core.arrays import FloatArray
from .canonical import ma_polynomial
from .spectra import Component, two_sided

_LONGEST_PERIOD = 12  # SEATS's
_NEGLIGIBLE = 1e-11


def _forecast_gap(orders: Orders, coef: FloatArray, values: FloatArray) -> FloatArray:
    """g: the forecasts of ``A(B) y`` from its own past, less those from the whole of y."""
    ar, ma = (each[0] for each in orders.multiply_out(coef[None]))
    whole, steps, none = np.convolve(np.r_[1, -ar], orders.differences()), len(ma), np.empty(0)
    filtered = Arima(Orders(0, 0, steps, 0, 0, 0, 1), ma, none, np.convolve(values, whole, "valid"))
    extended = np.r_[values, Arima(orders, coef, none, values).forecast(steps)[0]]
    return filtered.forecast(steps)[0] - np.convolve(extended, whole, "valid")[-steps:]


def end_effects(arima: Arima, values: FloatArray, pairs: list[tuple[Component, FloatArray]]) -> FloatArray:
    """What SEATS adds to the exact estimates from ``values``, which has no gaps.

    Each pair is a component and the AR polynomial of the rest, and gets a row of the result.
    """
    orders, n = arima.orders, len(values)
    effects = np.zeros((len(pairs), n))
    if (
        not (orders.p + orders.P and orders.q + orders.Q)
        or orders.period > _LONGEST_PERIOD
        or n <= orders.lags
    ):
        return effects
    from scipy.signal import lfilter

    theta = ma_polynomial(orders, arima.coef)
    slowest = np.abs(inverse_roots(theta[1:])).max(initial=0.5)
    margin = math.ceil(math.log(_NEGLIGIBLE) / math.log(slowest)) + 2 * orders.lags
    for direction in (1, -1):  # the process is the same backwards in time
        gap = _forecast_gap(orders, arima.coef, values[::direction])
        padded = np.r_[np.zeros(margin + n), gap, np.zeros(margin)]
        smoothed = lfilter([1.0], theta, lfilter([1.0], theta, padded)[::-1])
        for effect, (component, rest) in zip(effects, pairs, strict=True):
            numerator = np.convolve(lfilter(rest, [1.0], smoothed)[::-1], two_sided(component.ma), "same")
            effect += lfilter([1.0], component.denominator, numerator)[margin : margin + n][::direction]
    return effects
