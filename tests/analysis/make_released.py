"""Add one release's pickled analyses to ``released.zip``. Run this file with that release on the path.

PYTHONPATH=RELEASE python tests/analysis/make_released.py COMMIT
"""

import json
import pickle
import sys
import zipfile
from pathlib import Path

import numpy as np

import pypartsm as pts

ARCHIVE = Path(__file__).with_name("released.zip")


def analyses():
    rng = np.random.default_rng(0)
    x = rng.standard_normal(68)
    y = pts.as_series(
        np.cumsum(rng.standard_normal(60)) + np.resize([9, 3, 7, 1], 60) + x[:60], start="2000Q1"
    )
    yield "uk_gas", pts.analyze(pts.datasets.load("uk_gas"), transform="log")
    yield "air_passengers", pts.analyze(pts.datasets.load("air_passengers"))
    yield "regressor", pts.analyze(y, exog=x[:60], future_exog=x[60:])


if __name__ == "__main__":
    with zipfile.ZipFile(ARCHIVE, "a", zipfile.ZIP_DEFLATED) as archive:
        for name, analysis in analyses():
            archive.writestr(f"{sys.argv[1]}-{name}.pickle", pickle.dumps(analysis))
            archive.writestr(f"{sys.argv[1]}-{name}.json", json.dumps(analysis.to_dict()))
