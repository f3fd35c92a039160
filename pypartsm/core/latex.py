"""Text, parameters' names, numbers and tables as LaTeX. Only booktabs is needed, and all other text stays text."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple


class _Size(NamedTuple):
    """A size of type, and what then fits the text block of the article class at 10 points."""

    command: str
    width: float  # in digits
    gap: float  # between columns
    rows: int


_SIZES = (_Size("", 68, 2.4, 41), _Size(r"\footnotesize\setlength{\tabcolsep}{4pt}", 80, 1.9, 52))
_WRAPPED = 22  # a column of text that is no wider is never wrapped
_STARS = 1.6  # the room that stars need beyond the usual gap

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega"
)
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_SYMBOLS = {"\u2212": "-", "\u2264": r"\leq", "\u2265": r"\geq", "\u2260": r"\neq", "\u2248": r"\approx"}
for _name in (*_GREEK.split(), *_CAPITALS.split()):
    _case = "CAPITAL" if _name.istitle() else "SMALL"
    _SYMBOLS[unicodedata.lookup(f"GREEK {_case} LETTER {_name.replace('ambda', 'amda')}")] = "\\" + _name

_ESCAPES = str.maketrans(
    {chr(code): " " for code in (*range(32), *range(127, 160))}
    | {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "`": r"\textasciigrave{}",
    }
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''"}
    | {character: f"${command}$" for character, command in _SYMBOLS.items()}
)
# The letters that name parameters and statistics here. Any other, such as a regressor called pi, stays a word.
_LETTERS = "alpha|beta|gamma|lambda|phi|theta|rho|tau|Gamma|Phi|Theta"
_NAME = re.compile(
    rf"(?<![\w.\\])(?:(?P<seasonal>seasonal_)?(?P<letter>{_LETTERS})"
    r"(?:\[(?P<index>[^\[\]]+)\]|(?P<digits>\d*)(?![\w=\[]))"
    r"|(?P<chi>chi-squared))"
)
_INDEXED = re.compile(r"([^\[\]]+)\[(\d+(?:,\d+)*)\]")
_NUMBER = re.compile(r"(\(?)(-?\d+(?:\.\d+)?)(?:e([-+]\d+))?([-+]\d+\.\d+i)?(\)?)(\**)")


def escape(text: str) -> str:
    """Text that LaTeX prints as it is."""
    text = re.sub(r"-(?=-)", "-{}", unicodedata.normalize("NFC", text).translate(_ESCAPES))
    return re.sub(r"(?<![\w'])'([^'\s][^']*)'(?![\w'])", r"`\1'", text)


def _subscript(index: str) -> str:
    parts = (
        part if part.isascii() and part.isdigit() else rf"\textrm{{\scriptsize {escape(part)}}}"
        for part in index.split(",")
    )
    return f"_{{{','.join(parts)}}}"


def _symbol(name: re.Match[str]) -> str:
    if name["chi"]:
        return r"$\chi^2$"
    index = name["index"] or name["digits"]
    return "seasonal " * bool(name["seasonal"]) + f"$\\{name['letter']}{_subscript(index) if index else ''}$"


def sentence(text: str) -> str:
    """Text in which a name such as ``phi[2,1]`` becomes a Greek letter with its subscripts."""
    pieces, done = [], 0
    for name in _NAME.finditer(text):
        pieces += [escape(text[done : name.start()]), _symbol(name)]
        done = name.end()
    return "".join(pieces) + escape(text[done:])


def cell(text: str) -> str:
    """A number with a true minus sign and a power of ten, a name with its subscripts, or else a ``sentence``."""
    text = text.strip()
    if number := _NUMBER.fullmatch(text):
        opening, digits, exponent, imaginary, closing, stars = number.groups("")
        power = rf"\times 10^{{{int(exponent)}}}" if exponent else ""
        marks = rf"\rlap{{$^{{{stars}}}$}}" if stars else ""
        if opening and closing:  # the parentheses hang outside, so that the decimal points line up
            return rf"$({digits}{power}{imaginary}$\rlap{{)}}"
        return f"${opening}{digits}{power}{imaginary}{closing}${marks}"
    if text in ("inf", "-inf"):
        return f"${text[:-3]}\\infty$"
    if (name := _INDEXED.fullmatch(text)) and not _NAME.fullmatch(text):
        return f"{escape(name[1])}${_subscript(name[2])}$"
    return sentence(text)


def _width(text: str) -> float:
    """About how many digits wide a cell is set."""
    text = text.strip()
    if number := _NUMBER.fullmatch(text):
        return len(text.rstrip("*)")) - 0.4 + 0.6 * text.startswith("-") + 2.5 * bool(number[3])
    return 0.93 * len(text) + 0.55 * sum(map(str.isupper, text))


def _wrapped(widths: Sequence[float], size: _Size, gap: float) -> list[float]:
    """The columns' widths once those with long text have shared out the room that the others leave."""
    widths = list(widths)
    wordy = sorted((k for k, width in enumerate(widths) if width > _WRAPPED), key=widths.__getitem__)
    room = size.width - gap * (len(widths) - 1) - sum(width for width in widths if width <= _WRAPPED)
    for done, k in enumerate(wordy):
        widths[k] = min(widths[k], max(room / (len(wordy) - done) - 1e-6, _WRAPPED))
        room -= widths[k]
    return widths


def _panels(widths: Sequence[float], size: _Size, gap: float) -> Iterator[list[int]]:
    """Groups of columns that fit the page, each with the first column."""
    group = [0]
    for column in range(1, len(widths)):
        if len(group) > 1 and sum(widths[k] + gap for k in [*group, column]) > size.width + gap:
            yield group
            group = [0]
        group.append(column)
    yield group


def _pages(heights: Sequence[int], may_begin: Sequence[bool], size: _Size) -> Iterator[range]:
    """The rows of each page."""
    first = allowed = used = 0
    for row, height in enumerate(heights):
        allowed = row if may_begin[row] else allowed
        if used + height > size.rows and allowed > first:
            yield range(first, allowed)
            first, used = allowed, sum(heights[allowed:row])
        used += height
    yield range(first, len(heights))


def _tabulars(header: list[str] | None, rows: list[list[str]], foot: int, size: _Size) -> list[str]:
    """The pieces of a table in type of this size."""
    natural = [max(map(_width, column)) for column in zip(*([header] if header else []), *rows, strict=True)]
    gap, body = size.gap + _STARS * bool(foot), len(rows) - foot
    room = size._replace(width=size.width - size.gap * bool(foot))  # stars also follow the last column
    widths = _wrapped(natural, room, gap)

    def line(row: list[str], group: list[int]) -> str:
        text = " & ".join(
            cell(row[k])
            if widths[k] == natural[k]
            else rf"\parbox[t]{{{widths[k] / size.width:.2f}\linewidth}}{{\raggedright {cell(row[k])}\strut}}"
            for k in group
        )
        return "{}" * text.startswith(("[", "*")) + text + r" \\"  # or the line before would read them

    pieces, right = [], rf"r@{{\hspace{{{gap / 2:.2f}em}}}}" if foot else "r"
    may_begin = [bool(row[0]) and number < body for number, row in enumerate(rows)]
    for group in _panels(widths, room, gap):
        layout = "".join("l" if not (k and header) or natural[k] > _WRAPPED else right for k in group)
        heights = [max(math.ceil(_width(row[k]) / (widths[k] or 1)) for k in group) or 1 for row in rows]
        for page in _pages(heights, may_begin, size):
            lines = [rf"\begin{{tabular}}{{@{{}}{layout}{'' if foot else '@{}'}}}", r"\toprule"]
            lines += [line(header, group), r"\midrule"] if header else []
            for number in page:
                lines += [r"\midrule"] * (number == body > 0) + [line(rows[number], group)]
            pieces.append("\n".join([*lines, r"\bottomrule", r"\end{tabular}"]))
    return [f"{{{size.command}\n{piece}}}" if size.command else piece for piece in pieces]


def table(heading: str, header: list[str] | None, rows: list[list[str]], foot: int = 0) -> str:
    """A booktabs table whose last ``foot`` rows stand below a rule.

    Long text is wrapped. A table that is too wide or too long for a page gets smaller type, and if that is not
    enough it is continued in further tables. A row without a label stays with the one above.
    """
    pieces = min((_tabulars(header, rows, foot, size) for size in _SIZES), key=len)
    title = [rf"\noindent\textit{{{sentence(heading)}}}\par\nopagebreak\smallskip"] if heading else []
    return "\n".join([*title, *(f"\\noindent\n{piece}\\par\\medskip" for piece in pieces)])
