"""What users pass in, and the right result for each."""

import datetime
import decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import pypartsm as pts
from pypartsm.core.series.timeseries import prepare
from r_reference import session

VALUES = np.random.default_rng(0).integers(10, 99, 60)
MODELS = [pts.AR(1), pts.PAR(1), pts.PARI(2), pts.PIAR(2)]


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize(
    "data",
    [
        VALUES,
        VALUES.astype(np.float32),
        VALUES.astype(np.uint8),
        VALUES.tolist(),
        tuple(VALUES),
        VALUES[:, None],
        np.ma.masked_array([*VALUES, 0], [False] * 60 + [True]),
        [decimal.Decimal(int(value)) for value in VALUES],
        [*VALUES.tolist(), None, pd.NA],
        pd.Series(VALUES, dtype="Int64"),
        pd.Series(VALUES, dtype="float64[pyarrow]"),
        pd.Series(VALUES, range(1, 61)),
        pd.Series(VALUES, np.random.default_rng(1).permutation(60)),
        pd.DataFrame({"y": VALUES}),
    ],
    ids=lambda data: type(data).__name__,
)
def test_the_same_numbers_give_the_same_fit(data, model):
    assert_array_equal(model.fit(data, period=4).params, model.fit(VALUES.astype(float), period=4).params)


@pytest.mark.parametrize("zone", [None, "America/New_York"])
@pytest.mark.parametrize(
    ("freq", "period", "first_season"),
    [
        ("MS", 12, 4),
        ("ME", 12, 3),
        ("BMS", 12, 4),
        ("BME", 12, 3),
        ("QS", 4, 2),
        ("QE", 4, 1),
        ("QE-NOV", 4, 2),
        ("6MS", 2, 1),
        ("YS", 1, 1),
        ("D", 7, 2),
        ("B", 5, 2),
        ("W", 52, 10),
        ("W-WED", 52, 10),
        ("h", 24, 1),
        ("30min", 48, 1),
    ],
)
@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_dates_give_the_period_the_season_and_the_future(freq, period, first_season, zone):
    dates = pd.date_range("2019-03-05", periods=70, freq=freq, tz=zone)  # a Tuesday
    shuffle = np.random.default_rng(0).permutation(60)
    y = pd.Series(VALUES, pd.DatetimeIndex(list(dates[:60])))
    for data in (y, y.iloc[::-1], y.iloc[shuffle], y.drop(dates[[7, 30]])):
        series = prepare(data)
        assert (series.period, series.first_season + 1) == (period, first_season)
        assert list(pts.as_series(data).index) == list(dates[:60])
        assert_array_equal(pts.as_series(data).dropna(), data.sort_index())
        assert list(pts.Naive().fit(data).forecast(10).mean.index) == list(dates[60:])


@pytest.mark.parametrize(
    ("freq", "period", "season"), [("Q-MAR", 4, 4), ("M", 12, 3), ("D", 7, 2), ("W", 52, 10), ("h", 24, 1)]
)
def test_period_indexes_stay_period_indexes(freq, period, season):
    index = pd.period_range("2019-03-05", periods=63, freq=freq)
    y = pd.Series(VALUES, index[:60])
    assert (prepare(y).period, prepare(y).first_season + 1) == (period, season)
    assert pts.Naive().fit(y).forecast(3).mean.index.equals(index[60:])


@pytest.mark.parametrize(
    ("days", "following"),
    [([15] * 5, "2020-06-15"), ([30, 29, 30, 30, 30], "2020-06-30"), ([16, 15, 16, 16, 16], "2020-06-16")],
)
def test_mid_month_dates(days, following):
    dates = [datetime.date(2020, month, day) for month, day in enumerate(days, 1)]
    y = pd.Series(VALUES[:5], dates)
    assert list(pts.as_series(y).index.date) == dates
    assert pts.Naive().fit(y).forecast(1).mean.index[0] == pd.Timestamp(following)


@pytest.mark.parametrize(
    "data",
    [
        pd.Series([1, 2, 3], ["1960Q4", "1961Q1", "1961Q2"]),
        pd.Series([1, 2, 3], [1960.75, 1961, 1961.25]),
        pd.DataFrame({"y": [1, 2, 3], "when": pd.period_range("1960Q4", periods=3, freq="Q")}),
        {"1961Q1": 2, "1960Q4": 1, "1961Q2": 3},
    ],
)
def test_other_ways_to_give_dates(data):
    expected = pts.as_series([1, 2, 3], start="1960Q4")
    pd.testing.assert_series_equal(pts.as_series(data), expected, check_names=False)


@pytest.mark.parametrize(
    ("period", "start", "first", "season"),
    [
        (None, "1960Q2", "1960Q2", 2),
        (None, "1970-03", "1970-03", 3),
        (4, (1960, 3), "1960Q3", 3),
        (12, 1960.25, "1960-04", 4),
        (7, (1, 3), "2", 3),
        (52, "2021-01-11", "2021-01-11", 2),
        (None, 1990, "1990", 1),
    ],
)
def test_start(period, start, first, season):
    y = pts.as_series(VALUES, period, start)
    assert (y.index.astype(str)[0], prepare(y).first_season + 1) == (first, season)


@given(st.integers(2, 13), st.integers(0, 12), st.integers(0, 20))
def test_slices_and_arithmetic_keep_their_seasons(period, first, skip):
    y = pts.as_series(VALUES, period, (2000, first % period + 1))
    series = prepare(np.log(y).iloc[skip:])
    assert (series.period, series.first_season) == (period, (first + skip) % period)


def test_newest_first_without_dates():
    assert pts.as_series([3, 2, 1], ascending=False).tolist() == [1, 2, 3]


@pytest.mark.filterwarnings("error")
def test_missing_ends_are_trimmed_in_silence_and_keep_the_seasons():
    padded = [np.nan, *VALUES, np.nan]
    assert pts.as_series(padded, 4).index.tolist() == list(range(1, 61))
    assert_allclose(pts.PAR(1).fit(padded, 4).phi, np.roll(pts.PAR(1).fit(VALUES, 4).phi, 1))


@pytest.mark.parametrize("job", [pts.PIAR(2).fit, pts.analyze, lambda y: pts.select_order(y, 2)])
def test_one_warning_names_the_gaps_and_points_at_the_caller(job):
    y = pts.as_series(VALUES, start="1960Q1")
    with pytest.warns(pts.InputWarning, match="1962Q3, 1965Q1") as caught:
        job(y.drop(y.index[10]).mask(lambda z: z.index == "1965Q1"))
    assert [warning.filename for warning in caught] == [__file__]


def dated(*dates):
    return pd.Series(1.0, pd.to_datetime(dates))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (dated("2020-01-01", "2020-02-01", "2020-02-01"), {}, "Repeated dates: 2020-02-01"),
        (
            dated("2020-01-01", "2020-02-01", "2020-03-17", "2020-04-01", "2020-05-01"),
            {},
            "irregular: 2020-03-17",
        ),
        (
            dated("2020-01-06", "2020-01-13", "2020-01-20", "2020-01-29", "2020-02-03", "2020-02-10"),
            {},
            "irregular: 2020-01-29",
        ),
        (dated("2020-01-01", "2020-01-02", "2020-01-03", "2200-01-04"), {}, "irregular: 2200-01-04"),
        (dated("2020-01-01", None), {}, "Dates are missing in rows 1"),
        ([1, np.inf, 2], {}, "inf at position 1"),
        (pd.Series(["1", "n/a"], ["1960Q1", "1960Q2"]), {}, "'n/a' at 1960Q2"),
        ([1, 2, "three"], {}, "'three' at position 2"),
        ([True, False], {}, "not numbers"),
        ([1j], {}, "not numbers"),
        (pd.Series([1, 2], ["01/02/2020", "01/03/2020"]), {}, "cannot be read as dates"),
        (np.ones((5, 2)), {}, "shape"),
        (pd.DataFrame({"a": [1], "b": [2]}), {}, r"2 columns \(a, b\)"),
        ("sales.csv", {}, "read_series"),
        ([], {}, "empty"),
        ([np.nan], {}, "every value is missing"),
        ([1, 2], {"period": 2.5}, "whole number"),
        ([1, 2], {"start": (1960, 1)}, "needs period="),
        ([1, 2], {"period": 4, "start": (1960, 5)}, "season from 1 to 4"),
        ([1, 2], {"start": "soon"}, "start must look like"),
        (dated("2020-01-01", "2020-02-01"), {"start": "1960Q1"}, "has dates"),
    ],
)
def test_refusals_name_the_offenders(data, options, message):
    with pytest.raises(pts.InputError, match=message):
        pts.as_series(data, **options)


def test_regressors_follow_the_dates_or_the_rows():
    y = pts.as_series(VALUES, start="1960Q1")
    x = pd.Series(
        np.random.default_rng(2).normal(size=64), pd.period_range("1960Q1", periods=64, freq="Q"), name="x"
    )
    fit, order = pts.PAR(1).fit(y, exog=x), np.random.default_rng(3).permutation(60)
    for data, exog in (
        (y, x[::-1]),
        (y, x.to_timestamp()),
        (y.iloc[order], x.to_numpy()[order]),
        (y, {"x": list(x[:60])}),
    ):
        assert_allclose(pts.PAR(1).fit(data, exog=exog).params, fit.params)
    assert_allclose(fit.forecast(4, exog=x).mean, fit.forecast(4, exog=x.to_numpy()[60:]).mean)
    for exog, message in (
        (None, "future values"),
        (x[:62], "no value at 1975Q3"),
        ([1], "1 rows for 4"),
        (x.rename("z"), "columns x"),
    ):
        with pytest.raises(pts.InputError, match=message):
            fit.forecast(4, exog=exog)


@pytest.mark.r
def test_an_r_ts_keeps_its_start_frequency_and_missing_values():
    ts = session.function("function() ts(c(1L, NA, 3L), start = c(1960, 12), frequency = 12)")()
    with pytest.warns(pts.InputWarning, match="1961-01"):
        assert_array_equal(pts.as_series(ts), [1, np.nan, 3])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("codes", "period", "first", "following"),
    [
        ([19603, 19604, 19611], 4, "1960Q3", "1961Q2"),
        ([196003, 196004, 196101], 4, "1960Q3", "1961Q2"),
        ([196101, 196012, 196011], 12, "1960-11", "1961-02"),
        ([202052, 202053, 202101], 52, "2020-12-21", "2021-01-11"),
        ([20210228, 20210301, 20210302], 7, "2021-02-28", "2021-03-03"),
        ([200001, 200002, 200003], 12, "2000-01", "2000-04"),
        ([100001, 100002, 100003], 1, "100001", "100004"),
    ],
)
def test_date_codes(codes, period, first, following):
    y = pd.Series([1.0, 2, 3], codes)
    assert (prepare(y).period, pts.as_series(y).index.astype(str)[0]) == (period, first)
    assert pts.Naive().fit(y).forecast(1).mean.index.astype(str)[0] == following


def test_years_and_our_own_labels_are_sorted():
    with pytest.warns(pts.InputWarning, match="read as years"):
        forecast = pts.Naive().fit(pd.Series([50, 40, 30], [2024, 2023, 2022])).forecast(1).mean
    assert forecast.to_dict() == {2025: 50}
    y = pts.as_series(VALUES, 7, (1, 3))
    pd.testing.assert_series_equal(pts.as_series(y[::-1]), y)


def test_row_numbers_with_a_long_jump_are_not_closed_up_in_silence():
    with pytest.warns(pts.InputWarning, match="jumps at 50"):
        assert len(pts.as_series(pd.Series(VALUES).drop(range(5, 50)))) == 15


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("mask", "names"),
    [
        ("1111110", "Mon Tue Wed Thu Fri Sat"),
        ("1111001", "Mon Tue Wed Thu Sun"),
        ("0111111", "Tue Wed Thu Fri Sat Sun"),
    ],
)
def test_other_working_weeks(mask, names):
    dates = pd.DatetimeIndex(
        [day for day in pd.date_range("2020-01-08", periods=70) if mask[day.weekday()] == "1"]
    )
    y = pd.Series(dates.day_of_week, dates)
    series, forecast = prepare(y[:-8]), pts.SeasonalNaive().fit(y[:-8]).forecast(8).mean
    assert (series.season_names(), series.season_names()[series.first_season]) == (names.split(), "Wed")
    assert forecast.to_dict() == y[-8:].to_dict()


def test_business_days_with_a_period_of_seven_have_gaps_at_weekends():
    with pytest.warns(pts.InputWarning, match="2020-01-11, 2020-01-12"):
        assert len(pts.as_series(pd.Series(1.0, pd.bdate_range("2020-01-06", periods=10)), 7)) == 12


def test_row_numbers_that_do_not_line_up():
    y = pd.Series(VALUES)
    with pytest.raises(pts.InputError, match="ends at 49, so 48, 49 cannot be new"):
        pts.SimpleSmoothing().fit(y[:50]).update(y[48:])
    with pytest.warns(pts.InputWarning, match="matched in order"):
        pts.accuracy(y[-4:], pts.Naive().fit(y[:-8]).forecast(4))


@pytest.mark.parametrize(
    "job",
    [
        lambda: pts.next_lag_test(VALUES, 1, "AR", period=4),
        lambda: pts.select_order(VALUES, 1, by_season="no", period=4),
        lambda: pts.as_series(VALUES, ascending="no"),
        lambda: pts.moving_average(VALUES, 3, centered="no"),
        lambda: pts.difference(VALUES, seasonal="no", period=4),
        lambda: pts.Naive().fit(VALUES).forecast(1, bias_adjust="no"),
    ],
)
def test_text_is_no_flag(job):
    with pytest.raises(pts.InputError, match="must be one of True, False"):
        job()


def test_values_too_small_to_square():
    with pytest.raises(pts.InputError, match="Rescale"):
        pts.as_series(VALUES * -1e-170)


@pytest.mark.parametrize("model", [pts.PAR(1), pts.MultiSeasonal((2, 4))], ids=repr)
def test_regressors_in_place_of_the_period_are_pointed_to_exog(model):
    y = pts.datasets.load("uk_gas")
    for regressors in (y, y.to_frame(), y.to_numpy(), y.tolist()):
        with pytest.raises(pts.InputError, match=r"Regressors go in exog=, as in fit\(y, exog=X\)"):
            model.fit(y, regressors)
