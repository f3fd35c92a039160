import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import convolution_matrix, toeplitz

import pypartsm as pts
from benchmarks.adjustment import airline_series
from pypartsm.adjustment.canonical import canonical
from pypartsm.arima.orders import Orders
from pypartsm.core.errors import collecting
from tests.adjustment.test_extraction import precision

AIR = pts.datasets.load("air_passengers")
MONTHS = pd.period_range("2000-01", periods=180, freq="M")
PARTS = ["trend", "seasonal", "calendar", "irregular"]
PLAIN = {"model": pts.SeasonalARIMA(), "calendar": False, "outliers": False}


def simulated(seed=0):
    return pd.Series(airline_series(np.random.default_rng(seed), 180), MONTHS)


def quietly(*arguments, **options):
    with collecting():
        return pts.seasonal_adjust(*arguments, **options)


def check_identities(result):
    frame = result.to_frame()
    joined = np.prod if result.multiplicative else np.sum
    near = {"rtol": 1e-12, "atol": 1e-12 * frame["observed"].abs().max()}
    assert_allclose(joined(frame[PARTS].to_numpy(), axis=1), frame["observed"], **near)
    assert_allclose(joined(frame[["trend", "irregular"]].to_numpy(), axis=1), frame["adjusted"], **near)
    assert np.isfinite(frame[PARTS[:3]]).all(axis=None)
    assert np.isfinite(frame["se"]).equals(frame["observed"].notna())


@given(
    st.sampled_from([2, 3, 4, 5, 12, 24]),
    st.integers(3, 9),
    st.sampled_from(["auto", None, "log", "sqrt", 0.3]),
    st.sets(st.integers(1, 10), max_size=1),
    st.integers(0, 99),
)
def test_the_components_give_the_series_back(period, cycles, transform, gaps, seed):
    y = np.exp(5 + airline_series(np.random.default_rng(seed), period * cycles + 8, period) / 50)
    y[list(gaps)] = np.nan
    result = quietly(y, transform=transform, period=period)
    assert_allclose(result.observed, y)
    check_identities(result)
    json.dumps(result.to_dict(), allow_nan=False)
    assert "Seasonal adjustment" in str(result)


def test_the_standard_error_includes_that_of_the_regression():
    """Dense algebra, with the coefficients as further unknowns under a flat prior."""
    y, n = simulated().iloc[:80], 80
    x = pts.calendar_regressors(y, weekdays=True)
    result = pts.seasonal_adjust(y, transform=None, exog=x, **PLAIN)
    trend, seasonal, irregular = canonical(Orders(0, 1, 1, 0, 1, 1, 12), result.fit.params.to_numpy()[:2])
    removed, own = np.hstack([np.eye(n), x]), np.eye(n, n + 6)
    rest = precision(trend.plus(irregular), n)
    covariance = np.linalg.inv(own.T @ precision(seasonal, n) @ own + removed.T @ rest @ removed)
    assert_allclose(result.adjusted, y - removed @ covariance @ removed.T @ rest @ y.to_numpy(), atol=1e-7)
    assert_allclose(result.se**2, result.fit.sigma2 * np.diag(removed @ covariance @ removed.T), rtol=1e-6)


def test_the_band_covers_the_true_adjusted_series():
    rng, n, covered = np.random.default_rng(0), 180, []

    def draw(component):
        differencing = convolution_matrix(component.differences, n, "valid")
        covariance = toeplitz(component.autocovariances(len(differencing)))
        return (
            np.linalg.pinv(differencing)
            @ np.linalg.cholesky(covariance)
            @ rng.normal(size=(len(covariance), 40))
        )

    trend, seasonal, irregular = map(draw, canonical(Orders(0, 1, 1, 0, 1, 1, 12), np.array([-0.4, -0.6])))
    for truth, seasons in zip((trend + irregular).T, seasonal.T, strict=True):
        result = pts.seasonal_adjust(truth + seasons, transform=None, period=12, **PLAIN)
        covered.append((result.adjusted - truth).abs() < 1.96 * result.se)
    assert 0.92 < np.mean(covered) < 0.97


def test_outliers_stay_in_the_adjusted_series():
    y, time = simulated(), np.arange(180)
    spike, shift = 15.0 * (time == 60), 15.0 * (time >= 120)
    clean, result = (
        pts.seasonal_adjust(each, transform=None, calendar=False) for each in (y, y + spike + shift)
    )
    assert result.outliers.sentences() == ["a spike in 2005-01", "a level shift in 2010-01"]
    assert_allclose(result.seasonal, clean.seasonal, atol=0.7)
    assert_allclose(result.irregular - clean.irregular, spike, atol=2)
    assert_allclose(result.trend - clean.trend, shift, atol=2)


def test_a_shift_in_the_seasonal_means_is_seasonal():
    y, shift = simulated(), np.resize([9.0, -9, 0, 0], 180) * (np.arange(180) >= 96)
    result = pts.seasonal_adjust(y + shift, transform=None, calendar=False)
    assert_allclose(result.adjusted, pts.seasonal_adjust(y, transform=None, calendar=False).adjusted, atol=2)


@pytest.mark.parametrize(
    "known", ["2005-03:2006-06", "2004-01:2010-12", "2014-06:2014-12", "2000-01:2000-03"]
)
@pytest.mark.parametrize("outliers", [True, False])
def test_known_values_do_not_affect_the_seasonal(known, outliers):
    y, changed = simulated(), simulated()
    changed[slice(*known.split(":"))] *= 0.1
    first, second = (
        pts.seasonal_adjust(s, pts.SeasonalARIMA(), None, outliers=outliers, known=known)
        for s in (y, changed)
    )
    assert_allclose(first.seasonal, second.seasonal, atol=1e-4)
    assert_allclose(second.adjusted - first.adjusted, changed - y, atol=1e-4)


@pytest.mark.parametrize(
    "options", [{"known": "1957-04:1957-06"}, {"known": "1957-04:1957-06", "transform": "log"}, {}]
)
def test_a_closure_does_not_rule_out_logarithms(options):
    closed = AIR.mask(AIR.index.isin(pd.period_range("1957-04", "1957-06", freq="M")), 0)
    result = pts.seasonal_adjust(closed, **options)
    assert result.multiplicative
    assert_allclose(result.adjusted, pts.seasonal_adjust(AIR).adjusted * (closed > 0), rtol=0.03)
    assert len(result.diagnostics().revisions) == 57
    check_identities(result)


def test_a_regressor_is_removed_and_leaves_the_level_and_its_fixed_pattern():
    y, rng = simulated(), np.random.default_rng(1)
    anomaly = rng.normal(size=180)
    weather = pd.DataFrame({"heat": 50 + 10 * np.sin(np.arange(180) * np.pi / 6) + anomaly}, MONTHS)
    result = pts.seasonal_adjust(y + 4 * weather["heat"], transform=None, exog=weather, **PLAIN)
    assert np.corrcoef(result.calendar, anomaly)[0, 1] > 0.9
    assert_allclose(result.adjusted, pts.seasonal_adjust(y, transform=None, **PLAIN).adjusted + 200, atol=1)


def test_a_useless_regressor_is_left_out_with_a_warning():
    with pytest.warns(pts.InputWarning, match="add nothing.*: one"):
        result = pts.seasonal_adjust(AIR, exog={"one": np.ones(144)}, **PLAIN)
    assert_allclose(result.adjusted, pts.seasonal_adjust(AIR, **PLAIN).adjusted)


def test_a_model_without_a_decomposition_gives_way_to_the_nearest():
    y = pd.Series(airline_series(np.random.default_rng(0), 180, seasonal_theta=0.5), MONTHS)
    with pytest.warns(pts.InputWarning, match=r"ARIMA\(0,1,1\)\(0,1,1\) has no decomposition"):
        result = pts.seasonal_adjust(y, **PLAIN)
    assert (result.fit.order, result.fit.seasonal_order) == ((0, 1, 1), (0, 1, 0))
    assert "nearest model" in " ".join(str(result).split())
    check_identities(result)


@pytest.mark.parametrize(
    ("y", "model", "cause"),
    [
        (
            pd.Series(100 + np.random.default_rng(0).normal(size=180).cumsum(), MONTHS),
            None,
            "No seasons were found",
        ),
        (pd.Series(7.0, MONTHS), None, "No seasons were found"),
        (pd.Series(np.arange(180.0), MONTHS), None, "No seasons were found"),
        (AIR.to_numpy(), None, "pass period="),
        (AIR, pts.SeasonalARIMA((0, 1, 1), (0, 0, 0)), "no seasonal component"),
    ],
)
def test_a_series_without_seasons_comes_back_unchanged(y, model, cause):
    with pytest.warns(pts.InputWarning, match=cause):
        result = pts.seasonal_adjust(y, model)
    assert result.adjusted.tolist() == list(y)
    assert not result.has_seasons
    assert "unchanged" in result.notes[0]
    assert "unchanged" in result.to_html()
    check_identities(result)


def test_a_seasonal_ma_term_alone_gives_no_seasonal_component():
    result = quietly(AIR, pts.SeasonalARIMA((0, 1, 1), (0, 0, 1)))
    assert result.adjusted.tolist() == AIR.tolist()
    assert any("unchanged" in note for note in result.notes)


@pytest.mark.parametrize("model", [None, pts.SeasonalARIMA((0, 1, 0), (0, 0, 0), True, seasonal_means=True)])
def test_an_exact_pattern_on_a_line_is_removed_exactly(model):
    line = 50 + 0.5 * np.arange(48)
    result = pts.seasonal_adjust(line + np.resize([3, -1, -4, 2], 48), model, period=4)
    assert_allclose(result.adjusted, line)
    assert_allclose(result.se, 0, atol=1e-9)


def test_negative_adjusted_counts_get_a_warning_whose_remedy_works():
    y = np.random.default_rng(0).poisson(np.resize([0.5, 2, 30, 4], 80))
    y[40:44] = 0
    options = {"period": 4, "outliers": False}
    with pytest.warns(pts.InputWarning, match="transform='sqrt'"):
        pts.seasonal_adjust(y, **options)
    assert pts.seasonal_adjust(y, transform="sqrt", **options).adjusted.min() >= 0


def test_auto_arima_may_choose_the_model():
    result = pts.seasonal_adjust(AIR, pts.AutoARIMA(transform="log"), calendar=False, outliers=False)
    assert_allclose(result.adjusted, pts.seasonal_adjust(AIR, **PLAIN).adjusted)


def test_weeks_keep_their_dates_through_a_week_53():
    dates = pd.date_range("2015-01-04", periods=340, freq="W")
    noise = np.random.default_rng(0).normal(size=340)
    result = pts.seasonal_adjust(
        pd.Series(100 + 20 * np.sin(2 * np.pi * dates.day_of_year / 365.25) + noise, dates)
    )
    assert result.adjusted.index.equals(dates)
    assert result.adjusted.std() < 2
    check_identities(result)


def test_the_fit_forecasts_with_the_future_regressors_and_the_result_pickles():
    result = pts.seasonal_adjust(AIR.iloc[:-12])
    forecast = result.fit.forecast(12, exog=result.future_regressors(12))
    assert_allclose(forecast.mean, AIR.iloc[-12:], rtol=0.15)
    days = pts.calendar_regressors(AIR.iloc[-12:], weekdays=True) @ [1, 1, 1, 1, 1, -2.5]
    assert_allclose(result.future_regressors(12)["weekday"], days)
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(result.to_frame())


@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_the_units_do_not_matter(unit):
    y = simulated()
    scaled, plain = (pts.seasonal_adjust(each, transform=None).to_frame() for each in (y * unit, y))
    assert_allclose(scaled / unit, plain, atol=1e-4)


def test_the_report_keeps_names_as_text(tmp_path):
    name = "<script>$a^$</script>"
    result = pts.seasonal_adjust(AIR.rename(name), exog={name: np.cos(np.arange(144))})
    result.to_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<script>" not in page
    assert page.count("data:image/png") == 2
    assert len(result.plot().axes) == 4


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (AIR, {"model": pts.HoltWinters()}, "must be a SeasonalARIMA"),
        (AIR, {"model": pts.SeasonalARIMA(transform="log"), "transform": "sqrt"}, "Keep one"),
        (AIR, {"transform": "logs"}, "transform must be"),
        (AIR, {"calendar": "yes"}, "calendar"),
        (AIR, {"country": "Atlantis"}, "Atlantis"),
        (AIR - 200, {"transform": "log"}, "positive"),
        (AIR - AIR.min(), {"transform": "log"}, "positive"),
        (AIR.iloc[:24], {}, "at least 25"),
        (AIR.where(AIR.index.month != 7), {}, "Jul"),
        (AIR, {"known": "1949-01:1959-12"}, "known"),
        (AIR, {"known": "1949-01:1959-12", "outliers": False}, "known"),
        (np.arange(5000.0), {"period": 1000}, "periods of up to"),
    ],
)
def test_bad_input(y, options, message):
    with pytest.raises(pts.InputError, match=message):
        quietly(y, **options)


def test_a_country_that_cannot_be_used_gets_a_warning():
    with pytest.warns(pts.InputWarning, match="country is not used"):
        pts.seasonal_adjust(AIR.to_numpy(), country="US", period=12)
