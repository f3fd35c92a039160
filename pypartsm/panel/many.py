"""Forecasts and tests for many series at once."""
# ruff: noqa: PT028

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..core import checks
from ..core.errors import InputError, listing, warn
from ..core.model.external import as_model
from ..core.series.other_frames import as_pandas
from ..core.summary import Summarised, Summary
from .execution import execute, exog_names, is_dask, period_for, summarise
from .frames import Columns
from .jobs import ForecastJob, StatisticsJob, bind_tests


@dataclass(frozen=True, repr=False, eq=False)
class PanelForecast(Summarised):
    """What ``forecast_many`` returns. The frames are of the input's library.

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
        return summarise(
            f"Forecasts from {self.model!r}", heading, self.forecasts, self.failures, self.warnings
        )


@dataclass(frozen=True, repr=False, eq=False)
class PanelStatistics(Summarised):
    """What ``test_many`` returns. The frames are of the input's library.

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
        return summarise("Tests of many series", "Statistics", self.statistics, self.failures, self.warnings)


def _warn_of_unused_columns(frame: Any, columns: Columns) -> None:
    """Numbers on rows without a value look like the future values of regressors."""
    if not is_dask(frame) and len(getattr(frame, "shape", ())) == 2 and frame.shape[1] > 3:
        frame = as_pandas(frame)
        if isinstance(frame, pd.DataFrame) and set(columns) <= set(frame.columns):
            rows = (
                frame[frame[columns.value].isna()]
                .drop(columns=list(columns))
                .select_dtypes(["number", "bool"])
            )
            if names := [name for name, column in rows.items() if column.notna().any()]:
                warn(
                    f"The columns {listing(names)} are not used. If they are regressors, pass exog={names!r}."
                )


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
    exog: Any = None,
) -> PanelForecast:
    """Fit one model to each series of a frame, and forecast. A series that fails does not stop the rest.

    Each series gets what ``model.fit(y, period).forecast(steps, level)`` gives, however the work is split.

    Parameters
    ----------
    frame
        A long frame, with one row for each series and date, or a wide one, with one column for each series.
        The series may differ in length. The results come in the same library: pandas, Polars, Arrow or, for a
        long frame, Dask.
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
    exog
        The columns of a long frame that are regressors. Their future values stand on rows whose ``value`` is
        missing.

    Returns
    -------
    PanelForecast
        The ``forecasts``, and the ``failures`` and ``warnings`` by series.

    See Also
    --------
    backtest_many : Choose the model.
    read_panel : Read the frame from a file.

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
    own, columns, names = as_model(model), Columns(id, time, value), exog_names(exog)
    if names and not own.takes_exog:
        raise InputError(
            f"{own!r} takes no regressors. Leave exog out, or use AutoForecast, SeasonalARIMA or PAR."
        )
    if exog is None and own.takes_exog:
        _warn_of_unused_columns(frame, columns)
    job = ForecastJob(columns, period_for(frame, period), names, own, steps, level)
    return PanelForecast(*execute(job, frame, executor, progress, steps), model, level)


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

    Returns
    -------
    PanelStatistics
        The ``statistics``, and the ``failures`` and ``warnings`` by series. The p-values are not adjusted for the
        number of series.

    See Also
    --------
    periodicity_test, unit_root_test : Tests to run.
    forecast_many : Forecast each series.

    Examples
    --------
    >>> import numpy as np
    >>> import pypartsm as pts
    >>> wide = np.log(pts.datasets.load("auto_sales")).to_frame("all")
    >>> wide["recent"] = wide["all"]["1985":]
    >>> result = pts.test_many(wide, pts.periodicity_test, order=1, robust=True)
    >>> result.statistics.set_index("unique_id")["df_num"].to_dict()
    {'all': 11.0, 'recent': 11.0}
    """
    job = StatisticsJob(Columns(id, time, value), period_for(frame, period), (), bind_tests(test, options))
    return PanelStatistics(*execute(job, frame, executor, progress, 1))


test_many.__test__ = False  # type: ignore[attr-defined]  # pytest would collect it by its name
