"""Find the table in a sheet or a text file: below its titles and header, and above its notes."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import BoolArray, IntArray
from ...core.errors import InputError, listing
from ...core.series.date_forms import NUMERIC_DATE
from ..cells.grid import Grid
from ..cells.kinds import Kind, kind_of, season_of, usual_kinds
from ..cells.roles import TOTAL
from ..cells.table import Table
from .header import HEADER_ROWS, column_names, labels_of, title_of
from .series_in_rows import sideways_table

TABLE = "table"  # the key of where= that chooses among tables that stand one below the other
_NOTES = 1000  # rows, above the table and again below it, that are searched for what they declare
_WORDED_VALUE = re.compile(r"\S+ \W?\d[\d.,]*|\W?\d[\d.,]* \S+")  # such as "about 930" or "1.2 million"
_NOTE = re.compile(r"#|\w+: ")
_WORD = re.compile(r"[^\W\d_]{3,}")
_YEAR = re.compile("[12][0-9]{3}")


def _years_carried(grid: Grid, kinds: np.ndarray) -> None:
    """Complete a first column that gives the year only where it changes: 2019, Jan, Feb or 2019 Jan, Feb."""
    seasons = kinds[:, 0] == Kind.SEASON
    if np.count_nonzero(seasons) <= np.count_nonzero(np.isin(kinds[:, 0], (Kind.NUMBER, Kind.DATE))):
        return
    texts, year = grid.texts[:, 0].copy(), None
    for row, text in enumerate(grid.texts[:, 0]):
        if seasons[row]:
            if year is None:
                return
            texts[row] = f"{year} {text}"
            if season_of(text) == (1, 12) and season_of(grid.texts[row - 1, 0].replace(year, "").strip()) == (
                12,
                12,
            ):
                raise InputError(
                    f"January follows December without a new year in {grid.quote(row)}. "
                    "Write the calendar year beside each month."
                )
        elif kinds[row, 0] in (Kind.NUMBER, Kind.DATE) and (found := _YEAR.search(text)):
            year = found[0]
            if text == year and not kinds[row, 1:].any():
                texts[row] = f"Year {year}"  # a heading, and no annual value
    dated = [text for text in texts[seasons] if kind_of(text) == Kind.DATE]
    if len(set(dated)) == np.count_nonzero(seasons):
        grid.texts[:, 0] = texts
        kinds[:] = grid.kinds()


def _usual(kinds: np.ndarray) -> list[Kind]:
    """What each column holds in the rows that have a number or a date."""
    data = kinds[((kinds == Kind.NUMBER) | (kinds == Kind.DATE)).any(axis=1)]
    sparse = 2 * np.count_nonzero(data, axis=0) < len(
        data
    )  # a stray date beside the table is not its time column
    return [
        Kind.TEXT if kind == Kind.DATE and stray else kind
        for kind, stray in zip(usual_kinds(data), sparse, strict=True)
    ]


def _extent(grid: Grid, kinds: np.ndarray, anchor: int, kind: Kind, others: list[int]) -> tuple[int, int]:
    """The first row of data and the one after the last. ``others`` are the further columns of numbers."""
    own, texts = kinds[:, anchor], grid.texts[:, anchor]
    valued = (kinds[:, others] == Kind.NUMBER).any(axis=1)
    filled = (kinds != Kind.EMPTY).sum(axis=1)

    def is_stray(row: int, above: bool) -> bool:
        """Whether a row beside the data is data too, with a fault that must be reported and not skipped."""
        if own[row] == Kind.EMPTY:  # ",1,2,3,4" is a header, unless there is one above it
            return (
                bool(valued[row])
                and not TOTAL.match(grid.texts[row, 0])
                and not (above and (row == 0 or filled[row - 1] < max(filled[row], 2)))
            )
        if not others:
            worded = row > 0 and texts[row][0].islower() and _WORDED_VALUE.fullmatch(texts[row])
            return own[row] in (Kind.MISSING, Kind.GARBLED, Kind.NUMBER) or bool(worded)
        dated = (
            re.search(r"\d\d", texts[row])
            and not _NOTE.match(texts[row])
            and len(_WORD.findall(texts[row])) <= len(_WORD.findall(texts[rows[low]])) + (not above)
        )
        return bool(
            valued[row]
            and (dated or own[row] in (Kind.MISSING, Kind.SEASON, Kind.GARBLED))
            and not TOTAL.match(texts[row])
        )

    def is_note(row: int) -> bool:
        """Whether a row that begins like data is a numbered footnote, a legend or a date on its own."""
        words = [cell for cell in grid.texts[row, anchor + 1 :] if cell]
        if kind == Kind.DATE and any(_WORDED_VALUE.fullmatch(grid.texts[row, each]) for each in others):
            return False
        alone = filled[row] == 1 and (kind == Kind.DATE or row == 0 or not valued[max(row - 1, 0)])
        return alone or (
            not valued[row] and any(" " in cell and kind_of(cell) == Kind.TEXT for cell in words)
        )

    def is_year(row: int) -> bool:
        """Whether a row is one of a run of years above the quarters or months, if only with an empty value."""
        return row > 0 and all(_YEAR.fullmatch(text) for text in texts[row - 1 : row + 1])

    rows = np.flatnonzero(own == kind)
    low, high = 0, len(rows) - 1
    if valued[rows].any():
        while is_note(rows[low]):
            low += 1
        while is_note(rows[high]):
            high -= 1
    first, stop = int(rows[low]), int(rows[high]) + 1
    while first > 0 and (is_stray(first - 1, above=True) or is_year(first - 1)):
        first -= 1
    for row in range(stop, len(own)):
        if (row == stop or (others and own[row] != Kind.EMPTY)) and is_stray(row, above=False):
            stop = row + 1
    return first, stop


def _interruptions(grid: Grid, kinds: np.ndarray, anchor: int, above: Grid) -> BoolArray:
    """The comments, repeated headers, section headings and subtotals among the data."""
    aside = np.zeros(len(kinds), bool)
    several = np.count_nonzero(kinds.any(axis=0)) > 1
    headers = set(map(tuple, above.texts))
    for row in np.flatnonzero(~np.isin(kinds[:, anchor], (Kind.NUMBER, Kind.DATE, Kind.MISSING))).tolist():
        cells = grid.texts[row]
        heading = np.count_nonzero(kinds[row]) == 1 and Kind.TEXT in kinds[row]
        aside[row] = grid.is_comment(row) or cells[0].startswith("# ") or tuple(cells) in headers
        aside[row] |= several and (heading or bool(TOTAL.match(cells[anchor] or cells[0])))
    return aside


def _restarts(grid: Grid, kinds: np.ndarray, anchor: int) -> list[tuple[int, int]]:
    """Where words interrupt the data and its dates begin again: the last row before, and the first after."""
    dated = np.isin(kinds[:, anchor], (Kind.NUMBER, Kind.DATE))
    rows, texts = np.flatnonzero(dated), grid.texts[:, anchor]
    worded = np.cumsum((kinds == Kind.TEXT).any(axis=1) & ~(kinds == Kind.NUMBER).any(axis=1))
    found: list[tuple[int, int]] = []
    start = 0
    for step in np.flatnonzero(np.diff(worded[rows]) > 0).tolist():
        before, after = rows[step], rows[step + 1]
        again = texts[after] != texts[before] and texts[after] in texts[rows[start:step]]
        coarser = texts[before].isdecimal() and len(texts[before]) == 6 and _YEAR.fullmatch(texts[after])
        if after > before + 1 and (again or coarser):
            found.append((int(before), int(after)))
            start = step + 1
    return found


def _preamble(grid: Grid, kinds: np.ndarray, anchor: int) -> int:
    """How many rows precede the data, where a few dates stand among more rows of words.

    Such dates, as of a gauge's history, are years away from the first of the data, or lack its time of day.
    """
    dated = np.isin(kinds[:, anchor], (Kind.NUMBER, Kind.DATE))
    worded = ~dated & ~(kinds == Kind.NUMBER).any(axis=1)
    worded[worded] = [not grid.is_comment(row) for row in np.flatnonzero(worded).tolist()]
    balance = np.r_[0, np.cumsum(dated.astype(int) - worded)]
    count = int(balance[: min(HEADER_ROWS, len(kinds) // 2) + 1].argmin())
    if not count or dated[count:].mean() < 0.5:
        return 0
    count += int(dated[count:].argmax())
    early, texts = grid.texts[:count, anchor][dated[:count]], grid.texts[count:, anchor]
    years = [int(found[0]) for text in (*early[-1:], texts[0]) if (found := _YEAR.search(text))]
    apart = len(years) == 2 and (abs(years[0] - years[1]) > 1 or ":" in set(texts[0]) - set(early[-1]))
    return count if apart and set(early).isdisjoint(texts) else 0


def _before_codes(texts: np.ndarray) -> int:
    """How many rows, of a few, precede an unbroken run of dates such as 201101."""
    coded = [text.isdecimal() and len(text) > 5 and bool(NUMERIC_DATE.fullmatch(text)) for text in texts[:30]]
    count = coded.index(True) if True in coded else 0
    run = texts[count:30].tolist()
    ordered = (
        all(coded[count:]) and sorted(set(run)) in (run, run[::-1]) and len({text[:4] for text in run}) <= 8
    )
    return count if ordered and len(run) >= max(6, 4 * count) else 0


def _omitted(
    grid: Grid, kinds: np.ndarray, kept: IntArray, anchor: int, headers: set[Any]
) -> list[tuple[str, set[int]]]:
    """The other rows that hold numbers, but for the labels above the data that no digit could date."""
    others = (kinds == Kind.NUMBER).any(axis=1)
    others[kept] = False
    return [
        (grid.quote(row), set(np.flatnonzero(kinds[row] == Kind.NUMBER).tolist()))
        for row in np.flatnonzero(others).tolist()
        if tuple(grid.texts[row]) not in headers or re.search(r"\d", grid.texts[row, anchor])
        if not _NOTE.match(grid.texts[row, 0])
    ]


def _chosen_rows(grid: Grid, first: int, restarts: list[tuple[int, int]], wanted: Any) -> slice:
    """The rows of one of several tables, with the words above it."""
    edges = [0, *(before + 1 for before, _ in restarts), len(grid.lines)]
    if str(wanted) not in map(str, range(1, len(edges))):
        starts = grid.lines[[first, *(after for _, after in restarts)]].tolist()
        raise InputError(
            f"The file holds {len(starts)} tables, whose values begin on {grid.unit}s {listing(starts)}. "
            f"Choose one by its number, as in where={{'{TABLE}': 1}}."
        )
    return slice(edges[int(wanted) - 1], edges[int(wanted)])


def _skipped_lines(lines: IntArray) -> list[int]:
    steps = np.diff(lines)
    return (lines[:-1][steps > steps.min(initial=2)] + 1)[:10].tolist()


def find_table(grid: Grid, where: Mapping[Any, Any], keyed: bool = False) -> tuple[Table, dict[Any, Any]]:
    """The columns of the table, with their names, and what is left of ``where``.

    ``keyed`` says that a column tells series apart, so that dates may begin again within one table.
    """
    grid = grid.take((grid.texts != "").any(axis=1))
    if not len(grid.texts):
        raise InputError("The file holds no data.")
    kinds = grid.kinds()
    if len(kinds) == 1 and Kind.NUMBER not in kinds:
        raise InputError(f"The file holds no data, but only {grid.quote(0)}. Export it again with its rows.")
    if table := sideways_table(grid, kinds):
        return table, dict(where)
    _years_carried(grid, kinds)
    usual = _usual(kinds)
    if Kind.NUMBER not in usual and Kind.DATE not in usual:
        raise InputError(
            f"No column of numbers or dates was found; see {grid.quote(min(1, len(kinds) - 1))}. "
            "Give one row for each observation, with its date and its value."
        )
    kind = Kind.DATE if Kind.DATE in usual else Kind.NUMBER
    anchor = usual.index(kind)  # the column that every row of data fills
    others = [position for position, each in enumerate(usual) if each == Kind.NUMBER and position != anchor]
    first, stop = _extent(grid, kinds, anchor, kind, others)
    headers = set(map(tuple, grid.texts[max(first - HEADER_ROWS, 0) : first]))
    if others:
        first += _preamble(grid.take(slice(first, stop)), kinds[first:stop], anchor)
        first += _before_codes(grid.texts[first:stop, anchor])
    notes = [
        *grid.take(slice(min(first, _NOTES))).sentences(),
        *grid.take(slice(stop, stop + _NOTES)).sentences(),
    ]
    span = slice(first, stop)
    if others and (TABLE in where or not (keyed or where)):
        restarts = [(first + a, first + b) for a, b in _restarts(grid.take(span), kinds[span], anchor)]
        if restarts:
            rest = {key: entry for key, entry in where.items() if key != TABLE}
            table, _ = find_table(
                grid.take(_chosen_rows(grid, first, restarts, where.get(TABLE))), rest, True
            )
            return replace(table, notes=notes), rest
    above = grid.take(slice(max(first - HEADER_ROWS, 0), first))
    rows = first + np.flatnonzero(~_interruptions(grid.take(span), kinds[span], anchor, above))
    body = grid.take(rows)
    names = column_names(above, body, kinds[rows], anchor, others)
    columns = [body.column(position, name) for position, name in enumerate(names)]
    blank = _skipped_lines(grid.lines[span])
    table = Table(columns, labels_of(above), grid.separator, blank, notes, title_of(notes[:first]))
    return replace(table, omitted=_omitted(grid, kinds, rows, anchor, headers)), dict(where)
