"""Series that the airline model alone would misread: launches, sporadic counts, few cycles and long ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..core.arrays import BoolArray, FloatArray
from .events import Event

LONGEST_PERIOD = 60  # the smoother's time grows with the cube of the period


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


def sporadic_variance(values: FloatArray, period: int) -> float:
    """For a series that is often at its lowest value and leaves it at random, the square of a usual departure.

    Such departures are the series' ordinary life, however far they lie from its mean. Others get 0.
    """
    heights = values - np.nanmin(values)
    idle, active = heights == 0, heights > 0
    if idle.sum() < 0.1 * len(values) or active.sum() < 3:
        return 0.0
    lag = period if 2 * period <= len(values) else 1
    switches = np.count_nonzero(idle[lag:] & active[:-lag] | active[lag:] & idle[:-lag])
    if switches < max(0.6 * idle.sum() * active.sum() / len(values), 4):
        return 0.0
    return float(1.5 * np.quantile(heights[active], 0.75, method="lower")) ** 2 * float(idle.mean())


def fixed_seasons(values: FloatArray, period: int) -> FloatArray:
    """At each time, its season's mean distance from the running median of a cycle, without the extreme ones."""
    trend = pd.Series(values).rolling(period, center=True, min_periods=period // 2).median().to_numpy()
    seasons = np.arange(len(values)) % period
    distances = pd.Series(values - trend)
    medians = distances.groupby(seasons).transform("median")
    off = (distances - medians).abs()
    usual = distances.where(off <= 3 * off.quantile(0.9))
    return usual.groupby(seasons).transform("mean").fillna(medians).fillna(0.0).to_numpy()


def recurs(event: Event, events: Sequence[Event], present: BoolArray, period: int) -> bool:
    """Whether an event that was found without a model of the seasons may be a season: no other cycle denies it."""
    others = [t for t in range(event.start % period, len(present), period) if t != event.start and present[t]]
    reach = period // 24  # a holiday moves by a week or two
    alike = [
        t for t in others if any(e.start - reach <= t < e.stop + reach for e in events if e is not event)
    ]
    return len(alike) == len(others)
