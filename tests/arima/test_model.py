import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from pypartsm.arima import newton
from tests.support import dataset

pytestmark = pytest.mark.filterwarnings("ignore:The series has no value:pypartsm.InputWarning")
NO_SEASONS = (0, 0, 0)


def noise(length, seed=0):
    return np.random.default_rng(seed).normal(size=length)


@pytest.mark.parametrize(
    "model",
    [
        pts.SeasonalARIMA((1, 0, 0), (0, 1, 1), drift=True, transform="log"),
        pts.SeasonalARIMA((1, 0, 0), (1, 0, 0), drift=True),
        pts.SeasonalARIMA((0, 1, 0), NO_SEASONS),
    ],
    ids=repr,
)
def test_the_contract(model):
    pts.testing.check_model(model)


def test_the_random_walk_with_drift_has_its_closed_form():
    y = np.array([3.0, 5, 4, 8, 11])
    fit = pts.SeasonalARIMA((0, 1, 0), NO_SEASONS, drift=True).fit(y)
    assert_allclose([*fit.params, *fit.bse, fit.sigma2], [2, np.sqrt(3.5 / 4), 3.5])
    assert_allclose(fit.forecast(2).to_frame()[["mean", "se"]], [[13, 3.5**0.5], [15, 7**0.5]])


def test_simulations_carry_the_uncertainty_of_a_late_gap():
    y = np.log(dataset("uk_gas"))
    y.iloc[[-4, -8, -12]] = np.nan
    fit = pts.SeasonalARIMA().fit(y)
    paths, forecast = fit.simulate(3, 40_000, seed=1), fit.forecast(3)
    assert forecast.se.iloc[0] > 1.5 * fit.sigma2**0.5
    assert_allclose(paths.std(axis=1), forecast.se, rtol=0.02)


def test_a_missing_regressor_is_a_gap():
    y, x = np.log(dataset("uk_gas")), noise(108)
    with pytest.warns(pts.InputWarning):
        by_exog = pts.SeasonalARIMA().fit(y, exog=np.where(np.arange(108) == 50, np.nan, x))
    by_series = pts.SeasonalARIMA().fit(y.mask(np.arange(108) == 50), exog=x)
    assert_allclose(by_exog.params, by_series.params)


@pytest.mark.parametrize("pattern", [[0, 0, 0, 0], [3, -1, 0, 2]])
@pytest.mark.parametrize("slope", [0, 0.1])
def test_an_exact_series_is_continued(pattern, slope):
    y = 5 + slope * np.arange(28) + np.resize(pattern, 28)
    fit = pts.SeasonalARIMA().fit(y[:24], period=4)
    assert_allclose(fit.forecast(4).upper, y[24:])
    assert "exact" in str(fit.summary())
    with pytest.raises(pts.InputError, match="exactly"):
        _ = fit.llf


@pytest.mark.parametrize(
    ("model", "y", "words"),
    [
        (pts.SeasonalARIMA((0, 0, 0)), noise(80, 1), "seasonal MA part has a root on the unit circle"),
        (pts.SeasonalARIMA((1, 0, 1), NO_SEASONS), noise(400, 2), "nearly cancel"),
        (pts.SeasonalARIMA((1, 0, 0), NO_SEASONS), noise(99) + 5 * np.arange(99), "almost a unit root"),
    ],
)
def test_the_summary_says_what_is_doubtful(model, y, words):
    assert words in " ".join(str(model.fit(y, period=4).summary()).split())


@pytest.mark.filterwarnings("ignore:.*stopped before")
@pytest.mark.parametrize(
    ("orders", "signal"),
    [
        (((2, 1, 1), (0, 1, 1)), lambda t: np.sin(t) + 1e-9 * noise(len(t))),
        (((2, 2, 0), (1, 1, 1)), lambda t: (-1.0) ** t * t),
    ],
)
def test_a_series_that_drives_the_ar_part_to_a_unit_root_is_still_forecast(orders, signal):
    y = signal(np.arange(93))
    assert_allclose(pts.SeasonalARIMA(*orders).fit(y[:90], 7).forecast(3).mean, y[90:], rtol=0.01)


def test_without_seasonal_terms_every_week_counts():
    y = pd.Series(noise(160).cumsum(), pd.date_range("2019-01-06", periods=160, freq="W"))
    model = pts.SeasonalARIMA((1, 1, 0), NO_SEASONS)
    assert_allclose(model.fit(y).params, model.fit(y.to_numpy()).params)


def test_a_sound_fit_has_no_cautions():
    assert pts.SeasonalARIMA(transform="log").fit(dataset("air_passengers")).cautions() == []


def test_a_search_that_stops_early_warns(monkeypatch):
    monkeypatch.setattr(newton, "_ITERATIONS", 1)
    with pytest.warns(pts.InputWarning, match="stopped before"):
        assert not pts.SeasonalARIMA().fit(dataset("uk_gas")).converged


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"order": 2}, "three whole numbers"),
        ({"order": "011"}, "three whole numbers"),
        ({"seasonal_order": (0, 1, 1, 12)}, "period="),
        ({"order": (1.5, 0, 0)}, "AR order in order"),
        ({"order": (0, -1, 0)}, "at least 0"),
        ({"drift": True}, "at most one difference"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(pts.InputError, match=message):
        pts.SeasonalARIMA(**arguments)


@pytest.mark.parametrize(
    ("y", "period", "exog", "message"),
    [
        (noise(40), None, None, r"seasonal_order=\(0, 0, 0\)"),
        (noise(15), 12, None, "at least 16"),
        (noise(9000), 2000, None, "above the limit"),
        (noise(40), 4, {"line": 0.1 * np.arange(40)}, "'line' .* differenc"),
        (noise(40), 4, {"wave": np.sin(np.arange(40) * np.pi / 2)}, "'wave' .* differenc"),
        (noise(40), 4, {"a": noise(40, 1), "b": noise(40, 1) + 100 + np.arange(40) / 3}, "'b' is redundant"),
        (noise(40), 4, {"theta[1]": noise(40, 1)}, "Rename"),
        (np.where(np.arange(40) % 4 == 1, np.nan, noise(40)), 4, None, "in season 2"),
    ],
)
def test_bad_data(y, period, exog, message):
    with pytest.raises(pts.InputError, match=message):
        pts.SeasonalARIMA().fit(y, period, exog)
