"""Seasonal ARIMA models by ``stats::arima``."""

from typing import NamedTuple

import numpy as np

import pypartsm as pts

from ..session import function, matrix, plain, ts, vector

PACKAGES = ("stats",)
STEPS = 14
GAPS = {"gaps": [30, 50, 51, -2], "early": [2, 5, 6, 14], "ends": [0, 1, -1], "many": list(range(21, 220, 3))}


class Case(NamedTuple):
    series: str
    order: tuple = (0, 1, 1)
    seasonal_order: tuple = (0, 1, 1)
    drift: bool = False
    exog: bool = False


def series(name):
    """A shipped series in logs. After a colon comes a pattern of ``GAPS``, or ``midyear``."""
    base, _, change = name.partition(":")
    y = np.log(pts.datasets.load(base))
    if change == "midyear":
        return y.iloc[3:-2]
    y.iloc[GAPS.get(change, [])] = np.nan
    return y


def regressors(length):
    """A wave and a step, for the sample and the forecasts."""
    t = np.arange(1, length + STEPS + 1)
    return np.column_stack([np.cos(t), t > 60])


# R gives the start of the differences a variance of kappa, in place of an infinite one. Its default of 1e6 shows
# in the third decimal of the likelihood, so the last results are taken at the same estimates with a larger one.
# Its default step for derivatives, 1e-3, puts the standard error of a drift out by half a percent.
_CALL = """function(y, order, seasonal, x, h) {
    past <- if (ncol(x)) head(x, -h)
    count <- length(coef(arima(y, order, seasonal, xreg = past)))
    m <- arima(y, order, seasonal, xreg = past,
               optim.control = list(reltol = 1e-12, maxit = 1000, ndeps = rep(1e-4, count)))
    exact <- arima(y, order, seasonal, xreg = past, fixed = coef(m), transform.pars = FALSE, kappa = 1e9,
                   SSinit = "Rossignol2011")
    ahead <- predict(exact, h, newxreg = if (ncol(x)) tail(x, h))
    list(coef = unname(coef(m)), se = unname(sqrt(diag(m$var.coef))), aic = m$aic, nobs = m$nobs,
         loglik = exact$loglik, sigma2 = exact$sigma2, resid = tail(c(resid(exact)), 20),
         mean = c(ahead$pred), forecast_se = c(ahead$se))
}"""

CASES = {
    "airline": Case("air_passengers"),
    "airline-quarterly": Case("uk_gas"),
    "airline-midyear": Case("auto_sales:midyear"),
    "airline-exog": Case("air_passengers", exog=True),
    "airline-gaps": Case("air_passengers:gaps", exog=True),
    "airline-early-gaps": Case("air_passengers:early"),
    "airline-gaps-at-the-ends": Case("air_passengers:ends"),
    "airline-many-gaps": Case("auto_sales:many"),
    "ar": Case("air_passengers", (2, 1, 0), (1, 1, 0)),
    "ar-gaps": Case("air_passengers:gaps", (2, 1, 0), (1, 1, 0)),
    "mixed": Case("johnson_johnson", (1, 1, 1), (1, 1, 0)),
    "ma": Case("uk_gas", (0, 1, 2), (0, 1, 2)),
    "seasonal-drift": Case("air_passengers", (1, 0, 1), (0, 1, 1), drift=True),
    "drift-exog": Case("auto_sales:gaps", (0, 1, 1), (1, 0, 0), drift=True, exog=True),
    "stationary": Case("nottem", (1, 0, 0), (2, 0, 0)),
    "stationary-gaps": Case("nottem:gaps", (2, 0, 1), (0, 0, 0), exog=True),
    "trend": Case("johnson_johnson", (1, 0, 0), (1, 0, 0), drift=True),
    "twice-differenced": Case("auto_sales", (1, 2, 0), (0, 0, 1)),
    "walk": Case("uk_gas", (0, 0, 0), (0, 1, 0), drift=True),
}


def ask(case):
    y = series(case.series)
    x = np.column_stack([np.arange(1, len(y) + STEPS + 1), regressors(len(y))])
    x = x[:, [case.drift, case.exog, case.exog]]
    orders = vector(case.order), vector(case.seasonal_order)
    return plain(function(_CALL)(ts(y), *orders, matrix(x), STEPS))
