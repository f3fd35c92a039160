import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import pypartsm as pts
from pypartsm.core.numerics.harmonics import evidence


def noise(length, seed=0):
    return np.random.default_rng(seed).normal(size=length)


def wave(length, period):
    return np.sin(2 * np.pi * np.arange(length) / period + 1)


def dated(values, freq, **options):
    return pd.Series(values, pd.date_range("2021-03-01", periods=len(values), freq=freq, **options))


@pytest.mark.parametrize(
    ("name", "periods"),
    [("taylor", (48, 336)), ("nottem", (12,)), ("uk_gas", (4,)), ("air_passengers", (12,))],
)
def test_the_shipped_series_with_and_without_their_dates(name, periods):
    y = pts.datasets.load(name)
    assert pts.find_periods(y) == pts.find_periods(y.to_numpy()) == periods


@given(st.integers(3, 60), st.sampled_from([1e-50, 1.0, -1e50]))
def test_a_wave_of_any_length_is_found_in_any_units(period, unit):
    found = pts.find_periods(unit * (5 * wave(900, period) + 0.01 * np.arange(900) + noise(900)))
    assert found == (period,)
    assert isinstance(found[0], int)


def test_two_cycles_that_do_not_divide_are_found_on_a_random_walk():
    assert pts.find_periods(2 * wave(800, 10) + 5 * wave(800, 37) + noise(800).cumsum() / 2) == (10, 37)


def test_a_year_is_no_whole_number_of_days_or_weeks():
    days = wave(1500, 7) + 3 * wave(1500, 365.25) + noise(1500)
    for y, period in ((days, None), (days, 7), (dated(days, "D"), None), (dated(days, "D"), 365)):
        assert pts.find_periods(y, period) == (7, 365.25)
    assert pts.find_periods(dated(2 * wave(160, 52.18) + noise(160), "W")) == (52.18,)


def test_holidays_are_part_of_the_year():
    y = dated(5 * wave(2200, 7) + 15 * wave(2200, 365.25) + noise(2200), "D")
    assert pts.find_periods(y - 25 * pts.calendar_regressors(y, "DE")["holiday"]) == (7, 365.25)


@pytest.mark.filterwarnings("ignore:The series has no value")
def test_gaps_spikes_and_a_change_of_the_clocks_hide_nothing():
    y = dated(noise(1000), "h", tz="Europe/Berlin")
    y += 8 * (y.index.hour == 8) + 5 * y.index.hour.isin(range(9, 18)) * (y.index.day_of_week < 5)
    y.iloc[[100, 555]], y.iloc[300:330] = 500, np.nan
    assert pts.find_periods(y) == (24, 168)


@pytest.mark.parametrize("memory", [0, 0.9, 1])
def test_noise_and_random_walks_seldom_have_a_period(memory):
    draws = [lfilter([1], [1, -memory], noise(500, seed)) for seed in range(50)]
    assert sum(bool(pts.find_periods(y)) + bool(pts.find_periods(y, 24)) for y in draws) <= 3


def test_the_evidence_is_minus_the_log_of_a_p_value():
    pvalues = np.exp([-evidence(noise(240, seed), 24) for seed in range(400)])
    assert 0.01 < np.mean(pvalues < 0.05) < 0.08


@pytest.mark.parametrize("y", [[1.0], [1, 2, 1, 2], np.zeros(100), np.full(100, 3.3), np.arange(100.0)])
def test_short_constant_and_straight_series_have_none(y):
    assert pts.find_periods(y) == ()
