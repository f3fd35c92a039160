"""McLeod's test for periodic autocorrelation in residuals."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ...core.checks import whole_number
from ...core.errors import InputError
from ...core.model.fit import Fit
from ...core.model.hypothesis import HypothesisTest
from ...core.summary import Block
from ..describe.correlogram import less_seasonal_means
from ..describe.seasonal_moments import lagged_correlations
from ..models.fit import PeriodicFit
from ..models.regression import Regression, residuals_of
from ..models.vector import season_index


@dataclass(frozen=True, repr=False, kw_only=True)
class PortmanteauTest(HypothesisTest):
    """A ``HypothesisTest`` over all seasons, with its parts."""

    _table: pd.DataFrame = field(compare=False)

    @property
    def by_season(self) -> pd.DataFrame:
        """``statistic``, ``df`` and ``pvalue`` for each season."""
        return self._table.copy()

    def _details(self) -> list[Block]:
        return [("By season", self._table)]


def periodic_portmanteau_test(fit: Fit, lags: int | None = None) -> PortmanteauTest:
    """McLeod's test that the residuals have no autocorrelation in any season.

    ``Q[s] = sum_k r[k,s]^2 / Var r[k,s]`` follows chi-squared on ``lags - p[s]`` degrees of freedom, and the
    seasons are independent, so their sum is the test. The variances are those of white noise around its
    seasonal means in a sample of this length. Ljung-Box misses correlations that cancel over the seasons.

    Parameters
    ----------
    fit
        Any fitted model of a seasonal series.
    lags
        The last lag. The default is the order plus a quarter of the years, from 3 to 20.

    Returns
    -------
    PortmanteauTest
        The chi-squared test of all seasons, with each season's in ``by_season``.

    See Also
    --------
    periodic_acf : The autocorrelations of each season.
    Fit.diagnostics : The usual tests of the residuals.

    References
    ----------
    McLeod (1994).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.periodic_portmanteau_test(pts.PAR(order=1).fit(pts.datasets.load("nottem")), lags=5).df
    48
    """
    errors, period = residuals_of(fit, "periodic_portmanteau_test"), fit.period
    spent = Regression.of(fit).lag_counts if isinstance(fit, PeriodicFit) else np.zeros(period)
    order, seasons = math.ceil(spent.max()), fit.sample.seasons()
    years = np.bincount(seasons[~np.isnan(errors)], minlength=period)
    if years.min() < order + 4:
        raise InputError(f"The test needs {order + 4} residuals in each season, and one has {years.min()}.")
    lags = order + int(np.clip(years.min() // 4, 3, 20)) if lags is None else lags
    lags = whole_number("lags, for this fit,", lags, order + 1, min((int(years.min()) - 2) * period, 1000))
    centred = less_seasonal_means(errors, seasons, period)
    squares = np.bincount(seasons, np.nan_to_num(centred) ** 2)
    if squares.min() <= 1e-24 * squares.max():
        raise InputError(
            f"The test is undefined: the residuals of season {squares.argmin() + 1} do not vary."
        )
    correlations, pairs, _ = lagged_correlations(centred, seasons, period, lags)

    statistics, df = np.zeros(period), lags - spent
    for lag in range(1, lags + 1):
        if lag % period:
            variance = pairs[lag] / ((years - 1) * np.roll(years, lag))
        else:
            variance = pairs[lag] / (years * (years + 2))
        statistics += np.divide(correlations[lag] ** 2, variance, out=np.zeros(period), where=variance > 0)
    table = pd.DataFrame({"statistic": statistics, "df": df, "pvalue": chdtrc(df, statistics)})
    total, total_df = float(statistics.sum()), round(df.sum())
    return PortmanteauTest(
        "Periodic portmanteau test",
        total,
        float(chdtrc(total_df, total)),
        total_df,
        f"no autocorrelation in any season up to lag {lags}",
        "some periodic autocorrelation",
        "Q",
        _table=table.set_axis(season_index(period)),
    )
