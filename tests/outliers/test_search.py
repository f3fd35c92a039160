"""The search on arrays, against outliers that were planted."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.outlier_series import TRUTHS, clean
from pypartsm.outliers.search import search

T = np.arange(120)


def noise(n=120, period=12, seed=3):
    return np.random.default_rng(seed).normal(size=n) + 4 * np.sin(2 * np.pi * np.arange(n) / period + 1)


def places(found):
    return [event[:3] for event in found.events]


@pytest.mark.parametrize(
    ("effect", "event"),
    [
        (12.0 * (T == 50), ("spike", 50, 51)),
        (12.0 * (T == 0), ("spike", 0, 1)),
        (-20 * 0.7 ** (T - 50.0) * (T >= 50), ("fading shock", 50, 51)),
        (12.0 * (T >= 50), ("level shift", 50, 51)),
        (8.0 * (T >= 60) * (-1) ** T, ("seasonal shift", 60, 61)),
        (-12.0 * (T >= 50) * (T < 80), ("episode", 50, 80)),
        (-(20 + 10 * np.sin(T)) * (T >= 50) * (T < 62), ("episode", 50, 62)),
        (-(20 + 10 * np.sin(T)) * (T >= 50) * (T < 76), ("episode", 50, 76)),
    ],
)
def test_each_kind_is_found_and_taken_out(effect, event):
    y = noise()
    found = search(y + effect, 12)
    assert places(found) == [event]
    today = np.resize(effect[-12:], 120)
    assert np.abs(found.adjusted - (y + today)).mean() < 0.5
    assert np.array_equal(found.adjusted[-5:], (y + effect)[-5:]) or event[0] == "fading shock"


@pytest.mark.parametrize(
    ("period", "n"), [(1, 60), (2, 60), (4, 80), (7, 140), (24, 240), (52, 260), (168, 840)]
)
def test_any_period_with_gaps(period, n):
    t = np.arange(n)
    y = noise(n, period) + 12 * (t == n // 3) + 12 * (t >= n // 2)
    y[[4, n - 9]] = np.nan
    found = search(y, period)
    assert places(found) == [("spike", n // 3, n // 3 + 1), ("level shift", n // 2, n // 2 + 1)]
    assert [event.size for event in found.events] == pytest.approx([12, 12], abs=3)
    assert np.array_equal(np.isnan(found.adjusted), np.isnan(y))


def test_a_long_series_has_each_outlier_once_also_where_its_stretches_meet():
    t = np.arange(2400)
    y = noise(2400) + 12 * np.isin(t, [100, 599, 1230]) - 15 * (t >= 1795) * (t < 1805)
    *spikes, episode = places(search(y, 12))
    assert spikes == [("spike", start, start + 1) for start in (100, 599, 1230)]
    # The noise at 1794 is 1.6 deviations low, so it may count as the episode's first value.
    assert episode in [("episode", 1794, 1805), ("episode", 1795, 1805)]


@pytest.mark.parametrize("truth", TRUTHS)
def test_few_clean_series_get_an_outlier(truth):
    rng = np.random.default_rng(11)
    assert sum(bool(search(clean(truth, 4, 120, rng), 4).events) for _ in range(60)) <= 6


@pytest.mark.parametrize("count", [1, 2])
def test_a_jump_in_the_last_values_is_unresolved_and_replaced(count):
    y = noise()
    found = search(y + 20 * (120 - count <= T), 12)
    assert places(found) == [("unresolved", 120 - count, 120)]
    assert np.abs(found.adjusted - y).max() < 3
    assert found.doubt == pytest.approx(20, abs=3)


def test_a_young_level_shift_is_applied_with_a_doubt():
    found = search(noise() + 20 * (T >= 116), 12)
    assert places(found) == [("level shift", 116, 117)]
    assert found.doubt == pytest.approx(-20, abs=3)


def test_a_collapse_that_goes_on_keeps_its_values():
    y = noise() - (T >= 108) * (60 + 40 * np.sin(T**2.0))
    found = search(y, 12)
    assert places(found) == [("unresolved", 108, 120)]
    assert np.array_equal(found.adjusted, y)
    assert not found.set_aside.any()
    assert found.doubt > 20


def test_the_end_of_a_collapse_in_a_noisy_season_is_no_lasting_shift():
    for seed in range(10):
        rng = np.random.default_rng(seed)
        y = rng.normal(size=156) * np.where(np.arange(156) % 12 < 4, 0.5, 0.05)
        y[99:101] -= [4.2, 1.0]
        assert np.abs(search(y, 12).adjusted[:96] - y[:96]).mean() < 0.1


@pytest.mark.parametrize("count", [4, 6])
def test_outliers_do_not_hide_one_another_in_a_short_series(count):
    starts = [5, 18, 31, 44, 57, 70][:count]
    y = noise(72) + 12 * np.isin(np.arange(72), starts)
    assert [event.start for event in search(y, 12).events] == starts


def test_a_code_for_a_missing_value_hides_no_smaller_outlier():
    y = noise() + 10 * (T == 90)
    y[20] = -999_999_999
    found = search(y, 12)
    assert places(found) == [("spike", 20, 21), ("spike", 90, 91)]
    assert found.adjusted[20] == pytest.approx(noise()[20], abs=3)


def test_a_launch_is_a_level_shift_whose_past_is_set_aside():
    live = 100 + 5 * noise()
    found = search(np.where(T < 30, 0, live), 12)
    assert places(found) == [("level shift", 30, 31)]
    assert np.array_equal(found.set_aside, T < 30)
    assert np.abs(found.adjusted - live).mean() < 2


@pytest.mark.parametrize(
    "y",
    [
        np.full(60, 5.0),
        np.zeros(60),
        3.0 + T + np.sin(np.pi * T / 6),
        np.array([1.0]),
        np.array([1.0, 50.0, 1.0]),
        np.random.default_rng(0).poisson(2.5, 120) * (np.random.default_rng(1).random(120) < 0.25) * 1.0,
        np.cumsum(np.random.default_rng(0).choice([-0.25, 0, 0.25], 120, p=[0.07, 0.86, 0.07])),
        np.random.default_rng(0).normal(size=26) + 30 * (np.arange(26) % 12 == 11),
    ],
    ids=["constant", "zeros", "exact", "one", "three", "intermittent", "policy rate", "two Decembers"],
)
def test_ordinary_life_is_no_outlier(y):
    found = search(y, 12)
    assert not found.events
    assert np.array_equal(found.adjusted, y)


def test_outliers_are_found_without_noise_and_among_zeros():
    assert search(5.0 + 4 * (T == 30), 12).adjusted == pytest.approx(np.full(120, 5.0))
    assert search(3.0 + (T > 30), 12).adjusted == pytest.approx(np.full(120, 4.0), abs=1e-5)
    demand = np.random.default_rng(0).poisson(2.5, 120) * (np.random.default_rng(1).random(120) < 0.25) * 1.0
    assert places(search(np.where(T == 30, 80, demand), 12)) == [("spike", 30, 31)]


def test_a_high_critical_value_keeps_the_strong_outliers():
    y = noise() + 7 * (T == 20) - (20 + 10 * np.sin(T)) * (T >= 50) * (T < 62)
    assert len(search(y, 12).events) == 2
    assert places(search(y, 12, critical=9)) == [("episode", 50, 62)]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.sampled_from([-1e-90, 0.3, 1e90]), st.sampled_from([1, 4, 12]))
def test_units_and_origin_change_nothing(seed, scale, period):
    y = noise(96, period, seed) + 10 * (np.arange(96) == seed % 96) + 10 * (np.arange(96) >= 40)
    plain, other = search(y, period), search(scale * (y + 1000), period)
    assert places(plain) == places(other)
    assert other.adjusted / scale - 1000 == pytest.approx(plain.adjusted, abs=1e-4)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.lists(
        st.sampled_from([0.0, 0.0, 1.0, 2.5, -3.0, 1e6, np.nan]) | st.floats(-9, 9), min_size=1, max_size=70
    ),
    st.sampled_from([1, 2, 4, 12, 70]),
)
def test_any_series_gets_a_finite_answer(values, period):
    y = np.array(values)
    found = search(y, period)
    assert np.array_equal(np.isfinite(found.adjusted), np.isfinite(y))
    assert all(np.isfinite(event.size) and 0 <= event.start < event.stop <= len(y) for event in found.events)


@pytest.mark.parametrize("draw", ["standard_t", "lognormal"])
def test_heavy_tails_are_noise_and_hide_no_gross_error(draw):
    y = getattr(np.random.default_rng(0), draw)(3 if draw == "standard_t" else 0, size=3000)
    assert not search(y, 7).events
    y[1000] = 1e5
    assert places(search(y, 7)) == [("spike", 1000, 1001)]


def test_many_spikes_that_stand_apart_from_the_noise_are_all_found():
    starts = list(range(50, 3000, 101))
    found = search(noise(3000) + 15 * np.isin(np.arange(3000), starts), 12)
    assert places(found) == [("spike", start, start + 1) for start in starts]


def test_a_noisy_season_is_no_outlier():
    rng = np.random.default_rng(0)
    scales = np.where(T % 12 < 3, 8, 1)
    assert sum(len(search(rng.normal(size=120) * scales, 12).events) for _ in range(20)) <= 3


@pytest.mark.parametrize(("period", "n"), [(12, 36), (4, 16), (1, 10)])
def test_two_wild_last_values_of_a_short_series_are_unresolved(period, n):
    draws = (noise(n, period, seed) + 100 * (np.arange(n) >= n - 2) for seed in range(10))
    assert sum(places(search(y, period)) == [("unresolved", n - 2, n)] for y in draws) >= 8


def test_a_fall_that_the_last_value_undoes_is_an_episode():
    assert places(search(noise() - 30 * (T >= 103) * (T < 119), 12)) == [("episode", 103, 119)]


def test_zeros_before_the_first_move_of_a_rate_are_no_launch():
    assert not search(0.25 * np.searchsorted([20, 33, 41, 60, 77, 85, 102], T), 12).events


def test_the_echoes_of_many_spikes_are_no_heavy_tails():
    y = clean("AR", 12, 60_000, np.random.default_rng(120_000)) + 10 * (np.arange(60_000) % 200 == 60)
    assert len(search(y, 12).events) == pytest.approx(300, abs=3)
