"""Summaries, diagnostics and whole-file writes."""

import os

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.sandbox.stats.runs import runstest_1samp
from statsmodels.stats.stattools import durbin_watson

import pypartsm as pts
from pypartsm.core.files import write_whole
from pypartsm.core.model.durbin_watson import durbin_watson_test
from pypartsm.core.summary import number
from tests.support import dataset

HOSTILE = r"<script>alert(1)</script> 50% & $x_1$ \input{a}"


def test_names_stay_text_in_html_and_latex():
    y = dataset("uk_gas").rename(HOSTILE)
    summary = pts.PAR(1).fit(y, exog={HOSTILE: np.cos(np.arange(len(y)))}).summary()
    assert str(summary).count(HOSTILE) == 2
    assert "<script>" not in summary._repr_html_()
    assert summary.as_html().count("&lt;script&gt;") == 2
    assert summary.as_latex().count(r"50\% \& \$x\_1\$ \textbackslash{}input\{a\}") == 2


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.5, "0.5000"),
        (-0.0, "0.0000"),
        (2e-9, "2.000e-09"),
        (1e8 + 0.26, "100000000.3"),
        (np.nan, "n/a"),
        (1 - 2j, "1.0000-2.0000i"),
    ],
)
def test_numbers(value, text):
    assert number(value) == text


def test_diagnostics_match_other_libraries():
    fit = pts.PIAR(2, transform="log").fit(dataset("uk_gas"))
    checks = fit.diagnostics()
    assert_allclose([checks.jarque_bera.statistic, checks.jarque_bera.pvalue], stats.jarque_bera(fit.resid))
    assert_allclose(
        [checks.runs.statistic, checks.runs.pvalue], runstest_1samp(fit.resid, 0, correction=False)
    )
    assert checks.durbin_watson.statistic == pytest.approx(durbin_watson(fit.resid))
    assert checks.ljung_box.df == 7  # two years of lags, less one beta
    assert "Durbin-Watson hardly ever" in str(checks)


@pytest.mark.parametrize("seed", range(3))
def test_the_exact_durbin_watson_law_matches_simulation(seed):
    rng = np.random.default_rng(seed)
    design = np.c_[np.ones(20), np.arange(20), np.arange(20) % 2]
    draws = (np.eye(20) - design @ np.linalg.pinv(design)) @ rng.standard_normal((20, 100_000))
    test = durbin_watson_test(draws[:, 0], design)
    below = np.mean(durbin_watson(draws) <= test.statistic)
    assert test.pvalue == pytest.approx(2 * min(below, 1 - below), abs=0.01)


def test_a_forecast_gives_any_level():
    fit = pts.PAR(1, transform="log").fit(dataset("uk_gas"))
    pd.testing.assert_frame_equal(
        fit.forecast(5).interval(0.5), fit.forecast(5, 0.5).to_frame()[["lower", "upper"]]
    )


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    target = tmp_path / "report.html"
    write_whole(target, b"old")

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(pts.InputError, match="No space left"):
        write_whole(target, b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("report.html", b"old")]


@pytest.mark.parametrize(
    "model", [pts.PAR(1), pts.PIAR(2), pts.SeasonalARIMA(), pts.SeasonalRegression()], ids=repr
)
def test_aicc_corrects_aic_for_the_size_of_the_sample(model):
    fit = model.fit(pts.datasets.load("uk_gas"))
    count, n = (fit.aic + 2 * fit.llf) / 2, fit.nobs
    assert fit.aicc == pytest.approx(-2 * fit.llf + 2 * count * n / (n - count - 1))
