"""Regressors that the calendar gives for any dates, past or future."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..checks import flag, real_number, whole_number
from ..errors import InputError, warn
from ..numerics.harmonics import fourier_terms
from .indexes import as_dates, is_dated, show_labels
from .periods import local_times
from .timeline import DAY, ONE_DAY, ONE_MONTH, THURSDAY

_USUAL_HARMONICS = 3


class Spans(NamedTuple):
    """The days that each row covers, from ``first`` up to ``stop``, and its time in steps since 1970."""

    first: Any
    stop: Any
    time: FloatArray

    def covered(self, days: Any) -> IntArray:
        """How many of these rising days each row covers."""
        return np.searchsorted(days, self.stop) - np.searchsorted(days, self.first)


def _index_of(dates: Any) -> pd.Index:
    """The dates themselves, or the index of a series or a frame."""
    if isinstance(dates, pd.DataFrame) or (isinstance(dates, pd.Series) and dates.dtype.kind in "fiub"):
        dates = dates.index
    if isinstance(dates, str) or not np.iterable(dates):
        raise InputError(
            f"dates must be an index or a list of dates, or a series that has them; got {dates!r}."
        )
    index = as_dates(dates if isinstance(dates, pd.Index) else pd.Index(dates))
    if not len(index) or index.hasnans:
        raise InputError("dates is empty, or some are missing. Give a date for each row.")
    return index


def _step(ordinals: IntArray, index: pd.Index) -> int:
    gaps = np.diff(np.unique(ordinals))
    if (gaps % gaps.min()).any():
        raise InputError(
            f"The dates ({show_labels(index)}) are not evenly spaced, so the days that each covers are unknown. "
            "Make the regressors for single days, and sum them over your own periods."
        )
    return int(gaps.min())


def _with_neighbours(index: pd.Index) -> pd.Index:
    """The dates and, where they have a frequency, a few more that show it."""
    if isinstance(index, pd.PeriodIndex) and len(index.unique()) == 1:
        return index.append(index[:1] + 1)
    if isinstance(index, pd.DatetimeIndex) and index.freq is not None:
        return index.append(pd.date_range(index[0], periods=4, freq=index.freq))
    if len(index.unique()) == 1:
        raise InputError(
            "One date does not show the frequency. Pass two or more, or an index that has a freq."
        )
    return index


def _spans(index: pd.Index) -> Spans:
    clock, rows = local_times(_with_neighbours(index)).to_numpy().astype("M8[us]"), slice(len(index))
    days = clock.astype("M8[D]")
    gaps = np.diff(np.unique(days.astype(np.int64)))
    if len(np.unique(clock)) > len(gaps) + 1 or np.diff(np.unique(clock)).min() < np.timedelta64(20, "h"):
        ticks = clock.astype(np.int64)
        step = int(np.gcd.reduce(np.diff(np.unique(ticks))))
        return Spans(days[rows], days[rows] + ONE_DAY, (ticks[rows] + THURSDAY * DAY) / step)
    if gaps.min() >= 26 and (len(gaps) < 2 or (gaps % 7).any()):
        months = days.astype("M8[M]")
        step = _step(months.astype(np.int64), index)
        at_end = isinstance(index, pd.DatetimeIndex) and index.day.min() > 25
        first = months[rows] - (step - 1 if at_end else 0) * ONE_MONTH
        if not at_end and isinstance(index, pd.DatetimeIndex) and step == 3 and index[0].month % 3 != 1:
            first = first - first.astype(np.int64) % 3 * ONE_MONTH  # a date anywhere in its quarter
        return Spans(
            first.astype("M8[D]"), (first + step * ONE_MONTH).astype("M8[D]"), first.astype(np.int64) / step
        )
    step = 1 if gaps.min() < 7 and (gaps % gaps.min()).any() else _step(days.astype(np.int64), index)
    first = days[rows]
    if step == 7 and isinstance(index, pd.DatetimeIndex):
        first = first - (first.astype(np.int64) + THURSDAY) % 7 * ONE_DAY
    return Spans(first, first + step * ONE_DAY, (first.astype(np.int64) + THURSDAY) / step)


def _years(spans: Spans) -> range:
    first, last = np.array([spans.first.min(), spans.stop.max() - ONE_DAY]).astype("M8[Y]").astype(int) + 1970
    return range(first, last + 1)


def _holidays(country: Any, spans: Spans) -> Any:
    """The public holidays of a country such as ``"DE"``, or of a part of one such as ``"AU-VIC"``."""
    import holidays

    if not isinstance(country, str):
        raise InputError(f'country must be a code such as "DE" or "AU-VIC"; got {country!r}.')
    code, _, part = country.strip().partition("-")
    code = code.upper() if len(code) <= 3 else code.title().replace(" ", "")
    try:
        whole = holidays.country_holidays(code) if code.isalpha() else None
    except (NotImplementedError, TypeError):
        whole = None
    if not isinstance(whole, holidays.HolidayBase):
        raise InputError(
            f'No holidays are known for {country!r}. Use an ISO code, such as "US", "DE" or "AU-VIC".'
        )
    parts = {name.upper(): name for name in (*whole.subdivisions, *whole.subdivisions_aliases)}
    if part and part.upper() not in parts:
        known = (
            f"Choose from {', '.join(whole.subdivisions)}" if whole.subdivisions else f"Use {code!r} alone"
        )
        raise InputError(f"{code} has no part {part!r} with holidays of its own. {known}.")
    years = _years(spans)
    found = holidays.country_holidays(code, subdiv=parts.get(part.upper()), years=years)
    if unknown := sorted(set(years) - {day.year for day in found}):
        warn(
            f"No holidays of {country} are known for some years from {unknown[0]} to {unknown[-1]}, so they have none."
        )
    return np.array(sorted(found), "M8[D]"), "".join("0" if day in found.weekend else "1" for day in range(7))


def _easter(easter: Any, spans: Spans) -> FloatArray:
    from dateutil.easter import easter as sunday

    if isinstance(easter, bool | np.bool_):
        window = np.arange(-2, 2)
    else:
        window = np.arange(-whole_number("easter, as a number of days,", easter, 1, 60), 0)
    days = np.array([sunday(year) for year in _years(spans)], "M8[D]")[:, None] + window * ONE_DAY
    single = (spans.stop - spans.first).max().astype(int) == 1
    return spans.covered(days.ravel()) / (1 if single else len(window))


def _waves(fourier: Any) -> dict[float, int]:
    """The number of harmonics for each period."""
    if isinstance(fourier, Mapping):
        pairs = list(fourier.items())
    elif isinstance(fourier, str) or not np.iterable(fourier):
        pairs = [(fourier, None)]
    else:
        listed = list(fourier)
        if len(listed) == 2 and isinstance(listed[0], Real) and isinstance(listed[1], Integral):
            listed = [listed] if 2 * int(listed[1]) <= float(listed[0]) else listed
        pairs = [
            tuple(each) if isinstance(each, list | tuple) and len(each) == 2 else (each, None)
            for each in listed
        ]
    waves = {}
    for given, count in pairs:
        period = real_number("A period in fourier", given, 2)
        most = min(int(period / 2), 1000)
        name = f"The number of harmonics of the period {period:g}"
        waves[period] = min(_USUAL_HARMONICS, most) if count is None else whole_number(name, count, 1, most)
    return waves


def _time(index: pd.Index, spans: Spans | None, period: float) -> Any:
    """The steps that a period counts. On business days, a week of 5 and a year of 261 skip the weekends."""
    if spans is None:
        return index.to_numpy(float)
    if (period == 5 or 260 <= period <= 262) and getattr(index, "freqstr", None) != "D":
        days = (spans.stop - spans.first == ONE_DAY).all() and len(np.unique(spans.first)) == len(index)
        if days and np.is_busday(spans.first).all():
            return np.busday_count("1970-01-05", spans.first)
    return spans.time


def _fourier(waves: dict[float, int], index: pd.Index, spans: Spans | None) -> dict[str, FloatArray]:
    """A wave that another period has too is left out, and so is a sine that is always zero."""
    columns, frequencies = {}, set()
    for period, count in sorted(waves.items()):
        terms = fourier_terms(_time(index, spans, period) / period, count)
        for harmonic in range(1, count + 1):
            if (frequency := round(harmonic / period, 12)) not in frequencies:
                frequencies.add(frequency)
                if 2 * harmonic != period:
                    columns[f"sin{harmonic}_{period:g}"] = terms[:, 2 * harmonic - 2]
                columns[f"cos{harmonic}_{period:g}"] = terms[:, 2 * harmonic - 1]
    return columns


def calendar_regressors(
    dates: Any,
    country: str | None = None,
    easter: bool | int = False,
    trading_days: bool = False,
    fourier: Any = None,
) -> pd.DataFrame:
    """Holidays, Easter, trading days and Fourier terms, as a frame to pass as ``exog``.

    A row depends on its own date alone, so past and future dates may be made in one call or in two. A row stands
    for its day, its week from Monday to Sunday, or its month, quarter or year.

    Parameters
    ----------
    dates
        An index or a list of dates, or a series or frame that has them as its index.
    country
        A code of the holidays package, such as ``"DE"`` or ``"AU-VIC"``. The column ``holiday`` is 1 on a public
        holiday, and for weeks or longer it counts them.
    easter
        The column ``easter`` is 1 from Good Friday to Easter Monday, and for weeks or longer it is their share of
        those days. A number takes that many days before Easter Sunday instead, which suits shopping.
    trading_days
        The column ``trading_days`` counts Mondays to Fridays or, with ``country``, its working days.
    fourier
        A dict from periods to numbers of harmonics, such as ``{365.25: 4}``, or one such pair. A bare period gets
        three. Harmonic k of period m is ``sin(2 pi k t / m)`` and ``cos(2 pi k t / m)``, where t counts the steps
        of the dates on the local clock. These alone can be made for an index of whole numbers.

    Examples
    --------
    >>> import pandas as pd
    >>> import pypartsm as pts
    >>> months = pd.period_range("2024-03", periods=2, freq="M")
    >>> pts.calendar_regressors(months, "DE", easter=True, trading_days=True)
             holiday  easter  trading_days
    2024-03      1.0    0.75          20.0
    2024-04      1.0    0.25          21.0
    """
    index, trading_days = _index_of(dates), flag("trading_days", trading_days)
    with_easter = not isinstance(easter, bool | np.bool_) or bool(easter)
    spans = _spans(index) if is_dated(index) else None
    columns: dict[str, Any] = {}
    if spans is not None:
        closed, week = (np.empty(0, "M8[D]"), "1111100") if country is None else _holidays(country, spans)
        if country is not None:
            columns["holiday"] = spans.covered(closed)
        if with_easter:
            columns["easter"] = _easter(easter, spans)
        if trading_days:
            columns["trading_days"] = np.busday_count(spans.first, spans.stop, week, closed)
    elif country is not None or with_easter or trading_days:
        raise InputError(
            f"Holidays, Easter and trading days need dates, and the index holds {show_labels(index)}."
        )
    if fourier is not None:
        columns |= _fourier(_waves(fourier), index, spans)
    if not columns:
        raise InputError(
            "No regressor was asked for. Pass country=, easter=True, trading_days=True or fourier=."
        )
    return pd.DataFrame(columns, index, dtype=float)
