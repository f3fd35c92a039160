"""A linear trend and seasonal dummies, with autoregressive errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import BoolArray, FloatArray
from ..core.checks import MAX_SIMULATED_VALUES, whole_number
from ..core.errors import InputError, listing
from ..core.model.base import Estimates, Model
from ..core.model.diagnostics import Residuals
from ..core.model.distribution import Predictive
from ..core.model.fit import is_exact, require_noise
from ..core.model.hypothesis import HypothesisTest
from ..core.model.regression import RegressionFit
from ..core.model.sample import Sample
from ..core.numerics.lstsq import inverse_root, is_exact_fit, least_squares
from ..core.series.exog import Exog
from ..core.series.timeseries import TimeSeries

_MAX_AR_ORDER = 200


def _design(sample: Sample, start: int, stop: int, exog: FloatArray | None) -> FloatArray:
    """The constant, the trend, a dummy for each season but the last, and the regressors."""
    series = sample.series
    width = series.period + 1 + (0 if exog is None else exog.shape[1])
    if (stop - start) * width > MAX_SIMULATED_VALUES:
        raise InputError(
            f"{stop - start:,} rows times {width:,} terms is above the limit of {MAX_SIMULATED_VALUES:,} values. "
            "Use fewer observations or steps, or a smoother."
        )
    dummies = series.seasons(start, stop)[:, None] == np.arange(series.period - 1)
    columns = [np.ones(stop - start), sample.elapsed + np.arange(start + 1, stop + 1), dummies]
    return np.column_stack(columns if exog is None else [*columns, exog])


def _sample_design(sample: Sample) -> FloatArray:
    return _design(sample, 0, len(sample), None if sample.exog is None else sample.exog.values)


def _deviations(values: FloatArray, design: FloatArray, beta: FloatArray) -> FloatArray:
    """The constant goes first, since a high level would cost digits."""
    return values - beta[0] - design[:, 1:] @ beta[1:]


@dataclass(frozen=True, repr=False, eq=False)
class SeasonalRegressionFit(RegressionFit[Model[Any]]):
    """A fitted ``SeasonalRegression``. ``resid`` holds the shocks ``e``, which should be white noise."""

    @property
    def _beta(self) -> FloatArray:
        return self.estimates["beta"]

    @property
    def _rho(self) -> FloatArray:
        return self.estimates["rho"]

    @property
    def _root(self) -> FloatArray:
        """Of the covariance of the parameters, for shocks of unit variance."""
        return self.estimates["root"]

    @cached_property
    def _design(self) -> FloatArray:
        return _sample_design(self.sample)

    @cached_property
    def _deviations(self) -> FloatArray:
        """u, the series less its regression."""
        return _deviations(self.sample.values, self._design, self._beta)

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        return self.estimates["names"], np.r_[self._beta, self._rho]

    @cached_property
    def errors(self) -> FloatArray:
        from .ar_errors import whiten

        return whiten(self._deviations, self._rho)

    @property
    def _rows(self) -> BoolArray:
        return ~np.isnan(self.errors)

    def covariance(self) -> FloatArray:
        return self.sigma2 * self._root @ self._root.T

    @property
    def _lags(self) -> int:
        return len(self._rho)

    def tested_residuals(self) -> Residuals:
        fixed = not self._lags and not self.sample.applied
        return Residuals(self.errors, self._lags, self._design[self._rows] if fixed else None)

    @property
    def rho(self) -> pd.Series:
        """The autoregressive coefficients of the errors, by lag."""
        return pd.Series(self._rho, pd.RangeIndex(1, self._lags + 1, name="lag"), name="rho", copy=True)

    @property
    def durbin_watson(self) -> HypothesisTest:
        """The two-sided Durbin-Watson test of ``resid``. Its p-value is exact when ``ar_order`` is 0."""
        from ..core.model.durbin_watson import durbin_watson_test

        require_noise(self, "The Durbin-Watson test")
        return durbin_watson_test(self.errors, self.tested_residuals().regressors)

    def facts(self) -> dict[str, Any]:
        if is_exact(self):
            return super().facts()
        test = self.durbin_watson
        return super().facts() | {"Durbin-Watson": test.statistic, "Durbin-Watson p-value": test.pvalue}

    def _future(self, steps: int, exog: FloatArray | None) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The forecasts, their derivatives by the parameters, and their response to gaps in the last errors."""
        from .ar_errors import colour, final_state, lagged

        n, rho, order = len(self.sample.series), self._rho, self._lags
        design = _design(self.sample, n, n + steps, exog)
        state, unknown = final_state(np.column_stack([self._deviations, self._design]), rho, self._rows)
        carried = colour(np.zeros((steps, state.shape[1] + order)), rho, np.hstack([state, unknown]))
        deviations, by_beta, by_gaps = carried[:, 0], *np.hsplit(carried[:, 1:], [design.shape[1]])
        by_rho = colour(lagged(np.r_[state[:, 0], deviations], order)[order:], rho)
        return design @ self._beta + deviations, np.hstack([design - by_beta, by_rho]), by_gaps

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        from .ar_errors import colour

        with np.errstate(over="ignore", invalid="ignore"):
            mean, slopes, by_gaps = self._future(steps, exog)
            variance = np.cumsum(colour(np.eye(1, steps)[0], self._rho) ** 2)
            variance += np.sum((slopes @ self._root) ** 2, axis=1) + np.sum(by_gaps**2, axis=1)
            return Predictive(mean, np.sqrt(self.sigma2 * variance), self.df_resid)

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        from .ar_errors import colour

        with np.errstate(over="ignore", invalid="ignore"):
            mean, _, by_gaps = self._future(len(errors), exog)
            paths = mean[:, None] + colour(errors, self._rho)
            if by_gaps.any() and errors.any():
                paths += by_gaps @ rng.normal(0, np.sqrt(self.sigma2), (self._lags, errors.shape[1]))
            return paths


@dataclass(frozen=True, repr=False)
class SeasonalRegression(Model[SeasonalRegressionFit]):
    """A trend, seasonal dummies and any regressors, with autoregressive errors.

    ``y[t] = const + trend * t + season[s] + x[t] b + u[t]``, and ``u[t] = rho[1] u[t-1] + ... + e[t]``.

    ``t`` is 1 at the first value, and the last season is the base. The estimates minimise the sum of squared
    ``e``, with ``u`` zero before the sample. The intervals include the uncertainty of the estimates; for
    ``ar_order=0`` they are those of R's ``predict.lm``.

    Parameters
    ----------
    ar_order
        The number of lags in the errors.
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, or ``"boxcox"`` to estimate one.

    Returns
    -------
    SeasonalRegressionFit
        From ``fit``.

    See Also
    --------
    SeasonalARIMA : A regression with ARIMA errors.
    calendar_regressors : Holidays and Fourier terms.

    References
    ----------
    Hyndman and Athanasopoulos (2021), chapter 7.

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.SeasonalRegression(ar_order=1, transform="sqrt").fit(pts.datasets.load("auto_sales"))
    >>> fit.params[["const", "trend", "rho[1]"]].round(3).tolist()
    [1.932, 0.015, 0.804]
    """

    ar_order: int = 0

    takes_exog = True

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "ar_order", whole_number("ar_order", self.ar_order, 0, _MAX_AR_ORDER))

    def _names(self, period: int, exog: Exog | None) -> tuple[str, ...]:
        terms = ("const", "trend", *(f"season[{season}]" for season in range(1, period)))
        lags, regressors = (
            tuple(f"rho[{lag + 1}]" for lag in range(self.ar_order)),
            exog.names if exog else (),
        )
        if taken := sorted(set(regressors) & {*terms, *lags}):
            raise InputError(
                f"exog has the name of one of the model's own terms: {listing(taken)}. Rename it."
            )
        return (*terms, *regressors, *lags)

    def build(self, sample: Sample, estimates: Estimates) -> SeasonalRegressionFit:
        return SeasonalRegressionFit(self, sample, estimates)

    def estimate(self, sample: Sample) -> Estimates:
        from .ar_errors import complete_rows, conditional_least_squares, jacobian, whiten

        series, exog = sample.series, sample.exog
        series.require_period("SeasonalRegression")
        order, names, values = self.ar_order, self._names(series.period, exog), series.values
        series.require_length(len(names) + 1, repr(self))
        design = _sample_design(sample)
        rows = complete_rows(~np.isnan(values + design.sum(axis=1)), order)
        _require_rows(series, rows, len(names) + 1)

        terms, centre = names[: design.shape[1]], values[0]  # a high level would cost digits
        beta = least_squares(design[rows], values[rows] - centre, terms)
        rho: FloatArray = np.zeros(order)
        deviations = values - centre - design @ beta
        root: FloatArray = np.zeros((len(names), len(names)))
        if not is_exact_fit(deviations[rows] @ deviations[rows], values):
            if order:
                change, rho = conditional_least_squares(design, deviations, order, rows)
                beta, deviations = beta + change, deviations - design @ change
            root = inverse_root(jacobian(design, deviations, rho)[rows], names)
        beta[0] += centre
        shocks = whiten(deviations, rho)[rows]
        totals = {"ssr": float(shocks @ shocks), "nobs": len(shocks)}
        return {"names": names, "beta": beta, "rho": rho, "root": root} | totals


def _require_rows(series: TimeSeries, rows: BoolArray, needed: int) -> None:
    if rows.sum() < needed:
        raise InputError(
            f"The regression needs at least {needed:,} complete rows, and the gaps leave {rows.sum():,}. "
            "Fill them, or use fewer terms."
        )
    counts = np.bincount(series.seasons()[rows], minlength=series.period)
    if not counts.all():
        absent = [name for name, count in zip(series.season_names(), counts, strict=True) if not count]
        raise InputError(
            f"The gaps leave no complete row in season {listing(absent)}, so its dummy is undefined. Fill them, "
            "or use a shorter period."
        )
