"""The periodic ARMA model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray
from ...core.checks import MAX_SIMULATED_VALUES, one_of, whole_number
from ...core.errors import InputError, listing, warn
from ...core.model.base import Estimates, Model
from ...core.model.diagnostics import Residuals
from ...core.model.distribution import Predictive
from ...core.model.filtered import FilteredFit, with_regressors
from ...core.model.sample import Sample
from ...core.numerics.arma import Arma, Filtered, nearly_cancels, run_filter, run_paths
from ...core.summary import Block
from ..solvers import parma, recursion
from ..solvers.design import DETERMINISTIC
from .base import VARIANCES
from .process import PeriodicProcess
from .responses import WithResponses
from .vector import by_season, seasons_by_lags

_MAX_ORDER = 24
_MAX_PARAMETERS = 1_600  # PARMA(1, 1) with a mean and a variance for each day of the year


@dataclass(frozen=True, repr=False, eq=False)
class PARMAFit(FilteredFit["PARMA"], WithResponses):
    """A fitted ``PARMA``. In ``params``, ``theta[2,1]`` is lag 2 in season 1. Every observed value has a residual."""

    @cached_property
    def _arma(self) -> Arma:
        """With the maximum-likelihood variances."""
        return Arma(*(self.estimates[name] for name in ("phi", "theta", "variances")))

    @cached_property
    def _deviations(self) -> FloatArray:
        return self.sample.values - self.model._sample_design(self.sample) @ self.estimates["beta"]

    @cached_property
    def _filtered(self) -> Filtered:
        found = parma.filter_series(self._arma, self._deviations[:, None], self.sample.series.first_season)
        if found is None:
            raise InputError("These coefficients are not stationary, as PARMA needs. Fit the model again.")
        return found

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        values = [self._arma.ar.T.ravel(), self._arma.ma.T.ravel(), self.estimates["beta"]]
        return self.model._names(self.sample), np.concatenate(values)

    @cached_property
    def errors(self) -> FloatArray:
        return self._deviations - self._filtered.predictions[:, 0]

    @property
    def error_variances(self) -> FloatArray:
        return np.where(np.isnan(self.errors), np.nan, self._filtered.variances)

    @property
    def parameter_count(self) -> int:
        return self.model._shape(self.period).size + len(self.estimates["beta"])

    @property
    def df_resid(self) -> int:
        """The observations used in the estimation, less the coefficients."""
        return (
            self.estimates["nobs"] - self.model._shape(self.period).coefficients - len(self.estimates["beta"])
        )

    @property
    def _inflation(self) -> float:
        return self.estimates["nobs"] / self.df_resid

    @property
    def variances(self) -> pd.Series:
        """The variance of each season's shock: the maximum-likelihood one times ``nobs / df_resid``, as in PAR."""
        return by_season(self._arma.variances * self._inflation, "variance")

    @property
    def sigma2(self) -> float:
        """The mean of ``variances``."""
        return float(self._arma.variances.mean() * self._inflation)

    def covariance(self) -> FloatArray:
        return super().covariance() * self._inflation

    @property
    def phi(self) -> pd.DataFrame:
        """The autoregressive coefficients, lags by seasons."""
        return seasons_by_lags(self._arma.ar)

    @property
    def theta(self) -> pd.DataFrame:
        """The moving-average coefficients, lags by seasons."""
        return seasons_by_lags(self._arma.ma)

    @property
    def cancelling(self) -> pd.Series:
        """For each season, whether an AR and an MA factor nearly cancel.

        The season's past values and past shocks then say almost the same, so the data fix only a combination of
        its ``phi`` and ``theta``. Forecasts suffer little, but the single coefficients mean nothing.
        """
        flags: Any = nearly_cancels(self._arma, self.estimates["nobs"] / self.period)
        return by_season(flags, "cancelling")

    def process(self) -> PeriodicProcess:
        """The process with the fitted coefficients and variances, on the model's scale."""
        terms = DETERMINISTIC[self.model.deterministic]
        if terms.trend or terms.trends or self.sample.exog is not None:
            raise InputError(
                "A PeriodicProcess has no trend or regressors. Build one from phi, theta and variances."
            )
        self.sample.series.require_period("A PeriodicProcess")
        first = -self.sample.series.first_season
        means = self.model._design(self.sample, first, first + self.period, None) @ self.estimates["beta"]
        carried = sum(phi * np.roll(means, lag) for lag, phi in enumerate(self._arma.ar.T, 1))
        return PeriodicProcess(self.phi, means - carried, self.variances.to_numpy(), theta=self.theta)

    def _responses(self, steps: int, values: FloatArray | None = None) -> FloatArray:
        arma = self._arma
        if values is not None:
            design, shape = self.model._sample_design(self.sample), self.model._shape(self.period)
            names = self.model._names(self.sample)[shape.coefficients :]
            arma = parma.estimate(values, design, names, shape, self.sample.series.first_season).arma
        return recursion.responses(arma.ar, arma.ma, steps)

    def shock_deviations(self, start: int, stop: int) -> FloatArray:
        return np.sqrt(self._arma.variances * self._inflation)[self.sample.seasons(start, stop)]

    def tested_residuals(self) -> Residuals:
        return Residuals(self.standardised_errors, self.model.order + self.model.ma_order)

    def _future(self, steps: int, exog: FloatArray | None) -> tuple[int, FloatArray]:
        """The season after the sample, and the regression from there on."""
        end = len(self.sample)
        regression = self.model._design(self.sample, end, end + steps, exog) @ self.estimates["beta"]
        return (self.sample.series.first_season + end) % self.period, regression

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        season, regression = self._future(steps, exog)
        mean, variance, _ = run_filter(
            self._arma, self._filtered.state, np.empty((0, 1)), season, steps=steps
        )
        return Predictive(regression + mean[:, 0], np.sqrt(variance * self._inflation))

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        (season, regression), state = self._future(len(errors), exog), self._filtered.state
        start = state.draw(errors.shape[1], rng, np.sqrt(self._inflation)) if errors.any() else state.means.T
        return regression[:, None] + run_paths(self._arma, season, start, errors)

    @property
    def _radius(self) -> float:
        return parma.largest_root(self._arma.ar)

    def facts(self) -> dict[str, Any]:
        return super().facts() | {"Largest yearly root (modulus)": self._radius}

    def tables(self) -> list[Block]:
        tables = super().tables()
        if self.model.variance == "seasonal":
            variances = self.variances.to_numpy()
            columns = {"variance": variances, "std. deviation": np.sqrt(variances)}
            tables.insert(1, ("Errors by season", pd.DataFrame(columns, self.sample.series.season_names())))
        return tables

    def cautions(self) -> list[str]:
        notes, names = [], self.sample.series.season_names()
        if seasons := [name for name, flag in zip(names, self.cancelling, strict=True) if flag]:
            notes.append(
                f"The AR and MA terms nearly cancel in season {listing(seasons)}: the data fix a combination of "
                "phi and theta there, and not each of them. Do not interpret those; lower orders may fit as well."
            )
        if not self.converged:
            notes.append("The search stopped before it found a peak of the likelihood. Lower the orders.")
        # Under a unit root, years * (1 - root) is below 14 in 95% of samples (Dickey and Fuller).
        if self._radius > max(1 - 14 * self.period / self.estimates["nobs"], 0.7):
            notes.append(
                f"The largest yearly root is {self._radius:.3f}, so the series may not be stationary, as PARMA "
                "assumes. Fit its differences, add a trend, or use PIAR."
            )
        if parma.largest_root(-self._arma.ma) > 0.995:
            notes.append(
                "The MA part is not invertible, as when a series was differenced without need or is short for "
                "these orders. The forecasts stand, but the standard errors are only a rough guide."
            )
        return notes


@dataclass(frozen=True, repr=False)
class PARMA(Model[PARMAFit]):
    """Periodic ARMA by exact maximum likelihood: every coefficient may change with the season s.

    ``y[t] = mean[s] + x[t] b + u[t]``, where u is stationary from year to year and

    ``u[t] = phi[1,s] u[t-1] + ... + phi[p,s] u[t-p] + e[t] + theta[1,s] e[t-1] + ... + theta[q,s] e[t-q]``.

    Unlike PAR's intercepts, the deterministic terms describe the level of the series itself. Gaps may lie
    anywhere. The fit warns where an AR and an MA factor nearly cancel; see its ``cancelling``.

    Parameters
    ----------
    order, ma_order
        The numbers of lags of the series and of the shocks, p and q.
    deterministic
        ``"none"``, ``"constant"``, ``"trend"`` (constant and trend), ``"seasonal"`` (a mean for each season),
        ``"seasonal+trend"`` (those and one trend) or ``"seasonal_trends"`` (those and a trend for each season).
        The trend runs from 1.
    variance
        ``"common"``, or ``"seasonal"`` for a variance of the shocks in each season.
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, or ``"boxcox"`` to estimate one.

    Returns
    -------
    PARMAFit
        From ``fit``.

    See Also
    --------
    PAR : The periodic autoregression.
    PeriodicProcess : A process from given coefficients.

    References
    ----------
    Vecchia (1985).

    Examples
    --------
    >>> import pypartsm as pts
    >>> process = pts.PeriodicProcess([0.9, 0.5], theta=[0.6, 0.2])
    >>> fit = pts.PARMA(order=1, ma_order=1).fit(process.simulate(20_000, seed=1)[0])
    >>> fit.phi.round(1).to_numpy().tolist(), fit.theta.round(1).to_numpy().tolist()
    ([[0.9, 0.5]], [[0.6, 0.2]])
    """

    order: int
    ma_order: int
    deterministic: str = "seasonal"
    variance: str = "common"

    takes_exog = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("order", "ma_order"):
            object.__setattr__(self, name, whole_number(name, getattr(self, name), 0, _MAX_ORDER))
        one_of("deterministic", self.deterministic, DETERMINISTIC)
        one_of("variance", self.variance, VARIANCES)

    def _shape(self, period: int) -> parma.Shape:
        return parma.Shape(period, self.order, self.ma_order, self.variance == "seasonal")

    def _names(self, sample: Sample) -> list[str]:
        terms, seasons = DETERMINISTIC[self.deterministic], range(1, sample.period + 1)
        stems = {"phi": self.order, "theta": self.ma_order}
        lags = [
            f"{stem}[{lag + 1},{s}]" for stem, count in stems.items() for lag in range(count) for s in seasons
        ]
        common = ["const"] * terms.constant + ["trend"] * terms.trend
        own = [
            f"{stem}[{s}]" for stem in ["mean"] * terms.intercepts + ["trend"] * terms.trends for s in seasons
        ]
        return with_regressors(lags + common + own, sample)

    def _design(self, sample: Sample, start: int, stop: int, exog: FloatArray | None) -> FloatArray:
        terms, time = (
            DETERMINISTIC[self.deterministic],
            sample.elapsed + np.arange(start + 1.0, stop + 1)[:, None],
        )
        if len(time) * terms.own * sample.period > MAX_SIMULATED_VALUES:
            raise InputError(f"{len(time):,} rows are too many for {self!r} at this period. Ask for fewer.")
        columns = [time ** np.flatnonzero([terms.constant, terms.trend])]
        for power in range(terms.own):
            columns.append((sample.seasons(start, stop)[:, None] == np.arange(sample.period)) * time**power)
        return np.hstack(columns if exog is None else [*columns, exog])

    def _sample_design(self, sample: Sample) -> FloatArray:
        return self._design(sample, 0, len(sample), None if sample.exog is None else sample.exog.values)

    def estimate(self, sample: Sample) -> Estimates:
        series, shape, own = sample.series, self._shape(sample.period), DETERMINISTIC[self.deterministic].own
        if own or shape.seasonal_variance:
            series.require_period("PARMA")
        names = self._names(sample)
        count = len(names) + shape.size - shape.coefficients
        if count > _MAX_PARAMETERS or count * len(sample) > MAX_SIMULATED_VALUES:
            raise InputError(
                f"{self!r} has {count:,} parameters for {len(sample):,} values. The limits are {_MAX_PARAMETERS:,} "
                f"parameters, and {MAX_SIMULATED_VALUES:,} for the product. Lower the orders, or use PAR."
            )
        series.require_length(count + 1, repr(self))
        design = self._sample_design(sample)
        present = ~np.isnan(sample.values + design.sum(axis=1))
        self._require_seasons(sample, present, self.order + self.ma_order + own + 1 + shape.seasonal_variance)
        if present.sum() <= count:
            raise InputError(f"The gaps in exog leave too few rows for {count:,} parameters. Fill them.")
        found = parma.estimate(sample.values, design, names[shape.coefficients :], shape, series.first_season)
        estimates = dict(
            zip(("phi", "theta", "variances"), map(np.ascontiguousarray, found.arma), strict=True)
        )
        rest = {"beta": found.beta, "covariance": found.covariance, "converged": found.converged}
        fit = self.build(sample, estimates | rest | {"nobs": int(present.sum())})
        for caution in fit.cautions():
            warn(f"{self!r}: {caution}")
        return fit.estimates

    def _require_seasons(self, sample: Sample, present: BoolArray, needed: int) -> None:
        seasons = sample.seasons()
        for season, name in enumerate(sample.series.season_names()):
            values = sample.values[present & (seasons == season)]
            if len(values) < needed:
                raise InputError(
                    f"The series is too short for {self!r}: each season needs at least {needed} values, and season "
                    f"{name} has {len(values)}. Use more data or lower orders."
                )
            if self.variance == "seasonal" and not np.ptp(values):
                raise InputError(
                    f"Every value of season {name} is the same, so its variance is zero and the likelihood has no "
                    "peak. Use variance='common'."
                )

    def build(self, sample: Sample, estimates: Estimates) -> PARMAFit:
        return PARMAFit(self, sample, estimates)
