"""Save a fit of every model, as JSON and as a pickle, with what it gives: run this in a checkout of 938491d.

``python make_938491d.py FOLDER`` writes ``FOLDER/938491d.zip``. The files of a release are never written again.
"""

import json
import pickle
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

import pypartsm as pts

STEPS = 14


def named_models():
    gas, air = pts.datasets.load("uk_gas"), pts.datasets.load("air_passengers")
    models = [
        *(pts.AR(2), pts.PAR(2), pts.PARI(2), pts.PIAR(2), pts.PARMA(1, 1, transform="log")),
        *(pts.SimpleSmoothing(), pts.BrownSmoothing(), pts.Holt(), pts.HoltWinters()),
        *(pts.Naive(), pts.SeasonalNaive(), pts.Mean(), pts.MovingAverage(3)),
        *(pts.Decomposition(), pts.SeasonalRegression(1), pts.MultiSeasonal((4, 8))),
        pts.SeasonalARIMA(transform="log"),
        pts.SeasonalARIMA((2, 0, 1), (1, 1, 0), transform="log"),
        pts.PAR(1, variance="seasonal", annual=True, transform="log"),
        pts.PIAR(1, variance="seasonal", transform="sqrt"),
        pts.HoltWinters("multiplicative", phi=None, initial="estimated"),
        pts.Combination([pts.PAR(1, transform="log"), pts.HoltWinters(), pts.SeasonalNaive()]),
        pts.PeriodicVAR(1, transform="log"),
    ]
    for model in models:
        yield repr(model), model, gas, None
    yield "an estimated power", pts.HoltWinters(transform="boxcox"), air, None
    x = np.random.default_rng(0).normal(size=len(air) + STEPS + 2)
    gapped = air.mask(np.arange(len(air)) % 71 == 5)
    for model in (pts.PAR(1), pts.SeasonalRegression(2), pts.SeasonalARIMA()):
        yield f"{model!r} with gaps and a regressor", model, gapped, x
    rivers = pts.datasets.load("delaware").iloc[-360:]
    for model in (pts.PeriodicVAR(1, transform="log"), pts.PeriodicVAR(2, False, True, transform="sqrt")):
        yield f"{model!r} of four sites", model, rivers, None


def automatic_models():
    """AutoForecast on each of its three paths, and the other models that search for outliers."""
    rng, auto = np.random.default_rng(1), pts.AutoForecast()
    gas, air = pts.datasets.load("uk_gas"), pts.datasets.load("air_passengers")
    spoilt = air.copy()
    spoilt.iloc[40] *= 3
    spoilt.iloc[100:112] *= 0.2
    falling = air.copy()
    falling.iloc[-2:] *= 0.4
    hours = pd.date_range("2021-03-01", periods=24 * 35, freq="h")
    load = (100 + 30 * np.sin(hours.hour / 24 * 2 * np.pi)) * np.where(hours.dayofweek > 4, 0.7, 1)
    heat = rng.normal(size=len(hours) + STEPS + 2)
    hourly = pd.Series(load + rng.normal(0, 3, len(hours)), hours)
    days = pd.date_range("2019-01-01", periods=1200, freq="D")
    sales = (200 + 60 * np.cos(days.dayofyear / 365.25 * 2 * np.pi)) * np.where(days.dayofweek > 4, 1.4, 1)
    daily = pd.Series(sales * np.exp(rng.normal(0, 0.05, len(days))), days)
    x = rng.normal(size=len(air) + STEPS + 2)

    yield "smoothers", auto, gas, None
    yield "smoothers on logs", pts.AutoForecast(transform="log"), air, None
    yield "smoothers with outliers", auto, spoilt, None
    yield "smoothers after a fall", auto, falling, None
    yield "smoothers without seasons", auto, pts.as_series(50 + rng.normal(size=40).cumsum()), None
    yield "smoothers of counts", auto, pts.as_series(rng.poisson(0.7, 60), start="2015-01"), None
    yield "cycles", auto, hourly, None
    yield "adjusted cycles", auto, hourly + 8 * heat[: len(hours)], heat
    yield "adjusted days", auto, daily, None
    yield "adjusted weeks", auto, daily.resample("W").sum().iloc[1:-1], None
    yield "adjusted months", auto, air * np.exp(0.1 * x[: len(air)]), x
    yield "combined", pts.Combination([auto, pts.SeasonalNaive()]), gas, None
    yield "without outliers", pts.WithoutOutliers(pts.HoltWinters()), spoilt, None
    yield (
        "without outliers after a fall",
        pts.WithoutOutliers(pts.SeasonalARIMA(transform="log")),
        falling,
        None,
    )
    yield "without known dates", pts.WithoutOutliers(auto, known="1957-05:1958-04"), spoilt, None


def fitted(model, y, x):
    """The fit, and the regressors of the dates that follow it."""
    return (model.fit(y), None) if x is None else (model.fit(y, exog=x[: len(y)]), x[len(y) :].tolist())


def numbers(values):
    return np.asarray(values, float).ravel().tolist()


def described(fit, x):
    """The numbers that a fit must go on giving."""
    future = None if x is None else x[:STEPS]
    forecast = fit.forecast(STEPS, exog=future)
    found = {
        "mean": forecast.mean,
        "se": forecast.se,
        "lower": forecast.lower,
        "upper": forecast.upper,
        "half": fit.forecast(STEPS, 0.5, future).upper,
        "params": fit.params,
        "resid": fit.resid,
        "paths": fit.simulate(STEPS, 3, "bootstrap", seed=1, exog=future),
    }
    return {key: numbers(values) for key, values in found.items()}


def updated(fit, x):
    """The forecast after two more values, which come as forecast."""
    now, later = (None, None) if x is None else (x[:2], x[2:])
    return numbers(fit.update(fit.forecast(2, exog=now).mean, exog=now).forecast(STEPS, exog=later).mean)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    expected, scratch = {}, Path(tempfile.mkdtemp(), "fit.json")
    with zipfile.ZipFile(f"{sys.argv[1]}/938491d.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for number, (name, model, y, x) in enumerate([*named_models(), *automatic_models()]):
            fit, x = fitted(model, y, x)
            fit.save(scratch)
            archive.write(scratch, f"{number}.json")
            archive.writestr(f"{number}.pickle", pickle.dumps(fit))
            expected[name] = {
                "file": number,
                "model": repr(model),
                "path": fit.estimates.get("path") if isinstance(model, pts.AutoForecast) else None,
                "reasons": list(getattr(fit, "reasons", ())),
                "dates": fit.forecast(STEPS, exog=x and x[:STEPS]).mean.index.astype(str).tolist(),
                "exog": x,
                "values": described(fit, x),
                "updated": updated(fit, x),
            }
        archive.writestr("expected.json", json.dumps(expected))
