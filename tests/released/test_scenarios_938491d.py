"""Scenarios that release 938491d pickled open and give what they gave, and a named model keeps its paths."""

import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.released.make_scenarios_938491d import CASES, described, made

ARCHIVE = Path(__file__).with_name("scenarios_938491d.zip")
EXPECTED = json.loads(zipfile.Path(ARCHIVE, "expected.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")


def assert_as_released(scenarios, name):
    for key, values in described(scenarios).items():  # the random factors have single precision
        assert_allclose(values, EXPECTED[name][key], 1e-5, 1e-9 * np.abs(values).max(), err_msg=key)


@pytest.mark.parametrize("name", CASES)
def test_a_pickle_opens(name):
    scenarios = pickle.loads(zipfile.Path(ARCHIVE, f"{name}.pickle").read_bytes())
    assert_as_released(scenarios, name)
    assert "Seed" in str(scenarios)
    assert "yearly deviation" in str(scenarios.check())


@pytest.mark.parametrize("name", [name for name, choices in CASES.items() if "model" in choices])
def test_a_named_model_keeps_its_numbers(name):
    assert_as_released(made(name), name)
