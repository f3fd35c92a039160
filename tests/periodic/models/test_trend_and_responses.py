"""The Beveridge-Nelson decomposition and impulse responses, against forecasts."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from tests.periodic.dense import stationary
from tests.support import dataset

GAS = np.log(dataset("uk_gas")).iloc[1:]


@pytest.mark.parametrize(
    "model",
    [
        pts.PIAR(2),
        pts.PIAR(2, "none"),
        pts.PIAR(3, trend="common"),
        pts.PIAR(2, "seasonal_trends"),
        pts.PIAR(4, unit_roots=2),
        pts.PIAR(5, unit_roots=4),
        pts.PARI(3, variance="seasonal"),
    ],
    ids=repr,
)
@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_the_trend_is_the_far_forecast_less_its_deterministic_growth(model):
    y = GAS.mask(np.arange(len(GAS)) == 78)
    fit, years = model.fit(y), np.arange(100, 160, 20)
    parts = fit.trend_cycle()
    assert_allclose(parts.sum(axis=1, skipna=False), y[parts.index])
    for end in (61, 80, 82, len(y)):  # two of them soon after the gap
        far = fit.apply(y.iloc[:end]).forecast(4 * years[-1]).mean.to_numpy()[4 * years - 1]
        assert parts["trend"][y.index[end - 1]] == pytest.approx(np.polyfit(years, far, 2)[-1], abs=1e-5)


def test_the_trend_is_a_periodic_random_walk_in_the_errors():
    fit = pts.PIAR(2).fit(GAS)
    trend = fit.trend_cycle()["trend"]
    steps = (trend - fit.alpha[trend.index.quarter].to_numpy() * trend.shift()).dropna()
    assert_allclose(steps.groupby(steps.index.quarter).corr(fit.resid).abs(), 1)


def test_order_one_has_no_cycle_even_with_a_regressor():
    fit = pts.PIAR(1).fit(GAS, exog=np.cos(np.arange(len(GAS))))
    assert_allclose(fit.trend_cycle()["cycle"], 0, atol=1e-10)
    assert len(fit.plot_trend_cycle().axes) == 2


def test_a_trend_needs_forecasts_that_settle():
    explosive = pts.PeriodicProcess([1.05] * 4).simulate(120, seed=0)[0].cumsum()
    with pytest.raises(pts.InputError, match="not stationary"):
        pts.PARI(2).fit(explosive).trend_cycle()
    with pytest.raises(pts.InputError, match="alternate"):
        pts.PARI(2, -1).fit(stationary(3)).trend_cycle()


@pytest.mark.parametrize(
    "model",
    [pts.AR(2), pts.PAR(2, annual=True), pts.PARI(2), pts.PIAR(3, unit_roots=2), pts.PARMA(1, 1)],
    ids=repr,
)
@pytest.mark.filterwarnings("ignore:.*nearly cancel")
def test_a_response_is_what_a_shock_adds_to_the_forecast(model):
    y = stationary(start="1980Q1")
    fit = model.fit(y)
    responses = fit.impulse_responses(6, None)
    for end in range(100, 104):
        shocked = y.iloc[:end] + (np.arange(end) == end - 1)
        change = fit.apply(shocked).forecast(6).mean - fit.apply(y.iloc[:end]).forecast(6).mean
        assert_allclose(responses[y.index[end - 1].quarter], [1, *change], atol=1e-6)


def test_the_first_band_is_near_the_coefficient_s_interval():
    fit = pts.PAR(1).fit(stationary(years=200))
    result = fit.impulse_responses(3, 0.9)
    bounds = np.roll(fit.conf_int(level=0.9).to_numpy()[:4], -1, axis=0)
    assert_allclose(np.column_stack([result.lower.loc[1], result.upper.loc[1]]), bounds, atol=0.02)
    assert result.to_frame().loc[(2, 1), "upper"] == result.upper.loc[1, 2]
    assert len(result.plot().axes) == 4


def test_bands_without_a_seed_report_the_one_that_gives_them_again():
    fit = pts.PIAR(3, unit_roots=2).fit(GAS)
    first = fit.impulse_responses(4, bootstrap=39, seed=None)
    pd.testing.assert_frame_equal(first.lower, fit.impulse_responses(4, bootstrap=39, seed=first.seed).lower)
    assert f"seed {first.seed}" in str(first)
    with pytest.raises(pts.InputError, match="cannot show bands of 99%"):
        fit.impulse_responses(4, 0.99, bootstrap=39)
