"""Decode a text file, find its separator and cut it into cells."""

import codecs
import csv
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

from ..core.errors import InputError
from .grid import Grid
from .source import check_shape
from .spelling import Kind, kind_of, role_of, season_of

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [
    "cp1250",
    "cp1251",
    "cp1252",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "cp949",
    "cp950",
    "gbk",
]
_FORMATS = "Save it as CSV, xlsx, xls, ods, Parquet, dta, rds or rda."
_SAMPLE = 400  # lines on which the separator is judged
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def decode(content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the code page if it had to be guessed."""
    guess = None
    encoding = next((name for mark, name in _BOMS.items() if content.startswith(mark)), encoding)
    if encoding is None and content[:2000].count(0) > len(content[:2000]) / 4:
        encoding = "utf-16-be" if content[:2000:2].count(0) > content[1:2000:2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f'There is no encoding {encoding!r}. Pass one such as encoding="cp1252".') from None
    except UnicodeError as error:
        if encoding is not None:
            raise InputError(
                f"The file is not valid {encoding} ({error}). Save it as UTF-8, or change encoding=."
            ) from None
        text = content.decode("utf-8", "replace")
        guess = "UTF-8"
        if len(re.findall("[\x80-\ufffc]", text)) < 10 * text.count("\ufffd"):  # more than a stray byte
            guess = _code_page(content)
            text = content.decode(guess, "replace")
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if "\0" in text or re.search("[\1-\10]", text[:2000]) or text.startswith("%PDF"):
        raise InputError(f"The file is neither text nor a known kind of table. {_FORMATS}")
    if re.match(r'\s*(<[!?a-zA-Z][^>]*>\s*<|<!|\[?\s*\{\s*"|\[\s*[\[\d][^\]]*,)', text[:2000]):
        raise InputError(f"The file holds HTML, XML or JSON, and not a plain table. {_FORMATS}")
    return unicodedata.normalize("NFC", text), guess


def _code_page(content: bytes) -> str:
    """Accents here and there suggest Western Europe. Whole words of high bytes are another script."""
    head = content[:100_000]
    if not re.search(rb"[\x80-\xff]{3}", head):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-~\x80-\xff]+", head))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return "cp1252" if best is None else best.encoding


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
        mark: [sum(map(_is_data, row[:20])) for row in rows if len(row) > 1] for mark, rows in cuts.items()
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
    whole = [number for number, line in enumerate(lines) if _is_data(line.strip().strip('"'))]
    if len(whole) < sum(map(bool, data[separator])):
        return separator
    # Every line may also be one number: 160,1 or 1 234.
    rows = [cuts[separator][number] for number in whole]
    header = cuts[separator][whole[0] - 1] if whole[0] else []
    if separator not in ", " or min(map(len, rows)) < 2 or len(header) == 1:
        return "\0"
    starts = [int(row[0]) for row in rows if row[0].strip().isdecimal()]
    counts = len(starts) == len(rows) > 2 and all(b - a == 1 for a, b in itertools.pairwise(starts))
    if counts or (header and role_of(header[0].strip())) or (separator == "," and decimal == "."):
        return separator
    if decimal is not None or separator == " ":
        return "\0"
    if header and ", " not in lines[whole[0] - 1]:  # a header such as x,y, and not "Sales, in tonnes"
        return separator
    raise InputError(
        f"The line {lines[whole[0]].strip()!r} can be read two ways: as one number or as two columns. "
        'Pass decimal="," if the comma marks decimals, or decimal="." if it separates columns.'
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
                raise InputError(
                    f"The values on line {number} do not line up under the seasons. Write NA in the gaps."
                )
            rows += [[cells[0], header[end], cell] for end, cell in zip(ends, cells[1:], strict=True)]
            lines += [number] * len(ends)
    return Grid.from_rows(zip(lines, rows, strict=True), " ") if len(rows) > 1 else None


def split(text: str, decimal: str | None) -> Grid:
    """The cells of a text file."""
    if "\r" in text:
        text = re.sub(r"\r*\n|\r", "\n", text)
    check_shape(text.count("\n") + 1, 1)
    if grid := _printed_ts(text):
        return grid
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        head = (line[0][:2000] for line in re.finditer(r"[^\n]+", text) if not line[0].isspace())
        separator = _separator(list(itertools.islice(head, _SAMPLE)), decimal)
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))
    if separator in (" ", "  "):
        return Grid.from_rows(enumerate((_cells(line, separator) for line in lines), 1), " ")
    check_shape(text.count(separator), 1)
    return Grid.from_rows(_delimited(lines, separator), separator)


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
