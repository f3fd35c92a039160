"""The annual term and regressors with a coefficient for each season, against a dense regression."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pypartsm as pts
from pypartsm.periodic.inference.seasonal_exog import seasonal_exog_test
from r_reference.series import regressors
from tests.periodic.dense import DETERMINISTIC, design, ols, seasons_of, stationary

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")


def by_season(y, columns):
    seasons, period = seasons_of(y)
    return pd.DataFrame(
        {f"{name}[{s}]": columns[name] * (seasons == s) for name in columns for s in range(1, period + 1)}
    )


def annual_columns(y):
    return by_season(y, {"annual": y.rolling(seasons_of(y)[1]).mean().shift()})


@given(
    st.sampled_from([3, 4, 12]),
    st.integers(0, 2),
    st.sampled_from(DETERMINISTIC),
    st.sampled_from([(True, False), (False, True), (True, True)]),
    st.sampled_from(["nonrobust", "HC3"]),
)
def test_the_fit_is_least_squares(period, order, deterministic, options, cov_type):
    (annual, seasonal_exog), y = options, stationary(period, start=(1980, 2))
    y.iloc[30] = np.nan
    exog = regressors(y)
    model = pts.PAR(order, deterministic, annual=annual, seasonal_exog=seasonal_exog, cov_type=cov_type)
    fit = model.fit(y, exog=exog)
    extra = [by_season(y, exog) if seasonal_exog else exog, annual_columns(y) if annual else None]
    reference = ols(y, design(y, order, deterministic, exog=pd.concat(extra, axis=1)), cov_type=cov_type)
    names = reference.params.index
    assert sorted(names) == sorted(fit.params.index)
    assert_allclose(
        [fit.params[names], fit.bse[names]], [reference.params, reference.bse], rtol=1e-6, atol=1e-9
    )
    assert_allclose(fit.resid, reference.resid, atol=1e-8)
    assert (fit.df_resid, fit.llf) == (reference.df_resid, pytest.approx(reference.llf))


def test_forecasts_follow_the_equation():
    y = stationary(start="1980Q3")
    future = np.array([1.0, -2.0, 0.5, 0.0, 3.0, 1.0])
    fit = pts.PAR(1, annual=True, seasonal_exog=True).fit(y, exog=regressors(y)[["noise"]])
    forecast, path, b = fit.forecast(6, exog=future), list(y), fit.params
    for x, s in zip(future, forecast.mean.index.quarter, strict=True):
        past = b[f"phi[1,{s}]"] * path[-1] + b[f"annual[{s}]"] * np.mean(path[-4:])
        path.append(past + b[f"intercept[{s}]"] + b[f"noise[{s}]"] * x)
    assert_allclose(forecast.mean, path[-6:])
    assert forecast.se.iloc[1] ** 2 == pytest.approx(
        fit.sigma2 * (1 + (b["phi[1,4]"] + b["annual[4]"] / 4) ** 2)
    )


def test_harmonics_smooth_the_new_terms_too():
    y = stationary(12)
    exog = regressors(y)[["noise"]]
    smooth, free = (
        pts.PAR(1, harmonics=k, annual=True, seasonal_exog=True).fit(y, exog=exog) for k in (1, 6)
    )
    assert len(smooth.params) == 4 * 3
    assert free.ssr == pytest.approx(pts.PAR(1, annual=True, seasonal_exog=True).fit(y, exog=exog).ssr)


def test_a_regressor_cannot_take_the_name_of_another_term():
    y = stationary()
    exog = regressors(y).set_axis(["annual", "intercept"], axis=1)
    assert pts.PAR(1, annual=True, seasonal_exog=True).fit(y, exog=exog).params.index.is_unique


def test_the_contract():
    pts.testing.check_model(pts.PAR([1, 2, 1, 0], variance="seasonal", annual=True, seasonal_exog=True))


@pytest.mark.parametrize("annual", [False, True])
def test_the_f_test_of_seasonal_regressors(annual):
    y = stationary()
    exog, extra = regressors(y), annual_columns(y) if annual else None
    small, large = (
        ols(y, design(y, 1, exog=pd.concat([x, extra], axis=1))) for x in (exog, by_season(y, exog))
    )
    statistic, pvalue, df = large.compare_f_test(small)
    test = seasonal_exog_test(y, 1, exog, annual=annual)
    assert (test.statistic, test.pvalue) == pytest.approx((statistic, pvalue))
    assert test.df == (df, large.df_resid)


@pytest.mark.parametrize("options", [{"variance": "seasonal"}, {"robust": "HC"}])
def test_the_robust_forms_are_near_the_weighted_wald_test_in_a_long_sample(options):
    y = stationary(years=1500, spread=3)
    exog = regressors(y)[["noise"]]
    weights = 1 / np.linspace(1, 3, 4)[seasons_of(y)[0] - 1] ** 2
    small, large = (
        sm.WLS(y, design(y, 1, exog=x), weights, missing="drop").fit() for x in (exog, by_season(y, exog))
    )
    assert seasonal_exog_test(y, 1, exog, **options).statistic == pytest.approx(
        large.compare_f_test(small)[0], rel=0.15
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: pts.PAR(4, annual=True).fit(y), "hold the mean of the last 4 values already"),
        (lambda y: pts.PAR(1, annual="yes"), "annual must be one of True, False"),
        (lambda y: pts.PAR(1, annual=True).fit(y[:15]), "at least 17"),
        (lambda y: seasonal_exog_test(y, 1, None), "needs regressors"),
        (
            lambda y: seasonal_exog_test(y, 1, (y.index.year == 1990) * (y.index.quarter == 1) * 1.0),
            r"\[2\]' is redundant",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(pts.InputError, match=message):
        call(stationary(start="1980Q1"))
