"""Box-Cox powers and forecasts from R's forecast package."""

import numpy as np

import pypartsm as pts

from .. import session

PACKAGES = ["forecast"]
_ASK = """function(y) {
  power <- suppressWarnings(forecast::BoxCox.lambda(y))
  made <- function(adjust) forecast::naive(y, 6, level = 90, lambda = 0.4, biasadj = adjust)
  list(power = power, mean = c(made(FALSE)$mean), lower = c(made(FALSE)$lower), upper = c(made(FALSE)$upper),
       adjusted = c(made(TRUE)$mean))
}"""
_NAMES = ("air_passengers", "uk_gas", "nottem", "johnson_johnson", "auto_sales", "earth_rotation")
CASES = {name: {"series": name} for name in _NAMES} | {
    "part years": {"series": "air_passengers", "rows": [5, 130]},
    "two cycles": {"series": "air_passengers", "rows": [0, 24]},
    "a zero": {"series": "air_passengers", "zero": 3},
}


def series_of(case):
    y = pts.datasets.load(case["series"]).iloc[slice(*case.get("rows", [None]))]
    return y.mask(np.arange(len(y)) == case.get("zero"), 0.0)


def ask(case):
    return session.plain(session.function(_ASK)(session.ts(series_of(case))))
