"""What the fitted autoregressions and the error-correction model share: likelihood, covariance and forecasts."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray, IntArray
from ...core.checks import one_of
from ...core.errors import InputError
from ...core.model.base import Estimates
from ...core.model.distribution import Predictive
from ...core.model.fit import require_noise
from ...core.model.hooks import ModelT
from ...core.model.regression import RegressionFit
from ...core.model.sample import Sample
from ...core.numerics.seasonal import seasonal_means
from ...core.summary import Block
from ..solvers import recursion
from ..solvers.basis import Basis
from ..solvers.covariance import COV_TYPES, Influence, covariance_from, variances_from
from ..solvers.design import Design
from ..solvers.estimate import Estimate
from ..solvers.floquet import yearly_roots
from ..solvers.resampling import resampled_series
from .responses import WithResponses
from .vector import by_season, seasons_by_lags

_BIAS_DRAWS = 400  # their error adds 1% to the variance of a resampled estimate


@dataclass(frozen=True, repr=False, eq=False)
class RecursiveFit(RegressionFit[ModelT], WithResponses):
    """A fit by least squares of ``y[t] = offset[t] + phi[1,s] y[t-1] + ... + phi[p,s] y[t-p] + e[t]``.

    A subclass gives the regression that was estimated, and the way from its coefficients to phi and the offsets.
    """

    @property
    @abstractmethod
    def _design(self) -> Design:
        """The regression's columns."""

    @property
    @abstractmethod
    def _response(self) -> FloatArray:
        """What is regressed on them."""

    @property
    @abstractmethod
    def _bases(self) -> list[Basis]:
        """The parameters of each column."""

    @property
    @abstractmethod
    def _cov_type(self) -> str:
        """The model's kind of covariance."""

    @abstractmethod
    def _solve(self, values: FloatArray) -> Estimate:
        """The same regression for other values of the series."""

    @abstractmethod
    def _phi_of(self, estimate: Estimate) -> FloatArray:
        """The coefficients on the lags of the series itself, seasons by lags."""

    @abstractmethod
    def _offsets(self, coef: FloatArray, start: int, stop: int, exog: FloatArray | None = None) -> FloatArray:
        """All of the model but the series' past and its error. Positions past the sample take the future ``exog``."""

    def _restrictions(self) -> FloatArray | None:
        """Sums of the coefficients that the model holds fixed: restrictions by seasons by columns."""
        return None

    def _responses(self, steps: int, values: FloatArray | None = None) -> FloatArray:
        phi = self._phi if values is None else self._phi_of(self._solve(values))
        return recursion.responses(phi, phi[:, :0], steps)

    @cached_property
    def _bias(self) -> FloatArray:
        """That of phi in resampled series, or the share of it whose removal leaves the model not explosive."""
        total, count = np.zeros(self._phi.shape), 0
        for values in self.resample(_BIAS_DRAWS, np.random.default_rng(0)):
            with suppress(InputError):
                total, count = total + self._phi_of(self._solve(values)) - self._phi, count + 1
        for share in np.linspace(1, 0, 21):
            bias = share * total / max(count, 1)
            if np.abs(yearly_roots(self._phi - bias)).max(initial=0.0) < 1 + 1e-7:
                break
        return bias

    def _corrected_responses(self, steps: int) -> Callable[[FloatArray], FloatArray] | None:
        """A resampled estimate has the bias twice: its own, and that of the fit which it was drawn from."""

        def respond(values: FloatArray) -> FloatArray:
            phi = self._phi_of(self._solve(values)) - 2 * self._bias
            return recursion.responses(phi, phi[:, :0], steps)

        return respond

    @cached_property
    def _estimate(self) -> Estimate:
        return Estimate(**{name: self.estimates[name] for name in Estimate._fields if name in self.estimates})

    @cached_property
    def _phi(self) -> FloatArray:
        return self._phi_of(self._estimate)

    @cached_property
    def errors(self) -> FloatArray:
        return self._design.errors(self._response, self._estimate.coef)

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

    def _influence(self, kind: str) -> Iterator[FloatArray]:
        """The columns of F, where the covariance of ``params`` is ``F F'``."""
        if self.sample.applied and kind != "nonrobust":
            raise InputError(
                f"{kind} needs the residuals of the sample that the parameters were estimated on. Ask that fit, "
                f"or give the model cov_type={kind!r}."
            )
        influence = Influence(self._design, self._estimate, self._bases, self._restrictions())
        return influence.parts(self._response, kind)

    def _covariance_of(self, kind: str) -> FloatArray:
        return covariance_from(self._influence(kind), len(self.parameters()[0]))

    @cached_property
    def _standard_errors(self) -> FloatArray:
        kept = self.estimates.get("covariance")
        return np.sqrt(variances_from(self._influence(self._cov_type)) if kept is None else np.diag(kept))

    @property
    def bse(self) -> pd.Series:
        """The standard errors of ``params``."""
        return pd.Series(self._standard_errors, list(self.parameters()[0]), name="bse", copy=True)

    @cached_property
    def _covariance(self) -> FloatArray:
        kept = self.estimates.get("covariance")
        return self._covariance_of(self._cov_type) if kept is None else kept

    def covariance(self) -> FloatArray:
        return self._covariance

    def estimates_for(self, sample: Sample) -> Estimates:
        """A robust covariance comes from this sample's residuals, so it goes along."""
        return self.estimates | ({} if self._cov_type == "nonrobust" else {"covariance": self._covariance})

    def cov_params(self, cov_type: str | None = None) -> pd.DataFrame:
        """The covariance matrix of ``params``: the model's, or ``"nonrobust"`` or ``"HC0"`` to ``"HC3"``."""
        if cov_type is None or cov_type == self._cov_type:
            return super().cov_params()
        one_of("cov_type", cov_type, COV_TYPES)
        names = list(self.parameters()[0])
        return pd.DataFrame(self._covariance_of(cov_type), names, names)

    def _moments(self, estimate: Estimate, steps: int, exog: FloatArray | None) -> tuple[FloatArray, ...]:
        """Filter from the last complete run of lags, through the end of the sample and ``steps`` beyond."""
        phi, values = self._phi_of(estimate), self.sample.series.values
        end, order = len(values), phi.shape[1]
        start = (
            end if not np.isnan(values[end - order :]).any() else recursion.complete_windows(values, order)[1]
        )
        offsets = self._offsets(estimate.coef, start, end + steps, exog)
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
        shocks = errors + self._offsets(self._estimate.coef, end, end + len(errors), exog)[:, None]
        return recursion.run(self._phi, (self._design.first_season + end) % self.period, start[::-1], shocks)

    def _complete_offsets(self, coef: FloatArray) -> FloatArray:
        """The sample's offsets, with their season's mean where a regressor is missing."""
        offsets, seasons = self._offsets(coef, 0, len(self.sample)), self.sample.seasons()
        return np.where(np.isnan(offsets), seasonal_means(offsets, seasons, self.period)[0][seasons], offsets)

    def resample(self, count: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        values, seasons = self.sample.values, self.sample.seasons()
        offsets = self._complete_offsets(self._estimate.coef)

        def shocks(positions: IntArray, paths: int) -> FloatArray:
            return offsets[positions, None] + self._shocks("bootstrap", seasons[positions], paths, rng)

        return resampled_series(self._design, values, self._phi, shocks, count, False)

    def refit(self, values: FloatArray, steps: int, exog: FloatArray | None) -> Predictive:
        mean, se = self._moments(self._solve(values), steps, exog)[:2]
        return Predictive(mean, se)

    def facts(self) -> dict[str, Any]:
        robust = self._cov_type != "nonrobust"
        return super().facts() | ({"Standard errors": self._cov_type} if robust else {})

    def tables(self) -> list[Block]:
        tables = super().tables()
        if self._estimate.seasonal_variance:
            columns = {"variance": self._variances, "std. deviation": np.sqrt(self._variances)}
            tables.append(("Errors by season", pd.DataFrame(columns, self.sample.series.season_names())))
        return tables
