"""Forecasts, tests and other results that release 938491d pickled open with the numbers that they had."""

import json
import pickle
import zipfile
from pathlib import Path

import pytest

from tests.released.make_results_938491d import numbers

ARCHIVE = Path(__file__).with_name("results_938491d.zip")
EXPECTED = json.loads(zipfile.Path(ARCHIVE, "expected.json").read_text())


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@pytest.mark.parametrize("name", EXPECTED)
def test_a_pickled_result_opens_whole(name):
    result = pickle.loads(zipfile.Path(ARCHIVE, name).read_bytes())
    found = numbers(result)
    assert {key: found.get(key) for key in EXPECTED[name]} == pytest.approx(EXPECTED[name], rel=1e-9)
    assert name.endswith(type(result).__name__)
    assert str(result)
    if hasattr(result, "quantiles"):
        assert result.quantiles([0.975]).to_numpy().sum() == pytest.approx(EXPECTED[name]["upper"])
