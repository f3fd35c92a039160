import numpy as np
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from r_reference import answer
from r_reference.cases.arima import CASES, STEPS, regressors, series
from tests.support import sources

pytestmark = pytest.mark.filterwarnings("ignore:The series has no value:pypartsm.InputWarning")


def fitted(name):
    case = CASES[name]
    y = series(case.series)
    x = regressors(len(y))
    past, future = (x[: len(y)], x[len(y) :]) if case.exog else (None, None)
    return pts.SeasonalARIMA(case.order, case.seasonal_order, case.drift).fit(y, exog=past), future


@sources("stats")
@pytest.mark.parametrize("name", CASES)
def test_the_estimates_are_those_of_arima(name, source):
    expected, (fit, _) = answer("arima", name, source), fitted(name)
    assert fit.nobs == expected["nobs"][0]
    assert fit.llf > expected["loglik"][0] - 1e-4
    assert np.abs((fit.params - expected["coef"]) / fit.bse).max() < 0.01
    assert_allclose(fit.bse, expected["se"], rtol=5e-3)
    assert_allclose(fit.aic, expected["aic"][0], atol=0.03)


@sources("stats")
@pytest.mark.parametrize("name", CASES)
def test_at_the_estimates_of_arima_all_else_is_the_same(name, source):
    expected, (own, future) = answer("arima", name, source), fitted(name)
    coef, beta = np.split(expected["coef"], [len(own.estimates["coef"])])
    fit = own.model.build(
        own.sample, own.estimates | {"coef": coef, "beta": beta, "sigma2": expected["sigma2"][0]}
    )
    assert_allclose(fit.llf, expected["loglik"][0], atol=1e-4)
    assert_allclose(np.mean(fit.standardised_resid**2), 1, rtol=1e-5)
    resid = np.array(expected["resid"])
    dropped = int(
        np.isnan(resid[::-1]).argmin()
    )  # a series ends at its last observed value, and R's need not
    resid = resid[~np.isnan(resid)]
    assert_allclose(fit.standardised_resid.iloc[-len(resid) :] * fit.sigma2**0.5, resid, atol=1e-6)
    forecast = fit.forecast(STEPS + dropped, exog=future)
    assert_allclose(forecast.mean.iloc[dropped:], expected["mean"], atol=1e-6)
    assert_allclose(forecast.se.iloc[dropped:], expected["forecast_se"], rtol=1e-5)
