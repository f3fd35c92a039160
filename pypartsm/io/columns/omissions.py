"""Warn of what a reading leaves out: rows and columns that hold numbers, and columns that look like dates."""

import numpy as np

from ...core.arrays import IntArray
from ...core.errors import SHOWN, listing, warn
from ...core.series.date_forms import NUMERIC_DATE
from ..cells.kinds import Kind, kinds_of
from ..cells.table import Column, Table
from .date_columns import Times
from .date_parts import looks_like_dates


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


def warn_of_unused_dates(columns: list[Column]) -> None:
    """Name the first of these columns that looks like dates, in a table that is read without any."""
    if column := next(filter(looks_like_dates, columns[:20]), None):
        odd = np.array([not NUMERIC_DATE.fullmatch(text.replace(",", ".")) for text in column.texts])
        faults = f", but for {column.quote(odd)}" if column.kind == Kind.NUMBER and odd.any() else ""
        warn(
            f"{column.subject} looks like dates{faults}. The values are read in order, without them. If it holds "
            f"the dates, correct any faults and pass time={column.position + 1}."
        )


def warn_of_columns(columns: list[Column]) -> None:
    """Name the columns of numbers that are not read as series."""
    if columns:
        warn(
            f"The numbers in {listing([each.label for each in columns])} are left out, because their heading or "
            "their spelling suggests that they are no series. To read one, name it with column=."
        )
