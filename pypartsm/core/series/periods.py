"""The cycles that a series has, and those that its calendar suggests."""

from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..checks import one_of
from ..errors import InputError
from ..numerics.harmonics import without_cycle
from ..numerics.lstsq import is_exact_fit
from ..numerics.period_search import EXPECTED, YEAR, Search
from ..numerics.periodic_correlation import FEWEST_VALUES, correlation_periods
from .calendars import MonthParts, Retail
from .folded import Folded
from .indexes import is_dated
from .timeline import Counter, Months, Periods, ShortPeriods
from .timeseries import TimeSeries, prepare, unfolded

_GROWTH = 3  # from the lowest value to the highest

# The cycles that a period suggests where there are no dates: working days, days, weeks, and the parts of a day.
_USUAL: dict[int, dict[str, float]] = {
    5: {"weekly": 5, "yearly": YEAR * 5 / 7},
    7: {"weekly": 7, "yearly": YEAR},
    52: {"yearly": YEAR / 7},
    365: {"weekly": 7, "yearly": YEAR},
}
for _day in (24, 48, 96, 144, 288, 1440):
    _USUAL[_day] = _USUAL[7 * _day] = {"daily": _day, "weekly": 7 * _day, "yearly": YEAR * _day}


def local_times(labels: pd.Index) -> pd.DatetimeIndex:
    """Dates or periods as times on the local clock."""
    return labels.to_timestamp() if isinstance(labels, pd.PeriodIndex) else labels.tz_localize(None)


def on_real_days(series: TimeSeries) -> TimeSeries:
    """The series with 29 February put back, without which the weekdays would slip."""
    return unfolded(series) if series.period in (365, 366) else series


def leap_days(series: TimeSeries, start: int, stop: int) -> tuple[int, ...]:
    """Where 29 February comes among these positions, counted from ``start``, in a series that has every day."""
    if series.timeline.working_week != "1111111" or series.timeline.period != 7:
        return ()
    dates: Any = series.labels(start, stop)
    return tuple(np.flatnonzero((dates.month == 2) & (dates.day == 29)).tolist())


def may_have_longer_cycles(series: TimeSeries) -> bool:
    """False for a series without seasons, and for months, quarters and the like. It costs next to nothing."""
    timeline = series.timeline
    while isinstance(timeline, Folded | ShortPeriods):
        timeline = timeline.real if isinstance(timeline, Folded) else timeline.dates
    if isinstance(timeline, Counter):
        return series.period in (5, 7) or series.period > 12
    return series.period > 1 and not isinstance(timeline, Periods | Months | MonthParts | Retail)


def calendar_cycles(series: TimeSeries) -> dict[str, float]:
    """The number of positions in a day, a week and a year, for those that have two or more."""
    own = series.timeline.period
    if not is_dated(ends := series.timeline.at(series.offset + np.array([0, len(series) - 1]))):
        return _USUAL.get(series.period, {})
    if len(series) < 2 or own == 1:
        return {}
    span = (local_times(ends)[1] - local_times(ends)[0]) / pd.Timedelta(days=1)
    days = span / (len(series) - 1)  # in one step, with nights and weekends shared out
    if days > 6:
        return {"yearly": YEAR / round(days) if own in (52, 26, 13) else own}
    week = own * round(7 / days / own) if span >= 7 else own * (1 if days > 0.9 else 7)
    daily = {"daily": own} if own < week else {}
    return daily | {"weekly": week, "yearly": YEAR * week / 7}


def _weeks_or_year(values: FloatArray) -> float:
    """Whether undated weeks repeat after 52, as a business year may, or after a year of the calendar."""
    return min((YEAR / 7, 52 + 1e-9), key=lambda period: np.nansum(without_cycle(values, period) ** 2))


def _tidy(period: float) -> float:
    return round(period) if abs(period - round(period)) < 1e-6 else round(period, 2)


def search_periods(series: TimeSeries) -> tuple[float, ...]:
    """The periods with enough evidence, shortest first, in steps of ``on_real_days(series)``."""
    series = on_real_days(series)
    if np.count_nonzero(~np.isnan(series.values)) < 6:
        return ()
    found = _search(series, series.values)
    if not found and np.nanmax(series.values) > _GROWTH * np.nanmin(series.values) > 0:
        return _search(series, np.log(series.values))  # swings that grow blur their own frequency
    return found


def _search(series: TimeSeries, values: FloatArray) -> tuple[float, ...]:
    search, expected = Search(values), [*map(_tidy, calendar_cycles(series).values())]
    if series.period == 52 and not is_dated(series.labels(0, 1)):
        expected = [_tidy(_weeks_or_year(search.values))]
    if all(abs(period - series.period) >= 1 for period in expected):
        expected.append(series.period)
    for period in sorted(expected):
        search.take(period, EXPECTED)
    search.take_others()
    if search.found and not calendar_cycles(series) and min(search.found) in _USUAL:
        search.take(_tidy(_USUAL[int(min(search.found))]["yearly"]), EXPECTED)
    return tuple(map(_tidy, search.distinct(expected)))


def _correlation_periods(series: TimeSeries) -> tuple[float, ...]:
    """The periods of the variances and correlations, once the cycles of the mean are taken off."""
    series = on_real_days(series)
    if (count := np.count_nonzero(~np.isnan(series.values))) < FEWEST_VALUES:
        raise InputError(
            f"kind='correlation' needs at least {FEWEST_VALUES} values, and the series has {count}. Use more data."
        )
    values, cycles = series.values / (np.nanmax(np.abs(series.values)) or 1.0), search_periods(series)
    rest = without_cycle(values, 1)
    for period in cycles:
        rest = without_cycle(rest, period)
    if is_exact_fit(1e-6 * float(np.nansum(rest**2)), values):
        return ()
    expected = {*map(_tidy, calendar_cycles(series).values()), *cycles}
    if all(abs(period - series.period) >= 1 for period in expected):
        expected.add(series.period)
    return tuple(map(_tidy, correlation_periods(rest, sorted(expected), cycles)))


def find_periods(y: Any, period: int | None = None, *, kind: str = "mean") -> tuple[float, ...]:
    """The lengths of the cycles in a series, counted in observations, shortest first.

    A cycle of period m has all its power at the frequencies ``1/m, 2/m, ...``, so the periodogram at those is
    tested against its neighbours. A trend, a random walk or autocorrelated noise raises both alike, and is no
    cycle. The day, the week and the year of the dates are tried first, and then the peaks that remain, which need
    stronger evidence. A cycle must occur twice to be found, and three times where nothing suggests its length.

    With ``kind="correlation"`` the cycles of the mean and a constant autoregression are taken off, and a like test is
    made of the errors' sizes, and of their products at lags 1 to 4. That finds a period which is only in the
    variances or correlations, as in a periodic autoregression with mean zero. It must occur five times, and a
    stationary series gives a false find in under 5% of samples. A period that divides another is not listed.

    Parameters
    ----------
    y
        The series, with or without dates. It may have gaps.
    period
        A period that is known, such as 24 for hourly values without dates. It is returned only if it is found.
    kind
        ``"mean"`` for cycles in the values, or ``"correlation"`` for those in the variances and correlations.

    Returns
    -------
    tuple
        Whole periods as ints, and others as floats: a year is 52.18 weeks, or 365.25 days. Empty if there is none.

    See Also
    --------
    MultiSeasonal : A model for several periods.
    periodicity_test : Whether the autoregressive coefficients differ by season.

    References
    ----------
    Gladyshev (1961), for ``kind="correlation"``.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.find_periods(pts.datasets.load("taylor").to_numpy())
    (48, 336)
    >>> pts.find_periods(pts.datasets.load("air_passengers"))
    (12,)
    >>> hidden = pts.PeriodicProcess([0.8, 0.5, -0.4, -0.7, 0.1, 0.6]).simulate(600, seed=1)[0].to_numpy()
    >>> pts.find_periods(hidden), pts.find_periods(hidden, kind="correlation")
    ((), (6,))
    """
    one_of("kind", kind, ("mean", "correlation"))
    return (search_periods if kind == "mean" else _correlation_periods)(prepare(y, period))
