"""The autoregressions of ``lags.py`` as a model, so that they can be members of an automatic forecast."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import FloatArray
from ...core.model.base import Estimates, Model
from ...core.model.distribution import Predictive
from ...core.model.fit import Fit
from ...core.model.sample import Sample
from ...core.numerics.responses import respond
from . import lags
from .repair import filled

RECENT = 16  # weeks from which parameters are estimated


def recent(values: FloatArray, week: int) -> FloatArray:
    """The last weeks, and at least a thousand values."""
    return values[-max(RECENT * week, 1000) :]


@dataclass(frozen=True, repr=False, eq=False)
class SeasonalLagsFit(Fit["SeasonalLags"]):
    """The profile is that of the sample's last weeks, so it moves on with ``update``, as a smoother's state does."""

    @property
    def _found(self) -> lags.Autoregression:
        return lags.Autoregression(*self.estimates["autoregression"])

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
