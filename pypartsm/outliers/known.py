"""Dates and spans that the user knows to be abnormal."""

import datetime
import re
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import BoolArray
from ..core.errors import InputError, warn
from ..core.series.indexes import is_dated
from ..core.series.timeline import Months
from ..core.series.timeseries import TimeSeries

_NUMBER = re.compile(r"-?\d+")
_COLON = re.compile(r"\s*:\s*(?=\d{4})|(?<=\d):(?=\s)")  # between two dates, and not in a time of day
_FORMS = 'Write a date as "2020-03", "2020Q2" or "2020-03-15", and a span as "2020-03:2022-06".'


def known_text(known: Any) -> str | None:
    """Dates and spans, given in any form, as checked text such as ``"2010-04,2020-03:2022-06"``.

    A tuple of two dates is a span, and so is any pair inside a list.
    """
    if known is None:
        return None
    span = isinstance(known, tuple) and _is_pair(known)
    single = span or isinstance(known, str) or not np.iterable(known)
    text = ",".join(map(_as_text, [known] if single else known))
    return ",".join(first if first == last else f"{first}:{last}" for first, last in _spans(text)) or None


def _is_pair(item: Any) -> bool:
    if not isinstance(item, tuple | list) or len(item) != 2:
        return False
    return all(len(_ends(end)) == 1 if isinstance(end, str) else not np.iterable(end) for end in item)


def _as_text(item: Any) -> str:
    if isinstance(item, slice):
        item = (item.start, item.stop)
    if _is_pair(item):
        return f"{_as_text(item[0])}:{_as_text(item[1])}"
    if isinstance(item, datetime.date | np.datetime64) and not pd.isna(item):
        return str(pd.Timestamp(item)).removesuffix(" 00:00:00")
    if isinstance(item, str | pd.Period | Integral) and not isinstance(item, bool):
        return str(item)
    raise InputError(f"known must hold dates, or pairs of a first and a last date; got {item!r}. {_FORMS}")


def _ends(span: str) -> list[str]:
    numbers = re.fullmatch(r"\s*(-?\d+)\s*:\s*(-?\d+)\s*", span)
    return list(numbers.groups()) if numbers else [end.strip() for end in _COLON.split(span)]


def _spans(text: str) -> list[tuple[str, str]]:
    spans = []
    for span in filter(str.strip, text.split(",")):
        ends = _ends(span)
        if len(ends) > 2:
            raise InputError(f"known has {span!r}, which is neither a date nor a span. {_FORMS}")
        first, last = ends[0], ends[-1]
        numbers = _NUMBER.fullmatch(first) and _NUMBER.fullmatch(last)
        if int(first) > int(last) if numbers else _extent(first)[0] > _extent(last)[1]:
            raise InputError(f"The known span {span!r} ends before it starts. Put the earlier date first.")
        spans.append((first, last))
    return spans


def _extent(text: str, labels: pd.Index | None = None) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and last moments of a date, on the clock of ``labels``. A month or a year stands for all of it."""
    try:
        if not re.fullmatch(r"\d{4}(\d{4})?|\d{4}[-/ QqMm].*[\dZ]", text):  # other orders are ambiguous
            raise ValueError(text)
        if re.search(r":\d\d(Z|[+-]\d\d:\d\d)$", text):
            moment = pd.Timestamp(text)
            moment = moment.tz_convert(getattr(labels, "tz", None) or moment.tz).tz_localize(None)
            return moment, moment
        period = pd.Period(re.sub(r"(?<=\d{4})[Mm]", "-", text))
        if isinstance(labels, pd.PeriodIndex) and period.freqstr[0] == labels.freqstr[0] in "QY":
            period = pd.Period(text, labels.freq)  # a fiscal quarter or year
        return period.start_time, period.end_time
    except (ValueError, OverflowError):
        raise InputError(f"known has {text!r}, which cannot be read as a date. {_FORMS}") from None


def _covered(first: str, last: str, labels: pd.Index) -> BoolArray:
    if not is_dated(labels):
        if not (_NUMBER.fullmatch(first) and _NUMBER.fullmatch(last)):
            raise InputError(
                f"known has the date {first!r}, and the series has no dates. Give it a date index, or name "
                f"its labels, which run from {labels[0]} to {labels[-1]}."
            )
        return (labels >= int(first)) & (labels <= int(last))
    start, end = _extent(first, labels)[0], _extent(last, labels)[1]
    if isinstance(labels, pd.PeriodIndex):
        return (labels.end_time >= start) & (labels.start_time <= end)
    stamps = labels.tz_localize(None)
    inside = (stamps >= start) & (stamps <= end)
    if not inside.any() and stamps[0] < start < stamps[-1]:  # such as a day in weekly data
        inside[abs(stamps - start).argmin()] = True
    return inside


def _labels(series: TimeSeries) -> pd.Index:
    """The series' labels, as periods if each stands for a month, a quarter or a year."""
    labels, timeline = series.labels(), series.timeline
    if isinstance(timeline, Months) and (unit := {1: "M", 3: "Q", 12: "Y"}.get(timeline.step)):
        return labels.tz_localize(None).to_period(unit)
    return labels


def known_runs(text: str | None, series: TimeSeries) -> list[tuple[int, int]]:
    """The starts and stops of the runs of positions that checked text covers. Dates outside the series cover none."""
    if text is None:
        return []
    labels = _labels(series)
    covered = np.any([_covered(first, last, labels) for first, last in _spans(text)], axis=0)
    edges = np.flatnonzero(np.diff(covered, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def warn_of_unused(text: str | None, series: TimeSeries) -> None:
    """Warn of dates that cover nothing. That is normal in a backtest, but elsewhere likely a mistake."""
    for first, last in _spans(text) if text is not None else ():
        if not _covered(first, last, _labels(series)).any():
            span = first if first == last else f"{first} to {last}"
            warn(f"known has {span}, which lies outside the series, so nothing is set aside for it.")
