"""Finding outliers and taking them out, on arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from .cycles import moving_seasons, recurs
from .events import BEFORE_LAUNCH, FEW, Event, in_order, replaced
from .launch import launch
from .noise import variance_floor
from .null_model import NullModel
from .proposals import Proposals
from .stepwise import Stepwise

_FALSE_ALARMS = 0.012  # the chance, for each kind, that a clean normal series shows one
_FILTER_BUDGET = 2e6  # the most values times the squared period, for a filter with more than 12 seasons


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


def search(
    values: FloatArray,
    period: int,
    critical: float | None = None,
    known: Sequence[tuple[int, int]] = (),
    regressors: FloatArray | None = None,
    cycles: Sequence[float] = (),
) -> Found:
    """Find the outliers of ``values``, which has NaN in its gaps.

    ``known`` holds the starts and stops of runs to set aside without a test. The effect of ``regressors``
    (time by columns) is allowed for, and stays in the adjusted series. ``cycles`` are the calendar's, in positions.
    """
    n, present = len(values), _present(values, regressors)
    usual = -NormalDist().inv_cdf(_FALSE_ALARMS / (2 * max(int(present.sum()), 1)))
    critical = critical or usual
    given = [Event("known", max(a, 0), min(b, n)) for a, b in known if present[max(a, 0) : max(b, 0)].any()]
    usable = present & ~replaced(given, n)
    nowhere = np.zeros(n, bool)
    nothing = Found((), values.copy(), np.zeros(n), nowhere, nowhere, present & ~usable, critical)
    if not usable.any():
        return nothing
    ordinary = np.where(usable, values, np.nan)
    if (opening := launch(ordinary)) and not variance_floor(ordinary[opening:], period):
        given.append(Event(BEFORE_LAUNCH, 0, opening))

    bare, unit = _null_model(values, period, given, regressors, cycles)
    longest = min(max(4 * period if period <= 24 else 3 * period, 16), 200, n // 2)
    fit = Stepwise(Proposals(bare.period, min(critical, usual), longest), critical).run(bare)
    if not fit.events:
        return nothing
    least, cycles = 3 * math.sqrt(fit.variance), [cycle for cycle in {period, *cycles} if cycle > 1]
    scores = np.where(np.isnan(fit.scores), bare.scores, fit.scores)
    events = [e for e in fit.events if e in given or not recurs(e, scores, least, cycles)]
    return _removed(fit, events, values, unit, critical)


def deviance(
    values: FloatArray, period: int, found: Found, regressors: FloatArray | None, cycles: Sequence[float]
) -> tuple[float, BoolArray]:
    """Minus twice the log-likelihood of a series with these events, but for a constant, and the values in it."""
    events = [event for event in found.events if not event.is_shock or not found.set_aside[event.start - 1]]
    kept = np.where(found.set_aside, np.nan, values)
    fit, unit = _null_model(kept, period, events, regressors, cycles)
    return fit.deviance + 2 * fit.nobs * math.log(unit), fit.counted


def _present(values: FloatArray, regressors: FloatArray | None) -> BoolArray:
    return ~np.isnan(values) if regressors is None else ~np.isnan(values + regressors.sum(axis=1))


def _null_model(
    values: FloatArray,
    period: int,
    events: Sequence[Event],
    regressors: FloatArray | None,
    cycles: Sequence[float],
) -> tuple[NullModel, float]:
    """The fitted model of the series, which is centred and scaled for it, and the unit of that scale."""
    present = _present(values, regressors)
    usable = present & ~replaced(events, len(values))
    if regressors is not None:
        regressors = np.where(present[:, None], regressors, 0.0)
        regressors = regressors / np.maximum(np.abs(regressors).max(axis=0), 1e-300)
    ordered = np.sort(values[usable]) if usable.any() else np.zeros(1)
    centre = ordered[len(ordered) // 2]
    unit = float(max(ordered[-1] - centre, centre - ordered[0])) or 1.0
    scaled = np.where(present, (values - centre) / unit, np.nan)
    floor = variance_floor(scaled[usable], period)
    whole = [int(cycle) for cycle in (period, *cycles) if cycle % period == 0 and cycle <= 7 * period]
    period = max((cycle for cycle in whole if len(ordered) >= max(2.5 * cycle, cycle + 8)), default=1)
    if period > 60 or (period > 12 and len(values) * period**2 > _FILTER_BUDGET):
        scaled, period = scaled - moving_seasons(np.where(usable, scaled, np.nan), period), 1
    return NullModel(scaled, period, events, regressors, floor=floor).fitted(), unit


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


def _removed(fit: NullModel, kept: list[Event], values: FloatArray, unit: float, critical: float) -> Found:
    """Measure the events of a fit, and remove them from the series."""
    n, times, present = len(values), np.arange(len(values)), ~np.isnan(fit.values)
    set_aside = replaced(kept, n) & present
    misses = np.where(set_aside, fit.values - fit.expected(), 0.0) * unit
    unfilled = set_aside & fit.undetermined()
    set_aside &= ~unfilled
    adjusted = np.where(set_aside, values - misses, values)
    events, doubt = [], 0.0
    for event in _unresolved(kept, present):
        run = slice(event.start, event.stop)
        if not event.is_shock:
            own = misses[run][present[run]]
            size = float(own.mean())
            if event.kind == "unresolved":
                doubt = float(own[-FEW:].mean())
                sizes = np.abs(own) / (np.abs(own).max() or 1.0)
                if (sizes[:-FEW] > 1 / 4).any() and sizes[-1] > 1 / 8:  # long, and not over: the values stay
                    adjusted[run], set_aside[run] = values[run], False
                    doubt = -float(np.median(own[-max(fit.period, FEW) :]))
            elif event.kind == BEFORE_LAUNCH:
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
