"""A periodic vector autoregression fitted to a frame."""

import math
import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray, Seed
from ...core.errors import InputError, collecting
from ...core.model import record
from ...core.model.base import Estimates
from ...core.model.diagnostics import diagnose
from ...core.model.distribution import Predictive, Sampled, label_paths, picked
from ...core.model.forecast import make_forecast
from ...core.progress import progress_bar
from ...core.series.future import Future
from ...core.summary import Block, Summarised, Summary
from .. import moments
from ..sites import Sites, naming
from .estimate import estimate
from .results import SitesDiagnostics, SitesForecast, chosen_sites
from .structure import Structure
from .system import System

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS = ("analytic", "normal", "bootstrap", "refit")


def _refuse_exog(exog: Any) -> None:
    if exog is not None:
        raise InputError("PeriodicVAR has no regressors. Leave exog out.")


@dataclass(frozen=True, repr=False, eq=False)
class PeriodicVARFit(Structure, Summarised, record.Recorded):
    """``PeriodicVAR`` fitted to a frame. It has the verbs of every fit, with a column or an entry for each site.

    Parameters, residuals and sums of squares are on the model's scale. Fitted values, forecasts and simulations
    are on the original one.
    """

    model: Any
    sample: Sites
    estimates: Estimates

    @cached_property
    def _system(self) -> System:
        return System(self.sample.values, self.sample.clock.first_season, self.estimates)

    @property
    def sites(self) -> pd.Index:
        """The names of the sites."""
        return self.sample.names

    @property
    def period(self) -> int:
        """Observations in a cycle, and 1 without seasons."""
        return self.sample.clock.period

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
        return pd.Series(values.swapaxes(0, 1).ravel(), index, name=name)

    @property
    def params(self) -> pd.Series:
        """The coefficients, by the site of the equation, the season and the term."""
        return self._by_coefficient(self._system.dynamics.coefficients(), "params")

    @property
    def bse(self) -> pd.Series:
        """The standard errors of ``params``."""
        return self._by_coefficient(np.sqrt(moments.diagonal(self._system.coefficient_covariances())), "bse")

    @property
    def _df(self) -> pd.Series:
        shape = self._system.dynamics.coefficients().shape
        return self._by_coefficient(np.broadcast_to(self.estimates["df"][..., None], shape), "df")

    @property
    def tvalues(self) -> pd.Series:
        """``params`` over their standard errors, and NaN for a term that is constant in its season."""
        return (self.params / self.bse.where(self.bse > 0)).rename("tvalues")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values from Student's t on each season's degrees of freedom."""
        from scipy.special import stdtr

        return (2 * stdtr(self._df, -self.tvalues.abs())).rename("pvalues")

    def conf_int(self, *, level: float = 0.95) -> pd.DataFrame:
        """The ``lower`` and ``upper`` bounds of intervals for ``params``."""
        from scipy.special import stdtrit

        width = stdtrit(self._df, (1 + checks.probability("level", level)) / 2) * self.bse
        return pd.DataFrame({"lower": self.params - width, "upper": self.params + width})

    @property
    def resid(self) -> pd.DataFrame:
        """The one-step errors, at the dates where some site has one."""
        return self.sample.on_dates(self._system.errors).dropna(how="all")

    @property
    def fittedvalues(self) -> pd.DataFrame:
        """The one-step forecasts, where there is a residual."""
        fitted = self.sample.original_scale(self.sample.values - self._system.errors)
        return self.sample.on_dates(fitted).dropna(how="all")

    @property
    def nobs(self) -> int:
        """The number of dates with a residual."""
        return int((~np.isnan(self._system.errors)).any(axis=1).sum())

    @property
    def ssr(self) -> pd.Series:
        """Each site's sum of squared residuals."""
        return self._by_site(np.nansum(self._system.errors**2, axis=0), "ssr")

    @property
    def sigma2(self) -> pd.Series:
        """Each site's error variance, averaged over the seasons."""
        return self._by_site((self._system.spread**2).mean(axis=0), "sigma2")

    @property
    def rmse(self) -> pd.Series:
        """Each site's root mean squared residual."""
        return self._by_site(np.sqrt(moments.mean(self._system.errors**2)), "rmse")

    @property
    def mae(self) -> pd.Series:
        """Each site's mean absolute residual."""
        return self._by_site(moments.mean(np.abs(self._system.errors)), "mae")

    @property
    def llf(self) -> float:
        """The normal log-likelihood given the first values. It needs more years than sites."""
        return self._likelihood()

    @property
    def aic(self) -> float:
        """Akaike's criterion, which counts the variances and covariances too."""
        return -2 * self.llf + 2 * self._system.parameter_count

    @property
    def bic(self) -> float:
        """Schwarz's criterion."""
        return -2 * self.llf + math.log(self.nobs) * self._system.parameter_count

    def summary(self) -> Summary:
        """The fit as text; also ``as_html()`` and ``as_latex()``. ``params`` has the coefficients."""
        facts: dict[str, Any] = {
            "Sites": len(self.sites),
            "Sample": self.sample.span(),
            "Period": self.period,
        }
        if self.sample.samples[0].applied:
            facts["Parameters"] = "estimated on another sample"
        facts |= {"Observations used": self.nobs} | self._structure_facts()
        if not np.isnan(self._system.llf):
            facts |= {"Log-likelihood": self.llf, "AIC": self.aic, "BIC": self.bic}
        columns = [self._by_site(moments.count(self._system.errors), "residuals"), self.rmse, self.mae]
        columns += [self.transform] if self.model.transform == "boxcox" else []
        blocks: list[Block] = [facts, ("One-step errors", pd.concat(columns, axis=1))]
        if self.order:
            own = moments.diagonal(self._system.dynamics.matrices()[:, 0])
            shown = pd.DataFrame(own, self._seasons, self.sites)[chosen_sites(self.sites, None)]
            blocks.append(("The weight on a site's own last value", shown))
        if self.estimates["unscaled"] is None:
            blocks.append(
                "The record is too short for least squares, so the cross lags were shrunk towards zero."
            )
        return Summary(repr(self.model), tuple(blocks))

    def diagnostics(self, lags: int | None = None) -> SitesDiagnostics:
        """Test each site's residuals, standardised by season: Ljung-Box, Jarque-Bera, runs and Durbin-Watson."""
        results = []
        for number, site in enumerate(self.sites):
            with naming(site):
                results.append(diagnose(self._system.tested_residuals(number), self.period, lags))
        return SitesDiagnostics(self.sites, results)

    def _on(self, sample: Sites) -> "PeriodicVARFit":
        fit = PeriodicVARFit(self.model, sample, self.estimates)
        if np.isnan(fit._system.errors).all(axis=0).any():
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
        """
        _refuse_exog(exog)
        return self._on(self.sample.extended(new_values))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, its record and its estimates as JSON, whole or not at all. ``load_fit`` reads it."""
        record.save(self, path)

    def __reduce__(self) -> Any:
        return record.from_record, (record.to_record(self),)

    def _paths(self, errors: Any, steps: int, paths: int, rng: np.random.Generator) -> FloatArray:
        if steps * paths * len(self.sites) > checks.MAX_SIMULATED_VALUES:
            raise InputError(
                f"{steps:,} steps, {paths:,} paths and {len(self.sites):,} sites are above the limit of "
                f"{checks.MAX_SIMULATED_VALUES:,} values. Ask for fewer paths, or use scenarios."
            )
        if isinstance(errors, pd.DataFrame) and set(errors.columns) == set(self.sites):
            errors = errors[self.sites]
        start_rng, system = np.random.default_rng(rng.integers(2**63)), self._system
        return system.propagate(system.draw(errors, len(system.values), (steps, paths), rng), start_rng)

    def _misses(self, steps: int, paths: int, rng: np.random.Generator) -> FloatArray:
        """The bootstrap of studentised forecast errors, with the model estimated again for each path."""
        system, record_rng = self._system, np.random.default_rng(rng.integers(2**63))
        misses = self._paths("bootstrap", steps, paths, rng)
        with progress_bar(paths, "bootstrap", None) as bar, collecting():
            for path in range(paths):
                estimates = estimate(self.model, system.resample(record_rng), self.sample.clock, self.sites)
                mean, se = System(system.values, system.first_season, estimates).forecast(steps)
                misses[..., path] = moments.ratio(misses[..., path] - mean, se)
                bar.update()
        return misses

    def forecast(
        self,
        steps: int,
        level: float = 0.95,
        exog: Any = None,
        *,
        method: str = "analytic",
        paths: int = 2000,
        seed: Seed = None,
        bias_adjust: bool = False,
    ) -> SitesForecast:
        """Forecast every site. The arguments are those of any fit's ``forecast``.

        Where a site's last values are missing, they are estimated from its past and from the other sites, and the
        intervals allow for that.
        """
        _refuse_exog(exog)
        steps, level = checks.horizon(steps), checks.probability("level", level)
        checks.one_of("method", method, _METHODS)
        bias_adjust, dates = checks.flag("bias_adjust", bias_adjust), Future.after(self.sample.clock, steps)
        mean, se = self._system.forecast(dates.steps)
        laws = [Predictive(*each) for each in zip(mean.T, se.T, strict=True)]
        if method != "analytic":
            paths, rng = checks.whole_number("paths", paths, 20, checks.MAX_PATHS), checks.generator(seed)
            if method == "refit":
                drawn: FloatArray = mean[..., None] + se[..., None] * self._misses(dates.steps, paths, rng)
            else:
                drawn = self._paths(method, dates.steps, paths, rng)
            with np.errstate(over="ignore", invalid="ignore"):
                spread = drawn.std(axis=2, ddof=1)
            laws = [Sampled(mean[:, k], spread[:, k], paths=drawn[:, k]) for k in range(len(laws))]
        forecasts = [
            make_forecast(
                self.model, each.original, each.transform, picked(law, dates.picks), level, bias_adjust
            )
            for each, law in zip(self.sample.samples, laws, strict=True)
        ]
        return SitesForecast(self.sites, forecasts)

    def simulate(
        self, steps: int, paths: int = 1, errors: Any = "normal", seed: Seed = None, *, exog: Any = None
    ) -> pd.DataFrame:
        """Simulate futures from the end of the record. The columns are sites and paths: ``simulated[site]``.

        Parameters
        ----------
        steps, paths
            The length and the number of the paths.
        errors
            ``"normal"``, ``"bootstrap"`` (whole vectors of the same season's residuals), ``"none"``, or a table
            whose rows are drawn from.
        seed
            An int or a NumPy generator.
        """
        _refuse_exog(exog)
        steps, paths = checks.simulation_size(steps, paths)
        dates = Future.after(self.sample.clock, steps)
        drawn = dates.by_date(self._paths(errors, dates.steps, paths, checks.generator(seed)))
        frames = [
            label_paths(drawn[:, k], each.original, len(each), each.transform)
            for k, each in enumerate(self.sample.samples)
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
        return plot_residuals(self.sample.on_dates(self._system.errors)[site], str(site), ax)
