"""Seasons and forecast dates keep to the calendar. Each series is a known function of its dates."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.tseries.holiday import USFederalHolidayCalendar

import pypartsm as pts
from r_reference import session

pytestmark = pytest.mark.filterwarnings("error::pypartsm.InputWarning")
WORKING = pd.offsets.CustomBusinessDay(calendar=USFederalHolidayCalendar())
WEEKS = ["Mon Wed Fri", "Sat Sun", "Tue Thu", "Mon Tue Wed Thu", "Mon Thu Sat"]


def hours(start, end, freq="h", zone="Europe/Berlin"):
    return pd.date_range(start, end, freq=freq, tz=zone)


def office(dates):
    return np.where((dates.hour >= 8) & (dates.hour <= 17), 200.0, 100.0)


def week_51(dates):
    return np.where(dates.isocalendar().week == 51, 200.0, 100.0)


def christmas_eve(dates):
    return np.where((dates.month == 12) & (dates.day == 24), 200.0, 100.0)


def by_weekday(dates):
    return 100.0 + 20 * dates.day_of_week


def by_position(period):
    return lambda dates: 100.0 + 10 * (np.arange(len(dates)) % period)


def open_between(dates, first, last, days=7):
    return dates[(dates.hour >= first) & (dates.hour <= last) & (dates.day_of_week < days)]


def retail(variation, pattern, month=1, weekday=5):
    """The last day of each month, from pandas' own 52-53-week years."""
    ends = pd.date_range("2008", "2025", freq=pd.offsets.FY5253(1, False, weekday, month, variation))
    weeks = np.cumsum([0, *(pattern * 4)[:-1]])
    return pd.DatetimeIndex([end + pd.Timedelta(weeks=int(n)) for end in ends for n in weeks])


SHOP = hours("2021-02-01", "2021-04-11 23:00")
SHORT_SATURDAYS = open_between(SHOP, 9, 18, 5).union(open_between(SHOP, 9, 13, 6))
STATA = pd.DatetimeIndex(
    [pd.Timestamp(year, 1, 1) + pd.Timedelta(weeks=n) for year in range(2012, 2020) for n in range(52)]
)
DEKADS = pd.DatetimeIndex(
    [pd.Timestamp(2000 + n // 12, n % 12 + 1, day) for n in range(96) for day in (1, 11, 21)]
)
SUNDAYS = pd.date_range("2016-01-10", "2022-01-30", freq="W")

# The dates, how many of the last to forecast, the pattern, the period to pass and the period in use.
CASES = {
    "clocks go forward": (hours("2021-03-01", "2021-03-30 23:00"), 71, office, None, 24),
    "clocks go back": (hours("2021-10-01", "2021-11-02 23:00"), 73, office, None, 24),
    "a change within the sample": (hours("2021-10-20", "2021-11-12"), 48, office, None, 24),
    "half hours": (hours("2021-10-16", "2021-11-02", "30min", "Europe/London"), 140, office, None, 48),
    "a week of hours": (hours("2021-01-25", "2021-04-05"), 300, office, 168, 168),
    "four times a day": (
        hours("2021-03-01", "2021-11-05", "6h", None).tz_localize("CET"),
        60,
        office,
        None,
        4,
    ),
    "ending in week 53": (SUNDAYS, 56, week_51, None, 52),
    "ending before week 53": (SUNDAYS, 57, week_51, None, 52),
    "weeks as periods": (SUNDAYS.to_period("W"), 60, lambda dates: week_51(dates.to_timestamp()), None, 52),
    "leap days": (pd.date_range("2018", "2024-12-31"), 366, christmas_eve, 365, 365),
    "opening hours": (open_between(SHOP, 7, 18), 200, lambda dates: 100.0 + 9 * dates.hour, None, 12),
    "office days": (open_between(SHOP, 7, 18, 5), 150, lambda dates: 100.0 + 9 * dates.hour, None, 12),
    "short Saturdays": (SHORT_SATURDAYS, 120, by_position(55), None, 55),
    "no weekends": (open_between(SHOP, 0, 23, 5), 250, office, None, 24),
    "holidays": (pd.date_range("2021-01-04", "2022-01-31", freq=WORKING), 60, by_weekday, None, 5),
    "business hours with holidays": (
        pd.date_range(
            "2021-05-03 09:00", periods=700, freq=pd.offsets.CustomBusinessHour(holidays=WORKING.holidays)
        ),
        120,
        lambda dates: 100.0 + 9 * dates.hour,
        None,
        8,
    ),
    "SMS": (pd.date_range("2015", periods=200, freq="SMS"), 30, by_position(24), None, 24),
    "SME": (
        pd.DatetimeIndex([*pd.date_range("2015", periods=200, freq="SME")]),
        30,
        by_position(24),
        None,
        24,
    ),
    "dekads": (DEKADS, 40, by_position(36), None, 36),
    "Stata's weeks": (STATA, 60, by_position(52), None, 52),
    "4-4-5, nearest": (retail("nearest", (4, 4, 5)), 80, by_position(12), None, 12),
    "4-5-4, last": (retail("last", (4, 5, 4), 9)[5:], 80, by_position(12), None, 12),
    "5-4-4, by first days": (
        retail("nearest", (5, 4, 4), 12) + pd.Timedelta(days=1),
        80,
        by_position(12),
        None,
        12,
    ),
    "4-4-5 with no 53rd week": (
        pd.Timestamp("2015-01-03") + pd.to_timedelta(7 * np.cumsum([4, 4, 5] * 40), "D"),
        24,
        by_position(12),
        None,
        12,
    ),
    "retail quarters": (retail("nearest", (4, 4, 5))[::3], 24, by_position(4), None, 4),
}
MODELS = [
    pts.SeasonalNaive(),
    pts.HoltWinters(alpha=0.1, beta=0, gamma=0.2),
    pts.PAR(0),
    pts.Combination([pts.SeasonalNaive(), pts.SeasonalRegression()]),
]


def case(name, noise=0.0):
    dates, steps, pattern, period, _ = CASES[name]
    y = pd.Series(pattern(dates) + np.random.default_rng(0).normal(0, noise, len(dates)), dates)
    return y.iloc[:-steps], y.iloc[-steps:], period


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
@pytest.mark.parametrize("name", CASES)
def test_the_forecast_has_the_calendar_s_dates_and_seasons(name, model):
    past, future, period = case(name)
    fit = model.fit(past, period)
    assert fit.period == CASES[name][-1]
    for made in (fit.forecast(len(future)).mean, fit.simulate(len(future), errors="none")[0]):
        assert list(made.index) == list(future.index)
        assert_allclose(made, future, atol=1e-6)


@pytest.mark.parametrize("name", CASES)
def test_no_value_is_lost_and_the_verbs_keep_the_calendar(name, tmp_path):
    past, future, period = case(name, 1.0)
    assert pts.as_series(past, period).to_dict() == past.to_dict()
    whole = pd.concat([past, future]).set_axis(CASES[name][0])
    x = pd.Series(np.random.default_rng(1).normal(size=len(whole)), whole.index)
    y = whole + 50 * x
    n, new = len(past), len(future) // 2
    fit = pts.SeasonalRegression().fit(y.iloc[:n], period, x.to_numpy()[:n])
    assert_allclose(fit.forecast(len(future), exog=x).mean, y.iloc[n:], atol=6)
    assert fit.forecast(1, exog=x).history.to_dict() == y.iloc[:n].to_dict()
    assert len(fit.resid) == fit.nobs
    assert_allclose(fit.fittedvalues + fit.resid, y[fit.resid.index])

    fit.save(tmp_path / "fit.json")
    expected = fit.apply(y.iloc[: n + new], x).forecast(5, exog=x).to_frame()
    for each in (pts.load_fit(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit))):
        each = each.update(y.iloc[n], x.iloc[n : n + 1]).update(y.iloc[n + 1 : n + new], x)
        pd.testing.assert_frame_equal(each.forecast(5, exog=x).to_frame(), expected, check_freq=False)
    assert_allclose(expected["mean"], y.iloc[n + new :].iloc[:5], atol=6)


@given(st.integers(0, 40), st.integers(0, 30), st.sampled_from(["2021-03-28", "2021-10-31"]))
def test_a_sample_may_end_anywhere_around_a_change_of_the_clocks(end, split, day):
    dates = pd.date_range(
        pd.Timestamp(day, tz="Europe/Berlin") - pd.Timedelta(days=4), periods=560, freq="15min"
    )
    y = pd.Series(dates.hour * 60.0 + dates.minute, dates)
    n = 380 + end
    fit = pts.HoltWinters(alpha=0.2, beta=0, gamma=0.2).fit(y.iloc[:n])
    assert fit.forecast(100).mean.round(6).to_dict() == y.iloc[n : n + 100].to_dict()
    simulator = fit.simulator(errors="none")
    pieces = pd.concat([simulator.simulate(split + 1), simulator.simulate(1), simulator.simulate(40)])[0]
    assert pieces.round(6).to_dict() == y.iloc[n : n + split + 42].to_dict()


def test_a_model_without_seasons_sees_every_date():
    past, _, _ = case("ending in week 53", 1.0)
    for model in (pts.Naive(), pts.Holt(), pts.Mean(), pts.AR(1, "constant")):
        assert_allclose(model.fit(past).forecast(3).mean, model.fit(past.to_numpy()).forecast(3).mean)
    assert_allclose(pts.difference(past), np.diff(past))


def test_backtests_panels_and_other_people_s_models_count_real_dates():
    class ByHour:
        def fit(self, y):
            self.last = y.index[-1]

        def forecast(self, steps):
            return office(pd.date_range(self.last, periods=steps + 1, freq="h")[1:])

    for name in ("clocks go forward", "clocks go back"):
        past, future, _ = case(name)
        models = [pts.SeasonalNaive(), pts.Combination([pts.SeasonalNaive(), ByHour()])]
        result = pts.backtest(pd.concat([past, future]), models, 30, origins=4, stride=13)
        assert result.table["MAE"].tolist() == [0, 0]
        panel = pts.forecast_many(past.to_frame("a"), pts.SeasonalNaive(), len(future)).forecasts
        assert panel.set_index("ds")["mean"].to_dict() == future.to_dict()


def test_the_descriptive_functions_follow_the_calendar():
    past, _, _ = case("ending in week 53", 1.0)
    statistics = pts.seasonal_statistics(past)
    assert statistics.means.round(-1).to_dict() == {week: 200 if week == 51 else 100 for week in range(1, 53)}
    assert pts.difference(past, seasonal=True).abs().max() < 6
    assert pts.decompose(past).to_frame()["observed"].to_dict() == past.to_dict()
    for draw in (
        statistics.plot,
        statistics.plot_paths,
        pts.decompose(past).plot,
        pts.HoltWinters().fit(past).plot,
    ):
        assert draw().axes


def test_hours_that_are_merely_missing_stay_gaps():
    dates = hours("2021-01-04", "2021-01-07 23:00", zone=None)
    with pytest.warns(pts.InputWarning, match="no value at"):
        assert len(pts.as_series(pd.Series(1.0, dates.delete([5, 29, 30, 70])))) == len(dates)
    with pytest.raises(pts.InputError, match="irregular: 2021-01-05 03:20"):
        pts.as_series(pd.Series(1.0, dates.insert(28, pd.Timestamp("2021-01-05 03:20"))))


@pytest.mark.parametrize(
    ("index", "steps", "last"),
    [
        (pd.date_range("1990", periods=30, freq="YS", unit="ns"), 300, "2319-01-01"),
        (pd.date_range("2261-01-01", periods=30, unit="ns"), 1000, "2263-10-27"),
        (pd.period_range("2261-01-01", periods=30, freq="D"), 1000, "2263-10-27"),
        (pd.period_range("1659-01-01", periods=30, freq="D"), 2, "1659-02-01"),
    ],
)
def test_dates_do_not_wrap(index, steps, last):
    dates = pts.Naive().fit(pd.Series(np.arange(30.0), index)).forecast(steps).mean.index
    assert dates.is_monotonic_increasing
    assert str(dates[-1]).startswith(last)


def test_dates_past_the_year_9999_are_refused():
    y = pd.Series(np.arange(30.0), pd.date_range("1990", periods=30, freq="YS"))
    with pytest.raises(pts.InputError, match="run past"):
        pts.Naive().fit(y).forecast(900_000).to_frame()


@pytest.mark.r
@pytest.mark.parametrize(
    ("code", "period", "first"),
    [
        ("ts(1:800, start = c(2020, 100), frequency = 365.25)", 365, "2020-04-09"),
        ("ts(1:200, start = 2016 + 10 / 366, frequency = 365.25 / 7)", 52, "2016-01-11"),
        ("ts(1:200, frequency = 52.18)", 52, "0"),
    ],
)
def test_an_r_ts_of_fractional_frequency(code, period, first):
    ts = session.function(f"function() {code}")()
    assert pts.as_series(ts).index.astype(str)[0] == first
    assert pts.SeasonalNaive().fit(ts).period == period


@pytest.mark.parametrize("named", [True, False], ids=["with freq", "without"])
@pytest.mark.parametrize(
    ("freq", "period"),
    [
        *((pd.offsets.CDay(weekmask=days), len(days.split())) for days in WEEKS),
        (pd.offsets.CustomBusinessHour(weekmask="Mon Wed Fri"), 8),
        ("2B", 1),
        *((freq, 12) for freq in ("WOM-3FRI", "WOM-1MON", "WOM-4THU", pd.offsets.LastWeekOfMonth(weekday=4))),
        ("3WOM-3FRI", 4),
        ("12WOM-4THU", 1),
    ],
    ids=str,
)
def test_fixed_days_of_the_week_or_month_go_on_as_pandas_has_them(freq, period, named):
    dates = pd.date_range("2015-01-15", periods=130, freq=freq)
    y = pd.Series(by_position(period)(dates), dates if named else pd.DatetimeIndex(dates.to_numpy()))
    fit = (pts.SeasonalNaive() if period > 1 else pts.Naive()).fit(y[:100])
    assert fit.sample.period == period
    assert list(fit.forecast(30).mean.items()) == list(y[100:].items())
    assert list(fit.update(y[100:105]).forecast(25).mean.items()) == list(y[105:].items())


@pytest.mark.parametrize(
    "freq",
    [
        "WOM-4THU",
        pd.offsets.LastWeekOfMonth(weekday=4),
        "B",
        pd.offsets.Easter(),
        pd.offsets.CBMonthEnd(holidays=["2015-12-31"]),
    ],
    ids=str,
)
def test_the_frequency_gives_the_future_of_a_few_dates(freq):
    dates = pd.date_range("2015-01-14", periods=30, freq=freq)
    forecast = pts.Naive().fit(pd.Series([1.0, 2.0, 4.0], dates[:3])).forecast(27).mean
    assert forecast.index.equals(dates[3:])
    assert forecast.index.freq == dates.freq


def test_weekly_dates_that_move_are_no_pattern_of_two_days():
    fridays = pd.date_range("2020-01-03", periods=40, freq="7D")
    for moved in (np.arange(40) % 10 == 5, np.arange(40) >= 20):
        with pytest.raises(pts.InputError, match="irregular"):
            pts.as_series(pd.Series(1.0, fridays - pd.to_timedelta(moved.astype(int), "D")))


def test_every_other_day_with_gaps_is_no_pattern_of_weekdays():
    dates = pd.date_range("2019-05-10", periods=22, freq="2D")
    y = pd.Series(1.0, dates[~np.isin(dates.day_of_week, (1, 2))])
    with pytest.warns(pts.InputWarning, match="2019-05-14"):
        assert pts.as_series(y).index.equals(dates)
