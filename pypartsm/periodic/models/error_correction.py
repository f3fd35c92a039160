"""The periodic error-correction model."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray, IntArray, Seed
from ...core.errors import InputError
from ...core.model.base import Estimates, Model
from ...core.model.diagnostics import Residuals
from ...core.model.fit import require_noise
from ...core.model.hooks import BATCH
from ...core.model.hypothesis import BootstrapTest, bootstrap_pvalues
from ...core.model.sample import Sample
from ...core.numerics.lines import interpolated
from ...core.series.exog import Exog
from ...core.summary import Block
from ..solvers import basis
from ..solvers.covariance import COV_TYPES
from ..solvers.design import DETERMINISTIC, MAX_ORDER, Design
from ..solvers.error_correction import Equation, Statistics, regressors
from ..solvers.estimate import Estimate, fit_bases
from ..solvers.resampling import resampled_series
from .base import VARIANCES
from .recursive import RecursiveFit
from .vector import by_season, season_index


@dataclass(frozen=True, repr=False, eq=False)
class PeriodicECMFit(RecursiveFit["PeriodicECM"]):
    """A fitted ``PeriodicECM``.

    In ``params``, ``lambda[1]`` is the adjustment in season 1 and ``theta[income,1]`` its long-run coefficient on
    income. ``gamma[j]`` is lag j of the series' seasonal difference, and ``beta[income,j]`` that of income's. The
    thetas' standard errors come from the delta method.
    """

    @cached_property
    def equation(self) -> Equation:
        """The regression on arrays, for the tests.

        :meta private:
        """
        return self.model._equation(self.sample)

    @property
    def _design(self) -> Design:
        return self.equation.design

    @property
    def _response(self) -> FloatArray:
        return self.equation.on(self.sample.values)[1]

    @cached_property
    def _bases(self) -> list[basis.Basis]:
        return self.model._bases(self.equation)

    @property
    def _cov_type(self) -> str:
        return self.model.cov_type

    def _solve(self, values: FloatArray) -> Estimate:
        return fit_bases(*self.equation.on(values), self._bases, self.model.variance == "seasonal")

    def _phi_of(self, estimate: Estimate) -> FloatArray:
        return self.equation.phi(estimate.coef)

    def _offsets(self, coef: FloatArray, start: int, stop: int, exog: FloatArray | None = None) -> FloatArray:
        x, end = self.equation.x, len(self.sample)
        offsets = self.equation.offsets(coef, start, stop, x if exog is None else np.vstack([x, exog]))
        if np.isnan(offsets[end - start :]).any():
            needed = np.isnan(x).any(axis=1) & (np.arange(end) >= end - self._phi.shape[1])
            raise InputError(
                f"The forecast depends on exog at {self.sample.series.describe(needed)}, where it is missing. "
                "Give it a value there."
            )
        return offsets

    @cached_property
    def filled_exog(self) -> FloatArray:
        """The regressors with each gap filled by a line through that season's values, for resampling.

        :meta private:
        """
        x = self.equation.x.copy()
        for first in range(self.period):
            for column in x[first :: self.period].T:
                column[:] = interpolated(column)
        return x

    def _complete_offsets(self, coef: FloatArray) -> FloatArray:
        return self.equation.offsets(coef, 0, len(self.sample), self.filled_exog)

    @property
    def _exog_names(self) -> pd.Index:
        return pd.Index(self.sample.exog.names if self.sample.exog else (), name="regressor")

    def _level_parameters(self, values: FloatArray) -> FloatArray:
        """The lambdas and then each regressor's thetas, by seasons, as a view of the parameters."""
        count = 1 + len(self._exog_names)
        return values[: count * self.period].reshape(count, self.period, *values.shape[1:])

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        values = basis.parameters_of(self._bases, self._estimate.coef)
        levels = self._level_parameters(values)
        levels[1:] /= -levels[0]
        return basis.names_of(self._bases), values

    def _influence(self, kind: str) -> Iterator[FloatArray]:
        estimates = self._level_parameters(self.parameters()[1])[..., None]
        for part in super()._influence(kind):
            levels = self._level_parameters(part)
            levels[1:] = -(levels[1:] + estimates[1:] * levels[0]) / estimates[0]
            yield part

    def _by_regressor(self, values: FloatArray) -> pd.DataFrame:
        thetas = self._level_parameters(values)[1:]
        return pd.DataFrame(thetas, self._exog_names, season_index(self.period), copy=True)

    @property
    def adjustment(self) -> pd.Series:
        """Lambda by season: the share of last year's gap that is added. From -2 to 0, the gap closes."""
        return by_season(self.parameters()[1][: self.period], "adjustment")

    @property
    def adjustment_se(self) -> pd.Series:
        """The standard errors of ``adjustment``."""
        return by_season(self._standard_errors[: self.period], "adjustment_se")

    @property
    def long_run(self) -> pd.DataFrame:
        """Theta, regressors by seasons. It has no meaning in a season that does not adjust."""
        return self._by_regressor(self.parameters()[1])

    @property
    def long_run_se(self) -> pd.DataFrame:
        """The standard errors of ``long_run``."""
        return self._by_regressor(self._standard_errors)

    def conf_int(
        self, alpha: float = 0.05, *, level: float | None = None, bootstrap: int = 0, seed: Seed = 0
    ) -> pd.DataFrame:
        """The ``lower`` and ``upper`` bounds of intervals that cover ``level``, or else ``1 - alpha``.

        With few years the estimated adjustment is too fast, and Student's intervals for lambda and theta are too
        narrow. The bootstrap replaces Student's point by that of ``|t|`` in series drawn from this fit.

        Parameters
        ----------
        bootstrap, seed
            The number of draws, such as 999, and an int or a NumPy generator.
        """
        bounds = super().conf_int(alpha, level=level)
        if not (bootstrap := checks.draws(bootstrap, optional=True)):
            return bounds
        self._require_own_sample("A bootstrap")
        level, params, sizes = 1 - alpha if level is None else level, self.parameters()[1], []
        checks.enough_draws(bootstrap, 1 - level, f"intervals of {100 * level:g}%")
        for values in self.resample(bootstrap, checks.generator(seed)):
            sample = replace(self.sample, original=self.sample.series.with_values(values), transform=None)
            other = PeriodicECMFit(self.model, sample, self._solve(values)._asdict())
            sizes.append(np.abs(other.parameters()[1] - params) / other._standard_errors)
        width = np.quantile(sizes, level, axis=0, method="weibull") * self._standard_errors
        return pd.DataFrame({"lower": params - width, "upper": params + width}, bounds.index)

    def _require_own_sample(self, what: str) -> None:
        require_noise(self, what)
        if self.sample.applied:
            raise InputError(
                f"{what} needs the sample that the parameters were estimated on. Ask that fit, or fit the model to "
                "this series."
            )

    def statistics(self, series: Iterator[FloatArray]) -> Iterator[Statistics]:
        """The tests' statistics for these series, some at a time.

        :meta private:
        """
        size = max(BATCH // (self.period * (self._design.width + 1) ** 2), 1)
        while len(triangles := self.equation.triangles(islice(series, size))):
            yield Statistics(
                self.equation, triangles, self._estimate.counts, self._estimate.seasonal_variance
            )

    def _equality_test(
        self,
        what: str,
        count: int,
        statistic: Callable[[Statistics], tuple[FloatArray, FloatArray]],
        bootstrap: int,
        seed: Seed,
    ) -> BootstrapTest:
        from scipy.special import fdtrc

        bootstrap, (seed, rng) = checks.draws(bootstrap, optional=True), checks.seeded(seed)
        self._require_own_sample("The test")
        values, seasons = self.sample.values, self.sample.seasons()
        (observed,), coef = statistic(next(self.statistics(iter([values]))))
        df = count * (self.period - 1), self.df_resid
        pvalue = float(fdtrc(*df, observed / df[0]))
        if bootstrap:
            offsets = self._complete_offsets(coef)

            def shocks(positions: IntArray, paths: int) -> FloatArray:
                return offsets[positions, None] + self._shocks("bootstrap", seasons[positions], paths, rng)

            series = resampled_series(self._design, values, self.equation.phi(coef), shocks, bootstrap, None)
            draws = np.concatenate([statistic(each)[0] for each in self.statistics(series)])
            pvalue = float(bootstrap_pvalues(observed, draws))
        return BootstrapTest(
            f"Test of equal {what}",
            float(observed / df[0]),
            pvalue,
            df,
            f"the same {what} in every season",
            f"{what} that change with the season",
            "F",
            bootstrap=bootstrap,
            seed=seed if bootstrap else None,
        )

    def equal_adjustment_test(self, bootstrap: int = 999, seed: Seed = 0) -> BootstrapTest:
        """Test that lambda is the same in every season, given cointegration.

        ``F = (RSS0 - RSS) / (q s^2)``, for q restrictions. With ``variance="seasonal"`` the seasons are weighted.

        Parameters
        ----------
        bootstrap
            The number of series drawn from the restricted fit, with the regressors held fixed. With 0 the p-value
            is that of the F distribution, which rejects too often in short samples.
        seed
            An int or a NumPy generator.

        Returns
        -------
        BootstrapTest

        See Also
        --------
        equal_long_run_test : The same test of the thetas.
        wald_test : A test of any linear restrictions.
        """
        return self._equality_test("adjustments", 1, Statistics.equal_adjustment, bootstrap, seed)

    def equal_long_run_test(self, bootstrap: int = 999, seed: Seed = 0) -> BootstrapTest:
        """Test that each regressor's theta is the same in every season, given cointegration.

        The statistic and the arguments are those of ``equal_adjustment_test``. Unlike ``wald_test``, it estimates
        the model again under the null, so it does not rest on the standard error of a ratio.

        Returns
        -------
        BootstrapTest
        """
        count = len(self._exog_names)
        return self._equality_test("long-run coefficients", count, Statistics.equal_long_run, bootstrap, seed)

    def tested_residuals(self) -> Residuals:
        return Residuals(self._standardised_errors(), self.model.lags)

    def tables(self) -> list[Block]:
        caution = (
            "The p-values of lambda and theta hold only in a season that cointegrates, and cannot show that it does. "
            "Use periodic_cointegration_test for that."
        )
        return [*super().tables(), caution]


@dataclass(frozen=True, repr=False)
class PeriodicECM(Model[PeriodicECMFit]):
    """Periodic error correction: each season s has its own long-run relation, and its own speed of return to it.

    With the seasonal difference ``D y[t] = y[t] - y[t-S]``, and p lags,

    ``D y[t] = lambda[s] (y[t-S] - theta[s]' x[t-S]) + gamma[1] D y[t-1] + ... + gamma[p] D y[t-p]``
    ``+ beta[0]' D x[t] + ... + beta[p]' D x[t-p] + deterministic terms + e[t]``

    The regressors x go in ``exog=``, and a forecast needs their future values. The estimate is by least squares. It
    takes x as weakly exogenous: y corrects the gap, and x does not.

    Parameters
    ----------
    lags
        The number of lagged seasonal differences, p.
    deterministic, variance, cov_type
        As for ``AR``.
    transform
        As for ``AR``. It applies to y alone, so for a relation between logs pass the logs of x.

    Returns
    -------
    PeriodicECMFit
        From ``fit``.

    See Also
    --------
    periodic_cointegration_test : Whether there is a long-run relation.

    References
    ----------
    Boswijk and Franses (1995).

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> flows = np.log(pts.datasets.load("delaware"))
    >>> fit = pts.PeriodicECM(lags=1).fit(flows.iloc[:, 0], exog=flows.iloc[:, 1:3])
    >>> fit.adjustment.shape, fit.long_run.shape
    ((12,), (2, 12))
    """

    lags: int = 1
    deterministic: str = "seasonal"
    variance: str = "common"
    cov_type: str = field(default="nonrobust", kw_only=True)

    takes_exog = True

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "lags", checks.whole_number("lags", self.lags, 0, MAX_ORDER))
        checks.one_of("deterministic", self.deterministic, DETERMINISTIC)
        checks.one_of("variance", self.variance, VARIANCES)
        checks.one_of("cov_type", self.cov_type, COV_TYPES)

    def _equation(self, sample: Sample) -> Equation:
        if sample.exog is None:
            raise InputError(
                "PeriodicECM relates the series to one or more others. Pass them as exog=, or for one series use PIAR."
            )
        x, names = sample.exog.values, sample.exog.names
        stems = [
            "lambda",
            *(f"theta[{name}," for name in names),
            *(f"gamma[{j + 1}]" for j in range(self.lags)),
        ]
        stems += [f"beta[{name},{lag}]" for name in names for lag in range(self.lags + 1)]
        columns = Exog(regressors(sample.values, x, sample.period, self.lags), tuple(stems))
        terms = DETERMINISTIC[self.deterministic]
        return Equation(Design.of(sample.series, terms, columns, 0, 0, sample.elapsed), x, self.lags)

    def _bases(self, equation: Equation) -> list[basis.Basis]:
        design, seasons = equation.design, np.arange(equation.design.period)
        stems = ["lambda[", *design.exog_names[1:]]
        levels = [
            basis.Basis(column, [f"{stem}{season + 1}]" for season in seasons], seasons=seasons)
            for column, stem in zip(range(equation.level, equation.levels.stop), stems, strict=False)
        ]
        rest = basis.deterministic(design)
        return [*levels, *rest[equation.levels.stop :], *rest[: equation.level]]

    def estimate(self, sample: Sample) -> Estimates:
        sample.series.require_period("PeriodicECM")
        period = checks.whole_number("The period, for PeriodicECM,", sample.period, 2, MAX_ORDER)
        equation, seasonal = self._equation(sample), self.variance == "seasonal"
        bases = self._bases(equation)
        count = len(basis.names_of(bases)) + (period if seasonal else 1)
        sample.series.require_length(period + self.lags + count, repr(self))
        found = fit_bases(*equation.on(sample.values), bases, seasonal)
        exact = found.noiseless.all()
        if exact or not found.coef[:, equation.level].all():
            raise InputError(
                "The seasonal differences are an exact function of the regressors, so no gap is left to correct. "
                "Drop a regressor that is a copy of the series, or use SeasonalRegression."
            )
        return found._asdict() | {"ssr": float(found.rss.sum()), "nobs": int(found.counts.sum())}

    def build(self, sample: Sample, estimates: Estimates) -> PeriodicECMFit:
        return PeriodicECMFit(self, sample, estimates)
