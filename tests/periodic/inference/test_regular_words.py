"""``variance=``, ``years=``, ``transform=`` and ``seed=`` mean the same in every test."""

from functools import partial

import numpy as np
import pytest

import pypartsm as pts
from tests.periodic.dense import stationary
from tests.support import dataset


@pytest.mark.parametrize("test", [pts.periodicity_test, pts.next_lag_test])
def test_a_seasonal_variance_is_the_robust_test(test):
    y = stationary(spread=3)
    assert test(y, 1, variance="seasonal") == test(y, 1, robust=True)
    assert test(y, 1, variance="seasonal", robust="HC") == test(y, 1, robust="HC") != test(y, 1, robust=True)
    with pytest.raises(pts.InputError, match="variance must be one of"):
        test(y, 1, variance="periodic")


def test_the_rank_test_counts_years():
    y = stationary()

    def traces(*order, **options):
        return pts.cointegration_rank_test(y, *order, bootstrap=19, **options).table["trace"].tolist()

    assert traces(years=2, variance="seasonal") == traces(2) != traces(1) == traces()
    with pytest.raises(pts.InputError, match="Pass only years"):
        traces(1, years=2)


GAS = dataset("uk_gas")
OTHER = np.random.default_rng(0).normal(size=len(GAS)).cumsum()
TESTS = {
    "periodicity_test": (1,),
    "next_lag_test": (1,),
    "pari_test": (1,),
    "trend_test": (1,),
    "seasonal_exog_test": (1, OTHER),
    "cointegration_rank_test": (),
    "multiple_unit_root_test": (2, 19),
    "periodic_cointegration_test": (OTHER, 1, 19),
    "hegy_test": (1,),
    "canova_hansen_test": (1,),
}


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_a_transform_is_the_test_of_the_transformed_series(name):
    test, arguments = getattr(pts, name), TESTS[name]
    found, expected = test(GAS, *arguments, transform="log"), test(np.log(GAS), *arguments)
    assert (found.statistic, found.pvalue) == pytest.approx((expected.statistic, expected.pvalue))
    with pytest.raises(pts.InputError, match="transform"):
        test(GAS, *arguments, transform="cube")


def test_the_selected_model_keeps_the_transform():
    found, expected = pts.select_order(GAS, 3, transform="log"), pts.select_order(np.log(GAS), 3)
    assert found.model == pts.PAR(expected.order, transform="log")
    assert found.table.equals(expected.table)


@pytest.mark.parametrize(
    "test",
    [
        partial(pts.cointegration_rank_test, GAS),
        partial(pts.multiple_unit_root_test, GAS, 2),
        partial(pts.periodic_cointegration_test, GAS, OTHER),
    ],
)
def test_a_bootstrap_without_a_seed_reports_the_one_that_it_drew(test):
    first = test(bootstrap=19, seed=None)
    assert test(bootstrap=19, seed=first.seed).table.equals(first.table)
    assert not test(bootstrap=19, seed=first.seed + 1).table.equals(first.table)
    assert f"19 bootstrap draws with seed {first.seed}" in str(first)
