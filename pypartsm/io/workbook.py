"""Read one sheet of an Excel or OpenDocument workbook."""

import io
import re
import zipfile
from typing import Any

import numpy as np

from ..core.errors import InputError, listing
from .grid import Grid
from .source import check_shape, choose, damaged
from .spelling import Kind
from .table import cell_text

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\b[^>]*? r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")


def _check_xlsx(xml: bytes) -> None:
    letters, height = {b"A"}, 0
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    widths = (sum((code - 64) * 26**k for k, code in enumerate(reversed(each))) for each in letters)
    check_shape(height, max(widths))


def _check_ods(xml: bytes) -> None:
    row = column = width = 0
    for tag in _ODS_TAG.finditer(xml):
        repeated = re.search(rb'-repeated="(\d+)"', tag[2])
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            row = width = 0
        elif tag[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in tag[2]:
                width = max(width, column)
                check_shape(row, width)


def _check_extent(content: bytes) -> None:
    """Refuse a sheet with a cell far from the rest: the library would allocate the whole rectangle."""
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        for name in archive.namelist():
            if name == "content.xml":
                _check_ods(archive.read(name))
            elif re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                _check_xlsx(archive.read(name))


def _grid(sheet: Any) -> Grid:
    check_shape(sheet.total_height + 1, sheet.total_width + 1)
    rows = sheet.to_python(skip_empty_area=False)
    grid = Grid.from_rows(enumerate((list(map(cell_text, row)) for row in rows), 1), None)
    numbers = [[cell if type(cell) in (int, float) else np.nan for cell in row] for row in rows]
    grid.stored, grid.unit = np.array(numbers, float).reshape(grid.texts.shape), "row"
    return grid


def _holds_data(grid: Grid) -> bool:
    return bool(grid.texts.size and np.count_nonzero(grid.take(slice(1000)).kinds() == Kind.NUMBER) >= 3)


def read_sheet(content: bytes, sheet: str | int | None) -> Grid:
    """The named sheet, or else the only visible one with numbers in it."""
    import python_calamine as calamine

    try:
        _check_extent(content)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is not None:
            return _grid(book.get_sheet_by_index(choose(book.sheet_names, sheet, "sheet", "sheet")))
        names = [
            each.name
            for each in book.sheets_metadata
            if each.visible == calamine.SheetVisibleEnum.Visible
            and each.typ == calamine.SheetTypeEnum.WorkSheet
        ]
        full, grid = [], None
        for name in names:
            candidate = _grid(book.get_sheet_by_name(name))
            if len(names) == 1 or _holds_data(candidate):
                full.append(repr(name))
                grid = candidate
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the library's Rust code is no Exception
        raise damaged("spreadsheet", error) from error
    if grid is None:
        raise InputError("No visible sheet of the workbook holds numbers. Choose one with sheet=.")
    if len(full) > 1:
        raise InputError(
            f"The workbook has several sheets with numbers: {listing(full)}. Choose one with sheet=."
        )
    return grid
