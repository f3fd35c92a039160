import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pypartsm as pts
from r_reference import answer
from r_reference.cases.classical import CASES, named, series
from r_reference.session import ts
from tests.support import sources


@sources("forecast")
@pytest.mark.parametrize("case", named("accuracy"))
def test_measures_and_the_test_for_bias_are_those_of_r(case, source):
    _, name, steps = CASES[case]
    expected, y = answer("classical", case, source), series(name)
    result = pts.accuracy(y, pts.Mean().fit(y.iloc[:-steps]).forecast(steps))
    for measure in ("ME", "RMSE", "MAE", "MPE", "MAPE", "MASE"):
        assert result[measure] == pytest.approx(expected[measure][0], rel=1e-10)
    test = result.bias_test()
    assert_allclose([test.statistic, test.pvalue], expected["bias"], rtol=1e-9)


def test_every_measure_by_hand():
    result = pts.accuracy([10, -20], [7, -16], train=[0, 0, 1, 7], period=2)
    expected = {"ME": -0.5, "MAE": 3.5, "MSE": 12.5, "RMSE": 12.5**0.5, "SSE": 25}
    expected |= {"MPE": 5, "MAPE": 25, "MASE": 3.5 / 4, "RMSSE": 12.5**0.5 / 5}
    assert result.to_series().to_dict() == pytest.approx(expected)
    assert {name: getattr(result, name.lower()) for name in expected} == pytest.approx(expected)
    assert dict(result) == pytest.approx(expected)
    assert result.undefined == {}


@given(st.integers(0, 1000), st.sampled_from([1e-9, 3.0, 1e9]))
def test_relative_measures_ignore_the_unit(seed, scale):
    values = np.random.default_rng(seed).normal(size=(3, 9))
    before, after = pts.accuracy(*values), pts.accuracy(*(scale * values))
    for measure in ("MPE", "MAPE", "MASE", "RMSSE"):
        assert after[measure] == pytest.approx(before[measure])
    assert after.bias_test().pvalue == pytest.approx(before.bias_test().pvalue)
    assert abs(before.me) <= before.mae <= before.rmse


@pytest.mark.parametrize(
    ("actual", "train", "measure", "reason"),
    [
        ([0, 2], [1, 2, 4], "MAPE", "actual value is zero"),
        ([1, 2], None, "MASE", "pass train="),
        ([1, 2], [5, 5, 5], "RMSSE", "never changes"),
        ([1, 2], [5], "MASE", "no two values"),
    ],
)
def test_an_undefined_measure_says_why(actual, train, measure, reason):
    result = pts.accuracy(actual, [3, 3], train)
    assert reason in result.undefined[measure]
    assert reason in " ".join(str(result).split())
    with pytest.warns(pts.InputWarning, match=reason):
        assert np.isnan(result[measure])
    assert np.isfinite(result.mae)


def test_one_sided_tests_for_bias():
    result = pts.accuracy([5, 6, 8], [4, 4, 4])
    both, low, high = (result.bias_test(side).pvalue for side in ("two-sided", "greater", "less"))
    assert (low, high) == pytest.approx((both / 2, 1 - both / 2))
    with pytest.raises(pts.InputError, match="all the same"):
        pts.accuracy([0.3, 0.7], [0.2, 0.6]).bias_test()


def test_dates_match_whatever_their_order_and_kind():
    forecast = pd.Series([1.0, 2, 3], pd.period_range("2000-01", periods=3, freq="M"))
    actual = pd.Series(
        [9, 5, np.nan, 2], pd.to_datetime(["2000-04-30", "2000-03-31", "2000-02-29", "2000-01-31"])
    )
    result = pts.accuracy(actual, forecast)
    assert (result.nobs, result.sse) == (2, 5)


@pytest.mark.parametrize(
    "recast",
    [
        lambda y: y.to_dict(),
        lambda y: y.rename_axis("date").reset_index(),
        lambda y: y.tz_localize("Europe/London"),
        pytest.param(lambda y: ts(y.to_period("Q")), marks=pytest.mark.r),
    ],
)
def test_actual_values_come_in_any_form_that_a_series_does(recast):
    y = series("uk_gas").to_timestamp()
    forecast = pts.Naive().fit(y[:-6]).forecast(4)
    assert pts.accuracy(recast(y), forecast).me == pytest.approx(y[-6:-2].mean() - y.iloc[-7])


def test_undated_values_match_in_order():
    forecast = pts.Naive().fit([1, 2, 4]).forecast(2)
    assert (
        pts.accuracy(pd.Series([5, 7]), forecast).sse == pts.accuracy([5, 7], forecast.to_frame()).sse == 10
    )


@pytest.mark.parametrize(
    ("actual", "forecast", "message"),
    [
        ([1, 2, 3], [1, 2], "3 values and forecast has 2"),
        ([1, "x"], [1, 2], "actual holds text"),
        ([np.nan], [1], "nothing to measure"),
        ([], [], "nothing to measure"),
        (series("uk_gas")[:4], series("uk_gas")[4:8], "no date in common"),
        (series("uk_gas").iloc[[0, 0]], series("uk_gas"), "repeated dates: 1960Q1"),
    ],
)
def test_refusals(actual, forecast, message):
    with pytest.raises(pts.InputError, match=message):
        pts.accuracy(actual, forecast)
