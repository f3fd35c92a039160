"""The classical decomposition into season, trend, cycle and irregular part."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.checks import one_of
from ..core.errors import InputError, warn
from ..core.numerics.seasonal import centred_average, seasonal_indices
from ..core.older_releases import forwarding
from ..core.series.timeseries import TimeSeries, prepare
from ..core.summary import Block, Summarised, Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__getattr__ = forwarding(__name__)

KINDS = ("multiplicative", "additive")


@dataclass(frozen=True, repr=False, eq=False)
class Components(Summarised):
    """The parts of a series: ``seasonal * trend * cycle * irregular``, or their sum.

    The cycle and the irregular part are NaN where the centred moving average is: for half a cycle at each end
    and around a gap.

    Attributes
    ----------
    kind
        ``"multiplicative"`` or ``"additive"``.
    intercept, slope
        The trend is ``intercept + slope * t``, with ``t = 1`` at the first value.
    """

    kind: str
    intercept: float
    slope: float
    _series: TimeSeries
    _average: FloatArray
    _indices: FloatArray

    @property
    def _multiplicative(self) -> bool:
        return self.kind == "multiplicative"

    def _remove(self, values: FloatArray, part: FloatArray) -> FloatArray:
        return values / np.where(part > 0, part, np.nan) if self._multiplicative else values - part

    def _join(self, values: FloatArray, part: Any) -> FloatArray:
        return values * part if self._multiplicative else values + part

    def _line(self, start: int = 0, stop: int | None = None) -> FloatArray:
        return self.intercept + self.slope * (
            1 + np.arange(start, len(self._series) if stop is None else stop)
        )

    @property
    def _seasonal(self) -> FloatArray:
        return self._indices[self._series.seasons()]

    @property
    def _adjusted(self) -> FloatArray:
        return self._remove(self._series.values, self._seasonal)

    @property
    def _cycle(self) -> FloatArray:
        return self._remove(self._average, self._line())

    @property
    def _irregular(self) -> FloatArray:
        return self._remove(self._adjusted, self._average)

    @property
    def indices(self) -> pd.Series:
        """The seasonal indices, from season 1. They average 1 if multiplicative, and 0 if additive."""
        seasons = pd.RangeIndex(1, len(self._indices) + 1, name="season")
        return pd.Series(self._indices, seasons, name="index", copy=True)

    @property
    def seasonal(self) -> pd.Series:
        """The seasonal index at each date."""
        return self._series.label(self._seasonal, "seasonal")

    @property
    def trend(self) -> pd.Series:
        """The least-squares line through the centred moving average."""
        return self._series.label(self._line(), "trend")

    @property
    def cycle(self) -> pd.Series:
        """The centred moving average with the trend removed."""
        return self._series.label(self._cycle, "cycle")

    @property
    def irregular(self) -> pd.Series:
        """What the other three parts leave. R's ``decompose`` calls it ``random``."""
        return self._series.label(self._irregular, "irregular")

    @property
    def moving_average(self) -> pd.Series:
        """The centred moving average: trend and cycle together. R's ``decompose`` calls it ``trend``."""
        return self._series.label(self._average, "moving_average")

    @property
    def adjusted(self) -> pd.Series:
        """The series with its seasonal indices removed."""
        return self._series.label(self._adjusted, "adjusted")

    def to_frame(self) -> pd.DataFrame:
        """The ``observed`` series and each of the Series above as a column."""
        parts = (self.seasonal, self.trend, self.cycle, self.irregular, self.moving_average, self.adjusted)
        return pd.concat([self._series.label(self._series.values, "observed"), *parts], axis=1)

    def _blocks(self) -> list[Block]:
        facts = {"Trend intercept": self.intercept, "Trend slope": self.slope}
        table = self.indices.set_axis(self._series.season_names()).rename_axis("season").to_frame()
        return [facts, ("Seasonal indices", table)]

    def summary(self) -> Summary:
        """The trend line and the seasonal indices."""
        return Summary(self._heading, tuple(self._blocks()))

    @property
    def _heading(self) -> str:
        name = self._series.name
        return f"{self.kind.capitalize()} decomposition" + ("" if name is None else f" of {name}")

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the series with its trend, and the seasonal indices, the cycle and the irregular part."""
        from ..plots.decomposition import plot_decomposition

        indices = self.indices.set_axis(self._series.season_names())
        return plot_decomposition(self.to_frame(), indices, float(self._multiplicative), self._heading, ax)


def split(series: TimeSeries, kind: str) -> Components:
    period, multiplicative = series.period, kind == "multiplicative"
    series.require_period("A decomposition")
    series.require_length(2 * period, "a decomposition")
    if multiplicative:
        series.require_positive(
            "A multiplicative decomposition", "Use seasonal='additive', with no transform."
        )
    average = centred_average(series.values, period)
    indices = seasonal_indices(series.values, average, period, multiplicative, series.first_season)
    if np.isnan(indices[0]):
        raise InputError(
            f"The gaps at {series.describe(np.isnan(series.values))} leave some season without a centred moving "
            "average, so it has no index. Fill the gaps, or use SeasonalRegression."
        )
    present = np.flatnonzero(~np.isnan(average))
    time, level = present - present.mean(), average[present].mean()
    slope = float(time @ (average[present] - level) / (time @ time))
    return Components(kind, float(level - slope * (present.mean() + 1)), slope, series, average, indices)


def decompose(y: Any, seasonal: str = "multiplicative", *, period: int | None = None) -> Components:
    """Split a series into ``y[t] = S[t] * T[t] * C[t] * I[t]``, or into their sum.

    A centred moving average ``M`` over one cycle removes the seasons. The seasonal index ``S`` is the mean of
    ``y / M`` in each season, scaled to average 1. The trend ``T`` is the least-squares line through ``M``, the
    cycle is ``C = M / T``, and ``I`` is the rest. ``S``, ``M`` and ``I`` are those of R's ``decompose``.

    Parameters
    ----------
    y, period
        The series, at least two cycles long, and its period where the dates do not imply it.
    seasonal
        ``"multiplicative"``, or ``"additive"`` for differences in place of ratios.

    Returns
    -------
    Components
        The parts, on the dates of ``y``.

    See Also
    --------
    seasonal_adjust : Seasons that change, with the calendar and outliers.
    Decomposition : Forecasts from these parts.

    References
    ----------
    Hyndman and Athanasopoulos (2021), chapter 3.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.decompose(pts.datasets.load("uk_gas")).indices.round(3).tolist()
    [1.454, 0.956, 0.558, 1.032]
    """
    one_of("seasonal", seasonal, KINDS)
    parts = split(prepare(y, period), seasonal)
    lost = np.isnan(parts._cycle) & ~np.isnan(parts._average)
    if lost.any():
        warn(
            f"The trend line is not positive at {parts._series.describe(lost)}, so the cycle, a ratio to it, is "
            "undefined there. An additive decomposition of the logarithm has no such gap."
        )
    return parts
