"""Simulated series for the outlier benchmark: clean ones of many kinds, and outliers to plant in them."""

import numpy as np
from scipy.signal import lfilter

TRUTHS = (
    "airline",
    "seasonal walk",
    "AR",
    "trend AR",
    "random walk",
    "PAR",
    "PIAR",
    "seasonal variances",
    "white noise",
)
PLANTED = ("spike", "fading shock", "level shift", "seasonal shift", "episode")


def _periodic(phi, errors):
    values, last = np.empty(len(errors)), 0.0
    for t, error in enumerate(errors):
        values[t] = last = phi[t % len(phi)] * last + error
    return values


def clean(truth, period, n, rng):
    """A series without outliers, whose shocks have a standard deviation near 1."""
    burn = 10 * period
    errors, seasons = rng.standard_normal(n + burn), np.arange(n + burn) % period
    cycle = np.r_[1.0, np.zeros(period)]
    lag = np.r_[np.zeros(period), 1.0]
    if truth == "airline":
        ma = np.convolve([1, -rng.uniform(0.1, 0.7)], cycle - rng.uniform(0.4, 0.8) * lag)
        values = lfilter(ma, np.convolve([1, -1], cycle - lag), errors)
    elif truth == "seasonal walk":
        values = lfilter([1], cycle - lag, errors)
    elif truth in ("AR", "trend AR"):
        values = lfilter([1], [1, -rng.uniform(0.2, 0.9)], errors)
        values += (truth == "trend AR") * rng.uniform(0.05, 0.3) * np.arange(n + burn)
    elif truth == "random walk":
        values = np.cumsum(errors + rng.uniform(0, 0.3))
    elif truth == "PAR":
        values = _periodic(rng.uniform(0.0, 1.2 if period > 1 else 0.9, period), errors)
    elif truth == "PIAR":
        logs = rng.normal(0, rng.uniform(0.05, 0.25), period)
        values = _periodic(np.exp(logs - logs.mean()), errors + rng.uniform(0, 0.3))
    elif truth == "seasonal variances":
        deviations = np.exp(rng.uniform(-0.7, 0.7, period))
        values = lfilter([1], [1, -rng.choice([0.0, 0.5, 1.0])], errors * deviations[seasons])
    else:
        values = errors
    return (values + rng.normal(0, 3, period)[seasons])[burn:]


def plant(kind, size, period, n, rng):
    """The effect of one outlier in the middle half of a series, and where it starts."""
    start, effect = int(rng.integers(n // 4, 3 * n // 4)), np.zeros(n)
    after = np.arange(n - start)
    if kind == "spike":
        effect[start] = size
    elif kind == "fading shock":
        effect[start:] = size * (0.7 ** (3 if period == 4 else 1)) ** after
    elif kind == "level shift":
        effect[start:] = size
    elif kind == "seasonal shift":
        pattern = rng.standard_normal(period)
        effect[start:] = (size / 2 * (pattern - pattern.mean()) / pattern.std())[after % period]
    else:
        length = int(rng.integers(max(period, 4), 2 * max(period, 4)))
        effect[start : start + length] = size * rng.uniform(0.7, 2.0, length)
    return effect * rng.choice([-1, 1]), start
