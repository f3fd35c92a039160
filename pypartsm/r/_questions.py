"""The questions that a cross-check puts to both sides: the R source and the Python for each, side by side.

Each returns named arrays. The R source is fixed; the series and every setting reach it as arguments.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import pypartsm as pts

DETCOMP = {"regular": [0, 0, 0], "seasonal": [1, 0], "regvar": 0}
_PRELUDE = """detcomp <- list(regular = c(0, 0, 0), seasonal = c(1, 0), regvar = 0); s <- frequency(y)
    f_test <- function(x) list(Fstat = x@Fstat, df = x@df, pval = x@pval)"""


@dataclass(frozen=True)
class Question:
    """R statements on ``y`` and further arguments, and the Python function of the same arguments."""

    statements: str
    ours: Callable[..., dict[str, Any]]
    parameters: str = "p"

    @property
    def code(self) -> str:
        return f"function(y, {self.parameters}) {{ {_PRELUDE}; {self.statements} }}"


def _slots(result: Any, names: str) -> dict[str, Any]:
    return {name: getattr(result, name.replace(".", "_")) for name in names.split()}


def _f_test(result: Any) -> dict[str, Any]:
    return _slots(result, "Fstat df pval")


def _par(y: Any, p: int, kind: str = "PAR") -> Any:
    return pts.partsm.fit_ar_par(wts=y, type=kind, detcomp=DETCOMP, p=p)


def _piar(y: Any, p: int) -> Any:
    return pts.partsm.fit_piar(wts=y, detcomp=DETCOMP, p=p)


def _regression(y: Any, p: int, kind: str) -> dict[str, Any]:
    result, slot = _par(y, p, kind), kind.lower()
    fit = getattr(result, f"lm_{slot}")
    return _slots(result, f"{slot}.coeffs") | {"RSS": fit.ssr, "AIC": fit.aic, "BIC": fit.bic}


def _piar_fit(y: Any, p: int) -> dict[str, Any]:
    result = _piar(y, p)
    return {"RSS": np.nansum(np.square(result.nls_res))} | _slots(result, "par.coeffs")


def _vector_form(fit: Any, names: str = "") -> dict[str, Any]:
    result = pts.partsm.PAR_MVrepr(fit)
    moduli = np.sort(np.abs(result.Gamma_eigenvalues))[::-1]
    return _slots(result, f"Phi0 Phi1 tvias {names}") | {"moduli": moduli}


def _holt_winters(y: Any, seasonal: str, weights: Any = (None,) * 3) -> dict[str, Any]:
    fit = pts.HoltWinters(seasonal, *weights).fit(y)
    if weights[0] is None:
        return {"SSE": fit.ssr, "alpha, beta, gamma": fit.params.iloc[:3]}
    forecast, state = fit.forecast(2 * fit.period), fit.state
    found = {"SSE": fit.ssr, "level": state.level, "trend": state.trend, "season": state.season}
    return found | {"forecast": forecast.mean, "upper bound": forecast.upper}


_LM = "list({0}.coeffs = x@{0}.coeffs, RSS = deviance(x@lm.{0}), AIC = AIC(x@lm.{0}), BIC = BIC(x@lm.{0}))"
_FORM = "list(Phi0 = x@Phi0, Phi1 = x@Phi1, tvias = x@tvias, moduli = sort(Mod(x@Gamma.eigenvalues), TRUE)"

AR_FIT = Question(
    'x <- partsm::fit.ar.par(y, "AR", detcomp, p); ' + _LM.format("ar"), lambda y, p: _regression(y, p, "AR")
)
PAR_FIT = Question(
    'x <- partsm::fit.ar.par(y, "PAR", detcomp, p); ' + _LM.format("par"),
    lambda y, p: _regression(y, p, "PAR"),
)
DROPS_A_COLUMN = (
    f'function(y, p) {{ {_PRELUDE}; anyNA(coef(partsm::fit.ar.par(y, "PAR", detcomp, p)@lm.par)) }}'
)
NEXT_LAG = Question(
    'f_test(partsm::Fnextp.test(y, detcomp, p, "PAR"))',
    lambda y, p: _f_test(pts.partsm.Fnextp_test(y, DETCOMP, p, "PAR")),
)
PERIODICITY = Question(
    "f_test(partsm::Fpar.test(y, detcomp, p))", lambda y, p: _f_test(pts.partsm.Fpar_test(y, DETCOMP, p))
)
SEASONAL_VARIANCE = Question(
    'f_test(partsm::Fsh.test(residuals(partsm::fit.ar.par(y, "PAR", detcomp, p)@lm.par), s))',
    lambda y, p: _f_test(pts.partsm.Fsh_test((fit := _par(y, p).lm_par).resid.to_numpy(), fit.period)),
)
PAR_FORM = Question(
    f'x <- partsm::PAR.MVrepr(partsm::fit.ar.par(y, "PAR", detcomp, p)); {_FORM})',
    lambda y, p: _vector_form(_par(y, p)),
)
PIAR_FIT = Question(
    "x <- partsm::fit.piar(y, detcomp, p); list(RSS = sum(x@nls.res^2), par.coeffs = x@par.coeffs)", _piar_fit
)
UNIT_ROOT = Question(
    "x <- partsm::LRurpar.test(y, detcomp, p); list(LR = x@LR, LRtau = x@LRtau)",
    lambda y, p: _slots(pts.partsm.LRurpar_test(y, DETCOMP, p), "LR LRtau"),
)
PARI = Question(
    'f_test(partsm::Fpari.piar.test(y, detcomp, p, "PARI1"))',
    lambda y, p: _f_test(pts.partsm.Fpari_piar_test(y, DETCOMP, p, "PARI1")),
)
PIAR_FORM = Question(
    f"x <- partsm::PAR.MVrepr(partsm::fit.piar(y, detcomp, p)); c({_FORM}), "
    "if (p > 1) list(Omega0 = x@Omega0, Omega1 = x@Omega1, Pi0 = x@Pi0, Pi1 = x@Pi1))",
    lambda y, p: _vector_form(_piar(y, p), "Omega0 Omega1 Pi0 Pi1" if p > 1 else ""),
)
PREDICTION = Question(
    "x <- partsm::predictpiar(y, p, steps); list(fcast = x@fcast, fse = x@fse)",
    lambda y, p, steps: _slots(pts.partsm.predictpiar(y, p, steps), "fcast fse"),
    "p, steps",
)


def _own_piar(y: Any, coefficients: Any) -> dict[str, Any]:
    fit = pts.PIAR(len(coefficients)).fit(y)
    return {"RSS": fit.ssr, "product of alphas": 1.0, "forecast": fit.forecast(2 * fit.period).mean}


# Where partsm fails or is wrong, base R still checks our alphas and betas: their fit, root and forecasts.
PIAR_BY_HAND = Question(
    """p <- nrow(k); n <- length(y); x <- as.numeric(y); season <- (cycle(y)[1] + seq_len(n + 2 * s) - 2) %% s + 1
    lagged <- function(t) {
        before <- t - seq_len(p - 1)
        k[1, season[t]] * x[t - 1] + sum(k[-1, season[t]] * (x[before] - k[1, season[before]] * x[before - 1]))
    }
    rows <- (p + 1):n; filtered <- x[rows] - vapply(rows, lagged, 0)
    means <- tapply(filtered, season[rows], mean, na.rm = TRUE)
    for (t in n + seq_len(2 * s)) x[t] <- means[season[t]] + lagged(t)
    list(RSS = sum((filtered - means[season[rows]])^2, na.rm = TRUE), `product of alphas` = prod(k[1, ]),
         forecast = x[-seq_len(n)])""",
    _own_piar,
    "k",
)
SMOOTHING = Question(
    "x <- HoltWinters(y, seasonal = kind); list(SSE = x$SSE, `alpha, beta, gamma` = c(x$alpha, x$beta, x$gamma))",
    _holt_winters,
    "kind",
)
SMOOTHING_AT = Question(
    """x <- HoltWinters(y, w[1], w[2], w[3], seasonal = kind); k <- x$coefficients
    ahead <- predict(x, 2 * s, prediction.interval = TRUE)
    list(SSE = x$SSE, level = k[1], trend = k[2], season = k[-(1:2)], forecast = ahead[, "fit"],
         `upper bound` = ahead[, "upr"])""",
    _holt_winters,
    "kind, w",
)
