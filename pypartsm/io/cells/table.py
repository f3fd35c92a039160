"""A table as found in a file, before any column is given a meaning."""

import unicodedata
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.errors import SHOWN, listing
from ..choices import choose, matching
from ..limits import check_shape
from .kinds import Kind, kinds_of, usual_kind
from .roles import role_of

EDGES = " \t\r\n\u00a0\u202f\u3000\u200b\u200e\u200f\ufeff"


def cell_text(value: Any) -> str:
    """A cell of any type as text, without the spaces around it."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.replace("\0", "").strip(EDGES))
    if value is None or value is pd.NA or value is pd.NaT or (isinstance(value, float) and value != value):
        return ""
    return str(value).removesuffix(".0")


@dataclass(eq=False)
class Column:
    """One column.

    ``written`` holds the cells as text. ``stored`` holds the numbers that the file stores as numbers, with NaN
    elsewhere, and ``stamps`` the dates of a column of dates. ``lines`` gives each cell's line or row in the file.
    ``role`` is what the name announces, unless the layout or the user says otherwise. ``described``
    names, for messages, cells that are no column in the file.
    """

    name: str
    position: int
    lines: IntArray
    written: np.ndarray | None = None
    stored: FloatArray | None = None
    stamps: pd.Index | None = None
    unit: str = "row"
    role: str | None = None
    described: str | None = None

    def __post_init__(self) -> None:
        self.role = self.role or role_of(self.name)

    @cached_property
    def texts(self) -> np.ndarray:
        """Every cell as text."""
        if self.written is not None:
            return self.written
        return _as_texts(self.stored if self.stamps is None else self.stamps)

    @cached_property
    def kind(self) -> Kind:
        """What most cells hold."""
        if self.written is not None:
            return usual_kind(kinds_of(self.written[:: len(self.written) // 5000 | 1])) or usual_kind(
                kinds_of(self.written)
            )
        if self.stored is None:
            return Kind.DATE
        return Kind.EMPTY if np.isnan(self.stored).all() else Kind.NUMBER

    @cached_property
    def groups(self) -> tuple[IntArray, list[str]]:
        """For each cell the number of its entry, and the distinct entries."""
        codes, distinct = pd.factorize(self.texts)
        return codes, list(distinct)

    @property
    def title(self) -> str:
        """The column's name in a message, or else its number."""
        return repr(self.name) if self.name else str(self.position + 1)

    @property
    def label(self) -> str:
        """The cells in a message, as the file has them: ``column 'price'`` or ``row 'Korea'``."""
        return self.described or f"{'row' if self.unit == 'column' else 'column'} {self.title}"

    @property
    def subject(self) -> str:
        """The label at the start of a sentence."""
        return self.label[0].upper() + self.label[1:]

    def quote(self, where: BoolArray) -> str:
        """Name the first few cells at which ``where`` holds."""
        rows = np.flatnonzero(where)
        shown = [f"{self.texts[row][:36]!r} ({self.unit} {self.lines[row]})" for row in rows[:SHOWN]]
        return listing(shown, len(rows))

    def take(self, rows: Any) -> "Column":
        """The column with these rows only."""
        written, stored, stamps = (
            None if part is None else part[rows] for part in (self.written, self.stored, self.stamps)
        )
        return replace(self, lines=self.lines[rows], written=written, stored=stored, stamps=stamps)


def row_by_row(parts: list[Column]) -> Column:
    """Several columns as one, read across and then down."""
    first, empty = parts[0], np.full(len(parts[0].lines), np.nan)
    texts = np.column_stack([each.texts for each in parts]).ravel()
    stored = np.column_stack([empty if each.stored is None else each.stored for each in parts]).ravel()
    lines = np.repeat(first.lines, len(parts))
    described = f"the block from {first.label} to {parts[-1].label}"
    return Column("", first.position, lines, texts, stored, unit=first.unit, described=described)


def _as_texts(values: Any) -> np.ndarray:
    codes, distinct = pd.factorize(values)
    return np.array([*map(cell_text, distinct.tolist()), ""], dtype=object)[codes]


@dataclass(eq=False)
class Table:
    """Columns of equal length.

    ``headers`` holds the rows that label the columns, each after its own name. ``separator`` is
    that of a text file. ``blank`` lists the empty or skipped lines among the data, and ``notes`` holds the text
    around it. ``omitted`` describes each other row that holds numbers, with their columns. ``title``
    and ``period`` are those that the file states.
    """

    columns: list[Column]
    headers: list[tuple[str, list[str]]] = field(default_factory=list)
    separator: str | None = None
    blank: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    title: str | None = None
    period: int | None = None
    omitted: list[tuple[str, set[int]]] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        """The names of the columns."""
        return [column.name for column in self.columns]

    def labels_with(self, wanted: Any) -> list[str] | None:
        """The names, or else another row of labels, in which one is ``wanted``. Excluded columns have none."""
        for row in (self.names, *(labels for _, labels in self.headers)):
            row = [
                "" if each.role == "excluded" else label
                for each, label in zip(self.columns, row, strict=True)
            ]
            if not isinstance(wanted, int) and str(wanted).strip() and matching(row, wanted):
                return row
        return None

    def find(self, wanted: Any, option: str) -> Column:
        """The column with this name, label or number."""
        return self.columns[choose(self.labels_with(wanted) or self.names, wanted, "column", option)]

    def take(self, rows: Any) -> "Table":
        """The table with these rows only."""
        return replace(self, columns=[column.take(rows) for column in self.columns], blank=[])


def from_frame(frame: pd.DataFrame) -> Table:
    """The table of a format whose columns have types."""
    check_shape(*frame.shape)
    numbered = frame.index.dtype.kind == "i" and frame.index.name is None
    if not numbered or (
        frame.shape[1] == 1 and frame.index.min() >= 1000
    ):  # row numbers say nothing; years do
        names = [name or "" for name in frame.index.names]
        frame = frame.rename_axis(names).reset_index(allow_duplicates=True)
    lines = np.arange(1, len(frame) + 1)
    columns = []
    for position, (name, data) in enumerate(frame.items()):
        column = Column(cell_text(name), position, lines)
        first: Any = data.iloc[data.notna().argmax()] if len(data) else None
        if data.dtype.kind == "M" or isinstance(data.dtype, pd.PeriodDtype):
            column.stamps = pd.Index(data).rename(None)
        elif data.dtype.kind in "iuf" or type(first).__name__ == "Decimal":
            column.stored = data.to_numpy(float, na_value=np.nan)
            if (
                data.dtype.kind in "iu" and (np.abs(column.stored) > 2**53).any()
            ):  # long ids keep their digits
                column.written = _as_texts(data)
        else:
            column.written = _as_texts(
                data if np.ndim(first) == 0 and not isinstance(first, dict) else data.map(str)
            )
        columns.append(column)
    return Table(columns)
