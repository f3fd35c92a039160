"""Moving averages and differences of a series."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.checks import MAX_STEPS, flag, whole_number
from ..core.errors import InputError
from ..core.numerics.seasonal import centred_average, trailing_average
from ..core.series.timeseries import checked, prepare, unfolded


def moving_average(
    y: Any, window: int | None = None, *, centered: bool = True, period: int | None = None
) -> pd.Series:
    """The mean of ``window`` neighbouring values at each date, and NaN where one of them is lacking.

    A centred average of even length is the mean of the two that straddle the date, as in R's
    ``forecast::ma``: for 4, ``(y[t-2]/2 + y[t-1] + y[t] + y[t+1] + y[t+2]/2) / 4``.

    Parameters
    ----------
    y, period
        The series, and its period where the dates do not imply it.
    window
        The number of values. The default is the period, which removes the seasons.
    centered
        False gives the trailing average, ``(y[t] + ... + y[t-window+1]) / window``, which sees no later value.

    Returns
    -------
    pandas.Series
        The means, on the dates of ``y``.

    See Also
    --------
    MovingAverage : Forecasts by the last mean.
    decompose : Takes its trend from it.

    References
    ----------
    Hyndman and Athanasopoulos (2021), chapter 3.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.moving_average([1, 2, 6, 4], 2).tolist()
    [nan, 2.75, 4.5, nan]
    >>> pts.moving_average([1, 2, 6, 4], 2, centered=False).tolist()
    [nan, 1.5, 4.0, 5.0]
    """
    flag("centered", centered)
    series = unfolded(checked(y, period))
    if window is None:
        series.require_period("A moving average without window=")
    window = series.period if window is None else whole_number("window", window, 1, MAX_STEPS)
    series.require_length(window | 1 if centered else window, f"a moving average of {window:,}")
    average = centred_average if centered else trailing_average
    return series.label(average(series.values, window), series.name)


def difference(
    y: Any, lag: int = 1, *, seasonal: bool = False, order: int = 1, period: int | None = None
) -> pd.Series:
    """The changes ``y[t] - y[t-lag]``, from the first date that has one, as R's ``diff`` gives them.

    Parameters
    ----------
    y, period
        The series, and its period where the dates do not imply it.
    lag
        The distance between the two values.
    seasonal
        Take the period as the lag.
    order
        How many times to difference.

    Returns
    -------
    pandas.Series
        The changes.

    See Also
    --------
    PARI : A periodic model of the changes.
    hegy_test : Which differences a series needs.

    References
    ----------
    Box and Jenkins (1970).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.difference(pts.datasets.load("uk_gas"), seasonal=True).head(2).round(1)
    1961Q1    0.0
    1961Q2   -4.8
    Freq: Q-DEC, Name: uk_gas, dtype: float64
    """
    flag("seasonal", seasonal)
    series = prepare(y, period) if seasonal else unfolded(checked(y, period))
    lag, order = whole_number("lag", lag, 1, MAX_STEPS), whole_number("order", order, 1, 100)
    if seasonal:
        series.require_period("A seasonal difference")
        if lag not in (1, series.period):
            raise InputError(
                f"seasonal=True means a lag of {series.period}, and lag is {lag}. Pass only one."
            )
        lag = series.period
    series.require_length(lag * order + 1, f"differences of order {order} at lag {lag:,}")
    values = series.values
    for _ in range(order):
        values = np.subtract(values[lag:], values[:-lag])
    return series.label(values, series.name, lag * order)
