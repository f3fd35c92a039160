"""Tables with one series in each row. They are turned, and the labels of the rows become headers."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from ...core.arrays import IntArray
from ...core.series.date_forms import NUMERIC_DATE, match_date, plain, shape_of
from ..cells.grid import Grid
from ..cells.kinds import Kind, kind_of, usual_kind, usual_kinds, without_flags
from ..cells.roles import role_of, tells_time
from ..cells.table import Table
from .header import HEADER_ROWS, is_code

_YEAR = re.compile("[12][0-9]{3}")
_MANY = 20  # numbered columns, from which on they are taken for times whatever else the table looks like


def _are_dates(cells: np.ndarray, kinds: np.ndarray) -> bool:
    """Whether a row of numbers and dates is a run of dates, such as 2001, 2001.01, 200101 or 2001-01."""
    cells = np.array([plain(cell).replace(",", ".") for cell in without_flags(cells)[0]], object)
    numbers = cells[kinds == Kind.NUMBER]
    if len(set(cells)) < len(cells) or not all(map(NUMERIC_DATE.fullmatch, numbers)):
        return False
    if len(numbers) < len(cells):
        return all(map(_YEAR.fullmatch, numbers))
    steps = np.diff(numbers.astype(float))
    small = np.abs(steps[np.abs(steps).argsort()[len(steps) // 2]]).round(6)
    daily = len(numbers[0]) == 8 and "." not in numbers[0]
    regular = (
        small == 1 or daily or (len(cells) > 5 and (small in (0.01, 0.1, 0.25, 3) or 0.08 <= small <= 0.09))
    )
    return bool(regular and ((steps > 0).all() or (steps < 0).all()))


def _dates_across(grid: Grid, kinds: np.ndarray) -> tuple[list[int], IntArray] | None:
    """The row of dates, or the rows of years and of seasons, and the columns that they head."""
    least = 3
    for row in range(min(len(kinds) - 1, HEADER_ROWS)):
        own = kinds[row].copy()
        for position in np.flatnonzero(own == Kind.GARBLED):  # 2019 01 is no number
            own[position] = (
                Kind.DATE if match_date(shape_of(grid.texts[row, position][:64])) else Kind.GARBLED
            )
        data = np.flatnonzero(np.isin(own, (Kind.NUMBER, Kind.DATE)))
        seasons = np.flatnonzero(kinds[row + 1] == Kind.SEASON)
        years = len(data) > 0 and all(map(_YEAR.fullmatch, without_flags(grid.texts[row, data])[0]))
        if years and len(seasons) >= 3 and 0 < data[0] <= seasons[0] and Kind.NUMBER not in kinds[row + 1]:
            return [row, row + 1], np.arange(data[0], seasons[-1] + 1)
        if len(data) >= least or (years and data.tolist() == [1, 2] and seasons.tolist() == [0]):
            dates_down = Kind.DATE in usual_kinds(kinds[row + 1 :, : data[0]]) and len(data) < 6
            dated = not dates_down and _are_dates(grid.texts[row, data], own[data])
            if dated and usual_kind(kinds[row + 1 :, data]) == Kind.NUMBER:
                return [row], data
            if dates_down or data[0] == 0:
                return None
            least = 6  # below a row of codes or weights, a few years might be values
    return None


def _undated_across(grid: Grid, kinds: np.ndarray) -> tuple[int, IntArray] | None:
    """The first row and the columns of values, where labelled rows run under V1, V2, V3 or under no header."""
    numeric = np.count_nonzero(kinds == Kind.NUMBER, axis=1) >= 3
    if len(kinds) == 1:
        columns = np.arange(int(kinds[0, 0] == Kind.TEXT), kinds.shape[1])
        return (0, columns) if numeric[0] and Kind.DATE not in kinds else None
    labelled = np.flatnonzero(numeric & (kinds[:, 0] >= Kind.SEASON))
    if not len(labelled) or labelled[0] > HEADER_ROWS:
        return None
    first = int(labelled[0])
    if len(_counting(grid.texts[first])) and kinds[first, 0] == Kind.TEXT and numeric[first + 1 :].any():
        first += 1  # a header such as id,1,2,3
    rows = first + np.flatnonzero(numeric[first:])
    usual = usual_kinds(kinds[rows])
    if (
        usual[0] < Kind.SEASON
        or Kind.DATE in usual
        or Kind.NUMBER not in usual
        or len(set(grid.texts[rows, 0])) < len(rows)
    ):
        return None
    for header in grid.texts[max(first - 3, 0) : first]:
        if len(columns := _counting(header)) and columns[-1] >= usual.index(Kind.NUMBER):
            columns = columns[columns >= usual.index(Kind.NUMBER)]
            ragged = (kinds[rows, columns[-1]] == Kind.EMPTY).any()
            timed = any(tells_time(role_of(cell)) for cell in np.delete(header, columns))
            return (
                (first, columns)
                if not timed and (ragged or len(columns) >= min(_MANY, len(rows) + 1))
                else None
            )
    columns = np.arange(usual.index(Kind.NUMBER), len(usual))
    headless = not (first and any(grid.texts[first - 1, 1:])) and usual[0] == Kind.TEXT
    return (first, columns) if headless and len(columns) >= max(8, 2 * len(rows)) else None


def _counting(header: np.ndarray) -> IntArray:
    """The columns over which a header only counts, as in V1, V2, V3 or 1, 2, 3, if they are five or more."""
    parts = [re.fullmatch(r"(\D*)(\d{1,6})", cell) for cell in header]
    runs = [part and (part[1], int(part[2]) - position) for position, part in enumerate(parts)]
    counts = Counter(filter(None, runs))
    longest = max(counts, key=counts.__getitem__, default=None)
    columns = np.flatnonzero([run is not None and run == longest for run in runs])
    return columns if len(columns) >= 5 and np.ptp(columns) == len(columns) - 1 else columns[:0]


def _label_rows(corner: list[str], labels: np.ndarray) -> list[list[str]]:
    """A header for each column of labels, with its name first. Eurostat packs several into one, with commas."""
    rows = []
    for position, (name, cells) in enumerate(zip(corner, labels.T, strict=True)):
        if position < len(corner) - 1 and cells[0] and (labels[:, position + 1] != "").all():
            cells = (
                pd.Series(cells).mask(cells == "").ffill().to_numpy()
            )  # a group is labelled on its first row
        name = name.partition("\\")[0]
        rows.append([name, *cells])
        if "," in name and all(cell.count(",") == name.count(",") for cell in cells):
            rows += map(list, zip(*(cell.split(",") for cell in rows[-1]), strict=True))
    return [row for row in rows if any(row[1:])]


def _names(headers: list[list[str]], count: int) -> list[str]:
    """The labels that tell the series apart, in words if there are such."""
    labels = [row[1:] for row in headers]
    distinct = [row for row in labels if len(set(row)) == count and all(row)]
    if distinct:
        return min(
            distinct,
            key=lambda row: (kind_of(row[0]) in (Kind.NUMBER, Kind.DATE), is_code(row[0]), row[0].isupper()),
        )
    needed: list[list[str]] = []
    for row in labels:
        if len(set(zip(*needed, row, strict=True))) > max(len(set(zip(*needed, strict=True))), 1):
            needed.append(row)
    return ["/".join(parts) for parts in zip(*(needed or labels[:1] or [[""] * count]), strict=True)]


def sideways_table(grid: Grid, kinds: np.ndarray) -> Table | None:
    """The table with a column for each row of the grid, if its series run across."""
    dates: list[int] = []
    if across := _dates_across(grid, kinds):
        dates, columns = across
        first = dates[-1] + 1
    elif undated := _undated_across(grid, kinds):
        first, columns = undated
    else:
        return None
    valued = np.isin(kinds[first:, columns], (Kind.NUMBER, Kind.MISSING)).any(axis=1)
    rows = first + np.flatnonzero(valued)
    if not len(rows):
        return None
    after = range(columns[-1] + 1, kinds.shape[1])
    labelling = list(range(columns[0])) or [
        each for each in after if (kinds[rows, each] >= Kind.SEASON).all()
    ]
    corner = [
        next(filter(None, grid.texts[:first, position][::-1][: len(dates) or 1]), "")
        for position in labelling
    ]
    headers = _label_rows(corner, grid.texts[rows][:, labelling])
    names = _names(headers, len(rows))
    beside = np.setdiff1d(np.arange(columns[0], kinds.shape[1]), columns)
    turned = grid.take([*dates, *rows]).turned().take(columns)
    if len(dates) == 2:
        years = pd.Series(turned.texts[:, 0])
        turned.texts[:, 0] = years.mask(years == "").ffill()
        seasons = kinds[dates[1], columns] == Kind.SEASON  # and not the year's total
        turned, beside = turned.take(seasons), np.union1d(beside, columns[~seasons])
    times = [
        turned.column(position, name)
        for position, name in enumerate(([], ["date"], ["year", "season"])[len(dates)])
    ]
    for column in times:
        column.described = f"the row of {column.name}s"
    series = [turned.column(position, name, "series") for position, name in enumerate(names, len(dates))]
    for column, numeric in zip(series, (kinds[rows][:, columns] == Kind.NUMBER).any(axis=1), strict=True):
        column.kind = Kind.NUMBER if numeric else Kind.EMPTY
    labels = [(row[0], [""] * len(dates) + row[1:]) for row in headers]
    notes = grid.take(np.setdiff1d(np.arange(len(kinds)), [*dates, *rows])[:1000]).sentences()
    omitted = [
        (f"column {position + 1}", set((len(dates) + np.flatnonzero(numeric)).tolist()))
        for position in beside.tolist()
        if (numeric := kinds[rows, position] == Kind.NUMBER).any()
    ]
    return Table(times + series, labels, grid.separator, notes=notes, omitted=omitted)
