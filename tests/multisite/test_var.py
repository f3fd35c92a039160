"""PeriodicVAR against least squares, statsmodels and dense Gaussian calculations, and its verbs on a frame."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pypartsm as pts
from benchmarks.basins import river

pytestmark = pytest.mark.filterwarnings("ignore:Values of .* are missing")
FLOWS = pts.datasets.load("delaware")
LOGS = np.log(FLOWS)


def noise(rows, sites, seed=0, start="1950Q1"):
    rng = np.random.default_rng(seed)
    shocks = rng.normal(size=(rows + 1, sites)) + rng.normal(size=(rows + 1, 1))
    return pd.DataFrame(
        shocks[1:] + 0.6 * shocks[:-1], pd.period_range(start, periods=rows, freq="Q")
    ).add_prefix("s")


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.integers(0, 2),
    st.booleans(),
    st.booleans(),
    st.integers(0, 11),
    st.lists(st.integers(20, 900), max_size=3),
)
def test_each_season_is_least_squares(order, cross_lags, annual, skip, gaps):
    y = LOGS.iloc[skip:, 1:].copy()
    y.iloc[gaps, 1] = np.nan
    fit = pts.PeriodicVAR(order, cross_lags, annual).fit(y)
    sources = y if cross_lags else y[["trenton"]]
    terms = [sources.shift(lag) for lag in range(1, order + 1)] + [
        sources.rolling(12).mean().shift()
    ] * annual
    x = pd.concat([pd.Series(1.0, y.index), *terms], axis=1)
    rows = x.notna().all(axis=1) & (y.index.month == 5) & (sources.notna().all(axis=1) | (not terms))
    design, response = x[rows].to_numpy(), y["trenton"][rows]
    coef, (ssr,) = np.linalg.lstsq(design, response, rcond=None)[:2]
    variance = ssr / (len(design) - len(coef))
    assert_allclose(fit.params["trenton"][5], coef, atol=1e-8)
    assert_allclose(fit.covariances.loc[(5, "trenton"), "trenton"], variance)
    assert_allclose(
        fit.bse["trenton"][5], np.sqrt(variance * np.diag(np.linalg.inv(design.T @ design))), 1e-6
    )


def test_one_season_is_the_var_of_statsmodels():
    from statsmodels.tsa.api import VAR

    y = noise(150, 3).to_numpy()
    ours, theirs = pts.PeriodicVAR(2).fit(y), VAR(y).fit(2)
    for name in ("params", "bse"):
        assert_allclose(getattr(ours, name).to_numpy().reshape(3, -1).T, getattr(theirs, name))
    assert_allclose(ours.phi.to_numpy().reshape(2, 3, 3), theirs.coefs)
    assert_allclose(ours.covariances, theirs.sigma_u)
    assert_allclose(ours.llf, theirs.llf)
    assert_allclose(np.abs(ours.eigenvalues), np.sort(1 / np.abs(theirs.roots))[::-1])
    forecast = ours.forecast(6, 0.9)
    assert_allclose([forecast.mean, forecast.lower, forecast.upper], theirs.forecast_interval(y, 6, 0.1))
    for orthogonal, wanted in ((False, theirs.irf(5).irfs), (True, theirs.irf(5).orth_irfs)):
        found = ours.impulse_responses(5, orthogonal=orthogonal)
        assert_allclose(found.to_numpy().reshape(6, 3, 3), wanted, atol=1e-12)
    chosen = VAR(y).select_order(5)
    for criterion in ("aic", "bic"):
        assert pts.PeriodicVAR.select_order(y, 5, criterion).order == chosen.selected_orders[criterion]


def dense_distribution(fit, y, start, steps):
    """The mean and covariance of all values from row ``start``, given those before, from one large linear system."""
    sites, count = y.shape[1], len(y) - start + steps
    system, shift, shocks = np.eye(count * sites), np.zeros(count * sites), np.zeros((count * sites,) * 2)
    for t in range(count):
        season, rows = (y.index[start] + t).quarter, slice(t * sites, (t + 1) * sites)
        shift[rows], shocks[rows, rows] = fit.intercepts.loc[season], fit.covariances.loc[season]
        for lag in range(1, 5):
            weight = fit.annual_weights.loc[season].to_numpy() / 4
            weight = weight + (fit.phi.loc[season, lag].to_numpy() if lag <= fit.order else 0)
            if lag > t:
                shift[rows] += weight @ y.iloc[start + t - lag]
            else:
                system[rows, (t - lag) * sites : (t - lag + 1) * sites] = -weight
    inverse = np.linalg.inv(system)
    return inverse @ shift, inverse @ shocks @ inverse.T


@pytest.mark.filterwarnings("ignore:indexing past lexsort")
@pytest.mark.parametrize(("cross_lags", "late"), [(True, 0), (True, 1), (True, 4), (False, 0), (False, 3)])
def test_forecasts_are_the_conditional_normal_distribution_also_when_a_site_is_late(cross_lags, late):
    y = noise(163, 3, start="1950Q3")
    y.iloc[len(y) - late :, 1] = np.nan
    fit = pts.PeriodicVAR(2, cross_lags, annual=True).fit(y)
    mean, covariance = dense_distribution(fit, y, len(y) - 4, 9)
    values = np.r_[y.iloc[-4:].to_numpy().ravel(), np.full(27, np.nan)]
    seen = ~np.isnan(values)
    gain = covariance[:, seen] @ np.linalg.inv(covariance[np.ix_(seen, seen)])
    forecast = fit.forecast(9)
    assert_allclose(forecast.mean.to_numpy().ravel(), (mean + gain @ (values - mean)[seen])[12:])
    assert_allclose(forecast.se.to_numpy().ravel() ** 2, np.diag(covariance - gain @ covariance[seen])[12:])
    paths = fit.simulate(9, 6000, seed=1)
    assert_allclose(paths["s1"].std(axis=1), forecast.se["s1"], rtol=0.05)
    assert_allclose(fit.simulate(9, errors="none"), forecast.mean)


def test_responses_are_the_differences_that_a_shock_makes_to_forecasts():
    fit = pts.PeriodicVAR(2, annual=True).fit(LOGS.iloc[:-8])
    row = fit.forecast(1).mean
    change = fit.update(row + np.eye(4)[2]).forecast(14).mean - fit.update(row).forecast(14).mean
    assert_allclose(
        fit.impulse_responses(14, season=5)["flat_brook"].to_numpy().reshape(15, 4)[1:], change, atol=1e-10
    )


@pytest.mark.parametrize("cross_lags", [True, False])
def test_the_largest_eigenvalue_is_the_rate_at_which_responses_die(cross_lags):
    fit = pts.PeriodicVAR(1, cross_lags, annual=True).fit(
        river("steady", 60, 1).assign(b=noise(720, 1).to_numpy())
    )
    late = fit.impulse_responses(12 * 21, 1).abs().max(axis=1).groupby("step").max()
    assert late[12 * 21] / late[12 * 20] == pytest.approx(abs(fit.eigenvalues[0]), rel=1e-3)
    assert fit.is_stationary
    assert (
        not pts.PeriodicVAR(1, cross_lags)
        .fit(noise(200, 2).add(1.05 ** np.arange(200), axis=0))
        .is_stationary
    )


@pytest.mark.parametrize("errors", ["normal", "bootstrap"])
def test_simulated_errors_have_their_seasons_correlations(errors):
    fit = pts.PeriodicVAR(1, cross_lags=False).fit(LOGS.iloc[:-4])
    first = fit.simulate(1, 8000, errors, seed=2).iloc[0].unstack("site")[LOGS.columns]
    assert_allclose(first.cov(), fit.covariances.loc[9], rtol=0.08)


def test_more_sites_than_years():
    y = noise(100, 40)
    own = pts.PeriodicVAR(1, cross_lags=False).fit(y.iloc[:60])
    with pytest.warns(pts.InputWarning, match="shrunk towards zero"):
        full = pts.PeriodicVAR(1).fit(y.iloc[:60])
    for fit in (own, full):
        assert fit.is_stationary
        assert np.isfinite(fit.simulate(8, 3, seed=1)).all(axis=None)
        assert "Log-likelihood" not in str(fit.summary())
        with pytest.raises(pts.InputError, match="singular"):
            _ = fit.aic
    later = [fit.apply(y.iloc[60:]).rmse.mean() for fit in (full, own)]
    assert later[0] < 1.1 * later[1]
    assert pts.PeriodicVAR(None).select_order(y, 2).order == 1


def test_dry_months_and_a_repeated_site():
    y = river("skewed", 30, 2)
    y[y.index.month == 8] = 0
    fit = pts.PeriodicVAR(None).fit(y)
    august = fit.forecast(8).to_frame().loc["site 0"].iloc[-1]
    assert_allclose(august, 0, atol=1e-12)
    assert len(fit.diagnostics().to_frame()) == 8
    with pytest.warns(pts.InputWarning, match="exact combinations"):
        summed = pts.PeriodicVAR(1).fit(y.assign(total=y.sum(axis=1)))
    assert_allclose(summed.forecast(5).mean["total"], pts.PeriodicVAR(1).fit(y).forecast(5).mean.sum(axis=1))


@pytest.mark.parametrize("transform", ["log", "boxcox"])
def test_a_frame_of_sites_on_their_own_lags_forecasts_as_each_alone(transform):
    model = pts.PeriodicVAR(2, cross_lags=False, transform=transform)
    together = model.fit(FLOWS).forecast(5, bias_adjust=True)
    alone = model.fit(FLOWS["montague"]).forecast(5, bias_adjust=True)
    assert_frame_equal(together.to_frame([0.5, 0.9]).loc["montague"], alone.to_frame([0.5, 0.9]))
    assert_frame_equal(together.quantiles([0.1]).loc["montague"], alone.quantiles([0.1]))


@pytest.mark.parametrize(
    "model", [pts.PeriodicVAR(1, annual=True, transform="log"), pts.PeriodicVAR(0)], ids=repr
)
def test_one_series_keeps_the_contract(model):
    pts.testing.check_model(model, FLOWS["trenton"].iloc[5:400])


def test_update_apply_save_and_pickle(tmp_path):
    y = FLOWS.iloc[3:].copy()
    y.iloc[:30, 0] = y.iloc[-2, 2] = np.nan
    earlier = pts.PeriodicVAR(2, annual=True, transform="boxcox").fit(y.iloc[:-4])
    earlier.save(tmp_path / "fit.json")
    wanted = earlier.apply(y.iloc[:, ::-1]).forecast(4).to_frame()
    for fit in (earlier, pts.load_fit(tmp_path / "fit.json"), pickle.loads(pickle.dumps(earlier))):
        stepwise = fit.update(y.iloc[-4]).update(y.iloc[-3].tolist()).update(y.iloc[-2].dropna().to_dict())
        for updated in (fit.update(y.iloc[-4:]), stepwise.update(y.iloc[-1:].to_numpy())):
            assert_frame_equal(updated.forecast(4).to_frame(), wanted)
            assert updated.params.equals(earlier.params)


@pytest.mark.parametrize("method", ["normal", "bootstrap", "refit"])
def test_simulated_intervals_are_near_the_analytic_ones(method):
    fit = pts.PeriodicVAR(1).fit(noise(240, 2))
    forecast, analytic = fit.forecast(3, method=method, paths=100, seed=1), fit.forecast(3)
    assert_frame_equal(forecast.mean, analytic.mean)
    assert_allclose(forecast.se, analytic.se, rtol=0.25)


def test_residuals_add_up_and_the_pictures_have_a_panel_a_site():
    fit = pts.PeriodicVAR(1).fit(LOGS)
    assert_frame_equal(fit.resid + fit.fittedvalues, LOGS.iloc[1:], check_names=False)
    assert_allclose([fit.rmse**2, fit.mae], [(fit.resid**2).mean(), fit.resid.abs().mean()])
    assert "flat_brook" in str(fit) + str(fit.diagnostics()) + str(fit.forecast(2))
    figures = (
        fit.plot(),
        fit.forecast(6).plot(sites=["trenton", "montague"]),
        fit.plot_residuals(site="trenton"),
    )
    assert [len(figure.axes) for figure in figures] == [4, 2, 3]
    pyplot.close("all")


def test_weeks_keep_to_the_calendar_across_a_year_of_53():
    dates = pd.date_range("2008-01-07", "2020-12-07", freq="W-MON")
    y = noise(len(dates), 2).set_axis(dates)
    together = pts.PeriodicVAR(1, cross_lags=False).fit(y)
    alone = pts.PAR(1, variance="seasonal").fit(y["s1"])
    assert_frame_equal(
        together.forecast(8).mean[["s1"]], alone.forecast(8).mean.to_frame("s1"), check_names=False
    )
    assert_allclose(together.resid["s1"], alone.resid)


def test_a_long_frame_a_dict_and_a_column_of_dates_are_read():
    y, model = noise(60, 2), pts.PeriodicVAR(1)
    long = y.rename_axis("ds").reset_index().melt("ds", var_name="unique_id", value_name="y")
    for data in (long, dict(y.items()), y.reset_index(), y.iloc[::-1]):
        assert_frame_equal(model.fit(data).forecast(2).mean, model.fit(y).forecast(2).mean, check_names=False)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pts.PeriodicVAR(1).fit(FLOWS.iloc[:25]), "too short"),
        (lambda: pts.PeriodicVAR(12, annual=True).fit(FLOWS), "below the period"),
        (lambda: pts.PeriodicVAR(1, annual=True).fit(FLOWS.to_numpy()), "period="),
        (lambda: pts.PeriodicVAR(1, transform="log").fit(FLOWS - 1), "Site 'flat_brook'.*positive"),
        (lambda: pts.PeriodicVAR(1).fit(FLOWS.assign(note="dry")), "Site 'note'.*text"),
        (lambda: pts.PeriodicVAR(1).fit(FLOWS.assign(new=np.nan)), "no observations of new"),
        (lambda: pts.PeriodicVAR(1).fit(FLOWS[["trenton", "trenton"]]), "own name"),
        (lambda: pts.PeriodicVAR(1).fit(FLOWS).apply(FLOWS.iloc[:, :3]), "a column for each site"),
        (lambda: pts.PeriodicVAR(1).fit(FLOWS).update([1, 2]), "a column for each site"),
        (lambda: pts.PeriodicVAR(1).fit(FLOWS).update(FLOWS.iloc[-1:]), "cannot be new"),
        (lambda: pts.PeriodicVAR(1).fit(FLOWS).simulate(2, errors=[1, 2]), "a column for each"),
        (lambda: pts.PeriodicVAR(1, cross_lags="no"), "cross_lags"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(pts.InputError, match=message):
        call()


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@pytest.mark.parametrize("late", [2, 12, 60])
def test_a_late_gauge_is_no_worse_for_its_neighbours_than_none(late):
    y = LOGS.copy()
    y.iloc[-late:, 0] = np.nan
    forecast, without = (pts.PeriodicVAR(1).fit(each).forecast(1) for each in (y, LOGS.iloc[:, 1:]))
    assert_allclose(forecast.se.iloc[:, 1:], without.se, rtol=0.15)
    assert_allclose(forecast.mean.iloc[:, 1:], without.mean, atol=0.5 * without.se.min(axis=None))


@pytest.mark.parametrize("cross_lags", [True, False])
def test_the_covariance_of_the_coefficients_is_that_of_the_stacked_regressions(cross_lags):
    y = noise(122, 2, start="1950Q2")
    y.iloc[[37, 70], 1] = np.nan
    fit, influences = pts.PeriodicVAR(1, cross_lags).fit(y), []
    for site in y:
        sources = y if cross_lags else y[[site]]
        x = sources.shift().assign(one=1.0)[["one", *sources]]
        x = x.where(x.notna().all(axis=1) & sources.notna().all(axis=1), 0.0, axis=0)[y.index.quarter == 3]
        influences.append(np.linalg.pinv(x.to_numpy()))
    sigma = fit.covariances.loc[3].to_numpy()
    expected = np.block(
        [[sigma[i, j] * a @ b.T for j, b in enumerate(influences)] for i, a in enumerate(influences)]
    )
    found = fit.cov_params()
    third = found.index.get_level_values("season") == 3
    assert_allclose(found.loc[third, third], expected, atol=1e-12)
    assert not found.loc[third, ~third].any(axis=None)
    assert_allclose(np.diag(fit.apply(y[:6]).cov_params()), fit.bse**2)
    assert_frame_equal(fit.conf_int(alpha=0.1), fit.conf_int(level=0.9))
    assert "s1, 3, intercept" in str(pts.coefficient_table([fit]))


def test_wald_tests_are_those_of_statsmodels():
    from statsmodels.tsa.api import VAR

    y = noise(150, 3).reset_index(drop=True)
    fit = pts.PeriodicVAR(2).fit(y)
    names = [f"{site}[1, s2 lag {lag}]" for site in ("s0", "s1") for lag in (1, 2)]
    theirs = VAR(y).fit(2).test_causality(["s0", "s1"], "s2", kind="f")
    assert fit.wald_test(names).statistic == pytest.approx(theirs.test_statistic)
    assert fit.wald_test(names[0]).pvalue == pytest.approx(fit.pvalues["s0", 1, "s2 lag 1"])
    with pytest.raises(pts.InputError, match="nearest names"):
        fit.wald_test("s0[1,s3 lag 1]")


@pytest.mark.parametrize("columns", [["s0", "s1"], "s0"])
def test_the_band_of_the_first_response_is_near_the_interval_of_its_coefficient(columns):
    fit = pts.PeriodicVAR(1).fit(noise(600, 2)[columns])
    result = fit.impulse_responses(2, season=2, level=0.9, bootstrap=199)
    assert_frame_equal(result.responses, fit.impulse_responses(2, 2))
    interval = fit.conf_int(level=0.9).loc["phi[1,3]" if columns == "s0" else ("s0", 3, "s0 lag 1")]
    band = result.to_frame().loc[2, "s0", "s0", 1][["lower", "upper"]]
    assert_allclose(band, interval, atol=0.15 * np.ptp(interval.to_numpy()))
    assert len(fit.impulse_responses(2, orthogonal=True, level=0.8, bootstrap=19).plot().axes) == 4
    pyplot.close("all")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pts.PeriodicVAR(1).fit(np.ones((30, 2000)), period=12), "2,000 sites.*limit.* 1,000"),
        (lambda: pts.PeriodicVAR(3).fit(np.ones((30, 400)), period=365), "cross_lags=False"),
        (lambda: pts.PeriodicVAR(1).fit(FLOWS).impulse_responses(3, 0.9), "level=0.9"),
        (lambda: pts.PeriodicVAR(1).fit(noise(400, 51)).cov_params(), "too large"),
        (lambda: pts.periodic_acf(pts.PeriodicVAR(1).fit(FLOWS)), "one series"),
    ],
)
def test_limits_are_stated(call, message):
    with pytest.raises(pts.InputError, match=message):
        call()
