import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from benchmarks.adjustment import like_x13
from pypartsm.adjustment.estimates import estimate_components
from r_reference import x13

LIVE = pytest.mark.skipif(bool(x13.missing()), reason=x13.missing() or "")
sources = pytest.mark.parametrize("source", ["recorded", pytest.param("live", marks=LIVE)])


@functools.cache
def ours(name):
    return like_x13(x13.CASES[name])


@sources
@pytest.mark.parametrize("name", [name for name, case in x13.CASES.items() if not case.drift])
def test_with_the_same_model_the_adjusted_series_and_the_trend_are_those_of_seats(name, source):
    expected = x13.answer(name, source)
    assert_allclose(ours(name).adjusted, expected["adjusted"], rtol=1e-6)
    assert_allclose(ours(name).trend, expected["trend"], rtol=1e-6)


@sources
def test_seats_differs_only_in_taking_the_mean_change_for_a_drift(source):
    fit, expected = ours("ar-drift").fit, np.log(x13.answer("ar-drift", source)["adjusted"])
    assert_allclose(np.log(ours("ar-drift").adjusted), expected, atol=1e-4)
    logs = fit.sample.values
    theirs = fit.model.build(
        fit.sample, fit.estimates | {"beta": np.array([np.mean(logs[12:] - logs[:-12]) / 12])}
    )
    assert np.ptp(logs - estimate_components(theirs, {}).seasonal - expected) < 1e-7


def test_chosen_calendar_effects_give_what_the_same_columns_give_as_exog():
    y = pts.datasets.load("auto_sales")
    exog = pts.calendar_regressors(y, weekdays=True, leap_year=True, easter=15)
    y = y * np.exp(exog @ [0.05, -0.05, 0, 0, 0.05, 0, 0.1, 0.3])
    chosen = pts.seasonal_adjust(y, pts.SeasonalARIMA(), "log", outliers=False)
    assert chosen.facts()["Calendar"] == "weekdays (each day), leap year, Easter (15 days)"
    given = pts.seasonal_adjust(y, pts.SeasonalARIMA(), "log", calendar=False, exog=exog, outliers=False)
    assert_allclose(chosen.to_frame(), given.to_frame(), rtol=1e-7)
