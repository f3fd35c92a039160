"""Fitting on a log or square-root scale, and the way back."""

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError
from .timeseries import TimeSeries

TRANSFORMS = (None, "log", "sqrt")


def forward(series: TimeSeries, transform: str | None) -> TimeSeries:
    """The series on the model's scale."""
    if transform is None:
        return series
    if transform == "log":
        series.require_positive("The log transform")
        return series.with_values(np.log(series.values))
    negative = series.values < 0
    if negative.any():
        raise InputError(
            f"The square-root transform cannot take the negative values at {series.describe(negative)}. "
            "Use the additive model, with no transform."
        )
    return series.with_values(np.sqrt(series.values))


def backward(values: FloatArray, transform: str | None) -> FloatArray:
    """Values on the original scale. A negative square root stands for zero, which keeps bounds in order."""
    if transform is None:
        return values
    with np.errstate(over="ignore"):
        return np.exp(values) if transform == "log" else np.maximum(values, 0.0) ** 2


def backward_moments(
    mean: FloatArray, se: FloatArray, transform: str | None, bias_adjust: bool
) -> tuple[FloatArray, FloatArray]:
    """The point forecast, and its standard error by the delta method, on the original scale."""
    if transform is None:
        return mean, se
    point = backward(mean, transform)
    with np.errstate(over="ignore", invalid="ignore"):
        if transform == "log":
            return point * np.exp(se**2 / 2) if bias_adjust else point, point * se
        return point + se**2 if bias_adjust else point, 2 * np.abs(mean) * se
