"""Fitted autoregressions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.model.diagnostics import Residuals
from ..solvers import basis, integrated
from ..solvers.design import Design
from ..solvers.estimate import Estimate
from .base import Autoregression
from .process import PeriodicProcess
from .recursive import RecursiveFit
from .vector import VectorForm, by_season, seasons_by_lags

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class PeriodicFit(RecursiveFit[Autoregression[Any]]):
    """A fitted autoregression. In ``params``, ``phi[2,1]`` is lag 2 in season 1."""

    @cached_property
    def _design(self) -> Design:
        return self.model._design(self.sample, None if self.sample.applied else self.estimates["reach"])

    @property
    def _response(self) -> FloatArray:
        return self.model._response(self.sample.values)

    @property
    def _bases(self) -> list[basis.Basis]:
        return self.model._bases(self._design)

    @property
    def _cov_type(self) -> str:
        return self.model.cov_type

    def _solve(self, values: FloatArray) -> Estimate:
        return self.model._solve(self._design, values)

    def _phi_of(self, estimate: Estimate) -> FloatArray:
        return self.model._phi(self._design, estimate)

    def _offsets(self, coef: FloatArray, start: int, stop: int, exog: FloatArray | None = None) -> FloatArray:
        return self._design.offsets(coef, start, stop, exog)

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        bases = self._bases
        return basis.names_of(bases), basis.parameters_of(bases, self._estimate.coef)

    @cached_property
    def _coefficient_count(self) -> int:
        return self.model._count(self._design)

    @property
    def df_model(self) -> int:
        return self._coefficient_count

    def _restrictions(self) -> FloatArray | None:
        return self.model._restrictions(self._design, self._estimate)

    def vector_form(self) -> VectorForm:
        """The model for the vector of one year's seasons."""
        return VectorForm(self._phi, tuple(self.sample.series.season_names()))

    def process(self) -> PeriodicProcess:
        """The process with the fitted coefficients and variances, on the model's scale."""
        terms = self._design.terms
        if terms.trend or terms.trends or self.sample.exog is not None:
            raise InputError(
                "A PeriodicProcess has no trend or regressors. Build one from phi and variances."
            )
        self.sample.series.require_period("A PeriodicProcess")
        first = -self.sample.series.first_season % self.period
        intercepts = self._design.offsets(self._estimate.coef, first, first + self.period)
        return PeriodicProcess(self._phi.T, intercepts, self._variances)

    def tested_residuals(self) -> Residuals:
        model = self.model
        lost = math.ceil(model._lag_counts(self.period).mean()) if model._periodic else model._lags
        return Residuals(self._standardised_errors(), lost)


@dataclass(frozen=True, repr=False, eq=False)
class PARIFit(PeriodicFit):
    """A fitted PARI model."""

    @property
    def beta(self) -> pd.DataFrame:
        """The autoregression of the differences, lags by seasons."""
        return seasons_by_lags(self._estimate.coef[:, self._design.lags].copy())


@dataclass(frozen=True, repr=False, eq=False)
class PIARFit(PeriodicFit):
    """A fitted PIAR model.

    ``params`` lists all S alphas, each with a standard error. They multiply to one, so ``df_resid`` and the
    information criteria count one parameter fewer.
    """

    @property
    def _alpha(self) -> Any:
        return self._estimate.alpha

    @property
    def _beta(self) -> FloatArray:
        return integrated.to_beta(self._phi, self._alpha)

    @property
    def alpha(self) -> pd.Series:
        """The coefficients of the periodic difference, by season."""
        return by_season(self._alpha, "alpha")

    @property
    def beta(self) -> pd.DataFrame:
        """The autoregression of the periodic differences, lags by seasons."""
        return seasons_by_lags(self._beta)

    @property
    def periodic_differences(self) -> pd.Series:
        """``y[t] - alpha[s] y[t-1]`` on the model's scale, from the second observation."""
        values = integrated.periodic_difference(
            self.sample.series.values, self._alpha, self.sample.series.first_season
        )
        return self.sample.series.label(values[1:], "periodic difference", 1)

    @property
    def df_model(self) -> int:
        return super().df_model - 1

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        others, seasons = basis.deterministic(self._design), range(1, self.period + 1)
        names = [f"alpha[{s}]" for s in seasons] + [
            f"beta[{j},{s}]" for j in range(1, self.model.order) for s in seasons
        ]
        values = [self._alpha, self._beta.T.ravel(), basis.parameters_of(others, self._estimate.coef)]
        return names + basis.names_of(others), np.concatenate(values)

    def null_values(self) -> dict[str, float]:
        return {f"alpha[{season + 1}]": 1.0 for season in range(self.period)}

    @cached_property
    def _from_phi(self) -> FloatArray:
        return integrated.from_phi_jacobian(self._beta, self._alpha)

    def _restrictions(self) -> FloatArray:
        """The alphas' product may not change, and neither may any restriction on the trend."""
        design, trend = self._design, super()._restrictions()
        product = np.zeros((1, self.period, design.width))
        product[0, :, design.lags] = (
            (1 / self._alpha @ self._from_phi[: self.period]).reshape(-1, self.period).T
        )
        return product if trend is None else np.concatenate([product, trend])

    def _influence(self, kind: str) -> Iterator[FloatArray]:
        for part in super()._influence(kind):
            if self.model.order > 1:  # otherwise the alphas are phi
                part[: self._phi.size] = self._from_phi @ part[: self._phi.size]
            yield part

    def vector_form(self, *, difference_only: bool = False) -> VectorForm:
        """The model for the vector of one year's seasons.

        With ``difference_only``, that of the periodic difference alone, without the betas, as R gives it.
        """
        phi = self._alpha[:, None] if difference_only else self._phi
        return VectorForm(phi, tuple(self.sample.series.season_names()))

    def plot_differences(self, ax: Any = None) -> "Figure":
        """Draw the periodic differences, their seasonal paths and their subseries."""
        from ...plots.seasonal import plot_seasonal_views

        differences, series = self.periodic_differences, self.sample.series
        return plot_seasonal_views(
            differences,
            series.on_dates(series.seasons(1), 1),
            series.season_names(),
            "Periodic differences",
            ax,
        )
