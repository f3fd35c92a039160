"""The textbook way: one dense design matrix, for the tests to compare against."""

import numpy as np
import pandas as pd
import statsmodels.api as sm

import pypartsm as pts

DETERMINISTIC = ["none", "constant", "trend", "seasonal", "seasonal+trend", "seasonal_trends"]


def seasons_of(y):
    """The season of each value, from 1, and the period."""
    if isinstance(y.index, pd.PeriodIndex):
        return (
            (y.index.quarter.to_numpy(), 4)
            if y.index.freqstr.startswith("Q")
            else (y.index.month.to_numpy(), 12)
        )
    return y.index.to_numpy() % y.attrs["period"] + 1, y.attrs["period"]


def design(y, order, deterministic="seasonal", periodic=True, exog=None, stem="phi"):
    seasons, period = seasons_of(y)
    every, time, columns = range(1, period + 1), np.arange(1.0, len(y) + 1), {}
    for lag in range(1, order + 1):
        lagged = y.shift(lag)
        columns |= (
            {f"{stem}[{lag},{s}]": lagged * (seasons == s) for s in every}
            if periodic
            else {f"{stem}[{lag}]": lagged}
        )
    if deterministic in ("constant", "trend"):
        columns["const"] = 1.0
    if deterministic in ("trend", "seasonal+trend"):
        columns["trend"] = time
    if deterministic.startswith("seasonal"):
        columns |= {f"intercept[{s}]": 1.0 * (seasons == s) for s in every}
    if deterministic == "seasonal_trends":
        columns |= {f"trend[{s}]": time * (seasons == s) for s in every}
    return pd.concat([pd.DataFrame(columns, y.index), exog], axis=1)


def ols(y, columns, **options):
    return sm.OLS(y, columns, missing="drop").fit(**options)


def stationary(period=4, years=30, seed=0, spread=1.0, start=None):
    """A stationary PAR(2) series whose error standard deviations rise to ``spread`` times the first."""
    wave = np.cos(2 * np.pi * np.arange(period) / period)
    process = pts.PeriodicProcess(
        [0.5 + 0.3 * wave, -0.2 + 0.1 * wave], 1 + wave, np.linspace(1, spread, period) ** 2
    )
    return process.simulate(period * years, seed=seed, start=start)[0]
