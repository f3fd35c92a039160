import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from pypartsm.core.numerics import arma as module
from pypartsm.core.numerics.arma import (
    Arma,
    State,
    integrate,
    matrix_root,
    run_filter,
    run_paths,
    stationary_state,
)
from pypartsm.core.numerics.stationary import cross_products, innovations
from tests.dense_arma import conditional, covariance, log_density, random_arma

seeds, orders = st.integers(0, 10_000), st.integers(0, 4)


def with_gaps(rng, length, share):
    return np.where(rng.random(length) < share, np.nan, rng.normal(size=length))


@given(seeds, st.integers(1, 5), orders, orders, st.sampled_from([0, 0.3]))
def test_the_filter_gives_the_gaussian_density_and_forecasts(seed, period, p, q, share):
    rng = np.random.default_rng(seed)
    arma, values, season = random_arma(rng, period, p, q), with_gaps(rng, 30, share), seed % period
    cov = covariance(arma, 36, season)
    predictions, variances, _ = run_filter(
        arma, stationary_state(arma, season), values[:, None], season, steps=6
    )
    terms = np.log(2 * np.pi * variances[:30]) + (values - predictions[:30, 0]) ** 2 / variances[:30]
    assert_allclose(-np.nansum(terms) / 2, log_density(values, cov[:30, :30]), rtol=1e-7)
    mean, ahead = conditional(values, cov)
    assert_allclose(predictions[30:, 0], mean, atol=1e-6)
    assert_allclose(variances[30:], np.diag(ahead), rtol=1e-6)


@given(seeds, st.integers(1, 5), orders, orders)
def test_paths_from_the_last_state_have_the_conditional_law(seed, period, p, q):
    rng = np.random.default_rng(seed)
    arma, values = random_arma(rng, period, p, q), with_gaps(rng, 13, 0.3)
    state, season = run_filter(arma, stationary_state(arma), values[:, None]).state, 13 % period
    mean, cov = conditional(values, covariance(arma, 19))
    deviations = np.diag(np.sqrt(arma.variances[np.arange(13, 19) % period]))
    by_shocks = run_paths(arma, season, np.zeros((p + q, 1)), deviations)
    by_state = run_paths(arma, season, matrix_root(state.cov), np.zeros((6, p + q)))
    assert_allclose(run_paths(arma, season, state.means.T, np.zeros((6, 1)))[:, 0], mean, atol=1e-6)
    assert_allclose(by_shocks @ by_shocks.T + by_state @ by_state.T, cov, atol=1e-6)


@given(seeds, orders, orders, st.sampled_from([[1, -1], [1, -2, 1], [1, 0, 0, -1], [1, -1, 0, -1, 1]]))
def test_differences_have_an_unknown_start_wherever_the_gaps_are(seed, p, q, differences):
    rng, d = np.random.default_rng(seed), len(differences) - 1
    arma, values = random_arma(rng, 1, p, q), with_gaps(rng, 40, 0.3)
    sums = np.linalg.inv(sum(c * np.eye(45, k=-lag) for lag, c in enumerate(differences)))
    mean, cov = conditional(values, sums @ covariance(arma, 45) @ sums.T, sums[:, :d])
    start = integrate(arma, stationary_state(arma), np.array(differences, float))
    predictions, variances, _ = run_filter(*start, values[:, None], steps=5)
    assert np.isinf(variances[:40][~np.isnan(values)]).sum() == d
    assert_allclose(predictions[40:, 0], mean, atol=1e-5)
    assert_allclose(variances[40:], np.diag(cov), rtol=1e-5)


def test_a_season_that_is_never_seen_stays_unknown():
    noise = Arma(np.full((1, 1), 0.3), np.full((1, 1), 0.2), np.ones(1))
    values = np.random.default_rng(0).normal(size=(3000, 1))
    values[1::3] = np.nan
    start = integrate(noise, stationary_state(noise), np.array([1.0, -1, 0, -1, 1]))
    assert np.isinf(run_filter(*start, values, steps=3).variances[-3:]).tolist() == [False, True, False]


@given(seeds, st.integers(0, 7), st.integers(0, 7), st.sampled_from([3, 40, 300]))
def test_the_shortcut_is_the_kalman_filter(seed, p, q, length):
    rng = np.random.default_rng(seed)
    arma, columns = random_arma(rng, 1, p, q)._replace(variances=np.ones(1)), rng.normal(size=(2, length))
    predictions, variances, _ = run_filter(arma, stationary_state(arma, 0, 2), columns.T)
    products, log_dets = cross_products(arma.ar, arma.ma, columns)
    errors, spread = innovations(arma.ar[0], arma.ma[0], columns)
    assert_allclose(errors, columns - predictions.T, atol=1e-8)
    assert_allclose(spread, variances)
    assert_allclose(products[0], errors / variances @ errors.T, atol=1e-9)
    assert_allclose(log_dets, np.log(variances).sum(), atol=1e-8)


@pytest.mark.parametrize("ar", [[[1.0]], [[0.7, 0.4]], [[2.0], [0.5]], [[3.0], [-0.4]]])
def test_a_process_that_is_not_stationary_has_no_start(ar):
    arma = Arma(np.array(ar), np.empty((len(ar), 0)), np.ones(len(ar)))
    assert stationary_state(arma) is None


def test_cutting_a_long_job_into_short_calls_changes_nothing(monkeypatch):
    rng = np.random.default_rng(1)
    arma, values, shocks = (
        random_arma(rng, 4, 3, 2),
        with_gaps(rng, 50, 0.2)[:, None],
        rng.normal(size=(50, 3)),
    )

    def results():
        found = run_filter(arma, State.known(np.ones((1, 5))), values, 1, steps=9)
        return [*found[:2], *found.state, run_paths(arma, 2, np.ones((5, 1)), shocks)]

    whole = results()
    monkeypatch.setattr(module, "_WORK_PER_CALL", 30)
    for cut, expected in zip(results(), whole, strict=True):
        assert_allclose(cut, expected, rtol=0)
