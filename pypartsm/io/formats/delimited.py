"""Find the separator of a text file, and cut it into cells."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from ...core.errors import InputError
from ..cells.grid import Grid
from ..cells.kinds import Kind, kind_of
from ..cells.roles import role_of, tells_time
from ..limits import check_shape
from .fixed_width import split_at_spaces

_SAMPLE = 400  # lines on which the separator is judged
_FIELD_WIDTHS = re.compile(
    r"^\d+[sdn](\t\d+[sdn])+$", re.MULTILINE
)  # the line below the header in USGS files
_TIME_AND_VALUE = re.compile(r":\d\d,")  # and no fraction of a second
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or bare for quoted, bare in _WORD.findall(line)]
    if separator == "  ":
        return [cell.strip('"') for cell in re.split(r"\s\s+", line.strip())]
    return next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])


def _is_data(cell: str) -> bool:
    return kind_of(cell) in (Kind.NUMBER, Kind.DATE)


def _separator(lines: list[str], decimal: str | None) -> str:
    """The separator that cuts most lines into cells with a number or a date. NUL stands for a single column."""
    cuts = {mark: [_cells(line, mark) for line in lines] for mark in ("\t", ";", "|", ",", "  ", " ")}
    data = {
        mark: [sum(map(_is_data, row[:60])) for row in rows if len(row) > 1] for mark, rows in cuts.items()
    }
    scores = {mark: sum(min(count, 2) for count in counts) for mark, counts in data.items()}
    best = max(scores.values())
    if best == 0:
        return "\0"
    separator = next(mark for mark, score in scores.items() if score >= 0.6 * best)
    if separator == " ":  # spaces are inside cells, if another mark cuts more lines alike
        alike = {
            mark: max(Counter(map(len, rows)).values())
            for mark, rows in cuts.items()
            if scores[mark] > 0.4 * best
        }
        separator = max(alike, key=lambda mark: (alike[mark], scores[mark]))
    cells = (line.strip().strip('"') for line in lines)
    whole = [
        number for number, cell in enumerate(cells) if _is_data(cell) and not _TIME_AND_VALUE.search(cell)
    ]
    if len(whole) < sum(map(bool, data[separator])):
        return separator
    # Every line may also be one number: 160,1 or 1 234.
    rows = [cuts[separator][number] for number in whole]
    header = cuts[separator][whole[0] - 1] if whole[0] else []
    starts = [int(row[0]) for row in rows if len(row) > 1 and row[0].strip().isdecimal()]
    rising = len(starts) > 2 and all(b - a == 1 for a, b in itertools.pairwise(starts))
    if rising and separator in ", " and 1000 <= starts[0] < 3000 and decimal != ",":  # years
        return separator
    if separator not in ", " or min(map(len, rows)) < 2 or len(header) == 1:
        return "\0"
    counts = rising and len(starts) == len(rows)
    if counts or (header and tells_time(role_of(header[0].strip()))) or (separator == "," and decimal == "."):
        return separator
    if decimal is not None or separator == " ":
        return "\0"
    if header and ", " not in lines[whole[0] - 1]:  # a header such as x,y, and not "Sales, in tonnes"
        return separator
    raise InputError(
        f"The line {lines[whole[0]].strip()!r} can be read two ways: as one number or as two columns. "
        'Pass decimal="," if the comma marks decimals, or decimal="." if it separates columns.'
    )


def split(text: str, decimal: str | None) -> Grid:
    """The cells of a text file."""
    height = text.count("\n") + 1
    check_shape(height, 1)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        head = (
            line[0][:2000] for line in re.finditer(r"(?m)^(?![#%]+\s)[^\n]+", text) if not line[0].isspace()
        )
        separator = _separator(list(itertools.islice(head, _SAMPLE)), decimal)
    if separator in (" ", "  "):
        check_shape(height, max(len(line.split()) for line in text[:1_000_000].split("\n")))
        return split_at_spaces(text)
    height -= text.endswith("\n")
    check_shape(height, text.count(separator) // max(height, 1) + 1)
    if separator == "\t":
        text = _FIELD_WIDTHS.sub("", text)
    return Grid.from_rows(
        _delimited((line[0] for line in re.finditer(r".*\n|.+", text)), separator), separator
    )


def _delimited(lines: Iterator[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row, with the line on which it begins."""
    single = separator == "\0"
    reader = csv.reader(lines, delimiter="\1" if single else separator, skipinitialspace=not single)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line:
                _check_quotes(row, line, separator)
            yield line, ["NA"] if single and row == [""] else row  # a quoted empty cell is no empty line
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"A cell on line {line} is too long, or its quote is never closed. Correct it."
        ) from None


def _check_quotes(row: list[str], line: int, separator: str) -> None:
    """A cell may span lines, but one that has swallowed rows of data comes from a stray quote."""
    for inner in (part for cell in row for part in cell.split("\n")[1:]):
        cells = [cell.strip('"') for cell in inner.split(separator)]
        if sum(map(_is_data, cells)) >= (1 if separator == "\0" else 2):
            raise InputError(f"The quote on line {line} is never closed. Close it or delete it.")
