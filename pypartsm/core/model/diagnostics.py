"""Tests of whether residuals are independent and normal."""

import math
from dataclasses import dataclass, fields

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


@dataclass(frozen=True, repr=False)
class Diagnostics(Summarised):
    """Four tests of a fit's residuals, each a ``HypothesisTest``, and ``notes`` on their limits here."""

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


def diagnose(
    errors: FloatArray, period: int, order: int, lags: int | None, design: FloatArray | None
) -> Diagnostics:
    """Test ``errors``, which has NaN where there is no residual, after an autoregression of this order."""
    from statsmodels.stats.stattools import jarque_bera

    from .durbin_watson import durbin_watson_test

    resid = errors[~np.isnan(errors)]
    if len(resid) < order + 4:
        raise InputError(
            f"The diagnostics need at least {order + 4} residuals, and the fit has {len(resid)}."
        )
    lags = default_lags(len(resid), period, order) if lags is None else lags
    statistic, pvalue = jarque_bera(resid / np.abs(resid).max())[:2]
    normality = HypothesisTest(
        "Jarque-Bera",
        float(statistic),
        float(pvalue),
        2,
        "normal errors",
        "skewed or heavy-tailed errors",
        "JB",
    )
    ljung_box = _ljung_box(errors, whole_number("lags", lags, order + 1, len(resid) - 1), order)
    notes = []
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
    return Diagnostics(ljung_box, normality, _runs(resid), durbin_watson_test(errors, design), tuple(notes))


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
