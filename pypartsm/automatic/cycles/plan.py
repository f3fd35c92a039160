"""Which of a series' cycles the automatic forecast follows, and by what means."""

from typing import NamedTuple

import numpy as np

from ...core.series.periods import calendar_cycles, may_have_longer_cycles, on_real_days, search_periods
from ...core.series.timeseries import TimeSeries
from ..past import launch

_LONG = 52  # a year of this many values or more is followed by waves
_RECURRENCES = 8  # of a cycle that the calendar does not suggest


class Plan(NamedTuple):
    """The ``slow`` periods are followed by waves, and the rest is left to other models.

    Those are the models of a ``day`` and a ``week`` or, where ``day`` is 0, the smoothers of one ``period``.
    """

    period: int
    day: int = 0
    week: int = 0
    slow: tuple[float, ...] = ()
    reasons: tuple[str, ...] = ()

    @property
    def periods(self) -> tuple[float, ...]:
        return tuple(sorted({self.day or self.period, self.week, *self.slow} - {0, 1}))


def _day_and_week(series: TimeSeries, found: tuple[float, ...], usual: dict[str, float]) -> tuple[int, int]:
    """The calendar's own, unless the series repeats otherwise. Zeros where it is not such a series."""
    whole = [int(period) for period in found if period % 1 == 0 and period != usual.get("yearly")]
    if "daily" in usual and (usual["daily"] in found or usual["weekly"] in found):
        day, week = int(usual["daily"]), int(usual["weekly"])
    elif whole and ("daily" in usual or not usual):
        day = series.period if series.period in whole else whole[0]
        day = next(period for period in whole if day % period == 0)
        week = max(period for period in whole if period % day == 0)
        if week == day and not usual:
            return 0, 0
    else:
        return 0, 0
    seen = np.flatnonzero(~np.isnan(series.values))
    if len(seen) < 3 * day or len(np.unique(seen % day)) < day:
        return 0, 0
    return day, week if len(seen) >= week + day else day


def _reasons(plan: Plan, found: tuple[float, ...], usual: dict[str, float]) -> tuple[str, ...]:
    names = {round(period): f"a {name} cycle" for name, period in usual.items()}
    shown = [
        f"{names.get(round(each), 'a cycle')} (period {each:g})" for each in plan.periods if each in found
    ]
    reasons = [f"The series has {' and '.join(shown)}."] if shown else []
    if plan.week > plan.day and plan.week not in found:
        reasons.append(
            f"A weekly cycle (period {plan.week:,}) is not certain, so it counts as far as it has helped."
        )
    if plan.day and plan.week == plan.day == usual.get("daily"):
        reasons.append(
            "The series is too short to show a weekly cycle, so every day of the week is forecast alike."
        )
    return tuple(reasons)


def plan_for(series: TimeSeries) -> Plan:
    """Months, quarters and series without seasons keep their period, and cost no search."""
    if not may_have_longer_cycles(series):
        return Plan(series.period)
    series = series.window(launch(series.values), len(series))
    found, usual = search_periods(series), calendar_cycles(on_real_days(series))
    day, week = _day_and_week(series, found, usual)
    period, year = series.period, usual.get("yearly", 0.0)
    slow = [each for each in found if abs(each - year) < 1 and year >= _LONG]
    if year >= _LONG and abs(period - year) < 2:
        if not slow and period > 2 * _LONG and len(series) > period:  # the user has said that there is a year
            slow = [round(year, 2)]
        if slow or usual.get("weekly") in found:
            period = int(usual["weekly"]) if usual.get("weekly") in found else 1
    held = week or period
    slow += [
        each
        for each in found
        if abs(each - year) >= 1 and held % each and len(series) >= _RECURRENCES * each and each > 2.5
    ]
    plan = Plan(period, day, week, tuple(sorted(slow)))
    return plan._replace(reasons=_reasons(plan, found, usual)) if day or slow else plan
