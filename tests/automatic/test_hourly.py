import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pypartsm as pts
from pypartsm.automatic.members import lags

pytestmark = pytest.mark.filterwarnings("ignore:The series has no value")

HOURS = pd.date_range(
    "2024-01-01", periods=24 * 34, freq="h"
)  # the last two days are a Friday and a Saturday


def office(dates):
    """High from 08:00 to 17:00 on working days, and highest on Mondays."""
    busy = dates.hour.isin(range(8, 17)) * np.array([60, 50, 50, 50, 50, 10, 10])[dates.day_of_week]
    return pd.Series(100.0 + busy, dates)


def noisy(truth, seed=0):
    return truth + np.random.default_rng(seed).normal(size=len(truth))


def miss(fit, truth):
    """The largest error, in standard deviations of the noise."""
    return np.abs(fit.forecast(len(truth)).mean.to_numpy() - np.asarray(truth)).max()


TRUTH = office(HOURS)
Y = noisy(TRUTH)


@pytest.fixture(scope="module")
def fit():
    return pts.AutoForecast().fit(Y[:-48])


def test_the_week_is_found_with_dates_or_from_period_24_alone(fit):
    bare = pts.AutoForecast().fit(Y[:-48].to_numpy(), 24)
    assert fit.periods == bare.periods == (24, 168)
    assert "a weekly cycle (period 168)" in str(fit.summary())
    assert miss(fit, TRUTH[-48:]) < 2
    assert_allclose(bare.forecast(48).mean, fit.forecast(48).mean)
    assert fit.candidates["weight"].sum() == pytest.approx(1)


def test_taylor_is_forecast_better_than_by_last_week():
    y = pts.datasets.load("taylor").to_numpy()
    errors = np.zeros(2)
    for end in range(len(y) - 96, len(y) - 1000, -336 - 96):
        forecasts = [pts.AutoForecast().fit(y[:end], 48).forecast(96).mean, y[end - 336 : end - 240]]
        errors += np.abs(np.array(forecasts) - y[end : end + 96]).mean(axis=1)
    assert errors[0] < 0.8 * errors[1]


def test_the_intervals_cover_about_their_level():
    covered = []
    for seed in range(12):
        y = noisy(TRUTH, seed) + np.random.default_rng(seed + 99).normal(0, 0.3, len(TRUTH)).cumsum()
        forecast = pts.AutoForecast().fit(y[:-48]).forecast(48)
        covered.append(y[-48:].between(forecast.lower, forecast.upper).mean())
    assert 0.88 < np.mean(covered) < 0.995


def open_only(dates):
    return dates[dates.hour.isin(range(7, 19))]


CALENDARS = {
    "clocks forward": pd.date_range(end="2024-04-01", periods=700, freq="h", tz="Europe/Berlin"),
    "clocks back": pd.date_range(end="2024-10-28", periods=700, freq="h", tz="Europe/Berlin"),
    "clocks changed, half hours": pd.date_range(
        end="2024-11-05", periods=1400, freq="30min", tz="Europe/Berlin"
    ),
    "opening hours": open_only(HOURS),
    "business hours with holidays": pd.date_range(
        "2024-01-01 07:00",
        "2024-02-28",
        freq=pd.offsets.CustomBusinessHour(start="07:00", holidays=["2024-01-17", "2024-02-23"]),
    ),
}


@pytest.mark.parametrize("name", CALENDARS)
def test_the_seasons_follow_the_calendar(name):
    truth = office(CALENDARS[name])
    y = noisy(truth)
    fit = pts.AutoForecast().fit(y[:-60])
    assert fit.forecast(60).mean.index.equals(truth.index[-60:])
    assert miss(fit, truth[-60:]) < 3
    assert miss(fit.update(y[-60:-10]), truth[-10:]) < 3


def test_ten_days_are_enough_to_know_the_weekend():
    assert miss(pts.AutoForecast().fit(Y[-288:-48]), TRUTH[-48:]) < 4


def test_five_days_are_said_to_be_too_few_for_a_week():
    fit = pts.AutoForecast().fit(Y[:120])
    assert fit.periods == (24,)
    assert any("too short to show a weekly cycle" in reason for reason in fit.reasons)


@pytest.mark.parametrize(
    ("where", "value", "reason"),
    [
        (slice(600, 700), np.nan, "daily cycle"),
        ([300, 767], 900, "a spike at 2024-01-13 12:00"),
        (slice(650, 700), 0, "episode from 2024-01-28 02:00"),
        (slice(762, 768), 0, "a failed meter"),
        (slice(0, 300), 0, "before the series began"),
    ],
)
def test_faults_in_the_record_reach_neither_the_forecast_nor_its_intervals(where, value, reason):
    y = Y[:-48].copy()
    y.iloc[where] = value
    fit = pts.AutoForecast().fit(y)
    assert reason in " ".join(fit.reasons)
    assert miss(fit, TRUTH[-48:]) < 3
    assert fit.forecast(48).interval(0.5).diff(axis=1).max(axis=None) < 3
    assert fit.forecast(48).se.max() < 3 or where == [300, 767]  # a last spike may be a new level


def test_a_series_that_has_stopped_is_not_repaired():
    y = Y.copy()
    y.iloc[-100:] = 0
    assert pts.AutoForecast().fit(y).forecast(24).mean.max() < 30


def test_solar_power_is_zero_at_night_and_prices_may_be_negative():
    sun = np.maximum(np.cos(2 * np.pi * (HOURS.hour - 12) / 24) - 0.01, 0).to_numpy()
    power = sun * np.random.default_rng(0).uniform(20, 100, len(sun))
    fit = pts.AutoForecast().fit(power, 24)
    forecast = fit.forecast(24)
    assert ((forecast.upper == 0) == (sun[:24] == 0)).all()
    assert forecast.lower.min() == fit.simulate(24, 20, seed=0).min().min() == 0
    assert miss(pts.AutoForecast().fit(Y[:-48] - 130), TRUTH[-48:] - 130) < 2


def test_an_exact_pattern_on_a_line_is_continued():
    truth = TRUTH + 0.1 * np.arange(len(TRUTH))
    assert miss(pts.AutoForecast().fit(truth[:-48]), truth[-48:]) < 0.2  # the line rises by 4.8


def test_a_saved_fit_updates_as_the_original_does(fit, tmp_path):
    fit.save(tmp_path / "fit.json")
    updated = pts.load_fit(tmp_path / "fit.json").update(Y[-48:-20]).update(Y[-20:])
    pd.testing.assert_frame_equal(updated.forecast(30).to_frame(), fit.apply(Y).forecast(30).to_frame())
    pd.testing.assert_series_equal(updated.params, fit.params)


def test_a_negative_value_drops_the_models_of_logarithms(fit):
    updated = fit.update(Y[-48:] - 200)
    assert any("log" in name for name in fit.members)
    assert not any("log" in name for name in updated.members)
    assert updated.weights.sum() == pytest.approx(1)


def test_the_other_verbs_agree_with_the_forecast(fit):
    forecast = fit.forecast(30)
    assert_allclose(fit.simulate(30, errors="none")[0], forecast.mean)
    assert_allclose(fit.forecast(30, method="normal", seed=0).se, forecast.se, rtol=0.1)
    assert_allclose(fit.fittedvalues + fit.resid, Y[fit.resid.index])
    assert 0.7 < fit.rmse < 1.3
    assert "Ljung-Box" in str(fit.diagnostics())
    assert fit.plot().axes


def test_the_intervals_can_come_from_refitting():
    fit = pts.AutoForecast().fit(Y[:240])
    assert 0.5 < (fit.forecast(4, method="refit", paths=20, seed=0).se / fit.forecast(4).se).mean() < 2


@given(st.lists(st.floats(-1.5, 1.5), min_size=3, max_size=3))
def test_an_explosive_autoregression_is_drawn_in_and_no_other(coefficients):
    def radius(found):
        polynomial = np.zeros(7)
        polynomial[0], polynomial[found.lags] = 1, -found.coefficients
        return np.abs(np.roots(polynomial)).max()

    given = lags.SparseAutoregression(np.array([1, 5, 6]), np.array(coefficients))
    assert radius(given.stable()) < 1.01
    assert radius(given) > 0.99 or (given.stable().coefficients == given.coefficients).all()
