"""Read a column of numbers, with either decimal mark and any thousands separator."""

import re
from weakref import WeakKeyDictionary

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...core.errors import InputError, warn
from ...core.series.date_forms import plain, shapes_of
from ..cells.kinds import NUMBERS, UNIT, Kind, kind_of_shape, without_flags
from ..cells.table import Column, Table

_MARKS = 'Pass decimal="." or decimal="," to name the decimal mark.'
_STYLES: WeakKeyDictionary[Table, tuple[str | None, bool]] = WeakKeyDictionary()  # every column may ask


class NotNumbersError(InputError):
    """Some cells of a column hold no number. ``cells`` says which."""

    def __init__(self, column: Column, cells: BoolArray) -> None:
        self.cells = cells
        self.fault = f"{column.subject} holds entries that are not numbers: {column.quote(cells)}."
        super().__init__(f"{self.fault} Correct them.")


def _typed_cells(column: Column) -> np.ndarray:
    """The cells that hold text, with the others empty."""
    if column.written is None and column.stored is not None:
        return np.full(len(column.lines), "", dtype=object)
    return column.texts if column.stored is None else np.where(np.isnan(column.stored), column.texts, "")


def _readable(texts: np.ndarray) -> tuple[np.ndarray, BoolArray, dict[str, BoolArray]]:
    """The cells without their flags, which of them hold something, and which are numbers under each decimal mark."""
    texts, codes, shapes = without_flags(texts)
    present = np.array([kind_of_shape(shape) > Kind.MISSING for shape in shapes], bool)[codes]
    fits = {}
    for mark, group in (".,", ",."):
        fits[mark] = np.array([len(s) <= 64 and bool(NUMBERS[mark].fullmatch(s)) for s in shapes], bool)[
            codes
        ]
        grouped = np.flatnonzero(fits[mark] & np.array([group in shape for shape in shapes], bool)[codes])
        fits[mark][grouped] = [not re.match(r"\D*0", text) for text in texts[grouped]]  # 0,125 is no thousand
    return texts, present, fits


def _style(table: Table) -> tuple[str | None, bool]:
    """The decimal mark that some column proves, and whether semicolons or dates such as 31.01.24 suggest a comma."""
    for column in table.columns[:50]:
        if column.kind == Kind.NUMBER and column.written is not None:
            _, present, fits = _readable(_typed_cells(column)[:1000])
            proven = [candidate for candidate, good in fits.items() if good[present].all()]
            if len(proven) == 1:
                return proven[0], False
    firsts = (each.written[0] for each in table.columns if each.written is not None)
    return None, table.separator == ";" or any(re.match(r"\d\d?\.\d\d?\.\d\d", text) for text in firsts)


def _settle(column: Column, texts: np.ndarray, table: Table) -> str:
    """The decimal mark of a column that both marks can read, such as one of 1,234 and 5,678."""
    codes, shapes = shapes_of(texts)
    marked = np.array([bool(re.search("0[.,]0", shape)) for shape in shapes], bool)[codes]
    if not marked.any():
        return "."
    mark, other = ",." if "," in plain(texts[marked.argmax()]) else ".,"
    example = column.quote(np.arange(len(texts)) == marked.argmax())
    undecided = InputError(
        f"The numbers in {column.label} can be read two ways: in {example}, "
        f"{mark!r} may mark decimals or thousands. {_MARKS}"
    )
    bare = {shape.count("0") for shape in shapes if "0" in shape and mark not in shape}
    lengths = {shape.count("0") for shape in shapes if mark in shape}
    grouped = 3 in bare and 4 in lengths and 6 not in lengths  # 987 beside 1,012
    if mark == "." and table.separator == ",":
        if grouped:
            raise undecided
        return mark
    if grouped:
        return other
    if table not in _STYLES:
        _STYLES[table] = _style(table)
    proven, continental = _STYLES[table]
    if proven:
        return proven
    if continental == (mark == ",") and (mark == "." or table.separator == ";"):
        return mark
    raise undecided


def read_numbers(column: Column, table: Table, decimal: str | None) -> FloatArray:
    """The numbers in a column, with NaN for a missing value."""
    if column.written is None and column.stored is not None:
        return column.stored
    texts, present, fits = _readable(_typed_cells(column))
    unreadable = present & ~(fits["."] | fits[","])
    if unreadable.any():
        raise NotNumbersError(column, unreadable)
    marks = [mark for mark in ([decimal] if decimal else fits) if fits[mark][present].all()]
    if not marks:
        usual = decimal or max(fits, key=lambda mark: int(fits[mark].sum()))
        remedy = (
            "Leave out decimal=." if decimal and any(each[present].all() for each in fits.values()) else ""
        )
        raise InputError(
            f"{column.subject} has {usual!r} as its decimal mark, which does not fit "
            f"{column.quote(present & ~fits[usual])}. {remedy or 'Write every number the same way.'}"
        )
    mark = marks[0] if len(marks) == 1 else _settle(column, texts, table)
    values = np.full(len(texts), np.nan) if column.stored is None else column.stored.copy()
    if present.any():
        values[present] = _convert(column, texts, present, mark)
    dashes = np.zeros(len(texts), bool)
    dashes[~present] = [plain(text) == "-" for text in texts[~present]]
    if dashes.any():
        warn(f"A dash is read as a missing value: {column.quote(dashes)}. Write 0 where it means zero.")
    return values


def _require_one_unit(column: Column, texts: np.ndarray, present: BoolArray) -> None:
    """A currency may be left out of some cells. A percent sign may not, since 5% is also 0.05."""
    codes, shapes = shapes_of(texts)
    units = np.array(["".join(UNIT.findall(shape)) for shape in shapes], dtype=object)[codes]
    valued = present if column.stored is None else present | ~np.isnan(column.stored)
    if "%" not in units:
        valued = valued & (units != "")
    found, counts = np.unique(units[valued], return_counts=True)
    if len(found) > 1:
        odd = column.quote(valued & (units != found[counts.argmax()]))
        raise InputError(f"{column.subject} mixes units: {odd}. Give every value in one unit.")


def _convert(column: Column, texts: np.ndarray, present: BoolArray, mark: str) -> FloatArray:
    joined = plain("\n".join(texts[present]))
    if re.search(r"[^-+0-9.,eE\n ']", joined):
        _require_one_unit(column, texts, present)
        joined = UNIT.sub("", joined).replace("(", "-").replace(")", "")
    joined = joined.translate({ord(mark): ".", ord("," if mark == "." else "."): None, 32: None, 39: None})
    cells = joined.split("\n")
    if "-\n" in joined or joined.endswith("-"):  # the trailing minus of ledgers
        cells = ["-" + cell[:-1].lstrip("+") if cell.endswith("-") else cell for cell in cells]
    return np.fromiter(map(float, cells), float, len(cells))
