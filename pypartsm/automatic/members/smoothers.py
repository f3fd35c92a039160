"""The exponential smoothers that ``AutoForecast`` tries, the evidence for seasons, and their past forecasts."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.model.base import Model
from ...core.model.fit import Fit
from ...core.numerics.lstsq import is_exact_fit
from ...core.numerics.responses import respond
from ...core.numerics.seasonal import centred_average, noise_shares, seasonal_means
from ...core.series.timeseries import TimeSeries
from ...core.series.transform import Transform, forward
from ...smoothing.models import Holt, HoltWinters, SimpleSmoothing
from ...smoothing.recursions import ALPHA, GAMMA
from ...smoothing.stability import MAX_STABLE_PERIOD
from ...smoothing.starts import Form, regression
from ...smoothing.state import SmoothingState

HALF_DRIFT, FULL_DRIFT, DAMPED, LAST_CYCLE = "half drift", "full drift", "damped trend", "last cycle"
MEANS = {"mean": 0.0, "slow mean": 0.1, "smoothed mean": None}  # with their alpha
_SLOPE_SHARES = {HALF_DRIFT: 0.5, FULL_DRIFT: 1.0, LAST_CYCLE: 0.5}
_NO_DRAWS = np.random.default_rng(0)  # a smoother knows its state, and draws nothing


class Seasons(NamedTuple):
    """Seasonal indices, beginning with the first value's, and the p-value of their all being zero."""

    indices: FloatArray
    pvalue: float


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


def smoother(view: str, values: FloatArray, indices: FloatArray | None, transform: Transform) -> Model[Any]:
    """A smoother with its start values. It is seasonal if there are ``indices``.

    ================  ==========================================================================
    ``half drift``    Half of the long-run slope lasts, as in the Theta method.
    ``full drift``    All of it does. The seasons start from the first cycles, and so may change.
    ``damped trend``  The local slope fades.
    ``last cycle``    Each season's last value, moved on at half of the long-run slope.
    ``MEANS``         No trend, and a level that stays, moves slowly, or moves as estimated.
    ================  ==========================================================================
    """
    period = 1 if indices is None else len(indices)
    at = np.flatnonzero(~np.isnan(values))
    head = at[: max(2 * period, 4)]
    if view in MEANS:
        alpha, level = MEANS[view], float(values[at].mean())
        if indices is None:
            return SimpleSmoothing(alpha, SmoothingState(level), transform=transform)
        state = SmoothingState(level, 0.0, indices)
        return HoltWinters(alpha=alpha, beta=0, gamma=alpha, initial=state, transform=transform)
    if view == DAMPED:
        if indices is None:
            return Holt(phi=None, initial="regression", transform=transform)
        level, trend, *season = regression(values[: head[-1] + 1], Form(True, period, False)).state
        state, stable = SmoothingState(level, trend, season), period <= MAX_STABLE_PERIOD
        return HoltWinters(phi=None, initial=state, stable=stable, transform=transform)

    adjusted = values[at] - values[0] - (0 if indices is None else indices[at % period])
    time = at - at.mean()
    slope = _SLOPE_SHARES[view] * float(time @ adjusted / (time @ time))
    level = values[0] + adjusted[: len(head)].mean() - slope * (head.mean() + 1)
    if indices is None:
        return Holt(beta=0, initial=SmoothingState(level, slope), transform=transform)
    if view == FULL_DRIFT:
        indices = seasonal_means(values[head] - level - slope * (head + 1), head % period, period)[0]
    weights: dict[str, Any] = {"alpha": 0, "gamma": 1} if view == LAST_CYCLE else {}
    return HoltWinters(beta=0, initial=SmoothingState(level, slope, indices), transform=transform, **weights)


def reapplied(view: str, fit: Fit[Any], original: TimeSeries, length: int) -> Fit[Any]:
    """A smoother with the same parameters on another series, and start values from its first ``length`` values."""
    if not isinstance(getattr(fit.model, "initial", None), SmoothingState):
        return fit.apply(original)
    original.require_length(2, "AutoForecast")
    values, indices = forward(original, fit.transform).values[:length], None
    if isinstance(fit.model, HoltWinters):
        if (seasons := find_seasons(values, original.period)) is None:
            raise InputError("Too few seasons recur to start it. Use more data.")
        indices = seasons.indices
    model = smoother(view, values, indices, fit.transform)
    return replace(model, **dict(zip(*fit.parameters(), strict=True))).fit(original)


def _running_line(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The mean and the least-squares slope of the values up to each position."""
    seen = ~np.isnan(values)
    time, values = np.arange(len(values)) * seen, np.where(seen, values - values[0], 0.0)
    count, times, total, squares, products = np.cumsum([seen, time, values, time**2, time * values], axis=1)
    return total / count, (count * products - times * total) / np.maximum(count * squares - times**2, 1)


def past_forecasts(view: str, fit: Fit[Any], origins: IntArray, steps: int) -> FloatArray:
    """The forecasts from the first ``origins`` values, origins by steps, without running the filter again.

    In a linear innovations model with impulse responses ``psi`` the error h steps ahead of t is
    ``e[t+h] + psi[1] e[t+h-1] + ... + psi[h-1] e[t+1]``. A mean or a slope that was taken from the whole sample
    would flatter the forecast, so it is exchanged for the one known at t.
    """
    values, ahead = fit.sample.values, np.arange(steps)
    impulse = np.zeros((steps, 2))
    impulse[0, 1] = size = np.nanmax(np.abs(values)) or 1.0
    paths = fit.propagate(impulse, None, _NO_DRAWS)
    responses = (paths[:, 1] - paths[:, 0]) / size
    targets, padding = origins[:, None] + ahead, np.full(steps, np.nan)
    errors = np.concatenate([fit.errors, padding])[targets]
    errors[np.isnan(errors)] = 0.0
    forecasts = np.concatenate([values, padding])[targets] - respond(responses, errors.T).T
    if view not in MEANS and view not in _SLOPE_SHARES:
        return forecasts
    alpha, gamma = fit.estimates["weights"][[ALPHA, GAMMA]]
    if (season := fit.model.initial.season) is not None:
        values = values - np.resize(season, len(values))
    means, slopes = _running_line(values)
    if view in MEANS:
        return forecasts + ((means[origins - 1] - means[-1]) * (1 - alpha) ** origins)[:, None]
    age = np.minimum(
        (1 - alpha) / max(alpha + gamma / fit.period, 1e-9), origins / 2
    )  # of what the state knows
    return forecasts + _SLOPE_SHARES[view] * (slopes[origins - 1] - slopes[-1])[:, None] * (
        age[:, None] + ahead + 1
    )
