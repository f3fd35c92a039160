"""The keys that tell the series of a file apart: columns of a long table, or rows of labels above a wide one."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, IntArray
from ...core.errors import InputError, warn
from ...core.series.date_forms import plain
from ..cells.kinds import Kind
from ..cells.roles import tells_time
from ..cells.table import Column, Table, cell_text
from ..choices import caseless, choose, list_choices, matching, printed
from ..options import Options, as_list


def spelling(entry: str) -> str:
    """What two spellings of one entry have in common."""
    return caseless(plain(entry)).rstrip(".")


def _entries_like(entries: list[str], wanted: Any, key: str) -> list[int]:
    """The positions of the entries that the user names. The number 7 also names 007."""
    found = []
    for each in as_list(wanted):
        text = cell_text(each)
        same = matching(entries, text)
        if not same and text.isdecimal():
            same = [
                place
                for place, entry in enumerate(entries)
                if entry.isdecimal() and entry.lstrip("0") == text.lstrip("0")
            ]
        if not same:
            raise InputError(f"No series has {each!r} for {key}. Give where= one of {_some(entries)}.")
        found += same
        alike = spelling(entries[same[0]])
        variants = [
            entry
            for entry in dict.fromkeys(entries)
            if spelling(entry) == alike and entry != entries[same[0]]
        ]
        if variants and len({entries[place] for place in same}) == 1:
            warn(
                f"{key} also has {_some(variants)}, which is left out. If it is {printed(text)}, spell them alike."
            )
    if not found:
        raise InputError(f"where= has an empty list for {key}. Give it one of {_some(entries)}.")
    return found


def _some(entries: list[str], most: int = 12) -> str:
    entries = list(dict.fromkeys(entries))
    return ", ".join(map(printed, entries[:most])) + (
        f" and {len(entries) - most:,} more" * (len(entries) > most)
    )


def _rows_where(table: Table, column: Column, wanted: Any) -> Table:
    codes, entries = column.groups
    table = table.take(np.isin(codes, _entries_like(entries, wanted, column.title)))
    if not tells_time(column.role) and column.kind != Kind.DATE:
        table.columns[column.position].role = "key"
    if column.role == "id" and not table.columns[-1].name:
        table.title = table.columns[column.position].texts[0]
    return table


def _columns_where(table: Table, name: str, labels: list[str], wanted: Any) -> Table:
    sideways = table.columns[-1].unit == "column"
    series = [
        each
        for each in table.columns
        if (each.role == "series" if sideways else each.position and each.role != "excluded")
    ]
    kept = set(_entries_like([labels[each.position] for each in series], wanted, printed(name)))
    for place, column in enumerate(series):
        if place not in kept and (sideways or (column.kind == Kind.NUMBER and not tells_time(column.role))):
            column.role = "excluded"
    return table


def label_row(table: Table, key: Any, option: str) -> tuple[str, list[str]] | None:
    """The row of labels that a key names, or None if it names a column."""
    names = [name for name, _ in table.headers]
    if table.columns[-1].unit == "column":
        if not names:
            raise InputError(f"The rows have no labels. Leave out {option}=.")
        return table.headers[choose(names, key, "column", option)]
    found = [] if matching(table.names, key) or isinstance(key, int) else matching(names, key)
    return table.headers[found[0]] if found else None


def narrowed(table: Table, options: Options) -> tuple[Table, Column | None]:
    """The part of the table that ``where`` and ``column`` select, and the column of values if that is chosen."""
    for key, wanted in options.where.items():
        if row := label_row(table, key, "where"):
            table = _columns_where(table, *row, wanted)
        else:
            table = _rows_where(table, table.find(key, "where"), wanted)
    wanted = options.column
    if wanted is None:
        return table, None
    if isinstance(wanted, str) and not wanted.strip().isdecimal() and table.labels_with(wanted) is None:
        keys = [each for each in table.columns if each.role == "id" or each.kind >= Kind.SEASON]
        if key := next(
            (each for each in keys if matching(each.groups[1], wanted)), None
        ):  # a series of a long table
            return replace(_rows_where(table, key, wanted), title=wanted), None
        if key := next((each for each in keys if each.role == "id" and not table.columns[-1].name), None):
            raise InputError(f"There is no series {wanted!r}. Pass one of {_some(key.groups[1])} as column=.")
    if (
        table.columns[-1].role in ("series", "excluded")
        and table.labels_with(wanted) is None
        and not str(wanted).isdecimal()
    ):
        choices = list_choices(
            table.names, [each.position for each in table.columns if each.role == "series"]
        )
        if choices:
            raise InputError(f"There is no series {wanted!r}. Pass one of {choices} as column=.")
    value = table.find(wanted, "column")
    if value.role == "excluded":
        raise InputError(
            f"The series {value.title} is not among those that where= selects. Leave one of them out."
        )
    return table, value


def numbered(columns: list[Column], rows: Any, start: IntArray | None = None) -> IntArray:
    """A number for each combination of entries in these columns, and of the numbers in ``start``."""
    numbers = np.zeros(len(rows), np.int64) if start is None else start
    for column in columns:
        codes, entries = column.groups
        numbers = pd.factorize(numbers * len(entries) + codes[rows])[0]
    return numbers


def _may_be_key(column: Column) -> bool:
    if column.role in ("remark", "series", "excluded", "value") or column.kind in (
        Kind.EMPTY,
        Kind.DATE,
        Kind.CLOCK,
    ):
        return False
    entries = column.groups[1]
    if column.kind == Kind.NUMBER and column.role not in ("key", "id", "code"):
        return 1 < len(entries) <= len(column.lines) / 2 and all(entry.isdecimal() for entry in entries)
    return len(entries) > 1


def find_keys(columns: list[Column], given: list[Column], index: pd.Index, rows: IntArray) -> list[Column]:
    """The fewest of these columns that, with those given, leave each series one value for a date."""
    dates = numbered(given, rows, pd.factorize(index)[0])

    def repeats(keys: list[Column]) -> int:
        return len(rows) - int(numbered(keys, rows, dates).max()) - 1

    left = at_first = repeats([])
    keys: list[Column] = []
    for column in sorted(
        columns, key=lambda each: (each.role != "id", each.kind == Kind.NUMBER and not each.role)
    ):
        if left and _may_be_key(column) and (fewer := repeats([*keys, column])) < left:
            keys, left = [*keys, column], fewer
    for column in list(keys):
        if repeats(rest := [each for each in keys if each is not column]) == left:
            keys = rest
    named = any(each.role in ("id", "code", "key") for each in keys)
    explained = 2 * left < at_first and (
        named or at_first >= 0.05 * len(rows)
    )  # and not a stray repeated row
    return sorted(keys, key=lambda each: each.position) if explained else []


def blocks(column: Column) -> bool:
    """Whether a column of text labels runs of rows, as the ids of undated series do."""
    if column.role == "remark" or not (column.role == "id" or column.kind == Kind.TEXT):
        return False
    codes, entries = column.groups
    unbroken: BoolArray = np.diff(codes) >= 0
    return 1 < len(entries) <= len(codes) / 2 and (
        column.role == "id" or (bool(unbroken.all()) and all(entries))
    )


def several_series(table: Table, keys: list[Column], rows: IntArray, where: dict[Any, Any]) -> InputError:
    """The error for a file of many series, with a ``where`` that selects its first."""
    example = {key: as_list(wanted)[0] for key, wanted in where.items() if len(as_list(wanted)) == 1}
    for key in keys:
        by_name = key.name and len(matching(table.names, key.name)) == 1
        example[" ".join(key.name.split()) if by_name else key.position + 1] = " ".join(
            key.texts[rows[0]].split()
        )
    described = " and ".join(
        f"{list_choices(table.names, [key.position])} ({_some(key.groups[1], 5)})" for key in keys
    )
    return InputError(
        f"The file holds {numbered(keys, rows).max() + 1:,} series, told apart by {described}. "
        f"Choose one, as in where={example!r}, or read them all with read_panel."
    )
