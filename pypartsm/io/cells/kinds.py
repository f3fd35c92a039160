"""What a cell holds: a number, a date, a sign for a missing value or text, perhaps with a flag.

Cells are judged by their shapes, which ``core.series.date_forms`` describes.
"""

import enum
import functools
import re
from collections.abc import Sequence

import numpy as np

from ...core.arrays import IntArray
from ...core.series.date_forms import (
    CLOCK,
    DATES,
    SEASONS,
    TIMES,
    match_form,
    read_season,
    shape_of,
    shapes_of,
)

_MISSING = re.compile(
    r"[.…]+|-+|\*+|[:?]|n/?a|n\.[ad]\.?|nan|null|none|nd|missing|no data|not available|\\n|[(<]na[>)]"
    r"|#(n/?a|nv|n/d|n/a n/a)|\[[cuwxz]\]",
    re.IGNORECASE,
)
# Flags say that a value is provisional, estimated and so on. No letter for a thousand or a million is among them.
_FLAG = (
    r" ?(?:[*#†‡§ᵖʳᵉᴱ]{1,3}|@[A-Z]|(?i:[(\[](?:[b-fprsu]{1,2}|0{1,2}|prov\w*\.?|est\.?|rev\.?|yr0000)[)\]]))"
    r"| (?i:(?!bn)[a-fiprsuvz][b-finprsuvz]{0,2}|n)/?|(?<=0)(?i:[a-eprs]{1,2})|(?<=:) ?[a-z]{1,3}"
    r"|(?<=0000)[年년]"
)
_FLAGGED = re.compile(
    rf"(?:(?i:[epr]{{1,2}} |\([epr]\) ?)(?=[-+]?0)|\*(?=[-+]?0))?(?P<bare>.+?)(?:{_FLAG}){{0,3}}"
)
# Letters that could be flags, but may change the value: billions, crores, credit and debit.
_SIZE = re.compile(r"0\.?(?:b| ?(?:B|D[Rr]|(?i:bi|cr)))\b|[$€£¥₹].*0 b\b")
_GARBLED = re.compile(r"\W{0,2}0(?!.*[^\W\d]{4})|[-+]?inf$|#[a-z/0]+[!?]$", re.IGNORECASE)
_ZONE = r"(?: \([A-Z]{3,4}\))?"
_RANGE = re.compile(rf"(?P<start>.+?){_ZONE}(?: - | to |(?<=:00)/|(?<=Z)/)(?P<end>.+?){_ZONE}")


class Kind(enum.IntEnum):
    """What a cell holds."""

    EMPTY = 0
    MISSING = 1
    NUMBER = 2
    DATE = 3
    SEASON = 4
    CLOCK = 5
    GARBLED = 6  # begins like a number and is none, or is a spreadsheet's error
    TEXT = 7


_UNIT = r"(?:[A-Z]{0,2}[$€£¥₹]|%|USD|EUR|GBP|JPY|CHF)"
UNIT = re.compile(_UNIT)


def _number(point: str, groups: str) -> re.Pattern[str]:
    digits = rf"(?:0{{1,3}}(?P<mark>[{groups} '])(?:000(?P=mark))*000|0{{1,2}}(?:,00)+,000|0+)"
    body = rf"(?:{digits}(?:[{point}]0*)?|[{point}]0+)(?:[eE][-+]?0+)?"
    signed = rf"(?:[-+] ?(?:{_UNIT} ?)?|{_UNIT} ?[-+]?|(?:{_UNIT} ?)?(?P<open>\()(?:{_UNIT} ?)?)?"
    return re.compile(rf"(?!.*-.*(?<![eE])-|\(.*-$){signed}{body}(?: ?{_UNIT})?(?(open)\)|-?)")


NUMBERS = {".": _number(".", ","), ",": _number(",", ".")}


def _unflagged_kind(shape: str) -> Kind:
    if not shape:
        return Kind.EMPTY
    if _MISSING.fullmatch(shape):
        return Kind.MISSING
    if len(shape) > 64:
        return Kind.TEXT if re.search(r"[^\W\d]", shape) else Kind.GARBLED
    if any(pattern.fullmatch(shape) for pattern in NUMBERS.values()):
        return Kind.NUMBER
    if "0" in shape and match_form(shape, DATES):
        return Kind.DATE
    if match_form(shape, SEASONS):
        return Kind.SEASON
    if match_form(shape, (CLOCK,)):
        return Kind.CLOCK
    return Kind.GARBLED if _GARBLED.match(shape) else Kind.TEXT


@functools.lru_cache(maxsize=16384)
def _judged(shape: str) -> tuple[Kind, slice]:
    """What cells of this shape hold, and the part of them that is neither a flag nor the end of a range of times."""
    kind = _unflagged_kind(shape)
    if kind < Kind.GARBLED or len(shape) > 64:
        return kind, slice(None)
    if (match := _RANGE.fullmatch(shape)) and all(
        match_form(each, (*TIMES, CLOCK)) for each in match.groups()
    ):
        return _unflagged_kind(match["start"]), slice(match.end("start"))
    if not _SIZE.search(shape) and (match := _FLAGGED.fullmatch(shape)):
        bare = _unflagged_kind(match["bare"]) if match["bare"] != shape else kind
        if bare < Kind.CLOCK:
            return bare, slice(*match.span("bare"))
    return kind, slice(None)


def kind_of_shape(shape: str) -> Kind:
    """What cells of this shape hold."""
    return _judged(shape)[0]


def kind_of(text: str) -> Kind:
    """What one cell holds."""
    return kind_of_shape(shape_of(text.strip()))


def without_flags(texts: np.ndarray) -> tuple[np.ndarray, IntArray, list[str]]:
    """The cells without their flags, as 123 for ``123 e``, and their shapes as ``shapes_of`` gives them."""
    codes, shapes = shapes_of(texts)
    parts = [_judged(shape)[1] for shape in shapes]
    rows = np.flatnonzero(np.array([part != slice(None) for part in parts], bool)[codes])
    if len(rows):
        texts = texts.copy()
        texts[rows] = [text[parts[code]] for text, code in zip(texts[rows], codes[rows], strict=True)]
    return texts, codes, [shape[part] for shape, part in zip(shapes, parts, strict=True)]


def kinds_of(texts: Sequence[str] | np.ndarray) -> np.ndarray:
    """The kind of each cell."""
    codes, shapes = shapes_of(texts)
    return np.array([kind_of_shape(shape) for shape in shapes], np.uint8)[codes]


def usual_kinds(kinds: np.ndarray) -> list[Kind]:
    """For each column, the commonest kind among the cells that hold something."""
    counts = np.array([np.count_nonzero(kinds == kind, axis=0) * (kind > Kind.MISSING) for kind in Kind])
    return list(map(Kind, counts.argmax(axis=0).tolist()))


def usual_kind(kinds: np.ndarray) -> Kind:
    """The commonest kind among all the cells that hold something."""
    return usual_kinds(kinds.reshape(-1, 1))[0]


def season_of(text: str) -> tuple[int, int] | None:
    """The season that a label such as Jan, Q1 or 3 names, and how many a year has (0 if it does not say)."""
    return read_season(text[_judged(shape_of(text))[1]])
