"""PIAR with several unit roots, against regressions, a general optimiser and numerical derivatives."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

import pypartsm as pts
from benchmarks.integration import filtered, integrated
from benchmarks.several_roots_minima import peer_minimum
from pypartsm.periodic.models.regression import Regression
from pypartsm.periodic.solvers import differences
from pypartsm.periodic.solvers.several_roots import SubspaceSearch
from tests.periodic.dense import DETERMINISTIC, design, ols, seasons_of
from tests.support import dataset


def simulated(roots, order, years=30, period=4, seed=0, spread=1.0):
    shocks = np.random.default_rng(seed).standard_normal((years, period)) * np.linspace(1, spread, period)
    return pts.as_series(filtered(integrated(roots, order, period), shocks.ravel()), period, start=(1980, 1))


def test_the_sums_of_squares_are_those_of_an_independent_prototype():
    y = np.log(dataset("ukndcons"))
    found = [pts.PIAR(4, unit_roots=k).fit(y).ssr for k in (1, 2, 3)]
    assert found == pytest.approx([0.014163, 0.017723, 0.025986], abs=1e-6)


@pytest.mark.parametrize("deterministic", DETERMINISTIC[1:])
@pytest.mark.parametrize("order", [4, 5])
def test_as_many_roots_as_seasons_is_a_regression_of_the_seasonal_difference(order, deterministic):
    y = np.log(dataset("uk_gas")).iloc[2:]
    fit = pts.PIAR(order, deterministic, unit_roots=4).fit(y)
    expected = ols(y.diff(4), design(y.diff(4), order - 4, deterministic, stem="beta"))
    assert list(fit.params.index) == list(expected.params.index)
    assert_allclose(fit.params, expected.params, rtol=1e-6)
    assert_allclose(fit.bse, expected.bse, rtol=1e-6)
    assert (fit.df_resid, fit.llf) == pytest.approx((expected.df_resid, expected.llf))
    assert_allclose(fit.periodic_differences, y.diff(4).dropna(), atol=1e-12)


@pytest.mark.parametrize(("order", "roots"), [(2, 2), (3, 2), (4, 3), (5, 2)])
def test_a_general_optimiser_finds_nothing_lower(order, roots):
    y = np.log(dataset("uk_gas"))
    peer = peer_minimum(y.to_numpy(), 4, order, roots, 4, np.random.default_rng(0))
    assert (pts.PIAR(order, unit_roots=roots).fit(y).resid ** 2).sum() <= peer * (1 + 1e-9)


@pytest.mark.parametrize("variance", ["common", "seasonal"])
@pytest.mark.parametrize("deterministic", ["seasonal", "trend"])
def test_the_descent_for_one_root_agrees_with_the_search_for_one(deterministic, variance):
    y = np.log(dataset("uk_gas"))
    free = Regression.of(pts.PAR(2, deterministic, variance).fit(y))
    found = SubspaceSearch(free.design, free.estimate, 1).overall()
    assert_allclose(found.phi.T, pts.PIAR(2, deterministic, variance).fit(y).phi, atol=1e-5)


@pytest.mark.parametrize("variance", ["common", "seasonal"])
def test_the_estimates_and_their_covariance_are_those_of_nonlinear_least_squares(variance):
    y = simulated(2, 3, spread=2)
    y.iloc[[30, 71]] = np.nan
    x = pd.Series(np.random.default_rng(1).normal(size=len(y)), y.index, name="x")
    with pytest.warns(pts.InputWarning):
        fit = pts.PIAR(3, variance=variance, unit_roots=2).fit(y, exog=x)
    seasons = seasons_of(y)[0] - 1

    def parameters(free):
        return np.r_[*differences.alphas_of(np.vstack([np.eye(2), free[:4].reshape(2, 2)])).T, free[4:]]

    def residuals(free):
        first, second, beta, intercept = parameters(free)[:16].reshape(4, 4)[:, seasons]
        changes = y - first * y.shift(1) - second * y.shift(2)
        errors = changes - beta * changes.shift(1) - intercept - free[-1] * x
        return (errors / np.sqrt(fit.variances.to_numpy()[seasons])).dropna()

    start = np.r_[1.0, 0, 0, 1, np.zeros(9)]
    found = least_squares(residuals, start, jac="3-point", xtol=1e-14, ftol=1e-14, gtol=1e-14)
    assert_allclose(fit.params, parameters(found.x), atol=1e-5)
    slopes = (
        np.column_stack([parameters(found.x + h) - parameters(found.x - h) for h in 1e-6 * np.eye(13)]) / 2e-6
    )
    assert_allclose(fit.cov_params(), slopes @ np.linalg.inv(found.jac.T @ found.jac) @ slopes.T, atol=1e-6)
    assert fit.df_model == 13


@settings(max_examples=12)
@given(
    st.sampled_from([(4, 2, 2), (4, 4, 3), (4, 6, 2), (12, 3, 2), (3, 3, 2)]),
    st.integers(0, 99),
    st.integers(0, 3),
)
def test_the_fit_has_its_roots_in_any_units_and_lies_above_one_with_fewer(shape, seed, skipped):
    period, order, roots = shape
    y = pts.as_series(np.random.default_rng(seed).normal(size=20 * period).cumsum(), period).iloc[skipped:]
    fit = pts.PIAR(order, unit_roots=roots).fit(y, period)
    assert np.sum(np.abs(fit.vector_form().eigenvalues - 1) < 1e-6) == roots
    assert fit.ssr == pytest.approx((fit.resid**2).sum())
    assert fit.ssr >= pts.PIAR(order, unit_roots=roots - 1).fit(y, period).ssr
    assert pts.PIAR(order, unit_roots=roots).fit(1e6 * y + 1e8, period).ssr == pytest.approx(1e12 * fit.ssr)


@pytest.mark.parametrize(("order", "roots"), [(2, 1), (3, 2), (5, 4)])
def test_the_long_run_impact_is_the_limit_of_the_responses(order, roots):
    fit = pts.PIAR(order, unit_roots=roots).fit(simulated(roots, order))
    responses, impact = fit.impulse_responses(404, None).to_numpy(), fit.vector_form().long_run_impact
    assert_allclose(impact, [[responses[400 + row - s, s] for s in range(4)] for row in range(4)], atol=1e-8)
    assert np.linalg.matrix_rank(impact, 1e-8) == roots


@pytest.mark.parametrize(
    "model",
    [pts.PIAR(3, unit_roots=2), pts.PIAR(4, "trend", "seasonal", unit_roots=4, transform="log")],
    ids=repr,
)
def test_several_roots_keep_the_contract(model):
    pts.testing.check_model(model)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: pts.PIAR(2, unit_roots=3), "Each unit root needs a lag"),
        (lambda: pts.PIAR(2, unit_roots=0), "unit_roots must be"),
        (lambda: pts.PIAR(2, unit_roots=2, trend="linear"), "single unit root"),
        (lambda: pts.PIAR(6, unit_roots=5).fit(simulated(1, 1)), "at most 4 unit roots"),
        (lambda: pts.PIAR(4, unit_roots=2).fit(simulated(1, 1, years=5)), "too short"),
        (lambda: pts.PIAR(2, unit_roots=2).fit(np.arange(2000.0), 365), "limit of 400"),
        (lambda: pts.multiple_unit_root_test(simulated(1, 1), 0), "order must be"),
        (lambda: pts.multiple_unit_root_test(simulated(1, 1), 2, 0), "bootstrap must be"),
        (lambda: pts.multiple_unit_root_test(simulated(1, 1, years=4), 4), "too short"),
    ],
)
def test_refusals_name_their_cause(job, message):
    with pytest.raises(pts.InputError, match=message):
        job()


@pytest.mark.parametrize("roots", range(5))
def test_the_test_counts_the_roots(roots):
    y = simulated(roots, 4, years=50, seed=1)
    test = pts.multiple_unit_root_test(y, 4, 99)
    assert test.unit_roots == roots
    free = pts.PAR(4).fit(y)
    ratios = [free.nobs * np.log(pts.PIAR(4, unit_roots=k).fit(y).ssr / free.ssr) for k in (4, 3, 2, 1)]
    assert_allclose(test.table["statistic"], ratios)
    assert (test.statistic, test.pvalue) == tuple(test.table.loc[4, ["statistic", "pvalue"]])


@pytest.mark.parametrize(("drift", "point"), [(0, 8.18), (1, 3.84)])
def test_the_critical_value_of_one_root_follows_the_drift(drift, point):
    """The 95% points of Johansen's trace with a free constant: without a drift, and chi-squared with one."""
    y = (drift + np.random.default_rng(0).normal(size=400)).cumsum()
    table = pts.multiple_unit_root_test(y, 1, 1999, period=4).table
    assert table.loc[1, "critical_5%"] == pytest.approx(point, rel=0.12)


def test_fifteen_years_of_months_are_enough():
    y = simulated(2, 3, years=15, period=12)
    with pytest.raises(pts.InputError, match="too short"):
        pts.cointegration_rank_test(y)
    assert pts.multiple_unit_root_test(y, 3, 99).unit_roots == 2


def test_the_summary_says_when_the_order_limits_the_count():
    assert "the most that this order allows" in str(
        pts.multiple_unit_root_test(simulated(2, 2), 2, 19, seed=1)
    )


def test_an_explosive_series_does_not_pass_for_a_stationary_one():
    y = pts.PeriodicProcess([1.05] * 4).simulate(120, seed=0)[0]
    with pytest.warns(pts.InputWarning, match="not stationary either"):
        assert pts.multiple_unit_root_test(y, 1, 19).unit_roots == 0
