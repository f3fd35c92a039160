"""Warn of what a reading leaves out: rows and columns that hold numbers, and columns that look like dates."""

import numpy as np

from ...core.arrays import IntArray
from ...core.errors import SHOWN, listing, warn
from ...core.series.date_forms import NUMERIC_DATE
from ..cells.kinds import Kind, kinds_of
from ..cells.table import Column, Table
from .date_columns import Times


def warn_of_rows(table: Table, times: Times | None, columns: list[Column], dropped: IntArray) -> None:
    """Name the rows with numbers in these columns that lie outside the table, or among its ``dropped`` rows."""
    places = {each.position for each in (times.columns[1:] if times and times.values else columns)}
    named = [described for described, numeric in table.omitted if not places.isdisjoint(numeric)]
    total = len(named)
    if times and len(dropped):
        cells = np.column_stack([each.texts[dropped] for each in columns])
        dropped = dropped[(kinds_of(cells.ravel()) == Kind.NUMBER).reshape(cells.shape).any(axis=1)]
        first, total = times.columns[0], total + len(dropped)
        for row in dropped[:SHOWN]:
            date = " ".join(each.texts[row] for each in times.columns)
            named.append(f"{first.unit} {first.lines[row]} ({date!r})")
    if named:
        warn(
            f"The numbers in {listing(named, total)} are left out, because they are not dated like the rest. "
            "That is right for totals, averages and notes. If they are observations, correct their dates."
        )


def warn_of_series(keys: list[Column], rows: IntArray, period: int) -> None:
    """Name the series in these rows, which have no dates of the chosen frequency."""
    if len(rows):
        names = list(dict.fromkeys(map("/".join, zip(*(key.texts[rows] for key in keys), strict=True))))
        warn(
            f"The series {listing(list(map(repr, names)))} have no dates with period {period}, and are left out. "
            "Read them with another period=."
        )


def looks_like_dates(column: Column) -> bool:
    """Whether most cells are dates, or numbers that could be dates and run in one direction."""
    if column.kind != Kind.NUMBER or len(column.groups[1]) < 2:
        return column.kind == Kind.DATE and len(column.groups[1]) > 1
    texts = [text.replace(",", ".") for text in column.texts[:1000]]
    numbers = np.array([text for text in texts if NUMERIC_DATE.fullmatch(text)], float)
    steps = np.diff(numbers)
    ordered = max(np.sum(steps >= 0), np.sum(steps <= 0)) >= 0.9 * len(steps)
    return len(numbers) >= max(3, 0.7 * len(texts)) and bool(ordered)


def warn_of_unused_dates(columns: list[Column]) -> None:
    """Name the first of these columns that looks like dates, in a table that is read without any."""
    if column := next(filter(looks_like_dates, columns[:20]), None):
        warn(
            f"{column.subject} looks like dates, such as {column.quote(np.arange(len(column.lines)) == 0)}, but "
            f"the values are read without them. If it holds the dates, pass time={column.position + 1}."
        )


def warn_of_columns(columns: list[Column]) -> None:
    """Name the columns of numbers that are not read as series."""
    if columns:
        warn(
            f"The numbers in {listing([each.label for each in columns])} are left out, because their heading or "
            "their spelling suggests that they are no series. To read one, name it with column=."
        )
