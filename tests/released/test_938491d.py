"""Fits that release 938491d saved or pickled open, and give the numbers that they gave."""

import json
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from tests.released.make_938491d import STEPS, described, fitted, named_models, updated

ARCHIVE = Path(__file__).with_name("938491d.zip")
EXPECTED = json.loads(zipfile.Path(ARCHIVE, "expected.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")


def content(name, ending):
    return zipfile.Path(ARCHIVE, f"{EXPECTED[name]['file']}.{ending}").read_bytes()


def loaded(name, folder):
    (folder / "released.json").write_bytes(content(name, "json"))
    return pts.load_fit(folder / "released.json")


def assert_close(found, expected, rtol, what=""):
    assert_allclose(found, expected, rtol=rtol, atol=rtol * np.abs(expected).max(initial=0), err_msg=what)


def assert_as_released(fit, name, rtol):
    expected = EXPECTED[name]
    x = expected["exog"]
    assert repr(fit.model) == expected["model"]
    assert fit.forecast(STEPS, exog=x and x[:STEPS]).mean.index.astype(str).tolist() == expected["dates"]
    assert list(getattr(fit, "reasons", ())) == expected["reasons"]
    for key, values in described(fit, x).items():
        assert_close(values, expected["values"][key], rtol, key)


def test_every_path_of_the_automatic_forecast_is_there():
    assert {each["path"] for each in EXPECTED.values()} == {None, "cycles", "adjusted"}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_saved_fit_opens_and_can_be_stored_again(name, tmp_path):
    fit = loaded(name, tmp_path)
    fit.save(tmp_path / "again.json")
    for each in (fit, pts.load_fit(tmp_path / "again.json"), pickle.loads(pickle.dumps(fit))):
        assert_as_released(each, name, 1e-9)
    assert str(fit.summary()).startswith(EXPECTED[name]["model"])


@pytest.mark.parametrize("name", EXPECTED)
def test_a_pickle_opens(name):
    assert_as_released(pickle.loads(content(name, "pickle")), name, 1e-9)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_saved_fit_takes_new_values(name, tmp_path):
    fit = loaded(name, tmp_path)
    # The others search the longer series for outliers again, and may decide better.
    searches = isinstance(fit.model, pts.WithoutOutliers) or "AutoForecast" in EXPECTED[name]["model"]
    assert_close(updated(fit, EXPECTED[name]["exog"]), EXPECTED[name]["updated"], 0.05 if searches else 1e-9)


def test_a_named_model_keeps_its_numbers():
    for name, model, y, x in named_models():
        assert_as_released(fitted(model, y, x)[0], name, 1e-4)  # the searches stop at about this accuracy


@pytest.mark.parametrize("name", ["smoothers", "cycles", "adjusted days"])
def test_a_saved_fit_opens_before_anything_is_imported(name, tmp_path):
    (tmp_path / "fit.json").write_bytes(content(name, "json"))
    code = "import sys, pypartsm; print(pypartsm.load_fit(sys.argv[1]).forecast(1).mean.iloc[0])"
    run = subprocess.run([sys.executable, "-c", code, tmp_path / "fit.json"], capture_output=True, check=True)
    assert float(run.stdout) == pytest.approx(EXPECTED[name]["values"]["mean"][0])
