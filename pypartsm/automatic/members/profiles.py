"""The autoregressions of ``lags.py`` as a model, so that they can be members of an automatic forecast."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import FloatArray, IntArray
from ...core.model.base import Estimates, Model
from ...core.model.distribution import Predictive
from ...core.model.fit import Fit
from ...core.model.sample import Sample
from ...core.numerics.lines import interpolated
from ...core.numerics.responses import respond
from ...core.series.transform import Transform
from ...smoothing.multi_estimate import best_weights, start_values
from ...smoothing.multi_recursion import ALPHA, BETA, GAMMAS, PHI, MultiRecursion
from ...smoothing.multi_seasonal import MultiSeasonal
from . import lags

RECENT = 16  # weeks from which parameters are estimated
_AROUND = 3  # cycles on each side


def _medians(windows: FloatArray) -> FloatArray:
    """Along the last axis, without the missing values, and NaN where all are."""
    ordered, count = np.sort(windows), np.count_nonzero(~np.isnan(windows), axis=-1)[..., None]
    middle = np.take_along_axis(ordered, np.concatenate([(count - 1) // 2, count // 2], axis=-1), axis=-1)
    return middle.mean(axis=-1)


def _same_season(values: FloatArray, period: int) -> FloatArray:
    """The median of each value's season over the seven nearest cycles."""
    table = np.r_[np.full(-len(values) % period, np.nan), values].reshape(-1, period)
    width = min(2 * _AROUND + 1, len(table))
    medians = _medians(sliding_window_view(table, width, axis=0))
    return medians[np.clip(np.arange(len(table)) - _AROUND, 0, len(medians) - 1)].ravel()[-len(values) :]


def usual(values: FloatArray, day: int, week: int) -> FloatArray:
    """What each value is like in the weeks around it, or failing that in the days."""
    found = _same_season(values, week)
    if np.isnan(found).any():
        found = interpolated(np.where(np.isnan(found), _same_season(values, day), found))
    return found


def filled(values: FloatArray, day: int, week: int) -> FloatArray:
    """A gap gets the usual values, moved to meet its two ends. It stays within the range of the series."""
    gaps = np.isnan(values)
    if not gaps.any():
        return values
    typical = usual(values, day, week)
    guess = np.clip(typical + interpolated(values - typical), np.nanmin(values), np.nanmax(values))
    return np.where(gaps, guess, values)


def recent(values: FloatArray, week: int) -> FloatArray:
    """The last weeks, and at least a thousand values."""
    return values[-max(RECENT * week, 1000) :]


@dataclass(frozen=True, repr=False, eq=False)
class SeasonalLagsFit(Fit["SeasonalLags"]):
    """The profile is that of the sample's last weeks, so it moves on with ``update``, as a smoother's state does."""

    @property
    def _found(self) -> lags.SparseAutoregression:
        return lags.SparseAutoregression(*self.estimates["autoregression"])

    @cached_property
    def _deviations(self) -> tuple[FloatArray, FloatArray]:
        return self.model._deviations(self.sample)

    @cached_property
    def errors(self) -> FloatArray:
        return np.where(np.isnan(self.sample.values), np.nan, self._found.errors(self._deviations[0]))

    @property
    def sigma2(self) -> float:
        return float(np.nanmean(recent(self.errors, self.model.week) ** 2))

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        return [f"lag {lag}" for lag in self._found.lags], self._found.coefficients

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        variance = self.sigma2 * np.cumsum(self._found.responses(steps) ** 2)
        return Predictive(lags.forecast(self._found, *self._deviations, steps), np.sqrt(variance))

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        mean = lags.forecast(self._found, *self._deviations, len(errors))
        return mean[:, None] + respond(self._found.responses(len(errors)), errors)

    def past_forecasts(self, origins: IntArray, steps: int) -> FloatArray:
        """The forecasts of the model estimated on the first ``origins`` values, origins by steps."""
        view, day, week = self.model.view, self.model.day, self.model.week
        values, forecasts = filled(self.sample.values, day, week), np.full((len(origins), steps), np.nan)
        for row, origin in zip(forecasts, origins, strict=True):
            if origin >= week:
                rest, cycle = lags.deviations(view, recent(values[:origin], week), day, week)
                row[:] = lags.forecast(lags.estimate(view, rest, day, week, stable=False), rest, cycle, steps)
        return forecasts


@dataclass(frozen=True, repr=False)
class SeasonalLags(Model[SeasonalLagsFit]):
    """One of ``lags.VIEWS`` for a day and a week of these lengths."""

    view: str
    day: int
    week: int

    def _deviations(self, sample: Sample) -> tuple[FloatArray, FloatArray]:
        sample.series.require_length(self.week, f"a profile of period {self.week:,}")
        return lags.deviations(self.view, filled(sample.values, self.day, self.week), self.day, self.week)

    def estimate(self, sample: Sample) -> Estimates:
        rest = recent(self._deviations(sample)[0], self.week)
        return {"autoregression": tuple(lags.estimate(self.view, rest, self.day, self.week))}

    def build(self, sample: Sample, estimates: Estimates) -> SeasonalLagsFit:
        return SeasonalLagsFit(self, sample, estimates)


def double_seasonal(values: FloatArray, day: int, week: int, transform: Transform) -> Model[Any]:
    """Taylor's smoother without a trend, with the parameters that suit the last weeks of these values."""
    values, periods = recent(values, week), sorted({day, week})
    free = MultiRecursion(np.array(periods, np.int64), False, np.full(GAMMAS + len(periods), np.nan))
    free.weights[BETA] = 0.0
    weights = best_weights(values, start_values(values, free, False), free)
    gammas = dict(zip(("gamma", "omega"), weights[GAMMAS:], strict=False))
    return MultiSeasonal(
        periods, alpha=weights[ALPHA], phi=weights[PHI], **gammas, trend=False, transform=transform
    )
