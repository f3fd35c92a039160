"""The periodic vector autoregression of one series, which keeps the contract of every model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.model.diagnostics import Residuals
from ...core.model.distribution import Predictive
from ...core.model.fit import Fit
from ...core.series.timeseries import TimeSeries
from .structure import VectorFit


@dataclass(frozen=True, repr=False, eq=False)
class SingleSiteFit(VectorFit):
    """``PeriodicVAR`` fitted to one series: a periodic autoregression with a variance for each season."""

    @property
    def _clock(self) -> TimeSeries:
        return self.sample.series

    @property
    def sites(self) -> pd.Index:
        return pd.Index([self.sample.series.name or "y"], name="site", tupleize_cols=False)

    @property
    def errors(self) -> FloatArray:
        return self._system.errors[:, 0]

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        stems = [
            "intercept[",
            *(f"phi[{lag}," for lag in range(1, self.order + 1)),
            *["annual["] * self.model.annual,
        ]
        names = [f"{stem}{season}]" for season in self._seasons for stem in stems]
        return names, self._system.dynamics.coefficients().ravel()

    def covariance(self) -> FloatArray:
        seasons, sites, terms = np.indices(self._system.standard_errors.shape).reshape(3, -1)
        return self._system.covariance_of(sites, seasons, terms)

    @property
    def df_resid(self) -> float:
        """The fewest degrees of freedom that a season has."""
        return int(self.estimates["df"].min())

    @property
    def sigma2(self) -> float:
        """The mean of the seasons' error variances."""
        return float(self._system.covariance.mean())

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        mean, se = self._system.forecast(steps)
        return Predictive(mean[:, 0], se[:, 0])

    def draw_errors(
        self, errors: Any, start: int, shape: tuple[int, int], rng: np.random.Generator
    ) -> FloatArray:
        if not isinstance(errors, str):
            return super().draw_errors(errors, start, shape, rng)
        return self._system.draw(errors, start, shape, rng)[:, 0]

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        return self._system.propagate(errors[:, None], rng)[:, 0]

    def refit(self, values: FloatArray, steps: int, exog: FloatArray | None) -> Predictive:
        mean, se = self._estimated_on(values).forecast(steps)
        return Predictive(mean[:, 0], se[:, 0])

    def tested_residuals(self) -> Residuals:
        return self._system.tested_residuals(0)

    def facts(self) -> dict[str, Any]:
        return (Fit.facts(self) if np.isnan(self._system.llf) else super().facts()) | self._structure_facts()
