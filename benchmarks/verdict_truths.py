"""Simulated series of known kinds, each with parameters drawn at random. Shocks have a deviation of one."""

import numpy as np

YEARS = {4: 30, 12: 20}
BURN = 10  # years that a stationary process runs before the sample
COLLAPSE = np.array([-20.0, -7, -5, -4, -1])


def _pattern(rng, period, years):
    """Fixed seasonal means about a level."""
    return 100 + np.tile(rng.normal(0, rng.uniform(1, 5), period), years)


def _recursion(phi, shocks):
    """``y[t] = phi[season] @ (y[t-1], y[t-2], ...) + shocks[t]``, from zeros."""
    order = phi.shape[1]
    y = np.zeros(order + len(shocks))
    for t, shock in enumerate(shocks):
        y[order + t] = phi[t % len(phi)] @ y[t : order + t][::-1] + shock
    return y[order:]


def _stationary(rng, phi, period, years):
    noise = _recursion(phi, rng.standard_normal((years + BURN) * period))
    return noise[BURN * period :] + _pattern(rng, period, years)


def ar(rng, period, years):
    first, second = rng.uniform(0.2, 0.8), rng.choice([0, rng.uniform(-0.4, 0.4)])  # the roots
    return _stationary(rng, np.array([[first + second, -first * second]]), period, years)


def trend_ar(rng, period, years):
    slope = rng.choice([-1, 1]) * rng.uniform(0.05, 0.5)
    noise = _stationary(rng, np.array([[rng.uniform(0.2, 0.8)]]), period, years)
    return noise + slope * np.arange(len(noise))


def _spread(rng, period, deviation):
    """A value for each season, with mean zero and this standard deviation."""
    values = rng.standard_normal(period)
    return deviation * (values - values.mean()) / values.std()


def par(rng, period, years):
    phi = rng.uniform(0.3, 0.7) + _spread(rng, period, rng.uniform(0.3, 0.5))
    return _stationary(rng, phi[:, None], period, years)


def piar(rng, period, years):
    alpha = np.exp(_spread(rng, period, rng.uniform(0.05, 0.2)))
    beta = rng.choice([0, 1]) * rng.uniform(-0.3, 0.6, period)
    phi = np.column_stack([alpha + beta, -beta * np.roll(alpha, 1)])
    shocks = rng.uniform(0.2, 0.6) + rng.standard_normal(years * period)
    return _recursion(phi, shocks) + _pattern(rng, period, years)


def walk(rng, period, years, drift=0.0):
    return np.cumsum(drift + rng.standard_normal(years * period)) + _pattern(rng, period, years)


def drifting_walk(rng, period, years):
    return walk(rng, period, years, rng.uniform(0.1, 0.6))


def _seasonal_sums(changes, period):
    return np.cumsum(changes.reshape(-1, period), axis=0).ravel()


def airline(rng, period, years):
    ma = np.convolve([1, -rng.uniform(0.2, 0.7)], np.r_[1, np.zeros(period - 1), -rng.uniform(0.3, 0.75)])
    changes = np.convolve(rng.standard_normal((years + 1) * period + 1), ma, "valid")
    return np.cumsum(_seasonal_sums(changes, period)) + _pattern(rng, period, years)


def seasonal_walk(rng, period, years):
    changes = rng.choice([0, rng.uniform(0, 1)]) + rng.standard_normal(years * period)
    return _seasonal_sums(changes, period) + _pattern(rng, period, years)


def spike(rng, period, years):
    y = walk(rng, period, years, rng.uniform(0, 0.3))
    y[rng.integers(period, len(y) - period)] += rng.choice([-1, 1]) * rng.uniform(8, 20)
    return y


def collapse(rng, period, years):
    y = walk(rng, period, years, rng.uniform(0, 0.3))
    start = rng.integers(len(y) // 2, len(y) - 2 * period)
    y[start : start + len(COLLAPSE)] += rng.uniform(0.6, 1.5) * COLLAPSE
    return y


def _shifted(rng, y, period):
    """From about half-way, each season's mean is 2 to 3 deviations higher or lower."""
    signs = rng.permutation(np.resize([-1, 1], period))
    later = np.arange(len(y)) >= rng.uniform(0.4, 0.6) * len(y)
    return y + later * np.resize(signs * rng.uniform(2, 3, period), len(y))


def shifted_walk(rng, period, years):
    return _shifted(rng, walk(rng, period, years, rng.uniform(0, 0.3)), period)


def shifted_ar(rng, period, years):
    return _shifted(rng, _stationary(rng, np.array([[rng.uniform(0.2, 0.8)]]), period, years), period)


def local_level(rng, period, years):
    y = walk(rng, period, years, rng.uniform(0, 0.3))
    return y + rng.uniform(0.5, 2) * rng.standard_normal(len(y))


def uneven_walk(rng, period, years):
    shocks = rng.standard_normal((years, period)) * np.exp(_spread(rng, period, 0.5))
    return np.cumsum(rng.uniform(0, 0.4) + shocks.ravel()) + _pattern(rng, period, years)


def pari(rng, period, years):
    beta = rng.uniform(0, 0.4) + _spread(rng, period, rng.uniform(0.3, 0.5))
    changes = _recursion(beta[:, None], rng.uniform(0, 0.4) + rng.standard_normal(years * period))
    return np.cumsum(changes) + _pattern(rng, period, years)


def seasonal_ar(rng, period, years):
    lags = np.convolve([1, -rng.uniform(0.2, 0.7)], np.r_[1, np.zeros(period - 1), -rng.uniform(0.3, 0.6)])
    return _stationary(rng, -lags[None, 1:], period, years)


# A name, its generator, and the right kind and periodic.
TRUTHS = {
    "AR": (ar, "stationary", False),
    "PAR": (par, "stationary", True),
    "AR about a trend": (trend_ar, "trend-stationary", False),
    "random walk": (walk, "integrated", False),
    "random walk with drift": (drifting_walk, "integrated", False),
    "PIAR with drift": (piar, "periodically integrated", True),
    "airline model": (airline, "seasonally integrated", False),
    "seasonal random walk": (seasonal_walk, "seasonally integrated", False),
    "walk with a spike": (spike, "integrated", False),
    "walk with a collapse": (collapse, "integrated", False),
    "walk whose seasonal means shift": (shifted_walk, "integrated", False),
    "AR whose seasonal means shift": (shifted_ar, "stationary", False),
    "walk plus noise": (local_level, "integrated", False),
    "walk with seasonal variances": (uneven_walk, "integrated", False),
    "PARI": (pari, "integrated", True),
    "AR with a seasonal lag": (seasonal_ar, "stationary", False),
}
