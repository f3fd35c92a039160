import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import trim_mean

import pypartsm as pts
from pypartsm.automatic.members.smoothers import find_seasons
from tests.support import dataset

AUTO = pts.AutoForecast()


def test_the_forecast_is_the_trimmed_mean_of_members_that_a_user_can_fit():
    y = dataset("air_passengers")
    fit = pts.AutoForecast(calendar=False).fit(y)
    alone = [member.model.fit(y).forecast(18).mean for member in fit.members.values()]
    copies = np.repeat(alone, (6000 * fit.weights).round().astype(int), axis=0)
    assert_allclose(fit.forecast(18).mean, trim_mean(copies, 1 / 6), rtol=1e-4)
    assert all(reason in " ".join(str(fit).split()) for reason in fit.reasons)


@pytest.mark.parametrize(
    ("change", "scales"),
    [(lambda y: y, {"log"}), (lambda y: y - y.min(), {"sqrt"}), (lambda y: y - 40, set())],
)
def test_the_scales_suit_the_values(change, scales):
    fit = AUTO.fit(change(dataset("nottem")))
    assert {note for name in fit.candidates.index for note in name.split(", ")} & {"log", "sqrt"} == scales
    assert fit.periods == (12,)


@pytest.mark.parametrize("name", ["uk_gas", "air_passengers"])
@pytest.mark.parametrize("length", [3, None])
def test_every_fit_tells_what_it_chose(name, length):
    fit = AUTO.fit(dataset(name)[:length])
    assert list(fit.effects.columns) == ["coefficient", "se"]
    assert list(fit.candidates.query("used").index) == list(fit.members) == list(fit.weights.index)
    assert fit.periods == (() if length else (fit.period,))
    assert len(fit.reasons) - len(fit.repairs) <= 4


def test_a_transform_fixes_the_scale():
    y = dataset("uk_gas")
    logged, shifted = pts.AutoForecast(transform="log").fit(y), AUTO.fit(np.log(y) - 10)
    columns = ["mean", "lower", "upper"]
    assert_allclose(
        logged.forecast(8).to_frame()[columns],
        np.exp(shifted.forecast(8).to_frame()[columns] + 10),
        rtol=1e-5,
    )


def test_one_value_near_zero_does_not_spoil_the_logarithm():
    y = np.random.default_rng(0).normal(100, 5, 60)
    y[30] = 0.001
    fit = AUTO.fit(y)
    assert any("a spike at 30" in reason for reason in fit.reasons)
    assert fit.forecast(12).upper.max() < 150


def test_exact_growth_is_forecast_exactly():
    assert_allclose(AUTO.fit(1.1 ** np.arange(30)).forecast(5).mean, 1.1 ** np.arange(30, 35))


@pytest.mark.parametrize(("n", "reason"), [(3, "too few observations"), (13, "evidence for seasons is weak")])
def test_a_short_series_gets_simpler_models(n, reason):
    fit = AUTO.fit(dataset("air_passengers")[:n])
    assert reason in fit.reasons[0]
    assert fit.periods == ()


def test_a_clear_pattern_is_found_in_a_cycle_and_a_half():
    y = np.resize(100 + 30 * np.sin(np.arange(12.0) ** 2), 30) + np.random.default_rng(0).normal(size=30)
    assert_allclose(AUTO.fit(y[:18], period=12).forecast(12).mean, y[18:], atol=7)


@pytest.mark.parametrize(("period", "n"), [(2, 30), (4, 40), (12, 72), (12, 30), (52, 200)])
def test_noise_is_rarely_taken_for_seasons(period, n):
    rng = np.random.default_rng(period)
    rejections = [find_seasons(rng.normal(size=n), period).pvalue < 0.05 for _ in range(1000)]
    assert 0.015 < np.mean(rejections) < 0.08


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@given(
    st.lists(st.one_of(st.integers(0, 3), st.floats(0.01, 1e4), st.just(np.nan)), max_size=60),
    st.sampled_from([1, 2, 4, 7, 12]),
    st.sampled_from([1, -1]),
)
def test_any_series_gets_ordered_finite_bounds(middle, period, sign):
    y = sign * np.array([2, *middle, 1.0])
    assume(not any(np.isnan(y[season::period]).all() for season in range(min(period, len(y)))))
    fit = AUTO.fit(y, period=period)
    forecast = fit.forecast(10)
    inner, median = forecast.interval(0.5), forecast.quantiles(0.5)[0.5]
    table = np.array([forecast.lower, inner["lower"], median, inner["upper"], forecast.upper])
    assert np.isfinite(table).all()
    assert (np.diff(table, axis=0) >= 0).all()
    assert sign < 0 or min(table.min(), fit.simulate(10, 20, seed=0).min(axis=None)) >= 0


@pytest.mark.parametrize(("period", "n", "steps"), [(1, 30, 6), (4, 48, 8), (7, 100, 14), (12, 96, 18)])
def test_it_beats_the_naive_methods_and_covers_on_simulated_series(period, n, steps):
    rng, ours, naive, inside = np.random.default_rng(period), [], [], []
    for _ in range(120):
        season = np.resize(rng.normal(0, 0.2, period), n + steps)
        y = np.exp(np.cumsum(rng.normal(0.01, 0.02, n + steps)) + season + rng.normal(0, 0.04, n + steps))
        forecast = AUTO.fit(y[:n], period=period).forecast(steps)
        ours.append(np.mean(np.abs(forecast.mean / y[n:] - 1)))
        naive.append(np.mean(np.abs(np.resize(y[n - period : n], steps) / y[n:] - 1)))
        inside.append(np.mean((forecast.lower <= y[n:]) & (y[n:] <= forecast.upper)))
    assert np.mean(ours) < 0.95 * np.mean(naive)
    assert 0.90 < np.mean(inside) < 0.985


def test_the_standard_error_keeps_growing_when_the_forecast_reaches_zero():
    falling = [100, 99, 103, 98, 90, 85, 80, 71, 66, 58, 52, 45, 37, 31, 22, 17, 9, 4]
    forecast = pts.AutoForecast().fit(falling).forecast(8)
    assert forecast.lower.min() == 0
    assert forecast.se.is_monotonic_increasing
