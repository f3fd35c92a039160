import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from pypartsm.arima import likelihood
from pypartsm.arima.estimate import Arima, airline, estimate
from pypartsm.arima.orders import Orders
from pypartsm.core.numerics.arma import run_paths


def simulated(orders, coef, length, seed):
    arma, state = likelihood.process(orders, np.array(coef))
    shocks = np.random.default_rng(seed).normal(size=(length + 200, 1))
    return run_paths(arma, 0, state.means.T, shocks)[200:, 0]


def llf(orders, coef, values):
    return Arima(orders, np.array(coef), np.empty(0), values).llf


@given(st.integers(0, 10_000))
def test_no_point_of_a_grid_beats_the_airline_fit(seed):
    values, grid = simulated(airline(4), [-0.7, -0.8], 32, seed), np.linspace(-1, 0.8, 7)
    best = max(llf(airline(4), [a, b], values) for a in grid for b in grid)
    assert estimate(values, airline(4)).llf >= best - 1e-6


@pytest.mark.parametrize("period", [24, 52, 168])
def test_long_periods(period):
    values = simulated(airline(period), [-0.4, -0.6], 20 * period, period)
    values[[5, 300]] = np.nan
    fit = estimate(values, airline(period))
    assert (np.abs(fit.coef - [-0.4, -0.6]) < 3 * np.sqrt(np.diag(fit.covariance))).all()
    assert fit.nobs == 19 * period - 3


@pytest.mark.parametrize("gaps", [[1, 20, 21, 50], list(range(2, 60, 4))])
def test_both_ways_to_treat_gaps_agree(gaps, monkeypatch):
    orders, x = Orders(1, 1, 0, 0, 1, 1, 4), np.cos(np.arange(60.0))[:, None]
    values = simulated(orders, [0.5, -0.4], 60, 2) + 2 * x[:, 0]
    values[gaps] = np.nan
    by_columns = estimate(values, orders, x)
    monkeypatch.setattr(likelihood, "_FEW_GAPS", 0)
    by_filter = estimate(values, orders, x)
    for name in ("coef", "beta", "covariance"):
        assert_allclose(getattr(by_columns, name), getattr(by_filter, name), atol=1e-5)


@pytest.mark.parametrize(("scale", "level"), [(1e-9, 0), (1e12, 0), (1, 1e9)])
@pytest.mark.parametrize("gaps", [[], [30]])
def test_units_do_not_matter(scale, level, gaps):
    values = simulated(airline(4), [-0.4, -0.6], 80, 3)
    values[gaps] = np.nan
    fit, moved = estimate(values, airline(4)), estimate(level + scale * values, airline(4))
    assert_allclose(moved.coef, fit.coef, atol=1e-5)
    assert_allclose((moved.forecast(5)[0] - level) / scale, fit.forecast(5)[0], atol=1e-4)


def test_the_regression_is_least_squares_on_whitened_columns():
    x = np.column_stack([np.arange(80) > 40, np.arange(80) == 60]).astype(float)
    values = simulated(airline(4), [-0.4, -0.6], 80, 4) + x @ [5, -8]
    fit = estimate(values, airline(4), x)
    white = fit.whiten(np.column_stack([values, x]))[5:]
    assert_allclose(np.linalg.lstsq(white[:, 1:], white[:, 0], rcond=None)[0], fit.beta)


def test_turning_ma_roots_outward_keeps_the_likelihood():
    orders, coef = Orders(0, 0, 2, 0, 0, 1, 4), np.array([2.5, 1.3, -1.6])
    values, turned = simulated(orders, coef, 50, 5), orders.invertible(coef)
    assert (np.abs(np.roots([*turned[1::-1], 1])) > 1).all()
    assert_allclose(turned[2], -0.625)
    assert_allclose(llf(orders, turned, values), llf(orders, coef, values))
