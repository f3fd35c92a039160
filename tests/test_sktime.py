"""Our models behind sktime's interface."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts

checks = pytest.importorskip("sktime.utils.estimator_checks", reason="the sktime extra is not installed")
AIR = pts.datasets.load("air_passengers")


def wrapped(*arguments):
    from pypartsm.sktime import PypartsmForecaster

    return PypartsmForecaster(*arguments)


@pytest.mark.filterwarnings("ignore")
def test_sktime_s_own_checks_pass():
    results = checks.check_estimator(wrapped(pts.AR(1, "constant")), verbose=False)
    assert {name: result for name, result in results.items() if result != "PASSED"} == {}
    assert any("update" in name for name in results)
    assert any("predict_interval" in name for name in results)


@pytest.mark.parametrize("index", [AIR.index, AIR.index.to_timestamp(), pd.RangeIndex(5, 149)])
def test_the_numbers_are_ours(index):
    y, x = AIR.set_axis(index), pd.DataFrame({"x": np.cos(np.arange(144))}, index)
    model = pts.PIAR(1, transform="log")
    fit, forecaster = (
        model.fit(y.iloc[:120], 12, x.iloc[:120]),
        wrapped(model, 12).fit(y.iloc[:120], x.iloc[:120]),
    )
    ours = fit.forecast(4, 0.8, x.iloc[120:124]).to_frame().iloc[[1, 3]]
    assert forecaster.predict([2, 4], x).to_dict() == ours["mean"].to_dict()
    assert_allclose(forecaster.predict_interval([2, 4], x, 0.8), ours[["lower", "upper"]])
    assert_allclose(forecaster.predict_var([2, 4], x), ours[["se"]] ** 2)

    forecaster.update(y.iloc[118:130], x.iloc[118:130], update_params=False)
    kept = fit.update(y.iloc[120:130], x.iloc[120:130]).forecast(1, exog=x.iloc[130:131])
    assert_allclose(forecaster.predict(1, x), kept.mean)
    forecaster.update(y.iloc[130:135], x.iloc[130:135])
    assert_allclose(forecaster.fit_.params, model.fit(y.iloc[:135], 12, x.iloc[:135]).params)


def test_missing_last_values_keep_the_horizon():
    y = AIR.mask(AIR.index > "1960-10")
    assert wrapped(pts.SeasonalNaive()).fit(y).predict([1]).to_dict() == {
        pd.Period("1961-01"): AIR["1960-01"]
    }


def test_whole_numbers_are_times_as_in_sktime():
    from sktime.forecasting.base import ForecastingHorizon
    from sktime.forecasting.trend import TrendForecaster

    y = pd.Series(3 + np.arange(0, 100, 5.0), pd.RangeIndex(0, 100, 5))
    ours, theirs = wrapped(pts.Holt()).fit(y), TrendForecaster().fit(y)
    for fh in ([5, 15], ForecastingHorizon([100, 120], is_relative=False)):
        pd.testing.assert_series_equal(ours.predict(fh), theirs.predict(fh))
    with pytest.warns(pts.InputWarning, match="96, 102 are interpolated"):
        pd.testing.assert_series_equal(ours.predict([1, 7]), theirs.predict([1, 7]))


def test_numbers_that_we_read_as_dates_are_counted_on():
    y = AIR[:-6].set_axis(AIR.index[:-6].strftime("%Y%m").astype(int))
    assert wrapped(pts.SeasonalNaive()).fit(y).predict([2]).to_dict() == {196008: AIR["1959-08"]}


@pytest.mark.filterwarnings("ignore")
def test_a_grid_search_changes_the_arguments_of_the_model():
    from sktime.forecasting.model_selection import ForecastingGridSearchCV
    from sktime.split import SingleWindowSplitter

    grid = {"model__order": [1, 13], "model__transform": [None, "log"]}
    search = ForecastingGridSearchCV(
        wrapped(pts.AR(1, "constant")), SingleWindowSplitter(range(1, 13)), grid, backend=None
    )
    search.fit(AIR)
    assert search.cv_results_.iloc[:, 0].nunique() == 4
    best = search.best_forecaster_.model
    assert best == pts.AR(13, "constant", transform=search.best_params_["model__transform"])
    assert_allclose(search.predict([1]), best.fit(AIR).forecast(1).mean)
    assert search.best_forecaster_.get_params()["model__order"] == 13
    with pytest.raises(pts.InputError, match="no argument 'lags'"):
        wrapped(best).set_params(model__lags=2)


def test_regressors_may_skip_the_times_on_which_no_forecast_depends():
    x = pd.DataFrame({"x": np.cos(np.arange(144))}, AIR.index)
    regression, dynamic = (
        wrapped(each).fit(AIR[:120], x[:120]) for each in (pts.SeasonalARIMA(), pts.PAR(1))
    )
    assert_allclose(regression.predict([2, 4], x.iloc[[121, 123]]), regression.predict([2, 4], x))
    for forecaster, rows in ((dynamic, [121, 123]), (regression, [120, 121, 122])):
        with pytest.raises(pts.InputError, match="X has no values for 1959-0"):
            forecaster.predict([2, 4], x.iloc[rows])


def test_the_covariances_of_a_random_walk():
    forecaster, steps = wrapped(pts.Naive()).fit(AIR), np.array([1, 2, 5])
    found = forecaster.predict_var(steps, cov=True)
    assert_allclose(found, np.minimum.outer(steps, steps) * forecaster.fit_.sigma2, rtol=0.05)
    assert_allclose(np.diag(found), forecaster.predict_var(steps).iloc[:, 0])
    assert found.columns.get_level_values(1).equals(found.index)
