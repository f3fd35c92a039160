"""The groups of options that several commands share."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Option


def text(about: str, metavar: str, *names: str) -> Any:
    """An option that takes text."""
    return Option(*names, help=about, metavar=metavar, show_default=False)


def count(about: str, *names: str) -> Any:
    """An option that takes a whole number."""
    return Option(*names, help=about, metavar="N", show_default=False)


Steps = Annotated[
    int | None, count("How far to look ahead. Default: two cycles, or 10 without seasons.", "--steps")
]
Level = Annotated[float, Option(help="The coverage of the intervals.", metavar="P")]
Seed = Annotated[int | None, count("Makes the random draws repeatable.")]
Deterministic = Annotated[
    str | None, text("none, constant, trend, seasonal, seasonal+trend or seasonal_trends.", "TERMS")
]
ModelName = Annotated[
    str | None,
    Option(
        "--model",
        "-m",
        metavar="MODEL",
        help="Such as auto, piar or holt-winters; 'pypartsm models' lists them all. Arguments go in brackets, "
        "as in Python: 'HoltWinters(alpha=0.2, phi=0.9)'. Default: auto.",
        show_default=False,
    ),
]


@dataclasses.dataclass(frozen=True)
class Scale:
    """The scale on which to model."""

    log: Annotated[bool, Option("--log", help="Model the logarithm of the series.")] = False
    sqrt: Annotated[bool, Option("--sqrt", help="Model its square root.")] = False
    boxcox: Annotated[
        str | None, text("Model this Box-Cox power of it, or auto to estimate one.", "POWER")
    ] = None
    transform: Annotated[
        str | None,
        text("The scale by name: none, log, sqrt, boxcox, or auto to choose logs or levels.", "NAME"),
    ] = None


@dataclasses.dataclass(frozen=True)
class ModelOptions:
    """The commonest arguments of models."""

    order: Annotated[int | None, count("The order of ar, par, pari or piar. Default: chosen by BIC.")] = None
    deterministic: Deterministic = None
    seasonal: Annotated[str | None, text("additive or multiplicative.", "KIND")] = None
    country: Annotated[
        str | None,
        text("For auto: try this country's holidays, such as DE or AU-VIC, and keep what counts.", "CODE"),
    ] = None
    calendar: Annotated[
        bool | None, Option(help="For auto: try the calendar's effects. Default: yes.", show_default=False)
    ] = None


@dataclasses.dataclass(frozen=True)
class Regressors:
    """What else the series depends on."""

    exog: Annotated[
        list[str] | None,
        text(
            "A column of FILE to use as a regressor, with its future values on rows without a value; or another "
            "file of regressors. May be repeated.",
            "NAME",
        ),
    ] = None
    holidays: Annotated[
        str | None, text("Allow for a country's public holidays, such as DE or AU-VIC.", "COUNTRY")
    ] = None


@dataclasses.dataclass(frozen=True)
class Protection:
    """What to set aside before a model is fitted."""

    without_outliers: Annotated[
        bool, Option("--without-outliers", help="Find outliers, and fit the model without them.")
    ] = False
    known: Annotated[
        list[str] | None,
        text(
            "Set aside a date or a span, such as 2020-03:2022-06, and any outliers. May be repeated.", "DATES"
        ),
    ] = None


@dataclasses.dataclass(frozen=True)
class Stored:
    """Fits that are kept from one run to the next."""

    save: Annotated[str | None, text("Also save the fit, as JSON.", "FIT")] = None
    load: Annotated[
        str | None,
        text("Go on from a saved fit. FILE, if given, holds the values that are new since.", "FIT"),
    ] = None


@dataclasses.dataclass(frozen=True)
class Output:
    """Where the result goes."""

    output: Annotated[
        str | None,
        text("Write to a .csv, .json, .xlsx or .rds file; - prints CSV.", "FILE", "--output", "-o"),
    ] = None
    json: Annotated[bool, Option("--json", help="Print JSON.")] = False


def grouped(command: Callable[..., Any]) -> Callable[..., Any]:
    """Spread each dataclass parameter of a command into its options, which is the form that typer reads."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation for name, each in own.items() if dataclasses.is_dataclass(each.annotation)
    }
    parameters = [
        part.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, each in own.items()
        for part in (inspect.signature(groups[name]).parameters.values() if name in groups else [each])
    ]

    @functools.wraps(command)
    def gather(**given: Any) -> Any:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in dataclasses.fields(group)})
        return command(**given)

    gather.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gather.__annotations__ = {part.name: part.annotation for part in parameters}
    return gather
