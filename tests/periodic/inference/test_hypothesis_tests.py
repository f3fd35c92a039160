"""The tests against nested regressions, textbook formulas and simulation."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.oneway import anova_oneway
from statsmodels.tsa.stattools import adfuller

import pypartsm as pts
from pypartsm.periodic.inference.robust import welch_james
from pypartsm.periodic.solvers import basis
from r_reference.series import regressors, simulated
from tests.periodic.dense import DETERMINISTIC, design, ols, seasons_of, stationary
from tests.support import dataset

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")


def same_f(test, y, null, alternative):
    rows = alternative.notna().all(axis=1) & y.notna()
    larger = ols(y[rows], alternative[rows])
    statistic, pvalue, df = larger.compare_f_test(ols(y[rows], null[rows]))
    assert_allclose([test.statistic, test.pvalue], [statistic, pvalue], rtol=1e-7)
    assert test.df == (df, larger.df_resid)


@pytest.mark.parametrize("deterministic", DETERMINISTIC)
@pytest.mark.parametrize(("period", "order"), [(4, 1), (4, 3), (12, 2), (7, 1)])
def test_f_tests_are_nested_regressions(period, order, deterministic):
    y = stationary(period, start=(1990, 2))
    y.iloc[40] = np.nan
    options = {"deterministic": deterministic, "exog": regressors(y)}
    same_f(
        pts.periodicity_test(y, order, **options),
        y,
        design(y, order, periodic=False, **options),
        design(y, order, **options),
    )
    for periodic in (True, False):
        nested = (design(y, p, periodic=periodic, **options) for p in (order, order + 1))
        same_f(pts.next_lag_test(y, order, periodic, **options), y, *nested)


def test_exact_degrees_of_freedom_for_german_gnp():
    y = np.log(dataset("gergnp"))
    tests = [
        pts.periodicity_test(y, 2),
        pts.seasonal_variance_test(pts.PAR(2).fit(y)),
        pts.pari_test(y, 2),
        pts.next_lag_test(y, 4),
        pts.next_lag_test(y, 1, periodic=False),
    ]
    assert [test.df for test in tests] == [(6, 110), (3, 118), (3, 111), (4, 95), (1, 116)]
    assert [float(f"{test.statistic:.4g}") for test in tests] == [43.46, 2.768, 20.83, 2.258, 3.012]
    root = pts.unit_root_test(y, 2)
    assert (round(root.statistic, 4), round(root.tau, 2), round(root.root, 3)) == (4.8978, -2.21, 0.965)
    assert round(pts.unit_root_test(np.log(dataset("usaipi")), 2).tau, 2) == -1.83


@pytest.mark.parametrize("root", [1, -1])
def test_pari_test_compares_the_two_fits(root):
    y = simulated(12, 4)
    null, alternative = pts.PARI(3, root).fit(y), pts.PIAR(3).fit(y)
    statistic = (null.ssr - alternative.ssr) / 11 / alternative.sigma2
    test = pts.pari_test(y, 3, root)
    assert_allclose(
        [test.statistic, test.pvalue], [statistic, stats.f.sf(statistic, 11, alternative.df_resid)]
    )


def test_seasonal_variance_test_is_an_analysis_of_variance():
    y = stationary(spread=2, start=(1990, 3))
    y.iloc[50] = np.nan
    fit = pts.PAR(1).fit(y)
    reference = stats.f_oneway(*(group for _, group in (fit.resid**2).groupby(fit.resid.index.quarter)))
    test = pts.seasonal_variance_test(fit)
    assert_allclose([test.statistic, test.pvalue], reference)


def test_robust_next_lag_statistic_sums_each_seasons_own_t_test():
    y = stationary(spread=3, seed=4)[:102]  # 25 rows a season
    columns, seasons = design(y, 2), seasons_of(y)[0]
    own = [ols(y[seasons == s], columns.loc[seasons == s].filter(like=f"{s}]")) for s in range(1, 5)]
    wald = sum(fit.tvalues.iloc[1] ** 2 for fit in own)
    test = pts.next_lag_test(y, 1, robust=True)
    law = stats.f(*test.df, scale=wald / test.statistic)
    assert_allclose(
        law.stats(), 4 * np.array(stats.f(1, 22).stats())
    )  # the exact mean and variance of the sum


def test_welch_james_agrees_with_welchs_anova():
    y = pts.as_series(np.random.default_rng(2).normal([0, 0.3, 0, 0.5], [1, 2, 3, 1], (60, 4)).ravel(), 4)
    fit = pts.PAR(0, variance="seasonal").fit(y)
    statistic, df = welch_james(fit, [basis.common(0, 4, "c")], [basis.seasonal(0, np.arange(4) > 0, "d")])
    welch = anova_oneway(y, seasons_of(y)[0], use_var="unequal")
    assert stats.f.sf(statistic, *df) == pytest.approx(welch.pvalue, rel=0.01)


def test_hc_statistic_is_the_robust_score():
    y = stationary(spread=3)
    null, extra = design(y, 1)[2:], design(y, 2).filter(like="phi[2")[2:]
    restricted = ols(y[2:], null)
    partialled = np.column_stack([ols(extra[name], null).resid for name in extra])
    score = partialled.T @ restricted.resid
    weights = restricted.resid.to_numpy() ** 2 / (1 - restricted.get_influence().hat_matrix_diag)
    chi2 = score @ np.linalg.solve(partialled.T * weights @ partialled, score)
    n = len(null)
    assert pts.next_lag_test(y, 1, robust="HC").statistic == pytest.approx(chi2 / 4 * (n - 4) / (n - chi2))


def test_robust_tests_keep_their_size_where_the_plain_ones_do_not():
    paths = pts.PeriodicProcess([0.5] * 4, variances=[1, 1, 1, 100]).simulate(160, 500, seed=0)
    pvalues = {
        r: [pts.periodicity_test(paths[k], 1, robust=r).pvalue for k in paths] for r in (False, True, "HC")
    }
    assert stats.kstest(pvalues[False], "uniform").pvalue < 1e-6
    assert stats.kstest(pvalues[True], "uniform").pvalue > 0.01
    assert 0.02 < np.mean(np.less(pvalues["HC"], 0.05)) < 0.08


@pytest.mark.parametrize("test", [pts.periodicity_test, pts.next_lag_test, pts.pari_test, pts.unit_root_test])
def test_plain_tests_warn_of_unequal_variances(test):
    with pytest.warns(pts.InputWarning, match="differs .*-fold between seasons"):
        test(stationary(spread=4), 2)


@pytest.mark.filterwarnings("ignore:adfuller currently returns")
@pytest.mark.parametrize(
    ("deterministic", "case"), [("none", "n"), ("seasonal", "c"), ("seasonal_trends", "ct")]
)
def test_tau_approaches_the_dickey_fuller_statistic(deterministic, case):
    y = np.random.default_rng(3).standard_normal(20_000).cumsum()
    test = pts.unit_root_test(y, 1, period=4, deterministic=deterministic)
    tau, pvalue, _, _, critical = tuple(adfuller(y, 0, case, None))[:5]
    assert_allclose([test.tau, test.pvalue], [tau, pvalue], atol=0.01)
    assert test.critical_values == pytest.approx(critical, abs=0.001)


@pytest.mark.parametrize("variance", ["common", "seasonal"])
def test_lr_is_twice_the_difference_in_likelihood(variance):
    y = stationary(spread=2)
    test = pts.unit_root_test(y, 3, variance=variance)
    assert test.statistic == pytest.approx(
        2 * (pts.PAR(3, variance=variance).fit(y).llf - pts.PIAR(3, variance=variance).fit(y).llf)
    )
    assert test.tau == pytest.approx(-np.sqrt(test.statistic))
    assert "5% point of tau" in str(test)


def test_bootstrap_is_reproducible_and_follows_the_driftless_law(capsys):
    y = simulated(4, 3, years=100, drift=0.5)
    y.iloc[[1, 90]] = np.nan
    test = pts.unit_root_test(y, 2, bootstrap=1999, seed=7, progress=True)
    assert "1999/1999" in capsys.readouterr().err
    assert test == pts.unit_root_test(y, 2, 1999, np.random.default_rng(7))
    assert test.pvalue != pts.unit_root_test(y, 2, 1999, seed=8).pvalue
    assert test.critical_values["5%"] == pytest.approx(-2.86, abs=0.15)  # with the drift it would be -1.64
    assert test.pvalue == pytest.approx(test.asymptotic_pvalue, abs=0.04)


@pytest.mark.parametrize(
    ("phi", "roots"),
    [([[0.5] * 4], 0), ([[1.25, 0.8, 1, 1]], 1), ([[0] * 4, [1] * 4], 2), ([[0] * 4] * 3 + [[1] * 4], 4)],
)
def test_johansen_counts_the_unit_roots(phi, roots):
    y = pts.PeriodicProcess(phi).simulate(400, seed=1)[0]
    test = pts.cointegration_rank_test(y, 1, bootstrap=199)
    assert (test.unit_roots, test.rank) == (roots, 4 - roots)
    assert f"gives rank {4 - roots}" in str(test)


def test_johansen_with_gaps_and_regressors_is_the_canonical_correlation():
    y = simulated(4, 1, years=40)
    y.iloc[50] = np.nan
    exog = regressors(y)[["noise"]]
    years, fixed = y.to_numpy().reshape(-1, 4), np.c_[np.ones(40), exog.to_numpy().reshape(-1, 4)]
    rows = np.array([t for t in range(1, 40) if t not in (12, 13)])
    level, change = (
        x - fixed[rows] @ np.linalg.lstsq(fixed[rows], x, rcond=None)[0]
        for x in (years[rows - 1], years[rows] - years[rows - 1])
    )
    matrix = np.linalg.solve(level.T @ level, level.T @ change) @ np.linalg.solve(
        change.T @ change, change.T @ level
    )
    table = pts.cointegration_rank_test(y, 1, exog=exog, bootstrap=19).table
    assert_allclose(table["eigenvalue"], np.sort(np.linalg.eigvals(matrix).real)[::-1])


def test_portmanteau_sees_what_ljung_box_misses():
    y = pts.PeriodicProcess([0.6, -0.6, 0.6, -0.6]).simulate(400, seed=2)[0]
    fit = pts.AR(0).fit(y)
    assert fit.diagnostics(lags=1).ljung_box.pvalue > 0.05
    test = pts.periodic_portmanteau_test(fit, lags=1)
    centred = (y - y.groupby(y.index % 4).transform("mean")).to_numpy().reshape(-1, 4)
    assert test.by_season.loc[2, "statistic"] == pytest.approx(
        99 * np.corrcoef(centred[:, 0], centred[:, 1])[0, 1] ** 2
    )
    assert test.pvalue < 1e-10
    assert pts.periodic_portmanteau_test(pts.PAR(1).fit(y)).pvalue > 0.05
    assert pts.periodic_portmanteau_test(pts.PAR([1, 2, 0, 1]).fit(y), 6).by_season["df"].tolist() == [
        5,
        4,
        6,
        5,
    ]


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_orders_are_compared_on_one_sample(criterion):
    y = stationary(years=150)
    selection = pts.select_order(y, 4, criterion)
    reference = [ols(y[4:], design(y, order)[4:]).llf for order in range(5)]
    assert_allclose(selection.table["llf"], reference)
    assert (selection.order, selection.model, selection.nobs) == (2, pts.PAR(2), 596)


@pytest.mark.parametrize("deterministic", ["seasonal", "seasonal+trend"])
@pytest.mark.parametrize("variance", ["common", "seasonal"])
@pytest.mark.parametrize("seed", range(3))
def test_orders_by_season_equal_the_best_of_all_combinations(seed, variance, deterministic):
    y = pts.PeriodicProcess([[0.5, 0.1, 0.3], [0, 0.4, 0.2]], variances=[1, 4, 9]).simulate(120, seed=seed)[0]

    def aic(orders):
        lags = [range(1, order + 1) for order in orders]
        return pts.PAR(3, deterministic, variance, lags=lags).fit(y).aic

    selection = pts.select_order(y, 3, "aic", by_season=True, variance=variance, deterministic=deterministic)
    assert selection.order == min(itertools.product(range(4), repeat=3), key=aic)
    assert isinstance(selection.table, pd.DataFrame)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: pts.periodicity_test(np.arange(60.0), 1, period=4), "fits the series exactly"),
        (lambda: pts.unit_root_test([3.0] * 60, 1, period=4), "constant series"),
        (lambda: pts.periodicity_test(stationary(), 0), "at least 1"),
        (lambda: pts.periodicity_test(stationary(), 1, robust="yes"), "robust must be one of"),
        (lambda: pts.periodicity_test(stationary(years=6), 1, robust=True), "5 residual degrees of freedom"),
        (lambda: pts.pari_test(stationary(7), 1, root=-1), "odd period 7"),
        (lambda: pts.unit_root_test(stationary(), 1, bootstrap=10**9), "limit of 1,000,000"),
        (lambda: pts.seasonal_variance_test(stationary()), "takes a fitted model"),
        (lambda: pts.seasonal_variance_test(pts.PAR(1).fit(np.arange(60.0), 4)), "exactly"),
        (lambda: pts.cointegration_rank_test(dataset("nottem"), 1), "at least 38 complete years, and has 20"),
        (lambda: pts.cointegration_rank_test([1.0, 2.0], 1, period=4), "has 0"),
        (lambda: pts.cointegration_rank_test(np.arange(200.0), 1, period=4), "redundant"),
        (lambda: pts.select_order(stationary(), 2, "hqic"), "criterion must be one of"),
        (lambda: pts.select_order(stationary(years=4), 4), "too short"),
    ],
)
def test_refusals(job, message):
    with pytest.raises(pts.InputError, match=message):
        job()


def test_johansen_survives_an_explosive_fit():
    y = dataset("uk_gas")["1972":]
    y["1986Q2"] = 999_999
    assert pts.cointegration_rank_test(y, 1).table["pvalue"].between(0, 1).all()
