"""Where to look for the highest peak of a seasonal ARIMA likelihood."""

import functools
import operator

import numpy as np

from ..core.arrays import FloatArray
from .newton import Minimum, Objective, minimise
from .orders import Orders

# An MA coefficient often has one peak on the unit circle and another inside it.
_SCAN = np.array([-1.0, -0.9, -0.75, -0.5, -0.2, 0.2, 0.6, 0.9, 1.0])
_VALUE = operator.attrgetter("value")


def _starts(orders: Orders) -> list[FloatArray]:
    """White noise, and where AR and MA factors can offset each other, both ends of the ridge on which they do."""
    starts: list[FloatArray] = [np.zeros(orders.size)]
    ar, ma, seasonal_ar, seasonal_ma = orders.parts
    if orders.d and orders.q:
        starts[0][ma.start] = -0.3
    if orders.D and orders.Q:
        starts[0][seasonal_ma.start] = -0.6
    for left, right in ((ar, ma), (seasonal_ar, seasonal_ma)):
        if left.stop > left.start and right.stop > right.start:
            for root in (0.85, -0.85):
                start = starts[0].copy()
                start[left.start], start[right.start] = np.arctanh(root), -root
                starts.append(start)
    return starts


def _along_ma_axes(orders: Orders, point: FloatArray) -> FloatArray:
    """The point with the first coefficient of one MA factor changed, over its whole range."""
    axes = [part.start for part in orders.parts[1::2] if part.stop > part.start]
    points = np.tile(point, (len(axes), len(_SCAN), 1))
    for k, axis in enumerate(axes):
        points[k, :, axis] = _SCAN
    return points.reshape(-1, len(point))


def search(objective: Objective, orders: Orders, nobs: int) -> Minimum:
    """The lowest minimum of the deviance that is found."""
    spacing = min(max(0.1 / nobs, 1e-5), 1e-4)  # the peak on the unit circle is about 1 / nobs wide
    descend = functools.partial(minimise, objective, spacing=spacing, tidy=orders.invertible)
    best = min(map(descend, _starts(orders)), key=_VALUE)
    if orders.q + orders.Q:
        points = _along_ma_axes(orders, best.point)
        values = objective(points)
        if values.min() < best.value - 1e-6:
            best = min(best, descend(orders.invertible(points[values.argmin()])), key=_VALUE)
    return best
