import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import pypartsm as pts
from benchmarks.adjustment import airline_series
from pypartsm.arima.selection import kpss
from pypartsm.core.errors import collecting

AIR = pts.datasets.load("air_passengers")


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def test_the_fit_is_that_of_the_chosen_model():
    fit = pts.AutoARIMA(transform="auto").fit(AIR)
    assert isinstance(fit, pts.SeasonalARIMAFit)
    assert fit.specification == pts.SeasonalARIMA(transform="log")
    assert fit.forecast(12).to_frame().equals(fit.specification.fit(AIR).forecast(12).to_frame())
    assert "ARIMA(0,1,1)(0,1,1)" in str(fit)


def test_the_search_finds_the_lowest_aicc_of_all_orders():
    y = np.log(AIR)
    every = itertools.product(range(2), repeat=4)
    lowest = min(pts.SeasonalARIMA((p, 1, q), (P, 1, Q)).fit(y).aicc for p, q, P, Q in every)
    assert pts.AutoARIMA(max_order=2).fit(y).aicc == pytest.approx(lowest)


@pytest.mark.parametrize(
    ("draw", "period", "label"),
    [
        (lambda seed: noise(300, seed), 12, "ARIMA(0,0,0)"),
        (lambda seed: (0.5 + noise(300, seed)).cumsum(), 1, "ARIMA(0,1,0) with drift"),
        (lambda seed: lfilter([1], [1, -0.5, 0.6], noise(300, seed)), 1, "ARIMA(2,0,0)"),
        (lambda seed: noise(300, seed).cumsum().cumsum(), 4, "ARIMA(0,2,0)"),
        (lambda seed: airline_series(np.random.default_rng(seed), 300), 12, "ARIMA(0,1,1)(0,1,1)"),
    ],
)
def test_bic_mostly_finds_the_true_model(draw, period, label):
    found = [pts.AutoARIMA(criterion="bic").fit(draw(seed), period).specification.label for seed in range(10)]
    assert found.count(label) >= 6, found


@pytest.mark.filterwarnings("ignore:The test statistic is outside", "ignore::FutureWarning")
def test_kpss_is_that_of_statsmodels():
    reference = pytest.importorskip("statsmodels.tsa.stattools").kpss
    y = noise(200).cumsum()
    assert kpss(y) == pytest.approx(reference(y, nlags=3)[0])


def test_differences_are_those_of_the_errors_and_gaps_are_allowed():
    x = noise(200, 1).cumsum()
    y = 3 * x + noise(200)
    y[[20, 21, 150]] = np.nan
    with pytest.warns(pts.InputWarning, match="no value"):
        fit = pts.AutoARIMA().fit(y, exog={"x": x})
    assert fit.order[1] == 0
    assert fit.params["x"] == pytest.approx(3, abs=0.05)


@pytest.mark.parametrize(
    "x", [np.arange(144.0), np.sin(np.arange(144) * np.pi / 6), 1.0 * (np.arange(144) % 12 == 6)]
)
def test_no_difference_is_chosen_that_would_remove_a_regressor(x):
    assert "x" in pts.AutoARIMA(transform="log").fit(AIR, exog={"x": x}).params


def test_a_constant_regressor_is_dropped():
    with pytest.warns(pts.InputWarning, match="one"):
        fit = pts.AutoARIMA().fit(AIR, exog={"one": np.ones(144)})
    assert fit.params.equals(pts.AutoARIMA().fit(AIR).params)


def test_given_differences_and_limits_hold():
    fit = pts.AutoARIMA(1, 0, differences=0, seasonal_differences=1).fit(AIR)
    assert fit.seasonal_order == (0, 1, 0)
    assert fit.order[1] == 0
    assert max(fit.order) == 1


@pytest.mark.parametrize(
    "y",
    [
        np.full(44, 3.0),
        2.0 * np.arange(44),
        np.resize([1.0, 5, 2, 8], 44),
        np.resize([1.0, 5, 2, 8], 44) + range(44),
    ],
)
def test_an_exact_pattern_is_continued(y):
    assert_allclose(pts.AutoARIMA().fit(y[:40], 4).forecast(4).mean, y[40:])


@pytest.mark.parametrize("length", [5, 6, 8, 13, 24, 25, 26, 37])
def test_a_short_series_gets_a_forecast(length):
    with collecting():
        forecast = pts.AutoARIMA(transform="auto").fit(AIR.iloc[:length]).forecast(3)
    assert forecast.mean.between(80, 250).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_order": -1}, "max_order"),
        ({"differences": 3}, "differences"),
        ({"criterion": "hq"}, "criterion"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(pts.InputError, match=message):
        pts.AutoARIMA(**options)
