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
