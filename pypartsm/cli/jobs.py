"""What each command does with one series."""

from typing import Any

import pandas as pd

import pypartsm as pts

from ..core.errors import InputError
from ..core.model.fit import Fit
from ..core.records import labels, records
from ..core.series.timeseries import TimeSeries, read_values
from ..core.series.transform import checked_transform, forward
from ..core.summary import text_table
from ..io.r_data.conversion import from_pandas
from ..outliers.known import warn_of_unused
from .inputs import Input
from .messages import tell
from .models import make_model, model_names, protected, transform_of, usual_models
from .options import ModelOptions, Output, Protection, Regressors, Scale, Stored
from .output import Result, check_targets, deliver, timed
from .regressors import Given, exog_files, read_given
from .updating import brought_up_to_date


def default_steps(steps: int | None, period: int) -> int:
    return steps if steps is not None else 2 * period if period > 1 else 10


def _horizon(steps: int | None, given: Given) -> int:
    """By default, no further than the regressors go."""
    return given.steps_known(default_steps(None, given.series.period)) if steps is None else steps


def _fitted(
    given: Given, spec: str | None, settings: ModelOptions, scale: Scale, protection: Protection
) -> Fit[Any]:
    model = make_model(spec, given.series, transform=transform_of(scale), **vars(settings))
    fit = protected(model, protection).fit(given.series, exog=given.past)
    if isinstance(fit.model, pts.WithoutOutliers):
        warn_of_unused(fit.model.known, given.series)
    for sentence in fit.outliers.sentences() if isinstance(fit, pts.WithoutOutliersFit) else ():
        tell("set aside", sentence)
    for sentence in fit.repairs if isinstance(fit, pts.AutoForecastFit) else ():
        tell("note", sentence)
    return fit


def _about(command: str, series: TimeSeries) -> dict[str, Any]:
    return {"command": command, "series": series.name, "period": series.period}


def _forecast_result(forecast: Any, document: Any, text: Any) -> Result:
    def made() -> Any:
        if forecast is None:
            raise InputError("The analysis has no forecast to write. Run it without --output to see why.")
        return forecast

    return Result(lambda: timed(made().to_frame()), document, text, lambda: from_pandas(made(), None, None))


def analyze(
    source: Input,
    regressors: Regressors,
    scale: Scale,
    output: Output,
    report: str | None,
    autoregression: bool,
    **choices: Any,
) -> None:
    check_targets(output, source.file, report, read=exog_files(regressors))
    given = read_given(source, regressors)
    chosen = {name: value for name, value in choices.items() if value is not None}
    if (past := given.past) is not None:
        steps = chosen.setdefault("steps", _horizon(None, given))
        chosen |= {"exog": past, "future_exog": given.future(steps)}
    analysis = pts.analyze(given.series, transform=transform_of(scale), **chosen)
    if report is not None:
        analysis.to_html(report)
        tell("wrote", report)
    result = _forecast_result(
        analysis.forecast if autoregression else analysis.best_forecast,
        lambda: {"command": "analyze", **analysis.to_dict()},
        lambda: str(analysis.summary(autoregression=autoregression)),
    )
    deliver(result, output)


def forecast(
    source: Input,
    spec: str | None,
    settings: ModelOptions,
    scale: Scale,
    regressors: Regressors,
    protection: Protection,
    stored: Stored,
    output: Output,
    steps: int | None,
    level: float,
) -> None:
    check_targets(output, source.file, stored.save, saved=stored.load, read=exog_files(regressors))
    if stored.load is None:
        given = read_given(source, regressors)
        fit = _fitted(given, spec, settings, scale, protection)
    elif spec is not None or (settings, scale, protection) != (ModelOptions(), Scale(), Protection()):
        raise InputError(
            "A saved fit has its model and its scale. Leave those options out, or leave out --load."
        )
    else:
        fit, given = brought_up_to_date(pts.load_fit(stored.load), source, regressors)
    steps = _horizon(steps, given)
    made = fit.forecast(steps, level, given.future(steps))
    if stored.save is not None:
        fit.save(stored.save)
        tell("wrote", stored.save)
    about = _about("forecast", fit.sample.series) | {"model": repr(fit.model), "level": level}
    result = _forecast_result(
        made, lambda: about | {"forecasts": records(timed(made.to_frame()))}, lambda: str(made)
    )
    deliver(result, output)


def compare(
    source: Input,
    specs: list[str] | None,
    scale: Scale,
    regressors: Regressors,
    protection: Protection,
    output: Output,
    steps: int | None,
    **choices: Any,
) -> None:
    check_targets(output, source.file, rds=False, read=exog_files(regressors))
    given, transform = read_given(source, regressors), transform_of(scale)
    series = given.series
    models = [make_model(spec, series, transform=transform) for spec in specs or []]
    models = [protected(model, protection) for model in models or usual_models(series, transform)]
    ranked = pts.backtest(series, models, default_steps(steps, series.period), exog=given.past, **choices)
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
    spec: str | None,
    settings: ModelOptions,
    scale: Scale,
    regressors: Regressors,
    protection: Protection,
    output: Output,
    steps: int | None,
    **choices: Any,
) -> None:
    check_targets(output, source.file, read=exog_files(regressors))
    given = read_given(source, regressors)
    fit, series, steps = (
        _fitted(given, spec, settings, scale, protection),
        given.series,
        _horizon(steps, given),
    )
    paths = fit.simulate(steps, exog=given.future(steps), **choices)
    paths.columns = [f"path_{number + 1}" for number in range(paths.shape[1])]
    about = _about("simulate", series) | {
        "model": repr(fit.model),
        "errors": choices["errors"],
        "seed": choices["seed"],
    }
    result = Result(
        lambda: timed(paths),
        lambda: about | {"times": labels(paths.index), "paths": paths.to_numpy().T.tolist()},
        for_r=lambda: from_pandas(paths, None, None),
    )
    deliver(result, output)


def crosscheck(
    source: Input, scale: Scale, regressors: Regressors, output: Output, order: int, terms: str
) -> bool:
    check_targets(output, source.file, rds=False, read=exog_files(regressors))
    given = read_given(source, regressors)
    series = forward(given.series, checked_transform(transform_of(scale)))
    checked = pts.r.crosscheck(series, order, deterministic=terms, exog=given.past)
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
        data = pts.datasets.load(name)
        frame = pd.DataFrame(data)
        values = frame if frame.shape[1] > 1 else frame.set_axis(["value"], axis=1)
        about = _about("datasets", read_values(frame.iloc[:, 0].rename(name)))
        result = Result(
            lambda: timed(frame),
            lambda: about | {"values": records(timed(values))},
            for_r=lambda: from_pandas(data, None, None),
        )
    deliver(result, output)


def models(output: Output) -> None:
    check_targets(output, None, rds=False)
    rows = [
        (name, kind.__name__, (kind.__doc__ or "").splitlines()[0].replace("``", ""))
        for name, kind in model_names().items()
    ]
    table, width = pd.DataFrame(rows, columns=["name", "class", "about"]), max(len(row[0]) for row in rows)
    text = "\n".join(f"{name:<{width}}  {about}" for name, _, about in rows)
    deliver(
        Result(lambda: table, lambda: {"command": "models", "models": records(table)}, lambda: text), output
    )
