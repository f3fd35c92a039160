"""Tests of whether residuals are independent and normal."""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..checks import whole_number
from ..errors import InputError, warn
from ..numerics.autocorrelation import autocovariances
from ..summary import Summarised, Summary
from .hypothesis import HypothesisTest

_FEW_CYCLES = 50
_FEW_RESIDUALS = 500


class Residuals(NamedTuple):
    """What the tests of a fit's residuals work on.

    Attributes
    ----------
    errors
        The one-step errors, rescaled if the model gives them unequal variances, with NaN where there is none.
    lost_df
        The number of autoregressive and moving-average coefficients, which Ljung-Box loses as degrees of freedom.
    regressors
        The regressors of the rows used, if they are all fixed, which gives Durbin-Watson an exact law.
    notes
        Sentences on the limits of the tests for this model.
    """

    errors: FloatArray
    lost_df: int = 0
    regressors: FloatArray | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Diagnostics(Summarised):
    """Four tests of a fit's residuals, each a ``HypothesisTest``, and ``notes`` on their limits here.

    With n residuals, their autocorrelations r, skewness S and kurtosis K:

    Attributes
    ----------
    ljung_box
        ``Q = n (n + 2) sum r[k]^2 / (n - k)``, against autocorrelation.
    jarque_bera
        ``JB = n (S^2 + (K - 3)^2 / 4) / 6``, against errors that are not normal.
    runs
        The number of runs of one sign, standardised.
    durbin_watson
        ``sum (e[t] - e[t-1])^2 / sum e[t]^2``.

    See Also
    --------
    periodic_portmanteau_test : For autocorrelation that differs by season.

    References
    ----------
    Ljung and Box (1978); Jarque and Bera (1980).
    """

    ljung_box: HypothesisTest
    jarque_bera: HypothesisTest
    runs: HypothesisTest
    durbin_watson: HypothesisTest
    notes: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """One row for each test."""
        tests = [getattr(self, item.name) for item in fields(self) if item.name != "notes"]
        rows = {test.name: (test.statistic, test.df, test.pvalue, test.null) for test in tests}
        frame = pd.DataFrame.from_dict(rows, orient="index", columns=["statistic", "df", "pvalue", "null"])
        return frame.astype({"df": "Int64"})

    def summary(self) -> Summary:
        """The tests as a table."""
        return Summary("Residual diagnostics", (("", self.to_frame()), *self.notes))


def default_lags(nobs: int, period: int, order: int) -> int:
    """The number of lags for a portmanteau test."""
    return max(min(2 * period if period > 1 else 10, nobs // 5), order + 3)


def diagnose(residuals: Residuals, period: int, lags: int | None) -> Diagnostics:
    """The four tests."""
    from .durbin_watson import durbin_watson_test

    errors, order, design, notes = *residuals[:3], list(residuals.notes)
    resid = errors[~np.isnan(errors)]
    if len(resid) < order + 4:
        raise InputError(
            f"The diagnostics need at least {order + 4} residuals, and the fit has {len(resid)}."
        )
    lags = default_lags(len(resid), period, order) if lags is None else lags
    ljung_box = _ljung_box(errors, whole_number("lags", lags, order + 1, len(resid) - 1), order)
    if period > 1 and len(resid) < _FEW_CYCLES * period:
        notes.append(f"With {len(resid) // period} cycles, seasonal terms make Ljung-Box reject too often.")
        if 0.01 < ljung_box.pvalue <= 0.05:
            warn(f"{notes[0]} Its p-value of {ljung_box.pvalue:.3f} is weak evidence.")
    if len(resid) < _FEW_RESIDUALS:
        notes.append(f"With {len(resid)} residuals, Jarque-Bera rejects too seldom.")
    if order:
        notes.append(
            "After an autoregression the runs test rejects too seldom, and Durbin-Watson hardly ever."
        )
    return Diagnostics(
        ljung_box, _jarque_bera(resid), _runs(resid), durbin_watson_test(errors, design), tuple(notes)
    )


def _jarque_bera(resid: FloatArray) -> HypothesisTest:
    """Written out, since the libraries that have it take longer to import than a whole analysis takes to run."""
    scaled = resid / np.abs(resid).max()
    if scaled.std() < 1e-13:
        raise InputError("The residuals are all the same number, so they cannot be tested.")
    scores = (scaled - scaled.mean()) / scaled.std()
    statistic = float(len(resid) / 6 * (np.mean(scores**3) ** 2 + (np.mean(scores**4) - 3) ** 2 / 4))
    alternative = "skewed or heavy-tailed errors"
    return HypothesisTest(
        "Jarque-Bera", statistic, math.exp(-statistic / 2), 2, "normal errors", alternative, "JB"
    )


def _ljung_box(errors: FloatArray, lags: int, order: int) -> HypothesisTest:
    from scipy.special import chdtrc

    # statsmodels' version cannot keep the lags aligned across gaps.
    n = int(np.count_nonzero(~np.isnan(errors)))
    covariances = autocovariances(errors, lags)
    statistic = float(
        n * (n + 2) * np.sum((covariances[1:] / covariances[0]) ** 2 / (n - np.arange(1, lags + 1)))
    )
    pvalue = float(chdtrc(lags - order, statistic))
    null = f"no autocorrelation up to lag {lags}"
    return HypothesisTest("Ljung-Box", statistic, pvalue, lags - order, null, "some autocorrelation", "Q")


def _runs(resid: FloatArray) -> HypothesisTest:
    """Wald and Wolfowitz's test on the signs, with the normal approximation."""
    positive = resid > 0
    n, mixed = len(resid), 2.0 * positive.sum() * (~positive).sum()
    runs = 1 + np.count_nonzero(positive[1:] != positive[:-1])
    if mixed <= n:  # every residual has one sign: only the chance of that is left to report
        statistic, pvalue = -math.sqrt(n), min(2.0 ** (1 - n), 1.0)
    else:
        statistic = float((runs - 1 - mixed / n) / math.sqrt(mixed * (mixed - n) / (n * n * (n - 1.0))))
        pvalue = math.erfc(abs(statistic) / math.sqrt(2))
    return HypothesisTest("Runs", statistic, pvalue, None, "signs in random order", "signs in a pattern", "z")
