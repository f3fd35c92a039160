"""The rules that take start values from the first observations."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray
from ..core.numerics.seasonal import centred_average, seasonal_indices, seasonal_means


class Form(NamedTuple):
    """Which components a smoother has. ``period`` is 1 for one without seasons."""

    trended: bool
    period: int
    multiplicative: bool


class Start(NamedTuple):
    """The state before position ``first``. The ``warmup`` values from there build the seasonal indices."""

    state: FloatArray
    first: int = 0
    warmup: int = 0


def _state(form: Form, level: float, trend: float, indices: FloatArray | float) -> FloatArray:
    state = np.empty(2 + form.period)
    state[0], state[1], state[2:] = level, trend if form.trended else 0.0, indices if form.period > 1 else 0.0
    return state


def _seasonal_lines(values: FloatArray, form: Form) -> tuple[float, FloatArray, FloatArray]:
    """Least squares on time, counted from 1, and seasonal intercepts: the slope, and each season's centre.

    The centre is its mean time and mean value. A season that was never observed lies on the mean line.
    """
    at = np.flatnonzero(~np.isnan(values))
    seen, times, seasons = values[at] - values[at[0]], at + 1.0, at % form.period
    (mean_time, counts), (mean_value, _) = (seasonal_means(v, seasons, form.period) for v in (times, seen))
    centred = times - mean_time[seasons]
    slope = (
        centred @ (seen - mean_value[seasons]) / (centred @ centred)
        if form.trended and centred.any()
        else 0.0
    )
    if not counts.all():
        for means in (mean_time, mean_value):
            means[counts == 0] = means[counts > 0].mean()
    return float(slope), mean_time, mean_value + values[at[0]]


def _head(values: FloatArray, count: int, form: Form) -> FloatArray:
    """The first ``count`` values, with any gaps filled from a line with seasonal intercepts."""
    head = values[:count]
    gaps = np.isnan(head)
    if not np.count_nonzero(gaps):
        return head
    seen = np.flatnonzero(~np.isnan(values))
    firsts = seen[np.unique(seen % form.period, return_index=True)[1]]
    slope, times, means = _seasonal_lines(values[: max(seen[:count][-1], firsts.max()) + 1], form)
    at = np.arange(count)
    filled = means[at % form.period] + slope * (at + 1 - times[at % form.period])
    if form.multiplicative:
        filled[filled <= 0] = np.nanmin(head)
    return np.where(gaps, filled, head)


def decompose(values: FloatArray, form: Form) -> Start:
    """R's rule: a classical decomposition of two cycles, and a line through its moving average."""
    period = form.period
    head, inner = _head(values, 2 * period, form), slice(period // 2, 2 * period - period // 2)
    known = centred_average(head, period)[inner]
    indices = seasonal_indices(head[inner], known, period, form.multiplicative, inner.start)
    middle, mean = (len(known) + 1) / 2, known.sum() / len(known)
    times = np.arange(1 - middle, middle - 0.25)
    trend = times @ (known - mean) / (times @ times)
    return Start(_state(form, mean - middle * trend, trend, indices), period)


def regression(values: FloatArray, form: Form) -> Start:
    """Least squares on all these values, with an intercept for each season."""
    slope, times, means = _seasonal_lines(values, form)
    level = float(np.mean(means - slope * times))
    line = level + slope * times
    if not form.multiplicative:
        return Start(_state(form, level, slope, means - line))
    indices = means / line if line.min() > 0 else means
    return Start(_state(form, level, slope, indices / indices.mean()))


def two_cycles(values: FloatArray, form: Form, cycle: int) -> Start:
    """The first value, the mean change from the first cycle to the second, and ratios to their means."""
    cycles = _head(values, 2 * cycle, form._replace(period=cycle)).reshape(2, cycle)
    means = cycles.mean(axis=1, keepdims=True)
    indices = (cycles / means if form.multiplicative else cycles - means).mean(axis=0)
    return Start(_state(form, cycles[0, 0], np.mean(cycles[1] - cycles[0]) / cycle, np.roll(indices, -1)), 1)


def first_values(values: FloatArray, form: Form) -> Start:
    """The second value and the first change, with neutral indices; without a trend, the first value."""
    if not form.trended:
        return Start(_state(form, values[0], 0.0, 0.0), 1)
    first, second = _head(values, 2, form._replace(period=1))
    state = _state(form, second, second - first, float(form.multiplicative))
    return Start(state, 2, form.period if form.period > 1 else 0)
