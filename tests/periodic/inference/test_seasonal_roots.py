"""HEGY and Canova-Hansen: uroot's statistics, the definitions written out, and the p-values."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tsa.adfvalues import mackinnonp

import pypartsm as pts
from r_reference import answer
from r_reference.cases.seasonal_roots import CASES, CanovaHansen, Hegy
from r_reference.series import noise, regressors, series
from tests.support import sources

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")


def cases(kind):
    return pytest.mark.parametrize("name", [name for name, case in CASES.items() if isinstance(case, kind)])


def seasonal_walk(period, cycles, seed, scales=1.0):
    return np.cumsum(noise(period * cycles, seed).reshape(cycles, period) * scales, axis=0).ravel()


@sources("uroot")
@cases(Hegy)
def test_hegy_matches_uroot(name, source):
    r, case = answer("seasonal_roots", name, source), CASES[name]
    lags = {"max_lags": case.lags, "criterion": case.method.lower()}
    options = {"lags": case.lags} if case.method == "fixed" else lags
    test = pts.hegy_test(series(case.series), deterministic=case.deterministic, **options)
    assert (test.table.index.tolist(), [test.lags]) == (r["names"], r["lags"])
    assert_allclose(test.table["statistic"], r["statistic"], rtol=1e-8)
    assert test.statistic == test.table["statistic"].iloc[-2]


@sources("uroot")
@cases(CanovaHansen)
def test_canova_hansen_matches_uroot(name, source):
    r, case = answer("seasonal_roots", name, source), CASES[name]
    y = series(case.series)
    exog = regressors(y) if case.exog else None
    test = pts.canova_hansen_test(y, case.order, form=case.form, bandwidth=case.bandwidth, exog=exog)
    assert [test.lags] == r["lags"]
    assert_allclose(test.table["statistic"], r["statistic"], rtol=1e-8)
    assert case.form == "dummy" or test.table.index.tolist() == r["names"]


@pytest.mark.parametrize("deterministic", ["none", "seasonal_trends"])
def test_hegy_with_gaps_and_regressors_is_the_regression_of_the_paper(deterministic):
    y = series("uk_gas:gap")
    x, back = regressors(y), y.shift
    filters = {
        "zero": back(1) + back(2) + back(3) + back(4),
        "half": -back(1) + back(2) - back(3) + back(4),
        "cos": back(4) - back(2),
        "sin": back(3) - back(1),
    }
    columns = pd.DataFrame(filters | {"lag": y.diff(4).shift()}).join(x)
    if deterministic != "none":
        dummies = pd.get_dummies(y.index.quarter, dtype=float).set_axis(y.index)
        columns = columns.join(dummies.add_prefix("q")).join(
            dummies.mul(np.arange(len(y)), axis=0).add_prefix("t")
        )
    fit = sm.OLS(y.diff(4), columns, missing="drop").fit()
    joint = [fit.f_test(names).fvalue for names in ("cos, sin", "half, cos, sin", "zero, half, cos, sin")]
    test = pts.hegy_test(y, 1, deterministic, exog=x)
    assert test.nobs == fit.nobs
    assert_allclose(test.table["statistic"], [*fit.tvalues[:2], *joint], rtol=1e-8)


@pytest.mark.parametrize(
    ("deterministic", "case"), [("none", "n"), ("seasonal", "c"), ("seasonal+trend", "ct")]
)
def test_the_root_one_has_the_dickey_fuller_law(deterministic, case):
    for seed in range(8):
        row = pts.hegy_test(seasonal_walk(4, 200, seed), 0, deterministic, period=4).table.loc["t_1"]
        assert row["pvalue"] == pytest.approx(mackinnonp(row["statistic"], case), abs=0.025)


def test_a_long_sample_has_the_von_mises_law():
    """The limit is that of the Cramér-von Mises statistic, which SciPy has for a uniform sample."""
    from scipy.stats._hypotests import _cdf_cvm_inf

    table = pts.canova_hansen_test(noise(12 * 400, 0), period=12).table.iloc[:-1]
    assert_allclose(table["pvalue"], 1 - _cdf_cvm_inf(table["statistic"].to_numpy()), atol=0.025)


@pytest.mark.parametrize(("period", "cycles"), [(4, 25), (24, 8)])
def test_pvalues_are_uniform_under_the_null(period, cycles):
    hegy = [pts.hegy_test(seasonal_walk(period, cycles, k), 0, period=period).pvalue for k in range(200)]
    stable = [pts.canova_hansen_test(noise(period * cycles, k), period=period).pvalue for k in range(200)]
    for pvalues in (hegy, stable):
        assert_allclose(np.quantile(pvalues, [0.1, 0.5, 0.9]), [0.1, 0.5, 0.9], atol=0.09)


def test_choosing_the_lags_of_a_short_sample_keeps_the_size():
    """A null with fixed lags rejects 7.7% here. The standard error is 0.5%."""
    options = {"deterministic": "seasonal+trend", "criterion": "aic", "period": 4}
    pvalues = np.array([pts.hegy_test(seasonal_walk(4, 10, k), **options).pvalue for k in range(2000)])
    assert 0.035 <= np.mean(pvalues <= 0.05) <= 0.065


def test_each_test_rejects_the_null_of_the_other():
    walk, stable = seasonal_walk(4, 60, 0), noise(240, 0) + np.tile([3, 0, -1, 2], 60)
    assert pts.hegy_test(stable, period=4).pvalue < 0.001 < 0.05 < pts.hegy_test(walk, period=4).pvalue
    stability = [pts.canova_hansen_test(y, period=4).pvalue for y in (walk, stable)]
    assert stability[0] < 0.001 < 0.05 < stability[1]


def test_one_noisy_season_widens_the_null_of_the_joint_statistic():
    y = seasonal_walk(4, 40, 1, [10, 1, 1, 1]) + 12 * noise(160, 2) * np.tile([1, 0, 0, 0], 40)
    common, seasonal = (pts.hegy_test(y, 0, period=4, variance=each) for each in ("common", "seasonal"))
    assert common.statistic == seasonal.statistic
    assert 2 * common.pvalue < seasonal.pvalue


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.sampled_from([2, 3, 4]), st.integers(0, 1000), st.floats(-6, 6), st.floats(-1e4, 1e4))
def test_units_and_seasonal_means_do_not_matter(period, seed, power, level):
    y = seasonal_walk(period, 20, seed)
    other = (y + level * np.tile(np.arange(period), 20)) * 10**power
    for test in (pts.hegy_test, pts.canova_hansen_test):
        tables = (test(each, period=period).table[["statistic", "pvalue"]] for each in (y, other))
        assert_allclose(*tables, rtol=1e-6, atol=1e-9)


def test_a_trend_is_warned_of():
    with pytest.warns(pts.InputWarning, match="Pass order=1"):
        pts.canova_hansen_test(series("air_passengers"))


@pytest.mark.parametrize("test", [pts.hegy_test, pts.canova_hansen_test])
@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (noise(40, 0), {}, "needs a seasonal period"),
        (noise(12, 0), {"period": 4}, "too short"),
        (np.tile([1.0, 3, 2, 5], 12), {"period": 4}, "exact"),
        (noise(40, 0), {"period": 4, "variance": "robust"}, "variance"),
        (noise(40, 0), {"period": 4, "exog": np.ones(40)}, "redundant"),
    ],
)
def test_refusals(test, y, options, message):
    with pytest.raises(pts.InputError, match=message):
        test(y, **options)


def test_a_season_without_noise_is_named():
    with pytest.raises(pts.InputError, match="season 3 has no noise"):
        pts.canova_hansen_test(noise(40, 0) * np.tile([1, 1, 0, 1], 10), period=4)
