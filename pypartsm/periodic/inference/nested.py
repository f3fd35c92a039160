"""What the tests of one autoregression against a larger one share."""

import math
from typing import Any

import numpy as np
from scipy.special import chdtrc

from ...core.errors import InputError, warn
from ...core.series.exog import Exog, align_exog
from ...core.series.timeseries import TimeSeries, prepare
from ..models.base import Autoregression, fit_as_given
from ..models.fit import PeriodicFit
from ..models.regression import Regression


def read(y: Any, period: int | None, exog: Any) -> tuple[TimeSeries, Exog | None]:
    """The series and regressors of a test."""
    series = prepare(y, period)
    return series, align_exog(exog, series)


def fit_larger(model: Autoregression[Any], series: TimeSeries, exog: Exog | None) -> PeriodicFit:
    """Fit a test's alternative, which must leave some error to compare against."""
    fit = fit_as_given(model, series, exog)
    if Regression.of(fit).estimate.noiseless.all():
        raise InputError(
            f"The test is undefined: {model!r} fits the series exactly, so no error variance is left. "
            "The series is constant, an exact line or an exact seasonal pattern."
        )
    return fit


def f_statistic(smaller: PeriodicFit, larger: PeriodicFit) -> tuple[float, tuple[int, int]]:
    """F and its degrees of freedom, for two fits to one sample.

    It is written through the likelihood ratio, so that it also serves with a variance for each season.
    Each further variance costs the ratio a Bartlett correction.
    """
    df = smaller.df_resid - larger.df_resid, larger.df_resid
    correction = 1 - (larger.parameter_count - larger.df_model - 1) / (df[1] + df[0] / 2)
    ratio = correction * (Regression.of(smaller).estimate.deviance - Regression.of(larger).estimate.deviance)
    return math.expm1(ratio / larger.nobs) * df[1] / df[0], df


def warn_of_unequal_variances(fit: PeriodicFit, remedy: str) -> None:
    """Warn where Bartlett's test, at 1%, shows that a test which assumes one variance cannot be trusted."""
    estimate, period = Regression.of(fit).estimate, fit.period
    df = estimate.counts * (fit.df_resid / fit.nobs)
    if period < 2 or df.min() < 2 or not estimate.rss.all():
        return
    total, variances = df.sum(), estimate.rss / df
    statistic = total * math.log(fit.ssr / total) - df @ np.log(variances)
    if chdtrc(period - 1, statistic / (1 + ((1 / df).sum() - 1 / total) / (3 * (period - 1)))) < 0.01:
        warn(
            f"The error standard deviation differs {math.sqrt(variances.max() / variances.min()):.1f}-fold between "
            f"seasons, and this test assumes that it does not, so its p-value is unreliable. {remedy}"
        )
