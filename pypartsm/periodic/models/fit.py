"""Fitted autoregressions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray, IntArray
from ...core.checks import one_of
from ...core.errors import InputError
from ...core.model.base import Estimates
from ...core.model.diagnostics import Residuals
from ...core.model.distribution import Predictive
from ...core.model.fit import require_noise
from ...core.model.regression import RegressionFit
from ...core.model.sample import Sample
from ...core.numerics.seasonal import seasonal_means
from ...core.summary import Block
from ..solvers import basis, integrated, recursion
from ..solvers.covariance import COV_TYPES, Influence, covariance_from, variances_from
from ..solvers.design import Design
from ..solvers.estimate import Estimate
from ..solvers.resampling import resampled_series
from .base import Autoregression
from .process import PeriodicProcess
from .vector import VectorForm, by_season, seasons_by_lags

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class PeriodicFit(RegressionFit[Autoregression[Any]]):
    """A fitted autoregression. In ``params``, ``phi[2,1]`` is lag 2 in season 1."""

    @cached_property
    def _design(self) -> Design:
        return self.model._design(self.sample, None if self.sample.applied else self.estimates["reach"])

    @cached_property
    def _estimate(self) -> Estimate:
        return Estimate(**{name: self.estimates[name] for name in Estimate._fields if name in self.estimates})

    @cached_property
    def _phi(self) -> FloatArray:
        return self.model._phi(self._design, self._estimate)

    @cached_property
    def errors(self) -> FloatArray:
        return self._design.errors(self.model._response(self.sample.series.values), self._estimate.coef)

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        bases = self.model._bases(self._design)
        return basis.names_of(bases), basis.parameters_of(bases, self._estimate.coef)

    @cached_property
    def _coefficient_count(self) -> int:
        return self.model._count(self._design)

    @property
    def df_model(self) -> int:
        return self._coefficient_count

    @property
    def parameter_count(self) -> int:
        return self.df_model + (self.period if self._estimate.seasonal_variance else 1)

    @property
    def nobs(self) -> int:
        """The number of residuals."""
        return super().nobs if self.sample.applied else self.estimates["nobs"]

    @property
    def ssr(self) -> float:
        """The sum of squared residuals."""
        return super().ssr if self.sample.applied else self.estimates["ssr"]

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood, given the first observations."""
        require_noise(self, "The likelihood")
        if not self.sample.applied:
            return -(self._estimate.deviance + self.nobs * (1 + math.log(2 * math.pi))) / 2
        variances = self._estimate.variances[self.sample.seasons()]
        return float(-np.nansum(np.log(2 * math.pi * variances) + self.errors**2 / variances) / 2)

    def _unbiased(self, estimate: Estimate) -> FloatArray:
        rows = int(estimate.counts.sum())
        return estimate.variances * (rows / (rows - self.df_model))

    @property
    def _variances(self) -> FloatArray:
        return self._unbiased(self._estimate)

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

    def _restrictions(self) -> FloatArray | None:
        return self.model._restrictions(self._design, self._estimate)

    def _influence(self, kind: str) -> Iterator[FloatArray]:
        """The columns of F, where the covariance of ``params`` is ``F F'``."""
        if self.sample.applied and kind != "nonrobust":
            raise InputError(
                f"{kind} needs the residuals of the sample that the parameters were estimated on. Ask that fit, "
                f"or give the model cov_type={kind!r}."
            )
        influence = Influence(
            self._design, self._estimate, self.model._bases(self._design), self._restrictions()
        )
        return influence.parts(self.model._response(self.sample.values), kind)

    def _covariance_of(self, kind: str) -> FloatArray:
        return covariance_from(self._influence(kind), len(self.parameters()[0]))

    @cached_property
    def _standard_errors(self) -> FloatArray:
        kept = self.estimates.get("covariance")
        return np.sqrt(
            variances_from(self._influence(self.model.cov_type)) if kept is None else np.diag(kept)
        )

    @property
    def bse(self) -> pd.Series:
        """The standard errors of ``params``."""
        return pd.Series(self._standard_errors, list(self.parameters()[0]), name="bse", copy=True)

    @cached_property
    def _covariance(self) -> FloatArray:
        kept = self.estimates.get("covariance")
        return self._covariance_of(self.model.cov_type) if kept is None else kept

    def covariance(self) -> FloatArray:
        return self._covariance

    def estimates_for(self, sample: Sample) -> Estimates:
        """A robust covariance comes from this sample's residuals, so it goes along."""
        return self.estimates | (
            {} if self.model.cov_type == "nonrobust" else {"covariance": self._covariance}
        )

    def cov_params(self, cov_type: str | None = None) -> pd.DataFrame:
        """The covariance matrix of ``params``: the model's, or ``"nonrobust"`` or ``"HC0"`` to ``"HC3"``."""
        if cov_type is None or cov_type == self.model.cov_type:
            return super().cov_params()
        one_of("cov_type", cov_type, COV_TYPES)
        names = list(self.parameters()[0])
        return pd.DataFrame(self._covariance_of(cov_type), names, names)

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

    def _moments(self, estimate: Estimate, steps: int, exog: FloatArray | None) -> tuple[FloatArray, ...]:
        """Filter from the last complete run of lags, through the end of the sample and ``steps`` beyond."""
        phi, values = self.model._phi(self._design, estimate), self.sample.series.values
        end, order = len(values), phi.shape[1]
        start = (
            end if not np.isnan(values[end - order :]).any() else recursion.complete_windows(values, order)[1]
        )
        offsets = self._design.offsets(estimate.coef, start, end + steps, exog)
        unknown = np.isnan(offsets[: end - start]) & np.isnan(values[start:])
        if unknown.any():
            dates = self.sample.series.with_values(values[start:], start).describe(unknown)
            raise InputError(
                f"The forecast depends on {dates}, where both the series and exog are missing. Give exog a "
                "value there."
            )
        season = (self._design.first_season + start) % self.period
        variances = self._unbiased(estimate)
        mean, variance, state, cov = recursion.moments(
            phi, variances, season, values[start - order :], offsets
        )
        return mean[end - start :], np.sqrt(variance[end - start :]), state, cov

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        mean, se = self._moments(self._estimate, steps, exog)[:2]
        return Predictive(mean, se)

    def _standardised_errors(self) -> FloatArray:
        if not self._estimate.seasonal_variance:
            return self.errors
        return self.errors / np.sqrt(self._variances)[self.sample.series.seasons()]

    def tested_residuals(self) -> Residuals:
        model = self.model
        lost = math.ceil(model._lag_counts(self.period).mean()) if model._periodic else model._lags
        return Residuals(self._standardised_errors(), lost)

    def _shocks(self, errors: str, seasons: Any, paths: int, rng: np.random.Generator) -> FloatArray:
        """Normal or resampled errors for these seasons, each with its season's variance."""
        scale = np.sqrt(self._variances)[seasons, None]
        if errors == "normal":
            return rng.standard_normal((len(seasons), paths)) * scale
        # A season alone has too few residuals to show the tails, so the seasons share one standardised pool.
        pool = self._standardised_errors()
        pool = pool[~np.isnan(pool)]
        pool = (pool - pool.mean()) / (pool.std() or 1.0)
        return super().draw_errors(pool, 0, (len(seasons), paths), rng) * scale

    def draw_errors(
        self, errors: Any, start: int, shape: tuple[int, int], rng: np.random.Generator
    ) -> FloatArray:
        if not isinstance(errors, str) or errors not in ("normal", "bootstrap"):
            return super().draw_errors(errors, start, shape, rng)
        return self._shocks(errors, self.sample.seasons(start, start + shape[0]), shape[1], rng)

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        end = len(self.sample.series)
        _, _, state, cov = self._moments(self._estimate, 0, None if exog is None else exog[:0])
        start = state[:, None]
        if cov.any() and errors.any():  # a recent value is missing, so each path draws it
            start = rng.multivariate_normal(state, cov, errors.shape[1], check_valid="ignore").T
        shocks = errors + self._design.offsets(self._estimate.coef, end, end + len(errors), exog)[:, None]
        return recursion.run(self._phi, (self._design.first_season + end) % self.period, start[::-1], shocks)

    def resample(self, count: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        values, seasons = self.sample.values, self.sample.seasons()
        offsets = self._design.offsets(self._estimate.coef, 0, len(values))
        unknown = np.isnan(offsets)  # where a regressor is missing
        offsets[unknown] = seasonal_means(offsets, seasons, self.period)[0][seasons[unknown]]

        def shocks(positions: IntArray, paths: int) -> FloatArray:
            return offsets[positions, None] + self._shocks("bootstrap", seasons[positions], paths, rng)

        return resampled_series(self._design, values, self._phi, shocks, count, False)

    def refit(self, values: FloatArray, steps: int, exog: FloatArray | None) -> Predictive:
        mean, se = self._moments(self.model._solve(self._design, values), steps, exog)[:2]
        return Predictive(mean, se)

    def facts(self) -> dict[str, Any]:
        robust = self.model.cov_type != "nonrobust"
        return super().facts() | ({"Standard errors": self.model.cov_type} if robust else {})

    def tables(self) -> list[Block]:
        tables = super().tables()
        if self._estimate.seasonal_variance:
            columns = {"variance": self._variances, "std. deviation": np.sqrt(self._variances)}
            tables.append(("Errors by season", pd.DataFrame(columns, self.sample.series.season_names())))
        return tables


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
