"""The choice of the scale and of the calendar effects."""

import numpy as np
import pandas as pd
import pytest

import pypartsm as pts
from benchmarks.adjustment import airline_series
from pypartsm.arima.calendar_effects import choose_calendar
from pypartsm.core.series.timeseries import checked

MONTHS = pd.period_range("2000-01", periods=240, freq="M")


def draw(seed):
    return pd.Series(airline_series(np.random.default_rng(seed), 240), MONTHS)


@pytest.mark.parametrize("seed", range(3))
def test_the_scale_is_that_on_which_the_noise_is_even(seed):
    y, model = draw(seed) + 2 * np.arange(240), pts.SeasonalARIMA(transform="auto")
    assert model.fit(y - y.min() + 20).transform is None
    assert model.fit(np.exp(y / 200)).transform == "log"
    assert model.fit(np.exp(y / 200) - 2).transform is None


def test_the_effects_are_found_in_their_true_forms():
    columns = pts.calendar_regressors(MONTHS, weekdays=True, leap_year=True, easter=1)
    draws = [checked(draw(seed) + columns @ [0.4, 0.4, 0.4, 0.4, 0.4, -1, 0, 4]) for seed in range(20)]
    forms = [[test.form for test in choose_calendar(y, significance=0.05).kept] for y in draws]
    assert forms.count(["against weekends", "1 day"]) >= 15  # the AICc takes a larger form now and then
    given = choose_calendar(draws[0], columns.to_numpy(), significance=0.05)
    assert "weekdays" not in given.table.index


def test_a_significance_bounds_the_chance_of_a_false_effect():
    assert sum(bool(choose_calendar(checked(draw(seed)), significance=0.05)) for seed in range(60)) <= 6


def test_undated_values_have_no_calendar():
    assert choose_calendar(checked(draw(0).to_numpy(), 12)).tests == ()


def test_seasonal_means_with_white_noise_are_the_sample_means():
    y = pts.datasets.load("nottem")
    fit = pts.SeasonalARIMA((0, 0, 0), (0, 0, 0), seasonal_means=True).fit(y)
    assert fit.forecast(12).mean.tolist() == pytest.approx(y.groupby(y.index.month).mean().tolist())


def test_a_constant_regressor_is_dropped_with_a_warning():
    with pytest.warns(pts.InputWarning, match="one"):
        fit = pts.SeasonalARIMA().fit(draw(0), exog={"one": np.ones(240)})
    assert fit.params.equals(pts.SeasonalARIMA().fit(draw(0)).params)
