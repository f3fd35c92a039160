import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pypartsm as pts
from r_reference import answer
from r_reference.cases.classical import CASES, named, series
from tests.support import sources

MODELS = {"naive": pts.Naive, "snaive": pts.SeasonalNaive, "meanf": pts.Mean}


@sources("forecast")
@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@pytest.mark.parametrize("case", named("baseline"))
def test_forecasts_intervals_and_residuals_are_those_of_r(case, source):
    _, name, method, steps, log = CASES[case]
    expected = answer("classical", case, source)
    fit = MODELS[method](transform="log" if log else None).fit(series(name))
    forecast = fit.forecast(steps, level=0.9)
    for column in ("mean", "lower", "upper"):
        assert_allclose(getattr(forecast, column), expected[column], rtol=1e-10)
    assert_allclose(fit.resid, [e for e in expected["resid"] if not np.isnan(e)], atol=1e-10)


def test_a_missing_last_value_of_a_season_gives_the_one_before_and_a_wider_interval():
    with pytest.warns(pts.InputWarning):
        fit = pts.SeasonalNaive().fit([1, 10, 2, 11, np.nan, 12], period=2)
    forecast = fit.forecast(4)
    assert forecast.mean.tolist() == [2, 12, 2, 12]
    assert_allclose(forecast.se**2, [2, 1, 3, 2])
    assert_allclose(fit.simulate(4, 40_000, seed=0).var(axis=1), [2, 1, 3, 2], rtol=0.03)


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_a_season_without_any_value_is_named():
    with pytest.raises(pts.InputError, match="none in season 2"):
        pts.SeasonalNaive().fit([1, np.nan, 2, np.nan, 3], period=2)


@given(st.lists(st.floats(-1e3, 1e3).map(lambda x: round(x, 9)), min_size=8, max_size=30), st.integers(1, 7))
def test_the_moving_average_forecasts_the_mean_of_its_window(values, window):
    fit = pts.MovingAverage(window).fit(values)
    assert_allclose(fit.forecast(3).mean, np.mean(values[-window:]), atol=1e-9)
    past = [np.mean(values[t - window : t]) for t in range(window, len(values))]
    assert_allclose(fit.fittedvalues, past, atol=1e-9)


def test_a_window_of_one_is_the_naive_method():
    y = series("uk_gas")
    assert_allclose(
        pts.MovingAverage(1).fit(y).forecast(9).to_frame(), pts.Naive().fit(y).forecast(9).to_frame()
    )


@pytest.mark.parametrize(("walk", "noise"), [(1, 0), (1, 2), (0, 1)])
def test_moving_average_variances_are_those_of_a_random_walk_plus_noise(walk, noise):
    rng, window = np.random.default_rng(3), 5
    y = walk * rng.normal(size=50_000).cumsum() + noise * rng.normal(size=50_000)
    lag = sum((j / window) ** 2 for j in range(window))
    exact = walk**2 * (np.arange(1, 11) + lag) + noise**2 * (1 + 1 / window)
    assert_allclose(pts.MovingAverage(window).fit(y).forecast(10).se ** 2, exact, rtol=0.06)


@pytest.mark.parametrize("window", [0, 2.5, "3", None, 10**9])
def test_a_bad_window_is_refused(window):
    with pytest.raises(pts.InputError, match="window"):
        pts.MovingAverage(window)
