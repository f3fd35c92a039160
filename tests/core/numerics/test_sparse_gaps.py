import numpy as np
import pytest

from pypartsm.arima.likelihood import ArimaLikelihood
from pypartsm.arima.orders import Orders

CASES = [
    (Orders(0, 1, 1, 0, 1, 1, 12), [-0.4, -0.6]),
    (Orders(0, 1, 1, 0, 1, 1, 12), [-1.0, -1.0]),
    (Orders(0, 1, 1, 0, 1, 1, 12), [-1.3, -1.1]),  # not invertible
    (Orders(0, 1, 2, 0, 1, 1, 24), [-1.2, 0.36, -0.999]),
    (Orders(2, 0, 0, 1, 1, 0, 7), [0.5, 0.2, -0.4]),
    (Orders(0, 0, 2, 0, 0, 1, 7), [0.5, 0.2, 0.8]),
    (Orders(1, 2, 1, 1, 0, 1, 4), [0.9, 0.3, 0.5, -0.7]),
    (Orders(0, 1, 0, 0, 0, 0, 1), []),
]


@pytest.mark.parametrize(("orders", "coef"), CASES)
def test_runs_taken_in_one_step_agree_with_the_kalman_filter(orders, coef, monkeypatch):
    monkeypatch.setattr("pypartsm.arima.likelihood._RUN_WORK", 0)
    columns = np.random.default_rng(0).normal(size=(2400, 3)).cumsum(axis=0)
    columns[[3, 4, 700, 701, 702, 730, 1500, 2390], 0] = np.nan
    sample, coef = ArimaLikelihood(orders, columns), np.array(coef, float)
    (products,), (log_det,) = sample.products(coef[None])
    innovations = sample.innovations(coef)
    white = innovations.whitened()
    np.testing.assert_allclose(products, white.T @ white, rtol=1e-7)
    assert log_det == pytest.approx(np.nansum(np.log(innovations.variances)), abs=1e-6)
