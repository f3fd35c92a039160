"""The recorder's own line to R. It does not use pypartsm.r, so that a fault there cannot reach the answers."""

import functools
import os

import numpy as np


def _r():
    """Start R. rpy2 points LD_LIBRARY_PATH at R's folders, which would mislead each Python started later."""
    before = os.environ.get("LD_LIBRARY_PATH")
    try:
        from rpy2.robjects import r
    finally:
        os.environ.pop("LD_LIBRARY_PATH", None)
        os.environ.update({} if before is None else {"LD_LIBRARY_PATH": before})
    return r


@functools.cache
def missing(*packages):
    """Why R or one of these packages cannot be used, or None."""
    try:
        r = _r()
    except Exception as error:  # rpy2 fails in many ways where R is absent or does not match it
        return f"rpy2 with a working R is not installed ({type(error).__name__})"
    absent = [name for name in packages if not r["system.file"](package=name)[0]]
    return f"the R package {absent[0]} is not installed" if absent else None


@functools.cache
def function(code):
    """An R function, from its name or its source."""
    return _r()(code)


def vector(values):
    """A numeric R vector, with NaN as NA."""
    from rpy2.robjects import FloatVector

    return function("function(x) replace(x, is.nan(x), NA)")(
        FloatVector(np.asarray(values, float).ravel("F"))
    )


def matrix(values):
    return function("matrix")(vector(values), nrow=len(values))


def ts(series, period=None):
    """An R ts from a Series of quarters or months, one that as_series gave a period, or values and a period."""
    start = (1, 1)
    if hasattr(getattr(series, "index", None), "freqstr"):
        first = series.index[0]
        period = 4 if first.freqstr.startswith("Q") else 12
        start = (first.year, first.quarter if period == 4 else first.month)
    elif period is None and "period" in getattr(series, "attrs", {}):
        period = series.attrs["period"]
        start = tuple(part + 1 for part in divmod(series.index[0], period))
    return function("ts")(vector(series), start=vector(start), frequency=period or 1)


def plain(obj):
    """An R value as Python data: named lists as dicts, matrices as lists of rows, NA as NaN.

    A vector of length one stays a list.
    """
    kind = obj.typeof.name
    if kind == "NILSXP":
        return None
    if kind == "VECSXP":
        items = [plain(item) for item in obj]
        names = function("names")(obj)
        return items if names.typeof.name == "NILSXP" else dict(zip(names, items, strict=True))
    if kind == "STRSXP":
        return [str(item) for item in obj]
    values = np.array(list(function("as.double")(obj)), float)
    shape = function("dim")(obj)
    return (values if shape.typeof.name == "NILSXP" else values.reshape(list(shape), order="F")).tolist()


def catching_errors(call, *arguments):
    """The call's result, or R's error message. R's console stays quiet."""
    from rpy2.rinterface_lib import callbacks
    from rpy2.rinterface_lib.embedded import RRuntimeError

    try:
        with callbacks.obj_in_module(callbacks, "consolewrite_warnerror", lambda text: None):
            return call(*arguments)
    except RRuntimeError as error:
        # R's message quotes the failing call, which is the package's source code: keep the reason alone.
        return {"error": " ".join(str(error).rsplit(" : ", 1)[-1].split())}


def versions(packages):
    version = function("function(name) packageDescription(name)$Version")
    return {"R": version("base")[0]} | {name: version(name)[0] for name in packages}
