"""Analyses that the releases pickled open, and say what they said."""

import json
import pickle
import zipfile
from pathlib import Path

import pytest

ARCHIVE = Path(__file__).with_name("released.zip")
with zipfile.ZipFile(ARCHIVE) as archive:
    NAMES = [name.removesuffix(".json") for name in archive.namelist() if name.endswith(".json")]


def opened(name):
    return pickle.loads(zipfile.Path(ARCHIVE, f"{name}.pickle").read_bytes())


def assert_holds(found, expected, where):
    """Keys may have been added."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value, f"{where}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for k, value in enumerate(expected):
            assert_holds(found[k], value, f"{where}[{k}]")
    else:
        assert found == (pytest.approx(expected, rel=1e-7) if isinstance(expected, float) else expected), (
            where
        )


@pytest.mark.parametrize("name", NAMES)
def test_a_pickled_analysis_opens_whole(name):
    analysis = pickle.loads(pickle.dumps(opened(name)))
    expected = json.loads(zipfile.Path(ARCHIVE, f"{name}.json").read_text())
    if name.startswith("ec6cb53"):
        assert "saved without a verdict" in str(analysis)
        expected["notes"] = list(analysis.notes)
    assert_holds(json.loads(json.dumps(analysis.to_dict(), allow_nan=False)), expected, name)
    assert analysis.verdict.sentence in " ".join(str(analysis).split())
    assert analysis.best_fit is (analysis.rival_fit or analysis.fit)
    assert analysis.calendar == {}


def test_a_pickled_analysis_gains_its_differences_and_writes_its_report():
    analysis = opened("938491d-uk_gas")
    assert (analysis.verdict.name, analysis.verdict.differences) == ("seasonal random walk with drift", 1)
    assert analysis.verdict.name in analysis.to_html()
