"""The test of a restricted trend under a unit root."""

from dataclasses import replace
from typing import Any

from ...core.checks import one_of
from ...core.model.hypothesis import HypothesisTest, f_test
from ...core.series.transform import Transform
from ..models.autoregressions import PARI, PIAR
from ..models.base import fit_as_given
from . import nested

_NULLS = {"linear": "no quadratic trend", "common": "one linear trend for all seasons"}


def trend_test(
    y: Any,
    order: int,
    trend: str = "linear",
    *,
    root: int | None = None,
    exog: Any = None,
    period: int | None = None,
    variance: str = "common",
    transform: Transform = None,
) -> HypothesisTest:
    """Given a unit root, test that the trend is linear, or common to all seasons.

    ``F = ((RSS_restricted - RSS_free) / q) / (RSS_free / (n - k))``, where the free model is PIAR(p) with an
    intercept and a trend for each season. Its series has a quadratic trend.

    Parameters
    ----------
    trend
        The null. ``"linear"`` is that there is no quadratic trend (q = 1), and ``"common"`` that all seasons
        also grow at one rate (q = S).
    root
        1 or -1 tests within the PARI model of that root, in place of PIAR.
    y, order, exog, period, variance, transform
        As for ``PIAR`` and its ``fit``.

    Returns
    -------
    HypothesisTest
        With the F ``statistic``, its ``df`` and ``pvalue``.

    See Also
    --------
    PIAR : The periodic autoregression with unit roots.
    unit_root_test : Whether there is a single unit root.

    References
    ----------
    Paap and Franses (1999).

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> pts.trend_test(np.log(pts.datasets.load("uk_gas")), 2, "common", variance="seasonal").df
    (4, 91)
    """
    one_of("trend", trend, _NULLS)
    one_of("root", root, (None, 1, -1))
    null: Any = (
        PIAR(order, variance=variance, trend=trend)
        if root is None
        else PARI(order, root, variance=variance, trend=trend)
    )
    series, regressors = nested.read(y, period, exog, transform)
    larger = nested.fit_larger(replace(null, trend=None), series, regressors)
    if variance == "common":
        nested.warn_of_unequal_variances(larger, "Use variance='seasonal'.")
    statistic, df = nested.f_statistic(fit_as_given(null, series, regressors), larger)
    model = f"{type(null).__name__}({null.order})"
    hypotheses = f"{model} with {_NULLS[trend]}", f"{model} with unrestricted seasonal trends"
    return f_test("Test of the trend under a unit root", statistic, df, *hypotheses)
