"""What must hold for any mix of growth, seasons, skew, zeros, counts, spikes, shifts and gaps."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pypartsm as pts

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")

AUTO = pts.AutoForecast()
CALENDARS = {
    "QS": (4, 16, 80),
    "MS": (12, 30, 200),
    "W": (52, 60, 260),
    "D": (7, 60, 800),
    "h": (24, 350, 700),
}


def mixed_series(seed):
    """A series in which each feature comes by chance, and its usual horizon."""
    rng = np.random.default_rng(seed)
    frequency = rng.choice([*CALENDARS], p=[0.2, 0.4, 0.15, 0.15, 0.1])
    period, shortest, longest = CALENDARS[frequency]
    n = rng.integers(shortest, longest)
    time, has = np.arange(n), lambda chance: rng.random() < chance
    noise = pd.Series(rng.standard_t(5, n)).ewm(alpha=rng.choice([1, 0.3])).mean().to_numpy()
    logs = has(0.5) * rng.normal(0, 1) * time / n + rng.choice([0.04, 0.15, 0.5]) * noise
    logs += has(0.7) * rng.uniform(0, 0.8) * np.sin(2 * np.pi * (time / period + rng.random()))
    logs += has(0.25) * rng.normal(0, 1.5) * (time > rng.integers(n))
    logs += has(0.25) * rng.normal(0, 2, n) * (rng.random(n) < 0.02)
    values = 10 ** rng.uniform(0, 3) * np.exp(logs)
    if has(0.25):
        values = rng.poisson(values).astype(float)
    if has(0.15):
        values[time % period < period / 3] = 0
    if has(0.15):
        values = np.maximum(values - np.quantile(values, rng.uniform(0.1, 0.7)), 0)
    if has(0.1):
        values[: n // 5] = 0
    if has(0.15):
        values[rng.integers(n // 2, n - 1, 2)] = np.nan
    return pd.Series(values, pd.date_range("2001-01-01", periods=n, freq=frequency)), min(2 * period, 24)


SEEDS, FEW = st.integers(0, 10_000), settings(max_examples=12, derandomize=True, deadline=None)


@FEW
@given(SEEDS)
def test_a_bound_stays_within_reach_of_the_data(seed):
    y, steps = mixed_series(seed)
    forecast = AUTO.fit(y).forecast(steps)
    assert forecast.lower.min() >= 0
    assert forecast.mean.max() <= 5 * y.max()
    assert forecast.upper.max() <= 15 * y.max()


@FEW
@given(SEEDS, st.sampled_from([1e-6, 0.37, 1e7]))
def test_units_change_nothing(seed, unit):
    y, steps = mixed_series(seed)
    own, other = (AUTO.fit(each).forecast(steps).to_numpy() for each in (y, unit * y))
    assert_allclose(other / unit, own, rtol=0.02, atol=0.02 * own[:, 1].mean())


def test_a_value_that_comes_as_forecast_changes_little():
    """Refitting moves the forecast by a small part of its standard error, and seldom by as much as one."""
    moves = []
    for seed in range(16):
        y, steps = mixed_series(seed)
        before = AUTO.fit(y).forecast(steps)
        after = AUTO.fit(pd.concat([y, before.quantiles(0.5)[0.5][:1]])).forecast(steps - 1)
        moves.append((after.mean - before.mean[1:]).abs().mean() / (before.se.mean() or 1))
    assert np.median(moves) < 0.1
    assert max(moves) < 1
