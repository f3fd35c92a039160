"""The calendar effects in an analysis, and the choice of its scale."""

import functools
import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from benchmarks.common import DATA
from benchmarks.verdict_truths import airline, walk
from tests.support import dataset

SIZES = np.array([-0.8, -0.3, 0.0, 0.4, 1.2, 0.7, 3.0, 2.5])


def columns(dates, country=None):
    frame = pts.calendar_regressors(dates, country, weekdays=True, leap_year=True, easter=8)
    return frame.drop(columns="holiday", errors="ignore")


@functools.cache
def shop():
    """An airline process, its calendar effect for two more years, and the analysis of their sum."""
    plain = pts.as_series(airline(np.random.default_rng(3), 12, 20), start="2000-01")
    effect = columns(pd.period_range("2000-01", periods=264, freq="M")) @ SIZES
    return plain, effect, pts.analyze(plain + effect[:240])


def test_the_effects_are_found_and_do_not_pass_for_periodicity():
    plain, effect, analysis = shop()
    assert list(analysis.calendar) == ["weekdays", "leap_year", "easter"]
    assert all(test.pvalue < 0.01 for test in analysis.calendar.values())
    assert_allclose(analysis.best_fit.sizes, SIZES, atol=0.6)
    assert (analysis.verdict.kind, analysis.verdict.periodic) == ("seasonally integrated", False)
    assert not analysis.outliers
    assert "depends on the mix of weekdays, the leap year and Easter" in " ".join(str(analysis).split())
    document = json.loads(json.dumps(analysis.to_dict(), allow_nan=False))
    assert [row["effect"] for row in document["calendar"]] == list(analysis.calendar)

    blind = pts.analyze(plain + effect[:240], calendar=False)
    assert blind.calendar == {}
    assert blind.best_forecast.se.iloc[0] > 1.5 * analysis.best_forecast.se.iloc[0]


def test_both_forecasts_hold_the_effects_of_their_own_months():
    plain, effect, analysis = shop()
    oracle = pts.SeasonalARIMA().fit(plain).forecast(24)
    assert effect[240:].std() > 1.5
    assert (analysis.best_forecast.mean - effect[240:] - oracle.mean).std() < 0.4
    assert_allclose(analysis.best_forecast.se, oracle.se, rtol=0.15)
    added = analysis.best_forecast.mean - analysis.best_fit.inner.forecast(24).mean
    assert_allclose(analysis.forecast.mean - analysis.fit.forecast(24).mean, added, atol=1e-9)
    pd.testing.assert_series_equal(analysis.best_forecast.history, plain + effect[:240], check_names=False)


def test_the_best_fit_keeps_the_effects_through_updates_and_files(tmp_path):
    analysis = shop()[2]
    fit, expected = analysis.best_fit, analysis.best_forecast.mean
    assert_allclose(fit.update(expected[:5]).forecast(19).mean, expected[5:])
    assert_allclose(fit.simulate(24, errors="none")[0], expected)
    assert_allclose(pickle.loads(pickle.dumps(analysis)).best_fit.forecast(24).mean, expected)
    fit.save(tmp_path / "fit.json")
    code = "import sys, pypartsm; print(pypartsm.load_fit(sys.argv[1]).forecast(1).mean.iloc[0])"
    run = subprocess.run([sys.executable, "-c", code, tmp_path / "fit.json"], capture_output=True, check=True)
    assert float(run.stdout) == pytest.approx(expected.iloc[0])
    with pytest.raises(pts.InputError, match="dated months or quarters"):
        fit.apply(np.arange(100.0) % 7)


def test_the_best_fit_has_the_inference_of_a_joint_regression():
    plain, effect, analysis = shop()
    fit = analysis.best_fit
    joint = fit.inner.model.fit(plain + effect[:240], exog=columns(plain.index))
    assert ((fit.params - joint.params).abs() < 0.25 * joint.bse).all()
    assert_allclose(fit.bse, joint.bse, rtol=0.1)
    assert fit.aicc == pytest.approx(joint.aicc, abs=0.5)


def test_the_backtest_allows_for_the_effects():
    table = shop()[2].backtest.table
    assert table.loc[shop()[2].verdict.name, "MAE"] < 0.85 * table.loc["Holt-Winters", "MAE"]


def test_a_series_without_effects_or_dates_is_analysed_as_it_is():
    y = pts.as_series(walk(np.random.default_rng(0), 4, 25), start="1990Q1")
    analysis = pts.analyze(y)
    assert analysis.calendar == {}
    assert "no effect was found" in str(analysis)
    assert_allclose(analysis.best_forecast.mean, pts.analyze(y, calendar=False).best_forecast.mean)
    assert "Calendar" not in str(pts.analyze(y.to_numpy(), 4))


def test_a_country_brings_its_own_easter():
    y = pts.as_series(walk(np.random.default_rng(1), 4, 30), start="1990Q1")
    y += 8 * columns(y.index, "GR")["easter"]
    greek = pts.analyze(y, country="GR")
    assert greek.best_fit.sizes["easter"] == pytest.approx(8, abs=2)
    assert not greek.outliers


def test_effects_that_the_user_gives_are_not_added_again():
    y = pts.as_series(walk(np.random.default_rng(1), 4, 30), start="1990Q1")
    x = columns(pd.period_range("1990Q1", periods=128, freq="Q"))[["easter"]]
    analysis = pts.analyze(y + 8 * x["easter"][:120], exog=x)
    assert "easter" not in analysis.calendar
    assert analysis.best_forecast is not None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"country": "Atlantis"}, "No holidays are known"),
        ({"country": "DE", "calendar": False}, "Leave one out"),
        ({"calendar": "DE"}, "calendar must be"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(pts.InputError, match=message):
        pts.analyze(dataset("uk_gas"), **options)


def test_a_country_that_cannot_be_used_is_named():
    with pytest.warns(pts.InputWarning, match="country is not used"):
        pts.analyze(walk(np.random.default_rng(0), 4, 10), 4, country="DE")


@pytest.mark.parametrize(("scaled", "transform"), [(np.exp, "log"), (np.abs, None), (np.negative, None)])
def test_the_scale_is_chosen(scaled, transform):
    y = 0.05 * (walk(np.random.default_rng(0), 4, 25, drift=0.8) - 90)
    analysis = pts.analyze(scaled(y), 4, transform="auto")
    assert analysis.model.transform == analysis.best_fit.transform == transform


@pytest.mark.skipif(not (DATA / "us_retail.csv").exists(), reason="needs us_retail.csv")
def test_us_retail_sales_follow_the_weekdays_and_are_not_surely_periodic():
    analysis = pts.analyze(pts.read_series(DATA / "us_retail.csv"), transform="log")
    assert analysis.calendar["weekdays"].pvalue < 1e-10
    assert not (analysis.verdict.periodic and analysis.verdict.settled)
