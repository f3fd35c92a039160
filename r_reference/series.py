"""The series that the partsm and inference suites use, by name."""

import functools

import numpy as np
import pandas as pd

import pypartsm as pts

FRANSES = [name for name, shipped in pts.datasets.describe()["shipped"].items() if not shipped]
SHIPPED = ["uk_gas", "johnson_johnson", "air_passengers", "nottem", "auto_sales"]
ALREADY_IN_LOGS = ("swdipc", "swndcpc")


_load = functools.cache(pts.datasets.load)


def noise(count, seed):
    """Normal numbers from NumPy's legacy stream, which never changes."""
    return np.random.RandomState(seed).standard_normal(count)


def simulated(period, season, years=30, drift=0.05):
    """A periodically integrated series of order 2 that starts in this season and ends with a year."""
    angle = 2 * np.pi * np.arange(period) / period
    alpha, beta = np.exp(0.15 * np.sin(angle + 1)), 0.2 + 0.3 * np.cos(angle)
    level, change, values = 10.0, 0.0, []
    for t, shock in enumerate(noise(years * period - season + 1, 100 * period + season), season - 1):
        change = beta[t % period] * change + drift + 0.1 * np.cos(angle[t % period]) + 0.2 * shock
        level = alpha[t % period] * level + change
        values.append(level)
    return pts.as_series(values, period, (1980, season))


def series(name, load=_load):
    """``NAME`` in logs, or ``sim-PERIOD-SEASON``; ``:short`` drops the last two values, ``:gap`` blanks one."""
    base, _, change = name.partition(":")
    if base.startswith("sim-"):
        y = simulated(*map(int, base.split("-")[1:]))
    else:
        y = load(base).copy() if base in ALREADY_IN_LOGS else np.log(load(base))
    if change == "gap":
        y.iloc[49] = np.nan
    return y.iloc[:-2] if change == "short" else y


def regressors(y):
    """Two regressors: noise, and a step halfway through."""
    steps = np.arange(len(y)) >= len(y) // 2
    return pd.DataFrame({"noise": noise(len(y), 7), "step": steps.astype(float)}, y.index)
