"""AutoForecast on kinds of series that defeat a plain smoother. The truth is what made each series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts

AUTO = pts.AutoForecast()
rng = np.random.default_rng


def noisy(truth, seed=0, noise=0.08):
    return truth * np.exp(noise * rng(seed).normal(size=len(truth)))


def ahead(truth, steps, seed=0, model=AUTO, exog=None, noise=0.08):
    """The forecast of the last steps from a noisy past, with the truth and the noisy outcome beside it."""
    y = noisy(truth, seed, noise)
    frame = model.fit(y[:-steps], exog=exog).forecast(steps, exog=exog).to_frame()
    frame = frame.assign(truth=truth[-steps:], outcome=y[-steps:])
    return frame.assign(covered=frame["outcome"].between(frame["lower"], frame["upper"]))


@pytest.mark.parametrize("seed", range(3))
def test_weeks_that_sell_only_before_christmas(seed):
    weeks = pd.date_range("2019-01-06", periods=260, freq="W")
    day = weeks.day_of_year.to_numpy()
    found = ahead(pd.Series(np.where((day > 300) & (day < 359), 10.0 * (day - 295), 0), weeks), 52, seed)
    assert found["mean"].sum() == pytest.approx(
        found["truth"].sum(), rel=0.25
    )  # 24 December is new, and a fifth
    assert not found["mean"][:40].any()


def summer(end):
    days = pd.date_range("2020-01-01", end)
    date = 100 * days.month + days.day
    return pd.Series(2000.0 * ((date >= 515) & (date <= 915)) * np.where(days.day_of_week > 4, 1.6, 1), days)


def test_a_summer_business_is_zero_when_it_closes():
    found = ahead(summer("2023-10-15"), 40)
    assert not found["upper"]["2023-09-16":].any()
    assert_allclose(found["mean"], found["truth"], rtol=0.1)


def test_a_summer_business_opens_with_its_weekends():
    found = ahead(summer("2023-07-08"), 60)
    assert_allclose(found["mean"], found["truth"], rtol=0.1)
    assert found["covered"].mean() > 0.88


@pytest.mark.parametrize("closed", [[1], [12, 1, 2], [10, 11, 12, 1, 2, 3]])
def test_months_that_were_always_zero_stay_zero(closed):
    months = pd.period_range("2015-01", periods=96, freq="M")
    found = ahead(pd.Series((500 + 40 * np.sin(months.month)) * ~months.month.isin(closed), months), 12)
    assert not found["upper"][found["truth"] == 0].any()
    assert_allclose(found["mean"], found["truth"], rtol=0.12)


@pytest.mark.parametrize("weekends", [True, False])
@pytest.mark.parametrize("by_regressor", [True, False])
def test_a_business_that_closes_on_holidays(weekends, by_regressor):
    days = pd.date_range("2021-06-01", "2024-01-20", freq="D" if weekends else "B")
    exog = pts.calendar_regressors(days, "US")
    truth = 250.0 * (exog["holiday"] == 0) * (days.day_of_week < 5)
    found = ahead(truth, 45, exog=exog) if by_regressor else ahead(truth, 45, model=pts.AutoForecast("US"))
    assert not found["upper"][found["truth"] == 0].any()
    assert_allclose(found["mean"], found["truth"], rtol=0.06)


def test_days_that_double_on_the_first_of_the_month():
    days = pd.date_range("2022-01-01", "2023-09-05")
    truth = pd.Series(100.0 * np.where(days.day == 1, 2, 1) * np.where(days.day_of_week > 4, 0.8, 1), days)
    found = ahead(truth, 70)
    assert_allclose(found["mean"], found["truth"], rtol=0.1)
    assert not AUTO.fit(noisy(truth)).repairs


def test_one_holiday_of_many_has_its_own_effect():
    days = pd.date_range("2019-01-01", "2024-05-10")
    named = pts.calendar_regressors(days, "CN", by_name=True)
    festival = named.filter(regex="spring_festival|chinese_new_year").any(axis=1)
    found = ahead(250 * (1 - 0.7 * festival), 110, model=pts.AutoForecast("CN"))
    assert festival[-110:].sum() > 2
    assert_allclose(found["mean"], found["truth"], rtol=0.12)
    assert (found["mean"] / found["truth"] - 1).abs().mean() < 0.03


@pytest.mark.parametrize(("length", "outage"), [(70, 25), (90, 45), (100, 55)])
def test_one_outage_in_under_two_years_does_not_recur(length, outage):
    truth = pd.Series(100.0, pd.date_range("2021-01-03", periods=length + 52, freq="W"))
    truth.iloc[outage : outage + 3] = 10
    assert ahead(truth, 52)["mean"].between(90, 110).all()
    assert AUTO.fit(noisy(truth[:length])).periods == ()


def test_a_seasonally_adjusted_series_gets_no_seasons():
    for name in ("air_passengers", "uk_gas", "nottem"):
        adjusted = pts.seasonal_adjust(pts.datasets.load(name)).adjusted
        assert AUTO.fit(adjusted).periods == ()


def months(values):
    return pd.Series(values, pd.period_range("2014-01", periods=len(values), freq="M"), dtype=float)


@pytest.mark.parametrize("level", [4, 15])
@pytest.mark.parametrize("fall", [1, 12])
def test_a_product_that_collapsed_years_ago_has_intervals_on_its_new_scale(level, fall):
    means = np.r_[np.full(48, 3000.0), np.geomspace(3000, level, fall + 1)[1:], np.full(36, level)]
    for seed in range(3):
        forecast = AUTO.fit(months(rng(seed).poisson(noisy(means, seed)))).forecast(12)
        assert forecast.upper.max() < 4 * level + 15
        assert forecast.mean.between(level / 3, 2 * level).all()


def test_counts_that_grew_from_zero_are_covered():
    covered = []
    for seed in range(20):
        y = months(rng(seed).poisson(np.r_[np.full(20, 0.1), np.linspace(0.1, 14, 52)]))
        forecast = AUTO.fit(y[:60]).forecast(12)
        covered.append(y[60:].between(forecast.lower, forecast.upper).mean())
    assert np.mean(covered) > 0.9


@pytest.mark.parametrize("noise", [0.01, 0.03])
def test_last_falls_are_forecast_between_the_two_levels(noise):
    trend = months(100 * 1.005 ** np.arange(108) * (1 + 0.1 * np.sin(np.arange(108) * np.pi / 6)))
    for seed in range(4):
        y = noisy(trend[:96], seed, noise)
        y.iloc[-3:] *= np.cumprod([0.87, 0.8, 0.97])
        forecast = AUTO.fit(y).forecast(12)
        assert (forecast.mean / trend[96:]).between(0.6, 0.9).all()
        assert (forecast.mean / trend[96:]).iloc[6:].mean() > 0.68
        assert (forecast.lower < 0.7 * trend[96:]).all()
        assert (forecast.upper > 0.92 * trend[96:]).all()


def test_a_river_that_is_dry_between_floods_is_covered():
    days, covered = pd.date_range("2010-01-01", periods=3000), []
    for seed in range(3):
        draw = rng(seed)
        rain = (draw.random(3000) < 0.012) * draw.lognormal(4, 1, 3000)
        flow = pd.Series(np.convolve(rain, 0.8 ** np.arange(60))[:3000], days).round(1).clip(lower=0)
        forecast = AUTO.fit(flow[:1100]).forecast(400)
        covered.append(flow[1100:1500].between(forecast.lower, forecast.upper).mean())
        assert forecast.upper[:30].max() < flow.max()
    assert np.mean(covered) > 0.9


def test_a_series_that_returns_to_its_mean_is_forecast_to():
    draw, anomalies = rng(0), np.zeros(480)
    for t in range(1, 480):
        anomalies[t] = 0.6 * anomalies[t - 1] + 0.3 * draw.normal()
    anomalies[-2:] = 0.8
    climate = 4 + np.sin(np.arange(492) * np.pi / 6)
    fit = AUTO.fit(months(np.exp(climate[:480] + anomalies)))
    assert fit.weights.idxmax().startswith("periodic regression")
    left = np.log(fit.forecast(12).mean) - climate[480:]
    assert left.iloc[0] == pytest.approx(0.8 * 0.6, abs=0.2)
    assert_allclose(left[5:], 0, atol=0.2)


def test_counts_get_whole_quantiles_and_their_expected_value():
    y = rng(0).negative_binomial(1, 0.6, 400)
    fit = AUTO.fit(y)
    forecast = fit.forecast(3)
    assert_allclose(forecast.mean, 2 / 3, rtol=0.2)
    assert forecast.quantiles([0.5, 0.7, 0.9]).iloc[0].tolist() == [0, 1, 2]
    paths = fit.simulate(3, 4000, seed=0)
    assert (paths % 1 == 0).all(axis=None)
    assert_allclose(paths.mean(axis=1), forecast.mean, rtol=0.1)


def test_the_weekdays_of_a_month_and_easter_are_found():
    index = pd.period_range("2005-01", periods=204, freq="M")
    x = pts.calendar_regressors(index, easter=8, weekdays=True)
    truth = 100 * np.exp(0.02 * (x["friday"] + x["saturday"]) - 0.01 * x["monday"] + 0.08 * x["easter"])
    found, plain = (ahead(truth, 24, model=pts.AutoForecast(calendar=on), noise=0.01) for on in (True, False))
    assert_allclose(found["mean"], found["truth"], rtol=0.015)
    assert (plain["mean"] / plain["truth"] - 1).abs().max() > 0.03


def test_a_country_needs_dates_and_a_known_code():
    with pytest.raises(pts.InputError, match="need evenly spaced dates"):
        pts.AutoForecast("DE").fit(np.arange(30.0), 7)
    with pytest.raises(pts.InputError, match="No holidays are known"):
        pts.AutoForecast("Atlantis")
