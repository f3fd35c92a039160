"""A periodic regression, for each horizon, on trailing means of the seasonal anomalies.

With ``c[t]`` the mean of the earlier values of t's season and ``s[t]`` that season's deviation, the anomaly is
``a[t] = (y[t] - c[t]) / s[t]``, and

``y[t+h] = c[t+h] + s[t+h] (b[h,1] mean(a, last 1) + b[h,2] mean(a, last 3) + ...)``.

The slope on the last anomaly varies with the season as a first harmonic, and one more regressor is the recent
anomaly of the target's own season. This is the one member that returns to a mean. It is Corsi's heterogeneous
autoregression, made periodic and estimated directly for each horizon.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.model.base import Estimates, Model
from ...core.model.distribution import Predictive
from ...core.model.fit import Fit
from ...core.model.sample import Sample
from ...core.numerics.harmonics import fourier_terms
from ...core.numerics.responses import respond

_BLOCKS = 24  # the past forecasts use coefficients that are estimated again this many times
_RECENT_CYCLES = 5
_RIDGE = 1.0  # in rows, at a horizon of one step
_HARMONIC_RIDGE = 10.0


def _trailing_means(values: FloatArray, windows: Sequence[int]) -> FloatArray:
    """The mean of the last observed values at each position, down the first axis, with a last axis of windows."""
    seen = ~np.isnan(values)
    zero = np.zeros((1, *values.shape[1:]))
    sums, counts = (
        np.concatenate([zero, np.cumsum(each, 0)]) for each in (np.where(seen, values, 0.0), seen)
    )
    starts = [np.maximum(np.arange(1, len(values) + 1) - window, 0) for window in windows]
    return np.stack(
        [(sums[1:] - sums[at]) / np.maximum(counts[1:] - counts[at], 1) for at in starts], axis=-1
    )


def _by_season(values: FloatArray, period: int, cycles: int) -> FloatArray:
    """The mean of each value and those of its season in the cycles before."""
    table = np.concatenate([values, np.full(-len(values) % period, np.nan)]).reshape(-1, period)
    return _trailing_means(table, [cycles]).ravel()[: len(values)]


@dataclass(frozen=True, eq=False)
class _Regressors:
    """What is known at each position of a series."""

    model: "AnomalyRegression"
    sample: Sample

    @cached_property
    def centre(self) -> float:
        return float(np.nanmean(self.sample.values[: 2 * self.model.period]))

    @cached_property
    def climate(self) -> FloatArray:
        """The mean of each position's season so far."""
        return self.centre + _by_season(self.sample.values - self.centre, self.model.period, len(self.sample))

    @cached_property
    def departures(self) -> FloatArray:
        period, values = self.model.period, self.sample.values
        return np.concatenate([np.full(period, np.nan), values[period:] - self.climate[:-period]])

    def harmonics(self, positions: IntArray, count: int) -> FloatArray:
        phase = (positions.ravel() + self.sample.elapsed) / self.model.cycle
        return fourier_terms(phase, count).reshape(*positions.shape, 2 * count)

    @cached_property
    def _deviation_terms(self) -> tuple[float, FloatArray]:
        at = np.flatnonzero(~np.isnan(self.departures))
        sizes = np.abs(self.departures[at])
        mean, terms = sizes.mean() or 1.0, self.harmonics(at, 2 * self.model.periodic)
        penalty = 2 * self.model.cycle * np.eye(terms.shape[1])  # four cycles that show no pattern
        return mean, np.linalg.solve(terms.T @ terms + penalty, terms.T @ (sizes / mean - 1))

    def deviations(self, positions: IntArray) -> FloatArray:
        """The mean absolute departure at these times of the cycle."""
        mean, coefficients = self._deviation_terms
        return mean * np.maximum(1 + self.harmonics(positions, 2 * self.model.periodic) @ coefficients, 0.2)

    @cached_property
    def anomalies(self) -> FloatArray:
        return self.departures / self.deviations(np.arange(len(self.sample)))

    @cached_property
    def _trailing(self) -> FloatArray:
        means = _trailing_means(self.anomalies, self.model.windows)
        return np.hstack([means, means[:, :1] * self.harmonics(np.arange(len(means)), self.model.periodic)])

    @cached_property
    def _own_season(self) -> FloatArray:
        return _by_season(self.anomalies, self.model.short, _RECENT_CYCLES)

    def at(self, last: IntArray, ahead: IntArray) -> tuple[FloatArray, FloatArray]:
        """The seasonal mean and the regressors, for forecasts so many steps after the positions ``last``."""
        last, ahead = np.broadcast_arrays(last, ahead)
        period, short = self.model.period, self.model.short
        regressors = self._trailing[last]
        if short > 1:
            own = self._own_season[np.maximum(last - -ahead % short, 0)]
            regressors = np.concatenate([regressors, own[..., None]], axis=-1)
        return self.climate[np.maximum(last - -ahead % period, 0)], regressors

    @cached_property
    def block(self) -> int:
        return -(-len(self.sample) // _BLOCKS)

    @cached_property
    def running_fit(self) -> tuple[FloatArray, FloatArray]:
        """Ridge coefficients from the first 0, 1, 2, ... blocks, and the last residual variances, by horizon."""
        model, targets, ahead = self.model, np.arange(len(self.sample)), self.model.horizons[:, None]
        means, regressors = self.at(np.maximum(targets - ahead, 0), ahead)
        outcomes = (self.sample.values - means) / self.deviations(targets)
        used = (targets - ahead >= model.period) & ~np.isnan(outcomes)
        width = regressors.shape[-1]
        rows = np.zeros((len(ahead), (_BLOCKS + 1) * self.block, width + 1))
        filled = rows[:, self.block : self.block + len(targets)]
        filled[..., :width], filled[..., width] = regressors, outcomes
        filled[~used] = 0.0
        blocks = rows.reshape(len(ahead), _BLOCKS + 1, self.block, width + 1)
        products = np.cumsum(blocks.swapaxes(2, 3) @ blocks, axis=1)
        ridge = np.full(width, _RIDGE)
        ridge[len(model.windows) : len(model.windows) + 2 * model.periodic] = _HARMONIC_RIDGE
        penalty = np.sqrt(ahead[..., None, None]) * np.diag(ridge)
        coefficients = np.linalg.solve(
            products[..., :width, :width] + penalty, products[..., :width, width:]
        )[..., 0]
        residuals = rows[..., width] - (rows[..., :width] @ coefficients[:, -1, :, None])[..., 0]
        variances = (residuals**2).sum(axis=1) / np.maximum(used.sum(axis=1), 1)
        return coefficients.swapaxes(0, 1), np.maximum.accumulate(variances)

    def forecasts(self, last: IntArray, steps: int, coefficients: FloatArray) -> FloatArray:
        """``coefficients`` are by horizon and regressor, perhaps for each of ``last``. Horizons are interpolated."""
        ahead, grid = np.arange(1, steps + 1), self.model.horizons
        place = np.interp(np.log(ahead), np.log(grid), np.arange(len(grid)))
        shares = np.maximum(1 - np.abs(place[:, None] - np.arange(len(grid))), 0)
        means, regressors = self.at(last[:, None], ahead)
        return means + self.deviations(last[:, None] + ahead) * (regressors * (shares @ coefficients)).sum(
            axis=-1
        )


_regressors_of = lru_cache(maxsize=1)(_Regressors)  # a fit reuses those from which it was estimated


@dataclass(frozen=True, repr=False, eq=False)
class AnomalyRegressionFit(Fit["AnomalyRegression"]):
    """The seasonal means are those of the sample, so they move on with ``update``."""

    @cached_property
    def _regressors(self) -> _Regressors:
        return _regressors_of(self.model, self.sample)

    @cached_property
    def errors(self) -> FloatArray:
        fitted = self._regressors.forecasts(
            np.arange(len(self.sample) - 1), 1, self.estimates["coefficients"]
        )
        errors = self.sample.values - np.concatenate([[np.nan], fitted[:, 0]])
        errors[: self.model.period + 1] = np.nan
        return errors

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        """Those for one step ahead."""
        model = self.model
        names = [f"last {window}" for window in model.windows] + [
            "last 1, sine",
            "last 1, cosine",
        ] * model.periodic
        return names + ["own season"] * (model.short > 1), self.estimates["coefficients"][0]

    def _variances(self, steps: int) -> FloatArray:
        """Over that of one step."""
        variances = self.estimates["variances"]
        return np.interp(np.arange(1, steps + 1), self.model.horizons, variances / (variances[0] or 1.0))

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        mean = self._regressors.forecasts(
            np.array([len(self.sample) - 1]), steps, self.estimates["coefficients"]
        )
        return Predictive(mean[0], np.sqrt(self.sigma2 * self._variances(steps)))

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        responses = np.sqrt(np.diff(self._variances(len(errors)), prepend=0.0))
        return self.predictive(len(errors), None).mean[:, None] + respond(responses, errors)

    def past_forecasts(self, origins: IntArray, steps: int) -> FloatArray:
        """The forecasts of the model estimated on the first ``origins`` values, origins by steps."""
        known = self._regressors
        return known.forecasts(origins - 1, steps, known.running_fit[0][origins // known.block])


@dataclass(frozen=True, repr=False)
class AnomalyRegression(Model[AnomalyRegressionFit]):
    """The model of this module.

    Parameters
    ----------
    period, short
        The period of the seasonal means, and the one within it, such as the day, whose recent anomalies count.
    cycle
        The period over which the deviation and the first slope vary.
    reach
        The longest horizon with coefficients of its own, and the longest trailing mean.
    """

    period: int
    short: int
    cycle: float
    reach: int

    @property
    def periodic(self) -> bool:
        return self.cycle >= 4

    @cached_property
    def horizons(self) -> IntArray:
        return np.unique(np.geomspace(1, self.reach, self.reach.bit_length() + 1).round().astype(np.int64))

    @cached_property
    def windows(self) -> list[int]:
        return [1, *sorted({round(self.reach ** (power / 3)) for power in (1, 2, 3)} - {1})]

    def estimate(self, sample: Sample) -> Estimates:
        sample.series.require_length(2 * self.period + 2, "a regression on seasonal anomalies")
        coefficients, variances = _regressors_of(self, sample).running_fit
        return {"coefficients": coefficients[-1], "variances": variances}

    def build(self, sample: Sample, estimates: Estimates) -> AnomalyRegressionFit:
        sample.series.require_length(self.period + 2, "a regression on seasonal anomalies")
        return AnomalyRegressionFit(self, sample, estimates)
