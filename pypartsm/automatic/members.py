"""The smoothers that ``AutoForecast`` considers on one scale, and the evidence for seasons."""

from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.model.base import Model
from ..core.model.fit import Fit
from ..core.numerics.lstsq import is_exact_fit
from ..core.numerics.seasonal import centred_average, noise_shares, seasonal_means
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import Transform, forward
from ..smoothing.models import Holt, HoltWinters, SimpleSmoothing
from ..smoothing.stability import MAX_STABLE_PERIOD
from ..smoothing.state import SmoothingState

LAST_CYCLE = "last cycle"
_FOR_DAMPING = 10  # observations beyond the seasonal indices that a damped trend needs
_MEANS = {"mean": 0.0, "slow mean": 0.1, "smoothed mean": None}  # with their alpha


class Seasons(NamedTuple):
    """Seasonal indices, beginning with the first value's, and the p-value of their all being zero."""

    indices: FloatArray
    pvalue: float


class Candidate(NamedTuple):
    """A model, and the number of parameters and start values that it takes from the data."""

    model: Model
    estimates: int


def find_seasons(values: FloatArray, period: int) -> Seasons | None:
    """The F test of seasonal means about the trend, or None where too few seasons recur for one.

    The trend is the centred moving average or, where that leaves a season fewer than two values, a line. The
    degrees of freedom allow for autocorrelation. The indices are shrunk by ``1 - 1/F``, so that those of a
    faint pattern carry little of the noise.
    """
    from scipy.special import fdtrc

    seasons = np.arange(len(values)) % period
    deviations = values - centred_average(values, period)
    means, counts = seasonal_means(deviations, seasons, period)
    straight = counts.min() < 2
    if straight:
        changes = values[period:] - values[:-period]
        if np.count_nonzero(~np.isnan(changes)) < 3:
            return None
        deviations = values - values[0] - np.nanmean(changes) / period * np.arange(len(values))
        means, counts = seasonal_means(deviations, seasons, period)
    seen = counts > 0
    rest = np.nan_to_num(deviations - means[seasons])
    indices = np.where(seen, means - means[seen].mean(), 0.0)
    between = float(counts @ (indices - counts @ indices / counts.sum()) ** 2)
    within = float(rest @ rest)
    if is_exact_fit(between, values):
        return Seasons(np.zeros(period), 1.0)
    if is_exact_fit(within, values):
        return Seasons(indices, 0.0)
    df = np.array([seen.sum() - 1, counts.sum() - seen.sum() - straight])
    statistic = between / df[0] / (within / df[1]) * (1 if straight else noise_shares(period)[1])
    squared = (rest[1:] @ rest[:-1] / within) ** 2
    pvalue = float(fdtrc(*np.maximum(df * (1 - squared) / (1 + squared), 1), statistic))
    return Seasons(indices * max(1 - 1 / statistic, 0), pvalue)


def candidates(values: FloatArray, indices: FloatArray | None, transform: Transform) -> dict[str, Candidate]:
    """Three views of the trend: half of its long-run slope lasts, all of it does, or the local one fades.

    With ``indices`` the models are seasonal. The first starts from them, and the others from the first cycles,
    which suits a pattern that changes.
    """
    period = 1 if indices is None else len(indices)
    at = np.flatnonzero(~np.isnan(values))
    adjusted = values[at] - values[0] - (0 if indices is None else indices[at % period])
    time, head = at - at.mean(), max(2 * period, 4)
    slope = float(time @ adjusted / (time @ time))
    start, elapsed = values[0] + adjusted[:head].mean(), at[:head].mean() + 1
    half, whole = (start - slope / 2 * elapsed, slope / 2), (start - slope * elapsed, slope)
    theta: Model
    drift: Model
    if indices is None:
        theta, drift = (
            Holt(beta=0, initial=SmoothingState(*line), transform=transform) for line in (half, whole)
        )
        damped: Model = Holt(phi=None, initial="regression", transform=transform)
    else:
        stop = at[:head][-1] + 1
        detrended = values[:stop] - whole[0] - slope * np.arange(1, stop + 1)
        early, _ = seasonal_means(detrended, np.arange(stop) % period, period)
        theta, drift = (
            HoltWinters(beta=0, initial=SmoothingState(*line, season), transform=transform)
            for line, season in ((half, indices), (whole, early))
        )
        stable = period <= MAX_STABLE_PERIOD
        damped = HoltWinters(phi=None, initial="regression", stable=stable, transform=transform)
    estimates = 3 if indices is None else 3 + period
    found = {"half drift": Candidate(theta, estimates), "full drift": Candidate(drift, estimates)}
    if len(at) >= period - 1 + _FOR_DAMPING:
        found["damped trend"] = Candidate(damped, estimates + 2)
    return found


def last_cycle(values: FloatArray, period: int, transform: Transform) -> Candidate:
    """Each season's last value, moved on at half of the long-run slope."""
    seasons = find_seasons(values, period)
    model, _ = candidates(values, seasons and seasons.indices, transform)["half drift"]
    return Candidate(replace(cast(HoltWinters, model), alpha=0, gamma=1), 2)


def is_intermittent(values: FloatArray, period: int) -> bool:
    """Whether over a quarter of the values are zero, and neither the last value nor the last cycle says when."""
    seen = values[~np.isnan(values)]
    if seen.min() < 0 or not len(seen) / 4 < np.count_nonzero(seen == 0) < len(seen):
        return False
    centred = np.nan_to_num((values - seen.mean()) / seen.std())
    lags = [lag for lag in (1, period) if lag < len(values)]
    return all(centred[lag:] @ centred[:-lag] < (len(seen) - lag) / 2 for lag in lags)


def means(values: FloatArray, indices: FloatArray | None, transform: Transform) -> dict[str, Candidate]:
    """Three views of a level without a trend, each started from the mean: it stays, moves slowly, or as estimated."""
    level, found = float(np.nanmean(values)), {}
    for name, alpha in _MEANS.items():
        model: Model = SimpleSmoothing(alpha, SmoothingState(level), transform=transform)
        if indices is not None:
            state = SmoothingState(level, 0.0, indices)
            model = HoltWinters(alpha=alpha, beta=0, gamma=alpha, initial=state, transform=transform)
        found[name] = Candidate(model, (1 if indices is None else len(indices)) + (alpha is None))
    return found


def restarted(name: str, fit: Fit[Any], original: TimeSeries, length: int) -> Fit[Any]:
    """A member with the same parameters on another series, and start values from its first ``length`` values."""
    if not isinstance(getattr(fit.model, "initial", None), SmoothingState):
        return fit.apply(original)
    original.require_length(2, "AutoForecast")
    values, indices = forward(original, fit.transform).values[:length], None
    if isinstance(fit.model, HoltWinters):
        if (seasons := find_seasons(values, original.period)) is None:
            raise InputError("Too few seasons recur to start it. Use more data.")
        indices = seasons.indices
    view = "half drift" if name == LAST_CYCLE else name.partition(",")[0]
    model = (means if view in _MEANS else candidates)(values, indices, fit.transform)[view].model
    return replace(model, **fit.params.to_dict()).fit(original)
