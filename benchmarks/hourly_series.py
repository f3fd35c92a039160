"""The hourly series of the benchmark: M4, Victoria's demand, and simulated calls, traffic, solar power and prices."""

import numpy as np
import pandas as pd

from .common import DATA

STEPS = 48


def m4():
    """The 207 series as arrays. The last 48 values of each are its test set."""
    table = pd.read_csv(DATA / "m4_hourly.csv.gz")
    return [rows["y"].to_numpy(float) for _, rows in table.groupby("unique_id", sort=False)]


def victoria():
    """Demand and temperature, in Melbourne time."""
    table = pd.read_csv(DATA / "victoria_demand.csv.gz")
    times = pd.to_datetime(table.pop("time"), utc=True).dt.tz_convert("Australia/Melbourne")
    return table.set_index(pd.DatetimeIndex(times))


def victoria_windows(first=70, every=23, days=70):
    """Frames of ``days`` of history and 48 hours more."""
    table = victoria()
    origins = range(24 * first, len(table) - STEPS + 1, 24 * every)
    return [table.iloc[origin - 24 * days : origin + STEPS] for origin in origins]


def wander(rng, length, memory, spread):
    """A stationary AR(1) with this standard deviation."""
    values = rng.normal(0, spread, length)
    for t in range(1, length):
        values[t] = memory * values[t - 1] + np.sqrt(1 - memory**2) * values[t]
    return values


def _clock(rng, days):
    time = np.arange(24 * days + STEPS) + rng.integers(168)
    return time % 24, time // 24 % 7, time // 24 - time[0] // 24


def _hump(hour, at, width):
    return np.exp(-0.5 * ((hour - at) / width) ** 2)


def calls(rng, days):
    """Poisson counts, with busy Mondays, quiet weekends and empty nights."""
    hour, weekday, day = _clock(rng, days)
    shape = (_hump(hour, 10, 2) + 0.8 * _hump(hour, 15, 2.5)) * np.array([1.3, 1, 1, 1, 0.9, 0.4, 0.15])[
        weekday
    ]
    busy = np.exp(wander(rng, day[-1] + 1, 0.6, 0.1))[day]
    return rng.poisson(10 ** rng.uniform(0.7, 2.7) * shape * busy).astype(float)


def traffic(rng, days):
    """Rush hours on working days, with days off, spikes and a counter that fails now and then."""
    hour, weekday, day = _clock(rng, days)
    off = (weekday > 4) | (rng.random(day[-1] + 1) < 0.03)[day]
    working = _hump(hour, 8, 1.2) + _hump(hour, 17, 1.6) + 0.6 * _hump(hour, 13, 4)
    values = 3000 * (0.06 + np.where(off, 0.75 * _hump(hour, 14, 4), working))
    values *= np.exp(wander(rng, len(hour), 0.7, 0.08))
    past = values[: -STEPS - 1]
    past[rng.random(len(past)) < 0.004] *= 8
    past[rng.random(len(past)) < 0.003] = 0
    past[1:][rng.random(len(past) - 1) < 0.03] = np.nan
    lost = rng.integers(1, len(past) - 30)
    past[lost : lost + 30] = np.nan
    return values


def solar(rng, days):
    """Zero at night, and by day a clear sky's output less what the clouds take."""
    hour, _, day = _clock(rng, days)
    height = np.cos(2 * np.pi * (hour - 12) / 24) + 0.35 * np.sin(2 * np.pi * (day / 365 + rng.random()))
    return 100 * np.maximum(height, 0) / (1 + np.exp(wander(rng, len(hour), 0.95, 1.5) - 1))


def prices(rng, days):
    """Peaks in the morning and the evening, a midday dip that goes below zero, cheap weekends and rare spikes."""
    hour, weekday, day = _clock(rng, days)
    peaks = (30 * _hump(hour, 8, 1.5) + 45 * _hump(hour, 19, 2)) * np.where(weekday > 4, 0.4, 1)
    sun = rng.uniform(0, 60, day[-1] + 1)[day] * _hump(hour, 13, 2.5)
    spikes = rng.exponential(150, len(hour)) * (rng.random(len(hour)) < 0.004)
    noise = wander(rng, len(hour), 0.97, 12) + 2 * rng.standard_t(3, len(hour))
    return 40 - 15 * (weekday > 4) + peaks - sun + spikes + noise


def simulated(kind, days, count=30):
    rng = np.random.default_rng(days)
    return [kind(rng, days) for _ in range(count)]
