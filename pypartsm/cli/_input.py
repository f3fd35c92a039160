"""The options that say where a series comes from, and reading it. Help shows them, so pandas loads late."""

import dataclasses
import re
import sys
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..core.errors import InputError
from ._options import count, text

if TYPE_CHECKING:
    import pandas as pd

    from ..core.series.timeseries import TimeSeries
    from ..io.columns import Options

Id = Annotated[str | None, text("Forecast many series, told apart by this column.", "NAME", "--id")]


@dataclasses.dataclass(frozen=True)
class Input:
    """Where the series comes from, and how to read it."""

    file: Annotated[
        str | None,
        Argument(
            help="CSV or other text, xlsx, xls, ods, Parquet, dta, rds or rda; - reads standard input.",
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


def _reading(source: Input) -> tuple[Any, "Options"]:
    """The path or the stream, and the options for reading it."""
    from ..io.columns import Options

    if source.file is None or source.example is not None:
        raise InputError(
            "Give one FILE, or - for standard input, or else --example NAME, such as --example uk_gas."
        )
    start: Any = source.start
    if pair := re.fullmatch(r"c?\(?(\d+) ?[,:] ?(\d+)\)?", start or ""):
        start = (int(pair[1]), int(pair[2]))
    given = {field.name: getattr(source, field.name) for field in dataclasses.fields(Options)}
    return sys.stdin.buffer if source.file == "-" else source.file, Options(**given | {"start": start})


def one_series(source: Input) -> "TimeSeries":
    """The series in the file, or the example."""
    import pypartsm as pts

    from ..core.series.timeseries import prepare, read_values

    if source.example is not None and source.file is None:
        for name, value in vars(source).items():
            if value is not None and name not in ("example", "period"):
                raise InputError(f"--{name} says how to read a file, and does not go with --example.")
        return prepare(pts.datasets.load(source.example), source.period)
    path, options = _reading(source)
    return read_values(pts.read_series(path, **vars(options)))


def many_series(source: Input, key: Any) -> tuple["pd.DataFrame", int | None]:
    """A long frame of the series that ``--id`` tells apart, and their period if their dates do not imply it."""
    from ..io.read import read_many

    if source.example is not None:
        raise InputError("--id needs a file with many series, and does not go with --example.")
    path, options = _reading(source)
    return read_many(path, key, options)
