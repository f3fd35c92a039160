"""Cut text whose columns are set off by spaces.

Where every row has as many words as the rest, their order gives their columns. Elsewhere their places do.
"""

import re
from bisect import bisect
from collections import Counter
from itertools import pairwise

import numpy as np

from ...core.errors import InputError
from ...core.series.date_forms import shapes_of
from ..cells.grid import Grid
from ..cells.kinds import Kind, kind_of, season_of
from ..cells.roles import TOTAL, role_of, tells_time
from .fixed_width_rows import Line, Span, find_rows

_BLANK: Span = (0, 0)
_YEARS_COVERED = re.compile(r"\A *(\d{4}) +\d{4} *(?=\n *\1( +\S+){4})")  # how NOAA's PSL begins its grids
_HEADER_LINES = 4


def _overlap(one: Span, other: Span) -> int:
    """The characters that two spans share, or minus the distance between them."""
    return min(one[1], other[1]) - max(one[0], other[0])


def _fields(cells: list[list[Span]]) -> list[Span] | None:
    """The stretches of the line that the columns take up, if no row has two cells in one."""
    fields: list[Span] = []
    for start, stop in sorted({span for spans in cells for span in spans}):
        if fields and start < fields[-1][1]:
            fields[-1] = (fields[-1][0], max(stop, fields[-1][1]))
        else:
            fields.append((start, stop))
    starts = [start for start, _ in fields]
    return (
        fields
        if all(len({bisect(starts, start) for start, _ in spans}) == len(spans) for spans in cells)
        else None
    )


def _nearest(span: Span, fields: list[Span]) -> int:
    return max(range(len(fields)), key=lambda place: _overlap(span, fields[place]))


def _values(line: Line) -> list[Span]:
    """The body of a line without its runs of stars, which may cover several columns."""
    return [span for span in line.body if not line.shape.startswith("***", span[0])]


def _by_place(line: Line, fields: list[Span]) -> list[Span] | None:
    """The cells of a row by where they stand. A remark beyond the columns gets one of its own."""
    cells = [_BLANK] * (len(fields) + 1)
    remark = line.entries[len(line.body) :]
    for span in [*_values(line), *remark]:
        place = _nearest(span, fields)
        if span in remark and (_overlap(span, fields[place]) <= 0 or cells[place] != _BLANK):
            cells[-1] = (span[0], remark[-1][1])
            break
        if cells[place] != _BLANK:
            return None
        cells[place] = span
    return cells


def _cut_evenly(rows: set[Line], header: list[Line]) -> str | None:
    """The way of cutting that gives every row as many cells, and the header too if one does."""
    counts = {}
    for way in (
        ("phrases", "entries", "words") if any(line.is_padded for line in rows) else ("words", "entries")
    ):
        found = {len(getattr(line, way)) for line in rows}
        if len(found) == 1:
            counts[way] = found.pop()
    if "phrases" in counts and counts["phrases"] != counts.get("entries"):
        joined = {line.kind(span) for line in rows for span in line.phrases if span not in line.entries}
        named = any(len(line.phrases) == counts["phrases"] for line in header)
        if counts["phrases"] < 2 or Kind.GARBLED in joined or (len(counts) > 1 and not named):
            del counts["phrases"]  # such as two numbers with one space between them
    for names in ("phrases", "words"):
        for way, count in counts.items():
            if any(len(getattr(line, names)) == count for line in header):
                return way
    return next(iter(counts), None)


def _cut_rows(
    rows: set[Line], odd: set[Line], header: list[Line]
) -> tuple[dict[Line, list[Span]], list[Span] | None]:
    """The cells of each row, and the fields of the columns if they line up. ``odd`` rows are unlike the rest."""
    way = _cut_evenly(rows, header)
    cells = {line: getattr(line, way or "entries") for line in rows | odd}
    if not any(line.is_padded for line in rows):
        return cells, None
    fields = _fields([cells[line] if way else _values(line) for line in rows])
    gaps = {after[0] - before[1] for line in rows for before, after in pairwise(cells[line])}
    if fields is None or (len(gaps) == 1 and len(fields) > max(len(cells[line]) for line in rows)):
        return cells, None  # cells with one gap between them line up by chance, if at all
    even = way is not None and len(fields) == len(cells[next(iter(rows))])
    if way and not even and not any(len(fields) in (len(line.words), len(line.phrases)) for line in header):
        return cells, None  # and not a table in which each row leaves another column empty
    for line in cells:
        if not even or len(cells[line]) != len(fields):
            cells[line] = _by_place(line, fields) or cells[line]
    return cells, fields


def _check_order(rows: dict[int, Line], cells: dict[Line, list[Span]], texts: list[str]) -> None:
    """A short row that does not line up does not show what it lacks, unless that is everything or a year's end."""
    counts = Counter(
        min(len(cells[line]), len(line.body)) for line in list(rows.values())[:-1] or rows.values()
    )
    width, last = max(counts, key=lambda count: (counts[count], count)), max(rows)
    for number, line in rows.items():
        ends_grid = number == last and width >= 5 and line.first == "0000" and len(line.body) < width
        fits = min(len(cells[line]), len(line.body)) <= width <= len(cells[line])
        if not (fits or ends_grid or len(line.entries) == 1 or TOTAL.match(line.first)):
            raise InputError(
                f"The columns are separated by spaces, and line {number + 1} ({texts[number].strip()[:60]!r}) does "
                "not fill the same ones as the rest. Write NA in the gaps."
            )


def _names_by_place(line: Line, fields: list[Span]) -> list[Span]:
    """Each phrase over its column. One that reaches over several columns is taken word by word."""
    cells = [_BLANK] * len(fields)
    parts: list[Span] = []
    for phrase in line.phrases:
        wide = sum(_overlap(phrase, field) > 0 for field in fields) > 1
        parts += [word for word in line.words if _overlap(word, phrase) > 0] if wide else [phrase]
    for part in sorted(parts, key=lambda part: -max(_overlap(part, field) for field in fields)):
        place = _nearest(part, fields)
        if cells[place] == _BLANK:
            cells[place] = part
        elif _overlap(part, fields[place]) > 0:
            cells[place] = (min(part[0], cells[place][0]), max(part[1], cells[place][1]))
    return cells


def _cut_header(line: Line, fields: list[Span] | None, width: int, widest: int) -> list[Span] | None:
    """The names in a line above the rows, or None for a note. Most rows have ``width`` cells, and some ``widest``."""
    if len(line.phrases) == width:
        return line.phrases
    corner, rest = line.words[: 1 - width], line.words[1 - width :]
    if len(corner) > 1 and sum(line.kind(word) == Kind.SEASON for word in rest) >= max(4, width - 3):
        return [(corner[0][0], corner[-1][1]), *rest]  # such as Water year Oct Nov Dec
    cornerless = not line.is_comment and not tells_time(role_of(line.first))  # as R writes its row names
    if fields is None:
        if cornerless and len(line.phrases) == width - 1 and line.phrases[0][0] > 1:
            return [_BLANK, *line.phrases]
        if width <= len(line.words) <= widest:
            return line.words
        short = next((each for each in (line.words, line.phrases) if len(each) == width - 1), None)
        return [_BLANK, *short] if short and cornerless else None
    placed = _names_by_place(line, fields)
    if width <= len(line.words) <= widest:  # unless names of two words make up for columns without one
        over = all(
            sum(_overlap(each, field) > 0 for field in fields) == 1 and each in placed
            for each in line.phrases
        )
        moved = any(
            line.words.index(each) != placed.index(each)
            for each in line.phrases
            if over and each in line.words
        )
        return placed if moved else line.words
    if (
        cornerless
        and len(line.phrases) == width - 1
        and line.phrases[0][0] > fields[0][0]
        and placed[-1] == _BLANK
    ):
        return [_BLANK, *line.phrases]
    sentence = any(len(re.findall(r" [a-z]{2}", line.shape[slice(*phrase)])) > 3 for phrase in line.phrases)
    crowded = len(line.phrases) == 1 and len(line.words) > 1 and _BLANK in placed[1:]
    return None if sentence or crowded else placed


def _printed_ts(text: str) -> Grid | None:
    """The table that R prints for a ``ts``, whose cells line up under their seasons, in one block or several."""
    if not re.search(r"^ +(Qtr\d|[A-Z][a-z]{2})( +(Qtr\d|[A-Z][a-z]{2}))+ *\n *\d+ ", text[:5000], re.M):
        return None
    rows, lines, header = [["year", "season", ""]], [0], {}
    for number, line in enumerate(text.split("\n"), 1):
        words = {word.end(): word[0] for word in re.finditer(r"\S+", line)}
        cells = list(words.values())
        if cells and all(kind_of(cell) == Kind.SEASON and season_of(cell) for cell in cells):
            header = words
        elif header and cells and cells[0].isdecimal():
            ends = list(header) if len(cells) == len(header) + 1 else list(words)[1:]
            if not set(ends) <= set(header):
                return None
            rows += [[cells[0], header[end], cell] for end, cell in zip(ends, cells[1:], strict=True)]
            lines += [number] * len(ends)
        elif cells:
            rows.append([f"# {line}"])
            lines.append(number)
    return Grid.from_rows(zip(lines, rows, strict=True), " ") if len(rows) > 1 else None


def split_at_spaces(text: str) -> Grid:
    """The cells of the text. A line that is neither a row nor a header becomes a comment."""
    if grid := _printed_ts(text):
        return grid
    texts = _YEARS_COVERED.sub("", text).expandtabs().split("\n")
    codes, shapes = shapes_of(texts)
    roles = ([role_of(word) for word in shape.split()[:6]] for shape in shapes[:200])
    whole_dates = not any({"year", other} <= set(each) for each in roles for other in ("month", "quarter"))
    distinct = [
        Line(shape, int(count), whole_dates) for shape, count in zip(shapes, np.bincount(codes), strict=True)
    ]
    lines = [distinct[code] for code in codes]
    rows, alike = find_rows(lines, distinct)
    if not rows:
        return Grid.from_rows(enumerate(([text] for text in texts), 1), " ")

    def above(stop: int, start: int) -> list[int]:
        near = [number for number in range(start, stop) if lines[number].words][-_HEADER_LINES:]
        return [number for number in near if not lines[number].is_title]

    header = above(rows[0], 0)
    cells, fields = _cut_rows(alike, {lines[each] for each in rows} - alike, [lines[each] for each in header])
    filled: Counter[int] = Counter()
    for line, spans in cells.items():
        filled[max((place + 1 for place, span in enumerate(spans) if span != _BLANK), default=0)] += (
            line.count
        )
    if fields is None and len(filled) > 1:
        _check_order({number: lines[number] for number in rows}, cells, texts)
    width = max(filled.most_common(1)[0][0], len(fields or ()))
    if fields and (
        remarks := [each[-1] for each in cells.values() if len(each) > len(fields) and each[-1] != _BLANK]
    ):
        fields = [*fields, (max(min(remarks)[0], fields[-1][1]), max(stop for _, stop in remarks))]
    cuts = {number: cells[lines[number]] for number in rows}
    later = (each for one, other in pairwise(rows) if other > one + 1 for each in above(other, one + 1))
    for number in (*header, *(each for each in later if len(lines[each].words) + 1 >= width > 2)):
        if names := _cut_header(lines[number], fields, width, max(width, *filled)):
            cuts[number] = [
                (start, stop - lines[number].shape.endswith(",", start, stop)) for start, stop in names
            ]

    def cut(number: int, line: str) -> list[str]:
        if number in cuts:
            return [line[start:stop] for start, stop in cuts[number]]
        return [f"# {line.lstrip('#% ')}" if line.strip() else ""]

    return Grid.from_rows(((number + 1, cut(number, line)) for number, line in enumerate(texts)), " ")
