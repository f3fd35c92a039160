import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pypartsm as pts

DAYS = pd.date_range("2023-01-02", "2024-12-29")
ALL = {"country": "DE", "easter": True, "trading_days": True}


def marked(frame, column):
    return frame.index[frame[column] > 0].strftime("%m-%d").tolist()


def test_the_german_holidays_and_easter_of_2024():
    frame = pts.calendar_regressors(DAYS, **ALL).loc["2024"]
    nationwide = ["01-01", "03-29", "04-01", "05-01", "05-09", "05-20", "10-03", "12-25", "12-26"]
    assert marked(frame, "holiday") == nationwide
    assert marked(frame, "easter") == ["03-29", "03-30", "03-31", "04-01"]
    assert "01-06" in marked(pts.calendar_regressors(DAYS, "de-by"), "holiday")
    assert marked(pts.calendar_regressors(DAYS, easter=2).loc["2024"], "easter") == ["03-29", "03-30"]


@pytest.mark.parametrize("rule", ["W-SUN", "MS", "ME", "QS", "QE"])
def test_a_longer_row_counts_its_days(rule):
    days = pts.calendar_regressors(pd.date_range("2018-01-01", "2023-12-31"), **ALL)
    expected = days.resample(rule).sum() / [1, 4, 1]
    for index in (expected.index, expected.index.to_period(), list(expected.index)):
        assert_allclose(pts.calendar_regressors(index, **ALL), expected)


def test_an_hour_has_the_holiday_of_its_local_day():
    hours = pd.date_range("2024-12-24", periods=96, freq="h", tz="Australia/Melbourne")
    assert pts.calendar_regressors(hours, "AU-VIC")["holiday"].tolist() == [0] * 24 + [1] * 48 + [0] * 24


def test_trading_days_follow_the_country_s_weekend():
    week = pd.date_range("2024-02-05", periods=7)
    assert pts.calendar_regressors(week, trading_days=True)["trading_days"].tolist() == [1, 1, 1, 1, 1, 0, 0]
    assert pts.calendar_regressors(week, "SA", trading_days=True)["trading_days"].tolist() == [
        1,
        1,
        1,
        1,
        0,
        0,
        1,
    ]


@given(st.sampled_from(["30min", "h", "D", "B", "W", "MS", "QE"]), st.integers(1, 39))
def test_a_row_does_not_depend_on_the_other_dates(freq, cut):
    dates, options = pd.date_range("2024-03-30", periods=40, freq=freq), ALL | {"fourier": {5: 1, 52.18: 2}}
    parts = [pts.calendar_regressors(part, **options) for part in (dates[:cut], dates[cut:])]
    assert_allclose(pd.concat(parts), pts.calendar_regressors(dates, **options), atol=1e-12)


@pytest.mark.parametrize(("freq", "period"), [("W", 52.18), ("D", 365.25), ("h", 168), ("B", 5), ("MS", 12)])
def test_fourier_terms_span_the_waves_of_their_period(freq, period):
    terms = pts.calendar_regressors(pd.date_range("2020", periods=500, freq=freq), fourier={period: 2})
    angle = 2 * np.pi * np.arange(500) / period
    wanted = np.sin(angle + 1) + np.cos(2 * angle + 2)
    assert terms.shape == (500, 4)
    assert_allclose(terms @ np.linalg.lstsq(terms, wanted, rcond=None)[0], wanted, atol=1e-8)


def test_fourier_terms_keep_to_the_local_clock():
    hours = pd.date_range("2024-03-30", periods=72, freq="h", tz="Europe/Berlin")
    terms = pts.calendar_regressors(hours, fourier={24: 1})
    assert_allclose(terms["sin1_24"], np.sin(2 * np.pi * hours.hour / 24), atol=1e-9)


def test_no_wave_comes_twice_or_is_always_zero():
    terms = pts.calendar_regressors(pd.RangeIndex(48), fourier={4: 2, 12: 6})
    assert terms.shape[1] == np.linalg.matrix_rank(terms) == 11


@pytest.mark.parametrize(
    ("dates", "options", "message"),
    [
        (DAYS, {}, "No regressor"),
        (DAYS, {"country": "Narnia"}, "ISO code"),
        (DAYS, {"country": "DE-XX"}, "Choose from"),
        (DAYS, {"country": 49}, "must be a code"),
        (DAYS, {"fourier": {7: 4}}, "harmonics"),
        (DAYS, {"fourier": 1}, "A period in fourier"),
        (range(9), {"easter": True}, "need dates"),
        ("2024", {"easter": True}, "list of dates"),
        ([], {"easter": True}, "empty"),
        ([DAYS[0]], {"easter": True}, "One date"),
        (DAYS[[0, 10, 25]], {"easter": True}, "not evenly spaced"),
    ],
)
def test_bad_input_is_explained(dates, options, message):
    with pytest.raises(pts.InputError, match=message):
        pts.calendar_regressors(dates, **options)
