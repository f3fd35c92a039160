"""Regressors that the calendar gives for any dates, past or future."""

from collections.abc import Mapping
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..checks import flag, real_number, whole_number
from ..errors import InputError
from ..numerics.harmonics import fourier_terms
from .exog import Exog
from .indexes import as_dates, is_dated, show_labels
from .other_frames import as_pandas, dates_as_index
from .public_holidays import Country
from .spans import WEEKDAYS, Spans, first_months, month_spans, months_per_row, spans_of, weekday_number
from .timeline import ONE_DAY
from .timeseries import TimeSeries

_USUAL_HARMONICS = 3
_MAX_VALUES = 50_000_000
_EASTER_YEARS = range(1600, 2100)  # X-13 centres Easter on these
_WEEKDAY_CYCLE = range(2001, 2029)  # dates and weekdays repeat after 28 years


def _index_of(given: Any) -> pd.Index:
    """The dates themselves, or the index of a series or a frame."""
    dates = as_pandas(given)
    if isinstance(dates, pd.DataFrame) and dates is not given:  # Polars and Arrow keep dates in a column
        dates = dates.iloc[:, 0] if dates.shape[1] == 1 else dates_as_index(dates)
    if isinstance(dates, pd.DataFrame) or (isinstance(dates, pd.Series) and dates.dtype.kind in "fiub"):
        dates = dates.index if dates is given or isinstance(dates, pd.DataFrame) else dates
    if isinstance(dates, str) or not np.iterable(dates):
        raise InputError(
            f"dates must be an index or a list of dates, or a series that has them; got {dates!r}."
        )
    index = as_dates(dates if isinstance(dates, pd.Index) else pd.Index(dates))
    if not len(index) or index.hasnans:
        raise InputError("dates is empty, or some are missing. Give a date for each row.")
    return index


def _weekday_contrasts(spans: Spans) -> dict[str, FloatArray]:
    """A row's Mondays less its Sundays, and so on to its Saturdays."""
    counts = [np.busday_count(spans.first, spans.stop, day[:3].title()) for day in WEEKDAYS]
    return {day: count - counts[6] for day, count in zip(WEEKDAYS[:6], counts, strict=False)}


def _leap_year(spans: Spans) -> FloatArray:
    """February's days less 28.25. A day or a week has no length to correct, and marks 29 February."""
    februaries = np.array([f"{year:04}-02" for year in spans.years], "M8[M]")
    day_29 = februaries.astype("M8[D]") + 28 * ONE_DAY
    leap_days = spans.covered(day_29[day_29.astype("M8[M]") == februaries])
    return leap_days - (0.25 if spans.months else 0.0) * spans.covered(februaries.astype("M8[D]"))


def _easter(easter: Any, spans: Spans, country: Country | None) -> FloatArray:
    from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN
    from dateutil.easter import easter as sunday

    if isinstance(easter, bool | np.bool_):
        window = np.arange(-2, 2)
    else:
        window = np.arange(-whole_number("easter, as a number of days,", easter, 1, 60), 0)
    church: Any = EASTER_ORTHODOX if country is not None and country.orthodox else EASTER_WESTERN
    days = np.array([sunday(year, church) for year in spans.years], "M8[D]")[:, None] + window * ONE_DAY
    single = (spans.stop - spans.first).max().astype(int) == 1
    return spans.covered(days.ravel()) / (1 if single else len(window))


def _holidays(spans: Spans, country: Country, by_name: bool) -> dict[str, Any]:
    country.warn_of_unknown(spans.years)
    if not by_name:
        return {"holiday": spans.covered(country.holidays(spans.years))}
    return {
        f"{name}_holiday" if name in ("easter", *WEEKDAYS) else name: spans.covered(days)
        for name, days in country.holidays_by_name(spans.years).items()
    }


def _trading_days(spans: Spans, country: Country | None) -> Any:
    if country is None:
        return np.busday_count(spans.first, spans.stop)
    return spans.covered(country.working_days(spans.years))


def _harmonics(fourier: Any) -> dict[float, int]:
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
    harmonics = {}
    for given, count in pairs:
        period = real_number("A period in fourier", given, 2)
        most = min(int(period / 2), 1000)
        name = f"The number of harmonics of the period {period:g}"
        harmonics[period] = (
            min(_USUAL_HARMONICS, most) if count is None else whole_number(name, count, 1, most)
        )
    return harmonics


def _time(index: pd.Index, spans: Spans | None, period: float) -> Any:
    """The steps that a period counts. On business days, a week of 5 and a year of 261 skip the weekends."""
    if spans is None:
        return index.to_numpy(float)
    if (period == 5 or 260 <= period <= 262) and getattr(index, "freqstr", None) != "D":
        days = (spans.stop - spans.first == ONE_DAY).all() and len(np.unique(spans.first)) == len(index)
        if days and np.is_busday(spans.first).all():
            return np.busday_count("1970-01-05", spans.first)
    return spans.time


def _fourier(harmonics: dict[float, int], index: pd.Index, spans: Spans | None) -> dict[str, FloatArray]:
    """A frequency that another period has too is left out, and so is a sine that is always zero."""
    if (size := 2 * sum(harmonics.values()) * len(index)) > _MAX_VALUES:
        raise InputError(
            f"{sum(harmonics.values()):,} harmonics on {len(index):,} dates make {size:,} values, above the limit "
            f"of {_MAX_VALUES:,}. Ask for fewer harmonics, or for fewer dates at a time."
        )
    columns, frequencies = {}, set()
    for period, count in sorted(harmonics.items()):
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
    *,
    weekdays: bool = False,
    leap_year: bool = False,
    by_name: bool = False,
    week_start: str | None = None,
) -> pd.DataFrame:
    """Weekdays, the leap year, holidays, Easter and Fourier terms, as a frame to pass as ``exog``.

    A row depends on its own date alone, so past and future dates may be made in one call or in two. A row stands
    for its day, week, month, quarter or year. A date at the start of a month opens its quarter or year, and one
    at the end of a month closes it. For months and quarters, ``weekdays=True, leap_year=True, easter=8`` gives
    the regressors that X-13 calls ``tdnolpyear``, ``lpyear`` and ``easter[8]``, the last one uncentred.

    Parameters
    ----------
    dates
        An index or a list of dates, or a series or frame that has them. Times count on their local clock.
    country
        A country or market of the holidays package, such as ``"DE"``, ``"AU-VIC"`` or ``"NYSE"``. The column
        ``holiday`` is 1 on a public holiday, and for weeks or longer it counts them.
    easter
        The column ``easter`` is 1 from Good Friday to Easter Monday, and for weeks or longer it is their share of
        those days. A number takes that many days before Easter Sunday instead, which suits shopping. Easter is
        the Orthodox one where ``country`` keeps that.
    trading_days
        The column ``trading_days`` counts Mondays to Fridays or, with ``country``, its working days. One count
        cannot describe a shop that is busiest on Fridays: prefer ``weekdays`` for months and quarters.
    fourier
        A dict from periods to numbers of harmonics, such as ``{365.25: 4}``, or one such pair. A bare period gets
        three. Harmonic k of period m is ``sin(2 pi k t / m)`` and ``cos(2 pi k t / m)``, where t counts the steps
        of the dates on the local clock. These alone can be made for an index of whole numbers.
    weekdays
        The columns ``monday`` to ``saturday``: the number of those days in the row, less its Sundays.
    leap_year
        The column ``leap_year`` is February's days less 28.25, and 0 in a row without February. For days and
        weeks it is 1 in the row of 29 February.
    by_name
        In place of ``holiday``, a column for each recurring holiday of ``country``, such as ``christmas_day``,
        with the days on which it is observed. Single events and abolished holidays share ``other_holiday``.
    week_start
        The first day of a week, such as ``"Sunday"``. A weekly date stands for the week that contains it, which
        by default runs from Monday to Sunday.

    Returns
    -------
    pandas.DataFrame
        A row for each date, and a column for each regressor.

    See Also
    --------
    analyze : Tests the calendar effects of months and quarters by itself.

    References
    ----------
    Bell and Hillmer (1983).

    Examples
    --------
    >>> import pandas as pd
    >>> import pypartsm as pts
    >>> months = pd.period_range("2024-02", periods=2, freq="M")
    >>> pts.calendar_regressors(months, "DE", easter=True, trading_days=True)
             holiday  easter  trading_days
    2024-02      0.0    0.00          21.0
    2024-03      1.0    0.75          20.0
    >>> pts.calendar_regressors(months, weekdays=True, leap_year=True)
             monday  tuesday  wednesday  thursday  friday  saturday  leap_year
    2024-02     0.0      0.0        0.0       1.0     0.0       0.0       0.75
    2024-03    -1.0     -1.0       -1.0      -1.0     0.0       0.0       0.00
    """
    index = _index_of(dates)
    trading_days, weekdays = flag("trading_days", trading_days), flag("weekdays", weekdays)
    leap_year, by_name = flag("leap_year", leap_year), flag("by_name", by_name)
    with_easter = not isinstance(easter, bool | np.bool_) or bool(easter)
    first_day = None if week_start is None else weekday_number(week_start)
    if by_name and country is None:
        raise InputError(
            'by_name gives a column for each holiday of a country. Pass one, as in country="US".'
        )
    spans = spans_of(index, first_day) if is_dated(index) else None
    columns: dict[str, Any] = {}
    if spans is not None:
        place = None if country is None else Country.named(country)
        if weekdays:
            columns |= _weekday_contrasts(spans)
        if leap_year:
            columns["leap_year"] = _leap_year(spans)
        if place is not None:
            columns |= _holidays(spans, place, by_name)
        if with_easter:
            columns["easter"] = _easter(easter, spans, place)
        if trading_days:
            columns["trading_days"] = _trading_days(spans, place)
    elif country is not None or with_easter or trading_days or weekdays or leap_year:
        raise InputError(
            f"Weekdays, holidays, Easter and trading days need dates, and the index holds {show_labels(index)}."
        )
    if fourier is not None:
        columns |= _fourier(_harmonics(fourier), index, spans)
    if not columns:
        raise InputError(
            "No regressor was asked for. Pass weekdays=True, leap_year=True, country=, easter=True, "
            "trading_days=True or fourier=."
        )
    return pd.DataFrame(columns, index, dtype=float)


def _holidays_off(spans: Spans, country: Country | None) -> Any:
    assert country is not None
    return spans.covered(country.days_off(spans.years))


@lru_cache(maxsize=64, typed=True)
def _long_run_means(
    easter: bool | int | None, country: Country | None, first: int, months: int
) -> FloatArray:
    """Each season's mean of the Easter column or, if ``easter`` is None, of the holidays.

    The seasons have this many ``months``, and the first begins ``first`` months after New Year.
    """
    years = _WEEKDAY_CYCLE if easter is None else _EASTER_YEARS
    rows = (years.start - 1970) * 12 + first + months * np.arange(len(years) * 12 // months)
    spans = month_spans(rows.astype("M8[M]"), months)
    column = _holidays_off(spans, country) if easter is None else _easter(easter, spans, country)
    return column.reshape(len(years), -1).mean(axis=0)


def calendar_groups(
    series: TimeSeries,
    steps: int = 0,
    country: str | Country | None = None,
    *,
    easter: bool | int = 8,
    centred: bool = False,
) -> dict[str, Exog]:
    """The groups of calendar effects, for the positions of a series and ``steps`` more.

    The keys are ``weekdays``, ``leap_year``, ``easter`` and, with a country, ``holidays``, which counts the public
    holidays outside the weekend. There are none unless the series has dated months or quarters. ``centred`` takes
    from Easter and the holidays each season's long-run mean, so that they hold no fixed seasonal pattern.
    """
    place = country if country is None or isinstance(country, Country) else Country.named(country)
    if (step := months_per_row(series)) not in (1, 3):
        return {}
    spans = month_spans(first_months(series.labels(0, len(series) + steps), step), step)

    months = spans.first.astype("M8[M]").astype(np.int64)

    def means(easter: bool | int | None) -> Any:
        return (
            _long_run_means(easter, place, int(months[0] % step), step)[months % 12 // step]
            if centred
            else 0.0
        )

    groups = {
        "weekdays": _weekday_contrasts(spans),
        "leap_year": {"leap_year": _leap_year(spans)},
        "easter": {"easter": _easter(easter, spans, place) - means(easter)},
    }
    if place is not None:
        groups["holidays"] = {"holidays": _holidays_off(spans, place) - means(None)}
    return {
        name: Exog(np.column_stack(list(group.values())).astype(float), tuple(group))
        for name, group in groups.items()
    }
