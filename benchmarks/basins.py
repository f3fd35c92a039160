"""Simulated river basins from rain, snow and linear reservoirs, which no model of the package describes."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter


class Climate(NamedTuple):
    """The deviation of log rain, its seasonal amplitude, the range of the monthly share of groundwater that drains,
    the range of the share of rain that runs off at once, the loss from the channel, and the size of slow changes."""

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
    local, store, wetness = np.empty((months, sites)), np.zeros(sites), np.zeros(sites)
    for t in range(months):
        wetness = 0.97 * wetness + slow * np.sqrt(1 - 0.97**2) * root @ rng.normal(size=sites)
        wet = season * np.cos(2 * np.pi * (t / 12 + places[:, 1] / 6))
        rain = np.exp(wet + wetness + storm * root @ rng.normal(size=sites))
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
    wetness = lfilter([slow * np.sqrt(1 - 0.999**2)], [1, -0.999], rng.normal(size=len(index)))
    wet = rng.random(len(index)) < 0.3 * np.exp(season * (wave - 1) / 2)
    sizes = 0.9 * rng.normal(size=(len(index), 1)) + 0.45 * rng.normal(size=(len(index), sites))
    rain = wet[:, None] * np.exp(wetness[:, None] + 1.5 * storm * sizes)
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


KINDS = {
    # the deviation of the log of rain, how much of the store runs off a month, the wet season's strength, losses
    "steady": (0.4, 0.15, 0.6, 0.0),
    "skewed": (0.9, 0.5, 0.7, 0.0),
    "flashy": (1.3, 0.9, 1.0, 0.0),
    "intermittent": (1.0, 0.7, 1.2, 0.5),
    "seasonal stream": (0.7, 0.8, 2.5, 1.0),
}


def river(kind, years=50, sites=3, seed=0):
    """Monthly flows. The sites share most of their rain, and wet years follow one another."""
    deviation, runoff, season, loss = KINDS[kind]
    rng, months = np.random.default_rng(seed), 12 * (years + 5)
    shared, runoff = rng.uniform(0.6, 0.95, sites), runoff * rng.uniform(0.8, 1.1, sites)
    flows, store, climate = np.empty((months, sites)), np.zeros(sites), 0.0
    for t in range(months):
        climate = 0.96 * climate + 0.08 * rng.normal()
        storm = shared * rng.normal() + np.sqrt(1 - shared**2) * rng.normal(size=sites)
        store += np.exp(season * np.cos(2 * np.pi * t / 12) + deviation * (storm + climate))
        flows[t], store = np.maximum(runoff * store - loss, 0), (1 - runoff) * store
    index = pd.period_range("1950-01", periods=12 * years, freq="M")
    return pd.DataFrame(flows[60:] * 10 ** rng.uniform(0, 3, sites), index).add_prefix("site ")


def persistent(memory, years=70, sites=3, seed=0):
    """Monthly flows whose logs follow one autoregression, as those of a lake or an aquifer nearly do."""
    rng, logs = np.random.default_rng(seed), np.zeros((12 * (years + 10), sites))
    for t in range(1, len(logs)):
        shock = 0.8 * rng.normal() + 0.6 * rng.normal(size=sites)
        logs[t] = memory * logs[t - 1] + 0.4 * np.sqrt(1 - memory**2) * shock
    flows = np.exp(logs + 0.5 * np.cos(2 * np.pi * np.arange(len(logs)) / 12)[:, None])
    return pd.DataFrame(flows[120:], pd.period_range("1950-01", periods=12 * years, freq="M")).add_prefix(
        "site "
    )


def irregular_records():
    """Records with what real ones have: few years, gaps, odd ends, gauges that repeat one another, long memory."""
    flows, rng = river("skewed", 60, seed=3), np.random.default_rng(0)
    first, second = flows["site 0"], flows["site 1"]
    nearly = first * np.exp(0.01 * rng.normal(size=len(first)))
    return {
        "12 years": flows[:144],
        "June to August": flows[5:-4],
        "3% missing": flows.mask(rng.random(flows.shape) < 0.03),
        "a late gauge": flows.assign(**{"site 0": first[240:]}),
        "repeated gauges": flows.assign(twice=2 * first, nearly=nearly, total=first + second),
        "long memory": persistent(0.97),
        "one site": flows[["site 2"]],
    }
