"""Straight lines through a series with gaps."""

import numpy as np

from ..arrays import FloatArray


def drift(values: FloatArray, period: int) -> float:
    """The mean change for each step, measured between values of one season."""
    changes = values[period:] - values[:-period]
    changes = changes[~np.isnan(changes)]
    return float(changes.mean()) / period if len(changes) else 0.0


def interpolated(values: FloatArray) -> FloatArray:
    """The values with straight lines across the gaps, and level ones before the first and after the last."""
    seen = np.flatnonzero(~np.isnan(values))
    return values if len(seen) == len(values) else np.interp(np.arange(len(values)), seen, values[seen])
