"""The simple methods that any other model has to beat."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..core.checks import MAX_STEPS, whole_number
from ..core.errors import InputError, listing
from ..core.model.base import Model
from ..core.model.distribution import Predictive
from ..core.model.fit import Fit
from ..core.model.regression import RegressionFit
from ..core.numerics.seasonal import trailing_average
from ..core.series.exog import Exog
from ..core.series.timeseries import TimeSeries


@dataclass(frozen=True, repr=False, eq=False)
class _MeanSquareFit(Fit):
    """A fit that estimates nothing but its error variance."""

    _residuals: FloatArray

    def _parameters(self) -> tuple[Sequence[str], FloatArray]:
        return (), np.empty(0)

    @property
    def _errors(self) -> FloatArray:
        return self._residuals

    @property
    def sigma2(self) -> float:
        """The mean squared residual."""
        return self.ssr / self.nobs


@dataclass(frozen=True, repr=False, eq=False)
class NaiveFit(_MeanSquareFit):
    """A fitted ``Naive`` or ``SeasonalNaive`` model."""

    _sources: IntArray  # for each step of the next cycle, the position of the value that it repeats

    def _predict(self, steps: int, exog: FloatArray | None) -> Predictive:
        lag, ahead = len(self._sources), np.arange(steps)
        sources = self._sources[ahead % lag]
        cycles = (len(self._series) + ahead - sources) // lag
        return Predictive(self._series.values[sources], np.sqrt(self.sigma2 * cycles))

    def _propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        lag, paths = len(self._sources), errors.copy()
        for step, source in enumerate(self._sources[: len(errors)]):
            # The first error of a season stands also for those of its missing values since the source.
            paths[step] *= np.sqrt((len(self._series) + step - source) // lag)
            paths[step::lag] = self._series.values[source] + np.cumsum(paths[step::lag], axis=0)
        return paths


def _fit_walk(model: Model, original: TimeSeries, series: TimeSeries, lag: int) -> NaiveFit:
    values, n = series.values, len(series)
    series.require_length(lag + 1, type(model).__name__)
    latest = np.full(-(-n // lag) * lag, -1)
    latest[:n] = np.where(np.isnan(values), -1, np.arange(n))
    latest = np.maximum.accumulate(latest.reshape(-1, lag)).ravel()[:n]
    earlier, sources = latest[:-lag], latest[-lag:]
    if (sources < 0).any():
        names = series.season_names()
        absent = [names[season] for season in series.seasons(n - lag, n)[sources < 0]]
        raise InputError(
            f"SeasonalNaive needs a value in every season, and there is none in season {listing(absent)}. "
            "Use more data, or Naive."
        )
    errors = np.full(n, np.nan)
    errors[lag:] = np.where(earlier < 0, np.nan, values[lag:] - values[earlier])
    return NaiveFit(model, original, series, None, errors, sources)


@dataclass(frozen=True, repr=False)
class Naive(Model[NaiveFit]):
    """Repeat the last value: ``y[T+h] = y[T]``, with standard error ``sigma * sqrt(h)``.

    The intervals are those of R's ``forecast::naive``.

    Parameters
    ----------
    transform
        None, ``"log"`` or ``"sqrt"``.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.Naive().fit([3, 5, 7]).forecast(4).se.round(2).tolist()
    [2.0, 2.83, 3.46, 4.0]
    """

    def _fit(self, original: TimeSeries, series: TimeSeries, exog: Exog | None) -> NaiveFit:
        return _fit_walk(self, original, series, 1)


@dataclass(frozen=True, repr=False)
class SeasonalNaive(Model[NaiveFit]):
    """Repeat the last value of each season, with standard error ``sigma * sqrt(k)`` in the k-th cycle ahead.

    The intervals are those of R's ``forecast::snaive``.

    Parameters
    ----------
    transform
        None, ``"log"`` or ``"sqrt"``.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.SeasonalNaive().fit([1, 5, 2, 6], period=2).forecast(3).mean.tolist()
    [2.0, 6.0, 2.0]
    """

    def _fit(self, original: TimeSeries, series: TimeSeries, exog: Exog | None) -> NaiveFit:
        series.require_period("SeasonalNaive")
        return _fit_walk(self, original, series, series.period)


@dataclass(frozen=True, repr=False, eq=False)
class MeanFit(RegressionFit):
    """A fitted ``Mean`` model: the regression on a constant."""

    _mean: float

    def _parameters(self) -> tuple[Sequence[str], FloatArray]:
        return ("mean",), np.array([self._mean])

    @property
    def _errors(self) -> FloatArray:
        return self._series.values - self._mean

    @property
    def _covariance(self) -> FloatArray:
        return np.array([[self.sigma2 / self.nobs]])

    def _design_for_dw(self) -> FloatArray:
        return np.ones((self.nobs, 1))

    def _predict(self, steps: int, exog: FloatArray | None) -> Predictive:
        se = np.sqrt(self.sigma2 * (1 + 1 / self.nobs))
        return Predictive(np.full(steps, self._mean), np.full(steps, se), self.df_resid)

    def _propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        return self._mean + errors


@dataclass(frozen=True, repr=False)
class Mean(Model[MeanFit]):
    """Forecast the mean of all ``T`` values, with standard error ``s * sqrt(1 + 1/T)`` at every horizon.

    The intervals use Student's t, as R's ``forecast::meanf`` does.

    Parameters
    ----------
    transform
        None, ``"log"`` or ``"sqrt"``.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.Mean().fit([3, 5, 7]).forecast(2).mean.tolist()
    [5.0, 5.0]
    """

    def _fit(self, original: TimeSeries, series: TimeSeries, exog: Exog | None) -> MeanFit:
        series.require_length(2, "Mean")
        return MeanFit(self, original, series, None, float(np.nanmean(series.values)))


@dataclass(frozen=True, repr=False, eq=False)
class MovingAverageFit(_MeanSquareFit):
    """A fitted ``MovingAverage`` model."""

    _level: float
    _growth: float  # the variance that each further step adds, as a share of sigma2

    def _predict(self, steps: int, exog: FloatArray | None) -> Predictive:
        variance = self.sigma2 * (1 + self._growth * np.arange(steps))
        return Predictive(np.full(steps, self._level), np.sqrt(variance))

    def _propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        return self._level + errors + np.sqrt(self._growth) * (np.cumsum(errors, axis=0) - errors)


@dataclass(frozen=True, repr=False)
class MovingAverage(Model[MovingAverageFit]):
    """Forecast the mean of the last ``window`` values at every horizon.

    The variance at step ``h`` is ``sigma2 + (h - 1) q``, which is exact for a random walk plus noise.
    ``sigma2`` is the mean squared error one step ahead, and ``q`` is its rise for each step over the next
    ``window`` steps, kept between zero and the rise for a pure random walk. A window of 1 is ``Naive``.

    Parameters
    ----------
    window
        The number of values averaged. Missing values are passed over.
    transform
        None, ``"log"`` or ``"sqrt"``.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.MovingAverage(2).fit([3, 5, 7, 6]).forecast(2).mean.tolist()
    [6.5, 6.5]
    """

    window: int

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "window", whole_number("window", self.window, 1, MAX_STEPS))

    def _fit(self, original: TimeSeries, series: TimeSeries, exog: Exog | None) -> MovingAverageFit:
        window = self.window
        series.require_length(window + 1, repr(self))
        present = ~np.isnan(series.values)
        values = series.values[present]
        averages = trailing_average(values, window)[window - 1 :]
        near, far = values[window:] - averages[:-1], values[2 * window :] - averages[: -window - 1]
        growth = 6 * window / ((window + 1) * (2 * window + 1))  # that of a random walk
        if window > 1 and len(far) and near.any():
            growth = min(max((np.mean(far**2) / np.mean(near**2) - 1) / window, 0.0), growth)
        errors = np.full(len(series), np.nan)
        errors[np.flatnonzero(present)[window:]] = near
        return MovingAverageFit(self, original, series, None, errors, float(averages[-1]), growth)
