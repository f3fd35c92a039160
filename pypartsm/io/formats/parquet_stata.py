"""Read Parquet and Stata files, whose columns have types."""

import io
import warnings

import pandas as pd

from ...core.errors import InputError
from ..limits import check_shape
from .detection import damaged


def read_parquet(content: bytes) -> pd.DataFrame:
    """The frame in a Parquet file."""
    import pyarrow
    import pyarrow.parquet

    try:
        metadata = pyarrow.parquet.read_metadata(pyarrow.BufferReader(content))
        check_shape(metadata.num_rows, metadata.num_columns)
        return pd.read_parquet(pyarrow.BufferReader(content), engine="pyarrow")
    except InputError:
        raise
    except Exception as error:
        raise damaged("Parquet", error) from error


def read_stata(content: bytes) -> pd.DataFrame:
    """The frame in a Stata file, with its dates converted."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about text encodings and leap seconds
            return pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    except Exception as error:
        raise damaged("Stata", error) from error
