"""Seasonal variances, higher orders, Johansen's test and the diagnostics, against nlme, nls, urca and stats."""

import re

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import pypartsm as pts
from r_reference import answer
from r_reference.cases.inference import CASES
from r_reference.series import regressors, series
from tests.periodic.dense import design, seasons_of, stationary
from tests.support import sources


def cases(kind):
    return pytest.mark.parametrize("name", [name for name, case in CASES.items() if case[0] == kind])


def our_name(name):
    for pattern, ours in (
        (r"s(\d+):l(\d)", r"phi[\2,\1]"),
        (r"l(\d)", r"phi[\1]"),
        (r"s(\d+)", r"intercept[\1]"),
    ):
        if match := re.fullmatch(pattern, name):
            return match.expand(ours)
    return {"t": "trend", "x": "noise", "(Intercept)": "const"}[name]


@sources("nlme")
@cases("gls")
def test_seasonal_variances_match_gls(name, source):
    r, y = answer("inference", name, source), series(CASES[name][1])
    kind, deterministic = CASES[name][2].split()
    exog = regressors(y)[["noise"]] if "x" in r["names"] else None
    fit = getattr(pts, kind)(2, deterministic, variance="seasonal").fit(y, exog=exog)
    names = [our_name(each) for each in r["names"]]
    assert_allclose([fit.llf, fit.aic, fit.bic], r["llf"] + r["aic"] + r["bic"], rtol=1e-8)
    # gls finds the variances by a general optimiser, to about five digits.
    assert_allclose((fit.params[names] - r["coef"]) / r["se"], 0, atol=1e-4)
    assert_allclose(fit.bse[names], r["se"], rtol=1e-4)
    assert_allclose(fit.variances * fit.df_resid / fit.nobs, r["variances"], rtol=2e-4)


@sources()
@cases("nls")
def test_piar_of_order_three_matches_nls(name, source):
    r = answer("inference", name, source)
    fit = pts.PIAR(3, variance=CASES[name][2]).fit(series(CASES[name][1]))
    assert fit.llf == pytest.approx(r["llf"][0], rel=1e-8)
    assert_allclose((fit.params.drop("alpha[4]") - r["coef"]) / r["se"], 0, atol=1e-4)
    assert_allclose(fit.bse.drop("alpha[4]"), r["se"], rtol=1e-4)


@sources("urca")
@cases("ca.jo")
def test_johansen_matches_urca(name, source):
    _, data, order, ecdet = CASES[name]
    deterministic = {"none": "seasonal", "trend": "seasonal_trends"}[ecdet]
    table = pts.cointegration_rank_test(series(data), order, deterministic=deterministic, bootstrap=19).table
    for column, values in answer("inference", name, source).items():
        assert_allclose(table[column], values[: len(table)], rtol=1e-7)


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@sources()
@cases("residuals")
def test_ljung_box_and_correlograms_match_stats(name, source):
    r, y = answer("inference", name, source), series(CASES[name][1])
    test = pts.PAR(2).fit(y).diagnostics(lags=8).ljung_box
    assert_allclose(
        [test.statistic, test.pvalue], r["Q"] + r["pvalue"], rtol=1e-8, atol=1e-15
    )  # R has 1 - cdf
    assert_allclose(pts.acf(y, 10).values, r["acf"], rtol=1e-8)
    assert_allclose(pts.acf(y, 10, kind="partial").values, r["pacf"], rtol=1e-8)


@pytest.mark.parametrize("kind", ["nonrobust", "HC3"])
def test_restricted_lags_match_weighted_least_squares(kind):
    y = stationary(spread=3)
    fit = pts.PAR([1, 2, 2, 1], "seasonal+trend", "seasonal", cov_type=kind).fit(y)
    weights = 1 / fit.variances[seasons_of(y)[0]].to_numpy()
    columns = design(y, 2, "seasonal+trend")[fit.params.index]
    reference = sm.WLS(y[2:], columns[2:], weights[2:]).fit(cov_type=kind)
    assert_allclose([fit.params, fit.bse], [reference.params, reference.bse], rtol=1e-8)
    by_season = (reference.resid**2).groupby(seasons_of(y)[0][2:]).mean()
    assert_allclose(fit.variances * fit.df_resid / fit.nobs, by_season, rtol=1e-8)
    assert np.isclose(fit.llf, reference.llf)
