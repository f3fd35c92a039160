"""The F tests: periodicity, one more lag, seasonal variance, and PARI against PIAR."""

from typing import Any

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.checks import flag, whole_number
from ...core.errors import InputError, warn
from ...core.model.fit import Fit
from ...core.model.hypothesis import HypothesisTest, f_test
from ...core.series.transform import Transform
from ..models.autoregressions import AR, PAR, PARI, PIAR
from ..models.base import fit_as_given
from ..models.regression import Regression, residuals_of
from ..solvers import basis
from ..solvers.design import MAX_ORDER
from . import nested


def periodicity_test(
    y: Any,
    order: int,
    *,
    deterministic: str = "seasonal",
    exog: Any = None,
    period: int | None = None,
    robust: bool | str = False,
    variance: str = "common",
    transform: Transform = None,
) -> HypothesisTest:
    """Test whether the autoregressive coefficients differ by season: AR(p) against PAR(p).

    ``F = ((RSS_AR - RSS_PAR) / ((S - 1) p)) / (RSS_PAR / (n - k_PAR))``

    Parameters
    ----------
    y, order, deterministic, exog, period, transform
        As for ``PAR`` and its ``fit``.
    variance
        ``"seasonal"`` allows an error variance for each season, and weights the seasons by it.
    robust
        True is the same as ``variance="seasonal"``. ``"HC"`` allows any pattern of variances, by a score test
        with White's covariance.

    Returns
    -------
    HypothesisTest
        With the F ``statistic``, its ``df`` and ``pvalue``.

    See Also
    --------
    PAR : The periodic autoregression.
    select_order : The order by an information criterion.
    seasonal_variance_test : Whether the error variance differs by season.

    References
    ----------
    Boswijk and Franses (1996). Franses (1996), chapter 7.

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> test = pts.periodicity_test(np.log(pts.datasets.load("uk_gas")), order=2, variance="seasonal")
    >>> test.df[0], test.pvalue < 0.001
    (6, True)
    """
    order = whole_number("order", order, 1, MAX_ORDER)
    variance, robust = nested.variance_options(variance, robust)
    larger = nested.fit_larger(PAR(order, deterministic, variance), *nested.read(y, period, exog, transform))
    null, regression = AR(order, deterministic), Regression.of(larger)
    design = regression.design
    later_seasons = np.arange(design.period) > 0
    tested = [basis.seasonal(design.terms.own + i, later_seasons, "change", i + 1) for i in range(order)]
    return nested.compare(
        "Test of periodic coefficients", null, larger, robust, tested, regression.bases(null)
    )


def next_lag_test(
    y: Any,
    order: int,
    periodic: bool = True,
    *,
    deterministic: str = "seasonal",
    exog: Any = None,
    period: int | None = None,
    robust: bool | str = False,
    variance: str = "common",
    transform: Transform = None,
) -> HypothesisTest:
    """Test whether one more lag is needed: order p against p + 1, both on the sample of the latter.

    ``F = ((RSS_p - RSS_(p+1)) / q) / (RSS_(p+1) / (n - k))``, with q = S for PAR and 1 for AR.

    Parameters
    ----------
    periodic
        True for PAR models, False for AR.
    y, order, deterministic, exog, period, robust, variance, transform
        As for ``periodicity_test``.

    Returns
    -------
    HypothesisTest
        With the F ``statistic``, its ``df`` and ``pvalue``.

    See Also
    --------
    select_order : The order by an information criterion.
    periodic_portmanteau_test : Whether periodic autocorrelation is left in the residuals.

    References
    ----------
    Franses (1996), chapter 7.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.next_lag_test(pts.datasets.load("nottem"), order=1, periodic=False).df
    (1, 224)
    """
    kind: Any = PAR if flag("periodic", periodic) else AR
    null = kind(whole_number("order", order, 0, MAX_ORDER - 1), deterministic)
    variance, robust = nested.variance_options(variance, robust)
    model = kind(null.order + 1, deterministic, variance=variance)
    larger = nested.fit_larger(model, *nested.read(y, period, exog, transform))
    kept = Regression.of(larger).bases(model)
    tested = [kept.pop(null.order)]
    return nested.compare("Test of one more lag", null, larger, robust, tested, kept)


def pari_test(
    y: Any,
    order: int,
    root: int = 1,
    *,
    deterministic: str = "seasonal",
    exog: Any = None,
    period: int | None = None,
    variance: str = "common",
    transform: Transform = None,
) -> HypothesisTest:
    """Given a unit root, test whether an ordinary difference removes it: PARI(p) against PIAR(p).

    ``F = ((RSS_PARI - RSS_PIAR) / (S - 1)) / (RSS_PIAR / (n - k_PIAR))``

    Parameters
    ----------
    root
        The null is that every alpha equals this: 1, or -1 for an even period.
    y, order, deterministic, exog, period, variance, transform
        As for ``PIAR`` and its ``fit``. With ``variance="seasonal"``, the ratio of the two sums of squares
        gives way to that of the geometric means of the seasons' variances.

    Returns
    -------
    HypothesisTest
        With the F ``statistic``, its ``df`` and ``pvalue``.

    See Also
    --------
    unit_root_test : Whether there is a single unit root.
    PARI : The periodic autoregression of an ordinary difference.
    PIAR : The periodic autoregression with unit roots.

    References
    ----------
    Boswijk and Franses (1996).

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> pts.pari_test(np.log(pts.datasets.load("uk_gas")), order=2, variance="seasonal").df
    (3, 95)
    """
    null = PARI(order, root, deterministic, variance=variance)
    series, regressors = nested.read(y, period, exog, transform)
    larger = nested.fit_larger(PIAR(order, deterministic, variance), series, regressors)
    if root == -1 and series.period % 2:
        raise InputError(
            f"With the odd period {series.period}, alphas of -1 do not multiply to one. Use root=1."
        )
    if variance == "common":
        nested.warn_of_unequal_variances(larger, "Use variance='seasonal'.")
    statistic, df = nested.f_statistic(fit_as_given(null, series, regressors), larger)
    hypotheses = f"PARI({null.order}): every alpha is {root:g}", f"PIAR({null.order})"
    plain = "an ordinary" if root == 1 else "the filter 1 + L"
    return f_test(f"Test of {plain} against a periodic difference", statistic, df, *hypotheses)


def seasonal_variance_test(fit: Fit) -> HypothesisTest:
    """Test whether the error variance differs by season, by regressing squared residuals on the seasons.

    The statistic follows ``F(S - 1, n - S)``.

    Parameters
    ----------
    fit
        Any fitted model of a seasonal series.

    Returns
    -------
    HypothesisTest
        With the F ``statistic``, its ``df`` and ``pvalue``.

    See Also
    --------
    periodic_portmanteau_test : Whether periodic autocorrelation is left in the residuals.
    seasonal_statistics : Each season's mean and variance.

    References
    ----------
    Franses (1996), chapter 7.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.seasonal_variance_test(pts.PAR(order=1).fit(pts.datasets.load("nottem"))).df
    (11, 227)
    """
    errors = residuals_of(fit, "seasonal_variance_test")
    used = ~np.isnan(errors)
    statistic, df = variance_statistic(errors[used], fit.sample.series.seasons()[used], fit.period)
    test = f_test(
        "Test of seasonal variance", statistic, df, "one error variance", "a variance for each season"
    )
    years = int(used.sum()) // fit.period
    if years < nested.FEW_YEARS and 0.005 < test.pvalue <= 0.05:
        warn(
            f"With only {years} cycles this test rejects too often, so a p-value of {test.pvalue:.3f} is weak evidence."
        )
    return test


def variance_statistic(resid: FloatArray, seasons: IntArray, period: int) -> tuple[float, tuple[int, int]]:
    """The one-way analysis of variance of the squared residuals."""
    counts = np.bincount(seasons, minlength=period)
    if not counts.all() or len(resid) <= period:
        raise InputError(
            f"The test needs a residual in each of the {period} seasons and at least {period + 1} in all; "
            f"there are {len(resid)}. Use more data."
        )
    squares = (resid / (np.abs(resid).max() or 1.0)) ** 2
    means = np.bincount(seasons, squares) / counts
    between, within = counts @ (means - squares.mean()) ** 2, np.sum((squares - means[seasons]) ** 2)
    if within <= 1e-20:
        raise InputError(
            "The test is undefined: within each season the squared residuals are all equal. Use more data."
        )
    df = period - 1, len(resid) - period
    return float(between / df[0] / (within / df[1])), df
