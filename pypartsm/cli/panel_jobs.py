"""What ``forecast`` and ``compare`` do with many series."""

import warnings
from typing import Any

import pandas as pd

import pypartsm as pts

from ..core.errors import InputError, InputWarning
from ..core.model.forecast import COLUMNS
from ..core.records import labels, records
from ..core.series.timeseries import checked, read_values
from ..io.r_data.conversion import RValue, from_pandas
from .inputs import Input, many_series
from .jobs import default_steps
from .messages import tell
from .models import make_model, protected, transform_of
from .options import ModelOptions, Output, Protection, Regressors, Scale
from .output import Result, check_targets, deliver
from .regressors import Given, exog_columns, exog_files


def _read(source: Input, key: list[str], regressors: Regressors) -> tuple[pd.DataFrame, int | None]:
    if files := exog_files(regressors):
        raise InputError(f"With --id the regressors must be columns of FILE, and {files[0]} is another file.")
    return many_series(source, key, exog_columns(regressors) or None)


def _with_holidays(
    frame: pd.DataFrame, regressors: Regressors, period: int | None, steps: int
) -> tuple[pd.DataFrame, list[str]]:
    """The frame with any holidays as a column, on rows for the next steps too, and the names of its regressors."""
    if regressors.holidays is not None:
        pts.calendar_regressors(
            pd.date_range("2020", periods=2), regressors.holidays
        )  # refuses an unknown country
        parts = []
        for name, rows in frame.groupby("unique_id", sort=False):
            try:
                series = checked(rows.set_index("ds")["y"], period)
                holidays = Given(series, (), regressors.holidays).exog(0, len(series) + steps)
                rows = rows.set_index("ds").join(holidays, how="right").rename_axis("ds").reset_index()
            except InputError:  # forecast_many will say what is wrong with this series
                pass
            parts.append(rows.assign(unique_id=name))
        frame = pd.concat(parts, ignore_index=True)
    return frame, [name for name in frame.columns if name not in ("unique_id", "ds", "y")]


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
    key: Any,
    spec: str | None,
    settings: ModelOptions,
    scale: Scale,
    regressors: Regressors,
    protection: Protection,
    output: Output,
    steps: int | None,
    level: float,
) -> None:
    check_targets(output, source.file)
    model = protected(make_model(spec, None, transform=transform_of(scale), **vars(settings)), protection)
    frame, period = _read(source, key, regressors)
    steps = default_steps(steps, period or _first_period(frame)) if steps is None else steps
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # each is given below, with its id
        frame, exog = _with_holidays(frame, regressors, period, steps)
        panel = pts.forecast_many(frame, model, steps, period=period, level=level, exog=exog)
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


def compare_many(
    source: Input,
    key: list[str],
    specs: list[str] | None,
    scale: Scale,
    regressors: Regressors,
    protection: Protection,
    output: Output,
    steps: int | None,
    **choices: Any,
) -> None:
    check_targets(output, source.file, rds=False)
    frame, period = _read(source, key, regressors)
    cycle = period or _first_period(frame)
    specs = specs or ["naive", "auto", *(["seasonal-naive", "holt-winters"] if cycle > 1 else ["holt"])]
    models = [protected(make_model(spec, None, transform=transform_of(scale)), protection) for spec in specs]
    chosen = {name: value for name, value in choices.items() if value is not None}
    steps = default_steps(steps, cycle)
    frame, exog = _with_holidays(frame, regressors, period, 0)
    ranked = pts.backtest_many(frame, models, steps, period=period, exog=exog, **chosen)
    table, failures = ranked.table.reset_index(), ranked.failures.rename(columns={"unique_id": "id"})
    about = {"command": "compare", "steps": steps, "rank_by": ranked.rank_by, "best": ranked.best}
    scores = ranked.scores.rename(columns={"unique_id": "id"})

    def document() -> dict[str, Any]:
        return about | {"models": records(table), "scores": records(scores), "failures": records(failures)}

    deliver(Result(lambda: table, document, lambda: str(ranked)), output)
