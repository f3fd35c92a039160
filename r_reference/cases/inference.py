"""What partsm lacks, from other R code: nlme::gls, weighted lm, nls, urca::ca.jo, Box.test and acf."""

import numpy as np

from .. import session
from ..series import regressors, series

PACKAGES = ["nlme", "urca"]

# A frame with the series, its lags, its season and a trend, for the formulas below.
_FRAME = """
  d <- data.frame(y = c(y), s = factor(cycle(y)), t = seq_along(y), x = x)
  for (i in 1:3) d[[paste0("l", i)]] <- c(rep(NA, i), head(c(y), -i))
"""
_GLS = f"""function(y, x, formula, p) {{ {_FRAME}
  d <- d[-seq_len(p), c("y", "s", "t", "x", paste0("l", seq_len(p)))]
  control <- nlme::glsControl(tolerance = 1e-12, msTol = 1e-14, maxIter = 500, msMaxIter = 500)
  by_season <- nlme::varIdent(form = ~ 1 | s)
  g <- nlme::gls(as.formula(formula), d, weights = by_season, method = "ML", control = control)
  list(names = names(coef(g)), coef = coef(g), se = sqrt(diag(vcov(g))), llf = c(logLik(g)),
       aic = AIC(g), bic = BIC(g), variances = tapply(attr(residuals(g), "std")^2, d$s, mean))
}}"""
# PIAR(3) in its textbook form, started from a random walk; weights are iterated for a variance a season.
_NLS = f"""function(y, x, seasonal) {{ {_FRAME}
  d <- na.omit(d); k <- as.integer(d$s); w <- rep(1, nrow(d))
  mean_of <- function(a, b1, b2, m, k) {{
    a <- c(a, 1 / prod(a)); at <- function(j) a[(k - j - 1) %% 4 + 1]
    at(0) * d$l1 + b1[k] * (d$l1 - at(1) * d$l2) + b2[k] * (d$l2 - at(2) * d$l3) + m[k]
  }}
  start <- list(a = rep(1, 3), b1 = rep(0.1, 4), b2 = rep(0.1, 4), m = rep(0.1, 4))
  for (round in seq_len(if (seasonal) 30 else 1)) {{
    fit <- nls(y ~ mean_of(a, b1, b2, m, k), cbind(d, k, w), start, list(tol = 1e-6, maxiter = 200), weights = w)
    start <- relist(unname(coef(fit)), start); w <- 1 / ave(residuals(fit)^2, k)
  }}
  list(coef = coef(fit), se = sqrt(diag(vcov(fit))), llf = c(logLik(fit)))
}}"""
_JOHANSEN = """function(years, K, ecdet) {
  colnames(years) <- paste0("s", seq_len(ncol(years)))
  run <- function(type) suppressWarnings(urca::ca.jo(years, type, ecdet, K))
  list(trace = rev(run("trace")@teststat), max_eigen = rev(run("eigen")@teststat), eigenvalue = run("trace")@lambda)
}"""
_RESIDUALS = f"""function(y, x) {{ {_FRAME}
  e <- residuals(lm(y ~ 0 + s + s:l1 + s:l2, d, na.action = na.exclude))
  box <- Box.test(e, 8, "Ljung-Box", fitdf = 2)
  list(Q = box$statistic, pvalue = box$p.value, acf = c(acf(c(y), 10, na.action = na.pass, plot = FALSE)$acf),
       pacf = c(pacf(c(y), 10, na.action = na.pass, plot = FALSE)$acf))
}}"""

FORMULAS = {
    "PAR seasonal": "y ~ 0 + s:l1 + s:l2 + s",
    "PAR seasonal+trend": "y ~ 0 + s:l1 + s:l2 + t + s + x",
    "PAR constant": "y ~ s:l1 + s:l2",
    "AR seasonal": "y ~ 0 + l1 + l2 + s",
}
CASES = {
    **{
        f"gls {name} {model}": ("gls", name, model)
        for name in ("uk_gas", "nottem", "sim-4-3")
        for model in FORMULAS
    },
    **{f"nls {variance}": ("nls", "sim-4-2", variance) for variance in ("common", "seasonal")},
    **{
        f"ca.jo {name} {order} {ecdet}": ("ca.jo", name, order, ecdet)
        for name, order in (("uk_gas", 2), ("sim-4-1", 2), ("sim-4-3", 3), ("sim-2-1", 4))
        for ecdet in ("none", "trend")
    },
    **{f"residuals {name}": ("residuals", name) for name in ("uk_gas", "nottem", "uk_gas:gap")},
}


def ask(case):
    kind, name, *options = case
    y = series(name)
    data = session.ts(y), session.vector(regressors(y)["noise"])
    if kind == "gls":
        result = session.function(_GLS)(*data, FORMULAS[options[0]], 2)
    elif kind == "nls":
        result = session.function(_NLS)(*data, options[0] == "seasonal")
    elif kind == "ca.jo":
        period = int(session.function("frequency")(data[0])[0])
        years = np.reshape(y.to_numpy()[len(y) % period :], (-1, period))
        result = session.function(_JOHANSEN)(session.matrix(years), *options)
    else:
        result = session.function(_RESIDUALS)(*data)
    return session.plain(result)
