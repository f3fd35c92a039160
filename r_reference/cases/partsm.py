"""Every function and slot of partsm.

A long vector is recorded as its length and a few weighted sums, and the ``wts`` slot not at all. That keeps
the file small, and keeps the observations of the Franses series out of it.
"""

import numpy as np

from .. import session
from ..series import FRANSES, SHIPPED, regressors, series

PACKAGES = ["partsm"]

DETCOMPS = {
    "none": ([0, 0, 0], [0, 0]),
    "constant": ([1, 0, 0], [0, 0]),
    "trend": ([1, 1, 0], [0, 0]),
    "seasonal": ([0, 0, 0], [1, 0]),
    "seasonal+trend": ([0, 1, 0], [1, 0]),
    "seasonal_trends": ([0, 0, 0], [1, 1]),
    "trends_alone": ([1, 0, 0], [0, 1]),
    "dummies": ([1, 0, 1, 2, 3], [0, 0]),
    "flags": ([1, 1, 0, 1, 1], [0, 0]),
    "late_dummies": ([1, 0, 2, 3, 4], [0, 0]),
    "collinear": ([1, 1, 0], [1, 1]),
    "regressors": ([0, 0, 0], [1, 0]),
}
FILTERS = ["orig", "fdiff", "sdiff", "fsdiff", "fdiffsd", "perdiff", "perdiffsd"]


def _model_cases(name, detcomp, orders):
    for p in orders:
        shared = {"series": name, "detcomp": detcomp, "p": p}
        for kind in ("AR", "PAR"):
            yield {"function": "fit.ar.par", **shared, "type": kind}
            yield {"function": "Fnextp.test", **shared, "type": kind}
        yield {"function": "Fsh.test", **shared}
        if p:
            yield {"function": "Fpar.test", **shared}
            yield {"function": "PAR.MVrepr", **shared, "of": "PAR"}
        if 1 <= p <= 3:
            yield {"function": "fit.piar", **shared}
            yield {"function": "PAR.MVrepr", **shared, "of": "PIAR"}
            yield {"function": "LRurpar.test", **shared}
            for kind in ("PARI1", "PARI-1"):
                yield {"function": "Fpari.piar.test", **shared, "type": kind}


def _cases():
    starts = [f"sim-4-{season}" for season in range(1, 5)] + [f"sim-12-{season}" for season in range(1, 13)]
    odd = ["sim-2-1", "sim-7-3", "gergnp:short", "sim-4-1:short", "sim-4-2:gap", "uk_gas:gap"]
    for name in [*FRANSES, *SHIPPED]:
        yield from _model_cases(name, "seasonal", range(6) if name != "auto_sales" else (1, 2))
    for name in [*starts, *odd]:
        yield from _model_cases(name, "seasonal", (1, 2))
    for name in ("gergnp", "sim-4-3", "air_passengers"):
        for detcomp in DETCOMPS:
            if detcomp != "seasonal":
                yield from _model_cases(name, detcomp, (1, 2) if name == "air_passengers" else (0, 1, 2))
    for name in [*FRANSES, *SHIPPED, *starts, *odd]:
        for p in (1, 2):
            yield {"function": "predictpiar", "series": name, "p": p, "hpred": 28 if "-7-" in name else 24}
    for p, hpred in ((1, 4), (2, 4), (1, 10), (3, 8)):
        yield {"function": "predictpiar", "series": "uk_gas", "p": p, "hpred": hpred}
    yield {"function": "fit.piar", "series": "uk_gas", "detcomp": "seasonal", "p": 1, "initvalues": [1] * 7}
    for name in [*FRANSES, *SHIPPED, "sim-4-2", "sim-4-3", "sim-4-4", "sim-12-5", "sim-4-2:gap"]:
        kinds = ["correlation"] + ["covariance", "partial"] * (name in ("gergnp", "nottem", "sim-4-3"))
        for transf_type in FILTERS:
            for kind in kinds:
                yield {"function": "acf.ext1", "series": name, "transf_type": transf_type, "type": kind}
    yield {"function": "plotpdiff", "series": "uk_gas", "detcomp": "seasonal", "p": 1}
    yield {"function": "plotpredpiar", "series": "uk_gas", "p": 1, "hpred": 8}


CASES = {" ".join(str(value).replace(" ", "") for value in case.values()): case for case in _cases()}
PRINTED = ("gergnp", "usaipi", "uk_gas", "air_passengers", "sim-4-3", "sim-7-3")


def detcomp(case, y):
    regular, seasonal = DETCOMPS[case["detcomp"]]
    regvar = regressors(y).to_numpy() if case["detcomp"] == "regressors" else 0
    return {"regular": regular, "seasonal": seasonal, "regvar": regvar}


def alphas(period):
    """The periodic difference that ``acf.ext1`` is given."""
    return np.exp(0.05 * np.cos(2 * np.pi * np.arange(period) / period + 0.5))


def digest(values):
    """The length of a vector, its missing values, its norm, and three weighted means."""
    values = np.asarray(values, float).ravel()
    present = np.nan_to_num(values)
    weights = np.cos(np.outer([0.7, 1.9, 2.6], np.arange(len(values))))
    sums = weights @ present / np.sqrt(len(values))
    return {
        "length": len(values),
        "missing": int(np.isnan(values).sum()),
        "sums": [np.linalg.norm(present), *sums],
    }


_SLOTS = """function(x) {
  slots <- attributes(x)
  slots[c("class", "wts")] <- NULL
  lapply(slots, function(slot) {
    if (is.symbol(slot)) NULL
    else if (inherits(slot, "lm")) list(
      coef = coef(slot), se = sqrt(diag(vcov(slot))), ssr = deviance(slot), df = df.residual(slot),
      aic = AIC(slot), bic = BIC(slot), resid = residuals(slot))
    else if (is.ts(slot)) list(start = start(slot), values = as.numeric(slot))
    else slot
  })
}"""
_PRINT = "function(f, ...) { options(width = 80); capture.output(invisible(f(...))) }"


def _call(name, **arguments):
    return session.function(f"partsm::{name}")(**arguments)


def _r_object(case, y):
    from rpy2.robjects import ListVector

    name, wts = case["function"], session.ts(y)
    if name in ("predictpiar", "plotpredpiar"):
        return _call("predictpiar", wts=wts, p=case["p"], hpred=case["hpred"])
    parts = {
        k: session.matrix(v) if np.ndim(v) == 2 else session.vector(v) for k, v in detcomp(case, y).items()
    }
    shared = {"wts": wts, "detcomp": ListVector(parts), "p": case["p"]}
    if name == "Fsh.test":
        resid = session.function("function(x) residuals(x@lm.par)")(_call("fit.ar.par", type="PAR", **shared))
        return _call(name, res=resid, s=session.function("frequency")(wts))
    if name == "PAR.MVrepr":
        fit = (
            _call("fit.ar.par", type="PAR", **shared) if case["of"] == "PAR" else _call("fit.piar", **shared)
        )
        return _call(name, object=fit)
    if "initvalues" in case:
        shared["initvalues"] = session.vector(case["initvalues"])
    return _call(
        "fit.piar" if name == "plotpdiff" else name, **shared, **{k: case[k] for k in ["type"] if k in case}
    )


def _ask_acf(case, y):
    wts = session.ts(y)
    coeffs = session.vector(alphas(int(session.function("frequency")(wts)[0])))
    arguments = {
        "wts": wts,
        "transf.type": case["transf_type"],
        "perdiff.coeffs": coeffs,
        "type": case["type"],
    }
    arguments |= {"lag.max": 8, "plot": False}
    result = _call("acf.ext1", **arguments, showcat=False)
    answer = session.plain(session.function("function(x) c(as.list(x$acf), se = x$se)")(result))
    if case["series"] in PRINTED:
        function = session.function("partsm::acf.ext1")
        answer["show"] = session.plain(session.function(_PRINT)(function, **arguments, showcat=True))
    return answer


def ask(case):
    y = series(case["series"])
    if case["function"] == "acf.ext1":
        return _ask_acf(case, y)
    result = _r_object(case, y)
    if case["function"].startswith("plot"):
        draw = session.function("function(f, x) { pdf(NULL); on.exit(dev.off()); f(x); TRUE }")
        return {"drawn": session.plain(draw(session.function(f"partsm::{case['function']}"), result))}
    answer = session.plain(session.function(_SLOTS)(result))
    for slot in answer.values():
        if isinstance(slot, dict) and "resid" in slot:
            slot["resid"] = digest(slot["resid"])
    if "nls.res" in answer:
        answer["nls.res"] = digest(answer["nls.res"])
        answer["pdiff.data"]["values"] = digest(answer["pdiff.data"]["values"])
    if case["series"] in PRINTED and case.get("detcomp", "seasonal") == "seasonal" and case["p"]:
        answer["show"] = session.plain(session.function(_PRINT)(session.function("methods::show"), result))
    return answer
