"""What the command ``adjust`` does."""

from typing import Any

import pandas as pd

from ..adjustment.adjust import checked_options, seasonal_adjust
from ..adjustment.result import SeasonalAdjustment
from ..core.errors import InputError, collecting
from ..core.progress import progress_bar
from ..core.records import records
from ..io.r_data.conversion import RValue, from_pandas
from ..panel.frames import Calendar, Columns, cut_panel
from .inputs import Input, many_series
from .messages import tell
from .models import make_model, transform_of
from .options import Output, Regressors, Scale
from .output import Result, check_targets, deliver, timed
from .regressors import exog_columns, exog_files, read_given


def arguments(spec: str | None, scale: Scale, **choices: Any) -> dict[str, Any]:
    """The arguments of ``seasonal_adjust`` that the options ask for, checked before any series is read."""
    transform = transform_of(scale)
    model = None if spec in (None, "auto") else make_model(spec, None)
    return checked_options(model, "auto" if scale == Scale() else transform, **choices)


def _for_r(result: SeasonalAdjustment) -> RValue:
    return from_pandas(result.to_frame(), result.fit.period, None)


def adjust_one(
    source: Input, exog: list[str] | None, output: Output, report: str | None, choices: dict[str, Any]
) -> None:
    check_targets(output, source.file, report, read=exog_files(Regressors(exog)))
    given = read_given(source, Regressors(exog))
    result = seasonal_adjust(given.series, exog=given.past, **choices)
    if report is not None:
        result.to_html(report)
        tell("wrote", report)
    forms = Result(
        lambda: timed(result.to_frame()),
        lambda: {"command": "adjust", **result.to_dict()},
        lambda: str(result),
        lambda: _for_r(result),
    )
    deliver(forms, output)


def _each(
    frame: pd.DataFrame, period: int | None, choices: dict[str, Any]
) -> tuple[dict[Any, SeasonalAdjustment], pd.DataFrame]:
    """The adjustments by id, and the failures. One bad series does not stop the others."""
    names = tuple(name for name in frame.columns if name not in ("unique_id", "ds", "y"))
    panel = cut_panel(frame, Columns("unique_id", "ds", "y"), names)
    results, failures, warnings = {}, [], []
    with progress_bar(len(panel), "adjust", None) as bar:
        for k, (key, start, values) in enumerate(zip(panel.ids, panel.starts, panel.values, strict=True)):
            try:
                with collecting() as messages:
                    calendar = Calendar(panel.times[start : start + len(values)], period)
                    series = calendar.series(values, key)
                    exog = (
                        calendar.regressors(panel.exog[k], names, series).window(0, len(series))
                        if panel.exog
                        else None
                    )
                    results[key] = seasonal_adjust(series, exog=exog, **choices)
                warnings += [f"{key}: {message}" for message in dict.fromkeys(messages)]
            except InputError as error:
                failures.append((key, str(error)))
            bar.update()
    for message in warnings:
        tell("warning", message)
    for key, reason in failures:
        tell("failed", f"{key}: {reason}")
    if not results:
        raise InputError("No series could be adjusted.")
    if failures:
        tell("warning", f"{len(failures):,} of {len(panel):,} series failed, and are not adjusted.")
    return results, pd.DataFrame(failures, columns=["id", "reason"])


def adjust_many(
    source: Input,
    keys: list[str],
    exog: list[str] | None,
    output: Output,
    report: str | None,
    choices: dict[str, Any],
) -> None:
    check_targets(output, source.file, report)
    if files := exog_files(Regressors(exog)):
        raise InputError(f"With --id the regressors must be columns of FILE, and {files[0]} is another file.")
    results, failures = _each(*many_series(source, keys, exog_columns(Regressors(exog)) or None), choices)
    if report is not None:
        from ..adjustment.overview import write_overview

        write_overview(report, results, failures)
        tell("wrote", report)

    def table() -> pd.DataFrame:
        parts = {key: timed(result.to_frame()) for key, result in results.items()}
        return pd.concat(parts, names=["id", None]).reset_index(level=0)

    def document() -> dict[str, Any]:
        ids = records(pd.DataFrame({"id": list(results)}))
        series = [key | result.to_dict() for key, result in zip(ids, results.values(), strict=True)]
        return {"command": "adjust", "series": series, "failures": records(failures)}

    def for_r() -> RValue:
        return RValue(list(map(_for_r, results.values())), {"names": RValue(list(map(str, results)))})

    deliver(Result(table, document, None, for_r), output)
