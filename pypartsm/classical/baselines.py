"""The simple methods that any other model has to beat."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..core.checks import MAX_STEPS, whole_number
from ..core.errors import InputError, listing
from ..core.model.base import Estimates, Model
from ..core.model.diagnostics import Residuals
from ..core.model.distribution import Predictive
from ..core.model.fit import Fit
from ..core.model.regression import RegressionFit
from ..core.model.sample import Sample
from ..core.numerics.seasonal import trailing_average


@dataclass(frozen=True, repr=False, eq=False)
class NaiveFit(Fit[Model[Any]]):
    """A fitted ``Naive`` or ``SeasonalNaive`` model."""

    _residuals: FloatArray
    _sources: IntArray  # for each step of the next cycle, the position of the value that it repeats

    @property
    def errors(self) -> FloatArray:
        return self._residuals

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        lag, ahead = len(self._sources), np.arange(steps)
        sources = self._sources[ahead % lag]
        cycles = (len(self.sample.series) + ahead - sources) // lag
        return Predictive(self.sample.series.values[sources], np.sqrt(self.sigma2 * cycles))

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        lag, paths = len(self._sources), errors.copy()
        for step, source in enumerate(self._sources[: len(errors)]):
            # The first error of a season stands also for those of its missing values since the source.
            paths[step] *= np.sqrt((len(self.sample.series) + step - source) // lag)
            paths[step::lag] = self.sample.series.values[source] + np.cumsum(paths[step::lag], axis=0)
        return paths


def _fit_walk(model: Model[Any], sample: Sample, lag: int) -> NaiveFit:
    series, values, n = sample.series, sample.values, len(sample)
    series.require_length(lag + 1, type(model).__name__)
    errors = np.concatenate([np.full(lag, np.nan), values[lag:] - values[:-lag]])
    if not np.isnan(values.sum()):
        return NaiveFit(model, sample, {}, errors, np.arange(n - lag, n))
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
    errors[lag:] = np.where(earlier < 0, np.nan, values[lag:] - values[earlier])
    return NaiveFit(model, sample, {}, errors, sources)


@dataclass(frozen=True, repr=False)
class Naive(Model[NaiveFit]):
    """Repeat the last value: ``y[T+h] = y[T]``, with standard error ``sigma * sqrt(h)``.

    The intervals are those of R's ``forecast::naive``.

    Parameters
    ----------
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, or ``"boxcox"`` to estimate one.

    Returns
    -------
    NaiveFit
        From ``fit``.

    See Also
    --------
    SeasonalNaive : The last value of each season.
    Mean : The mean of all values.

    References
    ----------
    Hyndman and Athanasopoulos (2021), chapter 5.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.Naive().fit([3, 5, 7]).forecast(4).se.round(2).tolist()
    [2.0, 2.83, 3.46, 4.0]
    """

    follows_calendar = False

    def estimate(self, sample: Sample) -> Estimates:
        return {}

    def build(self, sample: Sample, estimates: Estimates) -> NaiveFit:
        return _fit_walk(self, sample, 1)


@dataclass(frozen=True, repr=False)
class SeasonalNaive(Model[NaiveFit]):
    """Repeat the last value of each season, with standard error ``sigma * sqrt(k)`` in the k-th cycle ahead.

    The intervals are those of R's ``forecast::snaive``.

    Parameters
    ----------
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, or ``"boxcox"`` to estimate one.

    Returns
    -------
    NaiveFit
        From ``fit``.

    See Also
    --------
    Naive : The last value of all.
    backtest : Compares models with it.

    References
    ----------
    Hyndman and Athanasopoulos (2021), chapter 5.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.SeasonalNaive().fit([1, 5, 2, 6], period=2).forecast(3).mean.tolist()
    [2.0, 6.0, 2.0]
    """

    def estimate(self, sample: Sample) -> Estimates:
        return {}

    def build(self, sample: Sample, estimates: Estimates) -> NaiveFit:
        sample.series.require_period("SeasonalNaive")
        return _fit_walk(self, sample, sample.period)


@dataclass(frozen=True, repr=False, eq=False)
class MeanFit(RegressionFit[Model[Any]]):
    """A fitted ``Mean`` model: the regression on a constant."""

    @property
    def _mean(self) -> float:
        return self.estimates["mean"]

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        return ("mean",), np.array([self._mean])

    @property
    def errors(self) -> FloatArray:
        return self.sample.series.values - self._mean

    def covariance(self) -> FloatArray:
        return np.array([[self.sigma2 / self.estimates["nobs"]]])

    def tested_residuals(self) -> Residuals:
        return Residuals(self.errors, 0, None if self.sample.applied else np.ones((self.nobs, 1)))

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        se = np.sqrt(self.sigma2 * (1 + 1 / self.estimates["nobs"]))
        return Predictive(np.full(steps, self._mean), np.full(steps, se), self.df_resid)

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        return self._mean + errors


@dataclass(frozen=True, repr=False)
class Mean(Model[MeanFit]):
    """Forecast the mean of all ``T`` values, with standard error ``s * sqrt(1 + 1/T)`` at every horizon.

    The intervals use Student's t, as R's ``forecast::meanf`` does.

    Parameters
    ----------
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, or ``"boxcox"`` to estimate one.

    Returns
    -------
    MeanFit
        From ``fit``.

    See Also
    --------
    MovingAverage : The mean of the last values.

    References
    ----------
    Hyndman and Athanasopoulos (2021), chapter 5.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.Mean().fit([3, 5, 7]).forecast(2).mean.tolist()
    [5.0, 5.0]
    """

    follows_calendar = False

    def estimate(self, sample: Sample) -> Estimates:
        sample.series.require_length(2, "Mean")
        mean = float(np.nanmean(sample.values))
        errors = sample.values[~np.isnan(sample.values)] - mean
        return {"mean": mean, "ssr": float(errors @ errors), "nobs": len(errors)}

    def build(self, sample: Sample, estimates: Estimates) -> MeanFit:
        return MeanFit(self, sample, estimates)


@dataclass(frozen=True, repr=False, eq=False)
class MovingAverageFit(Fit[Model[Any]]):
    """A fitted ``MovingAverage`` model."""

    _residuals: FloatArray
    _level: float

    @property
    def _growth(self) -> float:
        """The variance that each further step adds, as a share of ``sigma2``."""
        return self.estimates["growth"]

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        return (), np.empty(0)

    @property
    def errors(self) -> FloatArray:
        return self._residuals

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        variance = self.sigma2 * (1 + self._growth * np.arange(steps))
        return Predictive(np.full(steps, self._level), np.sqrt(variance))

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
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
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, or ``"boxcox"`` to estimate one.

    Returns
    -------
    MovingAverageFit
        From ``fit``.

    See Also
    --------
    moving_average : The filter alone.
    SimpleSmoothing : Falling weights.

    References
    ----------
    Brown (1963).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.MovingAverage(2).fit([3, 5, 7, 6]).forecast(2).mean.tolist()
    [6.5, 6.5]
    """

    window: int

    follows_calendar = False

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "window", whole_number("window", self.window, 1, MAX_STEPS))

    def _averages(self, sample: Sample) -> tuple[FloatArray, FloatArray]:
        """The observed values, and the mean of each full window of them."""
        sample.series.require_length(self.window + 1, repr(self))
        values = sample.values[~np.isnan(sample.values)]
        return values, trailing_average(values, self.window)[self.window - 1 :]

    def estimate(self, sample: Sample) -> Estimates:
        window, (values, averages) = self.window, self._averages(sample)
        near, far = values[window:] - averages[:-1], values[2 * window :] - averages[: -window - 1]
        growth = 6 * window / ((window + 1) * (2 * window + 1))  # that of a random walk
        if window > 1 and len(far) and near.any():
            growth = min(max((np.mean(far**2) / np.mean(near**2) - 1) / window, 0.0), growth)
        return {"growth": float(growth)}

    def build(self, sample: Sample, estimates: Estimates) -> MovingAverageFit:
        values, averages = self._averages(sample)
        errors = np.full(len(sample), np.nan)
        errors[np.flatnonzero(~np.isnan(sample.values))[self.window :]] = (
            values[self.window :] - averages[:-1]
        )
        return MovingAverageFit(self, sample, estimates, errors, float(averages[-1]))
