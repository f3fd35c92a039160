import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from benchmarks.adjustment import airline_series
from pypartsm.adjustment.diagnostics import qs_test
from pypartsm.adjustment.estimates import estimate_components

MONTHS = pd.period_range("2000-01", periods=240, freq="M")
Y = pd.Series(airline_series(np.random.default_rng(0), 240), MONTHS)


def test_a_sound_adjustment_passes():
    diagnostics = pts.seasonal_adjust(Y).diagnostics()
    assert len(diagnostics.to_frame()) == 5
    assert diagnostics.findings == []


def test_seasons_that_a_model_leaves_are_found():
    with pytest.warns(pts.InputWarning, match="no seasonal component"):
        result = pts.seasonal_adjust(Y, pts.SeasonalARIMA((0, 1, 1), (0, 0, 0)))
    assert "seasonality" in result.diagnostics().rejected


@pytest.mark.parametrize("differences", [0, 1])
def test_qs_has_its_size(differences):
    rng = np.random.default_rng(0)
    pvalues = [qs_test(np.diff(rng.normal(size=600), differences), 12).pvalue for _ in range(1000)]
    assert 0.03 < np.mean(np.less(pvalues, 0.05)) < 0.07


def test_weekday_effects_are_found_until_they_are_removed():
    y = Y + pts.calendar_regressors(MONTHS, weekdays=True) @ [-0.4, 0, 0, 0.2, 0.6, 0.3]
    assert "weekdays" in pts.seasonal_adjust(y, calendar=False).diagnostics().rejected
    assert "weekdays" not in pts.seasonal_adjust(y).diagnostics().rejected


def test_weekday_effects_that_have_changed_are_found():
    effect = pts.calendar_regressors(MONTHS, weekdays=True) @ [-1, 0, 0, 0, 1, 1]
    diagnostics = pts.seasonal_adjust(Y + effect * (MONTHS.year < 2012), outliers=False).diagnostics()
    assert "weekdays" in diagnostics.rejected
    assert "last 8 years" in diagnostics.weekdays.null


def test_periodic_dynamics_and_variances_survive_the_adjustment():
    changes = pts.PeriodicProcess([0.8, -0.6, 0.7, -0.5], variances=[1, 4, 1, 0.3]).simulate(200, seed=1)[0]
    y = changes.cumsum().to_numpy() + np.resize([9, -3, -8, 2], 200)
    diagnostics = pts.seasonal_adjust(y, period=4, outliers=False).diagnostics()
    assert {"periodicity", "seasonal_variance"} <= set(diagnostics.rejected)
    assert diagnostics.weekdays is None
    assert "No adjustment removes that" in " ".join(str(diagnostics).split())


@pytest.mark.parametrize("order", [(0, 1, 1), (2, 1, 0)])
def test_a_first_estimate_is_that_of_the_sample_cut_there(order):
    result = pts.seasonal_adjust(Y, pts.SeasonalARIMA(order), None, calendar=False, outliers=False)
    revisions = result.diagnostics().revisions
    assert revisions.index.equals(MONTHS[-61:-1])
    assert_allclose(revisions["latest"], result.adjusted.iloc[-61:-1])
    for date in revisions.index[::7].union(MONTHS[[192, 216]]):
        then = Y[:date].to_numpy() - estimate_components(result.fit.apply(Y[:date]), {}).seasonal
        assert_allclose(
            revisions.loc[date, ["first", "first_change"]], [then[-1], then[-1] - then[-2]], atol=1e-8
        )


def test_a_short_series_has_no_revisions_to_draw():
    diagnostics = pts.seasonal_adjust(Y.iloc[:30]).diagnostics()
    assert diagnostics.revisions.empty
    with pytest.raises(pts.InputError, match="no revisions"):
        diagnostics.plot()
