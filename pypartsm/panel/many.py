"""Forecasts and tests for many series at once."""
# ruff: noqa: PT028

import sys
from dataclasses import dataclass
from numbers import Real
from typing import Any

import pandas as pd

from ..core import checks
from ..core.errors import InputError, listing, warn
from ..core.model.outside import as_model
from ..core.summary import Block, Summarised, Summary
from .frames import Columns, read_panel
from .jobs import ForecastJob, Job, Outcome, StatisticsJob, bind_tests
from .workers import run

MAX_ROWS = 50_000_000
MAX_PROCESSES = 1024
_SHOWN = 10


def _summary(title: str, heading: str, results: Any, failures: Any, warnings: Any) -> Summary:
    if not isinstance(results, pd.DataFrame):
        return Summary(title, (f"Dask frames in {results.npartitions:,} partitions.",))
    name = results.columns[0]
    facts = {
        "Series done": results[name].nunique(),
        "Series failed": len(failures),
        "Series with warnings": warnings[name].nunique(),
    }
    blocks: list[Block] = [facts]
    if len(results):
        cut = f", the first {_SHOWN} of {len(results):,} rows" if len(results) > _SHOWN else ""
        blocks.append((heading + cut, results.head(_SHOWN).set_index(name)))
    blocks += [f"{id} failed. {reason}" for id, reason in failures.head(5).itertuples(index=False, name=None)]
    return Summary(title, tuple(blocks))


@dataclass(frozen=True, repr=False, eq=False)
class PanelForecast(Summarised):
    """What ``forecast_many`` returns. The frames are Dask's when the input was.

    Attributes
    ----------
    forecasts
        One row for each series and step: the id, the time, ``mean``, ``se``, ``lower`` and ``upper``.
    failures
        One row for each series that failed: the id and the ``reason``.
    warnings
        One row for each warning about a series that was forecast: the id and the ``warning``.
    model, level
        The model, and the coverage of the intervals.
    """

    forecasts: Any
    failures: Any
    warnings: Any
    model: Any
    level: float

    def summary(self) -> Summary:
        """The counts, the first forecasts and the first failures."""
        heading = f"{100 * self.level:g}% intervals"
        return _summary(
            f"Forecasts from {self.model!r}", heading, self.forecasts, self.failures, self.warnings
        )


@dataclass(frozen=True, repr=False, eq=False)
class PanelStatistics(Summarised):
    """What ``test_many`` returns. The frames are Dask's when the input was.

    Attributes
    ----------
    statistics
        One row for each series: the id, ``statistic``, ``pvalue``, ``df_num`` and ``df_denom``. With several
        tests, each has these columns, with its name in front.
    failures, warnings
        As for ``forecast_many``.
    """

    statistics: Any
    failures: Any
    warnings: Any

    def summary(self) -> Summary:
        """The counts, the first statistics and the first failures."""
        return _summary("Tests of many series", "Statistics", self.statistics, self.failures, self.warnings)


def _period(period: Any) -> int | None:
    return None if period is None else checks.whole_number("period", period, 1, checks.MAX_PERIOD)


def _execute(job: Job, frame: Any, executor: Any, progress: bool | None, rows_each: int) -> Outcome:
    columns = job.columns
    if not all(map(pd.api.types.is_hashable, columns)) or len(set(columns)) < 3:
        raise InputError(
            f"id, time and value must each name one column, all different; got {listing(columns)}."
        )
    for name in columns[:2]:
        if name in (*job.names, "reason", "warning"):
            raise InputError(f"The results have a column {name!r} of their own. Rename yours.")
    checks.one_of("progress", progress, (None, True, False))
    if isinstance(executor, Real):
        executor = checks.whole_number("executor", executor, 1, MAX_PROCESSES)
    elif executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(
            "executor must be a concurrent.futures executor, a Dask client, a number of processes or None; "
            f"got {executor!r}."
        )
    if "dask.dataframe" in sys.modules and isinstance(frame, sys.modules["dask.dataframe"].DataFrame):
        from .on_dask import run_partitioned

        return run_partitioned(job, frame, executor, progress)

    panel = read_panel(frame, columns)
    if not len(panel) or not len(panel.times):
        raise InputError("The frame holds no series: it is empty.")
    if len(panel) * rows_each > MAX_ROWS:
        raise InputError(
            f"{len(panel):,} series times {rows_each:,} steps is above the limit of {MAX_ROWS:,} rows. Ask for "
            "fewer steps, or pass a Dask DataFrame."
        )
    outcome = run(job, panel, executor, progress)
    if not len(outcome.results):
        name, reason = outcome.failures.iloc[0]
        warn(f"Every series failed; the result's failures give the reasons. For {name}: {reason}")
    elif len(outcome.warnings):
        name, message = outcome.warnings.iloc[0]
        count = outcome.warnings[columns.id].nunique()
        warn(
            f"{count:,} of {len(panel):,} series gave warnings, kept in the result's warnings. For {name}: {message}"
        )
    return outcome


def forecast_many(
    frame: Any,
    model: Any,
    steps: int,
    id: Any = "unique_id",
    time: Any = "ds",
    value: Any = "y",
    executor: Any = None,
    *,
    level: float = 0.95,
    period: int | None = None,
    progress: bool | None = None,
) -> PanelForecast:
    """Fit one model to each series of a frame, and forecast. A series that fails does not stop the rest.

    Each series gets what ``model.fit(y, period).forecast(steps, level)`` gives, however the work is split.

    Parameters
    ----------
    frame
        A long pandas or Dask frame, with one row for each series and date, or a wide pandas frame, with one
        column for each series. The series may differ in length.
    model
        Any model, such as ``HoltWinters()``, or any object whose ``fit(series)`` returns something with
        ``forecast(steps)``. If it gives no intervals, ``se``, ``lower`` and ``upper`` are NaN.
    steps
        The horizon, from the end of each series.
    id, time, value
        The columns of a long frame. A frame without the id column is wide, and its dates are in the time
        column or the index.
    executor
        A ``concurrent.futures`` executor, a Dask client, or a number of processes. None uses all the cores
        once the job is long enough to gain by it.
    level
        The coverage of the intervals.
    period
        Observations in a cycle, where the dates do not imply it.
    progress
        Whether to show a progress bar. None shows one in terminals and notebooks.

    Examples
    --------
    >>> import pandas as pd
    >>> import pypartsm as pts
    >>> wide = pd.DataFrame({name: pts.datasets.load(name) for name in ("uk_gas", "johnson_johnson")})
    >>> pts.forecast_many(wide, pts.HoltWinters("multiplicative"), 1).forecasts.iloc[:, :3].round({"mean": 0})
             unique_id      ds    mean
    0           uk_gas  1987Q1  1251.0
    1  johnson_johnson  1981Q1    18.0
    """
    steps, level = checks.horizon(steps), checks.probability("level", level)
    job = ForecastJob(Columns(id, time, value), _period(period), as_model(model), steps, level)
    return PanelForecast(*_execute(job, frame, executor, progress, steps), model, level)


def test_many(
    frame: Any,
    test: Any,
    id: Any = "unique_id",
    time: Any = "ds",
    value: Any = "y",
    executor: Any = None,
    *,
    period: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> PanelStatistics:
    """Test each series of a frame, and give one row of statistics for each.

    Parameters
    ----------
    frame, id, time, value, executor, period, progress
        As for ``forecast_many``.
    test
        A function from a series to a ``HypothesisTest``, such as ``periodicity_test``, or a list of them, or
        a dict of them by name.
    **options
        Arguments for every test, such as ``order=2``.

    Examples
    --------
    >>> import numpy as np
    >>> import pypartsm as pts
    >>> wide = np.log(pts.datasets.load("auto_sales")).to_frame("all")
    >>> wide["recent"] = wide["all"]["1985":]
    >>> pts.test_many(wide, pts.periodicity_test, order=1).statistics[["unique_id", "df_num", "df_denom"]]
      unique_id  df_num  df_denom
    0       all    11.0     316.0
    1    recent    11.0     136.0
    """
    job = StatisticsJob(Columns(id, time, value), _period(period), bind_tests(test, options))
    return PanelStatistics(*_execute(job, frame, executor, progress, 1))


test_many.__test__ = False  # type: ignore[attr-defined]  # pytest would collect it by its name
