"""What each command does."""

import dataclasses
import re
import sys
import warnings
from typing import Any

import pandas as pd

import pypartsm as pts

from ..core.errors import InputError, InputWarning
from ..core.model.forecast import COLUMNS
from ..core.records import labels, records
from ..core.series.timeseries import TimeSeries, prepare, read_values
from ..core.series.transform import forward
from ..core.summary import text_table
from ..io.columns import Options
from ..io.read import read_many, read_series
from ..io.ts import RValue, from_pandas
from ._models import make_model, usual_models
from ._options import Input, Output, Scale, Settings
from ._output import Result, check_targets, deliver, timed
from ._run import tell


def _transform(scale: Scale) -> str | None:
    if scale.log and scale.sqrt:
        raise InputError("Choose one of --log and --sqrt.")
    return "log" if scale.log else "sqrt" if scale.sqrt else None


def _reading(source: Input) -> tuple[Any, Options]:
    """The path or the stream, and the options for reading it."""
    if source.file is None or source.example is not None:
        raise InputError(
            "Give one FILE, or - for standard input, or else --example NAME, such as --example uk_gas."
        )
    start: Any = source.start
    if pair := re.fullmatch(r"c?\(?(\d+) ?[,:] ?(\d+)\)?", start or ""):
        start = (int(pair[1]), int(pair[2]))
    given = {field.name: getattr(source, field.name) for field in dataclasses.fields(Options)}
    return sys.stdin.buffer if source.file == "-" else source.file, Options(**given | {"start": start})


def _series(source: Input) -> TimeSeries:
    if source.example is not None and source.file is None:
        for name, value in vars(source).items():
            if value is not None and name not in ("example", "period"):
                raise InputError(f"--{name} says how to read a file, and does not go with --example.")
        return prepare(pts.datasets.load(source.example), source.period)
    path, options = _reading(source)
    return read_values(read_series(path, **vars(options)))


def _steps(steps: int | None, period: int) -> int:
    return steps if steps is not None else 2 * period if period > 1 else 10


def _about(command: str, series: TimeSeries) -> dict[str, Any]:
    return {"command": command, "series": series.name, "period": series.period}


def _forecast_result(forecast: Any, document: Any, text: Any) -> Result:
    def made() -> Any:
        if forecast is None:
            raise InputError("The analysis has no forecast to write. Run it without --output to see why.")
        return forecast

    return Result(lambda: timed(made().to_frame()), document, text, lambda: from_pandas(made(), None, None))


def analyze(source: Input, scale: Scale, output: Output, report: str | None, **choices: Any) -> None:
    check_targets(output, source.file, report)
    given = {name: value for name, value in choices.items() if value is not None}
    analysis = pts.analyze(_series(source), transform=_transform(scale), **given)
    if report is not None:
        analysis.to_html(report)
        tell("wrote", report)
    result = _forecast_result(
        analysis.forecast,
        lambda: {"command": "analyze", **analysis.to_dict()},
        lambda: str(analysis.summary()),
    )
    deliver(result, output)


def forecast(
    source: Input,
    spec: str,
    settings: Settings,
    scale: Scale,
    output: Output,
    steps: int | None,
    level: float,
) -> None:
    check_targets(output, source.file)
    series = _series(source)
    model = make_model(spec, series, transform=_transform(scale), **vars(settings))
    made = model.fit(series).forecast(_steps(steps, series.period), level)
    about = _about("forecast", series) | {"model": repr(model), "level": level}
    result = _forecast_result(
        made, lambda: about | {"forecasts": records(timed(made.to_frame()))}, lambda: str(made)
    )
    deliver(result, output)


def _first_period(frame: pd.DataFrame) -> int:
    """The period of the first series whose dates show one."""
    for _, rows in frame.groupby("unique_id", sort=False):
        try:
            return read_values(rows.set_index("ds")["y"]).period
        except InputError:
            continue
    return 1


def forecast_many(
    source: Input,
    key: str,
    spec: str,
    settings: Settings,
    scale: Scale,
    output: Output,
    steps: int | None,
    level: float,
) -> None:
    check_targets(output, source.file)
    if source.example is not None:
        raise InputError("--id needs a file with many series, and does not go with --example.")
    model = make_model(spec, None, transform=_transform(scale), **vars(settings))
    path, options = _reading(source)
    frame, period = read_many(path, key, options)
    steps = _steps(steps, period or _first_period(frame)) if steps is None else steps
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # each is given below, with its id
        panel = pts.forecast_many(frame, model, steps, period=period, level=level)
    for name, message in panel.warnings.itertuples(index=False):
        tell("warning", f"{name}: {message}")
    failures = panel.failures[["unique_id", "reason"]].rename(columns={"unique_id": "id"})
    for name, reason in failures.itertuples(index=False):
        tell("failed", f"{name}: {reason}")
    made = panel.forecasts
    if not len(made):
        raise InputError("No series could be forecast.")
    if len(failures):
        tell(
            "warning",
            f"{len(failures):,} of {frame['unique_id'].nunique():,} series failed, and have no forecast.",
        )
    table = pd.DataFrame(
        {"id": made["unique_id"], "time": labels(made["ds"]), **{name: made[name] for name in COLUMNS}}
    )

    def for_r() -> RValue:
        groups = made.set_index("ds").groupby("unique_id", sort=False)
        parts = {name: from_pandas(rows[list(COLUMNS)], period, None) for name, rows in groups}
        return RValue(list(parts.values()), {"names": RValue(list(parts))})

    about = {"command": "forecast", "model": repr(model), "level": level}
    deliver(
        Result(
            lambda: table,
            lambda: about | {"forecasts": records(table), "failures": records(failures)},
            None,
            for_r,
        ),
        output,
    )


def compare(
    source: Input, specs: list[str] | None, scale: Scale, output: Output, steps: int | None, **choices: Any
) -> None:
    check_targets(output, source.file, rds=False)
    series, transform = _series(source), _transform(scale)
    models = [make_model(spec, series, transform=transform) for spec in specs or []]
    ranked = pts.backtest(
        series, models or usual_models(series, transform), _steps(steps, series.period), **choices
    )
    table = ranked.table.reset_index()

    def document() -> dict[str, Any]:
        failures = ranked.failures
        return _about("compare", series) | {
            "steps": ranked.steps,
            "level": ranked.level,
            "rank_by": ranked.rank_by,
            "origins": labels(ranked.origins),
            "best": ranked.best,
            "models": records(table),
            "failures": records(failures.assign(origin=labels(failures["origin"]))),
        }

    deliver(Result(lambda: table, document, lambda: str(ranked)), output)


def simulate(
    source: Input,
    spec: str,
    settings: Settings,
    scale: Scale,
    output: Output,
    steps: int | None,
    **choices: Any,
) -> None:
    check_targets(output, source.file)
    series = _series(source)
    model = make_model(spec, series, transform=_transform(scale), **vars(settings))
    paths = model.fit(series).simulate(_steps(steps, series.period), **choices)
    paths.columns = [f"path_{number + 1}" for number in range(paths.shape[1])]
    about = _about("simulate", series) | {
        "model": repr(model),
        "errors": choices["errors"],
        "seed": choices["seed"],
    }
    result = Result(
        lambda: timed(paths),
        lambda: about | {"times": labels(paths.index), "paths": paths.to_numpy().T.tolist()},
        for_r=lambda: from_pandas(paths, None, None),
    )
    deliver(result, output)


def crosscheck(source: Input, scale: Scale, output: Output, order: int) -> bool:
    check_targets(output, source.file, rds=False)
    series = _series(source)
    checked = pts.r.crosscheck(forward(series, _transform(scale)), order)
    about = _about("crosscheck", series) | {"order": order, "versions": checked.versions, "ok": checked.ok}
    table = checked.table
    deliver(
        Result(lambda: table, lambda: about | {"quantities": records(table)}, lambda: str(checked)), output
    )
    if not checked.ok:
        tell("error", "Some differences from R have no documented reason.")
    return checked.ok


def datasets(name: str | None, output: Output) -> None:
    check_targets(output, None, rds=name is not None)
    if name is None:
        table = pts.datasets.describe().reset_index()
        width = table["title"].str.len().max()
        rows = [
            [row.name, row.title.ljust(width), "" if row.shipped else "on demand"]
            for row in table.itertuples()
        ]
        result = Result(
            lambda: table,
            lambda: {"command": "datasets", "datasets": records(table)},
            lambda: text_table(rows),
        )
    else:
        series = pts.datasets.load(name)
        about = _about("datasets", read_values(series))
        result = Result(
            lambda: timed(series.to_frame()),
            lambda: about | {"values": records(timed(series.to_frame("value")))},
            for_r=lambda: from_pandas(series, None, None),
        )
    deliver(result, output)
