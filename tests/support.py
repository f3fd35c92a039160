"""Helpers that several test folders share."""

import functools

import pytest

import pypartsm as pts
from pypartsm.datasets import franses


def sources(*packages):
    """Run a test against R's recorded answers, and against live R where these packages are installed."""
    return pytest.mark.parametrize(
        "source", ["recorded", pytest.param("live", marks=pytest.mark.r(*packages))]
    )


@functools.cache
def _load(name):
    return None if name in franses.SERIES and franses.find(name) is None else pts.datasets.load(name)


def dataset(name):
    """An example series. A test skips where it would need a download."""
    series = _load(name)
    if series is None:
        pytest.skip("the Franses series are not on this machine: set PYPARTSM_DATA")
    return series.copy()
