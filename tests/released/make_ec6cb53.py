"""Write the pickles of a release, with what they forecast: run this in a checkout of that release.

``python make_ec6cb53.py FOLDER`` writes ``FOLDER/ec6cb53.zip``. The files of a release are never written again.
"""

import json
import pickle
import sys
import warnings
import zipfile

import numpy as np
import pandas as pd

import pypartsm as pts


def cases():
    gas, air = pts.datasets.load("uk_gas"), pts.datasets.load("air_passengers")
    state = pts.SmoothingState(110, 1, [40, 10, -40, -10])
    models = [
        *(
            pts.AR(2),
            pts.PAR(2),
            pts.PARI(2),
            pts.PIAR(2),
            pts.SimpleSmoothing(),
            pts.BrownSmoothing(),
            pts.Holt(),
        ),
        *(pts.HoltWinters(), pts.Naive(), pts.SeasonalNaive(), pts.Mean(), pts.MovingAverage(3)),
        *(
            pts.Decomposition(),
            pts.SeasonalRegression(1),
            pts.AutoForecast(),
            pts.AutoForecast(transform="log"),
        ),
        pts.PAR([1, 2, 1, 1], "seasonal_trends", "seasonal", cov_type="HC1", transform="sqrt"),
        pts.PIAR(1, variance="seasonal", transform="log"),
        pts.HoltWinters(initial=state, phi=None),
        pts.HoltWinters("multiplicative", initial="estimated", holdout=8),
        pts.BrownSmoothing(initial=pts.SmoothingState(150, 2)),
    ]
    for model in models:
        yield repr(model), model.fit(gas), None
    x, gapped = np.random.default_rng(0).normal(size=len(air) + 6), air.mask(np.arange(len(air)) % 71 == 0)
    for model in (pts.PAR(1), pts.SeasonalRegression(2)):
        yield f"{model!r} with gaps and a regressor", model.fit(gapped, exog=x[:-6]), x[-6:].tolist()
    yield "updated", pts.HoltWinters().fit(air[:-3]).update([*air[-3:], np.nan]), None
    yield "undated", pts.PAR(1).fit(gas.to_numpy(), period=4), None
    days = pd.date_range("2020-01-01", periods=len(gas), freq="D", tz="UTC")
    yield "daily", pts.SeasonalNaive().fit(pd.Series(gas.to_numpy(), days)), None


def described(fit, exog):
    forecast = fit.forecast(6, exog=exog).to_frame()
    found = {
        "model": repr(fit.model),
        "dates": forecast.index.astype(str).tolist(),
        "forecast": forecast.to_numpy().tolist(),
        "params": fit.params.to_dict(),
        "resid": fit.resid.tolist(),
        "sigma2": fit.sigma2,
        "paths": fit.simulate(6, 3, "bootstrap", seed=1, exog=exog).to_numpy().tolist(),
    }
    return found | ({"bse": fit.bse.tolist(), "aic": fit.aic} if hasattr(fit, "bse") else {})


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with zipfile.ZipFile(f"{sys.argv[1]}/ec6cb53.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        expected = {}
        for number, (name, fit, exog) in enumerate(cases()):
            expected[name] = {"file": f"{number}.pickle", "exog": exog, "values": described(fit, exog)}
            if name == "updated":
                expected[name]["then"] = fit.update(500.0).forecast(2).mean.tolist()
            archive.writestr(f"{number}.pickle", pickle.dumps(fit))
        archive.writestr("expected.json", json.dumps(expected))
