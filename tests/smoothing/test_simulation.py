from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pypartsm as pts
from tests.smoothing.cases import FIXED, each, quarters, textbook

STATE = pts.SmoothingState(100, 1, [0.8, 1.3, 1.0, 0.9])
KNOWN = pts.HoltWinters("multiplicative", 0.3, 0.1, 0.4, initial=STATE)


@each(FIXED)
def test_standard_errors_and_intervals_match_simulation(model):
    fit = model.fit(quarters(47))
    forecast, paths = fit.forecast(14), fit.simulate(14, 100_000, seed=1)
    assert_allclose(paths.std(axis=1), forecast.se, rtol=0.01)
    inside = paths.ge(forecast.lower, axis=0) & paths.le(forecast.upper, axis=0)
    assert_allclose(inside.mean(axis=1), 0.95, atol=0.004)
    simulated = fit.forecast(14, method="normal", paths=50_000, seed=2)
    assert_allclose((simulated.upper - forecast.upper) / forecast.se, 0, atol=0.08)


@each(FIXED)
def test_standard_errors_sum_the_textbook_impulse_responses(model):
    fit = model.fit(quarters(46))
    mean, variance = fit.forecast(15).mean.to_numpy(), np.ones(15)
    for j in range(15):
        shocked = np.where(np.arange(15) == j, mean + 1e-4, np.nan)
        variance += ((textbook(model, fit.state, shocked)[0] - mean) / 1e-4) ** 2
    assert_allclose(fit.forecast(15).se, np.sqrt(fit.sigma2 * variance), rtol=1e-6)


@each(FIXED)
def test_paths_are_driven_by_the_errors_given(model):
    fit = model.fit(quarters(45))
    path = fit.simulate(40, errors=[-1.0, 2.5], seed=0)[0]
    assert set(np.round(path - textbook(model, fit.state, path)[0], 8)) == {-1.0, 2.5}
    assert path.index[0] == pd.Period("2011Q2")


def test_bootstrap_draws_the_centred_residuals():
    fit = FIXED["holt"].fit(quarters(12))
    drawn = fit.simulate(1, 500, "bootstrap", seed=0).iloc[0] - fit.forecast(1).mean.iloc[0]
    assert_allclose(np.unique(drawn), np.sort(fit.resid - fit.resid.mean()))


def test_given_variance():
    assert FIXED["holt"].fit(quarters()).simulate(1, 40_000, seed=0, sigma2=9).iloc[0].var() == pytest.approx(
        9, rel=0.03
    )
    assert KNOWN.simulate(1, 40_000, seed=0, sigma2=4).iloc[0].var() == pytest.approx(4, rel=0.03)


def test_simulation_without_data():
    paths = KNOWN.simulate(5, errors="none", start="2001Q3")
    assert_allclose(paths[0], [101 * 0.8, 102 * 1.3, 103, 104 * 0.9, 105 * 0.8])
    assert paths.index.equals(pd.period_range("2001Q3", periods=5, freq="Q"))
    brown = pts.BrownSmoothing(0.25, pts.SmoothingState(10, 1))
    assert_allclose(brown.simulate(2, errors=None)[0], [14, 15])
    logged = pts.SimpleSmoothing(0.5, pts.SmoothingState(1), transform="log")
    assert_allclose(logged.simulate(2, errors="none")[0], np.e)


@each(FIXED)
def test_a_continued_simulation_is_one_long_one(model):
    fit = model.fit(quarters())
    simulator = fit.simulator(3, seed=4)
    joined = pd.concat([simulator.simulate(steps) for steps in (3, 6, 1)])
    assert_frame_equal(joined, fit.simulate(10, 3, seed=4))
    state, expected = simulator.state(2), fit.update(joined[2]).state
    assert state.level == pytest.approx(expected.level)
    assert state.season == pytest.approx(expected.season)


def test_a_simulation_can_leave_the_state():
    simulator = KNOWN.simulator(sigma2=1, seed=0)
    first, second = simulator.simulate(3, advance=False), simulator.simulate(3, advance=False)
    assert simulator.state() == STATE
    assert first.index.equals(second.index)
    assert (first != second).all(axis=None)


def test_an_unusable_multiplicative_path_is_refused_and_leaves_the_state():
    falling = replace(KNOWN, initial=replace(STATE, trend=-30))
    simulator = falling.simulator(errors="none")
    with pytest.raises(pts.InputError, match=r"unusable, the first at step 4.*additive"):
        simulator.simulate(8)
    assert simulator.simulate(1).iloc[0, 0] == pytest.approx(56)


def test_simulated_intervals_survive_unusable_paths_with_a_warning():
    noisy = 100 + np.random.default_rng(0).normal(0, 25, 40)
    fit = replace(KNOWN, gamma=0).fit(noisy)  # with fixed indices the model is linear, and the formula exact
    with pytest.warns(pts.InputWarning, match="of 50,000 multiplicative paths"):
        simulated = fit.forecast(20, method="normal", paths=50_000, seed=0)
    assert_allclose((simulated.lower - fit.forecast(20).lower) / simulated.se, 0, atol=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pts.Holt(0.5).simulate(3), r"needs beta=, initial=SmoothingState"),
        (lambda: KNOWN.simulate(3), "Pass sigma2="),
        (lambda: KNOWN.simulate(3, sigma2=-1), "at least 0"),
        (lambda: KNOWN.simulate(3, errors="bootstrap"), "no residuals"),
        (lambda: KNOWN.simulate(3, errors="none", sigma2=1), "variance of normal errors"),
        (lambda: KNOWN.simulator(errors="gauss"), "must be one of"),
        (lambda: KNOWN.simulate(10**6, 10**6, sigma2=1), "limit"),
        (lambda: KNOWN.simulator(2, "none").state(2), "limit of 1"),
        (lambda: pts.Holt(1, 1, 9, pts.SmoothingState(1, 1)).simulate(999, sigma2=1), "overflows at step"),
        (lambda: pts.Holt(1, 1, 9).fit([1, 2, 4, 5]).forecast(999), "overflows at step"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(pts.InputError, match=message):
        call()
