"""The candidates for a series with many values a day, and a trial of their forecasts on its last days."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.model.fit import Fit
from ...core.series.timeseries import TimeSeries
from ...core.series.transform import Transform, forward
from ...smoothing.multi_estimate import best_weights, start_values
from ...smoothing.multi_recursion import ALPHA, BETA, GAMMAS, PHI, Recursion
from ...smoothing.multi_seasonal import MultiSeasonal
from . import lags
from .lag_model import SeasonalLags, recent

Forecaster = Callable[[FloatArray, int], FloatArray]  # from past values and a number of steps

_ORIGINS = 14
_MEMORY = 0.85  # what an origin counts for, against the one after it
_LEAST_WEIGHT = 0.01
_POWER = 3
_WITHOUT_WEEK = 2  # times its error in the trial


def _by_lags(view: str, day: int, week: int, values: FloatArray, steps: int) -> FloatArray:
    rest, cycle = lags.deviations(view, values, day, week)
    return lags.forecast(lags.estimate(view, rest, day, week, stable=False), rest, cycle, steps)


def _by_smoothing(recursion: Recursion, values: FloatArray, steps: int) -> FloatArray:
    start = start_values(values, recursion, False)
    return recursion.forecast(recursion.smooth(values, start)[1], steps)


def _smoother(series: TimeSeries, scale: Transform, periods: list[int]) -> tuple[Fit[Any], Forecaster]:
    values = recent(forward(series, scale).values, periods[-1])
    free = Recursion(np.array(periods, np.int64), False, np.full(GAMMAS + len(periods), np.nan))
    free.weights[BETA] = 0.0
    weights = best_weights(values, start_values(values, free, False), free)
    gammas = dict(zip(("gamma", "omega"), weights[GAMMAS:], strict=False))
    model = MultiSeasonal(
        periods, alpha=weights[ALPHA], phi=weights[PHI], **gammas, trend=False, transform=scale
    )
    return model.fit(series), partial(_by_smoothing, free._replace(weights=weights))


def candidates(
    series: TimeSeries, scale: Transform, day: int, week: int
) -> dict[str, tuple[Fit[Any], Forecaster]]:
    """Each model fitted to a series without gaps, and the way to estimate it again on an earlier part."""
    found = {"smoothing": _smoother(series, scale, sorted({day, week}))} if len(series) >= 2 * week else {}
    for view in lags.VIEWS:
        fit = SeasonalLags(view, day, week, transform=scale).fit(series)
        found[view] = fit, partial(_by_lags, view, day, week)
    return found


class Rehearsal(NamedTuple):
    """The positions at which the last days began, latest first, and the two days that followed each."""

    origins: IntArray
    outcomes: FloatArray  # origins by steps, with NaN where a value is missing or yet to come
    week: int

    @classmethod
    def of(cls, values: FloatArray, day: int, week: int) -> "Rehearsal":
        origins = np.arange(len(values) - day, max(week, 2 * day) - 1, -day)
        outcomes = np.r_[values, np.full(day, np.nan)][origins[:, None] + np.arange(2 * day)]
        useful = np.flatnonzero(~np.isnan(outcomes).all(axis=1))[:_ORIGINS]
        return cls(origins[useful], outcomes[useful], week)

    def forecasts(self, values: FloatArray, forecaster: Forecaster) -> FloatArray:
        steps = self.outcomes.shape[1]
        return np.array([forecaster(recent(values[:origin], self.week), steps) for origin in self.origins])

    def error(self, forecasts: FloatArray) -> float:
        """The mean absolute error, in which the later origins count for more. It is infinite after an overflow."""
        counts = _MEMORY ** np.arange(len(self.origins))[:, None] * ~np.isnan(self.outcomes)
        misses = np.abs(np.nan_to_num(self.outcomes) - forecasts)
        return float(np.average(misses, weights=counts)) if misses.max() < 1e150 else np.inf

    def calibration(self, forecasts: FloatArray, se: FloatArray) -> tuple[float, ...]:
        """The factors that make variances as large as the squared errors were: in the first hours, and later."""
        ratios = ((self.outcomes - forecasts) / np.where(se > 0, se, np.nan)) ** 2
        known, near = np.isfinite(ratios), nearness(len(se), len(se) // 2)
        if not known.any():
            return 1.0, 1.0
        shares = (np.broadcast_to(share, ratios.shape)[known] for share in (near, 1 - near))
        return tuple(float(np.average(ratios[known], weights=share)) for share in shares)


def nearness(steps: int, day: int) -> FloatArray:
    """How far each step belongs to the first hours of a forecast. It fades over a sixth of a day."""
    return np.exp(-6 * np.arange(1, steps + 1) / day)


def weights_of(errors: dict[str, float], rounding: float, short: bool) -> dict[str, float]:
    """The models that get a weight worth having, and those weights, which sum to 1.

    In a ``short`` series the lags cannot reach the week, and the trial may have missed the weekend that shows it.
    """
    sizes = np.maximum([*errors.values()], max(rounding, 1e-300))
    if short:
        sizes *= [_WITHOUT_WEEK if name.startswith((lags.LAGS, lags.CHANGES)) else 1 for name in errors]
    weights = (sizes.min() / sizes) ** _POWER
    weights[weights < _LEAST_WEIGHT * weights.sum()] = 0
    return {
        name: float(weight / weights.sum()) for name, weight in zip(errors, weights, strict=True) if weight
    }
