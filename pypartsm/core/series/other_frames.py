"""Frames and series that are not pandas', such as Polars' and Arrow's, through narwhals."""

import sys
from typing import Any

import numpy as np
import pandas as pd

_NEVER = ("builtins", "numpy", "pandas", "pypartsm", "rpy2", "dask")  # these need no import of narwhals


def _wrapped(data: Any) -> Any:
    """The narwhals frame or series, or None."""
    if type(data).__module__.partition(".")[0] in _NEVER or isinstance(data, pd.DataFrame | pd.Series):
        return None
    import narwhals.stable.v1 as nw

    if (pa := sys.modules.get("pyarrow")) is not None and isinstance(data, pa.Array | pa.RecordBatch):
        data = pa.chunked_array([data]) if isinstance(data, pa.Array) else pa.Table.from_batches([data])
    wrapped = nw.from_native(data, allow_series=True, pass_through=True)
    return wrapped if isinstance(wrapped, nw.DataFrame | nw.LazyFrame | nw.Series) else None


def as_pandas(data: Any) -> Any:
    """Another library's frame or series as pandas', and anything else as it is."""
    if (wrapped := _wrapped(data)) is None:
        return data
    import narwhals.stable.v1 as nw

    if isinstance(wrapped, nw.Series):
        column = as_pandas(wrapped.alias("values").to_frame().to_native())["values"]  # a frame keeps the zone
        return column.rename(wrapped.name or None)
    frame = wrapped.collect() if isinstance(wrapped, nw.LazyFrame) else wrapped
    days = [nw.col(name).cast(nw.Datetime("us")) for name, kind in frame.schema.items() if kind == nw.Date]
    table = (frame.with_columns(days) if days else frame).to_pandas()
    for name, kind in frame.schema.items():
        if kind.is_integer() and frame[name].null_count():  # as floats, long ids would lose digits
            whole = pd.UInt64Dtype() if kind == nw.UInt64 else pd.Int64Dtype()
            table[name] = whole.__from_arrow__(frame[name].to_arrow())
    return table


def as_kind_of(given: Any, table: pd.DataFrame, id: Any) -> Any:
    """A table in the library of the frame that was given, with that frame's types for the ``id`` and the dates.

    Periods become text, and so do dates of several kinds.
    """
    if (wrapped := _wrapped(given)) is None:
        return table
    import narwhals.stable.v1 as nw
    import pyarrow as pa

    lazy = isinstance(wrapped, nw.LazyFrame)
    model: Any = wrapped.to_frame() if isinstance(wrapped, nw.Series) else wrapped.head(0)
    model = model.collect() if lazy else model
    texts = {
        name: str
        for name, kind in table.dtypes.items()
        if isinstance(kind, pd.PeriodDtype) or (kind == np.dtype(object) and name != id)
    }
    arrow = pa.Table.from_pandas(table.astype(texts), preserve_index=False).replace_schema_metadata()
    result = nw.from_arrow(arrow, backend=nw.get_native_namespace(model))
    dates = [
        nw.col(name).cast(kind)
        for name, kind in model.schema.items()
        if kind.is_temporal() and name in result.schema and result.schema[name].is_temporal()
    ]
    result = result.with_columns(dates) if dates else result
    native = result.to_native()
    if id in model.columns and model.implementation.is_polars():
        native = native.cast({id: model.to_native().schema[id]})
    elif id in model.columns and model.implementation.is_pyarrow():
        field = model.to_native().schema.field(id).with_nullable(True)
        native = native.set_column(result.columns.index(id), field, native[id].cast(field.type))
    return nw.from_native(native).lazy().to_native() if lazy else native


def dates_as_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its one column of dates, if it has one and others beside it, as its index."""
    dates = [
        name for name, kind in frame.dtypes.items() if kind.kind == "M" or isinstance(kind, pd.PeriodDtype)
    ]
    return frame.set_index(dates) if len(dates) == 1 and frame.shape[1] > 1 else frame
