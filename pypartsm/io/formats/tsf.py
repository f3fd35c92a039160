"""The ``.tsf`` format of the Monash forecasting archive: a header of ``@`` lines, then one series on each line."""

import re

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..cells.table import Column, Table
from ..limits import check_shape

_MONTHS = {"monthly": 1, "quarterly": 3, "yearly": 12}
_SECONDS = {
    "second": 1,
    "minute": 60,
    "half_hour": 1800,
    "hour": 3600,
    "dai": 86_400,
    "day": 86_400,
    "week": 604_800,
}
_PERIODS = {"monthly": 12, "quarterly": 4, "weekly": 52, "daily": 7, "hourly": 24, "half_hourly": 48}
_DATA = re.compile(r"^@data[ \t]*$", re.MULTILINE | re.IGNORECASE)


def is_tsf(text: str) -> bool:
    """Whether the text has such a header. Weka's ARFF, which it resembles, has no colons in its rows."""
    data = _DATA.search(text[:100_000])
    return bool(
        data and "@attribute" in text[: data.start()] and re.match(r"\s*[^\n]*:", text[data.end() :][:5000])
    )


def _dates(starts: list[str], lengths: np.ndarray, frequency: str) -> pd.Index:
    """The date of every value, from the first of each series."""
    try:
        first = np.array(
            [start[:11].strip() + re.sub("^(?=.)", "T", start[11:].replace("-", ":")) for start in starts],
            "M8[s]",
        )
    except ValueError as error:
        raise InputError(
            f"A series has a faulty start ({error}). Write it like 2001-01-31 00-00-00."
        ) from None
    first = np.repeat(first, lengths)
    steps = np.arange(len(first)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    if frequency in _MONTHS:
        months = first.astype("M8[M]").astype(np.int64) + steps * _MONTHS[frequency]
        if frequency == "yearly":
            return pd.Index(1970 + months // 12)
        return pd.PeriodIndex.from_ordinals(months // _MONTHS[frequency], freq=frequency[0].upper())
    step = re.fullmatch(rf"(?:(\d{{1,6}})_)?({'|'.join(_SECONDS)})(?:s|ly)?", frequency)
    if step is None:
        raise InputError(
            f"The file's @frequency is {frequency!r}. Write one such as monthly, daily or 10_minutes."
        )
    seconds = steps * int(step[1] or 1) * _SECONDS[step[2]]
    return pd.DatetimeIndex((first + seconds.astype("m8[s]")).astype("M8[us]"))


def read_tsf(text: str) -> Table:
    """The long table of the file: its attributes, any dates, and the values."""
    check_shape(text.count(","), 1)
    head, body = _DATA.split(text, maxsplit=1)
    attributes = re.findall(r"^@attribute +(\S+) +(\S+)", head, re.MULTILINE)
    frequency = "".join(re.findall(r"^@frequency +(\S+)", head, re.MULTILINE)[:1])
    rows, numbers = [], []
    for number, line in enumerate(body.split("\n"), head.count("\n") + 1):
        if line.strip() and not line.startswith("#"):
            rows.append(line.strip().split(":"))
            numbers.append(number)
            if len(rows[-1]) != len(attributes) + 1:
                raise InputError(
                    f"Line {number} should have {len(attributes)} attributes and then its values, with colons "
                    "between them. Correct it."
                )
    if not rows:
        raise InputError("The file holds no data.")
    lengths = np.array([row[-1].count(",") + 1 for row in rows])
    lines = np.repeat(numbers, lengths)
    columns: list[Column] = []
    for place, (name, kind) in enumerate(attributes):
        cells = [row[place] for row in rows]
        if kind == "date" and frequency and not any(each.role == "date" for each in columns):
            columns.append(Column(name, place, lines, stamps=_dates(cells, lengths, frequency), role="date"))
        else:
            role = (
                "remark" if kind == "date" else "code" if any(each.role == "id" for each in columns) else "id"
            )
            columns.append(Column(name, place, lines, np.repeat(np.array(cells, object), lengths), role=role))
    values = np.array(",".join(row[-1] for row in rows).replace(" ", "").split(","), object)
    columns.append(Column("", len(columns), lines, values, unit="line", role="value", described="the file"))
    dated = any(each.role == "date" for each in columns)
    return Table(columns, separator=",", period=None if dated else _PERIODS.get(frequency))
