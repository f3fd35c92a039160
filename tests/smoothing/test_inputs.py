from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pypartsm as pts
from tests.smoothing.cases import FIXED, FREE, RULES, each, quarters

seeds = st.integers(0, 10_000)
PATTERN = np.resize([30.0, 10.0, 50.0, 20.0], 40)
LINE = 5 + 0.7 * np.arange(40)


@each(FREE)
def test_the_container_does_not_matter(model):
    y = quarters().round().to_numpy()
    expected = model.fit(y, 4).forecast(5).to_frame()
    forms = [y.astype(int), y.astype("f4"), y.tolist(), pd.Series(y, dtype="Int64"), pd.DataFrame(y)]
    for form in [*forms, np.r_[y, np.nan]]:
        assert_frame_equal(model.fit(form, 4).forecast(5).to_frame(), expected)
    assert model.fit(np.r_[np.nan, y], 4).ssr == model.fit(y, 4).ssr


@each(FREE)
@given(seeds, st.sampled_from(RULES), st.sampled_from([1e9, 1e-9, 3.7]))
def test_scaling(model, seed, initial, factor):
    y, model = quarters(seed=seed), replace(model, initial=initial)
    fit, scaled = model.fit(y), model.fit(y * factor)
    assert_allclose(scaled.params, fit.params, atol=1e-5)
    assert_allclose(scaled.forecast(6).to_frame() / factor, fit.forecast(6).to_frame(), rtol=1e-5)


@each({name: model for name, model in FREE.items() if name != "multiplicative"})
@given(seeds, st.sampled_from(RULES), st.sampled_from([1e8, -1e4]))
def test_shifting(model, seed, initial, shift):
    y, model = quarters(seed=seed), replace(model, initial=initial)
    fit, shifted = model.fit(y), model.fit(y + shift)
    assert_allclose(shifted.params, fit.params, atol=1e-5)
    assert_allclose(shifted.forecast(6).mean - shift, fit.forecast(6).mean, rtol=1e-5)
    assert_allclose(shifted.forecast(6).se, fit.forecast(6).se, rtol=1e-4)


@pytest.mark.parametrize("initial", RULES)
def test_far_from_zero_the_multiplicative_model_is_the_additive_one(initial):
    y = quarters() / 10 + 1e8
    additive, multiplicative = (
        pts.HoltWinters(form, initial=initial).fit(y) for form in ("additive", "multiplicative")
    )
    assert_allclose(multiplicative.params, additive.params, atol=1e-3)
    assert multiplicative.ssr == pytest.approx(additive.ssr, rel=1e-4)


@given(st.sampled_from(list(FIXED.values())), st.integers(9, 40), st.integers(1, 30))
def test_zero_errors_give_the_forecast_whatever_the_horizon(model, n, steps):
    fit = model.fit(quarters(n, seed=n))
    forecast = fit.forecast(steps).to_frame()
    assert_allclose(fit.simulate(steps, errors="none")[0], forecast["mean"], rtol=1e-12)
    assert_frame_equal(fit.forecast(40).to_frame()[:steps], forecast)


@each(FREE)
@pytest.mark.parametrize(
    ("freq", "period"), [("MS", 12), ("ME", 12), ("QE-NOV", 4), ("D", 7), ("B", 5), ("W", 52), ("h", 24)]
)
def test_dates_give_the_period_and_the_future_in_any_order(model, freq, period):
    dates = pd.date_range("2021-05-01", periods=123, freq=freq, tz="America/New_York")
    values = quarters(120).to_numpy()
    forecast = model.fit(pd.Series(values, dates[:120]).sample(frac=1, random_state=0)).forecast(3)
    assert forecast.mean.index.equals(dates[120:])
    assert_allclose(forecast.mean, model.fit(values, period).forecast(3).mean)


@each(FREE)
@pytest.mark.parametrize("initial", RULES)
@pytest.mark.parametrize("value", [7.3, 1e8, 1e-9])
def test_a_constant_is_forecast_exactly(model, initial, value):
    forecast = replace(model, initial=initial).fit(np.full(20, value), 4).forecast(9)
    assert_allclose(forecast.to_frame()[["mean", "lower", "upper"]], value, rtol=1e-12)


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@pytest.mark.parametrize("gaps", [[], [1], [2, 6, 20]])
@pytest.mark.parametrize("initial", ["decompose", "regression", "estimated"])
@pytest.mark.parametrize(
    ("name", "y"),
    [
        *((name, LINE) for name in ("brown", "holt", "additive", "multiplicative")),
        ("additive", PATTERN),
        ("multiplicative", PATTERN),
        ("additive", PATTERN + LINE),
        ("additive", 0 * LINE),
    ],
)
def test_an_exact_pattern_is_forecast_exactly(name, y, initial, gaps):
    sample = y[:31].copy()
    sample[gaps] = np.nan
    assert_allclose(replace(FREE[name], initial=initial).fit(sample, 4).forecast(9).mean, y[31:], rtol=1e-9)


@each(FREE)
@pytest.mark.parametrize("initial", RULES)
def test_a_date_left_out_is_a_missing_value_with_one_warning(model, initial):
    y, model = quarters(start="2000Q3"), replace(model, initial=initial)
    with pytest.warns(pts.InputWarning, match="2000Q4, 2005Q3") as caught:
        fit = model.fit(y.drop(y.index[[1, 20]]))
    assert len(caught) == 1
    assert np.isfinite(fit.level).all()
    if fit.season is not None:
        assert fit.forecast(4).mean.idxmax().quarter == y[-4:].idxmax().quarter


@pytest.mark.parametrize(
    ("period", "initial"), [(52, "decompose"), (365, "decompose"), (52, "estimated"), (365, "estimated")]
)
@pytest.mark.parametrize("form", ["additive", "multiplicative"])
def test_long_periods(period, initial, form):
    t = np.arange(4 * period)
    truth = 100 + 20 * np.sin(2 * np.pi * t / period)
    y = truth[:-period] + np.random.default_rng(0).normal(0, 0.3, 3 * period)
    assert_allclose(
        pts.HoltWinters(form, initial=initial).fit(y, period).forecast(period).mean, truth[-period:], atol=2
    )


@each(FREE)
@pytest.mark.parametrize("initial", RULES)
@pytest.mark.parametrize("holdout", [None, 2])
def test_the_length_asked_for_is_enough(model, initial, holdout):
    y, model = quarters(), replace(model, initial=initial, holdout=holdout)
    with pytest.raises(pts.InputError, match="and 1 was given") as caught:
        model.fit(y[:1])
    needed = int(str(caught.value).split("at least ")[1].split()[0])
    assert model.fit(y[:needed]).forecast(3).se.min() > 0
    with pytest.raises(pts.InputError, match="too short"):
        model.fit(y[: needed - 1])


@each(FREE)
@pytest.mark.parametrize(
    ("y", "message"),
    [
        ([1, 2, np.inf, 4], "infinite"),
        ([1, 2, "x", 4], "'x' at position 2"),
        (pd.concat([quarters(), quarters(1)]), "Repeated dates: 2000Q1"),
    ],
)
def test_bad_values(model, y, message):
    with pytest.raises(pts.InputError, match=message):
        model.fit(y, 4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pts.HoltWinters().fit(LINE), "Pass period="),
        (lambda: pts.HoltWinters().fit(LINE, 10**9), "limit"),
        (lambda: pts.HoltWinters(initial="estimated").fit(LINE, 500), "limit of 400"),
        (lambda: pts.HoltWinters("multiplicative").fit(LINE - 5, 4), "index 0.*additive"),
        (lambda: pts.HoltWinters("mul"), "'additive', 'multiplicative'"),
        (lambda: pts.Holt(alpha=1.2), "alpha must be a finite number from 0 to 1"),
        (lambda: pts.Holt(beta=False), "beta must be"),
        (lambda: pts.Holt(phi=-0.1), "at least 0"),
        (lambda: pts.Holt(phi=1e9).fit(np.sqrt(LINE)).forecast(99), "overflows at step"),
        (lambda: pts.Holt(0.1, 0.1, 1e9).fit(LINE), "breaks down at index 1"),
        (lambda: pts.BrownSmoothing(0), "divides by alpha"),
        (lambda: pts.Holt(initial=[1, 2]), "SmoothingState or one of"),
        (lambda: pts.Holt(initial_window=5), "initial='regression'"),
        (lambda: pts.Holt(initial="regression", initial_window=1).fit(LINE), "at least 2"),
        (lambda: pts.Holt(initial="regression", initial_window=41).fit(LINE), "at least 41"),
        (lambda: pts.Holt(holdout=0), "at least 1"),
        (lambda: pts.Holt(initial=pts.SmoothingState(1)), "has a trend"),
        (lambda: pts.Holt(initial=pts.SmoothingState(1, 1, [1, 2])), "has no season"),
        (
            lambda: pts.HoltWinters(initial=pts.SmoothingState(1, 1, [1, 2])).fit(LINE, 4),
            "2 seasonal indices",
        ),
        (lambda: pts.HoltWinters("multiplicative", initial=pts.SmoothingState(1, 1, [0, 2])), "positive"),
        (lambda: pts.SmoothingState(np.nan), "finite"),
        (lambda: pts.SmoothingState(1, 1, [1, np.nan]), "1 missing"),
        (lambda: pts.Holt().fit(LINE).forecast(10**9), "limit"),
        (lambda: pts.Holt().fit(LINE, exog=LINE), "no regressors"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(pts.InputError, match=message):
        call()


def test_a_multiplicative_level_that_ends_below_zero_is_reported():
    model = pts.HoltWinters("multiplicative", 0, 0, 0, initial=pts.SmoothingState(5, -2, [1, 1]))
    with pytest.warns(pts.InputWarning, match="zero or below"):
        model.fit([3, 1, 1, 1])
