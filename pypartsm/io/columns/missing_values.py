"""Read a column of values, with NaN for every code that stands for a missing one."""

import enum
import functools
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.errors import InputError, warn
from ...core.series.date_forms import plain
from ..cells.table import Column, Table
from ..choices import printed
from ..options import Options
from .numbers import NotNumbersError, read_numbers

_ABSENT = (
    r"missing|no data|not available|unavailable|undefined|no.?data|fill.?value|fehlwert|fehlend|manquant|faltante"
    r"|ausente|sin dato|ontbre"
)
_NUMBER = r"(?<![\w.,-])-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?(?![\w%-]|[.,]\d)"
_STATED = re.compile(
    rf"({_NUMBER}) ?(?:=|means|indicates|denotes) ?(?:an? )?(?:{_ABSENT})"
    rf"|(?:{_ABSENT})[ _]?(?:values?|data|code)? ?"
    rf"(?:=|(?<=value):|(?<=code):|(?:is|are) (?:coded|shown|given) as) ?({_NUMBER})",
    re.IGNORECASE,
)
_CODE = re.compile(r"-99+|9{3,}|-(777|888)|-?(7{4,}|8{4,})|-3276[78]|-?(1|9+|996921|3402823)e\+[23]\d")
_WITHHELD = (
    "x",
    "X",
    "/",
    "(X)",
    "(D)",
    "(S)",
    "(x)",
)  # what statistical offices print for a value they keep back
_UNIT_COLUMN = re.compile(
    r"units?|unit.?mult(iplier)?|multiplier|scale|scalar.factor|magnitude|uom", re.IGNORECASE
)
_MULTIPLE = re.compile(
    r"[kmb]|[mbt]n|mio\.?|mrd\.?|(thousand|million|billion|trillion|lakh|crore)s?", re.IGNORECASE
)
_TRUTH = {"true": 1.0, "false": 0.0}


class Evidence(enum.IntEnum):
    """How plainly the notes give a number as a code. The less plainly, the further it must lie from the data."""

    MENTIONED = 0
    IMPLIED = 1  # in a sentence about missing values, which may be those of another column
    STATED = 2


def _looks_like_code(number: float) -> bool:
    """Whether a number is such as -99, 999.9, -8888 or 1e20."""
    digits = f"{number:.7g}".replace(".", "")
    return abs(number) > 9 and bool(_CODE.fullmatch(digits))


def _number(code: object) -> float | None:
    try:
        return float(plain(str(code)).replace(",", "."))
    except ValueError:
        return None


@functools.lru_cache(maxsize=1)  # every column of a table asks
def _declared(notes: tuple[str, ...]) -> list[tuple[float, Evidence]]:
    """The numbers that the notes may give for a missing value, the surest and largest first."""
    lines = [plain(note).lstrip("#% ") for note in notes]
    found: set[tuple[float, Evidence]] = set()
    for line, following in zip(lines, [*lines[1:], ""][: len(lines)], strict=True):
        alone = re.fullmatch(_NUMBER, line)  # as below the grids of NOAA's PSL
        for code in filter(None, map(_number, set(re.findall(r"-?\d+(?:[.,]\d+)?(?:e\+?\d+)?", line)))):
            if _looks_like_code(code):
                found.add((code, Evidence.STATED if alone else Evidence.MENTIONED))
        if re.search(_ABSENT, line, re.IGNORECASE):
            found |= {
                (_number(match[1] or match[2]) or 0, Evidence.STATED) for match in _STATED.finditer(line)
            }
            sentence = line if line.endswith(".") or re.search(r"\d", line) else f"{line} {following}"
            codes = filter(None, map(_number, re.findall(_NUMBER, sentence)))
            found |= {(code, Evidence.IMPLIED) for code in codes if code < 0 or _looks_like_code(code)}
    return sorted(found, key=lambda each: (-each[1], -abs(each[0])))


def _equal(values: FloatArray, code: float) -> BoolArray:
    return np.abs(values - code) <= 1e-7 * abs(code) * bool(
        code % 1 or abs(code) > 1e15
    )  # it may be a float32


def _distance(code: float, rest: FloatArray) -> float:
    """How far a number lies outside the range of the others."""
    return max(rest.min() - code, code - rest.max()) if len(rest) else 0.0


def _stands_apart(code: float, rest: FloatArray) -> bool:
    return bool(_distance(code, rest) > np.ptp(rest) * (1 if code < 0 else 2) or code < 0 <= rest.min())


def _warn_of_codes(column: Column, values: FloatArray) -> None:
    """Warn of a lowest or highest value that looks like a code, and stands far from the rest.

    Any negative whole number looks like one, if it is further from zero than the other values, and they are positive.
    """
    seen = values[~np.isnan(values)]
    if len(seen) <= 3:
        return
    low, high = seen.min(), seen.max()
    codes = [code for code in {low, high} if _looks_like_code(code)]
    if low % 1 == 0 and low not in codes and -low > high and not (seen[seen > low] < 0).any():
        codes.append(low)
    rest = seen[~np.isin(seen, codes)]
    for code in codes if len(rest) and np.abs(rest).max() < 1e18 else ():
        if _stands_apart(code, rest) and (_looks_like_code(code) or len(np.unique(rest)) > 2):
            warn(
                f"{code:.7g} stands far from the other values, and may be a code: {column.quote(values == code)}. "
                f"If it means that a value is missing, pass missing={code:.7g} to say so."
            )


def warn_of_units(column: Column, others: list[Column], series: IntArray, valued: BoolArray) -> None:
    """Warn where one of the ``others`` gives the values of a series different units, as in 900 M above 1.2 B."""
    for other in others:
        beside = other.position == column.position + 1 and not other.name
        named = bool(_UNIT_COLUMN.fullmatch(other.name))
        if not (named or beside):
            continue
        codes, entries = other.groups
        stated = np.array([bool(each if named else _MULTIPLE.fullmatch(each)) for each in entries])[codes]
        # A unit may be given once only, but a bare number beside 1.2 k is in another.
        units = pd.Series(np.where(stated, codes, -1))[valued & (stated | beside)]
        mixed = units.groupby(series[units.index]).transform("nunique").reindex(range(len(codes))) > 1
        if mixed.any():
            shown = np.zeros(len(codes), bool)
            shown[units[mixed & stated].drop_duplicates().index] = True
            warn(
                f"The values in {column.label} may not share one unit, because of {other.quote(shown)} "
                "beside them. They are read as they stand. Give every value in one unit."
            )


def _without(column: Column, cells: BoolArray) -> Column:
    return replace(column, written=np.where(cells, "", column.texts)) if cells.any() else column


def _explained(word: str, notes: list[str]) -> bool:
    """Whether a legend has an entry for this word."""
    entry = re.compile(rf"[#% ]*{re.escape(word)}(?: ?[:=]| -| ) *\w")
    return len(word) <= 4 and word.isalpha() and any(map(entry.match, notes))


def _numbers(column: Column, table: Table, decimal: str | None) -> FloatArray:
    """The numbers in a column that may also hold signs from a legend, or be one of truth values."""
    try:
        return read_numbers(column, table, decimal)
    except NotNumbersError as error:
        words = list(dict.fromkeys(column.texts[error.cells]))
        entries = [entry.lower() for entry in column.groups[1]]
        if set(entries) <= {*_TRUTH, "", "na"}:
            return np.array([_TRUTH.get(entry, np.nan) for entry in entries])[column.groups[0]]
        unknown = [word for word in words[:50] if word not in _WITHHELD and not _explained(word, table.notes)]
        if unknown or len(words) > 50:
            if all(
                re.match(r"\W{0,2}\d.*[^\W\d]", word) for word in unknown or words
            ):  # values, such as 1.2B
                raise InputError(f"{error.fault} Write them in full, without letters.") from None
            codes = len(words) <= 5 and error.cells.mean() < 0.9
            shown = ", ".join(map(printed, unknown))
            remedy = f", or pass missing=[{shown}] if they stand for missing values." if codes else "."
            raise InputError(f"{error.fault} Correct them{remedy}") from None
        if set(words) - set(_WITHHELD):
            warn(f"Signs from the file's legend are read as missing values: {column.quote(error.cells)}.")
        return read_numbers(_without(column, error.cells), table, decimal)


def read_column(column: Column, table: Table, options: Options) -> FloatArray:
    """The values in a column. Codes that the user names or the file declares are missing, and others get a warning."""
    given = options.missing or []
    if column.written is not None and (
        words := {plain(code).strip() for code in given if isinstance(code, str)}
    ):
        codes, entries = column.groups
        column = _without(
            column, np.array([" ".join(plain(each).split()) in words for each in entries])[codes]
        )
    values = _numbers(column, table, options.decimal).copy()
    for code in map(_number, given):
        if code is not None:
            values[_equal(values, code)] = np.nan
    for code, evidence in _declared(tuple(table.notes)):
        if (coded := _equal(values, code)).any():
            rest, least = values[~coded & ~np.isnan(values)], 0 if _looks_like_code(code) else abs(code) / 2
            if evidence == Evidence.MENTIONED:
                missing = len(rest) > 3 and options.missing != [] and _stands_apart(code, rest)
            else:
                missing = evidence == Evidence.STATED or not len(rest) or _distance(code, rest) > least
            values[coded & missing] = np.nan
    if options.missing != []:
        _warn_of_codes(column, values)
    return values
