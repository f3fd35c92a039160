"""The smoothers and series that these tests share, and the textbook recursions to check them against."""

import numpy as np
import pandas as pd
import pytest

import pypartsm as pts

RULES = ("decompose", "regression", "two_cycles", "first_values", "estimated")
FREE = {
    "simple": pts.SimpleSmoothing(),
    "brown": pts.BrownSmoothing(),
    "holt": pts.Holt(),
    "additive": pts.HoltWinters(),
    "multiplicative": pts.HoltWinters("multiplicative"),
}
FIXED = {
    "simple": pts.SimpleSmoothing(0.4),
    "brown": pts.BrownSmoothing(0.3),
    "holt": pts.Holt(0.4, 0.2),
    "damped": pts.Holt(0.4, 0.3, 0.8),
    "growing": pts.Holt(0.4, 0.1, 1.05),
    "additive": pts.HoltWinters("additive", 0.3, 0.1, 0.5),
    "damped additive": pts.HoltWinters("additive", 0.3, 0.3, 0.7, 0.85),
    "multiplicative": pts.HoltWinters("multiplicative", 0.3, 0.05, 0.5),
    "damped multiplicative": pts.HoltWinters("multiplicative", 0.2, 0.3, 0.8, 0.9),
}


def each(models):
    return pytest.mark.parametrize("model", models.values(), ids=models)


def quarters(n=48, seed=0, start="2000Q1"):
    """A positive series with a wandering level, a trend and strong seasons."""
    rng = np.random.default_rng(seed)
    level = 200 + np.cumsum(2 + rng.normal(0, 2, n))
    values = level * np.resize([0.7, 1.0, 1.4, 0.9], n) + rng.normal(0, 2, n)
    return pd.Series(values, pd.period_range(start, periods=n, freq="Q"), name="sales")


def textbook(model, state, values):
    """One-step forecasts and levels by the weighted-average equations. A NaN is replaced by its forecast."""
    alpha, level, trend, season = model.alpha, state.level, state.trend or 0.0, list(state.season or [0.0])
    beta, gamma, phi = getattr(model, "beta", 0), getattr(model, "gamma", 0), getattr(model, "phi", 1)
    ratios = getattr(model, "seasonal", None) == "multiplicative"
    forecasts, levels = [], []
    for value in values:
        if isinstance(model, pts.BrownSmoothing):
            forecast = level + trend / alpha
            x = forecast if np.isnan(value) else value
            new = alpha * x + (1 - alpha) * level
            trend = alpha * (new - level) + (1 - alpha) * trend
        else:
            index, base = season.pop(0), level + phi * trend
            forecast = base * index if ratios else base + index
            x = forecast if np.isnan(value) else value
            new = alpha * (x / index if ratios else x - index) + (1 - alpha) * base
            trend = beta * (new - level) + (1 - beta) * phi * trend
            season.append(gamma * (x / new if ratios else x - new) + (1 - gamma) * index)
        level = new
        forecasts.append(forecast)
        levels.append(level)
    return np.array(forecasts), np.array(levels)
