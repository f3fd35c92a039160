"""Periods that are only in the variances or correlations."""

import numpy as np
import pytest

import pypartsm as pts
from benchmarks.hidden_periods import PROCESSES


def found(name, length, seed):
    return pts.find_periods(PROCESSES[name][1](length, np.random.default_rng(seed)), kind="correlation")


@pytest.mark.parametrize("name", [name for name, (period, _) in PROCESSES.items() if period])
def test_a_hidden_period_is_found(name):
    assert found(name, 1200, 0) == (PROCESSES[name][0],)


def test_the_mean_does_not_show_it():
    assert pts.find_periods(PROCESSES["PAR(1), period 6, uneven"][1](600, np.random.default_rng(0))) == ()


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_series_without_one_seldom_give_a_period():
    names = [name for name, (period, _) in PROCESSES.items() if not period]
    assert np.mean([bool(found(name, 120, seed)) for name in names for seed in range(6)]) <= 0.07


@pytest.mark.parametrize("values", [np.ones(60), np.arange(60.0), np.tile([1.0, 5, 2], 20)])
def test_a_series_without_noise_has_none(values):
    assert pts.find_periods(values, kind="correlation") == ()


def test_refusals_name_their_cause():
    with pytest.raises(pts.InputError, match="at least 24 values"):
        pts.find_periods(np.cos(np.arange(20)), kind="correlation")
    with pytest.raises(pts.InputError, match="kind must be one of"):
        pts.find_periods(np.ones(60), kind="variance")
