"""``forecast::dshw`` at fixed parameters, with the start values that it chose."""

import numpy as np

import pypartsm as pts

from ..session import function, plain, vector

PACKAGES = ("forecast",)
STEPS = 400

_USUAL = {"alpha": 0.2, "beta": 0.01, "gamma": 0.25, "omega": 0.3, "phi": 0.6}
# What dshw(taylor) estimates. That takes it most of a minute, so the case asks for the error at these values.
_ESTIMATED = {
    "alpha": 0.433461062876,
    "beta": 5.76015041257e-09,
    "gamma": 0.41819254967,
    "omega": 0.555681624855,
    "phi": 0.586139260268,
}
CASES = {
    "taylor at R's estimates": {
        "series": "taylor",
        "length": 4032,
        "periods": (48, 336),
        "fixed": _ESTIMATED,
    },
    "taylor, ending in mid-day": {"series": "taylor", "length": 701, "periods": (48, 336), "fixed": _USUAL},
    "no adjustment": {"series": "uk_gas", "length": 107, "periods": (4, 12), "fixed": _USUAL | {"phi": 0.0}},
    "a strong trend": {
        "series": "air_passengers",
        "length": 144,
        "periods": (3, 12),
        "fixed": _USUAL | {"beta": 0.3},
    },
}

_FIT = f"""function(y, short, long, ...) {{
    fit <- forecast::dshw(y, short, long, h = {STEPS}, ...)
    list(level = fit$model$l0, trend = fit$model$b0, short = fit$model$s20[1:short], long = fit$model$s10[1:long],
         mse = fit$model$mse, fitted = tail(as.numeric(fit$fitted), 100), forecast = as.numeric(fit$mean))
}}"""


def series(case):
    return np.array(pts.datasets.load(case["series"]).iloc[: case["length"]], float)


def ask(case):
    return plain(function(_FIT)(vector(series(case)), *case["periods"], **case["fixed"]))
