"""The analysis leads with the model that it believes, and tries it only on real values."""

import functools
import html

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from benchmarks.common import DATA
from benchmarks.verdict_truths import ar, walk
from pypartsm.analysis.conclusions import short_name
from tests.support import dataset

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")


@functools.cache
def gas():
    return pts.analyze(dataset("uk_gas"), transform="log")


def test_the_first_screen_has_one_model_and_one_forecast():
    analysis = gas()
    assert analysis.best_fit is analysis.rival_fit
    assert analysis.best_forecast is analysis.rival_forecast
    screen = "\n".join(str(analysis).splitlines()[:25])
    assert repr(analysis.best_fit.model) in screen
    assert f"{analysis.best_forecast.mean.iloc[0]:.4f}" in screen
    assert type(analysis.model).__name__ + "(" not in screen


def test_a_rejected_autoregression_comes_on_request_and_at_the_end():
    analysis = gas()
    first, coefficient = f"{analysis.forecast.mean.iloc[0]:.4f}", analysis.fit.params.index[0]
    asked = str(analysis.summary(autoregression=True))
    page = html.unescape(analysis.to_html())
    for text in (first, coefficient):
        assert text not in str(analysis)
        assert asked.index(text) > asked.index("Unit root:")
        assert page.index(text) > page.index(f"Appendix: {short_name(analysis.model)}")


def test_the_old_keys_still_describe_the_autoregression():
    analysis = gas()
    document = analysis.to_dict()
    assert document["model"] == repr(analysis.model) != document["best_model"]
    for key, forecast in (("forecasts", analysis.forecast), ("best_forecasts", analysis.best_forecast)):
        assert [row["mean"] for row in document[key]] == forecast.mean.tolist()


def test_an_autoregression_that_wins_is_the_best_fit():
    analysis = pts.analyze(ar(np.random.default_rng(0), 4, 50), 4)
    assert analysis.best_fit is analysis.fit
    assert analysis.best_forecast is analysis.forecast
    assert analysis.fit.params.index[0] in str(analysis)


def assert_tried_on_real_values(analysis, y):
    backtest, abnormal = analysis.backtest, analysis.outliers.set_aside
    rows = backtest.to_frame()
    assert len(backtest.origins) >= 6
    assert not abnormal[backtest.origins].any()
    assert not abnormal[rows["time"]].any()
    assert_allclose(rows["actual"], y[rows["time"]])


@pytest.mark.parametrize(
    ("start", "stop"), [(102, 112), (108, 120)], ids=["an episode near the end", "a late shift"]
)
def test_the_backtest_keeps_clear_of_the_outliers(start, stop):
    y = pts.as_series(walk(np.random.default_rng(2), 4, 30), start="1995Q1")
    y.iloc[start:stop] -= 25 if stop == 120 else np.resize([25, 40, 15, 30], stop - start)
    analysis = pts.analyze(y)
    assert analysis.outliers
    assert_tried_on_real_values(analysis, y)


@pytest.mark.skipif(not (DATA / "tourism_nights.csv").exists(), reason="needs tourism_nights.csv")
def test_hotel_nights_are_not_tried_inside_their_collapse():
    frame = pd.read_csv(DATA / "tourism_nights.csv", index_col="month")
    frame = frame.set_axis(pd.PeriodIndex(frame.index, freq="M"))[:"2024-06"]
    y = frame.dropna(axis=1).iloc[:, 0]
    analysis = pts.analyze(y, transform="log")
    assert analysis.outliers.set_aside["2020-04"]
    assert_tried_on_real_values(analysis, y)
