"""Box-Cox transforms, against R's forecast package."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import boxcox

import pypartsm as pts
from r_reference import answer
from r_reference.cases.transforms import CASES, series_of
from tests.support import dataset, sources


@sources("forecast")
@pytest.mark.parametrize("name", CASES)
def test_the_power_and_the_forecasts_are_r_s(name, source):
    y, r = series_of(CASES[name]), answer("transforms", name, source)
    assert pts.Naive(transform="boxcox").fit(y).transform == pytest.approx(r["power"][0], abs=1e-7)
    fit = pts.Naive(transform=0.4).fit(y)
    made = fit.forecast(6, 0.9).to_frame()
    assert_allclose(made[["mean", "upper"]].T, [r["mean"], r["upper"]], rtol=1e-10)
    assert_allclose(made["lower"], np.maximum(r["lower"], 0), rtol=1e-9)
    assert_allclose(fit.forecast(6, bias_adjust=True).mean, r["adjusted"], rtol=1e-10)


@given(st.sampled_from([-0.5, -1e-9, 0, 0.25, 1, 2]))
def test_a_fit_is_that_of_the_transformed_series(power):
    y = dataset("air_passengers")
    fit, plain = pts.PAR(1, transform=power).fit(y), pts.PAR(1).fit(boxcox(y, power))
    assert_allclose(fit.params, plain.params, rtol=1e-6, atol=1e-9)
    assert_allclose(
        boxcox(fit.forecast(3).quantiles([0.1, 0.8]), power), plain.forecast(3).quantiles([0.1, 0.8])
    )
    nearly = boxcox(fit.forecast(3).mean + 1e-6 * fit.forecast(3).se, power) - plain.forecast(3).mean
    assert_allclose(1e6 * nearly, plain.forecast(3).se, rtol=1e-4)


def test_the_estimated_power_stays_through_an_update():
    y = dataset("air_passengers")
    earlier = pts.Holt(transform="boxcox").fit(y[:60])
    assert (
        earlier.update(y[60:]).transform == earlier.transform != pts.Holt(transform="boxcox").fit(y).transform
    )
    assert f"{earlier.transform:.4f}" in str(earlier)


def test_a_negative_power_has_a_ceiling_and_says_so():
    fit = pts.Naive(transform=-1).fit([1, 2, 1, 3, 2, 4])
    with pytest.warns(pts.InputWarning, match="upper bound is infinite"):
        assert fit.forecast(2).upper.tolist() == [np.inf, np.inf]
    with pytest.raises(pts.InputError, match="largest value of the Box-Cox"):
        fit.simulate(5, 100, seed=0)


@pytest.mark.parametrize(
    ("transform", "values", "message"),
    [
        (True, [1, 2], "must be one of"),
        ("cube", [1, 2], "must be one of"),
        (9, [1, 2], "from -5 to 5"),
        (0.5, [1, -2, 3], "negative values at index 1"),
        ("boxcox", [1, -2, 3], "negative values at index 1"),
        (-0.5, [1, 0, 3], "needs positive values"),
        (-2, [1e9, 2e9, 3e9], "loses the digits"),
        (2, [1e-9, 2e-9, 3e-9], "loses the digits"),
    ],
)
def test_refusals(transform, values, message):
    with pytest.raises(pts.InputError, match=message):
        pts.Naive(transform=transform).fit(values)
