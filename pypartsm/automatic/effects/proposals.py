"""The terms that are proposed to the regression of an automatic forecast, in groups that share a prior variance."""

import calendar
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.numerics.harmonics import without_cycle
from ...core.numerics.seasonal import seasonal_means
from ...core.summary import number
from ..members.lags import from_night
from ..periods import Cycles
from .terms import (
    DATE,
    DAY,
    DAYS_LEFT,
    LAST_WEEKDAY,
    WEEKDAY,
    CalendarTerm,
    EasterTerm,
    HolidayTerm,
    MonthTerm,
    PeakTerm,
    RegressorTerm,
    Rows,
    Term,
    WaveTerm,
)

_BANDS = (1, 2, 3, 5, 9, 17, 27)  # the harmonics of each octave share a variance
_KNOTS = (0.15, 0.35, 0.55, 0.75, 0.9)
_FOR_CURVES = 150  # observations
_MOST_CURVED = 8  # regressors
_MOST_PEAKS = 30
_BY_TIME, _DAY_OFF = "by time of day", "as a day off"
_EASTER_DAYS = {"Thursday": -3, "Friday": -2, "Saturday": -1, "Sunday": 0, "Monday": 1}
_EASTER_WEEKS = {"before Easter": (-8, -2), "Easter": (-2, 2), "after Easter": (2, 8)}


class Group(NamedTuple):
    """Terms whose coefficients are shrunk together, by about ``1 - penalty / F`` for their F statistic.

    The default penalty is 1 plus the scale of F's own noise, which is AIC's 2 for one column. The terms of a group
    with a ``cycle`` are validated on the cycles that they were not estimated from.
    """

    label: str
    terms: list[Any]
    penalty: float | None = None
    cycle: float = 0.0


def regressor_terms(rows: Rows) -> list[RegressorTerm]:
    """Each regressor as it is, about its median."""
    names = () if rows.sample.exog is None else rows.sample.exog.names
    return [RegressorTerm(name, k, float(np.median(rows.regressors[:, k]))) for k, name in enumerate(names)]


def _cycle_label(period: float, cycles: Cycles) -> str:
    return "the yearly cycle" if period == cycles.year else f"the cycle of period {period:g}"


def _fourier(period: float, cycles: Cycles) -> Iterator[Group]:
    """The harmonics that the members' own period holds are left out. Within the day, only slow ones are tried."""
    for first, stop in pairwise(_BANDS[: 5 if cycles.week else None]):
        harmonics = range(first, min(stop, math.ceil(period / 2 - 0.25)))
        if terms := [WaveTerm(period, k) for k in harmonics if (k * cycles.period / period) % 1]:
            yield Group(_cycle_label(period, cycles), terms, cycle=period)


def _slot_name(rows: Rows, period: float, slot: int, numbering: str) -> str:
    if not rows.is_year(period):
        return f"step {slot + 1} of {period:g}"
    if period < 100:
        return f"week {slot + 1}"
    if numbering in (DAY, DAYS_LEFT):
        return f"day {slot if numbering == DAY else -slot - 1} of the month"
    month = calendar.month_abbr[slot // 100]
    if numbering == DATE:
        return f"{slot % 100} {month}"
    return f"{('last', '1st', '2nd', '3rd', '4th', '5th')[slot // 10 % 10]} {calendar.day_abbr[slot % 10]} of {month}"


def _peaks(values: FloatArray, rows: Rows, period: float, cycles: Cycles, monthly: bool) -> Iterator[Group]:
    """The places in the cycle at which the series leaves its neighbours the same way nearly every time.

    Their penalty grows with the logarithm of the number of places, as the largest of that many F statistics does.
    """
    rest = pd.Series(without_cycle(values, cycles.period))
    around = rest.rolling(2 * max(round(period / 25), 3) + 1, center=True, min_periods=1)
    rest = (rest - around.median()).dropna()
    noise = max(rest.abs().quantile(0.68), 1e-9 * rest.abs().max())
    numberings = [DATE] * (period in cycles.slow)
    if rows.is_year(period) and period > 100:
        numberings += [WEEKDAY, LAST_WEEKDAY] * bool(numberings) + [DAY, DAYS_LEFT] * monthly
    for numbering in numberings:
        by_slot = rest.groupby(rows.slots(period, numbering)[rest.index])
        sure = np.maximum(by_slot.quantile(0.25, "lower"), -by_slot.quantile(0.75, "higher"))
        sure = sure[(sure > noise) & (by_slot.size() > 1) & (sure.index >= 0)]
        yearly = numbering not in (DAY, DAYS_LEFT)
        for slot in sure.nlargest(_MOST_PEAKS if numbering == DATE else _MOST_PEAKS // 3).index.tolist():
            term = PeakTerm(_slot_name(rows, period, slot, numbering), period, slot, numbering)
            label = _cycle_label(period, cycles) if yearly else "the day of the month"
            yield Group(label, [term], 1.5 * math.log(by_slot.ngroups), period * yearly)


def _weekly_patterns(values: FloatArray, rows: Rows, cycles: Cycles) -> dict[str, FloatArray]:
    """How an effect may vary through the week: with the time of day, or by making a day like the quietest one."""
    day, week = (cycles.period, cycles.week) if cycles.week else (1, cycles.period)
    if not cycles.week and not (cycles.year and week > 1):
        return {}
    typical, counts = seasonal_means(values - np.nanmean(values), rows.time % week, week)
    daily = typical.reshape(-1, day).mean(axis=0)
    days, night = from_night(np.where(counts > 0, typical, 0.0), day)
    off = np.roll((days[days.sum(axis=1).argmin()] - days).ravel(), night)
    patterns = {_BY_TIME: daily - daily.min(), _DAY_OFF: off}
    return {name: pattern / np.abs(pattern).max() for name, pattern in patterns.items() if pattern.any()}


def _patterned(terms: list[Any], name: str, pattern: FloatArray) -> list[Term]:
    return [replace(term, name=f"{term.name}, {name}", pattern=pattern) for term in terms]


def _curves(term: RegressorTerm, rows: Rows, half_life: float) -> list[RegressorTerm]:
    """Bends, as demand has against temperature, in the regressor or in its mean over about ``half_life`` steps."""
    name = f"{term.name} over {half_life:g} steps" if half_life else term.name
    smooth = replace(term, name=name, half_life=half_life)
    knots = np.unique(np.quantile(smooth.plain(rows) + term.centre, _KNOTS)).tolist()
    bends = [replace(smooth, name=f"{name} above {number(knot)}", centre=knot, hinged=True) for knot in knots]
    return [smooth] * bool(half_life) + bends


def _of_regressors(
    plain: list[RegressorTerm], rows: Rows, cycles: Cycles, patterns: dict[str, FloatArray]
) -> Iterator[Group]:
    graded = [term for term in plain if len(np.unique(rows.regressors[:, term.column])) > 10]
    bent = graded if len(graded) <= _MOST_CURVED and len(rows.time) >= _FOR_CURVES else []
    half_lives = (0.0, cycles.period / 8, cycles.period) if cycles.week else (0.0,)
    for term in plain:
        yield Group(term.name, [term], 1.0)
        curves = [_curves(term, rows, half_life) for half_life in half_lives] if term in bent else []
        yield from (Group(term.name, terms) for terms in curves)
        for name, pattern in patterns.items():
            if name == _BY_TIME or term not in graded:
                yield from (Group(term.name, _patterned(terms, name, pattern)) for terms in [[term], *curves])


def _of_holidays(rows: Rows, patterns: dict[str, FloatArray]) -> Iterator[Group]:
    """One effect for all holidays, and each holiday's own departure from it."""
    label, common = "the holidays", [HolidayTerm("holiday")]
    own = [HolidayTerm(name, name) for name in rows.holidays if name is not None]
    yield from (Group(label, common, 1.0), Group(label, own))
    for name, pattern in patterns.items():
        yield from (Group(label, _patterned(terms, name, pattern)) for terms in (common, own))
    if rows.spans is not None and not rows.spans.months:
        yield Group(
            label, [HolidayTerm("before a holiday", shift=-1), HolidayTerm("after a holiday", shift=1)]
        )


def _of_calendar(rows: Rows, cycles: Cycles) -> Iterator[Group]:
    labels = {"weekdays": "the weekdays", "leap_year": "the leap day", "easter": "Easter"}
    for key in labels.keys() & rows.calendar.keys() if cycles.period in (4, 12) else ():
        yield Group(labels[key], [CalendarTerm(name, key) for name in rows.calendar[key].names])
    if cycles.week or not cycles.year or rows.spans is None:
        return
    if cycles.period > 1 and len(rows.time) > cycles.year / 4:
        yield from (Group("the day of the month", [*map(MonthTerm, band)]) for band in ((1,), (2,), (3, 4)))
    if cycles.year in cycles.slow:
        yield Group("Easter", [EasterTerm(name, *days) for name, days in _EASTER_WEEKS.items()])
        if cycles.period > 1:
            yield Group(
                "Easter", [EasterTerm(f"Easter {name}", k, k + 1) for name, k in _EASTER_DAYS.items()]
            )


def proposals(
    values: FloatArray,
    adjusted: FloatArray,
    rows: Rows,
    cycles: Cycles,
    plain: list[RegressorTerm],
    with_calendar: bool,
) -> list[Group]:
    """All the groups for a series on one scale, with NaN in the rows to leave out. ``adjusted`` lacks known effects."""
    patterns = _weekly_patterns(adjusted, rows, cycles) if plain or rows.holidays else {}
    groups = [*_of_regressors(plain, rows, cycles, patterns)]
    groups += _of_holidays(rows, patterns) if rows.holidays else []
    groups += sorted(_of_calendar(rows, cycles), key=lambda group: group.label) if with_calendar else []
    for period in sorted({*cycles.slow, cycles.year} - {0}):
        groups += _fourier(period, cycles) if period in cycles.slow else []
        groups += [] if cycles.week else _peaks(values, rows, period, cycles, with_calendar)
    return groups
