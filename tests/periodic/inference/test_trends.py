"""Restricted trends under a unit root, against a general-purpose optimiser on the series less its trend."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

import pypartsm as pts
from pypartsm.periodic.inference.trends import trend_test
from r_reference.series import regressors, simulated
from tests.periodic.dense import seasons_of
from tests.support import dataset

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")


def textbook(y, order, trend, root=None, exog=None, weights=None):
    """Take lines out of the series, difference it, and regress. Returns the residuals' function and a start."""
    seasons, period = seasons_of(y)
    s, values, t = seasons - 1, y.to_numpy(), np.arange(1.0, len(y) + 1)
    x = np.empty((len(y), 0)) if exog is None else exog.to_numpy()
    sizes = [
        period - 1 if root is None else 0,
        period if trend == "linear" else 1,
        period,
        (order - 1) * period,
    ]

    def residuals(theta):
        free, slope, level, beta, gamma = np.split(theta, np.cumsum(sizes))
        alpha = np.r_[free, 1 / free.prod()] if root is None else np.full(period, root)
        rest = values - slope[s] * t if trend == "linear" else values - slope * t - level[s]
        change = rest - alpha[s] * np.r_[np.nan, rest[:-1]]
        errors = change - x @ gamma - (level[s] if trend == "linear" else 0)
        for j, row in enumerate(beta.reshape(-1, period), 1):
            errors -= row[s] * np.r_[np.full(j, np.nan), change[:-j]]
        return (errors * (1 if weights is None else np.sqrt(weights)[s]))[~np.isnan(errors)]

    start = np.r_[np.full(sizes[0], 1.0), np.zeros(sum(sizes[1:]) + x.shape[1])]
    return residuals, start + 0.01 * np.random.default_rng(0).normal(size=len(start))


def minimum(*arguments, **options):
    return least_squares(*textbook(*arguments, **options), method="lm", xtol=1e-14, ftol=1e-14)


def model(order, trend, root, **options):
    return (
        pts.PIAR(order, trend=trend, **options)
        if root is None
        else pts.PARI(order, root, trend=trend, **options)
    )


@pytest.mark.parametrize("trend", ["linear", "common"])
@pytest.mark.parametrize("root", [None, 1, -1])
@pytest.mark.parametrize(("period", "order"), [(4, 1), (4, 2), (2, 3), (6, 2)])
def test_the_fit_is_restricted_least_squares(period, order, root, trend):
    y = simulated(period, 2, years=20)
    y *= (root or 1) ** np.arange(len(y))
    y.iloc[17] = np.nan
    exog = regressors(y)[["noise"]] if order == 2 else None
    fit = model(order, trend, root).fit(y, exog=exog)
    reference = minimum(y, order, trend, root, exog)
    assert fit.ssr == pytest.approx(2 * reference.cost, rel=1e-7)
    assert_allclose(fit.resid, reference.fun, atol=1e-3)
    singular = np.linalg.svd(reference.jac / np.linalg.norm(reference.jac, axis=0), compute_uv=False)
    assert fit.df_model == np.sum(singular > 1e-6)


@pytest.mark.parametrize("trend", ["linear", "common"])
@pytest.mark.parametrize("root", [None, 1, -1])
@pytest.mark.parametrize("cov_type", ["nonrobust", "HC3"])
def test_standard_errors_are_those_of_nonlinear_least_squares(root, trend, cov_type):
    y = simulated(4, 1) * (root or 1) ** np.arange(120)
    fit, reference = model(2, trend, root, cov_type=cov_type).fit(y), minimum(y, 2, trend, root)
    lengths = np.linalg.norm(reference.jac, axis=0)
    influence = np.linalg.pinv(reference.jac / lengths, rcond=1e-6) / lengths[:, None]
    leverage = np.einsum("ij,ji->i", reference.jac, influence)
    scale = np.sqrt(fit.sigma2) if cov_type == "nonrobust" else reference.fun / (1 - leverage)
    expected = np.linalg.norm(influence * scale, axis=1)
    assert_allclose(fit.bse.filter(like="beta"), expected[-4:], rtol=1e-3)
    if root is None:
        assert_allclose(fit.bse.iloc[:3], expected[:3], rtol=1e-3)
    assert np.isfinite(fit.tvalues).all()


@pytest.mark.parametrize(("name", "trend"), [("johnson_johnson", "linear"), ("uk_gas", "common")])
def test_seasonal_variances_are_a_fixed_point_of_weighted_least_squares(name, trend):
    y = np.log(dataset(name))  # uk_gas has a poorer minimum near the slope of its own line
    fit = pts.PIAR(2, variance="seasonal", trend=trend).fit(y)
    weights = 1 / fit.variances.to_numpy()
    assert 2 * minimum(y, 2, trend, weights=weights).cost == pytest.approx(fit.df_resid, rel=1e-6)


@pytest.mark.parametrize("root", [None, 1])
def test_forecasts_grow_along_lines(root):
    y = np.log(dataset("johnson_johnson"))

    def yearly_growth(trend):
        path = model(2, trend, root, deterministic="seasonal_trends").fit(y).forecast(400).mean
        return np.diff(path.to_numpy().reshape(-1, 4), axis=0)[50:]

    assert np.ptp(yearly_growth(None), axis=0).min() > 1e-3
    assert np.ptp(yearly_growth("linear"), axis=0).max() < 1e-9 < np.ptp(yearly_growth("linear"))
    assert np.ptp(yearly_growth("common")) < 1e-9


@pytest.mark.parametrize("name", ["uk_gas", "air_passengers", "nottem"])
def test_the_models_are_nested(name):
    y = np.log(dataset(name))
    free, linear, common = (
        pts.PIAR(2, "seasonal_trends", trend=t).fit(y).ssr for t in (None, "linear", "common")
    )
    assert free <= linear <= min(common, pts.PIAR(2).fit(y).ssr, pts.PARI(2, trend="linear").fit(y).ssr)
    assert common <= pts.PARI(2, trend="common").fit(y).ssr == pts.PARI(2).fit(y).ssr


@pytest.mark.parametrize(("trend", "restrictions"), [("linear", 1), ("common", 4)])
def test_the_f_statistic(trend, restrictions):
    y = simulated(4, 1)
    free, test = pts.PIAR(2, "seasonal_trends").fit(y), trend_test(y, 2, trend)
    assert test.df == (restrictions, 118 - 15)
    excess = 2 * minimum(y, 2, trend).cost - free.ssr
    assert test.statistic == pytest.approx(excess / restrictions / free.sigma2, rel=1e-5)


def test_a_quadratic_trend_is_found():
    y = simulated(4, 1)
    assert trend_test(y, 2).pvalue > 0.05 > 1e-4 > trend_test(y + 0.004 * np.arange(120) ** 2, 2).pvalue


@pytest.mark.parametrize("trend", ["linear", "common"])
def test_the_units_do_not_matter(trend):
    y = simulated(4, 1)
    expected = trend_test(y, 2, trend).statistic
    for other in (1e-9 * y, 1e9 * y, y + 1e6 + 30 * np.arange(120)):
        assert trend_test(other, 2, trend).statistic == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("restricted", [pts.PIAR(1, trend="common"), pts.PARI(2, trend="linear")], ids=repr)
def test_the_contract(restricted):
    pts.testing.check_model(restricted)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pts.PIAR(1, trend="quadratic"), "trend must be one of None, 'linear', 'common'"),
        (lambda: pts.PIAR(1, "constant", trend="linear"), "Leave deterministic out"),
        (lambda: pts.PARI(1, -1, trend="linear").fit(simulated(3, 1)), "odd period 3"),
        (lambda: pts.PIAR(1, trend="linear").fit(np.arange(5000.0), 500), "above the limit of 400"),
        (lambda: trend_test(simulated(4, 1), 1, None), "trend must be one of 'linear', 'common'"),
        (lambda: trend_test(simulated(4, 1)[:12], 1), "needs at least"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(pts.InputError, match=message):
        call()
