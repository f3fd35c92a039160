"""Water years and fiscal years, whose seasons fall in two calendar years."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import IntArray
from ...core.errors import InputError, warn
from ...core.series.date_forms import month_number, plain
from ...core.series.date_parser import full_years
from ...core.series.timeseries import read_values
from ..cells.table import Column, Table

_LABEL = re.compile(
    r"(?:[FW]Y ?)?([12]\d{3})(?: ?[-/] ?(\d\d|\d{4}))?(?: ?(?:\*+|\(?[epr]\)?))?", re.IGNORECASE
)
_SHORT = re.compile(r"[FW]Y ?'?(\d\d)", re.IGNORECASE)
_WATER = re.compile(r"\b(water|hydro\w*) ?(year|yr)|\bwy(ear)?(\b|\d)")
_FISCAL = re.compile(r"\b(fiscal|financial|tax|crop|marketing|school|academic) ?(year|yr)|\bfy(ear)?(\b|\d)")
_EDGE = re.compile(
    r"\byears? \(?(?:(?P<end>ending|ended)|beginning|starting)\b(?: in| on)?(?: \d+\w*)? ?(?P<month>\w*)"
)


def _labelled_year(label: str) -> int | None:
    """The first year in a label, with as many digits as it has there."""
    if short := _SHORT.fullmatch(plain(label)):
        return int(short[1])
    match = _LABEL.fullmatch(plain(label))
    fits = match and (match[2] or label[0].isalpha()) and str(int(match[1]) + 1).endswith(match[2] or "")
    return int(match[1]) if match and fits else None


def are_labels(column: Column) -> bool:
    """Whether a column names its years like 2018/19, FY2019 or FY19."""
    if column.written is None or _labelled_year(column.written[0]) is None:
        return False
    return all(_labelled_year(label) is not None for label in column.groups[1] if label)


def labelled_years(column: Column) -> IntArray:
    """The first year that each cell of such a column names. An empty cell repeats the one above."""
    codes, labels = column.groups
    years = np.array([_labelled_year(label) for label in labels], float)
    return full_years(pd.Series(years[codes]).ffill().to_numpy(np.int64))


def _opening(years: IntArray, seasons: IntArray) -> int:
    """The season that opens the year: the one from which each year's seasons stand in order, or in reverse."""
    rows = pd.DataFrame({"year": years, "season": seasons}).drop_duplicates()
    year, season = rows.sort_values("year", kind="stable").to_numpy().T
    within = np.diff(year) == 0

    def disorder(first: int) -> int:
        steps = np.diff((season - first) % (season.max() + 1))[within]
        return int(min(np.sum(steps < 0), np.sum(steps > 0)))

    best = min(np.unique(season)[:366].tolist(), key=disorder)
    return best if 2 * disorder(best) < disorder(1) else 1


def _named_by_end(words: str) -> bool | None:
    """Whether these words say that a year is named for its end, or for its beginning. None if neither or both."""
    said = {bool(edge["end"]) for edge in _EDGE.finditer(words)} | ({True} if _WATER.search(words) else set())
    return said.pop() if len(said) == 1 else None


def _stated_opening(column: Column, heading: str, straddles: bool, monthly: bool) -> int:
    """The month that the heading gives, where the order of the seasons does not show which opens the year."""
    edge = _EDGE.search(heading)
    if monthly and edge and (month := month_number(edge["month"])):
        return month % 12 + 1 if edge["end"] else month
    problem = (
        f"The years, such as {column.quote(np.arange(len(column.lines)) == 0)}, may not begin in January"
    )
    remedy = (
        "Put the months in the order of the year, or head the years like 'Year ending September' or "
        "'Year beginning April'. If month 1 is not January, also write the months by name."
    )
    if monthly and straddles:
        raise InputError(
            f"{problem}, and the file does not show when they do. {remedy} To keep the months as they are "
            "numbered, write plain years under the heading 'Year'."
        )
    if monthly and (edge or _FISCAL.search(heading)):
        warn(f"{problem}, but are read as calendar years. {remedy}")
    elif straddles:
        warn(
            f"{problem}. The dates keep the file's own numbers for years and seasons, and not the calendar's."
        )
    return 1


def calendar_years(
    column: Column,
    years: IntArray,
    seasons: IntArray,
    per_year: int,
    series: IntArray,
    table: Table,
    start: Any,
) -> IntArray:
    """The calendar year of each value, from the ``years`` in ``column`` and the seasons in the file's order.

    ``series`` numbers the series of each value, and ``start`` is the user's date for the first.
    """
    heading = " ".join(plain(f"{column.name} {column.texts[0]}").lower().replace("_", " ").split())
    label = _LABEL.fullmatch(plain(column.texts[0]))
    spans = bool(label and label[2])
    opening = _opening(series * 10_000 + years, seasons)
    if opening == 1:
        opening = _stated_opening(column, heading, spans or bool(_WATER.search(heading)), per_year == 12)
    if opening == 1:
        return years
    begun = years + (seasons < opening)  # if each year is named for its beginning
    if spans:
        return begun
    dated = per_year in (4, 12)
    first = int((begun * per_year + seasons - 1).min())
    if dated and start is not None:
        given = read_values([0.0], per_year, start).labels()[0]
        if isinstance(given, pd.Period | pd.Timestamp):
            return begun - (given.year * per_year + (given.month - 1) * per_year // 12 < first)
    notes = " ".join([*table.notes, *(name for name, _ in table.headers)]).lower()
    for words in (heading, notes):
        if (by_end := _named_by_end(words)) is not None:
            return begun - by_end
    remedy = "Head the years 'Year ending' or 'Year beginning', or write them like 2018/19"
    if dated:
        year, season = divmod(first, per_year)
        within = f"-{season + 1:02}" if per_year == 12 else f"Q{season + 1}"
        remedy += (
            f", or give read_series the first date: start='{year - 1}{within}' or start='{year}{within}'"
        )
    raise InputError(
        f"Each year begins with {'month' if per_year == 12 else 'season'} {opening}, and the file does not say "
        f"whether {years.min()} is the year in which one ends or begins. {remedy}. If they are calendar years, "
        "put the seasons in the calendar's order."
    )
