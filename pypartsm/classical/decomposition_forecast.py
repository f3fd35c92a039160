"""Forecasts from the classical decomposition."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from ..core.arrays import FloatArray
from ..core.checks import one_of
from ..core.errors import InputError
from ..core.model.base import Estimates, Model
from ..core.model.diagnostics import Residuals
from ..core.model.distribution import Predictive, draw_errors
from ..core.model.fit import Fit
from ..core.model.sample import Sample
from ..core.numerics.autocorrelation import autocovariances
from ..core.numerics.seasonal import centred_average, noise_shares
from ..core.summary import Block
from .decomposition import KINDS, Components, split


def _present(values: FloatArray) -> FloatArray:
    return values[~np.isnan(values)]


def _residuals(parts: Components) -> FloatArray:
    return parts._series.values - parts._join(parts._average, parts._seasonal)


def _last_cycle(parts: Components) -> float:
    cycle = float(parts._cycle[np.flatnonzero(~np.isnan(parts._average))[-1]])
    if np.isnan(cycle):
        raise InputError(
            "The trend line has fallen to zero by the end of the series, so the cycle, a ratio to it, is "
            "undefined. Use seasonal='additive', with transform='log' to keep the forecasts positive."
        )
    return cycle


def _irregular_variance(parts: Components, count: int) -> float:
    """What white noise adds to a forecast: itself, and its traces in the last average and in the index."""
    period = len(parts._indices)
    traced, left = noise_shares(period)
    deviations = parts._irregular - float(parts._multiplicative)
    noise = np.nansum(deviations**2) / (count - period + 1) / left
    return float(noise * (1 + traced + (period - 1) / count))


@dataclass(frozen=True, repr=False, eq=False)
class DecompositionFit(Fit["Decomposition"]):
    """A fitted ``Decomposition``. Its fitted values are the seasonal index joined to the moving average.

    ``apply`` and ``update`` keep the line, the indices and the variances, and take the cycle from the new series.
    ``params["cycle"]`` stays that of the estimation.

    Attributes
    ----------
    components
        The result of ``decompose``, on the model's scale.
    """

    components: Components
    _last_cycle: float

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        found = self.estimates
        names = ["const", "trend", "cycle", *(f"season[{season + 1}]" for season in range(self.period))]
        return names, np.r_[found["const"], found["trend"], found["cycle"], found["indices"]]

    def tables(self) -> list[Block]:
        return [*self.components._blocks(), {"Last cycle value": self._last_cycle}]

    def tested_residuals(self) -> Residuals:
        note = "Deviations from a centred moving average are autocorrelated even in white noise."
        return Residuals(self.errors, notes=(note,))

    @property
    def errors(self) -> FloatArray:
        return _residuals(self.components)

    @property
    def sigma2(self) -> float:
        """The estimation's sum of squares over its number of residuals less the free seasonal indices."""
        return self.estimates["sigma2"]

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        parts, n, found = self.components, len(self.sample), self.estimates
        count, seasonal = found["count"], parts._indices[self.sample.seasons(n, n + steps)]
        mean = parts._join(parts._join(parts._line(n, n + steps), self._last_cycle), seasonal)

        times = self.sample.elapsed + np.arange(n, n + steps)
        leverage = 1 / count + (times - found["mean time"]) ** 2 / found["time squares"]
        variance = found["trend variance"] * (1 + leverage)
        if parts._multiplicative:
            variance *= (seasonal * self._last_cycle) ** 2
        if self.model.interval == "trend":
            return Predictive(mean, np.sqrt(variance), count - 2)
        variance += found["irregular variance"] * (mean**2 if parts._multiplicative else 1)
        return Predictive(mean, np.sqrt(variance), min(count - 2, count - self.period + 1))

    def resample(self, count: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        """The line and the indices, with departures that last as long as the sample's."""
        from scipy.signal import lfilter

        parts, rho = self.components, self._persistence
        departures = parts._adjusted - parts._line()
        shocks = departures[1:] - rho * departures[:-1]
        for _ in range(count):
            drawn = np.r_[
                departures[0], draw_errors("bootstrap", (len(shocks), 1), rng, 0, _present(shocks))[:, 0]
            ]
            values = parts._join(parts._line() + lfilter([1], [1, -rho], drawn), parts._seasonal)
            yield np.where(np.isnan(departures), np.nan, values)

    @property
    def _persistence(self) -> float:
        """The first autocorrelation of the departures from the line, if it is positive."""
        covariances = autocovariances(self.components._adjusted - self.components._line(), 1)
        return min(max(covariances[1] / covariances[0], 0.0), 1.0) if covariances[0] else 0.0

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        """Each step has the forecast's variance, and departures last as long as those from the trend did."""
        from scipy.signal import lfilter

        predictive = self.predictive(len(errors), None)
        if self.sigma2 == 0:
            return predictive.mean[:, None] + errors
        rho = self._persistence
        shocks = errors / np.sqrt(self.sigma2)
        shocks[1:] *= np.sqrt(1 - rho**2)
        return predictive.mean[:, None] + predictive.se[:, None] * lfilter([1], [1, -rho], shocks, axis=0)


@dataclass(frozen=True, repr=False)
class Decomposition(Model[DecompositionFit]):
    """Forecast from ``decompose``: ``y[T+h] = S[T+h] * T[T+h] * C``, or their sum.

    The trend line runs on, the seasonal indices repeat, and ``C`` is the last known value of the cycle.

    Parameters
    ----------
    seasonal
        ``"multiplicative"`` or ``"additive"``.
    interval
        ``"trend"`` is the textbook interval: the prediction interval of the trend regression, joined to ``S``
        and ``C``. It leaves out the irregular part, whose variance ``"full"`` adds.
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, or ``"boxcox"`` to estimate one.

    Returns
    -------
    DecompositionFit
        From ``fit``.

    See Also
    --------
    decompose : The parts alone.
    HoltWinters : Parts that change over time.

    References
    ----------
    Hyndman and Athanasopoulos (2021), chapter 3.

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.Decomposition("additive").fit([1, 4, 3, 6, 5, 8], period=2)
    >>> fit.forecast(2).mean.round(6).tolist()
    [7.0, 10.0]
    """

    seasonal: str = "multiplicative"
    _: KW_ONLY
    interval: str = "full"

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("seasonal", self.seasonal, KINDS)
        one_of("interval", self.interval, ("full", "trend"))

    def estimate(self, sample: Sample) -> Estimates:
        series = sample.series
        series.require_period("Decomposition")
        series.require_length(max(2 * series.period, 5), "Decomposition")
        parts = split(series, self.seasonal)
        present = np.flatnonzero(~np.isnan(parts._average))
        if len(present) < 3:
            raise InputError(
                "The gaps leave fewer than 3 moving averages for the trend. Fill them, or use more data."
            )
        count, errors = len(present), _present(_residuals(parts))
        return {
            "const": parts.intercept - parts.slope * sample.elapsed,
            "trend": parts.slope,
            "cycle": _last_cycle(parts),
            "indices": parts._indices,
            "count": count,
            "mean time": float(sample.elapsed + present.mean()),
            "time squares": float(np.sum((present - present.mean()) ** 2)),
            "trend variance": float(np.nansum((parts._average - parts._line()) ** 2) / (count - 2)),
            "irregular variance": _irregular_variance(parts, count),
            "sigma2": float(errors @ errors) / (count - series.period + 1),
        }

    def build(self, sample: Sample, estimates: Estimates) -> DecompositionFit:
        series, slope = sample.series, estimates["trend"]
        if self.seasonal == "multiplicative":
            series.require_positive(
                "A multiplicative decomposition", "Use seasonal='additive', with no transform."
            )
        average = centred_average(series.values, series.period)
        if np.isnan(average).all():
            raise InputError(
                "The series has no whole cycle without gaps, so it has no moving average. Use more data."
            )
        intercept = estimates["const"] + slope * sample.elapsed
        parts = Components(self.seasonal, intercept, slope, series, average, estimates["indices"])
        return DecompositionFit(self, sample, estimates, parts, _last_cycle(parts))
