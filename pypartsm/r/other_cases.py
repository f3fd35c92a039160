"""The cases for R's stats, uroot and forecast packages. ``cases.py`` has those for partsm."""

from typing import Any

import numpy as np

import pypartsm as pts

from .cases import Case, Data, held


def _airline(data: Data) -> dict[str, Any]:
    fit = pts.SeasonalARIMA().fit(data.y, exog=data.exog)
    return {"deviance": -2 * fit.llf, "coefficients": fit.params}


def _airline_at(data: Data, coefficients: Any) -> dict[str, Any]:
    fit = pts.SeasonalARIMA().fit(data.y, exog=data.exog)
    ahead = fit.forecast(2 * fit.period, exog=held(data, 2 * fit.period))
    return {"deviance": -2 * fit.llf, "sigma2": fit.sigma2, "forecast": ahead.mean, "se": ahead.se}


# R gives the first values a large variance in place of an infinite one, so it needs a series near zero.
_ARIMA = "level <- mean(y, na.rm = TRUE); x <- arima(y - level, c(0, 1, 1), c(0, 1, 1), xreg = if (ncol(xreg)) xreg"
AIRLINE = Case(
    _ARIMA
    + ", optim.control = list(reltol = 1e-12)); list(deviance = -2 * x$loglik, coefficients = coef(x))",
    _airline,
    "...",
)
AIRLINE_AT = Case(
    _ARIMA
    + """, fixed = k, transform.pars = FALSE, kappa = 1e9)
    x$call$xreg <- if (ncol(xreg)) xreg
    ahead <- predict(x, 2 * s, newxreg = if (ncol(xreg)) xreg[rep(nrow(xreg), 2 * s), , drop = FALSE])
    list(deviance = -2 * x$loglik, sigma2 = x$sigma2, forecast = level + ahead$pred, se = ahead$se)""",
    _airline_at,
    "k",
)
HEGY = Case(
    """x <- ts(as.numeric(y), frequency = s)  # uroot loses its place at the large start of a dated hourly series
    list(statistics = uroot::hegy.test(x, c(1, terms[2], terms[3]), "fixed", p)$statistics)""",
    lambda data, p: {"statistics": pts.hegy_test(data.y, p, data.deterministic).table["statistic"]},
)
CANOVA_HANSEN = Case(
    'list(statistics = uroot::ch.test(y, "dummy", xreg = if (ncol(xreg)) xreg)$statistics)',
    lambda data: {"statistics": pts.canova_hansen_test(data.y, exog=data.exog).table["statistic"]},
    "...",
)
BOX_COX = Case(
    "list(lambda = forecast::BoxCox.lambda(y))",
    lambda data: {"lambda": pts.Naive(transform="boxcox").fit(data.y).transform},
    "...",
)

_DSHW = "x <- forecast::dshw(as.numeric(y), m[1], m[2], m[2], w[1], w[2], w[3], w[4], w[5]); k <- x$model"
DSHW_START = Case(
    _DSHW + "; list(start = c(k$l0, k$b0, k$s20[1:m[1]], k$s10[1:m[2]]))", lambda *given: {}, "m, w"
)


def _double_seasonal(data: Data, periods: Any, weights: Any, start: Any) -> dict[str, Any]:
    state = pts.MultiSeasonalState(start[0], start[1], np.split(start[2:], periods[:1]))
    fit = pts.MultiSeasonal(periods, "multiplicative", *weights, initial=state).fit(data.y.to_numpy())
    return {"MSE": fit.rmse**2, "forecast": fit.forecast(periods[1]).mean}


DSHW = Case(_DSHW + "; list(MSE = k$mse, forecast = x$mean)", _double_seasonal, "m, w, start")
