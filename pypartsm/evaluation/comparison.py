"""The Diebold-Mariano test of equal accuracy."""

import math
from typing import Any

import numpy as np

from ..core.arrays import FloatArray
from ..core.checks import horizon, one_of, real_number
from ..core.errors import InputError, warn
from ..core.model.hypothesis import HypothesisTest
from ..core.numerics.autocorrelation import autocovariances
from ..core.numerics.lstsq import is_exact_fit
from .pairing import pair

_NAMES = {"acf": "Diebold-Mariano test", "bartlett": "Diebold-Mariano test (Bartlett variance)"}


def t_pvalue(statistic: float, df: int, alternative: str) -> float:
    """The p-value of a t statistic against ``"two-sided"``, ``"less"`` or ``"greater"``."""
    from scipy.special import stdtr

    one_of("alternative", alternative, ("two-sided", "less", "greater"))
    if alternative == "two-sided":
        return float(2 * stdtr(df, -abs(statistic)))
    return float(stdtr(df, statistic if alternative == "less" else -statistic))


def losses(errors: FloatArray, power: float) -> FloatArray:
    """``|errors| ** power`` in a unit of its own, which keeps any power in range."""
    sizes = np.abs(errors)
    largest = np.nanmax(sizes, initial=0.0)
    return (sizes / (largest or 1.0)) ** real_number("power", power, 0.01, 100)


def equal_loss_test(
    first: FloatArray, second: FloatArray, steps: int, alternative: str, variance: str, names: tuple[str, str]
) -> HypothesisTest:
    """Test that two series of losses, with NaN in their gaps, have one mean. They overlap for ``steps``."""
    one_of("variance", variance, _NAMES)
    differences = first - second
    n = int(np.count_nonzero(~np.isnan(differences)))
    if n <= steps:
        raise InputError(
            f"The Diebold-Mariano test needs at least {steps + 1:,} pairs of errors at this horizon, and has "
            f"{n:,}. Use more origins or a shorter horizon."
        )
    covariances = autocovariances(differences, steps - 1)
    if is_exact_fit(n * covariances[0], 100 * (first + second)):
        raise InputError(
            "The Diebold-Mariano test is undefined: the two losses are equal, or differ by a constant."
        )
    long_run = 2 * covariances.sum() - covariances[0]
    if variance == "bartlett" or long_run <= 1e-12 * covariances[0]:
        variance, long_run = "bartlett", 2 * covariances @ (1 - np.arange(steps) / steps) - covariances[0]
    if long_run <= 0:
        raise InputError(
            "The Diebold-Mariano test is undefined: the errors have too many gaps for a variance."
        )
    statistic = float(np.nanmean(differences) * math.sqrt((n - steps) * (n - steps + 1) / (n * long_run)))
    pvalue = t_pvalue(statistic, n - 1, alternative)
    better = {"two-sided": "one of them", "less": names[0], "greater": names[1]}[alternative]
    null = f"{names[0]} and {names[1]} are equally accurate"
    return HypothesisTest(
        _NAMES[variance], statistic, pvalue, n - 1, null, f"{better} is more accurate", "DM"
    )


def diebold_mariano_test(
    errors1: Any,
    errors2: Any,
    steps: int = 1,
    *,
    power: float = 2,
    alternative: str = "two-sided",
    variance: str = "acf",
) -> HypothesisTest:
    """Test that two methods are equally accurate, as R's ``forecast::dm.test`` does.

    With ``d = |errors1|**power - |errors2|**power``, the statistic is ``mean(d)`` over its standard error from
    the autocovariances up to lag ``steps - 1``. It has the small-sample correction of Harvey, Leybourne and
    Newbold, and is negative when the first method is the more accurate.

    Parameters
    ----------
    errors1, errors2
        The errors of forecasts from successive origins, matched by date when both have dates.
    steps
        How far ahead each forecast was made.
    power
        2 for squared errors, 1 for absolute ones.
    alternative
        ``"two-sided"``, ``"less"`` (the first method is more accurate) or ``"greater"`` (the second is).
    variance
        ``"acf"``, or ``"bartlett"`` for falling weights. Where the first is not positive the second is used,
        with a warning.

    Returns
    -------
    HypothesisTest
        With the ``statistic``, and its ``pvalue`` from the t distribution on ``n - 1`` degrees of freedom.

    See Also
    --------
    Backtest.compare : The same test on a backtest's errors.

    References
    ----------
    Diebold and Mariano (1995); Harvey, Leybourne and Newbold (1997).

    Examples
    --------
    >>> import pypartsm as pts
    >>> y = pts.datasets.load("uk_gas")
    >>> test = pts.diebold_mariano_test(pts.SeasonalNaive().fit(y).resid, pts.Naive().fit(y).resid)
    >>> test.statistic < 0 and test.pvalue < 0.001
    True
    """
    first, second = losses(np.array(pair(errors1, errors2, ("errors1", "errors2"))), power)
    names = ("the first method", "the second method")
    test = equal_loss_test(first, second, horizon(steps), alternative, variance, names)
    if test.name != _NAMES[variance]:
        warn("The autocovariances give no positive variance, so the test uses Bartlett's weights.")
    return test
