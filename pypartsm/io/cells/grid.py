"""The cells of a sheet or a text file, before a table is found among them."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ..limits import check_shape
from .kinds import Kind, kinds_of
from .roles import COMMENT
from .table import EDGES, Column

_CHUNK = 200_000  # cells that are judged at once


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

    def turned(self) -> "Grid":
        """The rows as columns."""
        stored = None if self.stored is None else self.stored.T
        return Grid(self.texts.T, np.arange(1, self.texts.shape[1] + 1), self.separator, stored, "column")

    def kinds(self) -> np.ndarray:
        """The kind of each cell. All that a comment holds is text."""
        cells = self.texts.ravel()
        parts = [kinds_of(cells[start : start + _CHUNK]) for start in range(0, len(cells), _CHUNK)]
        kinds = np.concatenate(parts).reshape(self.texts.shape)
        for row in np.flatnonzero(kinds[:, 0] >= Kind.GARBLED).tolist():
            if self.is_comment(row):
                kinds[row, kinds[row] != Kind.EMPTY] = Kind.TEXT
        return kinds

    def is_comment(self, row: int) -> bool:
        """Whether a row of a text file begins with a comment mark."""
        first = self.texts[row, 0]
        return self.separator is not None and first != "%" and bool(COMMENT.match(first))

    def column(self, position: int, name: str, role: str | None = None) -> Column:
        """One column of cells."""
        stored = None if self.stored is None else self.stored[:, position]
        return Column(name, position, self.lines, self.texts[:, position], stored, unit=self.unit, role=role)

    def sentences(self) -> list[str]:
        """Each row as one line of text."""
        return [" ".join(filter(None, cells)) for cells in self.texts]

    def quote(self, row: int) -> str:
        """Name a row in a message."""
        return f"{self.unit} {self.lines[row]} ({' | '.join(filter(None, self.texts[row]))[:60]!r})"
