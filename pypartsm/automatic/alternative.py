"""What may come in place of the forecast, where a series ends in or soon after something abnormal."""

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray
from ..core.series.transform import Transform, backward, forward
from ..outliers.events import SHIFTS, Event
from ..outliers.find import Outliers

_BEGINS = 0.8  # standard errors from the forecast. The other outcome lies at twice as many
_FARTHEST = 1.2  # times the distance to that outcome, which is itself uncertain
_COLLAPSE = 0.75  # a fall to under this share of the earlier level
_MAY_RECOVER = 2  # cycles after a collapse
_RECOVERY = 1 / 3  # the share of a fall that is expected back, while the series has not settled

_YOUNG_SHIFT = (
    "The last shift rests on few values and may yet pass, so the intervals reach the earlier level."
)
_RECENT_FALL = "The series fell recently and may yet recover, so the intervals reach the earlier level."
_UNSETTLED_FALL = (
    "The series fell recently and has not settled at a new level, so the forecast goes part of the way back "
    "to the earlier level, and the intervals reach it."
)
_JUST_ENDED = "The episode has only just ended and may resume, so the intervals reach its last values."


class Alternative(NamedTuple):
    """The next cycle may be as ``low`` or as ``high`` as these, on the model's scale. NaN stands for none.

    Within half a cycle, the forecast itself goes the share ``recovery`` of the way to ``high``. A series that
    has stopped is forecast to stay at ``rest``. ``period`` is the cycle's length, where the arrays hold more than one.
    """

    low: FloatArray
    high: FloatArray
    recovery: float = 0.0
    rest: float | None = None
    period: int = 0

    def reach(self, centre: FloatArray, scores: FloatArray) -> FloatArray:
        """How far the quantiles move, steps by columns. Those of a 90% interval reach the other outcome."""
        below, above = (np.resize(cycle, centre.shape) - centre for cycle in (self.low, self.high))
        down, up = (np.clip(side * scores / _BEGINS - 1, 0, _FARTHEST) for side in (-1, 1))
        half = max((self.period or len(self.high)) / 2, 2)
        elapsed = np.minimum(np.arange(1, len(centre) + 1) / half, 1)[:, None]
        up = np.maximum(up, self.recovery * elapsed * np.clip(scores / _BEGINS + 1, 0, 1))
        return down * np.fmin(below, 0) + up * np.fmax(above, 0)


NO_ALTERNATIVE = Alternative(np.full(1, np.nan), np.full(1, np.nan))


def _last_cycle(values: FloatArray, period: int, stop: int | None = None) -> FloatArray:
    """Each season's last value before ``stop``, or NaN. It begins with the season that follows the series."""
    cycle = np.full(period, np.nan)
    for position in np.flatnonzero(~np.isnan(values[:stop])):
        cycle[(position - len(values)) % period] = values[position]
    return cycle


def _before_fall(
    outliers: Outliers, recent: list[Event], today: FloatArray, transform: Transform
) -> FloatArray | None:
    """The last ordinary cycle, if the ``recent`` events have left the series far below it."""
    series, set_aside = outliers.series, outliers.found.set_aside
    lasts = any(e.kind in SHIFTS or (e.kind == "unresolved" and not set_aside[e.start]) for e in recent)
    if not lasts or np.nanmin(series.values) < 0:
        return None
    ordinary = np.where(set_aside, np.nan, forward(series, transform).values)
    before = _last_cycle(ordinary, series.period, recent[0].start)
    fell = np.nansum(backward(today, transform) - _COLLAPSE * backward(before, transform)) < 0
    return before if fell else None


def alternative_outcome(outliers: Outliers, transform: Transform) -> tuple[Alternative, list[str]]:
    """The other outcome that the outliers leave open, and the reasons for it."""
    found, period, last = outliers.found, outliers.series.period, outliers.found.events[-1]
    values = forward(outliers.series, transform).values
    today = _last_cycle(forward(outliers.adjusted_series, transform).values, period)
    others, reasons, unsettled = [np.full(period, np.nan)], [], False
    running = bool(outliers.series.values[-1])

    recent = [event for event in found.events if len(values) - event.start < max(_MAY_RECOVER * period, 4)]
    if (before := _before_fall(outliers, recent, today, transform)) is not None:
        unsettled = running and any(event.stop - event.start > 1 for event in recent if not event.is_shock)
        others.append(before)
        reasons.append(_UNSETTLED_FALL if unsettled else _RECENT_FALL)
    elif found.doubt and recent:
        other = today + found.doubt
        if outliers.transform != transform:  # the search took logarithms, with a stand-in for zero
            other = today * (math.exp(found.doubt) if values[-1] or found.doubt > 0 else 0.0)
        others.append(np.minimum(other, np.nanmax(values)))
        unsettled = running and found.doubt > 0 and not found.set_aside[-1]
        reasons += [] if last.kind == "unresolved" else [_YOUNG_SHIFT]
    if last.kind == "episode" and len(values) - last.stop <= max(period // 4, 1):
        others.append(_last_cycle(values, period, last.stop))
        reasons.append(_JUST_ENDED)

    low, high = np.fmin.reduce(others), np.fmax.reduce(others)
    if not unsettled:  # a season in which the outcome lies on one side leaves nothing to reach on the other
        high = np.where(high > today, high, np.nan)
    return Alternative(np.where(low < today, low, np.nan), high, _RECOVERY * unsettled), reasons
