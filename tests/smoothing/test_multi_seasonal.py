import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pypartsm as pts
from r_reference import answer
from r_reference.cases import multi_seasonal as suite
from tests.support import sources


def textbook(y, periods, weights, state, multiplicative, shocks=None):
    """Taylor's equations, one line each. Given ``shocks``, it makes the series that has these one-step errors."""
    alpha, beta, *gammas, phi = weights
    level, trend, last, fitted, made = state.level, state.trend, 0.0, [], []
    seasons = [list(row) for row in state.seasons]
    join, total, less = (np.multiply, np.prod, np.divide) if multiplicative else (np.add, np.sum, np.subtract)
    for t, value in enumerate(y):
        now = [row[t] for row in seasons]
        plain = join(level + trend, total(now))
        fitted.append(plain + phi * last)
        if shocks is not None:
            value = fitted[-1] + shocks[t] * (plain if multiplicative else 1)
        made.append(value)
        value, last = (plain, phi * last) if np.isnan(value) else (value, value - plain)
        new = alpha * less(value, total(now)) + (1 - alpha) * (level + trend)
        level, trend = new, beta * (new - level) + (1 - beta) * trend
        for k, (row, gamma) in enumerate(zip(seasons, gammas, strict=True)):
            others = total(now[:k] + now[k + 1 :])
            row.append(gamma * less(value, join(level, others)) + (1 - gamma) * now[k])
    return np.array(fitted if shocks is None else made)


def start(periods, multiplicative):
    waves = [np.sin(2 * np.pi * np.arange(period) / period + period) for period in periods]
    return pts.MultiSeasonalState(
        100, 0.01, [1 + wave / 5 if multiplicative else 10 * wave for wave in waves]
    )


def fixed(periods, weights, multiplicative, **options):
    names = ["alpha", "beta", *["gamma", "omega", "delta"][: len(periods)], "phi"]
    seasonal = "multiplicative" if multiplicative else "additive"
    return pts.MultiSeasonal(periods, seasonal, **dict(zip(names, weights, strict=True)), **options)


@sources("forecast")
@pytest.mark.parametrize("name", suite.CASES)
def test_fixed_parameters_and_start_match_dshw(name, source):
    case, r = suite.CASES[name], answer("multi_seasonal", name, source)
    state = pts.MultiSeasonalState(r["level"][0], r["trend"][0], [r["short"], r["long"]])
    model = pts.MultiSeasonal(case["periods"], "multiplicative", **case["fixed"], initial=state)
    fit = model.fit(suite.series(case))
    assert_allclose(fit.fittedvalues.iloc[-100:], r["fitted"], rtol=1e-9)
    assert_allclose(fit.rmse**2, r["mse"][0], rtol=1e-9)
    assert_allclose(fit.forecast(suite.STEPS).mean, r["forecast"], rtol=1e-9)


def test_estimates_on_taylor_beat_those_of_dshw_from_either_start():
    r, y = answer("multi_seasonal", "taylor at R's estimates"), pts.datasets.load("taylor")
    for state in (None, pts.MultiSeasonalState(r["level"][0], r["trend"][0], [r["short"], r["long"]])):
        fit = pts.MultiSeasonal((48, 336), "multiplicative", initial=state).fit(y)
        assert fit.nobs == len(y)
        assert fit.rmse**2 <= r["mse"][0]


@given(
    st.lists(st.integers(2, 12), min_size=1, max_size=3, unique=True).map(sorted),
    st.lists(st.floats(0, 0.4), min_size=6, max_size=6),
    st.booleans(),
    st.sets(st.integers(1, 38), max_size=6),
)
@pytest.mark.filterwarnings("ignore:The series has no value")
def test_the_recursion_is_the_textbook_one_with_gaps_too(periods, weights, multiplicative, gaps):
    weights, state = weights[: 3 + len(periods)], start(periods, multiplicative)
    y = np.random.default_rng(0).normal(100, 5, 40)
    y[list(gaps)] = np.nan
    fit = fixed(periods, weights, multiplicative, initial=state).fit(y)
    expected = textbook(np.r_[y, np.full(30, np.nan)], periods, weights, state, multiplicative)
    assert_allclose(fit.fittedvalues, expected[:40][~np.isnan(y)], rtol=1e-9)
    assert_allclose(fit.forecast(30).mean, expected[40:], rtol=1e-9)


@pytest.mark.parametrize("multiplicative", [False, True])
def test_standard_errors_are_those_of_the_recursion_run_forward(multiplicative):
    """With products the formula takes the relative errors as the autocorrelated ones, so it is checked at phi 0."""
    periods, weights, rng = (
        (3, 6),
        (0.2, 0.05, 0.2, 0.3, 0 if multiplicative else 0.6),
        np.random.default_rng(1),
    )
    state, size = start(periods, multiplicative), 0.005 if multiplicative else 1.0
    shocks = np.r_[rng.normal(0, size, 60), np.zeros(14)]
    shocks *= size / np.sqrt(np.mean(shocks[:60] ** 2))
    calm = textbook(shocks, periods, weights, state, multiplicative, shocks)
    moved = [
        textbook(shocks, periods, weights, state, multiplicative, shocks + each)
        for each in size * np.eye(74)[60:]
    ]
    fit = fixed(periods, weights, multiplicative, initial=state).fit(calm[:60])
    expected = np.linalg.norm(np.array(moved) - calm, axis=0)[60:]
    assert_allclose(fit.forecast(14).se, expected, rtol=0.02 if multiplicative else 1e-9)


def test_the_weights_are_recovered():
    periods, weights = (6, 30), (0.1, 0.0, 0.15, 0.25, 0.5)
    state, shocks = start(periods, False), np.random.default_rng(2).normal(size=4000)
    y = textbook(shocks, periods, weights, state, False, shocks)
    assert_allclose(pts.MultiSeasonal(periods).fit(y).params, weights, atol=0.05)


def test_an_exact_pattern_of_periods_that_do_not_divide_is_continued():
    time = np.arange(400)
    y = 50 + 0.1 * time + (time % 5 == 0) * 4 + (time % 35 == 3) * 9
    assert_allclose(pts.MultiSeasonal((5, 35)).fit(y[:330]).forecast(70).mean, y[330:], atol=1e-8)
    y = 50 + 0.1 * time + (time % 5 == 0) * 4 + (time % 12 == 3) * 9
    assert_allclose(pts.MultiSeasonal((5, 12)).fit(y[:330]).forecast(70).mean, y[330:], atol=0.1)


def test_the_last_state_continues_the_fit():
    y = pts.datasets.load("taylor").iloc[:1000]
    whole = fixed((48, 336), (0.1, 0.01, 0.2, 0.2, 0.8), True).fit(y)
    first = whole.apply(y.iloc[:701])
    rest = fixed((48, 336), whole.params, True, initial=first.state).fit(y.iloc[701:])
    assert_allclose(rest.forecast(50).mean, whole.forecast(50).mean, rtol=1e-12)


@pytest.mark.parametrize(
    "model",
    [
        pts.MultiSeasonal((4, 8), "multiplicative"),
        pts.MultiSeasonal((2, 4, 6), phi=0, trend=False, transform="log"),
        pts.MultiSeasonal((4, 8), initial=start((4, 8), False)),
    ],
    ids=repr,
)
def test_the_contract(model):
    pts.testing.check_model(model)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"periods": (7, 365.25)}, "whole periods"),
        ({"periods": (4, 4)}, "different numbers"),
        ({"periods": (2, 4, 8, 16)}, "one to three"),
        ({"periods": "24"}, "whole number"),
        ({"periods": (4, 8), "delta": 0.1}, "lacks"),
        ({"periods": (4, 8), "alpha": 2}, "from 0 to 1"),
        ({"periods": (4, 8), "initial": start((4, 6), False)}, "lengths"),
        ({"periods": (4, 8), "beta": 0.1, "trend": False}, "trend=False"),
        ({"periods": (4, 24)}, "at least 48"),
        ({"periods": (4, 8), "seasonal": "multiplicative"}, "positive"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises(pts.InputError, match=message):
        pts.MultiSeasonal(**arguments).fit(np.arange(40.0))


@pytest.mark.parametrize("period", [None, 365])
def test_weekdays_and_dates_both_keep_their_place_across_leap_days(period):
    days = pd.date_range("2018-01-01", "2024-12-31")
    y = pd.Series(100.0 + 20 * (days.day_of_week == 0) + 100 * ((days.month == 12) & (days.day == 24)), days)
    fit = pts.MultiSeasonal((7, 365), trend=False).fit(y[:"2023"], period)
    assert_allclose(fit.forecast(366).mean, y["2024"], atol=1)
    assert_allclose(fit.update(y["2024-01":"2024-02"]).forecast(306).mean, y["2024-03":], atol=1)


@pytest.mark.parametrize("period", [None, 1])
def test_the_hours_keep_to_the_clock_when_it_changes(period):
    hours = pd.date_range(end="2024-04-01 23:00", periods=600, freq="h", tz="Europe/Berlin")
    y = pd.Series(100.0 + 50 * (hours.hour == 8) + 10 * (hours.day_of_week == 6), hours)
    assert_allclose(pts.MultiSeasonal((24, 168)).fit(y[:-72], period).forecast(72).mean, y[-72:], atol=1e-6)


def test_a_period_past_the_stated_limit_is_refused():
    assert pts.MultiSeasonal((48, 17_520)).periods == (48, 17_520)
    with pytest.raises(pts.InputError, match="1,000,000"):
        pts.MultiSeasonal((24, 1_000_001))
