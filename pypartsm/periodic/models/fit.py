"""Fitted autoregressions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.checks import one_of
from ...core.errors import InputError
from ...core.model.distribution import Predictive
from ...core.model.regression import RegressionFit
from ...core.summary import Block
from ..solvers import basis, integrated, recursion
from ..solvers.covariance import COV_TYPES, covariance
from ..solvers.design import Design
from ..solvers.estimate import Estimate
from ..solvers.resampling import refit_paths
from .process import PeriodicProcess
from .vector import VectorForm, by_season, seasons_by_lags

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class PeriodicFit(RegressionFit):
    """A fitted AR, PAR or PARI model. In ``params``, ``phi[2,1]`` is lag 2 in season 1."""

    _design: Design
    _estimate: Estimate

    @cached_property
    def _phi(self) -> FloatArray:
        return self.model._phi(self._design, self._estimate)

    @cached_property
    def _errors(self) -> FloatArray:
        return self._design.errors(self.model._response(self._series.values), self._estimate.coef)

    def _parameters(self) -> tuple[Sequence[str], FloatArray]:
        bases = self.model._bases(self._design)
        return basis.names_of(bases), basis.parameters_of(bases, self._estimate.coef)

    @property
    def _free_parameters(self) -> int:
        return self.model._count(self._design)

    @property
    def _variance_parameters(self) -> int:
        return self.period if self._estimate.seasonal_variance else 1

    @property
    def _lags(self) -> int:
        return (
            self.model._lags
            if not self.model._periodic
            else math.ceil(self.model._lag_counts(self.period).mean())
        )

    @property
    def nobs(self) -> int:
        """The number of residuals."""
        return int(self._estimate.counts.sum())

    @property
    def ssr(self) -> float:
        """The sum of squared residuals."""
        return float(self._estimate.rss.sum())

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood, given the first observations."""
        self._require_noise("The likelihood")
        return -(self._estimate.deviance + self.nobs * (1 + math.log(2 * math.pi))) / 2

    @property
    def _variances(self) -> FloatArray:
        return self._estimate.variances * (self.nobs / self.df_resid)

    @property
    def variances(self) -> pd.Series:
        """The error variance of each season: the maximum-likelihood one times ``nobs / df_resid``.

        All equal ``sigma2`` unless the model has ``variance="seasonal"``.
        """
        return by_season(self._variances, "variance")

    @property
    def phi(self) -> pd.DataFrame:
        """The coefficients on the lags of the series itself, lags by seasons."""
        return seasons_by_lags(self._phi)

    def _sandwich(self, derivative: FloatArray, names: Sequence[str], kind: str) -> FloatArray:
        response = self.model._response(self._series.values)
        return covariance(self._design, response, self._estimate, derivative, names, kind)

    def _covariance_of(self, kind: str) -> FloatArray:
        bases = self.model._bases(self._design)
        return self._sandwich(basis.jacobian(bases, self._design), basis.names_of(bases), kind)

    @cached_property
    def _covariance(self) -> FloatArray:
        return self._covariance_of(self.model.cov_type)

    def cov_params(self, cov_type: str | None = None) -> pd.DataFrame:
        """The covariance matrix of ``params``: the model's, or ``"nonrobust"`` or ``"HC0"`` to ``"HC3"``."""
        if cov_type is None:
            return super().cov_params()
        one_of("cov_type", cov_type, COV_TYPES)
        names = list(self._parameters()[0])
        return pd.DataFrame(self._covariance_of(cov_type), names, names)

    def vector_form(self) -> VectorForm:
        """The model for the vector of one year's seasons."""
        return VectorForm(self._phi, tuple(self._series.season_names()))

    def process(self) -> PeriodicProcess:
        """The process with the fitted coefficients and variances, on the model's scale."""
        terms = self._design.terms
        if terms.trend or terms.trends or self._exog is not None:
            raise InputError(
                "A PeriodicProcess has no trend or regressors. Build one from phi and variances."
            )
        self._series.require_period("A PeriodicProcess")
        first = -self._series.first_season % self.period
        intercepts = self._design.offsets(self._estimate.coef, first, first + self.period)
        return PeriodicProcess(self._phi.T, intercepts, self._variances)

    def _moments(self, estimate: Estimate, steps: int, exog: FloatArray | None) -> tuple[FloatArray, ...]:
        """Filter from the last complete run of lags, through the end of the sample and ``steps`` beyond."""
        phi, values = self.model._phi(self._design, estimate), self._series.values
        end, order = len(values), phi.shape[1]
        start = (
            end if not np.isnan(values[end - order :]).any() else recursion.complete_windows(values, order)[1]
        )
        offsets = self._design.offsets(estimate.coef, start, end + steps, exog)
        unknown = np.isnan(offsets[: end - start]) & np.isnan(values[start:])
        if unknown.any():
            raise InputError(
                f"The forecast depends on {self._series.with_values(values, start).describe(unknown)}, where both "
                "the series and exog are missing. Give exog a value there."
            )
        season = (self._design.first_season + start) % self.period
        variances = estimate.variances * (self.nobs / self.df_resid)
        mean, variance, state, cov = recursion.moments(
            phi, variances, season, values[start - order :], offsets
        )
        return mean[end - start :], np.sqrt(variance[end - start :]), state, cov

    def _predict(self, steps: int, exog: FloatArray | None) -> Predictive:
        mean, se = self._moments(self._estimate, steps, exog)[:2]
        return Predictive(mean, se)

    def _standardised_errors(self) -> FloatArray:
        if not self._estimate.seasonal_variance:
            return self._errors
        return self._errors / np.sqrt(self._variances)[self._series.seasons()]

    def _shocks(self, errors: str, seasons: Any, paths: int, rng: np.random.Generator) -> FloatArray:
        """Normal or resampled errors for these seasons, each with its season's variance."""
        scale = np.sqrt(self._variances)[seasons, None]
        if errors == "normal":
            return rng.standard_normal((len(seasons), paths)) * scale
        # A season alone has too few residuals to show the tails, so the seasons share one standardised pool.
        pool = self._standardised_errors()
        pool = pool[~np.isnan(pool)]
        pool = (pool - pool.mean()) / (pool.std() or 1.0)
        return super()._draw(pool, (len(seasons), paths), rng) * scale

    def _draw(self, errors: Any, shape: tuple[int, int], rng: np.random.Generator) -> FloatArray:
        if not isinstance(errors, str) or errors not in ("normal", "bootstrap"):
            return super()._draw(errors, shape, rng)
        end = len(self._series)
        return self._shocks(errors, self._series.seasons(end, end + shape[0]), shape[1], rng)

    def _propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        end = len(self._series)
        _, _, state, cov = self._moments(self._estimate, 0, None if exog is None else exog[:0])
        start = state[:, None]
        if cov.any() and errors.any():  # a recent value is missing, so each path draws it
            start = rng.multivariate_normal(state, cov, errors.shape[1], check_valid="ignore").T
        shocks = errors + self._design.offsets(self._estimate.coef, end, end + len(errors), exog)[:, None]
        return recursion.run(self._phi, (self._design.first_season + end) % self.period, start[::-1], shocks)

    def _refit_paths(
        self, shape: tuple[int, int], exog: FloatArray | None, rng: np.random.Generator
    ) -> FloatArray:
        self._require_noise("A bootstrap")
        return refit_paths(self, shape, exog, rng)

    def _facts(self) -> dict[str, Any]:
        robust = self.model.cov_type != "nonrobust"
        return super()._facts() | ({"Standard errors": self.model.cov_type} if robust else {})

    def _tables(self) -> list[Block]:
        tables = super()._tables()
        if self._estimate.seasonal_variance:
            columns = {"variance": self._variances, "std. deviation": np.sqrt(self._variances)}
            tables.append(("Errors by season", pd.DataFrame(columns, self._series.season_names())))
        return tables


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
        values = integrated.periodic_difference(self._series.values, self._alpha, self._series.first_season)
        return self._series.label(values[1:], "periodic difference", 1)

    @property
    def _free_parameters(self) -> int:
        return super()._free_parameters - 1

    def _parameters(self) -> tuple[Sequence[str], FloatArray]:
        others, seasons = basis.deterministic(self._design), range(1, self.period + 1)
        names = [f"alpha[{s}]" for s in seasons] + [
            f"beta[{j},{s}]" for j in range(1, self.model.order) for s in seasons
        ]
        values = [self._alpha, self._beta.T.ravel(), basis.parameters_of(others, self._estimate.coef)]
        return names + basis.names_of(others), np.concatenate(values)

    def _covariance_of(self, kind: str) -> FloatArray:
        design, alpha, names = self._design, self._alpha, list(self._parameters()[0])
        derivative = basis.jacobian(self.model._bases(design), design)
        derivative[:, design.lags, : self._phi.size] = integrated.lag_jacobian(self._beta, alpha)
        last = self.period - 1  # this alpha is one over the product of the others
        free = np.delete(np.eye(len(names)), last, axis=1)
        free[last, :last] = -alpha[last] / alpha[:last]
        return free @ self._sandwich(derivative @ free, names[:last] + names[last + 1 :], kind) @ free.T

    def vector_form(self, *, difference_only: bool = False) -> VectorForm:
        """The model for the vector of one year's seasons.

        With ``difference_only``, that of the periodic difference alone, without the betas, as R gives it.
        """
        phi = self._alpha[:, None] if difference_only else self._phi
        return VectorForm(phi, tuple(self._series.season_names()))

    def plot_differences(self, ax: Any = None) -> "Figure":
        """Draw the periodic differences, their seasonal paths and their subseries."""
        from ...plots.seasonal import plot_seasonal_views

        differences, series = self.periodic_differences, self._series
        return plot_seasonal_views(
            differences, series.seasons(1), series.season_names(), "Periodic differences", ax
        )
