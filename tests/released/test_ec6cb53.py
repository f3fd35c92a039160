"""Fits that release ec6cb53 pickled open, and give the numbers that they gave."""

import importlib.util
import json
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from pypartsm.compat.moves import MOVED
from tests.released.make_ec6cb53 import cases, described

ARCHIVE = Path(__file__).with_name("ec6cb53.zip")
EXPECTED = json.loads(zipfile.Path(ARCHIVE, "expected.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")


def opened(name):
    if name == "daily" and pd.__version__ < "3":
        pytest.skip("this pickle holds timestamps in the form of pandas 3")
    return pickle.loads(zipfile.Path(ARCHIVE, EXPECTED[name]["file"]).read_bytes())


def assert_as_released(fit, name, rtol):
    found, expected = described(fit, EXPECTED[name]["exog"]), EXPECTED[name]["values"]
    assert found.keys() == expected.keys()
    assert [found[key] for key in ("model", "dates")] == [expected[key] for key in ("model", "dates")]
    assert found["params"] == pytest.approx(expected["params"], rel=rtol, abs=rtol)
    for key in expected.keys() - {"model", "dates", "params"}:
        assert_allclose(
            found[key], expected[key], rtol=rtol, atol=rtol * np.abs(expected[key]).max(), err_msg=key
        )


@pytest.mark.parametrize("name", EXPECTED)
def test_a_released_pickle_opens_and_can_be_stored_again(name, tmp_path):
    fit = opened(name)
    fit.save(tmp_path / "fit.json")
    for each in (fit, pickle.loads(pickle.dumps(fit)), pts.load_fit(tmp_path / "fit.json")):
        assert_as_released(each, name, 1e-10)


def test_a_named_model_keeps_its_numbers():
    for name, fit, _ in cases():
        if not name.startswith("AutoForecast"):  # which may decide better
            assert_as_released(fit, name, 1e-5)  # the searches stop at about this accuracy


def test_a_pickled_update_remembers_its_missing_last_value():
    assert_allclose(opened("updated").update(500.0).forecast(2).mean, EXPECTED["updated"]["then"], rtol=1e-10)


def test_a_pickle_opens_before_anything_is_imported():
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).forecast(1).mean.iloc[0])"
    content = zipfile.Path(ARCHIVE, EXPECTED["AutoForecast()"]["file"]).read_bytes()
    printed = subprocess.run(
        [sys.executable, "-c", code], input=content, capture_output=True, check=True
    ).stdout
    assert float(printed) == pytest.approx(EXPECTED["AutoForecast()"]["values"]["forecast"][0][0])


def test_every_move_leads_somewhere():
    for place in MOVED.values():
        if isinstance(place, str):
            assert importlib.util.find_spec(f"pypartsm.{place.partition(':')[0]}")


def test_the_paths_in_the_released_reference_still_import():
    for path in Path(__file__).with_name("reference_paths.txt").read_text().split():
        module, _, name = path.rpartition(".")
        assert getattr(importlib.import_module(module), name).__name__.endswith(name)
