"""Make a model from its name on the command line, such as ``piar`` or ``HoltWinters(phi=0.9)``."""

import ast
import dataclasses
import re
from typing import Any

import pypartsm as pts

from ..core.checks import one_of
from ..core.errors import InputError
from ..core.model.base import Model
from ..core.model.catalogue import built_in_models, find_model
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import Transform, checked_transform, forward
from .messages import tell
from .options import Protection, Scale


def transform_of(scale: Scale) -> Transform:
    """The transform that the options ask for."""
    if scale.log + scale.sqrt + (scale.boxcox is not None) + (scale.transform is not None) > 1:
        raise InputError("Choose one of --log and --sqrt, or --boxcox or --transform alone.")
    if scale.transform is not None:
        one_of("--transform", scale.transform, ("none", "log", "sqrt", "boxcox", "auto"))
        return None if scale.transform == "none" else scale.transform
    if scale.boxcox is None:
        return "log" if scale.log else "sqrt" if scale.sqrt else None
    try:
        return checked_transform("boxcox" if scale.boxcox == "auto" else float(scale.boxcox))
    except ValueError:
        raise InputError(f"--boxcox takes auto, or a power from -5 to 5; got {scale.boxcox!r}.") from None


def model_names() -> dict[str, Any]:
    """Every model, by its name on the command line."""
    names = {
        re.sub(r"(?<=[a-z])(?=[A-Z])", "-", name).lower(): kind for name, kind in built_in_models().items()
    }
    return {"auto": names.pop("auto-forecast")} | names


def _model_class(name: str) -> Any:
    kind = find_model("AutoForecast" if name.strip().lower() == "auto" else name)
    if kind is None:
        raise InputError(f"There is no model {name!r}. Choose from {', '.join(model_names())}.")
    return kind


def _literal(node: ast.expr, holds_models: bool) -> Any:
    """A constant, a model, or a bare word as text, which spares the shell a level of quotes. Nothing is run."""
    if isinstance(node, ast.List | ast.Tuple):
        items = [_literal(each, holds_models) for each in node.elts]
        return items if isinstance(node, ast.List) else tuple(items)
    if holds_models:
        return make_model(ast.unparse(node).replace(" - ", "-"), None)
    return node.id if isinstance(node, ast.Name) else ast.literal_eval(node)


def _parse(spec: str) -> tuple[Any, dict[str, Any]]:
    """The class and the arguments."""
    name, bracket, rest = spec.strip().partition("(")
    kind = _model_class(name)
    positional = [field.name for field in dataclasses.fields(kind) if not field.kw_only]
    try:
        call: Any = ast.parse(f"model({rest if bracket else ')'}", mode="eval").body
        if not isinstance(call.func, ast.Name):
            raise ValueError(spec)
        nodes = dict(zip(positional[: len(call.args)], call.args, strict=True))
        nodes = dict(**nodes, **{each.arg: each.value for each in call.keywords})
        return kind, {name: _literal(node, name in ("model", "models")) for name, node in nodes.items()}
    except InputError:
        raise
    except (SyntaxError, ValueError, AttributeError, TypeError):
        raise InputError(
            f"The model {spec!r} cannot be read. Give it plain arguments, as in 'PAR(2, deterministic=trend)'."
        ) from None


def _chosen_order(kind: Any, arguments: dict[str, Any], series: TimeSeries) -> int:
    from ..periodic.inference.order import highest_order

    scaled = forward(series, checked_transform(arguments.get("transform")))
    terms = arguments.get("deterministic", "seasonal")
    highest = highest_order(scaled, terms)
    order = pts.select_order(scaled, highest, deterministic=terms, periodic=kind is not pts.AR).order
    order = max(order, 1) if kind in (pts.PIAR, pts.PARI) else order
    tell("note", f"{kind.__name__} has order {order}, the best by BIC of those up to {highest}.")
    return order


def _is_required(field: dataclasses.Field[Any]) -> bool:
    return field.default is field.default_factory is dataclasses.MISSING


def make_model(spec: str | None, series: TimeSeries | None, **options: Any) -> Model:
    """The model that ``spec`` and the options describe. An order left open is chosen on ``series``."""
    kind, arguments = _parse("auto" if spec is None else spec)
    fields = {field.name: field for field in dataclasses.fields(kind)}
    for name, value in options.items():
        if value is not None and arguments.setdefault(name, value) != value:
            raise InputError(f"The model {spec!r} and an option give different values for {name}. Keep one.")
    if unknown := [name for name in arguments if name not in fields]:
        if unknown[0] == "country":
            raise InputError(
                f"{kind.__name__} does not choose holidays. Use --model auto, or --holidays for a model that takes "
                "regressors."
            )
        raise InputError(
            f"{kind.__name__} has no argument {unknown[0]}; it takes {', '.join(fields)}. "
            "Leave it out, or change --model."
        )
    if (
        "order" in fields
        and "order" not in arguments
        and _is_required(fields["order"])
        and series is not None
    ):
        arguments["order"] = _chosen_order(kind, arguments, series)
    for name, field in fields.items():
        if name not in arguments and _is_required(field):
            raise InputError(f"{kind.__name__} needs its {name}, as in --model '{kind.__name__}({name}=2)'.")
    return kind(**arguments)


def usual_models(series: TimeSeries, transform: Transform) -> list[Model]:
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


def protected(model: Model, protection: Protection) -> Model:
    """The model, without outliers if that was asked for."""
    wanted = protection.without_outliers or protection.known
    return pts.WithoutOutliers(model, protection.known or None) if wanted else model
