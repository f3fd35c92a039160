"""A model of the series without its calendar effects, which puts them back in its forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..arima.calendar_effects import CalendarEffects, EffectTest
from ..arima.criteria import default_model, identified
from ..arima.estimate import estimate
from ..core.arrays import FloatArray
from ..core.errors import InputError, collecting
from ..core.model.base import Estimates, Model
from ..core.model.capabilities import CovarianceFit, LikelihoodFit
from ..core.model.diagnostics import Residuals
from ..core.model.distribution import Predictive
from ..core.model.sample import Sample, with_values
from ..core.series.exog import Exog, values_of
from ..core.series.public_holidays import Country
from ..core.series.spans import months_per_row
from ..core.series.timeseries import TimeSeries
from ..core.summary import Block


def effect_sizes(sample: Sample, calendar: Exog) -> Estimates:
    """The ``sizes`` of the calendar's columns and their ``covariance``, by a regression with airline errors.

    This is how X-13 estimates them. A column that the sample cannot tell from the seasons or from the other
    regressors gets zero, with no standard error.
    """
    orders, given = default_model(sample.values, sample.period, values_of(sample.exog))
    design = np.hstack([given, calendar.values])
    kept, width, own = identified(orders, sample.values, design), design.shape[1], slice(given.shape[1], None)
    fit = estimate(sample.values, orders, design[:, kept], covariance=False)
    white = fit.whiten(design[:, kept])[~np.isnan(fit.errors)]
    sizes, covariance = np.zeros(width), np.diag(np.full(width, np.nan))
    sizes[kept], covariance[np.ix_(kept, kept)] = fit.beta, fit.sigma2 * np.linalg.inv(white.T @ white)
    return {"sizes": sizes[own], "covariance": covariance[own, own]}


@dataclass(frozen=True, repr=False, eq=False)
class WithCalendarFit(LikelihoodFit["WithCalendar"], CovarianceFit["WithCalendar"]):
    """A fitted ``WithCalendar``. ``inner`` is the model's own fit, to the series without the effects.

    The two sets of estimates are taken to be uncorrelated, as those of a regression and of its errors' dynamics are
    in large samples.
    """

    @property
    def inner(self) -> Any:
        return self.estimates["fit"]

    @property
    def sizes(self) -> pd.Series:
        """The coefficient of each calendar regressor, on the model's scale."""
        names = self.model.regressors(self.sample.series).names
        return pd.Series(self.estimates["sizes"], list(names), name="estimate", copy=True)

    @property
    def errors(self) -> FloatArray:
        return self.inner.errors

    @property
    def sigma2(self) -> float:
        return self.inner.sigma2

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        names, values = self.inner.parameters()
        own = [f"calendar.{name}" if name in names else name for name in self.sizes.index]
        return [*names, *own], np.r_[values, self.estimates["sizes"]]

    def tables(self) -> list[Block]:
        table = self.sizes.to_frame()
        table["std. error"] = np.sqrt(np.diag(self.estimates["covariance"]))
        return [*self.inner.tables(), ("Calendar effects", table)]

    @property
    def llf(self) -> float:
        return self.inner.llf

    @property
    def parameter_count(self) -> int:
        return self.inner.parameter_count + len(self.estimates["sizes"])

    @property
    def df_resid(self) -> float:
        return self.inner.df_resid - len(self.estimates["sizes"])

    def covariance(self) -> FloatArray:
        from scipy.linalg import block_diag

        return block_diag(self.inner.covariance(), self.estimates["covariance"])

    def null_values(self) -> dict[str, float]:
        return self.inner.null_values()

    def tested_residuals(self) -> Residuals:
        return self.inner.tested_residuals()

    def estimates_for(self, sample: Sample) -> Estimates:
        effect = self.model.regressors(sample.series).values @ self.estimates["sizes"]
        adjusted = with_values(sample, sample.values - effect)
        return self.estimates | {"fit": self.inner.apply(adjusted.original, sample.exog)}

    def _ahead_effect(self, steps: int) -> FloatArray:
        return self.model.regressors(self.sample.series, steps).values[-steps:] @ self.estimates["sizes"]

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        own = self.inner.predictive(steps, exog)
        return Predictive(own.mean + self._ahead_effect(steps), own.se)

    def draw_errors(
        self, errors: Any, start: int, shape: tuple[int, int], rng: np.random.Generator
    ) -> FloatArray:
        return self.inner.draw_errors(errors, start, shape, rng)

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        return self.inner.propagate(errors, exog, rng) + self._ahead_effect(len(errors))[:, None]


@dataclass(frozen=True, repr=False)
class WithCalendar(Model[WithCalendarFit]):
    """``y[t] = c[t] b + u[t]``, where c holds calendar regressors and u follows ``model``.

    The effects act on the level. As regressors of an autoregression they would echo through its lags, and what is
    left of them would pass for periodicity. ``effects`` has the name and the form of each.
    """

    model: Any
    effects: tuple[tuple[str, str], ...]
    country: str | None = None

    takes_exog = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "transform", self.model.transform)

    @cached_property
    def _calendar(self) -> CalendarEffects:
        kept = tuple(EffectTest(*each, np.nan, (0, 0), np.nan, np.nan, True) for each in self.effects)
        with collecting():  # any warning about the country was given when the effects were chosen
            return CalendarEffects(kept, None if self.country is None else Country.named(self.country))

    def regressors(self, series: TimeSeries, steps: int = 0) -> Exog:
        """The calendar's columns for a series and ``steps`` more positions."""
        if months_per_row(series) not in (1, 3):
            raise InputError(
                "The model has calendar effects, so it needs a series of dated months or quarters."
            )
        columns = self._calendar.regressors(series, steps, centred=True)
        assert columns is not None
        return columns

    def estimate(self, sample: Sample) -> Estimates:
        columns = self.regressors(sample.series)
        effects = effect_sizes(sample, columns)
        adjusted = with_values(sample, sample.values - columns.values @ effects["sizes"])
        return effects | {"fit": self.model.build(adjusted, self.model.estimate(adjusted))}

    def build(self, sample: Sample, estimates: Estimates) -> WithCalendarFit:
        return WithCalendarFit(self, sample, estimates)

    def __repr__(self) -> str:
        return f"{self.model!r} with calendar effects"
