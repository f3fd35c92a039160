"""The one result type for forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..checks import probability
from ..errors import InputError, warn
from ..series.timeseries import TimeSeries
from ..series.transform import Transform, backward, backward_moments, has_ceiling, scale_name
from ..summary import Summarised, Summary
from .base import Model
from .distribution import PointsOnly, Predictive, overflow

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = ("mean", "se", "lower", "upper")


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Summarised):
    """Point forecasts, standard errors and intervals on the future index, on the original scale.

    Attributes
    ----------
    model
        The model that made them.
    level
        The coverage of ``lower`` to ``upper``.
    """

    model: Model[Any]
    level: float
    _history: TimeSeries
    _predictive: Predictive
    _transform: Transform
    _table: FloatArray  # one row for each of COLUMNS

    def _column(self, name: str) -> pd.Series:
        return self._history.label(self._table[COLUMNS.index(name)], name, len(self._history))

    @property
    def mean(self) -> pd.Series:
        """The point forecasts. After a transform they are medians, unless ``bias_adjust`` was asked for."""
        return self._column("mean")

    @property
    def se(self) -> pd.Series:
        """The standard errors. After a transform they come from the delta method."""
        return self._column("se")

    @property
    def lower(self) -> pd.Series:
        """The lower bounds."""
        return self._column("lower")

    @property
    def upper(self) -> pd.Series:
        """The upper bounds."""
        return self._column("upper")

    @property
    def history(self) -> pd.Series:
        """The series that the forecasts follow."""
        return self._history.to_series()

    def _frame(self, values: FloatArray, columns: Any) -> pd.DataFrame:
        return pd.DataFrame(values, self.mean.index, columns, copy=True)

    def interval(self, level: float) -> pd.DataFrame:
        """The ``lower`` and ``upper`` bounds at another level."""
        bounds = np.column_stack(self._predictive.bounds(probability("level", level)))
        return self._frame(_original(bounds, self._transform), ["lower", "upper"])

    def quantiles(self, probabilities: Any) -> pd.DataFrame:
        """The values below which the outcome falls with these probabilities, steps by probabilities."""
        wanted = _probabilities("probabilities", probabilities)
        values = _original(self._predictive.quantiles(wanted), self._transform)
        return self._frame(values, pd.Index(wanted, name="probability"))

    def to_numpy(self) -> FloatArray:
        """The columns of ``to_frame()`` as an array, which spares making the dates."""
        return self._table.T.copy()

    def to_frame(self, levels: Any = None) -> pd.DataFrame:
        """The columns ``mean``, ``se``, ``lower`` and ``upper``.

        With ``levels``, such as ``[0.8, 0.95]``, the bounds are ``lower_80``, ``upper_80``, ``lower_95`` and so on.
        """
        frame = self._frame(self._table.T, list(COLUMNS))
        if levels is None:
            return frame
        wanted = dict.fromkeys(_probabilities("levels", levels))
        bands = [self.interval(level).add_suffix(f"_{100 * level:.10g}") for level in wanted]
        return pd.concat([frame[["mean", "se"]], *bands], axis=1)

    def summary(self) -> Summary:
        """The forecasts as a table."""
        return Summary(
            f"Forecast from {self.model!r}", ((f"{100 * self.level:g}% intervals", self.to_frame()),)
        )

    def plot(
        self, ax: Any = None, *, levels: Sequence[float] | None = None, history: int | None = None
    ) -> "Figure":
        """Draw the series, the forecast and its band.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on.
        levels
            Several levels, such as ``(0.5, 0.8, 0.95)``, make a fan chart.
        history
            How many past observations to show. The default is six times the horizon, and at least 60.
        """
        from ...plots.forecast import plot_forecast

        past = self.history
        shown = max(60, 6 * self._table.shape[1]) if history is None else history
        bands = {level: self.interval(level) for level in ([self.level] if levels is None else levels)}
        return plot_forecast(past.iloc[max(len(past) - shown, 0) :], self.mean, bands, repr(self.model), ax)


def _probabilities(name: str, given: Any) -> list[float]:
    listed = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    if not listed:
        raise InputError(f"{name} is empty. Pass at least one number between 0 and 1.")
    return [probability(f"Each of {name}", each) for each in listed]


def _original(quantiles: FloatArray, transform: Transform) -> FloatArray:
    """Quantiles, steps by columns, on the original scale."""
    values = backward(quantiles, transform)
    if has_ceiling(transform) and (endless := np.isinf(values).any(axis=1)).any():
        warn(
            f"From step {int(endless.argmax()) + 1:,} an upper bound is infinite: it passes the largest value of the "
            f"{scale_name(transform)} scale. Use transform='log' for a finite one."
        )
    return values


def make_forecast(
    model: Model[Any],
    history: TimeSeries,
    transform: Transform,
    predictive: Predictive,
    level: float,
    bias_adjust: bool,
) -> Forecast:
    """The forecast that a distribution on the model's scale gives on the original one."""
    mean, se = backward_moments(predictive.mean, predictive.se, transform, bias_adjust)
    with np.errstate(invalid="ignore", over="ignore"):
        table = np.array([mean, se, *predictive.bounds(level)])
    if transform is not None:
        table[2:] = _original(table[2:].T, transform).T
    checked = 1 if isinstance(predictive, PointsOnly) else 3 if has_ceiling(transform) else 4
    if not np.isfinite(table[:checked]).all():
        step = int(np.argmin(np.isfinite(table[:checked]).all(axis=0))) + 1
        raise overflow(f"The forecast of {model!r}", step, transform)
    return Forecast(model, level, history, predictive, transform, table)
