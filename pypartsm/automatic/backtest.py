"""The members' forecasts from past origins, beside what followed."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray
from .candidates import Member, TreatedSeries
from .cleaning import History
from .periods import Cycles

_ORIGINS = 200
_DAYS = 28  # origins of a series with many values a day, each at the time of day at which it ends


@dataclass(frozen=True, eq=False)
class PastForecasts:
    """All on the model's scale, and in today's regime.

    ``origins`` counts the values known at each origin. ``outcomes`` is origins by steps, with NaN where no forecast
    is scored, and ``forecasts`` has such a table for each member. ``fitted`` has their one-step forecasts of
    ``values``.
    """

    origins: IntArray
    outcomes: FloatArray
    forecasts: FloatArray
    values: FloatArray
    fitted: FloatArray

    def of(self, kept: BoolArray) -> "PastForecasts":
        """Those of some of the members."""
        return replace(self, forecasts=self.forecasts[kept], fitted=self.fitted[kept])

    @cached_property
    def scored(self) -> BoolArray:
        return ~np.isnan(self.outcomes)

    @cached_property
    def targets(self) -> IntArray:
        """The position of each scored forecast."""
        return (self.origins[:, None] + np.arange(self.outcomes.shape[1]))[self.scored]

    @cached_property
    def span(self) -> int:
        """The number of values that are forecast."""
        return int(np.count_nonzero(np.bincount(self.targets)))

    @cached_property
    def errors(self) -> FloatArray:
        """Their sizes, and 0 where they are not scored."""
        return np.where(self.scored, np.abs(self.outcomes - self.forecasts), 0.0)


def _origins(outcomes: FloatArray, cycles: Cycles, steps: int) -> IntArray:
    """Origins after the start-up of the models, from which something was observed within ``steps``."""
    length, period = len(outcomes), cycles.period
    if cycles.week:
        first = max(min(max(cycles.week, 2 * period, length // 2), length - period), 1)
        origins = np.arange(length - period, first - 1, -period)[::-1]
    else:
        origins = np.arange(max(min(max(2 * period, 6), length // 2), length // 5, 1), length)
    seen = np.concatenate([[0], np.cumsum(~np.isnan(outcomes))])
    origins = origins[seen[np.minimum(origins + steps, length)] > seen[origins]]
    if cycles.week:
        return origins[-_DAYS:]
    stride = min(-(-len(origins) // _ORIGINS), steps // 2) or 1
    while math.gcd(stride, period) > 1:  # so that the origins fall in every season
        stride += 1
    return origins[::-stride][:_ORIGINS][::-1]


def past_forecasts(
    history: History, cycles: Cycles, members: list[tuple[Member, TreatedSeries]]
) -> PastForecasts:
    """No forecast is scored across a shift or on a value that is set aside, since none could foresee it."""
    values = np.where(history.set_aside, np.nan, history.cleaned)
    steps = max(min(cycles.horizon, len(values) // 2), 1)
    origins = _origins(values, cycles, steps)
    targets = origins[:, None] + np.arange(steps)
    outcomes = np.concatenate([values, np.full(steps, np.nan)])[targets]
    for start in (event.start for event in history.events if event.is_shock):
        outcomes[(origins[:, None] <= start) & (targets >= start)] = np.nan
    with np.errstate(over="ignore", invalid="ignore"):
        forecasts, fitted = zip(*(own.backtest(each, origins, steps) for each, own in members), strict=True)
    huge = 1e6 * np.nanmax(np.abs(history.cleaned))  # stands for an overflow
    bounded = np.maximum(np.fmin(forecasts, huge), max(history.floor, -huge))
    return PastForecasts(origins, outcomes, bounded, values, np.maximum(fitted, history.floor))
