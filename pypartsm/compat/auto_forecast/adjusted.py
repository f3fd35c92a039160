"""The automatic forecast with regressors or slow cycles: their effect, plus a forecast of the series without it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...automatic.cleaning import on_real_dates
from ...automatic.effects.terms import Rows, design
from ...core.arrays import FloatArray
from ...core.errors import InputError, listing, warn
from ...core.model.base import Estimates
from ...core.model.distribution import Predictive
from ...core.model.fit import Fit
from ...core.model.sample import Sample
from ...core.numerics.seasonal import seasonal_means
from ...core.series.timeseries import TimeSeries
from ...core.series.transform import backward
from ...core.summary import Block
from .base import ReleasedFit
from .shifted import Shifted


def _adjusted(sample: Sample, estimates: Estimates) -> TimeSeries:
    """The series without the effects, on the original scale and with the period of the models that forecast it."""
    effect = design(estimates["terms"], Rows(sample)) @ estimates["coefficients"]
    values = sample.values * np.exp(-effect) if estimates["relative"] else sample.values - effect
    values = backward(values, sample.transform)
    if np.isinf(values).any():
        raise InputError(
            "The series overflows when the regressors' effect is taken out. Use another transform."
        )
    return replace(sample.original.with_values(values), period=estimates["period"])


@dataclass(frozen=True, repr=False, eq=False)
class AdjustedFit(ReleasedFit):
    """``members``, ``weights`` and ``candidates`` are those of the forecast for the series without the effects."""

    @property
    def _inner(self) -> ReleasedFit:
        return self.estimates["inner"]

    @property
    def members(self) -> dict[str, Fit[Any]]:
        """The fits that are combined, by name. They forecast the series without the effects."""
        return self._inner.members

    @property
    def weights(self) -> pd.Series:
        """The members' weights, which sum to 1."""
        return self._inner.weights

    @property
    def candidates(self) -> pd.DataFrame:
        """Every model tried on the series without the effects."""
        return self._inner.candidates

    @property
    def reasons(self) -> tuple[str, ...]:
        """What was chosen, what was set aside, and why: one sentence for each decision."""
        return (*self.estimates["reasons"], *self._inner.reasons)

    @property
    def repairs(self) -> tuple[str, ...]:
        return self._inner.repairs

    @property
    def effects(self) -> pd.DataFrame:
        """The ``coefficient`` and ``se`` of each term. ``reasons`` says whether they act on the logarithm."""
        names = pd.Index([name for term in self.estimates["terms"] for name in term.names], name="term")
        se = np.sqrt(self.estimates["covariance"].diagonal())
        return pd.DataFrame({"coefficient": self.estimates["coefficients"], "se": se}, names, copy=True)

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        names, values = self._inner.parameters()
        return [*self.effects.index, *names], np.r_[self.estimates["coefficients"], values]

    def tables(self) -> list[Block]:
        return [*([("Effects", self.effects)] if self.estimates["terms"] else []), *super().tables()]

    @cached_property
    def _past_effect(self) -> FloatArray:
        return design(self.estimates["terms"], Rows(self.sample)) @ self.estimates["coefficients"]

    @property
    def _floor(self) -> float:
        return 0.0 if self.transform in (None, "sqrt") and np.nanmin(self.sample.values) >= 0 else -math.inf

    def _with(self, values: FloatArray, effect: FloatArray) -> FloatArray:
        return np.maximum(
            values * np.exp(effect) if self.estimates["relative"] else values + effect, self._floor
        )

    @cached_property
    def errors(self) -> FloatArray:
        return self.sample.values - self._with(
            self._inner.sample.values - self._inner.errors, self._past_effect
        )

    def estimates_for(self, sample: Sample) -> Estimates:
        rest = _adjusted(on_real_dates(sample, self.estimates["period"]), self.estimates)
        return self.estimates | {"inner": self._inner.apply(rest)}

    def _effect(self, steps: int, exog: FloatArray | None) -> tuple[FloatArray, FloatArray]:
        """The future effect and its standard error.

        The members learn any error in a coefficient as part of the level and the seasons. So it counts only as
        far as a column leaves its own seasonal means and its last values.
        """
        self._warn_of_unknown(exog)
        columns, end = design(self.estimates["terms"], Rows(self.sample, steps, exog)), len(self.sample)
        period = self.estimates["period"] if end >= 2 * self.estimates["period"] else 1
        seasons, news = np.arange(len(columns)) % period, columns.copy()
        for column in news.T:
            column -= seasonal_means(column[:end], seasons[:end], period)[0][seasons]
            column -= column[:end][-max(period, 8) :].mean()
        variance = np.einsum("tj,tj->t", news[end:] @ self.estimates["covariance"], news[end:])
        return columns[end:] @ self.estimates["coefficients"], np.sqrt(np.maximum(variance, 0))

    def _warn_of_unknown(self, exog: FloatArray | None) -> None:
        if exog is None or self.sample.exog is None:
            return
        names, constants = self.sample.exog.names, self.estimates["constants"]
        if moved := [names[column] for column, value in constants if (exog[:, column] != value).any()]:
            warn(
                f"The effect of {listing(moved)} is unknown, since it never varied in the sample, and the forecast "
                "ignores its new values. Fit to a longer history."
            )

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        inner = self._inner.predictive(steps, None)
        return Shifted.of(inner, *self._effect(steps, exog), self.estimates["relative"], self._floor)

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        """The paths of the series without the effects, stretched to the spread of the whole."""
        inner, whole = self._inner.predictive(len(errors), None), self.predictive(len(errors), exog)
        unit = math.sqrt(self._inner.sigma2 / self.sigma2) if self.sigma2 else 1.0
        departures = self._inner.propagate(errors * unit, None, rng) - inner.mean[:, None]
        stretch = np.divide(whole.se, inner.se, out=np.ones(len(errors)), where=inner.se > 0)
        return np.maximum(whole.mean[:, None] + stretch[:, None] * departures, self._floor)

    def resample(self, count: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        return (self._with(values, self._past_effect) for values in self._inner.resample(count, rng))
