"""Invented rivers from a soil store and random storms, which no model of the package describes."""

import numpy as np
import pandas as pd

KINDS = {
    # the spread of the log of rain, how much of the store runs off a month, the wet season's strength, losses
    "steady": (0.4, 0.15, 0.6, 0.0),
    "skewed": (0.9, 0.5, 0.7, 0.0),
    "flashy": (1.3, 0.9, 1.0, 0.0),
    "intermittent": (1.0, 0.7, 1.2, 0.5),
    "seasonal stream": (0.7, 0.8, 2.5, 1.0),
}


def river(kind, years=50, sites=3, seed=0):
    """Monthly flows. The sites share most of their rain, and wet years follow one another."""
    spread, runoff, season, loss = KINDS[kind]
    rng, months = np.random.default_rng(seed), 12 * (years + 5)
    shared, runoff = rng.uniform(0.6, 0.95, sites), runoff * rng.uniform(0.8, 1.1, sites)
    flows, store, climate = np.empty((months, sites)), np.zeros(sites), 0.0
    for t in range(months):
        climate = 0.96 * climate + 0.08 * rng.normal()
        storm = shared * rng.normal() + np.sqrt(1 - shared**2) * rng.normal(size=sites)
        store += np.exp(season * np.cos(2 * np.pi * t / 12) + spread * (storm + climate))
        flows[t], store = np.maximum(runoff * store - loss, 0), (1 - runoff) * store
    index = pd.period_range("1950-01", periods=12 * years, freq="M")
    return pd.DataFrame(flows[60:] * 10 ** rng.uniform(0, 3, sites), index).add_prefix("site ")
