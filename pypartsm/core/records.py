"""Labels and tables as plain data for JSON."""

import math
from typing import Any

import pandas as pd

FORMAT_VERSION = 1  # within a version, keys are only ever added


def labels(times: Any) -> list[Any]:
    """Dates as text, and whole numbers as they are."""
    return (times if times.dtype.kind in "iu" else times.astype(str)).tolist()


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows of a table for JSON, which has null and no NaN."""
    return [
        {
            name: None if isinstance(cell, float) and not math.isfinite(cell) else cell
            for name, cell in row.items()
        }
        for row in table.to_dict("records")
    ]
