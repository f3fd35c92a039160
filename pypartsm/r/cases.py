"""The cases that a cross-check runs on both sides: the R source and the Python for each, side by side.

Each returns named arrays. The R source is fixed; the series and every setting reach it as arguments.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import pypartsm as pts

from ..core.arrays import FloatArray
from ..periodic.solvers.design import DETERMINISTIC

_PRELUDE = """s <- frequency(y)
    detcomp <- list(regular = c(terms[1:2], 0), seasonal = terms[3:4], regvar = if (ncol(xreg)) xreg else 0)
    f_test <- function(x) list(Fstat = x@Fstat, df = x@df, pval = x@pval)"""


@dataclass(frozen=True, eq=False)
class Data:
    """The series, its deterministic terms and its regressors. R knows them as ``y``, ``terms`` and ``xreg``."""

    y: pd.Series
    deterministic: str
    xreg: FloatArray  # it may have no column

    @property
    def terms(self) -> list[int]:
        return [int(flag) for flag in DETERMINISTIC[self.deterministic]]

    @property
    def exog(self) -> FloatArray | None:
        return self.xreg if self.xreg.shape[1] else None

    @property
    def detcomp(self) -> dict[str, Any]:
        regvar = 0 if self.exog is None else self.exog
        return {"regular": [*self.terms[:2], 0], "seasonal": self.terms[2:], "regvar": regvar}


@dataclass(frozen=True)
class Case:
    """R statements on the data and further arguments, and the Python function of the same arguments."""

    statements: str
    ours: Callable[..., dict[str, Any]]
    parameters: str = "p"

    @property
    def code(self) -> str:
        return f"function(y, terms, xreg, {self.parameters}) {{ {_PRELUDE}; {self.statements} }}"


def _slots(result: Any, names: str) -> dict[str, Any]:
    return {name: getattr(result, name.replace(".", "_")) for name in names.split()}


def _f_test(result: Any) -> dict[str, Any]:
    return _slots(result, "Fstat df pval")


def _par(data: Data, p: int, kind: str = "PAR") -> Any:
    return pts.partsm.fit_ar_par(wts=data.y, type=kind, detcomp=data.detcomp, p=p)


def _piar(data: Data, p: int) -> Any:
    return pts.partsm.fit_piar(wts=data.y, detcomp=data.detcomp, p=p)


def _regression(data: Data, p: int, kind: str) -> dict[str, Any]:
    result, slot = _par(data, p, kind), kind.lower()
    fit = getattr(result, f"lm_{slot}")
    return _slots(result, f"{slot}.coeffs") | {"RSS": fit.ssr, "AIC": fit.aic, "BIC": fit.bic}


def _piar_fit(data: Data, p: int) -> dict[str, Any]:
    result = _piar(data, p)
    return {"RSS": np.nansum(np.square(result.nls_res))} | _slots(result, "par.coeffs")


def _vector_form(fit: Any, names: str = "") -> dict[str, Any]:
    result = pts.partsm.PAR_MVrepr(fit)
    moduli = np.sort(np.abs(result.Gamma_eigenvalues))[::-1]
    return _slots(result, f"Phi0 Phi1 tvias {names}") | {"moduli": moduli}


def _holt_winters(data: Data, seasonal: str, weights: Any = (None,) * 3) -> dict[str, Any]:
    fit = pts.HoltWinters(seasonal, *weights).fit(data.y)
    if weights[0] is None:
        return {"SSE": fit.ssr, "alpha, beta, gamma": fit.params.iloc[:3]}
    forecast, state = fit.forecast(2 * fit.period), fit.state
    found = {"SSE": fit.ssr, "level": state.level, "trend": state.trend, "season": state.season}
    return found | {"forecast": forecast.mean, "upper bound": forecast.upper}


_LM = "list({0}.coeffs = x@{0}.coeffs, RSS = deviance(x@lm.{0}), AIC = AIC(x@lm.{0}), BIC = BIC(x@lm.{0}))"
_FORM = "list(Phi0 = x@Phi0, Phi1 = x@Phi1, tvias = x@tvias, moduli = sort(Mod(x@Gamma.eigenvalues), TRUE)"

AR_FIT = Case(
    'x <- partsm::fit.ar.par(y, "AR", detcomp, p); ' + _LM.format("ar"),
    lambda data, p: _regression(data, p, "AR"),
)
PAR_FIT = Case(
    'x <- partsm::fit.ar.par(y, "PAR", detcomp, p); ' + _LM.format("par"),
    lambda data, p: _regression(data, p, "PAR"),
)
DROPS_A_COLUMN = f"""function(y, terms, xreg, p) {{ {_PRELUDE}
    anyNA(coef(partsm::fit.ar.par(y, "PAR", detcomp, p)@lm.par)) }}"""
NEXT_LAG = Case(
    'f_test(partsm::Fnextp.test(y, detcomp, p, "PAR"))',
    lambda data, p: _f_test(pts.partsm.Fnextp_test(data.y, data.detcomp, p, "PAR")),
)
PERIODICITY = Case(
    "f_test(partsm::Fpar.test(y, detcomp, p))",
    lambda data, p: _f_test(pts.partsm.Fpar_test(data.y, data.detcomp, p)),
)
SEASONAL_VARIANCE = Case(
    'f_test(partsm::Fsh.test(residuals(partsm::fit.ar.par(y, "PAR", detcomp, p)@lm.par), s))',
    lambda data, p: _f_test(pts.partsm.Fsh_test((fit := _par(data, p).lm_par).resid.to_numpy(), fit.period)),
)
PAR_FORM = Case(
    f'x <- partsm::PAR.MVrepr(partsm::fit.ar.par(y, "PAR", detcomp, p)); {_FORM})',
    lambda data, p: _vector_form(_par(data, p)),
)
PIAR_FIT = Case(
    "x <- partsm::fit.piar(y, detcomp, p); list(RSS = sum(x@nls.res^2), par.coeffs = x@par.coeffs)", _piar_fit
)
UNIT_ROOT = Case(
    "x <- partsm::LRurpar.test(y, detcomp, p); list(LR = x@LR, LRtau = x@LRtau)",
    lambda data, p: _slots(pts.partsm.LRurpar_test(data.y, data.detcomp, p), "LR LRtau"),
)
PARI = Case(
    'f_test(partsm::Fpari.piar.test(y, detcomp, p, "PARI1"))',
    lambda data, p: _f_test(pts.partsm.Fpari_piar_test(data.y, data.detcomp, p, "PARI1")),
)
PIAR_FORM = Case(
    f"x <- partsm::PAR.MVrepr(partsm::fit.piar(y, detcomp, p)); c({_FORM}), "
    "if (p > 1) list(Omega0 = x@Omega0, Omega1 = x@Omega1, Pi0 = x@Pi0, Pi1 = x@Pi1))",
    lambda data, p: _vector_form(_piar(data, p), "Omega0 Omega1 Pi0 Pi1" if p > 1 else ""),
)
PREDICTION = Case(
    "x <- partsm::predictpiar(y, p, steps); list(fcast = x@fcast, fse = x@fse)",
    lambda data, p, steps: _slots(pts.partsm.predictpiar(data.y, p, steps), "fcast fse"),
    "p, steps",
)


def held(data: Data, steps: int) -> FloatArray | None:
    """Future regressors for a comparison of forecasts: their last row, again and again."""
    return None if data.exog is None else np.tile(data.xreg[-1], (steps, 1))


def _own_piar(data: Data, coefficients: Any) -> dict[str, Any]:
    fit = pts.PIAR(len(coefficients), data.deterministic).fit(data.y, exog=data.exog)
    ahead = fit.forecast(2 * fit.period, exog=held(data, 2 * fit.period)).mean
    return {"RSS": fit.ssr, "product of alphas": 1.0, "forecast": ahead}


# Where partsm fails or is wrong, base R still checks our alphas and betas: their fit, root and forecasts.
PIAR_BY_HAND = Case(
    """p <- nrow(k); n <- length(y); x <- as.numeric(y); season <- (cycle(y)[1] + seq_len(n + 2 * s) - 2) %% s + 1
    lagged <- function(t) {
        before <- t - seq_len(p - 1)
        k[1, season[t]] * x[t - 1] + sum(k[-1, season[t]] * (x[before] - k[1, season[before]] * x[before - 1]))
    }
    rows <- (p + 1):n; filtered <- x[rows] - vapply(rows, lagged, 0)
    time <- seq_along(season); dummies <- 1 * outer(season, seq_len(s), "==")
    columns <- cbind(1, time, dummies, dummies * time)[, rep(terms, c(1, 1, s, s)) == 1, drop = FALSE]
    columns <- cbind(columns, xreg[pmin(time, n), , drop = FALSE])
    used <- !is.na(filtered + rowSums(columns[rows, , drop = FALSE]))
    rest <- lm.fit(columns[rows[used], , drop = FALSE], filtered[used])
    for (t in n + seq_len(2 * s)) x[t] <- sum(columns[t, ] * rest$coefficients) + lagged(t)
    list(RSS = sum(rest$residuals^2), `product of alphas` = prod(k[1, ]), forecast = x[-seq_len(n)])""",
    _own_piar,
    "k",
)
SMOOTHING = Case(
    "x <- HoltWinters(y, seasonal = kind); list(SSE = x$SSE, `alpha, beta, gamma` = c(x$alpha, x$beta, x$gamma))",
    _holt_winters,
    "kind",
)
SMOOTHING_AT = Case(
    """x <- HoltWinters(y, w[1], w[2], w[3], seasonal = kind); k <- x$coefficients
    ahead <- predict(x, 2 * s, prediction.interval = TRUE)
    list(SSE = x$SSE, level = k[1], trend = k[2], season = k[-(1:2)], forecast = ahead[, "fit"],
         `upper bound` = ahead[, "upr"])""",
    _holt_winters,
    "kind, w",
)
