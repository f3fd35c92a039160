"""A PeriodicProcess with moving-average terms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pypartsm as pts
from tests.dense_arma import covariance, random_arma


@given(st.integers(0, 10_000), st.integers(2, 5), st.integers(0, 3), st.integers(0, 6))
def test_autocovariances_are_those_of_the_dense_matrix(seed, period, p, q):
    arma = random_arma(np.random.default_rng(seed), period, p, q)
    table = pts.PeriodicProcess(arma.ar.T, variances=arma.variances, theta=arma.ma.T).autocovariances(9)
    cov, now = covariance(arma, 6 * period), 5 * period + np.arange(period)
    assert_allclose(table, [cov[now, now - lag] for lag in range(10)], atol=1e-6)


def test_impulse_responses_take_the_coefficients_of_the_season_that_responds():
    responses = pts.PeriodicProcess([0.5, 0.2], theta=[0.3, -0.6]).impulse_responses(2)
    assert_allclose(responses, [[1, 1], [-0.4, 0.8], [-0.2, 0.16]])


@pytest.mark.parametrize("phi", [None, [0.9, -0.5, 0.3]])
def test_simulated_paths_have_the_stationary_law_from_the_first_value(phi):
    process = pts.PeriodicProcess(phi, [1, 2, 3], [1, 4, 0.5], theta=[[0.5, 1, -1], [0.8, 0, 0.4]])
    paths, expected = process.simulate(3, 100_000, seed=1).to_numpy(), process.autocovariances(2)
    assert_allclose(paths.mean(axis=1), process.means(), atol=0.04)
    assert_allclose(paths.var(axis=1), expected.loc[0], rtol=0.02)
    assert_allclose(np.cov(paths)[2, ::-1], expected[3], atol=0.1)


def test_invertibility_depends_on_the_whole_year():
    assert pts.PeriodicProcess(None, theta=[3, 0.3]).is_invertible
    process = pts.PeriodicProcess(None, theta=[3, 0.4])
    assert not process.is_invertible
    assert "theta[1]" in str(process.summary())


@pytest.mark.parametrize(
    ("theta", "message"), [([1, 2, 3], "same number of columns"), ([1, np.nan], "theta must be a table")]
)
def test_bad_theta(theta, message):
    with pytest.raises(pts.InputError, match=message):
        pts.PeriodicProcess([0.5, 0.5], theta=theta)


def test_the_vector_form_does_not_drop_ma_terms_silently():
    with pytest.raises(pts.InputError, match="no moving-average terms"):
        pts.PeriodicProcess([0.5, 0.5], theta=[0.1, 0.2]).vector_form()
