import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import pypartsm as pts
from r_reference import answer
from r_reference.cases.classical import CASES, named, series
from tests.support import dataset, sources

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")


def simulated(rng, n, rho):
    return (
        10
        + 0.1 * np.arange(n)
        + np.resize([2, -1, 0, 1], n)
        + lfilter([1], np.r_[1, -np.array(rho)], rng.normal(size=n))
    )


@sources("forecast")
@pytest.mark.parametrize("case", named("lm"))
def test_without_lags_it_is_lm(case, source):
    _, name, steps = CASES[case]
    expected, y = answer("classical", case, source), series(name)
    x = np.cos(np.arange(1, len(y) + steps + 1))
    fit = pts.SeasonalRegression().fit(y, exog=x[: len(y)])
    assert_allclose(np.c_[fit.params, fit.bse, fit.tvalues, fit.pvalues], expected["table"], rtol=1e-8)
    assert_allclose([fit.aic, fit.bic], expected["aic"] + expected["bic"], rtol=1e-10)
    forecast = fit.forecast(steps, level=0.9, exog=x[len(y) :]).to_frame()
    assert_allclose(forecast[["mean", "lower", "upper"]], expected["ahead"], rtol=1e-9)


@sources("forecast")
@pytest.mark.parametrize("case", named("dw"))
def test_durbin_watson_is_that_of_lmtest(case, source):
    test = pts.SeasonalRegression().fit(series(CASES[case][1])).durbin_watson
    assert_allclose([test.statistic, test.pvalue], answer("classical", case, source), rtol=1e-5, atol=1e-12)


@sources("forecast")
@pytest.mark.parametrize("case", named("css"))
def test_with_lags_it_is_conditional_least_squares(case, source):
    _, name, order, steps = CASES[case]
    expected, fit = answer("classical", case, source), pts.SeasonalRegression(order).fit(series(name))
    assert expected["ssr"][0] * (1 - 1e-8) <= fit.ssr <= expected["ssr"][0] * (1 + 1e-12)
    assert_allclose(fit.rho, expected["rho"], atol=1e-4)
    assert_allclose(fit.params.iloc[:-order], expected["beta"], rtol=1e-3, atol=1e-3)
    assert_allclose(fit.forecast(steps).mean, expected["mean"], rtol=1e-4)


def test_the_auto_sales_study():
    y, actual = dataset("auto_sales"), dataset("auto_sales_holdout")
    plain = pts.SeasonalRegression().fit(y).durbin_watson
    assert round(plain.statistic, 3) == 0.214
    assert plain.pvalue < 0.001

    fit = pts.SeasonalRegression(ar_order=1, transform="sqrt").fit(y)
    dummies = [-0.046, 0.041, 0.429, 0.402, 0.489, 0.501, 0.401, 0.388, 0.243, 0.259, 0.065]
    assert_allclose(fit.params, [1.932, 0.015, *dummies, 0.804], atol=0.0005)
    assert round(fit.rho[1], 4) == 0.8035
    published = [59.382, 57.16, 56.466, 53.949, 53.942, 50.98, 49.978, 49.314, 50.565, 56.291, 55.98, 57.406]
    assert_allclose(fit.forecast(12).mean, published, atol=0.002)

    smoother = pts.HoltWinters("multiplicative", alpha=0.18, beta=0.7, gamma=0.42, initial="first_values")
    assert round(pts.accuracy(actual, fit.forecast(12)).sse, 2) == 311.37
    assert round(pts.accuracy(actual, smoother.fit(y).forecast(12)).sse, 2) == 56.17
    both = pts.backtest(pd.concat([y, actual]), [fit.model, smoother], 12, origins=1)
    assert both.table["SSE"].round(2).tolist() == [56.17, 311.37]


def test_intervals_with_autoregressive_errors_cover():
    rng, hits = np.random.default_rng(5), []
    for _ in range(300):
        y = simulated(rng, 128, [0.6])
        forecast = pts.SeasonalRegression(1).fit(y[:120], period=4).forecast(8)
        hits.append(np.mean((forecast.lower <= y[120:]) & (y[120:] <= forecast.upper)))
    assert 0.93 < np.mean(hits) < 0.965


@pytest.mark.parametrize("gaps", [[-2], [-3, -2], [-6, -4, -2]])
def test_gaps_among_the_last_lags_are_filled_by_their_conditional_law(gaps):
    n, steps = 600, 3
    y = simulated(np.random.default_rng(2), n, [0.5, 0.3])
    y[gaps] = np.nan
    fit = pts.SeasonalRegression(2).fit(y, period=4)
    const, trend, *dummies = fit.params.iloc[:5]
    line = const + trend * np.arange(1, n + steps + 1) + np.resize([*dummies, 0], n + steps)
    response = lfilter([1], np.r_[1, -fit.rho], np.eye(n + steps), axis=0)
    covariance, seen = response @ response.T, np.flatnonzero(~np.isnan(y))
    weights = np.linalg.solve(covariance[np.ix_(seen, seen)], covariance[seen, n:]).T
    variance = fit.sigma2 * np.diag(covariance[n:, n:] - weights @ covariance[seen, n:])
    forecast = fit.forecast(steps)
    assert_allclose(forecast.mean, line[n:] + weights @ (y - line[:n])[seen], rtol=1e-10)

    def conditional_mean(params):
        const, trend, *dummies = params[:5]
        line = const + trend * np.arange(1, n + steps + 1) + np.resize([*dummies, 0], n + steps)
        response = lfilter([1], np.r_[1, -params[5:]], np.eye(n + steps), axis=0)
        covariance = response @ response.T
        return line[n:] + covariance[n:, seen] @ np.linalg.solve(
            covariance[np.ix_(seen, seen)], (y - line[:n])[seen]
        )

    # The excess is that of the estimates, by the delta method. Ours holds the filled gaps fixed in rho.
    moves = 1e-6 * np.eye(len(fit.params))
    slopes = (
        np.array([conditional_mean(fit.params.to_numpy() + move) - forecast.mean for move in moves]).T / 1e-6
    )
    assert_allclose(
        forecast.se**2 - variance, np.diag(slopes @ fit.cov_params().to_numpy() @ slopes.T), rtol=0.1
    )
    assert_allclose(fit.simulate(steps, 50_000, seed=0).var(axis=1), variance, rtol=0.02)
    assert_allclose(fit.simulate(steps, errors="none")[0], forecast.mean)


def test_a_gap_drops_its_row_and_those_that_lag_it():
    assert pts.SeasonalRegression(2).fit(series("gaps")).nobs == 58 - 3 - 4


def test_an_exact_fit_has_no_durbin_watson():
    fit = pts.SeasonalRegression(1).fit(np.arange(12.0) + np.tile([0, 5], 6), period=2)
    assert "exact" in str(fit)
    with pytest.raises(pts.InputError, match="fits the series exactly"):
        _ = fit.durbin_watson


@pytest.mark.parametrize(
    ("y", "exog", "message"),
    [
        (np.arange(20.0) ** 2, {"trend": np.cos(np.arange(20))}, "own terms: trend"),
        (np.arange(20.0) ** 2, {"year": np.arange(20.0)}, "'year' is redundant"),
        ([1, np.nan, 3, 4] * 5, None, "season 2"),
        ([1, 2, 3, 4, 5], None, "at least 6 observations, and 5"),
    ],
)
def test_refusals(y, exog, message):
    with pytest.raises(pts.InputError, match=message):
        pts.SeasonalRegression().fit(y, period=4, exog=exog)


def test_the_errors_coefficients_are_named_by_their_lag():
    fit = pts.SeasonalRegression(2).fit(simulated(np.random.default_rng(0), 2000, [0.6, -0.3]), 4)
    assert_allclose(fit.params[["rho[1]", "rho[2]"]], [0.6, -0.3], atol=0.05)
