"""The low flows and the flow duration curve of daily flows, on arrays."""

import numpy as np

from ...core.arrays import FloatArray, IntArray
from .. import moments

LOW_FLOWS = {"2-year 7-day low flow": 2, "10-year 7-day low flow": 10}  # with their return periods
FLOW_DURATION = "flow duration curve"
EXCEEDED = np.array([0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99])  # shares of the days
_WEEK = 7


def wettest_month(table: FloatArray) -> int:
    """The month, from 0, in which a year of low flows starts, so that it cuts no dry season in two."""
    mean = moments.mean(table)
    return int(moments.ratio(mean, np.abs(mean).mean(axis=0)).sum(axis=1).argmax())


def yearly_minima(paths: FloatArray, edges: IntArray) -> FloatArray:
    """The least mean of seven days in each year, years by sites, from paths by days by sites.

    ``edges`` are the first days of the years, and the end of the last. A year with a gap has NaN.
    """
    days = paths[:, edges[0] : edges[-1]]
    count = days.shape[1] - _WEEK + 1
    totals = days[:, :count].copy()
    for later in range(1, _WEEK):
        totals += days[:, later : later + count]
    return np.minimum.reduceat(totals, edges[:-1] - edges[0], axis=1).reshape(-1, paths.shape[2]) / _WEEK


def _quantiles(values: FloatArray, shares: FloatArray, fewest: int) -> FloatArray:
    """Shares by sites, of the values present, and NaN at a site with too few."""
    columns = (column[~np.isnan(column)] for column in values.T)
    return np.column_stack([np.quantile(c, shares) if len(c) >= fewest else np.nan * shares for c in columns])


def daily_statistics(minima: FloatArray, days: FloatArray) -> dict[str, FloatArray]:
    """The low flows by site, and the flows that are ``EXCEEDED`` by site. A T-year low flow needs T years."""
    low = {name: _quantiles(minima, np.array([1 / years]), years)[0] for name, years in LOW_FLOWS.items()}
    return low | {FLOW_DURATION: _quantiles(days, 1 - EXCEEDED, 1)}
