"""Make a model from its name on the command line, such as ``piar`` or ``HoltWinters(phi=0.9)``."""

import ast
import dataclasses
import re
from typing import Any

import pypartsm as pts

from ..core.errors import InputError
from ..core.model.base import Model
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import forward
from ._run import tell

_CLASSES = {
    "auto": "AutoForecast",
    "ar": "AR",
    "par": "PAR",
    "pari": "PARI",
    "piar": "PIAR",
    "simple-smoothing": "SimpleSmoothing",
    "brown-smoothing": "BrownSmoothing",
    "holt": "Holt",
    "holt-winters": "HoltWinters",
    "naive": "Naive",
    "seasonal-naive": "SeasonalNaive",
    "mean": "Mean",
    "moving-average": "MovingAverage",
    "decomposition": "Decomposition",
    "seasonal-regression": "SeasonalRegression",
}
_MAX_ORDER = 4  # of the orders compared when none is given


def _literal(node: ast.expr) -> Any:
    """A constant, or a bare word as text, which spares the shell a level of quotes. Nothing is run."""
    return node.id if isinstance(node, ast.Name) else ast.literal_eval(node)


def _parse(spec: str) -> tuple[Any, dict[str, Any]]:
    """The class and the arguments."""
    name, bracket, rest = spec.strip().partition("(")
    key = re.sub(r"[-_ ]", "", name.lower())
    found = [each for short, each in _CLASSES.items() if key in (short.replace("-", ""), each.lower())]
    if not found:
        raise InputError(f"There is no model {name!r}. Choose from {', '.join(_CLASSES)}.")
    kind = getattr(pts, found[0])
    positional = [field.name for field in dataclasses.fields(kind) if not field.kw_only]
    try:
        call: Any = ast.parse(f"model({rest if bracket else ')'}", mode="eval").body
        if not isinstance(call.func, ast.Name):
            raise ValueError(spec)
        arguments = dict(zip(positional[: len(call.args)], map(_literal, call.args), strict=True))
        return kind, dict(**arguments, **{each.arg: _literal(each.value) for each in call.keywords})
    except (SyntaxError, ValueError, AttributeError, TypeError):
        raise InputError(
            f"The model {spec!r} cannot be read. Give it plain arguments, as in 'PAR(2, deterministic=trend)'."
        ) from None


def _chosen_order(kind: Any, arguments: dict[str, Any], series: TimeSeries) -> int:
    scaled = forward(series, arguments.get("transform"))
    highest = max(1, min(_MAX_ORDER, len(series) // (3 * series.period) - 1))
    terms = arguments.get("deterministic", "seasonal")
    order = pts.select_order(scaled, highest, deterministic=terms, periodic=kind is not pts.AR).order
    order = max(order, 1) if kind in (pts.PIAR, pts.PARI) else order
    tell("note", f"{kind.__name__} has order {order}, the best by BIC of those up to {highest}.")
    return order


def make_model(spec: str, series: TimeSeries | None, **options: Any) -> Model:
    """The model that ``spec`` and the options describe. An order left open is chosen on ``series``."""
    kind, arguments = _parse(spec)
    fields = {field.name: field for field in dataclasses.fields(kind)}
    for name, value in options.items():
        if value is not None and arguments.setdefault(name, value) != value:
            raise InputError(f"The model {spec!r} and an option give different values for {name}. Keep one.")
    if unknown := [name for name in arguments if name not in fields]:
        raise InputError(
            f"{kind.__name__} has no argument {unknown[0]}; it takes {', '.join(fields)}. "
            "Leave it out, or change --model."
        )
    if "order" in fields and "order" not in arguments and series is not None:
        arguments["order"] = _chosen_order(kind, arguments, series)
    for name, field in fields.items():
        if name not in arguments and field.default is field.default_factory is dataclasses.MISSING:
            raise InputError(f"{kind.__name__} needs its {name}, as in --model '{kind.__name__}({name}=2)'.")
    return kind(**arguments)


def usual_models(series: TimeSeries, transform: str | None) -> list[Model]:
    """The models that ``compare`` ranks when none is named."""
    if series.period < 2:
        specs = ["naive", "mean", "simple-smoothing", "holt", "ar(2, constant)"]
    else:
        specs = [
            "naive",
            "seasonal-naive",
            "holt-winters",
            "decomposition(additive)",
            "seasonal-regression(1)",
        ]
        specs += ["ar(2)", "par(2)", "piar(2)"]
        if transform is None and not (series.values <= 0).any():
            specs += ["holt-winters(multiplicative)", "decomposition(multiplicative)"]
    return [make_model(spec, None, transform=transform) for spec in specs]
