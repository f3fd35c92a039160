"""The filters that turn the errors of a regression on a series into nearly white noise."""

import contextlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arima import estimate as arima
from ...arima.orders import Orders
from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.numerics.autocorrelation import autocovariances
from ..periods import Cycles

SPARE = 4  # observations beyond the coefficients
_LEVEL_WEEKS = 4
_FOR_AR = 150  # observations
_LONGEST_DIFFERENCE = 31  # a longer period makes the ARIMA filter slow
_ARMA_ROWS = 800  # enough for three coefficients


class Whitening(NamedTuple):
    """``whiten`` clears columns of the level and the seasons, and keeps their ``rows``.

    Where that leaves the errors correlated, ``overlap`` rows count as one.
    """

    whiten: Callable[[FloatArray], FloatArray]
    rows: IntArray
    overlap: float = 1.0


def _without_drift(
    whiten: Callable[[FloatArray], FloatArray], length: int
) -> Callable[[FloatArray], FloatArray]:
    line = whiten(np.arange(length, dtype=float)[:, None])
    return lambda columns: (white := whiten(columns)) - line @ (line.T @ white) / (line.T @ line)


def _airline(errors: FloatArray, period: int, width: int, estimated: bool) -> Whitening:
    """The airline model and an AR term, as far as the observations can bear them beside ``width`` regressors."""
    seen = np.flatnonzero(~np.isnan(errors))
    seasonal = int(1 < period <= _LONGEST_DIFFERENCE and len(seen) >= 2 * period + width + SPARE)
    ar, ma = int(len(seen) >= _FOR_AR), int(len(seen) >= width + 2 * SPARE)
    orders = Orders(ar, 1, ma, 0, seasonal, seasonal, period if seasonal else 1)
    coefficients: FloatArray = np.zeros(orders.size)
    last = errors[seen[-_ARMA_ROWS:][0] : seen[-1] + 1]
    if estimated:
        with contextlib.suppress(InputError):  # an exact fit has no likelihood, and any filter serves
            drift = np.arange(len(last), dtype=float)[:, None][:, : not seasonal]
            coefficients = arima.estimate(last, orders, drift, covariance=False).coef
    fit = arima.Arima(orders, coefficients, np.empty(0), errors)
    rows = np.flatnonzero(np.isfinite(fit.variances))

    def whiten(columns: FloatArray) -> FloatArray:
        return fit.whiten(columns)[rows]

    return Whitening(whiten if seasonal else _without_drift(whiten, len(errors)), rows)


def _overlap(residuals: FloatArray, lags: int) -> float:
    """The long-run variance over the variance, with Bartlett's weights."""
    lags = min(lags, len(residuals) // 3)
    found = autocovariances(residuals, lags)
    weights = 1 - np.arange(lags + 1) / (lags + 1)
    return max(2 * float(found @ weights) / found[0] - 1, 1.0) if found[0] else 1.0


def _within_days(errors: FloatArray, cycles: Cycles) -> Whitening:
    """Departures from the season and from the level of the weeks around, which are what days ahead depend on."""
    rows = np.flatnonzero(~np.isnan(errors))
    period = cycles.week if len(errors) >= 2 * cycles.week else cycles.period

    def centred(columns: FloatArray) -> FloatArray:
        frame = pd.DataFrame(columns[rows])
        frame -= frame.groupby(rows % period).transform("mean")
        if not cycles.slow:
            frame -= frame.rolling(_LEVEL_WEEKS * cycles.week, center=True, min_periods=1).mean()
        return frame.to_numpy()

    whiten = _without_drift(centred, len(errors))
    lags = 2 * (cycles.week if cycles.slow else cycles.period)
    return Whitening(whiten, rows, _overlap(whiten(errors[:, None])[:, 0], lags))


def whitening_of(errors: FloatArray, cycles: Cycles, width: int, estimated: bool = True) -> Whitening:
    """The filter for a series with gaps. Unless it is ``estimated``, it only takes differences."""
    return _within_days(errors, cycles) if cycles.week else _airline(errors, cycles.period, width, estimated)
