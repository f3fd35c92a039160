"""The one parser of dates, for a column of a file and for an index alike.

Quarters and months become periods, weeks their Mondays, and years whole numbers. ``date_forms`` lists the spellings.
"""

import datetime
from collections import defaultdict
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import InputError, warn
from .date_forms import match_date, month_number, plain, roman_number, shapes_of
from .spacing import locate
from .time_zones import zone_with_offsets

Fields = dict[str, IntArray]  # the year, month and so on of each date, with -1 where it has none

_PER_YEAR = {"year": 1, "half": 2, "quarter": 4, "month": 12, "week": 52}
_YEARS_AHEAD = 5  # how far into the future a two-digit year may reach
_EXAMPLES = "Write them like 1960Q1, 1960-01 or 1960-01-31."


class DateSource(Protocol):
    """Where dates are written, for the messages: a column of a file, or an index."""

    @property
    def texts(self) -> np.ndarray:
        """Each entry as text."""

    @property
    def label(self) -> str:
        """Words such as ``column 'date'``."""

    def quote(self, where: BoolArray) -> str:
        """Name the first few entries at which ``where`` holds."""


class Hints(NamedTuple):
    """What the user says where dates can be read in several ways."""

    period: int | None = None
    dayfirst: bool | None = None
    timezone: Any = None


class DateError(InputError):
    """Dates cannot be read. ``fault`` is the message without its remedy, which speaks of the readers' arguments."""

    def __init__(self, fault: str, remedy: str = "") -> None:
        self.fault = fault[0].upper() + fault[1:]
        super().__init__(f"{self.fault} {remedy}".strip())


def _refuse(source: DateSource, bad: BoolArray, what: str = "are not dates", remedy: str = _EXAMPLES) -> None:
    if bad.any():
        raise DateError(f"{source.label} holds entries that {what}: {source.quote(bad)}.", remedy)


def split_fields(source: DateSource, texts: np.ndarray) -> Fields:
    """Cut each text into its fields. Dates of one shape have them in the same places."""
    codes, shapes = shapes_of(texts)
    matches = [match_date(shape) if len(shape) <= 64 else None for shape in shapes]
    _refuse(source, np.array([match is None for match in matches])[codes])
    fields: Fields = defaultdict(lambda: np.full(len(codes), -1, np.int64))
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for match, rows in zip(filter(None, matches), groups, strict=True):
        joined = plain("".join(texts[rows])).encode("ascii", "replace")
        digits = np.frombuffer(joined, np.uint8).reshape(len(rows), -1) - ord("0")
        for name, text in match.groupdict().items():
            if text is None:
                continue
            if name == "name":
                fields["month"][rows] = month_number(text)
            elif name == "roman":
                fields["quarter"][rows] = roman_number(text)
            elif name in ("noon", "sign", "utc"):
                fields[name][rows] = text.lower() in ("pm", "-")
            else:
                scale = 10 ** (6 - len(text)) if name == "fraction" else 1
                weights = scale * 10 ** np.arange(len(text))[::-1]
                fields[name][rows] = digits[:, slice(*match.span(name))] @ weights
    return fields


def full_years(years: IntArray) -> IntArray:
    """Give two-digit years the latest century in which the series is unbroken and not far in the future."""
    short = years < 100
    if not short.any():
        return years
    seen = np.unique(years % 100)
    last = int(seen[np.diff(seen, append=seen[0] + 100).argmax()])
    latest = datetime.date.today().year + _YEARS_AHEAD if short.all() else int(years.max()) + 99
    end = latest - (latest - last) % 100
    return np.where(short, end - (last - years) % 100, years)


def from_days(year: IntArray, month: IntArray, day: IntArray) -> Any:
    """Calendar days, with NaT where there is no such day."""
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1).astype("m8[D]")
    real = (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months) & (year >= 1) & (year <= 9999)
    return np.where(real, days, np.datetime64("NaT", "D"))


def is_regular(index: pd.Index) -> bool:
    """Whether the distinct dates are evenly spaced, apart from some gaps."""
    try:
        locate(index.unique())
    except InputError:
        return False
    return True


def _either_way(source: DateSource, fields: Fields, days: Any, dayfirst: bool | None) -> Any:
    """Fill in dates such as 01/02/2024, in the one order that gives real and evenly spaced days."""
    first, middle, last = fields["first"], fields["middle"], fields["year"]
    open_, year = first >= 0, full_years(last)
    readings = []
    if dayfirst is not False:
        readings.append(from_days(year, middle, first))
    if dayfirst is not True:
        readings.append(from_days(year, first, middle))
        if open_.all() and (last < 100).all() and (dayfirst is None or np.isnat(readings[-1]).any()):
            readings.append(from_days(full_years(first), middle, last))
    readings = [np.where(open_, reading, days) for reading in readings]
    real = [reading for reading in readings if not np.isnat(reading).any()]
    if not real:
        return min(readings, key=lambda reading: np.isnat(reading).sum())
    regular = [each for each in real if is_regular(pd.DatetimeIndex(each.astype("M8[us]")))] or real
    if "hour" in fields and np.ptp(fields["hour"]):  # several times a day, on days that follow each other
        regular = [
            each for each in regular if np.ptp(each.astype(np.int64)) < len(np.unique(each))
        ] or regular
    for other in regular[1:]:
        if (differs := other != regular[0]).any():
            row = int(differs.argmax())
            raise DateError(
                f"The dates in {source.label} can be read two ways: "
                f"{source.quote(np.arange(len(first)) == row)} may be {regular[0][row]} or {other[row]}.",
                "Pass dayfirst=True or dayfirst=False.",
            )
    return regular[0]


def _with_clock(source: DateSource, fields: Fields, days: Any, zone: Any) -> pd.DatetimeIndex:
    stamps = days.astype("M8[us]")
    if "hour" not in fields:
        return pd.DatetimeIndex(stamps)
    hour, minute, second, fraction, zone_hour, zone_minute = (
        np.maximum(fields[name], 0)
        for name in ("hour", "minute", "second", "fraction", "zone_hour", "zone_minute")
    )
    _refuse(source, (hour > 24) | (minute > 59) | (second > 60) | (zone_hour > 18))
    hour = np.where(fields["noon"] < 0, hour, hour % 12 + 12 * fields["noon"])
    clock = ((hour * 60 + minute) * 60 + second) * 10**6 + fraction
    offset = (zone_hour * 60 + zone_minute) * np.where(fields["sign"] == 1, -60, 60) * 10**6
    zoned = (fields["sign"] >= 0) | (fields["utc"] >= 0)
    daily = not np.ptp(clock) and (zone is None or not clock[0])  # such readings follow the local calendar
    if daily or not zoned.any():
        return pd.DatetimeIndex(stamps + clock.astype("m8[us]"))
    _refuse(source, ~zoned, "lack the time zone of the rest", "Add it.")
    moments = pd.DatetimeIndex(stamps + (clock - offset).astype("m8[us]")).tz_localize("UTC")
    if zone is None and not np.ptp(offset):
        zone = datetime.timezone(datetime.timedelta(microseconds=int(offset[0])))
    if (zone := zone or zone_with_offsets(moments, offset // 10**6)) is None:
        warn(
            f"No time zone has the offsets in {source.label}, so the seasons follow UTC. "
            "To follow a zone's clock, name it with timezone= or convert the index to it."
        )
    return moments.tz_convert(zone or "UTC")


def _mondays(year: IntArray, week: IntArray) -> pd.DatetimeIndex:
    fourth = from_days(year, np.ones_like(year), np.full_like(year, 4))  # always in ISO week 1
    return pd.DatetimeIndex(np.busday_offset(fourth, week - 1, "backward", "Mon").astype("M8[us]"))


def from_seasons(
    source: DateSource, year: IntArray, season: IntArray, per_year: int, period: int | None
) -> pd.Index:
    """The index for years and seasons. ``per_year`` is 0 where the file does not say how many a year has."""
    if not per_year:
        highest, several = int(season.max()), bool(np.ptp(year))
        if period is not None and (period >= highest or highest not in (4, 12)):
            per_year = period
        elif several and highest in (2, 4):
            per_year = highest
        elif highest == 12 or (not several and 4 < highest < 12):
            per_year = 12
        else:
            raise DateError(
                f"{source.label} numbers its seasons up to {highest}, which does not show how many a year has.",
                "Pass period=, such as 4 for quarters or 12 for months.",
            )
    weeks = per_year == 52 and (period != 52 or season.max() == 53)
    _refuse(
        source,
        (season < 1) | (season > per_year + weeks),
        f"name no season from 1 to {per_year}",
        "Correct them.",
    )
    if weeks:
        return _mondays(year, season)
    return from_ordinals(year * per_year + season - 1, per_year)


def from_ordinals(ordinals: IntArray, per_year: int) -> pd.Index:
    """The index for seasons counted from the year 0.

    Other than months, quarters and halves they are whole numbers, and the index is named by their period.
    """
    if per_year == 1:
        return pd.Index(ordinals)
    if per_year not in (2, 4, 12) or ordinals.min() < 1000 * per_year:
        return pd.Index(ordinals - per_year, name=per_year)  # R's time 1 is label 0, as in as_series
    ordinals = ordinals - 1970 * per_year
    return pd.PeriodIndex.from_ordinals(
        ordinals * (6 if per_year == 2 else 1), freq="Q" if per_year == 4 else "M"
    )


def frequencies(fields: Fields) -> IntArray:
    """How many dates of each one's kind make a year: 365 for days, and 0 where a bare number is the season."""
    found = np.ones(len(fields["year"]), np.int64)
    for name, per_year in (*_PER_YEAR.items(), ("season", 0), ("day", 365), ("first", 365)):
        if name in fields:
            found[fields[name] >= 0] = per_year
    return found


def from_fields(source: DateSource, fields: Fields, hints: Hints) -> pd.Index:
    """The index for dates that were written as text."""
    kinds = frequencies(fields)
    if set(np.unique(kinds)) == {0, 12}:  # 1960-9 and 1960-10
        kinds[:] = 12
    distinct, counts = np.unique(kinds, return_counts=True)
    per_year = int(distinct[counts.argmax()])
    _refuse(source, kinds != per_year, "are another kind of date than the rest", "Write all alike.")
    year = full_years(fields["year"])
    if per_year == 365:
        days = from_days(year, fields["month"], fields["day"])
        if (fields["first"] >= 0).any():
            days = _either_way(source, fields, days, hints.dayfirst)
        _refuse(source, np.isnat(days), "are not dates in the order of the rest", "Correct them.")
        return _with_clock(source, fields, days, hints.timezone)
    if per_year == 1:
        return pd.Index(year)
    season = np.max(
        [fields[name] for name in ("half", "quarter", "month", "week", "season") if name in fields], axis=0
    )
    if per_year in (0, 12) and np.ptp(year) > 1 and (season == (year + 1) % 100).all():
        return pd.Index(year)  # financial years, such as 2005/06
    if (
        per_year == 12
        and (fields["year"] < 100).all()
        and np.ptp(season)
        and np.mean(np.diff(year) != 0) > 0.9
    ):
        _refuse(source, season > 0, "may be days without a year", "Write the years with four digits.")
    if per_year == 12 and np.ptp(year) and set(np.unique(season)) == {1, 2, 3, 4} and "-0" in source.texts[0]:
        per_year = 0  # 1960-01 to 1960-04, then 1961-01
    return from_seasons(source, year, season, per_year, None if per_year == 52 else hints.period)


def from_digits(whole: IntArray) -> pd.Index | None:
    """Dates that are written as whole numbers: 1960, 19601, 196002, 196052, 19600215 or 196002150630."""
    low, high = whole.min(), whole.max()
    scale = 10 ** max(len(str(low)) - 4, 0)
    if low < 1000 * scale or high >= 3000 * scale:
        return None
    if scale == 1:
        return pd.Index(whole)
    year, season = divmod(whole, scale)
    if scale in (10, 100) and season.min() >= 1 and season.max() <= (4 if scale == 10 else 12):
        per_year = 4 if scale == 10 else int(season.max()) if season.max() in (2, 4) and np.ptp(year) else 12
        return from_ordinals(year * per_year + season - 1, per_year)
    if scale == 100 and season.min() >= 1 and season.max() <= 53 and np.ptp(year) and np.ptp(season):
        mondays = _mondays(year, season)
        return mondays if (mondays.isocalendar().week == season).all() else None
    if scale not in (10**4, 10**6, 10**8, 10**10):
        return None
    month, day, hour, minute, second = (season * (10**10 // scale) // 100**k % 100 for k in range(4, -1, -1))
    days = from_days(year, month, day)
    if np.isnat(days).any() or hour.max() > 24 or max(minute.max(), second.max()) > 59:
        return None
    return pd.DatetimeIndex(days.astype("M8[us]") + (3600 * hour + 60 * minute + second).astype("m8[s]"))


def from_fractions(source: DateSource, values: FloatArray, period: int | None) -> pd.Index | None:
    """Years with a fraction: the start of a season (1960.25), its number (1960.2), or its middle (1960.375)."""
    for per_year in (4, 12, period or 4):
        ordinals = np.round(values * per_year)
        if np.abs(values - ordinals / per_year).max() < min(0.0051, 0.1 / per_year):
            if per_year == 4 and not (ordinals % 2).any():
                ordinals, per_year = ordinals // 2, 2
            return from_ordinals(ordinals.astype(np.int64), per_year)
    for base, highest in ((10, 4), (100, 12)):
        season = np.round(values % 1 * base).astype(np.int64)
        if np.allclose(values % 1 * base, season) and season.min() >= 1 and season.max() <= highest:
            return from_seasons(source, values.astype(np.int64), season, 0, period)
    for per_year in (4, 12):
        if np.abs(values * per_year % 1 - 0.5).max() < 0.01 * per_year:
            return from_ordinals((values * per_year).astype(np.int64), per_year)
    return None


def from_numbers(source: DateSource, values: FloatArray, hints: Hints, named: bool) -> pd.Index | None:
    """The dates that numbers stand for, or None: 1960, 1960.25, 1960.2, 196002, 19600215, Excel's days, Unix time.

    ``named`` says that the column is known to hold dates.
    """
    if not np.isfinite(values).all():
        return None
    low, high = values.min(), values.max()
    if (values % 1 == 0).all() and max(high, -low) < 1e14:
        whole = values.astype(np.int64)
        if (index := from_digits(whole)) is not None:
            return index
        if named and max(high, -low) >= 1e8:
            stamps = pd.DatetimeIndex((whole * (10**6 if max(high, -low) < 1e10 else 1000)).astype("M8[us]"))
            return stamps if hints.timezone is None or stamps.is_normalized else stamps.tz_localize("UTC")
    elif low >= 1000 and high < 3000:
        return from_fractions(source, values, hints.period)
    steps = np.diff(np.unique(values))
    monthly = (
        len(steps) > 2
        and np.ptp(steps) > 0
        and np.isin(steps, [28, 29, 30, 31, 89, 90, 91, 92, 365, 366]).mean() > 0.8
    )
    if low > 60 and high < 100_000 and (monthly or (named and low > 10_000)):
        seconds = np.round(values * 86_400).astype(np.int64)
        return pd.DatetimeIndex(np.datetime64("1899-12-30", "us") + seconds.astype("m8[s]"))
    return None
