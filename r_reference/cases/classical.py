"""Baselines, filters, the decomposition, seasonal regression and the evaluation of forecasts."""

import numpy as np

import pypartsm as pts

from ..session import function, plain, ts, vector

PACKAGES = ("forecast",)
STEPS = 14


def series(name):
    """An example series. ``midyear`` starts in April, ``gaps`` has three, and ``weekly`` has period 7."""
    if name == "midyear":
        return pts.datasets.load("air_passengers").iloc[3:56]
    if name == "gaps":
        y = pts.datasets.load("uk_gas").iloc[50:]
        return y.mask(np.isin(np.arange(len(y)), [9, 30, 31]))
    if name == "weekly":
        return pts.as_series(pts.datasets.load("nottem").to_numpy()[:45], period=7)
    return pts.datasets.load(name)


_CALLS = {
    "baseline": """function(y, method, h, log) {
        f <- getExportedValue("forecast", method)(y, h = h, level = 90, lambda = if (log) 0)
        list(mean = c(f$mean), lower = c(f$lower), upper = c(f$upper), resid = c(f$residuals))
    }""",
    "ma": """function(y, order) list(
        centred = c(forecast::ma(y, order)), trailing = c(stats::filter(y, rep(1 / order, order), sides = 1)))""",
    "diff": "function(y, lag, order) c(diff(y, lag, order))",
    "decompose": """function(y, type, h) {
        d <- decompose(y, type)
        t <- seq_along(y)
        line <- lm(c(d$trend) ~ t)
        list(seasonal = c(d$seasonal), average = c(d$trend), random = c(d$random), line = unname(coef(line)),
             ahead = predict(line, data.frame(t = length(y) + 1:h), interval = "prediction", level = 0.9))
    }""",
    "lm": """function(y, h) {
        p <- frequency(y)
        t <- seq_len(length(y) + h)
        all <- data.frame(t, season = relevel(factor((cycle(y)[1] + t - 2) %% p + 1), p), x = cos(t))
        m <- lm(c(y) ~ t + season + x, all[seq_along(y), ])
        list(table = unname(coef(summary(m))), aic = AIC(m), bic = BIC(m),
             ahead = predict(m, tail(all, h), interval = "prediction", level = 0.9))
    }""",
    "dw": """function(y) {
        t <- seq_along(y)
        test <- lmtest::dwtest(c(y) ~ t + factor(cycle(y)), alternative = "two.sided", exact = TRUE, iterations = 100)
        c(test$statistic, test$p.value)
    }""",
    # arima conditions on its first values, so rows of zeros before the sample give zero errors there.
    "css": """function(y, order, h) {
        t <- seq_len(length(y) + h)
        x <- cbind(1, t, outer((cycle(y)[1] + t - 2) %% frequency(y) + 1, seq_len(frequency(y) - 1), "=="))
        m <- arima(c(rep(0, order), y), c(order, 0, 0), xreg = rbind(matrix(0, order, ncol(x)), head(x, -h)),
                   include.mean = FALSE, method = "CSS", optim.control = list(reltol = 1e-15, maxit = 5000))
        list(rho = unname(head(coef(m), order)), beta = unname(tail(coef(m), -order)), ssr = m$sigma2 * length(y),
             mean = c(predict(m, h, newxreg = tail(x, h))$pred))
    }""",
    "accuracy": """function(y, h) {
        f <- forecast::meanf(subset(y, end = length(y) - h), h)
        bias <- t.test(tail(c(y), h) - c(f$mean))
        c(as.list(forecast::accuracy(f, y)["Test set", 1:6]), list(bias = c(bias$statistic, bias$p.value)))
    }""",
    "tsCV": """function(y, method, h, window) unclass(
        forecast::tsCV(y, getExportedValue("forecast", method), h, if (window) window))""",
    "dm": """function(y, h, power, alternative, variance) {
        errors <- function(f) matrix(forecast::tsCV(y, f, h), ncol = h)[20:(length(y) - h), h]
        test <- forecast::dm.test(errors(forecast::naive), errors(forecast::meanf), alternative, h, power, variance)
        c(test$statistic, test$p.value)
    }""",
}

_SEASONAL = ("uk_gas", "midyear", "weekly")
_METHODS = ("naive", "snaive", "meanf")
_QUESTIONS = [
    *(("baseline", y, method, STEPS, False) for y in _SEASONAL for method in _METHODS),
    *(("baseline", "midyear", method, STEPS, True) for method in _METHODS),
    *(("baseline", "gaps", method, STEPS, False) for method in _METHODS[:2]),
    *(("ma", y, order) for y in ("midyear", "gaps") for order in (1, 2, 5, 12)),
    *(("diff", "gaps", lag, order) for lag in (1, 4) for order in (1, 2)),
    *(("decompose", y, kind, STEPS) for y in _SEASONAL for kind in ("multiplicative", "additive")),
    *(("lm", y, STEPS) for y in (*_SEASONAL, "gaps")),
    *(("dw", y) for y in ("midyear", "weekly")),
    *(("css", y, order, STEPS) for y in ("uk_gas", "midyear") for order in (1, 3)),
    *(("accuracy", y, 4) for y in (*_SEASONAL, "earth_rotation")),
    *(("tsCV", "midyear", method, 3, window) for method in _METHODS for window in (0, 20)),
    ("dm", "uk_gas", 1, 2, "two.sided", "acf"),
    ("dm", "uk_gas", 1, 1, "less", "acf"),
    ("dm", "uk_gas", 4, 1, "greater", "acf"),
    ("dm", "midyear", 3, 2, "two.sided", "acf"),
    ("dm", "midyear", 5, 1, "two.sided", "bartlett"),
]
CASES = {"-".join(map(str, question)): question for question in _QUESTIONS}


def named(call):
    """The names of the cases that make this call."""
    return [name for name, case in CASES.items() if case[0] == call]


def ask(case):
    call, name, *arguments = case
    function("function() suppressMessages(loadNamespace('forecast'))")()
    y = series(name)
    arguments = [vector([a]) if type(a) is int else a for a in arguments]
    return plain(function(_CALLS[call])(ts(y, y.attrs.get("period")), *arguments))
