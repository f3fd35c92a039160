"""Simulated series of known kinds, each with parameters drawn at random. Shocks have a deviation of one."""

import numpy as np

import pypartsm as pts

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


def _twice_summed(rng, period, years, level, noise):
    """A trend whose slope drifts, with this deviation of the level's own shocks and of the noise."""
    slope, *shocks = rng.standard_normal((3, years * period))
    changes = rng.uniform(0, 0.5) + np.cumsum(rng.uniform(0.05, 0.5) * slope) + level * shocks[0]
    return np.cumsum(changes) + noise * shocks[1] + _pattern(rng, period, years)


def smooth_trend(rng, period, years):
    return _twice_summed(rng, period, years, 0, rng.choice([0, 0.5, 1]))


def local_linear_trend(rng, period, years):
    return _twice_summed(rng, period, years, rng.uniform(0.3, 1), rng.choice([0, 0.5, 1]))


def _filtered(rng, period, years, ar=(), ma=()):
    """A stationary ARMA process."""
    shocks = np.convolve(rng.standard_normal((years + BURN) * period + len(ma)), [1, *ma], "valid")
    return _recursion(np.array([[*ar, 0.0]]), shocks)[BURN * period :]


def _summed(rng, changes, period):
    return np.cumsum(rng.uniform(0, 0.4) + changes) + _pattern(rng, period, len(changes) // period)


def _wandering_pattern(rng, period, years, deviation):
    """Harvey's trigonometric seasonal: the amplitudes of each harmonic are random walks."""
    angles = 2 * np.pi * np.outer(np.arange(years * period), np.arange(1, period // 2 + 1)) / period
    amplitudes = np.cumsum(deviation * rng.standard_normal((2, *angles.shape)), axis=1)
    return (amplitudes[0] * np.cos(angles) + amplitudes[1] * np.sin(angles)).sum(axis=1)


def structural(rng, period, years):
    trend = local_linear_trend(rng, period, years) if rng.random() < 0.5 else walk(rng, period, years, 0.2)
    return trend + _wandering_pattern(rng, period, years, rng.uniform(0.6, 1.6) / period)


def heavy_tails(rng, period, years):
    return _summed(rng, rng.standard_t(4, years * period), period)


def cycle(rng, period, years):
    modulus, angle = rng.uniform(0.7, 0.88), 2 * np.pi / (period * rng.uniform(2, 6))
    noise = _filtered(rng, period, years, [2 * modulus * np.cos(angle), -(modulus**2)])
    return noise + _pattern(rng, period, years)


def seasonal_ar_walk(rng, period, years):
    return _summed(rng, _filtered(rng, period, years, [0] * (period - 1) + [rng.uniform(0.2, 0.5)]), period)


def weak_piar(rng, period, years):
    alpha = np.exp(_spread(rng, period, rng.uniform(0.03, 0.08)))
    beta = rng.uniform(-0.3, 0.4)
    phi = np.column_stack([alpha + beta, -beta * np.roll(alpha, 1)])
    return _recursion(phi, 0.5 + rng.standard_normal(years * period)) + _pattern(rng, period, years)


def garch(rng, period, years):
    shocks, variance = rng.standard_normal(years * period), 1.0
    for t in range(len(shocks)):
        shocks[t] *= np.sqrt(variance)
        variance = 0.05 + 0.15 * shocks[t] ** 2 + 0.8 * variance
    return _summed(rng, shocks, period)


def arma(rng, period, years):
    noise = _filtered(rng, period, years, [rng.uniform(0, 0.7)], rng.uniform(0.1, 0.6, 2))
    return noise + _pattern(rng, period, years)


def arima(rng, period, years):
    changes = _filtered(rng, period, years, rng.uniform(-0.4, 0.4, 2), [rng.uniform(-0.5, 0.5)])
    return _summed(rng, changes, period)


def twice_integrated_arma(rng, period, years):
    changes = _filtered(rng, period, years, [rng.uniform(-0.5, 0.5)], [rng.uniform(-0.8, 0)])
    return _summed(rng, np.cumsum(changes), period)


def seasonal_arma(rng, period, years):
    ma = [0] * (period - 1) + [-rng.uniform(0.2, 0.6)]
    changes = rng.uniform(0, 1) + _filtered(rng, period, years, [rng.uniform(0.3, 0.6), 0.2], ma)
    return _seasonal_sums(changes, period) + _pattern(rng, period, years)


def second_order_par(rng, period, years):
    phi = np.column_stack([0.4 + _spread(rng, period, 0.3), 0.1 + _spread(rng, period, 0.25)])
    return _stationary(rng, phi, period, years)


def trend_par(rng, period, years):
    return par(rng, period, years) + rng.uniform(0.05, 0.5) * np.arange(years * period)


def periodic_ma_walk(rng, period, years):
    shocks = rng.standard_normal(years * period + 1)
    theta = np.tile(rng.uniform(-0.2, 0.2) + _spread(rng, period, 0.5), years)
    return _summed(rng, shocks[1:] + theta * shocks[:-1], period)


def calendar_effect(rng, dates):
    """Effects of the weekdays, the leap year and Easter, of the sizes that retail sales have beside their shocks."""
    columns = pts.calendar_regressors(
        dates, weekdays=True, leap_year=True, easter=int(rng.choice([1, 8, 15]))
    )
    sizes = [*_spread(rng, 7, rng.uniform(0.2, 0.8))[:6], rng.uniform(1, 3), rng.uniform(-2, 2)]
    return columns.to_numpy() @ sizes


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
    "trend with a drifting slope": (smooth_trend, "integrated", False),
    "local linear trend": (local_linear_trend, "integrated", False),
    "structural model": (structural, "seasonally integrated", False),
    "walk with heavy tails": (heavy_tails, "integrated", False),
    "AR with a cycle": (cycle, "stationary", False),
    "walk with a seasonal lag": (seasonal_ar_walk, "integrated", False),
    "PAR about a trend": (trend_par, "trend-stationary", True),
    "weak PIAR": (weak_piar, "periodically integrated", True),
}
# Processes that had no part in the choice of the candidates, the penalties or the threshold.
HELD_OUT = {
    "walk with GARCH shocks": (garch, "integrated", False),
    "ARMA(1,2)": (arma, "stationary", False),
    "ARIMA(2,1,1)": (arima, "integrated", False),
    "ARIMA(1,2,1)": (twice_integrated_arma, "integrated", False),
    "ARIMA(2,0,0)(0,1,1)": (seasonal_arma, "seasonally integrated", False),
    "PAR(2)": (second_order_par, "stationary", True),
    "walk with a periodic MA term": (periodic_ma_walk, "integrated", True),
}
