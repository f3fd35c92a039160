"""Series to and from a live R."""

import os
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.series.values import is_r_object, r_array
from ..io.r_data.conversion import DEPTH, RValue, from_pandas, to_pandas, with_r_missing
from .session import plain_conversion


def _pull(obj: Any, robjects: Any, depth: int = 0) -> RValue:
    kind = obj.typeof.name
    values: Any = None
    if depth > DEPTH or kind not in ("REALSXP", "INTSXP", "LGLSXP", "STRSXP", "VECSXP"):
        return RValue(None)
    if kind == "VECSXP":
        members = robjects.baseenv["unclass"](obj)  # rpy2 would step through a POSIXlt by its times
        values = [_pull(item, robjects, depth + 1) for item in members]
    elif kind == "STRSXP":
        values = [item if isinstance(item, str) else None for item in obj]
    else:
        bare = robjects.baseenv["as.double"](robjects.baseenv["unclass"](obj))
        values = r_array(bare) if len(bare) else np.empty(0)
    attributes = {name: _pull(obj.do_slot(name), robjects, depth + 1) for name in obj.list_attrs()}
    return RValue(values, attributes, logical=kind == "LGLSXP")


def pull(obj: Any) -> RValue:
    """A copy of an R object that no longer depends on R."""
    with plain_conversion() as robjects:
        return _pull(obj, robjects)


def _push(value: RValue, rinterface: Any) -> Any:
    values = value.values
    if values is None:
        return rinterface.NULL
    if isinstance(values, np.ndarray):
        vector = rinterface.FloatSexpVector if values.dtype.kind == "f" else rinterface.IntSexpVector
        obj = vector.from_memoryview(with_r_missing(values).data)
    elif isinstance(values[0], str):
        obj = rinterface.StrSexpVector(values)
    else:
        obj = rinterface.ListSexpVector([_push(item, rinterface) for item in values])
    for name, attribute in value.attributes.items():
        obj.do_slot_assign(name, _push(attribute, rinterface))
    return obj


def push(argument: Any) -> Any:
    """A string, a number or an array as an R object."""
    if isinstance(argument, str):
        value = RValue([argument])
    else:
        array = np.asarray(argument, float)
        shape = {"dim": RValue(np.array(array.shape, np.int32))} if array.ndim > 1 else {}
        value = RValue(array.ravel("F"), shape)
    with plain_conversion() as robjects:
        return _push(value, robjects.rinterface)


def to_r(series: Any, *, period: int | None = None, start: Any = None) -> Any:
    """Make an R ``ts`` from a series, or an ``mts`` from a frame or a forecast.

    The start, the frequency, the column names and every missing value go across, those at the ends too. The
    result is the same whether or not rpy2's pandas conversion is on.

    Parameters
    ----------
    series
        Anything that ``as_series`` takes, a frame of such columns, or a forecast.
    period, start
        As in ``as_series``, for values whose index does not give them.

    Returns
    -------
    rpy2 vector
        An R ``ts`` or ``mts``.

    See Also
    --------
    from_r : The other way.
    pypartsm.write_rds : Writes R's files without R.

    Examples
    --------
    >>> import pypartsm as pts
    >>> list(pts.r.to_r(pts.datasets.load("uk_gas")).do_slot("tsp"))  # doctest: +SKIP
    [1960.0, 1986.75, 4.0]
    """
    with plain_conversion() as robjects:
        value = from_pandas(from_r(series) if is_r_object(series) else series, period, start)
        return robjects.default_converter.rpy2py(_push(value, robjects.rinterface))


def from_r(obj: Any) -> pd.Series | pd.DataFrame:
    """Make a Series from an R ``ts`` or vector, or a DataFrame from an ``mts``, a matrix or a data frame.

    Quarters and months become a ``PeriodIndex``. Any other whole frequency gives whole numbers, with the period
    in ``attrs["period"]``. NA becomes NaN and is never trimmed, so ``to_r`` gives the same ``ts`` back.

    Parameters
    ----------
    obj
        An rpy2 object, or the name of one in R's workspace. A name is looked up, and never run as code. Use it
        where rpy2's pandas conversion is on, which strips a ``ts`` of its dates on the way out of R.

    Returns
    -------
    pandas.Series or pandas.DataFrame
        The values, with dates where R has them.

    See Also
    --------
    to_r : The other way.
    pypartsm.read_series : Reads R's files without R.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.r.from_r("UKgas").index[0]  # doctest: +SKIP
    Period('1960Q1', 'Q-DEC')
    """
    if isinstance(obj, str):
        with plain_conversion() as robjects:
            if not obj or not robjects.baseenv["exists"](obj, envir=robjects.globalenv)[0]:
                raise InputError(
                    f"R has no object named {obj!r}. Pass a name, or an rpy2 object; code is not run."
                )
            obj = robjects.baseenv["get"](obj, envir=robjects.globalenv)
    if not is_r_object(obj):
        raise InputError(
            f"from_r takes an rpy2 object; got {type(obj).__name__}. If rpy2's pandas or NumPy conversion is on, "
            'it has already dropped the dates: pass the object\'s name in R instead, as in from_r("y").'
        )
    with plain_conversion() as robjects:
        zone = robjects.baseenv["Sys.getenv"]("TZ")[0]
    return to_pandas(
        pull(obj), zone if zone != os.environ.get("TZ") else None
    )  # a zone that was set inside R
