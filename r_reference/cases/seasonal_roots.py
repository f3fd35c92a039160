"""The HEGY and Canova-Hansen tests of the uroot package."""

from typing import NamedTuple

from ..series import regressors, series
from ..session import function, matrix, plain, ts, vector

PACKAGES = ("uroot",)
FLAGS = {
    "constant": (1, 0, 0),
    "trend": (1, 1, 0),
    "seasonal": (1, 0, 1),
    "seasonal+trend": (1, 1, 1),
}


class Hegy(NamedTuple):
    series: str
    deterministic: str
    lags: int
    method: str = "fixed"


class CanovaHansen(NamedTuple):
    series: str
    form: str
    order: int = 0
    bandwidth: int | None = None
    exog: bool = False


_HEGY = """function(y, flags, method, lags) {
    test <- uroot::hegy.test(y, flags, method, lags)
    list(names = names(test$statistics), statistic = unname(test$statistics), pvalue = unname(test$pvalues),
         lags = test$lag.order)
}"""
_CANOVA_HANSEN = """function(y, form, order, bandwidth, x) {
    test <- uroot::ch.test(y, form, order == 1, if (bandwidth >= 0) bandwidth, xreg = if (ncol(x)) x)
    list(names = names(test$statistics), statistic = unname(test$statistics), pvalue = unname(test$pvalues),
         lags = test$NW.order)
}"""

_ALL = [Hegy("uk_gas", deterministic, 2) for deterministic in FLAGS]
_ALL += [
    Hegy(name, "seasonal", 0) for name in ("air_passengers", "sim-3-2", "sim-7-3", "sim-24-1", "sim-52-9")
]
_ALL += [
    Hegy(name, "seasonal+trend", 8, method)
    for name in ("johnson_johnson:short", "auto_sales", "sim-5-1")
    for method in ("AIC", "BIC")
]
_ALL += [
    CanovaHansen(name, form, order)
    for name in ("uk_gas", "nottem:short", "sim-4-3", "sim-7-3")
    for form in ("dummy", "trigonometric")
    for order in (0, 1)
]
_ALL += [
    CanovaHansen("sim-24-1", "trigonometric", 1),
    CanovaHansen("nottem", "dummy", 0, 30),
    CanovaHansen("uk_gas", "trigonometric", 0, 0, exog=True),
]
CASES = {" ".join([type(case).__name__, *map(str, case)]): case for case in _ALL}


def ask(case):
    y = series(case.series)
    if isinstance(case, Hegy):
        return plain(function(_HEGY)(ts(y), vector(FLAGS[case.deterministic]), case.method, case.lags))
    x = regressors(y).to_numpy()[:, : 2 * case.exog]
    bandwidth = -1 if case.bandwidth is None else case.bandwidth
    return plain(function(_CANOVA_HANSEN)(ts(y), case.form, case.order, bandwidth, matrix(x)))
