import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts


def noise(length, seed=0):
    return np.random.default_rng(seed).normal(size=length)


def held_out(truth, steps, period=None, exog=None):
    """The fit to a noisy past, and the largest error of its forecast in standard deviations of the noise."""
    fit = pts.AutoForecast().fit((truth + noise(len(truth)))[:-steps], period, exog)
    forecast = fit.forecast(steps, exog=exog).mean
    assert forecast.index.equals(truth.index[-steps:])
    return fit, (forecast - truth[-steps:]).abs().max()


def year(dates):
    return 100 + 15 * np.sin(2 * np.pi * dates.day_of_year / 365.25)


@pytest.mark.parametrize("period", [None, 365])
def test_days_keep_their_weekday_and_their_date_through_a_leap_year(period):
    days = pd.date_range("2020-06-01", "2024-12-31")
    truth = pd.Series(
        year(days) + 20 * (days.day_of_week == 0) + 90 * (days.strftime("%m%d") == "1224"), days
    )
    fit, miss = held_out(truth, 366, period)
    assert fit.periods == (7, 365.25)
    assert "24 Dec" in fit.effects.index
    assert miss < 3


def test_a_peak_stays_in_week_51_after_a_year_of_53_weeks():
    weeks = pd.date_range("2014-01-06", "2021-12-27", freq="W-MON")
    truth = pd.Series(year(weeks) + 100.0 * (weeks.isocalendar().week == 51).to_numpy(bool), weeks)
    truth.iloc[100] += 60
    fit, miss = held_out(truth, 60)
    assert fit.periods == (52.18,)
    assert miss < 3
    assert abs(fit.update(truth[-60:-2]).forecast(1).mean.iloc[0] - truth.iloc[-2]) < 3


def test_business_days_follow_their_week_and_year_past_holidays():
    closed = [f"{each}-{day}" for each in range(2021, 2025) for day in ("05-01", "12-25")]
    days = pd.date_range("2021-01-04", "2024-05-31", freq=pd.offsets.CustomBusinessDay(holidays=closed))
    fit, miss = held_out(pd.Series(year(days) + 20 * (days.day_of_week == 0), days), 60)
    assert fit.periods == (5, 260.89)
    assert miss < 2


@pytest.fixture(scope="module")
def demand():
    """Hourly demand that rises with the heat above 20 degrees, and falls on holidays."""
    hours = pd.date_range("2023-11-27", "2024-01-26 23:00", freq="h", tz="Australia/Melbourne")
    exog = pts.calendar_regressors(hours, "AU-VIC")
    weather = np.interp(np.arange(len(hours)), np.arange(0, 1500, 20), noise(75, 1))
    exog["temperature"] = 19 + 4 * np.sin(2 * np.pi * hours.hour / 24).to_numpy() + 5 * weather
    working = hours.hour.isin(range(8, 17)) & (hours.day_of_week < 5) & (exog["holiday"] == 0)
    truth = 100 + 40 * working + 3 * np.maximum(exog["temperature"] - 20, 0)
    return truth, exog, *held_out(truth, 48, exog=exog)


def test_hourly_demand_follows_a_bent_temperature_effect_and_a_holiday(demand):
    truth, exog, fit, miss = demand
    assert exog["holiday"].iloc[-1] == 1
    assert miss < 4
    assert held_out(truth, 48)[1] > 20
    assert fit.effects.index.str.startswith("holiday, ").any()
    assert "Effects" in str(fit.summary())


def test_a_fit_with_regressors_is_saved_updated_and_simulated(demand, tmp_path):
    truth, exog, fit, _ = demand
    fit.save(tmp_path / "fit.json")
    loaded, forecast = pts.load_fit(tmp_path / "fit.json"), fit.forecast(48, exog=exog)
    pd.testing.assert_frame_equal(loaded.forecast(48, exog=exog).to_frame(), forecast.to_frame())
    assert_allclose(loaded.update(truth[-48:-19], exog).forecast(19, exog=exog).mean, truth[-19:], atol=4)
    assert_allclose(fit.apply(truth[77:-19], exog).forecast(19, exog=exog).mean, truth[-19:], atol=4)
    assert_allclose(fit.simulate(48, errors="none", exog=exog)[0], forecast.mean)
    assert_allclose(fit.simulate(48, 2000, seed=0, exog=exog).std(axis=1), forecast.se, rtol=0.1)
    with pytest.raises(pts.InputError, match="exog"):
        fit.forecast(48)


MONTHS = pd.period_range("2010-01", periods=132, freq="M")
SEASONS = pd.Series(50 + 10 * np.sin(MONTHS.month) + 0.3 * np.arange(132), MONTHS)


def test_a_monthly_effect_is_recovered_with_its_standard_error():
    exog = pd.DataFrame({"price": noise(132, 1)}, MONTHS)
    fit, miss = held_out(SEASONS - 4 * exog["price"], 12, exog=exog)
    assert fit.effects.loc["price", "coefficient"] == pytest.approx(-4, abs=0.3)
    assert fit.effects.loc["price", "se"] == pytest.approx(120**-0.5, rel=0.3)
    assert miss < 1.5


def test_an_effect_that_grows_with_the_series_multiplies_it():
    exog = pd.DataFrame({"offer": noise(132, 1) > 0.5}, MONTHS)
    y = np.exp(SEASONS / 20 + 0.4 * exog["offer"] + noise(132) / 50)
    fit = pts.AutoForecast().fit(y, exog=exog)
    assert "The effects multiply the series" in " ".join(fit.reasons)
    assert fit.effects.loc["offer", "coefficient"] == pytest.approx(0.4, abs=0.02)


def test_regressors_whose_effect_cannot_be_known_are_named():
    exog = pd.DataFrame({"new": np.arange(132) > 125, "july": MONTHS.month == 7}, MONTHS)
    fit = pts.AutoForecast().fit((SEASONS + noise(132))[:120], exog=exog)
    assert "never varying in the sample: new" in " ".join(fit.reasons)
    assert "regressors before it: july" in " ".join(fit.reasons)
    with pytest.warns(pts.InputWarning, match="The effect of new is unknown"):
        fit.forecast(12, exog=exog)


def test_too_many_regressors_are_refused():
    with pytest.raises(pts.InputError, match="fewer regressors"):
        pts.AutoForecast().fit(noise(8), exog=noise(48, 1).reshape(8, 6))
