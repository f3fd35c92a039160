import functools

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pypartsm as pts
from pypartsm import test_many  # pytest must not collect it
from tests.panel.panels import long_frame, series_of, with_short_series

MODEL = pts.HoltWinters()
FRAME = long_frame()


def one_by_one(series, model=MODEL, steps=4, level=0.95, period=None):
    frames = {name: model.fit(y, period).forecast(steps, level).to_frame() for name, y in series.items()}
    return pd.concat(frames, names=["unique_id", "ds"]).reset_index()


def assert_same(actual, expected):
    assert_frame_equal(actual, expected, check_exact=True)


@pytest.mark.parametrize(
    "name", ["HoltWinters", "Holt", "SeasonalNaive", "Decomposition", "SeasonalRegression", "PAR", "PIAR"]
)
def test_each_series_gets_its_own_forecast(name):
    model = getattr(pts, name)(*[1] * name.endswith("AR"), transform="log")
    result = pts.forecast_many(FRAME, model, 5, level=0.8)
    assert_same(result.forecasts, one_by_one(series_of(FRAME), model, 5, 0.8))
    assert list(result.failures.columns) == ["unique_id", "reason"]
    assert result.failures.empty


def test_rows_in_any_order_and_columns_by_any_name():
    names = {"unique_id": "shop", "ds": "month", "y": "sales"}
    frame = FRAME.sample(frac=1, random_state=0).rename(columns=names).assign(note="ignored")
    before = frame.copy()
    forecasts = pts.forecast_many(frame, MODEL, 4, "shop", "month", "sales").forecasts
    assert list(forecasts["shop"].unique()) == list(frame["shop"].unique())
    expected = one_by_one(series_of(FRAME)).rename(columns=names)
    assert_same(forecasts.sort_values(["shop", "month"], ignore_index=True), expected)
    assert_same(frame, before)


@pytest.mark.parametrize(
    "reshape",
    [
        lambda f: f.pivot(index="ds", columns="unique_id", values="y"),
        lambda f: f.pivot(index="ds", columns="unique_id", values="y").reset_index(),
        lambda f: (
            f.pivot(index="ds", columns="unique_id", values="y").rename_axis("month")[::-1].reset_index()
        ),
        lambda f: f.set_index("unique_id"),
        lambda f: f.set_index(["unique_id", "ds"])["y"],
        lambda f: f.astype({"y": "Float64"}),
        lambda f: f.astype({"y": object, "ds": "category"}),
        lambda f: f.astype({"ds": f"timestamp[{f['ds'].dt.unit}][pyarrow]", "y": "double[pyarrow]"}),
    ],
)
def test_other_shapes_and_types(reshape):
    assert_same(pts.forecast_many(reshape(FRAME), MODEL, 4).forecasts, one_by_one(series_of(FRAME)))


@pytest.mark.parametrize(
    "times",
    [
        FRAME["ds"].dt.to_period("M"),
        FRAME["ds"].dt.tz_localize("Asia/Tokyo"),
        FRAME["ds"].dt.strftime("%Y-%m"),
        FRAME["ds"].dt.date,
        FRAME["ds"].dt.year * 12 + FRAME["ds"].dt.month,
    ],
)
def test_kinds_of_time(times):
    frame = FRAME.assign(ds=times)
    backwards = frame.sort_values(["unique_id", "ds"], ascending=[True, False])
    assert_same(
        pts.forecast_many(backwards, MODEL, 4, period=12).forecasts, one_by_one(series_of(frame), period=12)
    )


def test_series_of_different_frequencies():
    frame = pd.concat([FRAME[:60], FRAME[:60:3].assign(unique_id="quarterly")])
    assert_same(pts.forecast_many(frame, MODEL, 4).forecasts, one_by_one(series_of(frame)))


@pytest.mark.parametrize("kind", ["category", "string"])
def test_ids_keep_their_type(kind):
    frame = with_short_series(FRAME).astype({"unique_id": kind})
    result = pts.forecast_many(frame, MODEL, 1)
    assert (
        result.forecasts["unique_id"].dtype == result.failures["unique_id"].dtype == frame["unique_id"].dtype
    )


def test_a_bad_series_never_stops_the_rest():
    base = FRAME[:60].astype({"y": object})
    first = base.index == 3
    bad = {
        "too short": base[:5],
        "Repeated dates: 2010-01-01": pd.concat([base, base[:1]]),
        "irregular": base.assign(ds=base["ds"].mask(first, pd.Timestamp("2010-04-17"))),
        "date is missing in 1": base.assign(ds=base["ds"].mask(first)),
        "'x' at 2010-04-01": base.assign(y=base["y"].mask(first, "x")),
        "infinite": base.assign(y=base["y"].mask(first, np.inf)),
        "every value is missing": base.assign(y=base["y"].mask(base.index >= 0)),
    }
    parts = [part.assign(unique_id=name) for name, part in bad.items()]
    nameless = base.assign(unique_id=FRAME["unique_id"][:60].mask(base.index >= 0))
    result = pts.forecast_many(pd.concat([*parts, FRAME.astype({"y": object}), nameless]), MODEL, 4)
    assert_same(result.forecasts, one_by_one(series_of(FRAME)))
    assert list(result.failures["unique_id"][:-1]) == list(bad)
    for cause, reason in zip([*bad, "id is missing in 60 rows"], result.failures["reason"], strict=True):
        assert cause in reason
    assert "Series failed:        8" in str(result)


def test_numbered_times_must_be_regular():
    times = {"good": [1, 2, 3, 4], "Repeated": [1, 2, 2, 3], "irregular": [1, 2, 3, 400]}
    frame = pd.concat(pd.DataFrame({"unique_id": name, "ds": ds, "y": 1.0}) for name, ds in times.items())
    result = pts.forecast_many(frame, pts.SimpleSmoothing(), 2)
    assert result.forecasts["ds"].tolist() == [5, 6]
    assert [name in reason for name, reason in result.failures.to_numpy()] == [True, True]


def test_any_exception_is_a_failure_and_all_failing_is_said():
    class Broken(pts.Holt):
        def fit(self, y):
            raise KeyError(y.name)

    with pytest.warns(pts.InputWarning, match="Every series failed.*KeyError: 's000'"):
        result = pts.forecast_many(FRAME, Broken(), 3)
    assert len(result.failures) == 12
    assert_same(result.forecasts, one_by_one(series_of(FRAME))[:0])


def test_gaps_give_one_warning_and_are_listed():
    frame = FRAME.drop([30, 90])
    with pytest.warns(pts.InputWarning, match="2 of 12 series") as caught:
        result = pts.forecast_many(frame, MODEL, 4)
    assert len(caught) == 1
    assert result.warnings["unique_id"].tolist() == ["s000", "s001"]
    assert "2012-07-01" in result.warnings["warning"][0]
    with pytest.warns(pts.InputWarning):
        assert_same(result.forecasts, one_by_one(series_of(frame)))


def test_progress_bar(capsys):
    pts.forecast_many(FRAME, MODEL, 1, progress=False)
    assert capsys.readouterr() == ("", "")
    pts.forecast_many(FRAME, MODEL, 1, progress=True)
    assert "12/12" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": pts.HoltWinters}, "with its brackets"),
        ({"steps": 0}, "at least 1"),
        ({"level": 95}, "pass 0.95"),
        ({"period": 10**9}, "limit"),
        ({"id": "shop"}, "no column 'shop'.*id="),
        ({"id": ["a", "b"]}, "one column"),
        ({"value": "sales"}, "no column 'sales'.*value="),
        ({"time": "mean"}, "Rename"),
        ({"executor": "threads"}, "executor must be"),
        ({"executor": 0}, "at least 1"),
        ({"frame": [1, 2]}, "got list"),
        ({"frame": FRAME[:0]}, "empty"),
        ({"frame": FRAME.rename(columns={"unique_id": "shop"})}, "If the frame is long"),
        ({"frame": FRAME.astype({"ds": str}).set_axis(["a", "b", "c"], axis=1)}, "a, b hold text"),
        ({"frame": pd.DataFrame(np.ones((3, 2)), columns=["a", "a"])}, "Repeated column names: a"),
        ({"frame": pd.DataFrame(np.ones((3, 51))), "steps": 10**6}, "limit of 50,000,000 rows"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(pts.InputError, match=message):
        pts.forecast_many(**{"frame": FRAME, "model": MODEL, "steps": 2} | changes)


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_one_row_of_statistics_for_each_series():
    result = test_many(with_short_series(FRAME), pts.periodicity_test, order=1)
    tests = {name: pts.periodicity_test(y, order=1) for name, y in series_of(FRAME).items()}
    assert list(result.statistics.columns) == ["unique_id", "statistic", "pvalue", "df_num", "df_denom"]
    assert result.statistics.to_numpy().tolist() == [
        [n, t.statistic, t.pvalue, *t.df] for n, t in tests.items()
    ]
    assert result.failures["unique_id"].tolist() == ["short"]


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_several_tests_and_a_users_own():
    y = series_of(FRAME)["s001"]
    listed = test_many(FRAME, [pts.periodicity_test, pts.unit_root_test], order=1).statistics
    assert listed["unit_root_pvalue"][1] == pts.unit_root_test(y, order=1).pvalue
    tests = {
        "logs": lambda y: pts.periodicity_test(np.log(y), 1),
        "lag": functools.partial(pts.next_lag_test, order=1),
    }
    named = test_many(FRAME, tests).statistics
    assert [named[f"{name}_statistic"][1] for name in tests] == [test(y).statistic for test in tests.values()]


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (["periodicity_test"], {"order": 1, "lags": 2}, "unexpected keyword argument 'lags'"),
        (["periodicity_test"] * 2, {"order": 1}, "same name"),
        (["unit_root_test"], {"order": 1, "seed": np.random.default_rng(0)}, "int seed"),
        ([], {}, "must be a function"),
    ],
)
def test_refusals_of_tests(names, options, message):
    with pytest.raises(pts.InputError, match=message):
        test_many(FRAME, [getattr(pts, name) for name in names], **options)
