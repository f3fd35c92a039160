"""Choose the order by an information criterion."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray, IntArray
from ...core.checks import flag, one_of, whole_number
from ...core.errors import InputError
from ...core.series.exog import Exog
from ...core.series.timeseries import TimeSeries
from ...core.series.transform import Transform
from ...core.summary import Summarised, Summary
from ..models.autoregressions import AR, PAR
from ..models.base import VARIANCES, fit_as_given
from ..models.fit import PeriodicFit
from ..models.regression import Regression
from ..solvers.design import MAX_ORDER
from ..solvers.estimate import leftovers
from . import nested

_CRITERIA = {"aic": "AIC", "bic": "BIC", "bic_season": "The by-season BIC"}
_USUAL_MAX_ORDER = 4
SPARE_YEARS = 5  # residual degrees of freedom that each season needs for a variance of its own


@dataclass(frozen=True, repr=False, eq=False)
class OrderSelection(Summarised):
    """The outcome of ``select_order``.

    Attributes
    ----------
    order
        The best order: a number, or with ``by_season`` a tuple with one for each season.
    model
        The model of that order, ready to fit.
    criterion
        As given.
    nobs
        The rows in the one sample on which all orders were compared.
    """

    order: Any
    model: Any
    criterion: str
    nobs: int
    _table: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        """``llf``, ``aic`` and ``bic`` for each order that all seasons share, and for any chosen by season."""
        return self._table.copy()

    def summary(self) -> Summary:
        """The table and the choice."""
        verdict = f"{_CRITERIA[self.criterion]} is lowest for {self.model!r}."
        return Summary(
            "Order selection", ((f"On one sample of {self.nobs} observations", self._table), verdict)
        )


def select_order(
    y: Any,
    max_order: int,
    criterion: str = "bic",
    *,
    deterministic: str = "seasonal",
    exog: Any = None,
    period: int | None = None,
    periodic: bool = True,
    variance: str = "common",
    by_season: bool = False,
    min_order: int = 0,
    transform: Transform = None,
) -> OrderSelection:
    """Find the order with the lowest ``-2 log L + c k``, where c is 2 for AIC and ``log n`` for BIC.

    Every order is fitted to the sample of the largest, so that the likelihoods can be compared.

    Parameters
    ----------
    min_order, max_order
        The range of orders.
    criterion
        ``"aic"``, ``"bic"`` or ``"bic_season"``. The last is McLeod's (1994) BIC, which takes each season as a
        regression of its own, so that c is the log of the years. It implies ``by_season=True`` and
        ``variance="seasonal"``.
    periodic
        True for PAR models, False for AR.
    by_season
        Choose an order for each season. The optimum is exact when no term is common to the seasons.
        Otherwise the search alternates between the orders and the common coefficients until it settles.
    y, deterministic, exog, period, variance, transform
        As for ``PAR`` and its ``fit``.

    Returns
    -------
    OrderSelection
        With the best ``order``, its ``model``, and the ``table`` of criteria.

    See Also
    --------
    next_lag_test : Whether one more lag is needed.
    periodic_pacf : The partial autocorrelations of each season.

    References
    ----------
    Franses (1996), chapter 7. McLeod (1994).

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> pts.select_order(np.log(pts.datasets.load("air_passengers")), max_order=3).order
    1
    """
    one_of("criterion", criterion, _CRITERIA)
    max_order = whole_number("max_order", max_order, 0, MAX_ORDER)
    min_order = whole_number("min_order", min_order, 0, max_order)
    by_season, periodic = flag("by_season", by_season), flag("periodic", periodic)
    one_of("variance", variance, VARIANCES)
    if not periodic and (by_season or criterion == "bic_season"):
        option = "by_season=True" if by_season else "criterion='bic_season'"
        raise InputError(f"{option} needs periodic=True, since an AR model has one order.")
    if criterion == "bic_season":
        by_season, variance = True, "seasonal"
    series, regressors = nested.read(y, period, exog, transform)
    kind: Any = PAR if periodic else AR

    def fit(order: Any) -> PeriodicFit:
        return fit_as_given(kind(order, deterministic, variance=variance), series, regressors, max_order)

    largest = nested.fit_larger(kind(max_order, deterministic, variance=variance), series, regressors)
    fits: dict[Any, PeriodicFit] = {order: fit(order) for order in range(min_order, max_order)} | {
        max_order: largest
    }
    rows = largest.nobs / series.period if criterion == "bic_season" else largest.nobs
    penalty = 2.0 if criterion == "aic" else math.log(rows)

    def score(each: PeriodicFit) -> float:
        return -2 * each.llf + penalty * each.parameter_count

    best = min(fits.values(), key=score)
    if by_season:
        found: dict[tuple[int, ...], PeriodicFit] = {}
        for current in (best, largest):
            while (orders := _orders_by_season(largest, current, min_order, penalty)) not in found:
                found[orders] = current = fit(orders)
        best = min(found.values(), key=score)
        fits["by season"] = best
    table = pd.DataFrame([(f.llf, f.aic, f.bic) for f in fits.values()], list(fits), ["llf", "aic", "bic"])
    if criterion == "bic_season":
        table[criterion] = [score(each) for each in fits.values()]
    model = replace(best.model, transform=transform)
    return OrderSelection(model.order, model, criterion, largest.nobs, table.rename_axis("order"))


def _orders_by_season(
    largest: PeriodicFit, current: PeriodicFit, lowest: int, penalty: float
) -> tuple[int, ...]:
    """The best orders with the common coefficients held at those of ``current``."""
    full, held = Regression.of(largest), Regression.of(current)
    design, estimate = full.design, full.estimate
    coef = np.zeros_like(estimate.coef)
    coef[:, design.lags.stop :] = held.estimate.coef[:, held.design.lags.stop :]
    # A triangle holds every lower order too: the rows past a lag are what that order leaves unexplained.
    unexplained = np.cumsum(leftovers(estimate.triangles, coef)[:, ::-1] ** 2, axis=1)[:, ::-1]
    rss = unexplained[:, design.lags.start + lowest : design.lags.stop + 1]
    if estimate.seasonal_variance:
        extra = (estimate.counts[:, None] * np.log(rss) + penalty * np.arange(rss.shape[1])).argmin(axis=1)
    else:
        extra = _share_out_lags(rss, largest.nobs, penalty)
    return tuple((lowest + extra).tolist())


def _share_out_lags(rss: FloatArray, nobs: int, penalty: float) -> IntArray:
    """One variance ties the seasons together, so find the least total for each total number of lags."""
    period, choices = rss.shape
    least, picks = np.zeros(1), []
    for season in range(period):
        totals = np.full((choices, len(least) + choices - 1), np.inf)
        for lags in range(choices):
            totals[lags, lags : lags + len(least)] = least + rss[season, lags]
        least = totals.min(axis=0)
        picks.append(totals.argmin(axis=0))
    left = int((nobs * np.log(least) + penalty * np.arange(len(least))).argmin())
    orders = np.empty(period, np.int64)
    for season in reversed(range(period)):
        orders[season] = picks[season][left]
        left -= orders[season]
    return orders


def highest_order(series: TimeSeries, deterministic: str, exog: Exog | None = None) -> int:
    """The highest order to compare when none is given: 4, or less where a season would keep too few residuals."""
    kind: Any = PAR if series.period > 1 else AR
    for order in range(_USUAL_MAX_ORDER, 1, -1):
        try:
            if fit_as_given(kind(order, deterministic), series, exog).df_resid >= SPARE_YEARS * series.period:
                return order
        except InputError:  # too short for this order, or its lags are collinear
            continue
    return 1
