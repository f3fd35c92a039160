"""Cut text whose columns are set off by spaces.

Where every row has as many words as the rest, their order gives their columns. Elsewhere their places do. Lines
are judged by their shapes, so that a long file costs little more than a short one.
"""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np

from ..core.errors import InputError
from .grid import Grid
from .spelling import Kind, kind_of, kind_of_shape, season_of, shapes_of

Span = tuple[int, int]

_BLANK: Span = (0, 0)
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_RUN_TOGETHER = re.compile(r"(?!0000-0000$)-?[0.]+(?:-[0.]+)+|(?:-?[0.]+)?(?:\*{3,}(?:-?[0.]+)?)+")
_YEARS_COVERED = re.compile(r"\A *(\d{4}) +\d{4} *(?=\n *\1( +\S+){4})")  # how NOAA's PSL begins its grids
_HEADER_LINES = 4


@dataclass(eq=False)
class _Line:
    """The lines of one shape."""

    shape: str
    count: int

    def kind(self, span: Span) -> Kind:
        return kind_of_shape(self.shape[slice(*span)])

    @cached_property
    def is_comment(self) -> bool:
        return bool(re.match(r" *[#%](?!N/A)", self.shape))

    @cached_property
    def text(self) -> str:
        """The shape with any comment mark blanked."""
        return re.sub(r"^ *[#%]+", lambda mark: " " * len(mark[0]), self.shape)

    @cached_property
    def words(self) -> list[Span]:
        """Numbers that fill their fields touch their neighbours, as in 23.4-10.2, and are parted here."""
        spans = []
        for word in _WORD.finditer(self.text):
            if (
                word[2]
                and _RUN_TOGETHER.fullmatch(word[2])
                and ("***" in word[2] or self.kind(word.span()) == Kind.GARBLED)
            ):
                parts = re.compile(r"\*+|-?[0.]+").finditer(self.text, *word.span())
                spans += [part.span() for part in parts]
            else:
                spans.append(word.span(word.lastindex or 0))
        return spans

    @cached_property
    def phrases(self) -> list[Span]:
        """The parts between runs of two spaces or more."""
        spans = (part.span() for part in _PHRASE.finditer(self.text))
        return [(a + 1, b - 1) if re.fullmatch('"[^"]*"', self.text[a:b]) else (a, b) for a, b in spans]

    @cached_property
    def entries(self) -> list[Span]:
        """The words, with a flag joined to its value and the words of a name joined to each other."""
        spans = self.words[:1]
        for word in self.words[1:]:
            last, joined = spans[-1], (spans[-1][0], word[1])
            textual = self.kind(last) == Kind.TEXT or self.kind(joined) in (Kind.NUMBER, Kind.MISSING)
            if word[0] == last[1] + 1 and self.kind(word) == Kind.TEXT and textual:
                spans[-1] = joined
            else:
                spans.append(word)
        return spans

    @cached_property
    def data(self) -> list[bool]:
        """Which entries are no mere words."""
        return [self.kind(span) != Kind.TEXT for span in self.entries]

    @cached_property
    def body(self) -> list[Span]:
        """The entries up to the last that is data. What follows is a remark, such as Provisional."""
        return self.entries[: len(self.data) - self.data[::-1].index(True)] if any(self.data) else []

    @cached_property
    def pattern(self) -> tuple[bool, ...]:
        """How words and data alternate. A line that cannot be a row has none."""
        valued = any(self.kind(span) in (Kind.NUMBER, Kind.DATE) for span in self.entries)
        return (
            tuple(key for key, _ in groupby(self.data[: len(self.body)]))
            if valued and not self.is_comment
            else ()
        )

    @cached_property
    def first(self) -> str:
        return self.shape[slice(*self.words[0])] if self.words else ""


def _find_rows(lines: list[_Line], distinct: list[_Line]) -> tuple[list[int], set[_Line]]:
    """The numbers of the lines that hold data, and the shapes of those among them that look like the most."""
    votes: Counter[tuple[tuple[bool, ...], int]] = Counter()
    for line in distinct:
        if line.pattern:
            votes[line.pattern, sum(line.data)] += line.count * sum(line.data) ** 2 * 100 // len(line.words)
    if not votes:
        return [], set()
    pattern, size = votes.most_common(1)[0][0]
    alike = {line for line in distinct if line.pattern == pattern}
    full = {line for line in alike if sum(line.data) >= 0.6 * size}
    usual = Counter(line.first for line in lines if line in full)
    numbers = [number for number, line in enumerate(lines) if line.words]
    solid = [place for place, number in enumerate(numbers) if lines[number] in full]
    for end, inner in ((0, 1), (-1, -2)):  # a title or a note with numbers in it stands apart from the rows
        while (
            len(solid) > 2
            and abs(solid[end] - solid[inner]) > 1
            and usual[lines[numbers[solid[end]]].first] == 1
        ):
            solid.pop(end)

    def is_short_row(place: int) -> bool:
        line = lines[numbers[place]] if 0 <= place < len(numbers) else None
        return (
            line in alike
            and line is not None
            and line.first in usual
            and 2 * sum(line.data) > len(line.words)
        )

    low, high = solid[0], solid[-1]
    while is_short_row(low - 1):
        low -= 1
    while is_short_row(high + 1):
        high += 1
    data = {
        line
        for line in distinct
        if line.pattern and (line in full or line.first in usual or 2 * sum(line.data) > len(line.words))
    }
    rows = [number for number in numbers[low : high + 1] if lines[number] in data]
    return rows, alike & {lines[number] for number in rows}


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
    places = (np.searchsorted(starts, [start for start, _ in spans], "right") for spans in cells)
    return fields if all(len(set(each)) == len(each) for each in places) else None


def _nearest(span: Span, fields: list[Span]) -> int:
    return max(range(len(fields)), key=lambda place: _overlap(span, fields[place]))


def _values(line: _Line) -> list[Span]:
    """The body of a line without its runs of stars, which may cover several columns."""
    return [span for span in line.body if not line.shape.startswith("***", span[0])]


def _by_place(line: _Line, fields: list[Span]) -> list[Span] | None:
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


def _uniform(cells: dict[_Line, list[Span]]) -> int:
    """The number of cells in a row, or 0 if it varies."""
    counts = set(map(len, cells.values()))
    return counts.pop() if len(counts) == 1 else 0


def _cut_evenly(rows: set[_Line], header: list[_Line]) -> str | None:
    """Which way of cutting gives every row as many cells: into ``"phrases"``, ``"words"`` or ``"entries"``."""
    phrases, words, entries = (
        _uniform({line: getattr(line, way) for line in rows}) for way in ("phrases", "words", "entries")
    )
    if phrases > 1 and phrases != words:
        kinds = {line.kind(span) for line in rows for span in line.phrases if span not in line.words}
        named = any(len(line.phrases) == phrases for line in header)
        dates = kinds == {Kind.DATE} and not any(len(line.words) == words for line in header)
        if Kind.GARBLED not in kinds and (named or dates or not words):
            return "phrases"
    return "words" if words else "entries" if entries else None


def _cut_rows(
    rows: set[_Line], odd: set[_Line], header: list[_Line]
) -> tuple[dict[_Line, list[Span]], list[Span] | None]:
    """The cells of each row, and the fields of the columns if they line up. ``odd`` rows are unlike the rest."""
    way = _cut_evenly(rows, header)
    cells = {line: getattr(line, way or "entries") for line in rows | odd}
    padded = any("  " in line.shape.strip() for line in rows)
    fields = _fields([cells[line] if way else _values(line) for line in rows]) if padded else None
    if way is None and fields:
        return {line: _by_place(line, fields) or cells[line] for line in cells}, fields
    if fields and len(fields) != len(cells[next(iter(rows))]):
        if any(len(line.words) == len(fields) for line in header):  # each row leaves another column empty
            return {line: _by_place(line, fields) or cells[line] for line in cells}, fields
        fields = None
    return cells, fields


def _check_order(lines: list[_Line], rows: list[int], texts: list[str], alike: set[_Line]) -> None:
    """Where columns do not line up, a short row does not show what it lacks, unless it ends a grid of seasons."""
    width = Counter(len(lines[number].body) for number in rows[:-1] or rows).most_common(1)[0][0]
    for number in rows:
        line = lines[number]
        ends_grid = number == rows[-1] and width >= 5 and line.first == "0000" and len(line.body) < width
        if line in alike and not len(line.body) <= width <= len(line.entries) and not ends_grid:
            raise InputError(
                f"The columns are separated by spaces, and line {number + 1} ({texts[number].strip()[:60]!r}) does "
                "not fill the same ones as the rest. Write NA in the gaps."
            )


def _names_by_place(line: _Line, fields: list[Span]) -> list[Span]:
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


def _cut_header(line: _Line, fields: list[Span] | None, widths: range) -> list[Span] | None:
    """The names in a line above the rows, or None for a title or a note. ``widths`` are those of the rows."""
    if len(line.phrases) in widths:
        return line.phrases
    if fields is None:
        if len(line.words) in widths:
            return line.words
        return [_BLANK, *line.words] if len(line.words) + 1 in widths and not line.is_comment else None
    placed = _names_by_place(line, fields)
    if len(line.words) in widths:  # unless names of two words make up for columns without one
        over = all(sum(_overlap(phrase, field) > 0 for field in fields) == 1 for phrase in line.phrases)
        return placed if over and placed[-1] != _BLANK and line.phrases[-1] == placed[-1] else line.words
    prose = any(
        phrase.count(" ") > 3 and not re.search("0|[A-Z].* [A-Z].* [A-Z]", phrase)
        for phrase in line.text.split("  ")
    )
    return (
        None if prose or (len(line.phrases) == 1 and len(line.words) > 1 and _BLANK in placed[1:]) else placed
    )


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
    distinct = [_Line(shape, int(count)) for shape, count in zip(shapes, np.bincount(codes), strict=True)]
    lines = [distinct[code] for code in codes]
    rows, alike = _find_rows(lines, distinct)
    if not rows:
        return Grid.from_rows(enumerate(([text] for text in texts), 1), " ")

    def above(stop: int, start: int) -> list[int]:
        return [number for number in range(start, stop) if lines[number].words][-_HEADER_LINES:]

    header = above(rows[0], 0)
    cells, fields = _cut_rows(
        alike, {lines[number] for number in rows} - alike, [lines[each] for each in header]
    )
    if fields is None and not _uniform({line: cells[line] for line in alike}):
        _check_order(lines, rows, texts, alike)
    filled = [max(place + 1 for place, span in enumerate(cells[line]) if span != _BLANK) for line in alike]
    widths = range(
        len(fields) if fields else min(max(len(line.body) for line in alike), max(filled)), max(filled) + 1
    )
    cuts = {number: cells[lines[number]] for number in rows}
    later = (each for one, other in pairwise(rows) if other > one + 1 for each in above(other, one + 1))
    for number in (*header, *(each for each in later if len(lines[each].words) + 1 >= widths.start > 2)):
        if names := _cut_header(lines[number], fields, widths):
            cuts[number] = names

    def cut(number: int, line: str) -> list[str]:
        if number in cuts:
            return [line[start:stop] for start, stop in cuts[number]]
        return [f"# {line.lstrip('#% ')}" if line.strip() else ""]

    return Grid.from_rows(((number + 1, cut(number, line)) for number, line in enumerate(texts)), " ")
