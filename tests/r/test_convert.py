"""Series cross to R and back without loss, through rpy2 and through files. R itself judges equality."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import pypartsm as pts
from pypartsm.core.series.r_objects import zoo_series
from pypartsm.core.series.timeseries import read_values

pytestmark = pytest.mark.r()

OBJECTS = [
    "UKgas",
    "window(AirPassengers, start = c(1950, 11), end = c(1955, 2))",
    "ts(c(NA, 1.5, NA, 3, NA), start = c(1999, 4), frequency = 4)",
    "ts(c(NA, 1:5), start = c(3, 6), frequency = 7)",
    "ts(1:9, frequency = 12)",
    "ts(1:9, start = c(-2, 2), frequency = 2)",
    "ts(1:60, start = c(2020, 50), frequency = 52)",
    "Nile",
    "ts(1:3, start = 0)",
    "ts(5)",
    "ts(1:6, start = 2020.1, frequency = 365.25 / 7)",
    "ts(1:6, start = 1960.1, frequency = 4)",
    "uspop",
    "cbind(a = UKgas, `b <- stop('x'); é` = lag(UKgas, 3))",
    "EuStockMarkets",
    "ts(matrix(1:4, dimnames = list(NULL, 'only')), start = 1990, frequency = 12)",
]
SAME = """function(a, b) isTRUE(all.equal(tsp(a), tsp(b), tolerance = 1e-10)) && is.ts(b) && is.mts(a) == is.mts(b) &&
    identical(as.double(a), as.double(b)) && identical(dim(a), dim(b)) && identical(colnames(a), colnames(b))"""


@pytest.fixture
def ro():
    import rpy2.robjects

    return rpy2.robjects


@pytest.mark.parametrize("code", OBJECTS)
def test_from_r_and_back(ro, code):
    original = ro.r(code)
    assert ro.r(SAME)(original, pts.r.to_r(pts.r.from_r(original)))[0]


@pytest.mark.parametrize("code", OBJECTS)
def test_r_reads_what_write_rds_wrote(ro, code, tmp_path):
    original = ro.r(code)
    pts.write_rds(pts.r.from_r(original), tmp_path / "y.rds")
    assert ro.r(SAME)(original, ro.r["readRDS"](str(tmp_path / "y.rds")))[0]


def test_from_r_gives_the_shipped_series(ro):
    assert_series_equal(pts.r.from_r(ro.r("UKgas")), pts.datasets.load("uk_gas").rename(None))
    assert_series_equal(pts.r.from_r("nottem"), pts.datasets.load("nottem").rename(None))


@pytest.mark.parametrize(
    ("index", "tsp"),
    [
        (pd.date_range("1999-11-30", periods=3, freq="ME"), (1999 + 10 / 12, 12)),
        (pd.date_range("1999-04-01", periods=3, freq="QS", tz="Asia/Tokyo"), (1999.25, 4)),
        (pd.period_range("1999", periods=3, freq="Y"), (1999, 1)),
        (pd.date_range("2024-01-03", periods=3), (1 + 2 / 7, 7)),
        (pd.date_range("2024-01-15", periods=3, freq="W-MON"), (2024 + 2 / 52, 52)),
    ],
)
def test_dates_become_a_start_and_a_frequency(index, tsp):
    start, _, frequency = pts.r.to_r(pd.Series([3, 1, 4], index)).do_slot("tsp")
    assert (start, frequency) == pytest.approx(tsp, abs=1e-9)


def test_plain_values(ro):
    assert ro.r(SAME)(ro.r("ts(c(3, 1, 4))"), pts.r.to_r([3, 1, 4]))[0]
    assert ro.r(SAME)(ro.r("ts(c(3, 1, 4), frequency = 4)"), pts.r.to_r(np.array([3, 1, 4]), period=4))[0]
    assert ro.r(SAME)(ro.r("ts(1:2, start = c(1960, 2), frequency = 4)"), pts.r.to_r([1, 2], start="1960Q2"))[
        0
    ]


def test_a_forecast_is_an_mts(ro, tmp_path):
    forecast = pts.SeasonalNaive().fit(pts.datasets.load("uk_gas")).forecast(6)
    pts.write_rds(forecast, tmp_path / "f.rds")
    for obj in (pts.r.to_r(forecast), ro.r["readRDS"](str(tmp_path / "f.rds"))):
        assert list(ro.r["start"](obj)) == [1987, 1]
        assert_frame_equal(pts.r.from_r(obj), forecast.to_frame())


def test_a_data_frame(ro):
    frame = pts.r.from_r(
        ro.r("data.frame(d = as.Date('2020-01-01') + 0:1, f = factor(c('b', NA)), n = c(1L, NA))")
    )
    assert frame.iloc[0].tolist() == [pd.Timestamp("2020-01-01"), "b", 1]
    assert frame.iloc[1].isna().tolist() == [False, True, True]


def test_the_users_conversion_is_neither_used_nor_changed(ro):
    from rpy2.robjects import pandas2ri

    frame = pd.DataFrame({"a": pts.datasets.load("uk_gas"), "b": np.nan})
    with ro.conversion.localconverter(ro.default_converter + pandas2ri.converter):
        before = ro.conversion.get_conversion()
        obj = pts.r.to_r(frame)
        assert_frame_equal(pts.r.from_r(obj), frame)
        assert list(ro.r["frequency"](obj)) == [4]
        assert_series_equal(pts.r.from_r("UKgas"), frame["a"].rename(None))
        with pytest.raises(pts.InputError, match="name in R"):
            pts.r.from_r(ro.r("UKgas"))
        assert ro.conversion.get_conversion() is before


def test_a_name_is_never_run(ro):
    with pytest.raises(pts.InputError, match="no object named"):
        pts.r.from_r("was_run <- 1")
    assert "was_run" not in ro.globalenv


@pytest.mark.parametrize(
    "code", ["letters", "lm(dist ~ speed, cars)", "NULL", "sum", "factor(1:3)", "Titanic"]
)
def test_objects_that_are_no_series(ro, code):
    with pytest.raises(pts.InputError, match=r"as\.ts|rpy2 object"):
        pts.r.from_r(ro.r(code))


def test_no_column_of_a_data_frame_vanishes(ro):
    frame = pts.r.from_r(
        ro.r("""local({
            x <- data.frame(yes = c(TRUE, FALSE), maybe = c(NA, TRUE))
            x$when <- as.POSIXlt(c("2021-03-28 01:30", "2021-03-28 03:30"), tz = "Europe/Berlin")
            x$both <- cbind(a = 1:2, b = 3:4)
            x})""")
    )
    assert list(frame) == ["yes", "maybe", "when", "both.a", "both.b"]
    assert frame.iloc[1].tolist() == [False, True, pd.Timestamp("2021-03-28 03:30+02:00"), 2, 4]
    assert frame["maybe"].isna().tolist() == [True, False]


def test_times_without_a_zone_are_local(ro):
    make = "data.frame(t = as.POSIXct('2000-01-01', tz = 'Asia/Tokyo') + {} * 0:2)"
    months = ro.r(f"local({{x <- {make.format('86400 * c(0, 31, 30)')}; attr(x$t, 'tzone') <- ''; x}})")
    assert list(pts.r.from_r(months)["t"]) == list(pd.date_range("2000-01-01", periods=3, freq="MS"))
    before = ro.r("Sys.getenv('TZ')")[0]
    try:
        ro.r["Sys.setenv"](TZ="Asia/Tokyo")
        hours = pts.r.from_r(ro.r("data.frame(t = as.POSIXct('2000-01-01') + 3600 * 0:2)"))
    finally:
        ro.r["Sys.setenv"](TZ=before) if before else ro.r["Sys.unsetenv"]("TZ")
    assert hours["t"].dt.hour.tolist() == [0, 1, 2]


@pytest.mark.r("zoo", "xts")
@pytest.mark.parametrize(
    ("code", "first", "period"),
    [
        ("zoo::as.zoo(window(UKgas, start = c(1960, 3)))", "1960Q3", 4),
        ("xts::as.xts(window(AirPassengers, start = c(1950, 11)))", "1950-11-01 00:00:00", 12),
        ("zoo::zoo(1:9, as.Date('2024-01-03') + 0:8)", "2024-01-03 00:00:00", 7),
        (
            "xts::xts(1:9, as.POSIXct('2024-01-03 05:00', 'Asia/Tokyo') + 3600 * 0:8)",
            "2024-01-03 05:00:00+09:00",
            24,
        ),
        ("zoo::zooreg(1:9, start = c(1960, 2), frequency = 4)", "1960Q2", 4),
        ("zoo::zooreg(1:9, start = c(3, 6), frequency = 7)", "19", 7),
    ],
)
def test_a_zoo_keeps_its_dates(ro, code, first, period):
    series = read_values(zoo_series(ro.r(code)))
    assert (str(series.labels()[0]), series.period) == (first, period)
