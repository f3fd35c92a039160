"""The options that say where a series comes from, and reading it. Help shows them, so pandas loads late."""

import ast
import contextlib
import dataclasses
import re
import shlex
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..core.errors import InputError, collecting, warn
from .options import count, text

if TYPE_CHECKING:
    import pandas as pd

    from ..core.series.timeseries import TimeSeries

Id = Annotated[
    list[str] | None,
    text(
        "Forecast many series, told apart by this column. Repeat it for several; auto finds them.",
        "NAME",
        "--id",
    ),
]


@dataclasses.dataclass(frozen=True)
class Input:
    """Where the series comes from, and how to read it."""

    file: Annotated[
        str | None,
        Argument(
            help="CSV or other text, xlsx, xls, ods, Parquet, tsf, dta, rds or rda; - reads standard input.",
            metavar="FILE",
            show_default=False,
        ),
    ] = None
    example: Annotated[str | None, text("Use an example series instead of a file.", "NAME")] = None
    column: Annotated[str | None, text("The column of values, by name or number.", "NAME")] = None
    time: Annotated[str | None, text("The column of dates, by name or number.", "NAME")] = None
    sheet: Annotated[str | None, text("The sheet of a workbook, or the object in an R file.", "NAME")] = None
    period: Annotated[int | None, count("Observations in a cycle, if the dates do not imply it.")] = None
    start: Annotated[
        str | None, text("The first date of undated values: 1960Q1, 1970-01 or 1960,1.", "DATE")
    ] = None
    decimal: Annotated[str | None, text("The decimal mark: . or ,", "MARK")] = None
    dayfirst: Annotated[
        bool | None, Option("--dayfirst/--monthfirst", help="How to read 01/02/2024.", show_default=False)
    ] = None
    encoding: Annotated[str | None, text("The code page of a text file, such as cp1250.", "NAME")] = None
    where: Annotated[
        list[str] | None,
        text("Take the series with this entry in a key column. May be repeated.", "KEY=ENTRY"),
    ] = None
    missing: Annotated[
        list[str] | None, text("A code for a missing value, such as -999. May be repeated.", "CODE")
    ] = None
    timezone: Annotated[str | None, text("The zone of the local clock, such as Europe/Berlin.", "ZONE")] = (
        None
    )


def _where(pairs: list[str] | None) -> dict[str, list[str]]:
    where: dict[str, list[str]] = {}
    for pair in pairs or ():
        key, equals, entry = pair.partition("=")
        if not equals:
            raise InputError(
                f"--where takes a column and its entry, as in --where region=North; got {pair!r}."
            )
        where.setdefault(key, []).append(entry)
    return where


def _reading(source: Input) -> tuple[Any, dict[str, Any]]:
    """The path or the stream, and the arguments for reading it."""
    if source.file is None or source.example is not None:
        raise InputError(
            "Give one FILE, or - for standard input, or else --example NAME, such as --example uk_gas."
        )
    start: Any = source.start
    if pair := re.fullmatch(r"c?\(?(\d+) ?[,:] ?(\d+)\)?", start or ""):
        start = (int(pair[1]), int(pair[2]))
    given = {name: value for name, value in vars(source).items() if name not in ("file", "example")}
    given |= {"start": start, "where": _where(source.where), "missing": source.missing or None}
    return sys.stdin.buffer if source.file == "-" else source.file, given


def _as_options(message: str) -> str:
    """A reader's message with its examples written as options, ready to be pasted."""

    def options(match: re.Match[str]) -> str:
        try:
            given = ast.literal_eval(match[2])
        except (ValueError, SyntaxError):
            return match[0]
        if isinstance(given, dict):
            given = [f"{key}={entry}" for key, entry in given.items()]
        words = given if isinstance(given, list) else [match[2]]
        return " ".join(f"--{match[1]} {shlex.quote(str(word))}" for word in words)

    message = re.sub(r"\b(where|missing)=(\{.*\}|\[.*\]|-?\d[\d.e+]*)", options, message)
    return message.replace("read them all with read_panel", "use forecast --id auto for all")


@contextlib.contextmanager
def _in_own_words() -> Iterator[None]:
    try:
        with collecting() as messages:
            yield
    except InputError as error:
        raise InputError(_as_options(str(error))) from error
    for message in messages:
        warn(_as_options(message))


def _example(source: Input) -> "pd.Series":
    """The example series, or the chosen column of an example with several."""
    import pandas as pd

    import pypartsm as pts

    from ..io.choices import choose

    data = pts.datasets.load(str(source.example))
    allowed = ("example", "period", "column") if isinstance(data, pd.DataFrame) else ("example", "period")
    for name, value in vars(source).items():
        if value not in (None, []) and name not in allowed:
            raise InputError(f"--{name} says how to read a file, and does not go with --example.")
    if not isinstance(data, pd.DataFrame):
        return data
    names = list(data.columns)
    if source.column is None:
        raise InputError(
            f"{source.example} has {len(names)} series ({', '.join(names)}). "
            f"Choose one with --column, such as --column {names[-1]}."
        )
    return data.iloc[:, choose(names, source.column, "column", "column")]


def one_series(source: Input) -> "TimeSeries":
    """The series in the file, or the example."""
    import pypartsm as pts

    from ..core.series.timeseries import prepare, read_values

    if source.example is not None and source.file is None:
        return prepare(_example(source), source.period)
    path, given = _reading(source)
    with _in_own_words():
        return read_values(pts.read_series(path, **given))


def many_series(
    source: Input, keys: list[str] | None, exog: list[str] | None = None
) -> tuple["pd.DataFrame", int | None]:
    """A long frame of the file's series, told apart by any ``--id``, and their period if their dates lack it."""
    from ..io.panel import read_panel

    if source.example is not None:
        raise InputError("--id needs a file with many series, and does not go with --example.")
    path, given = _reading(source)
    with _in_own_words():
        frame = read_panel(path, None if keys == ["auto"] else keys, exog=exog, **given)
    return frame, frame.attrs.get("period")
