"""How numbers, dates and seasons are spelled.

Cells are judged by their *shape*, the text with every digit turned into 0. A column of any length has few
shapes, so each pattern is matched a few times only.
"""

import enum
import functools
import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core.arrays import IntArray

# Each character maps to one character, so that a shape and its text keep the same positions.
_PLAIN = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | str.maketrans(
    "\u00a0\u202f\u2009\u3000\u2212\u2013\u2014\u2011\u2019", "    ----'"
)
_ZEROS = str.maketrans("123456789", "0" * 9)

_MISSING = re.compile(
    r"[.…]+|-+|\*+|[:?]|n/?a|n\.[ad]\.?|nan|null|none|nd|missing|no data|not available|\\n|[(<]na[>)]"
    r"|#(n/?a|nv|n/d|n/a n/a)|\[[cuwxz]\]",
    re.IGNORECASE,
)
# Flags say that a value is provisional, estimated and so on. No letter for a thousand or a million is among them.
_FLAG = (
    r" ?(?:[*#†‡§ᵖʳᵉᴱ]{1,3}|@[A-Z]|(?i:[(\[](?:[b-fprsu]{1,2}|0{1,2}|prov\w*\.?|est\.?|rev\.?|yr0000)[)\]]))"
    r"| (?i:(?!bn)[a-fiprsuvz][b-finprsuvz]{0,2}|n)/?|(?<=0)(?i:[a-eprs]{1,2})|(?<=:) ?[a-z]{1,3}"
)
_FLAGGED = re.compile(
    rf"(?:(?i:[epr]{{1,2}} |\([epr]\) ?)(?=[-+]?0)|\*(?=[-+]?0))?(?P<bare>.+?)(?:{_FLAG}){{0,3}}"
)
# Letters that could be flags, but may change the value: billions, crores, credit and debit.
_SIZE = re.compile(r"0\.?(?:b| ?(?:B|D[Rr]|(?i:bi|cr)))\b|[$€£¥₹].*0 b\b")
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
    GARBLED = 6  # begins like a number, and is none
    TEXT = 7


_MONTHS = (  # English, German, French, Spanish, Italian, Portuguese, Dutch, Scandinavian
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_ROMAN = ("i", "ii", "iii", "iv")
ROLLING = ("DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ")


def month_number(word: str) -> int:
    """The month that a name or an abbreviation stands for, or 0. Three initials stand for the middle one."""
    if word in ROLLING:
        return ROLLING.index(word) + 1
    word = unicodedata.normalize("NFKD", word.lower()).encode("ascii", "ignore").decode()
    found = [n for n, names in enumerate(_MONTHS, 1) if len(word) >= 3 and f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 else 0


def roman_number(word: str) -> int:
    """The quarter that I, II, III or IV stands for."""
    return _ROMAN.index(word.lower()) + 1


_UNIT = r"(?:[A-Z]{0,2}[$€£¥₹]|%|USD|EUR|GBP|JPY|CHF)"
UNIT = re.compile(_UNIT)


def _number(point: str, groups: str) -> re.Pattern[str]:
    digits = rf"(?:0{{1,3}}(?P<mark>[{groups} '])(?:000(?P=mark))*000|0{{1,2}}(?:,00)+,000|0+)"
    body = rf"(?:{digits}(?:[{point}]0*)?|[{point}]0+)(?:[eE][-+]?0+)?"
    signed = rf"(?:[-+] ?(?:{_UNIT} ?)?|{_UNIT} ?[-+]?|(?:{_UNIT} ?)?(?P<open>\()(?:{_UNIT} ?)?)?"
    return re.compile(rf"(?!.*-.*(?<![eE])-|\(.*-$){signed}{body}(?: ?{_UNIT})?(?(open)\)|-?)")


NUMBERS = {".": _number(".", ","), ",": _number(",", ".")}

_GAP = r"[-/.,:_ ]{0,2}"
_YEAR, _ANY_YEAR = "(?P<year>0000)", "'?(?P<year>0000|00)"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_QUARTER = r"(?:q|qtr|quarter|quartal|t|trim|trimestre|k|kw|kwartaal|kv|kvartal|vj|vierteljahr)\.?"
_SEASONS = (
    rf"{_QUARTER} ?(?P<quarter>00?)",
    rf"(?P<quarter>0)(?:st|nd|rd|th|er?|ème|\.?[º°]|\.)? ?{_QUARTER}",
    r"q?(?P<roman>i{1,3}|iv)",
    r"(?:mm?|monat)(?P<month>00?)",
    r"[hs](?P<half>00?)",
    r"(?:w|wk|week) ?(?P<week>00?)",
    _NAME,
)
_CLOCK = (
    r"(?P<hour>00?):(?P<minute>00)(?::(?P<second>00)(?:[.,](?P<fraction>0{1,6})0*)?)? ?(?P<noon>[ap]m)?"
    r" ?(?:(?P<utc>z|utc|gmt)|(?P<sign>[-+])(?P<zone_hour>00)(?::?(?P<zone_minute>00))?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_DAY = "(?P<day>00?)(?:st|nd|rd|th)?"
_DAYS = (
    rf"{_YEAR}(?:[-/.]|\. |年)(?P<month>00?)(?:[-/.]|\. |月){_DAY}[.日]?",
    rf"{_YEAR}(?P<month>00)(?P<day>00)(?=t| 00?:)",
    rf"{_YEAR}m(?P<month>00)d(?P<day>00)",
    rf"(?P<first>00?)(?:[-/.]|\. )(?P<middle>00?)(?:[-/.]|\. ){_ANY_YEAR}",
    rf"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}",
    rf"{_NAME}{_GAP}{_DAY}[-/, ]{{1,2}}{_ANY_YEAR}",
    rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}",
)
_FIRST_MONTH = (
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?: ?- ?| to )"  # Jan-Mar is dated by March
)
_TIMES = tuple(rf"{_WEEKDAY}{day}(?:(?:t|,? +){_CLOCK})?" for day in _DAYS)
_DATE_FORMS = (
    *_TIMES,
    *(rf"{_ANY_YEAR}{_GAP}{season}" for season in (_SEASONS[0], _NAME)),
    *(rf"{_YEAR}{_GAP}\(?{season}\)?" for season in _SEASONS),
    *(rf"{season}{_GAP}{_ANY_YEAR}" for season in (_SEASONS[1], _NAME)),
    rf"{_NAME} (?:de|{_QUARTER}) {_YEAR}",
    rf"{_FIRST_MONTH}{_NAME} {_YEAR}",
    rf"{_YEAR} {_FIRST_MONTH}{_NAME}",
    rf"{_YEAR}jj00",
    rf"{_QUARTER}(?P<quarter>0)[-/ ']{{1,2}}(?P<year>00)",
    *(rf"{season}[-/.,:_ ]{{1,2}}{_YEAR}" for season in _SEASONS),
    rf"{_YEAR}(?:-(?P<month>00)|年(?P<named>00?)月)",
    rf"{_YEAR}(?:[-:/_p]|\()(?P<season>0{{1,3}})\)?",
    rf"(?P<season>00?)[-/]{_YEAR}",
)
# Numbers unless their column is known to hold dates.
_NUMERIC_FORMS = (_YEAR, rf"{_YEAR}[., ](?P<season>00?)", rf"(?P<season>00?)[. ]{_YEAR}")


@functools.cache
def _compiled(forms: tuple[str, ...]) -> list[re.Pattern[str]]:
    return [re.compile(form, re.IGNORECASE) for form in forms]


def _match(shape: str, forms: tuple[str, ...]) -> re.Match[str] | None:
    for pattern in _compiled(forms):
        match = pattern.fullmatch(shape)
        if match and ("name" not in pattern.groupindex or month_number(match["name"])):
            return match
    return None


def match_date(shape: str) -> re.Match[str] | None:
    """Where the year, the month and the other fields stand in a date."""
    return _match(shape, _DATE_FORMS + _NUMERIC_FORMS)


def _unflagged_kind(shape: str) -> Kind:
    if not shape:
        return Kind.EMPTY
    if _MISSING.fullmatch(shape):
        return Kind.MISSING
    if len(shape) > 64:
        return Kind.TEXT if re.search(r"[^\W\d]", shape) else Kind.GARBLED
    if any(pattern.fullmatch(shape) for pattern in NUMBERS.values()):
        return Kind.NUMBER
    if "0" in shape and _match(shape, _DATE_FORMS):
        return Kind.DATE
    if _match(shape, _SEASONS):
        return Kind.SEASON
    if _match(shape, (_CLOCK,)):
        return Kind.CLOCK
    return Kind.GARBLED if re.match(r"\W{0,2}0(?!.*[^\W\d]{4})|[-+]?inf$", shape, re.I) else Kind.TEXT


@functools.lru_cache(maxsize=16384)
def _judged(shape: str) -> tuple[Kind, slice]:
    """What cells of this shape hold, and the part of them that is neither a flag nor the end of a range of times."""
    kind = _unflagged_kind(shape)
    if kind < Kind.GARBLED or len(shape) > 64:
        return kind, slice(None)
    if (match := _RANGE.fullmatch(shape)) and all(_match(each, (*_TIMES, _CLOCK)) for each in match.groups()):
        return _unflagged_kind(match["start"]), slice(match.end("start"))
    if not _SIZE.search(shape) and (match := _FLAGGED.fullmatch(shape)):
        bare = _unflagged_kind(match["bare"]) if match["bare"] != shape else kind
        if bare < Kind.CLOCK:
            return bare, slice(*match.span("bare"))
    return kind, slice(None)


def kind_of_shape(shape: str) -> Kind:
    """What cells of this shape hold."""
    return _judged(shape)[0]


def plain(text: str) -> str:
    """The text with typographic spaces, minus signs and wide characters made ordinary."""
    return text if text.isascii() else text.translate(_PLAIN)


def kind_of(text: str) -> Kind:
    """What one cell holds."""
    return kind_of_shape(plain(text.strip()).translate(_ZEROS))


def shapes_of(texts: Sequence[str] | np.ndarray) -> tuple[IntArray, list[str]]:
    """For each cell the number of its shape, and the shapes. No cell holds a NUL."""
    if not len(texts):
        return np.empty(0, np.int64), []
    shapes = plain("\0".join(texts)).translate(_ZEROS).split("\0")
    codes, distinct = pd.factorize(np.array(shapes, dtype=object))
    return codes, list(distinct)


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
    text = plain(text)
    text = text[_judged(text.translate(_ZEROS))[1]]
    if number := re.fullmatch("([0-9]{1,4})(?:[.,]0)?", text):
        return int(number[1]), 0
    match = _match(text.translate(_ZEROS), _SEASONS)
    if match is None:
        return None
    field = str(match.lastgroup)
    found = text[slice(*match.span(field))]
    if field in ("name", "roman"):
        return (month_number(found), 12) if field == "name" else (roman_number(found), 4)
    return int(found), {"quarter": 4, "month": 12, "half": 2, "week": 52}[field]
