"""Whether to search a series or its logarithm."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import FloatArray
from .search import Found, deviance, search

_LOG_MARGIN = 4.0  # in deviance, by which the logarithm must win
_LARGE_SHIFT = 0.4  # in logarithms. After such a shift or episode, the margin is the other scale's to win by
_NARROW = 1.25  # up to this ratio of the highest value to the lowest, the logarithm is nearly linear


def logarithm(values: FloatArray) -> FloatArray:
    """The logarithm, with half the least positive value in place of zeros."""
    return np.log(np.maximum(values, values[values > 0].min() / 2))


def _may_be_multiplicative(values: FloatArray) -> bool:
    present = values[~np.isnan(values)]
    return bool(present.min() >= 0 and present.max() > _NARROW * present.min())


def search_either_scale(
    values: FloatArray,
    period: int,
    critical: float | None = None,
    known: Sequence[tuple[int, int]] = (),
    regressors: FloatArray | None = None,
    cycles: Sequence[float] = (),
) -> tuple[Found, bool]:
    """The findings on the scale that suits the ordinary values better, and whether it is the logarithm.

    The logarithm is also taken where the other scale would adjust a positive series to zero or less.
    """
    if not _may_be_multiplicative(values):
        return search(values, period, critical, known, regressors, cycles), False
    logs = logarithm(values)
    in_logs = search(logs, period, critical, known, regressors, cycles)
    logged, counted = deviance(logs, period, in_logs, regressors, cycles)
    plain = deviance(values, period, in_logs, regressors, cycles)[0]
    shifted = any(
        e.kind in ("level shift", "episode", "unresolved") and abs(e.size) > _LARGE_SHIFT
        for e in in_logs.events
    )
    if logged + 2 * logs[counted].sum() + (-_LOG_MARGIN if shifted else _LOG_MARGIN) < plain:
        return in_logs, True
    found = search(values, period, critical, known, regressors, cycles)
    return (in_logs, True) if (found.adjusted[values > 0] <= 0).any() else (found, False)
