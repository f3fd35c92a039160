"""Name the columns of a table from the rows above it."""

import re

import numpy as np

from ...core.errors import InputError
from ..cells.grid import Grid
from ..cells.kinds import Kind, kind_of, season_of
from ..cells.roles import TITLE, role_of, tells_time

HEADER_ROWS = 60  # how far above the data, or below the top, a header is looked for
_CODE = re.compile(r"(?=.*[\d._])[^\sa-z]+")  # such as A2325846C or ICP.M.U2


def is_code(label: str) -> bool:
    """Whether a label is a code, and no name in words."""
    return bool(_CODE.fullmatch(label))


def _unmarked(cell: str) -> str:
    return re.sub(r"^(#+|%(?=\s))\s*(?=[\w(])", "", cell)


def labels_of(above: Grid) -> list[tuple[str, list[str]]]:
    """The rows by which a column may be chosen, each after its name. A header of several lines is also joined."""
    rows = [[_unmarked(cells[0]), *cells[1:]] for cells in above.texts.tolist() if any(cells[1:])]
    stacks = [rows[-height:] for height in (2, 3) if len(rows) >= height]
    joined = [[" ".join(filter(None, cells)) for cells in zip(*stack, strict=True)] for stack in stacks]
    return [(cells[0].rstrip(": "), cells) for cells in rows] + [("", cells) for cells in joined]


def title_of(notes: list[str]) -> str | None:
    """The title that a line above the table gives as such."""
    found = (re.match(r"(?:# )?(?:series )?title ?: *(.+)", note, re.IGNORECASE) for note in notes)
    return next((match[1] for match in found if match), None)


def _header(above: Grid, used: np.ndarray, anchor: int, values: list[int]) -> list[str] | None:
    """The names in the row that best names the columns. Rows of units, codes and other metadata are passed over."""
    rows = [
        [_unmarked(cells[0]), *cells[1:]]
        for row, cells in enumerate(above.texts.tolist())
        if sum(cells[position] != "" for position in used) > 1 or cells[used[-1]]
        if not above.is_comment(row) or all(cells[position] for position in values)
    ]
    if not rows:
        return None

    def filled(cells: list[str], among: np.ndarray | list[int] = used) -> int:
        return sum(cells[position] != "" for position in among)

    def merit(cells: list[str]) -> tuple[int, int]:
        return filled(cells), len(
            {cells[position] for position in values[:20] if kind_of(cells[position]) >= Kind.SEASON}
        )

    most = max(filled(cells, values) for cells in rows)
    fullest = [cells for cells in rows if filled(cells, values) == most]
    dating = [
        cells
        for cells in rows
        if filled(cells) > 1 and any(tells_time(role_of(cell)) for cell in cells[: anchor + 1])
    ]
    several = [cells for cells in dating if sum(tells_time(role_of(cell)) for cell in cells) > 1]
    usual = max([*several, *reversed(dating or rows)], key=merit)  # Year, Month, Flow above yr, mo, m3/s
    titles = [cells for cells in fullest if TITLE.fullmatch(cells[0].rstrip(": ")) and anchor == 0]
    if titles:
        kept = [bool(dating) and bool(tells_time(role_of(cell)) or season_of(cell)) for cell in usual]
        return [own if keep else title for own, title, keep in zip(usual, titles[0], kept, strict=True)]
    # Names stand over an empty corner, and the metadata below them says in that corner what it is.
    bare = [cells for cells in fullest if not cells[0] and not cells[anchor]]
    if dating or not bare or len(fullest) - fullest.index(bare[0]) - len(bare) == 1:
        return usual
    return next((cells for cells in bare if not is_code(cells[values[0]])), bare[0])


def column_names(above: Grid, body: Grid, kinds: np.ndarray, anchor: int, others: list[int]) -> list[str]:
    """The name of each column. ``anchor`` is the first with dates or numbers, and ``others`` hold further numbers."""
    used = np.flatnonzero(kinds.any(axis=0))
    names = _header(above, used, anchor, others or [int(used[-1])])
    if names is None:
        return [""] * kinds.shape[1]
    return names if body.separator in (None, " ") else _aligned(names, body, kinds)


def _aligned(names: list[str], body: Grid, kinds: np.ndarray) -> list[str]:
    """The names over their columns. A row that is wider than the header has had a number cut in two."""
    named = max((position + 1 for position, name in enumerate(names) if name), default=0)
    beyond = (kinds[:, named:] == Kind.NUMBER).any(axis=1)
    if named == 0 or not beyond.any():
        return names
    # R's write.table gives the row names no header.
    shifted = not names[-1] and not tells_time(role_of(names[0]))
    if body.separator != ",":
        return ["", *names[:-1]] if shifted and beyond.mean() > 0.5 else names
    if shifted and list(body.texts[:3, 0]) == ["1", "2", "3"] and (kinds[:, : named + 1] != Kind.EMPTY).all():
        return ["", *names[:-1]]
    raise InputError(
        f"The header names {named} columns, and {body.quote(int(beyond.argmax()))} has more. "
        "Put quotes around numbers that contain commas, or name every column."
    )
