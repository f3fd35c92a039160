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
from ...core.numerics.seasonal import seasonal_means
from ..solvers import basis, differences
from ..solvers.design import Design
from ..solvers.estimate import Estimate, fit_blocks
from ..solvers.several_roots import impose_unit_roots
from ..solvers.trend_cycle import cycle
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
class _IntegratedFit(PeriodicFit):
    """What the fits with unit roots share."""

    @property
    def unit_roots(self) -> int:
        """The number of unit roots that the model imposes."""
        return getattr(self.model, "unit_roots", 1)

    def trend_cycle(self) -> pd.DataFrame:
        """The Beveridge-Nelson decomposition, on the model's scale.

        The trend at t is the limit of the forecast K years ahead, less the deterministic growth over those years.
        So it holds the seasonal pattern, the effect of any regressors, and the lasting part of each shock so far.
        The cycle is the rest, which is expected to die out. At order 1 it is zero.

        Returns
        -------
        pandas.DataFrame
            ``trend`` and ``cycle``, which add up to the series. They begin with the p-th observation, and are NaN
            in gaps.

        See Also
        --------
        plot_trend_cycle : The figure of both.

        References
        ----------
        Beveridge and Nelson (1981).

        Examples
        --------
        >>> import pypartsm as pts
        >>> fit = pts.PIAR(order=2, transform="log").fit(pts.datasets.load("uk_gas"))
        >>> fit.trend_cycle().shape
        (107, 2)
        """
        series, period, design, coef = self.sample.series, self.period, self._design, self._estimate.coef
        if getattr(self.model, "root", 1) == -1 and period % 2:
            raise InputError(
                f"With the odd period {period}, root=-1 makes forecasts alternate from year to year, so they have "
                "no limit and there is no trend. Use root=1, or PIAR."
            )
        # Before the sample and in their gaps, the regressors have their season's mean effect.
        offsets, place = design.offsets(coef, 0, len(series)), np.arange(len(series)) % period
        terms = design.deterministic(coef, -2 * period, len(series))
        usual = seasonal_means(offsets - terms[2 * period :], place, period)[0]
        offsets = np.where(np.isnan(offsets), terms[2 * period :] + usual[place], offsets)
        earlier = terms[: 2 * period].reshape(2, period)[::-1] + usual
        phi, variances = (np.roll(each, -series.first_season, 0) for each in (self._phi, self._variances))
        found = cycle(phi, self.unit_roots, variances, series.values, offsets, earlier) + 0.0
        first = int(np.isnan(found).argmin())
        parts = {"trend": series.values - found, "cycle": found}
        return pd.DataFrame({name: series.label(part[first:], name, first) for name, part in parts.items()})

    def plot_trend_cycle(self, ax: Any = None) -> "Figure":
        """Draw the series with its Beveridge-Nelson trend, and below them the cycle, on the model's scale."""
        from ...plots.responses import plot_trend_cycle

        heading = f"Beveridge-Nelson trend of {self.model!r}"
        return plot_trend_cycle(self.sample.series.to_series(), self.trend_cycle(), heading, ax)


@dataclass(frozen=True, repr=False, eq=False)
class PARIFit(_IntegratedFit):
    """A fitted PARI model."""

    @property
    def beta(self) -> pd.DataFrame:
        """The autoregression of the differences, lags by seasons."""
        return seasons_by_lags(self._estimate.coef[:, self._design.lags].copy())


@dataclass(frozen=True, repr=False, eq=False)
class PIARFit(_IntegratedFit):
    """A fitted PIAR model.

    ``params`` lists all S alphas, each with a standard error. They multiply to one, so ``df_resid`` and the
    information criteria count one parameter fewer. Under k unit roots ``alpha[2,1]`` is lag 2 in season 1, and the
    k S alphas obey k^2 restrictions. With ``k = S`` none is free, and none is listed.
    """

    @property
    def _alpha(self) -> FloatArray:
        """Seasons by lags."""
        return np.asarray(self._estimate.alpha).reshape(self.period, self.unit_roots)

    @property
    def _beta(self) -> FloatArray:
        return differences.to_beta(self._phi, self._alpha)

    @property
    def _fixed_alphas(self) -> int:
        """How many alphas are left out of ``params``."""
        return self._alpha.size if self.unit_roots == self.period else 0

    @property
    def alpha(self) -> Any:
        """The coefficients of the periodic difference, by season. Under several unit roots, lags by seasons."""
        return by_season(self._alpha[:, 0], "alpha") if self.unit_roots == 1 else seasons_by_lags(self._alpha)

    @property
    def beta(self) -> pd.DataFrame:
        """The autoregression of the periodic differences, lags by seasons."""
        return seasons_by_lags(self._beta)

    @property
    def periodic_differences(self) -> pd.Series:
        """``y[t] - alpha[s] y[t-1]`` on the model's scale, or its form for k unit roots, after the first k values."""
        series, lost = self.sample.series, self.unit_roots
        values = differences.difference(series.values, self._alpha, series.first_season)
        return series.label(values[lost:], "periodic difference", lost)

    @property
    def df_model(self) -> int:
        return super().df_model - self.unit_roots**2

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        others, seasons, roots = basis.deterministic(self._design), range(1, self.period + 1), self.unit_roots
        stems = ["alpha["] if roots == 1 else [f"alpha[{j + 1}," for j in range(roots)]
        stems += [f"beta[{j + 1}," for j in range(self.model.order - roots)]
        names = [f"{stem}{s}]" for stem in stems for s in seasons] + basis.names_of(others)
        values = [*self._alpha.T, *self._beta.T, basis.parameters_of(others, self._estimate.coef)]
        return names[self._fixed_alphas :], np.concatenate(values)[self._fixed_alphas :]

    def null_values(self) -> dict[str, float]:
        return {f"alpha[{season + 1}]": 1.0 for season in range(self.period) if self.unit_roots == 1}

    def _solve(self, values: FloatArray) -> Estimate:
        """A series resampled from this fit has its unit roots, so the search for several starts from those."""
        if self.unit_roots == 1:
            return super()._solve(values)
        free = fit_blocks(self._design, values, True, self._estimate.seasonal_variance)
        return impose_unit_roots(self._design, free, self.unit_roots, self._trend_loadings)

    def _corrected_responses(self, steps: int) -> None:
        """None, since a shift of phi would lose the unit roots."""

    @cached_property
    def _trend_loadings(self) -> FloatArray:
        return differences.null_vectors(self._phi, self.unit_roots)[0]

    @cached_property
    def _from_phi(self) -> FloatArray:
        return differences.from_phi_jacobian(self._beta, self._alpha)

    def _restrictions(self) -> FloatArray:
        """The unit roots may not move, and neither may any restriction on the trend."""
        design, trend = self._design, super()._restrictions()
        roots = np.zeros((self.unit_roots**2, self.period, design.width))
        if self.unit_roots == 1:  # the alphas' product, which for a long period is the cheaper form
            slopes = 1 / self._alpha[:, 0] @ self._from_phi[: self.period]
            roots[0, :, design.lags] = slopes.reshape(-1, self.period).T
        else:
            roots[:, :, design.lags] = differences.unit_root_restrictions(self._phi, self.unit_roots)
        return roots if trend is None else np.concatenate([roots, trend])

    def _influence(self, kind: str) -> Iterator[FloatArray]:
        for part in super()._influence(kind):
            if self.model.order > self.unit_roots:  # otherwise the alphas are phi
                part[: self._phi.size] = self._from_phi @ part[: self._phi.size]
            yield part[self._fixed_alphas :]

    def vector_form(self, *, difference_only: bool = False) -> VectorForm:
        """The model for the vector of one year's seasons.

        With ``difference_only``, that of the periodic difference alone, without the betas, as R gives it.
        """
        phi = self._alpha if difference_only else self._phi
        return VectorForm(phi, tuple(self.sample.series.season_names()))

    def plot_differences(self, ax: Any = None) -> "Figure":
        """Draw the periodic differences, their seasonal paths and their subseries."""
        from ...plots.seasonal import plot_seasonal_views

        series, lost = self.sample.series, self.unit_roots
        return plot_seasonal_views(
            self.periodic_differences,
            series.on_dates(series.seasons(lost), lost),
            series.season_names(),
            "Periodic differences",
            ax,
        )
