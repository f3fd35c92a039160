"""The tables of NAG's g05pmc example and of the auto-sales report (Baker, Bogdewic, Mikhail and Wang)."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts

REPORT = {"alpha": 0.18, "beta": 0.7, "gamma": 0.42}


@pytest.fixture(scope="module")
def nag():
    model = pts.Holt(alpha=0.01, beta=1, initial="regression", initial_window=11)
    return model.fit(pts.datasets.load("earth_rotation"))


def printed(actual, expected):
    assert_allclose(actual, expected, rtol=0, atol=0.000501)


def test_nag_fit(nag):
    printed(
        [nag.initial_state.level, nag.initial_state.trend, nag.rmse, nag.mae], [168.018, 3.8, 25.473, 21.233]
    )
    printed(nag.fittedvalues[:6], [171.818, 175.782, 178.848, 183.005, 186.780, 189.800])
    printed(nag.resid[-5:], [34.508, 27.268, -4.172, -6.256, -23.256])


def test_nag_forecasts(nag):
    forecast = nag.forecast(5)
    printed(forecast.mean, [213.854, 217.685, 221.516, 225.346, 229.177])
    printed(forecast.lower, [163.928, 167.748, 171.556, 175.347, 179.115])
    printed(forecast.upper, [263.781, 267.622, 271.475, 275.345, 279.238])


@pytest.mark.parametrize(
    ("gaussian", "lower", "upper"),
    [
        (True, [161.431, 172.660, 169.259, 180.721, 184.790], [258.001, 262.100, 263.107, 272.776, 263.591]),
        (False, [173.073, 177.311, 179.344, 183.672, 186.398], [248.363, 252.638, 256.921, 260.804, 264.173]),
    ],
)
def test_nag_simulated_bounds_are_likely_draws_of_ours(nag, gaussian, lower, upper):
    paths = nag.simulate(5, 100 * 2000, "normal" if gaussian else nag.resid, seed=1).to_numpy()
    bounds = np.quantile(paths.reshape(5, 2000, 100), [0.025, 0.975], axis=2)  # NAG drew 100 paths
    least, most = np.quantile(bounds, [0.001, 0.999], axis=2)
    assert (least - 0.001 <= [lower, upper]).all()
    assert (most + 0.001 >= [lower, upper]).all()


def test_auto_sales_states_and_forecasts():
    fit = pts.HoltWinters("multiplicative", **REPORT, initial="first_values").fit(
        pts.datasets.load("auto_sales")
    )
    table = pd.read_csv(Path(__file__).parent / "data" / "auto_sales_states.csv", index_col="month")
    assert list(fit.level.index.astype(str)) == list(table.index)
    printed(pd.concat([fit.level, fit.trend, fit.season], axis=1), table)
    mean = fit.forecast(12).mean
    expected = [57.329, 56.707, 57.536, 54.46, 55.86, 50.985, 51.41, 51.9, 54.4, 64.184, 63.288, 65.837]
    assert_allclose(mean, expected, rtol=0, atol=0.001)
    assert ((pts.datasets.load("auto_sales_holdout") - mean) ** 2).sum() == pytest.approx(56.17, abs=0.005)


def test_holdout_does_at_least_as_well_as_the_reports_trials():
    y = pts.datasets.load("auto_sales")[:336]

    def error(weights):
        fit = pts.HoltWinters("multiplicative", **weights, initial="first_values").fit(y[:324])
        return ((y[324:] - fit.forecast(12).mean) ** 2).sum()

    fit = pts.HoltWinters("multiplicative", initial="first_values", holdout=12).fit(y)
    assert fit.holdout_ssr == pytest.approx(error(fit.params.to_dict()))
    assert fit.holdout_ssr <= error(REPORT)
    assert fit.forecast(1).mean.index[0] == pd.Period("1998-01")
