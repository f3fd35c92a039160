"""Read one sheet of an Excel or OpenDocument workbook."""

import html
import io
import re
import zipfile
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ...core.errors import InputError
from ..cells.grid import Grid
from ..cells.kinds import Kind
from ..cells.table import cell_text
from ..choices import choose, list_choices, printed
from ..layout.header import HEADER_ROWS
from ..limits import check_shape
from .detection import damaged
from .unpacking import ABOUT

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\b[^>]*? r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ODS_SHEET = re.compile(rb"(<table:table\s[^>]*(?<!/)>).*?(?:</table:table>|\Z)", re.DOTALL)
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
        if tag[1] == b"table-row":
            row, column = row + count, 0
        elif tag[1] != b"table":
            column += count
            if b"value-type" in tag[2]:
                width = max(width, column)
                check_shape(row, width)


def _xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The member of the archive that holds each sheet."""
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{name}"))
        for name in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    return {
        sheet.attrib["name"]: "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
        for sheet in book.iterfind(".//{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id")
    }


class _Workbook:
    """A workbook that refuses a sheet with a cell far from the rest: the library would allocate the whole rectangle."""

    def __init__(self, content: bytes) -> None:
        import python_calamine as calamine

        self.archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        members = self.archive.namelist() if self.archive else []
        self.parts = _xlsx_parts(self.archive) if self.archive and "xl/workbook.xml" in members else {}
        self.too_large: dict[str, InputError] = {}
        if self.archive and "content.xml" in members:
            content = self._without_large_sheets(self.archive) or content
        self.book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.names: list[str] = self.book.sheet_names
        self.visible = [
            each.name
            for each in self.book.sheets_metadata
            if each.visible == calamine.SheetVisibleEnum.Visible
            and each.typ == calamine.SheetTypeEnum.WorkSheet
        ]

    def _without_large_sheets(self, archive: zipfile.ZipFile) -> bytes | None:
        """An ods file with its oversized sheets emptied, since the library loads all at once."""

        def checked(sheet: re.Match[bytes]) -> bytes:
            try:
                _check_ods(sheet[0])
            except InputError as error:
                name = re.search(rb'table:name="([^"]*)"', sheet[1])
                self.too_large[html.unescape(name[1].decode()) if name else ""] = error
                return sheet[1] + b"</table:table>"
            return sheet[0]

        xml = _ODS_SHEET.sub(checked, archive.read("content.xml"))
        if not self.too_large:
            return None
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, xml if name == "content.xml" else archive.read(name))
        return buffer.getvalue()

    def grid(self, name: str) -> Grid:
        """The cells of one sheet."""
        if name in self.too_large:
            raise self.too_large[name]
        if self.archive and name in self.parts:
            _check_xlsx(self.archive.read(self.parts[name]))
        return _grid(self.book.get_sheet_by_name(name))


def _grid(sheet: Any) -> Grid:
    check_shape(sheet.total_height + 1, sheet.total_width + 1)
    rows = sheet.to_python(skip_empty_area=False)
    grid = Grid.from_rows(enumerate((list(map(cell_text, row)) for row in rows), 1), None)
    numbers = [[cell if type(cell) in (int, float) else np.nan for cell in row] for row in rows]
    grid.stored, grid.unit = np.array(numbers, float).reshape(grid.texts.shape), "row"
    return grid


def _holds_data(grid: Grid) -> bool:
    return bool(grid.texts.size and np.count_nonzero(grid.take(slice(1000)).kinds() == Kind.NUMBER) >= 3)


def _only_sheet(book: _Workbook, column: Any) -> Grid:
    """The one visible sheet with numbers, leaving aside contents and notes, and sheets without the wanted column."""
    if len(book.visible) == 1:
        return book.grid(book.visible[0])
    full: list[str] = []
    grid = refusal = None
    for names in (
        [each for each in book.visible if not ABOUT.search(each)],
        list(filter(ABOUT.search, book.visible)),
    ):
        named: list[Grid] = []
        for name in names if not full else ():
            try:
                candidate = book.grid(name)
            except InputError as error:
                refusal = InputError(f"In sheet {printed(name)}: {error}")
                full.append(name)  # it may hold data, so no other sheet is the only one
                continue
            if _holds_data(candidate):
                full.append(name)
                grid = candidate
                if isinstance(column, str) and column in candidate.texts[:HEADER_ROWS]:
                    named = [*named[:1], candidate]
        if len(named) == 1:
            return named[0]
    if len(full) > 1:
        choices = list_choices(book.names, [book.names.index(name) for name in full])
        raise InputError(f"The workbook has several sheets with numbers: {choices}. Choose one with sheet=.")
    if grid is None:
        hidden = len(book.visible) < len(book.names)
        raise refusal or InputError(
            f"No visible sheet of the workbook holds three numbers or more. Its sheets are {list_choices(book.names)}."
            + " Choose a hidden one with sheet=." * hidden
        )
    return grid


def read_sheet(content: bytes, sheet: str | int | None, column: Any) -> Grid:
    """The named sheet, or else the only one that can hold the series."""
    try:
        book = _Workbook(content)
        if sheet is None:
            return _only_sheet(book, column)
        return book.grid(book.names[choose(book.names, sheet, "sheet", "sheet")])
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the library's Rust code is no Exception
        raise damaged("spreadsheet", error) from error
