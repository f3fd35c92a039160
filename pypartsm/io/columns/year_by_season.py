"""Tables with years down the side and seasons across the top."""

import numpy as np
import pandas as pd

from ...core.series import date_parser as dates
from ...core.series.date_forms import ROLLING
from ..cells.kinds import Kind, season_of
from ..cells.table import Column, row_by_row
from .date_columns import Dating, Times, are_years

_MOST_KEYS = 3  # columns before the year, in a table without a header


def _named_seasons(columns: list[Column], period: int | None) -> list[Column]:
    """The one full set of columns that are headed by seasons, in the seasons' order. Averages may follow it."""
    found: dict[tuple[int, bool], dict[int, list[Column]]] = {}
    for column in columns[:1000]:
        if column.role not in ("key", "excluded") and (season := season_of(column.name)):
            number, per_year = season
            found.setdefault((per_year, column.name in ROLLING), {}).setdefault(number, []).append(column)
    for per_year, rolling in sorted(found, key=lambda each: (each[0] != period, -each[0], each[1])):
        headed = found[per_year, rolling]
        if per_year == 12:
            headed.pop(13, None)  # the year's average
        count = per_year or (len(headed) if len(headed) in (4, 12, period) else 0)
        if count > 1 and sorted(headed) == list(range(1, count + 1)) and min(map(len, headed.values())) == 1:
            return [headed[number][0] for number in sorted(headed)]
    return []


def _unnamed_months(dating: Dating) -> list[Column]:
    """The months of a table without a header, in which each year has twelve values and perhaps their sum or mean."""
    for width in (13, 14):
        keys, columns = dating.filled[:-width], dating.filled[-width:]
        if len(columns) < width or len(keys) > _MOST_KEYS or any(each.name for each in columns[1:]):
            continue
        numbers = [values for each in columns if (values := dating.numbers(each)) is not None]
        if len(numbers) < width or not are_years(numbers[0]) or dating.repeats(*keys, columns[0]):
            continue
        total, size = np.sum(numbers[1:13], axis=0), np.abs(numbers[1:13]).sum(axis=0)
        error = np.minimum(abs(numbers[-1] - total), abs(12 * numbers[-1] - total))
        if width == 13 or np.mean(error <= 0.03 * size) >= 0.5:
            return columns[1:13]
    return []


def year_grid(dating: Dating) -> Times | None:
    """The dates and values of such a table. Under months, each row may also be one day of the month."""
    if dating.value is not None or any(
        each.kind == Kind.DATE and each is not dating.spans for each in dating.free
    ):
        return None
    headed = _named_seasons(dating.table.columns, dating.options.period) or _unnamed_months(dating)
    if not headed:
        return None
    edge = min(column.position for column in headed)
    left = [each for each in dating.free if each.kind == Kind.NUMBER and each.position < edge]
    left = left if headed[0].name else left[-1:]
    year = dating.years(left) or dating.named("year") or dating.spans or next(iter(left), None)
    if year is None:
        return None
    used = [year, *headed, *(each for each in dating.table.columns[edge:] if each.kind == Kind.NUMBER)]
    count, values = len(headed), row_by_row(headed)
    rows, seasons = np.divmod(np.arange(len(values.lines)), count)
    years = dating.whole(year)[rows]
    in_file = rows * count + np.argsort([each.position for each in headed])[seasons]
    years[in_file] = dating.calendar_years(year, years, seasons[in_file] + 1, count, rows)
    if count == 12 and (day := dating.named("day")) in left and day is not None:
        days = dates.from_days(years, seasons + 1, dating.whole(day)[rows])
        real = ~np.isnat(days)
        return Times(
            pd.DatetimeIndex(days[real].astype("M8[us]")), [*used, day], rows[real], values.take(real)
        )
    return Times(dates.from_ordinals(years * count + seasons, count), used, rows, values)
