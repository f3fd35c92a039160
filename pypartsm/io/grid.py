"""Find the table in a sheet or a text file: below its titles and header, and above its notes."""

import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.errors import InputError
from .source import check_shape
from .spelling import Kind, kinds_of, role_of, usual_kind
from .table import EDGES, Column, Table

_HEADER_ROWS = 60  # how far above the data, or below the top, a header is looked for
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|mean|average|annual|gesamt|insgesamt)\b", re.I)


@dataclass(eq=False)
class Grid:
    """Cells as text, by row and column, and in a sheet the numbers that are stored as numbers."""

    texts: np.ndarray
    lines: IntArray
    separator: str | None
    stored: FloatArray | None = None
    unit: str = "line"

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, list[str]]], separator: str | None) -> "Grid":
        """Gather rows, each with its line number, and pad them to one width."""
        cells: list[str] = []  # one flat list, because a list for each row keeps the garbage collector busy
        lines, widths, width = array("q"), array("q"), 0
        for line, row in rows:
            cells += row
            lines.append(line)
            widths.append(len(row))
            if len(row) > width or line % 4096 == 0:
                width = max(width, len(row))
                check_shape(len(lines), width)
        check_shape(len(lines), width)
        texts = np.full((len(lines), width), "", dtype=object)
        texts[np.arange(width) < np.array(widths)[:, None]] = np.array(
            [cell.strip(EDGES) for cell in cells], dtype=object
        )
        return cls(texts, np.array(lines, np.int64), separator)

    def take(self, rows: Any) -> "Grid":
        """These rows only."""
        stored = None if self.stored is None else self.stored[rows]
        return Grid(self.texts[rows], self.lines[rows], self.separator, stored, self.unit)

    def turned(self, rows: Any) -> "Grid":
        """These rows as columns."""
        stored = None if self.stored is None else self.stored[rows].T
        return Grid(
            self.texts[rows].T, np.arange(1, self.texts.shape[1] + 1), self.separator, stored, "column"
        )

    def kinds(self) -> np.ndarray:
        """The kind of each cell."""
        return np.column_stack([kinds_of(column) for column in self.texts.T])

    def quote(self, row: int) -> str:
        """Name a row in a message."""
        return f"{self.unit} {self.lines[row]} ({' | '.join(filter(None, self.texts[row]))[:60]!r})"


def _turned(grid: Grid, kinds: np.ndarray) -> Grid | None:
    """The grid on its side, if its dates run across the top or it is one row of numbers."""
    if len(kinds) == 1 and np.count_nonzero(kinds == Kind.NUMBER) >= 3 and Kind.DATE not in kinds:
        return grid.turned([0])
    for row in range(min(len(kinds), _HEADER_ROWS)):
        data = np.isin(kinds[row], (Kind.NUMBER, Kind.DATE))
        cells = grid.texts[row, data]
        if len(cells) < 3:
            continue
        years = [int(cell) for cell in cells if re.fullmatch("[12][0-9]{3}", cell)]
        yearly = len(years) == len(cells) and (np.abs(np.diff(years)) == 1).all()
        below = kinds[row + 1 :, data]
        if not (yearly or (kinds[row, data] == Kind.DATE).all()) or usual_kind(below.ravel()) != Kind.NUMBER:
            return None
        return grid.turned(row + np.flatnonzero(np.r_[True, (below != Kind.EMPTY).any(axis=1)]))
    return None


def _body(grid: Grid, kinds: np.ndarray, usual: list[Kind]) -> tuple[int, int, int]:
    """The column that every row of data fills, the first such row and the one after the last."""
    kind = Kind.DATE if Kind.DATE in usual else Kind.NUMBER
    anchor = usual.index(kind)
    own, texts = kinds[:, anchor], grid.texts[:, anchor]
    others = [position for position, each in enumerate(usual) if each == Kind.NUMBER and position != anchor]
    valued = (kinds[:, others] == Kind.NUMBER).any(axis=1)
    filled = (kinds != Kind.EMPTY).sum(axis=1)

    def is_stray(row: int, above: bool) -> bool:
        """Whether a row beside the data is data too, with a fault that must be reported and not skipped."""
        if own[row] == Kind.EMPTY:  # ",1,2,3,4" is a header, unless there is one above it
            return (
                bool(valued[row])
                and not _TOTAL.match(grid.texts[row, 0])
                and not (above and (row == 0 or filled[row - 1] < max(filled[row], 2)))
            )
        if own[row] == Kind.MISSING or not others:
            return own[row] in (Kind.MISSING, Kind.GARBLED, Kind.NUMBER)
        dated = (
            len(texts[row]) <= 30 and re.search(r"\d\d", texts[row]) and not re.match(r"#|\w+: ", texts[row])
        )
        return bool(
            valued[row]
            and (dated or own[row] in (Kind.SEASON, Kind.GARBLED))
            and not _TOTAL.match(texts[row])
        )

    full = (own == kind) & (filled > 1)  # a date alone on its line may be the day the file was made
    rows = np.flatnonzero(full if kind == Kind.DATE and full.any() else own == kind)
    first, stop = int(rows[0]), int(rows[-1]) + 1
    while first > 0 and is_stray(first - 1, above=True):
        first -= 1
    for row in range(stop, len(own)):
        if (row == stop or (others and own[row] != Kind.EMPTY)) and is_stray(row, above=False):
            stop = row + 1
    return anchor, first, stop


def _asides(grid: Grid, kinds: np.ndarray, anchor: int, above: Grid) -> BoolArray:
    """The comments, repeated headers, section headings and subtotals among the data."""
    aside = np.zeros(len(kinds), bool)
    several = np.count_nonzero(kinds.any(axis=0)) > 1
    headers = set(map(tuple, above.texts))
    for row in np.flatnonzero(~np.isin(kinds[:, anchor], (Kind.NUMBER, Kind.DATE, Kind.MISSING))):
        cells = grid.texts[row]
        heading = np.count_nonzero(kinds[row]) == 1 and Kind.TEXT in kinds[row]
        aside[row] = cells[0].startswith("# ") or tuple(cells) in headers
        aside[row] |= several and (heading or bool(_TOTAL.match(cells[anchor] or cells[0])))
    return aside


def _header(above: Grid, used: BoolArray) -> int | None:
    """The row above the data that names the columns."""
    best, found = (0, 0), None
    for row, cells in enumerate(above.texts):
        count = int(np.count_nonzero(cells[used] != ""))
        announces = any(role_of(cell.lstrip("# ")) or cell == "Title" for cell in cells[:20])
        names_values = count > 1 or cells[np.flatnonzero(used)[-1]] != ""
        score = (int(announces and count > 1), count)
        if names_values and score >= best:
            best, found = score, row
    return found


def find_table(grid: Grid) -> Table:
    """The columns of the table, with their names."""
    grid = grid.take((grid.texts != "").any(axis=1))
    if not len(grid.texts):
        raise InputError("The file holds no data.")
    kinds = grid.kinds()
    if turned := _turned(grid, kinds):
        grid, kinds = turned, turned.kinds()
    data = ((kinds == Kind.NUMBER) | (kinds == Kind.DATE)).any(axis=1)
    usual = [usual_kind(column) for column in kinds[data].T]
    for position, column in enumerate(kinds[data].T):  # a stray date beside the table is not its time column
        if usual[position] == Kind.DATE and 2 * np.count_nonzero(column) < len(column):
            usual[position] = Kind.TEXT
    if Kind.NUMBER not in usual and Kind.DATE not in usual:
        raise InputError(
            f"No column of numbers or dates was found; see {grid.quote(min(1, len(kinds) - 1))}. "
            "Give one row for each observation, with its date and its value."
        )
    anchor, first, stop = _body(grid, kinds, usual)
    above = grid.take(slice(max(first - _HEADER_ROWS, 0), first))
    rows = first + np.flatnonzero(~_asides(grid.take(slice(first, stop)), kinds[first:stop], anchor, above))
    body, kinds = grid.take(rows), kinds[rows]
    header = _header(above, np.count_nonzero(kinds, axis=0) > 0)
    names = [""] * len(usual) if header is None else list(above.texts[header])
    names[0] = re.sub(r"^#\s*(?=\w)", "", names[0])
    names = _aligned(names, body, kinds)
    columns = [
        Column(
            name,
            i,
            body.lines,
            body.texts[:, i],
            None if body.stored is None else body.stored[:, i],
            unit=grid.unit,
        )
        for i, name in enumerate(names)
    ]
    steps = np.diff(grid.lines[first:stop])
    blank = grid.lines[first : stop - 1][steps > steps.min(initial=2)] + 1 if len(steps) else np.empty(0)
    return Table(columns, above.texts.tolist(), grid.separator, blank[:10].tolist())


def _aligned(names: list[str], body: Grid, kinds: np.ndarray) -> list[str]:
    """The names over their columns. A row that is wider than the header has had a number cut in two."""
    if body.separator is None or body.unit == "column":
        return names
    widths = (kinds != Kind.EMPTY).sum(axis=1)
    if body.separator == " " and widths.max() > 2 and np.ptp(widths):
        row = int((widths != np.bincount(widths).argmax()).argmax())
        raise InputError(
            f"The columns are separated by spaces, and {body.quote(row)} does not fill the same ones as "
            "the rest. Write NA in the gaps."
        )
    named = max((position + 1 for position, name in enumerate(names) if name), default=0)
    beyond = (kinds[:, named:] == Kind.NUMBER).any(axis=1)
    if named == 0 or not beyond.any():
        return names
    if beyond.mean() > 0.5 and not names[-1] and not role_of(names[0]) and body.separator != ",":
        return ["", *names[:-1]]  # R's write.table gives the row names no header
    if body.separator == ",":
        if (
            list(body.texts[:3, 0]) == ["1", "2", "3"]
            and not role_of(names[0])
            and (widths == named + 1).all()
        ):
            return ["", *names[:-1]]
        raise InputError(
            f"The header names {named} columns, and {body.quote(int(beyond.argmax()))} has more. "
            "Put quotes around numbers that contain commas, or name every column."
        )
    return names if body.separator != " " else [""] * len(names)
