"""The vector form, processes and correlograms, against brute force and long simulations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import pypartsm as pts
from r_reference.series import simulated
from tests.periodic.dense import stationary
from tests.support import dataset

PROCESS = pts.PeriodicProcess(
    [[1.2, 0.3, -0.5], [-0.3, 0.4, 0.2], [0.1, 0, 0], [0, 0, 0.2]], [1, -2, 3], [1, 4, 0.5]
)


def random_process(period, order, seed):
    return pts.PeriodicProcess(np.random.default_rng(seed).normal(0, 0.5 / order**0.5, (order, period)), 1.0)


@given(st.integers(2, 6), st.integers(1, 9), st.integers(0, 99))
def test_the_vector_form_is_the_same_model(period, order, seed):
    process = random_process(period, order, seed)
    form = process.vector_form()
    years = process.simulate(8 * period, errors=[0.5], burn_in=0)[0].to_numpy().reshape(-1, period)
    assert len(form.phi) == 1 + (order - 1) // period
    assert_allclose(form.phi0 @ years[-1] - sum(m @ years[-2 - k] for k, m in enumerate(form.phi)), 1.5)
    assert_allclose(np.poly(form.eigenvalues), np.poly(form.gamma), atol=1e-10)
    assert (np.diff(np.abs(form.eigenvalues)) <= 1e-15).all()
    responses = process.impulse_responses(2 * period)
    expected = [
        [responses.loc[period + row - column, column + 1] for column in range(period)]
        for row in range(period)
    ]
    assert_allclose(form.impact, expected, atol=1e-12)


def test_the_long_run_impact_is_the_limit_of_the_responses():
    fit = pts.PIAR(5).fit(simulated(4, 1))
    responses = fit.process().impulse_responses(4004)
    limit = [[responses.loc[4000 + row - column, column + 1] for column in range(4)] for row in range(4)]
    assert_allclose(fit.vector_form().long_run_impact, limit)
    difference = fit.vector_form(difference_only=True)
    assert_allclose(difference.impact, difference.long_run_impact)
    assert not PROCESS.vector_form().long_run_impact.any()
    with pytest.raises(pts.InputError, match="explosive"):
        _ = pts.PeriodicProcess([2, 1]).vector_form().long_run_impact


def test_moments_equal_those_of_the_moving_average_form():
    responses, variances = PROCESS.impulse_responses(600).to_numpy(), PROCESS.variances.to_numpy()
    ages = np.arange(500)
    expected = np.zeros((8, 3))
    for season in range(3):
        born = (season - ages) % 3
        assert PROCESS.means()[season + 1] == pytest.approx(
            responses[ages, born] @ PROCESS.intercepts.to_numpy()[born]
        )
        for lag in range(8):
            born = (season - lag - ages) % 3
            expected[lag, season] = np.sum(
                responses[ages + lag, born] * responses[ages, born] * variances[born]
            )
    assert_allclose(PROCESS.autocovariances(7), expected)
    assert_allclose(PROCESS.autocovariances(1), expected[:2])


def test_a_long_simulation_recovers_the_process():
    y = PROCESS.simulate(300_000, seed=0, start=(1, 2))[0]
    assert_allclose(pts.seasonal_statistics(y).means, PROCESS.means(), atol=0.04)
    assert_allclose(pts.seasonal_statistics(y).variances, PROCESS.autocovariances(0).loc[0], rtol=0.02)
    assert_allclose(pts.periodic_acf(y, 6).values, PROCESS.autocorrelations(6).loc[1:], atol=0.015)
    partial = pts.periodic_pacf(y, 5)
    assert (partial.values.abs() > 0.015).apply(lambda lags: lags[lags].index.max()).tolist() == [3, 2, 4]
    for estimate in (
        pts.periodic_yule_walker(y, [3, 2, 4]),
        pts.PAR(4, variance="seasonal").fit(y).process(),
    ):
        assert_allclose(estimate.phi, PROCESS.phi, atol=0.015)
        assert_allclose(estimate.variances, PROCESS.variances, rtol=0.02)
        assert_allclose(estimate.intercepts, PROCESS.intercepts, atol=0.06)


def test_the_burn_in_reaches_the_stationary_law():
    first = PROCESS.simulate(2, 40_000, seed=1, start=(1, 3))
    assert_allclose(first.mean(axis=1), PROCESS.means()[[3, 1]], atol=0.06)
    assert_allclose(first.var(axis=1), PROCESS.autocovariances(0).loc[0, [3, 1]], rtol=0.03)
    assert PROCESS.simulate(1, 40_000, seed=1, burn_in=0).var(axis=1).item() == pytest.approx(1, rel=0.03)


@pytest.mark.parametrize(
    ("phi", "expected"), [([3, 0.3], True), ([2, 0.5], False), ([-2, 0.5], False), (np.zeros((0, 4)), True)]
)
def test_stationarity(phi, expected):
    process = pts.PeriodicProcess(phi)
    assert process.is_stationary is expected
    assert len(process.simulate(5, seed=0)) == 5
    assert ("yes" in str(process)) is expected


def test_periodic_correlations_are_pearsons_and_partial_ones_those_of_residuals():
    y = stationary(years=25)
    years = y.to_numpy().reshape(-1, 4)
    correlations = np.corrcoef(years.T)
    acf, pacf = pts.periodic_acf(y, 3), pts.periodic_pacf(y, 3)
    assert_allclose(acf.values[4], correlations[3, 2::-1])
    precision = np.linalg.inv(correlations)
    assert pacf.values.loc[3, 4] == pytest.approx(
        -precision[0, 3] / np.sqrt(precision[0, 0] * precision[3, 3])
    )
    assert_allclose(acf.band(), 1.959964 / 5, rtol=1e-6)
    assert "95% band" in str(pacf)


def test_yule_walker_is_least_squares_where_no_lag_crosses_a_year():
    y = stationary()
    years = y.to_numpy().reshape(-1, 4)
    slopes = np.linalg.lstsq(np.c_[years[:, 2], years[:, 1], np.ones(30)], years[:, 3], rcond=None)[0]
    estimate = pts.periodic_yule_walker(y, 2)
    assert_allclose([*estimate.phi[4], estimate.intercepts[4]], slopes)


@given(st.integers(0, 999))
def test_yule_walker_is_always_stationary(seed):
    walk = np.random.default_rng(seed).standard_normal(30 + seed % 4).cumsum() + 1.2 ** np.arange(
        30 + seed % 4
    )
    assert pts.periodic_yule_walker(walk, 3, period=4).is_stationary


def test_correlogram_filters_tests_and_bands():
    y = simulated(4, 3)
    fit = pts.PIAR(2).fit(y)
    change = fit.periodic_differences
    filtered = {
        "fdiff": y.diff(),
        "fsdiff": y.diff().diff(4),
        "perdiff": change,
        "perdiffsd": change - change.groupby(change.index.quarter).transform("mean"),
    }
    for name, values in filtered.items():
        x = (values - values.mean()).dropna().to_numpy()
        result = pts.acf(y, 5, filter=name)
        assert_allclose(result.values, np.correlate(x, x, "full")[len(x) - 1 :][:6] / (x @ x))
    n, r = result.nobs, result.values[3]
    assert result.tvalues[3] == pytest.approx(r * np.sqrt(n - 3))
    assert result.t_pvalues[3] == pytest.approx(2 * stats.t.sf(abs(result.tvalues[3]), n - 3))
    assert result.band(1 - result.pvalues[3]) == pytest.approx(abs(r))
    assert_allclose(pts.acf(y, 5, "perdiffsd", "covariance").pvalues, result.pvalues)


def test_many_lags_take_the_fourier_route_to_the_same_numbers():
    y = np.random.default_rng(0).standard_normal(700)
    y[9] = np.nan
    with pytest.warns(pts.InputWarning):
        assert_allclose(pts.acf(y, 600).values[:401], pts.acf(y, 400).values, atol=1e-13)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: pts.acf(np.arange(30.0) / 10, filter="fdiff"), "no variation in the first differences"),
        (lambda: pts.acf(np.arange(30.0), filter="sdiff"), "Pass period="),
        (lambda: pts.acf(np.arange(30.0), 30), "limit of 29"),
        (lambda: pts.acf(dataset("uk_gas"), filter="perdiff", alpha=[1, 1]), "each of the 4 seasons"),
        (lambda: pts.periodic_acf([1, 2, 3, 4] * 9, period=4), "constant in season 1"),
        (lambda: pts.periodic_pacf(dataset("nottem"), 19), "limit of 18"),
        (lambda: pts.PeriodicProcess([1, 1]).means(), "not stationary"),
        (lambda: pts.PeriodicProcess([0.5]), "at least 2 seasons"),
        (lambda: pts.PeriodicProcess([0.5, 0.5], variances=[1, 2, 3]), "one number, or 2"),
        (lambda: pts.PeriodicProcess([0.5, 0.5], variances=-1), "negative"),
        (lambda: pts.PAR(1, "trend").fit(dataset("uk_gas")).process(), "no trend"),
    ],
)
def test_refusals(job, message):
    with pytest.raises(pts.InputError, match=message):
        job()
