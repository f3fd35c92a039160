"""The canonical decomposition and the banded filter, against their definitions and dense matrices."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import convolution_matrix, toeplitz
from scipy.signal import lfilter

from pypartsm.adjustment.canonical import canonical
from pypartsm.adjustment.extraction import Extractor
from pypartsm.arima.orders import Orders

FREQUENCIES = np.linspace(0.013, 3.1, 301)


@st.composite
def models(draw):
    small = st.integers(0, 1)
    orders = Orders(
        draw(st.integers(0, 2)), *(draw(small) for _ in range(5)), draw(st.sampled_from([2, 3, 4, 7, 12]))
    )
    point = np.array([draw(st.integers(-9, 7)) / 10 for _ in range(orders.size)])
    coef = orders.coefficients(point[None])[0]
    components = canonical(orders, coef)
    assume(components is not None)
    return orders, coef, components


@given(models())
def test_the_spectra_add_up_and_the_trend_and_the_seasonal_hold_no_noise(model):
    orders, coef, components = model
    ar, ma = (each[0] for each in orders.multiply_out(coef[None]))
    gains = [
        np.abs(np.polyval(p[::-1], np.exp(1j * FREQUENCIES))) ** 2 for p in (np.r_[1, ma], np.r_[1, -ar])
    ]
    whole = gains[0] / gains[1] / np.abs(np.polyval(orders.differences(), np.exp(1j * FREQUENCIES))) ** 2
    assert_allclose(sum(each.spectrum(FREQUENCIES) for each in components), whole, rtol=1e-5)
    lowest = [each.spectrum(np.linspace(0, np.pi, 20_001)).min() for each in components]
    assert_allclose(lowest[:2], 0, atol=1e-5)
    assert lowest[2] > -1e-8


@pytest.mark.parametrize(("seasonal_theta", "exists"), [(-0.6, True), (0.0, True), (0.3, False)])
def test_an_airline_model_with_a_large_positive_seasonal_ma_has_no_decomposition(seasonal_theta, exists):
    assert (canonical(Orders(0, 1, 1, 0, 1, 1, 12), np.array([-0.4, seasonal_theta])) is not None) == exists


def precision(component, n):
    """``D' inv(G) D``, with the autocovariances from a long impulse response."""
    impulse = lfilter([1.0], component.ar, np.eye(1, 4000)[0])
    gamma = np.convolve(
        np.correlate(impulse, impulse, "full"), np.r_[component.ma[:0:-1], component.ma], "same"
    )
    differencing = convolution_matrix(component.differences, n, "valid")
    return differencing.T @ np.linalg.solve(toeplitz(gamma[3999:][: len(differencing)]), differencing)


def dense(y, signal, rest):
    """McElroy's formula, with each missing value as a further unknown."""
    n, gaps = len(y), np.flatnonzero(np.isnan(y))
    own, other = precision(signal, n), precision(rest, n)
    to_signal, to_rest = np.eye(n, n + len(gaps)), np.hstack([-np.eye(n), np.eye(n)[:, gaps]])
    covariance = np.linalg.inv(to_signal.T @ own @ to_signal + to_rest.T @ other @ to_rest)
    return (-covariance @ to_rest.T @ other @ np.nan_to_num(y))[:n], np.diag(covariance)[:n]


@given(models(), st.integers(40, 130), st.sets(st.integers(27, 38), max_size=5))
def test_the_filter_is_the_dense_formula(model, n, gaps):
    orders, _, (trend, seasonal, irregular) = model
    assume(seasonal.ma[0] > 1e-4 and irregular.minimum() > 1e-4 and orders.lags < 38)
    y = np.random.default_rng(n).normal(size=n).cumsum()
    y[list(gaps)] = np.nan
    rest = trend.plus(irregular)
    extractor = Extractor(y[:, None], seasonal, rest)
    found, (mean, variance) = extractor.smooth(), dense(y, seasonal, rest)
    assert_allclose(found.signal[:, 0], mean, atol=1e-5)
    assert_allclose(found.variance, variance, atol=1e-5)
    from_errors = toeplitz(irregular.autocovariances(n)) @ found.smoothing_errors[:, 0]
    assert_allclose(from_errors, dense(y, irregular, trend.plus(seasonal))[0], atol=1e-5)
    for last in {39, n // 2 + 20, n - 1} - {n}:
        assert_allclose(extractor.concurrent(last), dense(y[: last + 1], seasonal, rest)[0][-2:], atol=1e-5)
