"""Small invented files in the layouts of statistical agencies, with their right readings in expected.json."""

import json
from pathlib import Path

import pytest

import pypartsm as pts
from pypartsm.core.errors import collecting
from tests.io.layouts import LAYOUTS
from tests.io.samples import read

FOLDER = Path(__file__).parent / "data" / "agencies"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
WITH_ANNUAL_ROWS = ("bls flat", "energy review")


@pytest.mark.parametrize(("file", "expected"), EXPECTED.items(), ids=list(EXPECTED))
def test_a_sample(file, expected):
    with collecting() as warnings:
        found = pts.read_series(FOLDER / file, **expected["options"])
    assert (str(found.index[0]), len(found)) == (expected["first"], expected["length"])
    assert found.iloc[:3].tolist() == expected["values"]
    assert found.isna().sum() == expected["missing"]
    assert found.name == expected.get("name", found.name)
    assert len(warnings) == bool(expected["missing"]) + expected.get("left out", False)


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout(name):
    text, series, called, options = LAYOUTS[name]
    with collecting() as warnings:
        found = read(text, **options)
    assert list(found.items()) == list(series.items())
    assert found.name == (called or found.name)
    said = [each for each in warnings if "legend" not in each]
    assert ["are left out" in each for each in said] == [True] * (name in WITH_ANNUAL_ROWS)
