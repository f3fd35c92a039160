"""What the tests of one autoregression against a larger one share."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import chdtrc

from ...core.checks import one_of
from ...core.errors import InputError, warn
from ...core.model.hypothesis import HypothesisTest, f_test
from ...core.model.sample import Sample, on_calendar
from ...core.series.exog import Exog, align_exog
from ...core.series.timeseries import TimeSeries, checked
from ...core.series.transform import Transform, checked_transform, resolve
from ..models.base import VARIANCES, Autoregression, fit_as_given
from ..models.fit import PeriodicFit
from ..models.regression import Regression
from ..solvers.basis import Basis
from .robust import hc_score, welch_james

FEW_YEARS = 25


def read(
    y: Any, period: int | None, exog: Any, transform: Transform = None
) -> tuple[TimeSeries, Exog | None]:
    """The series of a test, on the scale of the transform, and its regressors."""
    series = checked(y, period)
    series, regressors = on_calendar(series, align_exog(exog, series), True)
    if transform is None:
        return series, regressors
    return Sample(series, regressors, resolve(series, checked_transform(transform))).series, regressors


def variance_options(variance: str, robust: bool | str) -> tuple[str, bool | str]:
    """The larger model's variance, and the kind of test. ``variance="seasonal"`` is ``robust=True``."""
    one_of("variance", variance, VARIANCES)
    one_of("robust", robust, (False, True, "HC"))
    if robust == "HC":  # it allows for seasonal variances among all others
        return "common", robust
    return ("seasonal", True) if robust or variance == "seasonal" else ("common", False)


def fit_larger(model: Autoregression[Any], series: TimeSeries, exog: Exog | None) -> PeriodicFit:
    """Fit a test's alternative, which must leave some error to compare against."""
    fit = fit_as_given(model, series, exog)
    if Regression.of(fit).estimate.noiseless.all():
        raise InputError(
            f"The test is undefined: {model!r} fits the series exactly, so no error variance is left. "
            "The series is constant, an exact line or an exact seasonal pattern."
        )
    return fit


def compare(
    name: str,
    null: Autoregression[Any],
    larger: PeriodicFit,
    robust: bool | str,
    tested: Sequence[Basis],
    kept: Sequence[Basis],
    hypotheses: tuple[str, str] | None = None,
) -> HypothesisTest:
    """Test ``null`` against a fit whose parameters are those of ``kept`` and ``tested``."""
    df: tuple[float, float]
    if isinstance(robust, str):
        (statistic, df), name = hc_score(larger, kept, tested), f"{name} (robust to any variances)"
    elif robust:
        (statistic, df), name = welch_james(larger, kept, tested), f"{name} (robust to seasonal variances)"
    else:
        warn_of_unequal_variances(larger, "Use variance='seasonal' (or robust=True).")
        reach = Regression.of(larger).design.reach
        statistic, df = f_statistic(
            fit_as_given(null, larger.sample.series, larger.sample.exog, reach), larger
        )
    models = (f"{type(model).__name__}({model.order})" for model in (null, larger.model))
    test = f_test(name, statistic, df, *(hypotheses or models))
    if robust == "HC" and larger.nobs < FEW_YEARS * larger.period and 0.05 < test.pvalue < 0.1:
        warn(
            f"With so few cycles the HC test rejects too seldom, so its p-value of {test.pvalue:.3f} is high."
        )
    return test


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
