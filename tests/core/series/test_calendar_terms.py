import calendar

import holidays
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pypartsm as pts
from pypartsm.core.series.calendar_terms import calendar_groups
from pypartsm.core.series.timeseries import prepare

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
        (DAYS, {"by_name": True}, "Pass one"),
        (DAYS, {"easter": True, "week_start": 6}, "day of the week"),
        (DAYS.to_period("W").unique(), {"easter": True, "week_start": "Sun"}, "start on a Monday"),
        (pd.RangeIndex(500_000), {"fourier": {8766: 1000}}, "above the limit"),
        (range(9), {"weekdays": True}, "need dates"),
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


def test_weekday_contrasts_and_the_leap_year_count_the_days():
    months = pd.period_range("1895-01", "1905-12", freq="M")
    frame = pts.calendar_regressors(months, weekdays=True, leap_year=True)
    for month, row in zip(months, frame.to_numpy(), strict=True):
        days = [calendar.weekday(month.year, month.month, day + 1) for day in range(month.days_in_month)]
        counts = np.bincount(days)
        assert row.tolist() == [*(counts[:6] - counts[6]), len(days) - 28.25 if month.month == 2 else 0]
    assert marked(pts.calendar_regressors(DAYS, leap_year=True), "leap_year") == ["02-29"]


@pytest.mark.parametrize("rule", ["QS-DEC", "QS-FEB", "QE-NOV", "BQS-FEB", "YS-APR"])
def test_a_quarter_gets_its_own_months(rule):
    options = {"weekdays": True, "leap_year": True, "trading_days": True}
    months = pts.calendar_regressors(pd.date_range("2015", "2024", freq="MS"), **options)
    expected = months.resample(rule.removeprefix("B")).sum()[1:-1]
    dates = pd.date_range(expected.index[0], periods=len(expected), freq=rule)
    for index in (dates, list(dates)):
        assert_allclose(pts.calendar_regressors(index, **options), expected)


@pytest.mark.parametrize("day", range(7))
def test_weeks_start_on_any_day(day):
    firsts = DAYS[day:-7:7]
    daily = pts.calendar_regressors(DAYS, "US")["holiday"]
    expected = [daily[first : first + pd.Timedelta(days=6)].sum() for first in firsts]
    for labels in (firsts, firsts + pd.Timedelta(days=6)):
        weekly = pts.calendar_regressors(labels, "US", week_start=calendar.day_name[day])
        assert weekly["holiday"].tolist() == expected


@pytest.mark.parametrize("country", ["AE", "CN", "HU", "RU", "SA", "NYSE"])
def test_working_days_are_those_of_the_holidays_package(country):
    days = pd.date_range("2021", "2022-12-31")
    known = getattr(holidays, country)(years=range(2020, 2024))
    found = pts.calendar_regressors(days, country.lower(), trading_days=True)["trading_days"]
    assert found.tolist() == [known.is_working_day(day) for day in days.date]


def test_a_weekend_that_changed_and_a_sunday_that_is_worked():
    working = pts.calendar_regressors(pd.date_range("2021", "2023"), "AE", trading_days=True)["trading_days"]
    assert working[["2021-03-05", "2021-03-07", "2022-03-04", "2022-03-06"]].tolist() == [0, 1, 1, 0]
    days = pd.date_range("2021-02-06", periods=2)
    assert pts.calendar_regressors(days, "CN", trading_days=True)["trading_days"].tolist() == [0, 1]


def test_easter_is_orthodox_where_the_country_keeps_that():
    for country, saturday in (("GR", "05-04"), ("Romania", "05-04"), ("RUS", "05-04"), ("PL", "03-30")):
        assert marked(pts.calendar_regressors(DAYS, country, easter=1).loc["2024"], "easter") == [saturday]


def test_each_holiday_has_a_column_whatever_the_dates():
    frame = pts.calendar_regressors(DAYS, "US", by_name=True)
    assert marked(frame, "thanksgiving_day") == ["11-23", "11-28"]
    assert marked(frame, "veterans_day") == ["11-10", "11-11", "11-11"]
    assert frame.max(axis=1).equals(pts.calendar_regressors(DAYS, "US")["holiday"])
    past = pts.calendar_regressors(pd.date_range("2022", "2023"), "GB-ENG", by_name=True)
    future = pts.calendar_regressors(pd.date_range("2031-02-01", periods=3), "GB-ENG", by_name=True)
    assert list(past) == list(future)
    assert marked(past, "other_holiday") == ["06-03", "09-19"]


def test_gb_points_to_its_nations():
    with pytest.warns(pts.InputWarning, match="GB-ENG"):
        pts.calendar_regressors(DAYS, "UK")


def test_polars_and_arrow_dates_keep_their_zone():
    pl, pa = pytest.importorskip("polars"), pytest.importorskip("pyarrow")
    hours = pd.date_range("2024-12-24", periods=96, freq="h", tz="Australia/Melbourne")
    expected = pts.calendar_regressors(hours, "AU-VIC")
    frame = pl.DataFrame({"time": pl.from_arrow(pa.array(hours.to_series())), "y": np.arange(96.0)})
    for dates in (frame, frame["time"], frame.select("time"), frame.to_arrow(), pa.array(hours.to_series())):
        found = pts.calendar_regressors(dates, "AU-VIC")
        assert str(found.index.tz) == "Australia/Melbourne"
        assert_allclose(found, expected)


@pytest.mark.parametrize("freq", ["MS", "QE", "QS-DEC"])
def test_the_groups_are_the_public_regressors(freq):
    dates = pd.date_range("2001", periods=30, freq=freq)
    groups = calendar_groups(prepare(pd.Series(1.0, dates[:24])), 6)
    assert list(groups) == ["weekdays", "leap_year", "easter"]
    expected = pts.calendar_regressors(dates, weekdays=True, leap_year=True, easter=8)
    assert_allclose(np.hstack([group.values for group in groups.values()]), expected)


def test_centred_easter_has_the_means_of_x13():
    series = prepare(np.ones(12), start="2024-01")
    plain, centred = (calendar_groups(series, centred=each)["easter"].values[:, 0] for each in (False, True))
    assert_allclose(plain - centred, [0, 0, 0.382, 0.618, 0, 0, 0, 0, 0, 0, 0, 0], atol=1e-12)


def test_only_dated_months_and_quarters_have_groups():
    for freq in ("D", "W", "2h", "6h", "YS"):
        assert not calendar_groups(prepare(pd.Series(1.0, pd.date_range("2001", periods=60, freq=freq))))
    assert not calendar_groups(prepare(np.ones(60), 12))
    new_year = calendar_groups(prepare(np.ones(24), start="2023-01"), country="CN")["holidays"].values[:, 0]
    assert new_year[0] > new_year[1] == 0 < new_year[12] < new_year[13]
