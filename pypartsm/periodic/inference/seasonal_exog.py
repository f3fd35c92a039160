"""The test that the regressors' effects change with the season."""

from typing import Any

import numpy as np

from ...core.checks import whole_number
from ...core.errors import InputError
from ...core.model.hypothesis import HypothesisTest
from ...core.series.transform import Transform
from ..models.autoregressions import PAR
from ..models.regression import Regression
from ..solvers import basis
from ..solvers.design import MAX_ORDER
from . import nested


def seasonal_exog_test(
    y: Any,
    order: int,
    exog: Any,
    *,
    deterministic: str = "seasonal",
    period: int | None = None,
    variance: str = "common",
    robust: bool | str = False,
    annual: bool = False,
    transform: Transform = None,
) -> HypothesisTest:
    """Test whether the regressors' coefficients differ by season: PAR(p) against ``seasonal_exog=True``.

    ``F = ((RSS_common - RSS_seasonal) / ((S - 1) m)) / (RSS_seasonal / (n - k))``, for m regressors.

    Parameters
    ----------
    y, order, exog, deterministic, period, annual, transform
        As for ``PAR`` and its ``fit``.
    variance, robust
        As for ``periodicity_test``.

    Returns
    -------
    HypothesisTest
        With the F ``statistic``, its ``df`` and ``pvalue``.

    See Also
    --------
    PAR : The periodic autoregression.
    periodicity_test : Whether the autoregressive coefficients differ by season.

    References
    ----------
    Franses (1996), chapter 7, for the same test of the lags.

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> rain, noise = np.random.default_rng(0).normal(size=(2, 120))
    >>> flow = rain * np.tile([2, 1, 0, 1], 30) + noise
    >>> test = pts.seasonal_exog_test(flow, 1, rain, period=4)
    >>> test.df, test.pvalue < 0.001
    ((3, 107), True)
    """
    null = PAR(whole_number("order", order, 0, MAX_ORDER), deterministic, annual=annual)
    series, regressors = nested.read(y, period, exog, transform)
    if regressors is None:
        raise InputError("seasonal_exog_test needs regressors. Pass them as exog.")
    variance, robust = nested.variance_options(variance, robust)
    model = PAR(order, deterministic, variance, annual=annual, seasonal_exog=True)
    larger = nested.fit_larger(model, series, regressors)
    regression = Regression.of(larger)
    columns, later_seasons = regression.design.exog, np.arange(series.period) > 0
    tested = [basis.seasonal(j, later_seasons, "change", j) for j in range(columns.start, columns.stop)]
    hypotheses = "each regressor has one coefficient", "a coefficient for each season"
    return nested.compare(
        "Test of seasonal regressors", null, larger, robust, tested, regression.bases(null), hypotheses
    )
