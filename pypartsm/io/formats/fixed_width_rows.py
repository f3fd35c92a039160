"""The lines of a text whose columns are set off by spaces: their words, and which of them are rows of data.

Lines are judged by their shapes, so that a long file costs little more than a short one.
"""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from ..cells.kinds import Kind, kind_of_shape
from ..cells.roles import role_of, tells_time

Span = tuple[int, int]

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_YEAR_MONTH_VALUE = re.compile(r"0000 \S+ \W{0,2}00?")  # which is not taken for a day
_PHRASE = re.compile(r"\S+(?: \S+)*")
_RUN_TOGETHER = re.compile(r"(?!0000-0000$)[0.]*+(?:-[0.]++|\*{3,}+[0.]*+)++")


@dataclass(eq=False)
class Line:
    """The lines of one shape. ``whole_dates`` is false where the header gives years and months a column each."""

    shape: str
    count: int
    whole_dates: bool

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
    def is_padded(self) -> bool:
        return "  " in self.shape.strip()

    @cached_property
    def entries(self) -> list[Span]:
        """The words, with a flag joined to its value, and the words of a name or a date joined to each other."""
        spans: list[Span] = []
        for word in self.words:
            spans.append(word)
            if len(spans) > 1 and word[0] == spans[-2][1] + 1 and self.kind(word) == Kind.TEXT:
                joined = (spans[-2][0], word[1])
                if self.kind(spans[-2]) == Kind.TEXT or self.kind(joined) in (Kind.NUMBER, Kind.MISSING):
                    spans[-2:] = [joined]
        for date in (each for each in self.phrases if self.whole_dates and self.kind(each) == Kind.DATE):
            if _YEAR_MONTH_VALUE.fullmatch(self.shape, *date):
                continue
            spans = sorted([date, *(span for span in spans if not date[0] <= span[0] < date[1])])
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
        """The shape of the first word. All names of seasons have one."""
        if not self.words:
            return ""
        return "Jan" if self.kind(self.words[0]) == Kind.SEASON else self.shape[slice(*self.words[0])]

    @cached_property
    def kinds(self) -> list[Kind]:
        """What the entries hold, with a missing value counted as a number."""
        return [max(self.kind(span), Kind.NUMBER) for span in self.entries]

    @cached_property
    def is_title(self) -> bool:
        """Whether this is a sentence with numbers in it or a line such as Unit: mm, and so no header."""
        if len(self.phrases) > 2 or tells_time(role_of(self.first)):
            return False
        numbers = [self.kind(span) in (Kind.NUMBER, Kind.DATE) for span in self.words[1:]]
        return self.first.endswith(":") or (any(numbers) and not (all(numbers) and len(numbers) > 1))


def find_rows(lines: list[Line], distinct: list[Line]) -> tuple[list[int], set[Line]]:
    """The numbers of the lines that hold data, and the shapes of those among them that look like the most."""
    votes: Counter[tuple[tuple[bool, ...], int]] = Counter()
    for line in distinct:
        if line.pattern:
            votes[line.pattern, sum(line.data)] += line.count * sum(line.data) ** 2 * 100 // len(line.words)
    if not votes:
        return [], set()
    pattern, size = votes.most_common(1)[0][0]
    full = {line for line in distinct if line.pattern == pattern and sum(line.data) >= 0.6 * size}
    firsts = Counter(line.first for line in lines if line in full)
    numbers = [number for number, line in enumerate(lines) if line.words]
    solid = [place for place, number in enumerate(numbers) if lines[number] in full]

    def stands_apart(place: int, neighbour: int) -> bool:
        """Whether the first or last line that looks like a row is a title or a note with numbers in it."""
        line, other = lines[numbers[place]], lines[numbers[neighbour]]
        if firsts[line.first] > 1:
            return False
        if line.kinds == other.kinds:
            return line.is_title and not other.is_title and not pattern[0]
        alike = 2 * max(firsts.values()) > len(solid)  # in how the other rows begin
        return abs(place - neighbour) > 1 or (alike and not pattern[0])

    for end, inner in ((0, 1), (-1, -2)):
        while len(solid) > 2 and stands_apart(solid[end], solid[inner]):
            del firsts[lines[numbers[solid.pop(end)]].first]

    def is_odd_row(place: int) -> bool:
        """Whether a line beside the rows is a short or faulty one, and no note."""
        line = lines[numbers[place]]
        if line.first in firsts:
            return bool(line.pattern) and 2 * sum(line.data) >= len(line.words)
        return bool(line.pattern) and all(line.data) and line.kind(line.words[0]) == Kind.GARBLED

    low, high = solid[0], solid[-1]
    while low > 0 and is_odd_row(low - 1):
        low -= 1
    headers = {lines[number] for number in numbers[:low]}
    for place in range(high + 1, len(numbers)):
        if is_odd_row(place):
            high = place
        elif lines[numbers[place]] not in headers:
            break
    data = {
        line
        for line in distinct
        if line.pattern and (line.first in firsts or 2 * sum(line.data) > len(line.words))
    }
    rows = [number for number in numbers[low : high + 1] if lines[number] in data]
    return rows, {line for line in {lines[number] for number in rows} if line.pattern == pattern}
