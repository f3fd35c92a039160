"""The regressors of an adjustment, each with the component that takes its effect."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..arima.calendar_effects import EASTER_WINDOWS, CalendarEffects
from ..core.arrays import BoolArray, FloatArray
from ..core.numerics.seasonal import seasonal_means
from ..core.records import labels
from ..core.series.calendar_terms import calendar_groups
from ..core.series.exog import Exog
from ..core.series.timeseries import TimeSeries
from ..outliers.events import Event
from ..outliers.search import Found

_FADING = 0.7  # what a month leaves of a fading shock, as in X-13


class Effect(NamedTuple):
    """A regressor. ``values`` runs on beyond the sample, where they are known."""

    name: str
    component: str
    values: FloatArray


def columns(effects: Iterable[Effect], length: int) -> FloatArray:
    """The first ``length`` values of each, time by columns."""
    return np.column_stack([np.empty((length, 0)), *(effect.values[:length] for effect in effects)])


def calendar_effects(chosen: CalendarEffects, series: TimeSeries, steps: int) -> list[Effect]:
    """The calendar effects kept, without their long-run seasonal means."""
    exog = chosen.regressors(series, steps, centred=True)
    return (
        []
        if exog is None
        else [Effect(n, "calendar", x) for n, x in zip(exog.names, exog.values.T, strict=True)]
    )


def user_effects(exog: Exog | None) -> list[Effect]:
    """The user's regressors as they were given."""
    return (
        [] if exog is None else [Effect(n, "exog", x) for n, x in zip(exog.names, exog.values.T, strict=True)]
    )


def seasonal_part(column: FloatArray, series: TimeSeries) -> FloatArray:
    """Each season's mean of a user's regressor: the long-run one if it is the calendar's, and else the sample's."""
    for window in (*EASTER_WINDOWS, True):
        plain, centred = (calendar_groups(series, easter=window, centred=c).values() for c in (False, True))
        for group, centred_group in zip(plain, centred, strict=True):
            for own, rest in zip(group.values.T, centred_group.values.T, strict=True):
                if np.allclose(own, column):
                    return own - rest
    seasons = series.seasons()
    return seasonal_means(column, seasons, series.period)[0][seasons]


def _dated(kind: str, series: TimeSeries, position: int) -> str:
    return f"{kind} {labels(series.timeline.at(series.offset + np.array([position])))[0]}"


def abnormal(found: Found) -> tuple[BoolArray, BoolArray]:
    """Where the values say nothing about the seasons, and those of them whose departure is taken to last."""
    lasting = np.zeros(len(found.set_aside), bool)
    for event in found.events:
        if event.kind == "unresolved":
            lasting[event.start : event.stop] = ~found.set_aside[event.start : event.stop]
    return found.set_aside | lasting, lasting


def spikes(where: BoolArray, lasting: BoolArray, series: TimeSeries, steps: int) -> list[Effect]:
    """An additive outlier at each of these positions. The last of a departure that lasts is a level shift."""
    time, last = np.arange(len(series) + steps), len(series) - 1
    return [
        Effect(
            _dated("outlier", series, position),
            "trend" if lasting[position] else "irregular",
            1.0 * (time >= last if position == last and lasting[last] else time == position),
        )
        for position in np.flatnonzero(where).tolist()
    ]


def shocks(events: Iterable[Event], series: TimeSeries, steps: int) -> list[Effect]:
    """The regressors of shifts and fading shocks. Those of shifts are zero from their date on, as in X-13."""
    period, time, effects = series.period, np.arange(len(series) + steps), []
    decay = _FADING ** (12 / period if period in (4, 6) else 1)
    for event in (event for event in events if event.is_shock):
        name, before = _dated(event.kind, series, event.start), 1.0 * (time < event.start)
        if event.kind == "fading shock":
            effects.append(
                Effect(name, "irregular", (1 - before) * decay ** np.maximum(time - event.start, 0))
            )
        else:  # a seasonal shift moves the level too
            effects.append(Effect(_dated("level shift", series, event.start), "trend", -before))
        if event.kind == "seasonal shift":
            seasons = series.seasons(0, len(time))
            effects += [
                Effect(
                    f"{name}[{k + 1}]", "seasonal", -before * (1.0 * (seasons == k) - (seasons == period - 1))
                )
                for k in range(period - 1)
            ]
    return list({effect.name: effect for effect in effects}.values())
