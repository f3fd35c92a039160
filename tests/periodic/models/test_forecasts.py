"""Forecasts and simulations against the plain recursion, Gaussian conditioning and one another."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from r_reference.series import regressors, simulated
from tests.periodic.dense import design, stationary
from tests.support import dataset

MODELS = [
    pts.AR(3, "trend"),
    pts.PAR(2, "seasonal_trends"),
    pts.PAR(5, variance="seasonal"),
    pts.PAR([1, 2, 0, 1]),
    pts.PARI(2, deterministic="seasonal+trend"),
    pts.PARI(1, root=-1),
    pts.PIAR(3),
    pts.PIAR(2, "seasonal+trend", "seasonal"),
]
every_model = pytest.mark.parametrize("model", MODELS, ids=repr)


def joint_law(fit, y, exog, start, steps):
    """The mean and covariance of all values from ``start`` on, by solving the model's equations at once."""
    whole = y.reindex(pd.period_range(y.index[0], periods=len(y) + steps))
    terms = design(whole, 0, fit.model.deterministic, exog=exog)
    offsets = (terms @ fit.params[terms.columns]).to_numpy()
    matrix = np.eye(len(whole))
    for t in range(start, len(whole)):
        for lag, phi in fit.phi[whole.index[t].quarter].items():
            matrix[t, t - lag] = -phi
    inverse = np.linalg.inv(matrix[start:, start:])
    mean = inverse @ (offsets[start:] - matrix[start:, :start] @ y.to_numpy()[:start])
    return mean, inverse * fit.variances[whole.index.quarter[start:]].to_numpy() @ inverse.T


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@every_model
@pytest.mark.parametrize("gaps", [[], [-2], [-2, -3, -5]])
@pytest.mark.parametrize("cut", [1, 2])
def test_forecasts_are_conditional_moments(model, gaps, cut):
    full = simulated(4, 3)
    y, exog = full.iloc[: -8 - cut].copy(), regressors(full).iloc[: len(full) - cut + 1]
    y.iloc[gaps] = np.nan
    fit = model.fit(y, exog=exog)
    forecast = fit.forecast(9, level=0.8, exog=exog)
    mean, cov = joint_law(fit, y, exog, len(y) - 6, 9)
    seen = np.flatnonzero(y.iloc[-6:].notna())
    gain = np.linalg.solve(cov[np.ix_(seen, seen)], cov[seen, 6:]).T
    assert_allclose(forecast.mean, mean[6:] + gain @ (y.iloc[-6:].dropna() - mean[seen]), rtol=1e-9)
    assert_allclose(forecast.se**2, np.diag(cov[6:, 6:] - gain @ cov[seen, 6:]), rtol=1e-7)
    assert_allclose(forecast.upper - forecast.mean, 1.2815515655446004 * forecast.se)
    assert forecast.mean.index.equals(exog.index[-9:])

    paths = fit.simulate(9, 20_000, seed=1, exog=exog)
    assert_allclose((paths.mean(axis=1) - forecast.mean) / forecast.se, 0, atol=0.03)
    assert_allclose(paths.std(axis=1), forecast.se, rtol=0.03)
    assert_allclose(fit.simulate(9, errors="none", exog=exog)[0], forecast.mean)


def test_the_conditional_mean_for_german_gnp():
    assert pts.PIAR(2).fit(np.log(dataset("gergnp"))).forecast(1).mean["1991Q1"] == pytest.approx(
        6.114716, abs=1e-6
    )


@pytest.mark.parametrize("method", ["analytic", "normal", "bootstrap", "refit"])
def test_earlier_steps_do_not_depend_on_the_horizon(method):
    fit = pts.PIAR(2).fit(simulated(4, 2))
    short, long = (fit.forecast(steps, method=method, paths=50, seed=3).to_frame() for steps in (4, 13))
    pd.testing.assert_frame_equal(short, long.iloc[:4])


def test_bootstrap_errors_keep_each_seasons_variance():
    fit = pts.PAR(0, variance="seasonal").fit(stationary(spread=4))
    assert_allclose(fit.simulate(4, 20_000, "bootstrap", seed=0).var(axis=1), fit.variances, rtol=0.04)
    given = fit.simulate(4, 50, errors=[2.0], seed=0)
    assert_allclose(given.sub(fit.forecast(4).mean, axis=0), 2)


def test_refit_intervals_approach_the_exact_t_interval():
    y = np.random.default_rng(5).standard_normal(400)
    fit = pts.PAR(0).fit(y, period=100)  # each mean rests on four values
    forecast = fit.forecast(100, method="refit", paths=600, seed=0)
    assert (forecast.se / fit.forecast(100).se).mean() == pytest.approx(np.sqrt(1 + 1 / 4), rel=0.015)
    pd.testing.assert_series_equal(forecast.mean, fit.forecast(100).mean)


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@every_model
def test_refit_intervals_are_wider_with_gaps_and_regressors_too(model):
    full = simulated(4, 1, years=14)
    y, exog = full.iloc[:-4].copy(), regressors(full)
    y.iloc[[1, 20]] = exog.iloc[30] = np.nan
    fit = model.fit(y, exog=exog)
    ratio = fit.forecast(4, exog=exog, method="refit", paths=150, seed=0).se / fit.forecast(4, exog=exog).se
    assert 1 < ratio.mean() < 3


@pytest.mark.parametrize(
    ("transform", "forward", "back"), [("log", np.log, np.exp), ("sqrt", np.sqrt, np.square)]
)
def test_transforms_forecast_on_the_original_scale(transform, forward, back):
    y = dataset("uk_gas")
    fit, inner = pts.PIAR(2, transform=transform).fit(y), pts.PIAR(2).fit(forward(y))
    columns = ["mean", "lower", "upper"]
    assert_allclose(fit.forecast(6).to_frame()[columns], back(inner.forecast(6).to_frame()[columns]))
    assert_allclose(fit.fittedvalues, back(inner.fittedvalues))
    paths = fit.simulate(6, 100_000, seed=0)
    assert_allclose(fit.forecast(6, bias_adjust=True).mean, paths.mean(axis=1), rtol=2e-3)
    assert_allclose(fit.forecast(6).se, paths.std(axis=1), rtol=0.08)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda fit: fit.forecast(10**12), "limit of 1,000,000"),
        (lambda fit: fit.forecast(0), "at least 1"),
        (lambda fit: fit.forecast(4, level=95), "pass 0.95"),
        (lambda fit: fit.forecast(4, exog=[1, 2, 3, 4]), "fitted without exog"),
        (lambda fit: fit.forecast(4, method="exact"), "method must be one of"),
        (lambda fit: fit.simulate(10**6, 10**6), "limit of 50,000,000"),
        (lambda fit: fit.simulate(4, seed="x"), "seed must be"),
        (lambda fit: fit.simulate(4, errors="uniform"), "errors must be one of"),
        (lambda fit: fit.forecast(100_000), "explosive"),
        (lambda fit: fit.simulate(100_000), "explosive"),
    ],
)
def test_refusals(job, message):
    with pytest.raises(pts.InputError, match=message):
        job(pts.PAR(1).fit(1.1 ** np.arange(60) + np.random.default_rng(0).normal(0, 0.1, 60), 4))
