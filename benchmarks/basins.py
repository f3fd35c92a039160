"""Simulated river basins from rain, snow and linear reservoirs, which no model of the package describes."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter


class Climate(NamedTuple):
    """The deviation of log rain, its seasonal amplitude, the range of the monthly share of groundwater that drains,
    the range of the share of rain that runs off at once, the loss from the channel, and the size of slow swings."""

    storm: float
    season: float
    drainage: tuple[float, float]
    quick: tuple[float, float]
    loss: float
    slow: float


CLIMATES = {
    "temperate": Climate(0.6, 0.4, (0.2, 0.6), (0.2, 0.6), 0.0, 0.15),
    "tropical": Climate(0.4, 1.5, (0.04, 0.25), (0.1, 0.4), 0.0, 0.2),
    "semi-arid": Climate(1.0, 1.5, (0.4, 0.9), (0.4, 0.8), 0.4, 0.35),
}


def basin(climate, sites, years, *, nested=True, gauge_error=0.02, seed=0):
    """Monthly flows at each gauge, and the intervening flows, which errors of measurement make negative at times.

    Rain is correlated by distance. With ``nested``, most gauges lie below others and measure their water too.
    """
    storm, season, drainage, quick, loss, slow = CLIMATES[climate]
    rng, months = np.random.default_rng(seed), 12 * (years + 10)
    places = rng.random((sites, 2))
    places = places[np.argsort(places[:, 0])]
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    root = np.linalg.cholesky(np.exp(-distance / 0.8))
    drains, runs = rng.uniform(*drainage, sites), rng.uniform(*quick, sites)
    local, store, swing = np.empty((months, sites)), np.zeros(sites), np.zeros(sites)
    for t in range(months):
        swing = 0.97 * swing + slow * np.sqrt(1 - 0.97**2) * root @ rng.normal(size=sites)
        wet = season * np.cos(2 * np.pi * (t / 12 + places[:, 1] / 6))
        rain = np.exp(wet + swing + storm * root @ rng.normal(size=sites))
        store += (1 - runs) * rain
        local[t], store = np.maximum(runs * rain + drains * store - loss, 0), (1 - drains) * store
    flows = local[120:] * 10 ** rng.uniform(1, 3, sites)
    below = np.zeros((sites, sites))  # 1 where the row's gauge drains into the column's
    for site in range(sites - 1):
        if nested and rng.random() < 0.85:
            lower = site + 1 + distance[site, site + 1 :].argmin()
            below[site, lower] = 1
            flows[:, lower] += flows[:, site]
    flows *= np.exp(gauge_error * rng.normal(size=flows.shape))
    index, names = pd.period_range("1931-01", periods=12 * years, freq="M"), [f"g{k}" for k in range(sites)]
    return pd.DataFrame(flows, index, names), pd.DataFrame(flows - flows @ below, index, names)


def daily_basin(climate, sites, years, seed=0):
    """Daily flows. Storms fill a soil store, whose overflow drains through a fast and a slow linear reservoir."""
    storm, season, drainage, quick, loss, slow = CLIMATES[climate]
    index = pd.date_range("1926-01-01", f"{1930 + years}-12-31")
    rng, wave = np.random.default_rng(seed), np.cos(2 * np.pi * index.day_of_year.to_numpy() / 365.25)
    climate_swing = lfilter([slow * np.sqrt(1 - 0.999**2)], [1, -0.999], rng.normal(size=len(index)))
    wet = rng.random(len(index)) < 0.3 * np.exp(season * (wave - 1) / 2)
    sizes = 0.9 * rng.normal(size=(len(index), 1)) + 0.45 * rng.normal(size=(len(index), sites))
    rain = wet[:, None] * np.exp(climate_swing[:, None] + 1.5 * storm * sizes)
    rain /= rain.mean()
    soil, runoff = np.zeros(sites), np.empty_like(rain)
    for t, day in enumerate(rain):
        runoff[t] = day * np.minimum(soil / 40, 1) ** 2
        soil = (soil + day - runoff[t]) * (0.98 + 0.01 * wave[t])
    flows = np.empty_like(rain)
    for site in range(sites):
        fast, stays = rng.uniform(*quick), 1 - rng.uniform(*drainage) / 30
        flows[:, site] = lfilter([0.16 * fast], [1, -1.2, 0.36], runoff[:, site])
        flows[:, site] += lfilter([(1 - fast) * (1 - stays)], [1, -stays], runoff[:, site])
    flows = np.maximum(flows / flows.mean(axis=0) - loss / 10, 0) * 10 ** rng.uniform(1, 3, sites)
    return pd.DataFrame(flows, index).add_prefix("g").loc["1931":]
