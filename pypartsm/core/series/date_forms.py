"""The ways in which dates and seasons are written.

A text is matched by its *shape*, in which every digit is a 0. A column of any length has few shapes, so each
pattern is matched a few times only.
"""

import functools
import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..arrays import IntArray

# Each character maps to one character, so that a shape and its text keep the same positions.
_PLAIN = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | str.maketrans(
    "\u00a0\u202f\u2009\u3000\u2212\u2013\u2014\u2011\u2019", "    ----'"
)
_ZEROS = str.maketrans("123456789", "0" * 9)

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


_GAP = r"[-/.,:_ ]{0,2}"
_YEAR, _ANY_YEAR = "(?P<year>0000)", "'?(?P<year>0000|00)"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_QUARTER = r"(?:q|qtr|quarter|quartal|t|trim|trimestre|k|kw|kwartaal|kv|kvartal|vj|vierteljahr)\.?"
SEASONS = (
    rf"{_QUARTER} ?(?P<quarter>00?)",
    rf"(?P<quarter>0)(?:st|nd|rd|th|er?|ème|\.?[º°]|\.)? ?{_QUARTER}",
    r"q?(?P<roman>i{1,3}|iv)",
    r"(?:mm?|monat)(?P<month>00?)",
    r"[hs](?P<half>00?)",
    r"(?:w|wk|week) ?(?P<week>00?)",
    _NAME,
    r"(?P<month>00?) ?[月월]份?",
)
CLOCK = (
    r"(?P<hour>00?):(?P<minute>00)(?::(?P<second>00)(?:[.,](?P<fraction>0{1,6})0*)?)? ?(?P<noon>[ap]m)?"
    r" ?(?:(?P<utc>z|utc|gmt)|(?P<sign>[-+])(?P<zone_hour>00)(?::?(?P<zone_minute>00))?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_DAY = "(?P<day>00?)(?:st|nd|rd|th)?"
_DIGITS = rf"{_YEAR}(?P<month>00)(?P<day>00)"
_DAYS = (
    rf"{_YEAR}(?:[-/.]|\. |年)(?P<month>00?)(?:[-/.]|\. |月){_DAY}[.日]?",
    rf"{_DIGITS}(?=t| 00?:)",
    rf"{_YEAR}m(?P<month>00)d(?P<day>00)",
    rf"(?P<first>00?)(?:[-/.]|\. )(?P<middle>00?)(?:[-/.]|\. ){_ANY_YEAR}",
    rf"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}",
    rf"{_NAME}{_GAP}{_DAY}[-/, ]{{1,2}}{_ANY_YEAR}",
    rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}",
)
_FIRST_MONTH = (
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?: ?- ?| to )"  # Jan-Mar is dated by March
)
TIMES = (
    *(rf"{_WEEKDAY}{day}(?:(?:t|,? +){CLOCK})?" for day in _DAYS),
    rf"{_DIGITS}[-/_t](?P<hour>00)(?::?(?P<minute>00)(?::?(?P<second>00))?)?(?P<utc>z)?",
)
DATES = (
    *TIMES,
    *(rf"{_ANY_YEAR}{_GAP}{season}" for season in (SEASONS[0], _NAME)),
    *(rf"{_YEAR}{_GAP}\(?{season}\)?" for season in SEASONS),
    *(rf"{season}{_GAP}{_ANY_YEAR}" for season in (SEASONS[1], _NAME)),
    rf"{_NAME} (?:de|{_QUARTER}) {_YEAR}",
    rf"{_FIRST_MONTH}{_NAME} {_YEAR}",
    rf"{_YEAR} {_FIRST_MONTH}{_NAME}",
    rf"{_YEAR}jj00",
    rf"{_QUARTER}(?P<quarter>0)[-/ ']{{1,2}}(?P<year>00)",
    *(rf"{season}[-/.,:_ ]{{1,2}}{_YEAR}" for season in SEASONS),
    rf"{_YEAR}(?:-|\. )(?P<month>00)\.?",
    rf"{_YEAR}[年년] ?(?P<month>00?)[月월]",
    rf"{_YEAR}(?:[-:/_p]|\()(?P<season>0{{1,3}})\)?",
    rf"(?P<season>00?)[-/]{_YEAR}",
)
NUMERIC_DATE = re.compile(r"[12]\d{3}(\.\d{1,4}|[01]\d([0-3]\d(\d\d){0,3})?|[1-4])?")  # a text, and no shape
# Numbers unless their column is known to hold dates.
_NUMERIC_FORMS = (_YEAR, rf"{_YEAR}[., ](?P<season>00?)", rf"(?P<season>00?)[. ]{_YEAR}")


@functools.cache
def _compiled(forms: tuple[str, ...]) -> list[re.Pattern[str]]:
    return [re.compile(form, re.IGNORECASE) for form in forms]


def match_form(shape: str, forms: tuple[str, ...]) -> re.Match[str] | None:
    for pattern in _compiled(forms):
        match = pattern.fullmatch(shape)
        if match and ("name" not in pattern.groupindex or month_number(match["name"])):
            return match
    return None


def match_date(shape: str) -> re.Match[str] | None:
    """Where the year, the month and the other fields stand in a date."""
    return match_form(shape, DATES + _NUMERIC_FORMS)


def plain(text: str) -> str:
    """The text with typographic spaces, minus signs and wide characters made ordinary."""
    return text if text.isascii() else text.translate(_PLAIN)


def shape_of(text: str) -> str:
    """The text with every digit turned into 0."""
    return plain(text).translate(_ZEROS)


def shapes_of(texts: Sequence[str] | np.ndarray) -> tuple[IntArray, list[str]]:
    """For each cell the number of its shape, and the shapes. No cell holds a NUL."""
    if not len(texts):
        return np.empty(0, np.int64), []
    shapes = shape_of("\0".join(texts)).split("\0")
    codes, distinct = pd.factorize(np.array(shapes, dtype=object))
    return codes, list(distinct)


def read_season(text: str) -> tuple[int, int] | None:
    """The season that a label such as Jan, Q1 or 3 names, and how many a year has (0 if it does not say)."""
    text = plain(text)
    if number := re.fullmatch("([0-9]{1,4})(?:[.,]0)?", text):
        return int(number[1]), 0
    match = match_form(shape_of(text), SEASONS)
    if match is None:
        return None
    field = str(match.lastgroup)
    found = text[slice(*match.span(field))]
    if field in ("name", "roman"):
        return (month_number(found), 12) if field == "name" else (roman_number(found), 4)
    return int(found), {"quarter": 4, "month": 12, "half": 2, "week": 52}[field]
