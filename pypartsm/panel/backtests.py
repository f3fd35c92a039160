"""Rank models across many series."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..core import checks
from ..core.arrays import FloatArray
from ..core.errors import InputError, warn
from ..core.model.external import as_model, named_models
from ..core.series.exog import Exog
from ..core.series.other_frames import as_pandas
from ..core.series.timeseries import TimeSeries
from ..core.summary import Summarised, Summary
from ..evaluation.backtest import backtest
from ..evaluation.measures import measure_name
from .execution import execute, exog_names, is_dask, period_for, summarise
from .frames import Calendar, Columns, Panel
from .jobs import Job

_MEASURES = ("MASE", "RMSSE", "MAPE", "MAE", "RMSE")


@dataclass(frozen=True)
class _BacktestJob(Job):
    models: dict[str, Any]
    steps: int
    options: dict[str, Any]

    labels = ("model",)

    @property
    def names(self) -> Sequence[str]:
        return (*_MEASURES, "coverage", "failures")

    def one(
        self, series: TimeSeries, exog: Exog | None, calendar: Calendar
    ) -> tuple[FloatArray, pd.Index | None]:
        past = None if exog is None else exog.window(0, len(series))
        result = backtest(series, self.models, self.steps, exog=past, progress=False, **self.options)
        table = result.table
        if table["failures"].any():
            for name, reason in result.failures.groupby("model")["reason"].last().items():
                warn(f"{name} failed at {table.loc[name, 'failures']:,} origins. {reason}")
        return table.loc[list(self.models), list(self.names)].to_numpy(float).T, None

    def _row_labels(self, dates: list[Any], panel: Panel) -> dict[Any, pd.Index]:
        return {"model": pd.Index(list(self.models) * len(dates), dtype=str)}


@dataclass(frozen=True, repr=False, eq=False)
class PanelBacktest(Summarised):
    """What ``backtest_many`` returns. The three frames are of the input's library.

    Attributes
    ----------
    scores
        One row for each series and model: the id, ``model``, the measures over all origins and horizons, the
        intervals' ``coverage``, and the number of origins with ``failures``.
    failures, warnings
        The series on which no backtest could be run, and the warnings, which give each model's failures too.
    rank_by
        The measure that ranks the models.
    """

    scores: Any
    failures: Any
    warnings: Any
    rank_by: str
    _models: dict[str, Any]

    @cached_property
    def _table(self) -> pd.DataFrame:
        scores = self.scores.compute() if is_dask(self.scores) else as_pandas(self.scores)
        if not len(scores):
            raise InputError(
                "No series could be backtested, so there is no ranking. See the result's failures."
            )
        wide = scores.pivot(index=scores.columns[0], columns="model")
        failed, measure = wide["failures"] > 0, wide[self.rank_by]
        # A model is not to gain by failing on the hard series, so all are judged on the same ones.
        rivals = failed.columns[failed.sum() <= max(failed.sum().min(), len(failed) / 2)]
        common = ~failed[rivals].any(axis=1) & measure[rivals].notna().all(axis=1)
        if not common.any():
            raise InputError(
                f"There is no series on which every model has a {self.rank_by} from every origin, so they cannot be "
                "ranked. Use fewer origins, rank_by='MAE', or see the result's warnings."
            )
        table = pd.DataFrame({name: wide[name][common].mean() for name in (*_MEASURES, "coverage")})
        table = table.assign(series=measure[common].count(), failures=failed.sum())
        ours = measure.loc[common, rivals]
        table["wins"] = ours.eq(ours.min(axis=1), axis=0).mean()
        order = sorted(self._models, key=lambda name: (name not in rivals, table.loc[name, self.rank_by]))
        table["pvalue"] = pd.Series({name: _pvalue(ours[name] - ours[order[0]]) for name in rivals})
        table = table.loc[order].rename_axis("model")
        table.insert(0, "rank", range(1, len(order) + 1))
        return table

    @property
    def table(self) -> pd.DataFrame:
        """One row for each model, best first, with its mean measures over the series that all the models forecast.

        ``series`` counts those, ``wins`` is the share of them on which the model is best, and ``pvalue`` is from
        a paired t test against the first, which takes the series as independent. ``failures`` counts the series
        on which it failed at some origin. A model that fails on over half of them ranks last.
        """
        return self._table.copy()

    @property
    def best(self) -> str:
        """The name of the model that ranks first."""
        return self._table.index[0]

    @property
    def best_model(self) -> Any:
        """The model that ranks first, ready for ``forecast_many``."""
        return self._models[self.best]

    def summary(self) -> Summary:
        """The ranking, the counts and the first failures."""
        counts = summarise("Backtest of many series", "", self.scores, self.failures, self.warnings)
        rest = [block for block in counts.blocks if not isinstance(block, tuple)]
        try:
            return Summary(counts.title, (rest[0], (f"Ranked by {self.rank_by}", self._table), *rest[1:]))
        except InputError as error:
            return Summary(counts.title, (*rest, str(error)))


def _pvalue(differences: pd.Series) -> float:
    from scipy.special import stdtr

    if len(differences) < 2 or not differences.std() > 0:
        return np.nan
    return float(2 * stdtr(len(differences) - 1, -abs(differences.mean()) / differences.sem()))


def backtest_many(
    frame: Any,
    models: Any,
    steps: int,
    id: Any = "unique_id",
    time: Any = "ds",
    value: Any = "y",
    executor: Any = None,
    *,
    origins: Any = 5,
    stride: int = 1,
    window: int | None = None,
    level: float = 0.95,
    rank_by: str = "MASE",
    period: int | None = None,
    exog: Any = None,
    progress: bool | None = None,
) -> PanelBacktest:
    """Run ``backtest`` on each series of a frame, and rank the models across them.

    A model's score is the mean of ``rank_by`` over the series that all the models forecast.

    Parameters
    ----------
    frame, id, time, value, executor, period, exog, progress
        As for ``forecast_many``.
    models, steps, origins, stride, window, level
        As for ``backtest``. Origins are counted back from the end of each series.
    rank_by
        ``"MASE"``, ``"RMSSE"`` or ``"MAPE"``, which have no unit, or ``"MAE"`` or ``"RMSE"``, in which large
        series count for more.

    Returns
    -------
    PanelBacktest
        The ranking in ``table``, the ``best_model``, and the ``scores`` of each series.

    See Also
    --------
    backtest : Rolling-origin cross-validation of one series.
    forecast_many : Forecast with the best model.

    References
    ----------
    Hyndman and Koehler (2006), for the MASE.

    Examples
    --------
    >>> import pandas as pd
    >>> import pypartsm as pts
    >>> wide = pd.DataFrame({name: pts.datasets.load(name) for name in ("uk_gas", "johnson_johnson")})
    >>> pts.backtest_many(wide, [pts.Mean(), pts.HoltWinters()], 4).best
    'HoltWinters()'
    """
    named, names, steps = named_models(models), exog_names(exog), checks.horizon(steps)
    if names and not any(as_model(model).takes_exog for model in named.values()):
        raise InputError("None of the models takes regressors. Leave exog out, or add AutoForecast or PAR.")
    options = {
        "origins": checks.whole_number("origins", origins, 1, checks.MAX_STEPS)
        if isinstance(origins, Real)
        else origins,
        "stride": checks.whole_number("stride", stride, 1, checks.MAX_STEPS),
        "window": None if window is None else checks.whole_number("window", window, 2, checks.MAX_STEPS),
        "level": checks.probability("level", level),
    }
    rank_by = measure_name("rank_by", rank_by, _MEASURES)
    job = _BacktestJob(Columns(id, time, value), period_for(frame, period), names, named, steps, options)
    return PanelBacktest(*execute(job, frame, executor, progress, len(named)), rank_by, named)
