import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from statsmodels.tools.numdiff import approx_hess

import pypartsm as pts
from benchmarks.common import DATA
from pypartsm.core.numerics.arma import Arma
from pypartsm.periodic.solvers import parma
from r_reference import answer
from r_reference.cases.arima import CASES, STEPS, regressors, series
from tests.dense_arma import conditional, covariance, log_density
from tests.support import dataset, sources

pytestmark = pytest.mark.filterwarnings("ignore:The series has no value:pypartsm.InputWarning")
quiet = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")

PROCESS = pts.PeriodicProcess(
    [0.9, 0.5, 1.1, 0.6], [1, 0, 2, -1], [1, 2, 0.5, 1], theta=[0.5, 0.7, -0.2, 0.4]
)
FRASER = DATA / "fraser.csv"


def sample(length, seed=1, start="1950Q3"):
    return PROCESS.simulate(length, seed=seed, start=start)[0]


def arma_of(fit):
    return Arma(fit.phi.to_numpy().T, fit.theta.to_numpy().T, fit.estimates["variances"])


@quiet
@pytest.mark.parametrize(
    "model",
    [
        pts.PARMA(0, 1, "seasonal+trend", "seasonal", transform="log"),
        pts.PARMA(0, 0, "seasonal_trends"),
    ],
    ids=repr,
)
def test_the_contract(model):
    pts.testing.check_model(model, 20 + sample(120))


@quiet
@pytest.mark.parametrize(("p", "q", "variance"), [(1, 1, "seasonal"), (2, 1, "common"), (0, 2, "seasonal")])
def test_the_likelihood_and_forecasts_are_those_of_the_dense_gaussian(p, q, variance):
    y = sample(121)
    y.iloc[[1, 40, 41, -2]] = np.nan
    fit = pts.PARMA(p, q, variance=variance).fit(y)
    means = fit.params.filter(like="mean").to_numpy()[(2 + np.arange(127)) % 4]
    deviations, cov = y.to_numpy() - means[:121], covariance(arma_of(fit), 127, season=2)
    assert_allclose(fit.llf, log_density(deviations, cov[:121, :121]), rtol=1e-9)
    assert fit.aic == pytest.approx(
        -2 * fit.llf + 2 * (4 * (p + q + 1) + (4 if variance == "seasonal" else 1))
    )
    (mean, ahead), forecast = conditional(deviations, cov), fit.forecast(6)
    assert_allclose(forecast.mean, means[121:] + mean)
    assert_allclose(forecast.se**2, np.diag(ahead) * fit.nobs / fit.df_resid)


def test_a_general_search_of_the_dense_likelihood_finds_the_same_peak():
    y = pts.PeriodicProcess([0.8, 0.5], theta=[0.6, 0.3]).simulate(70, seed=3)[0]
    fit = pts.PARMA(1, 1, "constant").fit(y)

    def cost(x):
        arma = Arma(x[:2, None], x[2:4, None], np.full(2, np.exp(x[5])))
        return -log_density(y.to_numpy() - x[4], covariance(arma, 70, burn_in=50))

    found = minimize(
        cost, [0.8, 0.5, 0.6, 0.3, 0, 0], method="L-BFGS-B", bounds=[(-0.99, 1.2)] * 6, tol=1e-11
    )
    assert_allclose(fit.params, found.x[:5], atol=1e-3)
    assert_allclose(fit.llf, -found.fun, atol=1e-6)


@quiet
@sources("stats")
def test_with_one_season_it_is_arima(source):
    expected, y = answer("arima", "stationary-gaps", source), series(CASES["stationary-gaps"].series)
    x = regressors(len(y))
    fit = pts.PARMA(2, 1, "constant").fit(y.to_numpy(), exog=x[:-STEPS])
    assert_allclose([fit.llf, fit.aic], expected["loglik"] + expected["aic"], atol=1e-4)
    assert_allclose(fit.params, expected["coef"], atol=1e-4)
    assert_allclose(fit.forecast(STEPS, exog=x[-STEPS:]).mean, expected["mean"], atol=1e-4)


@sources("stats")
def test_with_the_same_coefficients_in_every_season_it_is_arima(source):
    expected, y = answer("arima", "stationary-gaps", source), series(CASES["stationary-gaps"].series)
    own = pts.PARMA(0, 0, "constant").fit(y, exog=regressors(len(y))[:-STEPS])
    phi, theta, beta = np.split(expected["coef"], [2, 3])
    given = {"phi": np.tile(phi, (12, 1)), "theta": np.tile(theta, (12, 1)), "beta": beta}
    given["variances"] = np.repeat(expected["sigma2"], 12)
    fit = pts.PARMA(2, 1, "constant").build(own.sample, own.estimates | given)
    assert_allclose(fit.llf, expected["loglik"][0], rtol=1e-9)


def test_estimates_and_standard_errors_by_simulation():
    truth = np.r_[PROCESS.phi.loc[1], PROCESS.theta.loc[1], PROCESS.means()]
    fits = [pts.PARMA(1, 1, variance="seasonal").fit(sample(400, seed)) for seed in range(30)]
    scores = np.array([(fit.params - truth) / fit.bse for fit in fits])
    assert np.abs(scores.mean(axis=0)).max() < 0.6
    assert 0.88 < scores.std() < 1.12
    assert_allclose(np.mean([fit.variances for fit in fits], axis=0), PROCESS.variances, rtol=0.05)
    assert not any(fit.cancelling.any() for fit in fits)


def test_the_fitted_process_has_the_fitted_means():
    fit = pts.PARMA(1, 1).fit(sample(400))
    assert_allclose(fit.process().means(), fit.params.filter(like="mean"))
    assert_allclose(fit.process().theta, fit.theta)


def test_a_cancelling_pair_is_flagged_in_the_season_that_it_spoils():
    """In season 2 the value is its own shock, so season 3 cannot tell the lagged value from the lagged shock."""
    process = pts.PeriodicProcess([0.8, 0, 0.7, 0.8], theta=[0.6, 0, 0.2, 0.5])
    with pytest.warns(pts.InputWarning, match="nearly cancel in season 3:"):
        fits = [pts.PARMA(1, 1).fit(process.simulate(200, seed=seed)[0]) for seed in range(10)]
    assert_allclose(np.mean([fit.cancelling for fit in fits], axis=0), [0, 0, 0.95, 0], atol=0.16)
    assert "nearly cancel" in str(fits[0].summary())


@pytest.mark.filterwarnings("ignore:.*not invertible")
def test_a_unit_root_is_flagged_and_a_flat_likelihood_gives_no_standard_errors():
    with pytest.warns(pts.InputWarning, match="may not be stationary"):
        fit = pts.PARMA(1, 1, variance="seasonal", transform="log").fit(dataset("uk_gas"))
    assert "no standard errors" in str(fit.summary())
    with pytest.raises(pts.InputError, match="no standard errors"):
        fit.conf_int()


def test_an_ma_root_on_the_circle_is_flagged_and_has_the_standard_errors_of_the_hessian():
    y = np.diff(np.random.default_rng(1).normal(size=61))
    with pytest.warns(pts.InputWarning, match="not invertible"):
        fit = pts.PARMA(0, 1, variance="seasonal").fit(y, period=2)
    assert_allclose(fit.theta.loc[1].prod(), 1, atol=1e-3)

    def llf(x):
        arma = Arma(np.empty((2, 0)), x[:2, None], x[4:])
        return log_density(y - np.resize(x[2:4], 60), covariance(arma, 60, burn_in=2))

    cov = np.linalg.inv(-approx_hess(np.r_[fit.params, fit.estimates["variances"]], llf, 1e-4))
    assert_allclose(fit.bse**2, np.diag(cov)[:4] * 60 / 56, rtol=0.01)


def test_the_invertible_twin_has_the_same_autocovariances():
    shape, theta = parma.Shape(3, 0, 2, True), [2, -1.5, 3, 0.5, 2, -1]
    point = np.r_[theta, 0.0, 0.5, -0.3]
    given, twin = (
        pts.PeriodicProcess(None, 0, arma.variances, theta=arma.ma.T)
        for arma in map(shape.arma, [point, parma._invertible_twin(shape, point)])
    )
    assert (given.is_invertible, twin.is_invertible) == (False, True)
    assert_allclose(twin.autocovariances(2), given.autocovariances(2))


@pytest.mark.parametrize(("scale", "level"), [(1e-8, 0), (1e10, 0), (1, 1e8)])
def test_units_do_not_matter(scale, level):
    y, model = sample(400), pts.PARMA(1, 1, variance="seasonal")
    assert_allclose(model.fit(level + scale * y).theta, model.fit(y).theta, atol=1e-4)


@quiet
@pytest.mark.skipif(not FRASER.exists(), reason="the Fraser flows are not in the data folder")
def test_on_the_fraser_it_beats_the_autoregression_that_it_nests():
    y = pts.as_series(pd.read_csv(FRASER).iloc[:, -1].to_numpy(), 12, "1912-03")
    plain, mixed = (pts.PARMA(1, q, variance="seasonal", transform="log").fit(y) for q in (0, 1))
    assert_allclose(plain.phi, pts.PAR(1, variance="seasonal", transform="log").fit(y).phi, atol=0.02)
    assert mixed.converged
    assert mixed.aic < plain.aic


@pytest.mark.parametrize(
    ("model", "y", "period", "message"),
    [
        (pts.PARMA(1, 1), np.arange(40.0) ** 0.5, None, "period"),
        (pts.PARMA(1, 1), np.arange(14.0) ** 0.5, 4, "each season needs at least 4"),
        (pts.PARMA(1, 1), np.resize([1.0, 2, 4, 3], 40), 4, "exactly"),
        (pts.PARMA(1, 1, variance="seasonal"), np.arange(40.0) ** 0.5 * np.resize([1, 0], 40), 2, "season 2"),
        (pts.PARMA(2, 2), np.arange(9000.0) ** 0.5, 1000, "limits"),
    ],
)
def test_bad_data(model, y, period, message):
    with pytest.raises(pts.InputError, match=message):
        model.fit(y, period)
