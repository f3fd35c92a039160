"""``predictpiar`` and ``plotpredpiar``."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.checks import MAX_STEPS, whole_number
from ..core.model.missing_period import inner_fits
from ..periodic.models.autoregressions import PIAR
from ..periodic.models.fit import PIARFit
from ..periodic.models.regression import Regression
from ..periodic.solvers.recursion import run
from . import printing
from .detcomp import read_wts
from .objects import RObject, differs, expect

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(repr=False, eq=False)
class PredPiartsm(RObject):
    """R's ``pred.piartsm``: forecasts, their standard errors, and the upper and lower 95% bounds."""

    wts: pd.Series
    hpred: int
    p: int
    fcast: pd.Series
    fse: pd.Series
    ucb: pd.Series
    lcb: pd.Series

    def _show(self) -> str:
        rows = printing.numbers([year + season / 100 for year, season in printing.calendar(self.fcast)], 15)
        names = ["fcast", "fse", "ucb", "lcb"]
        values = np.column_stack([getattr(self, name) for name in names])
        return (
            f"----\n    Forecasts for a PIAR model of order {self.p} .\n\n"
            + printing.matrix(values, rows, names)
            + "\n  'fcast': Forecast; 'fse': Forecast standard error; \n"
            "  'ucb': Upper confidence bound; 'lcb': Lower condidence bound. \n"
        )


def _from_mean_differences(fit: PIARFit, steps: int) -> FloatArray:
    """R's forecast at order 2, which holds each periodic difference at its long-run seasonal mean."""
    period = fit.period
    lagged = np.roll(np.eye(period), -1, axis=1) * fit.beta.to_numpy().T
    means = np.linalg.solve(np.eye(period) - lagged, Regression.of(fit).estimate.coef[:, 0])
    return run(
        fit.alpha.to_numpy()[:, None],
        0,
        fit.sample.series.values[-1:, None],
        np.resize(means, steps)[:, None],
    )[:, 0]


def predictpiar(wts: Any, p: int, hpred: int, *, period: int | None = None) -> PredPiartsm:
    """Forecast ``hpred`` steps from a PIAR(p) model with seasonal intercepts. Any horizon works.

    As in R, sigma is the residuals' sample standard deviation and the bounds lie 1.96 standard errors out.
    At order 2, on quarters that end a year, the forecast is R's: it ignores the last periodic difference.
    Everywhere else it is the conditional mean, as from ``PIAR(p).fit(wts).forecast(hpred)``.

    Returns
    -------
    PredPiartsm
        R's ``pred.piartsm``.

    See Also
    --------
    plotpredpiar : Draws it.
    pypartsm.PIAR : The native form.

    References
    ----------
    Franses (1996).

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> pts.partsm.predictpiar(wts=np.log(pts.datasets.load("uk_gas")), p=1, hpred=6).fcast.index[-1]
    Period('1988Q2', 'Q-DEC')
    """
    hpred, given = whole_number("hpred", hpred, 1, MAX_STEPS), read_wts(wts, period)
    series = given.window(0, len(given))
    with inner_fits():
        fit = PIAR(p).fit(series)
    order, end = fit.model.order, len(series)
    mean, se = fit.forecast(hpred).to_numpy().T[:2]
    se = se * math.sqrt(fit.df_resid / (fit.nobs - 1))
    if order <= 2 and (series.first_season + end) % series.period:
        differs(
            "The sample ends in mid-year, and R forecasts as if it ended in the last season. These follow it on."
        )
    elif order == 2 and series.period != 4:
        differs(
            "At order 2, R forecasts as if there were four seasons. These are the model's conditional means."
        )
    elif order == 2:
        mean = _from_mean_differences(fit, hpred)
    columns = {"fcast": mean, "fse": se, "ucb": mean + 1.96 * se, "lcb": mean - 1.96 * se}
    return PredPiartsm(
        given.to_series(), hpred, order, *(series.label(v, k, end) for k, v in columns.items())
    )


def plotpredpiar(x: PredPiartsm, ax: Any = None) -> "Figure":
    """Draw the series and the forecasts of a ``predictpiar`` result, with their band.

    Returns
    -------
    matplotlib.figure.Figure
        The figure.

    See Also
    --------
    predictpiar : Makes the argument.

    Examples
    --------
    >>> import pypartsm as pts
    >>> len(pts.partsm.plotpredpiar(pts.partsm.predictpiar(pts.datasets.load("uk_gas"), 1, 8)).axes)
    1
    """
    from ..plots.forecast import plot_forecast

    x = expect(x, PredPiartsm, "predictpiar")
    band = pd.DataFrame({"lower": x.lcb, "upper": x.ucb})
    return plot_forecast(x.wts, x.fcast, {0.95: band}, f"Forecasts from a PIAR model of order {x.p}", ax)
