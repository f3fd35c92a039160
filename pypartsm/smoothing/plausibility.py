"""Warnings for a Holt-Winters fit whose forecast shows that something is wrong with it."""

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import warn
from ..core.summary import number
from .recursions import forecast_moments
from .stability import is_stable

_FAR = 1.5  # typical changes over a cycle
_TIMES_THE_LARGEST = 3


def warn_if_implausible(
    values: FloatArray, state: FloatArray, weights: FloatArray, multiplicative: bool
) -> None:
    """Look at the next two cycles from the last ``state``. At most one warning is given."""
    period = len(state) - 2
    if multiplicative and min(state[0], state[2:].min()) <= 0:
        warn(
            "The multiplicative model ends with a level or a seasonal index of zero or below, so its forecasts "
            "mean little. Use the additive model, with transform='log' if they must stay positive."
        )
        return
    stable = is_stable(weights, period)
    if stable and not multiplicative:
        return
    ahead, largest = forecast_moments(state, weights, multiplicative, 2 * period)[0], np.fmax.reduce(values)
    if (
        multiplicative
        and np.abs(ahead).max() > _TIMES_THE_LARGEST * largest
        and not _grows_as_fast(values, period)
    ):
        warn(
            f"The forecast reaches {number(ahead[np.abs(ahead).argmax()])}, and the largest value in the series is "
            f"{number(largest)}. The multiplicative model divides by its seasonal indices, and one that noise has "
            "brought near zero inflates the level and the trend. Use the additive model, or AutoForecast."
        )
    elif not stable and _strays(values, ahead[:period]):
        alpha, beta, gamma = weights[:3]
        warn(
            f"The parameters (alpha {alpha:.2f}, beta {beta:.2f}, gamma {gamma:.2f}) are unstable: old errors grow "
            "instead of fading, and the forecast lies far from the last cycle. Pass stable=True, or set a past "
            "disruption aside with WithoutOutliers or AutoForecast."
        )


def _grows_as_fast(values: FloatArray, period: int) -> bool:
    """Whether the series itself rises so steadily and steeply that it would treble in two cycles."""
    ratios = (values[period:] / values[:-period])[-period:]
    return bool(
        len(ratios) == period and ratios.min() > 1.3 and np.median(ratios) ** 2 > _TIMES_THE_LARGEST / 1.5
    )


def _strays(values: FloatArray, ahead: FloatArray) -> bool:
    """Whether the next cycle lies far from the last one, with or without that cycle's growth."""
    period = len(ahead)
    changes = values[period:] - values[:-period]
    if len(changes) < period or np.isnan(changes[-period:]).all():
        return False
    last, growth = values[-period:], float(np.nanmean(changes[-period:]))
    beyond = ahead - np.clip(ahead, last + min(growth, 0), last + max(growth, 0))
    return bool(np.nanmean(np.abs(beyond)) > _FAR * np.nanmedian(np.abs(changes)))
