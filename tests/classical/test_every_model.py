"""What holds for each classical model, and for AutoForecast, whatever its method."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from tests.support import dataset

TRENDED = [
    pts.Decomposition("additive"),
    pts.SeasonalRegression(),
    pts.SeasonalRegression(2),
    pts.AutoForecast(),
]
MODELS = [pts.Naive(), pts.SeasonalNaive(), pts.Mean(), pts.MovingAverage(4), pts.Decomposition(), *TRENDED]
every_model = pytest.mark.parametrize("model", MODELS, ids=repr)


@every_model
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_forecasts_scale_with_the_series(model, scale):
    y = dataset("uk_gas")
    assert_allclose(
        model.fit(y * scale).forecast(6).to_frame() / scale, model.fit(y).forecast(6).to_frame(), rtol=1e-5
    )


@pytest.mark.parametrize("model", MODELS[:4] + TRENDED[:3], ids=repr)
def test_a_high_level_costs_no_accuracy(model):
    y = dataset("nottem")
    high, low = model.fit(y + 1e8).forecast(6), model.fit(y).forecast(6)
    assert_allclose(high.mean - 1e8, low.mean, atol=1e-5)
    assert_allclose(high.se, low.se, rtol=1e-6)


@every_model
def test_earlier_steps_do_not_change_with_the_horizon(model):
    fit = model.fit(dataset("uk_gas"))
    assert_allclose(fit.forecast(13).to_frame()[:3], fit.forecast(3).to_frame(), rtol=1e-12)
    assert_allclose(fit.simulate(13, 2, seed=1)[:3], fit.simulate(3, 2, seed=1), rtol=1e-12)


@every_model
def test_simulations_have_the_forecast_s_centre_and_spread(model):
    fit = model.fit(dataset("nottem"))
    forecast, paths = fit.forecast(14), fit.simulate(14, 8000, seed=0)
    assert_allclose(fit.simulate(14, errors="none")[0], forecast.mean)
    assert_allclose((paths.median(axis=1) - forecast.mean) / forecast.se, 0, atol=0.06)
    assert_allclose(paths.std(axis=1), forecast.se, rtol=0.07)


@every_model
def test_a_constant_is_forecast_exactly(model):
    fit = model.fit(np.full(20, 7.1), period=4)
    assert_allclose(fit.forecast(5).to_frame()[["mean", "lower", "upper"]], 7.1, rtol=1e-12)
    assert_allclose(fit.simulate(5, 3, seed=0), 7.1, rtol=1e-12)
    assert repr(model) in str(fit)


@pytest.mark.parametrize("model", TRENDED, ids=repr)
@pytest.mark.parametrize("period", [2, 4, 7, 12])
@pytest.mark.parametrize("gap", [False, True])
@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_a_line_with_a_pattern_is_forecast_exactly_from_mid_cycle(model, period, gap):
    n = 6 * period + 5
    whole = 20 + 0.3 * np.arange(n + 15) + np.resize(np.sin(np.arange(period)) * 4, n + 15)
    y = pts.as_series(whole[:n], period, start=(1990, 2))
    if gap:
        y.iloc[period + 1] = np.nan
    assert_allclose(model.fit(y).forecast(15).mean, whole[n:], rtol=1e-9)


@every_model
def test_a_date_left_out_gives_one_warning_and_the_right_future(model):
    y = dataset("air_passengers").to_timestamp()
    with pytest.warns(pts.InputWarning, match="1953-03-01") as caught:
        forecast = model.fit(y.drop(y.index[50])).forecast(3)
    assert len(caught) == 1
    assert forecast.mean.index[0] == pd.Timestamp("1961-01-01")
    assert_allclose(forecast.mean, model.fit(y).forecast(3).mean, rtol=0.02)


@every_model
def test_fits_survive_pickling_and_draw(model):
    fit = model.fit(dataset("uk_gas"))
    assert pickle.loads(pickle.dumps(fit)).forecast(2).to_frame().equals(fit.forecast(2).to_frame())
    assert_allclose(fit.fittedvalues + fit.resid, dataset("uk_gas")[fit.resid.index])
    assert len(fit.plot_residuals().axes) == 3


@pytest.mark.parametrize(
    "model", [pts.SeasonalNaive(), pts.Decomposition(), pts.SeasonalRegression()], ids=repr
)
def test_a_seasonal_model_asks_for_the_period(model):
    with pytest.raises(pts.InputError, match="period="):
        model.fit(np.arange(1.0, 30))


@every_model
def test_one_value_is_too_short(model):
    with pytest.raises(pts.InputError, match=r"at least \d+ observations, and 1 was"):
        model.fit([3.0], period=4)
