"""Fitting on a log, square-root or Box-Cox scale, and the inverse transforms."""

from numbers import Real
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..checks import real_number
from ..errors import InputError
from .timeseries import TimeSeries

Transform = str | float | None  # a name, or a Box-Cox power
_NAMED = (None, "log", "sqrt", "boxcox")
_POWERS = (-1.0, 2.0)  # the range that "boxcox" searches


def is_auto(transform: Any) -> bool:
    """Whether the choice between logs and levels is left to the data, as only some callers allow."""
    return isinstance(transform, str) and transform == "auto"


def checked_transform(transform: Any) -> Transform:
    """One of the names, or a power as a float."""
    if isinstance(transform, Real) and not isinstance(transform, bool):
        return real_number("transform, as a Box-Cox power,", transform, -5, 5)
    if not isinstance(transform, str | None) or transform not in _NAMED:
        hint = (
            " Of the models, SeasonalARIMA and AutoARIMA choose their own scale."
            if is_auto(transform)
            else ""
        )
        raise InputError(
            f"transform must be one of {', '.join(map(repr, _NAMED))}, or a Box-Cox power; got {transform!r}.{hint}"
        )
    return transform


def resolve(series: TimeSeries, transform: Transform) -> Transform:
    """The transform, with the power estimated from the series where it is ``"boxcox"``."""
    if transform != "boxcox":
        return transform
    _require_not_negative(series, "The Box-Cox transform")
    return guerrero_power(series.values, series.period)


def guerrero_power(values: FloatArray, period: int) -> float:
    """The power under which the cycles' standard deviations are most alike, as ``forecast::BoxCox.lambda``."""
    from scipy.optimize import minimize_scalar

    width = max(period, 2)
    cycles = values[len(values) % width :].reshape(-1, width)
    cycles = cycles[(np.count_nonzero(~np.isnan(cycles), axis=1) > 1) & (np.nansum(cycles, axis=1) > 0)]
    if len(values) <= 2 * period or len(cycles) < 2:
        return 1.0
    cycles = cycles / np.nanmax(cycles)
    means, deviations = np.nanmean(cycles, axis=1), np.nanstd(cycles, axis=1, ddof=1)
    if deviations.max() < 1e-14 or np.ptp(means) < 1e-14:  # every power does equally well
        return 1.0

    def variation(power: float) -> float:
        ratios = deviations / means ** (1 - power)
        return ratios.std(ddof=1) / ratios.mean()

    bounds = (0.0 if np.nanmin(values) == 0 else _POWERS[0], _POWERS[1])
    tolerance = {"xatol": np.finfo(float).eps ** 0.25}  # that of R's optimize
    return float(minimize_scalar(variation, bounds=bounds, method="bounded", options=tolerance).x)


def scale_name(transform: Transform) -> str:
    """The scale as it stands in a sentence: ``log``, ``sqrt`` or ``Box-Cox (power 0.25)``."""
    return transform if isinstance(transform, str) else f"Box-Cox (power {transform:.4g})"


def _require_not_negative(series: TimeSeries, who: str) -> None:
    negative = series.values < 0
    if negative.any():
        raise InputError(
            f"{who} cannot take the negative values at {series.describe(negative)}. "
            "Use the additive model, with no transform."
        )


def forward(series: TimeSeries, transform: Transform) -> TimeSeries:
    """The series on the model's scale. A power ``p`` gives ``(y^p - 1) / p``, and 0 the logarithm."""
    transform = resolve(series, transform)
    if transform is None:
        return series
    if transform in ("log", 0):
        series.require_positive("The log transform")
        return series.with_values(np.log(series.values))
    if isinstance(transform, str):
        _require_not_negative(series, "The square-root transform")
        return series.with_values(np.sqrt(series.values))
    who = f"The {scale_name(transform)} transform"
    if transform < 0:
        series.require_positive(who)
    _require_not_negative(series, who)
    with np.errstate(divide="ignore", over="ignore"):
        values = np.expm1(transform * np.log(series.values)) / transform
    _require_digits(series, values, transform)
    return series.with_values(values)


def _require_digits(series: TimeSeries, values: FloatArray, power: float) -> None:
    """A negative power squeezes large values against ``-1 / p``, until rounding hides their differences."""
    lost = (np.abs(values) > 1e100) | ((1 + power * values < 1e-10) & (series.values > 0))
    if lost.any() and (power < 0 or np.nanmax(np.abs(1 + power * values)) < 1e-10 or values[lost].max() > 0):
        raise InputError(
            f"The {scale_name(power)} transform loses the digits of the values at {series.describe(lost)}, which "
            "are too far from 1 in size. Rescale the series, or use transform='log'."
        )


def backward(values: FloatArray, transform: Transform) -> FloatArray:
    """Values on the original scale. Those beyond the scale's range are zero or infinite, which keeps their order."""
    if transform is None:
        return values
    with np.errstate(over="ignore", divide="ignore"):
        if transform in ("log", 0):
            return np.exp(values)
        if isinstance(transform, str):
            return np.maximum(values, 0.0) ** 2
        return np.exp(np.log1p(np.maximum(transform * values, -1.0)) / transform)


def has_ceiling(transform: Transform) -> bool:
    """Whether some finite values on this scale stand for infinity, as under a negative power."""
    return isinstance(transform, float) and transform < 0


def backward_moments(
    mean: FloatArray, se: FloatArray, transform: Transform, bias_adjust: bool
) -> tuple[FloatArray, FloatArray]:
    """The point forecast, and its standard error by the delta method, on the original scale."""
    if transform is None:
        return mean, se
    point = backward(mean, transform)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        if transform in ("log", 0):
            return point * np.exp(se**2 / 2) if bias_adjust else point, point * se
        if isinstance(transform, str):
            return point + se**2 if bias_adjust else point, 2 * np.abs(mean) * se
        relative = np.where(point > 0, se / point**transform, 0.0)
        return point * (1 + (1 - transform) * relative**2 / 2) if bias_adjust else point, point * relative
