"""The periodic error-correction model and its tests, against dense regressions."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

import pypartsm as pts
from benchmarks.integration import correcting, unrelated, wave
from tests.periodic.dense import DETERMINISTIC, design, ols, seasons_of
from tests.support import dataset


def pair(seed=0):
    """A series and two regressors, which start in the third quarter."""
    rng = np.random.default_rng(seed)
    y, x = correcting(-0.5 + 0.2 * wave(4), 1 + 0.3 * wave(4), (4, 30), rng)
    y = pts.as_series(y, 4, start="1980Q3")
    return y, pd.DataFrame({"income": x, "price": rng.normal(size=len(x)).cumsum()}, y.index)


def columns(y, x, lags, deterministic="seasonal"):
    seasons, period = seasons_of(y)
    levels = {"y": y} | dict(x.items())
    found = {
        f"{name}{s}": each.shift(period) * (seasons == s)
        for name, each in levels.items()
        for s in range(1, period + 1)
    }
    found |= {f"gamma[{j}]": y.diff(period).shift(j) for j in range(1, lags + 1)}
    found |= {f"beta[{name},{j}]": x[name].diff(period).shift(j) for name in x for j in range(lags + 1)}
    return design(y, 0, deterministic, exog=pd.DataFrame(found))


@pytest.mark.parametrize("deterministic", DETERMINISTIC)
@pytest.mark.parametrize(("lags", "cov_type"), [(0, "nonrobust"), (2, "HC1")])
@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_the_fit_is_least_squares_with_the_delta_method(deterministic, lags, cov_type):
    y, x = pair()
    y.iloc[40], x.iloc[77, 1] = np.nan, np.nan
    fit = pts.PeriodicECM(lags, deterministic, cov_type=cov_type).fit(y, exog=x)
    expected = ols(y.diff(4), columns(y, x, lags, deterministic), cov_type=cov_type)
    assert (fit.nobs, fit.df_resid, fit.llf) == pytest.approx(
        (expected.nobs, expected.df_resid, expected.llf)
    )
    same = expected.params.index.intersection(fit.params.index)
    assert len(same) == len(fit.params) - 12
    assert_allclose(fit.params[same], expected.params[same], rtol=1e-7)
    assert_allclose(fit.bse[same], expected.bse[same], rtol=1e-7)
    for s in range(1, 5):
        names = [f"y{s}", f"price{s}"]
        d1, d2 = expected.params[names]
        slope = np.array([d2 / d1**2, -1 / d1])
        assert (fit.adjustment[s], fit.adjustment_se[s]) == pytest.approx((d1, expected.bse[names[0]]))
        assert fit.long_run.loc["price", s] == pytest.approx(-d2 / d1)
        variance = slope @ expected.cov_params().loc[names, names] @ slope
        assert fit.long_run_se.loc["price", s] == pytest.approx(np.sqrt(variance))


def test_forecasts_and_responses_follow_the_equation():
    y, x = pair()
    fit = pts.PeriodicECM(1).fit(y.iloc[:-6], exog=x.iloc[:-6])
    coefficients = ols(y.diff(4).iloc[:-6], columns(y, x, 1).iloc[:-6]).params

    def path(shock):
        z = y.copy()
        for t in range(len(y) - 6, len(y)):
            z.iloc[t] = z.iloc[t - 4] + columns(z, x, 1).iloc[t] @ coefficients + shock * (t == len(y) - 6)
        return z.iloc[-6:]

    forecast, responses = fit.forecast(6, exog=x.iloc[-6:]), path(1) - path(0)
    assert_allclose(forecast.mean, path(0))
    assert_allclose(fit.impulse_responses(5, None)[y.index[-6].quarter], responses, atol=1e-9)


def test_the_equality_tests_are_f_tests_of_restricted_fits():
    y, x = pair()
    fit, full = pts.PeriodicECM(1).fit(y, exog=x), columns(y, x, 1)
    free, own = ols(y.diff(4), full), full.filter(regex=r"^y\d")
    one_lambda = ols(y.diff(4), full.drop(columns=own.columns).assign(y=y.shift(4)))
    test = fit.equal_adjustment_test(0)
    assert (test.statistic, test.pvalue, test.df[0]) == pytest.approx(free.compare_f_test(one_lambda))
    assert test.statistic == pytest.approx(
        fit.wald_test("lambda[1] = lambda[2] = lambda[3] = lambda[4]").statistic
    )

    income, price = (full.filter(regex=rf"^{name}\d").to_numpy() for name in x)
    rest = full.filter(like="[")

    def residuals(theta):
        return ols(y.diff(4), rest.join(own - theta[0] * income - theta[1] * price)).resid

    rise = 2 * least_squares(residuals, [1.0, 0.0]).cost - free.ssr
    assert fit.equal_long_run_test(0).statistic == pytest.approx(rise / 6 / free.scale, rel=1e-4)


@pytest.mark.parametrize("variance", ["common", "seasonal"])
def test_the_equality_tests_tell_which_coefficients_change(variance):
    def pvalues(adjustment, long_run):
        y, x = correcting(adjustment, long_run, (4, 60), np.random.default_rng(0))
        fit = pts.PeriodicECM(1, variance=variance).fit(y, 4, x)
        return [fit.equal_adjustment_test(99).pvalue > 0.05, fit.equal_long_run_test(99).pvalue > 0.05]

    assert pvalues(-0.6 + 0.45 * wave(4), np.ones(4)) == [False, True]
    assert pvalues(np.full(4, -0.5), 1 + 0.5 * wave(4)) == [True, False]


@pytest.mark.parametrize("variance", ["common", "seasonal"])
def test_the_cointegration_statistics_are_walds(variance):
    y, x = pair()
    test = pts.periodic_cointegration_test(y, x, 1, 19, variance=variance)
    scale = np.sqrt(test.fit.variances.to_numpy())[seasons_of(y)[0] - 1]
    expected = ols(y.diff(4) / scale, columns(y, x, 1).div(scale, axis=0))

    def wald(*seasons):
        names = [f"{name}{s}" for name in ("y", *x) for s in seasons]
        return expected.params[names] @ np.linalg.solve(
            expected.cov_params().loc[names, names], expected.params[names]
        )

    tolerance = 1e-8 if variance == "common" else 1e-4
    assert_allclose(
        [*test.table["statistic"], test.statistic], [*map(wald, range(1, 5)), wald(1, 2, 3, 4)], tolerance
    )


def test_the_swedish_statistics_are_those_of_an_independent_prototype():
    test = pts.periodic_cointegration_test(dataset("swndcpc"), dataset("swdipc"), 1, 19)
    assert [*test.table["statistic"], test.statistic] == pytest.approx(
        [2.26, 8.52, 0.75, 8.11, 19.24], abs=0.006
    )


def test_seasonal_random_walks_get_their_tabulated_critical_value():
    y, x = np.random.default_rng(0).normal(size=(2, 250, 4)).cumsum(axis=1).reshape(2, -1)
    test = pts.periodic_cointegration_test(y, x, period=4)
    assert test.table["critical_5%"].mean() == pytest.approx(11.47, rel=0.08)


@pytest.mark.parametrize(
    ("kind", "difference"),
    [("seasonal", "seasonal"), ("airline", "first and seasonal"), ("periodic", "periodic")],
)
def test_the_null_has_the_difference_of_the_series(kind, difference):
    y, x = unrelated([kind, kind], (4, 100), np.random.default_rng(0), drift=0.3)
    test = pts.periodic_cointegration_test(y, x, 1, 99, period=4)
    assert (test.difference, test.pvalue > 0.05) == (difference, True)


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_cointegration_is_found_in_its_seasons_through_gaps_and_in_any_units():
    y, x = correcting(np.array([-0.8, 0, -0.8, 0]), np.ones(4), (4, 60), np.random.default_rng(0))
    y[[2, 90]], x[[5, 130]] = np.nan, np.nan
    test = pts.periodic_cointegration_test(y, x, 1, 199, period=4)
    assert (test.table["pvalue"] < 0.05).tolist() == [True, False, True, False]
    scaled = pts.periodic_cointegration_test(1e6 * y + 1e8, 1e-4 * x + 1, 1, 199, period=4)
    assert_allclose(scaled.table, test.table, rtol=1e-4)


def test_bootstrap_intervals_are_wider_with_few_years_and_near_student_s_with_many():
    def widths(years):
        y, x = correcting(np.full(4, -0.5), np.ones(4), (4, years), np.random.default_rng(0))
        fit = pts.PeriodicECM(transform="log").fit(np.exp(y / 10), 4, x)
        return np.mean(np.diff(fit.conf_int(bootstrap=199))[:8] / np.diff(fit.conf_int())[:8])

    assert widths(15) > 1.1
    assert widths(300) == pytest.approx(1, abs=0.06)


def test_other_arguments_keep_the_contract():
    pts.testing.check_model(pts.PeriodicECM(2, "seasonal+trend", "seasonal", cov_type="HC1", transform="log"))


Y, X = pair()


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: pts.PeriodicECM().fit(Y), "Pass them as exog="),
        (lambda: pts.PeriodicECM(-1), "lags must be"),
        (lambda: pts.PeriodicECM().fit(Y.iloc[:20], exog=X), "too short"),
        (lambda: pts.PeriodicECM().fit(Y, exog=Y.rename("copy")), "copy"),
        (lambda: pts.PeriodicECM().fit(Y, exog=X).forecast(2), "exog"),
        (lambda: pts.PeriodicECM().fit(Y, exog=X).apply(Y, X).equal_long_run_test(), "estimated on"),
        (lambda: pts.periodic_cointegration_test(Y, None), "Pass them as x"),
        (lambda: pts.periodic_cointegration_test(Y, X.set_axis(X.index + 200)), "none of the dates"),
        (lambda: pts.periodic_cointegration_test(Y.to_numpy(), X.to_numpy()[1:], period=4), "119"),
        (lambda: pts.periodic_cointegration_test(Y.to_numpy(), X.to_numpy()), "period"),
        (lambda: pts.periodic_cointegration_test(Y, X, bootstrap=5), "bootstrap must be"),
    ],
)
def test_refusals_name_their_cause(job, message):
    with pytest.raises(pts.InputError, match=message):
        job()
