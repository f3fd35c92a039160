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


def awkward_records():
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


def worst_misses(record, values):
    """The largest distances between a monthly record's moments and those of paths that begin in January.

    Those of the mean and the deviation are shares of the record's.
    """
    steps, sites = values.shape[1:]
    made = pd.DataFrame(values.reshape(-1, sites), columns=record.columns)
    row = np.arange(len(made))

    def moments(flows, month, year, before):
        by_month = flows.groupby(month)
        anomalies = (flows - by_month.transform("mean")).interpolate(limit=3, limit_area="inside")
        by_year = anomalies.groupby(year)
        yearly = by_year.mean().where(by_year.count() == 12)
        return {
            "mean": by_month.mean(),
            "deviation": by_month.std(),
            "sites": by_month.corr(),
            "lag-1": pd.DataFrame([part.corrwith(before.loc[part.index]) for _, part in by_month]),
            "yearly lag-1": yearly.corrwith(yearly.reindex(yearly.index - 1).set_axis(yearly.index)),
        }

    with np.errstate(invalid="ignore", divide="ignore"):  # a month may be dry in every year
        observed = moments(record, record.index.month, record.index.year, record.shift())
        # A year is left out between paths, so that none follows the last of another path.
        drawn = moments(made, row % 12 + 1, row // 12 + row // steps, made.groupby(row // steps).shift())
    misses = {}
    for name, figures in observed.items():
        unit = figures.where(figures > 0).to_numpy() if name in ("mean", "deviation") else 1
        misses[name] = np.nanmax(np.abs(drawn[name].to_numpy() - figures.to_numpy()) / unit)
    return {name: miss for name, miss in misses.items() if name != "sites" or sites > 1}
