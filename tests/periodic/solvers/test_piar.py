"""PIAR against a general-purpose optimiser on the textbook form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

import pypartsm as pts
from r_reference.series import regressors, simulated
from tests.periodic.dense import DETERMINISTIC, design, ols, seasons_of, stationary
from tests.support import dataset


def residuals_at(alpha, y, order, deterministic, exog=None):
    """Given the alphas, the rest is least squares."""
    change = y - alpha[seasons_of(y)[0] - 1] * y.shift()
    change.attrs = y.attrs
    columns = design(change, order - 1, deterministic, exog=exog, stem="beta")
    return ols(change, columns) if columns.shape[1] else change.dropna()


def best_of_many_starts(y, order, deterministic, starts=12):
    seasons, period = seasons_of(y)
    values, fixed = y.to_numpy(), design(y, 0, deterministic).to_numpy()[order:]
    dummies = np.eye(period)[seasons[order:] - 1]

    def resid(free):
        change = values[1:] - np.r_[free, 1 / free.prod()][seasons[1:] - 1] * values[:-1]
        columns = np.hstack([fixed, *(dummies * change[order - 1 - j : -j, None] for j in range(1, order))])
        return change[order - 1 :] - columns @ np.linalg.lstsq(columns, change[order - 1 :], rcond=None)[0]

    points = np.random.default_rng(1).normal(0.5, 1, (starts, period - 1))
    return min(
        2 * least_squares(resid, x, method="lm", max_nfev=150).cost for x in [np.ones(period - 1), *points]
    )


@pytest.mark.parametrize("deterministic", DETERMINISTIC)
@pytest.mark.parametrize(("period", "order"), [(4, 1), (4, 2), (4, 5), (2, 3), (3, 2)])
@pytest.mark.parametrize("integrated", [True, False])
def test_no_start_finds_a_lower_minimum(period, order, deterministic, integrated):
    y = simulated(period, 2) if integrated else stationary(period, seed=order)
    fit = pts.PIAR(order, deterministic).fit(y)
    assert fit.ssr <= best_of_many_starts(y, order, deterministic) * (1 + 1e-9)
    assert fit.resid @ fit.resid == pytest.approx(fit.ssr, rel=1e-8)
    assert fit.alpha.prod() == pytest.approx(1)


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@given(
    st.sampled_from([2, 4, 5, 12]), st.integers(1, 4), st.sampled_from(DETERMINISTIC[1:]), st.integers(0, 11)
)
def test_the_rest_is_least_squares_given_the_alphas(period, order, deterministic, first):
    y = simulated(period, first % period + 1)
    y.iloc[20] = np.nan
    exog = regressors(y)
    fit = pts.PIAR(order, deterministic).fit(y, exog=exog)
    reference = residuals_at(fit.alpha.to_numpy(), y, order, deterministic, exog)
    assert_allclose(fit.params[reference.params.index], reference.params, rtol=1e-4, atol=1e-5)
    assert_allclose(fit.resid, reference.resid, atol=1e-5)
    assert fit.df_resid == reference.df_resid - (period - 1)
    assert np.abs(fit.vector_form().eigenvalues - 1).min() < 1e-7
    assert (
        pts.PAR(order, deterministic).fit(y, exog=exog).ssr
        <= fit.ssr
        <= pts.PARI(order, 1, deterministic).fit(y, exog=exog).ssr
    )


@pytest.mark.parametrize("name", ["ukndcons", "ukwf", "nottem"])
def test_where_r_does_not_converge(name):
    y = np.log(dataset(name))
    fit = pts.PIAR(2).fit(y)
    assert residuals_at(fit.alpha.to_numpy(), y, 2, "seasonal").ssr == pytest.approx(fit.ssr, rel=1e-8)
    assert fit.ssr <= best_of_many_starts(y, 2, "seasonal", starts=4) * (1 + 1e-9)


def test_the_last_alpha_has_the_error_it_would_have_as_the_first():
    y = simulated(4, 1)
    relabelled = pts.as_series(y.to_numpy(), 4, (1980, 2))  # season 4 becomes season 1
    assert pts.PIAR(2).fit(y).bse["alpha[4]"] == pytest.approx(pts.PIAR(2).fit(relabelled).bse["alpha[1]"])


def test_periodic_differences():
    y = simulated(12, 5)
    fit = pts.PIAR(2).fit(y)
    assert_allclose(fit.periodic_differences, (y - fit.alpha[y.index.month].to_numpy() * y.shift())[1:])
    assert fit.periodic_differences.index.equals(y.index[1:])
    assert fit.beta.loc[1, 7] == fit.params["beta[1,7]"]


@pytest.mark.parametrize("period", [52, 168, 365])
def test_long_periods_recover_the_truth(period):
    fit = pts.PIAR(2).fit(simulated(period, 1, years=25))
    assert_allclose(np.log(fit.alpha), 0.15 * np.sin(2 * np.pi * np.arange(period) / period + 1), atol=0.08)
