"""A long unit root search works in slices, so that it can be interrupted."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from pypartsm.periodic.solvers import search
from r_reference.series import simulated


@pytest.mark.parametrize("deterministic", ["seasonal", "trend"])
@pytest.mark.parametrize("variance", ["common", "seasonal"])
def test_a_search_that_pauses_after_every_start_ends_in_the_same_place(deterministic, variance, monkeypatch):
    y, model = simulated(12, 3), pts.PIAR(2, deterministic, variance)
    whole = model.fit(y)
    monkeypatch.setattr(search, "_WORK_PER_CALL", 0)
    assert_allclose(model.fit(y).params, whole.params, rtol=0, atol=0)


def test_a_long_search_returns_to_python_and_counts_its_starts(monkeypatch, capsys):
    calls, kernel, bar = [], search.try_starts, search.progress_bar

    def interrupted(*arguments):
        calls.append(kernel(*arguments))
        if len(calls) == 2:
            raise KeyboardInterrupt
        return calls[-1]

    monkeypatch.setattr(search, "try_starts", interrupted)
    monkeypatch.setattr(search, "progress_bar", lambda total, label, show: bar(total, label, True))
    y = 100 + np.random.default_rng(0).normal(size=14_400).cumsum()
    with pytest.raises(KeyboardInterrupt):
        pts.PIAR(2, "trend").fit(y, period=1440)
    assert 0 < calls[0][0] < calls[1][0] < 200
    assert "/4321" in capsys.readouterr().err  # all ones, two eigenvectors from each season, and the flips
