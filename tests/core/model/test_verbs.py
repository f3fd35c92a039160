"""apply, update, quantiles and the capabilities, against calculations by hand."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

import pypartsm as pts
from tests.support import dataset

GAS = np.log(dataset("uk_gas"))


@pytest.mark.parametrize(
    "dates", [lambda y: y, lambda y: y.to_timestamp(), lambda y: y.reset_index(drop=True)]
)
@pytest.mark.parametrize("rows", [slice(61, None), slice(2, 30), slice(90, 95)])
def test_apply_keeps_the_calendar_of_the_seasons_and_the_trend(dates, rows):
    y = pts.as_series(dates(GAS), 4)
    fit = pts.PAR(1, "seasonal_trends").fit(y.iloc[20:60])
    applied, p = fit.apply(y.iloc[rows]), fit.params
    positions = np.arange(len(y))[rows]

    def predicted(t, last):
        s = t % 4 + 1
        return p[f"phi[1,{s}]"] * last + p[f"intercept[{s}]"] + p[f"trend[{s}]"] * (t - 19)

    assert_allclose(applied.fittedvalues, [predicted(t, y.iloc[t - 1]) for t in positions[1:]])
    assert applied.forecast(1).mean.iloc[0] == pytest.approx(
        predicted(positions[-1] + 1, y.iloc[positions[-1]])
    )
    assert applied.forecast(1).se.iloc[0] == pytest.approx(fit.sigma2**0.5)
    assert_allclose(applied.bse, fit.bse)
    assert applied.llf == pytest.approx(
        stats.norm.logpdf(applied.resid, 0, (fit.ssr / fit.nobs) ** 0.5).sum()
    )


def test_bare_values_start_the_trend_again():
    fit = pts.SeasonalRegression().fit(GAS[8:])
    assert_allclose(fit.apply(GAS.to_numpy()[40:60]).fittedvalues, fit.fittedvalues[:20])


def test_a_smoother_takes_new_start_values_for_another_series():
    fit = pts.HoltWinters().fit(GAS[:50])
    fixed = pts.HoltWinters("additive", *fit.params)
    assert_allclose(fit.apply(GAS[57:]).forecast(5).to_frame(), fixed.fit(GAS[57:]).forecast(5).to_frame())


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_regressors_of_a_missing_last_value_are_kept():
    x = np.random.default_rng(0).normal(size=112)
    fit = pts.PAR(2).fit(GAS, exog=x[:108])
    stepwise = fit.update([6.9, np.nan], x[108:110]).update(6.1, x[110:111])
    at_once = fit.update([6.9, np.nan, 6.1], x[108:111])
    assert_allclose(
        stepwise.forecast(1, exog=x[111:]).to_frame(), at_once.forecast(1, exog=x[111:]).to_frame()
    )


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda fit: fit.apply(dataset("nottem")), "period 4, and this series has 12"),
        (lambda fit: fit.apply(GAS[:2]), "leaves no residual"),
        (lambda fit: fit.apply(GAS, exog=GAS), "fitted without exog"),
        (lambda fit: fit.update(GAS[-1:]), "cannot be new"),
        (lambda fit: fit.apply(GAS[4:]).cov_params("HC1"), "needs the residuals of the sample"),
        (lambda fit: fit.model.fit(GAS, exog=np.arange(108) % 7).update(1.0), "Pass their new values"),
        (lambda fit: fit.forecast(1).quantiles([0.5, 50]), "For 50%, pass 0.5"),
        (lambda fit: fit.forecast(1).to_frame([]), "levels is empty"),
        (lambda fit: fit.conf_int(0.1, level=0.9), "Pass one of them"),
    ],
)
def test_refusals(job, message):
    with pytest.raises(pts.InputError, match=message):
        job(pts.PAR(2).fit(GAS))


def test_quantiles_and_levels():
    forecast, probabilities = pts.Mean().fit(GAS[:9]).forecast(2), [0.9, 0.01, 0.5]
    expected = stats.t.ppf(probabilities, 8, GAS[:9].mean(), GAS[:9].std() * (10 / 9) ** 0.5)
    assert_allclose(forecast.quantiles(probabilities), [expected, expected])
    frame = forecast.to_frame(levels=[0.8, 0.975])
    assert list(frame) == ["mean", "se", "lower_80", "upper_80", "lower_97.5", "upper_97.5"]
    assert_allclose(frame["upper_80"], expected[0])


def test_conf_int_takes_a_level_and_warns_of_one_in_place_of_alpha():
    fit = pts.PAR(1).fit(GAS)
    assert_allclose(fit.conf_int(level=0.9), fit.conf_int(0.1))
    with pytest.warns(pts.InputWarning, match=r"cover only 5%.*level=0\.95"):
        assert_allclose(fit.conf_int(0.95), fit.conf_int(level=0.05))


def test_pari_has_the_betas_of_its_differences():
    assert_allclose(pts.PARI(3).fit(GAS).beta, pts.PAR(2).fit(GAS.diff()).phi)


def test_a_smoother_s_diagnostics():
    fit = pts.HoltWinters().fit(GAS)
    found = fit.diagnostics(8)
    assert found.ljung_box.pvalue == pytest.approx(acorr_ljungbox(fit.resid, [8])["lb_pvalue"].iloc[0])
    assert (found.jarque_bera.statistic, found.jarque_bera.pvalue) == pytest.approx(
        tuple(stats.jarque_bera(fit.resid))
    )


def test_refit_widens_an_interval_by_the_error_of_the_estimates():
    y = np.random.default_rng(0).normal(size=24) + np.arange(24)
    fit = pts.SeasonalRegression().fit(y, 2)
    spread = {m: fit.forecast(40, method=m, paths=1500, seed=1).se.iloc[-1] for m in ("bootstrap", "refit")}
    exact = fit.forecast(40).se.iloc[-1] * (21 / 19) ** 0.5  # the deviation of Student's t
    assert spread["refit"] == pytest.approx(exact, rel=0.08)
    assert spread["bootstrap"] < 0.65 * exact


class LevelFit(pts.Fit):
    @property
    def errors(self):
        return self.sample.values - self.estimates["level"]

    def predictive(self, steps, exog):
        return pts.Predictive(np.full(steps, self.estimates["level"]), np.full(steps, self.sigma2**0.5))

    def propagate(self, errors, exog, rng):
        return self.estimates["level"] + errors


class WithLikelihood(LevelFit, pts.LikelihoodFit):
    @property
    def llf(self):
        return stats.norm.logpdf(self.resid, 0, self.rmse).sum()


class WithCovariance(LevelFit, pts.CovarianceFit):
    def covariance(self):
        return np.array([[self.sigma2 / self.nobs]])


@dataclass(frozen=True, repr=False)
class Level(pts.Model):
    likelihood: bool

    def estimate(self, sample):
        return {"level": np.nanmean(sample.values)}

    def build(self, sample, estimates):
        return (WithLikelihood if self.likelihood else WithCovariance)(self, sample, estimates)


def test_a_fit_may_have_a_likelihood_or_a_covariance_alone():
    first, second = Level(True).fit(GAS), Level(False).fit(GAS)
    assert (first.aic, first.bic) == pytest.approx((pts.Mean().fit(GAS).aic, pts.Mean().fit(GAS).bic))
    assert second.conf_int().iloc[0].tolist() == pytest.approx(
        stats.norm.interval(0.95, GAS.mean(), stats.sem(GAS, ddof=0))
    )
    assert not hasattr(first, "bse")
    assert not hasattr(second, "aic")
    assert ("AIC" in str(first), "AIC" in str(second), "std. error" in str(second)) == (True, False, True)
    for fit in (first, second):
        pts.testing.check_model(fit.model)


def test_times_are_matched_by_one_rule():
    """Two zones by the instant; a zone against none, or against periods, by the local clock."""
    utc = pd.date_range("2021-01-01", periods=60, freq="h", tz="UTC")
    x = pd.Series(np.random.default_rng(0).normal(size=60), utc)
    local = utc.tz_convert("Asia/Tokyo")
    y = pd.Series(3 * x.to_numpy() + np.random.default_rng(1).normal(0, 0.01, 60), local)
    model = pts.AR(0, "constant")
    for index in (utc, local.tz_localize(None), local.tz_localize(None).to_period("h")):
        assert model.fit(y, exog=x.set_axis(index)).params.iloc[-1] == pytest.approx(3, abs=0.01)
        assert pts.accuracy(y, y.set_axis(index)).mae == 0
    for index in (utc, local.tz_localize(None)):
        assert pts.Naive().fit(y[:50]).update(y.set_axis(index)[50:]).forecast(1).history.equals(y)


def test_week_53_and_week_1_each_get_their_own_regressor():
    weeks = pd.date_range("2016-01-04", "2021-01-11", freq="W-MON")
    x = pd.Series(np.random.default_rng(0).normal(size=len(weeks)), weeks, name="x")
    y = (100 + 5 * x + np.random.default_rng(1).normal(scale=0.01, size=len(x))).iloc[:-4]
    fit = pts.SeasonalRegression().fit(y, exog=x.iloc[:-4])
    forecast = fit.forecast(4, exog=x.iloc[-4:])
    assert forecast.mean.index.isocalendar()["week"].tolist() == [52, 53, 1, 2]
    assert_allclose(forecast.mean, 100 + 5 * x.iloc[-4:], atol=0.05)
    assert_allclose(fit.simulate(4, exog=x.iloc[-4:], seed=0).mean(axis=1), forecast.mean, atol=0.05)


@pytest.mark.parametrize(("history", "drawn"), [(10, 10), (500, 108)])
def test_a_forecast_is_drawn_after_the_history_that_is_asked_for(history, drawn):
    y = pts.datasets.load("uk_gas")
    past = pts.Naive().fit(y).forecast(4).plot(history=history).axes[0].lines[0]
    assert_allclose(past.get_ydata(), y.iloc[-drawn:])


def test_residuals_of_one_sign_are_as_likely_as_so_many_heads_or_tails():
    assert pts.Naive().fit(np.arange(21.0) ** 2).diagnostics().runs.pvalue == pytest.approx(2 * 0.5**20)


def test_apply_warns_where_the_seasons_may_have_moved():
    hours = pd.date_range("2024-01-01", periods=120, freq="h", tz="Asia/Tokyo")
    y = pd.Series(np.random.default_rng(0).normal(size=120), hours)
    with pytest.warns(pts.InputWarning, match="tz_convert"):
        pts.PAR(0).fit(y).apply(y.tz_convert("UTC"))
    with pytest.warns(pts.InputWarning, match="began in season 6"):
        pts.PAR(0).fit(y.iloc[5:]).apply(y.iloc[5:].to_numpy())
