import datetime
import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import pypartsm as pts
from benchmarks.common import DATA


def monthly(index=None):
    t = np.arange(96 if index is None else len(index))
    values = 100 + 5 * np.sin(np.pi * t / 6) + np.random.default_rng(3).normal(size=len(t))
    return pd.Series(values, pd.period_range("2015-01", periods=96, freq="M") if index is None else index)


@pytest.mark.parametrize("transform", ["auto", "log"])
def test_the_seat_belt_law_shows(transform):
    y = pts.datasets.load("uk_driver_deaths")
    outliers = pts.find_outliers(y, transform=transform)
    assert outliers.sentences() == ["a level shift in 1983-02"]
    assert list(outliers.table) == ["start", "end", "kind", "size", "statistic"]
    # stats::arima gives the law -0.245 in the airline model of the logarithms.
    assert np.log(outliers.adjusted / y)[:"1983-01"].to_numpy() == pytest.approx(-0.245, abs=0.02)
    assert outliers.adjusted["1983-02":].equals(y["1983-02":].astype(float))
    assert outliers.table["size"][0] == pytest.approx(-0.245 if transform == "log" else -360, rel=0.1)


def test_the_scale_is_chosen_by_the_ordinary_values():
    assert pts.find_outliers(pts.datasets.load("air_passengers")).transform == "log"
    y = monthly() + 5.0 * np.arange(96)
    y.iloc[20] += 900
    outliers = pts.find_outliers(y)
    assert outliers.transform is None
    assert outliers.table["size"].tolist() == pytest.approx([900], abs=3)


def test_a_lockdown_with_zeros_is_an_episode_in_logarithms():
    y = pts.datasets.load("air_passengers").astype(float)
    shut = y.copy()
    shut["1956-03":"1956-08"] *= [0.4, 0, 0, 0.1, 0.3, 0.6]
    outliers = pts.find_outliers(shut)
    assert outliers.sentences() == ["an abnormal episode from 1956-03 to 1956-08"]
    assert outliers.adjusted.to_numpy() == pytest.approx(y.to_numpy(), rel=0.05)
    assert outliers.table["size"][0] == pytest.approx((shut - y)["1956-03":"1956-08"].mean(), rel=0.05)
    assert outliers.set_aside.sum() == 6


def test_a_clean_series_comes_back_as_it_was():
    outliers = pts.find_outliers(monthly(), transform="log")
    assert outliers.table.empty
    assert outliers.adjusted.equals(monthly())
    assert "No outlier was found" in str(outliers)


def test_a_regressor_s_effect_is_no_outlier_and_stays():
    y, offer = monthly(), np.isin(np.arange(96), [10, 41, 75]) * 1.0
    y += 15 * offer
    assert len(pts.find_outliers(y)) == 3
    y.iloc[60] -= 15
    outliers = pts.find_outliers(y, exog=offer)
    assert outliers.sentences() == ["a spike in 2020-01"]
    assert outliers.adjusted.iloc[41] == y.iloc[41]


@pytest.mark.parametrize(
    "known",
    [
        "2020-04:2020-06",
        " 2020-04 : 2020-06 ",
        "2020Q2",
        "2020M04:2020M06",
        "2020-04,2020-05, 2020-06",
        "2020-04-15:2020-06-02",
        ("2020-04", "2020-06"),
        [("2020-04", "2020-06"), "2031-01", "1990:1995"],
        [datetime.date(2020, 4, 1), (pd.Timestamp("2020-05-31"), pd.Period("2020-06"))],
        slice("2020-04", "2020-06"),
        pd.period_range("2020-04", "2020-06", freq="M"),
    ],
    ids=str,
)
@pytest.mark.parametrize("stamps", [None, "MS", "ME"])
@pytest.mark.filterwarnings("ignore:known has (2031|1990)")
def test_known_dates_in_any_form(known, stamps):
    y = monthly(stamps and pd.date_range("2015-01", periods=96, freq=stamps))
    outliers = pts.find_outliers(y, known=known)
    assert np.flatnonzero(outliers.set_aside).tolist() == [63, 64, 65]
    assert outliers.table["kind"].tolist() == ["known"]


@pytest.mark.parametrize(
    ("index", "known", "positions"),
    [
        (pd.RangeIndex(96), [3, "10:12"], [3, 10, 11, 12]),
        (pd.RangeIndex(1930, 2026), (2020, 2021), [90, 91]),
        (
            pd.date_range("2020-01-01", periods=96, freq="h", tz="Europe/Oslo"),
            "2020-01-02 03:00:2020-01-02 04:00",
            [27, 28],
        ),
        (
            pd.date_range("2020-01-01", periods=96, freq="h", tz="Europe/Oslo"),
            pd.Timestamp("2020-01-02 02:00Z"),
            [27],
        ),
        (pd.date_range("2020-01-05", periods=96, freq="W"), "2020-01-20", [2]),
        (pd.period_range("2000Q1", periods=96, freq="Q-MAR"), "2001Q1", [4]),
    ],
)
def test_known_labels_of_other_series(index, known, positions):
    assert np.flatnonzero(pts.find_outliers(monthly(index), known=known).set_aside).tolist() == positions


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"known": "spring"}, "cannot be read as a date"),
        ({"known": "03/04/2020"}, "cannot be read as a date"),
        ({"known": "2020-13"}, "cannot be read as a date"),
        ({"known": "2020-03:"}, "cannot be read as a date"),
        ({"known": "2022-06:2020-03"}, "ends before it starts"),
        ({"known": [1.5]}, "must hold dates"),
        ({"known": "2000:2030"}, "too few ordinary values"),
        ({"known": [f"{year}-04" for year in range(2015, 2023)]}, "too few ordinary values"),
        ({"critical": 0.05}, "critical must be"),
        ({"transform": "logs"}, "transform must be"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(pts.InputError, match=message):
        pts.find_outliers(monthly(), **options)


def test_a_date_needs_a_dated_series():
    with pytest.raises(pts.InputError, match="has no dates"):
        pts.find_outliers(monthly().to_numpy(), 12, known="2020-04")


def test_week_53_moves_with_its_neighbours():
    weeks = pd.date_range("2018-01-01", periods=260, freq="W-MON")
    y = pd.Series(np.random.default_rng(3).normal(size=260) + 20.0 * (np.arange(260) >= 200), weeks)
    outliers = pts.find_outliers(y)
    assert outliers.table["start"].tolist() == [weeks[200]]
    assert outliers.adjusted.index.equals(weeks)
    assert outliers.set_aside.index.equals(weeks)
    assert outliers.adjusted.min() > 15


def test_the_summary_the_record_and_the_plot_show_the_outliers():
    y = monthly().rename("<b>$sales$")
    y.iloc[30:] += 20
    y.iloc[-1] += 40
    outliers = pts.find_outliers(y)
    assert "Only later values can tell" in " ".join(str(outliers).split())
    assert "<b>$" not in outliers.summary().as_html()
    rows = json.loads(json.dumps(outliers.to_dict(), allow_nan=False))["outliers"]
    assert [(row["start"], row["kind"]) for row in rows] == [
        ("2017-07", "level shift"),
        ("2022-12", "unresolved"),
    ]
    ax = Figure().subplots()
    outliers.plot(ax)
    assert ax.get_legend_handles_labels()[1] == [
        "observed",
        "adjusted to today's regime",
        "level shift",
        "unresolved",
    ]


@pytest.mark.parametrize(("days", "dated"), [(16, True), (42, True), (42, False)])
def test_the_weekends_of_hourly_data_are_no_outliers(days, dated):
    hours = pd.date_range("2024-01-01", periods=24 * days, freq="h")
    usual = 100 + 20 * np.sin(2 * np.pi * hours.hour / 24) - 25 * (hours.day_of_week > 4)
    y = pd.Series(usual + np.random.default_rng(0).normal(0, 2, len(hours)), hours)
    y.iloc[200] += 40
    outliers = pts.find_outliers(y if dated else y.to_numpy(), 24)
    assert np.flatnonzero(outliers.set_aside).tolist() == [200]
    assert len(outliers) == 1


def test_a_known_date_outside_the_series_is_pointed_out():
    with pytest.warns(pts.InputWarning, match="known has 2030-01, which lies outside"):
        pts.find_outliers(pts.datasets.load("air_passengers"), known=["1955-01", "2030-01"])


@pytest.mark.parametrize("noise", [0.04, 0.08, 0.15])
def test_days_that_double_on_each_first_are_no_outliers(noise):
    days = pd.date_range("2022-01-01", "2023-06-30")
    usual = 100 * (1 + 0.3 * (days.day_of_week > 4)) * (1 + (days.day == 1))
    y = pd.Series(usual * np.exp(np.random.default_rng(1).normal(0, noise, len(days))), days)
    assert not pts.find_outliers(y)
    y["2022-09-14"] *= 20
    assert pts.find_outliers(y).sentences() == ["a spike at 2022-09-14"]


def test_a_yearly_closure_is_no_outlier_though_a_single_one_is():
    days = pd.date_range("2019-01-01", "2022-11-30")
    y = pd.Series(np.random.default_rng(1).normal(100, 4, len(days)), days)
    y[(days.month == 12) & (days.day == 25) | (days == "2021-06-09")] = 30
    assert pts.find_outliers(y).sentences() == ["a spike at 2021-06-09"]


@pytest.mark.parametrize("name", ["saugeen_daily", "wind"])
def test_floods_and_gusts_are_noise(name):
    if not (file := DATA / "corpus" / f"{name}.parquet").exists():
        pytest.skip(f"{file.name} is not there")
    for _, rows in pd.read_parquet(file).groupby("unique_id"):
        assert not pts.find_outliers(rows.set_index("ds")["y"])


def test_us_retail_sales_have_the_events_that_x13_finds():
    if not (file := DATA / "us_retail.csv").exists():
        pytest.skip(f"{file.name} is not there")
    y = pd.read_csv(file, index_col=0, parse_dates=True).iloc[:, 0].to_period("M")
    outliers = pts.find_outliers(
        y, exog=pts.calendar_regressors(y.index, easter=8, weekdays=True, leap_year=True)
    )
    # X-13, with td, easter[8] and the airline model of the logarithms, has two events in 2008-10.
    assert set(outliers.table["start"].astype(str)) >= {
        "2001-10",
        "2008-10",
        "2020-03",
        "2020-04",
        "2020-06",
        "2021-03",
    }
    assert len(outliers) <= 8
    assert outliers.set_aside.sum() == 1


def test_a_feast_that_moves_between_weeks_is_no_outlier():
    weeks = pd.date_range("2015-01-04", periods=260, freq="W")
    easter = weeks.isin(pd.date_range("2015", "2020", freq=pd.offsets.Easter()))
    y = pd.Series(np.random.default_rng(0).normal(100, 4, 260) + 60 * easter, weeks)
    assert easter.sum() == 5
    assert not pts.find_outliers(y)


def test_a_positive_series_is_not_adjusted_to_zero():
    t = np.arange(96)
    y = 10 + 2.0 * t - 80 * (t >= 70) + np.random.default_rng(0).normal(size=96)
    outliers = pts.find_outliers(y, 12)
    assert outliers.transform == "log"
    assert outliers.adjusted.min() > 0


def test_dropping_weak_events_does_not_make_the_strong_ones_noise():
    if not (file := DATA / "us_retail.csv").exists():
        pytest.skip(f"{file.name} is not there")
    y = pd.read_csv(file, index_col=0, parse_dates=True).iloc[200:, 0].to_period("M")
    calendar = pts.calendar_regressors(y.index, easter=8, weekdays=True, leap_year=True)
    assert pts.find_outliers(y, exog=calendar).set_aside["2020-04"]
