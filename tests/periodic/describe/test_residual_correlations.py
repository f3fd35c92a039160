"""McLeod's (1994) model building: orders by season, and the bands for a fit's residual correlations."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from benchmarks.common import DATA
from tests.periodic.dense import stationary

FRASER = DATA / "fraser.csv"


@pytest.mark.skipif(not FRASER.exists(), reason="the Fraser flows are not in the data folder")
def test_the_by_season_bic_gives_the_published_fraser_orders():
    y = np.log(pts.as_series(pd.read_csv(FRASER)["flow"].to_numpy(), 12, "1912-03"))
    assert pts.select_order(y, 4, "bic_season").order == (1, 1, 1, 1, 1, 3, 2, 1, 1, 3, 1, 1)


@pytest.mark.parametrize("seed", range(3))
def test_the_by_season_bic_is_that_of_each_seasons_own_regression(seed):
    y = stationary(years=26, seed=seed, spread=3).to_numpy()
    expected = []
    for season in range(4):
        t = np.arange(4 + season, len(y), 4)
        columns = np.column_stack([np.ones(25), *(y[t - lag] for lag in range(1, 5))])
        rss = [np.linalg.lstsq(columns[:, : p + 1], y[t], rcond=None)[1][0] for p in range(5)]
        expected.append(int(np.argmin(25 * np.log(rss) + np.log(25) * np.arange(5))))
    choice = pts.select_order(y, 4, "bic_season", period=4)
    assert choice.order == tuple(expected)
    assert choice.table["bic_season"].idxmin() == "by season" or len(set(expected)) == 1
    with pytest.raises(pts.InputError, match="bic_season' needs periodic=True"):
        pts.select_order(y, 4, "bic_season", period=4, periodic=False)


def test_the_bands_of_a_first_order_fit_follow_the_closed_form():
    fit = pts.PAR(1, variance="seasonal").fit(stationary(spread=3, start="1980Q1"))
    result, process = pts.periodic_acf(fit, 3), fit.process()
    assert_allclose(result.values, pts.periodic_acf(fit.resid, 3).values)
    # At lag 1 the variance is (1 - error variance / series' variance, both a season earlier) / years.
    share = 1 - np.roll(fit.variances.to_numpy() / process.autocovariances(1).loc[0].to_numpy(), 1)
    years = np.array([29, 30, 30, 30])
    assert_allclose(result.se.loc[1], np.sqrt(np.maximum(share, 1 / years) / years))
    assert_allclose(result.band(0.9), 1.644854 * result.se, rtol=1e-6)
    assert "95% bands" in str(result.summary())


@pytest.mark.parametrize(
    ("model", "phi"),
    [
        (pts.PAR(2), [[1.1, 0.3, 0.8, 0.5], [-0.4, 0.4, -0.5, 0.4]]),
        (pts.PAR(1, annual=True), [[0.8, 0.3, 0.7, 0.5]] + [[0.15] * 4] * 3),
        (pts.AR(1, variance="seasonal"), [[0.6] * 4]),
        (pts.PARI(2), [[1.6] * 4, [-0.6] * 4]),
    ],
    ids=repr,
)
def test_the_standard_errors_are_the_spread_in_simulation(model, phi):
    paths = pts.PeriodicProcess(phi, variances=[1, 4, 1, 2]).simulate(400, paths=300, seed=1)
    results = [pts.periodic_acf(model.fit(paths[k]), 3) for k in paths]
    spread = np.sqrt(np.mean([each.values**2 for each in results], axis=0))
    assert_allclose(spread, np.mean([each.se for each in results], axis=0), rtol=0.2, atol=0.005)


def test_other_fits_keep_the_plain_bands():
    y = stationary()
    for fit in (pts.HoltWinters().fit(y), pts.PAR(0).fit(y), pts.PAR(1).fit(y).apply(stationary(seed=1))):
        assert_allclose(pts.periodic_acf(fit, 2).band().loc[1], pts.periodic_acf(fit.resid, 2).band())
