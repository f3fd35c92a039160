"""``stats::HoltWinters`` and its ``predict``: at fixed parameters, with estimated ones, and on M3."""

import pypartsm as pts

from ..session import function, plain, ts

PACKAGES = ("stats",)
STEPS = 26

_SERIES = {  # the data set, the slice of it, and a period other than its own
    "uk_gas": ("uk_gas", slice(None), None),
    "air_passengers": ("air_passengers", slice(0, 72), None),
    "nottem from May": ("nottem", slice(4, 69), None),
    "auto_sales by sevens": ("auto_sales", slice(0, 60), 7),
}
_FIXED = {
    "simple": {"alpha": 0.35},
    "holt": {"alpha": 0.5, "beta": 0.2},
    "additive": {"alpha": 0.3, "beta": 0.15, "gamma": 0.4},
    "multiplicative": {"alpha": 0.25, "beta": 0.05, "gamma": 0.6},
}

FIXED = {
    f"{name}, {method}, fixed": {"series": name, "method": method, "fixed": fixed}
    for name in _SERIES
    for method, fixed in _FIXED.items()
}
ESTIMATED = {
    f"{name}, {method}, {'given ' + ' and '.join(fixed) if fixed else 'estimated'}": {
        "series": name,
        "method": method,
        "fixed": fixed,
    }
    for name in _SERIES
    for method, weights in _FIXED.items()
    for fixed in [{}, *({key: value} for key, value in weights.items() if len(weights) > 1)]
}
M3 = {
    f"M3 {kind}, {method}": {"m3": kind, "method": method}
    for kind in ("quarterly", "monthly")
    for method in ("additive", "multiplicative")
}
CASES = FIXED | ESTIMATED | M3

_FIT = """function(x, method, ...) suppressWarnings(switch(method,
    simple = HoltWinters(x, ..., beta = FALSE, gamma = FALSE),
    holt = HoltWinters(x, ..., gamma = FALSE),
    HoltWinters(x, ..., seasonal = method)))"""
_DETAILS = f"""function(fit) list(
    ssr = fit$SSE, fitted = fit$fitted, state = unname(fit$coefficients),
    forecast = predict(fit, {STEPS}, prediction.interval = TRUE, level = 0.9))"""
_SSR_OR_NA = """function(x, method)
    tryCatch(suppressWarnings(HoltWinters(x, seasonal = method))$SSE, error = function(e) NA)"""


def series(case):
    name, part, period = _SERIES[case["series"]]
    y = pts.datasets.load(name).iloc[part]
    return y if period is None else pts.as_series(y.to_numpy(), period)


def ask(case):
    if "m3" in case:
        from benchmarks.common import m3

        sums = {
            s.name: plain(function(_SSR_OR_NA)(ts(s.train, s.period), case["method"]))[0]
            for s in m3(case["m3"])
        }
        return {name: total if total == total else None for name, total in sums.items()}
    y = series(case)
    fit = function(_FIT)(ts(y, y.attrs.get("period")), case["method"], **case["fixed"])
    if case["fixed"] == _FIXED[case["method"]]:
        return plain(function(_DETAILS)(fit))
    return {"ssr": plain(fit.rx2("SSE"))}
