"""Series that the airline model alone would misread: launches, still ones, few cycles and long ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from .events import FEW, Event

LONGEST_PERIOD = 60  # the smoother's time grows with the cube of the period
_FAR = 4.0  # times the range of the other values
_FOR_RANGE = 4  # values


def has_few_cycles(count: int, period: int) -> bool:
    """Whether this many values are too few for a model of the seasons."""
    return period > 1 and count < max(2.5 * period, period + 8)


def launch(values: FloatArray, period: int) -> int:
    """Where a series comes to life after a long constant start, such as zeros before a launch. Else 0."""
    seen = np.flatnonzero(~np.isnan(values))
    idle = values[seen] == values[seen[0]]
    count = int(idle.argmin())
    live = values[seen[count:]]
    if count < max(min(period, 12), 6) or len(live) < max(period, 6):
        return 0
    return int(seen[count]) if idle[count:].mean() < 0.1 and len(np.unique(live)) > len(live) // 4 + 2 else 0


def far_ending(values: FloatArray) -> Event | None:
    """The last values, if they lie far outside the range of the others. That shows even where those are few."""
    seen = np.flatnonzero(~np.isnan(values))
    for count in range(min(FEW, len(seen) - _FOR_RANGE), 0, -1):
        others, last = values[seen[:-count]], values[seen[-count:]]
        beyond = np.maximum(last - others.max(), others.min() - last).min()
        if beyond > _FAR * np.ptp(others) > 0:
            statistic = float(beyond / others.std(ddof=1))
            return Event(
                "spike" if count == 1 else "episode",
                int(seen[-count]),
                int(seen[-1]) + 1,
                statistic=statistic,
            )
    return None


def least_variance(values: FloatArray, period: int) -> float:
    """A floor under the error variance of a series that often stands still, and 0 for others.

    Its moves are its ordinary life, though most of its errors are near zero.
    """
    lags = (1, period) if 1 < period <= len(values) // 2 else (1,)
    return max(_sporadic(values, lags), _stepped(values, lags))


def _usual(sizes: FloatArray) -> float:
    """The upper quartile."""
    return float(np.sort(sizes)[3 * (len(sizes) - 1) // 4])


def _sporadic(values: FloatArray, lags: Sequence[int]) -> float:
    """For a series that is often at its lowest value and leaves it at random, as intermittent demand does."""
    heights = values - np.nanmin(values)
    idle, active = heights == 0, heights > 0
    share = float(idle.mean())
    if share < 0.1 or active.sum() < 3:
        return 0.0
    switches = min(np.count_nonzero(idle[lag:] & active[:-lag] | active[lag:] & idle[:-lag]) for lag in lags)
    return (
        share * (1.5 * _usual(heights[active])) ** 2
        if switches >= max(0.6 * share * active.sum(), 4)
        else 0.0
    )


def _stepped(values: FloatArray, lags: Sequence[int]) -> float:
    """For a series that often repeats its last value, as a policy rate or a coarsely rounded one does."""
    if np.count_nonzero(values[1:] == values[:-1]) < len(values) / 4:
        return 0.0
    moves = [changes[changes > 0] for lag in lags for changes in [np.abs(values[lag:] - values[:-lag])]]
    return 0.4 * min(map(_usual, moves)) ** 2 if min(map(len, moves)) >= 5 else 0.0


def fixed_seasons(values: FloatArray, period: int) -> FloatArray:
    """At each time, its season's mean distance from the running median of a cycle, without the extreme ones.

    The seasons blur a level shift in that median, so it is taken a second time, without them.
    """
    seasons, pattern = np.arange(len(values)) % period, np.zeros(len(values))
    for _ in range(2):
        window = pd.Series(values - pattern).rolling(period, center=True, min_periods=period // 2)
        distances = values - window.median()
        medians = distances.groupby(seasons).transform("median")
        off = (distances - medians).abs()
        usual = distances.where(off <= 3 * off.quantile(0.9))
        pattern = usual.groupby(seasons).transform("mean").fillna(medians).fillna(0.0).to_numpy()
    return pattern


def may_be_season(event: Event, values: FloatArray, period: int) -> bool:
    """Whether an event that was found without a model of the seasons may be a season: no other cycle denies it."""
    changes, first = np.diff(values, prepend=np.nan), event.start
    peak = first + int(np.nan_to_num(np.abs(changes[first : event.stop + (not event.is_shock)])).argmax())
    reach = period // 24  # a holiday moves by a week or two
    others = [t for t in range(peak % period, len(values), period) if t != peak and not np.isnan(changes[t])]
    return all(
        (changes[max(t - reach, 0) : t + reach + 1] * np.sign(changes[peak]) > abs(changes[peak]) / 3).any()
        for t in others
    )
