"""Pickle scenarios of every kind, with what they give: run this in a checkout of 938491d.

``python make_scenarios_938491d.py FOLDER`` writes ``FOLDER/scenarios_938491d.zip``.
The files of a release are never written again.
"""

import json
import pickle
import sys
import warnings
import zipfile

import numpy as np

import pypartsm as pts

CASES = {
    "default": {},
    "lazy default": {"lazy": True},
    "lazy, conditional and resampled": {"lazy": True, "conditional": True, "marginal": "bootstrap"},
    "own lags": {"model": pts.PeriodicVAR(2, False, True), "lazy": True},
    "cross lags": {"model": pts.PeriodicVAR(1, annual=True), "conditional": True},
    "logs": {"model": pts.PeriodicVAR(1), "marginal": "log", "lazy": True},
    "resampled": {"model": pts.PeriodicVAR(1, False), "marginal": "bootstrap", "first_path": 5},
    "resampled logs": {"model": pts.PeriodicVAR(0, transform="log"), "marginal": "bootstrap"},
}


def made(name):
    record = pts.datasets.load("delaware").iloc[-300:, 1:].copy()
    record.iloc[-2:, 1] = np.nan
    return pts.scenarios(record, 2, 3, seed=1, **CASES[name])


def described(scenarios):
    """The numbers that scenarios must go on giving."""
    rows = scenarios.check(0.8).to_frame()
    found = {
        "values": scenarios.values,
        "another path": scenarios.path(77),
        "coefficients": scenarios.coefficients,
        "droughts": scenarios.droughts(),
        "check": rows.loc[rows["statistic"].isin(["skewness", "storage"]), ["record", "scenarios"]],
    }
    return {key: np.asarray(values, float).ravel().tolist() for key, values in found.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with zipfile.ZipFile(f"{sys.argv[1]}/scenarios_938491d.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        expected = {}
        for name in CASES:
            scenarios = made(name)
            scenarios.check()  # which the pickle then holds
            archive.writestr(f"{name}.pickle", pickle.dumps(scenarios))
            expected[name] = described(scenarios)
        archive.writestr("expected.json", json.dumps(expected))
