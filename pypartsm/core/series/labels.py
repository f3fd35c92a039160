"""What an index holds, and how a message shows it."""

import pandas as pd

from ..errors import SHOWN, listing

YEARS = range(1700, 2101)  # whole numbers that are taken for years


def show_labels(labels: pd.Index, total: int | None = None) -> str:
    """Name the first few labels in a message."""
    return listing(list(labels[:SHOWN].astype(str)), len(labels) if total is None else total)


def is_dated(index: pd.Index) -> bool:
    """Whether the index holds dates, as opposed to row numbers."""
    return isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)
