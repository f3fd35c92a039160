"""Whether to search a series or its logarithm."""

from typing import Any

import numpy as np

from ..core.arrays import FloatArray
from .search import Found, deviance, search

_NARROW = 1.25  # up to this ratio of the highest value to the lowest, the logarithm is nearly linear


def logarithm(values: FloatArray) -> FloatArray:
    """The logarithm, with half the least positive value in place of zeros."""
    return np.log(np.maximum(values, values[values > 0].min() / 2))


def search_either_scale(values: FloatArray, period: int, **options: Any) -> tuple[Found, bool]:
    """``search`` on the scale that suits the ordinary values better, and whether that is the logarithm.

    The logarithm is also taken where the other scale would adjust a positive series to zero or less.
    """
    if not np.nanmax(values) > _NARROW * np.nanmin(values) >= 0:
        return search(values, period, **options), False
    logs, model = logarithm(values), (options["regressors"], options["cycles"])
    in_logs = search(logs, period, **options)
    logged, counted = deviance(logs, period, in_logs, *model)
    if logged + 2 * logs[counted].sum() < deviance(values, period, in_logs, *model)[0]:
        return in_logs, True
    found = search(values, period, **options)
    return (in_logs, True) if (found.adjusted[values > 0] <= 0).any() else (found, False)
