"""Finding outliers and taking them out, on arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import NormalDist

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from ..core.progress import progress_bar
from .awkward import (
    LONGEST_PERIOD,
    far_ending,
    fixed_seasons,
    has_few_cycles,
    launch,
    least_variance,
    may_be_season,
)
from .baseline import Baseline
from .events import FEW, IDLE, Event, in_order, spoilt
from .stepwise import Stepwise

_FALSE_ALARMS = 0.012  # the chance, for each kind, that a clean normal series shows one
_DAY_OF_WEEK = {168: 24, 336: 48}  # a week of hours is fixed, but the shape of its days may still drift
_STRETCH = 600  # values searched at a time, at least, which keeps the time linear in the length


@dataclass(frozen=True, eq=False)
class Found:
    """The events of a series, and the series in today's regime.

    ``misses`` are the departures of spikes and runs from what was expected.
    ``set_aside`` marks the values that ``adjusted`` replaces outright, and ``unfilled`` those that it should
    replace and cannot, because the others say too little. ``doubt`` is how far today's level lies from that of
    ``adjusted`` if an unresolved event, or a level shift in the last half cycle, turns out the other way.
    """

    events: tuple[Event, ...]
    adjusted: FloatArray
    misses: FloatArray
    changed: BoolArray
    set_aside: BoolArray
    unfilled: BoolArray
    critical: float
    doubt: float = 0.0


def default_critical(count: int) -> float:
    """The value that a statistic must pass, in a series of this many values."""
    return -NormalDist().inv_cdf(_FALSE_ALARMS / (2 * max(count, 1)))


def search(
    values: FloatArray,
    period: int,
    critical: float | None = None,
    known: Sequence[tuple[int, int]] = (),
    regressors: FloatArray | None = None,
) -> Found:
    """Find the outliers of ``values``, which has NaN in its gaps.

    ``known`` holds the starts and stops of runs to set aside without a test. The effect of ``regressors``
    (time by columns) is allowed for, and stays in the adjusted series.
    """
    n, present = len(values), _present(values, regressors)
    usual = default_critical(int(present.sum()))
    critical = critical or usual
    given = [Event("known", max(a, 0), min(b, n)) for a, b in known if present[max(a, 0) : max(b, 0)].any()]
    usable = present & ~spoilt(given, n)
    nothing = Found(
        (), values.copy(), np.zeros(n), np.zeros(n, bool), np.zeros(n, bool), present & ~usable, critical
    )
    if not usable.any():
        return nothing
    if opening := launch(np.where(usable, values, np.nan), period):
        given.append(Event(IDLE, 0, opening))
        usable[:opening] = False

    whole, unit = _baseline(values, period, given, regressors)
    floor = least_variance(np.where(usable, values, np.nan) / unit, period)
    fit = _by_stretches(whole, Stepwise(whole.period, min(critical, usual), critical, floor))
    ending = None if floor or regressors is not None else far_ending(np.where(usable, values, np.nan))
    if ending and ending.statistic > critical and all(event.stop <= ending.start for event in fit.events):
        fit = fit.with_events([*fit.events, ending]).fitted()
    if has_few_cycles(int(usable.sum()), period):
        fit = fit.without(*(event for event in fit.found if may_be_season(event, values, period)))
    return _taken_out(fit, values, unit, critical) if fit.events else nothing


def deviance(
    values: FloatArray, period: int, found: Found, regressors: FloatArray | None
) -> tuple[float, BoolArray]:
    """Minus twice the log-likelihood of a series with these events, but for a constant, and the values in it."""
    events = [event for event in found.events if not event.is_shock or not found.set_aside[event.start - 1]]
    start, unit = _baseline(np.where(found.set_aside, np.nan, values), period, events, regressors)
    fit = start.fitted()
    return fit.deviance + 2 * fit.nobs * math.log(unit), fit.counted


def _present(values: FloatArray, regressors: FloatArray | None) -> BoolArray:
    return ~np.isnan(values) if regressors is None else ~np.isnan(values + regressors.sum(axis=1))


def _baseline(
    values: FloatArray, period: int, events: Sequence[Event], regressors: FloatArray | None
) -> tuple[Baseline, float]:
    """The model of the series, which is centred and scaled for it, and the unit of that scale."""
    present = _present(values, regressors)
    usable = present & ~spoilt(events, len(values))
    if regressors is not None:
        regressors = np.where(present[:, None], regressors, 0.0)
        regressors = regressors / np.maximum(np.abs(regressors).max(axis=0), 1e-300)
    ordered = np.sort(values[usable]) if usable.any() else np.zeros(1)
    centre = ordered[len(ordered) // 2]
    unit = float(max(ordered[-1] - centre, centre - ordered[0])) or 1.0
    scaled = np.where(present, (values - centre) / unit, np.nan)
    if has_few_cycles(len(ordered), period):
        period = 1
    elif period > LONGEST_PERIOD:
        scaled = scaled - fixed_seasons(np.where(usable, scaled, np.nan), period)
        period = _DAY_OF_WEEK.get(period, 1)
    return Baseline(scaled, period, events, regressors), unit


def _by_stretches(whole: Baseline, stepwise: Stepwise) -> Baseline:
    """Search a long series in overlapping stretches, each of which answers for its middle."""
    n, period = len(whole.values), whole.period
    length, margin = max(_STRETCH, 16 * period), max(4 * period, 50)
    if n <= 2 * length:
        return stepwise.run(whole)
    edges, events = np.linspace(0, n, n // length + 1).astype(int).tolist(), list(whole.events)
    values, point, reached = np.where(spoilt(events, n), np.nan, whole.values), whole.point, 0
    with progress_bar(len(edges) - 1, "outliers", None) as bar:
        for low, high in pairwise(edges):
            first = max(low - margin, 0)
            rows = slice(first, high + margin)
            regressors = None if whole.regressors is None else whole.regressors[rows]
            fit = stepwise.run(Baseline(values[rows], period, (), regressors, point))
            point = fit.point
            for event in fit.found:
                if max(low, reached) <= event.start + first < high:
                    events.append(event._replace(start=event.start + first, stop=event.stop + first))
            reached = max((event.stop for event in events[len(whole.events) :]), default=0)
            bar.update()
    return Baseline(whole.values, period, events, whole.regressors, point).fitted() if events else whole


def _unresolved(events: Sequence[Event], present: BoolArray) -> list[Event]:
    """The events, with those that too few ordinary values follow made into one that runs to the end."""
    events, start, statistics = in_order(events), len(present), []
    while events and events[-1].kind in ("spike", "episode"):
        if present[events[-1].stop : start].any():
            break
        last = events.pop()
        start = last.start
        statistics.append(last.statistic)
    if statistics:
        events.append(Event("unresolved", start, len(present), statistic=max(statistics)))
    return events


def _taken_out(fit: Baseline, values: FloatArray, unit: float, critical: float) -> Found:
    """Measure the events of a fit, and remove them from the series."""
    n, times, present = len(values), np.arange(len(values)), ~np.isnan(fit.values)
    set_aside = spoilt(fit.events, n) & present
    misses = np.where(set_aside, fit.values - fit.expected(), 0.0) * unit
    unfilled = set_aside & fit.undetermined()
    set_aside &= ~unfilled
    adjusted = np.where(set_aside, values - misses, values)
    events, doubt = [], 0.0
    for event in _unresolved(fit.events, present):
        run = slice(event.start, event.stop)
        if not event.is_shock:
            own = misses[run][present[run]]
            size = float(own.mean())
            if event.kind == "unresolved":
                doubt = float(own[-FEW:].mean())
                marked = np.abs(own) >= np.abs(own).max() / 4
                if marked[:-FEW].any():  # too long to be dismissed: the values stay
                    adjusted[run], set_aside[run] = values[run], False
                    doubt = -float(np.median(own[-max(fit.period, FEW) :]))
            elif event.kind == IDLE:
                event, size = Event("level shift", event.stop, event.stop + 1), -size
        else:
            jump = fit.jump(event) * unit
            size = float(jump[0])
            if event.kind == "fading shock":
                adjusted[event.start :] -= size * fit.decay ** times[: n - event.start]
            else:
                adjusted[: event.start] += jump[times[: event.start] % fit.period]
            if event.kind == "level shift" and present[event.start :].sum() < max(fit.period // 2, 4):
                doubt -= size  # too young to be sure of
            if event.kind == "seasonal shift":
                size = float(np.sqrt(np.mean(jump**2)))
        events.append(event._replace(size=size, statistic=float(np.copysign(event.statistic, size))))
    changed = (adjusted != values) & ~np.isnan(values)
    return Found(tuple(in_order(events)), adjusted, misses, changed, set_aside, unfilled, critical, doubt)
