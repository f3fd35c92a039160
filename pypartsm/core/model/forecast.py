"""The one result type for forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..checks import probability
from ..errors import InputError
from ..series.timeseries import TimeSeries
from ..series.transform import backward, backward_moments
from ..summary import Summarised, Summary
from .distribution import Predictive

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

    model: Any
    level: float
    _history: TimeSeries
    _predictive: Predictive
    _transform: str | None
    _table: FloatArray  # one row for each of COLUMNS

    @classmethod
    def _build(
        cls, model: Any, history: TimeSeries, predictive: Predictive, level: float, bias_adjust: bool = False
    ) -> "Forecast":
        transform = model.transform
        mean, se = backward_moments(predictive.mean, predictive.se, transform, bias_adjust)
        with np.errstate(invalid="ignore", over="ignore"):
            lower, upper = predictive.bounds(level)
        table = np.array([mean, se, backward(lower, transform), backward(upper, transform)])
        if not np.isfinite(table).all():
            step = int(np.argmin(np.isfinite(table).all(axis=0))) + 1
            raise InputError(
                f"The forecast of {model!r} overflows at step {step:,}, because the fitted model is explosive. "
                "Ask for fewer steps, or use another model."
            )
        return cls(model, level, history, predictive, transform, table)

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

    def interval(self, level: float) -> pd.DataFrame:
        """The ``lower`` and ``upper`` bounds at another level."""
        bounds = self._predictive.bounds(probability("level", level))
        lower, upper = (backward(bound, self._transform) for bound in bounds)
        return pd.DataFrame({"lower": lower, "upper": upper}, self.mean.index)

    def to_frame(self) -> pd.DataFrame:
        """The columns ``mean``, ``se``, ``lower`` and ``upper``."""
        return pd.DataFrame(self._table.T, self.mean.index, list(COLUMNS), copy=True)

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

        past = self._history.to_series()
        shown = max(60, 6 * self._table.shape[1]) if history is None else history
        bands = {level: self.interval(level) for level in ([self.level] if levels is None else levels)}
        return plot_forecast(past.iloc[max(len(past) - shown, 0) :], self.mean, bands, repr(self.model), ax)
