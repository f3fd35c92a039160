"""The main job and its report."""

import functools
import html
import json
import re
import subprocess

import numpy as np
import pandas as pd
import pytest

import pypartsm as pts
from benchmarks.verdict import choice_of
from pypartsm.analysis.recipe import python_lines, r_lines
from r_reference.series import regressors, simulated
from tests.support import dataset

TOPICS = [
    "Verdict",
    "Outliers",
    "Order",
    "Seasonal variance",
    "Periodicity",
    "Unit root",
    "PARI or PIAR",
    "Model",
    "Residuals",
    "Forecast",
    "Backtest",
]


def test_german_gnp_is_piar_of_order_two():
    analysis = pts.analyze(np.log(dataset("gergnp")), calendar=False, outliers=False)
    assert (type(analysis.model), analysis.model.order) == (pts.PIAR, 2)
    assert [conclusion.topic for conclusion in analysis.conclusions] == TOPICS
    assert (analysis.verdict.kind, analysis.verdict.settled) == ("periodically integrated", False)
    assert "F(3, 118) = 2.77, p = 0.045" in " ".join(str(analysis).split())


@pytest.mark.parametrize(
    ("phi", "variances", "expected"),
    [
        ([0.5] * 4, 1, pts.AR(1)),
        ([[0.4] * 4, [0.3] * 4], [1, 1, 9, 1], pts.AR(2, variance="seasonal")),
        ([0.9, -0.4, 0.1, 0.7], 1, pts.PAR(1)),
        ([0.9, -0.4, 0.1, 0.7], [9, 1, 1, 1], pts.PAR(1, variance="seasonal")),
        ([[1.5, 0.6, 1.1, 1.6], [-0.5, 0.4, -0.1, -0.6]], 1, pts.PARI(2)),
        ([-1] * 4, 1, pts.PARI(1, root=-1)),
        ([1.25, 0.8, 1.1, 1 / 1.1], 1, pts.PIAR(1)),
    ],
    ids=repr,
)
def test_the_true_model_is_usually_found(phi, variances, expected):
    paths = pts.PeriodicProcess(phi, [1, 0, -2, 1], variances).simulate(240, 5, seed=0)
    assert sum(choice_of(paths[k])[1] == expected for k in paths) >= 4


def test_unequal_variances_switch_to_the_robust_tests():
    y = np.log(dataset("air_passengers"))
    tests = pts.analyze(y, calendar=False).tests
    assert tests["seasonal_variance"].pvalue < 0.05
    assert tests["periodicity"] == pts.periodicity_test(y, 2, robust=True)
    assert tests["pari"] == pts.pari_test(y, 2, variance="seasonal")


def test_the_backtest_names_the_real_winner():
    analysis = pts.analyze(dataset("uk_gas"), transform="log", outliers=False)
    winner = analysis.backtest.table["MAE"].idxmin()
    assert f"steps ahead, {winner} forecast best" in analysis.conclusions[-1].sentence


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("period", "length"), [(2, 30), (4, 11), (4, 16), (4, 27), (7, 100), (12, 30), (12, 50), (52, 260)]
)
def test_short_and_odd_samples_get_an_answer(period, length):
    analysis = pts.analyze(simulated(period, 2).iloc[:length] - 10)
    assert np.isfinite(analysis.forecast.to_frame()).all(axis=None)
    assert [conclusion.topic for conclusion in analysis.conclusions] == TOPICS
    json.dumps(analysis.to_dict(), allow_nan=False)


def test_regressors_need_their_future():
    y = simulated(4, 1)
    x = regressors(y)
    analyze = functools.partial(pts.analyze, y[:-8], order=1)
    dated, past = analyze(exog=x), x[:-8].to_numpy()
    assert "future_exog" in str(analyze(exog=past).conclusions[-2])
    pd.testing.assert_series_equal(
        analyze(exog=past, future_exog=x[-8:].to_numpy()).forecast.mean, dated.forecast.mean
    )
    with pytest.raises(pts.InputError, match="3 rows for 8 steps"):
        analyze(exog=past, future_exog=np.ones((3, 2)))


@pytest.mark.parametrize(
    ("y", "message"),
    [
        ([1.0] * 40, "constant series"),
        (np.arange(40.0), "exact line"),
        ([1, 2, 4], "at least 10 observations, and 3"),
    ],
)
def test_refusals(y, message):
    with pytest.raises(pts.InputError, match=message):
        pts.analyze(y, 4)


def test_format_version_1_keeps_its_keys():
    document = json.loads(
        json.dumps(pts.analyze(dataset("uk_gas"), transform="log", outliers=False).to_dict(), allow_nan=False)
    )
    assert document["format_version"] == 1
    assert set(document) >= {
        *(
            "series",
            "period",
            "start",
            "end",
            "model",
            "type",
            "order",
            "deterministic",
            "variance",
            "transform",
        ),
        *(
            "nobs",
            "sigma2",
            "llf",
            "aic",
            "bic",
            "conclusions",
            "notes",
            "order_selection",
            "tests",
            "coefficients",
        ),
        *("diagnostics", "backtest", "level", "forecasts"),
    }
    assert set(document["forecasts"][0]) >= {"time", "mean", "se", "lower", "upper"}
    assert set(document["coefficients"][0]) >= {"name", "estimate", "se", "t", "pvalue"}
    assert set(document["tests"]["unit_root"]) >= {
        "statistic",
        "pvalue",
        "df",
        "null",
        "tau",
        "critical_values",
    }
    assert (document["forecasts"][0]["time"], document["tests"]["periodicity"]["df"]) == ("1987Q1", [12, 84])


def test_the_report_is_self_contained_and_keeps_names_as_text(tmp_path):
    name = '"><script>alert(1)</script> {{ 7 * 7 }} $\\x$'
    y = simulated(4, 1).rename(name)
    analysis = pts.analyze(y[:-8], order=1, exog=regressors(y).rename(columns={"noise": name}))
    analysis.to_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert f'</h1>\n<p class="verdict">{analysis.verdict.sentence}' in html.unescape(page)
    assert "<script" not in page
    assert html.unescape(page).count(name) == 3  # the title, the heading and the coefficient
    assert [link[:22] for link in re.findall(r'(?:src|href)="([^"]*)', page)] == [
        "data:image/png;base64,"
    ] * 6
    assert " ".join(re.findall("<h2>([A-Za-z]+)", page)) == (
        "Forecast Conclusions Rivals The Calendar Coefficients Diagnostics Backtest Classical Reproduce"
    )


@functools.cache
def analyses():
    y = simulated(4, 3)
    y.iloc[30] = np.nan
    ending_low = simulated(4, 1)
    ending_low.iloc[[50, -4, -3, -2, -1]] -= [5, 9, 4, 8, 6]
    return [
        pts.analyze(dataset("uk_gas"), transform="log"),
        pts.analyze(ending_low, deterministic="seasonal_trends"),
        pts.analyze(dataset("nottem"), transform="log"),
        pts.analyze(y, exog=regressors(y), deterministic="seasonal+trend"),
        pts.analyze(dataset("air_passengers"), transform="log"),
    ]


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_the_python_lines_repeat_the_analysis():
    for analysis in analyses():
        printed = []
        exec("\n".join(python_lines(analysis)), scope := {"print": printed.append})
        np.testing.assert_allclose(scope["fit"].params, analysis.fit.params, rtol=1e-6)
        tests = [item for item in printed if isinstance(item, pts.HypothesisTest)]
        expected = [test.pvalue for key, test in analysis.tests.items() if key != "portmanteau"]
        assert [test.pvalue for test in tests] == pytest.approx(expected, rel=1e-6)
        if analysis.calendar:
            continue
        forecasts = [item.to_frame().to_numpy() for item in printed if isinstance(item, pts.Forecast)]
        if analysis.forecast is not None:
            ours = [each.to_numpy() for each in (analysis.forecast, analysis.rival_forecast) if each]
            np.testing.assert_allclose(forecasts, ours, rtol=1e-9)
        np.testing.assert_allclose(printed[-1].table["MAE"], analysis.backtest.table["MAE"], rtol=1e-9)


@pytest.mark.r("partsm")
@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_the_r_lines_run(tmp_path):
    for analysis in analyses():
        (tmp_path / "lines.R").write_text("\n".join(r_lines(analysis)))
        run = subprocess.run(["Rscript", "lines.R"], cwd=tmp_path, capture_output=True, text=True, check=True)
        assert run.stdout.count("F-statistic") >= 2
        assert ("sigma^2" in run.stdout) == isinstance(analysis.verdict.model, pts.SeasonalARIMA)
