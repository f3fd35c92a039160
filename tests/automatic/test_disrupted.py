"""AutoForecast on series with a launch, a shift, a spike, a collapse, a floor or many zeros.

Forecasts are held against the truth that made the series, or against those of the series without the disruption.
"""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts

AUTO = pts.AutoForecast()
rng = np.random.default_rng


def wave(n, period=12, level=1000, swing=0.3):
    return level * (1 + swing * np.sin(2 * np.pi * np.arange(n) / period))


def noisy(truth, seed, noise=0.05):
    return truth * (1 + noise * rng(seed).normal(size=len(truth)))


def times(truth, start, stop, factor):
    changed = truth.copy()
    changed[start:stop] *= factor
    return changed


def mean_error(truth, n, period=12, draws=4):
    """The mean absolute error against the truth after the first n values, over several draws of the noise."""
    steps = len(truth) - n
    forecasts = [AUTO.fit(noisy(truth[:n], seed), period).forecast(steps).mean for seed in range(draws)]
    return np.abs(np.array(forecasts) - truth[n:]).mean()


def says(fit, *phrases):
    return any(all(phrase in reason for phrase in phrases) for reason in fit.reasons)


def covers(forecast, values):
    return bool(((forecast.lower <= values) & (values <= forecast.upper)).all())


def test_a_launch_keeps_its_seasons():
    truth = times(wave(84, level=500, swing=0.4), 0, 30, 0)
    assert mean_error(truth, 72, draws=30) < 14
    assert says(AUTO.fit(noisy(truth[:72], 0), 12), "The zeros before index 30 are set aside")


@pytest.mark.parametrize(("period", "n", "start"), [(12, 48, 3), (12, 72, 52), (4, 24, 10), (1, 30, 12)])
def test_a_launch_is_forecast_as_with_the_zeros_cut(period, n, start):
    y = noisy(times(wave(n, period), 0, start, 0), 1)
    whole, cut = (AUTO.fit(each, period).forecast(8).to_frame() for each in (y, y[start:]))
    assert_allclose(whole, cut)


def test_the_start_up_after_a_launch_is_no_trend():
    truth = wave(84) * np.clip((np.arange(84) - 29) / 8, 0, 1)
    assert mean_error(truth, 72) < 35
    assert says(AUTO.fit(noisy(truth[:72], 0), 12), "still starting up")


def test_part_of_a_cycle_is_no_trend_unless_it_is_straight():
    assert np.ptp(AUTO.fit(noisy(wave(10), 0), 12).forecast(12).mean) < 1e-6
    assert_allclose(AUTO.fit(np.arange(1.0, 11), 12).forecast(2).mean, [11, 12], atol=0.8)


def test_a_level_shift_is_no_trend():
    truth = times(wave(84, swing=0.1), 0, 22, 0.25)
    assert mean_error(truth, 72, draws=30) < 23
    assert says(AUTO.fit(noisy(truth[:72], 0), 12), "a level shift at 22", "moved to the new level")


@pytest.mark.parametrize("factor", [0.002, 0.25, 4])
@pytest.mark.parametrize(("period", "n", "start"), [(12, 72, 50), (12, 72, 66), (4, 28, 22), (1, 25, 12)])
def test_a_level_shift_of_any_size_and_date(period, n, start, factor):
    assert mean_error(times(wave(n + 8, period), 0, start, factor), n, period) < 35


@pytest.mark.parametrize("transform", [None, "log", "sqrt"])
def test_a_last_spike_is_set_aside_with_doubt(transform):
    v = rng(41).normal(20, 3, 36)
    v[-1] *= 20
    fit = pts.AutoForecast(transform=transform).fit(v, 12)
    forecast = fit.forecast(12)
    assert forecast.mean.between(17, 35).all()
    assert forecast.upper.between(0.8 * v[-1], (3 if transform == "log" else 1.5) * v[-1]).all()
    assert forecast.interval(0.5)["upper"].max() < 35
    assert says(fit, "at 35", "set aside as a spike, but may be a new level")


@pytest.mark.parametrize("factor", [0, 20])
@pytest.mark.parametrize(
    ("period", "n", "count"), [(12, 60, 1), (12, 36, 2), (4, 20, 1), (7, 70, 1), (1, 10, 1)]
)
def test_abnormal_last_values_of_any_series(period, n, count, factor):
    truth = wave(n + period, period)
    forecast = AUTO.fit(times(noisy(truth[:n], 2, 0.03), n - count, n, factor), period).forecast(period)
    assert_allclose(forecast.mean, truth[n:], rtol=0.1)
    assert forecast.lower.min() < 100 if factor == 0 else forecast.upper.max() > 10_000


def test_an_earlier_spike_leaves_no_doubt():
    y = noisy(wave(60), 3)
    clean, spiked = (AUTO.fit(each, 12).forecast(12).to_frame() for each in (y, times(y, 53, 54, 20)))
    assert_allclose(spiked[["mean", "lower", "upper"]], clean[["mean", "lower", "upper"]], rtol=0.08)


@pytest.mark.parametrize("depth", [0, 0.1, 0.6])
@pytest.mark.parametrize(
    ("period", "n", "length", "since"), [(12, 168, 16, 30), (12, 120, 14, 5), (12, 96, 16, 1), (4, 56, 6, 3)]
)
def test_a_collapse_that_has_ended_is_set_aside(period, n, length, since, depth):
    truth = times(wave(n + period, period), n - since - length, n - since, depth)
    assert mean_error(truth, n, period, draws=2) < (40 if since > 1 else 70)  # one value's noise is 50


def test_the_reasons_date_a_collapse():
    y = pts.as_series(noisy(times(wave(120), 62, 78, 0.1), 0), start="2001-01")
    fit = AUTO.fit(y)
    assert says(fit, "episode from 2006-03 to 2007-06", "set aside, since the series came back")
    assert fit.resid.reindex(y.index)["2006-03":"2007-06"].isna().all()


@pytest.mark.parametrize("since", [3, 10, 20])
def test_after_a_recent_fall_the_interval_holds_both_levels(since):
    truth = wave(132)
    fit = AUTO.fit(noisy(times(truth[:120], 120 - since, 120, 0.2), 0), 12)
    forecast = fit.forecast(12)
    assert_allclose(forecast.mean, 0.2 * truth[120:], rtol=0.12)
    assert covers(forecast, 0.2 * truth[120:])
    assert covers(forecast, truth[120:])
    assert says(fit, "may yet recover")


def test_an_old_fall_leaves_no_doubt():
    assert AUTO.fit(noisy(times(wave(120), 90, 120, 0.2), 0), 12).forecast(12).upper.max() < 320


def test_a_fall_that_has_not_settled_is_forecast_part_of_the_way_back():
    truth = wave(132)
    y = noisy(truth[:120], 0) * np.r_[np.ones(110), 0.4, 0.05, 0.1, 0.4, 0.8, 0.9, 0.6, 0.3, 0.15, 0.15]
    fit = AUTO.fit(y, 12)
    shares = fit.forecast(12).mean.to_numpy() / truth[120:]
    assert 0.15 < shares[0] < shares[6:].mean() < shares.max() < 0.9
    assert shares[6:].min() > 0.3
    assert says(fit, "has not settled")


@pytest.mark.parametrize("zeros", [4, 14, 30])
def test_a_series_that_has_stopped_stays_at_zero(zeros):
    fit = AUTO.fit(noisy(times(wave(96), 96 - zeros, 96, 0), 0), 12)
    forecast = fit.forecast(12)
    assert not forecast.mean.any()
    assert forecast.upper.min() > (500 if zeros < 24 else 0)
    assert says(fit, f"zero since index {96 - zeros}")


def test_a_closed_season_is_neither_a_launch_nor_a_stop():
    truth = np.resize([0, 0, 0, 200, 500, 900, 1000, 600, 0, 0, 0, 0.0], 84)
    assert mean_error(truth, 72) < 15


@pytest.mark.parametrize(
    ("start", "period", "missing", "names"),
    [("2015-04", 12, [11, 12, 1, 2, 3], "Jan.*Feb.*Mar.*Nov.*Dec"), ("2015Q2", 4, [1], "Q1")],
)
@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_seasons_that_were_never_observed_are_refused(start, period, missing, names):
    y = pts.as_series(noisy(wave(6 * period, period), 0), start=start)
    y = y.mask(np.isin(y.index.month if period == 12 else y.index.quarter, missing))
    with pytest.raises(
        pts.InputError, match=f"{names}.*fill the gaps with 0.*period={period - len(missing)}"
    ):
        AUTO.fit(y)


@pytest.mark.parametrize("period", [1, 4, 12])
def test_a_forecast_at_the_floor_keeps_an_interval(period):
    t = np.arange(72)
    y = 400 - 5 * t + 20 * np.sin(2 * np.pi * t / period) + rng(0).normal(0, 5, 72)
    fit = AUTO.fit(y, period)
    forecast = fit.forecast(36)
    assert forecast.lower.min() == 0
    assert forecast.mean.iloc[-1] < 20
    assert (forecast.upper - forecast.mean).min() > 5
    assert says(fit, "zero is a floor", "add a constant")


@pytest.mark.parametrize(
    ("share", "period", "n"), [(0.25, 12, 72), (0.1, 12, 72), (0.5, 4, 24), (0.25, 7, 140)]
)
def test_scattered_counts_are_forecast_as_well_as_by_their_mean(share, period, n):
    ours, mean = [], []
    for seed in range(30):
        draw = rng(seed)
        y = (draw.random(n + 12) < share) * (1.0 + draw.poisson(2, n + 12))
        ours.append(AUTO.fit(y[:n], period).forecast(12).mean - y[n:])
        mean.append(y[:n].mean() - y[n:])
    assert np.sqrt(np.mean(np.square(ours)) / np.mean(np.square(mean))) < 1.03


def test_no_warning_of_a_member_reaches_the_user():
    """Least squares gives an unrestricted damped member unstable parameters on such a series."""
    y = wave(60) + 30 * np.cumsum(np.cumsum(rng(2).normal(size=60)))
    with pytest.warns(pts.InputWarning, match="unstable"):
        pts.HoltWinters(phi=None, initial="regression").fit(y, 12)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        AUTO.fit(y, 12).update([y[-1]]).apply(y[5:]).forecast(12)


@pytest.fixture(scope="module")
def collapsed():
    """A launch, and later a collapse from position 70 to 86."""
    return pts.as_series(noisy(times(times(wave(110), 0, 15, 0), 70, 86, 0.1), 0), start="2010-01")


@pytest.mark.parametrize("n", [71, 78, 87, 110])
def test_a_fit_keeps_its_doubt_when_stored_and_simulated(collapsed, n, tmp_path):
    fit = AUTO.fit(collapsed[:n])
    forecast = fit.forecast(6)
    fit.save(tmp_path / "fit.json")
    for each in (pts.load_fit(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit))):
        pd.testing.assert_frame_equal(each.forecast(6).to_frame(), forecast.to_frame())
        assert each.reasons == fit.reasons
    paths = fit.simulate(6, 4000, seed=0)
    assert_allclose(
        paths.quantile([0.03, 0.5, 0.97], axis=1).T, forecast.quantiles([0.03, 0.5, 0.97]), atol=90
    )


def test_an_update_through_a_collapse_sets_it_aside(collapsed):
    updated = AUTO.fit(collapsed[:65]).update(collapsed[65:])
    assert_allclose(updated.forecast(12).mean, wave(122)[110:], rtol=0.08)
    assert says(updated, "episode from 2015-11 to 2017-02")


def test_a_backtest_and_a_panel_give_the_forecasts_of_single_fits(collapsed):
    alone = AUTO.fit(collapsed[:90]).forecast(6).mean
    result = pts.backtest(collapsed, AUTO, 6, origins=[collapsed.index[89]])
    assert_allclose(result.errors().iloc[0], collapsed[90:96] - alone)
    panel = pts.forecast_many(pd.DataFrame({"a": collapsed[:90], "b": 2 * collapsed[:90]}), AUTO, 6)
    assert_allclose(panel.forecasts["mean"], np.r_[alone, 2 * alone], rtol=1e-4)
