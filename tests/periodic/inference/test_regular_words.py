"""``variance="seasonal"`` and ``years=`` mean what the older spellings do."""

import pytest

import pypartsm as pts
from tests.periodic.dense import stationary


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
