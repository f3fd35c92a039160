"""Pickle a result of every kind that is not a fit, with its numbers. Run it with release 938491d:

python make_results_938491d.py results_938491d.zip
"""

import json
import pickle
import sys
import warnings
import zipfile

import numpy as np
import pandas as pd

import pypartsm as pts
from pypartsm import partsm


def numbers(result):
    """The sum of each public attribute that holds numbers."""
    found = {}
    for name in dir(result):
        value = None if name.startswith("_") else getattr(result, name, None)
        value = value.select_dtypes("number") if isinstance(value, pd.DataFrame) else value
        is_numeric = isinstance(value, float | np.ndarray | pd.Series | pd.DataFrame)
        if is_numeric and (array := np.asarray(value)).dtype.kind in "fi":
            found[name] = float(array[np.isfinite(array)].sum())
    return found


def results():
    gas, flows = pts.datasets.load("uk_gas"), pts.datasets.load("delaware").iloc[:240, :2]
    y, detcomp = np.log(gas), {"regular": [0, 0, 0], "seasonal": [1, 0], "regvar": 0}
    piar, var = pts.PIAR(2).fit(y), pts.PeriodicVAR(1, transform="log").fit(flows)
    scenarios, r_fit = pts.scenarios(flows, years=5, paths=4, seed=0), partsm.fit_piar(y, detcomp, 2)
    panel = pd.DataFrame({"gas": gas, "log": y})
    yield from (piar.forecast(4), piar.diagnostics(), piar.summary(), piar.vector_form(), piar.process)
    yield from (
        pts.AutoForecast().fit(gas).forecast(4),
        pts.HoltWinters("multiplicative").fit(gas).forecast(4),
    )
    yield pts.AutoForecast().fit(pts.datasets.load("taylor")[:1400:2]).forecast(4)
    yield pts.AutoForecast().fit(gas, exog=np.sin(np.arange(108))).forecast(2, exog=[0.1, 0.2])
    yield pts.WithoutOutliers(pts.HoltWinters(transform="log")).fit(gas).forecast(4)
    yield pts.Combination([pts.Naive(), pts.Holt()]).fit(gas).forecast(4)
    yield from (pts.periodicity_test(y, 2), pts.unit_root_test(y, 2, 19, 0), pts.select_order(y, 3))
    yield from (pts.hegy_test(y), pts.canova_hansen_test(y), pts.cointegration_rank_test(y))
    yield from (
        pts.periodic_portmanteau_test(piar),
        pts.acf(y),
        pts.periodic_acf(y),
        pts.seasonal_statistics(y),
    )
    yield from (pts.decompose(gas), pts.find_outliers(y), pts.accuracy(gas[-4:], gas[-4:] * 1.1))
    yield pts.backtest(gas, [pts.Naive(), pts.Holt()], steps=2, origins=3)
    yield from (
        pts.forecast_many(panel, pts.Naive(), 2),
        pts.backtest_many(panel, [pts.Naive()], steps=2, origins=3),
    )
    yield from (
        pts.test_many(panel, pts.periodicity_test, order=1),
        pts.HoltWinters().fit(y).simulator(2, seed=0),
    )
    yield from (var.forecast(2), var.diagnostics(), scenarios, scenarios.check())
    yield from (
        r_fit,
        partsm.PAR_MVrepr(r_fit),
        partsm.fit_ar_par(y, "PAR", detcomp, 2),
        partsm.acf_ext1(y, "orig"),
    )
    yield from (
        partsm.Fpar_test(y, detcomp, 2),
        partsm.LRurpar_test(y, detcomp, 2),
        partsm.predictpiar(y, 2, 4),
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with zipfile.ZipFile(sys.argv[1], "w", zipfile.ZIP_LZMA) as archive:
        expected = {}
        for position, result in enumerate(results()):
            name = f"{position}-{type(result).__name__}"
            archive.writestr(name, pickle.dumps(result))
            expected[name] = numbers(result)
        archive.writestr("expected.json", json.dumps(expected, indent=1))
