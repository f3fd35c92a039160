"""What the name of a column, or the label of a row, announces."""

import functools
import re

DATE_PARTS = ("year", "quarter", "month", "week", "day", "day of year", "hour", "minute")

_ROLES = {
    "year": "year(_nu)?|yr|yy|yyyy|jahr|ann[ée]e|a[ñn]o|anno|jaar|år|[年년]",
    "quarter": "quarter|qtr|q|quartal|trimestre|kwartaal",
    "month": "month(_nu)?|mon|mo|mn|mm|monat|mois|m[eê]s|mese|maand|[月월]",
    "week": "week|wk|woche|semaine|semana",
    "day": "day(_nu)?|dd|dy|tag|jour|d[ií]a|[日일]",
    "day of year": "doy|day.?of.?year",
    "hour": "hour|hr|hh|stunde|heure|hora",
    "minute": "minute",
    "count": r"t|obs|observation|index|period(o|en)?|p[ée]riode|season|time.period|row|rownames|no\.?|#|unnamed: 0",
    # A remark goes with one value. It is no value itself, and does not tell series apart.
    "remark": r"(.*[\W_])?(flags?|footnotes?|obs.status|conf.status)([\W_]codes?)?|\d.*_cd|.*__q|value_q|status|symbol"
    r"|notes?|comments?|quality|(last.)?updated?(.date)?|(release|publication).date|realtime_(start|end)",
    "date": r"(.*[\W_])?(date|datetime|timestamp|datum|fecha)([\W_].*)?|ds|time|zeit|tid|yyyy-?mm(-?dd)?"
    r"|year.?(month|quarter)|年月日?|日付|日期",
    "id": r"(unique|series|item)[\W_]?(id|name)|id|series",
    # A code describes a series, even where it is a number.
    "code": r".*[\W_](id|code|cd)|(site|station)([\W_](no|number))?|.*station number|code|stn|coordinate|decimals"
    r"|unit.mult(iplier)?|base.per(iod)?|latitude|longitude|elevation|column.order",
    "value": r"(obs|data)?.?value|valor|valeur|wert",
}
_PATTERNS = {role: re.compile(words, re.IGNORECASE) for role, words in _ROLES.items()}

TITLE = re.compile(r"(series )?(title|name|description)|libellé|titre|titel|título", re.IGNORECASE)
TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|sum|summe|mean|average|annual|gesamt|insgesamt)\b", re.IGNORECASE
)
COMMENT = re.compile(r"[#%]+(\s|$)")


@functools.lru_cache(maxsize=1024)
def role_of(name: str) -> str | None:
    """What a column of this name holds: a part of a date, a ``"date"``, a ``"count"``, a ``"remark"`` and so on."""
    name = name[:80] if name == "#" else name[:80].strip("#%(), ")
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(name)), None)


def tells_time(role: str | None) -> bool:
    """Whether a column in this role dates or counts the rows."""
    return role in (*DATE_PARTS, "date", "count")
