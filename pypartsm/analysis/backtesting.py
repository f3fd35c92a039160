"""The backtest of an analysis, whose origins and outcomes are all values that were really observed."""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..classical.baselines import SeasonalNaive
from ..core.arrays import IntArray
from ..core.errors import InputError
from ..core.series.exog import Exog, unfolded_exog
from ..core.series.timeseries import TimeSeries, unfolded
from ..evaluation.backtest import backtest
from ..evaluation.backtest_result import Backtest
from ..periodic.models.autoregressions import PIAR
from ..smoothing.models import HoltWinters
from .cleaning import Cleaned

# Each fit is slow, and the backtest is kept short, past this length, this period times order of a PIAR model, or
# this length times period of a seasonal ARIMA model.
_LONG, _WIDE, _HEAVY = 20_000, 200, 200_000


class _TestSet(NamedTuple):
    """A series on its real dates, and the positions of the origins."""

    series: TimeSeries
    exog: Exog | None
    origins: IntArray


def _test_set(cleaned: Cleaned, horizon: int, wanted: int) -> _TestSet:
    """The last origins that follow every shift, and are neither abnormal nor followed by an abnormal value.

    The series holds the observed values from the first origin on. If a late shift leaves few origins, those before
    it are tried instead.
    """
    given, evidence = cleaned.given.original, cleaned.evidence
    series, real = unfolded(evidence.original), unfolded(given)
    rows = slice(series.offset - real.offset, series.offset - real.offset + len(series))
    observed, positions = real.values[rows], np.arange(len(given))
    last_shift = max((shift.start for shift in cleaned.shifts), default=0)
    jumps = np.isin(positions, [event.start for event in cleaned.events]) | (positions < last_shift)
    set_aside = np.isnan(series.values) & ~np.isnan(observed)
    unusable = set_aside | given.on_dates(jumps)[rows]

    origins = np.empty(0, np.int64)
    if len(series) > horizon:
        usable = ~sliding_window_view(unusable, horizon + 1).any(axis=1) & ~np.isnan(observed[:-horizon])
        origins = np.flatnonzero(usable)
        origins = origins[origins >= min(len(series) // 2, len(series) - horizon - 1)][-wanted:]
    if len(origins):
        later = (np.arange(len(series)) >= origins[0]) & ~set_aside
        series = series.with_values(np.where(later, observed, series.values))
    test_set = _TestSet(series, unfolded_exog(evidence.exog, evidence.original), origins)
    if 2 * len(origins) < wanted and 2 * last_shift > len(given):
        return max(
            test_set,
            _test_set(cleaned.before(last_shift), horizon, wanted),
            key=lambda each: len(each.origins),
        )
    return test_set


def backtest_of(cleaned: Cleaned, chosen: dict[str, Any], steps: int, level: float) -> Backtest:
    """Set the chosen models, of which the first is the autoregression, against two plain ones."""
    series, model = cleaned.evidence.original, next(iter(chosen.values()))
    proportional = model.transform is None and np.nanmin(series.values) > 0
    models = {name: cleaned.model_with_calendar(each) for name, each in chosen.items()} | {
        "Holt-Winters": HoltWinters(
            "multiplicative" if proportional else "additive", transform=model.transform
        ),
        "Seasonal naive": SeasonalNaive(),
    }
    horizon = min(steps, series.period, 12)
    wanted = min(max(12, 2 * horizon), max(len(series) // 3 - horizon, 1))
    wide = isinstance(model, PIAR) and series.period * model.order > _WIDE
    if len(series) > _LONG or wide or (len(chosen) > 1 and len(series) * series.period > _HEAVY):
        wanted = min(wanted, 3)
    series, exog, origins = _test_set(cleaned, horizon, wanted)
    if not len(origins):
        raise InputError(
            f"The later half of the series has no run of {horizon + 1} values that is free of outliers and shifts."
        )
    return backtest(series, models, horizon, exog=exog, origins=list(series.labels()[origins]), level=level)
