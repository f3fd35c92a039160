"""From the components on the model's scale to those that give the series back."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray
from ..core.series.timeseries import TimeSeries, unfolded
from ..core.series.transform import Transform, backward, backward_moments, forward
from .estimates import ComponentEstimates


class AdjustedSeries(NamedTuple):
    """The columns of the result, with a row for each date."""

    observed: FloatArray
    adjusted: FloatArray
    trend: FloatArray
    seasonal: FloatArray
    calendar: FloatArray
    irregular: FloatArray
    se: FloatArray


def is_log(transform: Transform) -> bool:
    return transform in ("log", 0)


def without_zeros(series: TimeSeries, transform: Transform) -> TimeSeries:
    """For logarithms, the series with its least positive value in place of zeros, which must all be set aside."""
    values = series.values
    if not is_log(transform) or not (values == 0).any():
        return series
    return series.with_values(np.where(values == 0, values[values > 0].min(), values))


def _log_mean_exp(values: FloatArray) -> float:
    return float(np.log(np.exp(values).mean()))


def seasonal_bias(parts: ComponentEstimates) -> float:
    """With logarithms, that of the mean seasonal factor over whole cycles. SEATS moves it to the trend."""
    whole = len(parts.seasonal) - len(parts.seasonal) % parts.fit.period
    return _log_mean_exp(parts.seasonal[:whole]) if is_log(parts.fit.transform) else 0.0


def on_original_scale(parts: ComponentEstimates, series: TimeSeries) -> AdjustedSeries:
    """Factors for logarithms. On any other scale, each effect is the change that its removal makes to the series."""
    transform, real, bias = parts.fit.transform, unfolded(series), seasonal_bias(parts)
    observed = real.values
    trend, seasonal, calendar, irregular, variance = map(
        series.on_dates, (parts.trend, parts.seasonal - bias, parts.calendar, parts.irregular, parts.variance)
    )
    if is_log(transform):
        trend = np.exp(trend + bias + _log_mean_exp(parts.noise))
        adjusted = observed / np.exp(seasonal + calendar)
        factors = np.exp(seasonal), np.exp(calendar), adjusted / trend
        return AdjustedSeries(observed, adjusted, trend, *factors, adjusted * np.sqrt(variance))

    scaled = forward(real, transform).values
    se = backward_moments(scaled - seasonal - calendar, np.sqrt(variance), transform, False)[1]
    se = np.where(np.isnan(observed), np.nan, se)
    if transform is not None:
        filled = np.where(np.isnan(scaled), trend + seasonal + calendar + irregular, scaled)
        without_calendar = backward(filled - calendar, transform)
        seasonal = without_calendar - backward(filled - calendar - seasonal, transform)
        calendar, trend = backward(filled, transform) - without_calendar, backward(trend, transform)
    adjusted = observed - seasonal - calendar
    if transform is not None:
        adjusted = np.maximum(adjusted, 0.0)  # it can be below only by rounding error
    return AdjustedSeries(observed, adjusted, trend, seasonal, calendar, adjusted - trend, se)
