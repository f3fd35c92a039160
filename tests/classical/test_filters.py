import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from r_reference import answer
from r_reference.cases.classical import CASES, named, series
from tests.support import sources

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")


@sources("forecast")
@pytest.mark.parametrize("case", named("ma"))
def test_moving_averages_are_those_of_r(case, source):
    _, name, window = CASES[case]
    expected, y = answer("classical", case, source), series(name)
    assert_allclose(pts.moving_average(y, window), expected["centred"], rtol=1e-12)
    assert_allclose(pts.moving_average(y, window, centered=False), expected["trailing"], rtol=1e-12)
    assert pts.moving_average(y, window).index.equals(y.index)


@sources("forecast")
@pytest.mark.parametrize("case", named("diff"))
def test_differences_are_those_of_r(case, source):
    _, name, lag, order = CASES[case]
    y = series(name)
    changes = pts.difference(y, seasonal=lag == 4, order=order)
    assert_allclose(changes, answer("classical", case, source), atol=1e-10)
    assert changes.index.equals(y.index[lag * order :])


def test_a_long_window_agrees_with_pandas_across_a_gap():
    y = pd.Series(1e8 + np.random.default_rng(0).normal(size=6000))
    y[2500] = np.nan
    assert_allclose(pts.moving_average(y, 1501), y.rolling(1501, center=True).mean(), rtol=1e-14)


def test_the_default_window_removes_the_seasons():
    line = np.arange(20.0)
    assert_allclose(pts.moving_average(line + np.tile([3, -1, 0, -2], 5), period=4)[2:-2], line[2:-2])


def test_differences_keep_their_seasons():
    changes = pts.difference(np.cumsum(np.tile([3.0, -1, -2], 6)), period=3)
    assert_allclose(pts.decompose(changes, "additive").indices, [3, -1, -2])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pts.moving_average([1, 2, 3]), "period="),
        (lambda: pts.moving_average([1, 2, 3, 4], 4), "at least 5 observations, and 4"),
        (lambda: pts.difference([1, 2, 3], seasonal=True), "period="),
        (lambda: pts.difference([1, 2, 3], 3), "at least 4 observations, and 3"),
        (lambda: pts.difference(series("uk_gas"), 2, seasonal=True), "only one"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(pts.InputError, match=message):
        call()
