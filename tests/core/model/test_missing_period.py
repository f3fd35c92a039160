import warnings

import numpy as np
import pandas as pd
import pytest

import pypartsm as pts
from pypartsm.core.model.missing_period import inner_fits
from pypartsm.core.series.timeseries import checked


def said(model, y, period=None, exog=None):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.fit(y, period, exog)
    return [str(each.message) for each in caught]


def load(weekend=20, seed=0):
    hours = pd.date_range("2024-01-01", periods=24 * 42, freq="h")
    noise = np.random.default_rng(seed).normal(size=len(hours))
    return pd.Series(100 + 10 * np.sin(hours.hour / 4) - weekend * (hours.day_of_week > 4) + noise, hours)


@pytest.mark.parametrize(
    "model",
    [pts.HoltWinters(), pts.PAR(1), pts.SeasonalNaive(), pts.Combination([pts.PAR(1), pts.SeasonalNaive()])],
    ids=repr,
)
def test_a_model_of_the_day_names_the_week_once(model):
    for messages in (said(model, load()), said(model, load().to_numpy(), 24)):
        assert len(messages) == 1
        assert "a weekly cycle (period 168)" in messages[0]
        assert "MultiSeasonal((24, 168))" in messages[0]


def test_a_panel_lists_the_series_that_have_the_week():
    wide = pd.DataFrame({"office": load(), "plant": load(weekend=0)})
    with pytest.warns(pts.InputWarning, match="1 of 2 series"):
        listed = pts.forecast_many(wide, pts.HoltWinters(), 24).warnings
    assert listed.to_numpy().tolist() == [["office", *said(pts.HoltWinters(), wide["office"])]]


def test_daily_models_name_the_year_or_the_week():
    days = pd.date_range("2019-01-01", "2023-12-31")
    y = pd.Series(np.random.default_rng(0).normal(size=len(days)), days)
    y += 5 * np.sin(2 * np.pi * days.day_of_year / 365.25) + 3 * (days.day_of_week == 0)
    assert "a yearly cycle (period 365.25)" in said(pts.SeasonalRegression(), y)[0]
    assert "a weekly cycle (period 7)" in said(pts.SeasonalNaive(), y, 365)[0]


def test_nothing_is_said_where_the_week_is_held():
    y, both = load(), pts.MultiSeasonal((24, 168))
    for model in (both, pts.AutoForecast(), pts.Combination([both, pts.Naive()]), pts.Naive()):
        assert said(model, y) == []
    assert said(pts.HoltWinters(), y, 168) == []
    assert said(pts.SeasonalRegression(), y, exog=pd.Series(y.index.day_of_week > 4, y.index)) == []


def test_nothing_is_said_of_series_without_another_cycle():
    for seed in range(20):
        walk = np.random.default_rng(seed).normal(size=24 * 42).cumsum()
        assert said(pts.SeasonalNaive(), load(0, seed) + walk) == []
    for name in ("uk_gas", "air_passengers", "nottem"):
        assert said(pts.SeasonalNaive(), pts.datasets.load(name)) == []


def test_a_checked_series_is_warned_of_unless_the_fit_is_a_step_of_a_procedure():
    assert len(said(pts.SeasonalNaive(), checked(load()))) == 1
    with inner_fits():
        assert said(pts.SeasonalNaive(), load()) == []
    assert len(said(pts.SeasonalNaive(), load())) == 1
