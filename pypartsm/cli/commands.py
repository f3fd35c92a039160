"""The commands, their options and their help. Each loads its job only when it runs."""

from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer import Option

from .. import __version__
from ..core.errors import InputError
from . import adjust, scenarios
from .inputs import Id, Input
from .options import (
    Deterministic,
    Level,
    ModelName,
    ModelOptions,
    Output,
    Protection,
    Regressors,
    Scale,
    Seed,
    Steps,
    Stored,
    count,
    grouped,
    text,
)


def _examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  pypartsm {line}" for line in lines)


app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog=_examples(
        "analyze --example uk_gas --log", "forecast sales.csv --steps 12 --output forecast.xlsx"
    ),
)


def _command(*examples: str) -> Callable[[Callable[..., Any]], Any]:
    return lambda function: app.command(epilog=_examples(*examples))(grouped(function))


def _show_version(asked: bool) -> None:
    if asked:
        from ..core.numerics.compiled import kernels

        print(f"pypartsm {__version__}\n{kernels()}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool,
        Option("--version", help="Show the version and the kernels.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Periodic time series: analysis and forecasts, checked against R."""


@_command(
    "analyze --example uk_gas --log",
    "analyze sales.xlsx --column north --transform auto --country DE --report report.html",
)
def analyze(
    *,
    scale: Scale,
    order: Annotated[int | None, count("The autoregressive order. Default: chosen from the data.")] = None,
    max_order: Annotated[int | None, count("The highest order to consider.")] = None,
    deterministic: Deterministic = None,
    steps: Steps = None,
    level: Level = 0.95,
    report: Annotated[str | None, text("Also write a self-contained HTML page.", "FILE")] = None,
    outliers: Annotated[bool, Option(help="Search for outliers first.")] = True,
    calendar: Annotated[
        bool, Option(help="Test months and quarters for effects of weekdays, the leap year and Easter.")
    ] = True,
    country: Annotated[
        str | None,
        text("Also test this country's holidays, and use its Easter. Such as GR or AU-VIC.", "CODE"),
    ] = None,
    autoregression: Annotated[
        bool,
        Option(
            "--autoregression", help="Give the autoregression's tables and forecast, even if it is not best."
        ),
    ] = False,
    regressors: Regressors,
    output: Output,
    source: Input,
) -> None:
    """Test a series, fit the model it calls for, and forecast.

    With --output, a .json file gets the whole analysis, and the other formats the best model's forecast.
    """
    from .jobs import analyze as job

    choices = {"order": order, "max_order": max_order, "deterministic": deterministic, "steps": steps}
    cleaning = {"outliers": outliers, "calendar": calendar, "country": country}
    job(source, regressors, scale, output, report, autoregression, level=level, **cleaning, **choices)


@_command(
    "forecast --example air_passengers --model holt-winters --seasonal multiplicative --steps 12",
    "forecast sales.csv --country DE --steps 12",
    "forecast gnp.csv --model piar --order 2 --log --output forecast.rds",
    "forecast load.csv --exog temperature --holidays DE --steps 48",
    "forecast visits.csv --model holt-winters --known 2020-03:2022-06",
    "forecast sales.csv --save fit.json",
    "forecast new_months.csv --load fit.json --save fit.json",
    "forecast shops.parquet --id shop --steps 6 --output forecasts.csv",
)
def forecast(
    *,
    model: ModelName = None,
    steps: Steps = None,
    level: Level = 0.95,
    settings: ModelOptions,
    scale: Scale,
    regressors: Regressors,
    protection: Protection,
    key: Id = None,
    stored: Stored,
    output: Output,
    source: Input,
) -> None:
    """Forecast one series or many, with any model."""
    from .jobs import forecast as job
    from .panel_jobs import forecast_many

    if not key:
        job(source, model, settings, scale, regressors, protection, stored, output, steps, level)
    elif stored != Stored():
        raise InputError("--save and --load are for one series, and do not go with --id.")
    else:
        forecast_many(source, key, model, settings, scale, regressors, protection, output, steps, level)


@_command(
    "compare --example uk_gas --log --steps 4",
    "compare sales.csv -m seasonal-naive -m holt-winters -m 'PAR(2)'",
)
def compare(
    *,
    models: Annotated[
        list[str] | None,
        text(
            "A model, as for forecast; repeat for each. Default: one or more of each family.",
            "MODEL",
            "--model",
            "-m",
        ),
    ] = None,
    steps: Steps = None,
    level: Level = 0.95,
    origins: Annotated[int | None, count("How many of the last dates to forecast from.")] = None,
    window: Annotated[int | None, count("Train on this many observations, and not on all before.")] = None,
    rank_by: Annotated[
        str | None,
        text("MAE, RMSE, MSE, SSE, MAPE, MASE or RMSSE. Default: MAE, or MASE with --id.", "MEASURE"),
    ] = None,
    scale: Scale,
    regressors: Regressors,
    protection: Protection,
    key: Id = None,
    output: Output,
    source: Input,
) -> None:
    """Rank models by their forecasts from rolling origins."""
    from .jobs import compare as job
    from .panel_jobs import compare_many

    choices = {"level": level, "origins": origins, "window": window}
    if key:
        compare_many(
            source, key, models, scale, regressors, protection, output, steps, rank_by=rank_by, **choices
        )
    else:
        job(source, models, scale, regressors, protection, output, steps, rank_by=rank_by or "MAE", **choices)


@_command("simulate --example uk_gas --model piar --log --steps 8 --paths 5 --seed 1")
def simulate(
    *,
    model: ModelName = None,
    steps: Steps = None,
    paths: Annotated[int, Option(help="How many futures to draw.", metavar="N")] = 1,
    errors: Annotated[str, Option(help="normal, bootstrap or none.", metavar="KIND")] = "normal",
    seed: Seed = None,
    settings: ModelOptions,
    scale: Scale,
    regressors: Regressors,
    protection: Protection,
    output: Output,
    source: Input,
) -> None:
    """Fit a model and simulate futures, printed as CSV."""
    from .jobs import simulate as job

    job(
        source,
        model,
        settings,
        scale,
        regressors,
        protection,
        output,
        steps,
        paths=paths,
        errors=errors,
        seed=seed,
    )


_command(*adjust.EXAMPLES)(adjust.adjust)
_command(*scenarios.EXAMPLES)(scenarios.scenarios)


@_command("crosscheck --example uk_gas --log --order 2")
def crosscheck(
    *,
    order: Annotated[int, Option(help="The autoregressive order.", metavar="N")] = 2,
    deterministic: Deterministic = None,
    scale: Scale,
    regressors: Regressors,
    output: Output,
    source: Input,
) -> int:
    """Compare our numbers with R's: partsm, HoltWinters, arima, uroot and forecast.

    Needs R and rpy2. The exit status is 3 if a difference has no documented reason.
    """
    from .jobs import crosscheck as job

    return 0 if job(source, scale, regressors, output, order, deterministic or "seasonal") else 3


@_command("datasets", "datasets uk_gas --output gas.csv")
def datasets(
    *,
    name: Annotated[
        str | None, typer.Argument(help="A series to print as CSV.", metavar="NAME", show_default=False)
    ] = None,
    output: Output,
) -> None:
    """List the example series, or print one."""
    from .jobs import datasets as job

    job(name, output)


@_command("models")
def models(*, output: Output) -> None:
    """List the models that --model takes."""
    from .jobs import models as job

    job(output)
