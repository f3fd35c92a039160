"""The command that adjusts series for seasons. It loads its job only when it runs."""

from typing import Annotated

from typer import Option

from .inputs import Input
from .options import Output, Scale, text

EXAMPLES = (
    "adjust --example air_passengers",
    "adjust sales.csv --known 2020-03:2021-06 --output adjusted.xlsx --report report.html",
    "adjust shops.csv --id shop --output adjusted.csv",
)


def adjust(
    *,
    model: Annotated[
        str | None,
        text(
            "Such as 'SeasonalARIMA((2,1,0), (0,1,1))' or auto-arima. Default: chosen from the data.",
            "MODEL",
            "--model",
            "-m",
        ),
    ] = None,
    scale: Scale,
    calendar: Annotated[bool, Option(help="Test for weekdays, the leap year and Easter.")] = True,
    country: Annotated[
        str | None,
        text(
            "Also test this country's holidays, such as DE or AU-VIC.", "COUNTRY", "--country", "--holidays"
        ),
    ] = None,
    exog: Annotated[
        list[str] | None,
        text(
            "A column of FILE, or a file of regressors, whose effect is removed too. May be repeated.", "NAME"
        ),
    ] = None,
    outliers: Annotated[bool, Option(help="Search for outliers.")] = True,
    known: Annotated[
        list[str] | None,
        text("Keep a date or a span, such as 2020-03:2021-06, from the seasonal. May be repeated.", "DATES"),
    ] = None,
    keys: Annotated[
        list[str] | None,
        text(
            "Adjust many series, told apart by this column. Repeat it for several; auto finds them.",
            "NAME",
            "--id",
        ),
    ] = None,
    report: Annotated[str | None, text("Also write a self-contained HTML page.", "FILE")] = None,
    output: Output,
    source: Input,
) -> None:
    """Remove the seasons and the calendar's effects, as X-13's SEATS does.

    A summary is printed. With --output, a .json file gets the choices, the diagnostics and the components, and the
    other formats the components.
    """
    from .adjust_job import adjust_many, adjust_one, arguments

    choices = arguments(
        model, scale, calendar=calendar, country=country, outliers=outliers, known=known or None
    )
    if keys:
        adjust_many(source, keys, exog, output, report, choices)
    else:
        adjust_one(source, exog, output, report, choices)
