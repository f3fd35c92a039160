"""A periodic vector autoregression fitted to a frame."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.model.diagnostics import diagnose
from ...core.model.distribution import Predictive, Sampled, label_paths, picked
from ...core.model.fit import require_noise
from ...core.model.forecast import make_forecast
from ...core.model.hypothesis import HypothesisTest
from ...core.model.restrictions import wald_test
from ...core.series.future import Future
from ...core.series.timeseries import TimeSeries
from ...core.summary import Block
from .. import moments
from ..sites import naming
from .results import SitesDiagnostics, SitesForecast, chosen_sites
from .structure import VectorFit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_COVARIED = 10_000  # coefficients, whose covariance matrix takes 800 MB


def _refuse_exog(exog: Any) -> None:
    if exog is not None:
        raise InputError("PeriodicVAR has no regressors. Leave exog out.")


@dataclass(frozen=True, repr=False, eq=False)
class PeriodicVARFit(VectorFit):
    """``PeriodicVAR`` fitted to a frame. It has the verbs of every fit, with a column or an entry for each site.

    Parameters, residuals and sums of squares are on the model's scale. Fitted values, forecasts and simulations
    are on the original one. ``forecast`` gives a mapping from each site to its ``Forecast``. Where a site's last
    values are missing, they are estimated from its past and from the other sites, and the intervals allow for that.
    The columns of ``simulate`` are sites and paths; it resamples whole vectors of a season's residuals, or the rows
    of a table of ``errors``.
    """

    sample: Any  # a Sites. The arrays of the hooks have the sites on one more axis, which is the last.

    @property
    def _clock(self) -> TimeSeries:
        return self.sample.clock

    @property
    def sites(self) -> pd.Index:
        """The names of the sites."""
        return self.sample.names

    def _by_site(self, values: Any, name: str) -> pd.Series:
        return pd.Series(values, self.sites, name=name)

    @property
    def transform(self) -> Any:
        """The model's transform, or for ``"boxcox"`` each site's estimated power."""
        if self.model.transform != "boxcox":
            return self.model.transform
        return self._by_site([each.transform for each in self.sample.samples], "power")

    def _by_coefficient(self, values: FloatArray, name: str) -> pd.Series:
        terms = self._system.dynamics.regressors(self.sites)
        levels = {"site": self.sites.to_flat_index(), "season": self._seasons, "term": terms}
        index = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
        values = np.broadcast_to(values, (self.period, len(self.sites), len(terms)))
        return pd.Series(values.swapaxes(0, 1).flatten(), index, name=name)

    @property
    def params(self) -> pd.Series:
        """The coefficients, by the site of the equation, the season and the term."""
        return self._by_coefficient(self._system.dynamics.coefficients(), "params")

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        params = self.params
        return [f"{site}[{season},{term}]" for site, season, term in params.index], params.to_numpy()

    def _covariance_of(self, positions: IntArray) -> FloatArray:
        if len(positions) > _MOST_COVARIED:
            raise InputError(
                f"The covariance matrix of {len(positions):,} coefficients is too large, and the limit is "
                f"{_MOST_COVARIED:,}. bse has their standard errors, and wald_test needs only those that it names."
            )
        period, sites, terms = self._system.standard_errors.shape
        return self._system.covariance_of(*np.unravel_index(positions, (sites, period, terms)))

    def covariance(self) -> FloatArray:
        return self._covariance_of(np.arange(self._system.standard_errors.size))

    def cov_params(self) -> pd.DataFrame:
        """The covariance matrix of ``params``. The equations of one season are correlated through their errors."""
        index = self.params.index
        return pd.DataFrame(self.covariance(), index, index)

    @property
    def bse(self) -> pd.Series:
        """The standard errors of ``params``, and 0 for a term that is constant in its season."""
        return self._by_coefficient(self._system.standard_errors, "bse")

    @property
    def df_resid(self) -> Any:
        """The degrees of freedom of each of ``params``, which are those of its site and season."""
        return self._by_coefficient(self.estimates["df"][..., None], "df")

    @property
    def tvalues(self) -> pd.Series:
        """``params`` over their standard errors, and NaN for a term that is constant in its season."""
        return (self.params / self.bse.where(self.bse > 0)).rename("tvalues")

    def conf_int(self, alpha: float = 0.05, *, level: float | None = 0.95) -> pd.DataFrame:
        """The ``lower`` and ``upper`` bounds of intervals that cover ``level``, or ``1 - alpha`` if that is given."""
        return super().conf_int(alpha, level=None if level == 0.95 else level)

    def wald_test(self, restrictions: str | Sequence[str]) -> HypothesisTest:
        """Test linear restrictions on the coefficients, within or across sites and seasons, as any fit does.

        Parameters
        ----------
        restrictions
            Equations in names of the form ``site[season,term]``, from the index of ``params``.

        Returns
        -------
        HypothesisTest
            An F test, on the fewest degrees of freedom among the equations that are named.

        Examples
        --------
        >>> import pypartsm as pts
        >>> fit = pts.PeriodicVAR(1, transform="log").fit(pts.datasets.load("delaware"))
        >>> fit.wald_test("trenton[3,montague lag 1] = trenton[3,flat_brook lag 1] = 0").df[0]
        2
        """
        require_noise(self, "A Wald test")
        (names, values), df = self.parameters(), self.df_resid.to_numpy()
        used: list[int] = []

        def covariance(positions: IntArray) -> FloatArray:
            used.extend(positions)
            return self._covariance_of(positions)

        wald_test(
            restrictions, names, values, covariance, math.inf
        )  # which finds the equations that are named
        return wald_test(restrictions, names, values, self._covariance_of, int(df[used].min()))

    @property
    def errors(self) -> FloatArray:
        return self._system.errors

    def _where_used(self, values: FloatArray, name: str) -> Any:
        return self.sample.on_dates(values).dropna(how="all")

    @property
    def fittedvalues(self) -> Any:
        """The one-step forecasts, at the dates where some site has one."""
        return self._where_used(self.sample.original_scale(self.sample.values - self.errors), "fitted")

    @property
    def nobs(self) -> int:
        """The number of dates with a residual."""
        return int((~np.isnan(self.errors)).any(axis=1).sum())

    @property
    def ssr(self) -> Any:
        """Each site's sum of squared residuals."""
        return self._by_site(np.nansum(self.errors**2, axis=0), "ssr")

    @property
    def sigma2(self) -> Any:
        """Each site's error variance, averaged over the seasons."""
        return self._by_site((self._system.deviation**2).mean(axis=0), "sigma2")

    @property
    def rmse(self) -> Any:
        """Each site's root mean squared residual."""
        return self._by_site(np.sqrt(moments.mean(self.errors**2)), "rmse")

    @property
    def mae(self) -> Any:
        """Each site's mean absolute residual."""
        return self._by_site(moments.mean(np.abs(self.errors)), "mae")

    @property
    def aicc(self) -> float:
        """``aic + 2 k (k + 1) / (n - k - 1)`` for k parameters and the n residuals of all sites, or infinity."""
        count = self.parameter_count
        spare = int(moments.count(self.errors).sum()) - count - 1
        return self.aic + 2 * count * (count + 1) / spare if spare > 0 else math.inf

    def facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = {
            "Sites": len(self.sites),
            "Sample": self.sample.span(),
            "Period": self.period,
        }
        if self.sample.applied:
            facts["Parameters"] = "estimated on another sample"
        facts |= {"Observations used": self.nobs} | self._structure_facts()
        if not np.isnan(self._system.llf):
            facts |= {"Log-likelihood": self.llf, "AIC": self.aic, "BIC": self.bic}
        return facts

    def tables(self) -> list[Block]:
        columns = [self._by_site(moments.count(self.errors), "residuals"), self.rmse, self.mae]
        columns += [self.transform] if self.model.transform == "boxcox" else []
        blocks: list[Block] = [("One-step errors", pd.concat(columns, axis=1))]
        if self.order:
            own = moments.diagonal(self._system.dynamics.matrices()[:, 0])
            shown = pd.DataFrame(own, self._seasons, self.sites)[chosen_sites(self.sites, None)]
            blocks.append(("The weight on a site's own last value", shown))
        if self.estimates["unscaled"] is None:
            blocks.append(
                "The record is too short for least squares, so the cross lags were shrunk towards zero."
            )
        return blocks

    def diagnostics(self, lags: int | None = None) -> Any:
        """Test each site's residuals, standardised by season: Ljung-Box, Jarque-Bera, runs and Durbin-Watson."""
        results = []
        for number, site in enumerate(self.sites):
            with naming(site):
                results.append(diagnose(self._system.tested_residuals(number), self.period, lags))
        return SitesDiagnostics(self.sites, results)

    def _on(self, sample: Any) -> "PeriodicVARFit":
        fit = PeriodicVARFit(self.model, sample, self.estimates)
        if np.isnan(fit.errors).all(axis=0).any():
            raise InputError(
                f"The record is too short for {self.model!r}, or has too many gaps: it leaves a site without a "
                "residual. Use more data."
            )
        return fit

    def apply(self, y: Any, exog: Any = None) -> "PeriodicVARFit":
        """The same coefficients and covariances on another record of these sites, matched by name."""
        _refuse_exog(exog)
        return self._on(self.sample.another(y))

    def update(self, new_values: Any, exog: Any = None) -> "PeriodicVARFit":
        """``apply`` to the record with later rows joined to it.

        Parameters
        ----------
        new_values
            A frame, or one row as a Series, dict or list. Rows with dates go to their dates, and bare ones follow
            the record. A site that is left out is missing there.

        Returns
        -------
        PeriodicVARFit
        """
        _refuse_exog(exog)
        return self._on(self.sample.extended(new_values))

    def _ahead(self, steps: int, exog: Any) -> tuple[Future, None, None]:
        _refuse_exog(exog)
        return Future.after(self._clock, steps), None, None

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        return Predictive(*self._system.forecast(steps))

    def draw_errors(
        self, errors: Any, start: int, shape: tuple[int, int], rng: np.random.Generator
    ) -> FloatArray:
        if math.prod(shape) * len(self.sites) > checks.MAX_SIMULATED_VALUES:
            raise InputError(
                f"{shape[0]:,} steps, {shape[1]:,} paths and {len(self.sites):,} sites are above the limit of "
                f"{checks.MAX_SIMULATED_VALUES:,} values. Ask for fewer paths, or use scenarios."
            )
        if isinstance(errors, pd.DataFrame) and set(errors.columns) == set(self.sites):
            errors = errors[self.sites]
        return self._system.draw(errors, start, shape, rng).swapaxes(1, 2)

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        return self._system.propagate(errors.swapaxes(1, 2), rng).swapaxes(1, 2)

    def resample(self, count: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        return self._system.resample(count, rng)

    def refit(self, values: FloatArray, steps: int, exog: FloatArray | None) -> Predictive:
        mean, se = self._estimated_on(values).forecast(steps)
        return Predictive(mean, np.where(se > 0, se, np.inf))  # a dry season's studentised error is 0

    def _label_forecast(
        self, predictive: Predictive, dates: Future, shift: FloatArray | None, level: float, bias_adjust: bool
    ) -> Any:
        forecasts = []
        for k, site in enumerate(self.sample.samples):
            own = Predictive(predictive.mean[:, k], predictive.se[:, k])
            if isinstance(predictive, Sampled):
                own = Sampled(own.mean, own.se, paths=predictive.paths[..., k])
            own = picked(own, dates.picks)
            forecasts.append(
                make_forecast(self.model, site.original, site.transform, own, level, bias_adjust)
            )
        return SitesForecast(self.sites, forecasts)

    def _label_paths(self, drawn: FloatArray, dates: Future) -> pd.DataFrame:
        frames = [
            label_paths(drawn[..., k], site.original, len(site), site.transform)
            for k, site in enumerate(self.sample.samples)
        ]
        return pd.concat(frames, axis=1, keys=self.sites)

    def plot(self, ax: Any = None, *, sites: Any = None) -> "Figure":
        """Draw the record and its one-step forecasts, in a panel for each of ``sites``: by default the first six."""
        from ...plots.forecast import plot_fitted
        from ...plots.sites import plot_each

        fitted = self.fittedvalues

        def draw(site: Any, panel: Any) -> None:
            observed = self.sample.samples[self.sites.get_loc(site)].original.to_series()
            plot_fitted(observed, fitted[site].reindex(observed.index), repr(self.model), panel)

        return plot_each(chosen_sites(self.sites, sites), draw, ax)

    def plot_residuals(self, ax: Any = None, *, site: Any = None) -> "Figure":
        """Draw one site's residuals against time, their normal QQ plot and their histogram: by default the first's."""
        from ...plots.residuals import plot_residuals

        site = chosen_sites(self.sites, site)[0]
        return plot_residuals(self.sample.on_dates(self.errors)[site], str(site), ax)
